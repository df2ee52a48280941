//! The corners of the codec, checked with an independent implementation where one applies.

use protox::prost_reflect::DynamicMessage;
use tutti_proto::wire::Writer;
use tutti_proto::*;

use crate::message;

fn reflection(value: Vec<u8>) -> Callback {
    let mut timestamp = Timestamp::new(i64::MAX, OrderType::Timestamp, OrderType::Receive);
    timestamp.microstep = Some(0);
    Callback::ReflectAttributeValues {
        object_instance: ObjectInstanceHandle::from_bytes(b"fifteen bytes!!"),
        attribute_values: [(AttributeHandle::from_number(7), value)].into(),
        user_supplied_tag: Bytes::new(),
        transportation_type: TransportationTypeHandle::RELIABLE,
        producing_federate: FederateHandle::from_bytes(&[0, 0]),
        optional_sent_regions: None,
        timestamp: Some(timestamp),
    }
}

#[test]
fn values_survive_at_each_width_of_length() {
    for length in (100..130).chain(16_350..16_390).chain([0, 2_097_152]) {
        let callback = reflection((0..length).map(|index| index as u8).collect());
        let mut frame = Vec::new();
        let mut envelope = Vec::new();
        callback.encode(&mut envelope);
        grpc::Message::Callback.write(&envelope, &mut frame);
        let independent = DynamicMessage::decode(message("RtiFrame"), &frame[..]).unwrap();
        assert_eq!(independent.unknown_fields().count(), 0);
        assert_eq!(grpc::messages(&frame).next(), Some(Ok((grpc::Message::Callback, &envelope[..]))));
        assert_eq!(Callback::decode(&envelope.into(), TimeKind::Integer), Ok(callback));
    }
}

#[test]
fn a_frame_header_is_what_the_proto_file_says() {
    let asides = vec![grpc::Aside { number: 5, content: b"no".to_vec(), is_refusal: true }];
    let header = grpc::Header {
        opening: Some((1, u64::MAX)),
        first: 2,
        received: 3,
        credit: 4,
        closing: Some("why".into()),
        asides,
    };
    let mut frame = Vec::new();
    header.write(&mut frame);
    grpc::Message::Response { answers: 9 }.write(&[0x32, 0], &mut frame);
    let independent = DynamicMessage::decode(message("RtiFrame"), &frame[..]).unwrap();
    let numbers = ["first", "received", "credit"].map(|name| independent.get_field_by_name(name).unwrap().as_u64());
    assert_eq!(numbers, [Some(2), Some(3), Some(4)]);
    let shown = format!("{independent:?}");
    assert!(shown.contains("why") && shown.contains(&u64::MAX.to_string()) && shown.contains("U64(9)"), "{shown}");
    assert_eq!(grpc::Header::read(&frame), Ok(header));
}

#[test]
fn a_message_cut_short_anywhere_is_refused() {
    let mut envelope = Vec::new();
    reflection(vec![1; 200]).encode(&mut envelope);
    let envelope = Bytes::from(envelope);
    for length in 0..envelope.len() {
        assert!(Callback::decode::<Callback>(&envelope.slice(..length), TimeKind::Float).is_err());
    }
}

#[test]
fn an_unknown_enumerator_earns_its_own_exception() {
    let mut envelope = Vec::new();
    Writer::new(&mut envelope).message(19, |writer| writer.number(1, 6));
    assert_eq!(Call::decode(&envelope.into(), TimeKind::Float).unwrap_err().kind, ExceptionKind::InvalidResignAction);
}

#[test]
fn a_list_cannot_claim_memory_without_bound() {
    let mut envelope = Vec::new();
    Writer::new(&mut envelope)
        .message(110, |writer| writer.message(1, |list| (0..=1 << 20).for_each(|_| list.bytes(1, &[]))));
    assert!(Call::decode(&envelope.into(), TimeKind::Float).unwrap_err().details.contains("list entries"));
}

#[test]
fn times_compare_and_convert_exactly() {
    let (big, next) = (LogicalTime::from(2f64.powi(53)), LogicalTime::from((1 << 53) + 1));
    assert!(big < next && big == LogicalTime::from(1 << 53));
    assert_eq!(next.to_kind(TimeKind::Float), None);
    assert_eq!(LogicalTime::from(0.5).to_kind(TimeKind::Integer), None);
    assert_eq!(LogicalTime::from(2f64.powi(63)).to_kind(TimeKind::Integer), None);
    assert_eq!(LogicalTime::from(f64::NAN).to_kind(TimeKind::Integer), None);
    assert_eq!(LogicalTime::from(-0.0), LogicalTime::from(0.0));
}

#[test]
fn an_envelope_opens_alike_at_every_width_of_number_and_length() {
    for number in [1, 15, 16, 62, 1000, 2047, 2048] {
        for length in [0, 1, 127, 128, 129, 16_383, 16_384] {
            let (mut envelope, body) = (Vec::new(), vec![0x81; length]);
            Writer::new(&mut envelope).bytes(number, &body);
            assert_eq!(tutti_proto::wire::open_envelope(&envelope), Ok((number, &body[..])));
            assert!(tutti_proto::wire::open_envelope(&envelope[..envelope.len() - 1]).is_err());
            assert!(tutti_proto::wire::open_envelope(&[&envelope[..], &[8, 1]].concat()).is_err());
        }
    }
}
