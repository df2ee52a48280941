//! The `Federate` level, against an RTI in this process.

mod barrier;
mod joining;
mod objects;
mod rpr;
mod time;
mod values;

use std::time::Duration;

use tutti_ambassador::{Event, EventKind, Exception, ExceptionKind, Federate, FederateBuilder, Time, fom};
use tutti_server::Server;

const FOM: &str = r#"
[objects.Vehicle.attributes]
Speed = "f64"
Driver = "string"

[objects.Vehicle.Truck.attributes]
Load = "i32"

[interactions.Note.parameters]
Number = "i32"
"#;

fom::object_class! { struct Vehicle { speed: Option<f64> = "Speed", driver: Option<String> = "Driver" } }
fom::object_class! { struct Truck = "Vehicle.Truck" { speed: Option<f64> = "Speed", load: Option<i32> = "Load" } }
fom::interaction_class! { struct Note { number: i32 = "Number" } }

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);
/// For waits that are meant to fail. The calls of joining must still fit in it, on a loaded machine.
const BRIEFLY: Duration = Duration::from_secs(2);

fn start() -> (Server, String) {
    let server = Server::local().unwrap();
    let address = server.grpc_address();
    (server, address)
}

fn builder(name: &str) -> FederateBuilder {
    Federate::builder("test", name).fom_text("test.toml", FOM).timeout(PATIENCE)
}

/// A federate with lookahead 1 that sends and gets notes.
fn writer(name: &str, address: &str) -> Federate {
    let mut federate = builder(name).lookahead(1.0).join(address).unwrap();
    federate.publish::<Note>().unwrap();
    federate.subscribe::<Note>().unwrap();
    federate
}

fn numbers<T: Time>(events: &[Event<T>]) -> Vec<i32> {
    events.iter().filter_map(|event| event.get::<Note>().unwrap()).map(|note| note.number).collect()
}

fn kinds(events: &[Event]) -> Vec<EventKind> {
    events.iter().map(Event::kind).collect()
}

/// The next `count` events of a federate that is not constrained.
fn receive(federate: &mut Federate, count: usize) -> Vec<Event> {
    let mut events = Vec::new();
    while events.len() < count {
        let more = federate.receive(PATIENCE).unwrap();
        assert!(!more.is_empty(), "only {events:?} came");
        events.extend(more);
    }
    events
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Exception>, kind: ExceptionKind, words: &str) {
    let exception = result.unwrap_err();
    assert!(exception.kind == kind && exception.details.contains(words), "{exception}");
}
