//! The `.proto` files and the tables say what `wire.json` says.

use protox::prost_reflect::{Kind, MessageDescriptor};
use serde_json::{Value, json};
use tutti_proto::*;

use crate::{message, pool};

fn wire() -> Option<Value> {
    Some(serde_json::from_slice(&std::fs::read(tutti_testkit::shared("fedpro/wire.json")?).unwrap()).unwrap())
}

fn entries<'a>(wire: &'a Value, key: &str) -> &'a [Value] {
    wire[key].as_array().unwrap()
}

/// The standard fields of a message, as `wire.json` lists them.
fn rows(message: &MessageDescriptor) -> Value {
    let standard = message.fields().filter(|field| field.number() < FIRST_EXTENSION);
    let row = |field: protox::prost_reflect::FieldDescriptor| {
        let kind = match field.kind() {
            Kind::Message(message) => message.name().to_owned(),
            Kind::Enum(enumeration) => enumeration.name().to_owned(),
            scalar => format!("{scalar:?}"),
        };
        json!([field.number(), field.name(), kind, field.is_list()])
    };
    standard.map(row).collect()
}

fn member(envelope: &str, number: &Value) -> (String, Value) {
    let field = message(envelope).get_field(number.as_u64().unwrap() as u32).unwrap();
    (field.name().to_owned(), rows(field.kind().as_message().unwrap()))
}

fn standard_forms(table: &[Service]) -> usize {
    table.iter().flat_map(|service| service.forms).filter(|form| form.number < FIRST_EXTENSION).count()
}

#[test]
fn every_call_has_the_standard_numbers_names_and_types() {
    let Some(wire) = wire() else { return };
    assert_eq!(standard_forms(SERVICES), entries(&wire, "calls").len());
    for call in entries(&wire, "calls") {
        let name = call["name"].as_str().unwrap();
        // One call has `theObjectClass` where all the others have `objectClass`. Names do not travel.
        let args: Value = call["args"].to_string().replace("theObjectClass", "objectClass").parse().unwrap();
        assert_eq!(member("CallRequest", &call["request"]), (format!("{name}Request"), args));
        assert_eq!(member("CallResponse", &call["response"]), (format!("{name}Response"), call["results"].clone()));
    }
    assert_eq!(member("CallResponse", &wire["exception_response"]).0, "exceptionData");
}

#[test]
fn every_callback_has_the_standard_numbers_names_and_types() {
    let Some(wire) = wire() else { return };
    assert_eq!(standard_forms(CALLBACKS), entries(&wire, "callbacks").len());
    for callback in entries(&wire, "callbacks") {
        let expected = (callback["name"].as_str().unwrap().to_owned(), callback["args"].clone());
        assert_eq!(member("CallbackRequest", &callback["request"]), expected);
    }
}

#[test]
fn every_message_and_enumeration_is_the_standard_one() {
    let Some(wire) = wire() else { return };
    for expected in entries(&wire, "messages") {
        let found = message(expected["name"].as_str().unwrap());
        assert_eq!(rows(&found), expected["fields"]);
        assert_eq!(found.oneofs().len() == 1, expected["oneof"] == true);
    }
    for expected in entries(&wire, "enums") {
        let found = pool().get_enum_by_name(&format!("tutti.v1.{}", expected["name"].as_str().unwrap())).unwrap();
        let values: Value = found.values().map(|value| (value.name().to_owned(), value.number())).collect();
        assert_eq!(values, expected["values"]);
    }
}

#[test]
fn the_rust_enumerations_are_in_the_order_of_the_wire() {
    fn check<T: wire::Field + std::fmt::Debug>(all: &[T]) {
        let declared = pool().get_enum_by_name(&format!("tutti.v1.{}", T::PROTO)).unwrap();
        assert_eq!(all.len(), declared.values().len());
        for (ours, theirs) in all.iter().zip(declared.values()) {
            assert!(theirs.name().replace('_', "").starts_with(&format!("{ours:?}").to_uppercase()), "{ours:?}");
        }
    }
    check(AdditionalSettingsResultCode::ALL);
    check(OrderType::ALL);
    check(ResignAction::ALL);
    check(RestoreFailureReason::ALL);
    check(RestoreStatus::ALL);
    check(SaveFailureReason::ALL);
    check(SaveStatus::ALL);
    check(ServiceGroup::ALL);
    check(SynchronizationPointFailureReason::ALL);
}

#[test]
fn guards_and_exceptions_are_those_that_the_standard_lists() {
    let Some(wire) = wire() else { return };
    for call in entries(&wire, "calls") {
        let service = Call::service_numbered(call["request"].as_u64().unwrap() as u32).unwrap();
        let exceptions: Vec<_> = entries(call, "exceptions").iter().map(|name| name.as_str().unwrap()).collect();
        assert!(exceptions.iter().all(|name| ExceptionKind::from_name(name).is_some()));
        let guards = ["NotConnected", "FederateNotExecutionMember", "SaveInProgress", "RestoreInProgress"];
        let expected = match guards.map(|name| exceptions.contains(&name)) {
            [false, ..] => Guard::Any,
            [true, false, ..] => Guard::Connected,
            [true, true, false, false] => Guard::Member,
            [true, true, false, true] => Guard::NotRestoring,
            [true, true, true, false] => Guard::NotSaving,
            [true, true, true, true] => Guard::Active,
        };
        assert_eq!((service.guard, service.clause), (expected, call["clause"].as_str().unwrap()), "{}", service.name);
    }
}
