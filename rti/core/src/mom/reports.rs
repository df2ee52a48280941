//! The answers to the MOM's requests.

use std::collections::BTreeMap;

use bytes::Bytes;
use tutti_proto::{ObjectClassHandle, ObjectInstanceHandle, TransportationTypeHandle};

use super::commands::{Arguments, bad_parameter};
use super::encoding::{Reader, handle, integer, list, opaque, record, text, time};
use super::{Heading, Parameters, Tally};
use crate::Outcome;
use crate::federation::Federation;
use crate::members::{Roster, Slot};
use crate::objects::Owner;

/// The requests that are answered once for each transportation type, with the tally and the parameter of each.
const TRAFFIC: [(&str, Tally, &str); 6] = [
    ("UpdatesSent", Tally::UpdatesSent, "HLAupdateCounts"),
    ("ReflectionsReceived", Tally::ReflectionsReceived, "HLAreflectCounts"),
    ("InteractionsSent", Tally::InteractionsSent, "HLAinteractionCounts"),
    ("InteractionsReceived", Tally::InteractionsReceived, "HLAinteractionCounts"),
    ("DirectedInteractionsSent", Tally::DirectedSent, "HLAinteractionCounts"),
    ("DirectedInteractionsReceived", Tally::DirectedReceived, "HLAinteractionCounts"),
];

/// Reports, each under its name without `HLAreport`.
type Reports<'a> = Vec<(&'a str, Parameters)>;

impl Federation {
    pub(super) fn report_on_federate(&mut self, slot: Slot, request: &str, arguments: &Arguments) -> Outcome {
        let (topic, account) = (request.trim_start_matches("HLArequest"), &self.members[slot].account);
        let instances = |tally| {
            vec![("HLAobjectInstanceCounts", counts(account.counts(tally).map(|(class, _, count)| (class, count))))]
        };
        let reports = match topic {
            "Publications" => self.publications(slot),
            "Subscriptions" => self.subscriptions(slot),
            "ObjectInstancesUpdated" => vec![(topic, instances(Tally::InstancesUpdated))],
            "ObjectInstancesReflected" => vec![(topic, instances(Tally::InstancesReflected))],
            "ObjectInstancesThatCanBeDeleted" => {
                let mut by_class = BTreeMap::new();
                for (_, object) in self.objects.live().filter(|(_, object)| object.may_be_deleted_by(slot)) {
                    *by_class.entry(object.class.number().unwrap_or_default()).or_default() += 1;
                }
                vec![(topic, vec![("HLAobjectInstanceCounts", counts(by_class))])]
            }
            "ObjectInstanceInformation" => {
                vec![(
                    topic,
                    self.instance_information(
                        slot,
                        arguments.handle("HLAobjectInstance", ObjectInstanceHandle::from_bytes)?,
                    ),
                )]
            }
            "FOMmoduleData" => vec![(topic, self.module_data(Some(&account.designators), arguments)?)],
            _ => {
                self.report_traffic(slot, topic);
                Vec::new()
            }
        };
        let about = Heading::about(self.members[slot].handle);
        reports.into_iter().for_each(|(name, parameters)| self.report(about, &format!("HLAreport{name}"), parameters));
        Ok(())
    }

    pub(super) fn report_on_federation(&mut self, request: &str, arguments: &Arguments) -> Outcome {
        let topic = request.trim_start_matches("HLArequest");
        let reports = match topic {
            "SynchronizationPoints" => vec![vec![("HLAsyncPoints", list(self.points.keys().map(|label| text(label))))]],
            // The request of 2010 has no parameter to name a point with.
            "SynchronizationPointStatus" => match arguments.optional("HLAsyncPointName", Reader::text)? {
                Some(label) => vec![self.point_status(&label)],
                None => self.points.keys().map(|label| self.point_status(label)).collect(),
            },
            "FOMmoduleData" => vec![self.module_data(None, arguments)?],
            "MIMdata" => vec![vec![("HLAMIMdata", text(&self.modules.model()?.mim().xml()))]],
            _ => Vec::new(),
        };
        reports
            .into_iter()
            .for_each(|parameters| self.report(Heading::default(), &format!("HLAreport{topic}"), parameters));
        Ok(())
    }

    pub fn report_lost(&mut self, slot: Slot, reason: &str) {
        let federate = &self.members[slot];
        let mut parameters = vec![("HLAfederateName", text(&federate.name)), ("HLAfaultDescription", text(reason))];
        parameters.push(("HLAtimeStamp", time(self.timeline[slot].is_regulating().then(|| self.logical_time(slot)))));
        self.report(Heading::about(federate.handle), "HLAreportFederateLost", parameters);
    }

    fn publications(&self, slot: Slot) -> Reports<'static> {
        let declarations = &self.members[slot].declarations;
        let (objects, directed) = (&declarations.published, &declarations.published_directed);
        let attributes =
            |class| (class, vec![("HLAattributeList", list(objects.of(class).map(|it| handle(it.number()))))]);
        let targeting =
            |class| (class, vec![("HLAinteractionClassList", list(directed.of(class).map(|it| handle(it.number()))))]);
        let interactions = list(declarations.published_interactions.iter().map(|class| handle(class.number())));
        let mut reports = by_class("ObjectClassPublication", objects.keys().map(attributes).collect());
        reports.push(("InteractionPublication", vec![("HLAinteractionClassList", interactions)]));
        reports.extend(by_class("DirectedInteractionPublication", directed.keys().map(targeting).collect()));
        reports
    }

    fn subscriptions(&self, slot: Slot) -> Reports<'static> {
        let declarations = &self.members[slot].declarations;
        let mut objects = Roster::default();
        for (class, subscribed) in &declarations.subscribed {
            for (attribute, subscription) in subscribed {
                subscription
                    .terms()
                    .for_each(|terms| objects.set((*class, terms.is_active, terms.rate), *attribute, true));
            }
        }
        let attributes = objects.keys().map(|key @ (class, is_active, rate)| {
            let attributes = list(objects.of(key).map(|attribute| handle(attribute.number())));
            (
                class,
                vec![
                    ("HLAactive", integer(is_active)),
                    ("HLAmaxUpdateRate", text(self.catalog.rate_name(rate))),
                    ("HLAattributeList", attributes),
                ],
            )
        });
        let interactions = declarations.subscribed_interactions.iter();
        let interactions =
            list(interactions.map(|(class, it)| record([handle(class.number()), integer(it.is_active())])));
        let directed = declarations.subscribed_directed.iter().map(|(class, subscribed)| {
            (*class, vec![("HLAinteractionClassList", list(subscribed.keys().map(|it| handle(it.number()))))])
        });
        let mut reports = by_class("ObjectClassSubscription", attributes.collect());
        reports.push(("InteractionSubscription", vec![("HLAinteractionClassList", interactions)]));
        reports.extend(by_class("DirectedInteractionSubscription", directed.collect()));
        reports
    }

    fn report_traffic(&mut self, slot: Slot, topic: &str) {
        let Some(&(_, tally, parameter)) = TRAFFIC.iter().find(|(name, ..)| *name == topic) else { return };
        for by in [TransportationTypeHandle::RELIABLE, TransportationTypeHandle::BEST_EFFORT] {
            let entries =
                self.members[slot].account.counts(tally).filter(|(_, number, _)| by.number() == Some(*number));
            let entries = counts(entries.map(|(class, _, count)| (class, count)));
            for (evolved, transportation) in [(false, handle(by.number())), (true, text(&self.catalog[by].name))] {
                let heading = Heading { evolved: Some(evolved), ..Heading::about(self.members[slot].handle) };
                let parameters = vec![("HLAtransportation", transportation), (parameter, entries.clone())];
                self.report(heading, &format!("HLAreport{topic}"), parameters);
            }
        }
    }

    fn instance_information(&self, slot: Slot, instance: ObjectInstanceHandle) -> Parameters {
        let known = self.known(slot, instance).ok();
        let attributes = known.into_iter().flat_map(|(object, _)| self.attributes_of(object));
        let owned =
            attributes.filter(|(_, state)| state.owner == Owner::Federate(slot)).map(|(it, _)| handle(it.number()));
        let mut parameters =
            vec![("HLAobjectInstance", opaque(&instance.to_bytes())), ("HLAownedInstanceAttributeList", list(owned))];
        if let Some((object, class)) = known {
            parameters.extend([
                ("HLAregisteredClass", handle(object.class.number())),
                ("HLAknownClass", handle(class.number())),
            ]);
        }
        parameters
    }

    /// A module by its place, from 0, among the given designators or else among all.
    fn module_data(&self, designators: Option<&[String]>, arguments: &Arguments) -> Outcome<Parameters> {
        let (index, modules) =
            (arguments.get("HLAFOMmoduleIndicator", Reader::integer)?, self.modules.model()?.modules());
        let module = match designators {
            Some(designators) => {
                designators.get(index as usize).and_then(|name| modules.iter().rfind(|it| it.name() == name))
            }
            None => modules.get(index as usize),
        };
        let module = module.ok_or_else(|| bad_parameter("HLAFOMmoduleIndicator", "is past the last module"))?;
        Ok(vec![("HLAFOMmoduleIndicator", integer(index)), ("HLAFOMmoduleData", text(&module.xml()))])
    }

    fn point_status(&self, label: &str) -> Parameters {
        const MOVING: u32 = 2;
        const WAITING: u32 = 3;
        let statuses = self.points.get(label).into_iter().flat_map(|point| {
            self.members.iter().filter_map(|(slot, federate)| {
                let status =
                    point.moving.contains(&slot).then_some(MOVING).or(point.achieved.get(&slot).map(|_| WAITING))?;
                Some(record([handle(federate.handle.number()), integer(status)]))
            })
        });
        vec![("HLAsyncPointName", text(label)), ("HLAsyncPointFederates", list(statuses))]
    }
}

fn counts(by_class: impl IntoIterator<Item = (u32, u64)>) -> Bytes {
    list(by_class.into_iter().map(|(class, count)| record([handle(class), integer(count)])))
}

/// One report for each entry, or one that says there are none. Each says how many there are.
fn by_class(name: &'static str, entries: Vec<(ObjectClassHandle, Parameters)>) -> Reports<'static> {
    let number = ("HLAnumberOfClasses", integer(entries.len()));
    if entries.is_empty() {
        return vec![(name, vec![number])];
    }
    let start = |class: ObjectClassHandle| vec![number.clone(), ("HLAobjectClass", handle(class.number()))];
    entries.into_iter().map(|(class, rest)| (name, [start(class), rest].concat())).collect()
}
