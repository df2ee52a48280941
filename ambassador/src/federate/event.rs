//! What a federate hears.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use serde_json::{Map, Value};
use tutti_fom::TypedClass;
use tutti_proto::vocabulary::*;

use super::classes::{Class, ClassHandle, Field, below_root};
use super::member::Member;
use super::{Object, Result, Time};

/// What an [`Event`] tells of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EventKind {
    /// An object of a subscribed class exists. Its values come with its updates.
    Discovered,
    /// Some attributes of an object have new values.
    Updated,
    /// An object was deleted.
    Removed,
    /// An interaction.
    Interaction,
    /// Another federate asks for the present values of one of this federate's objects.
    UpdateRequested,
    /// A [callback](Event::callback) that answers the standard level, or that the high level has no use for.
    Other,
}

/// Something that happened in the federation. Its values are decoded when they are asked for.
#[derive(Clone)]
pub struct Event<T = f64> {
    kind: EventKind,
    class: Option<Arc<Class>>,
    object: Option<Object>,
    sender: Option<Arc<str>>,
    callback: Callback,
    time: PhantomData<T>,
}

impl<T: Time> Event<T> {
    /// What it tells of.
    pub fn kind(&self) -> EventKind {
        self.kind
    }

    /// The time that its sender stamped on it.
    pub fn time(&self) -> Option<T> {
        self.timestamp().map(|timestamp| T::from_logical(timestamp.time))
    }

    /// Whether it came in timestamp order. That takes a timestamp, a sender with a lookahead, a constrained receiver,
    /// and a FOM that asks for it.
    pub fn is_in_timestamp_order(&self) -> bool {
        self.timestamp().is_some_and(|timestamp| timestamp.received_order == OrderType::Timestamp)
    }

    fn timestamp(&self) -> Option<Timestamp> {
        match self.callback {
            Callback::ReflectAttributeValues { timestamp, .. }
            | Callback::ReceiveInteraction { timestamp, .. }
            | Callback::RemoveObjectInstance { timestamp, .. } => timestamp,
            _ => None,
        }
    }

    /// The class as which it was subscribed to, qualified but without the root. It is empty for [`EventKind::Other`].
    pub fn class(&self) -> &str {
        self.class.as_ref().map_or("", |class| &class.name)
    }

    /// The object that it is about.
    pub fn object(&self) -> Option<&Object> {
        self.object.as_ref()
    }

    /// The name of the federate that sent it, unless that has resigned and the RTI has forgotten it.
    pub fn sender(&self) -> Option<&str> {
        self.sender.as_deref()
    }

    /// Whether it is about the class that `C` stands for, or a subclass.
    pub fn is<C: TypedClass>(&self) -> bool {
        self.is_a(C::NAME)
    }

    /// Whether it is about the class of this name, or a subclass. The name may leave out superclasses.
    pub fn is_a(&self, class: &str) -> bool {
        let (own, name) = (self.class(), below_root(class));
        let is_whole = |(at, _): (usize, &str)| {
            let (before, after) = (&own[..at], &own[at + name.len()..]);
            (before.is_empty() || before.ends_with('.') && name == class)
                && (after.is_empty() || after.starts_with('.'))
        };
        let other_root = if self.object.is_some() { "HLAinteractionRoot." } else { "HLAobjectRoot." };
        !name.is_empty() && !class.starts_with(other_root) && own.match_indices(name).any(is_whole)
    }

    /// Its values, if it is an update or an interaction that [`is`](Self::is) of this class.
    pub fn get<C: TypedClass>(&self) -> Result<Option<C>> {
        if !matches!(self.kind, EventKind::Updated | EventKind::Interaction) || !self.is::<C>() {
            return Ok(None);
        }
        let decoded = C::decode(|position| self.bytes(C::MEMBERS[position]));
        decoded.map(Some).map_err(|error| ExceptionKind::CouldNotDecode.because(error.to_string()))
    }

    /// The attributes or parameters that it carries, as a JSON object.
    pub fn values(&self) -> Result<Value> {
        let Some(class) = &self.class else { return Ok(Map::new().into()) };
        let present = class.fields.iter().filter_map(|field| Some((&field.name, self.bytes_of(field)?)));
        present.map(|(name, bytes)| Ok((name.clone(), class.decode(name, bytes)?))).collect()
    }

    /// One attribute or parameter, if it carries that. A name that its class lacks is an error.
    pub fn value(&self, name: &str) -> Result<Option<Value>> {
        let Some(class) = &self.class else { return Ok(None) };
        match self.bytes(name) {
            Some(bytes) => class.decode(name, bytes).map(Some),
            None if class.declares(name) => Ok(None),
            None => Err(class.no_such_member(name)),
        }
    }

    /// One attribute or parameter as it was encoded, if it carries that.
    pub fn bytes(&self, name: &str) -> Option<&[u8]> {
        let class = self.class.as_ref()?;
        self.bytes_of(&class.fields[class.position(name)?])
    }

    /// The name of the datatype that the federate's FOM gives an attribute or a parameter of its class.
    pub fn datatype(&self, name: &str) -> Option<&str> {
        self.class.as_ref()?.datatype(name)
    }

    fn bytes_of(&self, field: &Field) -> Option<&[u8]> {
        let bytes = match &self.callback {
            Callback::ReflectAttributeValues { attribute_values, .. } => attribute_values.get(field.attribute),
            Callback::ReceiveInteraction { parameter_values, .. } => parameter_values.get(field.parameter),
            _ => None,
        };
        bytes.map(|bytes| &bytes[..])
    }

    /// The standard level's form of it.
    pub fn callback(&self) -> &Callback {
        &self.callback
    }
}

impl<T: Time> fmt::Debug for Event<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.kind == EventKind::Other {
            return formatter.debug_tuple("Other").field(&self.callback).finish();
        }
        write!(formatter, "{:?}({}", self.kind, self.class())?;
        self.object.iter().try_for_each(|object| write!(formatter, " {object}"))?;
        self.sender.iter().try_for_each(|sender| write!(formatter, " from {sender}"))?;
        self.timestamp().iter().try_for_each(|timestamp| write!(formatter, " at {}", timestamp.time))?;
        formatter.write_str(")")
    }
}

pub(super) fn sender_of(callback: &Callback) -> Option<FederateHandle> {
    match *callback {
        Callback::DiscoverObjectInstance { producing_federate, .. }
        | Callback::ReflectAttributeValues { producing_federate, .. }
        | Callback::ReceiveInteraction { producing_federate, .. }
        | Callback::RemoveObjectInstance { producing_federate, .. } => Some(producing_federate),
        _ => None,
    }
}

impl Member {
    pub fn event<T>(&mut self, callback: Callback) -> Event<T> {
        let known = |handle: &ObjectInstanceHandle| self.objects.known.get(handle).cloned();
        let (kind, object) = match &callback {
            Callback::DiscoverObjectInstance { object_instance, object_class, object_instance_name, .. } => {
                let class = self.classes.get(ClassHandle::Object(*object_class));
                (
                    EventKind::Discovered,
                    class.map(|class| self.objects.add(*object_instance, class, object_instance_name)),
                )
            }
            Callback::ReflectAttributeValues { object_instance, .. } => (EventKind::Updated, known(object_instance)),
            Callback::RemoveObjectInstance { object_instance, .. } => {
                (EventKind::Removed, self.objects.remove(*object_instance))
            }
            Callback::ProvideAttributeValueUpdate { object_instance, .. } => {
                (EventKind::UpdateRequested, known(object_instance))
            }
            Callback::ReceiveInteraction { .. } => (EventKind::Interaction, None),
            _ => (EventKind::Other, None),
        };
        let class = match callback {
            Callback::ReceiveInteraction { interaction_class, .. } => Some(ClassHandle::Interaction(interaction_class)),
            _ => object.as_ref().map(|object| ClassHandle::Object(object.class)),
        };
        // A class that was declared through the standard level alone has no names here.
        let class = class.and_then(|class| self.classes.get(class)).cloned();
        let (kind, object) = if class.is_some() { (kind, object) } else { (EventKind::Other, None) };
        let sender = sender_of(&callback).and_then(|sender| self.senders.get(&sender)?.clone());
        Event { kind, class, object, sender, callback, time: PhantomData }
    }
}
