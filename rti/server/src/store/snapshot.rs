//! The snapshot: one record, whose payload is a CBOR pair of the next journal's number and the whole machine.

use std::io::ErrorKind;
use std::path::Path;

use super::record::{self, HEADER_BYTES};
use super::write_atomically;
use crate::Error;
use crate::machine::Machine;

const KIND: &str = "snapshot";

/// Gives the file's size.
pub(super) fn write(path: &Path, next_journal: u64, machine: &Machine) -> Result<usize, Error> {
    let mut file = record::first_line(KIND).into_bytes();
    let start = file.len();
    file.resize(start + HEADER_BYTES, 0);
    ciborium::into_writer(&(next_journal, machine), &mut file).expect("the machine can be written to memory");
    record::seal(&mut file[start..]);
    write_atomically(path, &file)?;
    Ok(file.len())
}

pub(super) fn read(path: &Path) -> Result<Option<(u64, Machine)>, Error> {
    let file = match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        other => other.map_err(Error::file(path))?,
    };
    let mut rest = record::after_first_line(KIND, &file).map_err(|cause| Error::refused(path, cause))?;
    let payload = record::take(&mut rest).ok().filter(|_| rest.is_empty());
    let payload = payload.ok_or_else(|| Error::refused(path, "it is damaged"))?;
    ciborium::from_reader(payload)
        .map(Some)
        .map_err(|error| Error::refused(path, format!("it cannot be read ({error})")))
}
