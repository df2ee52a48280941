//! The shape of the tables of services and callbacks.

use crate::ServiceGroup;

/// Field numbers from here up are Tutti's extensions, which exist only over gRPC.
pub const FIRST_EXTENSION: u32 = 1000;

/// What must hold of the caller before a service looks at its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    /// Nothing.
    Any,
    /// It is connected.
    Connected,
    /// It has joined.
    Member,
    /// It has joined, and no restore is in progress.
    NotRestoring,
    /// It has joined, and no save is in progress.
    NotSaving,
    /// It has joined, and neither is in progress.
    Active,
}

/// Whether a caller need wait for a service's answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// It waits.
    Wait,
    /// A message for other federates: pipelined, and subject to flow control.
    Send,
    /// A request to advance: it can be pipelined, as a grant follows.
    Advance,
}

/// One row of a table: a service or a callback.
#[derive(Debug)]
pub struct Service {
    /// The name of its variant.
    pub name: &'static str,
    /// What it does, in a sentence.
    pub summary: &'static str,
    /// Its service group.
    pub group: ServiceGroup,
    /// Its clause in IEEE 1516.1-2025. Tutti's extensions have none.
    pub clause: &'static str,
    /// What must hold of the caller.
    pub guard: Guard,
    /// Whether a caller need wait.
    pub pace: Pace,
    /// Its overloads.
    pub forms: &'static [Form],
}

/// One overload of a service, which is one message on the wire.
#[derive(Debug)]
pub struct Form {
    /// Its field in the envelope. A call's response has the next number.
    pub number: u32,
    /// The SDK's name for it.
    pub name: &'static str,
    /// The name and `.proto` type of each field, in order.
    pub arguments: &'static [(&'static str, &'static str)],
    /// The `.proto` type of its result, or nothing.
    pub result: &'static str,
}

impl Form {
    /// Its name in the Federate Protocol, such as `timeAdvanceRequest`.
    pub fn wire_name(&self) -> String {
        let mut words = self.name.split('_');
        let first = words.next().unwrap_or_default().to_owned();
        words.fold(first, |name, word| match word {
            "ddm" | "galt" | "lits" | "mim" | "rti" => name + &word.to_uppercase(),
            _ => name + &word[..1].to_uppercase() + &word[1..],
        })
    }
}

/// Hands the rows of a table to `$then`, each in one shape.
///
/// As written, a row is `Name [Group "clause" Guard Pace] {further fields}` and its forms. The variant has the first
/// form's arguments, and the further fields. A form's arguments fill the fields of the same name, `{field = value}`
/// fills others, and the rest keep their defaults. A callback's form with `if field` is sent when that is present.
#[doc(hidden)]
#[macro_export]
macro_rules! table {
    ($then:ident $(
        #[doc = $doc:literal]
        $name:ident [$group:ident $clause:literal $($guard:ident $pace:ident)?] $({ $($field:ident: $field_type:ty),* })?
        = $number:literal $method:ident($($arg:ident: $type:ty),*) $(-> $result:ty)?
        $(| $(if $when:ident)? $number2:literal $method2:ident($($arg2:ident: $type2:ty),*)
            $({ $($set:ident = $value:expr),* })? $(-> $result2:ty)?)*;
    )*) => {
        $then! {$(
            $doc $name [$group $clause $($guard $pace)?] { $($arg: $type,)* $($($field: $field_type,)*)? }
            [
                [] $number $method($($arg: $type),*) {} -> ($($result)?)
                $([$($when)?] $number2 $method2($($arg2: $type2),*) { $($($set = $value),*)? } -> ($($result2)?))*
            ]
        )*}
    };
}

/// The type of a form's result, which may be none.
#[doc(hidden)]
#[macro_export]
macro_rules! result_type {
    () => {
        ()
    };
    ($result:ty) => {
        $result
    };
}

/// The [`Form`] of one overload.
macro_rules! form {
    ($number:literal $method:ident($($arg:ident: $type:ty),*) -> ($($result:ty)?)) => {
        $crate::Form {
            number: $number,
            name: stringify!($method),
            arguments: &[$((stringify!($arg), <$type as $crate::wire::Field>::PROTO)),*],
            result: <$crate::result_type!($($result)?) as $crate::wire::Field>::PROTO,
        }
    };
}
pub(crate) use form;

/// Reads one form's message as the variant that all its forms share.
macro_rules! read_form {
    ($body:ident, $context:ident, $enum:ident::$name:ident { $($field:ident: $field_type:ty,)* },
     ($($arg:ident: $type:ty),*) { $($set:ident = $value:expr),* }) => {{
        // The arguments and settings hide the stand-ins of the same name.
        $(#[allow(unused)] let $field = $crate::table::NotGiven;)*
        $crate::wire::read_fields!($body, $context; $($arg: $type),*);
        $(let $set = $value;)*
        Ok($enum::$name { $($field: $crate::table::Fill::<$field_type>::fill($field)),* }.into())
    }};
}
pub(crate) use read_form;

/// Stands for a field that a form does not have.
pub(crate) struct NotGiven;

/// Turns what a form gives into a field of the shared variant.
pub(crate) trait Fill<T> {
    fn fill(self) -> T;
}

impl<T: crate::wire::Field> Fill<T> for T {
    fn fill(self) -> T {
        self
    }
}

impl<T: crate::wire::Field> Fill<Option<T>> for T {
    fn fill(self) -> Option<T> {
        Some(self)
    }
}

impl<T: Default> Fill<T> for NotGiven {
    fn fill(self) -> T {
        T::default()
    }
}
