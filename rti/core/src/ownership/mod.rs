//! Ownership management: 1516.1-2025 §7.
//!
//! An attribute has one `Owner`, so it can never have two. What is being negotiated about it is a [`Transfer`].

mod services;

use std::collections::BTreeMap;

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use tutti_proto::ExceptionKind::*;
use tutti_proto::{AttributeHandle, Callback, Exception, ObjectClassHandle, ObjectInstanceHandle};

pub(crate) use self::services::Subject;
use crate::federation::Federation;
use crate::members::Slot;
use crate::objects::{AttributeState, Object, Owner};
use crate::{Outcome, WallTime};

/// It exists only while the attribute has an owner, and an offer or a seeker.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Transfer {
    /// The tag of its owner's negotiated divestiture.
    offer: Option<Bytes>,
    /// The first to ask is the first to get it.
    pub seekers: Vec<Seeker>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Seeker {
    pub slot: Slot,
    pub since: WallTime,
    tag: Bytes,
    /// It asked "if available", and so waits only while the offer stands.
    is_casual: bool,
}

impl Object {
    pub fn seeker(&self, attribute: AttributeHandle, slot: Slot) -> Option<&Seeker> {
        self.transfers.get(&attribute)?.seekers.iter().find(|seeker| seeker.slot == slot)
    }

    pub fn is_sought_by(&self, slot: Slot) -> bool {
        self.transfers.keys().any(|attribute| self.seeker(*attribute, slot).is_some())
    }

    fn is_sought(&self, attribute: AttributeHandle) -> bool {
        self.transfers.get(&attribute).is_some_and(|transfer| !transfer.seekers.is_empty())
    }

    fn offer(&self, attribute: AttributeHandle) -> Option<&Bytes> {
        self.transfers.get(&attribute)?.offer.as_ref()
    }
}

/// In the order in which one federate gets them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Notice {
    Acquired,
    Unavailable,
    Release,
    Confirm,
    Assume,
}

/// Gathers what is said about single attributes into one callback for each federate, kind and tag.
#[derive(Default)]
struct Notices(BTreeMap<(Slot, Notice, Bytes), Vec<AttributeHandle>>);

impl Notices {
    fn add(&mut self, slot: Slot, notice: Notice, tag: &Bytes, attribute: AttributeHandle) {
        self.0.entry((slot, notice, tag.clone())).or_default().push(attribute);
    }
}

impl Federation {
    /// Divests, with no questions, those of the federate's attributes of an instance that `selects` accepts.
    pub fn give_up(&mut self, slot: Slot, handle: ObjectInstanceHandle, selects: impl Fn(AttributeHandle) -> bool) {
        let owned = self
            .attributes_of(&self.objects[handle])
            .filter(|(it, state)| state.owner == Owner::Federate(slot) && selects(*it));
        let owned: Vec<_> = owned.map(|(attribute, _)| attribute).collect();
        if !owned.is_empty() {
            self.divest(slot, handle, &owned, &Bytes::new());
        }
    }

    /// Each attribute goes to its first seeker, or else is offered to all who could own it.
    fn divest(&mut self, slot: Slot, handle: ObjectInstanceHandle, attributes: &[AttributeHandle], tag: &Bytes) {
        let mut notices = Notices::default();
        for &attribute in attributes {
            let first = self.objects[handle].transfers.get(&attribute).and_then(|transfer| transfer.seekers.first());
            let heir = first.map(|seeker| seeker.slot);
            self.transfer(handle, attribute, heir, &mut notices);
            match heir {
                Some(heir) => notices.add(heir, Notice::Acquired, tag, attribute),
                None => self.offer_around(slot, handle, attribute, tag, &mut notices),
            }
        }
        self.finish_transfers(handle, notices);
    }

    /// The one place where an attribute changes hands. Other seekers must now deal with its new owner.
    fn transfer(
        &mut self,
        handle: ObjectInstanceHandle,
        attribute: AttributeHandle,
        heir: Option<Slot>,
        notices: &mut Notices,
    ) {
        let object = &self.objects[handle];
        let place = self.place_in(object, attribute);
        let old = object.attributes[place];
        let new = match heir.and_then(|heir| object.known(heir)) {
            Some(heir) => {
                AttributeState::new(Owner::Federate(heir.slot), self.default_carriage(heir.slot, heir.class, attribute))
            }
            None => AttributeState {
                is_orphan: true,
                ..AttributeState::new(Owner::Nobody, self.catalog[attribute].carriage)
            },
        };
        self.objects[handle].attributes[place] = new;
        if let Owner::Federate(old) = old.owner {
            self.drop_associations(old, handle, |it| it == attribute);
        }
        if let Some(transfer) = self.objects[handle].transfers.get_mut(&attribute) {
            transfer.seekers.retain(|seeker| Some(seeker.slot) != heir);
            transfer.withdraw_offer(attribute, heir, notices);
        }
    }

    fn offer_around(
        &self,
        owner: Slot,
        handle: ObjectInstanceHandle,
        attribute: AttributeHandle,
        tag: &Bytes,
        notices: &mut Notices,
    ) {
        let object = &self.objects[handle];
        for known in object.knowers.iter().filter(|known| object.is_live() && known.slot != owner) {
            if self.members[known.slot].declarations.published.has(known.class, attribute) {
                notices.add(known.slot, Notice::Assume, tag, attribute);
            }
        }
    }

    /// Offers a federate that has just become able to own them those attributes that are orphans or on offer.
    pub fn offer_what_is_free(
        &mut self,
        slot: Slot,
        handle: ObjectInstanceHandle,
        selects: impl Fn(AttributeHandle) -> bool,
    ) {
        let object = &self.objects[handle];
        let Some(known) = object.known(slot).filter(|_| object.is_live()) else { return };
        let (mut notices, no_tag) = (Notices::default(), Bytes::new());
        for attribute in self.members[slot].declarations.published.of(known.class).filter(|it| selects(*it)) {
            if let Some(tag) = object.offer(attribute).or(self.state_of(object, attribute).is_orphan.then_some(&no_tag))
            {
                notices.add(slot, Notice::Assume, tag, attribute);
            }
        }
        self.send_notices(handle, notices);
    }

    pub fn stop_seeking(
        &mut self,
        slot: Slot,
        handle: ObjectInstanceHandle,
        selects: impl Fn(AttributeHandle) -> bool,
    ) {
        let object = &mut self.objects[handle];
        for (_, transfer) in object.transfers.iter_mut().filter(|(attribute, _)| selects(**attribute)) {
            transfer.seekers.retain(|seeker| seeker.slot != slot);
        }
        self.drop_idle_transfers(handle);
    }

    fn drop_idle_transfers(&mut self, handle: ObjectInstanceHandle) {
        let transfers = &mut self.objects[handle].transfers;
        transfers.retain(|_, transfer| transfer.offer.is_some() || !transfer.seekers.is_empty());
        match transfers.is_empty() {
            true => self.objects.contested.remove(&handle),
            false => self.objects.contested.insert(handle),
        };
    }

    fn finish_transfers(&mut self, handle: ObjectInstanceHandle, notices: Notices) {
        self.drop_idle_transfers(handle);
        self.send_notices(handle, notices);
        self.review(handle, None);
    }

    fn send_notices(&mut self, object_instance: ObjectInstanceHandle, notices: Notices) {
        use Callback::*;
        for ((slot, notice, user_supplied_tag), attributes) in notices.0 {
            let attributes = attributes.into();
            let callback = match notice {
                Notice::Acquired => AttributeOwnershipAcquisitionNotification {
                    object_instance,
                    secured_attributes: attributes,
                    user_supplied_tag,
                },
                Notice::Unavailable => AttributeOwnershipUnavailable { object_instance, attributes, user_supplied_tag },
                Notice::Release => RequestAttributeOwnershipRelease {
                    object_instance,
                    candidate_attributes: attributes,
                    user_supplied_tag,
                },
                Notice::Confirm => RequestDivestitureConfirmation {
                    object_instance,
                    released_attributes: attributes,
                    user_supplied_tag,
                },
                Notice::Assume => RequestAttributeOwnershipAssumption {
                    object_instance,
                    offered_attributes: attributes,
                    user_supplied_tag,
                },
            };
            self.tell(slot, callback);
        }
    }

    pub fn acquisition_pending(&self, handle: ObjectInstanceHandle) -> Exception {
        OwnershipAcquisitionPending
            .because(format!("it has asked for attributes of {:?}", self.objects[handle].name(handle)))
    }

    pub fn check_published<'a>(
        &self,
        slot: Slot,
        class: ObjectClassHandle,
        attributes: impl IntoIterator<Item = &'a AttributeHandle>,
    ) -> Outcome {
        let (published, name) = (&self.members[slot].declarations.published, &self.catalog[class].name);
        if !published.has_any(class) {
            return Err(ObjectClassNotPublished.because(format!("it publishes no attribute of {name}")));
        }
        match attributes.into_iter().find(|attribute| !published.has(class, **attribute)) {
            Some(it) => {
                Err(AttributeNotPublished.because(format!("it does not publish {} of {name}", self.catalog[*it].name)))
            }
            None => Ok(()),
        }
    }
}

impl Transfer {
    /// Without an offer, casual seekers are turned away, and `owner` is asked to release it to the others.
    fn withdraw_offer(&mut self, attribute: AttributeHandle, owner: Option<Slot>, notices: &mut Notices) {
        self.offer = None;
        for casual in self.seekers.extract_if(.., |seeker| seeker.is_casual) {
            notices.add(casual.slot, Notice::Unavailable, &casual.tag, attribute);
        }
        if let Some((owner, first)) = owner.zip(self.seekers.first()) {
            notices.add(owner, Notice::Release, &first.tag, attribute);
        }
    }
}
