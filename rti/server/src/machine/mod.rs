//! The core with its sessions' numbered messages: all that must survive a crash. It changes only through
//! [`Machine::apply`], and the same inputs always give the same bytes, so a journal of inputs rebuilds it.

mod input;
mod isolation;
mod session;

use bytes::Bytes;
pub(crate) use input::{CallInput, Input, Supplement};
use serde::{Deserialize, Serialize};
pub(crate) use session::{Framing, Outgoing, Session};
use tutti_core::{Limits, Parsed, Rti, SessionId, WallTime};
use tutti_proto::fedpro::{DEFER_RESPONSES, kind, status};
use tutti_proto::wire::open_envelope;
use tutti_proto::{
    AdditionalSettingsResultCode, Call, Callback, Exception, ExceptionKind, FomModule, Pace, Reply, encode_response,
};

use crate::admin::Operation;

/// A call that has been read already, so that applying it need not do so again. It is large, so it is lent, not moved.
pub(crate) type Decoded = Result<Call, Exception>;

#[derive(Serialize, Deserialize)]
pub(crate) struct Machine {
    pub rti: Rti,
    sessions: Vec<Option<Session>>,
    /// The time of the latest input.
    pub now: WallTime,
    /// The sessions that have been given something that should leave at once. One may be here twice.
    #[serde(skip)]
    pub due: Vec<SessionId>,
    /// Sums all output since it was last taken, if a journal needs that.
    #[serde(skip)]
    checksum: Option<crc32fast::Hasher>,
    /// Where each envelope is encoded.
    #[serde(skip)]
    scratch: Vec<u8>,
}

impl Machine {
    pub fn new(limits: Limits) -> Self {
        Self {
            rti: Rti::new(limits),
            sessions: Vec::new(),
            now: WallTime::default(),
            due: Vec::new(),
            checksum: None,
            scratch: Vec::new(),
        }
    }

    pub fn session(&self, session: SessionId) -> Option<&Session> {
        self.sessions.get(session.0 as usize)?.as_ref()
    }

    fn session_mut(&mut self, session: SessionId) -> Option<&mut Session> {
        self.sessions.get_mut(session.0 as usize)?.as_mut()
    }

    pub fn sessions(&self) -> impl Iterator<Item = (SessionId, &Session)> {
        (0..).zip(&self.sessions).filter_map(|(index, session)| Some((SessionId(index), session.as_ref()?)))
    }

    pub fn free_session(&self) -> SessionId {
        SessionId(self.sessions.iter().position(Option::is_none).unwrap_or(self.sessions.len()) as u32)
    }

    /// The checksum of all output since the last call of this. The first call starts the summing.
    pub fn take_checksum(&mut self) -> u32 {
        std::mem::take(self.checksum.get_or_insert_default()).finalize()
    }

    pub fn apply(&mut self, now: WallTime, input: Input) {
        self.now = now;
        match input {
            Input::Open { session, key, framing, peer } => {
                let index = (session.0 as usize).min(self.sessions.len());
                self.sessions.resize_with(self.sessions.len().max(index + 1), || None);
                self.sessions[index] = Some(Session::new(key, framing));
                self.rti.open(SessionId(index as u32), peer);
                if framing == Framing::Fedpro {
                    self.control(session, kind::NEW_SESSION_STATUS, status::SUCCESS);
                }
            }
            Input::Call(mut input) => {
                let mut decoded = self.decode(&input);
                self.apply_call(now, &mut input, &mut decoded, None);
            }
            Input::Progress { session, received, acknowledged } => {
                if let Some(state) = self.session_mut(session) {
                    state.received = received;
                    state.acknowledge(acknowledged);
                }
            }
            Input::Heartbeat { session, sequence } => {
                self.control(session, kind::HEARTBEAT_RESPONSE, sequence);
            }
            Input::Close { session, reason } => {
                if self.session(session).is_some() {
                    let _ = self.isolated(Some(session), |rti| rti.handle_lost(now, session, &reason));
                    self.sessions[session.0 as usize] = None;
                }
            }
            Input::Timeout => _ = self.isolated(None, |rti| rti.handle_timeout(now)),
            // The hub has checked the names, so there is no refusal to pass on.
            Input::Operate(Operation::Resign { federation, federate }) => {
                _ = self.isolated(None, |rti| rti.expel(now, &federation, &federate))
            }
            Input::Operate(Operation::Pause { federation, command }) => {
                _ = self.isolated(None, |rti| rti.pause(now, &federation, command))
            }
            Input::Operate(Operation::Destroy { federation }) => {
                self.rti.drop_federation(&federation, "an operator destroyed the federation");
            }
        }
        self.collect_callbacks();
    }

    #[inline]
    pub fn decode(&self, input: &CallInput) -> Decoded {
        Call::decode(&input.envelope, self.rti.time_kind(input.session))
    }

    /// Applies [`Input::Call`], given what [`Self::decode`] made of it and, if they have been read, its modules.
    pub fn apply_call(&mut self, now: WallTime, input: &mut CallInput, decoded: &mut Decoded, parsed: Option<Parsed>) {
        let session = input.session;
        self.now = now;
        let pace = decoded.as_ref().map_or(Pace::Wait, |call| call.service().pace);
        let Some(state) = self.session_mut(session) else { return };
        state.received = Some(input.number);
        if pace == Pace::Send {
            state.send_bytes += input.envelope.len() as u64;
        }
        let is_urgent = pace == Pace::Wait || !state.defers_responses;
        let outcome = match (decoded, input.supplement.take()) {
            (Err(malformed), _) => Err(malformed.clone()),
            (Ok(call), None) if pace != Pace::Wait => self.serve(session, call),
            (Ok(call), supplement) => self.carry_out(session, call, parsed, supplement),
        };
        match &outcome {
            Ok(_) if input.quiet => {}
            Ok(reply) => self.respond(input, Ok(reply), is_urgent),
            Err(exception) => self.refuse(input, exception),
        }
        // After the response: some clients lose the callbacks that come while they wait for one.
        self.collect_callbacks();
    }

    #[inline]
    fn serve(&mut self, session: SessionId, call: &mut Call) -> Result<Reply, Exception> {
        let now = self.now;
        self.isolated(Some(session), |rti| rti.handle_parsed_call(now, session, call, Parsed::default()))?
    }

    #[cold]
    fn refuse(&mut self, input: &CallInput, Exception { kind, details, .. }: &Exception) {
        let name = if self.rti.is_evolved(input.session) { evolved_name(*kind) } else { kind.name() };
        let (federation, federate) = self.rti.names(input.session).unzip();
        tracing::debug!(federation, federate, details, "refused a call with {name}");
        self.respond(input, Err((name, details)), true);
    }

    /// Serves a call to which the server has something to add, before or after.
    #[inline(never)]
    fn carry_out(
        &mut self,
        session: SessionId,
        call: &mut Call,
        parsed: Option<Parsed>,
        supplement: Option<Box<Supplement>>,
    ) -> Result<Reply, Exception> {
        let mut rights = None;
        match (supplement.map(|supplement| *supplement), &*call) {
            (Some(Supplement::Rights(granted)), _) => rights = Some(granted),
            (Some(Supplement::Refusal(refusal)), _) => return Err(refusal),
            (Some(Supplement::Modules(files)), _) => put_in_files(call, files),
            (Some(Supplement::Save(bytes)), Call::RequestFederationRestore { label }) => {
                if let Some(federation) = self.rti.names(session).map(|(federation, _)| federation.to_owned()) {
                    self.rti.offer_save(&federation, label, bytes);
                }
            }
            _ => {}
        }
        let asks_to_defer = matches!(&*call, Call::Connect { rti_configuration: Some(configuration), .. }
            if configuration.additional_settings.lines().any(|line| line == DEFER_RESPONSES));
        let now = self.now;
        let mut reply = self.isolated(Some(session), |rti| {
            let parsed = parsed.unwrap_or_else(|| Parsed::of(call, rti.limits()));
            rti.handle_parsed_call(now, session, call, parsed)
        })??;
        if rights.is_some()
            && let Some(state) = self.session_mut(session)
        {
            state.rights = rights;
        }
        if asks_to_defer
            && let Reply::Configuration(result) = &mut reply
            && let Some(state) = self.session_mut(session).filter(|state| state.framing == Framing::Fedpro)
        {
            state.defers_responses = true;
            result.additional_settings_result_code = AdditionalSettingsResultCode::SettingsApplied;
        }
        Ok(reply)
    }

    fn collect_callbacks(&mut self) {
        while let Some((session, mut callback)) = self.rti.poll_callback() {
            if matches!(*callback, Callback::ReportFederationExecutions { .. })
                && let Some(rights) = self.session(session).and_then(|state| state.rights.as_ref())
            {
                callback = rights.narrow(callback);
            }
            let mut scratch = std::mem::take(&mut self.scratch);
            self.send(
                session,
                Outgoing::Callback,
                callback.envelope(&mut scratch),
                || callback.shared_envelope(),
                true,
            );
            self.scratch = scratch;
        }
    }

    fn respond(&mut self, input: &CallInput, outcome: Result<&Reply, (&str, &str)>, is_urgent: bool) {
        let (session, answers) = (input.session, input.number);
        let form = open_envelope(&input.envelope).map_or(0, |(form, _)| form);
        let mut envelope = std::mem::take(&mut self.scratch);
        envelope.clear();
        encode_response(form, outcome, &mut envelope);
        self.send(session, Outgoing::Response { answers }, &envelope, || Bytes::copy_from_slice(&envelope), is_urgent);
        self.scratch = envelope;
    }

    fn control(&mut self, session: SessionId, kind: u32, word: u32) {
        self.send(session, Outgoing::Control { kind, word }, &[], Bytes::new, true);
    }

    #[inline]
    fn send(
        &mut self,
        session: SessionId,
        message: Outgoing,
        envelope: &[u8],
        share: impl FnOnce() -> Bytes,
        is_urgent: bool,
    ) {
        let Some(Some(state)) = self.sessions.get_mut(session.0 as usize) else { return };
        if let Some(checksum) = &mut self.checksum {
            checksum.update(&(u64::from(session.0) << 40 ^ state.latest()).to_le_bytes());
            checksum.update(envelope);
        }
        state.push(message, envelope, share);
        if is_urgent && self.due.last() != Some(&session) {
            self.due.push(session);
        }
    }
}

/// The modules of a call, the MIM last.
pub(crate) fn modules_of(call: &mut Call) -> impl Iterator<Item = &mut FomModule> {
    let (modules, mim) = match call {
        Call::CreateFederationExecution { fom_modules, mim_module, .. } => (&mut fom_modules[..], mim_module.as_mut()),
        Call::JoinFederationExecution { additional_fom_modules, .. } => (&mut additional_fom_modules[..], None),
        _ => (&mut [][..], None),
    };
    modules.iter_mut().chain(mim)
}

pub(crate) fn put_in_files(call: &mut Call, files: Vec<FomModule>) {
    let others = modules_of(call).filter(|module| !matches!(module, FomModule::File { .. }));
    others.zip(files).for_each(|(module, file)| *module = file);
}

/// The name by which a 2010 federate knows an exception, or the nearest that it has.
fn evolved_name(kind: ExceptionKind) -> &'static str {
    match kind {
        ExceptionKind::InconsistentFOM => "InconsistentFDD",
        ExceptionKind::InvalidTransportationTypeHandle => "InvalidTransportationType",
        ExceptionKind::InvalidFOM => "ErrorReadingFOM",
        ExceptionKind::InvalidMIM => "ErrorReadingMIM",
        ExceptionKind::InvalidObjectInstanceHandle => "ObjectInstanceNotKnown",
        ExceptionKind::InvalidCredentials => "ConnectionFailed",
        _ => kind.name(),
    }
}
