//! The management object model: 1516.1-2025 §11.
//!
//! Classes and members are found by name, so a federation's MIM decides which exist: one that it lacks is left out. The
//! editions of 2010 and 2025 encode a few values differently, and each federate is served in its own.

mod commands;
mod encoding;
mod instances;
mod invocations;
mod reports;

use std::collections::{BTreeMap, BTreeSet};

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use tutti_proto::{FederateHandle, InteractionClassHandle, ObjectClassHandle, ObjectInstanceHandle, ServiceGroup};

pub(crate) use self::invocations::Invoker;
use crate::WallTime;
use crate::catalog::Catalog;
use crate::federation::Federation;
use crate::members::Slot;
use crate::messages::{Interaction, Sending};
use crate::regions::{Extent, Side};

/// Parameters by name.
type Parameters = Vec<(&'static str, Bytes)>;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Management {
    federate_class: Option<ObjectClassHandle>,
    pub service_report: Option<InteractionClassHandle>,
    federation_object: Option<ObjectInstanceHandle>,
    federate_objects: BTreeMap<ObjectInstanceHandle, Slot>,
    /// When each member's periodic attributes are next due.
    timers: BTreeSet<(WallTime, Slot)>,
}

impl Management {
    pub fn new(catalog: &Catalog) -> Self {
        Self {
            federate_class: catalog.find_object_class("HLAmanager.HLAfederate"),
            service_report: catalog
                .find_interaction_class("HLAmanager.HLAfederate.HLAreport.HLAreportServiceInvocation"),
            federation_object: None,
            federate_objects: BTreeMap::new(),
            timers: BTreeSet::new(),
        }
    }
}

/// What is counted for each member. Those of messages alternate between sent and received.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Tally {
    UpdatesSent,
    ReflectionsReceived,
    InteractionsSent,
    InteractionsReceived,
    DirectedSent,
    DirectedReceived,
    InstancesUpdated,
    InstancesReflected,
    InstancesRegistered,
    InstancesDiscovered,
    InstancesDeleted,
    InstancesRemoved,
}

/// What the MOM keeps about one member.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Account {
    object: Option<ObjectInstanceHandle>,
    /// The modules that it joined with.
    designators: Vec<String>,
    /// By the numbers of the class and of the transportation type, which are 0 where they do not apply. Sorted.
    counts: Vec<((Tally, u32, u32), u64)>,
    /// Where the last count of something sent, and of something received, was. The next is mostly the same.
    #[serde(skip)]
    recent: [usize; 2],
    /// Microseconds between updates of its periodic attributes, or 0.
    period: u64,
    /// Microseconds spent granted, and advancing, since they were last reported.
    spent: [u64; 2],
    spent_until: WallTime,
    is_advancing: bool,
    services_reported: u64,
}

impl Account {
    pub fn new(designators: Vec<String>, now: WallTime) -> Self {
        Self { designators, spent_until: now, ..Self::default() }
    }

    pub fn count(&mut self, tally: Tally, class: Option<u32>, transportation: Option<u32>) {
        let key = (tally, class.unwrap_or(0), transportation.unwrap_or(0));
        let recent = &mut self.recent[tally as usize % 2];
        if self.counts.get(*recent).is_none_or(|(known, _)| *known != key) {
            *recent = self.counts.binary_search_by_key(&key, |(known, _)| *known).unwrap_or_else(|index| {
                self.counts.insert(index, (key, 0));
                index
            });
        }
        self.counts[*recent].1 += 1;
    }

    /// The class, the transportation type and the count of each entry of a tally.
    pub fn counts(&self, tally: Tally) -> impl Iterator<Item = (u32, u32, u64)> {
        self.counts.iter().filter(move |(key, _)| key.0 == tally).map(|(key, count)| (key.1, key.2, *count))
    }

    fn spend_until(&mut self, now: WallTime) {
        self.spent[usize::from(self.is_advancing)] += now.0.saturating_sub(self.spent_until.0);
        self.spent_until = now;
    }
}

/// What a report is about, and whom it is for.
#[derive(Clone, Copy, Default)]
struct Heading {
    /// None for the federation.
    about: Option<FederateHandle>,
    group: Option<ServiceGroup>,
    /// Whether it is only for federates of the 2010 edition, or only for the others.
    evolved: Option<bool>,
}

impl Heading {
    fn about(federate: FederateHandle) -> Self {
        Self { about: Some(federate), ..Self::default() }
    }
}

impl Federation {
    /// Sends a report, at its federate's and its service group's place in those dimensions.
    fn report(&mut self, Heading { about, group, evolved }: Heading, name: &str, mut parameters: Parameters) {
        let subject = if about.is_some() { "HLAfederate" } else { "HLAfederation" };
        let Some(class) = self.catalog.find_interaction_class(&format!("HLAmanager.{subject}.HLAreport.{name}")) else {
            return;
        };
        parameters.extend(about.map(|federate| ("HLAfederate", encoding::opaque(&federate.to_bytes()))));
        let values =
            parameters.into_iter().filter_map(|(name, value)| Some((self.catalog.find_parameter(class, name)?, value)));
        let interaction = Interaction { class, values: values.collect(), tag: Bytes::new() };
        let point =
            [("HLAfederate", about.and_then(FederateHandle::number)), ("HLAserviceGroup", group.map(|it| it as u32))];
        let side = |(name, place): (&str, Option<u32>)| {
            Some(Side { dimension: self.catalog.find_dimension(name)?, lower: place?, upper: place?.saturating_add(1) })
        };
        let extents = [point.into_iter().filter_map(side).collect::<Extent>()];
        let extents = (!extents[0].is_empty()).then_some(&extents[..]);
        self.broadcast(&mut Sending::by_rti(), interaction, self.catalog[class].carriage, extents, evolved);
    }
}
