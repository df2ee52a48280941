//! `rti record`, `rti dump` and `rti replay`.

mod dump;
mod file;
mod record;
mod replay;

pub(crate) use file::Recording;
pub(crate) use record::Recorder;
pub(crate) use replay::Replay;

use crate::Failure;

/// A failure that can leave its thread.
pub(crate) type Fault = Box<dyn std::error::Error + Send + Sync>;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Write a federation's traffic and FOM to an SQLite file
    Record(record::Options),
    /// Print a recording, decoded, as JSON Lines or CSV
    Dump(dump::Options),
    /// Stand in for federates of a recording
    Replay(replay::Options),
}

pub(crate) fn run(command: Command) -> Result<(), Failure> {
    let outcome = match command {
        Command::Record(options) => record::run(options),
        Command::Dump(options) => dump::run(&options),
        Command::Replay(options) => replay::run(&options),
    };
    outcome.map_err(|fault| fault as Failure)
}
