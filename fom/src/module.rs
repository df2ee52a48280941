//! One FOM module, read but not yet merged.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::error::Report;
use crate::omt::Row;
use crate::read::{self, Syntax};
use crate::source::{Diagnostic, Source, read_bytes};
use crate::{Error, ErrorKind, write};

/// An edition of the HLA standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Edition {
    /// HLA 1.3, whose object models are `.fed` files.
    Hla13,
    /// IEEE 1516-2000.
    Ieee2000,
    /// IEEE 1516-2010, HLA Evolved.
    Ieee2010,
    /// IEEE 1516-2025, HLA 4.
    Ieee2025,
}

impl fmt::Display for Edition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Hla13 => "1.3",
            Self::Ieee2000 => "1516-2000",
            Self::Ieee2010 => "1516-2010",
            Self::Ieee2025 => "1516-2025",
        })
    }
}

/// A FOM module or a MIM in any format. Cloning it is cheap.
#[derive(Clone)]
pub struct Module(pub(crate) Arc<Content>);

pub(crate) struct Content {
    pub source: Arc<Source>,
    pub syntax: Syntax,
    pub edition: Edition,
    /// The rows of the top-level tables. Each class tree has the standard root.
    pub rows: Vec<Arc<Row>>,
    /// The parts of the file that have no rows.
    pub unkept: Vec<&'static str>,
    pub report: Report,
}

impl Module {
    /// Reads a module from memory. Messages call it `name`; its format is told from its content.
    pub fn parse(name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        read::module(name.into(), bytes.as_ref()).accepted()
    }

    /// Reads a module from a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        read::file(path.as_ref()).accepted()
    }

    /// The built-in MIM: that of 2025 for that edition, and that of 2010 for any other.
    pub fn standard_mim(edition: Edition) -> Self {
        read::mim(edition).clone()
    }

    fn accepted(self) -> Result<Self, Error> {
        self.0.report.verdict().map(|()| self)
    }

    /// Its designator: the name or path that it was read under.
    pub fn name(&self) -> &str {
        self.0.source.name()
    }

    /// The edition whose rules it follows.
    pub fn edition(&self) -> Edition {
        self.0.edition
    }

    /// The module as XML: its own text if that is XML, and otherwise a translation into the 2010 or 2025 format.
    pub fn xml(&self) -> Cow<'_, str> {
        match self.0.syntax {
            Syntax::Xml => self.0.source.text().into(),
            _ => write::xml(&self.0.rows, self.edition(), &mut write::Losses::default()).into(),
        }
    }

    /// What is odd in this module by itself.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.0.report.diagnostics()
    }

    pub(crate) fn has_same_text(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.source.text() == other.0.source.text()
    }
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Module").field("name", &self.name()).field("edition", &self.edition()).finish()
    }
}

/// The content of a module as any RTI takes it: TOML and `.fed` are translated into XML, and XML is left untouched.
pub fn standard_xml<'a>(name: &str, bytes: &'a [u8]) -> Result<Cow<'a, [u8]>, Error> {
    let source = Source::decode(name, bytes).map_err(|fault| Error::new(ErrorKind::Unreadable, fault))?;
    Ok(match Syntax::of(&source) {
        Syntax::Xml => bytes.into(),
        _ => read::decoded(source).accepted()?.xml().into_owned().into_bytes().into(),
    })
}

/// [`standard_xml`] of a file.
pub fn read_standard_xml(path: impl AsRef<Path>) -> Result<Vec<u8>, Error> {
    let bytes = read_bytes(path.as_ref()).map_err(|fault| Error::new(ErrorKind::Unopenable, fault))?;
    standard_xml(&path.as_ref().display().to_string(), &bytes).map(Cow::into_owned)
}
