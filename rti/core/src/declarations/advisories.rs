//! Tells publishers whether anyone listens: 1516.1-2025 §5.14 to §5.17.

use std::collections::BTreeSet;

use tutti_proto::{Callback, InteractionClassHandle, ObjectClassHandle};

use crate::federation::Federation;
use crate::members::Slot;

impl Federation {
    pub fn advise_publisher(&mut self, slot: Slot) {
        let declarations = &self.members[slot].declarations;
        let objects: Vec<_> = declarations.published.keys().collect();
        let interactions = declarations.published_interactions.clone();
        objects.into_iter().for_each(|class| self.advise_registration(slot, class));
        interactions.into_iter().for_each(|class| self.advise_interaction(slot, class));
    }

    /// After a change of the subscriptions to a class.
    pub(super) fn advise_object_publishers(&mut self, subscribed: ObjectClassHandle) {
        let publishers = &self.audience.object_publishers;
        let classes = publishers.keys().filter(|class| self.catalog.object_lineage(*class).any(|it| it == subscribed));
        let affected: Vec<_> = classes.flat_map(|class| publishers.of(class).map(move |slot| (slot, class))).collect();
        affected.into_iter().for_each(|(slot, class)| self.advise_registration(slot, class));
    }

    pub(super) fn advise_interaction_publishers(&mut self, subscribed: InteractionClassHandle) {
        let publishers = &self.audience.interaction_publishers;
        let classes =
            publishers.keys().filter(|class| self.catalog.interaction_lineage(*class).any(|it| it == subscribed));
        let affected: Vec<_> = classes.flat_map(|class| publishers.of(class).map(move |slot| (slot, class))).collect();
        affected.into_iter().for_each(|(slot, class)| self.advise_interaction(slot, class));
    }

    pub(super) fn advise_registration(&mut self, slot: Slot, object_class: ObjectClassHandle) {
        let published = &self.members[slot].declarations.published;
        let is_advised = self.members[slot].switches.object_class_relevance && published.has_any(object_class);
        let is_wanted = is_advised
            && self.catalog.object_lineage(object_class).any(|class| {
                let others = self.audience.object_subscribers.of(class).filter(|other| *other != slot);
                let mut subscriptions =
                    others.flat_map(|other| self.members[other].declarations.subscribed.get(&class)).flatten();
                subscriptions.any(|(attribute, subscription)| {
                    published.has(object_class, *attribute) && subscription.is_active()
                })
            });
        match (changes(&mut self.members[slot].told.registering, object_class, is_wanted) && is_advised, is_wanted) {
            (true, true) => self.tell(slot, Callback::StartRegistrationForObjectClass { object_class }),
            (true, false) => self.tell(slot, Callback::StopRegistrationForObjectClass { object_class }),
            (false, _) => {}
        }
    }

    pub(super) fn advise_interaction(&mut self, slot: Slot, interaction_class: InteractionClassHandle) {
        let federate = &self.members[slot];
        let is_advised = federate.switches.interaction_relevance
            && federate.declarations.published_interactions.contains(&interaction_class);
        let has_subscriber = |class| {
            let others = self.audience.interaction_subscribers.of(class).filter(|other| *other != slot);
            let mut subscriptions =
                others.flat_map(|other| self.members[other].declarations.subscribed_interactions.get(&class));
            self.catalog[class].is_management || subscriptions.any(|subscription| subscription.is_active())
        };
        let is_wanted = is_advised && self.catalog.interaction_lineage(interaction_class).any(has_subscriber);
        match (changes(&mut self.members[slot].told.interacting, interaction_class, is_wanted) && is_advised, is_wanted)
        {
            (true, true) => self.tell(slot, Callback::TurnInteractionsOn { interaction_class }),
            (true, false) => self.tell(slot, Callback::TurnInteractionsOff { interaction_class }),
            (false, _) => {}
        }
    }
}

fn changes<T: Ord>(told: &mut BTreeSet<T>, class: T, is_wanted: bool) -> bool {
    if is_wanted { told.insert(class) } else { told.remove(&class) }
}
