//! The SDK's high level: names and typed values in place of handles and bytes.
//!
//! `Member` has the logic, once, as async code. [`Federate`] and [`AsyncFederate`] are shells made from one list.

mod barrier;
mod builder;
mod classes;
mod declarations;
mod event;
mod member;
mod modules;
mod objects;
mod time;

use std::fmt;
use std::marker::PhantomData;
use std::time::Duration;

pub use builder::FederateBuilder;
pub use event::{Event, EventKind};
pub use modules::{fom_module, read_fom_module};
pub use objects::Object;
use serde_json::Value;
pub use time::Time;
use tutti_fom::{InteractionClass, Model, ObjectClass, TypedClass};
use tutti_proto::{Exception, OrderType};

use self::member::Member;
use crate::blocking::finish;
use crate::{AsyncRtiAmbassador, RtiAmbassador};

type Result<T> = std::result::Result<T, Exception>;

/// A member of a federation, which speaks in names and values. The [front page](crate) builds two.
///
/// Each operation comes in two forms. One takes a type from `rti fom gen`. The other takes a class's name and
/// a JSON object from [`json!`](crate::json), and encodes that by the FOM that the builder was given. A name may leave out the superclasses if only
/// one class has it.
///
/// Updates and interactions return at once. If the RTI refuses one, the next call that waits returns the exception.
///
/// Dropping it resigns, and destroys the federation if nobody is left. It cannot reach the model's state, so it answers
/// a federation's save or restore with a failure.
pub struct Federate<T = f64> {
    member: Member,
    rti: RtiAmbassador,
    time: PhantomData<T>,
}

/// [`Federate`] for async code, on any runtime. [`FederateBuilder::join_async`] makes one.
///
/// Dropping the future of a wait loses no event, and the same call takes the wait up again. Dropping the federate
/// blocks the thread while it resigns, which awaiting [`resign`](Self::resign) avoids.
pub struct AsyncFederate<T = f64> {
    member: Member,
    rti: AsyncRtiAmbassador,
    time: PhantomData<T>,
}

impl Federate {
    /// Begins a federate called `name`, which no other member of `federation` may be.
    pub fn builder(federation: impl Into<String>, name: impl Into<String>) -> FederateBuilder {
        FederateBuilder::new(federation.into(), name.into())
    }
}

macro_rules! accessors {
    ($federate:ident, $ambassador:ident) => {
        impl<T: Time> $federate<T> {
            /// Its name.
            pub fn name(&self) -> &str {
                &self.member.name
            }

            /// Its federation's name.
            pub fn federation(&self) -> &str {
                &self.member.federation
            }

            /// The time that it was last granted. One that joins a running federation may not start at zero.
            pub fn time(&self) -> T {
                T::from_logical(self.member.time)
            }

            /// The FOM that its builder was given.
            pub fn model(&self) -> Option<&Model> {
                self.member.classes.model()
            }

            /// The standard level underneath, for every other service. Leave the callbacks to this federate: those that
            /// it has no use for become events of the kind [`EventKind::Other`].
            pub fn rti(&self) -> &$ambassador {
                &self.rti
            }
        }

        impl<T> fmt::Debug for $federate<T> {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                let Member { federation, name, time, .. } = &self.member;
                write!(formatter, "{}({name} in {federation} at {time})", stringify!($federate))
            }
        }
    };
}

accessors!(Federate, RtiAmbassador);
accessors!(AsyncFederate, AsyncRtiAmbassador);

macro_rules! operations {
    ($($(#[$doc:meta])* fn $name:ident $(<$($life:lifetime,)? $($class:ident: $bound:ident)?>)?
       ($($arg:ident: $type:ty),*) -> $result:ty;)*) => {
        impl<T: Time> Federate<T> {
            $($(#[$doc])*
            pub fn $name $(<$($life,)? $($class: $bound)?>)? (&mut self, $($arg: $type),*) -> Result<$result> {
                finish(self.member.$name $($(::<$class>)?)? ($($arg),*))
            })*

            /// Resigns as dropping it does, but returns any exception, such as that of a last update.
            pub fn resign(mut self) -> Result<()> {
                finish(self.member.resign())
            }
        }

        impl<T: Time> AsyncFederate<T> {
            $($(#[$doc])*
            pub async fn $name $(<$($life,)? $($class: $bound)?>)? (&mut self, $($arg: $type),*) -> Result<$result> {
                self.member.$name $($(::<$class>)?)? ($($arg),*).await
            })*

            /// Resigns as dropping it does, but returns any exception, such as that of a last update.
            pub async fn resign(mut self) -> Result<()> {
                self.member.resign().await
            }
        }
    };
}

operations! {
    /// Lets it register and update objects of a class, or send its interactions.
    fn publish<C: TypedClass>() -> ();
    /// [`publish`](Self::publish) by name, with all of the class's attributes.
    fn publish_class(class: &str) -> ();
    /// Asks for the objects or the interactions of a class. Those of its subclasses come too, as this class.
    fn subscribe<C: TypedClass>() -> ();
    /// [`subscribe`](Self::subscribe) by name, to all of the class's attributes.
    fn subscribe_class(class: &str) -> ();
    /// [`subscribe`](Self::subscribe) by name, to some of an object class's attributes.
    fn subscribe_attributes(class: &str, attributes: &[&str]) -> ();
    /// Ends a subscription.
    fn unsubscribe_class(class: &str) -> ();

    /// Waits until each of these federates is ready: it has called this too, or has begun to advance or to receive.
    ///
    /// Call it after publishing and subscribing. Then nothing sent afterwards is missed, whichever process started
    /// first. Its own name is ignored, so all may pass the same list.
    fn wait_for(names: impl IntoIterator<Item = impl Into<String>>) -> ();
    /// Advances to the time of the next timestamped event, or to `limit` if that comes first, and gives the events.
    ///
    /// Those with one timestamp come together: by their senders' names, and then in the order sent.
    fn next_events(limit: T) -> Vec<Event<T>>;
    /// Advances to `time`, and gives the events up to and including it, in the same order.
    fn advance_to(time: T) -> Vec<Event<T>>;
    /// Waits for events without advancing, and gives none if `timeout` passes first. This is for a federate that is not
    /// constrained: one that is gets updates and interactions only while it advances.
    fn receive(timeout: impl Into<Option<Duration>>) -> Vec<Event<T>>;

    /// Sends an interaction with no timestamp, to be delivered as it arrives.
    fn send<C: InteractionClass>(interaction: &C) -> ();
    /// Sends an interaction that happens at `time`, which is at least its own time plus its lookahead.
    fn send_at<C: InteractionClass>(interaction: &C, time: T) -> ();
    /// [`send`](Self::send) by name.
    fn send_values(class: &str, values: &Value) -> ();
    /// [`send_at`](Self::send_at) by name.
    fn send_values_at(class: &str, values: &Value, time: T) -> ();
    /// Overrides the FOM's order for the interactions of a class that it sends.
    fn set_interaction_order(class: &str, order: OrderType) -> ();

    /// Creates an object of a published class. With no name, the RTI chooses one.
    fn register<'a, C: ObjectClass>(name: impl Into<Option<&'a str>>) -> Object;
    /// [`register`](Self::register) by name.
    fn register_class<'a,>(class: &str, name: impl Into<Option<&'a str>>) -> Object;
    /// Sends the attributes that are present in `values`, with no timestamp.
    fn update<C: ObjectClass>(object: &Object, values: &C) -> ();
    /// Sends the attributes that are present in `values`, as they are from `time` on.
    fn update_at<C: ObjectClass>(object: &Object, values: &C, time: T) -> ();
    /// [`update`](Self::update) by name.
    fn update_values(object: &Object, values: &Value) -> ();
    /// [`update_at`](Self::update_at) by name.
    fn update_values_at(object: &Object, values: &Value, time: T) -> ();
    /// Overrides the FOM's order for an attribute of an object.
    fn set_attribute_order(object: &Object, attribute: &str, order: OrderType) -> ();
    /// Asks the owners of all objects of a class for their values. They get [`EventKind::UpdateRequested`].
    fn request_update(class: &str) -> ();
    /// Deletes an object now. Timestamped updates of it that have not been delivered are lost.
    fn delete(object: &Object) -> ();
    /// Deletes an object at `time`. Resigning does so for each that is left, after its last timestamped update.
    fn delete_at(object: &Object, time: T) -> ();
}
