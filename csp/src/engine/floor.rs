//! The engine on a shop floor: sources of orders, assembly by order, and activities that wait for a controller.

use std::collections::{BTreeSet, HashMap};

use super::elements::{Offer, Stage};
use super::{Due, Engine, Target};
use crate::error::model_error;
use crate::shop::{Piece, ROUTER, Request, Task, Verdict, pack, unpack};
use crate::{Context, Entity, Event, Exit, Inlet, Result, Value};

#[derive(Default)]
pub(super) struct Floor {
    /// Whether any model of the federation has orders.
    has_orders: bool,
    /// Whether any activity of the federation is in control mode.
    has_router: bool,
    to_router: Option<Exit>,
    pub from_router: Option<Inlet>,
    /// How often each entity has been at each controlled activity.
    visits: HashMap<(usize, String), u64>,
    /// The activities whose task has failed.
    failed: Vec<usize>,
}

/// The unit of an order that an entity belongs to. One that belongs to none, such as a pallet, goes with any.
fn unit_of(entity: &Entity) -> Option<(&str, i64)> {
    Piece::of(entity).map(|piece| (piece.order, piece.unit))
}

impl Engine {
    pub(super) fn open_floor(&mut self, cx: &Context) {
        self.floor = Floor {
            has_orders: cx.plan.floors().any(|(_, floor)| !floor.books.is_empty()),
            has_router: cx.plan.federates.iter().any(|federate| federate.name == ROUTER),
            to_router: cx.exit(ROUTER).ok(),
            from_router: cx.inlet(ROUTER).ok(),
            ..Floor::default()
        };
        if self.floor.to_router.is_some() {
            self.exposed = (0..self.activities.len()).collect();
        }
        (0..self.sources.len()).for_each(|source| self.schedule_order(source));
    }

    fn next_order(&self, source: usize) -> Option<&crate::shop::Order> {
        let source = &self.sources[source];
        self.model.floor.books.iter().find(|book| book.source == source.sender.name)?.orders.get(source.made as usize)
    }

    fn schedule_order(&mut self, source: usize) {
        if let Some(time) = self.next_order(source).map(|order| order.release_time) {
            self.schedule(time, Due::Creation, source);
        }
    }

    /// Releases all the parts of the source's next order, and says whether it is a source of orders.
    pub(super) fn release_order(&mut self, index: usize, cx: &mut Context) -> Result<bool> {
        let Some(order) = self.next_order(index) else { return Ok(false) };
        for entity in order.entities(cx) {
            let sender = &mut self.sources[index].sender;
            let (element, rank) = (sender.element, (sender.priority(cx)?, sender.order));
            cx.record(element, Event::Create, &entity);
            if let Target::Queue(queue) = sender.target(&entity)? {
                self.offer(queue, element, Offer { time: cx.now(), rank, activity: None, entity }, cx)?;
            }
        }
        self.sources[index].made += 1;
        self.schedule_order(index);
        Ok(true)
    }

    /// An activity with several inputs must join parts of one unit. This brings the first such set to the front of
    /// their queues, with all that is known of them on the one that goes on, and says whether there is one.
    pub(super) fn bring_kit_forward(&mut self, activity: usize) -> bool {
        let inputs = &self.activities[activity].inputs;
        if !self.floor.has_orders || inputs.len() < 2 {
            return true;
        }
        let waiting = |queue: usize| self.queues[queue].entities.iter().map(|(_, _, entity)| entity);
        let mut stock = HashMap::new();
        for queue in inputs.iter().copied().collect::<BTreeSet<_>>() {
            waiting(queue).for_each(|entity| *stock.entry((queue, unit_of(entity))).or_insert(0) += 1);
        }
        let is_complete = |unit: &Option<(&str, i64)>| {
            inputs.iter().all(|&queue| {
                let count = |unit| stock.get(&(queue, unit)).copied().unwrap_or(0);
                count(None) + unit.map_or(0, |_| count(*unit)) >= inputs.iter().filter(|&&it| it == queue).count()
            })
        };
        let units = inputs.iter().flat_map(|&queue| waiting(queue).filter_map(unit_of).map(Some));
        let Some(unit) = units.chain([None]).find(is_complete) else { return false };
        let Some((order, unit)) = unit.map(|(order, unit)| (order.to_owned(), unit)) else {
            self.lead_with(activity, |entity| unit_of(entity).is_none().then_some(String::new()));
            return true;
        };
        // The unit's own parts go first, and by name, so that the same one gives the task its id in every run.
        self.lead_with(activity, |entity| match unit_of(entity) {
            Some(found) => (found == (&order, unit)).then(|| format!("0{}", entity.name)),
            None => Some("1".to_owned()),
        });
        true
    }

    /// Of the entities that have a key, moves those with the lowest to the front, and sums them up in the first.
    fn lead_with(&mut self, activity: usize, key: impl Fn(&Entity) -> Option<String>) {
        let inputs = &self.activities[activity].inputs;
        let mut kit = Vec::new();
        for &queue in inputs {
            let entities = &mut self.queues[queue].entities;
            let keys = entities.iter().enumerate().filter_map(|(at, (_, _, entity))| Some((key(entity)?, at)));
            kit.extend(keys.min().and_then(|(_, at)| entities.remove(at)).map(|held| (queue, held)));
        }
        let pieces = || kit.iter().filter_map(|(_, (_, _, entity))| Some((entity, Piece::of(entity)?)));
        if let Some((lead, _)) = pieces().next() {
            let mut whole = lead.clone();
            let parts: u64 = pieces().map(|(_, piece)| piece.parts).sum();
            whole.attributes.insert(Piece::PARTS.to_owned(), Value::Integer(parts as i64));
            if pieces().any(|(_, piece)| piece.is_simulated) {
                whole.attributes.insert(Piece::SIMULATED.to_owned(), Value::Boolean(true));
            }
            kit[0].1.2 = whole;
        }
        kit.into_iter().rev().for_each(|(queue, held)| self.queues[queue].entities.push_front(held));
    }

    /// Hands the job that has just started to the activity's controller, and says whether it is in control mode.
    pub(super) fn send_task(&mut self, index: usize, work: f64, cx: &mut Context) -> Result<bool> {
        let activity = &mut self.activities[index];
        let mut bindings = self.model.floor.bindings.iter().filter(|_| self.floor.has_router);
        let (Some(binding), Some(job)) = (bindings.find(|it| it.activity == activity.sender.name), &mut activity.job)
        else {
            return Ok(false);
        };
        let Some(exit) = self.floor.to_router.filter(|_| binding.is_controlled) else {
            job.attributes.insert(Piece::SIMULATED.to_owned(), Value::Boolean(true));
            return Ok(false);
        };
        let visit = self.floor.visits.entry((index, job.name.clone())).or_default();
        *visit += 1;
        let task = Task {
            id: format!("{}/{}.{}/{visit}", job.name, cx.name(), binding.activity),
            controller: binding.controller.clone(),
            federate: cx.name().to_owned(),
            activity: binding.activity.clone(),
            entity: job.name.clone(),
            order: Piece::of(job).map(|piece| piece.order.to_owned()),
            duration: work * cx.federate().time_unit,
            attributes: job.attributes.clone(),
        };
        activity.stage = Stage::Controlled;
        cx.send(exit, pack(&Request::Task(task), cx)?, activity.sender.rank(cx)?)?;
        Ok(true)
    }

    pub(super) fn hear_verdict(&mut self, message: &Entity, cx: &mut Context) -> Result<()> {
        let Verdict { activity, ends, is_done } = unpack(message)?;
        let found = self.activities.iter().position(|it| it.sender.name == activity && it.stage == Stage::Controlled);
        let index = found.ok_or_else(|| model_error!("`{activity}` has an answer, but no task"))?;
        let end = (ends / cx.federate().time_unit).max(cx.now().next_up());
        self.floor.failed.extend((!is_done).then_some(index));
        self.activities[index].stage = Stage::Working(end);
        self.schedule(end, Due::Work, index);
        Ok(())
    }

    /// Takes the entity of a failed task out of the model, and says whether the activity's task had failed.
    pub(super) fn give_up(&mut self, index: usize, cx: &mut Context) -> Result<bool> {
        let Some(at) = self.floor.failed.iter().position(|&failed| failed == index) else { return Ok(false) };
        self.floor.failed.swap_remove(at);
        let activity = &mut self.activities[index];
        activity.job.take().iter().for_each(|job| cx.record(activity.sender.element, Event::Fail, job));
        activity.resource.map_or(Ok(()), |resource| cx.release(resource))?;
        self.free(index, cx);
        Ok(true)
    }

    /// Tells the router, if there is one, of a piece of an order that has reached a sink of orders.
    pub(super) fn report_exit(&self, sink: usize, entity: &Entity, cx: &mut Context) -> Result<()> {
        if let Some(exit) = self.floor.to_router
            && self.model.floor.sinks.contains(&self.model.sinks[sink])
            && let Some(Piece { order, parts, is_simulated, .. }) = Piece::of(entity)
        {
            let request = Request::Exit { order: order.to_owned(), parts, is_simulated };
            cx.send(exit, pack(&request, cx)?, self.sinks[sink].ranked(0))?;
        }
        Ok(())
    }
}
