//! Logical times, intervals and tags.

use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::wire::{Context, Field, Value, Writer, read_fields};
use crate::{Exception, FIRST_EXTENSION, MessageRetractionHandle, OrderType, write_fields};

/// How a federation represents time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum TimeKind {
    /// `HLAfloat64Time`.
    #[default]
    Float,
    /// `HLAinteger64Time`.
    Integer,
}

impl TimeKind {
    /// The kind with this standard name. An empty name means `HLAfloat64Time`.
    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Float, Self::Integer].into_iter().find(|kind| name.is_empty() || kind.name() == name)
    }

    /// Its standard name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Float => "HLAfloat64Time",
            Self::Integer => "HLAinteger64Time",
        }
    }
}

/// Compares without rounding the integer.
fn compare_mixed(integer: i64, float: f64) -> Ordering {
    (integer as f64).total_cmp(&(float + 0.0)).then_with(|| i128::from(integer).cmp(&(float as i128)))
}

macro_rules! quantity {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        ///
        /// It converts from `f64` and `i64`, and either may be used in any federation where it has an exact equal.
        #[derive(Clone, Copy, Debug, Serialize, Deserialize)]
        pub enum $name {
            /// In a federation with `HLAfloat64Time`.
            Float(f64),
            /// In a federation with `HLAinteger64Time`.
            Integer(i64),
        }

        impl $name {
            /// Its value, rounded if it is an integer beyond 2⁵³.
            #[inline]
            pub fn to_f64(self) -> f64 {
                match self {
                    Self::Float(float) => float,
                    Self::Integer(integer) => integer as f64,
                }
            }

            /// Its exact equal of the given kind, if there is one.
            #[inline]
            pub fn to_kind(self, kind: TimeKind) -> Option<Self> {
                let converted = match (self, kind) {
                    (Self::Float(float), TimeKind::Integer) => Self::Integer(float as i64),
                    (Self::Integer(integer), TimeKind::Float) => Self::Float(integer as f64),
                    _ => return Some(self),
                };
                (converted == self).then_some(converted)
            }

            /// Its standard encoding.
            #[inline]
            pub fn to_bytes(self) -> [u8; 8] {
                match self {
                    Self::Float(float) => float.to_be_bytes(),
                    Self::Integer(integer) => integer.to_be_bytes(),
                }
            }

            /// Reads the standard encoding. Anything but eight bytes gives NaN, which every service refuses.
            #[inline]
            pub fn from_bytes(bytes: &[u8], kind: TimeKind) -> Self {
                match (bytes.try_into(), kind) {
                    (Ok(bytes), TimeKind::Float) => Self::Float(f64::from_be_bytes(bytes)),
                    (Ok(bytes), TimeKind::Integer) => Self::Integer(i64::from_be_bytes(bytes)),
                    (Err(_), _) => Self::Float(f64::NAN),
                }
            }
        }

        impl From<f64> for $name {
            fn from(float: f64) -> Self {
                Self::Float(float)
            }
        }

        impl From<i64> for $name {
            fn from(integer: i64) -> Self {
                Self::Integer(integer)
            }
        }

        impl Ord for $name {
            #[inline]
            fn cmp(&self, other: &Self) -> Ordering {
                match (*self, *other) {
                    // Adding zero makes -0 and 0 the same.
                    (Self::Float(a), Self::Float(b)) => (a + 0.0).total_cmp(&(b + 0.0)),
                    (Self::Integer(a), Self::Integer(b)) => a.cmp(&b),
                    (Self::Integer(a), Self::Float(b)) => compare_mixed(a, b),
                    (Self::Float(a), Self::Integer(b)) => compare_mixed(b, a).reverse(),
                }
            }
        }

        impl PartialOrd for $name {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other).is_eq()
            }
        }

        impl Eq for $name {}

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self {
                    Self::Float(float) if float.abs() >= 1e21 => write!(formatter, "{float:e}"),
                    Self::Float(float) => float.fmt(formatter),
                    Self::Integer(integer) => integer.fmt(formatter),
                }
            }
        }

        impl Field for $name {
            const PROTO: &'static str = stringify!($name);

            #[inline]
            fn absent() -> Self {
                Self::Float(f64::NAN)
            }

            #[inline]
            fn put(&self, number: u32, writer: &mut Writer<'_>) {
                let exact = writer.time_kind.map_or(Some(*self), |kind| self.to_kind(kind));
                writer.inexact_time |= exact.is_none();
                writer.wrapped(number, exact.unwrap_or(*self).to_bytes());
            }

            #[inline]
            fn merge(&mut self, value: Value<'_>, context: &Context<'_>) -> Result<(), Exception> {
                *self = Self::from_bytes(value.wrapped()?, context.time_kind);
                Ok(())
            }
        }
    };
}

quantity! {
    /// A point in simulated time.
    LogicalTime
}

quantity! {
    /// A length of simulated time, such as a lookahead.
    LogicalTimeInterval
}

/// A time and a step within it. Microsteps order an exchange that takes no simulated time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Tag {
    /// The time that standard federates see.
    pub time: LogicalTime,
    /// The step within that time.
    pub microstep: u32,
}

impl Tag {
    /// The microstep that means "nothing more at this time". No message has it.
    pub const LAST_MICROSTEP: u32 = u32::MAX;

    /// The given step of a time.
    pub fn new(time: impl Into<LogicalTime>, microstep: u32) -> Self {
        Self { time: time.into(), microstep }
    }

    /// The end of a time: later than every message stamped with it.
    pub fn end_of(time: impl Into<LogicalTime>) -> Self {
        Self::new(time, Self::LAST_MICROSTEP)
    }
}

impl Field for Tag {
    const PROTO: &'static str = "Tag";

    fn absent() -> Self {
        Self::new(LogicalTime::absent(), 0)
    }

    fn put(&self, number: u32, writer: &mut Writer<'_>) {
        writer.message(number, |writer| write_fields!(writer; &self.time, &self.microstep));
    }

    fn merge(&mut self, value: Value<'_>, context: &Context<'_>) -> Result<(), Exception> {
        read_fields!(value.bytes()?, context; time: LogicalTime, microstep: u32);
        *self = Self { time, microstep };
        Ok(())
    }
}

/// What comes with a message that was sent with a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timestamp {
    /// The time that the sender gave.
    pub time: LogicalTime,
    /// The step within that time, for a federate that has enabled microsteps.
    pub microstep: Option<u32>,
    /// The order in which it was sent.
    pub sent_order: OrderType,
    /// The order in which it is delivered.
    pub received_order: OrderType,
    /// What a later request for its retraction would name.
    pub retraction: Option<MessageRetractionHandle>,
}

impl Timestamp {
    /// One with no microstep and no retraction handle.
    #[inline]
    pub fn new(time: impl Into<LogicalTime>, sent_order: OrderType, received_order: OrderType) -> Self {
        Self { time: time.into(), microstep: None, sent_order, received_order, retraction: None }
    }
}

/// On the wire its members are the last fields of the callback itself.
impl Field for Timestamp {
    const PROTO: &'static str = "Timestamp";

    #[inline]
    fn absent() -> Self {
        Self::new(LogicalTime::absent(), OrderType::Receive, OrderType::Receive)
    }

    fn put(&self, number: u32, writer: &mut Writer<'_>) {
        self.time.put(number, writer);
        self.sent_order.put(number + 1, writer);
        self.received_order.put(number + 2, writer);
        if let Some(retraction) = self.retraction {
            retraction.put(number + 3, writer);
        }
        if let Some(microstep) = self.microstep {
            writer.message(FIRST_EXTENSION, |writer| microstep.put(1, writer));
        }
    }

    #[inline]
    fn merge(&mut self, value: Value<'_>, context: &Context<'_>) -> Result<(), Exception> {
        self.time.merge(value, context)
    }

    #[inline]
    fn merge_further(&mut self, own: u32, number: u32, value: Value<'_>, cx: &Context<'_>) -> Result<(), Exception> {
        match number - own {
            1 => self.sent_order.merge(value, cx),
            2 => self.received_order.merge(value, cx),
            3 => self.retraction.insert(Field::absent()).merge(value, cx),
            _ if number == FIRST_EXTENSION => {
                read_fields!(value.bytes()?, cx; microstep: u32);
                self.microstep = Some(microstep);
                Ok(())
            }
            _ => Ok(()),
        }
    }
}
