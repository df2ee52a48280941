//! Internal to Tutti: the `rti` command line, as a library so that the Python wheel can hold it too.

mod admin;
mod bench;
mod federate;
mod fom;
mod log;
mod new;
mod recording;
mod run;
mod serve;

use std::ffi::OsString;
use std::sync::OnceLock;

use clap::{Parser, Subcommand};

/// Why a command failed. It is printed to standard error, and the exit status is 1.
type Failure = Box<dyn std::error::Error>;

/// Tutti, an HLA run-time infrastructure: runs separate simulations as one.
#[derive(Parser)]
#[command(name = "rti", bin_name = "rti", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a federation file, with one process for each federate
    Run(run::Options),
    /// Run one federate of a federation file
    Federate(federate::Options),
    /// Write a federation to start from: model files, SimPy models or Rust federates
    New(new::Options),
    /// Run the RTI, for any number of federations
    Serve(serve::Options),
    #[command(flatten)]
    Admin(admin::Command),
    #[command(flatten)]
    Recording(recording::Command),
    /// Check, show, start and convert object models, and generate code from them
    #[command(subcommand)]
    Fom(fom::Command),
    /// Measure the RTI
    #[command(subcommand)]
    Bench(bench::Command),
}

/// Runs the command that `words` spell, the program's name first, and gives its exit status.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    let words = match serve::with_config(words.into_iter().collect()) {
        Ok(words) => words,
        Err(failure) => {
            eprintln!("error: {failure}");
            return 1;
        }
    };
    let cli = match Cli::try_parse_from(words) {
        Ok(cli) => cli,
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    match dispatch(cli.command) {
        Ok(()) => 0,
        Err(failure) if failure.is::<clap::Error>() => {
            eprintln!("{failure}");
            2
        }
        Err(failure) => {
            eprintln!("error: {failure}");
            1
        }
    }
}

/// As [`run`], inside another program such as Python. `host` is the command that leads here again.
pub fn run_hosted(host: Vec<OsString>, words: impl IntoIterator<Item = OsString>) -> u8 {
    HOST.get_or_init(|| host);
    run(words)
}

static HOST: OnceLock<Vec<OsString>> = OnceLock::new();

/// Wrong usage that only the command itself can find. The exit status is 2.
fn usage(message: impl std::fmt::Display) -> Failure {
    clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, message).into()
}

/// A command that runs this same program.
fn own_command() -> std::io::Result<std::process::Command> {
    let Some((program, arguments)) = HOST.get().and_then(|words| words.split_first()) else {
        return std::env::current_exe().map(std::process::Command::new);
    };
    let mut command = std::process::Command::new(program);
    command.args(arguments);
    Ok(command)
}

fn dispatch(command: Command) -> Result<(), Failure> {
    match command {
        Command::Run(options) => run::run(options),
        Command::Federate(options) => federate::run(options),
        Command::New(options) => new::run(options),
        Command::Serve(options) => serve::run(options),
        Command::Admin(command) => admin::run(command),
        Command::Recording(command) => recording::run(command),
        Command::Bench(command) => bench::run(command),
        Command::Fom(command) => fom::run(command),
    }
}
