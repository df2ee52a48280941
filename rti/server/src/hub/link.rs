//! The part of a session that belongs to its present socket, and the output that goes there.

use std::task::{Context, Poll, Waker};

use tutti_core::{SessionId, WallTime};

use super::Hub;
use super::flow::{CREDIT_BYTES, Flow};
use crate::machine::{Framing, Session};
use crate::net::{Pass, fedpro, grpc};

/// A federate hears how far the RTI has got at least once in this many bytes, so that it can forget what it sent.
pub(super) const REPORT_BYTES: usize = 256 << 10;

/// A socket's hold on a session. It lapses when the session ends or another socket resumes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Attachment {
    pub session: SessionId,
    pub(super) serial: u64,
}

#[derive(Default)]
pub(super) struct Link {
    /// That of the present attachment, or 0.
    pub serial: u64,
    /// When the session is given up, unless a socket resumes it.
    pub lost_at: Option<WallTime>,
    pub cursor: Cursor,
    pub is_due: bool,
    pub unreported_bytes: usize,
    pub writer: Option<Waker>,
    pub reader: Option<Waker>,
    pub flow: Flow,
    /// Encoded, for the next frame.
    pub asides: Vec<u8>,
    pub pass: Option<Pass>,
}

/// How far a socket has got with a session's output.
#[derive(Default)]
pub(crate) struct Cursor {
    /// The number of the last message written.
    pub sent: u64,
    /// Whether the socket has yet to be told that it has the session.
    pub is_opening: bool,
    /// Control frames up to this number belonged to an earlier socket.
    pub stale: u64,
}

/// How a session ends.
pub(crate) enum Ending<'a> {
    /// The federate asked for it.
    Asked,
    Imposed(&'a str),
}

impl Link {
    pub fn make_due(&mut self) {
        self.is_due = true;
        self.writer.take().into_iter().for_each(Waker::wake);
    }

    /// Lets a sender that was waiting for flow control go on.
    pub fn release(&mut self) {
        self.make_due();
        self.reader.take().into_iter().for_each(Waker::wake);
    }

    /// Appends one batch of whole frames.
    pub fn write(&mut self, session: &Session, ending: Option<&Ending<'_>>, out: &mut Vec<u8>) {
        if self.flow.blockers.is_empty() {
            self.flow.credit = session.send_bytes + CREDIT_BYTES;
        }
        match session.framing {
            Framing::Grpc => grpc::write_frame(session, &mut self.cursor, self.flow.credit, ending, out),
            Framing::Fedpro => fedpro::write_frames(session, &mut self.cursor, ending, out),
        }
        if !self.asides.is_empty() {
            out.extend(std::mem::take(&mut self.asides));
        }
        self.unreported_bytes = 0;
        self.is_due = self.cursor.sent < session.latest();
    }
}

impl Hub {
    pub(super) fn link(&mut self, attachment: Attachment) -> Option<&mut Link> {
        self.links.get_mut(attachment.session.0 as usize).filter(|link| link.serial == attachment.serial)
    }

    /// Appends the next output for a socket. It gives false once there will be no more.
    pub fn poll_output(&mut self, attachment: Attachment, context: &Context<'_>, out: &mut Vec<u8>) -> Poll<bool> {
        if let Some(link) = self.link(attachment).filter(|link| !link.is_due) {
            link.writer = Some(context.waker().clone());
            return Poll::Pending;
        }
        // Nothing leaves before its cause is in the journal.
        if !self.commit() {
            return Poll::Ready(false);
        }
        let link = self.links.get_mut(attachment.session.0 as usize).filter(|link| link.serial == attachment.serial);
        match link.zip(self.machine.session(attachment.session)) {
            Some((link, session)) => link.write(session, None, out),
            None => match self.farewells.remove(&attachment.serial) {
                Some(mut farewell) => out.append(&mut farewell),
                None => return Poll::Ready(false),
            },
        }
        Poll::Ready(true)
    }

    /// Ready when flow control lets the socket be read.
    pub fn poll_unblocked(&mut self, attachment: Attachment, context: &Context<'_>) -> Poll<()> {
        match self.link(attachment).filter(|link| !link.flow.blockers.is_empty()) {
            Some(link) => {
                link.reader = Some(context.waker().clone());
                Poll::Pending
            }
            None => Poll::Ready(()),
        }
    }
}
