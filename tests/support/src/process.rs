//! Child processes that a test can listen to, and that never outlive it.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

/// Long enough for a loaded machine. Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// A child process whose two outputs are read line by line. Dropping it kills it.
pub struct Process {
    child: Child,
    lines: Receiver<String>,
    heard: String,
}

impl Process {
    /// Starts the command.
    pub fn start(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().expect("the program starts");
        let (sender, lines) = channel();
        forward_lines(child.stdout.take().expect("piped"), sender.clone());
        forward_lines(child.stderr.take().expect("piped"), sender);
        Self { child, lines, heard: String::new() }
    }

    /// The process id.
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Whether it has ended.
    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().expect("the process is ours").is_some()
    }

    /// Waits for the next line that contains `text`.
    pub fn wait_for_line(&mut self, text: &str) -> String {
        let deadline = Instant::now() + PATIENCE;
        loop {
            match self.next_line(deadline) {
                Some(line) if line.contains(text) => return line,
                Some(_) => {}
                None => panic!("the process ended without saying {text:?}:\n{}", self.heard),
            }
        }
    }

    /// Sends a signal by its name, such as `INT` or `STOP`.
    #[cfg(unix)]
    pub fn signal(&self, name: &str) {
        let sent = Command::new("kill").args(["-s", name, &self.id().to_string()]).status();
        assert!(sent.is_ok_and(|status| status.success()), "could not send {name}");
    }

    /// Waits for the process to end, and gives all that it printed.
    pub fn finish(mut self) -> (ExitStatus, String) {
        let deadline = Instant::now() + PATIENCE;
        while self.next_line(deadline).is_some() {}
        (self.child.wait().expect("the process is ours"), std::mem::take(&mut self.heard))
    }

    fn next_line(&mut self, deadline: Instant) -> Option<String> {
        match self.lines.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Ok(line) => {
                self.heard.extend([line.as_str(), "\n"]);
                Some(line)
            }
            Err(RecvTimeoutError::Disconnected) => None,
            Err(RecvTimeoutError::Timeout) => panic!("gave up waiting for the process:\n{}", self.heard),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn forward_lines(output: impl Read + Send + 'static, sender: Sender<String>) {
    std::thread::spawn(move || {
        for line in BufReader::new(output).split(b'\n').map_while(Result::ok) {
            let _ = sender.send(String::from_utf8_lossy(&line).into_owned());
        }
    });
}

/// `rti serve` on free loopback ports.
pub struct Rti {
    /// The server's process.
    pub process: Process,
    /// `HOST:PORT` of its gRPC service.
    pub grpc: String,
    /// `HOST:PORT` of its Federate Protocol service.
    pub fedpro: String,
    /// `HOST:PORT` of its console.
    pub http: String,
}

impl Rti {
    /// Starts `executable serve` with further `arguments`, and waits until it listens.
    pub fn serve(executable: impl AsRef<OsStr>, arguments: &[&str]) -> Self {
        Self::serve_with(Command::new(executable), arguments)
    }

    /// As [`Self::serve`], with a command that runs the executable.
    pub fn serve_with(mut command: Command, arguments: &[&str]) -> Self {
        command.arg("serve").args(arguments);
        for port in ["--grpc", "--fedpro", "--http"].into_iter().filter(|port| !arguments.contains(port)) {
            command.args([port, "127.0.0.1:0"]);
        }
        let mut process = Process::start(&mut command);
        let line = process.wait_for_line("listening");
        let address = |key: &str| {
            let found = line.split_whitespace().find_map(|word| word.strip_prefix(key));
            found.unwrap_or_else(|| panic!("no {key} in {line:?}")).to_owned()
        };
        Self { grpc: address("grpc="), fedpro: address("fedpro="), http: address("http="), process }
    }
}
