//! What federates tell each other.

use std::sync::Arc;

use crate::plan::Channel;
use crate::{Entity, Value};

/// Who acts, as other federates know it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Claim {
    pub priority: i64,
    pub element: Arc<str>,
    /// Counts a federate's acts, so it orders those of one element too.
    pub ticket: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Message {
    /// An entity that arrives in an unbounded queue, or is offered to a bounded one.
    Transfer {
        link: usize,
        entity: Entity,
        claim: Claim,
    },
    Accept {
        link: usize,
        ticket: u64,
    },
    /// The link may have carried this many entities in all.
    Room {
        link: usize,
        limit: u64,
    },
    Seize {
        resource: usize,
        claim: Claim,
    },
    Release {
        resource: usize,
    },
    Raise {
        event: usize,
    },
    Write {
        variable: usize,
        path: String,
        value: Value,
        claim: Claim,
    },
}

impl Message {
    pub fn channel(&self) -> Channel {
        match *self {
            Self::Transfer { link, .. } => Channel::Transfer(link),
            Self::Accept { link, .. } => Channel::Accept(link),
            Self::Room { link, .. } => Channel::Room(link),
            Self::Seize { resource, .. } => Channel::Seize(resource),
            Self::Release { resource } => Channel::Release(resource),
            Self::Raise { event } => Channel::Raise(event),
            Self::Write { variable, .. } => Channel::Write(variable),
        }
    }
}
