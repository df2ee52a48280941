//! What federates ask of ownership management.

use bytes::Bytes;
use tutti_proto::ExceptionKind::*;
use tutti_proto::{AttributeHandle, AttributeHandleSet, Callback, ExceptionKind, ObjectInstanceHandle};

use super::{Notice, Notices, Seeker};
use crate::Outcome;
use crate::federation::Federation;
use crate::members::{Roster, Slot};
use crate::objects::{Object, Owner};

/// The attributes of one instance that a federate names in a call.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub slot: Slot,
    pub handle: ObjectInstanceHandle,
    pub attributes: &'a [AttributeHandle],
}

impl Federation {
    /// 1516.1-2025 §7.2.
    pub fn divest_unconditionally(&mut self, subject: Subject<'_>, tag: &Bytes) -> Outcome {
        self.check_owned(subject)?;
        self.divest(subject.slot, subject.handle, subject.attributes, tag);
        Ok(())
    }

    /// §7.3.
    pub fn offer(&mut self, subject: Subject<'_>, tag: &[u8]) -> Outcome {
        self.check_owned(subject)?;
        self.refuse_any(subject, AttributeAlreadyBeingDivested, "it has already offered", |object, it| {
            object.offer(it).is_some()
        })?;
        let (mut notices, tag) = (Notices::default(), Bytes::copy_from_slice(tag));
        for &attribute in subject.attributes {
            let transfer = self.objects[subject.handle].transfers.entry(attribute).or_default();
            transfer.offer = Some(tag.clone());
            match transfer.seekers.first() {
                Some(first) => notices.add(subject.slot, Notice::Confirm, &first.tag, attribute),
                None => self.offer_around(subject.slot, subject.handle, attribute, &tag, &mut notices),
            }
        }
        self.finish_transfers(subject.handle, notices);
        Ok(())
    }

    /// §7.6.
    pub fn confirm_divestiture(&mut self, subject: Subject<'_>, tag: &Bytes) -> Outcome {
        self.check_offered(subject)?;
        self.refuse_any(subject, NoAcquisitionPending, "nobody is asking for", |object, it| !object.is_sought(it))?;
        self.divest(subject.slot, subject.handle, subject.attributes, tag);
        Ok(())
    }

    /// §7.8, or §7.9 if `is_casual`.
    pub fn acquire(&mut self, subject: Subject<'_>, tag: &[u8], is_casual: bool) -> Outcome {
        let Subject { slot, handle, attributes } = subject;
        let places = self.places(slot, handle, attributes.iter().copied())?;
        self.check_published(slot, self.known(slot, handle)?.1, attributes)?;
        self.refuse_owned(subject, FederateOwnsAttributes)?;
        self.refuse_any(subject, AttributeAlreadyBeingAcquired, "it has already asked for", |object, it| {
            is_casual && object.seeker(it, slot).is_some_and(|seeker| !seeker.is_casual)
        })?;
        let (mut notices, tag) = (Notices::default(), Bytes::copy_from_slice(tag));
        for (attribute, place) in places {
            let object = &mut self.objects[handle];
            let is_offered = object.offer(attribute).is_some();
            match object.attributes[place].owner {
                Owner::Nobody if object.is_live() => {
                    self.transfer(handle, attribute, Some(slot), &mut notices);
                    notices.add(slot, Notice::Acquired, &tag, attribute);
                }
                Owner::Federate(owner) if object.is_live() && (is_offered || !is_casual) => {
                    let seekers = &mut object.transfers.entry(attribute).or_default().seekers;
                    if let Some(seeker) = seekers.iter_mut().find(|seeker| seeker.slot == slot) {
                        seeker.is_casual = is_casual;
                        continue;
                    }
                    if !is_offered || seekers.is_empty() {
                        notices.add(owner, if is_offered { Notice::Confirm } else { Notice::Release }, &tag, attribute);
                    }
                    seekers.push(Seeker { slot, since: self.now, tag: tag.clone(), is_casual });
                }
                _ => notices.add(slot, Notice::Unavailable, &tag, attribute),
            }
        }
        self.finish_transfers(handle, notices);
        Ok(())
    }

    /// §7.12.
    pub fn deny_release(&mut self, subject: Subject<'_>, tag: &Bytes) -> Outcome {
        self.check_owned(subject)?;
        let (object, mut notices) = (&mut self.objects[subject.handle], Notices::default());
        for (attribute, transfer) in object.transfers.iter_mut().filter(|(it, _)| subject.attributes.contains(it)) {
            transfer
                .seekers
                .drain(..)
                .for_each(|seeker| notices.add(seeker.slot, Notice::Unavailable, tag, *attribute));
        }
        self.finish_transfers(subject.handle, notices);
        Ok(())
    }

    /// §7.13.
    pub fn divest_if_wanted(&mut self, subject: Subject<'_>, tag: &Bytes) -> Outcome<AttributeHandleSet> {
        self.check_owned(subject)?;
        let object = &self.objects[subject.handle];
        let wanted: AttributeHandleSet =
            subject.attributes.iter().copied().filter(|it| object.is_sought(*it)).collect();
        self.divest(subject.slot, subject.handle, &wanted, tag);
        Ok(wanted)
    }

    /// §7.14.
    pub fn cancel_offer(&mut self, subject: Subject<'_>) -> Outcome {
        self.check_offered(subject)?;
        let (object, mut notices) = (&mut self.objects[subject.handle], Notices::default());
        for (attribute, transfer) in object.transfers.iter_mut().filter(|(it, _)| subject.attributes.contains(it)) {
            transfer.withdraw_offer(*attribute, Some(subject.slot), &mut notices);
        }
        self.finish_transfers(subject.handle, notices);
        Ok(())
    }

    /// §7.15.
    pub fn cancel_acquisition(&mut self, subject: Subject<'_>) -> Outcome {
        let Subject { slot, handle, attributes } = subject;
        self.places(slot, handle, attributes.iter().copied())?;
        self.refuse_owned(subject, AttributeAlreadyOwned)?;
        self.refuse_any(subject, AttributeAcquisitionWasNotRequested, "it has not asked for", |object, it| {
            object.seeker(it, slot).is_none()
        })?;
        self.stop_seeking(slot, handle, |attribute| attributes.contains(&attribute));
        let attributes = attributes.to_vec().into();
        self.tell(
            slot,
            Callback::ConfirmAttributeOwnershipAcquisitionCancellation { object_instance: handle, attributes },
        );
        Ok(())
    }

    /// §7.17.
    pub fn query_ownership(&mut self, subject: Subject<'_>) -> Outcome {
        let (mut owners, object_instance) = (Roster::default(), subject.handle);
        for (attribute, place) in self.places(subject.slot, object_instance, subject.attributes.iter().copied())? {
            owners.set(self.objects[object_instance].attributes[place].owner, attribute, true);
        }
        for owner in owners.keys() {
            let attributes = owners.of(owner).collect();
            let callback = match owner {
                Owner::Nobody => Callback::AttributeIsNotOwned { object_instance, attributes },
                Owner::Rti => Callback::AttributeIsOwnedByRti { object_instance, attributes },
                Owner::Federate(owner) => Callback::InformAttributeOwnership {
                    object_instance,
                    attributes,
                    federate: self.members[owner].handle,
                },
            };
            self.tell(subject.slot, callback);
        }
        Ok(())
    }

    /// §7.19.
    pub fn owns(&self, slot: Slot, handle: ObjectInstanceHandle, attribute: AttributeHandle) -> Outcome<bool> {
        self.places(slot, handle, [attribute])?;
        Ok(self.state_of(&self.objects[handle], attribute).owner == Owner::Federate(slot))
    }

    /// The MOM's `HLAmodifyAttributeState`, of which no federate is told.
    pub fn impose_ownership(
        &mut self,
        slot: Slot,
        handle: ObjectInstanceHandle,
        attribute: AttributeHandle,
        owns: bool,
    ) -> Outcome {
        if self.owns(slot, handle, attribute)? == owns {
            return Ok(());
        }
        let (object, class) = self.known(slot, handle)?;
        if !object.is_live() || self.state_of(object, attribute).owner == Owner::Rti {
            return Err(self.refuse(AttributeNotOwned, "no federate can own", handle, attribute));
        }
        let mut notices = Notices::default();
        if owns {
            self.check_published(slot, class, [&attribute])?;
        } else if let Some(transfer) = self.objects[handle].transfers.remove(&attribute) {
            transfer
                .seekers
                .iter()
                .for_each(|seeker| notices.add(seeker.slot, Notice::Unavailable, &seeker.tag, attribute));
        }
        self.transfer(handle, attribute, owns.then_some(slot), &mut notices);
        self.finish_transfers(handle, notices);
        Ok(())
    }

    fn check_owned(&self, subject: Subject<'_>) -> Outcome {
        self.owned_places(subject.slot, subject.handle, subject.attributes.iter().copied()).map(drop)
    }

    fn check_offered(&self, subject: Subject<'_>) -> Outcome {
        self.check_owned(subject)?;
        self.refuse_any(subject, AttributeDivestitureWasNotRequested, "it has not offered", |object, it| {
            object.offer(it).is_none()
        })
    }

    fn refuse_owned(&self, subject: Subject<'_>, kind: ExceptionKind) -> Outcome {
        let owns = |object: &Object, it| self.state_of(object, it).owner == Owner::Federate(subject.slot);
        self.refuse_any(subject, kind, "it already owns", owns)
    }

    fn refuse_any(
        &self,
        subject: Subject<'_>,
        kind: ExceptionKind,
        start: &str,
        is_wrong: impl Fn(&Object, AttributeHandle) -> bool,
    ) -> Outcome {
        match subject.attributes.iter().find(|attribute| is_wrong(&self.objects[subject.handle], **attribute)) {
            Some(attribute) => Err(self.refuse(kind, start, subject.handle, *attribute)),
            None => Ok(()),
        }
    }
}
