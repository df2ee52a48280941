//! What each federate may rely on, kept as plainly as possible, and the naive bound.

use std::collections::{BTreeMap, BTreeSet};

use tutti_proto::{AttributeHandle, MessageRetractionHandle, ObjectInstanceHandle, RegionHandle};

/// A time in steps, and a microstep.
pub type At = (i64, u32);
pub const LAST: u32 = u32::MAX;
pub const NEVER: At = (i64::MAX, LAST);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Time,
    TimeAvailable,
    Message,
    MessageAvailable,
    Flush,
    Tag,
    Window,
    Regulation,
    Constraint,
}

impl Kind {
    /// The earliest stamp left open by a grant at `at`.
    pub fn open(self, at: At) -> At {
        match self {
            Self::Time | Self::Message => (at.0, LAST),
            Self::Tag | Self::Window => (at.0, at.1.saturating_add(1)),
            _ => at,
        }
    }

    pub fn is_conditional(self) -> bool {
        matches!(self, Self::Message | Self::MessageAvailable | Self::Tag | Self::Window)
    }
}

/// A message that a federate has yet to get.
#[derive(Clone, Debug)]
pub struct Owed {
    pub at: At,
    pub sender: usize,
    pub is_ordered: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Agent {
    pub now: At,
    pub open: At,
    /// Nothing in timestamp order may come below it.
    pub floor: At,
    /// Whether a window with no bound has ever let it go ahead of a later regulator.
    pub was_unbounded: bool,
    pub lookahead: Option<i64>,
    pub promise: At,
    pub is_constrained: bool,
    pub request: Option<(Kind, At)>,
    pub upstream: Option<BTreeSet<usize>>,
    /// By the number of the message.
    pub owed: BTreeMap<u64, Owed>,
    /// What has been delivered in timestamp order since the last grant.
    pub batch: Vec<(At, usize, u64)>,
    pub retractable: Vec<(MessageRetractionHandle, u64, At)>,
    pub known: BTreeSet<ObjectInstanceHandle>,
    pub owned: BTreeSet<(ObjectInstanceHandle, AttributeHandle)>,
    /// The region that it sends in, and the one that it listens in, each with its range.
    pub regions: [(RegionHandle, (u32, u32)); 2],
}

impl Agent {
    pub fn hears(&self, sender: usize) -> bool {
        self.upstream.as_ref().is_none_or(|upstream| upstream.contains(&sender))
    }

    pub fn earliest(&self) -> At {
        self.owed.values().filter(|owed| owed.is_ordered).map(|owed| owed.at).min().unwrap_or(NEVER)
    }

    /// The earliest that it may send when `open` is its earliest open stamp.
    pub fn after(&self, open: At) -> At {
        match self.lookahead {
            Some(lookahead) if open != NEVER => self.promise.max(open).max((open.0 + lookahead, 0)),
            _ => NEVER,
        }
    }

    pub fn sendable(&self) -> At {
        self.after(self.request.map_or(self.open, |(kind, limit)| kind.open(limit)))
    }

    pub fn stand_at(&mut self, at: At, kind: Kind) {
        self.now = self.now.max(at);
        self.open = self.open.max(kind.open(at));
        if self.lookahead.is_some() {
            self.promise = self.after(self.open);
        }
    }

    pub fn can_be_woken(&self) -> bool {
        self.is_constrained && self.request.is_some_and(|(kind, _)| kind.is_conditional())
    }

    /// Where its request would be granted if a message were still to come at `incoming`.
    pub fn target(&self, incoming: At) -> Option<(Kind, At)> {
        self.request.map(|(kind, limit)| {
            (kind, if self.can_be_woken() { limit.min(self.earliest().min(incoming).max(self.now)) } else { limit })
        })
    }

    pub fn needed(&self) -> Option<At> {
        self.target(NEVER).map(|(kind, target)| match kind {
            Kind::Constraint => self.open,
            _ if !self.is_constrained => (0, 0),
            Kind::Time | Kind::Message | Kind::Tag | Kind::Window => kind.open(target),
            _ => (target.0, 0),
        })
    }
}

pub type Agents = BTreeMap<usize, Agent>;

/// The earliest stamp that may still come to `hearer`, found by lowering every federate's estimate until none changes.
///
/// If `by_upstream`, federates hear only whom they have declared. A `silent` federate sends nothing.
pub fn naive_bound(agents: &Agents, hearer: usize, by_upstream: bool, silent: Option<usize>) -> At {
    let mut sends: BTreeMap<usize, At> = agents.keys().map(|index| (*index, NEVER)).collect();
    let incoming = |sends: &BTreeMap<usize, At>, hearer: usize| {
        let heard =
            sends.iter().filter(|(sender, _)| **sender != hearer && (!by_upstream || agents[&hearer].hears(**sender)));
        heard.map(|(_, at)| *at).min().unwrap_or(NEVER)
    };
    loop {
        let before = sends.clone();
        for (index, agent) in agents.iter().filter(|(index, _)| Some(**index) != silent) {
            let target = agent.target(incoming(&before, *index));
            sends.insert(*index, agent.after(target.map_or(agent.open, |(kind, at)| kind.open(at))));
        }
        if sends == before {
            return incoming(&sends, hearer);
        }
    }
}
