//! What passes between the core and the program that hosts it, besides calls and callbacks.

use std::time::Duration;

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use tutti_proto::{LogicalTime, LogicalTimeInterval};

/// A connection, as the host numbers it. Numbers should be small and dense, and may be used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SessionId(pub u32);

/// A reading of the host's clock, in microseconds from any start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct WallTime(pub u64);

impl WallTime {
    /// How long after `earlier` this is, or zero if it is not.
    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_micros(self.0.saturating_sub(earlier.0))
    }
}

/// Who is at the other end of a session.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Peer {
    /// What the MOM reports as `HLAfederateHost`.
    pub host: String,
    /// Whether it may make the calls that are Tutti's own.
    pub extensions: bool,
}

/// Something for the host to log or to store.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the fields are names and labels")]
pub enum Event {
    /// A federation execution was created.
    Created { federation: String },
    /// A federation execution was destroyed, or dropped.
    Destroyed { federation: String },
    /// A federate joined.
    Joined { federation: String, federate: String, federate_type: String },
    /// A federate resigned. There is a reason if it did not do so itself.
    Resigned { federation: String, federate: String, reason: Option<String> },
    /// Everyone has achieved a synchronization point.
    Synchronized { federation: String, label: String },
    /// A save is complete. The host may store `bytes`, and give them to [`Rti::offer_save`](crate::Rti::offer_save).
    Saved { federation: String, label: String, bytes: Bytes },
    /// A save failed.
    NotSaved { federation: String, label: String, reason: String },
    /// A restore is complete.
    Restored { federation: String, label: String },
    /// A restore was refused, or failed.
    NotRestored { federation: String, label: String, reason: String },
    /// One line for the file of a federate whose service reports go to a file.
    ServiceReport { federation: String, federate: String, line: String },
    /// A mistake of wiring, which this session's federate should hear of.
    Miswired { session: SessionId, federation: String, federate: String, warning: String },
    /// Something that a federate of a [tapped](crate::Rti::tap) federation did.
    Traffic { federation: String, entry: Box<crate::inspect::Entry> },
}

/// One thing that a federate waits for.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Wait {
    /// Its federation.
    pub federation: String,
    /// Its name.
    pub federate: String,
    /// What it waits for.
    pub waiting_for: Awaited,
    /// When it began to wait.
    pub since: WallTime,
    /// Those that hold it directly. They may be waiting themselves.
    ///
    /// Nobody does only if it waits for a regulator to appear, as the non-regulated grant switch can demand.
    pub held_by: Vec<Holder>,
}

/// What a federate can wait for.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub enum Awaited {
    /// A grant, which will be at this time unless a message comes first.
    Time(LogicalTime),
    /// The synchronization point with this label.
    Synchronization(String),
    /// The save with this label.
    Save(String),
    /// The restore with this label.
    Restore(String),
    /// Attributes of the object instance with this name.
    Ownership(String),
}

/// A federate that another waits for.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Holder {
    /// Its name.
    pub federate: String,
    /// Its logical time.
    pub time: LogicalTime,
    /// Its lookahead, if it regulates.
    pub lookahead: Option<LogicalTimeInterval>,
    /// When it last made a call that succeeded.
    pub last_call: WallTime,
}
