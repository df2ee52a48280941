//! The messages that wait for one federate.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use tutti_proto::{Callback, ObjectInstanceHandle, SharedCallback};

use super::queue::Queue;
use crate::regions::Extent;
use crate::time::Stamp;

/// About what a queued message takes besides its values.
const OVERHEAD_BYTES: usize = 256;

/// A message's place in timestamp order. Ties go by the sender's name, then by the order of sending.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Place {
    pub stamp: Stamp,
    /// The first bytes of the name, which sort as it does and mostly spare comparing it.
    initials: (u64, u64),
    /// Left out if those are all of it.
    sender: Option<Arc<str>>,
    pub serial: u64,
    /// One update can travel as several callbacks.
    part: u32,
}

impl Place {
    pub fn new(stamp: Stamp, sender: &Arc<str>, serial: u64, part: u32) -> Self {
        let (mut bytes, length) = ([0; 16], sender.len().min(16));
        bytes[..length].copy_from_slice(&sender.as_bytes()[..length]);
        let number = u128::from_be_bytes(bytes);
        let is_whole = length == sender.len() && !sender.ends_with('\0');
        Self {
            stamp,
            initials: ((number >> 64) as u64, number as u64),
            sender: (!is_whole).then(|| sender.clone()),
            serial,
            part,
        }
    }
}

/// How far a message has been fitted to its receiver's subscriptions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Fit {
    /// To those of this epoch.
    Epoch(u64),
    /// Not at all, as their evaluation is delayed. An interaction has the regions that it was sent with.
    Delayed(Option<Arc<[Extent]>>),
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Parcel {
    pub callback: SharedCallback,
    pub fit: Fit,
    /// Its number, if it was sent in timestamp order.
    pub serial: Option<u64>,
}

impl Parcel {
    /// The instance that its receiver must know.
    pub fn object(&self) -> Option<ObjectInstanceHandle> {
        match *self.callback {
            Callback::ReflectAttributeValues { object_instance, .. }
            | Callback::ReceiveDirectedInteraction { object_instance, .. }
            | Callback::RemoveObjectInstance { object_instance, .. } => Some(object_instance),
            _ => None,
        }
    }

    fn bytes(&self) -> usize {
        fn size<H>(values: &[(H, Bytes)], tag: &Bytes) -> usize {
            size_of_val(values) + values.iter().map(|(_, value)| value.len()).sum::<usize>() + tag.len()
        }
        OVERHEAD_BYTES
            + match &*self.callback {
                Callback::ReflectAttributeValues { attribute_values, user_supplied_tag, .. } => {
                    size(attribute_values, user_supplied_tag)
                }
                Callback::ReceiveInteraction { parameter_values, user_supplied_tag, .. }
                | Callback::ReceiveDirectedInteraction { parameter_values, user_supplied_tag, .. } => {
                    size(parameter_values, user_supplied_tag)
                }
                Callback::RemoveObjectInstance { user_supplied_tag, .. } => user_supplied_tag.len(),
                _ => 0,
            }
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Inbox {
    ordered: Queue<Place, Parcel>,
    /// Receive-order messages, until it next advances.
    held: VecDeque<Parcel>,
    /// Receive-order removals, until it has had what is queued about their instances.
    parked: BTreeMap<ObjectInstanceHandle, Parcel>,
    bytes: usize,
}

impl Inbox {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn earliest(&self) -> Option<Stamp> {
        self.ordered.first().map(|(place, _)| place.stamp)
    }

    /// How many messages wait in receive order, and how many in timestamp order.
    pub fn lengths(&self) -> (usize, usize) {
        (self.held.len() + self.parked.len(), self.ordered.len())
    }

    pub(super) fn first(&self) -> Option<&Parcel> {
        self.ordered.first().map(|(_, parcel)| parcel)
    }

    #[inline]
    pub(super) fn queue(&mut self, place: Place, parcel: Parcel) {
        self.bytes += parcel.bytes();
        self.ordered.insert(place, parcel);
    }

    pub(super) fn hold(&mut self, parcel: Parcel) {
        self.bytes += parcel.bytes();
        self.held.push_back(parcel);
    }

    pub(super) fn park(&mut self, object: ObjectInstanceHandle, parcel: Parcel) {
        self.bytes += parcel.bytes();
        let replaced = self.parked.insert(object, parcel);
        self.taken(replaced);
    }

    #[inline]
    pub(super) fn take_before(&mut self, limit: Stamp) -> Option<(Stamp, Parcel)> {
        let (place, parcel) = self.ordered.pop_first_if(|first| first.stamp < limit)?;
        Some(place.stamp).zip(self.taken(Some(parcel)))
    }

    pub(super) fn take_held(&mut self) -> Option<Parcel> {
        let parcel = self.held.pop_front();
        self.taken(parcel)
    }

    #[inline]
    pub(super) fn take_parked(&mut self, object: ObjectInstanceHandle) -> Option<Parcel> {
        if self.parked.is_empty() {
            return None;
        }
        let parcel = self.parked.remove(&object);
        self.taken(parcel)
    }

    /// Takes out a part of the message whose first part would be at `first`.
    pub(super) fn take_part(&mut self, first: &Place) -> Option<Parcel> {
        let parcel = self.ordered.remove_from_if(first, |place| place.serial == first.serial);
        self.taken(parcel)
    }

    /// Drops the message with this number from those that wait in receive order, and says whether it was there.
    pub(super) fn drop_unordered(&mut self, serial: u64) -> bool {
        let before = self.bytes;
        let mut keep = |parcel: &Parcel| {
            let is_it = parcel.serial == Some(serial);
            self.bytes -= if is_it { parcel.bytes() } else { 0 };
            !is_it
        };
        self.held.retain(&mut keep);
        self.parked.retain(|_, parcel| keep(parcel));
        self.bytes < before
    }

    fn taken(&mut self, parcel: Option<Parcel>) -> Option<Parcel> {
        self.bytes -= parcel.as_ref().map_or(0, Parcel::bytes);
        parcel
    }
}
