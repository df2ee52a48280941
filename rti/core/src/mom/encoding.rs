//! The few standard encodings that the MOM uses.

use bytes::Bytes;
use tutti_proto::LogicalTime;

pub(super) fn integer(value: impl TryInto<i32>) -> Bytes {
    Bytes::copy_from_slice(&value.try_into().unwrap_or(i32::MAX).to_be_bytes())
}

/// `HLAopaqueData`, and so any handle, time or interval.
pub(super) fn opaque(bytes: &[u8]) -> Bytes {
    [&integer(bytes.len()), bytes].concat().into()
}

/// Any of the handles that Tutti gives out as a number.
pub(super) fn handle(number: impl Into<Option<u32>>) -> Bytes {
    opaque(&number.into().unwrap_or_default().to_be_bytes())
}

/// A time that is not defined has no bytes.
pub(super) fn time(time: Option<LogicalTime>) -> Bytes {
    time.map_or_else(|| opaque(&[]), |time| opaque(&time.to_bytes()))
}

/// `HLAunicodeString`.
pub(super) fn text(text: &str) -> Bytes {
    integer(text.encode_utf16().count()).into_iter().chain(text.encode_utf16().flat_map(u16::to_be_bytes)).collect()
}

/// `HLAfixedRecord` of fields that each begin with 32 bits.
pub(super) fn record(fields: impl IntoIterator<Item = Bytes>) -> Bytes {
    let mut bytes = Vec::new();
    for field in fields {
        bytes.resize(bytes.len().next_multiple_of(4), 0);
        bytes.extend_from_slice(&field);
    }
    bytes.into()
}

/// `HLAvariableArray` of elements that each begin with 32 bits.
pub(super) fn list(elements: impl IntoIterator<Item = Bytes>) -> Bytes {
    let elements: Vec<Bytes> = elements.into_iter().collect();
    record([integer(elements.len())].into_iter().chain(elements))
}

/// Reads from the front of a value. Each method gives None if the bytes run out.
pub(super) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn integer(&mut self) -> Option<u32> {
        let (first, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(u32::from_be_bytes(*first)).filter(|value| i32::try_from(*value).is_ok())
    }

    pub fn boolean(&mut self) -> Option<bool> {
        self.integer().filter(|value| *value <= 1).map(|value| value == 1)
    }

    pub fn opaque(&mut self) -> Option<&'a [u8]> {
        self.counted(1)
    }

    pub fn text(&mut self) -> Option<String> {
        let units: Vec<u16> = self.counted(2)?.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect();
        String::from_utf16(&units).ok()
    }

    pub fn handles<H, C: FromIterator<H>>(&mut self, from_bytes: fn(&[u8]) -> H) -> Option<C> {
        (0..self.integer()?).map(|_| self.opaque().map(from_bytes)).collect()
    }

    fn counted(&mut self, width: usize) -> Option<&'a [u8]> {
        let length = (self.integer()? as usize).checked_mul(width)?;
        let content = self.0.get(..length)?;
        self.0 = self.0.get(length.next_multiple_of(4)..).unwrap_or_default();
        Some(content)
    }
}
