//! Who goes first: into a queue, and to a resource.

use std::cmp::Ordering;

use super::Claim;
use crate::{Entity, Ticket};

/// A claim that waits its turn.
#[derive(Debug)]
pub(super) struct Waiting<T> {
    pub since: f64,
    pub claim: Claim,
    /// The claimant's place among the federates by name.
    pub order: u32,
    pub item: T,
}

impl<T> Waiting<T> {
    pub fn cmp_rank(&self, other: &Self) -> Ordering {
        let (own, others) = (&self.claim, &other.claim);
        (own.priority, &own.element, self.order).cmp(&(others.priority, &others.element, other.order))
    }
}

/// Claims that are served oldest first, then by rank, and then in the order in which they were made.
#[derive(Debug)]
pub(super) struct Line<T>(Vec<Waiting<T>>);

impl<T> Default for Line<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Line<T> {
    pub fn push(&mut self, new: Waiting<T>) {
        let is_ahead = |other: &Waiting<T>| {
            let order = other.since.total_cmp(&new.since).then_with(|| other.cmp_rank(&new));
            order.then(other.claim.ticket.cmp(&new.claim.ticket)).is_le()
        };
        self.0.insert(self.0.partition_point(is_ahead), new);
    }

    pub fn len(&self) -> u64 {
        self.0.len() as u64
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Takes out as many of the first as there is room for.
    pub fn serve(&mut self, room: u64) -> std::vec::Drain<'_, Waiting<T>> {
        self.0.drain(..room.min(self.len()) as usize)
    }
}

/// Where an entity that is offered to a bounded queue comes from.
#[derive(Clone, Copy, Debug)]
pub(super) enum Origin {
    Link(usize),
    Own(Ticket),
}

/// The way into a queue that links feed.
#[derive(Debug, Default)]
pub(super) struct Gate {
    pub is_bounded: bool,
    /// Entities that need a place.
    pub offers: Line<(Entity, Origin)>,
    /// Entities that enter in the next Move.
    pub arrivals: Line<Entity>,
    /// What the package last said.
    pub room: u64,
    /// Places held by entities that are on their way.
    pub reserved: u64,
    pub admitted: u64,
    /// The link whose sender counts the room down itself, and the limit that it was last told.
    pub pulled: Option<(usize, u64)>,
}

impl Gate {
    pub fn free(&self) -> u64 {
        self.room.saturating_sub(self.reserved)
    }

    pub fn can_move(&self) -> bool {
        !self.arrivals.is_empty() || (!self.offers.is_empty() && self.free() > 0)
    }
}

/// This federate's end of a link to a bounded queue.
#[derive(Debug, Default)]
pub(super) struct Outlet {
    pub link: usize,
    /// Offers that are not accepted yet. With the pull protocol they stand as they do at the receiver's gate.
    pub offers: Line<Ticket>,
    pub accepted: u64,
    /// How many may have been accepted by now.
    pub limit: u64,
    /// The same by all that has been heard, which may be stamped later than now.
    pub promised: u64,
}

impl Outlet {
    pub fn can_move(&self) -> bool {
        !self.offers.is_empty() && self.limit > self.accepted
    }

    /// Whether the fate of every open offer is known.
    pub fn is_answered(&self) -> bool {
        self.accepted + self.offers.len() <= self.promised
    }

    pub fn take(&mut self, ticket: u64) -> Option<Ticket> {
        let position = self.offers.0.iter().position(|offer| offer.item.number == ticket)?;
        self.accepted += 1;
        Some(self.offers.0.remove(position).item)
    }
}

/// A shared resource. Every federate that uses it has this same copy, as all see the same requests at the same steps.
#[derive(Debug, Default)]
pub(super) struct Pool {
    pub resource: usize,
    pub free: u64,
    /// With the ticket, if the request is this federate's.
    pub requests: Line<Option<Ticket>>,
}

impl Pool {
    pub fn can_grant(&self) -> bool {
        self.free > 0 && !self.requests.is_empty()
    }
}
