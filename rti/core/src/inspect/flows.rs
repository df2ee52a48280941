//! Who publishes to whom, class by class, with the counts that the MOM keeps anyway.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::View;
use super::wiring::Class;
use crate::members::Federate;
use crate::mom::Tally;

/// One class that is published or subscribed to.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Flow {
    /// From the root.
    pub class: String,
    /// With what each has sent.
    pub publishers: Vec<Party>,
    /// With what each has been given.
    pub subscribers: Vec<Party>,
}

/// A federate at one end of a [`Flow`].
#[derive(Clone, Debug, Serialize)]
pub struct Party {
    /// Its name.
    pub federate: String,
    /// Messages so far. There is no count for one that subscribes to a superclass, as it is kept for that class.
    pub count: Option<u64>,
}

fn counts(member: &Federate, [of_objects, plain, directed]: [Tally; 3]) -> BTreeMap<Class, u64> {
    let mut counts = BTreeMap::new();
    for tally in [of_objects, plain, directed] {
        for (number, _, count) in member.account.counts(tally) {
            *counts.entry(Class::numbered(number, tally == of_objects)).or_default() += count;
        }
    }
    counts
}

impl View<'_> {
    /// Every class in use, objects first.
    pub fn flows(self) -> Vec<Flow> {
        let federation = self.federation;
        let mut flows: BTreeMap<Class, Flow> = BTreeMap::new();
        let mut subscribers: BTreeMap<Class, Vec<Party>> = BTreeMap::new();
        for (_, member) in federation.members.iter() {
            let party = |counts: &BTreeMap<Class, u64>, class| Party {
                federate: member.name.to_string(),
                count: Some(counts.get(&class).copied().unwrap_or(0)),
            };
            let sent = counts(member, [Tally::UpdatesSent, Tally::InteractionsSent, Tally::DirectedSent]);
            for class in member.published().map(|(class, _)| class).collect::<BTreeSet<_>>() {
                flows.entry(class).or_default().publishers.push(party(&sent, class));
            }
            let got =
                counts(member, [Tally::ReflectionsReceived, Tally::InteractionsReceived, Tally::DirectedReceived]);
            for class in member.subscribed().map(|(class, _)| class).collect::<BTreeSet<_>>() {
                subscribers.entry(class).or_default().push(party(&got, class));
            }
        }
        let mut fed = BTreeSet::new();
        for (&class, flow) in &mut flows {
            let mut listed = BTreeSet::new();
            for ancestor in federation.lineage(class) {
                fed.insert(ancestor);
                let new = subscribers.get(&ancestor).into_iter().flatten().filter(|it| listed.insert(&it.federate));
                let party = |it: &Party| Party { count: it.count.filter(|_| ancestor == class), ..it.clone() };
                flow.subscribers.extend(new.map(party));
            }
        }
        for (class, subscribers) in subscribers.into_iter().filter(|(class, _)| !fed.contains(class)) {
            flows.insert(class, Flow { subscribers, ..Flow::default() });
        }
        flows.into_iter().map(|(class, flow)| Flow { class: federation.class_name(class).into(), ..flow }).collect()
    }
}
