//! Listening, and accepting sockets.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, ToSocketAddrs};
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpSocket, TcpStream};

use super::liveness::{Liveness, Watched};
use crate::Error;

/// Enough for a thousand federates that start at once.
const BACKLOG: u32 = 4096;
/// How long to wait after the system refuses to accept, as it does when out of file descriptors.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// Lets this process have as many sockets as the system allows it. The usual 1,024 is too few for a large federation.
pub fn raise_open_files_limit() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let limit = getrlimit(Resource::Nofile);
        let _ = setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit });
    }
}

pub(crate) struct Listener {
    listener: TcpListener,
    liveness: Liveness,
}

impl Listener {
    /// Must be called within the runtime. `port` is the name of the flag that gave `address`.
    pub fn bind(port: &'static str, address: &str, liveness: &Liveness) -> Result<Self, Error> {
        let bind = || {
            let local = address.to_socket_addrs()?.next().ok_or(ErrorKind::NotFound)?;
            let socket = if local.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
            // On Unix this lets a restarted RTI have its port back at once. On Windows it would let two share it.
            socket.set_reuseaddr(cfg!(unix))?;
            socket.bind(local)?;
            socket.listen(BACKLOG)
        };
        let listener = bind().map_err(|cause| match cause.kind() {
            ErrorKind::AddrInUse => Error::PortInUse { port, address: address.into() },
            _ => Error::CannotListen { port, address: address.into(), cause },
        })?;
        Ok(Self { listener, liveness: liveness.clone() })
    }

    pub fn address(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    pub async fn accept(&self) -> Socket {
        loop {
            match self.listener.accept().await {
                Ok((stream, peer)) => {
                    let _ = stream.set_nodelay(true);
                    return Socket { _watched: self.liveness.watch(&stream), stream, peer };
                }
                Err(error) if error.kind() == ErrorKind::ConnectionAborted => {}
                Err(error) => {
                    tracing::warn!("cannot accept a connection: {error}");
                    tokio::time::sleep(ACCEPT_PAUSE).await;
                }
            }
        }
    }
}

/// An accepted socket.
pub(crate) struct Socket {
    /// Before the stream, so that it is dropped while the descriptor is still open.
    _watched: Watched,
    stream: TcpStream,
    pub peer: SocketAddr,
}

impl AsyncRead for Socket {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context<'_>, into: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, into)
    }
}

impl AsyncWrite for Socket {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        parts: &[io::IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write_vectored(context, parts)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
