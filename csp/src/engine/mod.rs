//! The reference engine: a three-phase simulator for model files. It knows nothing of the RTI, and is coupled through
//! the same traits as any other package.

mod abilities;
mod draw;
mod elements;
mod floor;
mod model;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use elements::{Offer, Stage};
pub(crate) use model::{
    Activity, Discipline, Distribution, Model, Part, Priority, Queue, Route, Sender, Series, Source, Target,
};

use crate::error::model_error;
use crate::{Context, Element, Entity, Event, Exit, Kind, Result, SharedEvent, State, Variable};

/// What is due at a time. As a number, it is the element's position times three plus this.
#[derive(Clone, Copy)]
enum Due {
    Creation,
    /// A job ends, or its machine breaks down or is repaired.
    Work,
    PauseEnd,
}

/// The reference engine, with the model that the federation file gives a federate.
pub struct Engine {
    model: Model,
    sources: Vec<elements::Source>,
    queues: Vec<elements::Queue>,
    activities: Vec<elements::Activity>,
    sinks: Vec<Element>,
    exits: Vec<Exit>,
    /// The queue behind each inlet.
    inlets: Vec<usize>,
    /// The activities whose doings other federates can notice.
    exposed: Vec<usize>,
    /// Times by their bits, which for times of 0 or more sort as the times do.
    events: BinaryHeap<Reverse<(u64, u64)>>,
    /// For the next Move: queues whose offers may get in, and activities whose entity needs no room.
    filling: Vec<usize>,
    leaving: Vec<usize>,
    /// For the next Take: activities that may be able to, with room for their rank.
    stirred: Vec<((i64, usize), usize)>,
    floor: floor::Floor,
}

impl Engine {
    /// Loads this federate's model.
    pub fn new(cx: &mut Context) -> Result<Self> {
        let model = cx.federate().model.clone().ok_or_else(|| {
            model_error!("`{}` has no model file, so its own program must be started in this one's place", cx.name())
        })?;
        let mut names: Vec<&str> = model.senders().map(|sender| sender.name.as_str()).collect();
        names.sort_unstable();
        let sources = model.sources.iter().map(|source| elements::Source::new(source, &names, cx)).collect();
        let mut takers = vec![Vec::new(); model.queues.len()];
        for (index, activity) in model.activities.iter().enumerate() {
            activity.from.iter().for_each(|&queue| takers[queue].push(index));
        }
        let queues = model.queues.iter().zip(takers).map(|(queue, takers)| elements::Queue::new(queue, takers, cx));
        let queues: Vec<_> = queues.collect::<Result<_>>()?;
        let is_contested = |queue: usize| queues[queue].inlet.is_some() && queues[queue].capacity.is_some();
        let is_shared = |target: &Target| match *target {
            Target::Queue(queue) => is_contested(queue),
            Target::Sink(_) => false,
            Target::Exit(_) => true,
        };
        let is_exposed = |activity: &Activity| {
            activity.sender.to.targets().iter().any(is_shared)
                || activity.from.iter().any(|&queue| is_contested(queue))
                || activity.resource.is_some()
                || !(activity.raises.is_empty() && activity.sets.is_empty())
        };
        let mut engine = Self {
            sources,
            activities: model.activities.iter().map(|plan| elements::Activity::new(plan, &names, cx)).collect(),
            sinks: model.sinks.iter().map(|name| cx.element(name, Kind::Sink)).collect(),
            exits: model.exits.iter().map(|name| cx.exit(name)).collect::<Result<_>>()?,
            inlets: cx
                .inlets()
                .filter_map(|inlet| queues.iter().position(|queue| queue.inlet == Some(inlet)))
                .collect(),
            exposed: (0..model.activities.len()).filter(|&index| is_exposed(&model.activities[index])).collect(),
            events: BinaryHeap::new(),
            filling: Vec::new(),
            leaving: Vec::new(),
            stirred: (0..model.activities.len()).map(|index| ((0, 0), index)).collect(),
            floor: floor::Floor::default(),
            queues,
            model,
        };
        for index in 0..engine.sources.len() {
            if engine.sources[index].count > 0 {
                engine.schedule(engine.model.sources[index].first, Due::Creation, index);
            }
        }
        engine.open_floor(cx);
        Ok(engine)
    }

    fn schedule(&mut self, time: f64, due: Due, index: usize) {
        self.events.push(Reverse((time.to_bits(), index as u64 * 3 + due as u64)));
    }

    fn next_time(&self) -> Option<f64> {
        self.events.peek().map(|Reverse((bits, _))| f64::from_bits(*bits))
    }

    fn decode(event: u64) -> (Due, usize) {
        ([Due::Creation, Due::Work, Due::PauseEnd][(event % 3) as usize], (event / 3) as usize)
    }

    /// The End step.
    fn end(&mut self, time: f64, cx: &mut Context) -> Result<()> {
        while let Some(due) = self.next_time().filter(|&due| due <= time)
            && let Some(Reverse((_, event))) = self.events.pop()
        {
            if due < time {
                let sender = match Self::decode(event) {
                    (Due::Creation, index) => &self.sources[index].sender,
                    (_, index) => &self.activities[index].sender,
                };
                cx.late(sender.element, due)?;
            }
            self.happen(event, cx)?;
        }
        Ok(())
    }

    fn happen(&mut self, event: u64, cx: &mut Context) -> Result<()> {
        match Self::decode(event) {
            (Due::Creation, index) if self.release_order(index, cx)? => Ok(()),
            (Due::Creation, index) => self.create(index, cx),
            (Due::Work, index) if self.give_up(index, cx)? => Ok(()),
            (Due::Work, index) => self.work(index, cx),
            (Due::PauseEnd, index) => {
                if self.activities[index].is_ready(cx.now()) {
                    self.free(index, cx);
                }
                Ok(())
            }
        }
    }

    fn create(&mut self, index: usize, cx: &mut Context) -> Result<()> {
        let source = &mut self.sources[index];
        source.made += 1;
        let mut entity = cx.entity(format!("{}#{}", source.sender.name, source.made));
        for (name, draws) in &mut source.attributes {
            entity.attributes.insert(name.clone(), draws.value(None, cx)?);
        }
        cx.record(source.sender.element, Event::Create, &entity);
        let next = if source.made < source.count { Some(source.gaps.next_time(cx)?) } else { None };
        let (target, priority) = (source.sender.target(&entity)?, source.sender.priority(cx)?);
        let (element, order) = (source.sender.element, source.sender.order);
        if let Target::Queue(queue) = target {
            self.offer(queue, element, Offer { time: cx.now(), rank: (priority, order), activity: None, entity }, cx)?;
        }
        if let Some(next) = next {
            self.schedule(next, Due::Creation, index);
        }
        Ok(())
    }

    /// Says whether the federation has yet to accept the entity.
    fn offer(&mut self, queue: usize, by: Element, offer: Offer, cx: &mut Context) -> Result<bool> {
        let Some(inlet) = self.queues[queue].inlet else {
            self.queues[queue].offers.push(offer);
            self.filling.push(queue);
            return Ok(false);
        };
        let asks = cx.offer(inlet, offer.entity, by.ranked(offer.rank.0))?.is_some();
        self.leaving.extend(offer.activity.filter(|_| !asks));
        Ok(asks)
    }

    fn work(&mut self, index: usize, cx: &mut Context) -> Result<()> {
        let activity = &mut self.activities[index];
        let element = activity.sender.element;
        let (Some(breakdowns), Some(job)) = (&mut activity.breakdowns, &activity.job) else {
            return self.finish_job(index, cx);
        };
        match (activity.stage, breakdowns.work_left) {
            (_, None) => self.finish_job(index, cx),
            (Stage::Repairing(_), Some(work)) => {
                cx.record(element, Event::Repair, job);
                self.work_for(index, work, cx)
            }
            _ => {
                cx.record(element, Event::Fail, job);
                let repaired = breakdowns.repair.next_time(cx)?;
                activity.stage = Stage::Repairing(repaired);
                self.schedule(repaired, Due::Work, index);
                Ok(())
            }
        }
    }

    /// Works until the job is done or the machine breaks down.
    fn work_for(&mut self, index: usize, work: f64, cx: &mut Context) -> Result<()> {
        let activity = &mut self.activities[index];
        let end = match &mut activity.breakdowns {
            None => activity.durations.after(work, cx)?,
            Some(breakdowns) => {
                let life = breakdowns.life.map_or_else(|| breakdowns.after.length(None, cx), Ok)?;
                breakdowns.life = (life >= work).then_some(life - work);
                breakdowns.work_left = (life < work).then_some(work - life);
                if life == 0.0 {
                    // Its life ended with the last job, so it breaks down as this one starts.
                    return self.work(index, cx);
                }
                (cx.now() + life.min(work)).max(cx.now().next_up())
            }
        };
        activity.stage = Stage::Working(end);
        self.schedule(end, Due::Work, index);
        Ok(())
    }

    fn finish_job(&mut self, index: usize, cx: &mut Context) -> Result<()> {
        let activity = &mut self.activities[index];
        let Some(entity) = activity.job.take() else { return Ok(()) };
        let (element, priority) = (activity.sender.element, activity.sender.priority(cx)?);
        cx.record(element, Event::End, &entity);
        cx.set_state(element, State::Blocked);
        activity.resource.map_or(Ok(()), |resource| cx.release(resource))?;
        activity.raises.iter().try_for_each(|&event| cx.raise(event))?;
        for (part, draws) in &mut activity.sets {
            let value = draws.value(Some(&entity), cx)?;
            cx.write(Variable(part.variable), &part.path, value, element.ranked(priority))?;
        }
        let target = activity.sender.target(&entity)?;
        let asks = match target {
            Target::Queue(queue) => {
                let rank = (priority, activity.sender.order);
                self.offer(queue, element, Offer { time: cx.now(), rank, activity: Some(index), entity }, cx)?
            }
            Target::Sink(_) => {
                activity.job = Some(entity);
                self.leaving.push(index);
                false
            }
            Target::Exit(exit) => {
                let asks = cx.send(self.exits[exit], entity, element.ranked(priority))?.is_some();
                self.leaving.extend((!asks).then_some(index));
                asks
            }
        };
        self.activities[index].stage = if asks { Stage::Asking(target) } else { Stage::Offering(target) };
        Ok(())
    }

    /// A queue of capacity 0 has a place in each activity that is ready to take from it.
    fn room_in(&self, queue: usize, now: f64) -> usize {
        let queue = &self.queues[queue];
        let places = match queue.capacity {
            None => return usize::MAX,
            Some(0) => queue.takers.iter().filter(|&&taker| self.activities[taker].is_ready(now)).count(),
            Some(capacity) => capacity,
        };
        places.saturating_sub(queue.len())
    }

    /// The Move step. Activities are freed last, so that every queue's room is that of the step's start.
    fn move_entities(&mut self, cx: &mut Context) -> Result<()> {
        while let Some(index) = self.filling.pop() {
            let room = self.room_in(index, cx.now());
            let mut offers = std::mem::take(&mut self.queues[index].offers);
            offers.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.rank.cmp(&b.rank)));
            for offer in offers.drain(..room.min(offers.len())) {
                self.leaving.extend(offer.activity);
                self.enter(index, offer.entity, cx)?;
            }
            self.queues[index].offers = offers;
        }
        while let Some(index) = self.leaving.pop() {
            let activity = &mut self.activities[index];
            if let (Stage::Offering(Target::Sink(sink)), Some(entity)) = (activity.stage, activity.job.take()) {
                cx.record(self.sinks[sink], Event::Exit, &entity);
                self.report_exit(sink, &entity, cx)?;
            }
            self.free(index, cx);
        }
        Ok(())
    }

    fn enter(&mut self, queue: usize, entity: Entity, cx: &mut Context) -> Result<()> {
        let queue = &mut self.queues[queue];
        let free = queue.takers.iter().filter(|&&taker| self.activities[taker].stage == Stage::Free);
        self.stirred.extend(free.map(|&taker| ((0, 0), taker)));
        queue.enter(entity, cx)
    }

    fn free(&mut self, index: usize, cx: &mut Context) {
        let activity = &mut self.activities[index];
        activity.stage = Stage::Free;
        cx.set_state(activity.sender.element, if activity.is_ready(cx.now()) { State::Starved } else { State::Paused });
        self.stirred.push(((0, 0), index));
        let unbuffered =
            |&queue: &usize| self.queues[queue].capacity == Some(0) && !self.queues[queue].offers.is_empty();
        self.filling.extend(activity.inputs.iter().copied().filter(unbuffered));
    }

    /// The Take step.
    fn take(&mut self, cx: &mut Context) -> Result<()> {
        let mut stirred = std::mem::take(&mut self.stirred);
        if stirred.len() > 1 {
            for (rank, index) in &mut stirred {
                let sender = &self.activities[*index].sender;
                *rank = (sender.priority(cx)?, sender.order);
            }
            stirred.sort_unstable();
        }
        for (_, index) in stirred.drain(..) {
            let activity = &mut self.activities[index];
            let needed = |queue: usize| activity.inputs.iter().filter(|&&input| input == queue).count();
            if !activity.is_ready(cx.now()) || activity.inputs.iter().any(|&q| self.queues[q].len() < needed(q)) {
                continue;
            }
            if !self.bring_kit_forward(index) {
                continue;
            }
            let activity = &mut self.activities[index];
            for &input in &activity.inputs {
                let entity = self.queues[input].leave(cx);
                activity.job = activity.job.take().or(entity);
                self.filling.extend((!self.queues[input].offers.is_empty()).then_some(input));
            }
            if let Some(resource) = activity.resource {
                activity.stage = Stage::Seizing;
                cx.set_state(activity.sender.element, State::Waiting);
                cx.seize(resource, activity.sender.rank(cx)?)?;
            } else {
                self.start(index, cx)?;
            }
        }
        self.stirred = stirred;
        Ok(())
    }

    fn start(&mut self, index: usize, cx: &mut Context) -> Result<()> {
        let activity = &mut self.activities[index];
        let Some(job) = &activity.job else { return Ok(()) };
        cx.record(activity.sender.element, Event::Start, job);
        let work = activity.durations.length(Some(job), cx)?;
        if self.send_task(index, work, cx)? { Ok(()) } else { self.work_for(index, work, cx) }
    }

    fn pause(&mut self, event: SharedEvent, cx: &mut Context) -> Result<()> {
        for index in 0..self.activities.len() {
            let activity = &mut self.activities[index];
            let Some((_, lengths)) = activity.pauses.iter_mut().find(|(heard, _)| *heard == event) else { continue };
            let end = lengths.next_time(cx)?;
            if end > activity.paused_until.max(cx.now()) {
                activity.paused_until = end;
                if activity.stage == Stage::Free {
                    cx.set_state(activity.sender.element, State::Paused);
                }
                self.schedule(end, Due::PauseEnd, index);
            }
        }
        Ok(())
    }

    /// Activities are declared one after the other, so their elements are numbered in a row.
    fn activity_of(&self, element: Element) -> usize {
        element.index() - self.activities[0].sender.element.index()
    }
}
