//! Internal to Tutti: what its tests share.

mod process;
mod proxy;

use std::io::Write;
use std::path::{Path, PathBuf};

pub use process::{Process, Rti};
pub use proxy::{Proxy, next_random};

/// The root of the checkout.
pub fn project_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("this crate is in tests/support").to_owned()
}

/// A file or folder under `../shared`. If it is missing the test should return, and has said that it skipped.
pub fn shared(relative: &str) -> Option<PathBuf> {
    let path = project_root().join("../shared").join(relative);
    if !path.exists() {
        skip(&format!("../shared/{relative} is missing"));
    }
    path.exists().then_some(path)
}

/// A program on `PATH`. If it is missing the test should return, and has said that it skipped.
pub fn program(name: &str) -> Option<PathBuf> {
    let file = format!("{name}{}", std::env::consts::EXE_SUFFIX);
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let found = std::env::split_paths(&folders).map(|folder| folder.join(&file)).find(|path| path.is_file());
    if found.is_none() {
        skip(&format!("{name} is not installed"));
    }
    found
}

/// The command that runs an example of the root package, which is built beside the executable `rti`.
pub fn example(rti: &str, name: &str) -> std::process::Command {
    let program = Path::new(rti).with_file_name("examples").join(format!("{name}{}", std::env::consts::EXE_SUFFIX));
    // A whole `cargo test` has built it. One that names a test has not.
    if !program.exists() {
        let built = std::process::Command::new(env!("CARGO")).args(["build", "--example", name]).status();
        assert!(built.is_ok_and(|status| status.success()), "the example {name} does not build");
    }
    std::process::Command::new(program)
}

/// Says that the running test is skipped. In CI that is a failure.
pub fn skip(reason: &str) {
    assert!(std::env::var_os("CI").is_none(), "a test may not be skipped in CI: {reason}");
    // Written directly, since the harness hides what a passing test prints.
    let test = std::thread::current().name().unwrap_or("a test").to_owned();
    let _ = writeln!(std::io::stderr(), "skipped {test}: {reason}");
}

/// The compared rows of a trace, in a fixed order.
pub fn trace_rows(trace: &Path) -> Vec<(u64, String)> {
    let text = std::fs::read_to_string(trace).expect("there is a trace");
    let cells = text.lines().skip(1).map(|line| line.split(',').take(5).collect::<Vec<_>>());
    let compared = cells.filter(|cells| ["start", "end", "exit"].contains(&cells[3]));
    let mut rows: Vec<_> =
        compared.map(|cells| (cells[0].parse::<f64>().expect("a time").to_bits(), cells[1..].join(","))).collect();
    rows.sort();
    rows
}
