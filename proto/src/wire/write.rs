//! Appends fields to a buffer.

use crate::TimeKind;

/// Appends fields to a buffer.
pub struct Writer<'a> {
    out: &'a mut Vec<u8>,
    pub(crate) time_kind: Option<TimeKind>,
    pub(crate) inexact_time: bool,
}

impl<'a> Writer<'a> {
    /// Writes each time as the kind that it is.
    #[inline]
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self { out, time_kind: None, inexact_time: false }
    }

    /// Converts each time to `time_kind`.
    #[inline]
    pub fn converting(out: &'a mut Vec<u8>, time_kind: TimeKind) -> Self {
        Self { out, time_kind: Some(time_kind), inexact_time: false }
    }

    /// Whether a time had no exact equal in the kind asked for, so that the message must not be sent.
    #[inline]
    pub fn met_inexact_time(&self) -> bool {
        self.inexact_time
    }

    /// Writes an integer field, unless it is zero.
    #[inline]
    pub fn number(&mut self, number: u32, value: u64) {
        if value != 0 {
            self.varint(u64::from(number) << 3);
            self.varint(value);
        }
    }

    /// Writes a 64-bit field of fixed width.
    pub fn fixed(&mut self, number: u32, value: u64) {
        self.varint(u64::from(number) << 3 | 1);
        self.out.extend_from_slice(&value.to_le_bytes());
    }

    /// Writes a length-delimited field, even an empty one.
    #[inline]
    pub fn bytes(&mut self, number: u32, bytes: &[u8]) {
        self.begin_message(number, bytes.len());
        self.out.extend_from_slice(bytes);
    }

    /// Writes a message whose only field is these few bytes, as handles and times are.
    #[inline]
    pub(crate) fn wrapped<const N: usize>(&mut self, number: u32, data: [u8; N]) {
        self.varint(u64::from(number) << 3 | 2);
        self.out.extend_from_slice(&[N as u8 + 2, 0x0a, N as u8]);
        self.out.extend_from_slice(&data);
    }

    /// Starts a message whose content will be `length` bytes, which spares moving a long one.
    #[inline]
    pub(crate) fn begin_message(&mut self, number: u32, length: usize) {
        self.varint(u64::from(number) << 3 | 2);
        self.varint(length as u64);
    }

    /// Writes a message, even an empty one: C++ clients take a missing message for an error.
    #[inline(always)]
    pub fn message(&mut self, number: u32, content: impl FnOnce(&mut Self)) {
        self.varint(u64::from(number) << 3 | 2);
        // Most messages are under 128 bytes, so guess one byte for the length and make room if that was wrong.
        self.out.push(0);
        let start = self.out.len();
        content(self);
        match self.out.len() - start {
            length @ ..0x80 => self.out[start - 1] = length as u8,
            length => self.widen_length(start, length),
        }
    }

    fn widen_length(&mut self, start: usize, length: usize) {
        self.varint(length as u64);
        let width = self.out.len() - start - length;
        let mut prefix = [0; 10];
        prefix[..width].copy_from_slice(&self.out[start + length..]);
        self.out.pop();
        self.out.copy_within(start..start + length, start + width - 1);
        self.out[start - 1..][..width].copy_from_slice(&prefix[..width]);
    }

    #[inline]
    fn varint(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.out.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.out.push(value as u8);
    }
}
