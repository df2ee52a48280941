//! The trace: each federate's rows go to a temporary file as they come, and are merged by time at the end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use crate::{Error, Plan, Result};

/// Appends one row: its time's bits and its length, both big-endian, and then its line of CSV.
pub(super) fn push_row(rows: &mut Vec<u8>, time: f64, place: &str, event: &str, entity: &str) {
    rows.extend(time.to_be_bytes());
    let length_at = rows.len();
    rows.extend([0; 4]);
    let _ = writeln!(rows, "{time}{place}{event},{}", super::csv_text(entity));
    let length = (rows.len() - length_at - 4) as u32;
    rows[length_at..length_at + 4].copy_from_slice(&length.to_be_bytes());
}

pub(crate) struct TraceFile {
    path: PathBuf,
    file: File,
    /// For each federate, its place by name and its rows.
    spools: Vec<(u32, Option<File>)>,
}

impl TraceFile {
    /// Opens the file now, so that a bad path is found before the run, but keeps its content until the run succeeds.
    pub fn create(path: &Path, plan: &Plan) -> Result<Self> {
        let file = File::options().write(true).create(true).truncate(false).open(path);
        let spools = plan.federates.iter().map(|federate| (federate.order, None)).collect();
        Ok(Self { path: path.to_owned(), file: file.map_err(|cause| Error::writing(path, cause))?, spools })
    }

    pub fn append(&mut self, federate: usize, rows: &[u8]) -> Result<()> {
        let written = match &mut self.spools[federate].1 {
            Some(spool) => spool.write_all(rows),
            absent => tempfile::tempfile().and_then(|spool| absent.insert(spool).write_all(rows)),
        };
        written.map_err(|cause| Error::writing(&std::env::temp_dir(), cause))
    }

    pub fn finish(self) -> Result<()> {
        merge(self.spools, self.file).map_err(|cause| Error::writing(&self.path, cause))
    }
}

/// By time, then by federate name, then as recorded: the same bytes however the run was timed.
fn merge(mut spools: Vec<(u32, Option<File>)>, file: File) -> io::Result<()> {
    if file.metadata()?.is_file() {
        file.set_len(0)?;
    }
    let mut out = BufWriter::new(file);
    out.write_all(b"time,federate,element,event,entity\n")?;
    spools.sort_by_key(|&(order, _)| order);
    let mut readers: Vec<_> = spools.into_iter().filter_map(|(_, spool)| spool).map(BufReader::new).collect();
    let mut heads = BinaryHeap::new();
    for (index, reader) in readers.iter_mut().enumerate() {
        reader.rewind()?;
        heads.extend(next_time(reader)?.map(|time| Reverse((time, index))));
    }
    let mut line = Vec::new();
    while let Some(Reverse((_, index))) = heads.pop() {
        let (reader, mut length) = (&mut readers[index], [0; 4]);
        reader.read_exact(&mut length)?;
        line.clear();
        reader.take(u32::from_be_bytes(length).into()).read_to_end(&mut line)?;
        out.write_all(&line)?;
        heads.extend(next_time(reader)?.map(|time| Reverse((time, index))));
    }
    out.flush()
}

/// As bytes, which for times of 0 or more sort as the times do.
fn next_time(reader: &mut BufReader<File>) -> io::Result<Option<[u8; 8]>> {
    let mut time = [0; 8];
    if reader.fill_buf()?.is_empty() { Ok(None) } else { reader.read_exact(&mut time).map(|()| Some(time)) }
}
