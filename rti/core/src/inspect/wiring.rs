//! Mistakes of wiring that the standard lets pass in silence. Each is told once.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use tutti_proto::{
    AttributeHandle, Call, Callback, FederateHandle, InteractionClassHandle, ObjectClassHandle, ObjectInstanceHandle,
    OrderType,
};

use super::shown;
use crate::federation::Federation;
use crate::members::{Federate, Slot};
use crate::{Event, Rti, WallTime};

/// A federation gets no more warnings than this.
const WARNINGS_MAX: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Class {
    Object(ObjectClassHandle),
    Interaction(InteractionClassHandle),
}

impl Class {
    pub fn numbered(number: u32, is_of_objects: bool) -> Self {
        match is_of_objects {
            true => Self::Object(ObjectClassHandle::from_number(number)),
            false => Self::Interaction(InteractionClassHandle::from_number(number)),
        }
    }
}

/// An interaction class, or an attribute of an object class.
type Topic = (Class, Option<AttributeHandle>);

/// What a send is of.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    Instance(ObjectInstanceHandle),
    Interaction(InteractionClassHandle),
}

impl Subject {
    #[inline]
    pub fn of(call: &Call) -> Option<Self> {
        match *call {
            Call::UpdateAttributeValues { object_instance, .. } => Some(Self::Instance(object_instance)),
            Call::SendInteraction { interaction_class, .. }
            | Call::SendInteractionWithRegions { interaction_class, .. }
            | Call::SendDirectedInteraction { interaction_class, .. } => Some(Self::Interaction(interaction_class)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Mistake {
    Unheard,
    Unpublished,
    SentUnordered,
    ReceivedUnordered,
}

type Key = (Mistake, FederateHandle, Class);

/// Who has been seen to declare each topic. Two are enough to tell whether anyone but a given federate has.
#[derive(Debug, Default)]
struct Declarers(BTreeMap<Topic, [FederateHandle; 2]>);

impl Declarers {
    fn add(&mut self, topic: Topic, federate: FederateHandle) {
        let pair = self.0.entry(topic).or_insert([federate; 2]);
        if pair[0] != federate {
            pair[1] = federate;
        }
    }

    fn has_other(&self, topic: Topic, federate: FederateHandle) -> bool {
        self.0.get(&topic).is_some_and(|pair| *pair != [federate; 2])
    }
}

#[derive(Debug, Default)]
pub(super) struct Wiring {
    pub warnings: Vec<String>,
    warned: BTreeSet<Key>,
    /// These outlast a resignation, so that the end of a run raises no alarm.
    publishers: Declarers,
    subscribers: Declarers,
    /// Since when each subscription has been seen with no publisher.
    suspects: BTreeMap<Key, WallTime>,
}

impl Wiring {
    fn is_told(&self, key: Key) -> bool {
        self.warned.contains(&key) || self.warnings.len() >= WARNINGS_MAX
    }
}

/// A class's name without the root.
pub(super) fn short(class: &str) -> &str {
    class.split_once('.').map_or(class, |(_, rest)| rest)
}

impl Federate {
    pub(super) fn published(&self) -> impl Iterator<Item = Topic> {
        let (objects, directed) = (&self.declarations.published, &self.declarations.published_directed);
        let attributes = objects.keys().flat_map(|of| objects.of(of).map(move |it| (Class::Object(of), Some(it))));
        let plain = self.declarations.published_interactions.iter().copied();
        attributes
            .chain(plain.chain(directed.keys().flat_map(|at| directed.of(at))).map(|it| (Class::Interaction(it), None)))
    }

    pub(super) fn subscribed(&self) -> impl Iterator<Item = Topic> {
        let objects = self.declarations.subscribed.iter();
        let attributes = objects.flat_map(|(of, all)| all.keys().map(|it| (Class::Object(*of), Some(*it))));
        let directed = self.declarations.subscribed_directed.values().flat_map(BTreeMap::keys);
        let interactions = self.declarations.subscribed_interactions.keys().chain(directed);
        attributes.chain(interactions.map(|it| (Class::Interaction(*it), None)))
    }
}

impl Federation {
    pub(super) fn lineage(&self, class: Class) -> impl Iterator<Item = Class> {
        std::iter::successors(Some(class), |class| match *class {
            Class::Object(class) => self.catalog[class].parent.map(Class::Object),
            Class::Interaction(class) => self.catalog[class].parent.map(Class::Interaction),
        })
    }

    pub(super) fn class_name(&self, class: Class) -> &str {
        match class {
            Class::Object(class) => &self.catalog[class].name,
            Class::Interaction(class) => &self.catalog[class].name,
        }
    }

    /// The RTI itself publishes and subscribes to these.
    fn is_managed(&self, class: Class) -> bool {
        short(self.class_name(class)).starts_with("HLAmanager")
    }

    fn learn(&mut self, slots: Vec<Slot>) {
        let mut wiring = std::mem::take(&mut self.watch.wiring);
        for member in slots.into_iter().map(|slot| &self.members[slot]) {
            member.subscribed().for_each(|topic| wiring.subscribers.add(topic, member.handle));
            for (class, attribute) in member.published() {
                self.lineage(class).for_each(|class| wiring.publishers.add((class, attribute), member.handle));
            }
        }
        self.watch.wiring = wiring;
    }

    fn warn(&mut self, key: Key, slot: Slot, words: impl FnOnce(&str, &str) -> String) {
        if self.watch.wiring.is_told(key) {
            return;
        }
        let member = &self.members[slot];
        let warning = words(&shown(&member.name), &shown(short(self.class_name(key.2))));
        self.watch.wiring.warned.insert(key);
        self.watch.wiring.warnings.push(warning.clone());
        let (federation, federate) = (self.name.clone(), member.name.to_string());
        self.out.events.push(Event::Miswired { session: member.link.session, federation, federate, warning });
    }

    /// A send reached nobody. That is no mistake if regions or an update rate kept it from a subscriber.
    #[cold]
    pub(super) fn note_unheard(&mut self, slot: Slot, subject: Subject) {
        let class = match subject {
            Subject::Instance(handle) => self.objects.get(handle).map(|object| Class::Object(object.class)),
            Subject::Interaction(class) => Some(Class::Interaction(class)),
        };
        // What it sent may have been the MOM's order to resign itself.
        let Some(class) = class.filter(|class| !self.is_managed(*class)) else { return };
        let key = (Mistake::Unheard, self.members[slot].handle, class);
        if self.watch.wiring.is_told(key) || self.has_subscriber(slot, class) {
            return;
        }
        self.learn(self.members.slots());
        if !self.has_subscriber(slot, class) {
            self.warn(key, slot, |name, short| match class {
                Class::Object(_) => format!(
                    "{name} updates {short}, but no other federate has subscribed to what it publishes of that class."
                ),
                Class::Interaction(_) => format!("{name} sends {short}, but no other federate has subscribed to it."),
            });
        }
    }

    fn has_subscriber(&self, slot: Slot, class: Class) -> bool {
        let (member, subscribers) = (&self.members[slot], &self.watch.wiring.subscribers);
        let is_heard = |attribute| self.lineage(class).any(|it| subscribers.has_other((it, attribute), member.handle));
        match class {
            Class::Object(class) => {
                let published = &member.declarations.published;
                self.catalog.object_lineage(class).flat_map(|class| published.of(class)).any(|it| is_heard(Some(it)))
            }
            Class::Interaction(_) => is_heard(None),
        }
    }

    /// A message with a time goes to `receiver` in receive order, having been sent in `order`.
    #[cold]
    pub fn note_unordered(&mut self, sender: Slot, receiver: Slot, order: OrderType, message: &Callback) {
        let class = match *message {
            Callback::ReflectAttributeValues { object_instance, .. } => {
                Class::Object(self.objects[object_instance].class)
            }
            Callback::ReceiveInteraction { interaction_class, .. }
            | Callback::ReceiveDirectedInteraction { interaction_class, .. } => Class::Interaction(interaction_class),
            _ => return,
        };
        let (mistake, culprit) = match order {
            OrderType::Receive => (Mistake::SentUnordered, sender),
            _ => (Mistake::ReceivedUnordered, receiver),
        };
        let key = (mistake, self.members[culprit].handle, class);
        if self.watch.wiring.is_told(key) {
            return;
        }
        let [from, to] = [sender, receiver].map(|slot| shown(&self.members[slot].name).into_owned());
        let clock = &self.timeline[receiver];
        let reason = match mistake {
            Mistake::SentUnordered if !self.timeline[sender].is_regulating() => {
                format!("{from} is not time-regulating")
            }
            Mistake::SentUnordered => format!("its order type is Receive, in the FOM or as {from} has changed it"),
            _ if !clock.is_constrained => format!("{to} is not time-constrained"),
            _ if !clock.hears(sender) => format!("{to} has not declared {from} upstream"),
            _ => format!("{to} was given a window past that time before {from} could hold it"),
        };
        self.warn(key, culprit, |_, class| {
            format!("{from} stamps {class} with a time, but {to} gets it in receive order: {reason}.")
        });
    }

    /// The classes of which it subscribes to nothing that another federate is known to have published.
    fn unpublished(&self, slot: Slot) -> Vec<Key> {
        let (member, wiring) = (&self.members[slot], &self.watch.wiring);
        let mut is_fed: BTreeMap<Class, bool> = BTreeMap::new();
        for topic in member.subscribed() {
            *is_fed.entry(topic.0).or_default() |= wiring.publishers.has_other(topic, member.handle);
        }
        let starved = is_fed.into_iter().filter(|(class, is_fed)| !is_fed && !self.is_managed(*class));
        starved
            .map(|(class, _)| (Mistake::Unpublished, member.handle, class))
            .filter(|key| !wiring.is_told(*key))
            .collect()
    }

    fn find_unpublished(&mut self, slots: &[Slot]) -> Vec<(Slot, Key)> {
        if slots.iter().all(|slot| self.unpublished(*slot).is_empty()) {
            return Vec::new();
        }
        self.learn(self.members.slots());
        slots.iter().flat_map(|&slot| self.unpublished(slot).into_iter().map(move |key| (slot, key))).collect()
    }

    fn warn_unpublished(&mut self, slot: Slot, key: Key) {
        self.warn(key, slot, |name, short| match key.2 {
            Class::Object(_) => {
                format!("{name} subscribes to {short}, but no other federate has published those attributes.")
            }
            Class::Interaction(_) => format!("{name} subscribes to {short}, but no other federate has published it."),
        });
    }

    pub(super) fn review_leaver(&mut self, slot: Slot) {
        self.learn(vec![slot]);
        if !self.is_starting(slot) {
            self.find_unpublished(&[slot]).into_iter().for_each(|(slot, key)| self.warn_unpublished(slot, key));
        }
    }

    /// One that waits at a synchronization point may well be waiting for its publishers.
    fn is_starting(&self, slot: Slot) -> bool {
        self.points.values().any(|point| point.achieved.contains_key(&slot))
    }

    fn review_wiring(&mut self, now: WallTime, patience: Duration) {
        let mut slots = self.members.slots();
        slots.retain(|slot| !self.is_starting(*slot));
        let earlier = std::mem::take(&mut self.watch.wiring.suspects);
        for (slot, key) in self.find_unpublished(&slots) {
            match earlier.get(&key).copied().unwrap_or(now) {
                since if now.since(since) >= patience => self.warn_unpublished(slot, key),
                since => drop(self.watch.wiring.suspects.insert(key, since)),
            }
        }
    }
}

impl Rti {
    /// Warns of subscriptions that earlier calls of this have seen without a publisher for `patience`.
    pub fn review_wiring(&mut self, now: WallTime, patience: Duration) {
        self.tell_of_each(|federation| federation.review_wiring(now, patience));
    }
}
