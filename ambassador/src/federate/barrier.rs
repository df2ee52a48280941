//! The start barrier, made of synchronization points alone so that it works on any RTI.
//!
//! A federate says that it is ready by registering the point `ready:HANDLE:NAME` for everyone. Nobody achieves it, so it
//! is announced to all who are there and to all who join later. The handle tells a federate from an earlier one of the
//! same name. Nobody says anything until some federate waits.
//!
//! A federation that `rti run` opened has a start of its own, which a federate takes part in when it is ready.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use tutti_proto::vocabulary::*;

use super::Result;
use super::classes::if_found;
use super::member::Member;

const PREFIX: &str = "ready:";
const RUN_START: &str = "tutti-start";
/// A wait that lasts this long is explained on standard error.
const EXPLAIN_AFTER: Duration = Duration::from_secs(10);

#[derive(Default)]
pub(super) struct Barrier {
    /// The name and the handle of each federate that has said it is ready.
    ready: BTreeSet<(String, String)>,
    /// Whether this federate has waited for anything, so that its declarations are made.
    is_running: bool,
    has_announced: bool,
    run: Run,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Run {
    #[default]
    Unheard,
    Announced,
    Achieved,
    /// It has started, or there is none.
    Open,
}

impl Barrier {
    /// Takes note of a callback, and says whether it was the barrier's.
    pub fn note(&mut self, callback: &Callback) -> bool {
        let (Callback::AnnounceSynchronizationPoint { synchronization_point_label: label, .. }
        | Callback::SynchronizationPointRegistrationSucceeded { synchronization_point_label: label }
        | Callback::SynchronizationPointRegistrationFailed { synchronization_point_label: label, .. }
        | Callback::FederationSynchronized { synchronization_point_label: label, .. }) = callback
        else {
            return false;
        };
        if label == RUN_START {
            let is_announced = matches!(callback, Callback::AnnounceSynchronizationPoint { .. });
            self.run = if is_announced { Run::Announced } else { Run::Open };
            return true;
        }
        let Some((handle, name)) = label.strip_prefix(PREFIX).and_then(|rest| rest.split_once(':')) else {
            return false;
        };
        self.ready.insert((name.to_owned(), handle.to_owned()));
        true
    }

    fn missing<'a>(&self, names: &'a [String]) -> Vec<&'a str> {
        names.iter().map(String::as_str).filter(|name| !self.ready.iter().any(|(ready, _)| ready == name)).collect()
    }
}

impl Member {
    pub async fn wait_for(&mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Result<()> {
        let names: Vec<String> = names.into_iter().map(Into::into).filter(|name| *name != self.name).collect();
        if !self.barrier.has_announced {
            self.forget_those_gone().await?;
            self.announce().await?;
        }
        self.begin_running().await?;
        let deadline = self.deadline();
        let mut explain_at = Some(Instant::now() + EXPLAIN_AFTER).filter(|at| deadline.is_none_or(|end| *at < end));
        while !self.barrier.missing(&names).is_empty() {
            if self.hear(explain_at.or(deadline)).await? {
                continue;
            }
            let missing = self.barrier.missing(&names).join(", ");
            if explain_at.take().is_none() {
                return Err(self.timed_out(&format!("for {missing} to be ready")).await);
            }
            eprintln!("{} is still waiting for {missing} in the federation {}", self.name, self.federation);
        }
        Ok(())
    }

    /// A federate that left before this one was ready belongs to an earlier run.
    async fn forget_those_gone(&mut self) -> Result<()> {
        // The announcements that a joiner is owed come before the answer to any later call.
        self.rti.get_federate_name(self.handle).await?;
        while self.hear(Some(Instant::now())).await? {}
        for entry in self.barrier.ready.clone() {
            let present = if_found(self.rti.get_federate_handle(&entry.0).await)?;
            if !present.is_some_and(|handle| entry.1.is_empty() || entry.1 == handle.to_string()) {
                self.barrier.ready.remove(&entry);
            }
        }
        Ok(())
    }

    /// A federate that advances or receives is ready too, though it waits for nobody.
    pub async fn begin_running(&mut self) -> Result<()> {
        self.barrier.is_running = true;
        if self.barrier.run == Run::Unheard {
            // What a joiner is owed has come by now.
            while self.barrier.run == Run::Unheard && self.hear(Some(Instant::now())).await? {}
            if self.barrier.run == Run::Unheard {
                self.barrier.run = Run::Open;
            }
        }
        self.answer_waiters().await?;
        while self.barrier.run != Run::Open {
            if !self.hear(self.deadline()).await? {
                return Err(self.timed_out("for the run to start").await);
            }
        }
        Ok(())
    }

    pub async fn answer_waiters(&mut self) -> Result<()> {
        if self.barrier.is_running && self.barrier.run == Run::Announced {
            self.barrier.run = Run::Achieved;
            self.rti.synchronization_point_achieved(RUN_START, true).await?;
        }
        let Barrier { ready, is_running, has_announced, .. } = &self.barrier;
        if *is_running && !has_announced && !ready.is_empty() { self.announce().await } else { Ok(()) }
    }

    async fn announce(&mut self) -> Result<()> {
        self.barrier.has_announced = true;
        let label = format!("{PREFIX}{}:{}", self.handle, self.name);
        self.rti.register_federation_synchronization_point(label, Bytes::new()).await
    }
}
