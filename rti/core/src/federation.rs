//! One federation execution, and joining and leaving it.
//!
//! Each service group adds its methods to [`Federation`] in a module of its own. A method checks all its arguments before
//! it changes anything.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use tutti_proto::ExceptionKind::*;
use tutti_proto::{Callback, FederateHandle, JoinResult, ResignAction, SharedCallback, TimeKind};

use crate::catalog::Catalog;
use crate::declarations::Audience;
use crate::inspect::Watch;
use crate::members::{Federate, Link, Members, Slot};
use crate::modules::{Modules, Parsed};
use crate::mom::{Account, Management};
use crate::objects::Objects;
use crate::regions::Regions;
use crate::save::Checkpoints;
use crate::switches::Switches;
use crate::synchronization::Points;
use crate::time::Timeline;
use crate::{Event, Limits, Outcome, SessionId, WallTime, limits};

/// The producing federate of what the RTI itself registers and sends.
pub(crate) const RTI: FederateHandle = FederateHandle::from_number(0);

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Federation {
    pub name: String,
    pub limits: Limits,
    pub modules: Modules,
    pub catalog: Catalog,
    pub switches: Switches,
    pub members: Members,
    pub audience: Audience,
    pub objects: Objects,
    pub regions: Regions,
    pub timeline: Timeline,
    pub points: Points,
    pub management: Management,
    /// How many messages have been sent in timestamp order.
    pub messages_ordered: u64,
    pub checkpoints: Checkpoints,
    #[serde(default)]
    pub watch: Watch,
    #[serde(skip)]
    pub now: WallTime,
    #[serde(skip)]
    pub out: Outbox,
}

/// What the input now being handled has caused. The RTI empties it afterwards.
#[derive(Debug, Default)]
pub(crate) struct Outbox {
    pub callbacks: Vec<(SessionId, SharedCallback)>,
    pub events: Vec<Event>,
    pub recipients: Vec<SessionId>,
    /// Sessions whose federate has another slot now, or has left.
    pub moves: Vec<(SessionId, Option<Slot>)>,
    /// Callbacks to members whose services are reported.
    pub unreported: Vec<(FederateHandle, SharedCallback)>,
}

impl Federation {
    pub fn new(name: String, kind: TimeKind, parsed: Parsed, limits: &Limits) -> Outcome<Self> {
        let modules = Modules::new(parsed)?;
        let mut catalog = Catalog::default();
        catalog.extend(modules.model()?);
        let switches = Switches::of(modules.model()?);
        let mut federation = Self {
            name,
            limits: limits.clone(),
            modules,
            management: Management::new(&catalog),
            catalog,
            timeline: Timeline::new(kind, switches.non_regulated_grant),
            switches,
            members: Members::default(),
            audience: Audience::default(),
            objects: Objects::default(),
            regions: Regions::default(),
            points: Points::default(),
            messages_ordered: 0,
            checkpoints: Checkpoints::default(),
            watch: Watch::default(),
            now: WallTime::default(),
            out: Outbox::default(),
        };
        federation.register_federation_object();
        Ok(federation)
    }

    /// Gives a member a callback, at once.
    pub fn tell(&mut self, slot: Slot, callback: impl Into<SharedCallback>) {
        let (federate, callback) = (&self.members[slot], callback.into());
        if federate.switches.service_reporting {
            self.out.unreported.push((federate.handle, callback.clone()));
        }
        self.out.callbacks.push((federate.link.session, callback));
    }

    pub fn tell_each(&mut self, slots: impl IntoIterator<Item = Slot>, callback: Callback) {
        let callback = SharedCallback::from(callback);
        slots.into_iter().for_each(|slot| self.tell(slot, callback.clone()));
    }

    /// 1516.1-2025 §4.11.
    pub fn join(
        &mut self,
        link: Link,
        name: Option<String>,
        federate_type: String,
        parsed: Parsed,
    ) -> Outcome<JoinResult> {
        self.checkpoints.check_not_saving()?;
        self.checkpoints.check_not_restoring()?;
        let handle = self.members.next_handle();
        let name = name.filter(|name| !name.is_empty()).unwrap_or_else(|| self.unused_federate_name(handle));
        self.limits.check_name(&name)?;
        self.limits.check_name(&federate_type)?;
        if self.members.named(&name).is_some() {
            return Err(FederateNameAlreadyInUse.because(format!("{name:?} has already joined {:?}", self.name)));
        }
        let federates_max = self.limits.federates_max.min(Slot::NONE.index());
        limits::check(self.members.len() + 1, federates_max, "federates", "federates_max")?;
        let designators = parsed.designators();
        if self.modules.add(parsed, &self.limits)? {
            self.catalog.extend(self.modules.model()?);
            self.objects.fit(&self.catalog);
            self.federation_changed(&["HLAFOMmoduleDesignatorList", "HLAcurrentFDD"]);
        }
        let (federation, federate) = (self.name.clone(), name.clone());
        self.out.events.push(Event::Joined { federation, federate, federate_type: federate_type.clone() });
        let session = link.session;
        let slot = self.members.insert(Federate {
            handle,
            name: name.into(),
            federate_type,
            link,
            switches: self.switches.initial,
            declarations: Default::default(),
            told: Default::default(),
            inbox: Default::default(),
            ledger: Default::default(),
            is_asynchronous: false,
            sees_microsteps: false,
            upstream_names: BTreeSet::new(),
            account: Account::new(designators, self.now),
        });
        self.out.moves.push((session, Some(slot)));
        self.timeline.reset(slot);
        self.note_joined(slot);
        self.set_heard(slot, true);
        self.register_federate_object(slot);
        self.announce_points_to(slot);
        Ok(JoinResult { federate_handle: handle, logical_time_implementation_name: self.timeline.kind.name().into() })
    }

    fn unused_federate_name(&self, handle: FederateHandle) -> String {
        let mut name = format!("HLAfederate{handle}");
        while self.members.named(&name).is_some() {
            name.push('_');
        }
        name
    }

    /// §4.12. There is a `reason` if the federate did not ask for it.
    pub fn resign(&mut self, slot: Slot, action: ResignAction, reason: Option<&str>) -> Outcome {
        use ResignAction::*;
        let cancels = matches!(action, CancelPendingOwnershipAcquisitions | CancelThenDeleteThenDivest);
        let divests =
            matches!(action, UnconditionallyDivestAttributes | DeleteObjectsThenDivest | CancelThenDeleteThenDivest);
        for (handle, object) in self.objects.live() {
            if !cancels && object.is_sought_by(slot) {
                return Err(self.acquisition_pending(handle));
            }
        }
        for (handle, object) in self.objects.live().filter(|_| !divests) {
            if object.has_owner(slot) && !(deletes(action) && object.may_be_deleted_by(slot)) {
                let name = object.name(handle);
                return Err(
                    FederateOwnsAttributes.because(format!("{action:?} would leave it owning attributes of {name:?}"))
                );
            }
        }
        self.remove_member(slot, action, reason);
        Ok(())
    }

    /// Resigns a federate by its automatic directive, and cancels and divests whatever that leaves.
    pub fn resign_automatically(&mut self, slot: Slot, reason: &str) {
        self.remove_member(slot, self.members[slot].switches.automatic_resign, Some(reason));
    }

    /// §4.13. The callback does not exist for federates of the 2010 edition.
    pub fn tell_resigned(&mut self, link: &Link, reason: &str) {
        if !link.is_evolved {
            let callback = Callback::FederateResigned { reason_for_resign_description: reason.into() };
            self.out.callbacks.push((link.session, callback.into()));
        }
    }

    fn remove_member(&mut self, slot: Slot, action: ResignAction, reason: Option<&str>) {
        let told_before = self.out.callbacks.len();
        self.note_leaving(slot, action);
        self.leave_checkpoint();
        self.forget_retractable(slot);
        self.withdraw_declarations(slot);
        self.leave_objects(slot, deletes(action));
        self.regions.delete_all_of(slot);
        self.leave_points(slot);
        self.set_heard(slot, false);
        self.timeline.reset(slot);
        let federate = self.members.remove(slot);
        self.delete_federate_object(slot, &federate);
        // What its own leaving caused is of no more use to it.
        let caused = self.out.callbacks.split_off(told_before);
        self.out.callbacks.extend(caused.into_iter().filter(|(session, _)| *session != federate.link.session));
        self.out.moves.push((federate.link.session, None));
        let (federation, federate) = (self.name.clone(), federate.name.to_string());
        self.out.events.push(Event::Resigned { federation, federate, reason: reason.map(str::to_owned) });
    }
}

fn deletes(action: ResignAction) -> bool {
    use ResignAction::*;
    matches!(action, DeleteObjects | DeleteObjectsThenDivest | CancelThenDeleteThenDivest)
}
