//! Listening, and accepting sockets. Every port is opened through one [`Door`], so the same rules hold on all.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, ToSocketAddrs};
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpSocket};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use super::liveness::Liveness;
use super::lobby::Lobby;
use super::socket::{Socket, Tcp};
use super::tls::{Handshaker, Tls};
use crate::{Builder, Error};

/// Enough for a thousand federates that start at once.
const BACKLOG: u32 = 4096;
/// How long to wait after the system refuses to accept, as it does when out of file descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// Lets this process have as many sockets as the system allows it. The usual 1,024 is too few for a large federation.
pub fn raise_open_files_limit() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let limit = getrlimit(Resource::Nofile);
        let _ = setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit });
    }
}

#[derive(Clone)]
pub(crate) struct Door {
    liveness: Liveness,
    lobby: Arc<Lobby>,
    tls: Option<Arc<Tls>>,
    /// What the RTI lacks for listening beyond loopback.
    lacks: Option<&'static str>,
    is_insecure: bool,
}

impl Door {
    /// Must be called within the runtime.
    pub fn new(settings: &Builder) -> Result<Self, Error> {
        settings.access.check()?;
        let tls = match (&settings.tls, &settings.client_roots) {
            (Some(files), client_roots) => Some(Arc::new(Tls::load(files, client_roots.as_deref())?)),
            (None, Some(path)) => return Err(Error::file(path)(io::Error::other("client certificates need TLS"))),
            (None, None) => None,
        };
        let lacks = match (settings.access.is_open(), tls.is_none()) {
            (true, true) => Some("credentials (--token-file) and TLS (--tls-cert and --tls-key)"),
            (true, false) => Some("credentials (--token-file)"),
            (false, true) => Some("TLS (--tls-cert and --tls-key)"),
            (false, false) => None,
        };
        let (liveness, limits) = (Liveness::default(), &settings.limits);
        let lobby = Lobby::new(limits.handshakes_max, limits.handshake_timeout, !settings.access.is_open());
        tokio::spawn(liveness.clone().patrol());
        tokio::spawn(Arc::clone(&lobby).patrol());
        Ok(Self { liveness, lobby, tls, lacks, is_insecure: settings.is_insecure })
    }

    pub fn is_tls(&self) -> bool {
        self.tls.is_some()
    }

    /// Must be called within the runtime that will accept. `port` is the name of the flag that gave `address`.
    pub fn listen(&self, port: &'static str, address: &str) -> Result<Listener, Error> {
        let explain = |cause: io::Error| match cause.kind() {
            ErrorKind::AddrInUse => Error::PortInUse { port, address: address.into() },
            _ => Error::CannotListen { port, address: address.into(), cause },
        };
        let local = address.to_socket_addrs().and_then(|mut all| all.next().ok_or(ErrorKind::NotFound.into()));
        let local = local.map_err(explain)?;
        match self.lacks.filter(|_| !local.ip().to_canonical().is_loopback()) {
            Some(lacks) if !self.is_insecure => {
                return Err(Error::Unprotected { port, address: address.into(), lacks });
            }
            Some(lacks) => tracing::warn!("other machines can reach --{port} {address}, which lacks {lacks}"),
            None => {}
        }
        Ok(Listener {
            listener: bind(local).map_err(explain)?,
            handshaker: self.tls.as_ref().map(|tls| tls.handshaker(port)),
            shaken: unbounded_channel(),
            door: self.clone(),
        })
    }
}

fn bind(local: SocketAddr) -> io::Result<TcpListener> {
    let socket = if local.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // On Unix this lets a restarted RTI have its port back at once. On Windows it would let two share it.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(local)?;
    socket.listen(BACKLOG)
}

pub(crate) struct Listener {
    listener: TcpListener,
    handshaker: Option<Handshaker>,
    /// The sockets whose TLS handshake is done.
    shaken: (UnboundedSender<Socket>, UnboundedReceiver<Socket>),
    door: Door,
}

impl Listener {
    pub fn address(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    pub async fn accept(&mut self) -> Socket {
        loop {
            let accepted = tokio::select! {
                biased;
                Some(socket) = self.shaken.1.recv() => return socket,
                accepted = self.listener.accept() => accepted,
            };
            match accepted {
                Ok((stream, peer)) => {
                    let tcp = Tcp::new(stream, self.door.lobby.enter(peer), &self.door.liveness);
                    match &self.handshaker {
                        Some(handshaker) => handshaker.start(tcp, self.shaken.0.clone()),
                        None => return Socket::plain(tcp),
                    }
                }
                Err(error) if error.kind() == ErrorKind::ConnectionAborted => {}
                Err(error) => {
                    tracing::warn!("cannot accept a connection: {error}");
                    tokio::time::sleep(ACCEPT_PAUSE).await;
                }
            }
        }
    }
}
