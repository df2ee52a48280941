//! Frame-stepped models: many objects on each node, which exchange issues of titles.
//!
//! A [`Node`] is one federate. In each frame it steps the [`Object`]s that are due, publishes their issues in one
//! batch, and gathers those of the other nodes. An issue of one frame can be read in the next, on whichever node, so
//! the placement of objects never changes a result.
//!
//! ```
//! use tutti_csp::frames::{Draft, Frame, Node, Wish};
//!
//! # let server = tutti_server::Server::local()?;
//! # let rti = server.grpc_address();
//! let mut heights = Vec::new();
//! let mut node = Node::builder("balloons", "only").frame_rate(10.0).join(rti)?;
//! node.add("balloon", 1, |frame| {
//!     let height = frame.own("height", "balloon")?;
//!     Ok(move |frame: &mut Frame| Ok(frame.publish(height, Draft::json(&(5 * frame.number()))?)?))
//! })?;
//! node.add("watcher", 10, |frame| {
//!     let (hole, heights) = (frame.wish(Wish::category("height").every(10))?, &mut heights);
//!     Ok(move |frame: &mut Frame| {
//!         for issue in frame.issues(hole)? {
//!             heights.push(issue.json::<u64>()?);
//!         }
//!         Ok(())
//!     })
//! })?;
//! node.run(31)?;
//! node.finish()?;
//! assert_eq!(heights, [45, 95, 145]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod directory;
mod exchange;
mod frame;
mod hole;
mod input;
mod issue;
mod link;
mod node;
mod wire;

#[doc(hidden)]
pub use exchange::Exchange;
pub use exchange::Traffic;
pub use frame::{Frame, Hole, Title};
pub use hole::Wish;
pub use input::{LiveInput, LiveSender};
pub use issue::{Draft, Issue};
pub use node::{Failure, Node, NodeBuilder, Object};
