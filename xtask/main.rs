//! Development tasks: `cargo xtask TASK`.

mod console;
mod fuzz;
mod python;

use std::path::Path;
use std::process::{Command, ExitCode};

type Outcome = Result<(), Box<dyn std::error::Error>>;

const USAGE: &str = "usage: cargo xtask TASK

  test                 run every test
  lint                 check formatting, lints, types and documentation
  python               build the Python package into the virtual environment target/venv
  fuzz TARGET SECONDS  run one of the fuzz targets";

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match words.split_first().map(|(task, rest)| (task.as_str(), rest)) {
        Some(("test", [])) => test(),
        Some(("lint", [])) => lint(),
        Some(("python", [])) => python::develop(),
        Some(("fuzz", rest)) => fuzz::run(rest),
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn test() -> Outcome {
    run(cargo().args(["test", "--workspace", "--locked", "--no-fail-fast"]))?;
    python::test()
}

fn lint() -> Outcome {
    run(cargo().args(["fmt", "--all", "--check"]))?;
    run(cargo().args(["fmt", "--manifest-path", "fuzz/Cargo.toml", "--check"]))?;
    run(cargo().args(["clippy", "--workspace", "--all-targets", "--locked", "--", "-D", "warnings"]))?;
    console::lint()?;
    python::lint()
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is within the project")
}

fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// Runs a command from the project's root, and fails unless it succeeds.
fn run(command: &mut Command) -> Outcome {
    let words: Vec<_> =
        [command.get_program()].into_iter().chain(command.get_args()).map(|word| word.display().to_string()).collect();
    let shown = words.join(" ");
    eprintln!("$ {shown}");
    let status = command.current_dir(root()).status().map_err(|error| format!("cannot start `{shown}`: {error}"))?;
    if status.success() { Ok(()) } else { Err(format!("`{shown}` failed ({status})").into()) }
}
