//! The RTI's own instances: one `HLAfederation`, and an `HLAfederate` for each member.

use bytes::Bytes;
use tutti_fom::Edition;
use tutti_proto::{AttributeHandle, AttributeHandleValueMap, ObjectInstanceHandle};

use super::Tally;
use super::encoding::{handle, integer, list, opaque, text, time};
use crate::WallTime;
use crate::federation::Federation;
use crate::members::{Federate, Slot};
use crate::messages::Sending;
use crate::save::Mark;

const VERSION: &str = concat!("Tutti ", env!("CARGO_PKG_VERSION"));

/// The attributes that are the total of a tally.
const TOTALS: [(&str, Tally); 12] = [
    ("HLAreflectionsReceived", Tally::ReflectionsReceived),
    ("HLAupdatesSent", Tally::UpdatesSent),
    ("HLAinteractionsReceived", Tally::InteractionsReceived),
    ("HLAinteractionsSent", Tally::InteractionsSent),
    ("HLAdirectedInteractionsReceived", Tally::DirectedReceived),
    ("HLAdirectedInteractionsSent", Tally::DirectedSent),
    ("HLAobjectInstancesUpdated", Tally::InstancesUpdated),
    ("HLAobjectInstancesReflected", Tally::InstancesReflected),
    ("HLAobjectInstancesDeleted", Tally::InstancesDeleted),
    ("HLAobjectInstancesRemoved", Tally::InstancesRemoved),
    ("HLAobjectInstancesRegistered", Tally::InstancesRegistered),
    ("HLAobjectInstancesDiscovered", Tally::InstancesDiscovered),
];

/// The attributes that say how long a federate has spent granted, and advancing.
const SPENT: [&str; 2] = ["HLAtimeGrantedTime", "HLAtimeAdvancingTime"];

/// The other periodic attributes.
const GAUGES: [&str; 7] = [
    "HLAlogicalTime",
    "HLAlookahead",
    "HLAGALT",
    "HLALITS",
    "HLAROlength",
    "HLATSOlength",
    "HLAobjectInstancesThatCanBeDeleted",
];

impl Federation {
    pub fn register_federation_object(&mut self) {
        let class = self.catalog.find_object_class("HLAmanager.HLAfederation");
        self.management.federation_object = class.map(|class| self.register_for_rti(class, "HLAfederation".into()));
    }

    pub fn register_federate_object(&mut self, slot: Slot) {
        if let Some(class) = self.management.federate_class {
            let object = self.register_for_rti(class, format!("HLAfederate.{}", self.members[slot].name));
            self.members[slot].account.object = Some(object);
            self.management.federate_objects.insert(object, slot);
            self.review(object, None);
        }
        self.federation_changed(&["HLAfederatesInFederation"]);
    }

    pub fn delete_federate_object(&mut self, slot: Slot, federate: &Federate) {
        self.management.timers.retain(|(_, timed)| *timed != slot);
        if let Some((object, class)) = federate.account.object.zip(self.management.federate_class) {
            self.management.federate_objects.remove(&object);
            self.send_removal(Sending::by_rti(), object, class, Bytes::new());
        }
        self.federation_changed(&["HLAfederatesInFederation"]);
    }

    pub fn federation_changed(&mut self, names: &[&str]) {
        self.provide_named(self.management.federation_object, names);
    }

    pub fn federate_changed(&mut self, slot: Slot, names: &[&str]) {
        if self.management.federate_class.is_some_and(|class| self.audience.object_subscribers.has_any(class)) {
            self.provide_named(self.members[slot].account.object, names);
        }
    }

    /// After a request to advance, and after its grant.
    pub fn time_state_changed(&mut self, slot: Slot) {
        let account = &mut self.members[slot].account;
        account.spend_until(self.now);
        account.is_advancing = self.timeline[slot].is_advancing();
        self.federate_changed(slot, &["HLAtimeManagerState"]);
    }

    /// Updates those of these attributes to which anyone subscribes. Some values are costly to work out.
    fn provide_named(&mut self, object: Option<ObjectInstanceHandle>, names: &[&str]) {
        let Some(handle) = object else { return };
        let object = &self.objects[handle];
        let is_subscribed = |attribute: &AttributeHandle| {
            object.knowers.iter().any(|known| {
                let subscribed = self.members[known.slot].declarations.subscribed.get(&known.class);
                subscribed.is_some_and(|subscribed| subscribed.contains_key(attribute))
            })
        };
        let attributes = names.iter().filter_map(|name| self.catalog.find_attribute(object.class, name));
        self.provide(handle, &attributes.filter(is_subscribed).collect::<Vec<_>>());
    }

    /// Updates attributes that the RTI owns.
    pub fn provide(&mut self, object: ObjectInstanceHandle, attributes: &[AttributeHandle]) {
        let slot = self.management.federate_objects.get(&object).copied();
        let mut values = AttributeHandleValueMap::default();
        for &attribute in attributes {
            let name = &*self.catalog[attribute].name;
            let value = match slot.zip(SPENT.iter().position(|spent| *spent == name)) {
                Some((slot, state)) => {
                    let account = &mut self.members[slot].account;
                    account.spend_until(self.now);
                    Some(integer(std::mem::take(&mut account.spent[state]) / 1000))
                }
                None => slot.map_or_else(|| self.federation_value(name), |slot| self.federate_value(slot, name)),
            };
            value.into_iter().for_each(|value| values.push(attribute, value));
        }
        if !values.is_empty() {
            self.reflect(&mut Sending::by_rti(), object, values, Bytes::new());
        }
    }

    /// The older format if any member can read only that.
    fn fdd_edition(&self) -> Edition {
        let is_evolved = self.members.iter().any(|(_, member)| member.link.is_evolved);
        if is_evolved { Edition::Ieee2010 } else { Edition::Ieee2025 }
    }

    fn federation_value(&self, name: &str) -> Option<Bytes> {
        let label = |mark: &Option<Mark>| text(mark.as_ref().map_or("", |(label, _)| label));
        let moment = |mark: &Option<Mark>| time(mark.as_ref().and_then(|(_, time)| *time));
        Some(match name {
            "HLAfederationName" => text(&self.name),
            "HLAfederatesInFederation" => list(self.members.iter().map(|(_, member)| handle(member.handle.number()))),
            "HLARTIversion" => text(VERSION),
            "HLAMIMdesignator" => text(self.modules.mim_designator()),
            "HLAFOMmoduleDesignatorList" => list(self.modules.model().ok()?.modules().iter().map(|it| text(it.name()))),
            "HLAcurrentFDD" => text(&self.modules.model().ok()?.to_fdd(self.fdd_edition())),
            "HLAtimeImplementationName" => text(self.timeline.kind.name()),
            "HLAlastSaveName" => label(&self.checkpoints.last),
            "HLAlastSaveTime" => moment(&self.checkpoints.last),
            "HLAnextSaveName" => label(&self.checkpoints.next),
            "HLAnextSaveTime" => moment(&self.checkpoints.next),
            "HLAautoProvide" => integer(self.switches.auto_provide),
            "HLAadvisoriesUseKnownClass" => integer(self.switches.advisories_use_known_class),
            "HLAdelaySubscriptionEvaluation" => integer(self.switches.delay_subscription_evaluation),
            "HLAnonRegulatedGrant" => integer(self.switches.non_regulated_grant),
            "HLAallowRelaxedDDM" => integer(self.switches.allow_relaxed_ddm),
            _ => return None,
        })
    }

    fn federate_value(&self, slot: Slot, name: &str) -> Option<Bytes> {
        let (federate, clock) = (&self.members[slot], &self.timeline[slot]);
        if let Some((_, tally)) = TOTALS.iter().find(|(total, _)| *total == name) {
            return Some(integer(federate.account.counts(*tally).map(|(_, _, count)| count).sum::<u64>()));
        }
        Some(match name {
            "HLAfederateHandle" => handle(federate.handle.number()),
            "HLAfederateName" => text(&federate.name),
            "HLAfederateType" => text(&federate.federate_type),
            "HLAfederateHost" => text(&federate.link.host),
            "HLARTIversion" => text(VERSION),
            "HLAFOMmoduleDesignatorList" => list(federate.account.designators.iter().map(|name| text(name))),
            "HLAtimeConstrained" => integer(clock.is_constrained),
            "HLAtimeRegulating" => integer(clock.is_regulating()),
            "HLAasynchronousDelivery" => integer(federate.is_asynchronous),
            "HLAfederateState" => integer(match &self.checkpoints.round {
                None => 1,
                Some(round) if round.restore.is_none() => 3,
                Some(_) => 5,
            }),
            "HLAtimeManagerState" => integer(clock.is_advancing()),
            "HLAlogicalTime" => time(Some(self.logical_time(slot))),
            "HLAlookahead" => {
                self.lookahead(slot).map_or_else(|_| time(None), |lookahead| opaque(&lookahead.to_bytes()))
            }
            "HLAGALT" => time(self.galt(slot)),
            "HLALITS" => time(self.lits(slot)),
            "HLAROlength" => integer(federate.inbox.lengths().0),
            "HLATSOlength" => integer(federate.inbox.lengths().1),
            "HLAobjectInstancesThatCanBeDeleted" => {
                integer(self.objects.live().filter(|(_, it)| it.may_be_deleted_by(slot)).count())
            }
            "HLAautomaticResignAction" => integer(federate.switches.automatic_resign as u32),
            "HLAconveyProducingFederate" => integer(true),
            // Where reports are written is the host's business.
            "HLAreportServiceFile" => text(""),
            _ => integer(*{ federate.switches }.by_name().iter().find(|(switch, _)| *switch == name)?.1),
        })
    }

    /// `HLAsetTiming`.
    pub(super) fn set_report_period(&mut self, slot: Slot, microseconds: u64) {
        self.members[slot].account.period = microseconds;
        self.management.timers.retain(|(_, timed)| *timed != slot);
        self.start_timer(slot);
    }

    fn start_timer(&mut self, slot: Slot) {
        let period = self.members[slot].account.period;
        self.management.timers.extend((period > 0).then_some((WallTime(self.now.0.saturating_add(period)), slot)));
    }

    /// After a restore, as the wall-clock times of a save mean nothing now.
    pub fn restart_reports(&mut self) {
        self.management.timers.clear();
        for slot in self.members.slots() {
            self.members[slot].account.spent_until = self.now;
            self.members[slot].told.reflected_at.clear();
            self.start_timer(slot);
        }
    }

    pub fn next_report(&self) -> Option<WallTime> {
        self.management.timers.first().filter(|_| !self.checkpoints.is_in_progress()).map(|(due, _)| *due)
    }

    pub fn report_periodically(&mut self) {
        let periodic: Vec<&str> = GAUGES.into_iter().chain(TOTALS.map(|(name, _)| name)).chain(SPENT).collect();
        let due: Vec<_> = self.management.timers.extract_if(..=(self.now, Slot::NONE), |_| true).collect();
        for (_, slot) in due {
            self.federate_changed(slot, &periodic);
            self.start_timer(slot);
        }
    }
}
