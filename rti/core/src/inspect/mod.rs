//! What a federation is doing, for people: who holds whom, counts, wiring mistakes and a copy of the traffic.
//!
//! Nothing here changes a reply or a callback, and only [`Rti::pause`] changes when one is given. So a host need not
//! journal the rest.

mod blame;
mod flows;
mod objects;
mod sentence;
mod status;
mod traffic;
mod why;
mod wiring;

use std::time::Duration;

pub use flows::{Flow, Party};
pub use objects::{Attribute, Instance, Page};
pub use sentence::shown;
use serde::{Deserialize, Serialize};
pub use status::{FederateStatus, FederationStatus, Number, Share};
pub use traffic::{Act, Entry};
use tutti_fom::Model;
use tutti_proto::{Call, Exception, Reply, ResignAction, TimeKind};
pub use why::Explanation;

use crate::federation::Federation;
use crate::members::Slot;
use crate::{Outcome, Rti, SessionId, WallTime};

/// What only the host knows of a session.
#[derive(Clone, Debug, Default)]
pub struct Line {
    /// Whether its connection is closed, for now.
    pub is_cut: bool,
    /// Bytes that have left the core for it, and that it has not taken.
    pub unread_bytes: usize,
    /// Since when flow control has stopped its sends, and the receivers that have too much queued.
    pub slowed: Option<(WallTime, Vec<SessionId>)>,
}

/// What an operator can do to a federation's time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Pause {
    /// Grant no more advances.
    Pause,
    /// Grant those that are due, and no more.
    Step,
    /// Go on.
    Resume,
}

/// What a federation keeps for those who watch it. It is no part of a save.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Watch {
    is_paused: bool,
    #[serde(skip)]
    is_tapped: bool,
    #[serde(skip)]
    blame: blame::Ledger,
    #[serde(skip)]
    wiring: wiring::Wiring,
}

/// One federation, as it is at one moment.
#[derive(Clone, Copy)]
pub struct View<'a> {
    federation: &'a Federation,
    now: WallTime,
    line: &'a dyn Fn(SessionId) -> Line,
}

impl<'a> View<'a> {
    /// Its name.
    pub fn name(self) -> &'a str {
        &self.federation.name
    }

    /// How it represents time.
    pub fn time_kind(self) -> TimeKind {
        self.federation.timeline.kind
    }

    /// Its object model.
    pub fn model(self) -> Result<&'a Model, Exception> {
        self.federation.modules.model()
    }

    /// Whether an operator has paused it.
    pub fn is_paused(self) -> bool {
        self.federation.watch.is_paused
    }

    fn line_of(self, slot: Slot) -> Line {
        (self.line)(self.federation.members[slot].link.session)
    }

    fn silence(self, slot: Slot) -> Duration {
        self.now.since(self.federation.members[slot].link.last_call)
    }
}

impl Rti {
    /// Every federation, by name.
    pub fn views<'a>(&'a self, now: WallTime, line: &'a dyn Fn(SessionId) -> Line) -> impl Iterator<Item = View<'a>> {
        self.all_federations().map(move |federation| View { federation, now, line })
    }

    /// Starts or stops [`Event::Traffic`](crate::Event::Traffic) for a federation.
    pub fn tap(&mut self, federation: &str, is_tapped: bool) {
        if let Some(federation) = self.federation_named(federation) {
            federation.watch.is_tapped = is_tapped;
        }
    }

    /// Pauses, steps or resumes a federation's time. This only delays grants, as a slow network might.
    pub fn pause(&mut self, now: WallTime, federation: &str, command: Pause) -> Result<(), Exception> {
        let index = self.find(federation)?;
        self.within(now, index, |federation| {
            federation.watch.blame.caller = None;
            if command == Pause::Step {
                federation.watch.is_paused = false;
                federation.settle();
            }
            federation.watch.is_paused = command != Pause::Resume;
        });
        Ok(())
    }
}

impl Federation {
    /// [`Self::handle_call`], with notes taken.
    #[inline]
    pub fn handle_watched_call(&mut self, slot: Slot, call: &mut Call) -> Outcome<Reply> {
        self.watch.blame.caller = Some(slot);
        let subject = wiring::Subject::of(call);
        let outcome = match self.watch.is_tapped {
            true => self.handle_tapped_call(slot, call),
            false => self.handle_call(slot, call),
        };
        if let Some(subject) = subject.filter(|_| self.out.recipients.is_empty() && outcome.is_ok()) {
            self.note_unheard(slot, subject);
        }
        outcome
    }

    /// Whether an operator holds back the grants. Federates can still start up, until one asks to advance.
    pub fn is_paused(&self) -> bool {
        self.watch.is_paused && self.timeline.slots().any(|slot| self.timeline[slot].is_advancing())
    }

    pub fn note_joined(&mut self, slot: Slot) {
        self.watch.blame.seat(slot);
        if self.watch.is_tapped {
            self.emit(self.joining(slot));
        }
    }

    /// Must come while it still has its declarations.
    pub fn note_leaving(&mut self, slot: Slot, action: ResignAction) {
        self.watch.blame.unseat(slot, &self.members[slot].name);
        self.review_leaver(slot);
        if self.watch.is_tapped {
            self.emit(Entry { detail: Some(format!("{action:?}")), ..self.entry(slot, Act::Resign) });
        }
    }

    /// Notes the grant of an advance that was asked for at `since`.
    #[inline]
    pub fn note_grant(&mut self, slot: Slot, since: WallTime) {
        self.watch.blame.granted(slot, since, self.now);
        if self.watch.is_tapped {
            self.emit(self.granting(slot));
        }
    }
}
