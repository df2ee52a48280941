//! Why modules were refused.

use std::fmt;

use crate::source::{Diagnostic, render};

/// The most errors, and the most warnings, that are listed.
const LISTED_MAX: usize = 500;

/// The sort of fault, as the HLA exceptions tell them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be opened.
    Unopenable,
    /// A module is not well-formed text of any format, or is past a limit.
    Unreadable,
    /// A module breaks a rule of the object model template.
    Invalid,
    /// Two modules contradict each other.
    Inconsistent,
}

/// Everything that is wrong with a set of modules. `Display` shows the errors with their excerpts.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, diagnostic: Diagnostic) -> Self {
        Self { kind, diagnostics: vec![diagnostic] }
    }

    /// The most basic sort of fault among the errors.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The errors, and the warnings that were found with them.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = render(self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()));
        f.write_str(text.strip_prefix("error: ").unwrap_or(&text))
    }
}

impl std::error::Error for Error {}

/// Gathers problems. Each is built only if it will be listed, so that a file full of faults is refused quickly.
#[derive(Clone, Debug, Default)]
pub(crate) struct Report {
    diagnostics: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
    kind: Option<ErrorKind>,
}

impl Report {
    pub fn refuse(&mut self, kind: ErrorKind, diagnostic: impl FnOnce() -> Diagnostic) {
        self.kind = Some(self.kind.map_or(kind, |known| known.min(kind)));
        self.errors += 1;
        if self.errors <= LISTED_MAX {
            self.diagnostics.push(diagnostic());
        } else if self.errors == LISTED_MAX + 1 {
            self.diagnostics.push(Diagnostic::error(format!("only the first {LISTED_MAX} errors are listed")));
        }
    }

    pub fn warn(&mut self, diagnostic: impl FnOnce() -> Diagnostic) {
        self.warnings += 1;
        if self.warnings <= LISTED_MAX {
            self.diagnostics.push(diagnostic().with_severity(crate::Severity::Warning));
        } else if self.warnings == LISTED_MAX + 1 {
            self.diagnostics.push(Diagnostic::warning(format!("only the first {LISTED_MAX} warnings are listed")));
        }
    }

    /// An error of this kind if there is one, or else a warning.
    pub fn add(&mut self, kind: Option<ErrorKind>, diagnostic: impl FnOnce() -> Diagnostic) {
        match kind {
            Some(kind) => self.refuse(kind, diagnostic),
            None => self.warn(diagnostic),
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        for diagnostic in &other.diagnostics {
            self.add(other.kind.filter(|_| diagnostic.is_error()), || diagnostic.clone());
        }
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Whether a module is missing altogether, so that names may be undefined for that reason alone.
    pub fn lacks_module(&self) -> bool {
        self.kind.is_some_and(|kind| kind <= ErrorKind::Unreadable)
    }

    /// Fails if there was an error.
    pub fn verdict(&self) -> Result<(), Error> {
        self.kind.map_or(Ok(()), |kind| Err(Error { kind, diagnostics: self.diagnostics.clone() }))
    }
}
