//! The flags for TLS and credentials.

use std::path::PathBuf;

use clap::builder::BoolishValueParser;
use tutti_ambassador::environment::{self, read_secret};
use tutti_server::{Builder, Grant};

use crate::Failure;

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Access")]
pub(super) struct Options {
    /// Admit those who present the secret in this file, or in TUTTI_TOKEN, and give them every right
    #[arg(long, value_name = "FILE", env = "TUTTI_TOKEN_FILE")]
    token_file: Option<PathBuf>,
    /// Speak TLS on every port, with the certificate and any intermediates in this PEM file
    #[arg(long, value_name = "FILE", requires = "tls_key", env = "TUTTI_TLS_CERT")]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key, as PEM
    #[arg(long, value_name = "FILE", requires = "tls_cert", env = "TUTTI_TLS_KEY")]
    tls_key: Option<PathBuf>,
    /// On the gRPC port, also demand a client certificate signed by an authority in this PEM file
    #[arg(long, value_name = "FILE", requires = "tls_cert", env = "TUTTI_TLS_CLIENT_CA")]
    tls_client_ca: Option<PathBuf>,
    /// Listen beyond loopback even without credentials and TLS
    #[arg(long, value_parser = BoolishValueParser::new(), env = "TUTTI_INSECURE")]
    insecure: bool,
}

impl Options {
    pub fn apply(self, mut builder: Builder) -> Result<Builder, Failure> {
        if let Some(path) = self.token_file {
            builder = builder.grant(Grant::new("--token-file", &read_secret(&path)?).allow_everything());
        } else if std::env::var_os("TUTTI_TOKEN").is_some() {
            builder = builder.grant(Grant::new("TUTTI_TOKEN", &secret_in("TUTTI_TOKEN")?).allow_everything());
        }
        if let Some((certificates, key)) = self.tls_cert.zip(self.tls_key) {
            builder = builder.tls(certificates, key);
        }
        if let Some(authorities) = self.tls_client_ca {
            builder = builder.tls_client_ca(authorities);
        }
        Ok(builder.insecure(self.insecure))
    }
}

/// An empty variable is an error, since taking it for "no secret" would leave the RTI open.
pub(super) fn secret_in(variable: &str) -> Result<String, String> {
    environment::secret_in(variable)?.ok_or_else(|| format!("the variable {variable} holds no secret"))
}
