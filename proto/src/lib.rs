//! Internal to Tutti: the vocabulary of HLA calls and callbacks, and its wire form.
//!
//! Federates should use `tutti-ambassador`, which re-exports what is meant for them.
//!
//! `services.rs` and `callbacks.rs` are the two tables. The [`Call`] and [`Callback`] enums, their codecs, the SDK's
//! methods and the `.proto` files of the calls and callbacks all follow from them.

mod call;
mod callback;
mod callbacks;
mod collections;
mod credentials;
mod enums;
mod exception;
pub mod fedpro;
pub mod grpc;
mod handle;
mod records;
mod reply;
mod services;
mod table;
mod time;
pub mod wire;

pub use call::{Argument, Call, SERVICES};
pub use callback::{CALLBACKS, SharedCallback};
pub use reply::{Reply, decode_response, encode_response};
pub use table::{FIRST_EXTENSION, Form, Guard, Pace, Service};
pub use vocabulary::*;

/// The types that appear in calls and callbacks. The tables name them unqualified, and the SDK re-exports them.
pub mod vocabulary {
    pub use bytes::Bytes;

    pub use crate::callback::Callback;
    pub use crate::collections::*;
    pub use crate::enums::*;
    pub use crate::exception::{Exception, ExceptionKind};
    pub use crate::handle::*;
    pub use crate::records::*;
    pub use crate::time::*;

    /// The name of the federate that holds a run to the wall clock. A wait for it alone is no stall.
    #[doc(hidden)]
    pub const PACER: &str = "tutti-pacer";
}
