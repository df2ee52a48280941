//! What those who never finish connecting can hold, and that they keep nobody out.

use std::io::Write;

use tutti_ambassador::ExceptionKind::{ConnectionFailed, NotConnected};
use tutti_ambassador::{ConfigurationResult, Credentials};
use tutti_proto::fedpro::{HEADER_BYTES, kind};
use tutti_proto::write_fields;
use tutti_testkit::Proxy;

use crate::limits::capped;
use crate::raw::{Raw, dial, envelope, last_words, padded_module};
use crate::site::*;

const NO_HURRY: &str = "--handshake-timeout 600";

#[test]
fn one_too_many_closes_the_oldest_and_no_other() {
    let site = Site::new();
    let Some(rti) = capped(&site, &format!("--handshakes-max 4 {NO_HURRY}")) else { return };
    let pair = Member::pair(&site.connector(&rti.grpc), "f");
    let mut under = [(); 4].map(|()| Raw::open(dial(&rti.fedpro)));
    under.iter_mut().for_each(|raw| assert!(raw.connect(None).is_ok()));
    let [mut oldest, others @ ..] = [(); 5].map(|()| Raw::open(dial(&rti.fedpro)));
    last_words(&mut oldest.stream);
    others.into_iter().for_each(|mut raw| assert!(raw.connect(None).is_ok()));
    exchange(&pair, 10);
}

#[test]
fn silent_sockets_keep_nobody_from_joining_or_resuming() {
    let Some(site) = Site::with_certificates("127.0.0.1") else { return };
    let Some(rti) = capped(&site, &format!("{GUARDED} {TLS} --handshakes-max 8 {NO_HURRY}")) else { return };
    let flood = || {
        let mut silent: Vec<_> = (0..40).map(|_| dial(&rti.grpc)).collect();
        silent.drain(..32).for_each(|mut socket| drop(last_words(&mut socket)));
        silent
    };
    let (_first, proxy) = (flood(), Proxy::to(&rti.grpc));
    let address = format!("grpcs://{}", proxy.address());
    let pair = Member::pair(&site.connector(&address).credentials(Credentials::password(PLANT)), "plant");
    let _second = flood();
    exchange(&pair, 10);
    proxy.cut_all();
    exchange(&pair, 10);
}

#[test]
fn each_stage_of_a_handshake_runs_out_of_time_and_a_federate_does_not() {
    let site = Site::new();
    let rti = site.serve(&format!("{GUARDED} --handshake-timeout 3"));
    let (mut connected, mut stranger) = (Raw::open(dial(&rti.fedpro)), Raw::open(dial(&rti.fedpro)));
    connected.connect(Some(PLANT)).unwrap();
    let stalled: [(_, &[u8]); _] = [
        (&rti.grpc, b""),
        (&rti.grpc, b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0"),
        (&rti.fedpro, b"\0\0\0\x1c"),
        (&rti.fedpro, b"GET / HTTP/1.1\r\n"),
    ];
    let stalled = stalled.map(|(address, start)| {
        let mut socket = dial(address);
        socket.write_all(start).unwrap();
        socket
    });
    stalled.into_iter().for_each(|mut socket| drop(last_words(&mut socket)));
    last_words(&mut stranger.stream);
    connected.create("plant", &padded_module(0)).unwrap();
}

#[test]
fn sessions_without_credentials_give_their_places_up() {
    let rti = Site::new().serve(&format!("{GUARDED} --connections-max 2 {NO_HURRY}"));
    let strangers = [(); 2].map(|()| Raw::open(dial(&rti.fedpro)));
    let pair = Member::pair(&connector(&rti.grpc, PLANT), "plant");
    strangers.into_iter().for_each(|mut raw| assert!(last_words(&mut raw.stream).contains("connections_max")));
    assert_refused(connector(&rti.grpc, PLANT).connect(), ConnectionFailed, "connections_max");
    exchange(&pair, 10);
}

#[test]
fn a_large_frame_needs_credentials_first() {
    let site = Site::new();
    let Some(rti) = capped(&site, &format!("{GUARDED} {NO_HURRY}")) else { return };
    let mut stranger = Raw::open(dial(&rti.fedpro));
    assert_refused(stranger.create("plant", &padded_module(65_000)), NotConnected, "");
    stranger.stream.write_all(&stranger_header(65_537)).unwrap();
    assert!(last_words(&mut stranger.stream).contains("65537 bytes before it had connected"));

    let mut federate = Raw::open(dial(&rti.fedpro));
    let (password, name, module) = (Credentials::password(PLANT), "plant".to_owned(), padded_module(400_000));
    let connect = envelope("connect_with_credentials", |writer| write_fields!(writer; &password));
    let create = envelope("create_federation_execution", |writer| write_fields!(writer; &name, &module));
    let both = [connect, create].map(|call| federate.frame(kind::CALL_REQUEST, &call)).concat();
    federate.stream.write_all(&both).unwrap();
    federate.response::<ConfigurationResult>().unwrap();
    federate.response::<()>().unwrap();
}

fn stranger_header(size: u32) -> Vec<u8> {
    [&size.to_be_bytes()[..], &[0; HEADER_BYTES - 4]].concat()
}
