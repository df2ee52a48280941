//! What the JSON of a datatype stands for, so that a binding can give values the types of its own language.

use serde_json::Value;

use super::Decoder;
use crate::datatype::{Array, ArrayForm, NumberKind, Shape};
use crate::{DatatypeId, Model};

/// One level of a datatype.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "internal to Tutti")]
pub enum Outline<'a> {
    Integer,
    Float,
    Boolean,
    Text,
    Bytes,
    /// Padding, or a datatype that cannot be encoded.
    Nothing,
    Array(DatatypeId),
    Enumeration {
        name: &'a str,
    },
    Record {
        name: &'a str,
        fields: Vec<(&'a str, DatatypeId)>,
    },
    Variant {
        name: &'a str,
        discriminant: DatatypeId,
    },
}

impl Model {
    /// The outline of a datatype, through any simple and reference datatypes.
    #[doc(hidden)]
    pub fn outline(&self, id: DatatypeId) -> Outline<'_> {
        let name = self.datatypes()[id].name();
        match &self.types[id].shape {
            Shape::Alias(inner) => self.outline(*inner),
            Shape::Number(number) if number.kind == NumberKind::Float => Outline::Float,
            Shape::Number(_) | Shape::Byte => Outline::Integer,
            Shape::Boolean(_) => Outline::Boolean,
            Shape::AsciiChar | Shape::UnicodeChar => Outline::Text,
            Shape::Raw(_) => Outline::Bytes,
            Shape::Unusable(_) | Shape::Array(Array { form: ArrayForm::Padding(_), .. }) => Outline::Nothing,
            Shape::Array(Array { element, .. }) => match self.types.plain(*element) {
                Shape::Byte => Outline::Bytes,
                Shape::AsciiChar | Shape::UnicodeChar => Outline::Text,
                _ => Outline::Array(*element),
            },
            Shape::Enum(_) => Outline::Enumeration { name },
            Shape::Record(fields) => {
                Outline::Record { name, fields: fields.iter().map(|field| (&*field.name, field.datatype)).collect() }
            }
            Shape::Variant(variant) => Outline::Variant { name, discriminant: variant.discriminant },
        }
    }

    /// The datatype of what a variant record carries with this discriminant, if it carries anything.
    #[doc(hidden)]
    pub fn alternative(&self, id: DatatypeId, discriminant: &Value) -> Option<DatatypeId> {
        let Shape::Variant(variant) = self.types.plain(id) else { return None };
        let bytes = self.encode(self.datatypes()[variant.discriminant].name(), discriminant).ok()?;
        variant.carried(variant.number.take(&mut Decoder::new(&bytes)).ok()?)
    }
}
