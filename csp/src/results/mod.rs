//! What a run gives: its trace, its statistics, and their summary over replications and sweeps.

mod deadlock;
mod interval;
mod recorder;
mod report;
mod summary;
mod table;
mod trace;

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

pub use interval::Estimate;
pub(crate) use recorder::Recorder;
pub use recorder::{Event, Kind, State};
pub use summary::{Scenario, Summary};
pub(crate) use trace::TraceFile;

use crate::live::LiveReport;
use crate::{Plan, Punctuality};

/// The results of one run.
#[derive(Clone, Debug)]
pub struct Outcome {
    until: f64,
    warm_up: f64,
    federates: Vec<FederateOutcome>,
    deadlocks: Vec<Vec<String>>,
    live: LiveReport,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct FederateOutcome {
    pub name: String,
    pub elements: Vec<ElementOutcome>,
    pub late: Lateness,
    pub round_trips: u64,
    /// Wall-clock time from the start barrier to its end, and how much of that it spent asking the RTI.
    pub seconds: f64,
    pub waited_seconds: f64,
    pub punctuality: Option<Punctuality>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ElementOutcome {
    name: String,
    kind: Kind,
    measures: Vec<(String, f64)>,
    /// A queue's mean level over each of the equal stretches of the run.
    levels: Vec<f32>,
    blocked_on: Option<String>,
}

/// The events that happened at a tick after their time.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Lateness {
    events: u64,
    total: f64,
    max: f64,
}

impl Lateness {
    pub fn add(&mut self, by: f64) {
        *self = self.and(Self { events: 1, total: by, max: by });
    }

    fn and(self, other: Self) -> Self {
        Self { events: self.events + other.events, total: self.total + other.total, max: self.max.max(other.max) }
    }
}

impl Outcome {
    pub(crate) fn new(plan: &Plan, federates: Vec<FederateOutcome>) -> Self {
        let pace = federates.iter().filter_map(|it| Some((it.name.clone(), it.punctuality?))).collect();
        Self {
            until: plan.until,
            warm_up: plan.warm_up,
            deadlocks: deadlock::cycles(plan, &federates),
            federates,
            live: LiveReport { pace, control: None },
        }
    }

    pub(crate) fn with_live(self, live: &LiveReport) -> Self {
        Self { live: self.live.and(live), ..self }
    }

    /// How well the federates of a paced run kept to the wall clock, all together.
    pub fn punctuality(&self) -> Option<Punctuality> {
        self.live.punctuality()
    }

    /// One measure of one element, such as the `throughput` of a sink.
    pub fn measure(&self, federate: &str, element: &str, measure: &str) -> Option<f64> {
        let elements = &self.federates.iter().find(|known| known.name == federate)?.elements;
        let measures = elements.iter().filter(|known| known.name == element).flat_map(|known| &known.measures);
        measures.into_iter().find(|(name, _)| name == measure).map(|&(_, value)| value)
    }

    /// How often the federates asked the RTI for time, all together.
    pub fn round_trips(&self) -> u64 {
        self.federates.iter().map(|federate| federate.round_trips).sum()
    }

    /// The wall-clock time from the start barrier until the last federate was done.
    pub fn seconds(&self) -> f64 {
        self.federates.iter().map(|federate| federate.seconds).fold(0.0, f64::max)
    }
}

/// A user's text as a CSV field that a spreadsheet will not take for a formula.
fn csv_text(text: &str) -> Cow<'_, str> {
    let is_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    if is_formula || text.contains([',', '"', '\n', '\r']) {
        format!("\"{}{}\"", if is_formula { "'" } else { "" }, text.replace('"', "\"\"")).into()
    } else {
        text.into()
    }
}

/// A user's text with nothing in it that could drive a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}
