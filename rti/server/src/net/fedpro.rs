//! The IEEE 1516.1-2025 Federate Protocol, over any byte stream.

use std::future::poll_fn;
use std::pin::pin;
use std::time::Duration;

use bytes::{Buf, BytesMut};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tutti_proto::Callback;
use tutti_proto::fedpro::{HEADER_BYTES, Header, NO_SEQUENCE, VERSION, count_of, kind, sequence_of, status, word};

use super::{BATCH_BYTES, Hold, Listener, Pass, Socket, run_slow, websocket};
use crate::hub::{Attachment, Cursor, Ending, Hub, Refusal, SharedHub, Slow};
use crate::machine::{Framing, Input, Outgoing, Session};

/// How long a socket stays open after its last output, so that closing it cannot discard that output.
const LINGER: Duration = Duration::from_secs(2);
const READ_BYTES: usize = 64 << 10;

pub(crate) async fn serve(mut listener: Listener, hub: SharedHub) {
    loop {
        tokio::spawn(greet(listener.accept().await, SharedHub::clone(&hub)));
    }
}

/// Tells the WebSocket form from the bare one, whose first frame starts with its size.
async fn greet(mut socket: Socket, hub: SharedHub) {
    let (pass, mut start) = (socket.pass.clone(), [0; 4]);
    let needs_credentials = !hub.lock().settings.access.is_open();
    match socket.read_exact(&mut start).await {
        Ok(_) if start == *b"GET " => match websocket::accept(socket, &start, needs_credentials).await {
            Ok(mut socket) => {
                if socket.read_exact(&mut start).await.is_ok() {
                    converse(pass, start, socket, hub).await;
                }
            }
            Err(cause) => tracing::info!(host = %pass.peer().ip(), %cause, "refused a WebSocket"),
        },
        Ok(_) => converse(pass, start, socket, hub).await,
        Err(cause) => tracing::debug!(host = %pass.peer().ip(), %cause, "closed a connection that said nothing"),
    }
}

/// Serves one connection. Each write is of whole frames.
async fn converse(pass: Pass, start: [u8; 4], mut socket: impl AsyncRead + AsyncWrite + Unpin, hub: SharedHub) {
    let host = pass.peer().ip().to_string();
    let hold = match shake_hands(&host, start, &mut socket, &hub).await {
        Ok(hold) => hold,
        Err(cause) => return tracing::info!(host, cause, "refused a Federate Protocol connection"),
    };
    hub.lock().escort(hold.attachment, pass);
    let (reader, mut writer) = tokio::io::split(socket);
    let writing = async {
        let mut output = Vec::new();
        while poll_fn(|context| hub.lock().poll_output(hold.attachment, context, &mut output)).await {
            writer.write_all(&output).await.ok()?;
            writer.flush().await.ok()?;
            output.clear();
            output.shrink_to(2 * BATCH_BYTES);
        }
        hub.lock().detach(hold.attachment, "the RTI is stopping");
        writer.shutdown().await.ok()?;
        tokio::time::sleep(LINGER).await;
        Some(())
    };
    tokio::select! {
        biased;
        Err(cause) = read(reader, &hub, hold.attachment) => hub.lock().detach(hold.attachment, &cause),
        _ = writing => {}
    }
}

async fn shake_hands(
    host: &str,
    start: [u8; 4],
    socket: &mut (impl AsyncRead + AsyncWrite + Unpin),
    hub: &SharedHub,
) -> Result<Hold, String> {
    let mut frame = [0; HEADER_BYTES + 8];
    frame[..4].copy_from_slice(&start);
    let size = Header::frame_size(&frame).filter(|size| (HEADER_BYTES..=frame.len()).contains(size));
    let frame = &mut frame[..size.ok_or("its first frame is not the Federate Protocol's")?];
    socket.read_exact(&mut frame[4..]).await.map_err(|error| error.to_string())?;
    let (header, payload) = (Header::read(frame).ok_or("its first frame is cut short")?, &frame[HEADER_BYTES..]);
    let (words, cause): (&[u32], _) = match (header.kind, word(payload, 0), word(payload, 1)) {
        (kind::NEW_SESSION, Some(VERSION), None) => match hub.lock().open(Framing::Fedpro, host.to_owned()) {
            Ok(attachment) => return Ok(Hold::new(hub, attachment)),
            Err(_) => (&[status::OUT_OF_RESOURCES], "there are too many connections"),
        },
        (kind::NEW_SESSION, Some(_), None) => (&[status::UNSUPPORTED_VERSION], "its protocol version is not 1"),
        (kind::RESUME_REQUEST, Some(has), Some(oldest_kept)) => {
            match hub.lock().resume(Framing::Fedpro, header.session, |session| resume_point(session, has, oldest_kept))
            {
                Ok(attachment) => return Ok(Hold::new(hub, attachment)),
                Err(Refusal::TooLittleHistory) => (&[status::TOO_LITTLE_HISTORY, NO_SEQUENCE], "messages are missing"),
                Err(_) => (&[status::INVALID_SESSION, NO_SEQUENCE], "the session that it would resume is unknown"),
            }
        }
        _ => return Err("its first frame neither opens nor resumes a session".into()),
    };
    let sequence = if header.kind == kind::NEW_SESSION { 1 } else { NO_SEQUENCE };
    let mut refusal = Vec::new();
    Header { sequence, last_received: NO_SEQUENCE, kind: header.kind + 1, ..header }.write(&mut refusal, words, |_| {});
    let _ = socket.write_all(&refusal).await;
    let _ = socket.shutdown().await;
    Err(cause.into())
}

/// The last message that a resuming client has, if both sides still hold all that the other lacks.
fn resume_point(session: &Session, has: u32, oldest_kept: u32) -> Option<u64> {
    // A client's heartbeats take numbers and are not kept, so a small gap need not be a loss. Clients keep 2,000 frames,
    // and at a heartbeat a minute it takes a day of silence to skip this many.
    const GAP_MAX: u32 = 1500;
    let ours = session.received.unwrap_or(0) as u32;
    let gap = oldest_kept.wrapping_sub(ours) % NO_SEQUENCE;
    let has_lost_calls = oldest_kept < NO_SEQUENCE && (GAP_MAX..NO_SEQUENCE / 2).contains(&gap);
    let number = count_of(has, session.latest());
    let is_ahead = has < NO_SEQUENCE && sequence_of(number) != has;
    (!has_lost_calls && !is_ahead).then_some(number)
}

/// Ends only with the reason why the socket is of no more use.
async fn read(mut socket: impl AsyncRead + Unpin, hub: &SharedHub, attachment: Attachment) -> Result<(), String> {
    let frame_bytes_max = hub.lock().settings.limits.frame_bytes_max;
    let mut input = BytesMut::new();
    loop {
        let read = poll_fn(|context| {
            // By the time more comes, the last values have mostly been delivered, and their room is still in the cache.
            if !input.try_reclaim(READ_BYTES) && input.capacity() - input.len() < READ_BYTES / 16 {
                input.reserve(READ_BYTES);
            }
            pin!(socket.read_buf(&mut input)).poll(context)
        });
        if read.await.map_err(|error| error.to_string())? == 0 {
            return Err("the federate closed it".into());
        }
        loop {
            let fed = feed(&mut hub.lock(), attachment, &mut input, frame_bytes_max);
            match fed {
                Some(slow) => run_slow(hub, attachment, slow).await?,
                None => break,
            }
        }
        poll_fn(|context| hub.lock().poll_unblocked(attachment, context)).await;
    }
}

/// Takes the whole frames at the start of `input`, up to a call that is slow.
pub(crate) fn feed(hub: &mut Hub, attachment: Attachment, input: &mut BytesMut, limit: usize) -> Option<Box<Slow>> {
    hub.tick();
    let mut progress = Progress::default();
    let outcome = loop {
        let Some(key) = hub.session(attachment).map(|session| session.key) else {
            input.clear();
            break Ok(None);
        };
        match Header::frame_size(input) {
            Some(size) if size > limit => {
                break Err(format!(
                    "it sent a frame of {size} bytes, and this RTI's limit (frame_bytes_max) is {limit}"
                ));
            }
            Some(size) if let Err(fault) = hub.check_stranger_frame(attachment.session, size) => break Err(fault),
            Some(size) if size <= input.len() => match take_frame(hub, attachment, key, input, size, &mut progress) {
                Ok(None) => {}
                other => break other,
            },
            _ => break Ok(None),
        }
    };
    if let Some(latest) = hub.session(attachment).map(Session::latest) {
        let acknowledged = progress.acknowledged.map_or(0, |sequence| count_of(sequence, latest));
        hub.progress(attachment, progress.receipt, acknowledged);
    }
    let slow = outcome.unwrap_or_else(|fault| {
        tracing::warn!(fault, "ended a Federate Protocol session");
        hub.close(attachment.session, &Ending::Imposed(&fault));
        None
    });
    hub.settle(Some(attachment));
    slow
}

/// What a batch of frames has said, to be journalled once.
#[derive(Default)]
struct Progress {
    /// The number of a callback response that no call has followed.
    receipt: Option<u64>,
    acknowledged: Option<u32>,
}

fn take_frame(
    hub: &mut Hub,
    attachment: Attachment,
    key: u64,
    input: &mut BytesMut,
    size: usize,
    progress: &mut Progress,
) -> Result<Option<Box<Slow>>, String> {
    let header = Header::read(&input[..size]).ok_or("it sent a frame that is shorter than a header")?;
    if header.session != key {
        return Err("it sent a frame with another session's id".into());
    } else if header.last_received < NO_SEQUENCE {
        progress.acknowledged = Some(header.last_received);
    }
    match header.kind {
        kind::CALL_REQUEST => {
            progress.receipt = None;
            input.advance(HEADER_BYTES);
            return Ok(hub.call(
                attachment,
                header.sequence.into(),
                false,
                input.split_to(size - HEADER_BYTES).freeze(),
            ));
        }
        kind::CALLBACK_RESPONSE => {
            progress.receipt = Some(header.sequence.into());
            // Field 2 of a `CallbackResponse` is `callbackFailed`.
            if input[..size].get(HEADER_BYTES + 4) == Some(&0x12) {
                let (federation, federate) = hub.machine.rti.names(attachment.session).unzip();
                tracing::warn!(federation, federate, "could not handle a callback");
            }
        }
        kind::HEARTBEAT => hub.apply(Input::Heartbeat { session: attachment.session, sequence: header.sequence }),
        kind::TERMINATE_SESSION => hub.close(attachment.session, &Ending::Asked),
        other => return Err(format!("it sent a frame of type {other}, which a client may not send here")),
    }
    input.advance(size);
    Ok(None)
}

/// Appends a batch of frames, or all that is left if the session is ending.
pub(crate) fn write_frames(session: &Session, cursor: &mut Cursor, ending: Option<&Ending<'_>>, out: &mut Vec<u8>) {
    let last_received = session.received.map_or(NO_SEQUENCE, |sequence| sequence as u32);
    let header = |number, kind| Header { sequence: sequence_of(number), session: session.key, last_received, kind };
    if std::mem::take(&mut cursor.is_opening) {
        let resumed = Header { sequence: NO_SEQUENCE, ..header(0, kind::RESUME_STATUS) };
        resumed.write(out, &[status::SUCCESS, last_received], |_| {});
    }
    cursor.sent = cursor.sent.max(session.acknowledged);
    for (number, message, envelope) in session.after(cursor.sent) {
        if ending.is_none() && out.len() >= BATCH_BYTES {
            break;
        }
        cursor.sent = number;
        let envelope = |out: &mut Vec<u8>| out.extend_from_slice(envelope);
        match message {
            Outgoing::Control { .. } if number <= cursor.stale => {}
            Outgoing::Control { kind, word } => header(number, kind).write(out, &[word], |_| {}),
            Outgoing::Callback => header(number, kind::CALLBACK_REQUEST).write(out, &[], envelope),
            Outgoing::Response { answers } => {
                header(number, kind::CALL_RESPONSE).write(out, &[answers as u32], envelope);
            }
        }
    }
    match ending {
        Some(Ending::Asked) => header(cursor.sent + 1, kind::SESSION_TERMINATED).write(out, &[], |_| {}),
        // A termination that was not asked for would hang Java clients.
        Some(Ending::Imposed(reason)) => header(cursor.sent + 1, kind::CALLBACK_REQUEST).write(out, &[], |out| {
            Callback::ConnectionLost { fault_description: (*reason).to_owned() }.encode(out);
        }),
        None => {}
    }
}
