//! The hub's side of watching: it answers requests, explains long waits unasked, and passes traffic to those who watch.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use serde::Serialize;
use tracing::warn;
use tutti_core::inspect::{Line, View};
use tutti_core::{Event, SessionId, WallTime};
use tutti_proto::grpc::Aside;

use super::Hub;
use crate::access::{Right, Rights};
use crate::admin::feed::Feed;
use crate::admin::recorder::{Recorder, Stage};
use crate::admin::{self, Act, Entry, Explanation, FederationStatus, Number, Operation, Request};
use crate::machine::{Framing, Input};

/// How long the console's values and interactions are kept up after a page has last asked.
const FEED_LEASE_MICROS: u64 = 60_000_000;
/// A session that leaves this much of its asides unread gets no more.
const ASIDE_BYTES_MAX: usize = 16 << 20;
/// The patrol rests this many times as long as it has worked, so it costs about 0.5% at most.
const PATROL_REST: u32 = 200;
/// One round that had much to tell must not delay the next for minutes.
const PATROL_REST_MAX: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(super) struct Watching {
    recorders: BTreeMap<SessionId, Recorder>,
    feeds: BTreeMap<String, Feed>,
    /// The start of each session's latest wait that has been explained.
    explained: BTreeMap<SessionId, WallTime>,
}

/// Why a request is not carried out.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Declined {
    #[error("{0}")]
    Forbidden(String),
    #[error("{0}")]
    Unknown(String),
}

#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Answer {
    Done,
    Status(Vec<FederationStatus>),
    Why(Vec<Explanation>),
}

fn require(rights: &Rights, right: Right, federation: Option<&str>) -> Result<(), Declined> {
    if federation.map_or_else(|| rights.allows_any(right), |federation| rights.allows(right, federation)) {
        return Ok(());
    }
    let verb = if right == Right::Observe { "observe" } else { "administer" };
    let what = federation.map_or("any federation".into(), |federation| format!("{federation:?}"));
    Err(Declined::Forbidden(format!("the credentials of {:?} give no right to {verb} {what}", rights.holder())))
}

impl Hub {
    fn line(&self, session: SessionId) -> Line {
        let Some((link, state)) = self.links.get(session.0 as usize).zip(self.machine.session(session)) else {
            return Line::default();
        };
        let has_credit = state.framing == Framing::Grpc && state.send_bytes < link.flow.credit;
        let is_stopped = !link.flow.blockers.is_empty() && !has_credit;
        let slowed = is_stopped.then(|| (link.flow.since, link.flow.blockers.clone()));
        Line { is_cut: link.lost_at.is_some(), unread_bytes: state.outbox_bytes, slowed }
    }

    fn look<T>(&self, is_wanted: impl Fn(&str) -> bool, look: impl FnMut(View<'_>) -> T) -> Vec<T> {
        let line = |session| self.line(session);
        self.machine.rti.views(self.now, &line).filter(|view| is_wanted(view.name())).map(look).collect()
    }

    /// Looks at one federation, or at all that may be observed.
    pub fn observe<T>(
        &mut self,
        rights: &Rights,
        federation: Option<&str>,
        look: impl FnMut(View<'_>) -> T,
    ) -> Result<Vec<T>, Declined> {
        require(rights, Right::Observe, federation)?;
        self.tick();
        let is_wanted = |name: &str| federation.is_none_or(|it| it == name) && rights.allows(Right::Observe, name);
        match (self.look(is_wanted, look), federation) {
            (seen, Some(name)) if seen.is_empty() => Err(Declined::Unknown(format!("no federation is named {name:?}"))),
            (seen, _) => Ok(seen),
        }
    }

    pub fn sessions(&self) -> usize {
        self.keys.len()
    }

    /// Serves a request that needs no session. The caller must then settle.
    pub fn serve(&mut self, rights: &Rights, request: Request) -> Result<Answer, Declined> {
        match request {
            Request::Status { federation } => {
                self.observe(rights, federation.as_deref(), |it| it.status()).map(Answer::Status)
            }
            Request::Why { federation } => {
                let explained = self.observe(rights, federation.as_deref(), |view| view.explain(|_, _| true))?;
                Ok(Answer::Why(explained.into_iter().flatten().map(|(_, explanation)| explanation).collect()))
            }
            Request::Operate(operation) => self.operate(rights, operation).map(|()| Answer::Done),
            Request::Record { .. } | Request::Traffic { .. } | Request::StopRecording => {
                Err(Declined::Unknown("only `rti record` can record".into()))
            }
        }
    }

    fn operate(&mut self, rights: &Rights, operation: Operation) -> Result<(), Declined> {
        let federation = operation.federation();
        require(rights, Right::Administer, Some(federation))?;
        self.observe(rights, Some(federation), |_| ())?;
        if let Operation::Resign { federate, .. } = &operation
            && !self
                .machine
                .sessions()
                .any(|(session, _)| self.machine.rti.names(session) == Some((federation, federate)))
        {
            return Err(Declined::Unknown(format!("{federate:?} has not joined {federation:?}")));
        }
        tracing::info!(operator = rights.holder(), ?operation, "an operator acts");
        self.apply(Input::Operate(operation));
        Ok(())
    }

    /// Answers an aside from a federate or a command.
    pub fn inquire(&mut self, session: SessionId, Aside { number, content, .. }: Aside) {
        let answer = self.answer(session, &content);
        let is_refusal = answer.is_err();
        self.set_aside(session, &Aside { number, content: answer.unwrap_or_else(String::into_bytes), is_refusal });
    }

    fn answer(&mut self, session: SessionId, content: &[u8]) -> Result<Vec<u8>, String> {
        let rights = self.machine.session(session).and_then(|state| state.rights.clone()).ok_or("connect first")?;
        if content.is_empty() {
            let federation = self.machine.rti.names(session).map(|(federation, _)| federation);
            let own = self.look(|name| Some(name) == federation, |view| view.explain(|waiter, _| waiter == session));
            return Ok(own.into_iter().flatten().flat_map(|(_, own)| own.sentence.into_bytes()).collect());
        }
        let answer = match admin::decode(content)? {
            Request::Record { federation, is_next } => self.record(session, &rights, federation, is_next),
            Request::Traffic { taken } => {
                let recorder = self.watching.recorders.get_mut(&session);
                return Ok(admin::encode(
                    &recorder.ok_or("the RTI has restarted, and lost the recording")?.after(taken),
                ));
            }
            Request::StopRecording => {
                self.watching.recorders.entry(session).and_modify(|recorder| recorder.end(None));
                Ok(Answer::Done)
            }
            request => self.serve(&rights, request),
        };
        answer.map(|answer| admin::encode(&answer)).map_err(|declined| declined.to_string())
    }

    fn set_aside(&mut self, session: SessionId, aside: &Aside) {
        let is_grpc = self.machine.session(session).is_some_and(|state| state.framing == Framing::Grpc);
        if let Some(link) =
            self.links.get_mut(session.0 as usize).filter(|it| is_grpc && it.asides.len() < ASIDE_BYTES_MAX)
        {
            aside.write(&mut link.asides);
            link.make_due();
        }
    }

    fn notify(&mut self, session: SessionId, notice: String) {
        self.set_aside(session, &Aside { number: 0, content: notice.into_bytes(), is_refusal: false });
    }

    fn record(
        &mut self,
        session: SessionId,
        rights: &Rights,
        federation: Option<String>,
        is_next: bool,
    ) -> Result<Answer, Declined> {
        require(rights, Right::Observe, federation.as_deref())?;
        let running = match self.observe(rights, federation.as_deref(), |view| view.name().to_owned()) {
            Ok(names) if !is_next => names,
            _ => Vec::new(),
        };
        if running.len() > 1 {
            return Err(Declined::Unknown(format!("these are running: {running:?}; choose one with --federation")));
        }
        // The request is sent again if its answer is lost.
        if !self.watching.recorders.contains_key(&session) {
            let recorder = Recorder::new(federation, self.settings.limits.queued_bytes_max);
            self.watching.recorders.insert(session, recorder);
            for name in running {
                self.with_recorders(&name, |own, recorder, view| {
                    if own == session {
                        recorder.begin(view)
                    }
                });
                self.retap(&name);
            }
        }
        Ok(Answer::Done)
    }

    fn with_recorders(&mut self, federation: &str, mut act: impl FnMut(SessionId, &mut Recorder, View<'_>)) {
        let mut recorders = std::mem::take(&mut self.watching.recorders);
        for (&session, recorder) in &mut recorders {
            let rights = self.machine.session(session).and_then(|state| state.rights.as_ref());
            let may_observe = rights.is_some_and(|rights| rights.allows(Right::Observe, federation));
            self.look(|name| may_observe && name == federation, |view| act(session, recorder, view));
        }
        self.watching.recorders = recorders;
    }

    /// Copies a federation's traffic exactly while someone wants it.
    fn retap(&mut self, federation: &str) {
        let Watching { recorders, feeds, .. } = &self.watching;
        let is_wanted = feeds.contains_key(federation) || recorders.values().any(|it| it.records(federation));
        self.machine.rti.tap(federation, is_wanted);
    }

    /// The console's feed of a federation that exists. Asking starts it, and keeps it going.
    pub fn feed(&mut self, federation: &str) -> &Feed {
        self.machine.rti.tap(federation, true);
        let feed = self.watching.feeds.entry(federation.into()).or_default();
        feed.until = WallTime(if self.settings.watch { u64::MAX } else { self.now.0 + FEED_LEASE_MICROS });
        feed
    }

    /// Takes note of an event, and gives it back unless nobody else has a use for it.
    pub(super) fn watch(&mut self, event: Event) -> Option<Event> {
        match &event {
            Event::Created { federation } => {
                if self.settings.watch {
                    self.feed(federation);
                }
                self.with_recorders(federation, |_, recorder, view| {
                    if recorder.stage == Stage::Waiting
                        && recorder.federation.as_ref().is_none_or(|it| it == federation)
                    {
                        recorder.begin(view);
                    }
                });
                self.retap(federation);
            }
            Event::Joined { federation, .. } => self.with_recorders(federation, |_, recorder, view| {
                if recorder.records(federation) {
                    recorder.add_new_modules(view);
                }
            }),
            Event::Synchronized { federation, label } => {
                let entry = Entry::new(Act::Synchronized, "", self.now, Number::Integer(0));
                self.pass_on(federation, Entry { detail: Some(label.clone()), ..entry });
            }
            Event::Destroyed { federation } => {
                self.watching.feeds.remove(federation);
                self.watching.recorders.values_mut().filter(|it| it.records(federation)).for_each(|it| it.end(None));
            }
            Event::Miswired { session, warning, .. } => self.notify(*session, warning.clone()),
            _ => {}
        }
        let Event::Traffic { federation, entry } = event else { return Some(event) };
        self.pass_on(&federation, *entry);
        None
    }

    fn pass_on(&mut self, federation: &str, entry: Entry) {
        for recorder in self.watching.recorders.values_mut().filter(|recorder| recorder.records(federation)) {
            recorder.take_in(entry.clone());
        }
        if let Some(feed) = self.watching.feeds.get_mut(federation) {
            feed.take_in(entry);
        }
    }

    pub(super) fn stop_watching(&mut self, session: SessionId) {
        self.watching.explained.remove(&session);
        if let Some(federation) = self.watching.recorders.remove(&session).and_then(|recorder| recorder.federation) {
            self.retap(&federation);
        }
    }

    /// Explains the waits that have grown long, and looks for wiring mistakes. It gives how long to rest.
    pub fn patrol(&mut self) -> Duration {
        let (began, now, patience) = (Instant::now(), self.tick(), self.settings.explain_after);
        let mut explained = std::mem::take(&mut self.watching.explained);
        let mut is_news =
            |session, since| now.since(since) >= patience && explained.insert(session, since) != Some(since);
        let news = self.look(|_| true, |view| if view.is_paused() { Vec::new() } else { view.explain(&mut is_news) });
        self.watching.explained = explained;
        let stalls = news.into_iter().flatten().filter(|(_, explanation)| explanation.held_by != [tutti_proto::PACER]);
        for (session, Explanation { federation, federate, sentence, .. }) in stalls {
            warn!(federation, federate, "{sentence}");
            self.notify(session, sentence);
        }
        let lapsed: Vec<_> = self.watching.feeds.extract_if(.., |_, feed| feed.until < now).collect();
        lapsed.iter().for_each(|(federation, _)| self.retap(federation));
        self.machine.rti.review_wiring(now, patience);
        self.settle(None);
        (patience / 10)
            .clamp(Duration::from_millis(20), Duration::from_secs(1))
            .max((began.elapsed() * PATROL_REST).min(PATROL_REST_MAX))
    }
}
