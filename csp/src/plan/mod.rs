//! A federation as its files describe it, checked and resolved.

mod analysis;
mod document;
mod federation;
mod floor;
mod fmu;
mod launch;
mod model;
mod overrides;
mod series;
mod wiring;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tutti_fom::source::{Diagnostic, Source};

pub use analysis::Analysis;
pub use launch::{Launch, LaunchTarget};
pub use overrides::Override;
pub(crate) use wiring::Channel;

use crate::engine::Model;
use crate::error::model_error;
use crate::live::Live;
use crate::{Error, Ordering, Result, Value};

/// The name under which whoever collects a run's results joins it.
pub(crate) const CONDUCTOR: &str = "tutti-conductor";

/// One run: a checked federation with its models, and how to run it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The federation's name.
    pub name: String,
    /// The run covers the times from 0 to this, both included.
    pub until: f64,
    /// Statistics count from this time on.
    pub warm_up: f64,
    /// What every random stream is derived from.
    pub seed: u64,
    /// How packages are driven.
    pub ordering: Ordering,
    /// The step of [`Ordering::Incremental`], and of no other.
    pub tick: Option<f64>,
    /// Whether an event that is off the tick happens at the next one, rather than being refused.
    pub allow_late: bool,
    pub(crate) traced: bool,
    pub(crate) federates: Vec<Federate>,
    pub(crate) links: Vec<Link>,
    pub(crate) resources: Vec<(String, u64)>,
    pub(crate) events: Vec<String>,
    pub(crate) variables: Vec<(String, Value)>,
    pub(crate) live: Live,
    #[serde(skip)]
    warnings: Vec<String>,
    #[serde(skip)]
    pub(crate) files: Vec<PathBuf>,
}

/// One federate of a plan.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Federate {
    pub(crate) name: String,
    pub(crate) program: Program,
    #[serde(skip)]
    pub(crate) launch: Option<Launch>,
    pub(crate) model: Option<Model>,
    /// How many of the federation's time units make one of this federate's.
    pub(crate) time_unit: f64,
    /// Its place among the federates by name, which is the last part of a rank.
    pub(crate) order: u32,
    pub(crate) inlets: Vec<InletPlan>,
    pub(crate) uses: Uses,
}

/// What runs a federate.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Program {
    /// The reference engine, on a model file.
    Engine,
    /// A [`Package`](crate::Package) in a program of its own.
    External,
    /// A program of its own that uses only standard HLA services.
    Standard,
    /// A gateway for live input, or the router to controllers, which the conductor runs itself.
    Live,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct InletPlan {
    pub name: String,
    pub capacity: Option<usize>,
}

/// What a federate shares, by position in the plan's lists.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Uses {
    pub seizes: Vec<usize>,
    pub raises: Vec<usize>,
    pub hears: Vec<usize>,
    pub sets: Vec<usize>,
    pub reads: Vec<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Link {
    pub from: usize,
    pub exit: String,
    pub to: usize,
    pub inlet: usize,
    pub delay: f64,
    pub rename: Vec<(String, String)>,
    pub protocol: Protocol,
    /// One activity feeds the exit, so it has one offer open at most.
    pub single_feeder: bool,
}

/// How a link's sender learns that its entity has a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Protocol {
    /// The queue is unbounded.
    Push,
    /// The receiver accepts each offer.
    Ask,
    /// Nothing else feeds the queue, so the receiver announces its room and the sender counts it down.
    Pull,
}

impl Link {
    pub fn is_bounded(&self) -> bool {
        self.protocol != Protocol::Push
    }
}

impl Federate {
    /// The name under which it joins.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What runs it.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// How to start its program, if the file says.
    #[doc(hidden)]
    pub fn launch(&self) -> Option<&Launch> {
        self.launch.as_ref()
    }

    /// Whether the file leaves it to someone to start its program.
    #[doc(hidden)]
    pub fn is_started_by_hand(&self) -> bool {
        matches!(self.program, Program::External | Program::Standard) && self.launch.is_none()
    }
}

impl Plan {
    /// Reads a federation file and its models, with `overrides` in place of what they say.
    pub fn read(path: impl AsRef<Path>, overrides: &[Override]) -> Result<Self> {
        let path = path.as_ref();
        let mut plan = federation::read(Source::read(path), path.parent().unwrap_or(Path::new("")), overrides)?;
        plan.files.push(path.to_owned());
        Ok(plan)
    }

    /// Reads the text of a federation file. Its model files are looked for in the working folder.
    pub fn parse(text: &str) -> Result<Self> {
        federation::read(Source::decode("the federation", text.as_bytes()), Path::new(""), &[])
    }

    /// The federates, in the order of the file.
    pub fn federates(&self) -> &[Federate] {
        &self.federates
    }

    /// What is odd in the files but does not stop a run, ready to print.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The files that it was read from, which no result should overwrite.
    #[doc(hidden)]
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Which reference models the federation needs, and how closely it is coupled.
    pub fn analyse(&self) -> Analysis {
        Analysis::of(self)
    }

    /// The position of the federate of that name.
    #[doc(hidden)]
    pub fn position(&self, name: &str) -> Result<usize> {
        self.federates.iter().position(|federate| federate.name == name).ok_or_else(|| {
            let names = self.federates.iter().map(|federate| federate.name.as_str());
            let problem = format!("the federation `{}` has no federate `{name}`", self.name);
            Error::input(&[Diagnostic::error(problem).suggest(name, names)])
        })
    }

    /// Checks the fields that can be changed after reading. Every run does so first.
    pub fn check(&self) -> Result<()> {
        let Self { until, warm_up, .. } = *self;
        if !(until.is_finite() && until >= 0.0) {
            return Err(model_error!("the run cannot end at {until}"));
        }
        if !(warm_up == 0.0 || (warm_up > 0.0 && warm_up < until)) {
            return Err(model_error!("a warm-up of {warm_up} leaves nothing of a run that ends at {until}"));
        }
        match (self.ordering == Ordering::Incremental, self.tick) {
            (true, None) => Err(model_error!("the ordering `incremental` needs a --tick")),
            (false, Some(_)) => Err(model_error!("a tick is only for the ordering `incremental`")),
            (_, Some(tick)) if !(tick.is_finite() && until + tick > until) => {
                Err(model_error!("a tick of {tick} never reaches {until}"))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn with_trace(&self, traced: bool) -> Self {
        Self { traced, ..self.clone() }
    }

    pub(crate) fn inlet(&self, link: &Link) -> &InletPlan {
        &self.federates[link.to].inlets[link.inlet]
    }

    /// The two ends of a link, as the federation file spells them.
    pub(crate) fn ends(&self, link: &Link) -> (String, String) {
        let (from, to) = (&self.federates[link.from].name, &self.federates[link.to].name);
        (format!("{from}.{}", link.exit), format!("{to}.{}", self.inlet(link).name))
    }
}

/// Why `value` cannot be written at `path` of a variable that starts as `first`, if it cannot.
pub(crate) fn check_write(name: &str, first: &Value, path: &str, value: &Value) -> Result<(), String> {
    let Some(part) = first.part(path) else { return Err(format!("the variable `{name}` has no part `{path}`")) };
    let dot = if path.is_empty() { "" } else { "." };
    if part.kind() != value.kind() {
        return Err(format!("the variable `{name}{dot}{path}` holds {}, not {}", part.kind(), value.kind()));
    }
    if !value.is_finite() {
        return Err(format!("the value for `{name}{dot}{path}` is not a finite number"));
    }
    Ok(())
}
