//! Keeps stand-ins from running ahead of what made the recorded federation what it was.
//!
//! Messages need no common order, as logical time gives them theirs. Joining, subscribing, regulating and handing over
//! do: each of those is a cue, and no stand-in goes past a cue's place in the recording until it has happened again.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use tutti_server::admin::{Act, FederateStatus, FederationStatus, shown};

use crate::recording::{Fault, Recording};

const SETUP: &str = "act IN ('join', 'subscribe', 'unsubscribe', 'subscribe_directed', 'regulate', 'constrain',
    'register_point', 'acquire', 'divest')
    OR id IN (SELECT min(id) FROM entries WHERE act IN ('request', 'update', 'send') GROUP BY federate)";

/// What a live federate had done by some entry.
enum Deed {
    Join,
    Subscribe(usize),
    Regulate,
    Constrain,
    RegisterPoint(String),
    Begin,
}

#[derive(Default)]
struct Pending {
    /// By entry. A stand-in's own have no deed, as it says itself when they are done.
    cues: BTreeMap<u64, Option<(String, Deed)>>,
    /// The live federates that have been seen.
    seen: BTreeSet<String>,
}

pub(super) struct Cues {
    pending: Mutex<Pending>,
    /// The entry of the first that is pending.
    first: AtomicU64,
    changed: Condvar,
    /// The synchronization points that the recording saw registered.
    pub labels: BTreeSet<String>,
}

/// The SDK's start barrier registers the point `ready:HANDLE:NAME`, and handles differ between executions.
pub(super) fn ready_name(label: &str) -> Option<&str> {
    Some(label.strip_prefix("ready:")?.split_once(':')?.1)
}

impl Deed {
    fn is_done(&self, federate: &FederateStatus, points: &[String]) -> bool {
        // One that has begun is done setting up, even if it now does so differently.
        let has_begun = federate.wait.is_some() || federate.grants > 0 || federate.sent > 0;
        has_begun
            || match self {
                Self::Join => true,
                Self::Subscribe(count) => federate.subscriptions >= *count,
                Self::Regulate => federate.lookahead.is_some(),
                Self::Constrain => federate.constrained,
                Self::RegisterPoint(label) => {
                    points.iter().any(|it| ready_name(it).unwrap_or(it) == ready_name(label).unwrap_or(label))
                }
                Self::Begin => false,
            }
    }
}

impl Cues {
    pub fn read(recording: &Recording, cast: &[String], live: &[String]) -> Result<Self, Fault> {
        let (mut cues, mut labels) = (BTreeMap::new(), BTreeSet::new());
        let mut subscribed: BTreeMap<String, BTreeSet<Option<String>>> = BTreeMap::new();
        recording.each(SETUP, [], |id, entry| {
            let classes = subscribed.entry(entry.federate.clone()).or_default();
            let deed = match entry.act {
                Act::Join => Some(Deed::Join),
                Act::Subscribe => classes.insert(entry.class).then_some(Deed::Subscribe(classes.len())),
                Act::Unsubscribe => {
                    classes.remove(&entry.class);
                    None
                }
                Act::Regulate => Some(Deed::Regulate),
                Act::Constrain => Some(Deed::Constrain),
                Act::RegisterPoint => {
                    labels.extend(entry.detail.clone());
                    entry.detail.map(Deed::RegisterPoint)
                }
                Act::Request | Act::Update | Act::Send => Some(Deed::Begin),
                _ => None,
            };
            if cast.contains(&entry.federate) && !matches!(deed, Some(Deed::Begin)) {
                cues.insert(id, None);
            } else if let Some(deed) = deed.filter(|_| live.contains(&entry.federate)) {
                cues.insert(id, Some((entry.federate, deed)));
            }
            Ok(())
        })?;
        let first = AtomicU64::new(cues.keys().next().copied().unwrap_or(u64::MAX));
        Ok(Self { pending: Mutex::new(Pending { cues, ..Pending::default() }), first, changed: Condvar::new(), labels })
    }

    fn lock(&self) -> std::sync::MutexGuard<'_, Pending> {
        self.pending.lock().expect("nothing panics with the lock")
    }

    fn change(&self, change: impl FnOnce(&mut Pending)) {
        let mut pending = self.lock();
        change(&mut pending);
        self.first.store(pending.cues.keys().next().copied().unwrap_or(u64::MAX), Ordering::Release);
        self.changed.notify_all();
    }

    /// Says whether every cue before this entry has come, after waiting up to `patience` for that.
    pub fn allow(&self, id: u64, patience: Duration) -> bool {
        let is_allowed = || self.first.load(Ordering::Acquire) >= id;
        if !is_allowed() {
            drop(self.changed.wait_timeout_while(self.lock(), patience, |_| !is_allowed()));
        }
        is_allowed()
    }

    /// A stand-in has done this entry, which may be a cue.
    pub fn done(&self, id: u64) {
        if self.first.load(Ordering::Acquire) == id {
            self.change(|pending| drop(pending.cues.remove(&id)));
        }
    }

    /// Takes the cues that the live federates have given. One that has come and gone has given them all.
    pub fn observe(&self, status: &FederationStatus) {
        self.change(|Pending { cues, seen }| {
            seen.extend(status.federates.iter().map(|federate| federate.name.clone()));
            cues.retain(|_, cue| {
                cue.as_ref().is_none_or(|(name, deed)| match status.federates.iter().find(|it| it.name == *name) {
                    Some(federate) => !deed.is_done(federate, &status.synchronization_points),
                    None => !seen.contains(name),
                })
            });
        });
    }

    /// The next thing that a live federate is to do, in words.
    pub fn awaited(&self) -> Option<String> {
        let pending = self.lock();
        let (name, deed) = pending.cues.values().flatten().next()?;
        let deed = match deed {
            Deed::Join => "join".into(),
            Deed::Subscribe(count) => format!("make its subscription number {count}"),
            Deed::Regulate => "regulate time".into(),
            Deed::Constrain => "become time-constrained".into(),
            Deed::RegisterPoint(label) => format!("register the synchronization point {label:?}"),
            Deed::Begin => "send or advance".into(),
        };
        Some(format!("{} to {deed}", shown(name)))
    }
}
