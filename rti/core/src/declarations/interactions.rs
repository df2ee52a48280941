//! Publishing and subscribing to interactions, plain and directed.

use tutti_proto::ExceptionKind::FederateServiceInvocationsAreBeingReportedViaMOM;
use tutti_proto::{InteractionClassHandle, ObjectClassHandle, RegionHandle};

use super::Terms;
use crate::Outcome;
use crate::catalog::Rate;
use crate::federation::Federation;
use crate::members::Slot;

impl Federation {
    /// 1516.1-2025 §5.4 and §5.5.
    pub fn publish_interaction(&mut self, slot: Slot, class: InteractionClassHandle, publishes: bool) -> Outcome {
        self.catalog.interaction_class(class)?;
        let declarations = &mut self.members[slot].declarations;
        if publishes {
            declarations.published_interactions.insert(class);
        } else if declarations.published_interactions.remove(&class) {
            declarations.interaction_carriages.remove(&class);
        }
        self.audience.interaction_publishers.set(class, slot, publishes);
        self.advise_interaction(slot, class);
        Ok(())
    }

    /// §5.10 and §9.10.
    pub fn subscribe_interaction(
        &mut self,
        slot: Slot,
        class: InteractionClassHandle,
        regions: Option<&[RegionHandle]>,
        is_active: bool,
    ) -> Outcome {
        let dimensions = &self.catalog.interaction_class(class)?.dimensions;
        self.check_regions(slot, regions.unwrap_or_default(), Some(dimensions))?;
        if self.management.service_report == Some(class) && self.members[slot].switches.service_reporting {
            let details = "turn its service reporting switch off before it subscribes to the reports";
            return Err(FederateServiceInvocationsAreBeingReportedViaMOM.because(details));
        }
        self.set_interaction_terms(slot, class, regions, Some(Terms { is_active, rate: Rate::FULL }));
        Ok(())
    }

    /// §5.11 and §9.11.
    pub fn unsubscribe_interaction(
        &mut self,
        slot: Slot,
        class: InteractionClassHandle,
        regions: Option<&[RegionHandle]>,
    ) -> Outcome {
        self.catalog.interaction_class(class)?;
        self.check_regions(slot, regions.unwrap_or_default(), None)?;
        self.set_interaction_terms(slot, class, regions, None);
        Ok(())
    }

    fn set_interaction_terms(
        &mut self,
        slot: Slot,
        class: InteractionClassHandle,
        regions: Option<&[RegionHandle]>,
        terms: Option<Terms>,
    ) {
        let declarations = &mut self.members[slot].declarations;
        let subscription = declarations.subscribed_interactions.entry(class).or_default();
        let was_active = subscription.is_active();
        let default = regions.is_none().then_some(None);
        for region in regions.unwrap_or_default().iter().copied().map(Some).chain(default) {
            self.regions.count_subscription(region, subscription.set(region, terms), terms.is_some());
        }
        let is_active = subscription.is_active();
        self.audience.interaction_subscribers.set(class, slot, !subscription.is_empty());
        self.audience.interaction_subscribers_everywhere.set(class, slot, subscription.everywhere.is_some());
        if subscription.is_empty() {
            declarations.subscribed_interactions.remove(&class);
        }
        declarations.epoch += u64::from(terms.is_none());
        if is_active != was_active {
            self.advise_interaction_publishers(class);
        }
    }

    /// §5.6.
    pub fn publish_directed(
        &mut self,
        slot: Slot,
        target: ObjectClassHandle,
        classes: &[InteractionClassHandle],
    ) -> Outcome {
        self.catalog.check_directed(target, classes)?;
        classes.iter().for_each(|class| self.members[slot].declarations.published_directed.set(target, *class, true));
        Ok(())
    }

    /// §5.7.
    pub fn unpublish_directed(
        &mut self,
        slot: Slot,
        target: ObjectClassHandle,
        classes: Option<&[InteractionClassHandle]>,
    ) -> Outcome {
        self.catalog.check_directed(target, classes.unwrap_or_default())?;
        let published = &mut self.members[slot].declarations.published_directed;
        match classes {
            Some(classes) => classes.iter().for_each(|class| published.set(target, *class, false)),
            None => drop(published.take(target)),
        }
        Ok(())
    }

    /// §5.12.
    pub fn subscribe_directed(
        &mut self,
        slot: Slot,
        target: ObjectClassHandle,
        classes: &[InteractionClassHandle],
        is_universal: bool,
    ) -> Outcome {
        self.catalog.check_directed(target, classes)?;
        for &class in classes {
            self.members[slot].declarations.subscribed_directed.entry(target).or_default().insert(class, is_universal);
        }
        Ok(())
    }

    /// §5.13.
    pub fn unsubscribe_directed(
        &mut self,
        slot: Slot,
        target: ObjectClassHandle,
        classes: Option<&[InteractionClassHandle]>,
    ) -> Outcome {
        self.catalog.check_directed(target, classes.unwrap_or_default())?;
        let declarations = &mut self.members[slot].declarations;
        if let Some(subscribed) = declarations.subscribed_directed.get_mut(&target) {
            subscribed.retain(|class, _| classes.is_some_and(|classes| !classes.contains(class)));
        }
        declarations.subscribed_directed.retain(|_, subscribed| !subscribed.is_empty());
        declarations.epoch += 1;
        Ok(())
    }
}
