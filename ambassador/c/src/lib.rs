//! Tutti's C library: the package interface and the `Federate` level. `include/tutti.h` is generated from this crate.
//!
//! Every function trusts its caller to pass pointers that are null or valid, and checks all else.

#![allow(unsafe_code, unsafe_op_in_unsafe_fn, clippy::missing_safety_doc, reason = "all share the contract above")]
#![allow(non_camel_case_types, clippy::upper_case_acronyms, reason = "the names are C's")]

// The header has the modules in this order.
mod arguments;
mod status;
mod values;

mod member;
mod package;
mod ports;

mod entity;

mod acts;
mod federate;

use std::ffi::c_char;

/// The library's version, such as "1.2.0".
#[unsafe(no_mangle)]
pub extern "C" fn tutti_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
