//! A model file, checked and with its names resolved.

use serde::{Deserialize, Serialize};

use crate::Value;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Model {
    pub exits: Vec<String>,
    pub sinks: Vec<String>,
    pub sources: Vec<Source>,
    pub queues: Vec<Queue>,
    pub activities: Vec<Activity>,
    pub floor: crate::shop::Floor,
}

/// What sources and activities have in common: they hand entities on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sender {
    pub name: String,
    /// The name from which its random streams are derived.
    pub stream: String,
    pub to: Route,
    pub priority: Priority,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Source {
    pub sender: Sender,
    pub first: f64,
    pub every: Series,
    pub count: Option<u64>,
    pub attributes: Vec<(String, Series)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Queue {
    pub name: String,
    pub capacity: Option<usize>,
    pub initial: usize,
    pub discipline: Discipline,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Discipline {
    Fifo,
    Lifo,
    /// The lowest value of this attribute first, and the oldest of equals.
    Priority(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Activity {
    pub sender: Sender,
    pub from: Vec<usize>,
    pub duration: Series,
    pub resource: Option<usize>,
    pub raises: Vec<usize>,
    pub pauses: Vec<(usize, Series)>,
    pub sets: Vec<(Part, Series)>,
    /// The busy time to each breakdown, and the time of its repair.
    pub breakdowns: Option<(Series, Series)>,
}

/// A shared variable, or a part of one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Part {
    pub variable: usize,
    pub path: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Priority {
    Fixed(i64),
    Variable(Part),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Target {
    Queue(usize),
    Sink(usize),
    Exit(usize),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Route {
    Fixed(Target),
    Chance(Vec<(Target, f64)>),
    Attribute { name: String, cases: Vec<(String, Target)>, otherwise: Option<Target> },
}

/// Where the successive values of a duration, a gap or an attribute come from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Series {
    Cycle(Vec<Value>),
    Variable(Part),
    Attribute(String),
    Empirical(Vec<(Value, f64)>),
    Random(Distribution),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Distribution {
    Exponential { mean: f64 },
    Uniform { low: f64, high: f64 },
    Triangular { low: f64, mode: f64, high: f64 },
    Normal { mean: f64, deviation: f64 },
    Lognormal { mean: f64, deviation: f64 },
}

impl Route {
    pub fn targets(&self) -> Vec<Target> {
        match self {
            Self::Fixed(target) => vec![*target],
            Self::Chance(choices) => choices.iter().map(|&(target, _)| target).collect(),
            Self::Attribute { cases, otherwise, .. } => cases.iter().map(|case| case.1).chain(*otherwise).collect(),
        }
    }
}

impl Model {
    pub fn senders(&self) -> impl Iterator<Item = &Sender> {
        self.sources.iter().map(|source| &source.sender).chain(self.activities.iter().map(|activity| &activity.sender))
    }

    pub fn senders_mut(&mut self) -> impl Iterator<Item = &mut Sender> {
        let sources = self.sources.iter_mut().map(|source| &mut source.sender);
        sources.chain(self.activities.iter_mut().map(|activity| &mut activity.sender))
    }

    /// How many elements can hand entities to the target.
    pub fn feeders(&self, target: Target) -> usize {
        self.senders().filter(|sender| sender.to.targets().contains(&target)).count()
    }

    pub fn name_of(&self, target: Target) -> &str {
        match target {
            Target::Queue(index) => &self.queues[index].name,
            Target::Sink(index) => &self.sinks[index],
            Target::Exit(index) => &self.exits[index],
        }
    }
}
