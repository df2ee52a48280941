//! Protocol Buffers, read and written straight from the typed vocabulary.
//!
//! Generated message structs would cost an allocation for each handle and a second conversion for each of the 240
//! messages. The tests hold this codec against the `.proto` files with an independent implementation.

mod read;
mod scalars;
mod write;

use read::two_bytes;
pub use read::{Context, Value, fields, malformed};
pub use write::Writer;

use crate::Exception;

/// A type that can be a field of a message.
pub trait Field: Sized {
    /// Its type in the `.proto` files.
    const PROTO: &'static str;

    /// What it is when the message leaves it out.
    fn absent() -> Self;

    /// Writes it as field `number`.
    fn put(&self, number: u32, writer: &mut Writer<'_>);

    /// Takes in one occurrence of its field.
    fn merge(&mut self, value: Value<'_>, context: &Context<'_>) -> Result<(), Exception>;

    /// Offered to a message's last member for each field number beyond its own, since one member spans several.
    fn merge_further(&mut self, _own: u32, _number: u32, _: Value<'_>, _: &Context<'_>) -> Result<(), Exception> {
        Ok(())
    }
}

/// Declares each named variable, and fills it from `$body`, whose fields are numbered from 1 in that order.
macro_rules! read_fields {
    ($body:expr, $context:expr; $($name:ident: $type:ty),*) => {
        $(let mut $name = <$type as $crate::wire::Field>::absent();)*
        #[allow(unused, reason = "a message may have no fields")]
        for field in $crate::wire::fields($body) {
            let (number, value) = field?;
            let last = <[&str]>::len(&[$(stringify!($name)),*]) as u32;
            let mut own = 0;
            $(
                own += 1;
                if number == own {
                    $crate::wire::Field::merge(&mut $name, value, $context)?;
                    continue;
                } else if own == last {
                    $crate::wire::Field::merge_further(&mut $name, own, number, value, $context)?;
                }
            )*
        }
    };
}
pub(crate) use read_fields;

/// Writes the given references as the fields of a message, numbered from 1.
#[macro_export]
macro_rules! write_fields {
    ($writer:expr; $($value:expr),*) => {{
        let mut _number = 0;
        $(
            _number += 1;
            $crate::wire::Field::put($value, _number, $writer);
        )*
    }};
}

/// The one length-delimited field of a call's, response's or callback's envelope: its number and content.
#[inline]
pub fn open_envelope(envelope: &[u8]) -> Result<(u32, &[u8]), Exception> {
    // Sends, reflections, requests and grants all have a key of two bytes.
    let (key, length, body) = match *envelope {
        [low @ 0x80..=0xff, high @ 1..0x80, length @ ..0x80, ref body @ ..] => {
            (two_bytes(low, high), length.into(), body)
        }
        [low @ 0x80..=0xff, high @ 1..0x80, short, long @ ..0x80, ref body @ ..] => {
            (two_bytes(low, high), two_bytes(short, long), body)
        }
        _ => return open_any_envelope(envelope),
    };
    if key & 7 == 2 && length == body.len() { Ok((key as u32 >> 3, body)) } else { open_any_envelope(envelope) }
}

fn open_any_envelope(envelope: &[u8]) -> Result<(u32, &[u8]), Exception> {
    let mut members = fields(envelope);
    match (members.next().transpose()?, members.next()) {
        (Some((number, Value::Delimited(body))), None) => Ok((number, body)),
        _ => Err(malformed("an envelope must hold exactly one message")),
    }
}
