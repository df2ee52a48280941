//! An accepted socket, plain or TLS.

use std::io::{self, IoSlice};
use std::net::SocketAddr;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio_rustls::server::TlsStream;

use super::liveness::{Liveness, Watched};
use super::lobby::{Direction, Pass};

/// Small, since the room for it is written to even if nothing comes.
const STRANGER_READ_BYTES: usize = 8 << 10;

/// An accepted socket whose TLS handshake, if it needs one, is done.
pub(crate) struct Socket {
    layers: Layers,
    pub peer: SocketAddr,
    /// The socket is closed before long unless this is admitted.
    pub pass: Pass,
}

enum Layers {
    Plain(Tcp),
    Tls(Box<TlsStream<Tcp>>),
}

impl Socket {
    pub(super) fn plain(tcp: Tcp) -> Self {
        Self { peer: tcp.pass.peer(), pass: tcp.pass.clone(), layers: Layers::Plain(tcp) }
    }

    pub(super) fn tls(stream: TlsStream<Tcp>) -> Self {
        let pass = stream.get_ref().0.pass.clone();
        Self { peer: pass.peer(), pass, layers: Layers::Tls(Box::new(stream)) }
    }
}

macro_rules! delegate {
    ($socket:ident.$method:ident($($argument:expr),*)) => {
        match &mut $socket.get_mut().layers {
            Layers::Plain(stream) => Pin::new(stream).$method($($argument),*),
            Layers::Tls(stream) => Pin::new(stream).$method($($argument),*),
        }
    };
}

impl AsyncRead for Socket {
    fn poll_read(self: Pin<&mut Self>, context: &mut Context<'_>, into: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        delegate!(self.poll_read(context, into))
    }
}

impl AsyncWrite for Socket {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        delegate!(self.poll_write(context, bytes))
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        parts: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        delegate!(self.poll_write_vectored(context, parts))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        delegate!(self.poll_flush(context))
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        delegate!(self.poll_shutdown(context))
    }
}

/// A TCP stream that obeys the lobby.
pub(super) struct Tcp {
    /// Before the stream, so that it is dropped while the descriptor is still open.
    _watched: Watched,
    stream: TcpStream,
    pub pass: Pass,
}

impl Tcp {
    pub fn new(stream: TcpStream, pass: Pass, liveness: &Liveness) -> Self {
        let _ = stream.set_nodelay(true);
        Self { _watched: liveness.watch(&stream), stream, pass }
    }

    #[inline]
    fn poll_stream(&mut self, context: &Context<'_>, direction: Direction) -> Poll<io::Result<Pin<&mut TcpStream>>> {
        if !self.pass.is_admitted() {
            ready!(self.pass.poll_turn(context, direction))?;
        }
        Poll::Ready(Ok(Pin::new(&mut self.stream)))
    }
}

impl Drop for Tcp {
    fn drop(&mut self) {
        self.pass.leave();
    }
}

impl AsyncRead for Tcp {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context<'_>, into: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        if self.pass.is_admitted() {
            return Pin::new(&mut self.stream).poll_read(context, into);
        }
        let room = into.remaining().min(self.pass.allowance()).min(STRANGER_READ_BYTES);
        let stream = ready!(self.poll_stream(context, Direction::Read))?;
        let mut part = ReadBuf::new(into.initialize_unfilled_to(room));
        ready!(stream.poll_read(context, &mut part))?;
        let count = part.filled().len();
        into.advance(count);
        self.pass.spend(count);
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Tcp {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        ready!(self.poll_stream(context, Direction::Write))?.poll_write(context, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        parts: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        ready!(self.poll_stream(context, Direction::Write))?.poll_write_vectored(context, parts)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
