//! Publishing and subscribing to object classes.

use std::collections::BTreeSet;

use tutti_proto::{AttributeHandle, AttributeSetRegionSetPair, ObjectClassHandle, RegionHandle};

use super::{Subscription, Terms};
use crate::Outcome;
use crate::catalog::{PRIVILEGE, Rate};
use crate::federation::Federation;
use crate::members::Slot;

/// An attribute with a region, or with the default one.
type Selection = (AttributeHandle, Option<RegionHandle>);

impl Federation {
    /// 1516.1-2025 §5.2. The first attribute published brings the privilege to delete with it.
    pub fn publish_attributes(
        &mut self,
        slot: Slot,
        class: ObjectClassHandle,
        attributes: &[AttributeHandle],
    ) -> Outcome {
        self.catalog.check_attributes(class, attributes)?;
        let published = &mut self.members[slot].declarations.published;
        let privilege = (!published.has_any(class) && !attributes.is_empty()).then_some(PRIVILEGE);
        let added: Vec<_> =
            attributes.iter().copied().chain(privilege).filter(|it| !published.has(class, *it)).collect();
        if added.is_empty() {
            return Ok(());
        }
        added.iter().for_each(|attribute| published.set(class, *attribute, true));
        self.audience.object_publishers.set(class, slot, true);
        self.advise_registration(slot, class);
        for handle in self.instances_known_as(slot, class) {
            self.offer_what_is_free(slot, handle, |attribute| added.contains(&attribute));
        }
        Ok(())
    }

    /// §5.3. The last attribute to go takes the privilege to delete with it.
    pub fn unpublish_attributes(
        &mut self,
        slot: Slot,
        class: ObjectClassHandle,
        attributes: Option<&[AttributeHandle]>,
    ) -> Outcome {
        self.catalog.check_attributes(class, attributes.unwrap_or_default())?;
        let published = self.members[slot].declarations.published.of(class);
        let is_named = |attribute: &AttributeHandle| attributes.is_none_or(|named| named.contains(attribute));
        let is_all =
            published.clone().any(|it| is_named(&it)) && published.clone().all(|it| it == PRIVILEGE || is_named(&it));
        let removed: Vec<_> = published.filter(|attribute| is_all || is_named(attribute)).collect();
        let instances = self.instances_known_as(slot, class);
        let seeks =
            |handle: &&_| removed.iter().any(|attribute| self.objects[**handle].seeker(*attribute, slot).is_some());
        if let Some(handle) = instances.iter().find(seeks) {
            return Err(self.acquisition_pending(*handle));
        }
        let published = &mut self.members[slot].declarations.published;
        removed.iter().for_each(|attribute| published.set(class, *attribute, false));
        self.audience.object_publishers.set(class, slot, published.has_any(class));
        self.advise_registration(slot, class);
        instances.into_iter().for_each(|handle| self.give_up(slot, handle, |attribute| removed.contains(&attribute)));
        Ok(())
    }

    /// §5.8.
    pub fn subscribe_attributes(
        &mut self,
        slot: Slot,
        class: ObjectClassHandle,
        attributes: &[AttributeHandle],
        is_active: bool,
        rate: Option<&str>,
    ) -> Outcome {
        self.catalog.check_attributes(class, attributes)?;
        let terms = Terms { is_active, rate: self.catalog.find_rate(rate)? };
        self.set_terms(slot, class, attributes.iter().map(|attribute| (*attribute, None)).collect(), Some(terms));
        Ok(())
    }

    /// §5.9. Subscriptions with regions stay.
    pub fn unsubscribe_attributes(
        &mut self,
        slot: Slot,
        class: ObjectClassHandle,
        attributes: Option<&[AttributeHandle]>,
    ) -> Outcome {
        self.catalog.check_attributes(class, attributes.unwrap_or_default())?;
        let attributes = attributes.unwrap_or(&self.catalog[class].attributes);
        self.set_terms(slot, class, attributes.iter().map(|attribute| (*attribute, None)).collect(), None);
        Ok(())
    }

    /// §9.8.
    pub fn subscribe_attributes_in_regions(
        &mut self,
        slot: Slot,
        class: ObjectClassHandle,
        pairs: &[AttributeSetRegionSetPair],
        is_active: bool,
        rate: Option<&str>,
    ) -> Outcome {
        self.check_pairs(slot, class, pairs)?;
        let terms = Terms { is_active, rate: self.catalog.find_rate(rate)? };
        self.set_terms(slot, class, selections(pairs), Some(terms));
        Ok(())
    }

    /// §9.9.
    pub fn unsubscribe_attributes_in_regions(
        &mut self,
        slot: Slot,
        class: ObjectClassHandle,
        pairs: &[AttributeSetRegionSetPair],
    ) -> Outcome {
        self.catalog.object_class(class)?;
        self.check_pairs_in(slot, class, pairs, None)?;
        self.set_terms(slot, class, selections(pairs), None);
        Ok(())
    }

    fn set_terms(&mut self, slot: Slot, class: ObjectClassHandle, selections: Vec<Selection>, terms: Option<Terms>) {
        let before = self.interest_anywhere(slot, class);
        let declarations = &mut self.members[slot].declarations;
        let subscribed = declarations.subscribed.entry(class).or_default();
        for &(attribute, region) in &selections {
            let was_subscribed = subscribed.entry(attribute).or_default().set(region, terms);
            self.regions.count_subscription(region, was_subscribed, terms.is_some());
        }
        subscribed.retain(|_, subscription| !subscription.is_empty());
        self.audience.object_subscribers.set(class, slot, !subscribed.is_empty());
        declarations.subscribed.retain(|_, subscribed| !subscribed.is_empty());
        declarations.epoch += u64::from(terms.is_none());

        // One region more or less matters only near it, unless it changes what instances with no regions see.
        let is_local = before == self.interest_anywhere(slot, class);
        let regions: Option<BTreeSet<RegionHandle>> = selections.iter().map(|(_, region)| *region).collect();
        let instances = match regions.filter(|_| is_local) {
            Some(regions) => self.instances_near(regions.iter().map(|region| self.regions.extent(*region))),
            None => self.instances_under(class),
        };
        if !is_local {
            self.advise_object_publishers(class);
        }
        for handle in instances {
            self.note_subscriptions(slot, handle);
            self.review(handle, Some(slot));
        }
    }

    /// Each attribute subscribed to in any region, with its fastest active rate.
    fn interest_anywhere(&self, slot: Slot, class: ObjectClassHandle) -> Vec<(AttributeHandle, Option<Rate>)> {
        let fastest = |subscription: &Subscription| {
            self.catalog.fastest(subscription.terms().filter(|terms| terms.is_active).map(|terms| terms.rate))
        };
        let subscribed = self.members[slot].declarations.subscribed.get(&class).into_iter().flatten();
        subscribed.map(|(attribute, subscription)| (*attribute, fastest(subscription))).collect()
    }
}

fn selections(pairs: &[AttributeSetRegionSetPair]) -> Vec<Selection> {
    crate::regions::each_pair(pairs).map(|(attribute, region)| (attribute, Some(region))).collect()
}
