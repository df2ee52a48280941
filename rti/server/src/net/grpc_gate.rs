//! What the gRPC port offers besides sessions, and what it takes from a caller that is not yet known.

use std::net::SocketAddr;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::{Buf, Bytes};
use http_body::Frame;
use tonic::body::Body;
use tonic::server::NamedService;
use tonic::service::Routes;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::server::Connected;
use tonic::{Request, Status};
use tonic_health::ServingStatus;

use super::{Pass, STRANGER_FRAME_BYTES, Socket, too_large_for_a_stranger};
use crate::access::Access;

const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
/// A flag and a length come before each gRPC message.
const PREFIX_BYTES: usize = 5;
const HEALTH_REQUEST_BYTES_MAX: usize = 1024;

/// Every request has this among its extensions.
#[derive(Clone)]
pub(crate) struct Caller {
    pub peer: SocketAddr,
    pub pass: Pass,
}

impl Connected for Socket {
    type ConnectInfo = Caller;

    fn connect_info(&self) -> Caller {
        Caller { peer: self.peer, pass: self.pass.clone() }
    }
}

/// Health checking, which anyone may ask as probes have no credentials, and reflection, which needs them.
pub(super) async fn standard_services<Rti: NamedService>(access: &Access) -> Routes {
    let gate = |is_public: bool| {
        let access = access.clone();
        move |request: Request<()>| {
            match access.identify(request.metadata().get("authorization").map(|value| value.as_bytes())) {
                Ok(_) => request.extensions().get::<Caller>().iter().for_each(|caller| caller.pass.admit()),
                Err(_) if is_public => {}
                Err(denied) => return Err(Status::unauthenticated(denied.to_string())),
            }
            Ok(request)
        }
    };
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter.set_service_status(Rti::NAME, ServingStatus::Serving).await;
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let valid = "the descriptors were compiled with this program";
    Routes::new(InterceptedService::new(health.max_decoding_message_size(HEALTH_REQUEST_BYTES_MAX), gate(true)))
        .add_service(InterceptedService::new(reflection().build_v1().expect(valid), gate(false)))
        .add_service(InterceptedService::new(reflection().build_v1alpha().expect(valid), gate(false)))
}

/// A request's body that refuses large messages until its caller is known, as room is made for a message as soon as
/// its length is read. Until then it gives out nothing beyond the present message, which may be the one that connects.
pub(super) struct Wary {
    body: Body,
    /// None if no credentials are needed.
    pass: Option<Pass>,
    held: Bytes,
    prefix: Vec<u8>,
    message_left: usize,
}

impl Wary {
    pub fn new(body: Body, pass: Option<Pass>) -> Self {
        Self { body, pass, held: Bytes::new(), prefix: Vec::new(), message_left: 0 }
    }

    fn next_part(&mut self) -> Result<Bytes, Status> {
        if self.message_left > 0 {
            let part = self.held.split_to(self.message_left.min(self.held.len()));
            self.message_left -= part.len();
            return Ok(part);
        }
        let part = self.held.split_to((PREFIX_BYTES - self.prefix.len()).min(self.held.len()));
        self.prefix.extend_from_slice(&part);
        if self.prefix.len() == PREFIX_BYTES {
            self.message_left = (&std::mem::take(&mut self.prefix)[1..]).get_u32() as usize;
        }
        match self.message_left {
            size if size > STRANGER_FRAME_BYTES => Err(Status::resource_exhausted(too_large_for_a_stranger(size))),
            _ => Ok(part),
        }
    }
}

impl http_body::Body for Wary {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        let this = self.get_mut();
        this.pass.take_if(|pass| pass.is_admitted());
        if this.held.is_empty() {
            match ready!(Pin::new(&mut this.body).poll_frame(context)) {
                Some(Ok(frame)) if this.pass.is_some() && frame.is_data() => {
                    this.held = frame.into_data().unwrap_or_default();
                }
                other => return Poll::Ready(other),
            }
        }
        let part = if this.pass.is_some() { this.next_part() } else { Ok(std::mem::take(&mut this.held)) };
        Poll::Ready(Some(part.map(Frame::data)))
    }
}
