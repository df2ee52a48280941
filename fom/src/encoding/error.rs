//! Why a value could not be encoded or decoded.

use std::fmt;

/// A value does not fit its datatype. It names the field at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueError {
    field: String,
    cause: String,
}

impl ValueError {
    /// An error in a value as a whole.
    pub fn new(cause: impl Into<String>) -> Self {
        Self { field: String::new(), cause: cause.into() }
    }

    /// Says that the value at fault is a field, an attribute or a parameter of this name.
    #[must_use]
    pub fn within(mut self, name: &str) -> Self {
        let dot = if self.field.is_empty() || self.field.starts_with('[') { "" } else { "." };
        self.field = format!("{name}{dot}{}", self.field);
        self
    }

    pub(crate) fn at(self, index: usize) -> Self {
        self.within(&format!("[{index}]"))
    }

    /// The way to the field at fault, such as `Route.Points[3].Latitude`; empty for the value as a whole.
    pub fn field(&self) -> &str {
        &self.field
    }
}

impl fmt::Display for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.field.is_empty() { f.write_str(&self.cause) } else { write!(f, "{}: {}", self.field, self.cause) }
    }
}

impl std::error::Error for ValueError {}
