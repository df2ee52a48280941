//! The Tutti RTI as a library: what `rti serve` runs, for a test or a program that wants one of its own.
//!
//! Start with [`Server`].

mod access;
#[doc(hidden)]
pub mod admin;
mod console;
mod error;
#[doc(hidden)]
pub mod fuzzing;
mod hub;
mod machine;
mod net;
mod server;
mod settings;
mod store;

pub use access::{Grant, Right};
pub use error::Error;
#[doc(hidden)]
pub use net::raise_open_files_limit;
pub use server::Server;
pub use settings::{Builder, Limits};
pub use tutti_core::Limits as FederationLimits;
