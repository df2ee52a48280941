//! Saving and restoring a federation: 1516.1-2025 §4.19 to §4.35.
//!
//! A save is the whole [`Federation`], serialized when its last member has saved. A restore swaps that in when its last
//! member has restored, so one that fails changes nothing.

mod format;
mod restoring;
mod saving;

use std::collections::{BTreeMap, VecDeque};

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use tutti_proto::ExceptionKind::{RestoreInProgress, SaveInProgress};
use tutti_proto::{LogicalTime, RestoreFailureReason, SaveFailureReason};

pub(crate) use self::format::as_saves;
use crate::federation::Federation;
use crate::members::Slot;
use crate::{Outcome, WallTime};

/// A save's label, and its time if it has one.
pub(crate) type Mark = (String, Option<LogicalTime>);

/// What a federation knows of saves. It is no part of one.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Checkpoints {
    pub round: Option<Round>,
    /// The timed save that waits for its time.
    pub next: Option<Mark>,
    pub last: Option<Mark>,
    /// Oldest first.
    saves: VecDeque<(String, Bytes)>,
    offered: Option<(String, Bytes)>,
}

/// A save or a restore in progress.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Round {
    pub mark: Mark,
    /// Those who have not finished, and whether each has begun.
    pub unfinished: BTreeMap<Slot, bool>,
    pub finished: BTreeMap<Slot, WallTime>,
    has_failed: bool,
    pub restore: Option<Restore>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Restore {
    saved: Box<Federation>,
    /// Whom each present member is to become.
    roles: BTreeMap<Slot, Slot>,
}

impl Round {
    /// Notes that a member has finished, and says whether it was the last.
    fn finish(&mut self, slot: Slot, has_failed: bool, now: WallTime) -> bool {
        self.unfinished.remove(&slot);
        self.finished.insert(slot, now);
        self.has_failed |= has_failed;
        self.unfinished.is_empty()
    }
}

impl Checkpoints {
    pub fn is_in_progress(&self) -> bool {
        self.round.is_some()
    }

    fn saving(&mut self) -> Option<&mut Round> {
        self.round.as_mut().filter(|round| round.restore.is_none())
    }

    fn restoring(&mut self) -> Option<&mut Round> {
        self.round.as_mut().filter(|round| round.restore.is_some())
    }

    pub fn check_not_saving(&self) -> Outcome {
        match &self.round {
            Some(Round { mark, restore: None, .. }) => {
                Err(SaveInProgress.because(format!("{:?} is being saved", mark.0)))
            }
            _ => Ok(()),
        }
    }

    pub fn check_not_restoring(&self) -> Outcome {
        match &self.round {
            Some(Round { mark, restore: Some(_), .. }) => {
                Err(RestoreInProgress.because(format!("{:?} is being restored", mark.0)))
            }
            _ => Ok(()),
        }
    }

    pub fn offer(&mut self, label: &str, bytes: Bytes) {
        self.offered = Some((label.into(), bytes));
    }
}

impl Federation {
    fn begin_round(&mut self, mark: Mark, restore: Option<Restore>) {
        let unfinished = self.members.iter().map(|(slot, _)| (slot, false)).collect();
        self.checkpoints.round =
            Some(Round { mark, unfinished, finished: BTreeMap::new(), has_failed: false, restore });
        self.checkpoint_state_changed();
    }

    fn checkpoint_state_changed(&mut self) {
        self.members.slots().into_iter().for_each(|slot| self.federate_changed(slot, &["HLAfederateState"]));
    }

    /// A member's resignation ends a save or a restore at once. A timed save lapses with the last member.
    pub fn leave_checkpoint(&mut self) {
        if self.checkpoints.saving().is_some() {
            self.fail_save(SaveFailureReason::FederateResignedDuringSave);
        } else if self.checkpoints.restoring().is_some() {
            self.fail_restore(RestoreFailureReason::FederateResignedDuringRestore);
        }
        if self.members.len() == 1 {
            self.schedule_save(None);
        }
    }
}
