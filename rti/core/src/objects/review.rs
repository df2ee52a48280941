//! Discovery, scope and relevance: 1516.1-2025 §6.9, §6.19, §6.20, §6.23 and §6.24.
//!
//! Whatever may have changed one of them calls `review`, which works out how things stand and tells only the difference.

use std::collections::BTreeMap;

use bytes::Bytes;
use tutti_proto::{AttributeHandle, AttributeHandleSet, Callback, ObjectClassHandle, ObjectInstanceHandle};

use super::{Object, Owner};
use crate::catalog::Rate;
use crate::federation::Federation;
use crate::members::Slot;
use crate::mom::Tally;
use crate::regions::Matcher;

/// How an instance stands with one federate.
struct View {
    slot: Slot,
    /// The class as which it has just discovered it.
    discovery: Option<ObjectClassHandle>,
    in_scope: AttributeHandleSet,
}

impl Federation {
    /// Brings up to date what federates have been told of an instance. If only one's subscriptions changed, name it.
    pub fn review(&mut self, handle: ObjectInstanceHandle, only: Option<Slot>) {
        let object = &self.objects[handle];
        if !object.is_live() {
            return;
        }
        let mut slots = Vec::from_iter(only);
        if only.is_none() {
            slots.extend(
                self.catalog.object_lineage(object.class).flat_map(|class| self.audience.object_subscribers.of(class)),
            );
            slots.sort();
            slots.dedup();
        }
        let mut matcher = self.matcher(object);
        let views: Vec<View> = slots.into_iter().filter_map(|slot| self.view(slot, handle, &mut matcher)).collect();
        let mut wanted = Vec::new();
        for View { slot, discovery, in_scope } in views {
            if let Some(class) = discovery {
                self.discover(slot, handle, class);
                wanted.extend(in_scope.iter().filter(|_| self.switches.auto_provide));
            }
            self.advise_scope(slot, handle, in_scope);
        }
        self.advise_owners(handle);
        self.ask_owners(None, handle, &wanted, &Bytes::new());
    }

    /// None if there can be nothing to tell this federate.
    fn view<'a>(&'a self, slot: Slot, handle: ObjectInstanceHandle, matcher: &mut Matcher<'a>) -> Option<View> {
        let (federate, object) = (&self.members[slot], &self.objects[handle]);
        let subscribed = &federate.declarations.subscribed;
        let known = object.known(slot).map(|known| known.class);
        if known.is_some() && !federate.switches.attribute_scope && !federate.told.in_scope.contains_key(&handle) {
            return None;
        }
        let class =
            known.or_else(|| self.catalog.object_lineage(object.class).find(|class| subscribed.contains_key(class)))?;
        let in_scope = subscribed.get(&class).into_iter().flatten().filter(|(attribute, subscription)| {
            let owner = self.state_of(object, **attribute).owner;
            ![Owner::Nobody, Owner::Federate(slot)].contains(&owner)
                && matcher.rate(slot, subscription, object.update_regions(**attribute, owner), false).is_some()
        });
        let in_scope: AttributeHandleSet = in_scope.map(|(attribute, _)| *attribute).collect();
        (known.is_some() || !in_scope.is_empty()).then(|| View {
            slot,
            discovery: known.is_none().then_some(class),
            in_scope,
        })
    }

    fn discover(&mut self, slot: Slot, handle: ObjectInstanceHandle, object_class: ObjectClassHandle) {
        self.make_known(slot, handle, object_class);
        let object = &self.objects[handle];
        let discovery = Callback::DiscoverObjectInstance {
            object_instance: handle,
            object_class,
            object_instance_name: object.name(handle).into_owned(),
            producing_federate: object.registrar,
        };
        self.members[slot].account.count(Tally::InstancesDiscovered, None, None);
        self.tell(slot, discovery);
        self.offer_what_is_free(slot, handle, |_| true);
    }

    fn advise_scope(&mut self, slot: Slot, object_instance: ObjectInstanceHandle, now: AttributeHandleSet) {
        let federate = &mut self.members[slot];
        let before = federate.told.in_scope.remove(&object_instance).unwrap_or_default();
        if !federate.switches.attribute_scope {
            return;
        }
        let beyond = |these: &[AttributeHandle], those: &[AttributeHandle]| -> Option<AttributeHandleSet> {
            let rest: AttributeHandleSet =
                these.iter().copied().filter(|it| those.binary_search(it).is_err()).collect();
            (!rest.is_empty()).then_some(rest)
        };
        let (left, entered) = (beyond(&before, &now), beyond(&now, &before));
        federate.told.in_scope.extend((!now.is_empty()).then_some((object_instance, now)));
        if let Some(attributes) = left {
            self.tell(slot, Callback::AttributesOutOfScope { object_instance, attributes });
        }
        if let Some(attributes) = entered {
            self.tell(slot, Callback::AttributesInScope { object_instance, attributes });
        }
    }

    /// Tells each owner that asks for it which attributes someone wants, and how often.
    pub(super) fn advise_owners(&mut self, object_instance: ObjectInstanceHandle) {
        let object = &self.objects[object_instance];
        let mut matcher = self.matcher(object);
        let mut changes: BTreeMap<(Slot, Option<Rate>), Vec<AttributeHandle>> = BTreeMap::new();
        for (attribute, state) in self.attributes_of(object).filter(|_| object.is_live()) {
            let Owner::Federate(owner) = state.owner else { continue };
            let is_advised = self.members[owner].switches.attribute_relevance;
            let rate = if is_advised { self.wanted_rate(object, attribute, owner, &mut matcher) } else { None };
            if rate != state.advised {
                changes.entry((owner, rate)).or_default().push(attribute);
            }
        }
        for ((owner, rate), attributes) in changes {
            for attribute in &attributes {
                let place = self.place_in(&self.objects[object_instance], *attribute);
                self.objects[object_instance].attributes[place].advised = rate;
            }
            let attributes = attributes.into();
            let advice = match rate {
                _ if !self.members[owner].switches.attribute_relevance => continue,
                None => Callback::TurnUpdatesOffForObjectInstance { object_instance, attributes },
                Some(rate) => {
                    let update_rate_designator = (rate != Rate::FULL).then(|| self.catalog.rate_name(rate).into());
                    Callback::TurnUpdatesOnForObjectInstance { object_instance, attributes, update_rate_designator }
                }
            };
            self.tell(owner, advice);
        }
    }

    /// The fastest rate at which anyone but its owner actively subscribes to an attribute of an instance.
    pub fn wanted_rate<'a>(
        &'a self,
        object: &'a Object,
        attribute: AttributeHandle,
        owner: Slot,
        matcher: &mut Matcher<'a>,
    ) -> Option<Rate> {
        let regions = object.update_regions(attribute, Owner::Federate(owner));
        let subscriptions = object.knowers.iter().filter(|known| known.slot != owner).flat_map(|known| {
            let subscribed = &self.members[known.slot].declarations.subscribed;
            let classes = self.catalog.object_lineage(object.class);
            let classes = classes.filter(|class| *class == known.class || !self.switches.advisories_use_known_class);
            classes.filter_map(move |class| Some((known.slot, subscribed.get(&class)?.get(&attribute)?)))
        });
        self.catalog
            .fastest(subscriptions.filter_map(|(slot, subscription)| matcher.rate(slot, subscription, regions, true)))
    }
}
