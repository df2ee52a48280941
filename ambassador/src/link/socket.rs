//! A TCP socket that waits only when asked to.

use std::io::{self, ErrorKind};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use socket2::{SockRef, TcpKeepalive};

use crate::address::Address;

const DIAL_TIMEOUT: Duration = Duration::from_secs(5);
/// A socket whose host has been silent this long is given up for a new one.
const SILENCE_MAX: Duration = Duration::from_secs(10);

pub(super) struct Socket(TcpStream);

impl Socket {
    /// Opens one to the first of the host's addresses that takes it.
    pub fn dial(address: &Address) -> io::Result<Self> {
        let mut failure = io::Error::new(ErrorKind::NotFound, "the host has no address");
        for candidate in (address.host.as_str(), address.port).to_socket_addrs()? {
            match TcpStream::connect_timeout(&candidate, DIAL_TIMEOUT) {
                // Dialling a free local port again and again ends with TCP joining the socket to itself.
                Ok(stream) if stream.local_addr()? == candidate => failure = ErrorKind::ConnectionRefused.into(),
                Ok(stream) => {
                    stream.set_nodelay(true)?;
                    let keepalive = TcpKeepalive::new().with_time(SILENCE_MAX / 2).with_retries(5);
                    SockRef::from(&stream).set_tcp_keepalive(&keepalive.with_interval(Duration::from_secs(1)))?;
                    return Self::prepare(stream);
                }
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }

    /// Returns when there is something to read or, if asked, room to write; at the time-out; or on a signal.
    pub fn wait(&self, wants_room: bool, timeout: Option<Duration>) {
        let flags = if wants_room { PollFlags::IN | PollFlags::OUT } else { PollFlags::IN };
        // Some systems refuse a time-out of weeks, and the caller asks again anyway.
        let timeout = timeout.and_then(|timeout| Timespec::try_from(timeout.min(Duration::from_secs(3600))).ok());
        let _ = poll(&mut [PollFd::new(&self.0, flags)], timeout.as_ref());
    }

    /// Wakes a thread that is still waiting, too.
    pub fn shut_down(&self) {
        let _ = self.0.shutdown(Shutdown::Both);
    }
}

/// Here each call can say whether it waits, so waiting and reading are one system call.
#[cfg(target_os = "linux")]
impl Socket {
    fn prepare(stream: TcpStream) -> io::Result<Self> {
        // Keepalive is silent while data is unacknowledged. A needless verdict costs only a resume.
        SockRef::from(&stream).set_tcp_user_timeout(Some(SILENCE_MAX))?;
        Ok(Self(stream))
    }

    #[inline]
    pub fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        use rustix::net::SendFlags;
        Ok(rustix::net::send(&self.0, bytes, SendFlags::DONTWAIT | SendFlags::NOSIGNAL)?)
    }

    #[inline]
    pub fn read(&self, into: &mut [u8]) -> io::Result<usize> {
        Ok(rustix::net::recv(&self.0, into, rustix::net::RecvFlags::DONTWAIT)?.0)
    }

    #[inline]
    pub fn wait_and_read(&self, into: &mut [u8]) -> io::Result<usize> {
        Ok(rustix::net::recv(&self.0, into, rustix::net::RecvFlags::empty())?.0)
    }
}

#[cfg(not(target_os = "linux"))]
impl Socket {
    fn prepare(stream: TcpStream) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        Ok(Self(stream))
    }

    pub fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        io::Write::write(&mut &self.0, bytes)
    }

    pub fn read(&self, into: &mut [u8]) -> io::Result<usize> {
        io::Read::read(&mut &self.0, into)
    }

    pub fn wait_and_read(&self, into: &mut [u8]) -> io::Result<usize> {
        self.wait(false, None);
        self.read(into)
    }
}
