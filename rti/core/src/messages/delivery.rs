//! Hands messages over when their receivers may have them.

use tutti_proto::{Callback, ObjectInstanceHandle, OrderType, SharedCallback};

use super::inbox::{Fit, Parcel, Place};
use super::post::timestamp_of;
use crate::federation::Federation;
use crate::members::Slot;
use crate::mom::Tally;
use crate::time::Stamp;

impl Federation {
    #[inline]
    pub(super) fn queue(&mut self, slot: Slot, place: Place, parcel: Parcel) {
        if let Some(known) = parcel.object().and_then(|object| self.objects.known_mut(object, slot)) {
            known.queued += 1;
        }
        let stamp = place.stamp;
        self.members[slot].inbox.queue(place, parcel);
        if self.timeline[slot].earliest.is_none_or(|earliest| stamp < earliest) {
            self.timeline.set_earliest(slot, Some(stamp));
        }
    }

    pub(super) fn note_earliest(&mut self, slot: Slot) {
        let earliest = self.members[slot].inbox.earliest();
        if earliest != self.timeline[slot].earliest {
            self.timeline.set_earliest(slot, earliest);
        }
    }

    /// A constrained federate gets receive-order messages only while it advances, unless it has asked otherwise.
    pub(super) fn deliver_or_hold(&mut self, slot: Slot, parcel: Parcel) {
        let clock = &self.timeline[slot];
        if clock.is_constrained && !clock.is_advancing() && !self.members[slot].is_asynchronous {
            self.members[slot].inbox.hold(parcel);
        } else {
            self.deliver_unordered(slot, parcel);
        }
    }

    pub fn release_held(&mut self, slot: Slot) {
        while let Some(parcel) = self.members[slot].inbox.take_held() {
            self.deliver_unordered(slot, parcel);
        }
    }

    /// A removal waits for what is queued about its instance, which would otherwise be lost.
    fn deliver_unordered(&mut self, slot: Slot, parcel: Parcel) {
        if let Callback::RemoveObjectInstance { object_instance, .. } = *parcel.callback
            && self.objects.known_mut(object_instance, slot).is_some_and(|known| known.queued > 0)
        {
            self.members[slot].inbox.park(object_instance, parcel);
        } else {
            self.hand_over(slot, parcel, false);
        }
    }

    /// Delivers the queue up to `limit`, and notes each stamp. The caller must then update the clock's `earliest`.
    pub fn deliver_before(&mut self, slot: Slot, limit: Stamp, mut note: impl FnMut(Stamp)) {
        while let Some((stamp, parcel)) = self.members[slot].inbox.take_before(limit) {
            note(stamp);
            self.hand_over(slot, parcel, true);
        }
    }

    /// Empties the inbox of a federate that is no longer constrained.
    pub fn release_in_receive_order(&mut self, slot: Slot) {
        self.release_held(slot);
        while let Some((_, parcel)) = self.members[slot].inbox.take_before(Stamp::NEVER) {
            let mut message = Callback::clone(&parcel.callback);
            timestamp_of(&mut message).iter_mut().for_each(|timestamp| timestamp.received_order = OrderType::Receive);
            let parcel = Parcel { callback: message.into(), ..parcel };
            self.hand_over(slot, parcel, true);
        }
        self.note_earliest(slot);
    }

    pub fn drop_first_if_unwanted(&mut self, slot: Slot) -> bool {
        let is_unwanted = self.members[slot].inbox.first().is_some_and(|first| self.fitted(slot, first).is_none());
        if is_unwanted && let Some((_, parcel)) = self.members[slot].inbox.take_before(Stamp::NEVER) {
            self.unqueued(slot, parcel.object());
            self.timeline.set_earliest(slot, self.members[slot].inbox.earliest());
        }
        is_unwanted
    }

    /// Notes that a message has left the timestamp-order queue, which may free a removal.
    pub(super) fn unqueued(&mut self, slot: Slot, object: Option<ObjectInstanceHandle>) {
        let Some(object) = object else { return };
        let queued = self.objects.known_mut(object, slot).map_or(0, |known| {
            known.queued = known.queued.saturating_sub(1);
            known.queued
        });
        if queued == 0
            && let Some(removal) = self.members[slot].inbox.take_parked(object)
        {
            self.deliver_or_hold(slot, removal);
        }
    }

    /// What is left of a message now, as its receiver may have unsubscribed or forgotten the instance since it was sent.
    #[inline(never)]
    fn fitted(&self, slot: Slot, parcel: &Parcel) -> Option<SharedCallback> {
        if let Some(object) = parcel.object() {
            self.objects.get(object)?.known(slot)?;
        }
        let regions = match &parcel.fit {
            Fit::Epoch(epoch) if *epoch == self.members[slot].declarations.epoch => {
                return Some(parcel.callback.clone());
            }
            Fit::Epoch(_) => None,
            Fit::Delayed(regions) => regions.as_deref(),
        };
        let mut message = Callback::clone(&parcel.callback);
        match &mut message {
            Callback::ReflectAttributeValues { object_instance, attribute_values, .. } => {
                let by_regions = matches!(parcel.fit, Fit::Delayed(_));
                *attribute_values = self.subscribed_values(slot, *object_instance, attribute_values, by_regions)?;
            }
            Callback::ReceiveInteraction { interaction_class, parameter_values, .. } => {
                *interaction_class = self.received_class(slot, *interaction_class, regions)?;
                self.catalog.keep_parameters(*interaction_class, parameter_values);
            }
            Callback::ReceiveDirectedInteraction { interaction_class, object_instance, parameter_values, .. } => {
                *interaction_class = self.directed_class(slot, *interaction_class, &self.objects[*object_instance])?;
                self.catalog.keep_parameters(*interaction_class, parameter_values);
            }
            _ => {}
        }
        Some(message.into())
    }

    fn hand_over(&mut self, slot: Slot, parcel: Parcel, was_queued: bool) {
        let object = parcel.object().filter(|_| was_queued);
        let is_current = matches!(parcel.fit, Fit::Epoch(epoch) if epoch == self.members[slot].declarations.epoch);
        let callback = if is_current { Some(parcel.callback) } else { self.fitted(slot, &parcel) };
        if let Some(callback) = callback
            && self.take_note_of(slot, &callback).is_some()
        {
            self.tell(slot, callback);
        }
        if object.is_some() {
            self.unqueued(slot, object);
        }
    }

    /// Counts a message as delivered. None if its receiver does not know the instance.
    fn take_note_of(&mut self, slot: Slot, message: &Callback) -> Option<()> {
        let account = &mut self.members[slot].account;
        match *message {
            Callback::ReflectAttributeValues { object_instance, transportation_type, .. } => {
                let known = self.objects.known_mut(object_instance, slot)?;
                account.count(Tally::ReflectionsReceived, known.class.number(), transportation_type.number());
                if !std::mem::replace(&mut known.has_reflected, true) {
                    account.count(Tally::InstancesReflected, known.class.number(), None);
                }
            }
            Callback::ReceiveInteraction { interaction_class, transportation_type, .. } => {
                account.count(Tally::InteractionsReceived, interaction_class.number(), transportation_type.number());
            }
            Callback::ReceiveDirectedInteraction {
                interaction_class, object_instance, transportation_type, ..
            } => {
                self.objects.known_mut(object_instance, slot)?;
                account.count(Tally::DirectedReceived, interaction_class.number(), transportation_type.number());
            }
            Callback::RemoveObjectInstance { object_instance, .. } => {
                self.objects.known_mut(object_instance, slot)?;
                account.count(Tally::InstancesRemoved, None, None);
                self.forget(slot, object_instance);
            }
            _ => {}
        }
        Some(())
    }
}
