//! Sets of handles, and maps from handles to encoded values.

use std::ops::Deref;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::handle::*;
use crate::wire::{Context, Field, Value, Writer, fields};
use crate::{Bytes, Exception, write_fields};

/// A set of attributes.
pub type AttributeHandleSet = Set<AttributeHandle>;
/// A set of dimensions.
pub type DimensionHandleSet = Set<DimensionHandle>;
/// A set of federates.
pub type FederateHandleSet = Set<FederateHandle>;
/// A set of interaction classes.
pub type InteractionClassHandleSet = Set<InteractionClassHandle>;
/// A set of regions.
pub type RegionHandleSet = Set<RegionHandle>;
/// Attributes with their encoded values.
pub type AttributeHandleValueMap = Values<AttributeHandle>;
/// Parameters with their encoded values.
pub type ParameterHandleValueMap = Values<ParameterHandle>;

/// A sorted set that reads as a slice. Make one from an array, a vector or an iterator.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Set<T>(Vec<T>);

impl<T> Default for Set<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Deref for Set<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T: Ord> From<Vec<T>> for Set<T> {
    fn from(mut members: Vec<T>) -> Self {
        members.sort_unstable();
        members.dedup();
        Self(members)
    }
}

impl<T: Ord, const N: usize> From<[T; N]> for Set<T> {
    fn from(members: [T; N]) -> Self {
        Vec::from(members).into()
    }
}

impl<T: Clone> From<&Self> for Set<T> {
    fn from(set: &Self) -> Self {
        set.clone()
    }
}

impl<T: Ord> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        Vec::from_iter(members).into()
    }
}

impl<T> IntoIterator for Set<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a Set<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

/// Handles with encoded values, which reads as a slice of pairs. Make one from an array or an iterator of pairs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Values<H>(SmallVec<[(H, Bytes); 1]>);

impl<H: PartialEq> Values<H> {
    /// The value for this handle.
    pub fn get(&self, handle: H) -> Option<&Bytes> {
        self.0.iter().rev().find_map(|(key, value)| (*key == handle).then_some(value))
    }

    /// Adds a value.
    #[inline]
    pub fn push(&mut self, handle: H, value: impl Into<Bytes>) {
        // Few messages with a second value stop there, so skip the sizes that would only be outgrown.
        if self.0.len() == 1 {
            self.0.reserve_exact(5);
        }
        self.0.push((handle, value.into()));
    }
}

impl<H> Deref for Values<H> {
    type Target = [(H, Bytes)];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<H, B: Into<Bytes>> FromIterator<(H, B)> for Values<H> {
    fn from_iter<I: IntoIterator<Item = (H, B)>>(pairs: I) -> Self {
        Self(pairs.into_iter().map(|(handle, value)| (handle, value.into())).collect())
    }
}

impl<H, B: Into<Bytes>, const N: usize> From<[(H, B); N]> for Values<H> {
    #[inline]
    fn from(pairs: [(H, B); N]) -> Self {
        let mut values = SmallVec::with_capacity(N);
        pairs.into_iter().for_each(|(handle, value)| values.push((handle, value.into())));
        Self(values)
    }
}

impl<H: Clone> From<&Self> for Values<H> {
    fn from(values: &Self) -> Self {
        values.clone()
    }
}

impl<'a, H> IntoIterator for &'a Values<H> {
    type Item = &'a (H, Bytes);
    type IntoIter = std::slice::Iter<'a, (H, Bytes)>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

/// Every message has one of these, so they are read in place and not through the general list.
macro_rules! value_maps {
    ($($name:ident of $handle:ty),*) => {$(
        impl Field for $name {
            const PROTO: &'static str = stringify!($name);

            #[inline]
            fn absent() -> Self {
                Self::default()
            }

            #[inline]
            fn put(&self, number: u32, writer: &mut Writer<'_>) {
                writer.message(number, |writer| {
                    for (handle, value) in self {
                        writer.message(1, |writer| write_fields!(writer; handle, value));
                    }
                });
            }

            #[inline]
            fn merge(&mut self, value: Value<'_>, context: &Context<'_>) -> Result<(), Exception> {
                for field in fields(value.bytes()?) {
                    let (1, entry) = field? else { continue };
                    context.count_entry()?;
                    let (mut handle, mut value) = (<$handle>::default(), &[][..]);
                    for field in fields(entry.bytes()?) {
                        match field? {
                            (1, given) => handle.merge(given, context)?,
                            (2, given) => value = given.bytes()?,
                            _ => {}
                        }
                    }
                    self.push(handle, context.share(value));
                }
                Ok(())
            }
        }
    )*};
}

value_maps!(AttributeHandleValueMap of AttributeHandle, ParameterHandleValueMap of ParameterHandle);

/// Reads a message whose field 1 repeats.
pub(crate) fn read_list<T: Field>(list: Value<'_>, cx: &Context<'_>) -> Result<Vec<T>, Exception> {
    let mut entries = Vec::new();
    for field in fields(list.bytes()?) {
        if let (1, value) = field? {
            cx.count_entry()?;
            let mut entry = T::absent();
            entry.merge(value, cx)?;
            entries.push(entry);
        }
    }
    Ok(entries)
}

/// Makes each type a message whose field 1 repeats. The function turns the entries read into that type.
macro_rules! lists {
    ($($type:ty: $proto:literal, $finish:expr;)*) => {$(
        impl Field for $type {
            const PROTO: &'static str = $proto;

            fn absent() -> Self {
                Self::default()
            }

            #[inline]
            fn put(&self, number: u32, writer: &mut Writer<'_>) {
                writer.message(number, |writer| self.iter().for_each(|entry| entry.put(1, writer)));
            }

            #[inline]
            fn merge(&mut self, value: Value<'_>, context: &Context<'_>) -> Result<(), Exception> {
                *self = $finish($crate::collections::read_list(value, context)?);
                Ok(())
            }
        }
    )*};
}
pub(crate) use lists;

fn set_of<T: Ord>(members: Vec<T>) -> Set<T> {
    members.into()
}

lists! {
    AttributeHandleSet: "AttributeHandleSet", set_of::<AttributeHandle>;
    DimensionHandleSet: "DimensionHandleSet", set_of::<DimensionHandle>;
    FederateHandleSet: "FederateHandleSet", set_of::<FederateHandle>;
    InteractionClassHandleSet: "InteractionClassHandleSet", set_of::<InteractionClassHandle>;
    RegionHandleSet: "RegionHandleSet", set_of::<RegionHandle>;
}

/// Names repeat in the call itself, with no message around them.
impl Field for Vec<String> {
    const PROTO: &'static str = "repeated string";

    fn absent() -> Self {
        Self::new()
    }

    fn put(&self, number: u32, writer: &mut Writer<'_>) {
        self.iter().for_each(|name| writer.bytes(number, name.as_bytes()));
    }

    fn merge(&mut self, value: Value<'_>, context: &Context<'_>) -> Result<(), Exception> {
        context.count_entry()?;
        let mut name = String::new();
        name.merge(value, context)?;
        self.push(name);
        Ok(())
    }
}
