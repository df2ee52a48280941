//! `rti serve`.

mod config;
mod limits;
mod security;

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{ArgPredicate, BoolishValueParser};
pub(crate) use config::with_config;
use tutti_server::Server;

use crate::{Failure, log};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// A TOML file with any of these settings, and with who may do what; flags and variables take precedence
    #[arg(long, value_name = "FILE", env = "TUTTI_CONFIG")]
    config: Option<PathBuf>,
    /// Where to serve gRPC
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:15160", env = "TUTTI_GRPC")]
    grpc: String,
    /// Where to serve the HLA 4 Federate Protocol, bare and over WebSocket; with TLS the default port is 15165
    #[arg(default_value_if("tls_cert", ArgPredicate::IsPresent, "127.0.0.1:15165"))]
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:15164", env = "TUTTI_FEDPRO")]
    fedpro: String,
    /// Where to serve the web console, /metrics and /healthz
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:15161", env = "TUTTI_HTTP")]
    http: String,
    /// Further names by which browsers may reach the console without TLS
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', env = "TUTTI_HTTP_HOST")]
    http_host: Vec<String>,
    /// Keep the latest values and interactions for the console even while no page is open
    #[arg(long, value_parser = BoolishValueParser::new(), env = "TUTTI_WATCH")]
    watch: bool,
    /// Say why a federate waits, in this log and in its own, once it has waited this long
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds, env = "TUTTI_EXPLAIN_AFTER")]
    explain_after: Duration,
    /// Keep saves and a journal here, so that federations outlive this process
    #[arg(long, value_name = "DIR", env = "TUTTI_DATA")]
    data: Option<PathBuf>,
    /// Have the journal reach the disk before anything is sent, so that a power cut loses nothing
    #[arg(long, requires = "data", value_parser = BoolishValueParser::new(), env = "TUTTI_FSYNC")]
    fsync: bool,
    /// Look up here, by file name, the modules that federates give as URLs
    #[arg(long, value_name = "DIR", env = "TUTTI_FOM_DIR")]
    fom_dir: Option<PathBuf>,
    /// Resign a federate whose connection stays closed this long
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds, env = "TUTTI_LOST_AFTER")]
    lost_after: Duration,
    #[command(flatten)]
    log: log::Options,
    #[command(flatten)]
    security: security::Options,
    #[command(flatten)]
    limits: limits::Options,
}

pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "give a number of seconds, 0 or more".into())
}

pub(crate) fn run(options: Options) -> Result<(), Failure> {
    options.log.start();
    tutti_server::raise_open_files_limit();
    let mut builder = Server::builder().grpc(options.grpc).fedpro(options.fedpro).lost_after(options.lost_after);
    builder = builder.http(options.http).watch(options.watch).explain_after(options.explain_after);
    for name in options.http_host {
        builder = builder.http_host(name);
    }
    if let Some(folder) = options.data {
        builder = builder.data(folder).fsync(options.fsync);
    }
    if let Some(folder) = options.fom_dir {
        builder = builder.fom_dir(folder);
    }
    for grant in options.config.as_deref().map(config::grants).transpose()?.unwrap_or_default() {
        builder = builder.grant(grant);
    }
    let server = options.security.apply(builder)?.limits(options.limits.0).start()?;
    server.stop_on_signals()?;
    let bare = |address: String| address.rsplit('/').next().unwrap_or_default().to_owned();
    let (fedpro, tls) = (server.fedpro_address(), server.grpc_address().starts_with("grpcs://"));
    let http = bare(server.http_address().unwrap_or_default());
    tracing::info!(grpc = %bare(server.grpc_address()), fedpro = %bare(fedpro), %http, tls, "listening");
    server.wait()?;
    tracing::info!("stopped");
    Ok(())
}
