//! Attribute updates, and requests for them: 1516.1-2025 §6.10, §6.11, §6.21, §6.22 and §9.13.

use std::mem::take;

use bytes::Bytes;
use smallvec::SmallVec;
use tutti_proto::{
    AttributeHandle, AttributeHandleValueMap, AttributeSetRegionSetPair, Callback, MessageRetractionHandle,
    ObjectClassHandle, ObjectInstanceHandle, OrderType, RegionHandle, SharedCallback,
    TransportationTypeHandle as Transportation,
};

use super::post::{Groups, Receivers, Sending, Stamping};
use crate::Outcome;
use crate::catalog::{Carriage, Rate};
use crate::federation::Federation;
use crate::members::{Roster, Slot};
use crate::mom::Tally;
use crate::objects::{AttributeState, Known, Object, Owner, place_bit};
use crate::regions::Matcher;

/// One callback's share of an update.
#[derive(PartialEq)]
struct Share {
    carriage: Carriage,
    /// The regions to convey with it.
    regions: Vec<RegionHandle>,
    /// Its places among the values sent.
    values: SmallVec<[u32; 12]>,
}

/// What an update needs to know of each value sent.
struct Sent<'a> {
    attribute: AttributeHandle,
    carriage: Carriage,
    regions: &'a [RegionHandle],
}

/// The usual update travels as one callback, and everyone else who knows the instance takes all of it. If these places
/// are taken so, this lists the takers, and the update need not be shared out value by value.
fn all_take_whole(object: &Object, sender: Slot, places: u64, receivers: &mut Receivers) -> bool {
    for known in object.knowers.iter().filter(|known| known.slot != sender) {
        if known.takes_freely & places != places {
            return false;
        }
        receivers.push(known.slot);
    }
    object.regions.is_empty() && !object.was_forgotten
}

/// What the attributes of an update come to.
#[derive(Default)]
struct Survey {
    prefers_order: bool,
    is_reliable: bool,
    is_best_effort: bool,
    /// The carriage of them all and the bits of their places, if they share one and each has a bit.
    whole: Option<(Carriage, u64)>,
}

impl Federation {
    /// Takes the values and the tag, unless it refuses them.
    pub fn update(
        &mut self,
        slot: Slot,
        handle: ObjectInstanceHandle,
        (values, tag): (&mut AttributeHandleValueMap, &mut Bytes),
        stamping: Stamping,
    ) -> Outcome<Option<MessageRetractionHandle>> {
        let Some(Survey { prefers_order, is_reliable, is_best_effort, whole }) = self.survey(slot, handle, values)
        else {
            let checked = self.owned_places(slot, handle, values.iter().map(|(attribute, _)| *attribute));
            return Err(checked.expect_err("a survey fails only where this does"));
        };
        let mut sending = self.begin_sending(slot, stamping, prefers_order)?;
        let (account, object) = (&mut self.members[slot].account, &mut self.objects[handle]);
        for (is_used, by) in [(is_reliable, Transportation::RELIABLE), (is_best_effort, Transportation::BEST_EFFORT)] {
            if is_used {
                account.count(Tally::UpdatesSent, object.class.number(), by.number());
            }
        }
        if object.known_mut(slot).is_some_and(|known| !std::mem::replace(&mut known.has_updated, true)) {
            account.count(Tally::InstancesUpdated, object.class.number(), None);
        }
        let mut receivers = Receivers::new();
        if let Some((carriage, _)) = whole.filter(|(_, places)| all_take_whole(object, slot, *places, &mut receivers)) {
            let message = self.reflection(&sending, handle, take(values), take(tag), carriage, &[]);
            self.post(&mut sending, carriage.order, message, &receivers);
        } else {
            if take(&mut object.was_forgotten) {
                self.review(handle, None);
            }
            self.reflect(&mut sending, handle, take(values), take(tag));
        }
        Ok(self.finish_sending(sending, None))
    }

    /// None unless the federate knows the instance, as a class with these attributes, and owns them.
    #[inline]
    fn survey(&self, slot: Slot, handle: ObjectInstanceHandle, values: &AttributeHandleValueMap) -> Option<Survey> {
        let object = self.objects.get(handle)?;
        let (known_class, mut survey) = (object.known(slot)?.class, Survey::default());
        let place_in =
            |class: ObjectClassHandle, attribute| self.catalog[class].attributes.binary_search(attribute).ok();
        for (index, (attribute, _)) in values.iter().enumerate() {
            let place = place_in(object.class, attribute)?;
            let AttributeState { owner, carriage, .. } = object.attributes[place];
            if owner != Owner::Federate(slot)
                || (known_class != object.class && place_in(known_class, attribute).is_none())
            {
                return None;
            }
            survey.prefers_order |= carriage.order == OrderType::Timestamp;
            *if self.catalog.is_reliable(carriage) { &mut survey.is_reliable } else { &mut survey.is_best_effort } =
                true;
            let so_far =
                if index == 0 { Some((carriage, 0)) } else { survey.whole.filter(|whole| whole.0 == carriage) };
            survey.whole = so_far.zip(place_bit(place)).map(|((_, places), bit)| (carriage, places | bit));
        }
        Some(survey)
    }

    #[inline(always)]
    fn reflection(
        &self,
        sending: &Sending,
        object_instance: ObjectInstanceHandle,
        attribute_values: AttributeHandleValueMap,
        user_supplied_tag: Bytes,
        carriage: Carriage,
        regions: &[RegionHandle],
    ) -> SharedCallback {
        SharedCallback::from(Callback::ReflectAttributeValues {
            object_instance,
            attribute_values,
            user_supplied_tag,
            transportation_type: self.catalog.travels_by(carriage),
            producing_federate: sending.producer,
            optional_sent_regions: (!regions.is_empty()).then(|| self.regions.conveyed(regions)),
            timestamp: None,
        })
    }

    /// Sends values to those who know the instance and subscribe to them.
    #[inline(never)]
    pub fn reflect(
        &mut self,
        sending: &mut Sending,
        handle: ObjectInstanceHandle,
        values: AttributeHandleValueMap,
        tag: Bytes,
    ) {
        let mut paced = Vec::new();
        let groups = self.share_out(sending, handle, &values, &mut paced);
        for (slot, attribute) in paced {
            self.members[slot].told.reflected_at.entry(handle).or_default().insert(attribute, self.now);
        }
        for ((share, receivers), (mut values, tag)) in groups.each_with((values, tag)) {
            if share.values.len() < values.len() {
                values = share.values.iter().map(|index| values[*index as usize].clone()).collect();
            }
            let message = self.reflection(sending, handle, values, tag, share.carriage, &share.regions);
            self.post(sending, share.carriage.order, message, &receivers);
        }
    }

    /// Who gets which values. `paced` collects the reflections that count towards a reduced update rate.
    fn share_out(
        &self,
        sending: &Sending,
        handle: ObjectInstanceHandle,
        values: &AttributeHandleValueMap,
        paced: &mut Vec<(Slot, AttributeHandle)>,
    ) -> Groups<Share> {
        let object = &self.objects[handle];
        let sent = values.iter().map(|&(attribute, _)| {
            let state = self.state_of(object, attribute);
            let carriage = Carriage { order: sending.order(state.carriage.order), ..state.carriage };
            Sent { attribute, carriage, regions: object.update_regions(attribute, state.owner) }
        });
        let sent: SmallVec<[Sent<'_>; 12]> = sent.collect();
        let mut matcher = self.matcher(object);
        let mut groups = Groups::new();
        for known in object.knowers.iter().filter(|known| Some(known.slot) != sending.sender) {
            let (slot, mut shares) = (known.slot, SmallVec::<[Share; 1]>::new());
            let federate = &self.members[slot];
            let subscribed = federate.declarations.subscribed.get(&known.class);
            for (index, value) in (0..).zip(&sent) {
                let subscription = subscribed.and_then(|subscribed| subscribed.get(&value.attribute));
                let rate = subscription.and_then(|subscription| matcher.rate(slot, subscription, value.regions, false));
                let Some(rate) = rate.or_else(|| self.evaluates_late(slot).then_some(Rate::FULL)) else { continue };
                if rate != Rate::FULL
                    && !self.catalog.is_reliable(value.carriage)
                    && !self.receives_in_order(sending, value.carriage.order, slot)
                {
                    let last = federate.told.reflected_at.get(&handle).and_then(|last| last.get(&value.attribute));
                    if last.is_some_and(|last| self.now.since(*last).as_secs_f64() * self.catalog.hertz(rate) < 1.0) {
                        continue;
                    }
                    paced.push((slot, value.attribute));
                }
                let regions = if federate.switches.convey_regions { value.regions } else { &[] };
                match shares.iter_mut().find(|share| share.carriage == value.carriage && share.regions == regions) {
                    Some(share) => share.values.push(index),
                    None => {
                        let values = SmallVec::from_slice(&[index]);
                        shares.push(Share { carriage: value.carriage, regions: regions.to_vec(), values });
                    }
                }
            }
            shares.into_iter().for_each(|share| groups.add(share, slot));
        }
        groups
    }

    pub fn matcher<'a>(&'a self, object: &Object) -> Matcher<'a> {
        Matcher::new(&self.regions, &self.catalog, &self.catalog[object.class].dimensions)
    }

    /// The values to which a federate subscribes now, if any.
    pub(super) fn subscribed_values(
        &self,
        slot: Slot,
        handle: ObjectInstanceHandle,
        values: &AttributeHandleValueMap,
        by_regions: bool,
    ) -> Option<AttributeHandleValueMap> {
        let object = &self.objects[handle];
        let Known { class, .. } = object.known(slot)?;
        let subscribed = self.members[slot].declarations.subscribed.get(class)?;
        let mut matcher = self.matcher(object);
        let kept = values.iter().filter(|&&(attribute, _)| {
            let owner = self.state_of(object, attribute).owner;
            let regions = if by_regions { object.update_regions(attribute, owner) } else { &[] };
            subscribed
                .get(&attribute)
                .is_some_and(|subscription| matcher.rate(slot, subscription, regions, false).is_some())
        });
        Some(kept.cloned().collect::<AttributeHandleValueMap>()).filter(|kept| !kept.is_empty())
    }

    pub fn request_instance_update(
        &mut self,
        slot: Slot,
        handle: ObjectInstanceHandle,
        attributes: &[AttributeHandle],
        tag: &Bytes,
    ) -> Outcome {
        self.places(slot, handle, attributes.iter().copied())?;
        self.ask_owners(Some(slot), handle, attributes, tag);
        Ok(())
    }

    pub fn request_class_update(
        &mut self,
        slot: Slot,
        class: ObjectClassHandle,
        attributes: &[AttributeHandle],
        tag: &Bytes,
    ) -> Outcome {
        self.catalog.check_attributes(class, attributes)?;
        for handle in self.instances_under(class) {
            self.ask_owners(Some(slot), handle, attributes, tag);
        }
        Ok(())
    }

    pub fn request_update_in_regions(
        &mut self,
        slot: Slot,
        class: ObjectClassHandle,
        pairs: &[AttributeSetRegionSetPair],
        tag: &Bytes,
    ) -> Outcome {
        self.check_pairs(slot, class, pairs)?;
        for handle in self.instances_under(class) {
            let object = &self.objects[handle];
            let matcher = self.matcher(object);
            let mut attributes = Vec::new();
            for pair in pairs {
                attributes.extend(pair.attribute_set.iter().filter(|&&attribute| {
                    let updated = object.update_regions(attribute, self.state_of(object, attribute).owner);
                    pair.region_set.iter().any(|region| matcher.reaches(updated, *region))
                }));
            }
            self.ask_owners(Some(slot), handle, &attributes, tag);
        }
        Ok(())
    }

    /// Asks each owner but the requester for its part. The RTI answers for its own at once.
    pub fn ask_owners(
        &mut self,
        requester: Option<Slot>,
        handle: ObjectInstanceHandle,
        attributes: &[AttributeHandle],
        tag: &Bytes,
    ) {
        let object = &self.objects[handle];
        let mut owners = Roster::default();
        for &attribute in attributes.iter().filter(|_| object.is_live()) {
            owners.set(self.state_of(object, attribute).owner, attribute, true);
        }
        for owner in owners.keys() {
            let attributes = owners.of(owner).collect();
            match owner {
                Owner::Federate(slot) if Some(slot) != requester => {
                    let user_supplied_tag = tag.clone();
                    let callback = Callback::ProvideAttributeValueUpdate {
                        object_instance: handle,
                        attributes,
                        user_supplied_tag,
                    };
                    self.tell(slot, callback);
                }
                Owner::Rti => self.provide(handle, &attributes),
                _ => {}
            }
        }
    }
}
