//! Object instances: who knows each, and who owns its attributes. 1516.1-2025 §6.

mod life;
mod names;
mod review;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use tutti_proto::ExceptionKind::*;
use tutti_proto::{
    AttributeHandle, AttributeHandleSet, Exception, ExceptionKind, FederateHandle, InteractionClassHandle,
    ObjectClassHandle, ObjectInstanceHandle, RegionHandle,
};

use crate::catalog::{Carriage, Catalog, Rate};
use crate::federation::Federation;
use crate::members::{Roster, Slot};
use crate::ownership::Transfer;
use crate::{Outcome, WallTime};

/// An instance registered without a name is called this and its handle.
const GIVEN_NAME: &str = "HLAobject";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Owner {
    Nobody,
    Rti,
    Federate(Slot),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct AttributeState {
    pub owner: Owner,
    pub carriage: Carriage,
    /// The rate at which its owner has been told to update it.
    pub advised: Option<Rate>,
    /// Whether it was given up, and is offered to whoever could own it.
    pub is_orphan: bool,
}

impl AttributeState {
    pub fn new(owner: Owner, carriage: Carriage) -> Self {
        Self { owner, carriage, advised: None, is_orphan: false }
    }
}

/// A federate's knowledge of an instance.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Known {
    pub slot: Slot,
    pub class: ObjectClassHandle,
    /// How many messages about it wait in that federate's timestamp-order queue.
    pub queued: u32,
    /// A bit for each of the first 64 attributes that it subscribes to everywhere and at the full rate.
    pub takes_freely: u64,
    pub has_updated: bool,
    pub has_reflected: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Fate {
    Live,
    /// Deleted by a message that may yet be retracted.
    Doomed,
    /// It stays until everyone has had its removal.
    Deleted,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Object {
    pub class: ObjectClassHandle,
    name: Option<Arc<str>>,
    registrar: FederateHandle,
    fate: Fate,
    /// Whether someone has deleted it locally, and may discover it again at its next update.
    pub was_forgotten: bool,
    /// In the order of its class's attributes.
    pub attributes: Vec<AttributeState>,
    /// In slot order.
    pub knowers: Vec<Known>,
    /// The update regions that each federate has associated with each attribute, in order. Only the owner's count.
    pub regions: BTreeMap<(Slot, AttributeHandle), Vec<RegionHandle>>,
    pub transfers: BTreeMap<AttributeHandle, Transfer>,
}

impl Object {
    pub fn name(&self, handle: ObjectInstanceHandle) -> Cow<'_, str> {
        self.name.as_deref().map_or_else(|| format!("{GIVEN_NAME}{handle}").into(), Cow::Borrowed)
    }

    pub fn is_live(&self) -> bool {
        self.fate == Fate::Live
    }

    fn find(&self, slot: Slot) -> Result<usize, usize> {
        match self.knowers.get(slot.index()) {
            // So it is for an instance that everyone knows.
            Some(known) if known.slot == slot => Ok(slot.index()),
            _ => self.knowers.binary_search_by_key(&slot, |known| known.slot),
        }
    }

    pub fn known(&self, slot: Slot) -> Option<&Known> {
        self.find(slot).ok().map(|index| &self.knowers[index])
    }

    pub fn known_mut(&mut self, slot: Slot) -> Option<&mut Known> {
        self.find(slot).ok().map(|index| &mut self.knowers[index])
    }

    pub fn has_owner(&self, slot: Slot) -> bool {
        self.attributes.iter().any(|state| state.owner == Owner::Federate(slot))
    }

    pub fn may_be_deleted_by(&self, slot: Slot) -> bool {
        self.attributes[0].owner == Owner::Federate(slot)
    }

    /// Empty for the default region.
    pub fn update_regions(&self, attribute: AttributeHandle, owner: Owner) -> &[RegionHandle] {
        let Owner::Federate(slot) = owner else { return &[] };
        self.regions.get(&(slot, attribute)).map_or(&[], Vec::as_slice)
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Objects {
    /// By the number of the handle, which is quicker to compare.
    all: BTreeMap<u32, Box<Object>>,
    by_class: Roster<ObjectClassHandle, ObjectInstanceHandle>,
    /// A name can be used again while some still know the deleted instance that had it.
    by_name: BTreeSet<(Arc<str>, ObjectInstanceHandle)>,
    reserved: BTreeMap<Arc<str>, Slot>,
    /// Those that have transfers.
    pub contested: BTreeSet<ObjectInstanceHandle>,
    handles_issued: u32,
}

impl Objects {
    pub fn get(&self, handle: ObjectInstanceHandle) -> Option<&Object> {
        self.all.get(&handle.number()?).map(Box::as_ref)
    }

    pub fn known_mut(&mut self, handle: ObjectInstanceHandle, slot: Slot) -> Option<&mut Known> {
        self.all.get_mut(&handle.number()?)?.known_mut(slot)
    }

    fn iter(&self) -> impl Iterator<Item = (ObjectInstanceHandle, &Object)> {
        self.all.iter().map(|(number, object)| (ObjectInstanceHandle::from_number(*number), &**object))
    }

    pub fn live(&self) -> impl Iterator<Item = (ObjectInstanceHandle, &Object)> {
        self.iter().filter(|(_, object)| object.is_live())
    }

    pub fn has_issued(&self, handle: ObjectInstanceHandle) -> bool {
        handle.number().is_some_and(|number| (1..=self.handles_issued).contains(&number))
    }

    /// Gives each instance the attributes that a module has added to its class.
    pub fn fit(&mut self, catalog: &Catalog) {
        for object in self.all.values_mut() {
            let added = &catalog[object.class].attributes[object.attributes.len()..];
            object.attributes.extend(added.iter().map(|it| AttributeState::new(Owner::Nobody, catalog[*it].carriage)));
        }
    }
}

impl Index<ObjectInstanceHandle> for Objects {
    type Output = Object;

    fn index(&self, handle: ObjectInstanceHandle) -> &Object {
        self.get(handle).expect("the instance has been checked")
    }
}

impl IndexMut<ObjectInstanceHandle> for Objects {
    fn index_mut(&mut self, handle: ObjectInstanceHandle) -> &mut Object {
        handle.number().and_then(|number| self.all.get_mut(&number)).expect("the instance has been checked")
    }
}

/// What one federate was last told, so that it is told only of changes.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Told {
    pub registering: BTreeSet<ObjectClassHandle>,
    pub interacting: BTreeSet<InteractionClassHandle>,
    pub in_scope: BTreeMap<ObjectInstanceHandle, AttributeHandleSet>,
    /// Only for attributes whose rate is reduced.
    pub reflected_at: BTreeMap<ObjectInstanceHandle, BTreeMap<AttributeHandle, WallTime>>,
}

/// An attribute's bit in `Known::takes_freely`, if it has one.
pub(crate) fn place_bit(place: usize) -> Option<u64> {
    (place < u64::BITS as usize).then(|| 1 << place)
}

/// Attributes, each with its place in an instance.
pub(crate) type Places = SmallVec<[(AttributeHandle, usize); 12]>;

impl Federation {
    /// An instance that the federate knows, and the class as which it does.
    pub fn known(&self, slot: Slot, handle: ObjectInstanceHandle) -> Outcome<(&Object, ObjectClassHandle)> {
        let known = self.objects.get(handle).and_then(|object| Some((object, object.known(slot)?.class)));
        known.ok_or_else(|| ObjectInstanceNotKnown.because(format!("it knows no instance with the handle {handle}")))
    }

    /// Checks that the federate knows the instance as a class that has these attributes.
    pub fn places(
        &self,
        slot: Slot,
        handle: ObjectInstanceHandle,
        attributes: impl IntoIterator<Item = AttributeHandle>,
    ) -> Outcome<Places> {
        let (object, known_class) = self.known(slot, handle)?;
        let mut places = Places::new();
        for attribute in attributes {
            let place = self.catalog.place(known_class, attribute)?;
            let place =
                if known_class == object.class { place } else { self.catalog.place(object.class, attribute)? };
            places.push((attribute, place));
        }
        Ok(places)
    }

    /// Checks, besides, that it owns them.
    pub fn owned_places(
        &self,
        slot: Slot,
        handle: ObjectInstanceHandle,
        attributes: impl IntoIterator<Item = AttributeHandle>,
    ) -> Outcome<Places> {
        let places = self.places(slot, handle, attributes)?;
        let states = &self.objects[handle].attributes;
        match places.iter().find(|(_, place)| states[*place].owner != Owner::Federate(slot)) {
            Some((attribute, _)) => Err(self.refuse(AttributeNotOwned, "it does not own", handle, *attribute)),
            None => Ok(places),
        }
    }

    fn make_known(&mut self, slot: Slot, handle: ObjectInstanceHandle, class: ObjectClassHandle) {
        let object = &mut self.objects[handle];
        if let Err(index) = object.find(slot) {
            let known = Known { slot, class, queued: 0, takes_freely: 0, has_updated: false, has_reflected: false };
            // Most instances have few knowers, and a vector's least room is for four.
            if object.knowers.len() < 4 {
                object.knowers.reserve_exact(1);
            }
            object.knowers.insert(index, known);
        }
        self.note_subscriptions(slot, handle);
    }

    /// Keeps `Known::takes_freely` true to the federate's subscriptions.
    pub fn note_subscriptions(&mut self, slot: Slot, handle: ObjectInstanceHandle) {
        let object = &mut self.objects[handle];
        let attributes = &self.catalog[object.class].attributes;
        let Some(known) = object.known_mut(slot) else { return };
        let subscribed = self.members[slot].declarations.subscribed.get(&known.class).into_iter().flatten();
        let free = subscribed.filter(|(_, it)| it.everywhere.is_some_and(|terms| terms.rate == Rate::FULL));
        known.takes_freely =
            free.filter_map(|(attribute, _)| place_bit(attributes.binary_search(attribute).ok()?)).sum();
    }

    /// An exception that ends with an attribute of an instance.
    pub fn refuse(
        &self,
        kind: ExceptionKind,
        start: &str,
        handle: ObjectInstanceHandle,
        attribute: AttributeHandle,
    ) -> Exception {
        kind.because(format!("{start} {} of {:?}", self.catalog[attribute].name, self.objects[handle].name(handle)))
    }

    /// The state of an attribute that the instance is known to have.
    pub fn state_of(&self, object: &Object, attribute: AttributeHandle) -> AttributeState {
        object.attributes[self.place_in(object, attribute)]
    }

    pub fn place_in(&self, object: &Object, attribute: AttributeHandle) -> usize {
        self.catalog.place(object.class, attribute).expect("the attribute has been checked")
    }

    pub fn attributes_of<'a>(
        &'a self,
        object: &'a Object,
    ) -> impl Iterator<Item = (AttributeHandle, &'a AttributeState)> {
        self.catalog[object.class].attributes.iter().copied().zip(&object.attributes)
    }

    /// The instances of a class and its subclasses, oldest first.
    pub fn instances_under(&self, class: ObjectClassHandle) -> Vec<ObjectInstanceHandle> {
        let by_class = &self.objects.by_class;
        let classes = by_class.keys().filter(|it| self.catalog.object_lineage(*it).any(|ancestor| ancestor == class));
        let mut instances: Vec<_> = classes.flat_map(|class| by_class.of(class)).collect();
        instances.sort();
        instances
    }

    pub fn instances_known_as(&self, slot: Slot, class: ObjectClassHandle) -> Vec<ObjectInstanceHandle> {
        let mut instances = self.instances_under(class);
        instances.retain(|handle| self.objects[*handle].known(slot).is_some_and(|known| known.class == class));
        instances
    }
}
