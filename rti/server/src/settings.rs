//! What an operator can set.

use std::path::PathBuf;
use std::time::Duration;

use crate::access::Access;
use crate::net::TlsFiles;
use crate::{Error, Grant, Server};

/// How much the RTI will hold. `docs/limits.md` says what happens at each limit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The limits within federations.
    pub federation: tutti_core::Limits,
    /// Bytes in one frame from a federate, and so in one call. The default is 128 MiB.
    pub frame_bytes_max: usize,
    /// Bytes in one value or tag of an update or an interaction. The default is 100 MiB.
    pub value_bytes_max: usize,
    /// Sockets at once whose caller is not yet known, and likewise sessions that have not connected. Past it the oldest
    /// is closed. The default is 4,096.
    pub handshakes_max: usize,
    /// How long a socket or a session may take to connect. The default is 10 s.
    pub handshake_timeout: Duration,
    /// Sessions at once, those waiting to resume included. The default is 10,000.
    pub connections_max: usize,
    /// Bytes waiting for one federate at which those who send to it are slowed. The default is 8 MiB.
    pub queued_bytes_slow: usize,
    /// Bytes waiting for one federate at which a sender that cannot be slowed is refused. The default is 256 MiB.
    pub queued_bytes_max: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            federation: tutti_core::Limits::default(),
            frame_bytes_max: 128 << 20,
            value_bytes_max: 100 << 20,
            handshakes_max: 4096,
            handshake_timeout: Duration::from_secs(10),
            connections_max: 10_000,
            queued_bytes_slow: 8 << 20,
            queued_bytes_max: 256 << 20,
        }
    }
}

/// The settings of a [`Server`] that is yet to start.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    pub(crate) grpc: String,
    pub(crate) fedpro: String,
    pub(crate) http: Option<String>,
    pub(crate) http_hosts: Vec<String>,
    pub(crate) watch: bool,
    pub(crate) explain_after: Duration,
    pub(crate) data: Option<PathBuf>,
    pub(crate) fsync: bool,
    pub(crate) fom_dir: Option<PathBuf>,
    pub(crate) lost_after: Duration,
    pub(crate) limits: Limits,
    pub(crate) access: Access,
    pub(crate) tls: Option<TlsFiles>,
    pub(crate) client_roots: Option<PathBuf>,
    pub(crate) is_insecure: bool,
}

impl Builder {
    pub(crate) fn new() -> Self {
        Self {
            grpc: "127.0.0.1:0".into(),
            fedpro: "127.0.0.1:0".into(),
            http: None,
            http_hosts: Vec::new(),
            watch: false,
            explain_after: Duration::from_secs(10),
            data: None,
            fsync: false,
            fom_dir: None,
            lost_after: Duration::from_secs(30),
            limits: Limits::default(),
            access: Access::default(),
            tls: None,
            client_roots: None,
            is_insecure: false,
        }
    }

    /// Where to serve gRPC, as `HOST:PORT`. The default is a free port on loopback.
    pub fn grpc(mut self, address: impl Into<String>) -> Self {
        self.grpc = address.into();
        self
    }

    /// Where to serve the Federate Protocol, as `HOST:PORT`. The default is a free port on loopback.
    pub fn fedpro(mut self, address: impl Into<String>) -> Self {
        self.fedpro = address.into();
        self
    }

    /// Where to serve the console, `/metrics` and `/healthz`, as `HOST:PORT`. By default they are not served.
    pub fn http(mut self, address: impl Into<String>) -> Self {
        self.http = Some(address.into());
        self
    }

    /// A further name by which browsers may reach the console without TLS. Addresses and `localhost` always do.
    pub fn http_host(mut self, name: impl Into<String>) -> Self {
        self.http_hosts.push(name.into());
        self
    }

    /// Keeps the latest values and interactions for the console at all times, and not only while a page is open.
    pub fn watch(mut self, always: bool) -> Self {
        self.watch = always;
        self
    }

    /// How long a wait lasts before the RTI says why, in its log and the federate's. The default is 10 s.
    pub fn explain_after(mut self, patience: Duration) -> Self {
        self.explain_after = patience;
        self
    }

    /// Keeps saves and a journal in this folder, so that federations outlive the RTI's process.
    pub fn data(mut self, folder: impl Into<PathBuf>) -> Self {
        self.data = Some(folder.into());
        self
    }

    /// Has the journal reach the disk before anything leaves, so that a power cut loses nothing either.
    pub fn fsync(mut self, fsync: bool) -> Self {
        self.fsync = fsync;
        self
    }

    /// Looks up in this folder, by file name, the modules that federates give as URLs.
    pub fn fom_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.fom_dir = Some(folder.into());
        self
    }

    /// How long a federate's connection may stay closed before it is resigned. The default is 30 s.
    pub fn lost_after(mut self, patience: Duration) -> Self {
        self.lost_after = patience;
        self
    }

    /// How much the RTI will hold.
    pub fn limits(mut self, mut limits: Limits) -> Self {
        // Only a sender that has been slowed is ever refused.
        limits.queued_bytes_slow = limits.queued_bytes_slow.min(limits.queued_bytes_max / 2);
        self.limits = limits;
        self
    }

    /// Admits those who present this grant's secret. Once there is a grant, nobody else is admitted.
    pub fn grant(mut self, grant: Grant) -> Self {
        self.access.add(grant);
        self
    }

    /// Speaks TLS on every port. The files are PEM: the RTI's certificate followed by any intermediates, and its key.
    pub fn tls(mut self, certificates: impl Into<PathBuf>, key: impl Into<PathBuf>) -> Self {
        self.tls = Some(TlsFiles { certificates: certificates.into(), key: key.into() });
        self
    }

    /// Has the gRPC port demand a client certificate that one of the authorities in this PEM file has signed.
    pub fn tls_client_ca(mut self, authorities: impl Into<PathBuf>) -> Self {
        self.client_roots = Some(authorities.into());
        self
    }

    /// Allows listening beyond loopback without both a grant and TLS.
    pub fn insecure(mut self, is_insecure: bool) -> Self {
        self.is_insecure = is_insecure;
        self
    }

    /// Starts the RTI on a thread of its own. It is listening when this returns.
    pub fn start(self) -> Result<Server, Error> {
        Server::start(self)
    }
}
