//! The Federate Protocol's WebSocket form (RFC 6455), as a byte stream.
//!
//! What comes in is passed on as it arrives, never gathered into messages, so the limits on frames are the only ones
//! needed. Each write leaves as one binary message, since clients cannot take a frame that is split over several.

use std::io::{self, ErrorKind};
use std::net::IpAddr;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::{Buf, BufMut, BytesMut};
use ring::digest::{SHA1_FOR_LEGACY_USE_ONLY, digest};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf};

use super::BATCH_BYTES;

const KEY_SUFFIX: &[u8] = b"258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
const REQUEST_BYTES_MAX: usize = 16 << 10;

const FINAL: u8 = 0x80;
const MASKED: u8 = 0x80;
const CONTINUATION: u8 = 0;
const BINARY: u8 = 2;
const CLOSE: u8 = 8;
const PING: u8 = 9;
const PONG: u8 = 10;
const CONTROL_BYTES_MAX: u64 = 125;
const NORMAL_CLOSURE: u16 = 1000;

pub(super) struct WebSocket<S> {
    stream: S,
    /// Read, but not yet taken apart.
    input: BytesMut,
    /// How much of a data frame's payload is still to come, and the mask for its next four bytes.
    payload: (u64, [u8; 4]),
    output: BytesMut,
    /// The answer to the latest ping, which waits until nothing else is being written.
    pong: Option<Vec<u8>>,
    is_closing: bool,
}

/// Answers the HTTP request that opens a WebSocket. `start` is what has been read of it.
///
/// A browser lets any page open one to loopback, so pages from elsewhere are refused unless credentials are needed.
pub(super) async fn accept<S: AsyncRead + AsyncWrite + Unpin>(
    mut stream: S,
    start: &[u8],
    allows_any_origin: bool,
) -> io::Result<WebSocket<S>> {
    let mut input = BytesMut::from(start);
    let verdict = loop {
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut request = httparse::Request::new(&mut headers);
        match request.parse(&input) {
            Ok(httparse::Status::Complete(length)) => {
                break judge(&request, allows_any_origin).map(|key| (key, length));
            }
            Ok(httparse::Status::Partial) if input.len() < REQUEST_BYTES_MAX => input.reserve(1024),
            _ => break Err(("400 Bad Request", "the request is malformed, or too long")),
        }
        if stream.read_buf(&mut input).await? == 0 {
            return Err(ErrorKind::UnexpectedEof.into());
        }
    };
    let response = match &verdict {
        Ok((key, _)) => format!(
            "HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n\
             Sec-WebSocket-Accept: {key}\r\n\r\n"
        ),
        Err((status, cause)) => format!(
            "HTTP/1.1 {status}\r\nSec-WebSocket-Version: 13\r\nConnection: close\r\nContent-Type: text/plain\r\n\
             Content-Length: {}\r\n\r\n{cause}\n",
            cause.len() + 1
        ),
    };
    stream.write_all(response.as_bytes()).await?;
    stream.flush().await?;
    input.advance(verdict.map_err(|(_, cause)| fault(cause))?.1);
    Ok(WebSocket { stream, input, payload: (0, [0; 4]), output: BytesMut::new(), pong: None, is_closing: false })
}

/// The value of `Sec-WebSocket-Accept`, or a status and its cause.
fn judge(request: &httparse::Request<'_, '_>, allows_any_origin: bool) -> Result<String, (&'static str, &'static str)> {
    let header = |name| request.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name)).map(|it| it.value);
    let is_upgrade = header("Upgrade").is_some_and(|protocol| protocol.eq_ignore_ascii_case(b"websocket"));
    let key = header("Sec-WebSocket-Key").filter(|_| is_upgrade && header("Sec-WebSocket-Version") == Some(b"13"));
    let key = key.ok_or(("426 Upgrade Required", "this is an RTI's Federate Protocol port; it takes a WebSocket"))?;
    if !allows_any_origin && header("Origin").is_some_and(|origin| !is_local(&String::from_utf8_lossy(origin))) {
        return Err(("403 Forbidden", "a page from another host may connect only to an RTI that needs credentials"));
    }
    Ok(BASE64_STANDARD.encode(digest(&SHA1_FOR_LEGACY_USE_ONLY, &[key, KEY_SUFFIX].concat())))
}

fn is_local(origin: &str) -> bool {
    let authority = origin.split_once("://").map_or("", |(_, authority)| authority);
    let host = authority.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(authority, |it| it.0);
    host == "localhost" || host.trim_matches(['[', ']']).parse().is_ok_and(|address: IpAddr| address.is_loopback())
}

fn fault(cause: &'static str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, cause)
}

struct Header {
    opcode: u8,
    length: u64,
    mask: [u8; 4],
    /// Where the payload starts.
    start: usize,
}

/// The header of the frame that starts `bytes`, once it is whole.
fn read_header(mut bytes: &[u8]) -> Option<io::Result<Header>> {
    let (available, first, second) = (bytes.len(), bytes.try_get_u8().ok()?, bytes.try_get_u8().ok()?);
    let length = match second.checked_sub(MASKED) {
        None => return Some(Err(fault("it sent a WebSocket frame with no mask"))),
        Some(126) => bytes.try_get_u16().ok()?.into(),
        Some(127) => bytes.try_get_u64().ok()?,
        Some(length) => length.into(),
    };
    let mask = bytes.try_get_u32().ok()?.to_be_bytes();
    Some(Ok(Header { opcode: first & !FINAL, length, mask, start: available - bytes.len() }))
}

fn unmask(bytes: &mut [u8], mask: &mut [u8; 4]) {
    let (words, rest) = bytes.as_chunks_mut();
    words.iter_mut().for_each(|word| *word = (u32::from_ne_bytes(*word) ^ u32::from_ne_bytes(*mask)).to_ne_bytes());
    rest.iter_mut().zip(*mask).for_each(|(byte, key)| *byte ^= key);
    mask.rotate_left(rest.len());
}

impl<S: AsyncRead + AsyncWrite + Unpin> WebSocket<S> {
    fn queue(&mut self, opcode: u8, payload: &[u8]) {
        self.output.put_u8(FINAL | opcode);
        let (marker, width) = match payload.len() {
            length @ ..126 => (length as u8, 0),
            126..=0xffff => (126, 2),
            _ => (127, 8),
        };
        self.output.put_u8(marker);
        self.output.put_slice(&(payload.len() as u64).to_be_bytes()[8 - width..]);
        self.output.put_slice(payload);
    }

    fn poll_drain(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        loop {
            if self.output.is_empty() {
                let Some(pong) = self.pong.take() else { return Pin::new(&mut self.stream).poll_flush(context) };
                self.queue(PONG, &pong);
            }
            let written = match ready!(Pin::new(&mut self.stream).poll_write(context, &self.output))? {
                0 => return Poll::Ready(Err(ErrorKind::WriteZero.into())),
                written => written,
            };
            self.output.advance(written);
        }
    }

    /// Takes a frame's header, or a whole control frame, and says whether there was one.
    fn take_frame(&mut self) -> io::Result<bool> {
        let Some(Header { opcode, length, mut mask, start }) = read_header(&self.input).transpose()? else {
            return Ok(false);
        };
        match opcode {
            BINARY | CONTINUATION => self.payload = (length, mask),
            CLOSE | PING | PONG if length <= CONTROL_BYTES_MAX => {
                let Some(content) = self.input.get_mut(start..start + length as usize) else { return Ok(false) };
                unmask(content, &mut mask);
                match opcode {
                    PING => self.pong = Some(content.to_vec()),
                    CLOSE => self.close(),
                    _ => {}
                }
                self.input.advance(length as usize);
            }
            _ => return Err(fault("it sent a WebSocket frame that is not binary")),
        }
        self.input.advance(start);
        Ok(true)
    }

    fn close(&mut self) {
        if !std::mem::replace(&mut self.is_closing, true) {
            self.pong = None;
            self.queue(CLOSE, &NORMAL_CLOSURE.to_be_bytes());
        }
    }
}

impl<S: AsyncRead + AsyncWrite + Unpin> AsyncRead for WebSocket<S> {
    fn poll_read(self: Pin<&mut Self>, context: &mut Context<'_>, into: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        let (this, before) = (self.get_mut(), into.remaining());
        loop {
            let (left, mask) = &mut this.payload;
            let count = this.input.len().min(into.remaining()).min(usize::try_from(*left).unwrap_or(usize::MAX));
            if count > 0 {
                unmask(&mut this.input[..count], mask);
                into.put_slice(&this.input[..count]);
                this.input.advance(count);
                *left -= count as u64;
                continue;
            } else if *left == 0 && !this.is_closing && this.take_frame()? {
                continue;
            }
            // Reading and writing share a task, so whichever is woken carries on with what is left.
            if this.pong.is_some() || !this.output.is_empty() {
                let _ = this.poll_drain(context);
            }
            if into.remaining() < before || before == 0 || this.is_closing {
                return Poll::Ready(Ok(()));
            }
            this.input.reserve(BATCH_BYTES / 4);
            if ready!(std::pin::pin!(this.stream.read_buf(&mut this.input)).poll(context))? == 0 {
                return Poll::Ready(Ok(()));
            }
        }
    }
}

impl<S: AsyncRead + AsyncWrite + Unpin> AsyncWrite for WebSocket<S> {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        ready!(self.poll_drain(context))?;
        if self.is_closing {
            return Poll::Ready(Err(ErrorKind::BrokenPipe.into()));
        }
        self.queue(BINARY, bytes);
        Poll::Ready(Ok(bytes.len()))
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        let was_large = self.output.len() > 2 * BATCH_BYTES;
        ready!(self.poll_drain(context))?;
        if was_large {
            self.output = BytesMut::new();
        }
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.close();
        ready!(self.poll_drain(context))?;
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
