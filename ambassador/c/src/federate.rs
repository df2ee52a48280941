//! The `Federate` level: classes and objects by name.

use std::collections::{HashMap, VecDeque};
use std::ffi::{CString, c_char};
use std::time::Duration;

use serde::Deserialize;
use serde_json::Value;
use tutti_ambassador::{Event, EventKind, Federate, LogicalTime, Object, TimeKind};

use crate::arguments::{c_text, given, hand_over, place, text, whereabouts};
use crate::status::{Failure, Result, TuttiStatus, guard, misuse};
use crate::values::{TuttiValues, whole};

/// A member of any HLA federation, which speaks in names and values.
pub struct TuttiFederate {
    federate: Federate<LogicalTime>,
    own: HashMap<String, Object>,
    inbox: VecDeque<Event<LogicalTime>>,
    /// What the last event's pointers lead to.
    lent: ([CString; 3], TuttiValues),
}

/// What a message tells of.
/// A later version may add kinds: skip one that you do not know.
#[repr(C)]
pub enum TuttiMessageKind {
    /// An object of a subscribed class exists. Its values come with its updates.
    TUTTI_DISCOVERED = 1,
    /// Some attributes of an object have new values.
    TUTTI_UPDATED = 2,
    /// An object was deleted.
    TUTTI_REMOVED = 3,
    /// An interaction.
    TUTTI_INTERACTION = 4,
    /// Another federate asks for the present values of one of this federate's objects.
    TUTTI_UPDATE_REQUESTED = 5,
}

/// Something that a federate has heard. Its pointers are never NULL, and last until the next message is taken.
#[repr(C)]
pub struct TuttiMessage {
    /// What it tells of.
    pub kind: TuttiMessageKind,
    /// 1 if its sender stamped a time on it, and otherwise 0.
    pub has_time: i32,
    /// That time.
    pub time: f64,
    /// The class as which it was subscribed to, qualified but without the root.
    pub class_name: *const c_char,
    /// The name of the object that it is about, or "".
    pub object: *const c_char,
    /// The name of the federate that sent it, or "" if that is not known.
    pub sender: *const c_char,
    /// The attributes or parameters that it carries.
    pub values: *const TuttiValues,
    /// Zero. A later version may give it a meaning, so that the size of this never changes.
    pub reserved: [u64; 4],
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    fom: Value,
    lookahead: Option<f64>,
    constrained: Option<bool>,
    integer_time: bool,
    federate_type: Option<String>,
    timeout: Option<f64>,
    wait_for_rti: f64,
}

fn seconds(seconds: f64, name: &str) -> Result<Duration> {
    match Duration::try_from_secs_f64(seconds) {
        Err(_) if seconds > 0.0 => Ok(Duration::MAX),
        converted => converted.map_err(|_| misuse(format!("`{name}` cannot be {seconds} seconds"))),
    }
}

fn whole_time(time: f64) -> Result<i64> {
    whole(time).ok_or_else(|| misuse(format!("the federation's times are whole numbers, which {time} is not")))
}

impl TuttiFederate {
    fn time(&self, time: f64) -> Result<LogicalTime> {
        Ok(if matches!(self.federate.time(), LogicalTime::Integer(_)) { whole_time(time)?.into() } else { time.into() })
    }

    unsafe fn object(&self, name: *const c_char) -> Result<Object> {
        let name = text(name, "object")?;
        self.own.get(name).cloned().ok_or_else(|| misuse(format!("this federate has no object `{name}`")))
    }

    fn hear(&mut self, events: Vec<Event<LogicalTime>>) -> Result {
        self.inbox.extend(events);
        Ok(())
    }
}

fn with(federate: Option<&mut TuttiFederate>, call: impl FnOnce(&mut TuttiFederate) -> Result) -> TuttiStatus {
    guard(|| call(given(federate, "federate")?))
}

/// Joins a federation, and creates it if it is the first. The three texts are as for tutti_member_join. End it with
/// tutti_federate_resign.
///
/// `options` may be NULL, or have any of: `fom` (a file, or an array of them), `lookahead`, `constrained`,
/// `integer_time`, `federate_type`, and the seconds `timeout` and `wait_for_rti`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_federate_join(
    rti: *const c_char,
    federation: *const c_char,
    name: *const c_char,
    options: Option<&TuttiValues>,
    result: *mut *mut TuttiFederate,
) -> TuttiStatus {
    guard(|| {
        let (result, (connector, federation, name)) = (place(result, "result")?, whereabouts(rti, federation, name)?);
        let options = options.map(|options| Options::deserialize(&options.tree)).transpose();
        let options = options.map_err(|why| misuse(format!("`options`: {why}")))?.unwrap_or_default();
        let kind = if options.integer_time { TimeKind::Integer } else { TimeKind::Float };
        let mut builder = Federate::builder(federation, name).any_time(kind);
        let files = options.fom.as_array().map_or(std::slice::from_ref(&options.fom), Vec::as_slice);
        for file in files.iter().filter(|file| !file.is_null()) {
            builder = builder.fom(file.as_str().ok_or_else(|| misuse(format!("`fom` must name files, not {file}")))?);
        }
        builder = match options.lookahead {
            Some(lookahead) if options.integer_time => builder.lookahead(whole_time(lookahead)?),
            Some(lookahead) => builder.lookahead(lookahead),
            None => builder,
        };
        builder = options.constrained.into_iter().fold(builder, |builder, flag| builder.constrained(flag));
        builder = options.federate_type.into_iter().fold(builder, |builder, name| builder.federate_type(name));
        if let Some(limit) = options.timeout {
            builder = builder.timeout(seconds(limit, "timeout")?);
        }
        let federate = builder.join(connector.wait_for_rti(seconds(options.wait_for_rti, "wait_for_rti")?))?;
        let lent = (Default::default(), TuttiValues::empty());
        result.write(hand_over(TuttiFederate { federate, own: HashMap::new(), inbox: VecDeque::new(), lent }));
        Ok(())
    })
}

/// Resigns, and frees the federate whatever the status, which tells of any last send that was refused. It may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_federate_resign(federate: *mut TuttiFederate) -> TuttiStatus {
    guard(|| if federate.is_null() { Ok(()) } else { Ok(Box::from_raw(federate).federate.resign()?) })
}

/// The time that it was last granted. NULL gives 0.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_federate_time(federate: Option<&TuttiFederate>) -> f64 {
    federate.map_or(0.0, |it| it.federate.time().to_f64())
}

/// Lets it register and update objects of a class, or send its interactions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_federate_publish(
    federate: Option<&mut TuttiFederate>,
    class_name: *const c_char,
) -> TuttiStatus {
    with(federate, |it| Ok(it.federate.publish_class(text(class_name, "class_name")?)?))
}

/// Asks for the objects or the interactions of a class.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_federate_subscribe(
    federate: Option<&mut TuttiFederate>,
    class_name: *const c_char,
) -> TuttiStatus {
    with(federate, |it| Ok(it.federate.subscribe_class(text(class_name, "class_name")?)?))
}

/// Ends a subscription.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_federate_unsubscribe(
    federate: Option<&mut TuttiFederate>,
    class_name: *const c_char,
) -> TuttiStatus {
    with(federate, |it| Ok(it.federate.unsubscribe_class(text(class_name, "class_name")?)?))
}

/// Waits until these federates are ready, and under `rti run` all others too. Call it after publishing and subscribing,
/// and nothing sent afterwards is missed. `names` may be NULL if `count` is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_federate_wait_for(
    federate: Option<&mut TuttiFederate>,
    names: *const *const c_char,
    count: usize,
) -> TuttiStatus {
    with(federate, |it| {
        let name = |at| text(*given(names.as_ref().map(|_| names.add(at)), "names")?, "one of names");
        Ok(it.federate.wait_for((0..count).map(name).collect::<Result<Vec<_>>>()?)?)
    })
}

/// Advances to `time`. The messages up to and including it can then be taken.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_federate_advance_to(federate: Option<&mut TuttiFederate>, time: f64) -> TuttiStatus {
    with(federate, |it| it.federate.advance_to(it.time(time)?).map(|events| it.hear(events))?)
}

/// Advances to the time of the next timestamped message, or to `limit` if that comes first.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_federate_advance_to_next(federate: Option<&mut TuttiFederate>, limit: f64) -> TuttiStatus {
    with(federate, |it| it.federate.next_events(it.time(limit)?).map(|events| it.hear(events))?)
}

/// Waits up to `timeout` seconds, which may be INFINITY, for messages without advancing. This is for a federate that is
/// not constrained.
#[unsafe(no_mangle)]
pub extern "C" fn tutti_federate_receive(federate: Option<&mut TuttiFederate>, timeout: f64) -> TuttiStatus {
    with(federate, |it| it.federate.receive(seconds(timeout, "timeout")?).map(|events| it.hear(events))?)
}

/// Takes the oldest message that has been heard, or returns TUTTI_ABSENT. It never waits. A message whose values do not
/// fit the FOM is TUTTI_REFUSED, and the next call goes on after it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_federate_take(
    federate: Option<&mut TuttiFederate>,
    result: *mut TuttiMessage,
) -> TuttiStatus {
    use TuttiMessageKind::*;
    with(federate, |it| {
        let result = place(result, "result")?;
        while let Some(event) = it.inbox.pop_front() {
            let kind = match event.kind() {
                EventKind::Discovered => TUTTI_DISCOVERED,
                EventKind::Updated => TUTTI_UPDATED,
                EventKind::Removed => TUTTI_REMOVED,
                EventKind::Interaction => TUTTI_INTERACTION,
                EventKind::UpdateRequested => TUTTI_UPDATE_REQUESTED,
                _ => continue,
            };
            let texts = [event.class(), event.object().map_or("", Object::name), event.sender().unwrap_or("")];
            it.lent = (texts.map(c_text), TuttiValues::new(event.values()?));
            let [class_name, object, sender] = it.lent.0.each_ref().map(|text| text.as_ptr());
            let (has_time, time) = (event.time().is_some().into(), event.time().map_or(0.0, LogicalTime::to_f64));
            result.write(TuttiMessage {
                kind,
                has_time,
                time,
                class_name,
                object,
                sender,
                values: &it.lent.1,
                reserved: [0; 4],
            });
            return Ok(());
        }
        Err(Failure(TuttiStatus::TUTTI_ABSENT, "there is no further message".to_owned()))
    })
}

/// Sends an interaction with no timestamp. Sends and updates return at once: if the RTI refuses one, the next call that
/// waits fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_federate_send(
    federate: Option<&mut TuttiFederate>,
    class_name: *const c_char,
    values: Option<&TuttiValues>,
) -> TuttiStatus {
    with(federate, |it| Ok(it.federate.send_values(text(class_name, "class_name")?, &given(values, "values")?.tree)?))
}

/// Sends an interaction that happens at `time`, which is at least the federate's own plus its lookahead.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_federate_send_at(
    federate: Option<&mut TuttiFederate>,
    class_name: *const c_char,
    values: Option<&TuttiValues>,
    time: f64,
) -> TuttiStatus {
    with(federate, |it| {
        Ok(it.federate.send_values_at(
            text(class_name, "class_name")?,
            &given(values, "values")?.tree,
            it.time(time)?,
        )?)
    })
}

/// Creates an object of a published class, under a name that no other in the federation has.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_federate_register(
    federate: Option<&mut TuttiFederate>,
    class_name: *const c_char,
    object: *const c_char,
) -> TuttiStatus {
    with(federate, |it| {
        let object = it.federate.register_class(text(class_name, "class_name")?, text(object, "object")?)?;
        it.own.insert(object.name().to_owned(), object);
        Ok(())
    })
}

/// Sends the attributes that are in `values`, with no timestamp.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_federate_update(
    federate: Option<&mut TuttiFederate>,
    object: *const c_char,
    values: Option<&TuttiValues>,
) -> TuttiStatus {
    with(federate, |it| Ok(it.federate.update_values(&it.object(object)?, &given(values, "values")?.tree)?))
}

/// Sends the attributes that are in `values`, as they are from `time` on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_federate_update_at(
    federate: Option<&mut TuttiFederate>,
    object: *const c_char,
    values: Option<&TuttiValues>,
    time: f64,
) -> TuttiStatus {
    with(federate, |it| {
        Ok(it.federate.update_values_at(&it.object(object)?, &given(values, "values")?.tree, it.time(time)?)?)
    })
}

/// Asks the owners of all objects of a class for their values.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_federate_request_update(
    federate: Option<&mut TuttiFederate>,
    class_name: *const c_char,
) -> TuttiStatus {
    with(federate, |it| Ok(it.federate.request_update(text(class_name, "class_name")?)?))
}

unsafe fn delete(federate: Option<&mut TuttiFederate>, object: *const c_char, time: Option<f64>) -> TuttiStatus {
    with(federate, |it| {
        let object = it.object(object)?;
        match time {
            Some(time) => it.federate.delete_at(&object, it.time(time)?)?,
            None => it.federate.delete(&object)?,
        }
        it.own.remove(object.name());
        Ok(())
    })
}

/// Deletes an object now. Timestamped updates of it that have not been delivered are lost.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_federate_delete(
    federate: Option<&mut TuttiFederate>,
    object: *const c_char,
) -> TuttiStatus {
    delete(federate, object, None)
}

/// Deletes an object at `time`. Resigning does so for each that is left, after its last timestamped update.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tutti_federate_delete_at(
    federate: Option<&mut TuttiFederate>,
    object: *const c_char,
    time: f64,
) -> TuttiStatus {
    delete(federate, object, Some(time))
}
