//! The standard encodings and RPR's, for static Rust types.
//!
//! A [`Codec`] says how values of a Rust type are laid out. Ordinary types are their own codecs, with the usual
//! encoding; the marker types here give the others.
//!
//! | FOM | Codec | Value |
//! | --- | --- | --- |
//! | `HLAinteger32BE`, `HLAfloat64BE`, `HLAoctet`, ... | `i32`, `f64`, `u8`, ... | the same |
//! | `HLAinteger32LE`, ... | [`Le<i32>`], ... | `i32`, ... |
//! | `HLAboolean`, `RPRboolean` | `bool`, [`Boolean<u8>`] | `bool` |
//! | `HLAunicodeChar`, `HLAASCIIchar` | `char`, [`AsciiChar`] | `char` |
//! | `HLAunicodeString`, `HLAASCIIstring` | `String`, [`AsciiString`] | `String` |
//! | `HLAvariableArray`, `HLAopaqueData` | `Vec<C>`, `Vec<u8>` | `Vec<_>` |
//! | `HLAfixedArray` | `[C; N]`, [`FixedAscii<N>`] | `[_; N]`, `String` |
//! | `RPRlengthlessArray` | [`Lengthless<C>`] | `Vec<_>` |
//! | `RPRnullTerminatedArray` | [`NullTerminated`], [`NullTerminatedBytes`] | `String`, `Vec<u8>` |
//! | `RPRpaddingTo32Array`, `RPRpaddingTo64Array` | [`Padding<4>`], [`Padding<8>`] | `()` |
//! | any other basic datatype | [`RawBytes<N>`] | `[u8; N]` |
//! | enumerations and records | [`enumeration!`](crate::enumeration), [`record!`](crate::record), [`variant_record!`](crate::variant_record) | the same |
//!
//! ```
//! use tutti_fom::encoding::{AsciiString, Codec};
//!
//! tutti_fom::record! {
//!     pub struct Part {
//!         pub name: String as AsciiString,
//!         pub weight: f32,
//!     }
//! }
//!
//! let bytes = Part::to_bytes(&Part { name: "nut".into(), weight: 1.5 })?;
//! assert_eq!(bytes, b"\0\0\0\x03nut\0\x3f\xc0\0\0");
//! assert_eq!(Part::from_bytes(&bytes[..10]).unwrap_err().field(), "weight");
//! # Ok::<(), tutti_fom::ValueError>(())
//! ```

mod codecs;
mod dynamic;
mod error;
mod macros;
mod outline;
mod stream;

pub use codecs::{
    AsciiChar, AsciiString, Boolean, FixedAscii, Le, Lengthless, NullTerminated, NullTerminatedBytes, Padding, RawBytes,
};
pub use error::ValueError;
#[doc(hidden)]
pub use outline::Outline;
pub use stream::{Decoder, Encoder};

pub use crate::datatype::VariantForm;

/// How the values of a Rust type are laid out as bytes.
pub trait Codec {
    /// The Rust type.
    type Value;

    /// The octet boundary. Whatever holds a value pads up to it first.
    const ALIGNMENT: usize;

    /// No value is shorter, so that a false count is refused before anything is allocated.
    const SIZE_MIN: usize;

    /// A value to start from: zero, empty, or the first enumerator.
    fn initial() -> Self::Value;

    /// Appends a value.
    fn encode(value: &Self::Value, out: &mut Encoder) -> Result<(), ValueError>;

    /// Takes a value from the front of the input.
    fn decode(input: &mut Decoder<'_>) -> Result<Self::Value, ValueError>;

    /// The bytes of a value, as an attribute or a parameter carries them.
    fn to_bytes(value: &Self::Value) -> Result<Vec<u8>, ValueError> {
        let mut out = Encoder::default();
        Self::encode(value, &mut out).map(|()| out.into_bytes())
    }

    /// The value that these bytes hold. Nothing but padding may follow it.
    fn from_bytes(bytes: &[u8]) -> Result<Self::Value, ValueError> {
        let mut input = Decoder::new(bytes);
        let value = Self::decode(&mut input)?;
        input.finish(Self::ALIGNMENT).map(|()| value)
    }
}

/// The greatest of some boundaries.
#[doc(hidden)]
pub const fn greatest(mut alignments: &[usize]) -> usize {
    let mut most = 1;
    while let [first, rest @ ..] = alignments {
        most = if *first > most { *first } else { most };
        alignments = rest;
    }
    most
}
