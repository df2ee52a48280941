//! What a package does to its federation, and what it records.

use std::ffi::{c_char, c_int};

use tutti_csp::{Context, Event, Rank, State, Ticket};

use crate::arguments::{choice, given, text};
use crate::entity::{TuttiEntity, shared_value};
use crate::member::{TuttiMember, with_context};
use crate::ports::{Ports, TuttiPort};
use crate::status::{Result, TuttiStatus, misuse};
use crate::values::TuttiValues;

unsafe fn ask(
    member: Option<&mut TuttiMember>,
    (by, priority): (TuttiPort, i32),
    ticket: *mut u64,
    act: impl FnOnce(&mut Context, &Ports, Rank) -> Result<Option<Ticket>>,
) -> TuttiStatus {
    with_context(member, |cx, ports| {
        let asked = act(cx, ports, ports.element(by)?.ranked(priority.into()))?;
        if !ticket.is_null() {
            ticket.write(asked.map_or(0, Ticket::number));
        }
        Ok(())
    })
}

/// Sends a copy of an entity through an exit. If the queue beyond is bounded there is a ticket, and the sender is
/// blocked until TUTTI_STEP_ACCEPTED. Otherwise the ticket is 0. `ticket` may be NULL.
///
/// Of simultaneous acts, that of the lowest `priority` goes first, and then that of the first element `by` name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_send(
    member: Option<&mut TuttiMember>,
    exit: TuttiPort,
    entity: Option<&TuttiEntity>,
    by: TuttiPort,
    priority: i32,
    ticket: *mut u64,
) -> TuttiStatus {
    ask(member, (by, priority), ticket, |cx, ports, by| {
        Ok(cx.send(ports.exit(exit)?, given(entity, "entity")?.whole()?, by)?)
    })
}

/// As tutti_send, to an inlet of this member. The entity competes with those of the links, and comes as an arrival.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_offer(
    member: Option<&mut TuttiMember>,
    inlet: TuttiPort,
    entity: Option<&TuttiEntity>,
    by: TuttiPort,
    priority: i32,
    ticket: *mut u64,
) -> TuttiStatus {
    ask(member, (by, priority), ticket, |cx, ports, by| {
        Ok(cx.offer(ports.inlet(inlet)?, given(entity, "entity")?.whole()?, by)?)
    })
}

/// Says that an entity has left an inlet's queue. A bounded one takes no more than its capacity until this is said.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_make_room(member: Option<&mut TuttiMember>, inlet: TuttiPort) -> TuttiStatus {
    with_context(member, |cx, ports| {
        let inlet = ports.inlet(inlet)?;
        ports.note_departure(inlet).ok_or_else(|| misuse(format!("the queue `{}` is empty", cx.inlet_name(inlet))))
    })
}

/// Asks for one unit, which comes as TUTTI_STEP_GRANTED. `ticket` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_seize(
    member: Option<&mut TuttiMember>,
    resource: TuttiPort,
    by: TuttiPort,
    priority: i32,
    ticket: *mut u64,
) -> TuttiStatus {
    ask(member, (by, priority), ticket, |cx, ports, by| Ok(Some(cx.seize(ports.resource(resource)?, by)?)))
}

/// Gives back one unit.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_release(member: Option<&mut TuttiMember>, resource: TuttiPort) -> TuttiStatus {
    with_context(member, |cx, ports| Ok(cx.release(ports.resource(resource)?)?))
}

/// Makes an event happen, at this time, in every federate that hears it.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_raise(member: Option<&mut TuttiMember>, event: TuttiPort) -> TuttiStatus {
    with_context(member, |cx, ports| Ok(cx.raise(ports.event(event)?)?))
}

/// Copies a variable's present value over `result`, at the path "".
#[unsafe(no_mangle)]
pub extern "C" fn tutti_read(
    member: Option<&mut TuttiMember>,
    variable: TuttiPort,
    result: Option<&mut TuttiValues>,
) -> TuttiStatus {
    with_context(member, |cx, ports| {
        given(result, "result")?.tree = serde_json::json!(cx.value(ports.variable(variable)?)?);
        Ok(())
    })
}

/// Writes the whole of `value` to the part of a variable at `path`. It holds from TUTTI_STEP_CHANGED on, for the writer
/// too. Of simultaneous writes, the one that would go first at an exit stays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_write(
    member: Option<&mut TuttiMember>,
    variable: TuttiPort,
    path: *const c_char,
    value: Option<&TuttiValues>,
    by: TuttiPort,
    priority: i32,
) -> TuttiStatus {
    ask(member, (by, priority), std::ptr::null_mut(), |cx, ports, by| {
        let value = shared_value(&given(value, "value")?.tree, || "`value`".to_owned())?;
        cx.write(ports.variable(variable)?, text(path, "path")?, value, by)?;
        Ok(None)
    })
}

/// What happens to an entity at an element.
#[repr(C)]
pub enum TuttiRecord {
    /// A source creates it.
    TUTTI_CREATE = 1,
    /// It enters a queue.
    TUTTI_ENTER = 2,
    /// Its service starts, and the activity is busy.
    TUTTI_START = 3,
    /// Its service ends, and the activity is starved until it is said to be otherwise.
    TUTTI_END = 4,
    /// It exits into a sink.
    TUTTI_EXIT = 5,
    /// The machine that serves it breaks down.
    TUTTI_FAIL = 6,
    /// That machine is repaired, and busy again.
    TUTTI_REPAIR = 7,
}

fn record(
    member: Option<&mut TuttiMember>,
    element: TuttiPort,
    event: Result<Event>,
    entity: Option<&TuttiEntity>,
) -> TuttiStatus {
    with_context(member, |cx, ports| {
        cx.record(ports.element(element)?, event?, &given(entity, "entity")?.bare);
        Ok(())
    })
}

/// Notes `what`, a TuttiRecord, for the run's trace and statistics.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_record(
    member: Option<&mut TuttiMember>,
    element: TuttiPort,
    what: c_int,
    entity: Option<&TuttiEntity>,
) -> TuttiStatus {
    use TuttiRecord::*;
    let events = [
        (TUTTI_CREATE as c_int, Event::Create),
        (TUTTI_ENTER as c_int, Event::Enter),
        (TUTTI_START as c_int, Event::Start),
        (TUTTI_END as c_int, Event::End),
        (TUTTI_EXIT as c_int, Event::Exit),
        (TUTTI_FAIL as c_int, Event::Fail),
        (TUTTI_REPAIR as c_int, Event::Repair),
    ];
    record(member, element, choice(what, "what", &events), entity)
}

/// Notes that an entity leaves the queue that it entered `waited` ago, for the statistics.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_record_leave(
    member: Option<&mut TuttiMember>,
    queue: TuttiPort,
    waited: f64,
    entity: Option<&TuttiEntity>,
) -> TuttiStatus {
    let event = (0.0..f64::INFINITY).contains(&waited).then_some(Event::Leave { waited });
    record(member, queue, event.ok_or_else(|| misuse(format!("`waited` cannot be {waited}"))), entity)
}

/// How an activity spends its time.
#[repr(C)]
pub enum TuttiState {
    /// It serves a job.
    TUTTI_BUSY = 1,
    /// Its finished entity has nowhere to go.
    TUTTI_BLOCKED = 2,
    /// It has nothing to take.
    TUTTI_STARVED = 3,
    /// It has a job, and waits for a resource.
    TUTTI_WAITING = 4,
    /// It is under repair.
    TUTTI_BROKEN = 5,
    /// A shared event keeps it from taking.
    TUTTI_PAUSED = 6,
}

/// Notes an activity's `state` from now on, a TuttiState, for the statistics.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_record_state(
    member: Option<&mut TuttiMember>,
    activity: TuttiPort,
    state: c_int,
) -> TuttiStatus {
    use TuttiState::*;
    let states = [
        (TUTTI_BUSY as c_int, State::Busy),
        (TUTTI_BLOCKED as c_int, State::Blocked),
        (TUTTI_STARVED as c_int, State::Starved),
        (TUTTI_WAITING as c_int, State::Waiting),
        (TUTTI_BROKEN as c_int, State::Broken),
        (TUTTI_PAUSED as c_int, State::Paused),
    ];
    with_context(member, |cx, ports| {
        cx.set_state(ports.element(activity)?, choice(state, "state", &states)?);
        Ok(())
    })
}
