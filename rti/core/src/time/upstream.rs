//! Bounds for federates that have declared whom they hear.
//!
//! The search goes upstream from the federate, and only through waiters that a message could wake. It carries the stamp
//! below which a message would matter, and each lookahead on the way lowers that, so it seldom goes far.

use std::collections::BinaryHeap;

use tutti_proto::TimeKind;

use super::clock::Clock;
use super::stamp::Stamp;
use super::timeline::Timeline;
use crate::members::Slot;

/// A sender, and the place in `Search::links` of the federate that hears it.
type Link = (Slot, usize);

/// Room for one search, kept between searches.
#[derive(Debug, Default)]
pub(super) struct Search {
    links: Vec<Link>,
    /// Links to follow, with the stamp below which a message to that federate would matter. The highest goes first.
    frontier: BinaryHeap<(Stamp, usize)>,
    followed: Vec<Slot>,
    /// The link at which the latest threat begins.
    origin: usize,
}

impl Search {
    /// A stamp below `limit` at which something may still come to `root`. If `quiet`, `root` is taken to stay silent.
    pub fn threat(&mut self, timeline: &Timeline, root: Slot, limit: Stamp, quiet: bool) -> Option<Stamp> {
        self.links.clear();
        self.frontier.clear();
        self.followed.clear();
        self.origin = 0;
        self.links.push((root, 0));
        self.frontier.push((limit, 0));
        let silent = if quiet { root } else { Slot::NONE };
        while let Some((limit, link)) = self.frontier.pop() {
            let hearer = self.links[link].0;
            let Err(place) = self.followed.binary_search(&hearer) else { continue };
            self.followed.insert(place, hearer);
            let upstream = timeline[hearer].upstream.as_ref();
            let senders = upstream.into_iter().flatten().copied().filter(|sender| ![hearer, silent].contains(sender));
            // For one who hears all, the least outlook is the whole story: no chain ends earlier than it begins.
            let least = match upstream {
                None => timeline.outlooks.least_without(&[hearer, silent]),
                Some(_) => senders.clone().filter_map(|sender| Some((timeline.outlooks.get(sender)?, sender))).min(),
            };
            if let Some((outlook, sender)) = least.filter(|(outlook, _)| *outlook < limit) {
                self.origin = self.links.len();
                self.links.push((sender, link));
                let wake = |cause, waiter| timeline[waiter].reaction(cause, timeline.kind);
                return Some(self.chain().skip(1).fold(outlook, wake));
            }
            for sender in senders {
                if let Some(limit) = waking_limit(&timeline[sender], limit, timeline.kind) {
                    self.frontier.push((limit, self.links.len()));
                    self.links.push((sender, link));
                }
            }
        }
        None
    }

    /// The federates through which the latest threat comes, from its origin on. Empty if there was none.
    pub fn chain(&self) -> impl Iterator<Item = Slot> {
        let links = std::iter::successors(Some(self.origin), |link| Some(self.links[*link].1));
        links.take_while(|link| *link != 0).map(|link| self.links[link].0)
    }

    pub fn may_send_below(&mut self, timeline: &Timeline, sender: Slot, limit: Stamp) -> bool {
        timeline.outlooks.get(sender).is_some_and(|outlook| outlook < limit)
            || waking_limit(&timeline[sender], limit, timeline.kind)
                .is_some_and(|limit| self.threat(timeline, sender, limit, false).is_some())
    }
}

/// The stamp below which a message would wake this waiter so early that it could send below `limit`.
fn waking_limit(clock: &Clock, limit: Stamp, kind: TimeKind) -> Option<Stamp> {
    let is_harmless = |cause| clock.reaction(cause, kind) >= limit;
    if !clock.reacts() || is_harmless(Stamp::ZERO) {
        return None;
    }
    // Bisection, as subtracting the lookahead would not exactly undo a float addition.
    let (mut low, mut time) = (0, limit.time);
    while low < time {
        let middle = low + (time - low) / 2;
        if is_harmless(Stamp::end_of(middle)) { time = middle } else { low = middle + 1 }
    }
    let stamps = [0, limit.microstep.saturating_sub(1), limit.microstep].map(|microstep| Stamp { time, microstep });
    Some(stamps.into_iter().find(|cause| is_harmless(*cause)).unwrap_or(limit))
}

impl Timeline {
    /// The bound of a safe window, and what it would be if the federate stayed silent.
    pub fn window(&mut self, slot: Slot) -> [Stamp; 2] {
        if self[slot].upstream.is_none() {
            return [self.bound(slot), self.quiet_bound(slot)];
        }
        let mut search = std::mem::take(&mut self.search);
        let mut lower = |mut bound, quiet| {
            while let Some(threat) = search.threat(self, slot, bound, quiet) {
                bound = threat;
            }
            bound
        };
        let quiet_bound = lower(Stamp::NEVER, true);
        let bound = lower(quiet_bound, false);
        self.search = search;
        [bound, quiet_bound]
    }
}
