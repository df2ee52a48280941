//! The numbered messages of a session: those kept until the RTI has them, and those that wait for the federate.

use std::collections::VecDeque;

use tutti_proto::wire::{Writer, open_envelope};
use tutti_proto::{Bytes, Call, Callback, Exception, ExceptionKind, Form, JoinResult, Pace, TimeKind, decode_response};

use super::asides::Asides;
use crate::address::Protocol;

/// How an envelope starts that holds an exception, if a response's, or `connectionLost`, if a callback's.
const FIELD_1: u8 = 0x0a;
/// Pipelined messages leave once they come to this much.
const BATCH_BYTES: usize = 32 << 10;
/// The RTI is told what has been taken from the inbox at least this often, as it slows senders by that.
const ACKNOWLEDGE_BYTES: usize = 128 << 10;
/// Beyond this, callbacks that wait for the federate count against its senders.
const INBOX_BYTES: usize = 256 << 10;
/// The Federate Protocol has no credit, so a sender there waits once this much is unanswered.
const UNANSWERED_BYTES_MAX: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Call {
        form: u32,
        quiet: bool,
    },
    /// The Federate Protocol's response to the callback with this number.
    Receipt {
        callback: u64,
    },
    Heartbeat,
    Goodbye,
}

pub(super) struct Outgoing {
    pub number: u64,
    pub kind: Kind,
    bytes: usize,
}

pub(crate) struct Incoming {
    number: u64,
    envelope: Bytes,
    time_kind: TimeKind,
}

impl Incoming {
    /// It is never none, but has the shape in which callers hand it on.
    #[inline]
    pub fn decode(&self) -> Result<Option<Callback>, Exception> {
        Callback::decode(&self.envelope, self.time_kind)
    }
}

/// The exceptions of pipelined calls that have not been returned yet.
struct Failures {
    first: Exception,
    later: Option<(usize, Exception)>,
    /// Whether any of those calls seemed to succeed. The caller of an abandoned one knows that it may not have.
    is_surprising: bool,
}

impl Failures {
    #[cold]
    fn summary(mut self) -> Exception {
        if let Some((count, last)) = self.later {
            self.first.details += &format!(" ({count} more failed after it, the last with {last})");
        }
        self.first
    }
}

pub(super) struct Ledger {
    protocol: Protocol,
    /// The RTI's id for the session, or 0 before it has given one.
    pub session: u64,
    /// Whether the RTI has accepted the present socket.
    pub is_open: bool,
    /// Why the session is over.
    pub ended: Option<Exception>,
    pub time_kind: TimeKind,

    /// The envelopes of `kept`, end to end from `log_start`.
    log: Vec<u8>,
    log_start: usize,
    kept: VecDeque<Outgoing>,
    /// How many of `kept` the present socket has had, and where the next one starts in `log`.
    sent: usize,
    sent_end: usize,
    last_number: u64,
    send_bytes: u64,
    pub credit: u64,

    /// The number of the last message from the RTI.
    pub received: u64,
    inbox: VecDeque<Incoming>,
    inbox_bytes: usize,
    unacknowledged_bytes: usize,
    awaited: Vec<(u64, Option<Bytes>)>,
    failures: Option<Box<Failures>>,
    pub asides: Asides,
}

impl Ledger {
    pub fn new(protocol: Protocol) -> Self {
        Self {
            protocol,
            session: 0,
            is_open: false,
            ended: None,
            time_kind: TimeKind::default(),
            log: Vec::new(),
            log_start: 0,
            kept: VecDeque::new(),
            sent: 0,
            sent_end: 0,
            last_number: 0,
            send_bytes: 0,
            credit: 0,
            received: 0,
            inbox: VecDeque::new(),
            inbox_bytes: 0,
            unacknowledged_bytes: 0,
            awaited: Vec::new(),
            failures: None,
            asides: Asides::default(),
        }
    }

    /// Queues a call, and gives its number. Unless it is `quiet`, its answer is kept for [`Self::take_answer`].
    pub fn push_call(
        &mut self,
        form: u32,
        pace: Pace,
        quiet: bool,
        arguments: impl FnOnce(&mut Writer<'_>),
    ) -> Result<u64, Exception> {
        if let Some(ended) = &self.ended {
            return Err(ended.clone());
        }
        let start = self.log.len();
        let mut writer = Writer::converting(&mut self.log, self.time_kind);
        writer.message(form, arguments);
        if writer.met_inexact_time() {
            self.log.truncate(start);
            let is_lookahead = Form::of_call(form).is_some_and(|form| form.arguments[0].0 == "lookahead");
            let kind = if is_lookahead { ExceptionKind::InvalidLookahead } else { ExceptionKind::InvalidLogicalTime };
            let time_name = self.time_kind.name();
            return Err(kind.because(format!("the federation uses {time_name}, which cannot hold this value exactly")));
        }
        let bytes = self.log.len() - start;
        if pace == Pace::Send {
            self.send_bytes += bytes as u64;
        }
        let number = self.push(Kind::Call { form, quiet }, bytes);
        if !quiet {
            self.awaited.push((number, None));
            if pace != Pace::Wait {
                self.push_heartbeat();
            }
        }
        Ok(number)
    }

    /// Keeps a Federate Protocol session alive, and fetches the responses that the RTI has deferred.
    pub fn push_heartbeat(&mut self) {
        if self.protocol == Protocol::Fedpro {
            self.push(Kind::Heartbeat, 0);
        }
    }

    pub fn push_goodbye(&mut self) {
        self.push(Kind::Goodbye, 0);
    }

    #[inline]
    fn push(&mut self, kind: Kind, bytes: usize) -> u64 {
        self.last_number += 1;
        self.kept.push_back(Outgoing { number: self.last_number, kind, bytes });
        self.last_number
    }

    pub fn last_number(&self) -> u64 {
        self.last_number
    }

    /// The number of the first message that could be sent again.
    pub fn oldest_kept(&self) -> u64 {
        self.kept.front().map_or(self.last_number + 1, |message| message.number)
    }

    /// Whether flow control lets another update or interaction go.
    pub fn has_room(&self) -> bool {
        match self.protocol {
            Protocol::Grpc => self.send_bytes < self.credit,
            Protocol::Fedpro => self.log.len() - self.log_start < UNANSWERED_BYTES_MAX,
        }
    }

    pub fn has_unconfirmed_sends(&self) -> bool {
        self.kept.iter().any(|message| matches!(message.kind, Kind::Call { quiet: true, .. }))
    }

    pub fn has_unsent(&self) -> bool {
        self.sent < self.kept.len()
    }

    pub fn is_batch_full(&self) -> bool {
        self.log.len() - self.sent_end >= BATCH_BYTES
    }

    /// The next message for the present socket, with its envelope.
    pub fn next_unsent(&mut self) -> Option<(&Outgoing, &[u8])> {
        let message = self.kept.get(self.sent)?;
        self.sent += 1;
        self.sent_end += message.bytes;
        Some((message, &self.log[self.sent_end - message.bytes..self.sent_end]))
    }

    /// Starts on a new socket, which gets all that the RTI has not confirmed.
    pub fn open(&mut self, session: u64) {
        (self.session, self.is_open, self.sent, self.sent_end) = (session, true, 0, self.log_start);
    }

    /// Forgets the messages up to `number`, which the RTI has dealt with.
    pub fn confirm(&mut self, number: u64) {
        while let Some(message) = self.kept.pop_front_if(|it| it.number <= number && it.kind != Kind::Goodbye) {
            self.log_start += message.bytes;
            self.sent = self.sent.saturating_sub(1);
        }
        self.sent_end = self.sent_end.max(self.log_start);
        if self.log_start >= self.log.len() / 2 {
            self.log.drain(..self.log_start);
            self.sent_end -= std::mem::take(&mut self.log_start);
        }
    }

    /// Takes in the response to the call numbered `call`.
    pub fn answer(&mut self, call: u64, envelope: impl FnOnce() -> Bytes, is_exception: bool) {
        if is_exception || !self.awaited.is_empty() {
            self.note_answer(call, envelope(), is_exception);
        }
        self.unacknowledged_bytes += 32;
    }

    fn note_answer(&mut self, call: u64, envelope: Bytes, is_exception: bool) {
        if let Some((_, answer)) = self.awaited.iter_mut().find(|(number, _)| *number == call) {
            // Timestamped callbacks can follow at once, before the caller has seen the result.
            let service = open_envelope(&envelope).ok().and_then(|(number, _)| Call::service_numbered(number - 1));
            if service.is_some_and(|service| service.name == "JoinFederationExecution")
                && let Ok(joined) = decode_response::<JoinResult>(&envelope, self.time_kind)
            {
                self.time_kind = TimeKind::from_name(&joined.logical_time_implementation_name).unwrap_or_default();
            }
            *answer = Some(envelope);
        } else if is_exception && let Err(exception) = decode_response::<()>(&envelope, self.time_kind) {
            self.note_failure(call, exception);
        }
    }

    #[cold]
    fn note_failure(&mut self, call: u64, mut exception: Exception) {
        let kept = call.checked_sub(self.oldest_kept()).and_then(|index| self.kept.get(index as usize));
        let (name, is_surprising) = match kept.map(|message| message.kind) {
            Some(Kind::Call { form, quiet }) => (Form::of_call(form).map_or("call", |form| form.name), quiet),
            _ => ("call", true),
        };
        exception.details = format!("an earlier {name} failed: {}", exception.details);
        match &mut self.failures {
            None => self.failures = Some(Box::new(Failures { first: exception, later: None, is_surprising })),
            Some(earlier) => {
                earlier.later = Some((earlier.later.take().map_or(1, |(count, _)| count + 1), exception));
                earlier.is_surprising |= is_surprising;
            }
        }
    }

    pub fn has_surprising_failure(&self) -> bool {
        self.failures.as_ref().is_some_and(|failures| failures.is_surprising)
    }

    #[inline]
    pub fn has_failure(&self) -> bool {
        self.failures.is_some()
    }

    /// The exception of the first pipelined call that failed, which tells of any later ones too.
    #[inline]
    pub fn take_failure(&mut self) -> Option<Exception> {
        self.failures.take().map(|failures| failures.summary())
    }

    pub fn take_answer(&mut self, call: u64) -> Option<Bytes> {
        let index = self.awaited.iter().position(|(number, answer)| *number == call && answer.is_some())?;
        self.awaited.swap_remove(index).1
    }

    /// Nobody waits for this answer any more. If it is an exception, it is treated as a pipelined call's.
    pub fn abandon(&mut self, call: u64) {
        self.awaited.retain(|(number, _)| *number != call);
    }

    #[inline]
    pub fn deliver(&mut self, number: u64, envelope: Bytes) {
        if envelope.first() == Some(&FIELD_1)
            && let Ok(Some(Callback::ConnectionLost { fault_description })) =
                Callback::decode(&envelope, self.time_kind)
        {
            return self.end(fault_description);
        }
        self.inbox_bytes += envelope.len();
        self.inbox.push_back(Incoming { number, envelope, time_kind: self.time_kind });
    }

    pub fn is_inbox_full(&self) -> bool {
        self.inbox_bytes >= INBOX_BYTES
    }

    pub fn has_callback(&self) -> bool {
        !self.inbox.is_empty()
    }

    #[inline]
    pub fn take_callback(&mut self) -> Option<Incoming> {
        let incoming = self.inbox.pop_front()?;
        self.inbox_bytes -= incoming.envelope.len();
        self.unacknowledged_bytes += incoming.envelope.len();
        if self.protocol == Protocol::Fedpro && self.ended.is_none() {
            self.push(Kind::Receipt { callback: incoming.number }, 0);
        }
        Some(incoming)
    }

    /// Has even a little be acknowledged by the next write, as the RTI's limits may be lower than ours.
    pub fn owe_any_acknowledgement(&mut self) {
        if self.unacknowledged_bytes > 0 {
            self.unacknowledged_bytes = ACKNOWLEDGE_BYTES;
        }
    }

    pub fn owes_acknowledgement(&self) -> bool {
        self.unacknowledged_bytes >= ACKNOWLEDGE_BYTES
    }

    /// The number to tell the RTI. It stops short of a full inbox, so that a federate that reads its socket but leaves
    /// its callbacks still slows its senders.
    pub fn dealt_with(&self) -> u64 {
        self.inbox
            .front()
            .filter(|_| self.is_inbox_full())
            .map_or(self.received, |first| first.number.saturating_sub(1))
    }

    pub fn acknowledge(&mut self) -> u64 {
        self.unacknowledged_bytes = 0;
        self.dealt_with()
    }

    /// Ends the session. The federate learns of it from a callback, and from each call after that.
    #[cold]
    pub fn end(&mut self, reason: String) {
        if self.ended.is_some() {
            return;
        }
        let kind = if self.session == 0 { ExceptionKind::ConnectionFailed } else { ExceptionKind::NotConnected };
        self.ended = Some(kind.because(&reason));
        let mut envelope = Vec::new();
        Callback::ConnectionLost { fault_description: reason }.encode(&mut envelope);
        self.inbox_bytes += envelope.len();
        self.inbox.push_back(Incoming { number: self.received, envelope: envelope.into(), time_kind: self.time_kind });
    }
}

pub(super) fn is_exception(envelope: &[u8]) -> bool {
    envelope.first() == Some(&FIELD_1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_failure_of_a_pipelined_call_is_a_surprise() {
        let (mut ledger, mut refusal) = (Ledger::new(Protocol::Grpc), Vec::new());
        tutti_proto::encode_response(0, Err(("NotConnected", "connect first")), &mut refusal);
        for quiet in [false, true] {
            let call = ledger.push_call(1, Pace::Wait, quiet, |_| {}).unwrap();
            ledger.abandon(call);
            ledger.answer(call, || refusal.clone().into(), true);
            assert_eq!((ledger.has_failure(), ledger.has_surprising_failure()), (true, quiet));
        }
    }
}
