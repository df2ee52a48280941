//! Turns what a package records into trace rows and statistics, in memory that does not grow with the run.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{ElementOutcome, FederateOutcome, Lateness, trace};
use crate::{Element, Entity, Plan, Result};

/// How many stretches of the run a queue's level is averaged over, for the report's chart.
pub(super) const LEVEL_POINTS: usize = 200;

/// Trace rows are handed in by about this many bytes.
const TRACE_BATCH: usize = 32 << 10;

/// What an element is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// It creates entities.
    Source,
    /// Entities enter and leave it.
    Queue,
    /// It starts and ends jobs.
    Activity,
    /// Entities exit into it.
    Sink,
}

/// What happens to an entity at an element.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A source creates it.
    Create,
    /// It enters a queue.
    Enter,
    /// It leaves a queue. This has no row in the trace.
    Leave {
        /// How long it was there, in the package's unit.
        waited: f64,
    },
    /// Its service starts, and the activity is busy.
    Start,
    /// Its service ends, and the activity is starved until it is said to be otherwise.
    End,
    /// It exits into a sink.
    Exit,
    /// The machine that serves it breaks down.
    Fail,
    /// That machine is repaired, and busy again.
    Repair,
}

/// How an activity spends its time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// It serves a job.
    Busy,
    /// Its finished entity has nowhere to go.
    Blocked,
    /// It has nothing to take.
    Starved,
    /// It has a job, and waits for a resource.
    Waiting,
    /// It is under repair.
    Broken,
    /// A shared event keeps it from taking.
    Paused,
}

/// The measures of an activity's shares of time, in the order of [`State`].
pub(super) const SHARES: [&str; 6] = ["busy", "blocked", "starved", "waiting", "broken", "paused"];

struct Tally {
    name: Arc<str>,
    kind: Kind,
    /// False for a name that only ranks.
    is_reported: bool,
    /// The start of each of its trace rows, after the time.
    row: String,
    /// When `state` or `level` was last accounted for.
    since: f64,
    state: State,
    state_times: [f64; SHARES.len()],
    level: u64,
    level_max: u64,
    /// The level's integral since the warm-up, and over each stretch of the whole run.
    area: f64,
    areas: Vec<f64>,
    /// Entities that were created, left, ended or exited since the warm-up, and their waits or times in system.
    count: u64,
    total: f64,
    longest: f64,
    blocked_on: Option<String>,
}

pub(crate) struct Recorder {
    federate: String,
    warm_up: f64,
    until: f64,
    unit: f64,
    tallies: Vec<Tally>,
    rows: Option<Vec<u8>>,
    pub late: Lateness,
}

impl Tally {
    /// Accounts for the time up to `now`.
    fn pass(&mut self, now: f64, warm_up: f64, until: f64) {
        if now <= self.since {
            return;
        }
        let counted = (now - self.since.max(warm_up)).max(0.0);
        self.state_times[self.state as usize] += counted;
        if self.level > 0 && !self.areas.is_empty() {
            self.area += self.level as f64 * counted;
            self.level_max = self.level_max.max(if counted > 0.0 { self.level } else { 0 });
            let scale = LEVEL_POINTS as f64 / until;
            let (from, to) = (self.since * scale, now * scale);
            for stretch in from as usize..=(to as usize).min(LEVEL_POINTS - 1) {
                self.areas[stretch] += self.level as f64 * (to.min(stretch as f64 + 1.0) - from.max(stretch as f64));
            }
        }
        self.since = now;
    }

    fn measures(&self, span: f64) -> Vec<(&'static str, f64)> {
        let (count, mean) = (self.count as f64, self.total / self.count as f64);
        let longest = if self.count > 0 { self.longest } else { f64::NAN };
        match self.kind {
            Kind::Source => vec![("created", count)],
            Kind::Sink => vec![
                ("exited", count),
                ("throughput", count / span),
                ("time_in_system", mean),
                ("max_time_in_system", longest),
            ],
            Kind::Queue => vec![
                ("mean_length", self.area / span),
                ("max_length", self.level_max as f64),
                ("mean_wait", mean),
                ("max_wait", longest),
            ],
            Kind::Activity => {
                let shares = SHARES.into_iter().zip(self.state_times.map(|time| time / span));
                [("jobs", count)].into_iter().chain(shares).collect()
            }
        }
    }
}

impl Recorder {
    pub fn new(plan: &Plan, me: usize) -> Self {
        Self {
            federate: plan.federates[me].name.clone(),
            warm_up: plan.warm_up,
            until: plan.until,
            unit: plan.federates[me].time_unit,
            tallies: Vec::new(),
            rows: plan.traced.then(Vec::new),
            late: Lateness::default(),
        }
    }

    pub fn declare(&mut self, name: &str, kind: Kind) -> Element {
        self.tallies.push(Tally {
            name: name.into(),
            kind,
            is_reported: true,
            row: format!(",{},{},", super::csv_text(&self.federate), super::csv_text(name)),
            since: 0.0,
            state: State::Starved,
            state_times: Default::default(),
            level: 0,
            level_max: 0,
            area: 0.0,
            areas: vec![0.0; if kind == Kind::Queue { LEVEL_POINTS } else { 0 }],
            count: 0,
            total: 0.0,
            longest: 0.0,
            blocked_on: None,
        });
        Element(self.tallies.len() - 1)
    }

    pub fn declare_unreported(&mut self, name: &str) -> Element {
        let element = self.declare(name, Kind::Source);
        self.tallies[element.0].is_reported = false;
        element
    }

    pub fn name(&self, element: Element) -> &Arc<str> {
        &self.tallies[element.0].name
    }

    pub fn record(&mut self, now: f64, element: Element, event: Event, entity: &Entity) {
        let tally = &mut self.tallies[element.0];
        tally.pass(now, self.warm_up, self.until);
        let (word, counted) = match event {
            Event::Create => ("create", Some(0.0)),
            Event::Enter => ("enter", None),
            Event::Leave { waited } => ("", Some(waited * self.unit)),
            Event::Start => ("start", None),
            Event::End => ("end", Some(0.0)),
            Event::Exit => ("exit", Some(now - entity.created)),
            Event::Fail => ("fail", None),
            Event::Repair => ("repair", None),
        };
        match event {
            Event::Enter => tally.level += 1,
            Event::Leave { .. } => tally.level = tally.level.saturating_sub(1),
            Event::Start | Event::Repair => tally.state = State::Busy,
            Event::End => tally.state = State::Starved,
            Event::Fail => tally.state = State::Broken,
            Event::Create | Event::Exit => {}
        }
        if let Some(length) = counted.filter(|_| now >= self.warm_up) {
            (tally.count, tally.total, tally.longest) =
                (tally.count + 1, tally.total + length, tally.longest.max(length));
        }
        if let Some(rows) = self.rows.as_mut().filter(|_| !word.is_empty()) {
            trace::push_row(rows, now, &tally.row, word, &entity.name);
        }
    }

    pub fn set_state(&mut self, now: f64, element: Element, state: State) {
        let tally = &mut self.tallies[element.0];
        tally.pass(now, self.warm_up, self.until);
        tally.state = state;
    }

    pub fn set_blocked_on(&mut self, element: Element, target: &str) {
        self.tallies[element.0].blocked_on = Some(target.to_owned());
    }

    /// Passes on the rows so far, if there are many or the run is over.
    pub fn hand_in_trace(&mut self, is_over: bool, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        if let Some(rows) = self.rows.as_mut().filter(|rows| is_over || rows.len() >= TRACE_BATCH) {
            rows.chunks(2 * TRACE_BATCH).try_for_each(&mut take)?;
            rows.clear();
        }
        Ok(())
    }

    pub fn finish(&mut self) -> FederateOutcome {
        let elements = self.tallies.iter_mut().filter(|tally| tally.is_reported).map(|tally| {
            tally.pass(self.until, self.warm_up, self.until);
            // A mean of nothing is left out.
            let measures = tally.measures(self.until - self.warm_up).into_iter().filter(|(_, value)| value.is_finite());
            ElementOutcome {
                name: tally.name.to_string(),
                kind: tally.kind,
                measures: measures.map(|(name, value)| (name.to_owned(), value)).collect(),
                levels: tally.areas.iter().map(|&level| level as f32).collect(),
                blocked_on: tally.blocked_on.take(),
            }
        });
        FederateOutcome {
            name: self.federate.clone(),
            elements: elements.collect(),
            late: self.late,
            ..Default::default()
        }
    }
}
