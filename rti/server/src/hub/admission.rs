//! What a session may do before it has connected, and after.
//!
//! Credentials are judged here and taken out of the call, so the machine and the journal get only the verdict.

use tracing::warn;
use tutti_core::{Parsed, SessionId, WallTime};
use tutti_proto::wire::{Writer, open_envelope};
use tutti_proto::{Call, Credentials, Exception, ExceptionKind, TimeKind, write_fields};

use super::{Attachment, Ending, Hub};
use crate::access::Denied;
use crate::machine::{CallInput, Decoded, Supplement};
use crate::net::{Pass, STRANGER_FRAME_BYTES};

/// The start of a line of `additionalSettings`, for 2010 federates, whose Connect has no credentials.
const PASSWORD_SETTING: &str = "tutti.password=";
const PLAIN_CONNECT: u32 = 1;

impl Hub {
    /// Judges a call that waits for its answer, and says whether it is a connect. It gets a supplement unless it may go on.
    pub(super) fn screen(&self, input: &mut CallInput, decoded: &mut Decoded) -> bool {
        let rights = self.machine.session(input.session).and_then(|state| state.rights.as_ref());
        let verdict = match (&mut *decoded, rights) {
            (Ok(Call::Connect { .. }) | Err(_), _) => {
                self.judge_credentials(input, decoded);
                return true;
            }
            (Ok(call), Some(rights)) => rights.check(call).inspect_err(|refusal| {
                warn!(cause = refusal.details, "refused a call");
            }),
            (Ok(call), None) if Parsed::is_needed(call) => Err(ExceptionKind::NotConnected.because("connect first")),
            _ => Ok(()),
        };
        if let Err(refusal) = verdict {
            input.supplement = Some(Box::new(Supplement::Refusal(refusal)));
        }
        false
    }

    /// Replaces a connect by one with no secrets. A malformed call may hold some too, and is replaced likewise.
    fn judge_credentials(&self, input: &mut CallInput, decoded: &mut Decoded) {
        let mut envelope = Vec::new();
        let verdict = match decoded {
            Ok(Call::Connect { credentials, rti_configuration }) => {
                let form = open_envelope(&input.envelope).map_or(PLAIN_CONNECT, |(form, _)| form);
                let mut secret = credentials.as_ref().map_or(Ok(None), Credentials::secret);
                if let Some(configuration) = rti_configuration
                    && let Some(password) = take_password(&mut configuration.additional_settings)
                {
                    secret = secret.map(|secret| secret.or(Some(password)));
                }
                let blank = credentials.as_ref().map(|_| Credentials::bearer_token(""));
                Writer::new(&mut envelope).message(form, |writer| match (&*rti_configuration, &blank) {
                    (Some(configuration), Some(blank)) => write_fields!(writer; configuration, blank),
                    (Some(configuration), None) => write_fields!(writer; configuration),
                    (None, Some(blank)) => write_fields!(writer; blank),
                    (None, None) => {}
                });
                self.settings.access.recognize(secret).map_err(|denied| self.refusal(input.session, denied))
            }
            Ok(_) => return,
            Err(malformed) => {
                Writer::new(&mut envelope).message(PLAIN_CONNECT, |_| {});
                Err(malformed.clone())
            }
        };
        input.envelope = envelope.into();
        input.supplement = Some(Box::new(verdict.map_or_else(Supplement::Refusal, Supplement::Rights)));
        *decoded = Call::decode(&input.envelope, TimeKind::default());
    }

    fn refusal(&self, session: SessionId, denied: Denied) -> Exception {
        let host = self.links[session.0 as usize].pass.as_ref().map(|pass| pass.peer().ip().to_string());
        warn!(host, cause = %denied, "refused a federate");
        let kind =
            if denied == Denied::Missing { ExceptionKind::Unauthorized } else { ExceptionKind::InvalidCredentials };
        kind.because(denied.to_string())
    }

    /// Refuses a send that holds too large a value.
    pub(super) fn check_values(&self, input: &CallInput, decoded: &Decoded) -> Result<(), Exception> {
        let limit = self.settings.limits.value_bytes_max;
        if input.envelope.len() <= limit {
            return Ok(());
        }
        let (largest, tag) = match decoded {
            Ok(Call::UpdateAttributeValues { attribute_values, user_supplied_tag, .. }) => {
                (attribute_values.iter().map(|(_, value)| value.len()).max(), user_supplied_tag)
            }
            Ok(
                Call::SendInteraction { parameter_values, user_supplied_tag, .. }
                | Call::SendDirectedInteraction { parameter_values, user_supplied_tag, .. },
            ) => (parameter_values.iter().map(|(_, value)| value.len()).max(), user_supplied_tag),
            _ => return Ok(()),
        };
        match largest.unwrap_or(0).max(tag.len()) {
            size if size > limit => Err(ExceptionKind::RTIinternalError.because(format!(
                "not sent: it holds a value of {size} bytes, and this RTI's limit (value_bytes_max) is {limit}"
            ))),
            _ => Ok(()),
        }
    }

    /// Refuses a large frame from a session that has shown no credentials, if it must.
    pub fn check_stranger_frame(&self, session: SessionId, size: usize) -> Result<(), String> {
        let is_stranger = || self.machine.session(session).is_some_and(|state| state.rights.is_none());
        match size > STRANGER_FRAME_BYTES && !self.settings.access.is_open() && is_stranger() {
            true => Err(crate::net::too_large_for_a_stranger(size)),
            false => Ok(()),
        }
    }

    /// Has a socket's handshake end when its session has connected.
    pub fn escort(&mut self, attachment: Attachment, pass: Pass) {
        if let Some(link) = self.link(attachment) {
            link.pass = Some(pass);
            self.admit_if_connected(attachment.session);
        }
    }

    pub(super) fn admit_if_connected(&mut self, session: SessionId) {
        if self.machine.session(session).is_some_and(|state| state.rights.is_some()) {
            self.forget_stranger(session);
            self.links[session.0 as usize].pass.iter().for_each(Pass::admit);
        }
    }

    /// Gives a session that has not connected its time to do so.
    pub(super) fn note_stranger(&mut self, session: SessionId) {
        if self.machine.session(session).is_some_and(|state| state.rights.is_none()) {
            let patience = u64::try_from(self.settings.limits.handshake_timeout.as_micros()).unwrap_or(u64::MAX);
            let deadline = WallTime(self.now.0.saturating_add(patience));
            self.strangers.push_back((deadline, session));
            self.wake_timer_by(deadline);
        }
    }

    pub(super) fn forget_stranger(&mut self, session: SessionId) {
        self.strangers.retain(|(_, stranger)| *stranger != session);
    }

    /// Ends the oldest session that has not connected if a new one needs its place, so strangers can keep nobody out.
    pub(super) fn make_room(&mut self) {
        let limits = &self.settings.limits;
        let (setting, limit) = if self.strangers.len() >= limits.handshakes_max {
            ("handshakes_max", limits.handshakes_max)
        } else if self.keys.len() >= limits.connections_max && !self.settings.access.is_open() {
            ("connections_max", limits.connections_max)
        } else {
            return;
        };
        if let Some((_, oldest)) = self.strangers.pop_front() {
            let reason = format!("it had not connected when the RTI reached its limit ({setting}) of {limit}");
            self.close(oldest, &Ending::Imposed(&reason));
        }
    }

    /// Ends the sessions whose time to connect is over, and gives when the next one's is.
    pub(super) fn expel_strangers(&mut self) -> Option<WallTime> {
        let (now, patience) = (self.now, self.settings.limits.handshake_timeout);
        while let Some((_, session)) = self.strangers.pop_front_if(|(deadline, _)| *deadline <= now) {
            let reason = format!("it did not connect within {patience:?}, this RTI's limit (handshake_timeout)");
            self.close(session, &Ending::Imposed(&reason));
        }
        self.strangers.front().map(|(deadline, _)| *deadline)
    }
}

/// Removes the lines that hold a password, and gives the last.
fn take_password(settings: &mut String) -> Option<String> {
    let password_in = |line: &str| line.trim().strip_prefix(PASSWORD_SETTING).map(str::to_owned);
    let password = settings.lines().rev().find_map(password_in)?;
    *settings = settings.lines().filter(|line| password_in(line).is_none()).collect::<Vec<_>>().join("\n");
    Some(password)
}
