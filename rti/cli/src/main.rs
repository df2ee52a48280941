//! The `rti` executable.

fn main() -> std::process::ExitCode {
    tutti_cli::run(std::env::args_os()).into()
}
