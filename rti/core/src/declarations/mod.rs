//! Declaration management: 1516.1-2025 §5, and the subscriptions with regions of §9.

mod advisories;
mod interactions;
mod objects;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use tutti_proto::{AttributeHandle, InteractionClassHandle, ObjectClassHandle, RegionHandle};

use crate::catalog::{Carriage, Rate};
use crate::federation::Federation;
use crate::members::{Roster, Slot};

/// What one federate has declared. No map has an empty entry.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Declarations {
    pub published: Roster<ObjectClassHandle, AttributeHandle>,
    pub published_interactions: BTreeSet<InteractionClassHandle>,
    pub published_directed: Roster<ObjectClassHandle, InteractionClassHandle>,
    pub subscribed: BTreeMap<ObjectClassHandle, BTreeMap<AttributeHandle, Subscription>>,
    pub subscribed_interactions: BTreeMap<InteractionClassHandle, Subscription>,
    /// Each says whether it is universal, and not only for instances of which the federate owns a part.
    pub subscribed_directed: BTreeMap<ObjectClassHandle, BTreeMap<InteractionClassHandle, bool>>,
    /// Where it has changed what the FOM says.
    pub attribute_carriages: BTreeMap<(ObjectClassHandle, AttributeHandle), Carriage>,
    pub interaction_carriages: BTreeMap<InteractionClassHandle, Carriage>,
    /// How often it has unsubscribed. A message queued in an earlier epoch is looked at again before delivery.
    pub epoch: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Terms {
    pub is_active: bool,
    pub rate: Rate,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Subscription {
    /// With the default region.
    pub everywhere: Option<Terms>,
    pub regions: BTreeMap<RegionHandle, Terms>,
}

impl Subscription {
    pub fn terms(&self) -> impl Iterator<Item = Terms> {
        self.everywhere.iter().chain(self.regions.values()).copied()
    }

    pub fn is_active(&self) -> bool {
        self.terms().any(|terms| terms.is_active)
    }

    fn is_empty(&self) -> bool {
        self.terms().next().is_none()
    }

    /// Sets or removes the terms for a region, or for the default one, and says whether there were any before.
    fn set(&mut self, region: Option<RegionHandle>, terms: Option<Terms>) -> bool {
        match (region, terms) {
            (None, _) => std::mem::replace(&mut self.everywhere, terms),
            (Some(region), Some(terms)) => self.regions.insert(region, terms),
            (Some(region), None) => self.regions.remove(&region),
        }
        .is_some()
    }
}

/// The declarations of all members, by class.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Audience {
    pub object_publishers: Roster<ObjectClassHandle>,
    pub object_subscribers: Roster<ObjectClassHandle>,
    pub interaction_publishers: Roster<InteractionClassHandle>,
    pub interaction_subscribers: Roster<InteractionClassHandle>,
    /// Those of them that use the default region.
    pub interaction_subscribers_everywhere: Roster<InteractionClassHandle>,
}

impl Federation {
    /// Removes all that a resigning federate has declared. Its instances and regions are dealt with afterwards.
    pub fn withdraw_declarations(&mut self, slot: Slot) {
        let declarations = std::mem::take(&mut self.members[slot].declarations);
        declarations.published.keys().for_each(|class| self.audience.object_publishers.set(class, slot, false));
        for &class in &declarations.published_interactions {
            self.audience.interaction_publishers.set(class, slot, false);
        }
        for &class in declarations.subscribed.keys() {
            self.audience.object_subscribers.set(class, slot, false);
            self.advise_object_publishers(class);
        }
        for &class in declarations.subscribed_interactions.keys() {
            self.audience.interaction_subscribers.set(class, slot, false);
            self.audience.interaction_subscribers_everywhere.set(class, slot, false);
            self.advise_interaction_publishers(class);
        }
    }
}
