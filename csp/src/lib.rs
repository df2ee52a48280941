//! Couples simulation packages over HLA, so that a split model gives the single model's result.
//!
//! A [`Plan`] is a federation file, read and checked. A [`Conductor`] opens it on an RTI and collects the results. Each
//! federate is a [`Member`] that runs a [`Package`]: the reference [`Engine`], or an adapter to any other simulator.
//! The orderings and SISO's reference models are written once, over the package traits.
//!
//! This package sends a part through its exit `out` at every whole time:
//!
//! ```no_run
//! use tutti_csp::{Context, Element, Exit, Input, Kind, Member, Package, Result, RunTo};
//!
//! struct Feeder {
//!     source: Element,
//!     out: Exit,
//!     made: u32,
//! }
//!
//! impl Package for Feeder {
//!     fn put(&mut self, _: Input, _: &mut Context) -> Result<()> {
//!         Ok(()) // nothing is wired to it
//!     }
//!
//!     fn as_run_to(&mut self) -> Option<&mut dyn RunTo> {
//!         Some(self)
//!     }
//! }
//!
//! impl RunTo for Feeder {
//!     fn run_to(&mut self, time: f64, cx: &mut Context) -> Result<()> {
//!         while f64::from(self.made) <= time {
//!             cx.at(self.made.into());
//!             self.made += 1;
//!             cx.send(self.out, cx.entity(format!("part#{}", self.made)), self.source.ranked(0))?;
//!         }
//!         Ok(())
//!     }
//! }
//!
//! let mut member = Member::from_env()?;
//! let cx = member.context();
//! let mut feeder = Feeder { source: cx.element("feeder", Kind::Source), out: cx.exit("out")?, made: 0 };
//! member.run(&mut feeder)?;
//! # Ok::<(), tutti_csp::Error>(())
//! ```

mod context;
mod engine;
mod entity;
mod error;
pub mod frames;
mod irm;
mod live;
mod moment;
mod ordering;
mod package;
mod plan;
mod results;
mod run;
mod shop;

pub use context::{Context, Element, Exit, Inlet, Rank, Resource, SharedEvent, Ticket, Variable};
pub use engine::Engine;
pub use entity::{Entity, Value};
pub use error::{Error, Result};
pub use live::{Pacer, Punctuality};
pub use ordering::Ordering;
pub use package::{EventList, Input, NextEvent, Package, Phase, Phases, RunTo, Tick};
pub use plan::{Analysis, Federate, Override, Plan, Program};
#[doc(hidden)]
pub use plan::{Launch, LaunchTarget};
pub use results::{Estimate, Event, Kind, Outcome, Scenario, State, Summary};
pub use run::{Conductor, Member, Progress, run_sequential, run_sequential_with};
