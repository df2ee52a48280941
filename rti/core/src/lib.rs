//! Internal to Tutti: every HLA rule, with no I/O.
//!
//! [`Rti`] is a value. Its host feeds it calls and clock readings, and drains its callbacks and events. It has no sockets,
//! threads, clock or hash-order iteration, so the same inputs always give the same outputs.
//!
//! ```
//! use tutti_core::{Limits, Peer, Rti, SessionId, WallTime};
//! use tutti_proto::{Call, Callback};
//!
//! let (mut rti, session, now) = (Rti::new(Limits::default()), SessionId(0), WallTime(0));
//! rti.open(session, Peer::default());
//! rti.handle_call(now, session, Call::Connect { credentials: None, rti_configuration: None })?;
//! rti.handle_call(now, session, Call::ListFederationExecutions {})?;
//! let (receiver, callback) = rti.poll_callback().unwrap();
//! assert_eq!((receiver, &*callback), (session, &Callback::ReportFederationExecutions { report: Vec::new() }));
//! # Ok::<(), tutti_proto::Exception>(())
//! ```
//!
//! `rti` keeps sessions and federations, and `dispatch` applies the guards of a call's row and finds its method. Each
//! service group adds its methods to `Federation` in a module of its own.

mod catalog;
mod declarations;
mod dispatch;
mod federation;
mod host;
pub mod inspect;
mod limits;
mod members;
mod messages;
mod modules;
mod mom;
mod objects;
mod ownership;
mod regions;
mod rti;
mod save;
mod support;
mod switches;
mod synchronization;
mod time;
mod waits;

pub use host::{Awaited, Event, Holder, Peer, SessionId, Wait, WallTime};
pub use limits::Limits;
pub use modules::Parsed;
pub use rti::Rti;

type Outcome<T = ()> = Result<T, tutti_proto::Exception>;
