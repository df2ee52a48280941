//! One socket of a session. Nothing here waits, but for dialling and [`Watch::wait`].

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::sync::Arc;
use std::time::Duration;

use bytes::BytesMut;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use socket2::{SockRef, TcpKeepalive};

use super::fedpro::Fedpro;
use super::grpc::Grpc;
use super::tls::{self, Tls, TlsClient};
use super::{Broken, Framing, Ledger};
use crate::address::{Address, Protocol};

const DIAL_TIMEOUT: Duration = Duration::from_secs(5);
/// A socket whose host has been silent this long is given up for a new one.
const SILENCE_MAX: Duration = Duration::from_secs(10);
const READ_BYTES: usize = 64 << 10;

/// Opens a socket to the first of the host's addresses that takes it.
pub(super) fn dial(address: &Address) -> io::Result<TcpStream> {
    let mut failure = io::Error::new(ErrorKind::NotFound, "the host has no address");
    for candidate in (address.host.as_str(), address.port).to_socket_addrs()? {
        match TcpStream::connect_timeout(&candidate, DIAL_TIMEOUT) {
            // Dialling a free local port again and again ends with TCP joining the socket to itself.
            Ok(socket) if socket.local_addr()? == candidate => failure = ErrorKind::ConnectionRefused.into(),
            Ok(socket) => {
                socket.set_nodelay(true)?;
                socket.set_nonblocking(true)?;
                let keepalive = TcpKeepalive::new().with_time(SILENCE_MAX / 2).with_retries(5);
                SockRef::from(&socket).set_tcp_keepalive(&keepalive.with_interval(Duration::from_secs(1)))?;
                // Keepalive is silent while data is unacknowledged. A needless verdict costs only a resume.
                #[cfg(target_os = "linux")]
                SockRef::from(&socket).set_tcp_user_timeout(Some(SILENCE_MAX))?;
                return Ok(socket);
            }
            Err(error) => failure = error,
        }
    }
    Err(failure)
}

pub(super) struct Line {
    socket: Arc<TcpStream>,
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
        socket: TcpStream,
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
            match (&*self.socket).write(&self.output[self.output_start..]) {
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
        match (&*self.socket).read(&mut self.scratch) {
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

    pub fn watch(&self) -> Watch {
        let flags = if self.is_backed_up() { PollFlags::IN | PollFlags::OUT } else { PollFlags::IN };
        Watch { socket: Arc::clone(&self.socket), flags }
    }
}

impl Drop for Line {
    /// Wakes a thread that is still watching.
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Both);
    }
}

/// Lets a thread wait for the socket without holding the session's lock.
pub(super) struct Watch {
    socket: Arc<TcpStream>,
    flags: PollFlags,
}

impl Watch {
    /// Returns when there is something to do, at the time-out, or on a signal.
    pub fn wait(&self, timeout: Option<Duration>) {
        // Some systems refuse a time-out of weeks, and the caller asks again anyway.
        let timeout = timeout.and_then(|timeout| Timespec::try_from(timeout.min(Duration::from_secs(3600))).ok());
        let _ = poll(&mut [PollFd::new(&*self.socket, self.flags)], timeout.as_ref());
    }
}
