//! What is kept of a session whether or not it has a socket.

use std::collections::VecDeque;

use bytes::Bytes;
use serde::{Deserialize, Serialize};
use tutti_proto::{Reply, SharedCallback, encode_response};

use crate::access::Rights;

/// What a kept message costs besides its envelope.
const OVERHEAD_BYTES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Framing {
    Grpc,
    Fedpro,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Outgoing {
    /// A call of this form succeeded and has no result.
    Done {
        answers: u64,
        form: u32,
    },
    Response {
        answers: u64,
        envelope: Bytes,
    },
    Callback(SharedCallback),
    /// A Federate Protocol frame that takes a number but is never sent again.
    Control {
        kind: u32,
        word: u32,
    },
}

impl Outgoing {
    pub fn append_envelope(&self, out: &mut Vec<u8>) {
        match self {
            Self::Done { form, .. } => encode_response(*form, Ok(&Reply::Done), out),
            Self::Response { envelope, .. } => out.extend_from_slice(envelope),
            Self::Callback(callback) => out.extend_from_slice(callback.envelope()),
            Self::Control { .. } => {}
        }
    }

    fn answer_bytes(&self) -> usize {
        if let Self::Callback(_) = self { 0 } else { self.bytes() }
    }

    fn bytes(&self) -> usize {
        OVERHEAD_BYTES
            + match self {
                Self::Response { envelope, .. } => envelope.len(),
                Self::Callback(callback) => callback.envelope().len(),
                Self::Done { .. } | Self::Control { .. } => 0,
            }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Session {
    /// The secret by which its federate resumes it.
    pub key: u64,
    pub framing: Framing,
    /// Those of its latest connect that succeeded.
    pub rights: Option<Rights>,
    /// Whether successful responses to sends and advance requests may wait for other output.
    pub defers_responses: bool,
    /// The number of the last message taken from the federate, as its framing numbers them.
    pub received: Option<u64>,
    /// The bytes of all its updates and interactions, which credit is counted against.
    pub send_bytes: u64,
    /// The number of the last message that the federate has acknowledged. `outbox` holds those after it.
    pub acknowledged: u64,
    outbox: VecDeque<Outgoing>,
    pub outbox_bytes: usize,
    /// The part of those that answers the federate's own frames, which no flow control holds back.
    pub answer_bytes: usize,
}

impl Session {
    pub fn new(key: u64, framing: Framing) -> Self {
        Self {
            key,
            framing,
            rights: None,
            defers_responses: false,
            received: None,
            send_bytes: 0,
            acknowledged: 0,
            outbox: VecDeque::new(),
            outbox_bytes: 0,
            answer_bytes: 0,
        }
    }

    /// The number of the last message for the federate.
    pub fn latest(&self) -> u64 {
        self.acknowledged + self.outbox.len() as u64
    }

    pub fn push(&mut self, message: Outgoing) {
        self.outbox_bytes += message.bytes();
        self.answer_bytes += message.answer_bytes();
        self.outbox.push_back(message);
    }

    pub fn acknowledge(&mut self, number: u64) {
        while self.acknowledged < number
            && let Some(message) = self.outbox.pop_front()
        {
            self.acknowledged += 1;
            self.outbox_bytes -= message.bytes();
            self.answer_bytes -= message.answer_bytes();
        }
        if self.outbox.is_empty() {
            self.outbox.shrink_to(1024);
        }
    }

    /// The kept messages after `number`, with their numbers.
    pub fn after(&self, number: u64) -> impl Iterator<Item = (u64, &Outgoing)> {
        let number = number.clamp(self.acknowledged, self.latest());
        (number + 1..).zip(self.outbox.range((number - self.acknowledged) as usize..))
    }
}
