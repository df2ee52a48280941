//! An artificial package for the benchmarks of models: events at given times, each costing a fixed amount of work.

use std::hint::black_box;
use std::time::Instant;

use tutti_ambassador::Connector;
use tutti_csp::{
    Conductor, Context, Element, Event, EventList, Exit, Input, Kind, Member, NextEvent, Outcome, Package, Plan,
    Result, RunTo, Tick,
};

use crate::Failure;

/// An amount of computing. It is counted in rounds and not by the clock, so that it takes longer on a shared core.
#[derive(Clone, Copy)]
pub(super) struct Work(u64);

impl Work {
    pub const NONE: Self = Self(0);

    /// What takes that many milliseconds when nothing else runs.
    pub fn of(milliseconds: f64) -> Self {
        let sample = Self(20_000);
        let timed = |_| {
            let began = Instant::now();
            sample.perform();
            began.elapsed().as_secs_f64()
        };
        let quickest = (0..50).map(timed).fold(f64::INFINITY, f64::min);
        Self((sample.0 as f64 * milliseconds / 1e3 / quickest) as u64)
    }

    fn perform(self) {
        black_box((0..self.0).fold(1u64, |state, _| black_box(state).wrapping_mul(6_364_136_223_846_793_005) ^ 1));
    }
}

/// Each of its own events sends an entity if it has an exit, and each entity that arrives is an event too.
pub(super) struct Worker {
    times: Vec<f64>,
    done: usize,
    handed_over: usize,
    work: Work,
    sink: Element,
    out: Option<Exit>,
}

impl Worker {
    pub fn new(times: Vec<f64>, work: Work, cx: &mut Context) -> Self {
        Self { times, done: 0, handed_over: 0, work, sink: cx.element("in", Kind::Sink), out: cx.exit("out").ok() }
    }

    /// How many entities the federate of that name received.
    pub fn received(outcome: &Outcome, federate: &str) -> u64 {
        outcome.measure(federate, "in", "exited").unwrap_or_default() as u64
    }
}

impl Package for Worker {
    fn put(&mut self, input: Input, cx: &mut Context) -> Result<()> {
        if let Input::Arrival(_, entity) = input {
            self.work.perform();
            cx.record(self.sink, Event::Exit, &entity);
        }
        Ok(())
    }

    fn as_run_to(&mut self) -> Option<&mut dyn RunTo> {
        Some(self)
    }

    fn as_next_event(&mut self) -> Option<&mut dyn NextEvent> {
        Some(self)
    }

    fn as_event_list(&mut self) -> Option<&mut dyn EventList> {
        Some(self)
    }

    fn as_tick(&mut self) -> Option<&mut dyn Tick> {
        Some(self)
    }
}

impl NextEvent for Worker {
    fn next_event(&mut self) -> Result<Option<f64>> {
        Ok(self.times.get(self.done).copied())
    }

    fn step(&mut self, cx: &mut Context) -> Result<()> {
        self.work.perform();
        self.done += 1;
        self.out.map_or(Ok(()), |out| cx.send(out, cx.entity("event"), self.sink.ranked(0)).map(drop))
    }
}

impl RunTo for Worker {
    fn run_to(&mut self, time: f64, cx: &mut Context) -> Result<()> {
        while self.next_event()?.is_some_and(|next| next <= time) {
            self.step(cx)?;
        }
        Ok(())
    }
}

impl Tick for Worker {
    fn tick(&mut self, time: f64, cx: &mut Context) -> Result<()> {
        self.run_to(time, cx)
    }
}

impl EventList for Worker {
    fn take_events(&mut self, events: &mut Vec<(f64, u64)>) -> Result<()> {
        // As in a real model, each event schedules the next.
        if self.handed_over == self.done {
            events.extend(self.next_event()?.map(|time| (time, 0)));
            self.handed_over += 1;
        }
        Ok(())
    }

    fn execute(&mut self, _: u64, cx: &mut Context) -> Result<()> {
        self.step(cx)
    }
}

/// The federates `a` and `b`, with a link from the first to the second, and one back if asked.
pub(super) fn pair(until: f64, delay: f64, is_two_way: bool) -> std::result::Result<Plan, Failure> {
    let link = |from: &str, to: &str| format!("[[links]]\nfrom = '{from}.out'\nto = '{to}.in'\ndelay = {delay}\n");
    let head = format!("name = 'bench'\nuntil = {until}\nfederates.a.external = true\nfederates.b.external = true\n");
    let back = if is_two_way { link("b", "a") } else { String::new() };
    Ok(Plan::parse(&(head + &link("a", "b") + &back))?)
}

/// Runs each federate on a thread and a connection of its own.
pub(super) fn federated(plan: &Plan, address: &str, load: impl Fn(&mut Context) -> Worker + Sync) -> Result<Outcome> {
    let conductor = Conductor::open(plan, Connector::new(address), None)?;
    std::thread::scope(|scope| {
        let play = |name: &str| {
            let mut member = Member::join(Connector::new(address), &plan.name, name)?;
            let mut worker = load(member.context());
            member.run(&mut worker)
        };
        let spawn = |federate: &tutti_csp::Federate| {
            let name = federate.name().to_owned();
            scope.spawn(move || play(&name))
        };
        let mut threads: Vec<_> = plan.federates().iter().map(spawn).collect();
        conductor.collect(|_| {
            let mut ended = threads.extract_if(.., |thread| thread.is_finished());
            ended.try_for_each(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    })
}
