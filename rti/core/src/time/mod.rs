//! Time management: 1516.1-2025 §8, and Tutti's microsteps and safe windows.
//!
//! [`Timeline`] is the arithmetic, and knows nothing of messages but the stamp of each federate's first. `requests` checks
//! what federates ask, and `grants` carries out what the timeline finds due.

mod clock;
mod grants;
mod least;
mod requests;
mod stamp;
mod timeline;
mod upstream;

pub(crate) use clock::Ask;
pub(crate) use stamp::Stamp;
pub(crate) use timeline::Timeline;
