//! Passes on what a federate's process prints, each line after its name.

use std::io::{BufRead, BufReader, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;

/// A longer line is passed on in pieces.
const LINE_BYTES_MAX: u64 = 64 * 1024;

/// One stream of one process. All go to standard error, as standard output is for the run's results.
pub(super) struct Relay {
    thread: JoinHandle<()>,
    is_muted: Arc<AtomicBool>,
}

impl Relay {
    pub fn start(name: &str, stream: impl Read + Send + 'static) -> Self {
        let is_muted = Arc::new(AtomicBool::new(false));
        let (mut line, muted) = (format!("[{name}] ").into_bytes(), Arc::clone(&is_muted));
        let thread = std::thread::spawn(move || {
            let (mut stream, prefix) = (BufReader::new(stream), line.len());
            while stream.by_ref().take(LINE_BYTES_MAX).read_until(b'\n', &mut line).is_ok_and(|read| read > 0) {
                if !line.ends_with(b"\n") {
                    line.push(b'\n');
                }
                if !muted.load(Ordering::Relaxed) {
                    // A Windows console takes only UTF-8. Reading goes on whatever happens, or the process would block.
                    let _ = std::io::stderr().write_all(String::from_utf8_lossy(&line).as_bytes());
                }
                line.truncate(prefix);
            }
        });
        Self { thread, is_muted }
    }

    pub fn mute(&self) {
        self.is_muted.store(true, Ordering::Relaxed);
    }

    pub fn is_finished(&self) -> bool {
        self.thread.is_finished()
    }
}
