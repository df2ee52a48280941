//! The Rust SDK for HLA federates, over gRPC or the HLA 4 Federate Protocol.

mod address;
mod asynchronous;
mod blocking;
mod callbacks;
mod connect;
mod link;
mod services;

pub use asynchronous::{AsyncConfirmed, AsyncPipelined, AsyncRtiAmbassador};
pub use blocking::{Confirmed, Pipelined, RtiAmbassador};
pub use callbacks::{FederateAmbassador, ImmediateDelivery};
pub use connect::Connector;
pub use tutti_fom as fom;
pub use tutti_proto::vocabulary::*;
