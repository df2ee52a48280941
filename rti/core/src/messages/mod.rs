//! Messages: updates, interactions and deletions, from the sender's call to each receiver's callback.
//!
//! `updates` and `interactions` decide who gets what. `post` decides in which order, `delivery` when, and `retraction`
//! takes a message back.

mod carriage;
mod delivery;
mod inbox;
mod interactions;
mod post;
mod queue;
mod retraction;
mod updates;

pub(crate) use inbox::Inbox;
pub(crate) use interactions::Interaction;
pub(crate) use post::{Sending, Stamping};
pub(crate) use retraction::Ledger;
