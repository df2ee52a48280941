//! The sessions and federations of one RTI, and the services that need no membership.

use std::collections::{BTreeMap, VecDeque};

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use tutti_proto::ExceptionKind::*;
use tutti_proto::{
    AdditionalSettingsResultCode, Call, Callback, ConfigurationResult, Exception, FederationExecutionInformation,
    FederationExecutionMemberInformation, Guard, Reply, RtiConfiguration, SharedCallback, TimeKind,
};

use crate::federation::Federation;
use crate::members::{Link, Slot};
use crate::{Event, Limits, Outcome, Parsed, Peer, SessionId, Wait, WallTime, limits};

/// The setting by which a client says that it serves a federate of the 2010 edition.
const EVOLVED: &str = "API.version=IEEE 1516-2010";

/// Every federation of one RTI.
///
/// After each `handle_` method, the host sends the reply if there is one, and then drains [`poll_callback`] and
/// [`poll_event`]. The same inputs always give the same outputs, also after a trip through serde. Its maps have keys that
/// are not strings, so that needs a format such as CBOR.
///
/// [`poll_callback`]: Self::poll_callback
/// [`poll_event`]: Self::poll_event
#[derive(Debug, Serialize, Deserialize)]
pub struct Rti {
    limits: Limits,
    sessions: Vec<Option<Session>>,
    #[serde(with = "crate::save::as_saves")]
    federations: Vec<Option<Box<Federation>>>,
    by_name: BTreeMap<String, usize>,
    /// When each federation that has a timer needs waking.
    timers: BTreeMap<usize, WallTime>,
    callbacks: VecDeque<(SessionId, SharedCallback)>,
    events: VecDeque<Event>,
    #[serde(skip)]
    recipients: Vec<SessionId>,
    /// The federation that is acting. It stays set if that panics.
    #[serde(skip)]
    acting: Option<usize>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Session {
    peer: Peer,
    is_connected: bool,
    is_evolved: bool,
    /// Its federation, and its slot there.
    seat: Option<(usize, Slot)>,
}

impl Rti {
    /// An RTI with no sessions and no federations.
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            sessions: Vec::new(),
            federations: Vec::new(),
            by_name: BTreeMap::new(),
            timers: BTreeMap::new(),
            callbacks: VecDeque::new(),
            events: VecDeque::new(),
            recipients: Vec::new(),
            acting: None,
        }
    }

    /// Its limits.
    #[inline]
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Changes the limits from now on. What is already past a lower one stays.
    pub fn set_limits(&mut self, limits: Limits) {
        self.federations.iter_mut().flatten().for_each(|federation| federation.limits = limits.clone());
        self.limits = limits;
    }

    /// Begins a session. It lasts until [`handle_lost`](Self::handle_lost), and opening it again does nothing.
    pub fn open(&mut self, session: SessionId, peer: Peer) {
        let index = session.0 as usize;
        if index >= self.sessions.len() {
            self.sessions.resize_with(index + 1, || None);
        }
        self.sessions[index].get_or_insert(Session { peer, is_connected: false, is_evolved: false, seat: None });
    }

    /// Serves a call. A refusal changes nothing, though the MOM may report it.
    #[inline]
    pub fn handle_call(&mut self, now: WallTime, session: SessionId, mut call: Call) -> Result<Reply, Exception> {
        let parsed = Parsed::of(&call, &self.limits);
        self.handle_parsed_call(now, session, &mut call, parsed)
    }

    /// Serves a call whose modules have been parsed elsewhere, by [`Parsed::of`]. It may take the call's arguments.
    pub fn handle_parsed_call(
        &mut self,
        now: WallTime,
        session: SessionId,
        call: &mut Call,
        parsed: Parsed,
    ) -> Result<Reply, Exception> {
        self.recipients.clear();
        let state = self.session(session).ok_or_else(|| RTIinternalError.because("the session is not open"))?;
        let guard = call.service().guard;
        if guard != Guard::Any && !state.is_connected {
            return Err(NotConnected.because("connect first"));
        }
        if !state.peer.extensions && is_extension(call) {
            return Err(RTIinternalError.because("microsteps and safe windows are Tutti's extensions, and need gRPC"));
        }
        match (guard, state.seat) {
            (Guard::Any | Guard::Connected, _) => {
                self.serve_anyone(now, session, std::mem::replace(call, Call::Disconnect {}), parsed)
            }
            (_, Some((index, slot))) => {
                self.within(now, index, |federation| federation.handle_watched_call(slot, call))
            }
            (_, None) => Err(FederateNotExecutionMember.because("join a federation execution first")),
        }
    }

    /// Forgets a session, however it ended. If it had joined, its federate is resigned by its automatic directive.
    pub fn handle_lost(&mut self, now: WallTime, session: SessionId, reason: &str) {
        self.recipients.clear();
        if let Some((index, slot)) = self.session(session).and_then(|state| state.seat) {
            self.within(now, index, |federation| {
                federation.report_lost(slot, reason);
                federation.resign_automatically(slot, reason);
            });
        }
        if let Some(state) = self.sessions.get_mut(session.0 as usize) {
            *state = None;
        }
        self.callbacks.retain(|(receiver, _)| *receiver != session);
    }

    /// The next callback to send.
    #[inline]
    pub fn poll_callback(&mut self) -> Option<(SessionId, SharedCallback)> {
        self.callbacks.pop_front()
    }

    /// The next thing to log or to store.
    #[inline]
    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due. Only the MOM's periodic updates need it.
    #[inline]
    pub fn poll_timeout(&self) -> Option<WallTime> {
        self.timers.values().min().copied()
    }

    /// Does whatever has become due.
    pub fn handle_timeout(&mut self, now: WallTime) {
        self.recipients.clear();
        let due: Vec<usize> = self.timers.iter().filter(|(_, due)| **due <= now).map(|(index, _)| *index).collect();
        due.into_iter().for_each(|index| self.within(now, index, Federation::report_periodically));
    }

    /// How the session's federation represents time, or the default if it has not joined.
    #[inline]
    pub fn time_kind(&self, session: SessionId) -> TimeKind {
        self.member(session).map_or_else(TimeKind::default, |(federation, _)| federation.timeline.kind)
    }

    /// Whether the session connected as a federate of the 2010 edition.
    pub fn is_evolved(&self, session: SessionId) -> bool {
        self.session(session).is_some_and(|state| state.is_evolved)
    }

    /// The names of the session's federation and federate.
    pub fn names(&self, session: SessionId) -> Option<(&str, &str)> {
        self.member(session).map(|(federation, slot)| (&*federation.name, &*federation.members[slot].name))
    }

    /// Supplies a stored save for the next restore request, which uses it unless it has that label in memory.
    pub fn offer_save(&mut self, federation: &str, label: &str, bytes: Bytes) {
        if let Some(federation) = self.by_name.get(federation).and_then(|index| self.federations[*index].as_mut()) {
            federation.checkpoints.offer(label, bytes);
        }
    }

    /// Roughly how many bytes of messages wait inside the core for this session.
    #[inline]
    pub fn queued_bytes(&self, session: SessionId) -> usize {
        self.member(session).map_or(0, |(federation, slot)| federation.members[slot].inbox.bytes())
    }

    /// The sessions for which the latest input queued or delivered a new message. One may appear more than once.
    #[inline]
    pub fn last_recipients(&self) -> &[SessionId] {
        &self.recipients
    }

    /// Whether `waiter` waits for `other`, directly or through other waiters.
    pub fn is_held_by(&self, waiter: SessionId, other: SessionId) -> bool {
        let seats = self.member(waiter).zip(self.member(other));
        seats.is_some_and(|((own, waiter), (theirs, other))| std::ptr::eq(own, theirs) && own.is_held_by(waiter, other))
    }

    /// Everything that any federate waits for, by federation name and order of joining.
    pub fn waits(&self) -> Vec<Wait> {
        self.by_name.values().flat_map(|index| self.federation(*index).waits()).collect()
    }

    /// Resigns a federate on an operator's word, by its automatic directive. Its session stays connected.
    pub fn expel(&mut self, now: WallTime, federation: &str, federate: &str) -> Result<(), Exception> {
        self.recipients.clear();
        let index = self.find(federation)?;
        let slot = self.federation(index).members.named(federate);
        let slot = slot.ok_or_else(|| NameNotFound.because(format!("{federate:?} has not joined {federation:?}")))?;
        self.within(now, index, |federation| {
            let (link, reason) = (federation.members[slot].link.clone(), "an operator resigned it");
            federation.resign_automatically(slot, reason);
            federation.tell_resigned(&link, reason);
        });
        Ok(())
    }

    /// After a panic, the federation that it left half-changed.
    pub fn take_interrupted(&mut self) -> Option<String> {
        self.acting.take().map(|index| self.federation(index).name.to_string())
    }

    /// Panics as a bug in that federation would, so that a host can test what it does then.
    #[doc(hidden)]
    pub fn panic_within(&mut self, federation: &str) {
        let index = self.find(federation).expect("the federation exists");
        self.within(WallTime::default(), index, |_| panic!("a bug in {federation:?}"));
    }

    /// Forgets a federation without running any of its rules, as after a panic in it. Its members get `connectionLost`.
    pub fn drop_federation(&mut self, federation: &str, reason: &str) {
        let Ok(index) = self.find(federation) else { return };
        let lost = SharedCallback::from(Callback::ConnectionLost { fault_description: reason.into() });
        for (number, state) in (0..).zip(&mut self.sessions) {
            if let Some(state) = state.as_mut().filter(|state| state.seat.is_some_and(|seat| seat.0 == index)) {
                (state.seat, state.is_connected) = (None, false);
                self.callbacks.push_back((SessionId(number), lost.clone()));
            }
        }
        self.remove(federation, index);
    }

    #[inline]
    fn session(&self, session: SessionId) -> Option<&Session> {
        self.sessions.get(session.0 as usize)?.as_ref()
    }

    fn session_mut(&mut self, session: SessionId) -> &mut Session {
        self.sessions[session.0 as usize].as_mut().expect("the session has been checked")
    }

    #[inline]
    fn federation(&self, index: usize) -> &Federation {
        self.federations[index].as_ref().expect("nothing keeps the index of a destroyed federation")
    }

    pub(crate) fn all_federations(&self) -> impl Iterator<Item = &Federation> {
        self.by_name.values().map(|index| self.federation(*index))
    }

    pub(crate) fn federation_named(&mut self, name: &str) -> Option<&mut Federation> {
        self.federations[*self.by_name.get(name)?].as_deref_mut()
    }

    /// Lets each federation report events, and do nothing else.
    pub(crate) fn tell_of_each(&mut self, mut report: impl FnMut(&mut Federation)) {
        for federation in self.federations.iter_mut().flatten() {
            report(federation);
            self.events.append(&mut std::mem::take(&mut federation.out.events).into());
        }
    }

    #[inline]
    pub(crate) fn member(&self, session: SessionId) -> Option<(&Federation, Slot)> {
        self.session(session)?.seat.map(|(index, slot)| (self.federation(index), slot))
    }

    pub(crate) fn find(&self, name: &str) -> Outcome<usize> {
        let missing = || FederationExecutionDoesNotExist.because(format!("no federation execution is named {name:?}"));
        self.by_name.get(name).copied().ok_or_else(missing)
    }

    /// Lets a federation act, grants what that has made due, and collects the output.
    pub(crate) fn within<T>(&mut self, now: WallTime, index: usize, act: impl FnOnce(&mut Federation) -> T) -> T {
        let federation = self.federations[index].as_mut().expect("nothing keeps the index of a destroyed federation");
        federation.now = now;
        self.acting = Some(index);
        let result = act(federation);
        federation.settle();
        federation.report_callbacks();
        let out = &mut federation.out;
        if self.callbacks.is_empty() {
            // The host has drained them, so the two buffers can trade places.
            let spare = std::mem::take(&mut self.callbacks).into();
            self.callbacks = std::mem::replace(&mut out.callbacks, spare).into();
        } else {
            self.callbacks.extend(out.callbacks.drain(..));
        }
        if !out.events.is_empty() {
            self.events.extend(out.events.drain(..));
        }
        self.recipients.append(&mut out.recipients);
        for (session, slot) in std::mem::take(&mut out.moves) {
            let state = self.sessions[session.0 as usize].as_mut().expect("a member's session is open");
            state.seat = slot.map(|slot| (index, slot));
        }
        match federation.next_report() {
            Some(due) => self.timers.insert(index, due),
            None if self.timers.is_empty() => None,
            None => self.timers.remove(&index),
        };
        self.acting = None;
        result
    }

    #[inline(never)]
    fn serve_anyone(&mut self, now: WallTime, session: SessionId, call: Call, parsed: Parsed) -> Outcome<Reply> {
        match call {
            Call::Connect { rti_configuration, .. } => {
                return self.connect(session, rti_configuration).map(Reply::from);
            }
            Call::Disconnect {} => {
                if let Some((federation, _)) = self.names(session) {
                    return Err(FederateIsExecutionMember.because(format!("resign from {federation:?} first")));
                }
                self.session_mut(session).is_connected = false;
            }
            Call::CreateFederationExecution { federation_name, logical_time_implementation_name, .. } => {
                self.create(federation_name, &logical_time_implementation_name.unwrap_or_default(), parsed)?;
            }
            Call::DestroyFederationExecution { federation_name } => {
                let index = self.find(&federation_name)?;
                if let Some((_, member)) = self.federation(index).members.iter().next() {
                    return Err(FederatesCurrentlyJoined.because(format!("{:?} is still joined", member.name)));
                }
                self.remove(&federation_name, index);
            }
            Call::ListFederationExecutions {} => self.callbacks.push_back((session, self.list_executions().into())),
            Call::ListFederationExecutionMembers { federation_name } => {
                self.callbacks.push_back((session, self.list_members(federation_name).into()));
            }
            Call::JoinFederationExecution { federate_type, federation_name, federate_name, .. } => {
                if let Some((federation, federate)) = self.names(session) {
                    return Err(FederateAlreadyExecutionMember.because(format!("it is {federate:?} in {federation:?}")));
                }
                let index = self.find(&federation_name)?;
                let state = self.session_mut(session);
                let link =
                    Link { session, host: state.peer.host.clone(), is_evolved: state.is_evolved, last_call: now };
                let join = |federation: &mut Federation| federation.join(link, federate_name, federate_type, parsed);
                return self.within(now, index, join).map(Reply::from);
            }
            _ => unreachable!("every other service needs a member"),
        }
        Ok(Reply::Done)
    }

    /// 1516.1-2025 §4.2.
    fn connect(&mut self, session: SessionId, configuration: Option<RtiConfiguration>) -> Outcome<ConfigurationResult> {
        let state = self.session_mut(session);
        if state.is_connected {
            return Err(AlreadyConnected.because("this session has already connected"));
        }
        let settings = configuration.unwrap_or_default().additional_settings;
        let mut settings = settings.lines().map(str::trim).filter(|line| !line.is_empty());
        state.is_connected = true;
        state.is_evolved = settings.clone().any(|line| line == EVOLVED);
        let mut result = ConfigurationResult::default();
        if state.is_evolved && settings.all(|line| line == EVOLVED) {
            result.additional_settings_result_code = AdditionalSettingsResultCode::SettingsApplied;
        }
        Ok(result)
    }

    /// §4.5.
    fn create(&mut self, name: String, time_name: &str, parsed: Parsed) -> Outcome {
        self.limits.check_name(&name)?;
        if self.by_name.contains_key(&name) {
            return Err(FederationExecutionAlreadyExists.because(format!("{name:?} already exists")));
        }
        let unknown = format!("{time_name:?} is neither HLAfloat64Time nor HLAinteger64Time");
        let kind = TimeKind::from_name(time_name).ok_or_else(|| CouldNotCreateLogicalTimeFactory.because(unknown))?;
        limits::check(self.by_name.len() + 1, self.limits.federations_max, "federations", "federations_max")?;
        let federation = Box::new(Federation::new(name.clone(), kind, parsed, &self.limits)?);
        let index = self.federations.iter().position(Option::is_none).unwrap_or(self.federations.len());
        if index == self.federations.len() {
            self.federations.push(None);
        }
        self.federations[index] = Some(federation);
        self.by_name.insert(name.clone(), index);
        self.events.push_back(Event::Created { federation: name });
        Ok(())
    }

    fn remove(&mut self, name: &str, index: usize) {
        self.federations[index] = None;
        self.by_name.remove(name);
        self.timers.remove(&index);
        self.events.push_back(Event::Destroyed { federation: name.into() });
    }

    fn list_executions(&self) -> Callback {
        let describe = |(name, index): (&String, &usize)| FederationExecutionInformation {
            federation_execution_name: name.clone(),
            logical_time_implementation_name: self.federation(*index).timeline.kind.name().into(),
        };
        Callback::ReportFederationExecutions { report: self.by_name.iter().map(describe).collect() }
    }

    fn list_members(&self, federation_name: String) -> Callback {
        let Ok(index) = self.find(&federation_name) else {
            return Callback::ReportFederationExecutionDoesNotExist { federation_name };
        };
        let report = self.federation(index).members.iter().map(|(_, member)| FederationExecutionMemberInformation {
            federate_name: member.name.to_string(),
            federate_type: member.federate_type.clone(),
        });
        Callback::ReportFederationExecutionMembers { federation_name, report: report.collect() }
    }
}

fn is_extension(call: &Call) -> bool {
    match call {
        Call::UpdateAttributeValues { microstep, .. }
        | Call::SendInteraction { microstep, .. }
        | Call::SendDirectedInteraction { microstep, .. } => microstep.is_some(),
        _ => call.service().clause.is_empty(),
    }
}
