//! TLS. Handshakes have a thread of their own, so that their arithmetic never delays a running federation.

use std::fmt::Display;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::WebPkiClientVerifier;
use rustls::server::danger::ClientCertVerifier;
use rustls::{RootCertStore, ServerConfig};
use tokio::io::AsyncWriteExt;
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};
use tokio_rustls::TlsAcceptor;

use super::socket::{Socket, Tcp};
use crate::Error;

/// How long a refused socket stays open, so that closing it cannot discard the alert that says why.
const LINGER: Duration = Duration::from_secs(1);

/// PEM files.
#[derive(Clone, Debug)]
pub(crate) struct TlsFiles {
    pub certificates: PathBuf,
    pub key: PathBuf,
}

pub(super) struct Tls {
    grpc: Handshaker,
    others: Handshaker,
}

#[derive(Clone)]
pub(super) struct Handshaker {
    acceptor: TlsAcceptor,
    thread: Handle,
    /// The thread ends with the last of these.
    _alive: Arc<oneshot::Sender<()>>,
}

impl Tls {
    pub fn load(files: &TlsFiles, client_roots: Option<&Path>) -> Result<Self, Error> {
        let clients = client_roots.map_or_else(|| Ok(WebPkiClientVerifier::no_client_auth()), verifier)?;
        let mut grpc = configure(files, clients)?;
        grpc.alpn_protocols = vec![b"h2".into()];
        let others = configure(files, WebPkiClientVerifier::no_client_auth())?;

        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
        let (thread, (alive, ended)) = (runtime.handle().clone(), oneshot::channel());
        std::thread::Builder::new().name("tutti-tls".into()).spawn(move || runtime.block_on(ended))?;
        let grpc = Handshaker { acceptor: Arc::new(grpc).into(), thread, _alive: Arc::new(alive) };
        Ok(Self { others: Handshaker { acceptor: Arc::new(others).into(), ..grpc.clone() }, grpc })
    }

    pub fn handshaker(&self, port: &str) -> Handshaker {
        if port == "grpc" { &self.grpc } else { &self.others }.clone()
    }
}

impl Handshaker {
    /// Sends the socket to `done` if its handshake succeeds. The lobby bounds how long that may take.
    pub fn start(&self, tcp: Tcp, done: mpsc::UnboundedSender<Socket>) {
        let (host, handshake) = (tcp.pass.peer().ip().to_string(), self.acceptor.accept(tcp).into_fallible());
        self.thread.spawn(async move {
            match handshake.await {
                Ok(stream) => drop(done.send(Socket::tls(stream))),
                Err((error, mut tcp)) if error.kind() == ErrorKind::InvalidData => {
                    tracing::info!(host, cause = %error, "refused a connection in its TLS handshake");
                    let _ = tcp.shutdown().await;
                    let _ = tokio::time::timeout(LINGER, tokio::io::copy(&mut tcp, &mut tokio::io::sink())).await;
                }
                Err((error, _)) => tracing::debug!(host, cause = %error, "a TLS handshake was not finished"),
            }
        });
    }
}

fn configure(files: &TlsFiles, clients: Arc<dyn ClientCertVerifier>) -> Result<ServerConfig, Error> {
    let chain = certificates(&files.certificates)?;
    let key = std::fs::read(&files.key).map_err(Error::file(&files.key))?;
    // The parser's own error may quote the file.
    let key = PrivateKeyDer::from_pem_slice(&key)
        .map_err(|_| unusable(&files.key, "it holds no private key in PEM form, or only an encrypted one"))?;
    let versions = ServerConfig::builder_with_provider(provider()).with_safe_default_protocol_versions();
    let config = versions.and_then(|it| it.with_client_cert_verifier(clients).with_single_cert(chain, key));
    config.map_err(|error| match error {
        rustls::Error::InconsistentKeys(_) => unusable(
            &files.key,
            format!("it is not the key of the first certificate in {}", files.certificates.display()),
        ),
        rustls::Error::InvalidCertificate(_) => unusable(&files.certificates, error),
        _ => unusable(&files.key, error),
    })
}

fn verifier(path: &Path) -> Result<Arc<dyn ClientCertVerifier>, Error> {
    let mut roots = RootCertStore::empty();
    for root in certificates(path)? {
        roots.add(root).map_err(|error| unusable(path, error))?;
    }
    WebPkiClientVerifier::builder_with_provider(roots.into(), provider()).build().map_err(|error| unusable(path, error))
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, Error> {
    let text = std::fs::read(path).map_err(Error::file(path))?;
    let all = CertificateDer::pem_slice_iter(&text).collect::<Result<Vec<_>, _>>().ok();
    all.filter(|all| !all.is_empty()).ok_or_else(|| unusable(path, "it holds no certificate in PEM form"))
}

#[allow(deprecated, reason = "ring lacks post-quantum key exchange, but the other provider takes minutes to build")]
fn provider() -> Arc<rustls::crypto::CryptoProvider> {
    rustls::crypto::ring::default_provider().into()
}

fn unusable(path: &Path, cause: impl Display) -> Error {
    Error::file(path)(std::io::Error::new(ErrorKind::InvalidData, cause.to_string()))
}
