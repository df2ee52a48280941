//! The federates that have joined a federation.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tutti_proto::FederateHandle;

use crate::declarations::Declarations;
use crate::messages::{Inbox, Ledger};
use crate::mom::Account;
use crate::objects::Told;
use crate::switches::FederateSwitches;
use crate::{SessionId, WallTime};

/// A member's place in the federation's tables. Unlike its handle, it is used again after the member has resigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Slot(u16);

impl Slot {
    /// No member has it, and it sorts last.
    pub const NONE: Self = Self(u16::MAX);

    pub fn at(index: usize) -> Self {
        Self(u16::try_from(index).expect("the limit on federates keeps slots small"))
    }

    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// What ties a member to its connection, and so outlasts a restore.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Link {
    pub session: SessionId,
    pub host: String,
    pub is_evolved: bool,
    pub last_call: WallTime,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Federate {
    pub handle: FederateHandle,
    pub name: Arc<str>,
    pub federate_type: String,
    pub link: Link,
    pub switches: FederateSwitches,
    pub declarations: Declarations,
    pub told: Told,
    pub inbox: Inbox,
    pub ledger: Ledger,
    pub is_asynchronous: bool,
    pub sees_microsteps: bool,
    pub upstream_names: BTreeSet<String>,
    pub account: Account,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Members {
    slots: Vec<Option<Federate>>,
    by_name: BTreeMap<Arc<str>, Slot>,
    by_handle: BTreeMap<FederateHandle, Slot>,
    handles_issued: u32,
}

impl Members {
    pub fn len(&self) -> usize {
        self.by_handle.len()
    }

    pub fn next_handle(&self) -> FederateHandle {
        FederateHandle::from_number(self.handles_issued + 1)
    }

    pub fn has_issued(&self, handle: FederateHandle) -> bool {
        handle.number().is_some_and(|number| (1..=self.handles_issued).contains(&number))
    }

    /// Adds a federate that has the next handle.
    pub fn insert(&mut self, federate: Federate) -> Slot {
        let slot = Slot::at(self.slots.iter().position(Option::is_none).unwrap_or(self.slots.len()));
        if slot.index() == self.slots.len() {
            self.slots.push(None);
        }
        self.handles_issued += 1;
        self.by_name.insert(federate.name.clone(), slot);
        self.by_handle.insert(federate.handle, slot);
        self.slots[slot.index()] = Some(federate);
        slot
    }

    pub fn remove(&mut self, slot: Slot) -> Federate {
        let federate = self.slots[slot.index()].take().expect("only a member resigns");
        self.by_name.remove(&federate.name);
        self.by_handle.remove(&federate.handle);
        federate
    }

    pub fn named(&self, name: &str) -> Option<Slot> {
        self.by_name.get(name).copied()
    }

    pub fn with_handle(&self, handle: FederateHandle) -> Option<Slot> {
        self.by_handle.get(&handle).copied()
    }

    /// Every member, in the order in which they joined.
    pub fn iter(&self) -> impl Iterator<Item = (Slot, &Federate)> {
        self.by_handle.values().map(|slot| (*slot, &self[*slot]))
    }

    pub fn slots(&self) -> Vec<Slot> {
        self.by_handle.values().copied().collect()
    }
}

impl Index<Slot> for Members {
    type Output = Federate;

    fn index(&self, slot: Slot) -> &Federate {
        self.slots[slot.index()].as_ref().expect("nothing keeps the slot of a federate that has resigned")
    }
}

impl IndexMut<Slot> for Members {
    fn index_mut(&mut self, slot: Slot) -> &mut Federate {
        self.slots[slot.index()].as_mut().expect("nothing keeps the slot of a federate that has resigned")
    }
}

/// Sets of `V` by key, with no entry for an empty set.
#[derive(Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Roster<K: Ord, V: Ord = Slot>(BTreeMap<K, BTreeSet<V>>);

impl<K: Ord, V: Ord> Default for Roster<K, V> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<K: Ord + Copy, V: Ord + Copy> Roster<K, V> {
    pub fn of(&self, key: K) -> impl Iterator<Item = V> + Clone {
        self.0.get(&key).into_iter().flatten().copied()
    }

    pub fn has_any(&self, key: K) -> bool {
        self.0.contains_key(&key)
    }

    pub fn has(&self, key: K, value: V) -> bool {
        self.0.get(&key).is_some_and(|set| set.contains(&value))
    }

    pub fn keys(&self) -> impl ExactSizeIterator<Item = K> {
        self.0.keys().copied()
    }

    pub fn set(&mut self, key: K, value: V, is_in: bool) {
        if is_in {
            self.0.entry(key).or_default().insert(value);
        } else if self.0.get_mut(&key).is_some_and(|set| set.remove(&value) && set.is_empty()) {
            self.0.remove(&key);
        }
    }

    pub fn take(&mut self, key: K) -> BTreeSet<V> {
        self.0.remove(&key).unwrap_or_default()
    }
}
