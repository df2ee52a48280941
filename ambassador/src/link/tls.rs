//! TLS for one socket, with no I/O: bytes go in and bytes come out.

use std::fmt::Display;
use std::io::{BufRead, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytes::BytesMut;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use rustls::{AlertDescription, CertificateError, ClientConfig, ClientConnection, Error, RootCertStore};
use tutti_proto::{Exception, ExceptionKind};

use super::Broken;
use crate::address::{Address, Protocol};

const SEAL_BYTES: usize = 64 << 10;

/// PEM files.
#[derive(Clone, Default)]
pub(crate) struct TlsFiles {
    /// Without them, the system's are trusted.
    pub authorities: Option<PathBuf>,
    /// A certificate and its key.
    pub identity: Option<(PathBuf, PathBuf)>,
}

/// What each socket of a session starts from.
#[derive(Clone)]
pub(crate) struct TlsClient {
    config: Arc<ClientConfig>,
    name: ServerName<'static>,
}

impl TlsClient {
    pub fn load(files: &TlsFiles, address: &Address) -> Result<Self, Exception> {
        let name = ServerName::try_from(address.host.clone()).map_err(|cause| unusable(&address.host, cause))?;
        let mut roots = RootCertStore::empty();
        match &files.authorities {
            Some(path) => {
                let add = |root| roots.add(root).map_err(|cause| unusable(path.display(), cause));
                certificates(path)?.into_iter().try_for_each(add)?;
            }
            None => drop(roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs)),
        }
        #[allow(
            deprecated,
            reason = "ring lacks post-quantum key exchange, but the other provider takes minutes to build"
        )]
        let builder = ClientConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
        let builder = builder.with_safe_default_protocol_versions().map_err(|cause| unusable("TLS", cause))?;
        let builder = builder.with_root_certificates(roots);
        let mut config = match &files.identity {
            Some((chain, path)) => {
                // The parser's own error may quote the file.
                let key = PrivateKeyDer::from_pem_slice(&read(path)?)
                    .map_err(|_| unusable(path.display(), "it holds no private key in PEM form"))?;
                builder.with_client_auth_cert(certificates(chain)?, key).map_err(|why| unusable(path.display(), why))?
            }
            None => builder.with_no_client_auth(),
        };
        if address.protocol == Protocol::Grpc {
            config.alpn_protocols = vec![b"h2".into()];
        }
        Ok(Self { config: config.into(), name })
    }

    pub(super) fn start(&self) -> Result<Tls, Broken> {
        let mut connection = ClientConnection::new(Arc::clone(&self.config), self.name.clone()).map_err(explain)?;
        connection.set_buffer_limit(None);
        Ok(Tls { connection, unsealed: Vec::new() })
    }
}

fn read(path: &Path) -> Result<Vec<u8>, Exception> {
    std::fs::read(path).map_err(|cause| unusable(path.display(), cause))
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, Exception> {
    let all = CertificateDer::pem_slice_iter(&read(path)?).collect::<Result<Vec<_>, _>>().ok();
    all.filter(|all| !all.is_empty()).ok_or_else(|| unusable(path.display(), "it holds no certificate in PEM form"))
}

fn unusable(what: impl Display, cause: impl Display) -> Exception {
    ExceptionKind::ConnectionFailed.because(format!("{what}: {cause}"))
}

pub(super) struct Tls {
    connection: ClientConnection,
    /// What [`Self::seal`] will send.
    pub unsealed: Vec<u8>,
}

impl Tls {
    /// Appends the records that are ready to go.
    pub fn seal(&mut self, out: &mut Vec<u8>) -> std::io::Result<()> {
        for part in self.unsealed.chunks(SEAL_BYTES).chain([&[][..]]) {
            self.connection.writer().write_all(part)?;
            while self.connection.wants_write() {
                self.connection.write_tls(out)?;
            }
        }
        self.unsealed.clear();
        Ok(())
    }

    /// Appends all that these records hold. Nothing is kept back, as waiting on the socket would not tell of it.
    pub fn unseal(&mut self, mut records: &[u8], input: &mut BytesMut) -> Result<(), Broken> {
        while !records.is_empty() && self.connection.read_tls(&mut records).map_err(|error| error.to_string())? > 0 {
            self.connection.process_new_packets().map_err(explain)?;
            let mut reader = self.connection.reader();
            while let Ok(part @ [_, ..]) = reader.fill_buf() {
                input.extend_from_slice(part);
                let length = part.len();
                reader.consume(length);
            }
        }
        Ok(())
    }

    pub fn is_handshaking(&self) -> bool {
        self.connection.is_handshaking()
    }
}

/// Whether the first bytes from a peer are a TLS alert.
pub(super) fn is_alert(start: &[u8]) -> bool {
    start.starts_with(&[0x15, 0x03])
}

fn explain(error: Error) -> Broken {
    use AlertDescription::{BadCertificate, CertificateExpired, CertificateRequired, DecryptError, UnknownCA};
    let advice = match &error {
        Error::InvalidCertificate(CertificateError::UnknownIssuer | CertificateError::BadSignature) => {
            "no trusted authority has signed its certificate; give that authority's PEM file in TUTTI_TLS_CA"
        }
        Error::InvalidCertificate(CertificateError::Other(cause))
            if cause.to_string().contains("CaUsedAsEndEntity") =>
        {
            "its certificate is an authority's; make one with basicConstraints=CA:FALSE"
        }
        Error::InvalidCertificate(_) => "its certificate is refused",
        Error::AlertReceived(CertificateRequired) => {
            "it needs a client certificate; give one in TUTTI_TLS_CLIENT_CERT and TUTTI_TLS_CLIENT_KEY"
        }
        Error::AlertReceived(BadCertificate | CertificateExpired | DecryptError | UnknownCA) => {
            "it refuses this client certificate"
        }
        Error::InvalidMessage(_) => "it does not speak TLS",
        _ => "TLS failed",
    };
    format!("{advice} ({error})")
}
