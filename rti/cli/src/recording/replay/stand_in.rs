//! One stand-in: its membership, its time and its synchronization points.
//!
//! It asks for exactly the times that its original was granted, whatever form the original asked in. So it promises at
//! least what the original did, and keeps step with the live federates even where they now send something else.

use std::collections::{BTreeSet, VecDeque};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use tutti_ambassador::{Callback, ExceptionKind, FederateHandle, LogicalTime, ResignAction, RtiAmbassador, Tag};
use tutti_server::admin::{Act, Entry, Number};

use super::cues::ready_name;
use super::declarations::Handles;
use super::messages::Holdings;
use super::{GLANCE, Stage};
use crate::recording::file::name_of;
use crate::recording::{Fault, Recording};

/// One that never waits takes its callbacks after this many entries.
const ENTRIES_BETWEEN_LOOKS: u64 = 256;

/// What a stand-in has asked for and not been given.
#[derive(Clone, Copy, PartialEq)]
enum Awaiting {
    Nothing,
    Enabling,
    Time,
    Tag(Tag),
}

pub(super) struct StandIn<'a> {
    pub stage: &'a Stage,
    pub rti: RtiAmbassador,
    pub handles: Handles,
    pub holdings: Holdings,
    handle: Option<FederateHandle>,
    /// What its original was granted for each of the requests that are still to come.
    grants: VecDeque<Option<Tag>>,
    awaiting: Awaiting,
    announced: BTreeSet<String>,
    /// The points that it has achieved, until all have.
    achieved: BTreeSet<String>,
}

pub(super) fn required<T>(field: Option<T>) -> Result<T, Fault> {
    field.ok_or_else(|| "the entry lacks a field that it needs".into())
}

fn tag_of(entry: &Entry) -> Result<Tag, Fault> {
    Ok(Tag::new(LogicalTime::from(required(entry.time)?), entry.microstep.unwrap_or(Tag::LAST_MICROSTEP)))
}

impl<'a> StandIn<'a> {
    pub fn play(stage: &'a Stage, name: &str) -> Result<(), Fault> {
        let recording = Recording::open(&stage.file)?;
        let mut own = Self {
            stage,
            rti: stage.connector.clone().connect()?,
            handles: Handles::default(),
            holdings: Holdings::default(),
            handle: None,
            grants: VecDeque::new(),
            awaiting: Awaiting::Nothing,
            announced: BTreeSet::new(),
            achieved: BTreeSet::new(),
        };
        recording.each("federate = ? AND act IN ('request', 'grant', 'retract')", [name], |_, entry| {
            match entry.act {
                Act::Request => own.grants.push_back(None),
                Act::Grant => *required(own.grants.back_mut())? = Some(tag_of(&entry)?),
                _ => own.holdings.will_retract(required(entry.detail)?),
            }
            Ok(())
        })?;
        let mut count = 0;
        recording.each("federate = ? OR act = 'synchronized'", [name], |id, entry| {
            count += 1;
            own.keep_to_cue(id, &entry, count % ENTRIES_BETWEEN_LOOKS == 0)?;
            own.perform(&entry).map_err(|fault| format!("at entry {id} ({}): {fault}", name_of(entry.act)))?;
            stage.cues.done(id);
            own.wait_until(|own| Ok(own.awaiting != Awaiting::Enabling))
        })?;
        // The recording ended before its original did.
        own.handle.map_or(Ok(()), |_| own.resign(None))
    }

    fn keep_to_cue(&mut self, id: u64, entry: &Entry, is_time_to_look: bool) -> Result<(), Fault> {
        let stage = self.stage;
        let epoch = || stage.epoch.lock().expect("nothing panics with the lock");
        if is_time_to_look {
            self.listen(Duration::ZERO)?;
        }
        while !stage.cues.allow(id, GLANCE) {
            // Time spent waiting for a live federate is not made up for.
            *epoch() = None;
            self.listen(Duration::ZERO)?;
        }
        if stage.is_real_time {
            let (began, recorded) = *epoch().get_or_insert((Instant::now(), entry.at));
            while let Some(left) = entry.at.since(recorded).checked_sub(began.elapsed()) {
                self.listen(left.min(GLANCE))?;
            }
        }
        Ok(())
    }

    fn perform(&mut self, entry: &Entry) -> Result<(), Fault> {
        let (rti, detail) = (self.rti.clone(), entry.detail.as_deref());
        let lookahead = || required::<Number>(entry.time);
        match entry.act {
            Act::Join => self.join(&entry.federate, required(detail)?)?,
            Act::Resign => self.resign(detail)?,
            Act::Regulate => self.awaiting = rti.enable_time_regulation(lookahead()?).map(|()| Awaiting::Enabling)?,
            Act::Constrain => self.awaiting = rti.enable_time_constrained().map(|()| Awaiting::Enabling)?,
            Act::Unregulate => rti.disable_time_regulation()?,
            Act::Unconstrain => rti.disable_time_constrained()?,
            Act::ModifyLookahead => rti.modify_lookahead(lookahead()?)?,
            Act::DeclareUpstream => {
                rti.declare_upstream(entry.values.iter().map(|it| it.0.clone()).collect::<Vec<_>>())?
            }
            Act::Request => self.request(entry)?,
            Act::Grant => self.wait_until(|own| Ok(own.awaiting == Awaiting::Nothing))?,
            Act::RegisterPoint => self.register_point(entry, required(detail)?)?,
            Act::AchievePoint => self.achieve(required(detail)?)?,
            Act::Synchronized => self.wait_until(|own| Ok(!own.achieved.contains(required(detail)?)))?,
            Act::Register | Act::Update | Act::Send | Act::Delete | Act::Retract | Act::Acquire | Act::Divest => {
                self.handle_objects(entry)?
            }
            _ => self.declare(entry)?,
        }
        Ok(())
    }

    fn join(&mut self, name: &str, federate_type: &str) -> Result<(), Fault> {
        let Stage { federation, modules, .. } = self.stage;
        let join = |modules| {
            self.rti.join_federation_execution_with_name_and_modules(name, federate_type, federation, modules)
        };
        let joined = match join(modules.clone()) {
            // The live federates have a newer FOM, which may serve as well.
            Err(refusal) if refusal.kind == ExceptionKind::InconsistentFOM => join(Vec::new()),
            outcome => outcome,
        };
        self.handle = Some(joined?.federate_handle);
        Ok(self.rti.enable_asynchronous_delivery()?)
    }

    /// What it owns may differ from what its original did, so of the recorded action only the deleting is kept.
    fn resign(&mut self, recorded: Option<&str>) -> Result<(), Fault> {
        (self.handle, self.awaiting) = (None, Awaiting::Nothing);
        let gentle = ResignAction::UnconditionallyDivestAttributes;
        if recorded.is_some_and(|action| !action.contains("Delete")) {
            match self.rti.resign_federation_execution(gentle) {
                Err(refusal) if refusal.kind == ExceptionKind::OwnershipAcquisitionPending => {}
                outcome => return Ok(outcome?),
            }
        }
        Ok(self.rti.resign_federation_execution(ResignAction::CancelThenDeleteThenDivest)?)
    }

    fn request(&mut self, entry: &Entry) -> Result<(), Fault> {
        // The last request may have had no grant, and others may have gone on by its promise.
        let tag = match self.grants.pop_front().flatten() {
            Some(granted) => granted,
            None => tag_of(entry)?,
        };
        let rti = self.rti.pipelined();
        self.awaiting = match required(entry.detail.as_deref())? {
            "tag" | "window" => rti.next_tag_request(tag).map(|()| Awaiting::Tag(tag))?,
            "time" | "message" => rti.time_advance_request(tag.time).map(|()| Awaiting::Time)?,
            _ => rti.time_advance_request_available(tag.time).map(|()| Awaiting::Time)?,
        };
        Ok(())
    }

    fn register_point(&mut self, entry: &Entry, label: &str) -> Result<(), Fault> {
        let label = match ready_name(label).filter(|name| *name == entry.federate) {
            Some(name) => format!("ready:{}:{name}", required(self.handle)?),
            None => label.to_owned(),
        };
        let present = entry.values.iter().filter_map(|(name, _)| self.rti.get_federate_handle(name).ok());
        let set: Vec<_> = present.collect();
        Ok(self.rti.register_federation_synchronization_point_with_set(label, entry.tag.clone(), set)?)
    }

    fn achieve(&mut self, label: &str) -> Result<(), Fault> {
        // One that was registered before the recording began may never be again.
        let is_expected = self.stage.cues.labels.contains(label);
        self.listen(Duration::ZERO)?;
        self.wait_until(|own| Ok(!is_expected || own.announced.contains(label)))?;
        if let Some(label) = self.announced.take(label) {
            self.rti.synchronization_point_achieved(&label, true)?;
            self.achieved.insert(label);
        }
        Ok(())
    }

    pub fn wait_until(&mut self, mut is_over: impl FnMut(&mut Self) -> Result<bool, Fault>) -> Result<(), Fault> {
        while !is_over(self)? {
            self.listen(GLANCE)?;
        }
        Ok(())
    }

    /// Takes the callbacks that have come, after waiting up to `patience` for the first.
    fn listen(&mut self, mut patience: Duration) -> Result<(), Fault> {
        if self.stage.is_stopped.load(Ordering::Relaxed) {
            return Err("it was stopped".into());
        }
        while let Some(callback) = self.rti.next_callback(Some(std::mem::take(&mut patience)))? {
            match (callback, self.awaiting) {
                (Callback::TagAdvanceGrant { tag }, Awaiting::Tag(wanted)) if tag < wanted => {
                    self.rti.pipelined().next_tag_request(wanted)?;
                }
                (
                    Callback::TagAdvanceGrant { .. }
                    | Callback::TimeAdvanceGrant { .. }
                    | Callback::TimeRegulationEnabled { .. }
                    | Callback::TimeConstrainedEnabled { .. },
                    _,
                ) => self.awaiting = Awaiting::Nothing,
                (Callback::AnnounceSynchronizationPoint { synchronization_point_label: label, .. }, _) => {
                    self.announced.insert(label);
                }
                (Callback::FederationSynchronized { synchronization_point_label: label, .. }, _) => {
                    self.achieved.remove(&label);
                }
                (Callback::ObjectInstanceNameReservationSucceeded { .. }, _) => self.holdings.is_reserved = Some(true),
                (Callback::ObjectInstanceNameReservationFailed { .. }, _) => self.holdings.is_reserved = Some(false),
                // It has no state to save, and silence would stop the whole federation.
                (Callback::InitiateFederateSave { .. }, _) => {
                    self.rti.federate_save_begun()?;
                    self.rti.federate_save_not_complete()?;
                }
                (Callback::InitiateFederateRestore { .. }, _) => self.rti.federate_restore_not_complete()?,
                (
                    Callback::ConnectionLost { fault_description: reason }
                    | Callback::FederateResigned { reason_for_resign_description: reason },
                    _,
                ) => return Err(reason.into()),
                _ => {}
            }
        }
        Ok(())
    }
}
