//! The datatypes of a model, worked out into shapes that say how their values are laid out.

mod compile;
mod length;

pub(crate) use length::{Length, Term};

use crate::DatatypeId;
use crate::omt::Text;

/// One layout for each datatype of a model, by id.
#[derive(Debug, Default)]
pub(crate) struct Types(Vec<Layout>);

impl std::ops::Index<DatatypeId> for Types {
    type Output = Layout;

    fn index(&self, id: DatatypeId) -> &Layout {
        &self.0[id.index()]
    }
}

impl Types {
    /// The shape of a datatype, through any simple and reference datatypes.
    pub fn plain(&self, mut id: DatatypeId) -> &Shape {
        while let Shape::Alias(inner) = self[id].shape {
            id = inner;
        }
        &self[id].shape
    }
}

/// The octet boundary of a basic datatype of so many bytes.
pub(crate) const fn basic_alignment(bytes: usize) -> usize {
    bytes.next_power_of_two()
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub shape: Shape,
    /// The octet boundary.
    pub alignment: usize,
    /// No value is shorter.
    pub size_min: usize,
    /// The levels of datatypes in it.
    depth: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    /// Its values cannot be encoded, for this reason. No other shape holds one of these.
    Unusable(String),
    Number(Number),
    /// A basic datatype of so many bytes, whose meaning is not known.
    Raw(usize),
    Byte,
    AsciiChar,
    UnicodeChar,
    Boolean(Number),
    Alias(DatatypeId),
    Enum(Enumeration),
    Array(Array),
    Record(Vec<Field>),
    Variant(Variant),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Number {
    pub kind: NumberKind,
    pub bytes: usize,
    pub little_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberKind {
    Signed,
    Unsigned,
    Float,
}

impl Number {
    /// The values of an integer.
    pub fn range(self) -> std::ops::RangeInclusive<i128> {
        let count = 1_i128 << (8 * self.bytes);
        if self.kind == NumberKind::Signed { -count / 2..=count / 2 - 1 } else { 0..=count - 1 }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Enumeration {
    pub number: Number,
    /// In the order of the FOM. An enumerator with several values stands here once for each.
    pub enumerators: Vec<(Text, i128)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Array {
    pub element: DatatypeId,
    pub form: ArrayForm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ArrayForm {
    Fixed(usize),
    Variable,
    Lengthless,
    NullTerminated,
    /// Zeros up to a multiple of so many bytes.
    Padding(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    /// Unique in its record.
    pub name: Text,
    pub datatype: DatatypeId,
    /// The count of a lengthless array, where earlier fields give it.
    pub length: Option<Length>,
}

#[derive(Clone, Debug)]
pub(crate) struct Variant {
    pub discriminant: DatatypeId,
    pub number: Number,
    pub form: VariantForm,
    pub alternatives: Vec<Alternative>,
    /// The greatest boundary among the alternatives.
    pub alternatives_alignment: usize,
}

/// How the alternative of a variant record follows its discriminant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VariantForm {
    /// `HLAvariantRecord`: after padding.
    Plain,
    /// `HLAextendableVariantRecord`: after its length, at a multiple of 8 bytes.
    Extendable,
    /// `RPRextendedVariantRecord`: after its length.
    RprExtended,
}

#[derive(Clone, Debug)]
pub(crate) struct Alternative {
    /// The values of the discriminant that choose it.
    pub when: Vec<i128>,
    /// Whether all values that choose no alternative choose this one.
    pub is_other: bool,
    pub datatype: Option<DatatypeId>,
}

impl Variant {
    /// The datatype of the alternative that a value of the discriminant chooses, if that carries anything.
    pub fn carried(&self, value: i128) -> Option<DatatypeId> {
        let named = self.alternatives.iter().find(|alternative| alternative.when.contains(&value));
        named.or_else(|| self.alternatives.iter().find(|other| other.is_other))?.datatype
    }
}

impl VariantForm {
    /// The boundary of a variant record, given the greatest among its discriminant and its alternatives.
    pub const fn alignment(self, of_parts: usize) -> usize {
        match self {
            Self::Extendable => 8,
            Self::RprExtended if of_parts < 4 => 4,
            _ => of_parts,
        }
    }
}

impl Types {
    /// These datatypes and all that they are made of, each once and after its parts.
    pub fn used_by(&self, datatypes: impl IntoIterator<Item = DatatypeId>) -> Vec<DatatypeId> {
        let (mut seen, mut ordered) = (vec![false; self.0.len()], Vec::new());
        datatypes.into_iter().for_each(|id| self.visit(id, &mut seen, &mut ordered));
        ordered
    }

    fn visit(&self, id: DatatypeId, seen: &mut [bool], ordered: &mut Vec<DatatypeId>) {
        if std::mem::replace(&mut seen[id.index()], true) {
            return;
        }
        let parts = match &self[id].shape {
            Shape::Alias(part) | Shape::Array(Array { element: part, .. }) => vec![*part],
            Shape::Record(fields) => fields.iter().map(|field| field.datatype).collect(),
            Shape::Variant(variant) => {
                variant.alternatives.iter().filter_map(|each| each.datatype).chain([variant.discriminant]).collect()
            }
            _ => Vec::new(),
        };
        parts.into_iter().for_each(|part| self.visit(part, seen, ordered));
        ordered.push(id);
    }
}
