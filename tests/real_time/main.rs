//! Frames, pacing, live input and shop-floor control.

mod control;
mod frames;
mod orders;
mod pace;

use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;
use tutti_testkit::{Process, program, project_root};

const RTI: &str = env!("CARGO_BIN_EXE_rti");

/// A folder with a federation.toml, in which `rti run` is run.
struct Site(TempDir);

/// How a run ended.
struct Ran {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Ran {
    #[track_caller]
    fn scenario(&self) -> Value {
        let summary: Value = serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{}", self.stderr));
        summary["scenarios"][0].clone()
    }
}

impl Site {
    fn new(files: &[(&str, &str)]) -> Self {
        let site = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| site.write(name, text));
        site
    }

    fn shop_floor() -> Self {
        let site = Self::new(&[]);
        for name in ["federation.toml", "machining.toml", "assembly.toml", "orders.db"] {
            site.write(name, std::fs::read(project_root().join("examples/shop-floor").join(name)).unwrap());
        }
        site
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(RTI);
        command.args(["run", "federation.toml"]).args(arguments.split_whitespace()).current_dir(&self.0);
        command
    }

    fn try_run(&self, arguments: &str) -> Ran {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { code: output.status.code(), stdout, stderr }
    }

    #[track_caller]
    fn run(&self, arguments: &str) -> Ran {
        let ran = self.try_run(arguments);
        assert_eq!(ran.code, Some(0), "{arguments}: {}", ran.stderr);
        ran
    }

    #[track_caller]
    fn trace(&self, arguments: &str) -> String {
        self.run(&format!("--trace trace.csv {arguments}"));
        self.read("trace.csv")
    }

    #[track_caller]
    fn refuses(&self, arguments: &str, expected: &[&str]) {
        let Ran { code, stderr, .. } = self.try_run(arguments);
        assert!(code == Some(1) && expected.iter().all(|text| stderr.contains(text)), "{expected:?} {code:?} {stderr}");
    }

    fn database(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self.path("orders.db")).unwrap()
    }
}

fn fixture(name: &str) -> PathBuf {
    project_root().join("tests/real_time/fixtures/v1").join(name)
}

/// A mosquitto on a loopback port, which keeps nothing over a restart.
struct Mosquitto {
    program: PathBuf,
    folder: TempDir,
    port: u16,
    process: Option<Process>,
}

impl Mosquitto {
    fn start() -> Option<Self> {
        // Debian puts it where only root's PATH leads.
        let program = Some(Path::new("/usr/sbin/mosquitto"))
            .filter(|it| it.exists())
            .map(Into::into)
            .or_else(|| program("mosquitto"))?;
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let mut broker = Self { program, folder: tempfile::tempdir().unwrap(), port, process: None };
        broker.resume();
        Some(broker)
    }

    fn kill(&mut self) {
        self.process = None;
    }

    fn resume(&mut self) {
        let file = self.folder.path().join("mosquitto.conf");
        std::fs::write(
            &file,
            format!("listener {} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n", self.port),
        )
        .unwrap();
        self.process.insert(Process::start(Command::new(&self.program).arg("-c").arg(file))).wait_for_line("running");
    }

    fn option(&self) -> String {
        format!("--set broker=127.0.0.1:{}", self.port)
    }
}
