//! A problem in a user's file, and how it is shown.

use std::fmt;

use serde::Serialize;

/// Whether a problem stops the file from being used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The input is refused.
    Error,
    /// Odd, but usable.
    Warning,
}

/// A spot in a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The file, as the user named it.
    pub file: String,
    /// Counted from 1; 0 if the file as a whole is meant.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    /// The line, or the part of a long one that is near the spot.
    pub excerpt: String,
    /// The characters of the excerpt to underline: how many to skip, and how many to mark.
    #[serde(skip)]
    pub(super) mark: (usize, usize),
}

/// One problem. `Display` gives the whole of it but the leading `error: `, so that it serves as an error value;
/// [`render`] adds that.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
struct Parts {
    severity: Severity,
    message: String,
    #[serde(flatten)]
    place: Option<Place>,
    related: Vec<Related>,
    help: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
struct Related {
    message: String,
    #[serde(flatten)]
    place: Place,
}

impl Diagnostic {
    fn new(severity: Severity, message: String) -> Self {
        Self(Box::new(Parts { severity, message, place: None, related: Vec::new(), help: None }))
    }

    /// An error with no place yet.
    #[doc(hidden)]
    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message.into())
    }

    /// A warning with no place yet.
    #[doc(hidden)]
    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message.into())
    }

    /// Says where the problem is.
    #[must_use]
    #[doc(hidden)]
    pub fn at(mut self, place: Place) -> Self {
        self.0.place = Some(place);
        self
    }

    /// Says that the problem is with a file as a whole.
    #[must_use]
    #[doc(hidden)]
    pub fn in_file(self, file: &str) -> Self {
        self.at(Place { file: file.to_owned(), line: 0, column: 0, excerpt: String::new(), mark: (0, 0) })
    }

    /// Adds another place that bears on the problem, such as the other side of a conflict.
    #[must_use]
    #[doc(hidden)]
    pub fn related(mut self, place: Place, message: impl Into<String>) -> Self {
        self.0.related.push(Related { message: message.into(), place });
        self
    }

    /// Says what to do.
    #[must_use]
    #[doc(hidden)]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Makes "did you mean" the help, if one of the candidates is close to what was given.
    #[must_use]
    #[doc(hidden)]
    pub fn suggest<'a>(self, given: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match super::did_you_mean(given, candidates) {
            Some(meant) => self.help(format!("did you mean `{meant}`?")),
            None => self,
        }
    }

    pub(crate) fn with_severity(mut self, severity: Severity) -> Self {
        self.0.severity = severity;
        self
    }

    /// Error or warning.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// Whether the input is refused for this.
    pub fn is_error(&self) -> bool {
        self.0.severity == Severity::Error
    }

    /// The cause, without place or help.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where the problem is.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }
}

/// Problems as a terminal shows them: each led by `error: ` or `warning: `, with an empty line between two.
#[doc(hidden)]
pub fn render<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> String {
    let each = diagnostics.into_iter().map(|d| format!("{}: {d}", if d.is_error() { "error" } else { "warning" }));
    each.collect::<Vec<_>>().join("\n\n")
}

/// Keeps a file's control characters from driving the terminal.
pub(super) fn printable(c: char) -> char {
    match c {
        '\t' | '\n' => ' ',
        c if c.is_control() => char::REPLACEMENT_CHARACTER,
        c => c,
    }
}

fn one_line(text: &str) -> String {
    text.chars().map(printable).collect()
}

impl Place {
    fn show(&self, f: &mut fmt::Formatter<'_>, label: &str) -> fmt::Result {
        let Self { file, line, column, excerpt, mark: (skip, width) } = self;
        let (file, label) = (one_line(file), one_line(label));
        let gap = if label.is_empty() { "" } else { " " };
        if *line == 0 {
            return write!(f, "\n  --> {file}{gap}{label}");
        }
        let margin = " ".repeat(line.to_string().len().max(3));
        write!(f, "\n  --> {file}:{line}:{column}\n{line:>3} | {excerpt}")?;
        write!(f, "\n{margin} | {}{}{gap}{label}", " ".repeat(*skip), "^".repeat(*width))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&one_line(&self.0.message))?;
        self.0.place.iter().try_for_each(|place| place.show(f, ""))?;
        self.0.related.iter().try_for_each(|related| related.place.show(f, &related.message))?;
        self.0.help.iter().try_for_each(|help| write!(f, "\n  help: {}", one_line(help)))
    }
}

impl std::error::Error for Diagnostic {}
