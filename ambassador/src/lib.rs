#![doc = include_str!("front-page.md")]

mod address;
mod asynchronous;
mod blocking;
mod callbacks;
mod connect;
#[doc(hidden)]
pub mod environment;
mod federate;
mod link;
mod services;

pub use asynchronous::{AsyncConfirmed, AsyncPipelined, AsyncRtiAmbassador};
pub use blocking::{Confirmed, Pipelined, RtiAmbassador};
pub use callbacks::{FederateAmbassador, ImmediateDelivery};
pub use connect::Connector;
pub use federate::{
    AsyncFederate, Event, EventKind, Federate, FederateBuilder, Object, Time, fom_module, read_fom_module,
};
#[doc(no_inline)]
pub use serde_json::{Value, json};
pub use tutti_fom as fom;
pub use tutti_proto::vocabulary::*;
