//! One socket of a session. Nothing here waits, but for [`Watch::wait`].

use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::time::Duration;

use bytes::BytesMut;

use super::fedpro::Fedpro;
use super::grpc::Grpc;
use super::socket::Socket;
use super::tls::{self, Tls, TlsClient};
use super::{Broken, Framing, Ledger};
use crate::address::{Address, Protocol};

const READ_BYTES: usize = 64 << 10;

pub(super) struct Line {
    socket: Arc<Socket>,
    address: Address,
    tls: Option<Box<Tls>>,
    framing: Box<dyn Framing>,
    /// What the socket has not taken yet, from `output_start`.
    output: Vec<u8>,
    output_start: usize,
    input: BytesMut,
    scratch: Box<[u8]>,
}

impl Line {
    pub fn new(
        socket: Socket,
        address: &Address,
        tls: Option<&TlsClient>,
        ledger: &mut Ledger,
    ) -> Result<Self, Broken> {
        Ok(Self {
            address: address.clone(),
            tls: tls.map(TlsClient::start).transpose()?.map(Box::new),
            socket: Arc::new(socket),
            framing: match address.protocol {
                Protocol::Grpc => Box::new(Grpc::new(address, ledger)),
                Protocol::Fedpro => Box::new(Fedpro::new(ledger)),
            },
            output: Vec::new(),
            output_start: 0,
            input: BytesMut::new(),
            scratch: vec![0; READ_BYTES].into(),
        })
    }

    /// Writes as much as the socket takes, and says whether there was anything to write.
    pub fn write(&mut self, ledger: &mut Ledger) -> Result<bool, Broken> {
        match &mut self.tls {
            None => self.framing.write(ledger, &mut self.output),
            Some(tls) => {
                self.framing.write(ledger, &mut tls.unsealed);
                tls.seal(&mut self.output).map_err(|error| error.to_string())?;
            }
        }
        let had_output = self.is_backed_up();
        while self.is_backed_up() {
            match self.socket.write(&self.output[self.output_start..]) {
                Ok(written) => self.output_start += written,
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                // The RTI may have said why before it closed, so leave the verdict to reading.
                Err(error) if matches!(error.kind(), ErrorKind::BrokenPipe | ErrorKind::ConnectionReset) => {
                    self.output_start = self.output.len();
                }
                Err(error) => return Err(error.to_string()),
            }
        }
        if self.output_start >= self.output.len() / 2 {
            self.output.drain(..std::mem::take(&mut self.output_start));
        }
        Ok(had_output)
    }

    pub fn is_backed_up(&self) -> bool {
        self.output_start < self.output.len()
    }

    /// Reads once, and says whether anything came.
    pub fn read(&mut self, ledger: &mut Ledger) -> Result<bool, Broken> {
        let outcome = self.socket.read(&mut self.scratch);
        self.take_outcome(outcome, ledger)
    }

    /// As [`Self::read`], after a wait. The watch may be of an earlier line, whose input is of no more use.
    pub fn read_watched(&mut self, watch: Watch, ledger: &mut Ledger) -> Result<bool, Broken> {
        if !Arc::ptr_eq(&watch.socket, &self.socket) {
            return Ok(false);
        }
        self.scratch = watch.scratch;
        let outcome = watch.outcome.unwrap_or_else(|| self.socket.read(&mut self.scratch));
        self.take_outcome(outcome, ledger)
    }

    fn take_outcome(&mut self, outcome: io::Result<usize>, ledger: &mut Ledger) -> Result<bool, Broken> {
        match outcome {
            Ok(0) => Err(self.explain("it closed the connection")),
            Ok(count) => {
                if let Err(cause) = self.take(count, ledger.session == 0) {
                    // Trying again would not help a new session, so it does not wait for the RTI.
                    if ledger.session == 0 {
                        ledger.end(format!("cannot connect to {}: {cause}", self.address.written(self.address.is_tls)));
                    }
                    return Err(cause);
                }
                self.framing.read(&mut self.input, ledger).map(|()| true)
            }
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => Ok(false),
            Err(error) => Err(self.explain(&error.to_string())),
        }
    }

    fn explain(&self, end: &str) -> Broken {
        match self.tls.as_deref().is_some_and(Tls::is_handshaking) {
            true => format!("{end} during the handshake, so it may not speak TLS"),
            false => end.into(),
        }
    }

    /// Moves what has been read to `input`.
    fn take(&mut self, count: usize, is_first: bool) -> Result<(), Broken> {
        let bytes = &self.scratch[..count];
        match &mut self.tls {
            Some(tls) => return tls.unseal(bytes, &mut self.input),
            None if is_first && self.input.is_empty() && tls::is_alert(bytes) => {
                return Err(format!("it speaks TLS; write {}", self.address.written(true)));
            }
            None => self.input.extend_from_slice(bytes),
        }
        Ok(())
    }

    /// The line must not be read until the watch has been given to [`Self::read_watched`].
    pub fn watch(&mut self) -> Watch {
        let (socket, scratch) = (Arc::clone(&self.socket), std::mem::take(&mut self.scratch));
        Watch { socket, scratch, wants_room: self.is_backed_up(), outcome: None }
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        self.socket.shut_down();
    }
}

/// Lets a thread wait for the socket without holding the session's lock.
pub(super) struct Watch {
    socket: Arc<Socket>,
    scratch: Box<[u8]>,
    wants_room: bool,
    /// That of a read, if the wait was one.
    outcome: Option<io::Result<usize>>,
}

impl Watch {
    /// Returns when there is something to do, or at the time-out.
    #[inline]
    pub fn wait(&mut self, timeout: Option<Duration>) {
        match timeout {
            None if !self.wants_room => self.outcome = Some(self.socket.wait_and_read(&mut self.scratch)),
            _ => self.socket.wait(self.wants_room, timeout),
        }
    }
}
