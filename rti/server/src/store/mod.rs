//! The data folder: a snapshot, the journals that follow it, and saves.
//!
//! A journal that has grown is closed, and another thread replays it onto the snapshot and writes a new one. So the
//! server's thread never stops to copy its state, and each journal is proved to replay long before a crash needs it.

pub(crate) mod journal;
mod record;
mod snapshot;

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use journal::Journal;
use serde::Serialize;
use sha2::{Digest, Sha256};
use tutti_core::{Limits, WallTime};

use crate::Error;
use crate::machine::{CallInput, Input, Machine};

const SNAPSHOT: &str = "snapshot";
const JOURNAL_PREFIX: &str = "journal-";
/// A journal is compacted at this size, or at twice the snapshot's if that is more.
const COMPACT_BYTES: usize = 16 << 20;

pub(crate) struct Store {
    folder: PathBuf,
    fsync: bool,
    journal: Journal,
    journal_number: u64,
    snapshot_bytes: usize,
    /// Gives the size of the new snapshot.
    compaction: Option<JoinHandle<Result<usize, Error>>>,
    _lock: File,
}

impl Store {
    /// Takes the folder, and rebuilds the machine from it. It writes nothing until all of it has been read.
    pub fn open(folder: &Path, fsync: bool, limits: Limits) -> Result<(Self, Machine), Error> {
        if folder.is_file() {
            return Err(Error::refused(folder, "it is a file, and --data must name a folder"));
        }
        fs::create_dir_all(folder).map_err(Error::file(folder))?;
        let lock = lock(folder)?;
        let (journal_number, mut machine) = match recover(folder, u64::MAX)? {
            Some(recovered) => recovered,
            None => (1, Machine::new(limits.clone())),
        };
        machine.rti.set_limits(limits);
        machine.take_checksum();
        if let count @ 1.. = machine.sessions().count() {
            tracing::info!("recovered {count} sessions, which may now resume");
        }
        let snapshot_bytes = supersede(folder, journal_number, &machine)?;
        let journal = Journal::create(journal_path(folder, journal_number))?;
        let folder = folder.to_owned();
        Ok((Self { folder, fsync, journal, journal_number, snapshot_bytes, compaction: None, _lock: lock }, machine))
    }

    pub fn record(&mut self, now: WallTime, input: &Input) {
        self.journal.record(now, input);
    }

    /// As [`Self::record`], without having to own the call.
    pub fn record_call(&mut self, now: WallTime, input: &CallInput) {
        #[derive(Serialize)]
        enum Input<'a> {
            Call(&'a CallInput),
        }
        self.journal.record(now, &Input::Call(input));
    }

    /// Writes the inputs that have been recorded.
    pub fn commit(&mut self, machine: &mut Machine) -> Result<(), Error> {
        if !self.journal.has_batch() {
            return Ok(());
        }
        self.journal.commit(machine.take_checksum(), self.fsync)?;
        if self.compaction.as_ref().is_some_and(JoinHandle::is_finished) {
            self.finish_compaction()?;
        }
        if self.compaction.is_none() && self.journal.bytes >= COMPACT_BYTES.max(2 * self.snapshot_bytes) {
            self.start_compaction()?;
        }
        Ok(())
    }

    fn start_compaction(&mut self) -> Result<(), Error> {
        self.journal.sync()?;
        self.journal_number += 1;
        self.journal = Journal::create(journal_path(&self.folder, self.journal_number))?;
        let (folder, open_journal) = (self.folder.clone(), self.journal_number);
        let compact = move || match recover(&folder, open_journal)? {
            Some((next_journal, machine)) => supersede(&folder, next_journal, &machine),
            None => Err(Error::refused(&folder, "its files were removed while the RTI ran")),
        };
        self.compaction = Some(std::thread::Builder::new().name("tutti-compact".into()).spawn(compact)?);
        Ok(())
    }

    fn finish_compaction(&mut self) -> Result<(), Error> {
        if let Some(compaction) = self.compaction.take() {
            let panicked = |_| Error::refused(&self.folder, "a bug in the RTI stopped it compacting the journal");
            self.snapshot_bytes = compaction.join().map_err(panicked)??;
        }
        Ok(())
    }

    /// Replaces the journals by a snapshot.
    pub fn close(mut self, machine: &Machine) -> Result<(), Error> {
        // Whatever it failed at, the snapshot that follows makes good.
        let _ = self.finish_compaction();
        supersede(&self.folder, self.journal_number + 1, machine).map(drop)
    }

    pub fn save_path(&self, federation: &str, label: &str) -> PathBuf {
        self.folder.join("saves").join(file_name(federation, label, "save"))
    }

    pub fn write_save(&self, federation: &str, label: &str, bytes: &[u8]) -> Result<(), Error> {
        let folder = self.folder.join("saves");
        fs::create_dir_all(&folder).map_err(Error::file(&folder))?;
        write_atomically(&self.save_path(federation, label), bytes)
    }

    pub fn append_service_report(&self, federation: &str, federate: &str, line: &str) -> Result<(), Error> {
        let folder = self.folder.join("reports");
        let path = folder.join(file_name(federation, federate, "log"));
        if !path.exists() {
            fs::create_dir_all(&folder).map_err(Error::file(&folder))?;
            tracing::info!(federation, federate, file = %path.display(), "writing service reports");
        }
        let appended = create_private().append(true).open(&path).and_then(|mut file| writeln!(file, "{line}"));
        appended.map_err(Error::file(&path))
    }
}

impl Drop for Store {
    /// The folder stays locked until nothing writes to it.
    fn drop(&mut self) {
        let _ = self.finish_compaction();
    }
}

fn lock(folder: &Path) -> Result<File, Error> {
    // Unix can lock the folder itself, which leaves no file behind.
    let file = if cfg!(unix) { File::open(folder) } else { create_private().open(folder.join("lock")) };
    let file = file.map_err(Error::file(folder))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Error::refused(folder, "another RTI is using this folder")),
        Err(TryLockError::Error(cause)) => Err(Error::file(folder)(cause)),
    }
}

fn journal_path(folder: &Path, number: u64) -> PathBuf {
    folder.join(format!("{JOURNAL_PREFIX}{number}"))
}

fn journal_numbers(folder: &Path) -> Result<Vec<u64>, Error> {
    let number = |entry: fs::DirEntry| entry.file_name().to_str()?.strip_prefix(JOURNAL_PREFIX)?.parse().ok();
    let mut numbers: Vec<u64> =
        fs::read_dir(folder).map_err(Error::file(folder))?.flatten().filter_map(number).collect();
    numbers.sort_unstable();
    Ok(numbers)
}

/// The machine as of the start of journal `before`, or of the end, and the number of the journal that would follow.
fn recover(folder: &Path, before: u64) -> Result<Option<(u64, Machine)>, Error> {
    let (path, mut journals) = (folder.join(SNAPSHOT), journal_numbers(folder)?);
    let Some((mut next, mut machine)) = snapshot::read(&path)? else {
        return if journals.is_empty() { Ok(None) } else { Err(Error::refused(&path, "it is missing")) };
    };
    let last = journals.last().copied();
    journals.retain(|number| (next..before).contains(number));
    for number in journals {
        if number != next {
            return Err(Error::refused(&journal_path(folder, next), "it is missing"));
        }
        journal::replay_file(&journal_path(folder, number), Some(number) == last, &mut machine)?;
        next += 1;
    }
    Ok(Some((next, machine)))
}

/// Writes a snapshot, removes the journals that it covers, and gives its size.
fn supersede(folder: &Path, next_journal: u64, machine: &Machine) -> Result<usize, Error> {
    let bytes = snapshot::write(&folder.join(SNAPSHOT), next_journal, machine)?;
    for number in journal_numbers(folder)?.into_iter().filter(|number| *number < next_journal) {
        let path = journal_path(folder, number);
        fs::remove_file(&path).map_err(Error::file(&path))?;
    }
    Ok(bytes)
}

/// Names are users' text, so a file is named by their hash, after a few safe letters for people to go by.
fn file_name(federation: &str, name: &str, extension: &str) -> String {
    let hash =
        Sha256::new().chain_update((federation.len() as u64).to_le_bytes()).chain_update(federation).chain_update(name);
    let hash: String = hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect();
    let hint = |text: &str| text.chars().filter(char::is_ascii_alphanumeric).take(24).collect::<String>();
    format!("{}_{}_{hash}.{extension}", hint(federation), hint(name))
}

/// These files hold session ids and federations' data, so they are their owner's alone.
fn create_private() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true).create(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options
}

/// After a crash or a power cut, the file is as it was or whole.
fn write_atomically(path: &Path, content: &[u8]) -> Result<(), Error> {
    let partial = path.with_extension("partial");
    let write = || {
        let mut file = create_private().truncate(true).open(&partial)?;
        file.write_all(content)?;
        file.sync_all()?;
        fs::rename(&partial, path)?;
        match path.parent() {
            Some(folder) if cfg!(unix) => File::open(folder)?.sync_all(),
            _ => Ok(()),
        }
    };
    write().inspect_err(|_| drop(fs::remove_file(&partial))).map_err(Error::file(path))
}
