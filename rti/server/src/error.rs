//! Why the RTI could not start, or had to stop.

use std::io;
use std::path::{Path, PathBuf};

/// Why the RTI could not start, or had to stop.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Another program has the port.
    #[error("{address} is in use: stop the program that listens there, or choose another port with --{port} HOST:PORT")]
    #[non_exhaustive]
    PortInUse {
        /// The name of the port's flag.
        port: &'static str,
        /// The address asked for.
        address: String,
    },
    /// The address cannot be listened on.
    #[error("cannot listen on {address:?} ({cause}): give --{port} as HOST:PORT, with an address of this machine")]
    #[non_exhaustive]
    CannotListen {
        /// The name of the port's flag.
        port: &'static str,
        /// The address asked for.
        address: String,
        /// What the system said.
        cause: io::Error,
    },
    /// Other machines could reach the address, and the RTI is not protected.
    #[error(
        "other machines could reach --{port} {address}, so the RTI needs {lacks}; on a network that you trust, pass --insecure"
    )]
    #[non_exhaustive]
    Unprotected {
        /// The name of the port's flag.
        port: &'static str,
        /// The address asked for.
        address: String,
        /// What would protect it.
        lacks: &'static str,
    },
    /// A [`Grant`](crate::Grant) cannot be used.
    #[error("the access of {holder:?}: {cause}")]
    #[non_exhaustive]
    Grant {
        /// Whose it is.
        holder: String,
        /// What is wrong with it.
        cause: String,
    },
    /// A file or folder could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// Which.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// What the data folder holds cannot be used. Nothing in it was changed.
    #[error("{}: {cause}; nothing was changed", path.display())]
    #[non_exhaustive]
    Refused {
        /// The file or folder at fault.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The system would not give a thread, or the like.
    #[error("cannot run the RTI: {0}")]
    System(#[from] io::Error),
}

impl Error {
    pub(crate) fn file(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::File { path: path.to_owned(), cause }
    }

    pub(crate) fn refused(path: &Path, cause: impl Into<String>) -> Self {
        Self::Refused { path: path.to_owned(), cause: cause.into() }
    }
}
