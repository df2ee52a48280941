//! The client's side of one gRPC stream over HTTP/2 (RFC 9113), with no I/O.
//!
//! A general client would bring an async runtime and several task switches to every step of a blocking federate. One
//! stream that reports its errors in its own messages needs none of that, nor header decompression.

use bytes::{Buf, Bytes, BytesMut};

use super::Broken;

const DATA: u8 = 0;
const HEADERS: u8 = 1;
const RST_STREAM: u8 = 3;
const SETTINGS: u8 = 4;
const PING: u8 = 6;
const GOAWAY: u8 = 7;
const WINDOW_UPDATE: u8 = 8;

const END_STREAM: u8 = 1;
const ACK: u8 = 1;
const END_HEADERS: u8 = 4;
const PADDED: u8 = 8;

const SETTING_ENABLE_PUSH: u16 = 2;
const SETTING_WINDOW: u16 = 4;
const SETTING_FRAME_SIZE: u16 = 5;

const STREAM: u32 = 1;
const FRAME_HEADER_BYTES: usize = 9;
const MESSAGE_HEADER_BYTES: usize = 5;
const DEFAULT_WINDOW: u32 = 65_535;
/// So wide that it never binds: TCP and the session's own acknowledgements bound what is on its way.
const OUR_WINDOW: u32 = 1 << 30;
const OUR_FRAME_SIZE: u32 = 1 << 20;

pub(super) struct Stream {
    /// Frames that need no window.
    control: Vec<u8>,
    /// Messages that have not fitted in the window yet, from `unsent_start`.
    unsent: Vec<u8>,
    unsent_start: usize,
    connection_window: i64,
    stream_window: i64,
    initial_window: i64,
    frame_size: usize,
    body: BytesMut,
    unreturned_window: u32,
    is_greeted: bool,
}

fn put_frame(out: &mut Vec<u8>, kind: u8, flags: u8, stream: u32, payload: &[u8]) {
    out.extend_from_slice(&(payload.len() as u32).to_be_bytes()[1..]);
    out.extend_from_slice(&[kind, flags]);
    out.extend_from_slice(&stream.to_be_bytes());
    out.extend_from_slice(payload);
}

/// An HPACK string, not compressed.
fn put_literal(block: &mut Vec<u8>, text: &str) {
    block.push(text.len().min(0x7f) as u8);
    if let Some(mut rest) = text.len().checked_sub(0x7f) {
        while rest >= 0x80 {
            block.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        block.push(rest as u8);
    }
    block.extend_from_slice(text.as_bytes());
}

impl Stream {
    pub fn new(scheme: &str, authority: &str, path: &str) -> Self {
        let mut control = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n".to_vec();
        let mut settings = Vec::new();
        for (id, value) in
            [(SETTING_ENABLE_PUSH, 0), (SETTING_WINDOW, OUR_WINDOW), (SETTING_FRAME_SIZE, OUR_FRAME_SIZE)]
        {
            settings.extend(id.to_be_bytes().into_iter().chain(value.to_be_bytes()));
        }
        put_frame(&mut control, SETTINGS, 0, 0, &settings);
        put_frame(&mut control, WINDOW_UPDATE, 0, 0, &(OUR_WINDOW - DEFAULT_WINDOW).to_be_bytes());
        let mut block = Vec::new();
        let request = [(":method", "POST"), (":scheme", scheme), (":authority", authority), (":path", path)];
        for (name, value) in request.into_iter().chain([("content-type", "application/grpc"), ("te", "trailers")]) {
            block.push(0);
            put_literal(&mut block, name);
            put_literal(&mut block, value);
        }
        put_frame(&mut control, HEADERS, END_HEADERS, STREAM, &block);
        Self {
            control,
            unsent: Vec::new(),
            unsent_start: 0,
            connection_window: DEFAULT_WINDOW.into(),
            stream_window: DEFAULT_WINDOW.into(),
            initial_window: DEFAULT_WINDOW.into(),
            frame_size: 16_384,
            body: BytesMut::new(),
            unreturned_window: 0,
            is_greeted: false,
        }
    }

    /// Queues the message that `content` appends.
    pub fn send(&mut self, content: impl FnOnce(&mut Vec<u8>)) {
        let start = self.unsent.len();
        self.unsent.extend_from_slice(&[0; MESSAGE_HEADER_BYTES]);
        content(&mut self.unsent);
        let length = (self.unsent.len() - start - MESSAGE_HEADER_BYTES) as u32;
        self.unsent[start + 1..][..4].copy_from_slice(&length.to_be_bytes());
    }

    /// Appends all that the server's windows allow.
    pub fn write(&mut self, out: &mut Vec<u8>) {
        out.append(&mut self.control);
        while self.unsent_start < self.unsent.len() {
            let window = self.connection_window.min(self.stream_window);
            if window <= 0 {
                return;
            }
            let rest = &self.unsent[self.unsent_start..];
            let length = rest.len().min(self.frame_size).min(window as usize);
            put_frame(out, DATA, 0, STREAM, &rest[..length]);
            self.unsent_start += length;
            self.connection_window -= length as i64;
            self.stream_window -= length as i64;
        }
        self.unsent.clear();
        self.unsent_start = 0;
    }

    /// Takes the whole frames at the start of `input`. The messages before an error can still be had.
    pub fn read(&mut self, input: &mut BytesMut) -> Result<(), Broken> {
        while let Some(mut header) = input.get(..FRAME_HEADER_BYTES) {
            let (length, kind, flags) = (header.get_uint(3) as usize, header.get_u8(), header.get_u8());
            if length > OUR_FRAME_SIZE as usize || !(self.is_greeted || kind == SETTINGS) {
                return Err("it does not speak gRPC".into());
            }
            self.is_greeted = true;
            let Some(payload) = input.get(FRAME_HEADER_BYTES..FRAME_HEADER_BYTES + length) else { break };
            self.take_frame(kind, flags, header.get_u32() & 0x7fff_ffff, payload)?;
            input.advance(FRAME_HEADER_BYTES + length);
        }
        Ok(())
    }

    fn take_frame(&mut self, kind: u8, flags: u8, stream: u32, mut payload: &[u8]) -> Result<(), Broken> {
        match kind {
            DATA => self.take_data(flags, payload)?,
            SETTINGS if flags & ACK == 0 => {
                while payload.len() >= 6 {
                    match (payload.get_u16(), payload.get_u32()) {
                        (SETTING_WINDOW, size) => {
                            self.stream_window += i64::from(size) - self.initial_window;
                            self.initial_window = size.into();
                        }
                        (SETTING_FRAME_SIZE, size) => self.frame_size = size.clamp(16_384, 0xff_ffff) as usize,
                        _ => {}
                    }
                }
                put_frame(&mut self.control, SETTINGS, ACK, 0, &[]);
            }
            PING if flags & ACK == 0 => put_frame(&mut self.control, PING, ACK, 0, payload),
            WINDOW_UPDATE if payload.len() == 4 => {
                let window = if stream == 0 { &mut self.connection_window } else { &mut self.stream_window };
                *window += i64::from(payload.get_u32() & 0x7fff_ffff);
            }
            // A GOAWAY that covers our stream and names no error lets it run on.
            GOAWAY if payload.len() >= 8 && payload.get_u32() >= STREAM && payload.get_u32() == 0 => {}
            RST_STREAM | GOAWAY => return Err("it reset the gRPC stream".into()),
            _ => {}
        }
        match kind {
            DATA | HEADERS if flags & END_STREAM != 0 => Err("it ended the gRPC stream".into()),
            _ => Ok(()),
        }
    }

    fn take_data(&mut self, flags: u8, payload: &[u8]) -> Result<(), Broken> {
        let data = match payload.split_first() {
            Some((padding, rest)) if flags & PADDED != 0 => {
                &rest[..rest.len().checked_sub(usize::from(*padding)).ok_or("it sent a malformed HTTP/2 frame")?]
            }
            _ => payload,
        };
        self.body.extend_from_slice(data);
        self.unreturned_window += payload.len() as u32;
        if self.unreturned_window >= OUR_WINDOW / 4 {
            let increment = std::mem::take(&mut self.unreturned_window).to_be_bytes();
            put_frame(&mut self.control, WINDOW_UPDATE, 0, 0, &increment);
            put_frame(&mut self.control, WINDOW_UPDATE, 0, STREAM, &increment);
        }
        Ok(())
    }

    /// The next whole message from the server.
    pub fn receive(&mut self) -> Option<Bytes> {
        let length = self.body.get(1..MESSAGE_HEADER_BYTES)?.get_u32() as usize;
        (self.body.len() - MESSAGE_HEADER_BYTES >= length).then(|| {
            self.body.advance(MESSAGE_HEADER_BYTES);
            self.body.split_to(length).freeze()
        })
    }
}
