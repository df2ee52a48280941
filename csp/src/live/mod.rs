//! Real time: the pace of a run, and the input that enters it from outside while it runs.
//!
//! The RTI does the holding. A pacer regulates with the wall clock's time, and every federate is constrained by it. A
//! gateway is a federate like any other, whose events are the times at which it looks for input.

mod broker;
mod gateway;
mod hosted;
mod operator;
mod pacer;
mod recording;
mod report;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
pub(crate) use tutti_ambassador::PACER;

pub(crate) use broker::{Broker, News};
pub(crate) use gateway::Desk;
pub(crate) use hosted::Hosted;
pub use pacer::{Pacer, Punctuality};
pub(crate) use recording::{Entry, Recording};
pub(crate) use report::LiveReport;

use crate::error::model_error;
use crate::irm::Ticks;
use crate::shop::{Controller, Order};
use crate::{Plan, Program, Result};

/// The most inputs that one source gives in one step, so that a flood cannot keep the step from ending.
pub(crate) const INPUTS_MAX: usize = 1024;

/// A gateway looks for input at least this often, in seconds.
const LOOK_INTERVAL_MAX: f64 = 0.01;

/// Where a live federate's lines come from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Feed {
    StandardInput,
    Topic(String),
}

/// The part of a plan that is about the world outside. Only the conductor needs what is skipped.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Live {
    pub pace: Option<f64>,
    #[serde(skip)]
    pub feeds: Vec<(String, Feed)>,
    #[serde(skip)]
    pub broker: Option<String>,
    #[serde(skip)]
    pub controllers: Vec<Controller>,
    #[serde(skip)]
    record: Option<PathBuf>,
    #[serde(skip)]
    replay: Option<Arc<(About, Vec<Entry>)>>,
}

/// What a recording says about its run, so that the run can be set up again.
#[derive(Debug, Serialize, Deserialize)]
struct About {
    federation: String,
    seed: u64,
    until: f64,
    /// The simulated time between two looks for input.
    step: f64,
    /// Tells this run's tasks from those of others, where no order does.
    run: String,
    controlled: Vec<String>,
    /// The orders that were open, by source.
    orders: BTreeMap<String, Vec<Order>>,
}

impl Plan {
    /// Holds the run to the wall clock: this much simulated time passes in one second.
    pub fn set_pace(&mut self, pace: f64) -> Result<()> {
        self.live.pace = Some(Pacer::new(pace).map(|_| pace)?);
        Ok(())
    }

    /// Whether an operator, a device or a controller will be listened to. That needs a pace.
    #[doc(hidden)]
    pub fn takes_live_input(&self) -> bool {
        let has_gateway = self.federates.iter().any(|federate| federate.program == Program::Live);
        has_gateway && self.live.pace.is_some() && self.live.replay.is_none()
    }

    /// Has the run write its live input to a new file.
    pub fn record_input(&mut self, path: impl Into<PathBuf>) {
        self.live.record = Some(path.into());
    }

    /// Has the run take its input from such a file, along with its seed, its end, its orders and the activities that
    /// were in control mode. It then needs no pace and no broker, and changes no database.
    pub fn replay_input(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let (about, entries) = Recording::read::<About>(path.as_ref())?;
        self.files.push(path.as_ref().to_owned());
        let misfit =
            |why: &dyn std::fmt::Display| model_error!("{} is of another federation: {why}", path.as_ref().display());
        if !(about.step.is_normal() && about.step > 0.0) {
            return Err(misfit(&"its step is not above 0"));
        }
        self.control(&about.controlled)
            .and_then(|()| self.restore_orders(&about.orders))
            .map_err(|why| misfit(&why))?;
        let is_live = |name: &str| self.federates.iter().any(|it| it.name == name && it.program == Program::Live);
        if let Some(stranger) = entries.iter().find(|entry| !is_live(&entry.source)) {
            return Err(misfit(&format!("`{}` takes no live input here", stranger.source)));
        }
        (self.seed, self.until) = (about.seed, about.until);
        self.live.replay = Some(Arc::new((about, entries)));
        Ok(())
    }

    /// The times at which input can enter: the run's ticks, or else round times a few milliseconds apart.
    fn looks(&self) -> Ticks {
        let recorded = self.live.replay.as_ref().map(|replay| replay.0.step);
        let longest = LOOK_INTERVAL_MAX * self.live.pace.unwrap_or(1.0);
        let decade = longest.log10().floor();
        let round = [5, 2, 1].into_iter().filter_map(|digit| format!("{digit}e{decade}").parse().ok());
        let round = round.into_iter().find(|&length: &f64| length <= longest).unwrap_or(longest);
        Ticks { length: recorded.or(self.tick).unwrap_or(round), until: f64::INFINITY }
    }
}

/// Tells whoever watches the run at once. The text may come from outside.
pub(crate) fn warn(text: &str) {
    eprintln!("warning: {}", crate::results::printable(text));
}
