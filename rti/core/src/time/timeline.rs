//! All the clocks of a federation, and which request is due.
//!
//! Nobody can send below the least *outlook* of the regulators, even by way of waiters that a message wakes, as a
//! reaction is never earlier than its cause. A waiter's own outlook is never below the bound that it needs. So a request
//! is due exactly when what it needs is at most the least outlook of all, and two trees decide every standard grant in
//! O(log n), with no creeping by lookahead.

use std::collections::BTreeSet;
use std::ops::Index;

use serde::{Deserialize, Serialize};
use tutti_proto::TimeKind;

use super::clock::{Ask, Clock, Closing};
use super::least::Least;
use super::stamp::{Stamp, Ticks};
use super::upstream::Search;
use crate::members::Slot;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Timeline {
    pub kind: TimeKind,
    /// Whether a constrained federate may advance with no other regulator.
    grants_unregulated: bool,
    /// The end of the time at which a save is to be made. No constrained federate is granted that far.
    pub gate: Option<Stamp>,
    clocks: Vec<Clock>,
    regulators: usize,
    pub(super) outlooks: Least,
    needs: Least,
    /// The clocks that `reacts`, so ordered that the quickest of each closing comes first.
    reactors: BTreeSet<(Closing, Ticks, Slot)>,
    /// Waiters with a declared upstream that may have become due.
    unsettled: Vec<Slot>,
    #[serde(skip)]
    pub(super) search: Search,
}

impl Index<Slot> for Timeline {
    type Output = Clock;

    fn index(&self, slot: Slot) -> &Clock {
        &self.clocks[slot.index()]
    }
}

impl Timeline {
    pub fn new(kind: TimeKind, grants_unregulated: bool) -> Self {
        Self {
            kind,
            grants_unregulated,
            gate: None,
            clocks: Vec::new(),
            regulators: 0,
            outlooks: Least::default(),
            needs: Least::default(),
            reactors: BTreeSet::new(),
            unsettled: Vec::new(),
            search: Search::default(),
        }
    }

    /// Gives `slot` a fresh clock, for a federate that joins or resigns.
    pub fn reset(&mut self, slot: Slot) {
        if slot.index() >= self.clocks.len() {
            self.clocks.resize_with(slot.index() + 1, Clock::default);
        }
        self.change(slot, |clock| {
            *clock = Clock { watchers: std::mem::take(&mut clock.watchers), listed: clock.listed, ..Clock::default() };
        });
    }

    /// The only way to change a clock, so that what is derived from it stays true.
    pub fn change<T>(&mut self, slot: Slot, change: impl FnOnce(&mut Clock) -> T) -> T {
        let clock = &mut self.clocks[slot.index()];
        let regulated = clock.regulation.is_some();
        let result = change(clock);
        let regulates = clock.regulation.is_some();
        self.regulators = self.regulators + usize::from(regulates) - usize::from(regulated);
        self.refresh(slot);
        if regulates != regulated && !self.grants_unregulated && self.regulators <= 2 {
            self.slots().for_each(|slot| self.refresh(slot));
        }
        result
    }

    /// The first queued message matters only to a request that it can bring forward.
    pub fn set_earliest(&mut self, slot: Slot, earliest: Option<Stamp>) {
        self.clocks[slot.index()].earliest = earliest;
        if self[slot].ask().is_some_and(Ask::is_conditional) {
            self.refresh(slot);
        }
    }

    pub fn set_gate(&mut self, gate: Option<Stamp>) {
        self.gate = gate;
        self.slots().for_each(|slot| self.refresh(slot));
    }

    fn refresh(&mut self, slot: Slot) {
        let needed = self[slot].needed().filter(|_| !self.lacks_regulator(slot));
        let clock = &mut self.clocks[slot.index()];
        self.outlooks.set(slot, clock.outlook(self.kind));
        self.needs.set(slot, needed);
        let listed = clock.ask().zip(clock.regulation).filter(|_| clock.reacts());
        let listed = listed.map(|(ask, regulation)| (ask.closing(), regulation.lookahead));
        if listed != clock.listed {
            if let Some((closing, lookahead)) = std::mem::replace(&mut clock.listed, listed) {
                self.reactors.remove(&(closing, lookahead, slot));
            }
            self.reactors.extend(listed.map(|(closing, lookahead)| (closing, lookahead, slot)));
        }
        if !clock.watchers.is_empty() {
            self.unsettled.append(&mut clock.watchers);
        }
        if self.waits_on_upstream(slot) && self.unsettled.last() != Some(&slot) {
            self.unsettled.push(slot);
        }
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        (0..self.clocks.len()).map(Slot::at)
    }

    pub fn has_other_regulator(&self, slot: Slot) -> bool {
        self.regulators > usize::from(self[slot].regulation.is_some())
    }

    /// Whether the non-regulated grant switch keeps this federate where it is.
    pub fn lacks_regulator(&self, slot: Slot) -> bool {
        let clock = &self[slot];
        !self.grants_unregulated
            && clock.is_constrained
            && !self.has_other_regulator(slot)
            && clock.is_advancing()
            && clock.needed() > Some(clock.floor)
    }

    fn waits_on_upstream(&self, slot: Slot) -> bool {
        self[slot].upstream.is_some() && matches!(self[slot].ask(), Some(Ask::Tag | Ask::Window))
    }

    fn is_gated(&self, needed: Stamp) -> bool {
        self.gate.is_some_and(|gate| needed >= gate)
    }

    fn least_outlook(&self) -> Stamp {
        self.outlooks.least().map_or(Stamp::NEVER, |(outlook, _)| outlook)
    }

    /// A federate whose request can be granted. The caller must change its clock before it asks again.
    pub fn next_due(&mut self) -> Option<Slot> {
        if let Some((needed, slot)) = self.needs.least()
            && needed <= self.least_outlook()
            && !self.is_gated(needed)
        {
            return Some(slot);
        }
        while let Some(slot) = self.unsettled.pop() {
            let needed = self.needs.get(slot).filter(|needed| self.waits_on_upstream(slot) && !self.is_gated(*needed));
            let Some(needed) = needed else { continue };
            let mut search = std::mem::take(&mut self.search);
            let is_due = search.threat(self, slot, needed, false).is_none();
            for link in search.chain() {
                let watchers = &mut self.clocks[link.index()].watchers;
                if let Err(place) = watchers.binary_search(&slot) {
                    watchers.insert(place, slot);
                }
            }
            self.search = search;
            if is_due {
                return Some(slot);
            }
        }
        None
    }

    /// The earliest stamp that the other regulators may send if this federate stays silent.
    pub fn quiet_bound(&self, slot: Slot) -> Stamp {
        self.outlooks.least_without(&[slot]).map_or(Stamp::NEVER, |(outlook, _)| outlook)
    }

    /// The earliest stamp that the other regulators may send, their replies to this federate included: its GALT.
    pub fn bound(&self, slot: Slot) -> Stamp {
        let mut bound = self.quiet_bound(slot);
        let Some(cause) = self.outlooks.get(slot).filter(|outlook| *outlook < bound) else { return bound };
        for closing in Closing::ALL {
            for &(_, lookahead, other) in
                self.reactors.range((closing, 0, Slot::at(0))..(closing, Ticks::MAX, Slot::NONE))
            {
                if closing.open_after(cause).after(lookahead, self.kind) >= bound {
                    break;
                }
                if other != slot {
                    bound = bound.min(self[other].reaction(cause, self.kind));
                }
            }
        }
        bound
    }

    /// The least promise with which `newcomer` can begin to regulate and break nobody's floor.
    ///
    /// That covers whoever hears it, and whoever hears a waiter that it could wake. An unbounded floor is left out,
    /// as no promise would do: such a federate gets the newcomer's messages in receive order.
    pub fn clear_of_floors(&self, newcomer: Slot) -> Stamp {
        let mut unreached: Vec<Slot> = self.slots().filter(|slot| self[*slot].is_constrained).collect();
        let mut senders = vec![newcomer];
        let mut clear = Stamp::ZERO;
        while let Some(sender) = senders.pop() {
            unreached.retain(|&slot| {
                let clock = &self[slot];
                let is_reached = slot == newcomer || clock.hears(sender);
                if is_reached && clock.floor != Stamp::NEVER {
                    clear = clear.max(clock.floor);
                }
                senders.extend((is_reached && clock.reacts()).then_some(slot));
                !is_reached
            });
        }
        clear
    }

    /// Who keeps the timed save from beginning.
    pub fn short_of_gate(&self, gate: Stamp) -> impl Iterator<Item = Slot> {
        let is_guarded = self.clocks.iter().any(|clock| clock.is_constrained);
        self.slots().filter(move |&slot| {
            let clock = &self[slot];
            let may_send = is_guarded && self.outlooks.get(slot).is_some_and(|outlook| outlook < gate);
            may_send || (clock.is_constrained && clock.needed().is_none_or(|needed| needed < gate))
        })
    }

    /// Whether every constrained federate waits at the gate, and has all that was sent up to there.
    pub fn is_at_gate(&self) -> bool {
        self.gate.is_some_and(|gate| self.short_of_gate(gate).next().is_none())
    }

    /// Whether this federate has gone as far as it may before the timed save.
    pub fn is_stopped_by_gate(&self, slot: Slot) -> bool {
        self.needs.get(slot).is_some_and(|needed| self.is_gated(needed))
    }

    /// The federates that directly keep this one's request from being granted.
    pub fn holders(&self, slot: Slot) -> Vec<Slot> {
        let Some(needed) = self.needs.get(slot) else { return Vec::new() };
        let mut holders: Vec<Slot> = match (self.gate, &self[slot].upstream) {
            (Some(gate), _) if needed >= gate => self.short_of_gate(gate).collect(),
            (_, Some(upstream)) if self.waits_on_upstream(slot) => {
                let mut search = Search::default();
                upstream.iter().copied().filter(|&sender| search.may_send_below(self, sender, needed)).collect()
            }
            _ => self.outlooks.below(needed).collect(),
        };
        holders.retain(|holder| *holder != slot);
        holders
    }
}
