//! Internal to Tutti: `tutti_rti._native`, which gives the Python package the Rust SDK, the RTI and the command line.
//!
//! The package's public classes and their documentation are in Python. `_native.pyi` describes this module.

mod convert;
mod entity;
mod failure;
mod federate;
mod frames;
mod host;
mod member;
mod package;
mod server;
mod standard;
mod values;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `rti` command, and gives its exit status. `program` is the command that starts it again.
#[pyfunction]
fn run_command(py: Python<'_>, program: Vec<OsString>, words: Vec<OsString>) -> u8 {
    py.detach(|| tutti_cli::run_hosted(program, words))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::federate::{Event, Federate, Object};
    #[pymodule_export]
    use super::frames::{Exchange, Hole, Issue, LiveInput, Pacer, Title};
    #[pymodule_export]
    use super::member::{Exit, Inlet, Member, Resource, SharedEvent, Variable};
    #[pymodule_export]
    use super::run_command;
    #[pymodule_export]
    use super::server::Server;
    #[pymodule_export]
    use super::standard::{Ambassador, Connector, describe_tables, fom_module, read_fom_module};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
