//! Registering, deleting and forgetting instances: 1516.1-2025 §6.8, §6.16 to §6.18 and §9.5.

use std::collections::BTreeMap;
use std::sync::Arc;

use bytes::Bytes;
use tutti_proto::ExceptionKind::*;
use tutti_proto::{
    AttributeSetRegionSetPair, Callback, FederateHandle, MessageRetractionHandle, ObjectClassHandle,
    ObjectInstanceHandle, OrderType,
};

use super::{AttributeState, Fate, Object, Owner};
use crate::catalog::PRIVILEGE;
use crate::federation::{Federation, RTI};
use crate::members::Slot;
use crate::messages::{Sending, Stamping};
use crate::mom::Tally;
use crate::{Outcome, limits};

impl Federation {
    pub fn register(
        &mut self,
        slot: Slot,
        class: ObjectClassHandle,
        name: Option<&str>,
        regions: &[AttributeSetRegionSetPair],
    ) -> Outcome<ObjectInstanceHandle> {
        self.check_pairs(slot, class, regions)?;
        self.check_published(slot, class, regions.iter().flat_map(|pair| &pair.attribute_set))?;
        let name = name.map(|name| self.objects.claim(slot, name)).transpose()?;
        // The RTI's own instances, one for the federation and one for each member, do not count.
        let registered = self.objects.all.len().saturating_sub(self.members.len() + 1);
        limits::check(registered + 1, self.limits.objects_max, "object instances", "objects_max")?;
        if self.objects.handles_issued > u32::MAX / 2 {
            return Err(RTIinternalError.because("this federation has used up its instance handles"));
        }
        let published = &self.members[slot].declarations.published;
        let attributes =
            self.catalog[class].attributes.iter().map(|&attribute| match published.has(class, attribute) {
                true => AttributeState::new(Owner::Federate(slot), self.default_carriage(slot, class, attribute)),
                false => AttributeState::new(Owner::Nobody, self.catalog[attribute].carriage),
            });
        let handle = self.insert_object(class, name, self.members[slot].handle, attributes.collect());
        self.make_known(slot, handle, class);
        self.members[slot].account.count(Tally::InstancesRegistered, None, None);
        self.set_associations(slot, handle, regions, true);
        self.review(handle, None);
        Ok(handle)
    }

    /// Registers an instance whose standard attributes the RTI owns. Nobody discovers it until it is reviewed.
    pub fn register_for_rti(&mut self, class: ObjectClassHandle, name: String) -> ObjectInstanceHandle {
        let attributes = self.catalog[class].attributes.iter().map(|attribute| &self.catalog[*attribute]);
        let attributes = attributes
            .map(|it| AttributeState::new(if it.is_standard { Owner::Rti } else { Owner::Nobody }, it.carriage));
        self.insert_object(class, Some(name.into()), RTI, attributes.collect())
    }

    fn insert_object(
        &mut self,
        class: ObjectClassHandle,
        name: Option<Arc<str>>,
        registrar: FederateHandle,
        attributes: Vec<AttributeState>,
    ) -> ObjectInstanceHandle {
        let objects = &mut self.objects;
        objects.handles_issued += 1;
        let handle = ObjectInstanceHandle::from_number(objects.handles_issued);
        objects.by_class.set(class, handle, true);
        objects.by_name.extend(name.clone().map(|name| (name, handle)));
        let object = Object {
            class,
            name,
            registrar,
            fate: Fate::Live,
            was_forgotten: false,
            attributes,
            knowers: Vec::with_capacity(2),
            regions: BTreeMap::new(),
            transfers: BTreeMap::new(),
        };
        objects.all.insert(objects.handles_issued, Box::new(object));
        handle
    }

    pub fn delete(
        &mut self,
        slot: Slot,
        handle: ObjectInstanceHandle,
        tag: Bytes,
        stamping: Stamping,
    ) -> Outcome<Option<MessageRetractionHandle>> {
        let (object, known_class) = self.known(slot, handle)?;
        if !object.may_be_deleted_by(slot) {
            return Err(self.refuse(DeletePrivilegeNotHeld, "it does not own", handle, PRIVILEGE));
        }
        let sending =
            self.begin_sending(slot, stamping, object.attributes[0].carriage.order == OrderType::Timestamp)?;
        self.members[slot].account.count(Tally::InstancesDeleted, None, None);
        self.unlearn(slot, handle);
        Ok(self.send_removal(sending, handle, known_class, tag))
    }

    /// The sender, who knew the instance as `known_class`, must have forgotten it already.
    pub fn send_removal(
        &mut self,
        mut sending: Sending,
        handle: ObjectInstanceHandle,
        known_class: ObjectClassHandle,
        user_supplied_tag: Bytes,
    ) -> Option<MessageRetractionHandle> {
        let object = &mut self.objects[handle];
        object.fate = Fate::Doomed;
        object.transfers.clear();
        let knowers: Vec<Slot> = object.knowers.iter().map(|known| known.slot).collect();
        self.objects.contested.remove(&handle);
        let producing_federate = sending.producer;
        let removal = Callback::RemoveObjectInstance {
            object_instance: handle,
            user_supplied_tag,
            producing_federate,
            timestamp: None,
        };
        self.post(&mut sending, OrderType::Timestamp, removal.into(), &knowers);
        self.finish_sending(sending, Some((handle, known_class)))
    }

    pub fn make_deletion_final(&mut self, handle: ObjectInstanceHandle) {
        self.objects[handle].fate = Fate::Deleted;
        self.drop_if_gone(handle);
    }

    /// Brings an instance back as its deletion is retracted. Those who have had the removal discover it again.
    pub fn undelete(&mut self, slot: Slot, handle: ObjectInstanceHandle, class: ObjectClassHandle) {
        self.objects[handle].fate = Fate::Live;
        self.make_known(slot, handle, class);
        let published: Vec<_> = self.members[slot].declarations.published.of(class).collect();
        self.give_up(slot, handle, |attribute| !published.contains(&attribute));
        self.review(handle, None);
    }

    pub fn delete_locally(&mut self, slot: Slot, handle: ObjectInstanceHandle) -> Outcome {
        let (object, _) = self.known(slot, handle)?;
        if object.is_sought_by(slot) {
            return Err(self.acquisition_pending(handle));
        }
        if let Some((attribute, _)) = self.attributes_of(object).find(|(_, state)| state.owner == Owner::Federate(slot))
        {
            return Err(self.refuse(FederateOwnsAttributes, "it owns", handle, attribute));
        }
        self.objects[handle].was_forgotten = true;
        self.forget(slot, handle);
        Ok(())
    }

    /// Cuts every tie between a federate and an instance.
    pub fn forget(&mut self, slot: Slot, handle: ObjectInstanceHandle) {
        self.stop_seeking(slot, handle, |_| true);
        self.give_up(slot, handle, |_| true);
        self.drop_associations(slot, handle, |_| true);
        self.unlearn(slot, handle);
        self.advise_owners(handle);
        self.drop_if_gone(handle);
    }

    fn unlearn(&mut self, slot: Slot, handle: ObjectInstanceHandle) {
        let object = &mut self.objects[handle];
        if let Ok(index) = object.find(slot) {
            object.knowers.remove(index);
        }
        let told = &mut self.members[slot].told;
        told.in_scope.remove(&handle);
        told.reflected_at.remove(&handle);
    }

    fn drop_if_gone(&mut self, handle: ObjectInstanceHandle) {
        let objects = &mut self.objects;
        if objects[handle].fate == Fate::Deleted
            && objects[handle].knowers.is_empty()
            && let Some(object) = handle.number().and_then(|number| objects.all.remove(&number))
        {
            objects.by_class.set(object.class, handle, false);
            if let Some(name) = object.name {
                objects.by_name.remove(&(name, handle));
            }
            object.regions.values().flatten().for_each(|region| self.regions.count_association(*region, handle, false));
        }
    }

    /// Deletes what a resigning federate may delete, if it `deletes`, and cancels and divests the rest.
    pub fn leave_objects(&mut self, slot: Slot, deletes: bool) {
        self.objects.reserved.retain(|_, holder| *holder != slot);
        // It may still own attributes of an instance that it has deleted, and so no longer knows.
        let tied = self.objects.iter().filter(|(_, object)| !object.is_live() || object.known(slot).is_some());
        for handle in tied.map(|(handle, _)| handle).collect::<Vec<_>>() {
            let object = &self.objects[handle];
            if deletes && object.is_live() && object.may_be_deleted_by(slot) {
                let (sending, class) = (Sending::plain(Some(slot), self.members[slot].handle), object.class);
                self.unlearn(slot, handle);
                self.send_removal(sending, handle, class, Bytes::new());
            }
            if self.objects.get(handle).is_some() {
                self.forget(slot, handle);
            }
        }
    }
}
