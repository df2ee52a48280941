//! Who waits for whom, read from the same data that decides each grant.

use std::collections::{BTreeMap, BTreeSet};

use tutti_proto::ObjectInstanceHandle;

use crate::federation::Federation;
use crate::members::Slot;
use crate::objects::Owner;
use crate::{Awaited, Holder, Wait, WallTime};

/// One thing that a member waits for.
pub(crate) struct Pending {
    pub slot: Slot,
    pub awaited: Awaited,
    pub since: WallTime,
    /// The instance, if it waits for ownership.
    object: Option<ObjectInstanceHandle>,
}

impl Federation {
    pub fn waits(&self) -> Vec<Wait> {
        let describe = |slot: Slot| Holder {
            federate: self.members[slot].name.to_string(),
            time: self.logical_time(slot),
            lookahead: self.lookahead(slot).ok(),
            last_call: self.members[slot].link.last_call,
        };
        let waits = self.pending().into_iter().map(|pending| Wait {
            federation: self.name.clone(),
            federate: self.members[pending.slot].name.to_string(),
            held_by: self.holders_of(&pending).into_iter().map(describe).collect(),
            waiting_for: pending.awaited,
            since: pending.since,
        });
        waits.collect()
    }

    pub fn is_held_by(&self, waiter: Slot, other: Slot) -> bool {
        let (mut seen, mut unvisited) = (BTreeSet::from([waiter]), vec![waiter]);
        while let Some(slot) = unvisited.pop() {
            for holder in self.pending_of(slot).iter().flat_map(|pending| self.holders_of(pending)) {
                if holder == other {
                    return true;
                }
                unvisited.extend(seen.insert(holder).then_some(holder));
            }
        }
        false
    }

    /// Everything that anyone waits for, in order of joining.
    pub fn pending(&self) -> Vec<Pending> {
        self.members.iter().flat_map(|(slot, _)| self.pending_of(slot)).collect()
    }

    pub fn pending_of(&self, slot: Slot) -> Vec<Pending> {
        let pending = |awaited, since| Pending { slot, awaited, since, object: None };
        // Nothing else moves until a save or a restore has ended.
        if let Some(round) = &self.checkpoints.round {
            let awaited = if round.restore.is_some() { Awaited::Restore } else { Awaited::Save };
            return Vec::from_iter(
                round.finished.get(&slot).map(|since| pending(awaited(round.mark.0.clone()), *since)),
            );
        }
        let clock = &self.timeline[slot];
        let time = clock.request.zip(clock.target()).map(|(request, target)| {
            let awaited = match self.checkpoints.next.as_ref().filter(|_| self.timeline.is_stopped_by_gate(slot)) {
                Some((label, _)) => Awaited::Save(label.clone()),
                None => Awaited::Time(target.logical_time(self.timeline.kind)),
            };
            pending(awaited, request.since)
        });
        let points = self.points.iter().filter_map(|(label, point)| {
            point.achieved.get(&slot).map(|since| pending(Awaited::Synchronization(label.clone()), *since))
        });
        let acquisitions = self.objects.contested.iter().filter_map(|&handle| {
            let since = self.sought(slot, handle).into_values().min()?;
            let awaited = Awaited::Ownership(self.objects[handle].name(handle).into_owned());
            Some(Pending { object: Some(handle), ..pending(awaited, since) })
        });
        time.into_iter().chain(points).chain(acquisitions).collect()
    }

    /// Those who hold a waiter directly.
    pub fn holders_of(&self, pending: &Pending) -> Vec<Slot> {
        match (&self.checkpoints.round, &pending.awaited, pending.object) {
            (Some(round), ..) => round.unfinished.keys().copied().collect(),
            (_, Awaited::Synchronization(label), _) => self.points[label].moving.iter().copied().collect(),
            (.., Some(object)) => self.sought(pending.slot, object).into_keys().collect(),
            _ => self.timeline.holders(pending.slot),
        }
    }

    /// The owners whom a federate has asked for attributes of an instance, and when it first did.
    fn sought(&self, slot: Slot, handle: ObjectInstanceHandle) -> BTreeMap<Slot, WallTime> {
        let (object, mut owners) = (&self.objects[handle], BTreeMap::new());
        for &attribute in object.transfers.keys() {
            if let (Owner::Federate(owner), Some(seeker)) =
                (self.state_of(object, attribute).owner, object.seeker(attribute, slot))
            {
                let since = owners.entry(owner).or_insert(seeker.since);
                *since = seeker.since.min(*since);
            }
        }
        owners
    }
}
