//! Saving.

use tutti_proto::ExceptionKind::*;
use tutti_proto::{Callback, FederateHandleSaveStatusPair, LogicalTime, SaveFailureReason, SaveStatus};

use super::{Mark, format};
use crate::federation::Federation;
use crate::members::Slot;
use crate::time::Stamp;
use crate::{Event, Outcome};

impl Federation {
    /// 1516.1-2025 §4.19. It replaces a timed save that has not begun.
    pub fn request_save(&mut self, slot: Slot, label: String, time: Option<LogicalTime>) -> Outcome {
        self.limits.check_name(&label)?;
        let Some(time) = time else {
            self.begin_save((label, None));
            return Ok(());
        };
        let kind = self.timeline.kind;
        let gate = Stamp::of(time, Stamp::LAST, kind)?;
        if !self.timeline[slot].is_regulating() {
            return Err(FederateUnableToUseTime.because("only a regulating federate can ask for a save at a time"));
        }
        let has_passed = |&(other, _): &(Slot, _)| {
            let clock = &self.timeline[other];
            (other == slot && clock.now > gate) || (clock.is_constrained && clock.floor.max(clock.now) > gate)
        };
        if let Some((_, federate)) = self.members.iter().find(has_passed) {
            return Err(LogicalTimeAlreadyPassed.because(format!("{:?} has been let past {time}", federate.name)));
        }
        self.schedule_save(Some((label, gate)));
        Ok(())
    }

    pub(super) fn schedule_save(&mut self, save: Option<(String, Stamp)>) {
        if save.is_some() || self.checkpoints.next.is_some() {
            self.timeline.set_gate(save.as_ref().map(|(_, gate)| *gate));
            self.checkpoints.next = save.map(|(label, gate)| (label, Some(gate.logical_time(self.timeline.kind))));
            self.federation_changed(&["HLAnextSaveName", "HLAnextSaveTime"]);
        }
    }

    pub fn begin_timed_save(&mut self) {
        let mark = self.checkpoints.next.clone().expect("a gate is set only for a timed save");
        self.begin_save(mark);
    }

    fn begin_save(&mut self, (label, time): Mark) {
        self.schedule_save(None);
        self.tell_each(self.members.slots(), Callback::InitiateFederateSave { label: label.clone(), time });
        self.begin_round((label, time), None);
    }

    /// §4.21.
    pub fn save_begun(&mut self, slot: Slot) -> Outcome {
        match self.checkpoints.saving().and_then(|round| round.unfinished.get_mut(&slot)) {
            Some(has_begun @ false) => *has_begun = true,
            _ => return Err(SaveNotInitiated.because("it has not been told to save, or has already begun")),
        }
        Ok(())
    }

    /// §4.22. A failure is made known when all have finished, so that nobody's own report is refused.
    pub fn save_complete(&mut self, slot: Slot, has_failed: bool) -> Outcome {
        let round = self.checkpoints.saving().filter(|round| round.unfinished.get(&slot) == Some(&true));
        let round = round.ok_or_else(|| FederateHasNotBegunSave.because("call federateSaveBegun first"))?;
        match (round.finish(slot, has_failed, self.now), round.has_failed) {
            (true, true) => self.fail_save(SaveFailureReason::FederateReportedFailureDuringSave),
            (true, false) => self.complete_save(),
            (false, _) => {}
        }
        Ok(())
    }

    fn complete_save(&mut self) {
        let mut checkpoints = std::mem::take(&mut self.checkpoints);
        let bytes = format::encode(self);
        let (label, time) = checkpoints.round.take().expect("a save is in progress").mark;
        checkpoints.saves.retain(|(kept, _)| *kept != label);
        checkpoints.saves.push_back((label.clone(), bytes.clone()));
        checkpoints.saves.drain(..checkpoints.saves.len().saturating_sub(self.limits.saves_max));
        checkpoints.last = Some((label.clone(), time));
        self.checkpoints = checkpoints;
        self.out.events.push(Event::Saved { federation: self.name.clone(), label, bytes });
        self.tell_each(self.members.slots(), Callback::FederationSaved {});
        self.checkpoint_state_changed();
        self.federation_changed(&["HLAlastSaveName", "HLAlastSaveTime"]);
    }

    pub(super) fn fail_save(&mut self, reason: SaveFailureReason) {
        let (label, _) = self.checkpoints.round.take().map(|round| round.mark).unwrap_or_default();
        self.out.events.push(Event::NotSaved { federation: self.name.clone(), label, reason: format!("{reason:?}") });
        self.tell_each(self.members.slots(), Callback::FederationNotSaved { reason });
        self.checkpoint_state_changed();
    }

    /// §4.24.
    pub fn abort_save(&mut self) -> Outcome {
        self.checkpoints.saving().ok_or_else(|| SaveNotInProgress.because("no save has begun"))?;
        self.fail_save(SaveFailureReason::SaveAborted);
        Ok(())
    }

    /// §4.25.
    pub fn query_save_status(&mut self, asker: Slot) {
        let round = self.checkpoints.round.as_ref();
        let response = self.members.iter().map(|(slot, federate)| FederateHandleSaveStatusPair {
            federate_handle: federate.handle,
            save_status: match round.map(|round| round.unfinished.get(&slot)) {
                None => SaveStatus::NoSaveInProgress,
                Some(Some(false)) => SaveStatus::FederateInstructedToSave,
                Some(Some(true)) => SaveStatus::FederateSaving,
                Some(None) => SaveStatus::FederateWaitingForFederationToSave,
            },
        });
        self.tell(asker, Callback::FederationSaveStatusResponse { response: response.collect() });
    }
}
