//! Macros that define a Rust type together with its codec. Generated code is written in them.

/// The codec of a field: the one after `as`, or else its type.
#[doc(hidden)]
#[macro_export]
macro_rules! __codec {
    ($rust:ty) => {
        $rust
    };
    ($rust:ty, $codec:ty) => {
        $codec
    };
}

/// The FOM's name for something: the one given, or else its name in Rust.
#[doc(hidden)]
#[macro_export]
macro_rules! __name {
    ($rust:ident) => {
        stringify!($rust)
    };
    ($rust:ident, $name:literal) => {
        $name
    };
}

/// The first of its arguments; the others only drive a repetition.
#[doc(hidden)]
#[macro_export]
macro_rules! __first {
    ({ $($first:tt)* } $($rest:tt)*) => { $($first)* };
}

/// Defines a struct that is encoded as an `HLAfixedRecord`, with `Clone`, `Debug`, `PartialEq` and `Default`.
///
/// A field is `name: Type`, then `as Codec` unless the type is its own [codec](crate::encoding), then `= "Name"` if
/// errors should call it otherwise. A lengthless array whose count follows from earlier fields ends with
/// `; count(fields) expression`, in which those fields are `i128`.
///
/// ```
/// use tutti_fom::encoding::{Codec, Lengthless};
///
/// tutti_fom::record! {
///     pub struct Grid {
///         pub side: u8,
///         pub cells: Vec<u8> as Lengthless<u8> = "Cells"; count(side) side * side,
///         pub layer: u8,
///     }
/// }
///
/// assert_eq!(Grid::from_bytes(&[2, 1, 2, 3, 4, 9]), Ok(Grid { side: 2, cells: vec![1, 2, 3, 4], layer: 9 }));
/// ```
#[macro_export]
macro_rules! record {
    (
        $(#[$meta:meta])* $vis:vis struct $record:ident {$(
            $(#[$field_meta:meta])* $field_vis:vis $field:ident: $rust:ty $(as $codec:ty)? $(= $name:literal)?
            $(; count($($given:ident),*) $count:expr)?
        ),* $(,)?}
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        $vis struct $record { $($(#[$field_meta])* $field_vis $field: $rust),* }

        impl ::core::default::Default for $record {
            fn default() -> Self {
                Self { $($field: <$crate::__codec!($rust $(, $codec)?) as $crate::Codec>::initial()),* }
            }
        }

        #[allow(unused_variables)]
        impl $crate::Codec for $record {
            type Value = Self;
            const ALIGNMENT: usize =
                $crate::encoding::greatest(&[$(<$crate::__codec!($rust $(, $codec)?) as $crate::Codec>::ALIGNMENT),*]);
            const SIZE_MIN: usize = 0 $(+ <$crate::__codec!($rust $(, $codec)?) as $crate::Codec>::SIZE_MIN)*;

            fn initial() -> Self {
                ::core::default::Default::default()
            }

            fn encode(value: &Self, out: &mut $crate::encoding::Encoder) -> ::core::result::Result<(), $crate::ValueError> {
                $(
                    $(out.expect_count({ $(let $given = i128::from(value.$given);)* $count });)?
                    out.field::<$crate::__codec!($rust $(, $codec)?)>($crate::__name!($field $(, $name)?), &value.$field)?;
                )*
                Ok(())
            }

            fn decode(input: &mut $crate::encoding::Decoder<'_>) -> ::core::result::Result<Self, $crate::ValueError> {
                $(
                    $(input.expect_count({ $(let $given = i128::from($given);)* $count });)?
                    let $field = input.field::<$crate::__codec!($rust $(, $codec)?)>($crate::__name!($field $(, $name)?))?;
                )*
                Ok(Self { $($field),* })
            }
        }
    };
}

/// Defines an enum that is encoded as an integer. The first enumerator is its default.
///
/// It gets the further variant `Unlisted(integer)`, as other modules and other federates may know more values.
///
/// ```
/// use tutti_fom::Codec;
///
/// tutti_fom::enumeration! {
///     pub enum Light: i32 { Red = 0, Green = 1 }
/// }
///
/// assert_eq!(Light::from_bytes(&[0, 0, 0, 1]), Ok(Light::Green));
/// assert_eq!(Light::from(7), Light::Unlisted(7));
/// ```
#[macro_export]
macro_rules! enumeration {
    (
        $(#[$meta:meta])* $vis:vis enum $enum:ident: $integer:ty $(as $codec:ty)? {
            $($(#[$variant_meta:meta])* $variant:ident = $value:literal),* $(,)?
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        $vis enum $enum {
            $($(#[$variant_meta])* $variant,)*
            /// A value that the FOM does not list.
            Unlisted($integer),
        }

        impl ::core::convert::From<$integer> for $enum {
            fn from(value: $integer) -> Self {
                #[allow(unreachable_patterns)]
                match value { $($value => Self::$variant,)* other => Self::Unlisted(other) }
            }
        }

        impl ::core::convert::From<$enum> for $integer {
            fn from(value: $enum) -> Self {
                match value { $($enum::$variant => $value,)* $enum::Unlisted(other) => other }
            }
        }

        impl ::core::default::Default for $enum {
            fn default() -> Self {
                $crate::__first!($({ Self::$variant })* { Self::Unlisted(0) })
            }
        }

        impl $crate::Codec for $enum {
            type Value = Self;
            const ALIGNMENT: usize = ::core::mem::size_of::<$integer>();
            const SIZE_MIN: usize = ::core::mem::size_of::<$integer>();

            fn initial() -> Self {
                ::core::default::Default::default()
            }

            fn encode(value: &Self, out: &mut $crate::encoding::Encoder) -> ::core::result::Result<(), $crate::ValueError> {
                <$crate::__codec!($integer $(, $codec)?) as $crate::Codec>::encode(&(*value).into(), out)
            }

            fn decode(input: &mut $crate::encoding::Decoder<'_>) -> ::core::result::Result<Self, $crate::ValueError> {
                <$crate::__codec!($integer $(, $codec)?) as $crate::Codec>::decode(input).map(Self::from)
            }
        }
    };
}

/// Defines an enum that is encoded as a variant record of some [form](crate::encoding::VariantForm).
///
/// Each variant stands for one value of the discriminant. The last, after `else`, holds any other value, and what the
/// `HLAother` alternative carries if there is one.
///
/// ```
/// use tutti_fom::Codec;
///
/// tutti_fom::variant_record! {
///     pub enum Load: u8, Plain {
///         Empty = 0,
///         Crates(i16) = 1;
///         else Other
///     }
/// }
///
/// assert_eq!(Load::to_bytes(&Load::Crates(5)), Ok(vec![1, 0, 0, 5]));
/// assert_eq!(Load::from_bytes(&[9]), Ok(Load::Other(9)));
/// ```
#[macro_export]
macro_rules! variant_record {
    (
        $(#[$meta:meta])* $vis:vis enum $enum:ident: $tag:ty $(as $tag_codec:ty)?, $form:ident {
            $($(#[$variant_meta:meta])* $variant:ident $(($rust:ty $(as $codec:ty)?))? = $when:expr),*;
            else $other:ident $(($other_rust:ty $(as $other_codec:ty)?))?
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        $vis enum $enum {
            $($(#[$variant_meta])* $variant $(($rust))?,)*
            /// Any other value of the discriminant.
            $other($tag $(, $other_rust)?),
        }

        const _: () = {
            use $crate::encoding::{Codec as __Codec, Decoder as __Decoder, Encoder as __Encoder};
            type __Tag = $crate::__codec!($tag $(, $tag_codec)?);
            type __Outcome<T> = ::core::result::Result<T, $crate::ValueError>;
            const FORM: $crate::encoding::VariantForm = $crate::encoding::VariantForm::$form;
            const INNER: usize = $crate::encoding::greatest(&[
                $($(<$crate::__codec!($rust $(, $codec)?) as __Codec>::ALIGNMENT,)?)*
                $(<$crate::__codec!($other_rust $(, $other_codec)?) as __Codec>::ALIGNMENT,)?
            ]);

            impl $enum {
                /// The value of the discriminant.
                $vis fn discriminant(&self) -> $tag {
                    match self { $(Self::$variant { .. } => $when,)* Self::$other(tag, ..) => *tag }
                }
            }

            impl ::core::default::Default for $enum {
                fn default() -> Self {
                    $crate::__first!(
                        $({ Self::$variant $((<$crate::__codec!($rust $(, $codec)?) as __Codec>::initial()))? })*
                        { Self::$other(
                            <__Tag as __Codec>::initial()
                            $(, <$crate::__codec!($other_rust $(, $other_codec)?) as __Codec>::initial())?
                        ) }
                    )
                }
            }

            impl __Codec for $enum {
                type Value = Self;
                const ALIGNMENT: usize = FORM.alignment($crate::encoding::greatest(&[<__Tag as __Codec>::ALIGNMENT, INNER]));
                const SIZE_MIN: usize = <__Tag as __Codec>::SIZE_MIN;

                fn initial() -> Self {
                    ::core::default::Default::default()
                }

                fn encode(value: &Self, out: &mut __Encoder) -> __Outcome<()> {
                    let tag = value.discriminant();
                    <__Tag as __Codec>::encode(&tag, out)?;
                    match value {
                        $(Self::$variant $(($crate::__first!({ inner } $rust)))? => out.alternative(FORM, INNER, $crate::__first!(
                            $({ Some(&|out| out.field::<$crate::__codec!($rust $(, $codec)?)>(stringify!($variant), inner)) })?
                            { None }
                        )),)*
                        $(Self::$other(..) if tag == $when => {
                            Err($crate::ValueError::new(concat!("this discriminant is that of ", stringify!($variant))))
                        })*
                        Self::$other(_ $(, $crate::__first!({ inner } $other_rust))?) => out.alternative(FORM, INNER, $crate::__first!(
                            $({ Some(&|out| out.field::<$crate::__codec!($other_rust $(, $other_codec)?)>(stringify!($other), inner)) })?
                            { None }
                        )),
                    }
                }

                fn decode(input: &mut __Decoder<'_>) -> __Outcome<Self> {
                    let tag = <__Tag as __Codec>::decode(input)?;
                    $(if tag == $when {
                        return $crate::__first!(
                            $({
                                input
                                    .alternative(FORM, INNER, |input| input.field::<$crate::__codec!($rust $(, $codec)?)>(stringify!($variant)))
                                    .map(Self::$variant)
                            })?
                            { input.skip_alternative(FORM).map(|()| Self::$variant) }
                        );
                    })*
                    $crate::__first!(
                        $({
                            input
                                .alternative(FORM, INNER, |input| input.field::<$crate::__codec!($other_rust $(, $other_codec)?)>(stringify!($other)))
                                .map(|inner| Self::$other(tag, inner))
                        })?
                        { input.skip_alternative(FORM).map(|()| Self::$other(tag)) }
                    )
                }
            }
        };
    };
}
