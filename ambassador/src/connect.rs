//! How to connect.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use tutti_proto::fedpro::DEFER_RESPONSES;
use tutti_proto::{ConfigurationResult, Credentials, Exception, Pace, RtiConfiguration, write_fields};

use crate::address::Address;
use crate::blocking::finish;
use crate::link::{Connection, TlsClient, TlsFiles, Waiting};
use crate::{AsyncRtiAmbassador, RtiAmbassador, environment};

const CONNECT_WITH_CONFIGURATION: u32 = 3;
const CONNECT_WITH_CONFIGURATION_AND_CREDENTIALS: u32 = 4;

type TakeNotice = dyn Fn(&str) + Send + Sync;

#[derive(Clone)]
pub(crate) struct Settings {
    pub tls: Option<TlsClient>,
    pub wait_for_rti: Duration,
    pub resume_for: Duration,
    pub timeout: Option<Duration>,
    pub on_notice: Option<Arc<TakeNotice>>,
    pub interrupt: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

/// The standard's Connect service with its options. [`RtiAmbassador::connect`] is the short form.
///
/// ```no_run
/// use std::time::Duration;
/// use tutti_ambassador::Connector;
///
/// let rti = Connector::new("fedpro://localhost").wait_for_rti(Duration::from_secs(60)).connect()?;
/// # Ok::<(), tutti_ambassador::Exception>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Connector {
    address: String,
    configuration: RtiConfiguration,
    credentials: Option<Credentials>,
    tls_files: TlsFiles,
    settings: Settings,
}

impl Connector {
    /// For the RTI at `HOST` or `HOST:PORT` over gRPC, or at `fedpro://HOST[:PORT]` over the Federate Protocol.
    /// With `grpcs://` or `fedpros://` it speaks TLS.
    pub fn new(address: impl Into<String>) -> Self {
        let resume_for = Duration::from_secs(60);
        let settings = Settings {
            tls: None,
            wait_for_rti: Duration::ZERO,
            resume_for,
            timeout: None,
            on_notice: None,
            interrupt: None,
        };
        Self {
            address: address.into(),
            configuration: RtiConfiguration::default(),
            credentials: None,
            tls_files: TlsFiles::default(),
            settings,
        }
    }

    /// Settings for the RTI.
    pub fn configuration(mut self, configuration: RtiConfiguration) -> Self {
        self.configuration = configuration;
        self
    }

    /// The authorities, in a PEM file, of which one must have signed the RTI's certificate. By default those in the
    /// file `TUTTI_TLS_CA`, or else the system's.
    pub fn tls_ca(mut self, authorities: impl Into<PathBuf>) -> Self {
        self.tls_files.authorities = Some(authorities.into());
        self
    }

    /// PEM files, for an RTI that demands a client certificate. By default `TUTTI_TLS_CLIENT_CERT` and
    /// `TUTTI_TLS_CLIENT_KEY`.
    pub fn tls_client_certificate(mut self, certificates: impl Into<PathBuf>, key: impl Into<PathBuf>) -> Self {
        self.tls_files.identity = Some((certificates.into(), key.into()));
        self
    }

    /// Proof of who is connecting. By default the first that is set of `TUTTI_TOKEN`, `TUTTI_TOKEN_FILE`,
    /// `TUTTI_PASSWORD` and `TUTTI_PASSWORD_FILE`.
    pub fn credentials(mut self, credentials: Credentials) -> Self {
        self.credentials = Some(credentials);
        self
    }

    /// Keeps trying for this long if the RTI is not up yet. By default it tries once.
    pub fn wait_for_rti(mut self, patience: Duration) -> Self {
        self.settings.wait_for_rti = patience;
        self
    }

    /// How long to try to resume after the link is cut. The default is a minute.
    pub fn resume_for(mut self, patience: Duration) -> Self {
        self.settings.resume_for = patience;
        self
    }

    /// Makes a call fail with `TimedOut` if it has to wait this long. It may still be carried out.
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.settings.timeout = Some(limit);
        self
    }

    /// Has a blocking wait that hears nothing ask `is_interrupted` every 50 ms, and fail with `Interrupted` if so.
    pub fn interrupted_by(mut self, is_interrupted: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        self.settings.interrupt = Some(Arc::new(is_interrupted));
        self
    }

    /// Takes the RTI's notices, of long waits and wiring mistakes, which otherwise go to standard error. `take` may be
    /// called on any thread, and must not use the connection.
    pub fn on_notice(mut self, take: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.settings.on_notice = Some(Arc::new(take));
        self
    }

    /// Connects, for a blocking federate.
    pub fn connect(self) -> Result<RtiAmbassador, Exception> {
        finish(self.open(Waiting::Blocking)).map(RtiAmbassador)
    }

    /// Connects, for an async federate.
    pub async fn connect_async(self) -> Result<AsyncRtiAmbassador, Exception> {
        self.open(Waiting::Yielding).await
    }

    pub(crate) async fn open(mut self, waiting: Waiting) -> Result<AsyncRtiAmbassador, Exception> {
        let address = Address::parse(&self.address)?;
        if address.is_tls {
            self.settings.tls = Some(TlsClient::load(&environment::complete(self.tls_files)?, &address)?);
        }
        if self.credentials.is_none() {
            self.credentials = environment::credentials()?;
        }
        let connection = Connection::open(address, self.settings, waiting)?;
        if !connection.has_extensions() {
            let settings = &mut self.configuration.additional_settings;
            *settings = settings.lines().chain([DEFER_RESPONSES]).collect::<Vec<_>>().join("\n");
        }
        let form = match self.credentials {
            Some(_) => CONNECT_WITH_CONFIGURATION_AND_CREDENTIALS,
            None => CONNECT_WITH_CONFIGURATION,
        };
        let connected =
            connection.call::<ConfigurationResult>(waiting, (form, Pace::Wait), |writer| match &self.credentials {
                Some(credentials) => write_fields!(writer; &self.configuration, credentials),
                None => write_fields!(writer; &self.configuration),
            });
        let result = connected.await?;
        Ok(AsyncRtiAmbassador::new(connection, waiting, result))
    }
}
