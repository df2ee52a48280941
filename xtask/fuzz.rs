//! `cargo xtask fuzz TARGET SECONDS [LIBFUZZER_ARGUMENT...]`: runs a target of `fuzz/` on the stable compiler.

use std::error::Error;
use std::path::Path;
use std::process::Command;

/// The instrumentation by which libFuzzer sees what an input reached.
const COVERAGE: &str = "--cfg fuzzing -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=4 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
    -Cllvm-args=-sanitizer-coverage-trace-compares";

/// Inputs that reach new code are kept in `target/fuzz/corpus/TARGET`, and those that fail in `target/fuzz`.
pub fn run(arguments: &[String]) -> Result<(), Box<dyn Error>> {
    let [target, seconds, more @ ..] = arguments else {
        return Err("usage: cargo xtask fuzz TARGET SECONDS, with a target of fuzz/Cargo.toml".into());
    };
    let seconds: u32 = seconds.parse().map_err(|_| format!("`{seconds}` is not a number of seconds"))?;
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().ok_or("xtask has no parent folder")?;
    let corpus = root.join("target/fuzz/corpus").join(target);
    std::fs::create_dir_all(&corpus)?;
    let seeds = std::fs::read_to_string(root.join("fuzz/seeds.txt"))?;

    let status = Command::new("cargo")
        .current_dir(root)
        .env("RUSTFLAGS", COVERAGE)
        // Naming the platform keeps the flags from build scripts, which are not linked with libFuzzer.
        .args(["run", "--release", "--target", "host-tuple", "--target-dir", "target/fuzz"])
        .args(["--manifest-path", "fuzz/Cargo.toml", "--example", target, "--"])
        .args([&format!("-max_total_time={seconds}"), "-timeout=10", "-artifact_prefix=target/fuzz/"])
        .arg(corpus)
        .args(seeds.lines().filter_map(|line| line.strip_prefix(target.as_str())?.strip_prefix(' ')))
        .args(more)
        .status()?;
    if status.success() { Ok(()) } else { Err(format!("the fuzz target {target} failed").into()) }
}
