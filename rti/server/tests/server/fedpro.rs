//! The Federate Protocol frame by frame, as other vendors' clients speak it.

use std::io::{Cursor, Read, Write};
use std::net::TcpStream;

use tutti_ambassador::*;
use tutti_proto::fedpro::{HEADER_BYTES, Header, NO_SEQUENCE, kind, status, word};
use tutti_proto::wire::{Writer, open_envelope};
use tutti_proto::write_fields;
use tutti_server::{Limits, Server};

use crate::member::{FOM, Member, PATIENCE};

const CONNECT: u32 = 1;
const LIST_EXECUTIONS: u32 = 13;

struct Raw {
    socket: TcpStream,
    session: u64,
}

impl Raw {
    fn dial(server: &Server, session: u64) -> Self {
        let socket = TcpStream::connect(server.fedpro_address().trim_start_matches("fedpro://")).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        Self { socket, session }
    }

    fn open(server: &Server) -> Self {
        let mut raw = Self::dial(server, 0);
        raw.send(0, kind::NEW_SESSION, &[1], &[]);
        let (header, payload) = raw.read().unwrap();
        assert_eq!((header.sequence, header.kind, word(&payload, 0)), (1, kind::NEW_SESSION_STATUS, Some(0)));
        Self { session: header.session, ..raw }
    }

    fn send(&mut self, sequence: u32, kind: u32, words: &[u32], rest: &[u8]) {
        let mut frame = Vec::new();
        let header = Header { sequence, session: self.session, last_received: NO_SEQUENCE, kind };
        header.write(&mut frame, words, |out| out.extend(rest));
        self.socket.write_all(&frame).unwrap();
    }

    fn call(&mut self, sequence: u32, form: u32, arguments: impl FnOnce(&mut Writer<'_>)) {
        let mut envelope = Vec::new();
        Writer::new(&mut envelope).message(form, arguments);
        self.send(sequence, kind::CALL_REQUEST, &[], &envelope);
    }

    fn read(&mut self) -> Option<(Header, Vec<u8>)> {
        let mut frame = vec![0; HEADER_BYTES];
        self.socket.read_exact(&mut frame).ok()?;
        let mut payload = vec![0; Header::frame_size(&frame)? - HEADER_BYTES];
        self.socket.read_exact(&mut payload).ok()?;
        Some((Header::read(&frame)?, payload))
    }

    /// The numbers and types of the next frames.
    fn outline<const N: usize>(&mut self) -> [(u32, u32); N] {
        [(); N].map(|()| self.read().map(|(header, _)| (header.sequence, header.kind)).unwrap())
    }

    fn resume(server: &Server, session: u64, has: u32, oldest_kept: u32) -> (Self, [u32; 2]) {
        let mut raw = Self::dial(server, session);
        raw.send(NO_SEQUENCE, kind::RESUME_REQUEST, &[has, oldest_kept], &[]);
        let (header, payload) = raw.read().unwrap();
        assert_eq!((header.sequence, header.session, header.kind), (NO_SEQUENCE, session, kind::RESUME_STATUS));
        (raw, [0, 1].map(|index| word(&payload, index).unwrap()))
    }
}

#[test]
fn a_resume_replays_responses_and_callbacks_but_no_control_frame() {
    let server = Server::local().unwrap();
    let mut first = Raw::open(&server);
    first.call(1, CONNECT, |_| {});
    first.send(2, kind::HEARTBEAT, &[], &[]);
    // A gap in a client's numbers is allowed.
    first.call(7, LIST_EXECUTIONS, |_| {});
    first.send(8, kind::HEARTBEAT, &[], &[]);
    let (response, heartbeat, callback) = (kind::CALL_RESPONSE, kind::HEARTBEAT_RESPONSE, kind::CALLBACK_REQUEST);
    assert_eq!(first.outline(), [(2, response), (3, heartbeat), (4, response), (5, callback), (6, heartbeat)]);

    // The old socket still looks alive. The number given is a call's, never a heartbeat's.
    let (mut second, answer) = Raw::resume(&server, first.session, 2, 1);
    assert_eq!(answer, [status::SUCCESS, 7]);
    second.send(9, kind::TERMINATE_SESSION, &[], &[]);
    assert_eq!(second.outline(), [(4, response), (5, callback), (7, kind::SESSION_TERMINATED)]);
    assert_eq!((first.read(), second.read()), (None, None));
    assert_eq!(Raw::resume(&server, first.session, 5, 1).1[0], status::INVALID_SESSION);
}

#[test]
fn a_resume_is_refused_if_either_side_lacks_history() {
    let server = Server::local().unwrap();
    let raw = Raw::open(&server);
    assert_eq!(Raw::resume(&server, raw.session, 50, NO_SEQUENCE).1[0], status::TOO_LITTLE_HISTORY);
    assert_eq!(Raw::resume(&server, raw.session, NO_SEQUENCE, 9000).1[0], status::TOO_LITTLE_HISTORY);
    assert_eq!(Raw::resume(&server, raw.session, NO_SEQUENCE, NO_SEQUENCE).1, [status::SUCCESS, NO_SEQUENCE]);
}

#[test]
fn session_ids_use_all_their_bits() {
    let server = Server::local().unwrap();
    let ids: Vec<u64> = (0..64).map(|_| Raw::open(&server).session).collect();
    assert_eq!(ids.iter().fold((0, u64::MAX), |(any, all), id| (any | id, all & id)), (u64::MAX, 0));
}

#[test]
fn an_unknown_version_is_told_so() {
    let server = Server::local().unwrap();
    let mut raw = Raw::dial(&server, 0);
    raw.send(0, kind::NEW_SESSION, &[2], &[]);
    assert_eq!(word(&raw.read().unwrap().1, 0), Some(status::UNSUPPORTED_VERSION));
}

#[test]
fn a_bad_frame_ends_only_its_own_connection() {
    let server = Server::local().unwrap();
    let bystander = Member::join(&server.fedpro_address(), "f", "bystander");
    type Fault = fn(&mut Raw);
    let faults: [(Fault, &str); 5] = [
        (|raw| raw.socket.write_all(&u32::MAX.to_be_bytes()).unwrap(), "frame_bytes_max"),
        (|raw| raw.socket.write_all(&[0, 0, 0, 5, 0]).unwrap(), "shorter than a header"),
        (|raw| raw.socket.write_all(&[0; 4]).unwrap(), "shorter than a header"),
        (|raw| raw.send(1, kind::CALL_RESPONSE, &[], &[]), "type 21"),
        (|raw| Raw { socket: raw.socket.try_clone().unwrap(), session: 1 }.call(1, CONNECT, |_| {}), "another session"),
    ];
    for (commit, cause) in faults {
        let mut raw = Raw::open(&server);
        commit(&mut raw);
        let told: Callback = Callback::decode(&raw.read().unwrap().1.into(), TimeKind::Float).unwrap();
        assert!(
            matches!(&told, Callback::ConnectionLost { fault_description } if fault_description.contains(cause)),
            "{told:?}"
        );
        assert_eq!(raw.read(), None);
    }
    bystander.expect_nothing();
}

#[test]
fn a_client_that_acknowledges_nothing_is_ended_at_the_limit() {
    let mut limits = Limits::default();
    (limits.queued_bytes_slow, limits.queued_bytes_max) = (5_000, 10_000);
    let server = Server::builder().limits(limits).start().unwrap();
    let mut raw = Raw::open(&server);
    raw.call(1, CONNECT, |_| {});
    (2..200).for_each(|sequence| raw.send(sequence, kind::HEARTBEAT, &[], &[]));
    let (_, last) = std::iter::from_fn(|| raw.read()).last().unwrap();
    assert!(String::from_utf8_lossy(&last).contains("queued_bytes_max"));
}

#[test]
fn a_call_that_makes_no_sense_is_answered_with_an_exception() {
    let server = Server::local().unwrap();
    let mut raw = Raw::open(&server);
    for (sequence, envelope) in (1..).zip([&[][..], &[0xff], &[0xfa, 0x7f, 0], &[0x62, 3, 0x0a, 1, 0xff]]) {
        raw.send(sequence, kind::CALL_REQUEST, &[], envelope);
        let payload = raw.read().unwrap().1;
        assert_eq!((word(&payload, 0), open_envelope(&payload[4..]).unwrap().0), (Some(sequence), 1));
    }
}

#[test]
fn an_evolved_federate_gets_the_exception_names_of_2010() {
    let server = Server::local().unwrap();
    let mut raw = Raw::open(&server);
    let evolved = RtiConfiguration { additional_settings: "API.version=IEEE 1516-2010".into(), ..Default::default() };
    raw.call(1, 3, |writer| write_fields!(writer; &evolved));
    let clashing = ["timestamp", "receive"].map(|order| {
        fom_module(
            format!("{order}.toml"),
            format!("[interactions.Note]\norder = \"{order}\"\nparameters = {{ a = \"u8\" }}"),
        )
        .unwrap()
    });
    raw.call(2, 8, |writer| write_fields!(writer; &"f".to_owned(), &clashing.to_vec()));
    raw.read().unwrap();
    let answer = String::from_utf8_lossy(&raw.read().unwrap().1).into_owned();
    assert!(answer.contains("InconsistentFDD"), "{answer}");
}

fn xml() -> Bytes {
    let FomModule::File { content, .. } = fom_module("notes.toml", FOM).unwrap() else { panic!("not a file") };
    content
}

fn zipped(content: &[u8]) -> FomModule {
    let mut archive = zip::ZipWriter::new_stream(Cursor::new(Vec::new()));
    archive.start_file("notes.xml", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(content).unwrap();
    FomModule::Compressed(archive.finish().unwrap().into_inner().into_inner().into())
}

#[test]
fn a_zipped_module_is_unpacked_within_the_limit() {
    let mut limits = Limits::default();
    limits.federation.fom_bytes_max = 100_000;
    let server = Server::builder().limits(limits).start().unwrap();
    let rti = RtiAmbassador::connect(server.fedpro_address()).unwrap();
    let bomb = rti.create_federation_execution("f", zipped(&[b' '; 100_001])).unwrap_err();
    assert!(bomb.kind == ExceptionKind::ErrorReadingFOM && bomb.details.contains("fom_bytes_max"), "{bomb}");
    let junk = rti.create_federation_execution("f", FomModule::Compressed("junk".into())).unwrap_err();
    assert_eq!(junk.kind, ExceptionKind::ErrorReadingFOM);
    rti.create_federation_execution("f", zipped(&xml())).unwrap();
    rti.join_federation_execution("t", "f").unwrap();
    rti.get_interaction_class_handle("Note").unwrap();
}

#[test]
fn a_url_is_only_ever_a_file_name_in_the_operators_folder() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("foms");
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(folder.join("notes.xml"), xml()).unwrap();
    std::fs::write(scratch.path().join("outside.xml"), xml()).unwrap();
    let outside = scratch.path().join("outside.xml").display().to_string();
    let create = |server: &Server, url: &str| {
        RtiAmbassador::connect(server.fedpro_address())
            .unwrap()
            .create_federation_execution(url, FomModule::Url(url.into()))
    };

    let server = Server::builder().fom_dir(&folder).start().unwrap();
    for url in ["notes.xml", "http://models.invalid/any/notes.xml?v=2", r"C:\models\notes.xml"] {
        create(&server, url).unwrap();
    }
    for url in ["../outside.xml", &outside, &format!("file://{outside}"), "..", ""] {
        assert_eq!(create(&server, url).unwrap_err().kind, ExceptionKind::CouldNotOpenFOM, "{url}");
    }
    assert!(create(&Server::local().unwrap(), &outside).unwrap_err().details.contains("--fom-dir"));
}
