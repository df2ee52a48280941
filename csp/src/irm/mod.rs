//! SISO's interoperability reference models, for any package. Nothing here knows of the RTI: a [`Coupler`] takes
//! messages and moments to execute, and yields messages.

mod coupler;
mod drive;
mod gate;
mod message;

pub(crate) use coupler::Coupler;
pub(crate) use drive::Ticks;
pub(crate) use message::{Claim, Message};
