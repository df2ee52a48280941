//! The log, on standard error.

use std::io::IsTerminal;

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Options {
    /// The least important messages to log: error, warn, info or debug
    #[arg(long, value_name = "LEVEL", default_value = "info", env = "TUTTI_LOG")]
    log: Level,
    /// Log one JSON object a line
    #[arg(long, value_parser = clap::builder::BoolishValueParser::new(), env = "TUTTI_LOG_JSON")]
    log_json: bool,
}

impl Options {
    pub fn start(&self) {
        let ours = Targets::new().with_target("tutti", self.log);
        let format = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false);
        let format = match self.log_json {
            true => format.json().flatten_event(true).boxed(),
            false => format.with_ansi(std::io::stderr().is_terminal()).boxed(),
        };
        let _ = tracing_subscriber::registry().with(format).with(ours).try_init();
    }
}
