//! Health checking and reflection, and sessions as a general gRPC client would open them.

use tungstenite::http;
use tutti_ambassador::{Bytes, Credentials};
use tutti_proto::grpc::{Header, Message, SESSION_PATH, VERSION};
use tutti_proto::wire::Writer;
use tutti_proto::write_fields;

use crate::raw::{envelope, padded_module};
use crate::site::*;

const HEALTH: &str = "/grpc.health.v1.Health/Check";
const SERVING: [u8; 7] = [0, 0, 0, 0, 2, 8, 1];

fn prefixed(content: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut message = Vec::new();
    content(&mut message);
    [&[0][..], &(message.len() as u32).to_be_bytes(), &message].concat()
}

fn text_field(number: u32, text: &str) -> Vec<u8> {
    prefixed(|message| Writer::new(message).bytes(number, text.as_bytes()))
}

/// Sends the whole body at once, and gives the `grpc-status` and all that came back.
fn call(address: &str, path: &str, token: Option<&str>, body: Vec<u8>) -> (u8, Vec<u8>) {
    let conversation = async {
        let socket = tokio::net::TcpStream::connect(address).await.unwrap();
        let (mut client, connection) = h2::client::handshake(socket).await.unwrap();
        tokio::spawn(connection);
        let mut request = http::Request::post(format!("http://rti{path}")).header("content-type", "application/grpc");
        if let Some(token) = token {
            request = request.header("authorization", format!("Bearer {token}"));
        }
        let (response, mut sending) = client.send_request(request.body(()).unwrap(), false).unwrap();
        sending.send_data(Bytes::from(body), true).unwrap();
        let (head, mut receiving) = response.await.unwrap().into_parts();
        let mut answer = Vec::new();
        while let Some(Ok(part)) = receiving.data().await {
            receiving.flow_control().release_capacity(part.len()).unwrap();
            answer.extend(part);
        }
        let headers = receiving.trailers().await.ok().flatten().unwrap_or(head.headers);
        (headers["grpc-status"].to_str().unwrap().parse().unwrap(), answer)
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime.block_on(async { tokio::time::timeout(PATIENCE, conversation).await.unwrap() })
}

fn holds(answer: &(u8, Vec<u8>), words: &str) -> bool {
    String::from_utf8_lossy(&answer.1).contains(words)
}

#[test]
fn health_needs_no_credentials() {
    let rti = Site::new().serve(GUARDED);
    for service in ["", "tutti.v1.Rti"] {
        assert_eq!(call(&rti.grpc, HEALTH, None, text_field(1, service)), (0, SERVING.into()));
    }
    assert_eq!(call(&rti.grpc, HEALTH, None, text_field(1, "other")).0, 5);
}

#[test]
fn reflection_describes_the_service_to_those_with_credentials() {
    let rti = Site::new().serve(GUARDED);
    for version in ["v1", "v1alpha"] {
        let path = format!("/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo");
        for token in [None, Some("a guess")] {
            assert_eq!(call(&rti.grpc, &path, token, text_field(7, "")), (16, vec![]));
        }
        let services = call(&rti.grpc, &path, Some(PLANT), text_field(7, ""));
        assert!(holds(&services, "tutti.v1.Rti") && holds(&services, "grpc.health.v1.Health"));
        assert!(holds(
            &call(&rti.grpc, &path, Some(PLANT), text_field(4, "tutti.v1.CallRequest")),
            "timeAdvanceRequest"
        ));
    }
}

#[test]
fn a_large_frame_may_follow_a_connect_at_once_but_only_one_that_succeeds() {
    let rti = Site::new().serve(GUARDED);
    let frame = |header: Header, envelope: Vec<u8>| {
        prefixed(|frame| {
            header.write(frame);
            Message::Call { quiet: false }.write(&envelope, frame);
        })
    };
    let session = |token| {
        let (token, name, module) = (Credentials::bearer_token(token), "plant".to_owned(), padded_module(400_000));
        let connect = envelope("connect_with_credentials", |writer| write_fields!(writer; &token));
        let create = envelope("create_federation_execution", |writer| write_fields!(writer; &name, &module));
        let first = frame(Header { opening: Some((VERSION, 0)), first: 1, ..Header::default() }, connect);
        let second = frame(Header { first: 2, closing: Some(String::new()), ..Header::default() }, create);
        call(&rti.grpc, SESSION_PATH, None, [first, second].concat())
    };
    assert!(holds(&session("a guess"), "before it had connected"));
    assert!(holds(&session(PLANT), "the session was closed"));
    connector(&rti.grpc, PLANT).connect().unwrap().destroy_federation_execution("plant").unwrap();
}
