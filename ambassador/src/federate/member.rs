//! A joined federate: what it knows, how it listens, and how it leaves. Both public federates are shells around this.

use std::collections::HashMap;
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake};
use std::time::{Duration, Instant};

use tutti_proto::vocabulary::*;

use super::barrier::Barrier;
use super::classes::Classes;
use super::objects::Objects;
use super::time::Advance;
use super::{Event, Result, Time};
use crate::AsyncRtiAmbassador;

pub(super) struct Member {
    pub rti: AsyncRtiAmbassador,
    pub federation: String,
    pub name: String,
    pub handle: FederateHandle,
    pub time: LogicalTime,
    /// The request whose events have not been returned yet, and whether it has been granted.
    pub advance: Option<(Advance, bool)>,
    pub barrier: Barrier,
    pub classes: Classes,
    pub objects: Objects,
    /// None for a federate that had left when its name was asked for.
    pub senders: HashMap<FederateHandle, Option<Arc<str>>>,
    /// The callbacks that will become events.
    inbox: Vec<Callback>,
    timeout: Option<Duration>,
    is_joined: bool,
}

impl Member {
    pub fn new(
        rti: AsyncRtiAmbassador,
        (federation, name, handle): (String, String, FederateHandle),
        classes: Classes,
        timeout: Option<Duration>,
    ) -> Self {
        Self {
            rti,
            federation,
            name,
            handle,
            time: LogicalTime::Integer(0),
            advance: None,
            barrier: Barrier::default(),
            classes,
            objects: Objects::default(),
            senders: HashMap::new(),
            inbox: Vec::new(),
            timeout,
            is_joined: true,
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(self.timeout?)
    }

    pub async fn timed_out(&self, what: &str) -> Exception {
        let details = format!("{} waited {:?} {what}", self.name, self.timeout.unwrap_or_default());
        self.rti.explained(ExceptionKind::TimedOut.because(details)).await
    }

    /// Deals with one callback, and says whether one came in time.
    pub async fn hear(&mut self, deadline: Option<Instant>) -> Result<bool> {
        let timeout = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let Some(callback) = self.rti.next_callback(timeout).await? else { return Ok(false) };
        match callback {
            Callback::TimeAdvanceGrant { time } => {
                self.time = time;
                self.advance.iter_mut().for_each(|(_, is_granted)| *is_granted = true);
            }
            Callback::ConnectionLost { fault_description } => {
                self.is_joined = false;
                return Err(ExceptionKind::NotConnected.because(fault_description));
            }
            Callback::FederateResigned { reason_for_resign_description: reason } => {
                self.is_joined = false;
                let details = format!("the RTI resigned {}: {reason}", self.name);
                return Err(ExceptionKind::FederateNotExecutionMember.because(details));
            }
            // The model's state is out of reach here, and silence would stop the whole federation.
            Callback::InitiateFederateSave { .. } => {
                self.rti.federate_save_begun().await?;
                self.rti.federate_save_not_complete().await?;
            }
            Callback::InitiateFederateRestore { .. } => self.rti.federate_restore_not_complete().await?,
            // Advice on what need not be sent, which this level does not take.
            Callback::StartRegistrationForObjectClass { .. }
            | Callback::StopRegistrationForObjectClass { .. }
            | Callback::TurnInteractionsOn { .. }
            | Callback::TurnInteractionsOff { .. } => {}
            callback if self.barrier.note(&callback) => self.answer_waiters().await?,
            callback => {
                if let Callback::TimeRegulationEnabled { time }
                | Callback::TimeConstrainedEnabled { time }
                | Callback::FlushQueueGrant { time, .. } = callback
                {
                    self.time = time;
                }
                self.inbox.push(callback);
            }
        }
        Ok(true)
    }

    /// Waits for a callback, which does not become an event.
    pub async fn wait_for_callback(&mut self, is_it: impl Fn(&Callback) -> bool, what: &str) -> Result<Callback> {
        let deadline = self.deadline();
        loop {
            let known = self.inbox.len();
            if !self.hear(deadline).await? {
                return Err(self.timed_out(what).await);
            }
            if self.inbox.len() > known
                && let Some(callback) = self.inbox.pop_if(|callback| is_it(callback))
            {
                return Ok(callback);
            }
        }
    }

    pub async fn receive<T: Time>(&mut self, timeout: impl Into<Option<Duration>>) -> Result<Vec<Event<T>>> {
        // A sender that never pauses must not keep this from returning.
        const EVENTS_MAX: usize = 4096;
        let deadline = timeout.into().and_then(|timeout| Instant::now().checked_add(timeout));
        self.begin_running().await?;
        while self.inbox.is_empty() && self.hear(deadline).await? {}
        while self.inbox.len() < EVENTS_MAX && self.hear(Some(Instant::now())).await? {}
        self.take_events().await
    }

    /// Empties the inbox. All waiting comes first, so that a dropped future loses nothing.
    pub async fn take_events<T: Time>(&mut self) -> Result<Vec<Event<T>>> {
        for index in 0..self.inbox.len() {
            if let Some(sender) = super::event::sender_of(&self.inbox[index])
                && !self.senders.contains_key(&sender)
            {
                let name = match self.rti.get_federate_name(sender).await {
                    Ok(name) => Some(name.into()),
                    Err(Exception {
                        kind: ExceptionKind::FederateHandleNotKnown | ExceptionKind::InvalidFederateHandle,
                        ..
                    }) => None,
                    Err(exception) => return Err(exception),
                };
                self.senders.insert(sender, name);
            }
        }
        Ok(std::mem::take(&mut self.inbox).into_iter().map(|callback| self.event(callback)).collect())
    }

    /// Resigns, and destroys the federation if nobody is left. It goes on after a failure, and returns the first.
    pub async fn resign(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.is_joined) {
            return Ok(());
        }
        let deleted = self.delete_own_objects().await;
        let resigned = self.rti.resign_federation_execution(ResignAction::CancelThenDeleteThenDivest).await;
        let destroyed = self.rti.destroy_federation_execution(&self.federation).await.or_else(|exception| {
            use ExceptionKind::{FederatesCurrentlyJoined, FederationExecutionDoesNotExist, Unauthorized};
            let is_usual =
                matches!(exception.kind, FederatesCurrentlyJoined | FederationExecutionDoesNotExist | Unauthorized);
            if is_usual { Ok(()) } else { Err(exception) }
        });
        deleted.and(resigned).and(destroyed)
    }
}

impl Drop for Member {
    fn drop(&mut self) {
        struct Unpark(std::thread::Thread);

        impl Wake for Unpark {
            fn wake(self: Arc<Self>) {
                self.0.unpark();
            }
        }

        let name = self.name.clone();
        let waker = Arc::new(Unpark(std::thread::current())).into();
        let mut resigning = pin!(self.resign());
        // The connection's own thread wakes an async federate, so this needs no runtime.
        let outcome = loop {
            match resigning.as_mut().poll(&mut Context::from_waker(&waker)) {
                Poll::Ready(outcome) => break outcome,
                Poll::Pending => std::thread::park(),
            }
        };
        if let Err(exception) = outcome
            && exception.kind != ExceptionKind::NotConnected
        {
            eprintln!("warning: as {name} resigned: {exception}");
        }
    }
}
