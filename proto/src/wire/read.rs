//! Splits a message into its fields.

use std::cell::Cell;

use bytes::Bytes;

use crate::{Exception, ExceptionKind, TimeKind};

/// The most list entries in one message. Two bytes on the wire can claim fifty in memory.
const ENTRIES_MAX: usize = 1 << 20;

/// The exception for bytes that are not the message they should be.
#[cold]
pub fn malformed(cause: &str) -> Exception {
    Exception::new(ExceptionKind::RTIinternalError, format!("malformed message: {cause}"))
}

#[cold]
fn too_many_entries() -> Exception {
    malformed(&format!("more than {ENTRIES_MAX} list entries"))
}

/// One occurrence of a field.
#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    /// An integer, boolean or enumerator.
    Varint(u64),
    /// A fixed-width number, widened.
    Fixed(u64),
    /// Text, bytes or a message.
    Delimited(&'a [u8]),
}

impl<'a> Value<'a> {
    /// The number that it must be.
    #[inline]
    pub fn number(self) -> Result<u64, Exception> {
        match self {
            Self::Varint(number) | Self::Fixed(number) => Ok(number),
            Self::Delimited(_) => Err(malformed("bytes where a number belongs")),
        }
    }

    /// The bytes that it must be.
    #[inline]
    pub fn bytes(self) -> Result<&'a [u8], Exception> {
        match self {
            Self::Delimited(bytes) => Ok(bytes),
            _ => Err(malformed("a number where bytes belong")),
        }
    }

    /// The bytes in field 1 of the message that it must be, which is how handles and times are wrapped.
    #[inline]
    pub fn wrapped(self) -> Result<&'a [u8], Exception> {
        match self {
            Self::Delimited([0x0a, length @ ..0x80, data @ ..]) if usize::from(*length) == data.len() => Ok(data),
            _ => self.wrapped_in_any_way(),
        }
    }

    #[cold]
    fn wrapped_in_any_way(self) -> Result<&'a [u8], Exception> {
        let mut data: &[u8] = &[];
        for field in fields(self.bytes()?) {
            if let (1, value) = field? {
                data = value.bytes()?;
            }
        }
        Ok(data)
    }
}

/// What decoding one message needs besides its bytes.
pub struct Context<'a> {
    source: &'a Bytes,
    pub(crate) time_kind: TimeKind,
    entries: Cell<usize>,
}

impl<'a> Context<'a> {
    /// For a message within `source`, in a federation whose times are of `time_kind`.
    #[inline]
    pub fn new(source: &'a Bytes, time_kind: TimeKind) -> Self {
        Self { source, time_kind, entries: Cell::new(0) }
    }

    #[inline]
    pub(crate) fn share(&self, part: &[u8]) -> Bytes {
        self.source.slice_ref(part)
    }

    #[inline]
    pub(crate) fn count_entry(&self) -> Result<(), Exception> {
        self.entries.set(self.entries.get() + 1);
        if self.entries.get() > ENTRIES_MAX {
            return Err(too_many_entries());
        }
        Ok(())
    }
}

/// The fields of a message, as numbers and values. It ends after the first error.
#[inline]
pub fn fields(message: &[u8]) -> impl Iterator<Item = Result<(u32, Value<'_>), Exception>> {
    Fields(message)
}

struct Fields<'a>(&'a [u8]);

impl<'a> Iterator for Fields<'a> {
    type Item = Result<(u32, Value<'a>), Exception>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        match *self.0 {
            [] => None,
            // Nearly every field is a short one with a small number.
            [key @ 8..0x80, length @ ..0x80, ref rest @ ..] if key & 7 == 2 && usize::from(length) <= rest.len() => {
                let (content, rest) = rest.split_at(length.into());
                self.0 = rest;
                Some(Ok((u32::from(key >> 3), Value::Delimited(content))))
            }
            [key @ 8..0x80, number @ ..0x80, ref rest @ ..] if key & 7 == 0 => {
                self.0 = rest;
                Some(Ok((u32::from(key >> 3), Value::Varint(number.into()))))
            }
            [key @ 8..0x80, low @ 0x80..=0xff, high @ ..0x80, ref rest @ ..]
                if key & 7 == 2
                    && let Some((content, rest)) = rest.split_at_checked(two_bytes(low, high)) =>
            {
                self.0 = rest;
                Some(Ok((u32::from(key >> 3), Value::Delimited(content))))
            }
            _ => Some(take_field(&mut self.0).ok_or_else(|| {
                self.0 = &[];
                malformed("a field is cut short or of no known kind")
            })),
        }
    }
}

/// The value of a varint of two bytes.
#[inline(always)]
pub(super) fn two_bytes(low: u8, high: u8) -> usize {
    usize::from(low & 0x7f) | usize::from(high) << 7
}

fn take_field<'a>(rest: &mut &'a [u8]) -> Option<(u32, Value<'a>)> {
    let key = take_varint(rest)?;
    let value = match key & 7 {
        0 => Value::Varint(take_varint(rest)?),
        1 => Value::Fixed(u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?)),
        2 => {
            let length = usize::try_from(take_varint(rest)?).ok()?;
            Value::Delimited(rest.split_off(..length)?)
        }
        5 => Value::Fixed(u32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?).into()),
        _ => return None,
    };
    Some((u32::try_from(key >> 3).ok().filter(|number| *number != 0)?, value))
}

#[inline]
fn take_varint(rest: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for shift in (0..64).step_by(7) {
        let byte = *rest.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}
