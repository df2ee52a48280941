//! The options that `rti run` and `rti federate` share.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use tutti_csp::{Error, Ordering, Override, Plan, Summary};

use crate::Failure;

/// What to run, beyond what the files say.
#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Settings {
    /// End at this time, not at the file's `until`
    #[arg(long, value_name = "T", value_parser = time)]
    until: Option<f64>,
    /// Leave what happens before this time out of the statistics
    #[arg(long, value_name = "T", value_parser = time, alias = "warmup")]
    warm_up: Option<f64>,
    /// Derive the random streams from this, not from the file's `seed`
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Change a value of the files, such as paint.queues.waiting.capacity=3; `*` matches any part of a name
    #[arg(long, value_name = "PATH=VALUE")]
    set: Vec<Override>,
    /// How each package's own events are ordered with those from outside
    #[arg(long, value_name = "NAME", default_value = "control", value_parser = orderings())]
    ordering: Ordering,
    /// The step of the ordering `incremental`
    #[arg(long, value_name = "T", value_parser = tick, required_if_eq("ordering", "incremental"))]
    tick: Option<f64>,
    /// Let an event that is off the tick happen at the next one, and report how late
    #[arg(long, requires = "tick")]
    allow_late: bool,
    #[command(flatten)]
    real_time: super::live::RealTime,
}

/// Where results go, besides the tables on standard output.
#[derive(clap::Args)]
pub(crate) struct Outputs {
    /// Print JSON rather than tables
    #[arg(long)]
    json: bool,
    /// Write every event to this file
    #[arg(long, value_name = "CSV")]
    pub trace: Option<PathBuf>,
    /// Write the results to this file, one measure a row
    #[arg(long, value_name = "CSV")]
    csv: Option<PathBuf>,
    /// Write a report with charts to this file, which needs no other
    #[arg(long, value_name = "HTML")]
    report: Option<PathBuf>,
}

fn time(text: &str) -> Result<f64, &'static str> {
    let time = text.parse::<f64>().ok().filter(|time| time.is_finite() && time.is_sign_positive());
    time.ok_or("give a number of 0 or more")
}

pub(super) fn tick(text: &str) -> Result<f64, &'static str> {
    time(text).ok().filter(|&tick| tick > 0.0).ok_or("give a number above 0")
}

fn orderings() -> impl TypedValueParser<Value = Ordering> {
    PossibleValuesParser::new(Ordering::ALL.iter().map(|ordering| ordering.name()))
        .try_map(|name| name.parse::<Ordering>())
}

#[derive(Clone)]
pub(super) struct Sweep(Vec<Override>);

pub(super) fn sweep(text: &str) -> Result<Sweep, String> {
    Override::sweep(text).map(Sweep)
}

/// Every choice of one value from each sweep, with the last sweep changing fastest.
pub(super) fn combinations(sweeps: &[Sweep]) -> Vec<Vec<Override>> {
    sweeps.iter().fold(vec![Vec::new()], |points, Sweep(values)| {
        points
            .iter()
            .flat_map(|point| values.iter().map(|value| [point, std::slice::from_ref(value)].concat()))
            .collect()
    })
}

impl Settings {
    /// The plan at one point of a sweep.
    pub fn plan(&self, file: &Path, point: &[Override]) -> Result<Plan, Failure> {
        if self.tick.is_some() && self.ordering != Ordering::Incremental {
            return Err(crate::usage("--tick is only for --ordering incremental"));
        }
        let mut plan = Plan::read(file, &[&self.set, point].concat())?;
        self.real_time.apply(&mut plan)?;
        plan.until = self.until.unwrap_or(plan.until);
        plan.warm_up = self.warm_up.unwrap_or(plan.warm_up);
        plan.seed = self.seed.unwrap_or(plan.seed);
        (plan.ordering, plan.tick, plan.allow_late) = (self.ordering, self.tick, self.allow_late);
        plan.check()?;
        Ok(plan)
    }
}

/// One spelling for all the ways to name a file, which need not exist yet.
fn resolved(path: &Path) -> PathBuf {
    let in_folder = || Some(path.with_file_name(".").canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

impl Outputs {
    /// Refuses to write over what the plans were read from, or twice to one file. `more` are the command's other outputs.
    pub fn check_distinct(&self, plans: &[Plan], more: &[&Option<PathBuf>]) -> Result<(), Failure> {
        let inputs: BTreeSet<_> = plans.iter().flat_map(Plan::files).map(|path| resolved(path)).collect();
        let mut outputs = BTreeSet::new();
        let paths = [&self.trace, &self.csv, &self.report].into_iter().chain(more.iter().copied()).flatten();
        // A device or a pipe loses nothing by being written twice.
        for path in paths.filter(|path| path.is_file() || !path.exists()) {
            let (target, shown) = (resolved(path), path.display());
            if inputs.contains(&target) {
                return Err(format!("{shown} is one of the inputs; write to another file").into());
            }
            if !outputs.insert(target) {
                return Err(format!("{shown} is named for two results; give each its own file").into());
            }
        }
        Ok(())
    }

    /// Finds a file that cannot be written before the run, rather than after it, and leaves every file as it is.
    pub fn check_paths(&self) -> Result<(), Error> {
        [&self.trace, &self.csv, &self.report].into_iter().flatten().try_for_each(|path| {
            let is_new = path.symlink_metadata().is_err();
            let opened = std::fs::File::options().append(true).create(true).open(path).map(drop);
            let tried = opened.and_then(|()| if is_new { std::fs::remove_file(path) } else { Ok(()) });
            tried.map_err(|cause| Error::writing(path, cause))
        })
    }

    pub fn print(&self, result: &(impl Display + serde::Serialize)) -> Result<(), Failure> {
        super::print(&if self.json { serde_json::to_string(result)? + "\n" } else { result.to_string() })
    }

    pub fn write(&self, summary: &Summary) -> Result<(), Failure> {
        self.print(summary)?;
        let save = |path: &Path, text: String| std::fs::write(path, text).map_err(|cause| Error::writing(path, cause));
        self.csv.iter().try_for_each(|path| save(path, summary.to_csv()))?;
        self.report.iter().try_for_each(|path| save(path, summary.to_html()))?;
        Ok(summary.check_control()?)
    }
}
