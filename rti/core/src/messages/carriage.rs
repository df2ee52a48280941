//! Changing and asking how messages travel: 1516.1-2025 §6.25 to §6.33, and §8.24 to §8.26.

use tutti_proto::{
    AttributeHandle, AttributeHandleSet, Callback, FederateHandle, InteractionClassHandle, ObjectClassHandle,
    ObjectInstanceHandle, TransportationTypeHandle,
};

use crate::Outcome;
use crate::catalog::{Carriage, Change};
use crate::federation::Federation;
use crate::members::Slot;

impl Federation {
    pub fn change_attributes(
        &mut self,
        slot: Slot,
        handle: ObjectInstanceHandle,
        attributes: &[AttributeHandle],
        change: Change,
    ) -> Outcome {
        for (_, place) in self.owned_places(slot, handle, attributes.iter().copied())? {
            self.objects[handle].attributes[place].carriage.apply(change);
        }
        Ok(())
    }

    pub fn change_attribute_transportation(
        &mut self,
        slot: Slot,
        object_instance: ObjectInstanceHandle,
        attributes: AttributeHandleSet,
        transportation_type: TransportationTypeHandle,
    ) -> Outcome {
        self.change_attributes(slot, object_instance, &attributes, self.catalog.change_to(transportation_type)?)?;
        self.tell(
            slot,
            Callback::ConfirmAttributeTransportationTypeChange { object_instance, attributes, transportation_type },
        );
        Ok(())
    }

    /// Changes how attributes travel that the federate comes to own from now on.
    pub fn change_defaults(
        &mut self,
        slot: Slot,
        class: ObjectClassHandle,
        attributes: &[AttributeHandle],
        change: Change,
    ) -> Outcome {
        self.catalog.check_attributes(class, attributes)?;
        for &attribute in attributes {
            let carriages = &mut self.members[slot].declarations.attribute_carriages;
            carriages.entry((class, attribute)).or_insert(self.catalog[attribute].carriage).apply(change);
        }
        Ok(())
    }

    pub fn default_carriage(&self, slot: Slot, class: ObjectClassHandle, attribute: AttributeHandle) -> Carriage {
        let changed = self.members[slot].declarations.attribute_carriages.get(&(class, attribute));
        changed.copied().unwrap_or(self.catalog[attribute].carriage)
    }

    pub fn query_attribute_transportation(
        &mut self,
        slot: Slot,
        object_instance: ObjectInstanceHandle,
        attribute: AttributeHandle,
    ) -> Outcome {
        self.places(slot, object_instance, [attribute])?;
        let transportation_type = self.state_of(&self.objects[object_instance], attribute).carriage.transportation();
        self.tell(
            slot,
            Callback::ReportAttributeTransportationType { object_instance, attribute, transportation_type },
        );
        Ok(())
    }

    pub fn change_interaction(&mut self, slot: Slot, class: InteractionClassHandle, change: Change) -> Outcome {
        let initial = self.catalog.interaction_class(class)?.carriage;
        let declarations = &mut self.members[slot].declarations;
        let directed = &declarations.published_directed;
        if !declarations.published_interactions.contains(&class)
            && !directed.keys().any(|target| directed.has(target, class))
        {
            return Err(self.interaction_not_published(class));
        }
        declarations.interaction_carriages.entry(class).or_insert(initial).apply(change);
        Ok(())
    }

    pub fn change_interaction_transportation(
        &mut self,
        slot: Slot,
        interaction_class: InteractionClassHandle,
        transportation_type: TransportationTypeHandle,
    ) -> Outcome {
        self.change_interaction(slot, interaction_class, self.catalog.change_to(transportation_type)?)?;
        self.tell(
            slot,
            Callback::ConfirmInteractionTransportationTypeChange { interaction_class, transportation_type },
        );
        Ok(())
    }

    pub(super) fn interaction_carriage(&self, slot: Slot, class: InteractionClassHandle) -> Carriage {
        self.members[slot]
            .declarations
            .interaction_carriages
            .get(&class)
            .copied()
            .unwrap_or(self.catalog[class].carriage)
    }

    pub fn query_interaction_transportation(
        &mut self,
        slot: Slot,
        federate: FederateHandle,
        interaction_class: InteractionClassHandle,
    ) -> Outcome {
        let initial = self.catalog.interaction_class(interaction_class)?.carriage;
        let sender = self.members.with_handle(federate);
        let transportation_type =
            sender.map_or(initial, |sender| self.interaction_carriage(sender, interaction_class)).transportation();
        self.tell(
            slot,
            Callback::ReportInteractionTransportationType { federate, interaction_class, transportation_type },
        );
        Ok(())
    }
}
