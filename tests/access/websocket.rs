//! The Federate Protocol over WebSocket, with a client that is not ours.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::sync::Arc;

use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use tungstenite::client::IntoClientRequest;
use tungstenite::protocol::frame::Frame;
use tungstenite::protocol::frame::coding::{Data, OpCode};
use tungstenite::{Message, WebSocket};
use tutti_ambassador::ExceptionKind::*;
use tutti_proto::fedpro::{Header, kind};

use crate::raw::{Raw, dial, last_words, padded_module};
use crate::site::*;

/// Sends each write in fragments of odd sizes, with a ping after each.
struct Messages<S> {
    socket: WebSocket<S>,
    input: VecDeque<u8>,
    pongs: usize,
}

fn upgrade<S: Read + Write>(stream: S, origin: Option<&str>) -> Result<Messages<S>, String> {
    let mut request = "ws://rti/".into_client_request().unwrap();
    request.headers_mut().extend(origin.map(|origin| (tungstenite::http::header::ORIGIN, origin.parse().unwrap())));
    let (socket, _) = tungstenite::client(request, stream).map_err(|error| error.to_string())?;
    Ok(Messages { socket, input: VecDeque::new(), pongs: 0 })
}

impl<S: Read + Write> Write for Messages<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut rest = bytes;
        for (index, size) in [3, 0, 125, 126, 65_535, 65_537, usize::MAX].into_iter().enumerate() {
            let part = rest.split_off(..size.min(rest.len())).unwrap().to_vec();
            let opcode = OpCode::Data(if index == 0 { Data::Binary } else { Data::Continue });
            self.socket.write(Message::Frame(Frame::message(part, opcode, size == usize::MAX))).unwrap();
            self.socket.write(Message::Ping("there?".into())).unwrap();
        }
        self.flush().map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.socket.flush().map_err(io::Error::other)
    }
}

impl<S: Read + Write> Read for Messages<S> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.input.is_empty() {
            match self.socket.read().unwrap() {
                Message::Binary(frames) => {
                    let mut rest = &frames[..];
                    while !rest.is_empty() {
                        rest.split_off(..Header::frame_size(rest).unwrap()).expect("a message holds whole frames");
                    }
                    self.input.extend(frames);
                }
                Message::Pong(echo) => self.pongs += usize::from(echo == "there?"),
                Message::Close(_) => return Ok(0),
                other => panic!("{other:?}"),
            }
        }
        self.input.read(into)
    }
}

fn converse(stream: impl Read + Write) {
    let mut raw = Raw::open(upgrade(stream, None).unwrap());
    assert_refused(raw.connect(None), Unauthorized, "");
    assert_refused(raw.connect(Some("a guess")), InvalidCredentials, "");
    raw.connect(Some(LINES)).unwrap();
    assert_refused(raw.create("plant", &padded_module(0)), Unauthorized, "");
    raw.create("line-1", &padded_module(300_000)).unwrap();
    // The refusal quotes the name, so these come back in messages with each form of length.
    for length in [200, 70_000] {
        assert_refused(raw.create(&"n".repeat(length), &padded_module(0)), Unauthorized, "nnn");
    }
    raw.send(kind::TERMINATE_SESSION, &[]);
    assert_eq!(raw.read().0.kind, kind::SESSION_TERMINATED);
    assert_eq!(last_words(&mut raw.stream), "");
    assert!(raw.stream.pongs > 0);
}

#[test]
fn a_session_runs_over_it_with_the_same_credentials() {
    let rti = Site::new().serve(GUARDED);
    converse(dial(&rti.fedpro));
}

#[test]
#[allow(deprecated, reason = "the provider that the product uses")]
fn and_over_its_secure_form() {
    let Some(site) = Site::with_certificates("127.0.0.1") else { return };
    let rti = site.serve(&format!("{GUARDED} {TLS}"));
    let mut roots = rustls::RootCertStore::empty();
    roots.add(CertificateDer::from_pem_file(site.path("ca.pem")).unwrap()).unwrap();
    let builder = rustls::ClientConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
    let config = builder.with_protocol_versions(&[&rustls::version::TLS12]).unwrap();
    let config = Arc::new(config.with_root_certificates(roots).with_no_client_auth());
    let tls = rustls::ClientConnection::new(config, "127.0.0.1".try_into().unwrap()).unwrap();
    converse(rustls::StreamOwned::new(tls, dial(&rti.fedpro)));
}

#[test]
fn a_page_from_elsewhere_cannot_use_an_open_rti() {
    let rti = Site::new().serve("");
    for origin in ["https://site.example", "http://localhost.site.example", "http://127.0.0.1.example:80", "null"] {
        assert!(upgrade(dial(&rti.fedpro), Some(origin)).is_err_and(|error| error.contains("403")), "{origin}");
    }
    for origin in ["http://localhost:8000", "http://127.0.0.1", "http://[::1]:8000"] {
        Raw::open(upgrade(dial(&rti.fedpro), Some(origin)).unwrap()).connect(None).unwrap();
    }
}

#[test]
fn what_is_not_a_binary_websocket_is_turned_away() {
    let rti = Site::new().serve("");
    for (request, status) in [("GET / HTTP/1.1\r\nHost: rti\r\n\r\n", "HTTP/1.1 426"), ("GET \0", "HTTP/1.1 400")] {
        let mut socket = dial(&rti.fedpro);
        socket.write_all(request.as_bytes()).unwrap();
        assert!(last_words(&mut socket).starts_with(status));
    }
    let (text, unmasked, long_ping) = ([0x81, 0x80, 0, 0, 0, 0], [0x82, 0], [0x89, 0xfe, 1, 0, 0, 0, 0, 0]);
    for frame in [&text[..], &unmasked, &long_ping] {
        let mut raw = Raw::open(upgrade(dial(&rti.fedpro), None).unwrap());
        raw.connect(None).unwrap();
        raw.stream.socket.get_mut().write_all(frame).unwrap();
        last_words(raw.stream.socket.get_mut());
    }
}
