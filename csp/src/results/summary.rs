//! Results over replications and sweeps, as JSON and CSV have them.

use std::fmt::Write;

use serde::{Serialize, Serializer};

use super::{Estimate, Kind, Lateness, Outcome, csv_text};
use crate::live::LiveReport;
use crate::{Ordering, Override, Plan};

/// The version of the JSON and CSV of results.
const VERSION: u32 = 1;

/// The results of a study. `Display` gives them as tables, and `Serialize` as JSON.
#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    version: u32,
    pub(super) federation: String,
    pub(super) seed: u64,
    pub(super) ordering: Ordering,
    pub(super) scenarios: Vec<Scenario>,
    #[serde(skip)]
    pub(super) plan: Plan,
}

/// The replications at one point of a sweep.
#[derive(Clone, Debug, Serialize)]
pub struct Scenario {
    #[serde(serialize_with = "as_map")]
    pub(super) settings: Vec<(String, String)>,
    pub(super) until: f64,
    pub(super) warm_up: f64,
    pub(super) replications: usize,
    pub(super) elements: Vec<Row>,
    pub(super) deadlocks: Vec<Deadlock>,
    pub(super) late: Lateness,
    pub(super) round_trips: u64,
    pub(super) seconds: f64,
    federates: Vec<Effort>,
    #[serde(flatten)]
    live: LiveReport,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Row {
    pub federate: String,
    pub element: String,
    pub kind: Kind,
    #[serde(serialize_with = "as_map")]
    pub measures: Vec<(String, Estimate)>,
    /// A queue's level over the run, as the mean of the replications.
    #[serde(skip)]
    pub levels: Vec<f64>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Deadlock {
    pub cycle: Vec<String>,
    pub replications: usize,
}

/// What a federate's replications cost, all together.
#[derive(Clone, Debug, Serialize)]
struct Effort {
    federate: String,
    round_trips: u64,
    waited_seconds: f64,
}

/// Each measure's value in each replication.
type Samples<'a> = Vec<(&'a str, Vec<f64>)>;

fn as_map<T: Serialize, S: Serializer>(pairs: &[(String, T)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}

/// The item that `is_it` picks, which is made if there is none.
fn entry<T>(items: &mut Vec<T>, is_it: impl Fn(&T) -> bool, make: impl FnOnce() -> T) -> &mut T {
    let position = items.iter().position(is_it).unwrap_or_else(|| {
        items.push(make());
        items.len() - 1
    });
    &mut items[position]
}

impl Row {
    pub fn name(&self) -> String {
        format!("{}.{}", self.federate, self.element)
    }

    pub fn get(&self, measure: &str) -> Option<Estimate> {
        self.measures.iter().find(|(name, _)| name == measure).map(|&(_, estimate)| estimate)
    }
}

impl Scenario {
    /// Sums up replications that were run with the `settings` of a sweep, if there is one.
    pub fn new(settings: &[Override], replications: &[Outcome]) -> Self {
        let mut rows: Vec<(Row, Samples<'_>)> = Vec::new();
        let (mut deadlocks, mut efforts, mut late) = (Vec::new(), Vec::new(), Lateness::default());
        for federate in replications.iter().flat_map(|outcome| &outcome.federates) {
            let name = &federate.name;
            let new = || Effort { federate: name.clone(), round_trips: 0, waited_seconds: 0.0 };
            let effort = entry(&mut efforts, |effort: &Effort| effort.federate == *name, new);
            effort.round_trips += federate.round_trips;
            effort.waited_seconds += federate.waited_seconds;
            late = late.and(federate.late);
            for element in &federate.elements {
                let (kind, levels) = (element.kind, vec![0.0; element.levels.len()]);
                let new = Row { federate: name.clone(), element: element.name.clone(), kind, measures: vec![], levels };
                let is_it =
                    |(row, _): &(Row, _)| (&row.federate, &row.element, row.kind) == (name, &element.name, kind);
                let (row, samples) = entry(&mut rows, is_it, || (new, Vec::new()));
                for (measure, value) in &element.measures {
                    entry(samples, |(known, _)| known == measure, || (measure, Vec::new())).1.push(*value);
                }
                for (mean, &level) in row.levels.iter_mut().zip(&element.levels) {
                    *mean += f64::from(level) / replications.len() as f64;
                }
            }
        }
        for cycle in replications.iter().flat_map(|outcome| &outcome.deadlocks) {
            let new = || Deadlock { cycle: cycle.clone(), replications: 0 };
            entry(&mut deadlocks, |known: &Deadlock| known.cycle == *cycle, new).replications += 1;
        }
        let elements = rows.into_iter().map(|(row, samples)| Row {
            measures: samples.iter().map(|(name, values)| ((*name).to_owned(), Estimate::of(values))).collect(),
            ..row
        });
        Self {
            settings: settings.iter().map(|setting| (setting.path().to_owned(), setting.value().to_owned())).collect(),
            until: replications.first().map_or(0.0, |outcome| outcome.until),
            warm_up: replications.first().map_or(0.0, |outcome| outcome.warm_up),
            replications: replications.len(),
            elements: elements.collect(),
            deadlocks,
            late,
            round_trips: replications.iter().map(Outcome::round_trips).sum(),
            seconds: replications.iter().map(Outcome::seconds).sum(),
            federates: efforts,
            live: replications.iter().fold(LiveReport::default(), |all, outcome| all.and(&outcome.live)),
        }
    }

    /// One measure of one element, such as the `mean_wait` of a queue.
    pub fn estimate(&self, federate: &str, element: &str, measure: &str) -> Option<Estimate> {
        let rows = self.elements.iter().filter(|row| row.federate == federate && row.element == element);
        rows.into_iter().find_map(|row| row.get(measure))
    }

    pub(super) fn rows(&self, kind: Kind) -> impl Iterator<Item = &Row> {
        self.elements.iter().filter(move |row| row.kind == kind)
    }

    /// Its settings, as on the command line.
    pub(super) fn title(&self) -> String {
        self.settings.iter().map(|(path, value)| format!("{path}={value}")).collect::<Vec<_>>().join(" ")
    }

    /// What a reader must know before trusting the figures.
    pub(super) fn cautions(&self) -> Vec<String> {
        let deadlocks = self.deadlocks.iter().map(|Deadlock { cycle, replications: count }| {
            let share = if self.replications > 1 {
                format!(" in {count} of {} replications", self.replications)
            } else {
                String::new()
            };
            format!("Deadlock{share}: every queue is full in the cycle {}", cycle.join(" -> "))
        });
        let Lateness { events, total, max } = self.late;
        let (mean, max) = (Estimate::of(&[total / events as f64]), Estimate::of(&[max]));
        let late = format!("Approximate: {events} events came late, by {mean} on average and {max} at most");
        deadlocks.chain((events > 0).then_some(late)).chain(self.live.lines()).collect()
    }
}

impl Summary {
    /// `plan` is that of the first replication of the first scenario.
    pub fn new(plan: &Plan, scenarios: Vec<Scenario>) -> Self {
        let Plan { seed, ordering, .. } = *plan;
        Self { version: VERSION, federation: plan.name.clone(), seed, ordering, scenarios, plan: plan.clone() }
    }

    /// Fails with what went wrong in control mode, if anything did. The figures are valid all the same.
    #[doc(hidden)]
    pub fn check_control(&self) -> crate::Result<()> {
        let reports = self.scenarios.iter().flat_map(|scenario| &scenario.live.control);
        let failures: Vec<_> = reports.flat_map(|report| &report.failures).map(|text| super::printable(text)).collect();
        if failures.is_empty() { Ok(()) } else { Err(crate::Error::Model(failures.join("\nerror: "))) }
    }

    /// One row for each measure of each element in each scenario, with a leading column for each swept path.
    pub fn to_csv(&self) -> String {
        let swept = self.scenarios.first().map_or(&[][..], |scenario| &scenario.settings);
        let mut csv: String = swept.iter().map(|(path, _)| format!("{},", csv_text(path))).collect();
        csv.push_str("federate,element,kind,measure,mean,half_width,replications\n");
        for scenario in &self.scenarios {
            let settings: String = scenario.settings.iter().map(|(_, value)| format!("{},", csv_text(value))).collect();
            for row in &scenario.elements {
                let (federate, element) = (csv_text(&row.federate), csv_text(&row.element));
                let kind = format!("{:?}", row.kind).to_lowercase();
                for (measure, Estimate { mean, half_width, replications }) in &row.measures {
                    let (measure, half) =
                        (csv_text(measure), half_width.map(|half| half.to_string()).unwrap_or_default());
                    let _ =
                        writeln!(csv, "{settings}{federate},{element},{kind},{measure},{mean},{half},{replications}");
                }
            }
        }
        csv
    }

    /// What was run, in a line.
    pub(super) fn scope(&self) -> String {
        let mut parts = vec![format!("time 0 to {}", self.plan.until)];
        parts.extend((self.plan.warm_up > 0.0).then(|| format!("warm-up {}", self.plan.warm_up)));
        parts.push(match self.scenarios.first().map_or(1, |scenario| scenario.replications) {
            1 => format!("seed {}", self.seed),
            count => format!("{count} replications from seed {}, with 95% confidence intervals", self.seed),
        });
        parts.join(", ")
    }
}
