//! Taking a message back: 1516.1-2025 §8.22 and §8.23.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use tutti_proto::ExceptionKind::*;
use tutti_proto::{Callback, FederateHandle, MessageRetractionHandle, ObjectClassHandle, ObjectInstanceHandle};

use super::inbox::Place;
use super::post::Sending;
use crate::Outcome;
use crate::federation::Federation;
use crate::members::Slot;
use crate::time::Stamp;

/// The messages that one federate may still retract, in the order sent.
///
/// One stamped with the sender's time plus lookahead never can be, so it is not entered.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Ledger {
    entries: VecDeque<Entry>,
    weight: usize,
}

#[derive(Debug, Serialize, Deserialize)]
struct Entry {
    serial: u64,
    stamp: Stamp,
    receivers: Vec<FederateHandle>,
    /// The instance that it deleted, and the class as which the sender knew that.
    deleted: Option<(ObjectInstanceHandle, ObjectClassHandle)>,
}

impl Entry {
    fn weight(&self) -> usize {
        self.receivers.len().max(1)
    }
}

/// The sender, then the low half of the message's number: Java clients compare only the second four bytes.
pub(super) fn retraction_handle(sender: FederateHandle, serial: u64) -> MessageRetractionHandle {
    let sender = u64::from(sender.number().unwrap_or_default());
    MessageRetractionHandle::from_bytes(&(sender << 32 | serial & u64::from(u32::MAX)).to_be_bytes())
}

impl Federation {
    pub(super) fn is_retractable(&self, slot: Slot, stamp: Stamp) -> bool {
        self.timeline[slot].regulation.is_some_and(|regulation| stamp.time > regulation.promise.time)
    }

    /// Enters a message that has been posted in its sender's ledger, if it can be retracted.
    #[inline]
    pub fn finish_sending(
        &mut self,
        sending: Sending,
        deleted: Option<(ObjectInstanceHandle, ObjectClassHandle)>,
    ) -> Option<MessageRetractionHandle> {
        let retraction = sending.retraction();
        match (sending.sender, sending.serial, sending.receivers) {
            (Some(slot), Some(serial), Some(receivers)) => {
                self.enter(slot, Entry { serial, stamp: sending.stamp, receivers, deleted });
            }
            _ => deleted.into_iter().for_each(|(object, _)| self.make_deletion_final(object)),
        }
        retraction
    }

    #[inline(never)]
    fn enter(&mut self, slot: Slot, mut entry: Entry) {
        entry.receivers.sort_unstable();
        entry.receivers.dedup();
        entry.receivers.shrink_to_fit();
        let ledger = &mut self.members[slot].ledger;
        ledger.weight += entry.weight();
        ledger.entries.push_back(entry);
        self.prune_ledger(slot);
    }

    /// Drops the oldest entries while they are past retracting, or there are too many.
    pub fn prune_ledger(&mut self, slot: Slot) {
        while let Some(oldest) = self.members[slot].ledger.entries.front()
            && (self.members[slot].ledger.weight > self.limits.retractions_max
                || !self.is_retractable(slot, oldest.stamp))
        {
            self.expire_oldest(slot);
        }
    }

    pub fn forget_retractable(&mut self, slot: Slot) {
        while !self.members[slot].ledger.entries.is_empty() {
            self.expire_oldest(slot);
        }
    }

    fn expire_oldest(&mut self, slot: Slot) {
        if let Some((object, _)) = self.take_entry(slot, 0).deleted {
            self.make_deletion_final(object);
        }
    }

    fn take_entry(&mut self, slot: Slot, index: usize) -> Entry {
        let ledger = &mut self.members[slot].ledger;
        let entry = ledger.entries.remove(index).expect("the caller has found the entry");
        ledger.weight -= entry.weight();
        entry
    }

    pub fn retract(&mut self, slot: Slot, retraction: MessageRetractionHandle) -> Outcome {
        self.lookahead(slot)?;
        let federate = &self.members[slot];
        let low_half = retraction.to_bytes().last_chunk().copied().map_or(0, u32::from_be_bytes);
        let age = (self.messages_ordered as u32).wrapping_sub(low_half);
        let serial = self.messages_ordered.saturating_sub(age.into());
        if serial == 0 || retraction != retraction_handle(federate.handle, serial) {
            return Err(InvalidMessageRetractionHandle.because(format!("this federate was never given {retraction}")));
        }
        let sendable = self.timeline[slot].sendable(self.timeline.kind).unwrap_or(Stamp::NEVER);
        let entries = &federate.ledger.entries;
        let index = entries.binary_search_by_key(&serial, |entry| entry.serial).ok();
        let Some(index) = index.filter(|index| entries[*index].stamp.time > sendable.time) else {
            return Err(MessageCanNoLongerBeRetracted.because(format!(
                "only a message stamped after {} can be, once, and only among the latest {} (retractions_max)",
                sendable.logical_time(self.timeline.kind),
                self.limits.retractions_max
            )));
        };
        if let Some(name) = entries[index].deleted.and_then(|(object, _)| self.objects.name_taken_from(object)) {
            return Err(MessageCanNoLongerBeRetracted.because(format!("another instance is now named {name:?}")));
        }
        let sender = federate.name.clone();
        let entry = self.take_entry(slot, index);
        let first = Place::new(entry.stamp, &sender, serial, 0);
        for receiver in entry.receivers {
            if let Some(receiver) = self.members.with_handle(receiver)
                && !self.withdraw(receiver, &first)
            {
                self.tell(receiver, Callback::RequestRetraction { retraction });
            }
        }
        if let Some((object, class)) = entry.deleted {
            self.undelete(slot, object, class);
        }
        Ok(())
    }

    /// Takes a message out of a federate's inbox, and says whether it was there.
    fn withdraw(&mut self, slot: Slot, first: &Place) -> bool {
        let mut was_queued = false;
        while let Some(part) = self.members[slot].inbox.take_part(first) {
            was_queued = true;
            self.unqueued(slot, part.object());
        }
        self.note_earliest(slot);
        was_queued || self.members[slot].inbox.drop_unordered(first.serial)
    }
}
