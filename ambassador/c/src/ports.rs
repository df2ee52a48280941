//! The numbers by which a C program knows its wiring and its elements.

use std::collections::HashMap;
use std::ffi::{c_char, c_int};

use tutti_csp::{Context, Element, Exit, Inlet, Kind, Resource, SharedEvent, Variable};

use crate::arguments::{choice, place, text};
use crate::member::{TuttiMember, with_context};
use crate::status::{Result, TuttiStatus, misuse};

/// An exit, an inlet, a resource, an event, a variable or an element of one member. They count from 1, in the order in
/// which they are first opened.
pub type TuttiPort = i32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Port {
    Exit(Exit),
    Inlet(Inlet),
    Resource(Resource),
    Event(SharedEvent),
    Variable(Variable),
    Element(Element),
}

#[derive(Default)]
pub struct Ports {
    opened: Vec<Port>,
    numbers: HashMap<Port, TuttiPort>,
    elements: HashMap<(String, c_int), Element>,
    lengths: HashMap<Inlet, usize>,
    departures: Vec<Inlet>,
}

macro_rules! lookups {
    ($($name:ident: $variant:ident($handle:ty), $what:literal;)*) => {$(
        pub fn $name(&self, number: TuttiPort) -> Result<$handle> {
            match usize::try_from(number).ok().and_then(|number| self.opened.get(number.checked_sub(1)?)) {
                Some(Port::$variant(handle)) => Ok(*handle),
                _ => Err(misuse(format!("the port {number} is not {}", $what))),
            }
        }
    )*};
}

impl Ports {
    lookups! {
        exit: Exit(Exit), "an exit";
        inlet: Inlet(Inlet), "an inlet";
        resource: Resource(Resource), "a resource";
        event: Event(SharedEvent), "an event";
        variable: Variable(Variable), "a variable";
        element: Element(Element), "an element";
    }

    pub fn find(&self, port: Port) -> Option<TuttiPort> {
        self.numbers.get(&port).copied()
    }

    pub fn note_arrival(&mut self, inlet: Inlet) {
        *self.lengths.entry(inlet).or_default() += 1;
    }

    /// `None` if the queue is empty.
    pub fn note_departure(&mut self, inlet: Inlet) -> Option<()> {
        let length = self.lengths.get_mut(&inlet)?;
        *length = length.checked_sub(1)?;
        self.departures.push(inlet);
        Some(())
    }

    pub fn take_departures(&mut self) -> Vec<Inlet> {
        std::mem::take(&mut self.departures)
    }
}

unsafe fn open(
    member: Option<&mut TuttiMember>,
    name: *const c_char,
    result: *mut TuttiPort,
    find: impl FnOnce(&mut Context, &mut Ports, &str) -> Result<Port>,
) -> TuttiStatus {
    with_context(member, |cx, ports| {
        let (result, port) = (place(result, "result")?, find(cx, ports, text(name, "name")?)?);
        result.write(*ports.numbers.entry(port).or_insert_with(|| {
            ports.opened.push(port);
            ports.opened.len() as TuttiPort
        }));
        Ok(())
    })
}

/// Opens a way out, which a link wires to a queue.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_open_exit(
    member: Option<&mut TuttiMember>,
    name: *const c_char,
    result: *mut TuttiPort,
) -> TuttiStatus {
    open(member, name, result, |cx, _, name| Ok(Port::Exit(cx.exit(name)?)))
}

/// Opens a queue that links feed. The package keeps the queue itself. Each must be open before the first step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_open_inlet(
    member: Option<&mut TuttiMember>,
    name: *const c_char,
    result: *mut TuttiPort,
) -> TuttiStatus {
    open(member, name, result, |cx, _, name| Ok(Port::Inlet(cx.inlet(name)?)))
}

/// Opens one of the federate's `resources`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_open_resource(
    member: Option<&mut TuttiMember>,
    name: *const c_char,
    result: *mut TuttiPort,
) -> TuttiStatus {
    open(member, name, result, |cx, _, name| Ok(Port::Resource(cx.resource(name)?)))
}

/// Opens an event that the federate `raises` or `hears`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_open_event(
    member: Option<&mut TuttiMember>,
    name: *const c_char,
    result: *mut TuttiPort,
) -> TuttiStatus {
    open(member, name, result, |cx, _, name| Ok(Port::Event(cx.event(name)?)))
}

/// Opens a variable that the federate `sets` or `reads`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_open_variable(
    member: Option<&mut TuttiMember>,
    name: *const c_char,
    result: *mut TuttiPort,
) -> TuttiStatus {
    open(member, name, result, |cx, _, name| Ok(Port::Variable(cx.variable(name)?)))
}

/// What an element is, which decides its statistics.
#[repr(C)]
pub enum TuttiElementKind {
    /// It creates entities.
    TUTTI_SOURCE = 1,
    /// Entities enter and leave it.
    TUTTI_QUEUE = 2,
    /// It starts and ends jobs.
    TUTTI_ACTIVITY = 3,
    /// Entities exit into it.
    TUTTI_SINK = 4,
    /// Only a name under which to act, with no statistics.
    TUTTI_ACTOR = 5,
}

/// Declares a part of the model, whose `kind` is a TuttiElementKind. Elements act, and have rows in the trace.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_open_element(
    member: Option<&mut TuttiMember>,
    name: *const c_char,
    kind: c_int,
    result: *mut TuttiPort,
) -> TuttiStatus {
    use TuttiElementKind::*;
    let kinds = [
        (TUTTI_SOURCE as c_int, Some(Kind::Source)),
        (TUTTI_QUEUE as c_int, Some(Kind::Queue)),
        (TUTTI_ACTIVITY as c_int, Some(Kind::Activity)),
        (TUTTI_SINK as c_int, Some(Kind::Sink)),
        (TUTTI_ACTOR as c_int, None),
    ];
    open(member, name, result, |cx, ports, name| {
        let chosen = choice(kind, "kind", &kinds)?;
        Ok(Port::Element(*ports.elements.entry((name.to_owned(), kind)).or_insert_with(|| match chosen {
            Some(kind) => cx.element(name, kind),
            None => cx.actor(name),
        })))
    })
}
