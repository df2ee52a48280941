//! Whom the others wait for most.
//!
//! A wait is put down to the federate whose call ended it, but only for the time in which that federate was not waiting
//! itself. No moment counts twice against one federate. That takes a few additions a grant, and no search.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use crate::members::Slot;
use crate::{Rti, SessionId, WallTime};

/// The most federates that are remembered after they have resigned and their slot has been taken.
const DEPARTED_MAX: usize = 1024;

#[derive(Clone, Debug, Default)]
pub(super) struct Score {
    pub held: Duration,
    pub grants: u64,
    /// Nothing earlier can count against it any more.
    clear_until: WallTime,
    left_as: Option<Arc<str>>,
}

#[derive(Debug, Default)]
pub(super) struct Ledger {
    /// Whose call is being served.
    pub caller: Option<Slot>,
    /// By slot.
    scores: Vec<Score>,
    departed: BTreeMap<Arc<str>, Duration>,
    /// From the first request to the latest grant.
    span: Option<(WallTime, WallTime)>,
}

impl Ledger {
    pub fn score(&self, slot: Slot) -> Score {
        self.scores.get(slot.index()).cloned().unwrap_or_default()
    }

    fn score_mut(&mut self, slot: Slot) -> &mut Score {
        if slot.index() >= self.scores.len() {
            self.scores.resize_with(slot.index() + 1, Score::default);
        }
        &mut self.scores[slot.index()]
    }

    pub fn seat(&mut self, slot: Slot) {
        let Score { held, left_as, .. } = std::mem::take(self.score_mut(slot));
        if let Some(name) = left_as.filter(|_| !held.is_zero() && self.departed.len() < DEPARTED_MAX) {
            *self.departed.entry(name).or_default() += held;
        }
    }

    /// Its score stays, as its leaving may be what ends a wait.
    pub fn unseat(&mut self, slot: Slot, name: &Arc<str>) {
        self.score_mut(slot).left_as = Some(name.clone());
        self.caller = Some(slot);
    }

    pub fn granted(&mut self, slot: Slot, since: WallTime, now: WallTime) {
        self.span = Some((self.span.map_or(since, |(first, _)| first.min(since)), now));
        self.score_mut(slot).grants += 1;
        if self.caller != Some(slot) {
            self.released(slot, self.caller, since, now);
        }
    }

    fn released(&mut self, waiter: Slot, holder: Option<Slot>, since: WallTime, now: WallTime) {
        self.score_mut(waiter).clear_until = now;
        if let Some(holder) = holder {
            let score = self.score_mut(holder);
            score.held += now.since(since.max(score.clear_until));
            score.clear_until = now;
        }
    }

    /// Those who have resigned, with how long each was waited for.
    pub fn departed(&self) -> impl Iterator<Item = (&str, Duration)> {
        let unseated = self.scores.iter().filter_map(|score| Some((score.left_as.as_deref()?, score.held)));
        self.departed.iter().map(|(name, held)| (&**name, *held)).chain(unseated)
    }

    pub fn span(&self) -> Duration {
        self.span.map_or(Duration::ZERO, |(first, last)| last.since(first))
    }
}

impl Rti {
    /// Notes that flow control, which the host applies, has made `sender` wait for `receiver` until now.
    pub fn note_slowed(&mut self, sender: SessionId, receiver: SessionId, since: WallTime, now: WallTime) {
        let seats = self.member(sender).zip(self.member(receiver));
        let Some((name, sender, receiver)) = seats.map(|((own, sender), (_, to))| (own.name.clone(), sender, to))
        else {
            return;
        };
        if let Some(federation) = self.federation_named(&name) {
            federation.watch.blame.released(sender, Some(receiver), since, now);
        }
    }
}
