//! Running a plan: in one process, or as federates over an RTI with a conductor who collects their results.

#[cfg(test)]
mod compatibility;
mod conductor;
mod fom;
mod member;
mod sequential;
mod session;
mod wire;

pub use conductor::{Conductor, Progress};
pub use member::Member;
pub use sequential::{run_sequential, run_sequential_with};
pub(crate) use session::{Answer, Request, Session};

/// The synchronization point before time 0. Its tag is a [`Brief`].
pub(crate) const START: &str = "tutti-start";

/// The version of the brief, and of the interactions that go with it.
const PROTOCOL_VERSION: u32 = 1;

/// What the conductor tells each federate.
#[derive(serde::Serialize, serde::Deserialize)]
struct Brief<P> {
    version: u32,
    plan: P,
}

impl From<tutti_ambassador::Exception> for crate::Error {
    fn from(exception: tutti_ambassador::Exception) -> Self {
        Self::Rti(Box::new(exception))
    }
}
