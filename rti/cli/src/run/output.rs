//! Passes on what a federate's process prints, each line after its name.

use std::io::{BufRead, BufReader, Read, Write};
use std::thread::JoinHandle;

/// A longer line is passed on in pieces, and no more than this is held back.
const BYTES_MAX: usize = 64 * 1024;

/// How a federate is told that its run has failed elsewhere.
const STOPPED: &str = "the run was stopped: ";

/// Everything goes to standard error, as standard output is for the run's results.
pub(super) fn relay(name: &str, stream: impl Read + Send + 'static, is_errors: bool) -> JoinHandle<()> {
    let prefix = format!("[{name}] ");
    std::thread::spawn(move || {
        let mut stream = BufReader::new(stream);
        // Reading goes on whatever happens, or the process would block.
        pass_on(&prefix, &mut stream, is_errors, |text| drop(std::io::stderr().write_all(text.as_bytes())));
        let _ = std::io::copy(&mut stream, &mut std::io::sink());
    })
}

/// Errors end where a federate begins to repeat why the run ended: each would, and `rti run` says it once.
fn pass_on(prefix: &str, stream: &mut impl BufRead, is_errors: bool, mut write: impl FnMut(&str)) {
    let (mut bytes, mut held) = (Vec::new(), String::new());
    while stream.take(BYTES_MAX as u64).read_until(b'\n', &mut bytes).is_ok_and(|read| read > 0) {
        // A Windows console takes only UTF-8.
        let line = String::from_utf8_lossy(&bytes);
        let line = line.trim_end_matches(['\r', '\n']);
        if is_errors && (line.contains(STOPPED) || line == "KeyboardInterrupt") {
            return;
        }
        // Only the last line of a Python traceback tells what it is of.
        let is_unfinished = line == "Traceback (most recent call last):" || (!held.is_empty() && line.starts_with(' '));
        held.extend([prefix, line, "\n"]);
        if !(is_errors && is_unfinished) || held.len() > BYTES_MAX {
            write(&std::mem::take(&mut held));
        }
        bytes.clear();
    }
    write(&held);
}
