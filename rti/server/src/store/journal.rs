//! The journal: the machine's inputs, in order.
//!
//! Each record is one batch. Its payload is CBOR pairs of a wall time and an [`Input`], and then the CRC-32 of all the
//! output that they caused.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::Serialize;
use tutti_core::WallTime;

use super::record::{self, Fault, HEADER_BYTES};
use super::{create_private, write_atomically};
use crate::Error;
use crate::machine::{Input, Machine};

const KIND: &str = "journal";

pub(super) struct Journal {
    path: PathBuf,
    file: File,
    /// A record's header, and the inputs since the last was written.
    batch: Vec<u8>,
    pub bytes: usize,
}

impl Journal {
    pub fn create(path: PathBuf) -> Result<Self, Error> {
        write_atomically(&path, record::first_line(KIND).as_bytes())?;
        let file = create_private().append(true).open(&path).map_err(Error::file(&path))?;
        Ok(Self { path, file, batch: vec![0; HEADER_BYTES], bytes: 0 })
    }

    pub fn record(&mut self, now: WallTime, input: &impl Serialize) {
        ciborium::into_writer(&(now, input), &mut self.batch).expect("an input can be written to memory");
    }

    pub fn has_batch(&self) -> bool {
        self.batch.len() > HEADER_BYTES
    }

    /// Writes the batch, whose inputs caused output with this checksum.
    pub fn commit(&mut self, checksum: u32, fsync: bool) -> Result<(), Error> {
        self.batch.extend(checksum.to_le_bytes());
        record::seal(&mut self.batch);
        self.file.write_all(&self.batch).map_err(Error::file(&self.path))?;
        if fsync {
            self.sync()?;
        }
        self.bytes += self.batch.len();
        self.batch.truncate(HEADER_BYTES);
        self.batch.shrink_to(1 << 20);
        Ok(())
    }

    pub fn sync(&self) -> Result<(), Error> {
        self.file.sync_data().map_err(Error::file(&self.path))
    }
}

/// Applies a journal file. Only the last of them may end in a torn record.
pub(super) fn replay_file(path: &Path, is_last: bool, machine: &mut Machine) -> Result<(), Error> {
    let file = std::fs::read(path).map_err(Error::file(path))?;
    replay(&file, is_last, machine).map_err(|cause| Error::refused(path, cause))
}

pub(crate) fn replay(file: &[u8], is_last: bool, machine: &mut Machine) -> Result<(), String> {
    let mut rest = record::after_first_line(KIND, file)?;
    machine.take_checksum();
    while !rest.is_empty() {
        let offset = file.len() - rest.len();
        match record::take(&mut rest) {
            Ok(batch) => {
                replay_batch(batch, machine).map_err(|cause| format!("the record at byte {offset} {cause}"))?
            }
            Err(Fault::Torn) if is_last => {
                tracing::info!(
                    "dropped the journal's last record, which was cut short; nothing that it caused had left"
                );
                break;
            }
            Err(_) => return Err(format!("the record at byte {offset} is damaged")),
        }
    }
    Ok(())
}

pub(crate) fn replay_batch(batch: &[u8], machine: &mut Machine) -> Result<(), String> {
    let (mut inputs, checksum) = batch.split_last_chunk().ok_or("has no checksum")?;
    while !inputs.is_empty() {
        let (now, input): (WallTime, Input) =
            ciborium::from_reader(&mut inputs).map_err(|error| format!("cannot be read ({error})"))?;
        machine.apply(now, input);
        machine.due.clear();
        while machine.rti.poll_event().is_some() {}
    }
    match machine.take_checksum() == u32::from_le_bytes(*checksum) {
        true => Ok(()),
        false => Err("replays to something other than what federates were sent; \
                      start the release that wrote it, stop that with Ctrl-C, and then start this one"
            .into()),
    }
}
