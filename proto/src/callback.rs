//! The RTI's callbacks, each one's overloads as one variant.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use crate::collections::*;
use crate::enums::*;
use crate::handle::*;
use crate::records::*;
use crate::table::{form, read_form};
use crate::time::*;
use crate::wire::{Context, Writer, open_envelope};
use crate::{Bytes, Exception, ExceptionKind, Guard, Pace, Service, write_fields};

macro_rules! define_callbacks {
    ($($doc:literal $name:ident [$group:ident $clause:literal] $fields:tt
       [$([$($when:ident)?] $number:literal $method:ident $args:tt $sets:tt -> $result:tt)*])*) => {
        define_callbacks!(@enum $($doc $name $fields [$([$($when)?] $number $args)*])*);

        enum Row { $($name),* }

        /// Every callback, in the order of the standard.
        pub static CALLBACKS: &[Service] = &[$(Service {
            name: stringify!($name),
            summary: $doc.trim_ascii(),
            group: ServiceGroup::$group,
            clause: $clause,
            guard: Guard::Any,
            pace: Pace::Wait,
            forms: &[$(form!($number $method $args -> $result)),*],
        }),*];

        impl Callback {
            /// Its row in the table.
            #[doc(hidden)]
            #[inline]
            pub fn service(&self) -> &'static Service {
                &CALLBACKS[match self { $(Self::$name { .. } => Row::$name,)* } as usize]
            }

            /// Reads a callback's envelope. A callback is large, so it is made in the wrapper `T` and not moved there.
            #[doc(hidden)]
            #[inline]
            pub fn decode<T: From<Self>>(envelope: &Bytes, time_kind: TimeKind) -> Result<T, Exception> {
                let (number, body) = open_envelope(envelope)?;
                let read: fn(&[u8], &Context<'_>) -> Result<T, Exception> = match number {
                    $($($number => |body, _context| read_form!(body, _context, Callback::$name $fields, $args $sets),)*)*
                    _ => return Err(ExceptionKind::RTIinternalError.because(format!("no callback has the number {number}"))),
                };
                read(body, &Context::new(envelope, time_kind))
            }
        }
    };
    (@enum $($doc:literal $name:ident { $($field:ident: $field_type:ty,)* }
             [$([$($when:ident)?] $number:literal ($($arg:ident: $type:ty),*))*])*) => {
        /// Something that the RTI tells a federate.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[allow(missing_docs, reason = "the fields are the standard's arguments")]
        #[non_exhaustive]
        pub enum Callback {
            $(#[doc = $doc] $name { $($field: $field_type),* },)*
        }

        impl Callback {
            /// Appends its envelope.
            #[doc(hidden)]
            pub fn encode(&self, out: &mut Vec<u8>) {
                match self {$(
                    Self::$name { $($field),* } => {
                        // The last form whose condition holds.
                        let mut chosen;
                        $($(if $when.is_some())? { chosen = $number; })*
                        let _ = &mut chosen;
                        $(if chosen == $number $(&& let Some($when) = $when)? {
                            Writer::new(out).message($number, |_writer| write_fields!(_writer; $($arg),*));
                        })*
                    }
                )*}
            }
        }
    };
}

crate::for_each_callback!(define_callbacks);

/// A larger envelope is worth keeping even for one receiver, as it need then not be copied.
const SMALL_BYTES: usize = 512;

/// A callback for any number of receivers. It is encoded once, when the first of them is sent it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SharedCallback(Arc<Shared>);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
struct Shared {
    callback: Callback,
    #[serde(skip)]
    envelope: OnceLock<Bytes>,
}

impl SharedCallback {
    /// The callback, to change. It is copied first if it has been shared.
    #[inline]
    pub fn make_mut(&mut self) -> &mut Callback {
        let shared = Arc::make_mut(&mut self.0);
        shared.envelope.take();
        &mut shared.callback
    }

    /// Its envelope. That of a small callback with one receiver is made in `scratch`, and not kept.
    #[inline]
    pub fn envelope<'a>(&'a self, scratch: &'a mut Vec<u8>) -> &'a [u8] {
        if let Some(envelope) = self.0.envelope.get() {
            return envelope;
        }
        scratch.clear();
        self.0.callback.encode(scratch);
        if scratch.len() > SMALL_BYTES {
            self.0.envelope.get_or_init(|| std::mem::take(scratch).into())
        } else if Arc::strong_count(&self.0) > 1 {
            self.0.envelope.get_or_init(|| Bytes::copy_from_slice(scratch))
        } else {
            scratch
        }
    }

    /// Its envelope, in the one copy that all its receivers share.
    pub fn shared_envelope(&self) -> Bytes {
        let encode = || {
            let mut envelope = Vec::new();
            self.0.callback.encode(&mut envelope);
            envelope.into()
        };
        self.0.envelope.get_or_init(encode).clone()
    }
}

impl From<Callback> for SharedCallback {
    #[inline]
    fn from(callback: Callback) -> Self {
        Self(Arc::new(Shared { callback, envelope: OnceLock::new() }))
    }
}

impl Deref for SharedCallback {
    type Target = Callback;

    #[inline]
    fn deref(&self) -> &Callback {
        &self.0.callback
    }
}

impl PartialEq for SharedCallback {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}
