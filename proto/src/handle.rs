//! Handles: short byte strings that the RTI chooses, and that everyone else only compares.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::wire::{Context, Field, Value, Writer};
use crate::{Bytes, Exception};

const BYTES_MAX: usize = 15;

/// A length in the top byte and the bytes as a big-endian number, so that it is `Copy` and orders numerically.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Raw([u64; 2]);

impl Raw {
    #[inline]
    const fn of(length: usize, number: u128) -> Self {
        Self([(length as u64) << 56 | (number >> 64) as u64, number as u64])
    }

    #[inline]
    fn from_bytes(bytes: &[u8]) -> Self {
        match *bytes {
            [a, b, c, d] => Self::of(4, u32::from_be_bytes([a, b, c, d]).into()),
            [a, b, c, d, e, f, g, h] => Self::of(8, u64::from_be_bytes([a, b, c, d, e, f, g, h]).into()),
            _ => Self::from_any_bytes(bytes),
        }
    }

    /// Tutti's own handles have four bytes or eight.
    #[cold]
    fn from_any_bytes(bytes: &[u8]) -> Self {
        match bytes.len() {
            length @ ..=BYTES_MAX => Self::of(length, bytes.iter().fold(0, |all, byte| all << 8 | u128::from(*byte))),
            _ => Self::default(),
        }
    }

    #[inline]
    const fn number(self) -> Option<u32> {
        if self.0[0] == 4 << 56 { Some(self.0[1] as u32) } else { None }
    }

    #[inline]
    fn with_bytes<T>(self, use_them: impl FnOnce(&[u8]) -> T) -> T {
        let all = (u128::from(self.0[0]) << 64 | u128::from(self.0[1])).to_be_bytes();
        use_them(&all[all.len() - usize::from(all[0])..])
    }

    #[inline(always)]
    fn put(self, number: u32, writer: &mut Writer<'_>) {
        match self.0 {
            [head, value] if head == 4 << 56 => writer.wrapped(number, (value as u32).to_be_bytes()),
            [head, value] if head == 8 << 56 => writer.wrapped(number, value.to_be_bytes()),
            _ => self.put_any(number, writer),
        }
    }

    #[cold]
    fn put_any(self, number: u32, writer: &mut Writer<'_>) {
        self.with_bytes(|bytes| writer.message(number, |writer| writer.bytes(1, bytes)));
    }
}

impl fmt::Display for Raw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.number() {
            Some(number) => write!(formatter, "{number}"),
            None if *self == Self::default() => formatter.write_str("(invalid)"),
            None => {
                formatter.write_str("0x")?;
                self.with_bytes(|bytes| bytes.iter().try_for_each(|byte| write!(formatter, "{byte:02x}")))
            }
        }
    }
}

impl Serialize for Raw {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.with_bytes(|bytes| serializer.serialize_bytes(bytes))
    }
}

impl<'de> Deserialize<'de> for Raw {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Bytes::deserialize(deserializer).map(|bytes| Self::from_bytes(&bytes))
    }
}

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        ///
        /// The default is the invalid handle.
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(Raw);

        impl $name {
            /// The handle with this encoding. None, or more than 15 bytes, give the invalid handle.
            #[inline]
            pub fn from_bytes(bytes: &[u8]) -> Self {
                Self(Raw::from_bytes(bytes))
            }

            /// Its encoding, for passing it to another federate.
            pub fn to_bytes(self) -> Vec<u8> {
                self.0.with_bytes(<[u8]>::to_vec)
            }

            /// The four-byte handle with this number, which is the form that Tutti gives out.
            #[doc(hidden)]
            #[inline]
            pub const fn from_number(number: u32) -> Self {
                Self(Raw::of(4, number as u128))
            }

            /// Its number, if it has four bytes.
            #[doc(hidden)]
            #[inline]
            pub const fn number(self) -> Option<u32> {
                self.0.number()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(formatter)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(formatter, "{}({})", stringify!($name), self.0)
            }
        }

        impl Field for $name {
            const PROTO: &'static str = stringify!($name);

            #[inline]
            fn absent() -> Self {
                Self::default()
            }

            #[inline]
            fn put(&self, number: u32, writer: &mut Writer<'_>) {
                self.0.put(number, writer);
            }

            #[inline]
            fn merge(&mut self, value: Value<'_>, _: &Context<'_>) -> Result<(), Exception> {
                self.0 = Raw::from_bytes(value.wrapped()?);
                Ok(())
            }
        }
    )*};
}

handles! {
    /// Designates a joined federate.
    FederateHandle,
    /// Designates an object class.
    ObjectClassHandle,
    /// Designates an attribute of an object class.
    AttributeHandle,
    /// Designates an interaction class.
    InteractionClassHandle,
    /// Designates a parameter of an interaction class.
    ParameterHandle,
    /// Designates an object instance.
    ObjectInstanceHandle,
    /// Designates a timestamped message, so that it can be retracted.
    MessageRetractionHandle,
    /// Designates a transportation type.
    TransportationTypeHandle,
    /// Designates a dimension.
    DimensionHandle,
    /// Designates a region.
    RegionHandle,
}

impl TransportationTypeHandle {
    /// `HLAreliable`. Java clients accept no other number for it.
    pub const RELIABLE: Self = Self::from_number(1);
    /// `HLAbestEffort`.
    pub const BEST_EFFORT: Self = Self::from_number(2);
}
