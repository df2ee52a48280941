//! Why a federation was refused, or a run failed.

use std::path::Path;

use tutti_fom::source::{Diagnostic, render};

/// The result of anything here that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a federation was refused, or a run failed. None of these leaves a run that can go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The files are wrong. The text has each problem with its file and line.
    #[error("{0}")]
    Input(String),
    /// A model did something that cannot be simulated, or its package lacks what the ordering needs.
    #[error("{0}")]
    Model(String),
    /// A package's own error, handed through unchanged.
    #[error(transparent)]
    Package(Box<dyn std::error::Error + Send + Sync>),
    /// The RTI could not be reached, or refused a call.
    #[error(transparent)]
    Rti(Box<dyn std::error::Error + Send + Sync>),
    /// The run was ended from outside this federate, or by another's failure.
    #[error("{0}")]
    Stopped(String),
    /// A file could not be written.
    #[error("cannot write {what}: {cause}")]
    #[non_exhaustive]
    Write {
        /// The file.
        what: String,
        /// What the system said.
        cause: std::io::Error,
    },
}

impl Error {
    /// Wraps a package's own error, or a message.
    pub fn package(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Package(cause.into())
    }

    /// A failure to write the file at `path`.
    #[doc(hidden)]
    pub fn writing(path: &Path, cause: std::io::Error) -> Self {
        Self::Write { what: path.display().to_string(), cause }
    }

    pub(crate) fn input(problems: &[Diagnostic]) -> Self {
        // Whoever prints an error puts the first `error: ` before it.
        let text = render(problems);
        Self::Input(text.strip_prefix("error: ").unwrap_or(&text).to_owned())
    }
}

/// An [`Error::Model`] with a formatted message.
macro_rules! model_error {
    ($($text:tt)*) => { $crate::Error::Model(format!($($text)*)) };
}
pub(crate) use model_error;
