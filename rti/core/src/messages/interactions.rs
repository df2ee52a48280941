//! Interactions, plain, directed and with regions: 1516.1-2025 §6.12 to §6.15 and §9.12.

use bytes::Bytes;
use smallvec::SmallVec;
use tutti_proto::ExceptionKind::InteractionClassNotPublished;
use tutti_proto::{
    Callback, InteractionClassHandle, MessageRetractionHandle, ObjectInstanceHandle, OrderType,
    ParameterHandleValueMap, RegionHandle,
};

use super::post::{Groups, Sending, Stamping};
use crate::Outcome;
use crate::catalog::Carriage;
use crate::federation::Federation;
use crate::members::Slot;
use crate::mom::Tally;
use crate::objects::Object;
use crate::regions::{Extent, Matcher, conveyed};

/// An interaction as its sender gave it.
#[derive(Clone)]
pub(crate) struct Interaction {
    pub class: InteractionClassHandle,
    pub values: ParameterHandleValueMap,
    pub tag: Bytes,
}

impl Federation {
    pub fn send_interaction(
        &mut self,
        slot: Slot,
        interaction: Interaction,
        regions: Option<&[RegionHandle]>,
        stamping: Stamping,
    ) -> Outcome<Option<MessageRetractionHandle>> {
        let class = interaction.class;
        self.catalog.interaction_class(class)?;
        if !self.members[slot].declarations.published_interactions.contains(&class) {
            return Err(self.interaction_not_published(class));
        }
        self.catalog.check_parameters(class, &interaction.values)?;
        self.check_regions(slot, regions.unwrap_or_default(), Some(&self.catalog[class].dimensions))?;
        let extents = regions.map(|regions| regions.iter().map(|region| self.regions.extent(*region).clone()));
        let extents: Option<SmallVec<[Extent; 1]>> = extents.map(Iterator::collect);
        let carriage = self.interaction_carriage(slot, class);
        let mut sending = self.begin_sending(slot, stamping, carriage.order == OrderType::Timestamp)?;
        let transportation = self.catalog.travels_by(carriage);
        self.members[slot].account.count(Tally::InteractionsSent, class.number(), transportation.number());
        let command = self.catalog[class].is_management.then(|| interaction.clone());
        self.broadcast(&mut sending, interaction, carriage, extents.as_deref(), None);
        let retraction = self.finish_sending(sending, None);
        if let Some(command) = command {
            self.obey(slot, &command);
        }
        Ok(retraction)
    }

    /// Sends an interaction to its subscribers, or only to those that are or are not of the 2010 edition.
    pub fn broadcast(
        &mut self,
        sending: &mut Sending,
        interaction: Interaction,
        carriage: Carriage,
        extents: Option<&[Extent]>,
        evolved: Option<bool>,
    ) {
        let mut groups = Groups::new();
        for (slot, class) in self.interaction_receivers(interaction.class, extents) {
            let federate = &self.members[slot];
            if Some(slot) != sending.sender && evolved.is_none_or(|evolved| evolved == federate.link.is_evolved) {
                groups.add((class, extents.is_some() && federate.switches.convey_regions), slot);
            }
        }
        sending.regions = extents.filter(|_| self.switches.delay_subscription_evaluation).map(Into::into);
        for (((class, conveys), receivers), mut interaction) in groups.each_with(interaction) {
            self.catalog.keep_parameters(class, &mut interaction.values);
            let message = Callback::ReceiveInteraction {
                interaction_class: class,
                parameter_values: interaction.values,
                user_supplied_tag: interaction.tag,
                transportation_type: self.catalog.travels_by(carriage),
                producing_federate: sending.producer,
                optional_sent_regions: extents
                    .filter(|_| conveys)
                    .map(|extents| extents.iter().map(conveyed).collect()),
                timestamp: None,
            };
            self.post(sending, carriage.order, message.into(), &receivers);
        }
    }

    /// Each subscriber, with the nearest class as which it subscribes.
    fn interaction_receivers(
        &self,
        sent: InteractionClassHandle,
        extents: Option<&[Extent]>,
    ) -> SmallVec<[(Slot, InteractionClassHandle); 8]> {
        let mut receivers = SmallVec::new();
        if self.switches.delay_subscription_evaluation {
            receivers.extend(self.timeline.slots().filter(|slot| self.evaluates_late(*slot)).map(|slot| (slot, sent)));
        }
        let matcher = Matcher::new(&self.regions, &self.catalog, &self.catalog[sent].dimensions);
        let overlapping = matcher.subscribed_overlapping(extents.unwrap_or_default());
        for class in self.catalog.interaction_lineage(sent) {
            let roster = match extents {
                None => &self.audience.interaction_subscribers,
                Some([]) => break,
                Some(_) => &self.audience.interaction_subscribers_everywhere,
            };
            receivers.extend(roster.of(class).map(|slot| (slot, class)));
            receivers.extend(overlapping.iter().filter_map(|&(slot, region)| {
                let subscription = self.members[slot].declarations.subscribed_interactions.get(&class)?;
                subscription.regions.contains_key(&region).then_some((slot, class))
            }));
        }
        receivers.sort_by_key(|(slot, _)| *slot);
        receivers.dedup_by_key(|(slot, _)| *slot);
        receivers
    }

    /// The class as which one federate would receive an interaction now.
    pub(super) fn received_class(
        &self,
        slot: Slot,
        sent: InteractionClassHandle,
        extents: Option<&[Extent]>,
    ) -> Option<InteractionClassHandle> {
        let matcher = Matcher::new(&self.regions, &self.catalog, &self.catalog[sent].dimensions);
        let overlapping = matcher.subscribed_overlapping(extents.unwrap_or_default());
        self.catalog.interaction_lineage(sent).find(|class| {
            self.members[slot].declarations.subscribed_interactions.get(class).is_some_and(|subscription| {
                extents.is_none()
                    || subscription.everywhere.is_some()
                    || overlapping.iter().any(|(_, region)| subscription.regions.contains_key(region))
            })
        })
    }

    pub fn send_directed(
        &mut self,
        slot: Slot,
        interaction: Interaction,
        handle: ObjectInstanceHandle,
        stamping: Stamping,
    ) -> Outcome<Option<MessageRetractionHandle>> {
        let class = interaction.class;
        self.catalog.interaction_class(class)?;
        let (_, known_class) = self.known(slot, handle)?;
        let published = &self.members[slot].declarations.published_directed;
        if !self.catalog.object_lineage(known_class).any(|target| published.has(target, class)) {
            let (name, target) = (&self.catalog[class].name, &self.catalog[known_class].name);
            return Err(
                InteractionClassNotPublished.because(format!("it does not publish {name} directed at {target}"))
            );
        }
        self.catalog.check_parameters(class, &interaction.values)?;
        let carriage = self.interaction_carriage(slot, class);
        let mut sending = self.begin_sending(slot, stamping, carriage.order == OrderType::Timestamp)?;
        let transportation_type = self.catalog.travels_by(carriage);
        self.members[slot].account.count(Tally::DirectedSent, class.number(), transportation_type.number());
        let object = &self.objects[handle];
        let mut groups = Groups::new();
        for receiver in object.knowers.iter().map(|known| known.slot).filter(|receiver| *receiver != slot) {
            let received =
                if self.evaluates_late(receiver) { Some(class) } else { self.directed_class(receiver, class, object) };
            received.into_iter().for_each(|class| groups.add(class, receiver));
        }
        for ((class, receivers), mut interaction) in groups.each_with(interaction) {
            self.catalog.keep_parameters(class, &mut interaction.values);
            let message = Callback::ReceiveDirectedInteraction {
                interaction_class: class,
                object_instance: handle,
                parameter_values: interaction.values,
                user_supplied_tag: interaction.tag,
                transportation_type,
                producing_federate: sending.producer,
                timestamp: None,
            };
            self.post(&mut sending, carriage.order, message.into(), &receivers);
        }
        Ok(self.finish_sending(sending, None))
    }

    /// The class as which a federate that knows `target` would receive an interaction directed at it.
    pub(super) fn directed_class(
        &self,
        slot: Slot,
        sent: InteractionClassHandle,
        target: &Object,
    ) -> Option<InteractionClassHandle> {
        let subscribed = &self.members[slot].declarations.subscribed_directed;
        self.catalog.interaction_lineage(sent).find(|class| {
            let mut terms = self.catalog.object_lineage(target.class).filter_map(|of| subscribed.get(&of)?.get(class));
            terms.any(|is_universal| *is_universal || target.has_owner(slot))
        })
    }

    pub(super) fn interaction_not_published(&self, class: InteractionClassHandle) -> tutti_proto::Exception {
        InteractionClassNotPublished.because(format!("it does not publish {}", self.catalog[class].name))
    }
}
