//! The RTI that a benchmark measures, and the child processes that it talks to.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::Failure;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Transport {
    Grpc,
    Fedpro,
}

#[derive(clap::Args)]
#[group(id = "host")]
pub(super) struct Options {
    /// How the federates reach the RTI
    #[arg(long, value_enum, default_value = "grpc")]
    pub transport: Transport,
    /// Have the RTI keep a journal in this folder
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
}

/// A child process that is killed when this is dropped.
pub(super) struct Owned(pub Child);

impl Drop for Owned {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// `rti serve`, in a process of its own so that its memory and CPU time can be told apart.
pub(super) struct Host {
    process: Owned,
    pub address: String,
}

impl Host {
    pub fn start(options: &Options) -> Result<Self, Failure> {
        let mut command = crate::own_command()?;
        command.args(["serve", "--grpc", "127.0.0.1:0", "--fedpro", "127.0.0.1:0", "--http", "127.0.0.1:0"]);
        command.args(["--log", "info", "--log-json"]);
        command.args(options.data.iter().flat_map(|folder| ["--data".as_ref(), folder.as_os_str()]));
        let mut process = Owned(command.stderr(Stdio::piped()).spawn()?);
        let mut log = BufReader::new(process.0.stderr.take().ok_or("no pipe to the RTI")?);
        let (field, scheme) = if options.transport == Transport::Grpc { ("grpc", "") } else { ("fedpro", "fedpro://") };
        let mut line = String::new();
        loop {
            line.clear();
            log.read_line(&mut line)?;
            let entry: serde_json::Value =
                serde_json::from_str(&line).map_err(|_| format!("the RTI did not start: {}", line.trim()))?;
            if let Some(address) = entry[field].as_str() {
                std::thread::spawn(move || std::io::copy(&mut log, &mut std::io::sink()));
                return Ok(Self { process, address: format!("{scheme}{address}") });
            }
        }
    }

    /// Its resident memory now. Only Linux tells.
    pub fn megabytes(&self) -> Option<f64> {
        self.status("VmRSS:")
    }

    /// The most resident memory that it has had.
    pub fn peak_megabytes(&self) -> Option<f64> {
        self.status("VmHWM:")
    }

    fn status(&self, key: &str) -> Option<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.0.id())).ok()?;
        let kibibytes = status.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?;
        Some(kibibytes.parse::<f64>().ok()? * 1024.0 / 1e6)
    }

    /// The CPU time of its present threads.
    pub fn cpu_time(&self) -> Option<Duration> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.process.0.id())).ok()?;
        let nanoseconds = |thread: std::fs::DirEntry| {
            std::fs::read_to_string(thread.path().join("schedstat")).ok()?.split(' ').next()?.parse::<u64>().ok()
        };
        threads.flatten().filter_map(nanoseconds).reduce(|sum, more| sum + more).map(Duration::from_nanos)
    }
}
