//! One federate's place in time.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use tutti_proto::TimeKind;

use super::stamp::{Stamp, Ticks, difference};
use crate::WallTime;
use crate::members::Slot;

/// How a grant leaves the time that it grants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Closing {
    /// More may come and go at that very stamp.
    Nothing,
    Microstep,
    Time,
}

impl Closing {
    pub const ALL: [Self; 3] = [Self::Nothing, Self::Microstep, Self::Time];

    /// The earliest stamp that is still open after a grant at `stamp`. It is never below `stamp`.
    pub fn open_after(self, stamp: Stamp) -> Stamp {
        match self {
            Self::Nothing => stamp,
            Self::Microstep => stamp.closed(),
            Self::Time => Stamp::end_of(stamp.time),
        }
    }
}

/// What a federate can wait for in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Ask {
    Regulation,
    Constraint,
    Time,
    TimeAvailable,
    Message,
    MessageAvailable,
    Flush,
    Tag,
    Window,
}

impl Ask {
    pub fn closing(self) -> Closing {
        match self {
            Self::Time | Self::Message => Closing::Time,
            Self::Tag | Self::Window => Closing::Microstep,
            _ => Closing::Nothing,
        }
    }

    /// Whether a message can bring the grant forward.
    pub fn is_conditional(self) -> bool {
        matches!(self, Self::Message | Self::MessageAvailable | Self::Tag | Self::Window)
    }

    pub fn is_advance(self) -> bool {
        !matches!(self, Self::Regulation | Self::Constraint)
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Request {
    pub ask: Ask,
    /// What the federate named.
    pub asked: Stamp,
    /// The latest that it can be granted. Only a flush or a timed save puts this below `asked`.
    pub limit: Stamp,
    pub since: WallTime,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Regulation {
    pub lookahead: Ticks,
    /// It will send nothing below this, whatever it receives. It never decreases.
    pub promise: Stamp,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Clock {
    /// Where it was last granted.
    pub now: Stamp,
    /// The earliest stamp that its grants have left open.
    pub open: Stamp,
    /// It has been told that nothing in timestamp order will come below this.
    pub floor: Stamp,
    pub regulation: Option<Regulation>,
    pub is_constrained: bool,
    pub request: Option<Request>,
    /// The stamp of the first message in its timestamp-order queue.
    pub earliest: Option<Stamp>,
    /// Whom it hears in timestamp order, if not everyone.
    pub upstream: Option<BTreeSet<Slot>>,
    /// Waiters to look at again when this clock changes.
    pub(super) watchers: Vec<Slot>,
    /// Its entry among the timeline's reactors.
    pub(super) listed: Option<(Closing, Ticks)>,
}

impl Clock {
    pub fn ask(&self) -> Option<Ask> {
        self.request.map(|request| request.ask)
    }

    pub fn is_advancing(&self) -> bool {
        self.ask().is_some_and(Ask::is_advance)
    }

    /// Whether the federate has been told that it regulates. Its promise holds others from the request on.
    pub fn is_regulating(&self) -> bool {
        self.regulation.is_some() && self.ask() != Some(Ask::Regulation)
    }

    pub fn hears(&self, sender: Slot) -> bool {
        self.upstream.as_ref().is_none_or(|upstream| upstream.contains(&sender))
    }

    /// Where the pending request would be granted if nothing more came.
    pub fn target(&self) -> Option<Stamp> {
        let request = self.request?;
        let earliest = self.earliest.filter(|_| request.ask.is_conditional());
        // An Available grant can leave it at a later microstep than a message that is still to come.
        Some(earliest.map_or(request.limit, |earliest| earliest.max(self.now).min(request.limit)))
    }

    /// The bound at which the pending request can be granted. It is never above this federate's own `outlook`.
    pub fn needed(&self) -> Option<Stamp> {
        let (ask, target) = (self.ask()?, self.target()?);
        Some(match ask.closing() {
            _ if ask == Ask::Constraint => self.open,
            _ if !self.is_constrained => Stamp::ZERO,
            Closing::Nothing => Stamp::start_of(target.time),
            closing => closing.open_after(target),
        })
    }

    /// The earliest stamp that it may send if nothing more comes to it.
    pub fn outlook(&self, kind: TimeKind) -> Option<Stamp> {
        let promise = self.regulation?.promise;
        Some(self.target().map_or(promise, |target| self.reaction(target, kind)))
    }

    /// The earliest stamp that it may send once its pending request is granted at `stamp`.
    pub fn reaction(&self, stamp: Stamp, kind: TimeKind) -> Stamp {
        let Some(regulation) = self.regulation else { return Stamp::NEVER };
        let open = self.ask().map_or(stamp, |ask| ask.closing().open_after(stamp.max(self.now)));
        regulation.promise.max(open.after(regulation.lookahead, kind))
    }

    /// Whether it waits in such a way that a message to it could bring its own messages forward.
    pub fn reacts(&self) -> bool {
        self.regulation.is_some() && self.is_constrained && self.ask().is_some_and(Ask::is_conditional)
    }

    /// The earliest stamp that it may send at this moment.
    pub fn sendable(&self, kind: TimeKind) -> Option<Stamp> {
        let promise = self.regulation.filter(|_| self.is_regulating())?.promise;
        Some(self.request.map_or(promise, |request| self.reaction(request.limit, kind)))
    }

    /// The lookahead in force, which stays above a lowered one until time has caught up with the promise.
    pub fn actual_lookahead(&self, kind: TimeKind) -> Option<Ticks> {
        let Regulation { lookahead, promise } = self.regulation.filter(|_| self.is_regulating())?;
        let from = self.request.map_or(self.now, |request| request.limit.max(self.now));
        let is_lowering = promise.time > from.after(lookahead, kind).time;
        Some(if is_lowering { difference(promise.time, from.time, kind) } else { lookahead })
    }

    /// Moves to `stamp`, and promises what follows from standing there.
    pub fn stand_at(&mut self, stamp: Stamp, closing: Closing, kind: TimeKind) {
        let open = closing.open_after(stamp);
        self.now = self.now.max(if closing == Closing::Time { open } else { stamp });
        self.open = self.open.max(open);
        if let Some(regulation) = &mut self.regulation {
            regulation.promise = regulation.promise.max(self.open.after(regulation.lookahead, kind));
        }
    }
}
