//! Synchronization points: 1516.1-2025 §4.14 to §4.18.

use std::collections::{BTreeMap, BTreeSet};

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use tutti_proto::ExceptionKind::*;
use tutti_proto::{Callback, FederateHandle, SynchronizationPointFailureReason as Reason};

use crate::federation::Federation;
use crate::members::Slot;
use crate::{Event, Outcome, WallTime, limits};

pub(crate) type Points = BTreeMap<String, Point>;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Point {
    tag: Bytes,
    /// Whether it takes in those who join while it is pending.
    is_for_all: bool,
    pub moving: BTreeSet<Slot>,
    pub achieved: BTreeMap<Slot, WallTime>,
    failed: BTreeSet<FederateHandle>,
}

impl Point {
    fn announcement(&self, label: &str) -> Callback {
        let user_supplied_tag = self.tag.clone();
        Callback::AnnounceSynchronizationPoint { synchronization_point_label: label.into(), user_supplied_tag }
    }
}

impl Federation {
    pub fn register_point(&mut self, slot: Slot, label: String, tag: &[u8], set: &[FederateHandle]) -> Outcome {
        self.limits.check_name(&label)?;
        set.iter().try_for_each(|handle| self.check_federate_handle(*handle))?;
        let members = if set.is_empty() {
            Some(self.members.slots())
        } else {
            set.iter().map(|handle| self.members.with_handle(*handle)).collect()
        };
        let (is_taken, synchronization_point_label) = (self.points.contains_key(&label), label.clone());
        let Some(members) = members.filter(|_| !is_taken) else {
            let reason = if is_taken {
                Reason::SynchronizationPointLabelNotUnique
            } else {
                Reason::SynchronizationSetMemberNotJoined
            };
            self.tell(slot, Callback::SynchronizationPointRegistrationFailed { synchronization_point_label, reason });
            return Ok(());
        };
        let points_max = self.limits.synchronization_points_max;
        limits::check(self.points.len() + 1, points_max, "synchronization points", "synchronization_points_max")?;
        let point = Point {
            tag: Bytes::copy_from_slice(tag),
            is_for_all: set.is_empty(),
            moving: members.iter().copied().collect(),
            achieved: BTreeMap::new(),
            failed: BTreeSet::new(),
        };
        self.tell(slot, Callback::SynchronizationPointRegistrationSucceeded { synchronization_point_label });
        self.tell_each(members, point.announcement(&label));
        self.points.insert(label, point);
        Ok(())
    }

    pub fn achieve_point(&mut self, slot: Slot, label: &str, successfully: bool) -> Outcome {
        let Some(point) = self.points.get_mut(label).filter(|point| point.moving.contains(&slot)) else {
            let details = format!("{label:?} has not been announced to this federate, or it has already achieved it");
            return Err(SynchronizationPointLabelNotAnnounced.because(details));
        };
        point.moving.remove(&slot);
        point.achieved.insert(slot, self.now);
        point.failed.extend((!successfully).then_some(self.members[slot].handle));
        self.finish_point_if_achieved(label);
        Ok(())
    }

    pub fn announce_points_to(&mut self, slot: Slot) {
        let mut announcements = Vec::new();
        for (label, point) in self.points.iter_mut().filter(|(_, point)| point.is_for_all) {
            point.moving.insert(slot);
            announcements.push(point.announcement(label));
        }
        announcements.into_iter().for_each(|announcement| self.tell(slot, announcement));
    }

    pub fn leave_points(&mut self, slot: Slot) {
        for point in self.points.values_mut() {
            point.moving.remove(&slot);
            point.achieved.remove(&slot);
        }
        let labels: Vec<String> = self.points.keys().cloned().collect();
        labels.iter().for_each(|label| self.finish_point_if_achieved(label));
    }

    fn finish_point_if_achieved(&mut self, label: &str) {
        if self.points[label].moving.is_empty()
            && let Some((label, point)) = self.points.remove_entry(label)
            && !point.achieved.is_empty()
        {
            self.out.events.push(Event::Synchronized { federation: self.name.clone(), label: label.clone() });
            let failed_to_sync_set = point.failed.into_iter().collect();
            let callback = Callback::FederationSynchronized { synchronization_point_label: label, failed_to_sync_set };
            self.tell_each(point.achieved.into_keys(), callback);
        }
    }
}
