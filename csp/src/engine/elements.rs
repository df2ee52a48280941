//! The state of each kind of element while a model runs.

use std::collections::VecDeque;

use rand_chacha::ChaCha8Rng;

use super::draw::{self, Draws};
use super::model::{self, Discipline, Part, Priority, Route, Target};
use crate::error::model_error;
use crate::{Context, Element, Entity, Event, Inlet, Kind, Rank, Resource, Result, SharedEvent, Value};

/// The part of a source or an activity that hands entities on.
pub(super) struct Sender {
    pub name: String,
    pub element: Element,
    /// Its place among the model's senders by name.
    pub order: usize,
    priority: Priority,
    route: Route,
    chances: Box<ChaCha8Rng>,
}

impl Sender {
    fn new(plan: &model::Sender, kind: Kind, names: &[&str], cx: &mut Context) -> Self {
        Self {
            name: plan.name.clone(),
            element: cx.element(&plan.name, kind),
            order: names.partition_point(|name| **name < *plan.name),
            priority: plan.priority.clone(),
            route: plan.to.clone(),
            chances: draw::stream(cx.seed(), plan, "route"),
        }
    }

    pub fn priority(&self, cx: &Context) -> Result<i64> {
        match &self.priority {
            Priority::Fixed(priority) => Ok(*priority),
            Priority::Variable(part) => match draw::read(part, cx)? {
                Value::Integer(priority) => Ok(*priority),
                other => Err(model_error!("the priority of `{}` is {other}, but must be a whole number", self.name)),
            },
        }
    }

    pub fn rank(&self, cx: &Context) -> Result<Rank> {
        Ok(self.element.ranked(self.priority(cx)?))
    }

    pub fn target(&mut self, entity: &Entity) -> Result<Target> {
        match &self.route {
            Route::Fixed(target) => Ok(*target),
            Route::Chance(choices) => Ok(*draw::choose(choices, &mut self.chances)),
            Route::Attribute { name, cases, otherwise } => {
                let value = entity.attributes.get(name).map(Value::to_string);
                let case = cases.iter().find(|(case, _)| Some(case) == value.as_ref());
                case.map(|&(_, target)| target).or(*otherwise).ok_or_else(|| {
                    let found = value.map_or_else(|| "missing".to_owned(), |value| format!("`{value}`"));
                    model_error!("`{}` has no route for `{}`, whose `{name}` is {found}", self.name, entity.name)
                })
            }
        }
    }
}

pub(super) struct Source {
    pub sender: Sender,
    pub gaps: Draws,
    pub attributes: Vec<(String, Draws)>,
    pub made: u64,
    pub count: u64,
}

impl Source {
    pub fn new(plan: &model::Source, names: &[&str], cx: &mut Context) -> Self {
        let draws = |(name, series): &(String, _)| {
            (name.clone(), Draws::new(series, &plan.sender, &format!("attribute `{name}`"), cx))
        };
        Self {
            attributes: plan.attributes.iter().map(draws).collect(),
            gaps: Draws::new(&plan.every, &plan.sender, "gap", cx),
            sender: Sender::new(&plan.sender, Kind::Source, names, cx),
            made: 0,
            count: plan.count.unwrap_or(u64::MAX),
        }
    }
}

/// An entity that waits for a place in a queue that no link feeds.
pub(super) struct Offer {
    pub time: f64,
    pub rank: (i64, usize),
    pub activity: Option<usize>,
    pub entity: Entity,
}

pub(super) struct Queue {
    name: String,
    element: Element,
    discipline: Discipline,
    /// In the order in which they will leave, each with its sort key and the time at which it came.
    pub entities: VecDeque<(f64, f64, Entity)>,
    pub capacity: Option<usize>,
    /// If links feed the queue, the federation decides who enters it.
    pub inlet: Option<Inlet>,
    pub takers: Vec<usize>,
    pub offers: Vec<Offer>,
}

impl Queue {
    pub fn new(plan: &model::Queue, takers: Vec<usize>, cx: &mut Context) -> Result<Self> {
        let mut queue = Self {
            name: plan.name.clone(),
            element: cx.element(&plan.name, Kind::Queue),
            discipline: plan.discipline.clone(),
            entities: VecDeque::new(),
            capacity: plan.capacity,
            inlet: cx.inlets().find(|&inlet| cx.inlet_name(inlet) == plan.name),
            takers,
            offers: Vec::new(),
        };
        for number in 1..=plan.initial {
            let mut entity = cx.entity(format!("{}#{number}", plan.name));
            if let Discipline::Priority(attribute) = &plan.discipline {
                entity.attributes.insert(attribute.clone(), Value::Integer(0));
            }
            queue.enter(entity, cx)?;
        }
        Ok(queue)
    }

    pub fn len(&self) -> usize {
        self.entities.len()
    }

    pub fn enter(&mut self, entity: Entity, cx: &mut Context) -> Result<()> {
        cx.record(self.element, Event::Enter, &entity);
        match &self.discipline {
            Discipline::Fifo => self.entities.push_back((0.0, cx.now(), entity)),
            Discipline::Lifo => self.entities.push_front((0.0, cx.now(), entity)),
            Discipline::Priority(attribute) => {
                let Some(key) = entity.attributes.get(attribute).and_then(Value::as_number) else {
                    let (queue, entity) = (&self.name, entity.name);
                    return Err(model_error!("`{queue}` sorts by the number `{attribute}`, which `{entity}` lacks"));
                };
                self.entities.insert(self.entities.partition_point(|other| other.0 <= key), (key, cx.now(), entity));
            }
        }
        Ok(())
    }

    pub fn leave(&mut self, cx: &mut Context) -> Option<Entity> {
        let (_, entered, entity) = self.entities.pop_front()?;
        cx.record(self.element, Event::Leave { waited: cx.now() - entered }, &entity);
        Some(entity)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stage {
    Free,
    Seizing,
    /// Its job is with its controller.
    Controlled,
    /// Until that time, when the job ends or the machine breaks down.
    Working(f64),
    Repairing(f64),
    /// Its entity waits for the next Move, or for room in a queue of this model.
    Offering(Target),
    /// Its entity waits for the federation to accept it.
    Asking(Target),
}

pub(super) struct Breakdowns {
    pub after: Draws,
    pub repair: Draws,
    /// Busy time until the next one, once drawn.
    pub life: Option<f64>,
    /// What will remain of the job when the machine breaks down.
    pub work_left: Option<f64>,
}

pub(super) struct Activity {
    pub sender: Sender,
    pub inputs: Vec<usize>,
    pub durations: Draws,
    pub resource: Option<Resource>,
    pub raises: Vec<SharedEvent>,
    pub pauses: Vec<(SharedEvent, Draws)>,
    pub sets: Vec<(Part, Draws)>,
    pub breakdowns: Option<Breakdowns>,
    pub stage: Stage,
    pub job: Option<Entity>,
    pub paused_until: f64,
}

impl Activity {
    pub fn new(plan: &model::Activity, names: &[&str], cx: &mut Context) -> Self {
        let sender = Sender::new(&plan.sender, Kind::Activity, names, cx);
        let draws = |series, purpose: &str| Draws::new(series, &plan.sender, purpose, cx);
        let pauses = plan.pauses.iter().enumerate();
        let sets = plan.sets.iter().enumerate();
        Self {
            sender,
            inputs: plan.from.clone(),
            durations: draws(&plan.duration, "duration"),
            resource: plan.resource.map(Resource),
            raises: plan.raises.iter().copied().map(SharedEvent).collect(),
            pauses: pauses
                .map(|(n, (event, s))| (SharedEvent(*event), draws(s, &format!("pause {}", n + 1))))
                .collect(),
            sets: sets.map(|(n, (part, series))| (part.clone(), draws(series, &format!("write {}", n + 1)))).collect(),
            breakdowns: plan.breakdowns.as_ref().map(|(after, repair)| Breakdowns {
                after: draws(after, "time to breakdown"),
                repair: draws(repair, "repair time"),
                life: None,
                work_left: None,
            }),
            stage: Stage::Free,
            job: None,
            paused_until: 0.0,
        }
    }

    pub fn is_ready(&self, now: f64) -> bool {
        self.stage == Stage::Free && now >= self.paused_until
    }
}
