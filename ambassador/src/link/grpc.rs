//! The gRPC framing: all that is ready goes in one frame.

use bytes::{Bytes, BytesMut};
use tutti_proto::Exception;
use tutti_proto::grpc::{self, Header, Message};

use super::ledger::{Kind, Ledger, is_exception};
use super::{Broken, Framing, http2};
use crate::address::Address;

/// A frame takes no more messages once it is this long, so that the RTI's limit applies to calls and not to batches.
const FRAME_BYTES: usize = 64 << 10;

pub(super) struct Grpc(http2::Stream);

impl Grpc {
    pub fn new(address: &Address, ledger: &mut Ledger) -> Self {
        let mut stream =
            http2::Stream::new(if address.is_tls { "https" } else { "http" }, &address.to_string(), grpc::SESSION_PATH);
        let opening = Some((grpc::VERSION, ledger.session));
        stream.send(|frame| Header { opening, received: ledger.acknowledge(), ..Header::default() }.write(frame));
        Self(stream)
    }
}

impl Framing for Grpc {
    fn write(&mut self, ledger: &mut Ledger, out: &mut Vec<u8>) {
        while ledger.is_open && (ledger.has_unsent() || ledger.owes_acknowledgement() || ledger.asides.has_unsent()) {
            self.0.send(|frame| write_frame(ledger, frame));
        }
        self.0.write(out);
    }

    fn read(&mut self, input: &mut BytesMut, ledger: &mut Ledger) -> Result<(), Broken> {
        let outcome = self.0.read(input);
        while let Some(frame) = self.0.receive() {
            read_frame(&frame, ledger).map_err(|malformed| malformed.details)?;
        }
        outcome
    }
}

fn write_frame(ledger: &mut Ledger, frame: &mut Vec<u8>) {
    let mut header = Header { received: ledger.acknowledge(), ..Header::default() };
    let full = frame.len() + FRAME_BYTES;
    while frame.len() < full
        && let Some((message, envelope)) = ledger.next_unsent()
    {
        if header.first == 0 {
            header.first = message.number;
        }
        match message.kind {
            Kind::Call { quiet, .. } => Message::Call { quiet }.write(envelope, frame),
            _ => header.closing = Some(String::new()),
        }
    }
    // After all the calls, so that an answer takes them into account.
    if !ledger.has_unsent() {
        ledger.asides.write_unsent(frame);
    }
    header.write(frame);
}

fn read_frame(frame: &Bytes, ledger: &mut Ledger) -> Result<(), Exception> {
    let header = Header::read(frame)?;
    if let Some((_, session)) = header.opening {
        ledger.open(session);
        ledger.asides.reopen();
    }
    for (number, message) in (header.first..).zip(grpc::messages(frame)) {
        let (message, envelope) = message?;
        if number <= ledger.received {
            continue;
        }
        ledger.received = number;
        match message {
            Message::Response { answers } => {
                ledger.answer(answers, || frame.slice_ref(envelope), is_exception(envelope))
            }
            Message::Callback => ledger.deliver(number, frame.slice_ref(envelope)),
            Message::Call { .. } => return Err(tutti_proto::wire::malformed("a call from the RTI")),
        }
    }
    header.asides.into_iter().for_each(|aside| ledger.asides.take_in(aside));
    ledger.confirm(header.received);
    ledger.credit = ledger.credit.max(header.credit);
    if let Some(reason) = header.closing {
        ledger.end(reason);
    }
    Ok(())
}
