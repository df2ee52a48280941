//! The file in which live input is kept: JSON Lines, with a header and then a line for each input.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

const FORMAT: &str = "tutti-live-input";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Header<A> {
    format: String,
    version: u32,
    about: A,
}

/// One input, and the simulated time at which it entered.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub time: f64,
    pub source: String,
    pub input: serde_json::Value,
}

/// A recording that is being written. Each line is written at once, so a run that is killed leaves all that entered it.
pub(crate) struct Recording {
    path: PathBuf,
    file: File,
}

impl Recording {
    /// A live session cannot be made again, so a file that holds one is never replaced.
    pub fn create(path: &Path, about: &impl Serialize) -> Result<Self> {
        let file = File::create_new(path).map_err(|cause| Error::writing(path, cause))?;
        let recording = Self { path: path.to_owned(), file };
        recording.write(&Header { format: FORMAT.to_owned(), version: VERSION, about })?;
        Ok(recording)
    }

    pub fn add(&self, time: f64, source: &str, input: impl Serialize) -> Result<()> {
        let input = serde_json::to_value(input).map_err(Error::package)?;
        self.write(&Entry { time, source: source.to_owned(), input })
    }

    fn write(&self, line: &impl Serialize) -> Result<()> {
        let mut bytes = serde_json::to_vec(line).map_err(Error::package)?;
        bytes.push(b'\n');
        (&self.file).write_all(&bytes).map_err(|cause| Error::writing(&self.path, cause))
    }

    /// What the header says about the run, and the entries in the order of their times.
    pub fn read<A: DeserializeOwned>(path: &Path) -> Result<(A, Vec<Entry>)> {
        let bytes =
            std::fs::read(path).map_err(|why| Error::Input(format!("cannot read {}: {why}", path.display())))?;
        let fault = |line: usize, why: String| Error::Input(format!("{}:{line}: {why}", path.display()));
        let mut lines = bytes.split_inclusive(|&byte| byte == b'\n').zip(1..);
        let first = lines.next().map_or(&[][..], |(line, _)| line);
        match serde_json::from_slice::<Header<IgnoredAny>>(first).ok().filter(|header| header.format == FORMAT) {
            None => return Err(fault(1, "this is not a recording of live input".to_owned())),
            Some(Header { version, .. }) if version > VERSION => {
                return Err(fault(
                    1,
                    format!("this recording has version {version}, and this release reads up to {VERSION}"),
                ));
            }
            Some(_) => {}
        }
        let header = serde_json::from_slice::<Header<A>>(first);
        let about = header.map_err(|why| fault(1, format!("this recording is of another kind of run: {why}")))?.about;
        let mut entries = Vec::new();
        for (line, number) in lines.filter(|(line, _)| !line.trim_ascii().is_empty()) {
            match serde_json::from_slice::<Entry>(line) {
                Ok(entry) if entry.time >= 0.0 => entries.push(entry),
                Ok(entry) => return Err(fault(number, format!("no input can enter at {}", entry.time))),
                // The run was killed in the middle of this line, before its input had any effect.
                Err(why) if why.is_eof() && !line.ends_with(b"\n") => {}
                Err(why) => return Err(fault(number, format!("this is not an input: {why}"))),
            }
        }
        entries.sort_by(|a, b| a.time.total_cmp(&b.time));
        Ok((about, entries))
    }
}
