//! A federate's calls, each service's overloads as one variant.

use std::fmt::Debug;

use crate::table::{form, read_form};
use crate::vocabulary::*;
use crate::wire::{Context, open_envelope};
use crate::{Form, Guard, Pace, Service};

/// One argument of a call, for reports.
pub struct Argument<'a> {
    /// Its name.
    pub name: &'static str,
    /// Its Rust type, as the table spells it.
    pub type_name: &'static str,
    /// Its value.
    pub value: &'a dyn Debug,
}

macro_rules! define_calls {
    ($($doc:literal $name:ident [$group:ident $clause:literal $guard:ident $pace:ident] $fields:tt
       [$([] $number:literal $method:ident $args:tt $sets:tt -> $result:tt)*])*) => {
        define_calls!(@enum $($doc $name $fields)*);

        enum Row { $($name),* }

        /// Every service, in the order of the standard.
        pub static SERVICES: &[Service] = &[$(Service {
            name: stringify!($name),
            summary: $doc.trim_ascii(),
            group: ServiceGroup::$group,
            clause: $clause,
            guard: Guard::$guard,
            pace: Pace::$pace,
            forms: &[$(form!($number $method $args -> $result)),*],
        }),*];

        impl Call {
            /// Its row in the table.
            #[inline]
            pub fn service(&self) -> &'static Service {
                &SERVICES[match self { $(Self::$name { .. } => Row::$name,)* } as usize]
            }

            /// The service that has a form with this number.
            pub fn service_numbered(number: u32) -> Option<&'static Service> {
                Some(&SERVICES[match number { $($($number => Row::$name,)*)* _ => return None } as usize])
            }

            /// Reads a call's envelope.
            #[inline]
            pub fn decode(envelope: &Bytes, time_kind: TimeKind) -> Result<Self, Exception> {
                let (number, body) = open_envelope(envelope)?;
                // A function a form keeps the stack frame small.
                let read: fn(&[u8], &Context<'_>) -> Result<Self, Exception> = match number {
                    $($($number => |body, _context| read_form!(body, _context, Call::$name $fields, $args $sets),)*)*
                    _ => return Err(ExceptionKind::RTIinternalError.because(format!("no call has the number {number}"))),
                };
                read(body, &Context::new(envelope, time_kind))
            }
        }
    };
    (@enum $($doc:literal $name:ident { $($field:ident: $type:ty,)* })*) => {
        /// A call of a service.
        #[derive(Clone, Debug, PartialEq)]
        #[allow(missing_docs, reason = "the fields are the standard's arguments")]
        pub enum Call {
            $(#[doc = $doc] $name { $($field: $type),* },)*
        }

        impl Call {
            /// Its arguments.
            pub fn arguments(&self) -> Vec<Argument<'_>> {
                match self {
                    $(Self::$name { $($field),* } => {
                        vec![$(Argument { name: stringify!($field), type_name: stringify!($type), value: $field }),*]
                    })*
                }
            }
        }
    };
}

crate::for_each_service!(define_calls);

impl Form {
    /// The form of a call with this number.
    pub fn of_call(number: u32) -> Option<&'static Self> {
        Call::service_numbered(number)?.forms.iter().find(|form| form.number == number)
    }
}
