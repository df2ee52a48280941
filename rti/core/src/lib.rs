//! Internal to Tutti: every HLA rule, with no I/O.
#![allow(missing_docs, unused)]

mod host;
mod limits;

use bytes::Bytes;
pub use host::{Awaited, Event, Holder, Peer, SessionId, Wait, WallTime};
pub use limits::Limits;
use tutti_proto::{Call, Exception, ExceptionKind, Reply, SharedCallback, TimeKind};

#[derive(Debug, Default)]
pub struct Parsed(());

impl Parsed {
    /// Whether this call has modules to parse.
    pub fn is_needed(call: &Call) -> bool {
        false
    }
    pub fn of(call: &Call, limits: &Limits) -> Self {
        Self(())
    }
}

#[derive(Debug, serde::Serialize, serde::Deserialize)]
pub struct Rti {
    limits: Limits,
}

fn unbuilt() -> Exception {
    ExceptionKind::RTIinternalError.because("this service is not built yet")
}

impl Rti {
    pub fn new(limits: Limits) -> Self {
        Self { limits }
    }
    pub fn limits(&self) -> &Limits {
        &self.limits
    }
    pub fn open(&mut self, session: SessionId, peer: Peer) {}
    pub fn handle_call(&mut self, now: WallTime, session: SessionId, call: Call) -> Result<Reply, Exception> {
        Err(unbuilt())
    }
    pub fn handle_parsed_call(
        &mut self,
        now: WallTime,
        session: SessionId,
        call: Call,
        parsed: Parsed,
    ) -> Result<Reply, Exception> {
        Err(unbuilt())
    }
    pub fn handle_lost(&mut self, now: WallTime, session: SessionId, reason: &str) {}
    pub fn poll_callback(&mut self) -> Option<(SessionId, SharedCallback)> {
        None
    }
    pub fn poll_event(&mut self) -> Option<Event> {
        None
    }
    pub fn poll_timeout(&self) -> Option<WallTime> {
        None
    }
    pub fn handle_timeout(&mut self, now: WallTime) {}
    /// `Float` if it has not joined.
    pub fn time_kind(&self, session: SessionId) -> TimeKind {
        TimeKind::Float
    }
    pub fn is_evolved(&self, session: SessionId) -> bool {
        false
    }
    pub fn names(&self, session: SessionId) -> Option<(&str, &str)> {
        None
    }
    pub fn offer_save(&mut self, federation: &str, label: &str, bytes: Bytes) {}
    pub fn queued_bytes(&self, session: SessionId) -> usize {
        0
    }
    pub fn last_recipients(&self) -> &[SessionId] {
        &[]
    }
    pub fn is_held_by(&self, waiter: SessionId, other: SessionId) -> bool {
        false
    }
    pub fn waits(&self) -> Vec<Wait> {
        Vec::new()
    }
    pub fn expel(&mut self, now: WallTime, federation: &str, federate: &str) -> Result<(), Exception> {
        Err(unbuilt())
    }
    /// Forgets a federation without running any of its rules. Its members get `connectionLost`.
    pub fn drop_federation(&mut self, federation: &str, reason: &str) {}
}
