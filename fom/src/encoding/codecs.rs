//! The codecs of numbers, text and arrays.

use std::marker::PhantomData;

use super::{Codec, Decoder, Encoder, ValueError, greatest};
use crate::datatype::{ArrayForm, basic_alignment};

/// A number with its least significant byte first.
#[derive(Debug)]
pub struct Le<T>(PhantomData<T>);

/// A truth value held in the integer that `C` encodes. `RPRboolean` is `Boolean<u8>`.
#[derive(Debug)]
pub struct Boolean<C>(PhantomData<C>);

/// `HLAASCIIchar`.
#[derive(Debug)]
pub enum AsciiChar {}

/// `HLAASCIIstring`.
#[derive(Debug)]
pub enum AsciiString {}

/// A fixed array of `HLAASCIIchar`, as text that is filled up with zeros.
#[derive(Debug)]
pub enum FixedAscii<const N: usize> {}

/// An `RPRnullTerminatedArray` of `HLAASCIIchar`.
#[derive(Debug)]
pub enum NullTerminated {}

/// An `RPRnullTerminatedArray` of other octets than characters.
#[derive(Debug)]
pub enum NullTerminatedBytes {}

/// An `RPRlengthlessArray`. It runs to the end of the value, unless its record gives a count.
#[derive(Debug)]
pub struct Lengthless<C>(PhantomData<C>);

/// A basic datatype of `N` bytes whose meaning is not known.
#[derive(Debug)]
pub enum RawBytes<const N: usize> {}

/// Zeros up to a multiple of `N` bytes.
#[derive(Debug)]
pub enum Padding<const N: usize> {}

macro_rules! codec {
    (
        [$($generics:tt)*] $codec:ty => $rust:ty, align $alignment:expr, size $size:expr, initial $initial:expr,
        |$value:pat_param, $out:ident| $encode:expr, |$input:ident| $decode:expr
    ) => {
        impl<$($generics)*> Codec for $codec {
            type Value = $rust;
            const ALIGNMENT: usize = $alignment;
            const SIZE_MIN: usize = $size;

            fn initial() -> $rust {
                $initial
            }

            #[inline]
            fn encode($value: &$rust, $out: &mut Encoder) -> Result<(), ValueError> {
                $encode
            }

            #[inline]
            fn decode($input: &mut Decoder<'_>) -> Result<$rust, ValueError> {
                $decode
            }
        }
    };
}

macro_rules! numbers {
    ($($number:ty)*) => {$(
        numbers!(@ $number, $number, to_be_bytes, from_be_bytes);
        numbers!(@ Le<$number>, $number, to_le_bytes, from_le_bytes);
    )*};
    (@ $codec:ty, $number:ty, $to:ident, $from:ident) => {
        codec!([] $codec => $number, align size_of::<$number>(), size size_of::<$number>(), initial <$number>::default(),
            |value, out| {
                out.put(&value.$to());
                Ok(())
            },
            |input| Ok(<$number>::$from(input.take(Self::SIZE_MIN)?.try_into().expect("as many bytes as were asked for")))
        );
    };
}

numbers!(u8 u16 u32 u64 i8 i16 i32 i64 f32 f64);

macro_rules! texts {
    ($([$($generics:tt)*] $codec:ty: $form:expr, width $width:literal, align $alignment:literal, size $size:expr;)*) => {$(
        codec!([$($generics)*] $codec => String, align $alignment, size $size, initial String::new(),
            |text, out| out.text($form, $width, text),
            |input| input.text($form, $width)
        );
    )*};
}

texts! {
    [] String: ArrayForm::Variable, width 2, align 4, size 4;
    [] AsciiString: ArrayForm::Variable, width 1, align 4, size 4;
    [] NullTerminated: ArrayForm::NullTerminated, width 1, align 1, size 1;
    [const N: usize] FixedAscii<N>: ArrayForm::Fixed(N), width 1, align 1, size N;
}

pub(super) fn truth(number: i128) -> Result<bool, ValueError> {
    matches!(number, 0 | 1)
        .then_some(number == 1)
        .ok_or_else(|| ValueError::new(format!("{number} is not a truth value")))
}

codec!([C: Codec<Value: From<bool> + Into<i128>>] Boolean<C> => bool, align C::ALIGNMENT, size C::SIZE_MIN, initial false,
    |value, out| C::encode(&(*value).into(), out),
    |input| truth(C::decode(input)?.into())
);

codec!([] bool => bool, align 4, size 4, initial false,
    |value, out| Boolean::<i32>::encode(value, out),
    |input| Boolean::<i32>::decode(input)
);

codec!([] AsciiChar => char, align 1, size 1, initial '\0',
    |c, out| out.text(ArrayForm::Fixed(1), 1, c.encode_utf8(&mut [0; 4])),
    |input| u8::decode(input).map(char::from)
);

codec!([] char => char, align 2, size 2, initial '\0',
    |c, out| u16::encode(&u16::try_from(*c).map_err(|_| ValueError::new(format!("{c:?} takes more than 16 bits")))?, out),
    |input| char::from_u32(u16::decode(input)?.into()).ok_or_else(|| ValueError::new("half of a surrogate pair"))
);

codec!([const N: usize] Padding<N> => (), align 1, size 0, initial {},
    |_, out| {
        out.align(N);
        Ok(())
    },
    |input| {
        input.align(N);
        Ok(())
    }
);

codec!([const N: usize] RawBytes<N> => [u8; N], align basic_alignment(N), size N, initial [0; N],
    |bytes, out| <[u8; N]>::encode(bytes, out),
    |input| <[u8; N]>::decode(input)
);

fn elements<C: Codec>(input: &mut Decoder<'_>, form: ArrayForm) -> Result<Vec<C::Value>, ValueError> {
    input.array(form, (C::ALIGNMENT, C::SIZE_MIN), |input| C::decode(input))
}

codec!([C: Codec] Vec<C> => Vec<C::Value>, align greatest(&[4, C::ALIGNMENT]), size 4, initial Vec::new(),
    |items, out| out.array(ArrayForm::Variable, C::ALIGNMENT, items, C::encode),
    |input| elements::<C>(input, ArrayForm::Variable)
);

codec!([] NullTerminatedBytes => Vec<u8>, align 1, size 1, initial Vec::new(),
    |items, out| out.array(ArrayForm::NullTerminated, 1, items, u8::encode),
    |input| elements::<u8>(input, ArrayForm::NullTerminated)
);

codec!([C: Codec] Lengthless<C> => Vec<C::Value>, align C::ALIGNMENT, size 0, initial Vec::new(),
    |items, out| out.array(ArrayForm::Lengthless, C::ALIGNMENT, items, C::encode),
    |input| elements::<C>(input, ArrayForm::Lengthless)
);

codec!([C: Codec, const N: usize] [C; N] => [C::Value; N], align C::ALIGNMENT, size N.saturating_mul(C::SIZE_MIN),
    initial std::array::from_fn(|_| C::initial()),
    |items, out| out.array(ArrayForm::Fixed(N), C::ALIGNMENT, items, C::encode),
    |input| Ok(elements::<C>(input, ArrayForm::Fixed(N))?.try_into().ok().expect("as many elements as were asked for"))
);
