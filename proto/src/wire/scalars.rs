//! The built-in types of Protocol Buffers.

use bytes::Bytes;

use super::{Context, Field, Value, Writer, malformed};
use crate::Exception;

macro_rules! scalar {
    ($type:ty, $proto:literal, |$this:ident, $number:ident, $writer:ident| $put:expr, |$value:ident, $context:pat_param| $read:expr) => {
        impl Field for $type {
            const PROTO: &'static str = $proto;

            #[inline]
            fn absent() -> Self {
                Self::default()
            }

            #[inline]
            fn put(&self, $number: u32, $writer: &mut Writer<'_>) {
                let $this = self;
                if *$this != Self::default() {
                    $put
                }
            }

            #[inline]
            fn merge(&mut self, $value: Value<'_>, $context: &Context<'_>) -> Result<(), Exception> {
                *self = $read;
                Ok(())
            }
        }
    };
}

scalar!(bool, "bool", |this, number, writer| writer.number(number, 1), |value, _| value.number()? != 0);
scalar!(u32, "uint32", |this, number, writer| writer.number(number, (*this).into()), |value, _| value.number()? as u32);
scalar!(f64, "double", |this, number, writer| writer.fixed(number, this.to_bits()), |value, _| {
    f64::from_bits(value.number()?)
});
scalar!(Bytes, "bytes", |this, number, writer| writer.bytes(number, this), |value, context| {
    context.share(value.bytes()?)
});
scalar!(String, "string", |this, number, writer| writer.bytes(number, this.as_bytes()), |value, _| {
    str::from_utf8(value.bytes()?).map_err(|_| malformed("text that is not UTF-8"))?.to_owned()
});

/// The result of a call that has none.
impl Field for () {
    const PROTO: &'static str = "";

    fn absent() -> Self {}

    fn put(&self, _: u32, _: &mut Writer<'_>) {}

    fn merge(&mut self, _: Value<'_>, _: &Context<'_>) -> Result<(), Exception> {
        Ok(())
    }
}
