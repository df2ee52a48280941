//! What the fuzz targets call: each reader of outside bytes, on an RTI where two federates are at work.

use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use bytes::{Bytes, BytesMut};
use tutti_proto::fedpro::{HEADER_BYTES, Header};
use tutti_proto::wire::{Field, Writer};
use tutti_proto::{FomModule, LogicalTimeInterval, write_fields};

use crate::hub::{Attachment, Hub, Slow};
use crate::machine::Framing;
use crate::net::{fedpro, grpc};
use crate::store::journal;
use crate::{Builder, Limits};

const FOM: &str = "objects.Car.attributes.fuel = { type = 'f64', dimensions = ['X'] }
interactions.Note.parameters.body = 'bytes'
dimensions.X.upper_bound = 10";

/// How many calls each federate has made when the fuzzer takes over.
pub const CALLS_MADE: u64 = 5;

fn finish(hub: &mut Hub, attachment: Attachment, mut slow: Box<Slow>) {
    slow.prepare();
    hub.finish_slow(attachment, *slow);
}

fn drain(hub: &mut Hub, attachment: Attachment) {
    while hub.poll_output(attachment, &Context::from_waker(Waker::noop()), &mut Vec::new()) == Poll::Ready(true) {}
}

fn envelope(form: u32, arguments: impl FnOnce(&mut Writer<'_>)) -> Bytes {
    let mut envelope = Vec::new();
    Writer::new(&mut envelope).message(form, arguments);
    envelope.into()
}

/// A hub with two federates that regulate and are constrained, and the second one's attachment.
fn stage(framing: Framing) -> (Hub, Attachment) {
    let mut limits = Limits::default();
    limits.federation.fom_bytes_max = 1 << 20;
    let mut hub = Hub::new(Builder::new().limits(limits), Arc::default()).expect("it has no data folder to fail on");
    let (name, module) = ("f".to_owned(), FomModule::File { name: "f.toml".into(), content: FOM.into() });
    let calls: [Bytes; CALLS_MADE as usize] = [
        envelope(1, |_| {}),
        envelope(6, |writer| write_fields!(writer; &name, &module)),
        envelope(15, |writer| write_fields!(writer; &name, &name)),
        envelope(89, |writer| LogicalTimeInterval::from(1.0).put(1, writer)),
        envelope(91, |_| {}),
    ];
    let [_, attachment] = [(); 2].map(|()| {
        let attachment = hub.open(framing, String::new()).ok().expect("there is room for two");
        for (number, call) in (1..).zip(&calls) {
            if let Some(slow) = hub.call(attachment, number, false, call.clone()) {
                finish(&mut hub, attachment, slow);
            }
        }
        attachment
    });
    (hub, attachment)
}

/// Feeds `data` as one gRPC frame, and as the first frame of another stream.
pub fn grpc_frame(data: &[u8]) {
    let ((mut hub, attachment), frame) = (stage(Framing::Grpc), Bytes::copy_from_slice(data));
    while let Some(slow) = grpc::feed(&mut hub, attachment, &frame) {
        finish(&mut hub, attachment, slow);
    }
    drain(&mut hub, attachment);
    if let Ok(another) = grpc::attach(&mut hub, &frame, String::new()) {
        drain(&mut hub, another);
    }
}

/// Feeds `data` as Federate Protocol frames. They are given the session's id, which no fuzzer would guess.
pub fn fedpro_frames(data: &[u8]) {
    let ((mut hub, attachment), mut input) = (stage(Framing::Fedpro), BytesMut::from(data));
    let key = hub.session(attachment).map_or(0, |session| session.key);
    let mut rest = &mut input[..];
    while let Some(frame) = Header::frame_size(rest).and_then(|size| rest.split_off_mut(..size.max(HEADER_BYTES))) {
        frame[8..16].copy_from_slice(&key.to_be_bytes());
    }
    while let Some(slow) = fedpro::feed(&mut hub, attachment, &mut input, 1 << 20) {
        finish(&mut hub, attachment, slow);
    }
    drain(&mut hub, attachment);
}

/// Reads `data` as a journal, and as the content of one record, whose checksum no fuzzer would get right.
pub fn journal(data: &[u8]) {
    let (mut hub, _) = stage(Framing::Grpc);
    let _ = journal::replay(data, true, &mut hub.machine);
    let _ = journal::replay_batch(data, &mut hub.machine);
}
