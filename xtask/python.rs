//! The Python package's checks, in a virtual environment of their own.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use super::{Outcome, cargo, root, run};

const REQUIREMENTS: &str = "ambassador/python/requirements-dev.txt";

pub fn test() -> Outcome {
    develop()?;
    run(python().args(["-m", "pytest"]))
}

pub fn lint() -> Outcome {
    install_tools()?;
    run(python().args(["-m", "ruff", "format", "--check"]))?;
    run(python().args(["-m", "ruff", "check"]))?;
    run(python().args(["-m", "mypy"]))
}

/// Makes `import tutti_rti` in the environment find the checkout, with a fresh native module.
pub fn develop() -> Outcome {
    install_tools()?;
    // Every target, so that Cargo picks the features that the Rust tests have, and compiles no dependency twice.
    run(cargo().args(["build", "--workspace", "--all-targets", "--locked"]))?;
    let package = root().join("ambassador").join("python");
    let module = package.join("tutti_rti").join(if cfg!(windows) { "_native.pyd" } else { "_native.abi3.so" });
    // Writing over a library would crash any process that has it loaded.
    let _ = fs::remove_file(&module);
    fs::copy(target().join("debug").join(format!("{DLL_PREFIX}tutti_python{DLL_SUFFIX}")), module)?;
    let site = python().args(["-c", "import sysconfig; print(sysconfig.get_path('purelib'))"]).output()?.stdout;
    let link = PathBuf::from(String::from_utf8(site)?.trim()).join("tutti_rti.pth");
    Ok(fs::write(link, package.as_os_str().as_encoded_bytes())?)
}

fn install_tools() -> Outcome {
    let (wanted, installed) = (fs::read(root().join(REQUIREMENTS))?, environment().join("requirements.txt"));
    if fs::read(&installed).is_ok_and(|installed| installed == wanted) {
        return Ok(());
    }
    let system = std::env::var_os("PYTHON").unwrap_or_else(|| if cfg!(windows) { "python" } else { "python3" }.into());
    run(Command::new(system).args(["-m", "venv"]).arg(environment()))?;
    run(python().args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", REQUIREMENTS]))?;
    Ok(fs::write(installed, wanted)?)
}

fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

fn environment() -> PathBuf {
    target().join("venv")
}

fn python() -> Command {
    Command::new(environment().join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" }))
}
