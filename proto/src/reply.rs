//! The answers to calls.

use crate::vocabulary::*;
use crate::wire::{Context, Field, Writer, open_envelope, read_fields};
use crate::write_fields;

/// The field of a response's envelope that holds an exception.
const EXCEPTION: u32 = 1;

macro_rules! replies {
    ($($name:ident($type:ty),)*) => {
        /// The result of a call that succeeded. Each type of result converts into it.
        #[derive(Clone, Debug, PartialEq)]
        #[allow(missing_docs, reason = "one variant a type of result")]
        pub enum Reply {
            Done,
            $($name($type),)*
        }

        $(impl From<$type> for Reply {
            fn from(result: $type) -> Self {
                Self::$name(result)
            }
        })*

        impl Reply {
            fn put(&self, writer: &mut Writer<'_>) {
                match self {
                    Self::Done => {}
                    $(Self::$name(result) => result.put(1, writer),)*
                }
            }
        }
    };
}

replies! {
    Attribute(AttributeHandle),
    Attributes(AttributeHandleSet),
    Bool(bool),
    Configuration(ConfigurationResult),
    Dimension(DimensionHandle),
    Dimensions(DimensionHandleSet),
    Federate(FederateHandle),
    InteractionClass(InteractionClassHandle),
    Interval(LogicalTimeInterval),
    Joined(JoinResult),
    Number(u32),
    ObjectClass(ObjectClassHandle),
    ObjectInstance(ObjectInstanceHandle),
    Order(OrderType),
    Parameter(ParameterHandle),
    Range(RangeBounds),
    Rate(f64),
    Region(RegionHandle),
    ResignAction(ResignAction),
    Retraction(Option<MessageRetractionHandle>),
    Text(String),
    Time(LogicalTime),
    TimeQuery(Option<LogicalTime>),
    Transportation(TransportationTypeHandle),
}

impl From<()> for Reply {
    fn from((): ()) -> Self {
        Self::Done
    }
}

/// Appends the envelope that answers a call of form `request`. An exception is given as its name and details.
pub fn encode_response(request: u32, outcome: Result<&Reply, (&str, &str)>, out: &mut Vec<u8>) {
    let mut writer = Writer::new(out);
    match outcome {
        Ok(reply) => writer.message(request + 1, |writer| reply.put(writer)),
        Err((name, details)) => {
            writer.message(EXCEPTION, |writer| write_fields!(writer; &name.to_owned(), &details.to_owned()));
        }
    }
}

/// Reads the envelope of a response whose result is a `T`.
pub fn decode_response<T: Field>(envelope: &Bytes, time_kind: TimeKind) -> Result<T, Exception> {
    let context = Context::new(envelope, time_kind);
    let (number, body) = open_envelope(envelope)?;
    if number == EXCEPTION {
        read_fields!(body, &context; name: String, details: String);
        return Err(match ExceptionKind::from_name(&name) {
            Some(kind) => kind.because(details),
            None => ExceptionKind::RTIinternalError.because(format!("{name}: {details}")),
        });
    }
    read_fields!(body, &context; result: T);
    Ok(result)
}
