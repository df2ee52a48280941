//! Packages other than the reference engine, with fewer abilities.

use std::collections::VecDeque;

use tutti_csp::{
    Context, Element, Entity, Event, Exit, Inlet, Input, Kind, NextEvent, Ordering, Package, Result, RunTo, Tick,
};

use crate::{Files, assert_fails, engine, federated, ordered, sequential};

/// A queue and a machine with no steps within a time, as SimPy would have them.
struct Machine {
    can_peek: bool,
    element: Element,
    out: Exit,
    duration: f64,
    waiting: VecDeque<Entity>,
    job: Option<(f64, Entity)>,
    is_blocked: bool,
}

impl Machine {
    /// The federate `b` is a machine, and any other the reference engine.
    fn load(can_peek: bool, duration: f64) -> impl Fn(&mut Context) -> Result<Box<dyn Package>> + Sync {
        move |cx| {
            if cx.name() != "b" {
                return engine(cx);
            }
            let (element, out) = (cx.element("work", Kind::Activity), cx.exit("out")?);
            Ok(Box::new(Self {
                can_peek,
                element,
                out,
                duration,
                waiting: VecDeque::new(),
                job: None,
                is_blocked: false,
            }))
        }
    }

    fn take(&mut self, cx: &mut Context) {
        if let Some(entity) = self.waiting.pop_front_if(|_| self.job.is_none() && !self.is_blocked) {
            cx.record(self.element, Event::Start, &entity);
            self.job = Some((cx.now() + self.duration, entity));
        }
    }
}

impl Package for Machine {
    fn put(&mut self, input: Input, cx: &mut Context) -> Result<()> {
        match input {
            Input::Arrival(_, entity) => self.waiting.push_back(entity),
            _ => self.is_blocked = false,
        }
        self.take(cx);
        Ok(())
    }

    fn room(&mut self, inlet: Inlet, cx: &Context) -> Result<usize> {
        Ok(cx.capacity(inlet).unwrap() - self.waiting.len())
    }

    fn as_run_to(&mut self) -> Option<&mut dyn RunTo> {
        Some(self)
    }

    fn as_tick(&mut self) -> Option<&mut dyn Tick> {
        Some(self)
    }

    fn as_next_event(&mut self) -> Option<&mut dyn NextEvent> {
        if self.can_peek { Some(self) } else { None }
    }
}

impl NextEvent for Machine {
    fn next_event(&mut self) -> Result<Option<f64>> {
        Ok(self.job.as_ref().map(|job| job.0))
    }

    fn step(&mut self, cx: &mut Context) -> Result<()> {
        let (end, entity) = self.job.take().unwrap();
        cx.at(end);
        self.is_blocked = cx.send(self.out, entity, self.element.ranked(0))?.is_some();
        self.take(cx);
        Ok(())
    }
}

impl RunTo for Machine {
    fn run_to(&mut self, time: f64, cx: &mut Context) -> Result<()> {
        while self.next_event()?.is_some_and(|end| end <= time) {
            self.step(cx)?;
        }
        Ok(())
    }
}

impl Tick for Machine {
    fn tick(&mut self, time: f64, cx: &mut Context) -> Result<()> {
        self.run_to(time, cx)
    }
}

/// A line from `a` through `b` to `c`, in which `b` is a model file or is not.
fn line(capacity: &str, is_external: bool) -> Files {
    let station = |head: &str, to: &str, duration: &str| {
        format!(
            "{head}\nqueues.in = {{ {capacity} }}\nactivities.work = {{ from = 'in', to = '{to}', duration = {duration} }}"
        )
    };
    let a = "exits = ['out']\nqueues.raw = {}\nsources.p = { to = 'raw', every = [1, 1, 4] }
             activities.make = { from = 'raw', to = 'out', duration = 1 }";
    let (b, c) = (station("exits = ['out']", "out", "1.5"), station("sinks = ['done']", "done", "[4, 0.5, 2]"));
    let links = "links = [{ from = 'a.out', to = 'b.in' }, { from = 'b.out', to = 'c.in', delay = 0.5 }]";
    if is_external {
        let b = format!("federates.b = {{ external = true, queues.in = {{ {capacity} }} }}\n{links}");
        return Files::of(60.0, &b, &[("a", a), ("c", &c)]);
    }
    Files::of(60.0, links, &[("a", a), ("b", &b), ("c", &c)])
}

#[test]
fn a_package_without_steps_stands_in_for_a_model() {
    use Ordering::*;
    let cases: [(&str, bool, &[Ordering]); 4] = [
        ("", false, &[Control, Incremental]),
        ("", true, &[Control, Permission, Calendar]),
        ("capacity = 1", false, &[Incremental]),
        ("capacity = 1", true, &[Control, Permission, Calendar]),
    ];
    for (capacity, can_peek, orderings) in cases {
        let expected = sequential(&line(capacity, false).plan()).unwrap();
        for &ordering in orderings {
            let run =
                federated(&ordered(&line(capacity, true).plan(), ordering), Machine::load(can_peek, 1.5)).unwrap();
            for (element, event) in [("make", "start"), ("work", "start"), ("done", "exit")] {
                assert_eq!(
                    run.events(element, event),
                    expected.events(element, event),
                    "{capacity}, {can_peek}, {ordering}"
                );
            }
        }
    }
}

#[test]
fn an_ordering_refuses_a_package_that_lacks_what_it_needs() {
    let cases = [
        ("", Ordering::Permission, "cannot give the time of its next event, which the ordering `permission` needs"),
        ("", Ordering::Calendar, "cannot give the time of its next event, which the ordering `calendar` needs"),
        ("", Ordering::Externalise, "cannot hand over its event list, which the ordering `externalise` needs"),
        ("capacity = 1", Ordering::Control, "`control` needs for two-way coupling with no delay"),
    ];
    for (capacity, ordering, lack) in cases {
        let run = federated(&ordered(&line(capacity, true).plan(), ordering), Machine::load(false, 1.5));
        assert_fails(run, &["the package of `b`", lack]);
    }

    struct Inert;
    impl Package for Inert {
        fn put(&mut self, _: Input, _: &mut Context) -> Result<()> {
            Ok(())
        }
    }
    for (ordering, lack) in [(Ordering::Control, "run to a given time"), (Ordering::Incremental, "advance by one tick")]
    {
        assert_fails(federated(&ordered(&line("", true).plan(), ordering), |_| Ok(Box::new(Inert))), &[lack]);
    }
}

#[test]
fn a_loop_that_takes_no_time_is_an_error() {
    let a = "exits = ['out']\nqueues.raw.initial = 1\nactivities.make = { from = 'raw', to = 'out', duration = 1 }";
    let rest =
        "federates.b.external = true\nlinks = [{ from = 'a.out', to = 'b.in' }, { from = 'b.out', to = 'b.in' }]";
    let run = federated(&Files::of(9.0, rest, &[("a", a)]).plan(), Machine::load(true, 0.0));
    assert_fails(run, &["`b` is in a loop that takes no time: time 1"]);
}

#[test]
fn a_package_that_asks_for_what_is_not_wired_is_told_what_is() {
    let load = |cx: &mut Context| if cx.name() == "b" { cx.exit("ot").and_then(|_| engine(cx)) } else { engine(cx) };
    assert_fails(
        federated(&line("", true).plan(), load),
        &["federate `b` failed", "no exit `ot`; did you mean `out`?"],
    );
}
