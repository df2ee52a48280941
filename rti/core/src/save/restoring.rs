//! Restoring.

use std::collections::BTreeMap;

use tutti_proto::ExceptionKind::*;
use tutti_proto::{Callback, FederateRestoreStatus, RestoreFailureReason, RestoreStatus};

use super::{Restore, format};
use crate::federation::Federation;
use crate::members::{Federate, Slot};
use crate::{Event, Outcome};

impl Federation {
    /// 1516.1-2025 §4.27.
    pub fn request_restore(&mut self, slot: Slot, label: String) {
        let restore = match self.prepare_restore(&label) {
            Ok(restore) => restore,
            Err(reason) => {
                self.out.events.push(Event::NotRestored {
                    federation: self.name.clone(),
                    label: label.clone(),
                    reason,
                });
                return self.tell(slot, Callback::RequestFederationRestoreFailed { label });
            }
        };
        self.tell(slot, Callback::RequestFederationRestoreSucceeded { label: label.clone() });
        self.tell_each(self.members.slots(), Callback::FederationRestoreBegun {});
        for (&member, &role) in &restore.roles {
            let role = &restore.saved.members[role];
            let (label, federate_name) = (label.clone(), role.name.to_string());
            self.tell(
                member,
                Callback::InitiateFederateRestore { label, federate_name, post_restore_federate_handle: role.handle },
            );
        }
        self.begin_round((label, None), Some(restore));
    }

    fn prepare_restore(&mut self, label: &str) -> Result<Restore, String> {
        let offered = self.checkpoints.offered.take();
        let found = self.checkpoints.saves.iter().chain(&offered).find(|(kept, _)| kept == label);
        let saved = format::decode(&found.ok_or("there is no save with that label")?.1)?;
        if saved.timeline.kind != self.timeline.kind {
            return Err(format!("it was saved with {}", saved.timeline.kind.name()));
        }
        if saved.members.len() != self.members.len() {
            return Err(format!(
                "it was saved by {} federates, and {} are joined",
                saved.members.len(),
                self.members.len()
            ));
        }
        Ok(Restore { roles: self.cast(&saved)?, saved })
    }

    /// Matches members to those saved: by name and type, then by type in order of joining, then by name.
    fn cast(&self, saved: &Self) -> Result<BTreeMap<Slot, Slot>, String> {
        let mut roles = BTreeMap::new();
        let mut open: Vec<(Slot, &Federate)> = saved.members.iter().collect();
        for (by_name, by_type) in [(true, true), (false, true), (true, false)] {
            for (slot, member) in self.members.iter() {
                let fits = |(_, role): &(Slot, &Federate)| {
                    (!by_name || role.name == member.name) && (!by_type || role.federate_type == member.federate_type)
                };
                if !roles.contains_key(&slot)
                    && let Some(index) = open.iter().position(fits)
                {
                    roles.insert(slot, open.remove(index).0);
                }
            }
        }
        match open.first() {
            Some((_, role)) => {
                Err(format!("no joined federate can stand for {:?}, of type {:?}", role.name, role.federate_type))
            }
            None => Ok(roles),
        }
    }

    /// §4.31.
    pub fn restore_complete(&mut self, slot: Slot, has_failed: bool) -> Outcome {
        let round = self.checkpoints.restoring().filter(|round| round.unfinished.contains_key(&slot));
        let round =
            round.ok_or_else(|| RestoreNotRequested.because("it has not been told to restore, or has finished"))?;
        match (round.finish(slot, has_failed, self.now), round.has_failed) {
            (true, true) => self.fail_restore(RestoreFailureReason::FederateReportedFailureDuringRestore),
            (true, false) => self.complete_restore(),
            (false, _) => {}
        }
        Ok(())
    }

    fn complete_restore(&mut self) {
        let round = self.checkpoints.round.take().expect("a restore is in progress");
        let Restore { saved, roles } = round.restore.expect("a restore is in progress");
        let old = std::mem::replace(self, *saved);
        (self.name, self.limits, self.now, self.out) = (old.name, old.limits, old.now, old.out);
        (self.checkpoints, self.watch) = (old.checkpoints, old.watch);
        self.checkpoints.next = None;
        for (member, role) in roles {
            let link = old.members[member].link.clone();
            self.out.moves.push((link.session, Some(role)));
            self.members[role].link = link;
        }
        self.restart_reports();
        self.out.events.push(Event::Restored { federation: self.name.clone(), label: round.mark.0 });
        self.tell_each(self.members.slots(), Callback::FederationRestored {});
        self.checkpoint_state_changed();
    }

    pub(super) fn fail_restore(&mut self, reason: RestoreFailureReason) {
        let (label, _) = self.checkpoints.round.take().map(|round| round.mark).unwrap_or_default();
        self.out.events.push(Event::NotRestored {
            federation: self.name.clone(),
            label,
            reason: format!("{reason:?}"),
        });
        self.tell_each(self.members.slots(), Callback::FederationNotRestored { reason });
        self.checkpoint_state_changed();
    }

    /// §4.33.
    pub fn abort_restore(&mut self) -> Outcome {
        self.checkpoints.restoring().ok_or_else(|| RestoreNotInProgress.because("no restore has begun"))?;
        self.fail_restore(RestoreFailureReason::RestoreAborted);
        Ok(())
    }

    /// §4.34.
    pub fn query_restore_status(&mut self, asker: Slot) {
        let round = self.checkpoints.round.as_ref();
        let restore = round.and_then(|round| round.restore.as_ref());
        let response = self.members.iter().map(|(slot, federate)| FederateRestoreStatus {
            pre_restore_handle: federate.handle,
            post_restore_handle: restore.map_or(federate.handle, |it| it.saved.members[it.roles[&slot]].handle),
            restore_status: match round.map(|round| round.unfinished.contains_key(&slot)) {
                None => RestoreStatus::NoRestoreInProgress,
                Some(true) => RestoreStatus::FederateRestoring,
                Some(false) => RestoreStatus::FederateWaitingForFederationToRestore,
            },
        });
        self.tell(asker, Callback::FederationRestoreStatusResponse { response: response.collect() });
    }
}
