//! A package's view of its federation.

use std::sync::Arc;

use tutti_fom::source::did_you_mean;

use crate::error::model_error;
use crate::moment::Moment;
use crate::plan::{Federate, Plan};
use crate::results::{Kind, Recorder};
use crate::{Entity, Event, Result, State, Value};

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) usize);

        impl $name {
            /// A small number that tells it from others of its kind, for tables and foreign interfaces.
            pub fn index(self) -> usize {
                self.0
            }
        }
    )*};
}

handles! {
    /// A way out of this federate, wired to a queue by a link.
    Exit;
    /// A queue of this federate that links feed.
    Inlet;
    /// Units that federates share.
    Resource;
    /// An event that happens in every federate that hears it.
    SharedEvent;
    /// A value that federates share.
    Variable;
    /// A named part of the model, which has a rank, rows in the trace and statistics.
    Element;
}

/// Who acts, for the order of simultaneous acts: lower priority first, then by the element's name, then the federate's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rank {
    pub(crate) element: Element,
    pub(crate) priority: i64,
}

impl Element {
    /// The element's rank at that priority, which may differ from one act to the next.
    pub fn ranked(self, priority: i64) -> Rank {
        Rank { element: self, priority }
    }
}

/// Stands for an offer or a request until an [`Input`](crate::Input) answers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ticket {
    pub(crate) element: Element,
    pub(crate) number: u64,
}

impl Ticket {
    /// Who asked.
    pub fn element(self) -> Element {
        self.element
    }

    /// No two tickets of a federate have the same.
    pub fn number(self) -> u64 {
        self.number
    }
}

/// Something that a package did to the federation.
#[derive(Debug)]
pub(crate) enum Output {
    Send { link: usize, entity: Entity, priority: i64, ticket: Ticket },
    Offer { inlet: Inlet, entity: Entity, priority: i64, ticket: Ticket },
    Seize { resource: usize, priority: i64, ticket: Ticket },
    Release { resource: usize },
    Raise { event: usize },
    Write { variable: usize, path: String, value: Value, rank: Rank },
}

/// The time of a federate, in both units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Now {
    pub moment: Moment,
    pub own: f64,
}

/// What a package is handed in each call: its wiring, the time, and the means to act and to record.
/// Times are in the package's own unit.
pub struct Context {
    pub(crate) plan: Arc<Plan>,
    pub(crate) me: usize,
    pub(crate) now: Now,
    /// Where the present call began and where it ends. [`Self::at`] moves between them.
    pub(crate) span: (Moment, Now),
    pub(crate) outputs: Vec<(Moment, Output)>,
    pub(crate) values: Vec<Value>,
    pub(crate) recorder: Recorder,
    held: Vec<u64>,
    tickets: u64,
}

impl Context {
    pub(crate) fn new(plan: Arc<Plan>, me: usize) -> Self {
        let now = Now { moment: Moment::start(0.0), own: 0.0 };
        Self {
            now,
            span: (now.moment, now),
            outputs: Vec::new(),
            values: plan.variables.iter().map(|(_, value)| value.clone()).collect(),
            recorder: Recorder::new(&plan, me),
            held: vec![0; plan.resources.len()],
            tickets: 0,
            plan,
            me,
        }
    }

    pub(crate) fn federate(&self) -> &Federate {
        &self.plan.federates[self.me]
    }

    /// This federate's name.
    pub fn name(&self) -> &str {
        &self.federate().name
    }

    /// The seed of this replication, the same in every federate.
    pub fn seed(&self) -> u64 {
        self.plan.seed
    }

    /// The last time of the run.
    pub fn until(&self) -> f64 {
        self.plan.until / self.federate().time_unit
    }

    /// The present time.
    pub fn now(&self) -> f64 {
        self.now.own
    }

    /// Says that the package has reached `time` on its way through one call of [`RunTo`](crate::RunTo) or
    /// [`Tick`](crate::Tick). What it then does and records happens at that time.
    pub fn at(&mut self, time: f64) {
        let (from, to) = self.span;
        let shared = (time * self.federate().time_unit).min(to.moment.time);
        self.now = if time >= to.own { to } else { Now { moment: Moment::start(shared).max(from), own: time } };
    }

    fn find<'a>(&self, what: &str, name: &str, known: impl Iterator<Item = (usize, &'a str)> + Clone) -> Result<usize> {
        known.clone().find(|&(_, known)| known == name).map(|(index, _)| index).ok_or_else(|| {
            let meant = did_you_mean(name, known.map(|(_, name)| name));
            let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
            model_error!("the federation file gives `{}` no {what} `{name}`{hint}", self.name())
        })
    }

    /// The exit of that name.
    pub fn exit(&self, name: &str) -> Result<Exit> {
        let mine = self.plan.links.iter().enumerate().filter(|(_, link)| link.from == self.me);
        self.find("exit", name, mine.map(|(index, link)| (index, link.exit.as_str()))).map(Exit)
    }

    /// The queue of that name, which a link must feed.
    pub fn inlet(&self, name: &str) -> Result<Inlet> {
        let mine = self.federate().inlets.iter().map(|inlet| inlet.name.as_str());
        self.find("linked queue", name, mine.enumerate()).map(Inlet)
    }

    /// Every queue of this federate that a link feeds.
    pub fn inlets(&self) -> impl Iterator<Item = Inlet> + use<> {
        (0..self.federate().inlets.len()).map(Inlet)
    }

    /// The queue's name.
    pub fn inlet_name(&self, inlet: Inlet) -> &str {
        &self.federate().inlets[inlet.0].name
    }

    /// The queue's capacity, if it is bounded.
    pub fn capacity(&self, inlet: Inlet) -> Option<usize> {
        self.federate().inlets[inlet.0].capacity
    }

    /// The shared resource of that name.
    pub fn resource(&self, name: &str) -> Result<Resource> {
        let mine = self.federate().uses.seizes.iter().map(|&index| (index, self.plan.resources[index].0.as_str()));
        self.find("resource", name, mine).map(Resource)
    }

    /// How many units the resource has in all.
    pub fn units(&self, resource: Resource) -> u64 {
        self.plan.resources[resource.0].1
    }

    /// The shared event of that name, which this federate raises or hears.
    pub fn event(&self, name: &str) -> Result<SharedEvent> {
        let uses = &self.federate().uses;
        let mine = uses.raises.iter().chain(&uses.hears).map(|&index| (index, self.plan.events[index].as_str()));
        self.find("event", name, mine).map(SharedEvent)
    }

    /// The shared variable of that name, which this federate sets or reads.
    pub fn variable(&self, name: &str) -> Result<Variable> {
        let uses = &self.federate().uses;
        let mine = uses.sets.iter().chain(&uses.reads).map(|&index| (index, self.plan.variables[index].0.as_str()));
        self.find("variable", name, mine).map(Variable)
    }

    /// Declares a part of the model. Its kind decides which statistics it gets.
    pub fn element(&mut self, name: &str, kind: Kind) -> Element {
        self.recorder.declare(name, kind)
    }

    /// Declares a name under which to act, with no statistics of its own.
    pub fn actor(&mut self, name: &str) -> Element {
        self.recorder.declare_unreported(name)
    }

    /// Whether the queue beyond an exit is bounded, so that a sender must wait to be accepted.
    pub fn is_bounded(&self, exit: Exit) -> bool {
        self.plan.links[exit.0].is_bounded()
    }

    /// A new entity, which enters the system now.
    pub fn entity(&self, name: impl Into<String>) -> Entity {
        Entity { name: name.into(), created: self.now.moment.time, attributes: Default::default() }
    }

    fn ticket(&mut self, by: Rank) -> Ticket {
        self.tickets += 1;
        Ticket { element: by.element, number: self.tickets }
    }

    fn output(&mut self, output: Output) -> Result<()> {
        let mut moment = self.now.moment;
        if self.plan.tick.is_some() && moment < self.span.1.moment {
            // The others are at the tick already.
            self.note_late(moment.time, self.span.1.moment.time, |cx| format!("what `{}` sends", cx.name()))?;
            moment = self.span.1.moment;
        }
        self.outputs.push((moment, output));
        Ok(())
    }

    /// Sends an entity through an exit. If the queue beyond is bounded there is a ticket, and the sender is blocked
    /// until that is [`Accepted`](crate::Input::Accepted).
    pub fn send(&mut self, exit: Exit, entity: Entity, by: Rank) -> Result<Option<Ticket>> {
        if let Some((name, _)) = entity.attributes.iter().find(|(_, value)| !value.is_finite()) {
            return Err(model_error!("the attribute `{name}` of `{}` is not a finite number", entity.name));
        }
        let ticket = self.ticket(by);
        self.output(Output::Send { link: exit.0, entity, priority: by.priority, ticket })?;
        Ok(self.plan.links[exit.0].is_bounded().then_some(ticket))
    }

    /// As [`send`](Self::send), to a queue of this federate: the entity competes with those that links bring, and comes
    /// back as an [`Arrival`](crate::Input::Arrival).
    pub fn offer(&mut self, inlet: Inlet, entity: Entity, by: Rank) -> Result<Option<Ticket>> {
        let ticket = self.ticket(by);
        self.output(Output::Offer { inlet, entity, priority: by.priority, ticket })?;
        Ok(self.capacity(inlet).map(|_| ticket))
    }

    /// Asks for one unit, which comes as [`Granted`](crate::Input::Granted).
    pub fn seize(&mut self, resource: Resource, by: Rank) -> Result<Ticket> {
        let ticket = self.ticket(by);
        self.output(Output::Seize { resource: resource.0, priority: by.priority, ticket })?;
        Ok(ticket)
    }

    pub(crate) fn note_granted(&mut self, resource: usize) {
        self.held[resource] += 1;
    }

    /// Gives back one unit.
    pub fn release(&mut self, resource: Resource) -> Result<()> {
        let Some(held) = self.held[resource.0].checked_sub(1) else {
            let name = &self.plan.resources[resource.0].0;
            return Err(model_error!("`{}` gives back a unit of `{name}`, but holds none", self.name()));
        };
        self.held[resource.0] = held;
        self.output(Output::Release { resource: resource.0 })
    }

    fn require(&self, listed: &[usize], index: usize, key: &str, name: &str) -> Result<()> {
        if listed.contains(&index) {
            return Ok(());
        }
        Err(model_error!("`{name}` is not in the `{key}` of `{}` in the federation file", self.name()))
    }

    /// Makes the event happen, in the next step, in every federate that hears it.
    pub fn raise(&mut self, event: SharedEvent) -> Result<()> {
        self.require(&self.federate().uses.raises, event.0, "raises", &self.plan.events[event.0])?;
        self.output(Output::Raise { event: event.0 })
    }

    /// The variable's present value.
    pub fn value(&self, variable: Variable) -> Result<&Value> {
        self.require(&self.federate().uses.reads, variable.0, "reads", &self.plan.variables[variable.0].0)?;
        Ok(&self.values[variable.0])
    }

    /// Writes the [part](Value::part) of a variable at `path`, from the next step on. Of the writes of one step the
    /// lowest rank's stays. The part must be in the variable's first value, and keeps the type that it has there.
    pub fn write(&mut self, variable: Variable, path: &str, value: Value, by: Rank) -> Result<()> {
        let (name, first) = &self.plan.variables[variable.0];
        self.require(&self.federate().uses.sets, variable.0, "sets", name)?;
        let writer = self.recorder.name(by.element);
        crate::plan::check_write(name, first, path, &value).map_err(|why| model_error!("`{writer}`: {why}"))?;
        self.output(Output::Write { variable: variable.0, path: path.to_owned(), value, rank: by })
    }

    /// Notes what happens to an entity at an element, for the trace and the statistics.
    pub fn record(&mut self, element: Element, event: Event, entity: &Entity) {
        self.recorder.record(self.now.moment.time, element, event, entity);
    }

    /// Notes what an activity does from now on. It is starved at first, and busy from each [`Event::Start`].
    pub fn set_state(&mut self, activity: Element, state: State) {
        self.recorder.set_state(self.now.moment.time, activity, state);
    }

    /// Notes the queue or exit on which an activity is blocked as the run ends, so that a deadlock can be named.
    pub fn blocked_on(&mut self, activity: Element, target: &str) {
        self.recorder.set_blocked_on(activity, target);
    }

    /// Reports that an event which was due at `due` happens only now, at a tick. That is an error unless the run allows
    /// late events.
    pub fn late(&mut self, element: Element, due: f64) -> Result<()> {
        let due = due * self.federate().time_unit;
        self.note_late(due, self.span.1.moment.time, |cx| format!("an event of `{}`", cx.recorder.name(element)))
    }

    pub(crate) fn note_late(&mut self, due: f64, actual: f64, what: impl FnOnce(&Self) -> String) -> Result<()> {
        if !self.plan.allow_late {
            return Err(model_error!(
                "{} is due at {due}, which is off the tick of {}; choose a --tick that divides every time, or accept \
                 an approximation with --allow-late",
                what(self),
                self.plan.tick.unwrap_or_default()
            ));
        }
        self.recorder.late.add(actual - due);
        Ok(())
    }
}
