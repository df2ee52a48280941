//! The checks of the web console's page. They need Node.js, which building does not.

use std::process::Command;

use super::{Outcome, run};

const CONSOLE: &str = "rti/server/src/console";

pub fn lint() -> Outcome {
    run(tool("typescript@7.1.2", "tsc").args(["--project", CONSOLE]))?;
    run(tool("prettier@3.10.3", "prettier").args(["--check", "--print-width", "120", CONSOLE]))
}

fn tool(package: &str, program: &str) -> Command {
    let mut command = Command::new(if cfg!(windows) { "npx.cmd" } else { "npx" });
    command.args(["--yes", "--package", package, "--", program]);
    command
}
