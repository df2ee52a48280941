//! The Federate Protocol framing, as any HLA 4 RTI expects it.

use bytes::{Bytes, BytesMut};
use tutti_proto::fedpro::{HEADER_BYTES, Header, NO_SEQUENCE, VERSION, count_of, kind, sequence_of, status, word};

use super::ledger::{Kind, Ledger, is_exception};
use super::{Broken, Framing};

/// A `CallbackResponse` that says `callbackSucceeded`.
const SUCCEEDED: [u8; 2] = [0x0a, 0];

pub(super) struct Fedpro {
    opening: Vec<u8>,
}

fn last_received(count: u64) -> u32 {
    if count == 0 { NO_SEQUENCE } else { sequence_of(count) }
}

impl Fedpro {
    pub fn new(ledger: &Ledger) -> Self {
        let mut opening = Vec::new();
        let (session, last_received) = (ledger.session, last_received(ledger.received));
        if session == 0 {
            let header = Header { sequence: 0, session, last_received, kind: kind::NEW_SESSION };
            header.write(&mut opening, &[VERSION], |_| {});
        } else {
            let header = Header { sequence: NO_SEQUENCE, session, last_received, kind: kind::RESUME_REQUEST };
            header.write(&mut opening, &[last_received, sequence_of(ledger.oldest_kept())], |_| {});
        }
        Self { opening }
    }
}

impl Framing for Fedpro {
    fn write(&mut self, ledger: &mut Ledger, out: &mut Vec<u8>) {
        out.append(&mut self.opening);
        if !ledger.is_open {
            return;
        }
        // Receipts get no answer, so only a heartbeat's lets the ledger forget them.
        if ledger.owes_acknowledgement() {
            ledger.push_heartbeat();
        }
        if !ledger.has_unsent() {
            return;
        }
        let acknowledged = if ledger.owes_acknowledgement() { ledger.acknowledge() } else { ledger.dealt_with() };
        let (session, last_received) = (ledger.session, last_received(acknowledged));
        while let Some((message, envelope)) = ledger.next_unsent() {
            let header = |kind| Header { sequence: sequence_of(message.number), session, last_received, kind };
            match message.kind {
                Kind::Call { .. } => header(kind::CALL_REQUEST).write(out, &[], |out| out.extend_from_slice(envelope)),
                Kind::Receipt { callback } => {
                    header(kind::CALLBACK_RESPONSE).write(out, &[sequence_of(callback)], |out| out.extend(SUCCEEDED));
                }
                Kind::Heartbeat => header(kind::HEARTBEAT).write(out, &[], |_| {}),
                Kind::Goodbye => header(kind::TERMINATE_SESSION).write(out, &[], |_| {}),
            }
        }
    }

    fn read(&mut self, input: &mut BytesMut, ledger: &mut Ledger) -> Result<(), Broken> {
        let mut whole = 0;
        while let Some(size) = Header::frame_size(&input[whole..]) {
            if size < HEADER_BYTES || (!ledger.is_open && whole == 0 && size > HEADER_BYTES + 8) {
                return Err(NOT_FEDPRO.into());
            } else if input.len() - whole < size {
                break;
            }
            whole += size;
        }
        let frames = input.split_to(whole).freeze();
        let (mut rest, mut answered) = (&frames[..], 0);
        while let Some(frame) = Header::frame_size(rest).and_then(|size| rest.split_off(..size)) {
            answered = answered.max(read_frame(frame, &frames, ledger).ok_or(NOT_FEDPRO)?);
        }
        // An RTI takes a session's frames in order, so an answer shows that it has all those before.
        ledger.confirm(answered);
        Ok(())
    }
}

const NOT_FEDPRO: &str = "it does not speak the Federate Protocol";

/// Gives the number of the message that the frame answers, or 0.
fn read_frame(frame: &[u8], source: &Bytes, ledger: &mut Ledger) -> Option<u64> {
    let (header, payload) = (Header::read(frame)?, &frame[HEADER_BYTES..]);
    let answered = |index| word(payload, index).map(|sequence| count_of(sequence, ledger.last_number()));
    let number = count_of(header.sequence, ledger.received + u64::from(NO_SEQUENCE / 2));
    match header.kind {
        kind::NEW_SESSION_STATUS => match word(payload, 0)? {
            status::SUCCESS => ledger.open(header.session),
            status::OUT_OF_RESOURCES => ledger.end("the RTI takes no more connections".into()),
            refusal => ledger.end(format!("the RTI refused a session, with status {refusal}")),
        },
        kind::RESUME_STATUS if word(payload, 0)? == status::SUCCESS => {
            ledger.confirm(answered(1)?);
            ledger.open(header.session);
            ledger.push_heartbeat();
        }
        kind::RESUME_STATUS => ledger.end("the link was cut, and the RTI no longer knows this federate".into()),
        kind::HEARTBEAT_RESPONSE => return answered(0),
        kind::SESSION_TERMINATED => ledger.end("the session was closed".into()),
        kind::CALL_RESPONSE | kind::CALLBACK_REQUEST if number <= ledger.received => {}
        kind::CALL_RESPONSE => {
            let (call, envelope) = (answered(0)?, &payload[4..]);
            ledger.received = number;
            ledger.answer(call, || source.slice_ref(envelope), is_exception(envelope));
            return Some(call);
        }
        kind::CALLBACK_REQUEST => {
            ledger.received = number;
            ledger.deliver(number, source.slice_ref(payload));
        }
        _ => return None,
    }
    Some(0)
}
