//! What federates ask of time management.

use tutti_proto::ExceptionKind::*;
use tutti_proto::{Callback, LogicalTime, LogicalTimeInterval, Tag};

use super::clock::{Ask, Closing, Regulation, Request};
use super::stamp::{Stamp, interval, read_lookahead};
use crate::Outcome;
use crate::federation::Federation;
use crate::members::Slot;

impl Federation {
    /// 1516.1-2025 §8.2.
    pub fn enable_regulation(&mut self, slot: Slot, lookahead: LogicalTimeInterval) -> Outcome {
        let (clock, kind) = (&self.timeline[slot], self.timeline.kind);
        self.check_not_awaiting(slot, Ask::Regulation)?;
        if clock.regulation.is_some() {
            return Err(TimeRegulationAlreadyEnabled.because("it already regulates"));
        }
        self.check_not_advancing(slot)?;
        let lookahead = read_lookahead(lookahead, kind)?;
        let (natural, clear) = (clock.open.after(lookahead, kind), self.timeline.clear_of_floors(slot));
        let moves = natural < clear && clock.now.time < clear.time;
        let place = if moves { Stamp::start_of(clear.time) } else { clock.now };
        // A constrained federate can be moved only as any advance would move it.
        let waits = moves && clock.is_constrained;
        let request = Request { ask: Ask::Regulation, asked: place, limit: place, since: self.now };
        self.timeline.change(slot, |clock| {
            clock.regulation = Some(Regulation { lookahead, promise: natural.max(clear) });
            if waits { clock.request = Some(request) } else { clock.stand_at(place, Closing::Nothing, kind) }
        });
        if !waits {
            self.confirm_regulation(slot);
        }
        Ok(())
    }

    pub(super) fn confirm_regulation(&mut self, slot: Slot) {
        self.tell(slot, Callback::TimeRegulationEnabled { time: self.logical_time(slot) });
        self.federate_changed(slot, &["HLAtimeRegulating"]);
    }

    /// §8.4.
    pub fn disable_regulation(&mut self, slot: Slot) -> Outcome {
        self.lookahead(slot)?;
        self.timeline.change(slot, |clock| clock.regulation = None);
        self.forget_retractable(slot);
        self.federate_changed(slot, &["HLAtimeRegulating"]);
        Ok(())
    }

    /// §8.5.
    pub fn enable_constraint(&mut self, slot: Slot) -> Outcome {
        self.check_not_awaiting(slot, Ask::Constraint)?;
        if self.timeline[slot].is_constrained {
            return Err(TimeConstrainedAlreadyEnabled.because("it is already constrained"));
        }
        self.check_not_advancing(slot)?;
        let place = self.timeline[slot].now;
        let request = Request { ask: Ask::Constraint, asked: place, limit: place, since: self.now };
        self.timeline.change(slot, |clock| clock.request = Some(request));
        Ok(())
    }

    /// §8.7.
    pub fn disable_constraint(&mut self, slot: Slot) -> Outcome {
        if !self.timeline[slot].is_constrained {
            return Err(TimeConstrainedIsNotEnabled.because("it is not constrained"));
        }
        self.timeline.change(slot, |clock| clock.is_constrained = false);
        self.release_in_receive_order(slot);
        self.federate_changed(slot, &["HLAtimeConstrained"]);
        Ok(())
    }

    /// §8.8 to §8.12.
    pub fn request_time(&mut self, slot: Slot, ask: Ask, time: LogicalTime) -> Outcome {
        let microstep = if ask.closing() == Closing::Time { Stamp::LAST } else { 0 };
        self.request_advance(slot, ask, Tag::new(time, microstep))
    }

    pub fn request_advance(&mut self, slot: Slot, ask: Ask, tag: Tag) -> Outcome {
        self.check_not_advancing(slot)?;
        self.check_not_awaiting(slot, Ask::Regulation)?;
        self.check_not_awaiting(slot, Ask::Constraint)?;
        let (now, kind) = (self.timeline[slot].now, self.timeline.kind);
        let asked = Stamp::of(tag.time, tag.microstep, kind)?;
        if asked.time < now.time {
            let details = format!("it asked for {}, and is at {}", tag.time, now.logical_time(kind));
            return Err(LogicalTimeAlreadyPassed.because(details));
        }
        if ask.closing() == Closing::Microstep && asked < now {
            let details =
                format!("it asked for microstep {} of {}, and is at {}", tag.microstep, tag.time, now.microstep);
            return Err(LogicalTimeAlreadyPassed.because(details));
        }
        let limit = if ask == Ask::Flush { self.flush_limit(slot, asked) } else { asked };
        let request = Request { ask, asked, limit, since: self.now };
        self.timeline.change(slot, |clock| {
            // After a window with no bound, it may have worked up to what it names now.
            if clock.floor == Stamp::NEVER {
                clock.floor = clock.open.max(asked);
            }
            clock.request = Some(request);
        });
        self.time_state_changed(slot);
        self.release_held(slot);
        Ok(())
    }

    fn flush_limit(&self, slot: Slot, asked: Stamp) -> Stamp {
        let clock = &self.timeline[slot];
        if !clock.is_constrained {
            return asked;
        }
        let is_alone = !self.switches.non_regulated_grant && !self.timeline.has_other_regulator(slot);
        let bound = if is_alone { clock.now } else { self.timeline.quiet_bound(slot) };
        Stamp::start_of(asked.min(bound).min(clock.earliest.unwrap_or(asked)).max(clock.now).time)
    }

    /// §8.15 and §8.16.
    pub fn set_asynchronous(&mut self, slot: Slot, enable: bool) -> Outcome {
        match (self.members[slot].is_asynchronous, enable) {
            (true, true) => return Err(AsynchronousDeliveryAlreadyEnabled.because("it is already enabled")),
            (false, false) => return Err(AsynchronousDeliveryAlreadyDisabled.because("it is already disabled")),
            _ => self.members[slot].is_asynchronous = enable,
        }
        if enable {
            self.release_held(slot);
        }
        self.federate_changed(slot, &["HLAasynchronousDelivery"]);
        Ok(())
    }

    /// §8.17.
    pub fn galt(&self, slot: Slot) -> Option<LogicalTime> {
        self.timeline.has_other_regulator(slot).then(|| self.timeline.bound(slot).logical_time(self.timeline.kind))
    }

    /// §8.18.
    pub fn logical_time(&self, slot: Slot) -> LogicalTime {
        self.timeline[slot].now.logical_time(self.timeline.kind)
    }

    /// §8.19.
    pub fn lits(&self, slot: Slot) -> Option<LogicalTime> {
        let earliest = self.timeline[slot].earliest.map(|earliest| earliest.logical_time(self.timeline.kind));
        earliest.into_iter().chain(self.galt(slot)).min()
    }

    /// §8.20.
    pub fn modify_lookahead(&mut self, slot: Slot, lookahead: LogicalTimeInterval) -> Outcome {
        self.lookahead(slot)?;
        self.check_not_advancing(slot)?;
        let kind = self.timeline.kind;
        let lookahead = read_lookahead(lookahead, kind)?;
        self.timeline.change(slot, |clock| {
            clock.regulation = clock.regulation.map(|regulation| Regulation { lookahead, ..regulation });
            clock.stand_at(clock.now, Closing::Nothing, kind);
        });
        Ok(())
    }

    /// §8.21.
    pub fn lookahead(&self, slot: Slot) -> Outcome<LogicalTimeInterval> {
        let kind = self.timeline.kind;
        let lookahead = self.timeline[slot].actual_lookahead(kind).map(|lookahead| interval(lookahead, kind));
        lookahead.ok_or_else(|| TimeRegulationIsNotEnabled.because("it does not regulate"))
    }

    pub fn declare_upstream(&mut self, slot: Slot, names: Vec<String>) -> Outcome {
        self.check_not_advancing(slot)?;
        names.iter().try_for_each(|name| self.limits.check_name(name))?;
        let upstream =
            names.iter().filter_map(|name| self.members.named(name)).filter(|other| *other != slot).collect();
        self.timeline.change(slot, |clock| clock.upstream = Some(upstream));
        self.members[slot].upstream_names = names.into_iter().collect();
        Ok(())
    }

    /// Enters a federate that joins in the upstream of those who have named it, or removes one that resigns.
    pub fn set_heard(&mut self, slot: Slot, is_joined: bool) {
        let name = &*self.members[slot].name;
        for (hearer, _) in self.members.iter().filter(|(_, hearer)| hearer.upstream_names.contains(name)) {
            self.timeline.change(hearer, |clock| match &mut clock.upstream {
                Some(upstream) if is_joined => upstream.insert(slot),
                upstream => upstream.as_mut().is_some_and(|upstream| upstream.remove(&slot)),
            });
        }
    }

    fn check_not_advancing(&self, slot: Slot) -> Outcome {
        match self.timeline[slot].request.filter(|request| request.ask.is_advance()) {
            Some(request) => {
                let time = request.asked.logical_time(self.timeline.kind);
                Err(InTimeAdvancingState.because(format!("its request to advance to {time} has not been granted yet")))
            }
            None => Ok(()),
        }
    }

    fn check_not_awaiting(&self, slot: Slot, ask: Ask) -> Outcome {
        match ask {
            _ if self.timeline[slot].ask() != Some(ask) => Ok(()),
            Ask::Regulation => Err(RequestForTimeRegulationPending.because("wait for timeRegulationEnabled")),
            _ => Err(RequestForTimeConstrainedPending.because("wait for timeConstrainedEnabled")),
        }
    }
}
