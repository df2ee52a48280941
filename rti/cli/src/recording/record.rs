//! `rti record`. The recorder is no federate: it changes no advisory, and holds nobody.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tutti_ambassador::Connector;
use tutti_server::admin::{Item, Request, shown};

use super::Fault;
use super::file::Writer;
use crate::admin::{Client, Target};

/// How long to rest after an answer that was not full. This much can be lost if the recorder is killed.
const REST: Duration = Duration::from_millis(20);
/// An answer with this many items suggests that more are waiting.
const MANY_ITEMS: usize = 500;

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Options {
    /// The file to write
    file: PathBuf,
    /// Record this federation, and wait for it if need be [default: the one that is running, or else the next]
    #[arg(long, value_name = "NAME")]
    federation: Option<String>,
    #[command(flatten)]
    target: Target,
}

pub(super) fn run(options: Options) -> Result<(), Fault> {
    let is_stopped = crate::run::on_interrupt()?;
    let recorder = Recorder::start(options.target.connector(), &options.file, options.federation, false)?;
    eprintln!("ready to record; it ends when the federation is destroyed, or at Ctrl-C");
    recorder.run(&is_stopped)
}

pub(crate) struct Recorder {
    client: Client,
    writer: Writer,
    path: PathBuf,
}

impl Recorder {
    /// Nothing that happens after this returns is missed. With `is_next`, a federation that is running is passed over.
    pub fn start(connector: Connector, path: &Path, federation: Option<String>, is_next: bool) -> Result<Self, Fault> {
        let client = Client::connect(connector)?;
        client.ask::<()>(&Request::Record { federation, is_next })?;
        Ok(Self { client, writer: Writer::create(path)?, path: path.into() })
    }

    /// Records until the federation is destroyed, or until it has what had happened when `is_stopped` was set.
    pub fn run(mut self, is_stopped: &AtomicBool) -> Result<(), Fault> {
        let (mut taken, path) = (0, self.path.display());
        let cut_short = |cause: String| format!("{cause}; {path} has all that came before");
        loop {
            if is_stopped.load(Ordering::Relaxed) {
                self.client.ask::<()>(&Request::StopRecording).map_err(cut_short)?;
            }
            let items: Vec<Item> = self.client.ask(&Request::Traffic { taken }).map_err(cut_short)?;
            taken += items.len() as u64;
            if !items.is_empty() {
                self.writer.append(&items)?;
            }
            if let Some(Item::Begun { federation, .. }) = items.first() {
                eprintln!("recording {}", shown(federation));
            }
            match items.last() {
                Some(Item::Ended { fault: Some(fault) }) => return Err(cut_short(fault.clone()).into()),
                Some(Item::Ended { fault: None }) => break,
                _ if items.len() < MANY_ITEMS => std::thread::sleep(REST),
                _ => {}
            }
        }
        eprintln!("recorded {} entries in {path}", self.writer.entries);
        self.writer.finish()
    }
}
