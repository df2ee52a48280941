//! One session with an RTI, over as many sockets as it takes.
//!
//! `ledger` numbers and keeps the messages, `grpc` and `fedpro` frame them, and `line` moves the frames through one
//! `socket`. None of those waits. `connection` does the waiting, on the caller's own thread, and `standby` looks after
//! the session while the caller is away.

mod alarm;
mod asides;
mod connection;
mod fedpro;
mod grpc;
mod http2;
mod ledger;
mod line;
mod socket;
mod standby;
mod tls;

use bytes::BytesMut;

pub(crate) use connection::{Connection, Waiting};
use ledger::{Incoming, Ledger};
pub(crate) use tls::{TlsClient, TlsFiles};

/// Why a socket is of no more use. The session may go on over another.
type Broken = String;

/// Turns the ledger's messages into the bytes of one socket, and back.
trait Framing: Send {
    /// Appends whatever is ready to go.
    fn write(&mut self, ledger: &mut Ledger, out: &mut Vec<u8>);

    /// Takes the whole frames at the start of `input`.
    fn read(&mut self, input: &mut BytesMut, ledger: &mut Ledger) -> Result<(), Broken>;
}
