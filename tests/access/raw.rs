//! The Federate Protocol frame by frame, for what the SDK would never send.

use std::io::{Read, Write};
use std::net::TcpStream;

use tutti_ambassador::*;
use tutti_proto::fedpro::{HEADER_BYTES, Header, NO_SEQUENCE, kind, status, word};
use tutti_proto::wire::{Field, Writer};
use tutti_proto::{Form, decode_response, write_fields};

use crate::site::PATIENCE;

pub fn dial(address: &str) -> TcpStream {
    let socket = TcpStream::connect(address).unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    socket
}

/// Reads until the RTI closes the socket.
pub fn last_words(socket: &mut impl Read) -> String {
    let mut bytes = Vec::new();
    if let Err(error) = socket.read_to_end(&mut bytes) {
        assert_eq!(error.kind(), std::io::ErrorKind::ConnectionReset, "the socket stayed open");
    }
    String::from_utf8_lossy(&bytes).into()
}

pub struct Raw<S> {
    pub stream: S,
    session: u64,
    sequence: u32,
}

impl<S: Read + Write> Raw<S> {
    pub fn open(stream: S) -> Self {
        let mut raw = Self { stream, session: 0, sequence: 0 };
        raw.send(kind::NEW_SESSION, &1_u32.to_be_bytes());
        let (header, payload) = raw.read();
        assert_eq!((header.kind, word(&payload, 0)), (kind::NEW_SESSION_STATUS, Some(status::SUCCESS)));
        Self { session: header.session, ..raw }
    }

    pub fn frame(&mut self, kind: u32, payload: &[u8]) -> Vec<u8> {
        let mut frame = Vec::new();
        let header = Header { sequence: self.sequence, session: self.session, last_received: NO_SEQUENCE, kind };
        header.write(&mut frame, &[], |out| out.extend(payload));
        self.sequence += 1;
        frame
    }

    pub fn send(&mut self, kind: u32, payload: &[u8]) {
        let frame = self.frame(kind, payload);
        self.stream.write_all(&frame).unwrap();
    }

    pub fn read(&mut self) -> (Header, Bytes) {
        let mut header = [0; HEADER_BYTES];
        self.stream.read_exact(&mut header).unwrap();
        let mut payload = vec![0; Header::frame_size(&header).unwrap() - HEADER_BYTES];
        self.stream.read_exact(&mut payload).unwrap();
        (Header::read(&header).unwrap(), payload.into())
    }

    /// The next response, passing over callbacks.
    pub fn response<T: Field>(&mut self) -> Result<T, Exception> {
        loop {
            if let (Header { kind: kind::CALL_RESPONSE, .. }, payload) = self.read() {
                return decode_response(&payload.slice(4..), TimeKind::Float);
            }
        }
    }

    pub fn call<T: Field>(&mut self, name: &str, arguments: impl FnOnce(&mut Writer<'_>)) -> Result<T, Exception> {
        self.send(kind::CALL_REQUEST, &envelope(name, arguments));
        self.response()
    }

    pub fn connect(&mut self, password: Option<&str>) -> Result<ConfigurationResult, Exception> {
        match password.map(Credentials::password) {
            Some(password) => self.call("connect_with_credentials", |writer| write_fields!(writer; &password)),
            None => self.call("connect", |_| {}),
        }
    }

    pub fn create(&mut self, federation: &str, module: &FomModule) -> Result<(), Exception> {
        self.call("create_federation_execution", |writer| write_fields!(writer; &federation.to_owned(), module))
    }
}

pub fn envelope(name: &str, arguments: impl FnOnce(&mut Writer<'_>)) -> Vec<u8> {
    let form = (1..).filter_map(Form::of_call).find(|form| form.name == name).unwrap();
    let mut envelope = Vec::new();
    Writer::new(&mut envelope).message(form.number, arguments);
    envelope
}

/// A module of at least this size.
pub fn padded_module(size: usize) -> FomModule {
    let FomModule::File { name, content } = fom_module("notes.toml", crate::site::FOM).unwrap() else { unreachable!() };
    let mut content = content.to_vec();
    content.resize(size.max(content.len()), b' ');
    FomModule::File { name, content: content.into() }
}
