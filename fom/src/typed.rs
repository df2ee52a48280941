//! Rust structs that stand for object and interaction classes.

use crate::{Codec, ValueError};

/// A struct with a field for each of some members of a class. [`object_class!`](crate::object_class) and
/// [`interaction_class!`](crate::interaction_class) implement it.
pub trait TypedClass: Sized {
    /// The qualified name of the class, in which the root may be left out.
    const NAME: &'static str;

    /// The names of the attributes or parameters, inherited ones included. A member is known by its position here.
    const MEMBERS: &'static [&'static str];

    /// The position and the bytes of each member that is present.
    fn encode(&self) -> Result<Vec<(usize, Vec<u8>)>, ValueError>;

    /// Builds a value from the bytes that `member` has for each position.
    fn decode<'a>(member: impl FnMut(usize) -> Option<&'a [u8]>) -> Result<Self, ValueError>;
}

/// The attributes of an object, or those of them that one update carries.
pub trait ObjectClass: TypedClass {
    /// Takes over the attributes that are present in an update, and keeps the others.
    fn apply(&mut self, update: Self);
}

/// The parameters of an interaction.
pub trait InteractionClass: TypedClass {}

/// A member that must be present, or with `Option` one that may be absent.
#[doc(hidden)]
pub trait Slot {
    type Value;

    fn initial() -> Self::Value;
    fn encode(value: &Self::Value) -> Result<Option<Vec<u8>>, ValueError>;
    fn decode(bytes: Option<&[u8]>) -> Result<Self::Value, ValueError>;
    fn is_present(value: &Self::Value) -> bool;
}

impl<C: Codec> Slot for C {
    type Value = C::Value;

    fn initial() -> Self::Value {
        <C as Codec>::initial()
    }

    fn encode(value: &Self::Value) -> Result<Option<Vec<u8>>, ValueError> {
        C::to_bytes(value).map(Some)
    }

    fn decode(bytes: Option<&[u8]>) -> Result<Self::Value, ValueError> {
        C::from_bytes(bytes.ok_or_else(|| ValueError::new("the sender left it out, and its field is not an Option"))?)
    }

    fn is_present(_: &Self::Value) -> bool {
        true
    }
}

impl<C: Codec> Slot for Option<C> {
    type Value = Option<C::Value>;

    fn initial() -> Self::Value {
        None
    }

    fn encode(value: &Self::Value) -> Result<Option<Vec<u8>>, ValueError> {
        value.as_ref().map(C::to_bytes).transpose()
    }

    fn decode(bytes: Option<&[u8]>) -> Result<Self::Value, ValueError> {
        bytes.map(C::from_bytes).transpose()
    }

    fn is_present(value: &Self::Value) -> bool {
        value.is_some()
    }
}

#[doc(hidden)]
#[macro_export]
macro_rules! __class {
    (
        $(#[$meta:meta])* $vis:vis struct $class:ident $(= $class_name:literal)? {$(
            $(#[$field_meta:meta])* $field_vis:vis $field:ident: $rust:ty $(as $codec:ty)? $(= $name:literal)?
        ),* $(,)?}
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        $vis struct $class { $($(#[$field_meta])* $field_vis $field: $rust),* }

        impl ::core::default::Default for $class {
            fn default() -> Self {
                Self { $($field: <$crate::__codec!($rust $(, $codec)?) as $crate::Slot>::initial()),* }
            }
        }

        #[allow(unused_mut, unused_variables)]
        impl $crate::TypedClass for $class {
            const NAME: &'static str = $crate::__name!($class $(, $class_name)?);
            const MEMBERS: &'static [&'static str] = &[$($crate::__name!($field $(, $name)?)),*];

            fn encode(&self) -> ::core::result::Result<::std::vec::Vec<(usize, ::std::vec::Vec<u8>)>, $crate::ValueError> {
                $crate::encode_members::<Self>(&mut [
                    $(<$crate::__codec!($rust $(, $codec)?) as $crate::Slot>::encode(&self.$field)),*
                ].into_iter())
            }

            fn decode<'a>(
                mut member: impl FnMut(usize) -> ::core::option::Option<&'a [u8]>,
            ) -> ::core::result::Result<Self, $crate::ValueError> {
                let mut position = 0;
                Ok(Self { $($field: $crate::decode_member::<Self, $crate::__codec!($rust $(, $codec)?)>(&mut position, &mut member)?),* })
            }
        }
    };
}

#[doc(hidden)]
pub fn encode_members<T: TypedClass>(
    members: &mut dyn Iterator<Item = Result<Option<Vec<u8>>, ValueError>>,
) -> Result<Vec<(usize, Vec<u8>)>, ValueError> {
    let present = members.enumerate().filter_map(|(position, bytes)| Some((position, bytes.transpose()?)));
    present.map(|(at, bytes)| Ok((at, bytes.map_err(|error| error.within(T::MEMBERS[at]).within(T::NAME))?))).collect()
}

#[doc(hidden)]
pub fn decode_member<'a, T: TypedClass, S: Slot>(
    position: &mut usize,
    member: &mut dyn FnMut(usize) -> Option<&'a [u8]>,
) -> Result<S::Value, ValueError> {
    let at = std::mem::replace(position, *position + 1);
    S::decode(member(at)).map_err(|error| error.within(T::MEMBERS[at]).within(T::NAME))
}

/// Defines a struct for an object class, with `Clone`, `Debug`, `PartialEq` and `Default`.
///
/// Fields are written as in [`record!`](crate::record). An update may carry any of the attributes, so make each an
/// `Option`. Names in quotes are the FOM's, where they differ from Rust's.
///
/// ```
/// use tutti_fom::TypedClass;
/// use tutti_fom::encoding::AsciiString;
///
/// tutti_fom::object_class! {
///     pub struct Aircraft = "Platform.Aircraft" {
///         pub callsign: Option<String> as Option<AsciiString> = "Callsign",
///         pub altitude: Option<f32> = "Altitude",
///     }
/// }
///
/// let climb = Aircraft { altitude: Some(2.0), ..Default::default() };
/// assert_eq!(climb.encode(), Ok(vec![(1, vec![0x40, 0, 0, 0])]));
/// ```
#[macro_export]
macro_rules! object_class {
    (
        $(#[$meta:meta])* $vis:vis struct $class:ident $(= $class_name:literal)? {$(
            $(#[$field_meta:meta])* $field_vis:vis $field:ident: $rust:ty $(as $codec:ty)? $(= $name:literal)?
        ),* $(,)?}
    ) => {
        $crate::__class! {
            $(#[$meta])* $vis struct $class $(= $class_name)? {
                $($(#[$field_meta])* $field_vis $field: $rust $(as $codec)? $(= $name)?),*
            }
        }

        impl $crate::ObjectClass for $class {
            #[allow(unused_variables)]
            fn apply(&mut self, update: Self) {
                $(if <$crate::__codec!($rust $(, $codec)?) as $crate::Slot>::is_present(&update.$field) {
                    self.$field = update.$field;
                })*
            }
        }
    };
}

/// Defines a struct for an interaction class, like [`object_class!`](crate::object_class). A parameter that senders may
/// leave out is an `Option`.
///
/// ```
/// use tutti_fom::TypedClass;
///
/// tutti_fom::interaction_class! {
///     pub struct Clearance {
///         pub runway: i32 = "Runway",
///     }
/// }
///
/// assert_eq!(Clearance::decode(|_| Some(&[0, 0, 0, 27])), Ok(Clearance { runway: 27 }));
/// assert_eq!(Clearance::decode(|_| None).unwrap_err().field(), "Clearance.Runway");
/// ```
#[macro_export]
macro_rules! interaction_class {
    ($(#[$meta:meta])* $vis:vis struct $class:ident $($rest:tt)*) => {
        $crate::__class! { $(#[$meta])* $vis struct $class $($rest)* }

        impl $crate::InteractionClass for $class {}
    };
}
