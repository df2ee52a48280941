//! The gRPC service of `proto/tutti/v1/rti.proto`, over tonic.

use std::convert::Infallible;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::{Buf, BufMut, Bytes};
use tokio_stream::Stream;
use tonic::codec::{Codec, DecodeBuf, Decoder, EncodeBuf, Encoder};
use tonic::codegen::{BoxFuture, Service, http};
use tonic::server::{NamedService, StreamingService};
use tonic::{Code, Request, Response, Status, Streaming};
use tutti_proto::grpc::{self, Header, Message};

use super::grpc_gate::{Caller, Wary, standard_services};
use super::{BATCH_BYTES, Hold, Listener, run_slow};
use crate::hub::{Attachment, Cursor, Ending, Hub, Refusal, SharedHub, Slow};
use crate::machine::{Framing, Outgoing, Session};

/// A federate needs one. The rest are for proxies that put several on one connection.
const STREAMS_MAX: u32 = 256;
/// About what a frame takes besides its messages.
const HEADER_BYTES: usize = 64;
/// HTTP/2's own flow control is kept out of the way of credit.
const WINDOW_BYTES: u32 = 8 << 20;

pub(crate) async fn serve(mut listener: Listener, hub: SharedHub) {
    let access = hub.lock().settings.access.clone();
    let others = standard_services::<RtiService>(&access).await;
    let (accepted, incoming) = tokio::sync::mpsc::channel(1);
    tokio::spawn(async move { while accepted.send(Ok::<_, Infallible>(listener.accept().await)).await.is_ok() {} });
    let served = tonic::transport::Server::builder()
        .initial_stream_window_size(WINDOW_BYTES)
        .initial_connection_window_size(WINDOW_BYTES)
        // Room is made for a frame as soon as its length is read, whoever sends it.
        .max_frame_size(if access.is_open() { 1 << 20 } else { super::STRANGER_FRAME_BYTES as u32 })
        .max_concurrent_streams(STREAMS_MAX)
        .add_routes(others)
        .add_service(RtiService(hub))
        .serve_with_incoming(tokio_stream::wrappers::ReceiverStream::new(incoming));
    if let Err(error) = served.await {
        tracing::error!("the gRPC service stopped: {error}");
    }
}

#[derive(Clone)]
struct RtiService(SharedHub);

impl NamedService for RtiService {
    const NAME: &'static str = "tutti.v1.Rti";
}

impl Service<http::Request<tonic::body::Body>> for RtiService {
    type Response = http::Response<tonic::body::Body>;
    type Error = Infallible;
    type Future = BoxFuture<Self::Response, Infallible>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: http::Request<tonic::body::Body>) -> Self::Future {
        let service = self.clone();
        Box::pin(async move {
            if request.uri().path() != grpc::SESSION_PATH {
                return Ok(Status::unimplemented("no such method").into_http());
            }
            let limit = service.0.lock().settings.limits.frame_bytes_max;
            let needs_credentials = !service.0.lock().settings.access.is_open();
            let pass = request.extensions().get::<Caller>().filter(|_| needs_credentials).map(|it| it.pass.clone());
            let request = request.map(|body| Wary::new(body, pass));
            Ok(tonic::server::Grpc::new(Raw).max_decoding_message_size(limit).streaming(service, request).await)
        })
    }
}

impl StreamingService<Bytes> for RtiService {
    type Response = Vec<u8>;
    type ResponseStream = Output;
    type Future = BoxFuture<Response<Output>, Status>;

    fn call(&mut self, request: Request<Streaming<Bytes>>) -> Self::Future {
        let hub = SharedHub::clone(&self.0);
        let (caller, patience) = (request.extensions().get().cloned(), hub.lock().settings.limits.handshake_timeout);
        Box::pin(async move {
            let Caller { peer, pass } = caller.ok_or_else(|| Status::internal("the request came over no socket"))?;
            let mut frames = request.into_inner();
            let first = tokio::time::timeout(patience, frames.message()).await;
            let first = first.map_err(|_| Status::deadline_exceeded("no first frame came"))??.unwrap_or_default();
            let attached = attach(&mut hub.lock(), &first, peer.ip().to_string());
            Ok(Response::new(match attached {
                Ok(attachment) => {
                    hub.lock().escort(attachment, pass);
                    tokio::spawn(read(first, frames, SharedHub::clone(&hub), attachment));
                    Output::Session(Hold::new(&hub, attachment))
                }
                Err(reason) => Output::Refusal(Some(reason)),
            }))
        })
    }
}

pub(crate) fn attach(hub: &mut Hub, first: &[u8], host: String) -> Result<Attachment, String> {
    let header = Header::read(first).map_err(|malformed| malformed.details)?;
    let attached = match header.opening.ok_or("a stream's first frame must have an opening")? {
        (grpc::VERSION, 0) => hub.open(Framing::Grpc, host),
        (grpc::VERSION, key) => hub.resume(Framing::Grpc, key, |_| Some(header.received)),
        (version, _) => return Err(format!("this RTI speaks version {} of the framing, not {version}", grpc::VERSION)),
    };
    attached.map_err(|refusal| match refusal {
        Refusal::TooManyConnections(limit) => format!("the RTI has {limit} connections, its limit (connections_max)"),
        Refusal::UnknownSession => "the link was cut, and the RTI no longer knows this federate".into(),
        Refusal::TooLittleHistory => "the link was cut, and the RTI has lost messages that it had sent".into(),
    })
}

async fn read(mut frame: Bytes, mut frames: Streaming<Bytes>, hub: SharedHub, attachment: Attachment) {
    let cause = loop {
        let slow = feed(&mut hub.lock(), attachment, &frame);
        if let Some(slow) = slow {
            // The frame is fed again, and the calls that have been made are passed over as repeats.
            match run_slow(&hub, attachment, slow).await {
                Ok(()) => continue,
                Err(cause) => break cause,
            }
        }
        frame.clear();
        match frames.message().await {
            Ok(Some(next)) => frame = next,
            Err(status) if status.code() == Code::OutOfRange => {
                let limit = hub.lock().settings.limits.frame_bytes_max;
                let fault = format!("it sent a frame of more than {limit} bytes, this RTI's limit (frame_bytes_max)");
                end(&mut hub.lock(), attachment, &fault);
                return;
            }
            Err(status) if status.code() == Code::ResourceExhausted => {
                return end(&mut hub.lock(), attachment, status.message());
            }
            Ok(None) | Err(_) => break "the stream ended".into(),
        }
    };
    // A session that was closed in good order still has its farewell to send.
    let mut hub = hub.lock();
    if hub.session(attachment).is_some() {
        hub.detach(attachment, &cause);
    }
}

/// Takes the calls of a frame, up to one that is slow.
pub(crate) fn feed(hub: &mut Hub, attachment: Attachment, frame: &Bytes) -> Option<Box<Slow>> {
    let received = hub.session(attachment)?.received.unwrap_or(0);
    hub.tick();
    let slow = take_frame(hub, attachment, frame, received).unwrap_or_else(|fault| {
        end(hub, attachment, &fault);
        None
    });
    hub.settle(Some(attachment));
    slow
}

fn take_frame(
    hub: &mut Hub,
    attachment: Attachment,
    frame: &Bytes,
    received: u64,
) -> Result<Option<Box<Slow>>, String> {
    let header = Header::read(frame).map_err(|malformed| malformed.details)?;
    hub.progress(attachment, None, header.received);
    if header.first > received + 1 {
        return Err(format!("it sent message {} after {received}, so some are missing", header.first));
    }
    for (number, message) in (header.first..).zip(grpc::messages(frame)) {
        let (Message::Call { quiet }, envelope) = message.map_err(|malformed| malformed.details)? else {
            return Err("it sent a message that is not a call".into());
        };
        if number == 0 {
            return Err("it sent calls without `first`, the number of the first".into());
        } else if number > received
            && let Some(slow) = hub.call(attachment, number, quiet, frame.slice_ref(envelope))
        {
            return Ok(Some(slow));
        }
    }
    header.asides.into_iter().for_each(|aside| hub.inquire(attachment.session, aside));
    if header.closing.is_some() {
        hub.close(attachment.session, &Ending::Asked);
    }
    Ok(None)
}

fn end(hub: &mut Hub, attachment: Attachment, fault: &str) {
    if hub.session(attachment).is_some() {
        tracing::warn!(fault, "ended a gRPC session");
        hub.close(attachment.session, &Ending::Imposed(&format!("the RTI ended the session: {fault}")));
        hub.settle(None);
    }
}

/// Appends one frame, with all that is left if the session is ending.
pub(crate) fn write_frame(
    session: &Session,
    cursor: &mut Cursor,
    credit: u64,
    ending: Option<&Ending<'_>>,
    out: &mut Vec<u8>,
) {
    cursor.sent = cursor.sent.max(session.acknowledged);
    let first = cursor.sent + 1;
    out.reserve(session.outbox_bytes.min(BATCH_BYTES) + HEADER_BYTES);
    for (number, message, envelope) in session.after(cursor.sent) {
        // An opening goes alone, so that the federate has it however soon a poor link breaks again.
        if ending.is_none() && (cursor.is_opening || out.len() >= BATCH_BYTES) {
            break;
        }
        cursor.sent = number;
        match message {
            Outgoing::Callback => Message::Callback.write(envelope, out),
            Outgoing::Response { answers } => Message::Response { answers }.write(envelope, out),
            Outgoing::Control { .. } => {}
        }
    }
    Header {
        opening: std::mem::take(&mut cursor.is_opening).then_some((grpc::VERSION, session.key)),
        first,
        // Not while the response to a failed call may be still to come, as the federate needs the call to name it.
        received: session.received.filter(|_| cursor.sent == session.latest()).unwrap_or(0),
        credit,
        asides: Vec::new(),
        closing: ending.map(|ending| match ending {
            Ending::Asked => "the session was closed".into(),
            Ending::Imposed(reason) => (*reason).into(),
        }),
    }
    .write(out);
}

enum Output {
    Session(Hold),
    /// In a frame and not in a status, so that it needs no header decompression to read.
    Refusal(Option<String>),
}

impl Stream for Output {
    type Item = Result<Vec<u8>, Status>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let mut frame = Vec::new();
        let is_more = match self.get_mut() {
            Self::Session(hold) => ready!(hold.hub.lock().poll_output(hold.attachment, context, &mut frame)),
            Self::Refusal(reason) => {
                let header = Header { closing: reason.take(), ..Header::default() };
                header.write(&mut frame);
                header.closing.is_some()
            }
        };
        Poll::Ready(is_more.then_some(Ok(frame)))
    }
}

/// Passes frames through as bytes, for `tutti-proto` to read in place.
struct Raw;

impl Codec for Raw {
    type Encode = Vec<u8>;
    type Decode = Bytes;
    type Encoder = Self;
    type Decoder = Self;

    fn encoder(&mut self) -> Self {
        Self
    }

    fn decoder(&mut self) -> Self {
        Self
    }
}

impl Encoder for Raw {
    type Item = Vec<u8>;
    type Error = Status;

    fn encode(&mut self, frame: Vec<u8>, out: &mut EncodeBuf<'_>) -> Result<(), Status> {
        out.put_slice(&frame);
        Ok(())
    }
}

impl Decoder for Raw {
    type Item = Bytes;
    type Error = Status;

    fn decode(&mut self, frame: &mut DecodeBuf<'_>) -> Result<Option<Bytes>, Status> {
        Ok(Some(frame.copy_to_bytes(frame.remaining())))
    }
}
