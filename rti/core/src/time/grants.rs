//! Grants what is due, each grant with the messages that it releases.

use tutti_proto::Callback;

use super::clock::{Ask, Closing, Request};
use super::stamp::Stamp;
use crate::federation::Federation;
use crate::members::Slot;

impl Federation {
    /// Grants every request that is due. Time stands still during a save, a restore or a pause.
    pub fn settle(&mut self) {
        if self.checkpoints.is_in_progress() || self.is_paused() {
            return;
        }
        while let Some(slot) = self.timeline.next_due() {
            self.grant(slot);
        }
        if let Some(gate) = self.timeline.gate.filter(|_| self.timeline.is_at_gate()) {
            self.deliver_up_to_gate(gate);
            self.begin_timed_save();
        }
    }

    fn grant(&mut self, slot: Slot) {
        let (clock, kind) = (&self.timeline[slot], self.timeline.kind);
        let (Some(Request { ask, asked, limit, since }), Some(target), Some(needed)) =
            (clock.request, clock.target(), clock.needed())
        else {
            unreachable!("only a request can be due");
        };
        let earliest = clock.earliest.unwrap_or(Stamp::NEVER);
        // A message that would not be delivered must not bring the grant forward.
        if ask.is_conditional() && earliest < limit && self.drop_first_if_unwanted(slot) {
            return;
        }
        let (through, open_time) = match ask {
            Ask::Constraint | Ask::Window => (Stamp::ZERO, None),
            Ask::Flush => (Stamp::NEVER, Some(target.time)),
            Ask::Tag => (needed, None),
            _ => (Stamp::end_of(target.time), (ask.closing() == Closing::Nothing).then_some(target.time)),
        };
        let mut place = target;
        self.deliver_before(slot, through, |stamp| {
            if Some(stamp.time) == open_time {
                place = place.max(stamp);
            }
        });
        let earliest_left = self.members[slot].inbox.earliest();
        self.timeline.change(slot, |clock| {
            clock.stand_at(place, ask.closing(), kind);
            clock.floor = if ask == Ask::Constraint { needed } else { clock.floor.max(needed) };
            clock.is_constrained |= ask == Ask::Constraint;
            (clock.request, clock.earliest) = (None, earliest_left);
        });
        self.prune_ledger(slot);
        let time = self.logical_time(slot);
        let callback = match ask {
            Ask::Regulation => return self.confirm_regulation(slot),
            Ask::Constraint => {
                self.tell(slot, Callback::TimeConstrainedEnabled { time });
                return self.federate_changed(slot, &["HLAtimeConstrained"]);
            }
            Ask::Flush if !self.members[slot].link.is_evolved => {
                Callback::FlushQueueGrant { time, optimistic_time: asked.min(earliest).logical_time(kind).max(time) }
            }
            Ask::Tag => Callback::TagAdvanceGrant { tag: self.timeline[slot].now.tag(kind) },
            Ask::Window => self.open_window(slot),
            _ => Callback::TimeAdvanceGrant { time },
        };
        self.note_grant(slot, since);
        self.tell(slot, callback);
        self.time_state_changed(slot);
    }

    /// Delivers what lies in the window of a federate that already stands at its start.
    fn open_window(&mut self, slot: Slot) -> Callback {
        let kind = self.timeline.kind;
        let (mut bound, mut quiet_bound) = (Stamp::NEVER, Stamp::NEVER);
        if self.timeline[slot].is_constrained {
            let (floor, gate) = (self.timeline[slot].floor, self.timeline.gate.unwrap_or(Stamp::NEVER));
            [bound, quiet_bound] = self.timeline.window(slot).map(|bound| bound.min(gate).max(floor));
            self.deliver_before(slot, quiet_bound, |_| {});
            let earliest = self.members[slot].inbox.earliest();
            self.timeline.change(slot, |clock| (clock.floor, clock.earliest) = (bound, earliest));
        }
        let [bound, quiet_bound] = [bound, quiet_bound].map(|bound| (bound != Stamp::NEVER).then(|| bound.tag(kind)));
        Callback::SafeWindow { start: self.timeline[slot].now.tag(kind), bound, quiet_bound }
    }

    fn deliver_up_to_gate(&mut self, gate: Stamp) {
        for slot in self.members.slots() {
            let mut is_woken = false;
            self.deliver_before(slot, gate, |_| is_woken = true);
            let earliest = self.members[slot].inbox.earliest();
            self.timeline.change(slot, |clock| {
                // It has had its next message, so that is where its grant will be.
                if let Some(request) = clock.request.as_mut().filter(|request| is_woken && request.ask.is_conditional())
                {
                    request.limit = gate;
                }
                (clock.floor, clock.earliest) = (clock.floor.max(gate), earliest);
            });
        }
    }
}
