//! What moves through a model, and the values that it carries.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

/// An entity's attribute, or a shared variable. It keeps its type on the way to another federate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// True or false.
    Boolean(bool),
    /// A whole number.
    Integer(i64),
    /// A finite double.
    Float(f64),
    /// Unicode text.
    Text(String),
    /// Values in order.
    Array(Vec<Value>),
    /// Values by name.
    Record(BTreeMap<String, Value>),
}

impl Value {
    /// The number, if this is one.
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Integer(number) => Some(number as f64),
            Self::Float(number) => Some(number),
            _ => None,
        }
    }

    /// The part that `path` leads to: field names and array positions joined by dots, or nothing for the whole.
    pub fn part(&self, path: &str) -> Option<&Self> {
        path.split_terminator('.').try_fold(self, |value, key| match value {
            Self::Array(items) => items.get(key.parse::<usize>().ok()?),
            Self::Record(fields) => fields.get(key),
            _ => None,
        })
    }

    pub(crate) fn part_mut(&mut self, path: &str) -> Option<&mut Self> {
        path.split_terminator('.').try_fold(self, |value, key| match value {
            Self::Array(items) => items.get_mut(key.parse::<usize>().ok()?),
            Self::Record(fields) => fields.get_mut(key),
            _ => None,
        })
    }

    /// The type, as messages name it. A shared variable keeps the one that it starts with.
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Boolean(_) => "a boolean",
            Self::Integer(_) | Self::Float(_) => "a number",
            Self::Text(_) => "text",
            Self::Array(_) => "an array",
            Self::Record(_) => "a record",
        }
    }

    pub(crate) fn is_finite(&self) -> bool {
        match self {
            Self::Float(number) => number.is_finite(),
            Self::Array(items) => items.iter().all(Self::is_finite),
            Self::Record(fields) => fields.values().all(Self::is_finite),
            _ => true,
        }
    }
}

/// Text as it is, and anything else as JSON.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            other => f.write_str(&serde_json::to_string(other).map_err(|_| fmt::Error)?),
        }
    }
}

/// A part, a patient or an order. [`Context::entity`](crate::Context::entity) makes one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entity {
    /// What the trace calls it.
    pub name: String,
    /// When it entered the system, in the federation's time unit.
    pub created: f64,
    /// What it carries.
    pub attributes: BTreeMap<String, Value>,
}

impl Entity {
    /// Renames all at once, so that two attributes can swap names.
    pub(crate) fn rename(&mut self, names: &[(String, String)]) {
        let taken = names.iter().filter_map(|(old, new)| Some((new.clone(), self.attributes.remove(old)?)));
        let taken: Vec<_> = taken.collect();
        self.attributes.extend(taken);
    }
}
