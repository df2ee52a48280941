//! The frames of the gRPC service. `tutti/v1/rti.proto` gives their meaning.

use crate::Exception;
use crate::wire::{Writer, fields, malformed};

/// The path of the one method.
pub const SESSION_PATH: &str = "/tutti.v1.Rti/Session";
/// The version of the framing.
pub const VERSION: u32 = 1;

const MESSAGES: u32 = 6;
const ASIDES: u32 = 7;

/// What a frame says besides its messages. It is the same in both directions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Header {
    /// The version and the session's id, in a stream's first frame.
    pub opening: Option<(u32, u64)>,
    /// The number of the frame's first message.
    pub first: u64,
    /// The number of the last message received from the peer.
    pub received: u64,
    /// How many bytes of sends the federate may have made since the session began.
    pub credit: u64,
    /// Why the session is over.
    pub closing: Option<String>,
    /// What goes beside the numbered messages.
    pub asides: Vec<Aside>,
}

/// An inquiry, its answer, or a notice from the RTI.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Aside {
    /// The federate's number for an inquiry, which its answer repeats. A notice has 0.
    pub number: u64,
    /// What is asked or said.
    pub content: Vec<u8>,
    /// Whether the content is the reason why there is no answer.
    pub is_refusal: bool,
}

impl Aside {
    fn read(body: &[u8]) -> Result<Self, Exception> {
        let mut aside = Self::default();
        for field in fields(body) {
            match field? {
                (1, value) => aside.number = value.number()?,
                (2, value) => aside.content = value.bytes()?.to_vec(),
                (3, value) => aside.is_refusal = value.number()? != 0,
                _ => {}
            }
        }
        Ok(aside)
    }

    /// Appends it to a frame.
    pub fn write(&self, out: &mut Vec<u8>) {
        Writer::new(out).message(ASIDES, |writer| {
            writer.number(1, self.number);
            writer.bytes(2, &self.content);
            writer.number(3, self.is_refusal.into());
        });
    }
}

impl Header {
    /// Reads the header of a frame.
    pub fn read(frame: &[u8]) -> Result<Self, Exception> {
        let mut header = Self::default();
        for field in fields(frame) {
            match field? {
                (1, opening) => {
                    let (version, session) = header.opening.insert((0, 0));
                    for field in fields(opening.bytes()?) {
                        match field? {
                            (1, value) => *version = value.number()? as u32,
                            (2, value) => *session = value.number()?,
                            _ => {}
                        }
                    }
                }
                (2, value) => header.first = value.number()?,
                (3, value) => header.received = value.number()?,
                (4, value) => header.credit = value.number()?,
                (5, closing) => header.closing = Some(String::from_utf8_lossy(closing.wrapped()?).into_owned()),
                (ASIDES, aside) => header.asides.push(Aside::read(aside.bytes()?)?),
                _ => {}
            }
        }
        Ok(header)
    }

    /// Appends it. The frame's messages may come before or after.
    pub fn write(&self, out: &mut Vec<u8>) {
        let mut writer = Writer::new(out);
        if let Some((version, session)) = self.opening {
            writer.message(1, |writer| {
                writer.number(1, version.into());
                writer.fixed(2, session);
            });
        }
        writer.number(2, self.first);
        writer.number(3, self.received);
        writer.number(4, self.credit);
        if let Some(reason) = &self.closing {
            writer.message(5, |writer| writer.bytes(1, reason.as_bytes()));
        }
        self.asides.iter().for_each(|aside| aside.write(out));
    }
}

/// One message of a frame, around its envelope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message {
    /// From a federate. A quiet call is answered only if it fails.
    Call {
        /// Whether success goes unanswered.
        quiet: bool,
    },
    /// From the RTI.
    Response {
        /// The number of the call.
        answers: u64,
    },
    /// From the RTI.
    Callback,
}

impl Message {
    /// Appends it to a frame.
    #[inline]
    pub fn write(self, envelope: &[u8], frame: &mut Vec<u8>) {
        let (field, value) = match self {
            Self::Call { quiet } => (1, quiet.into()),
            Self::Response { answers } => (3, answers),
            Self::Callback => (5, 0),
        };
        let keyed_width = |number: u64| 2 + (number | 1).ilog2() as usize / 7;
        let length =
            keyed_width(envelope.len() as u64) + envelope.len() + if value == 0 { 0 } else { keyed_width(value) };
        let mut writer = Writer::new(frame);
        writer.begin_message(MESSAGES, length);
        writer.bytes(field, envelope);
        writer.number(field + 1, value);
    }

    #[inline]
    fn read(body: &[u8]) -> Result<(Self, &[u8]), Exception> {
        let (mut envelope, mut detail) = (None, 0);
        for field in fields(body) {
            match field? {
                (number @ (1 | 3 | 5), value) => envelope = Some((number, value.bytes()?)),
                (2 | 4, value) => detail = value.number()?,
                _ => {}
            }
        }
        match envelope {
            Some((1, envelope)) => Ok((Self::Call { quiet: detail != 0 }, envelope)),
            Some((3, envelope)) => Ok((Self::Response { answers: detail }, envelope)),
            Some((_, envelope)) => Ok((Self::Callback, envelope)),
            None => Err(malformed("a message holds no call, response or callback")),
        }
    }
}

/// The messages of a frame, each with its envelope.
#[inline]
pub fn messages(frame: &[u8]) -> impl Iterator<Item = Result<(Message, &[u8]), Exception>> {
    fields(frame).filter_map(|field| match field {
        Ok((MESSAGES, body)) => Some(body.bytes().and_then(Message::read)),
        Ok(_) => None,
        Err(error) => Some(Err(error)),
    })
}
