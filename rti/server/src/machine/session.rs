//! What is kept of a session whether or not it has a socket.

use std::collections::VecDeque;

use bytes::{Buf, Bytes, BytesMut};
use serde::{Deserialize, Serialize};

use crate::access::Rights;

/// What a kept message costs besides its envelope.
const OVERHEAD_BYTES: usize = 64;
/// Up to this size, a copy for each receiver is cheaper than an allocation that they share.
const LOGGED_BYTES_MAX: usize = 512;
const IDLE_MESSAGES_MAX: usize = 16 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Framing {
    Grpc,
    Fedpro,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Outgoing {
    Response {
        answers: u64,
    },
    Callback,
    /// A Federate Protocol frame that takes a number but is never sent again. It has no envelope.
    Control {
        kind: u32,
        word: u32,
    },
}

#[derive(Debug, Serialize, Deserialize)]
struct Kept {
    message: Outgoing,
    envelope: Envelope,
}

#[derive(Debug, Serialize, Deserialize)]
enum Envelope {
    /// In the session's log. `start` counts from the start of the session.
    Logged { start: u64, length: u32 },
    /// One copy for all its receivers.
    Shared(Box<Bytes>),
}

impl Kept {
    fn bytes(&self) -> usize {
        OVERHEAD_BYTES
            + match &self.envelope {
                Envelope::Logged { length, .. } => *length as usize,
                Envelope::Shared(envelope) => envelope.len(),
            }
    }

    fn answer_bytes(&self) -> usize {
        if self.message == Outgoing::Callback { 0 } else { self.bytes() }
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
    outbox: VecDeque<Kept>,
    /// The small envelopes of `outbox`, end to end, and how many bytes came before them.
    log: BytesMut,
    log_start: u64,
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
            log: BytesMut::new(),
            log_start: 0,
            outbox_bytes: 0,
            answer_bytes: 0,
        }
    }

    /// The number of the last message for the federate.
    pub fn latest(&self) -> u64 {
        self.acknowledged + self.outbox.len() as u64
    }

    /// Keeps a message. `share` gives its envelope without a copy, and is asked only for a large one.
    #[inline]
    pub fn push(&mut self, message: Outgoing, envelope: &[u8], share: impl FnOnce() -> Bytes) {
        let envelope = if envelope.len() <= LOGGED_BYTES_MAX {
            let start = self.log_start + self.log.len() as u64;
            self.log.extend_from_slice(envelope);
            Envelope::Logged { start, length: envelope.len() as u32 }
        } else {
            Envelope::Shared(Box::new(share()))
        };
        let kept = Kept { message, envelope };
        self.outbox_bytes += kept.bytes();
        self.answer_bytes += kept.answer_bytes();
        self.outbox.push_back(kept);
    }

    pub fn acknowledge(&mut self, number: u64) {
        let mut logged = 0;
        while self.acknowledged < number
            && let Some(kept) = self.outbox.pop_front()
        {
            self.acknowledged += 1;
            self.outbox_bytes -= kept.bytes();
            self.answer_bytes -= kept.answer_bytes();
            if let Envelope::Logged { length, .. } = kept.envelope {
                logged += length as usize;
            }
        }
        self.log.advance(logged);
        self.log_start += logged as u64;
        // The room that a burst took is given back.
        if self.outbox.is_empty() && self.outbox.capacity() > IDLE_MESSAGES_MAX {
            (self.outbox, self.log) = Default::default();
        }
    }

    /// The kept messages after `number`, with their numbers and envelopes.
    pub fn after(&self, number: u64) -> impl Iterator<Item = (u64, Outgoing, &[u8])> {
        let number = number.clamp(self.acknowledged, self.latest());
        (number + 1..).zip(self.outbox.range((number - self.acknowledged) as usize..)).map(|(number, kept)| {
            let envelope = match &kept.envelope {
                Envelope::Logged { start, length } => {
                    &self.log[(start - self.log_start) as usize..][..*length as usize]
                }
                Envelope::Shared(envelope) => &envelope[..],
            };
            (number, kept.message, envelope)
        })
    }
}
