//! Moves a package's clock, by the ability that the ordering calls for.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::context::Now;
use crate::error::model_error;
use crate::moment::Moment;
use crate::{Context, Error, Ordering, Package, Phase, Result};

/// The times of a run in fixed steps.
#[derive(Clone, Copy)]
pub(crate) struct Ticks {
    pub length: f64,
    pub until: f64,
}

impl Ticks {
    /// Dividing by 10 gives the doubles that people write, where multiplying by 0.1 does not.
    fn time(self, count: f64) -> f64 {
        let per_unit = 1.0 / self.length;
        if per_unit.fract() == 0.0 { count / per_unit } else { count * self.length }
    }

    /// The first tick at or after `time`. The end of the run counts as one.
    pub fn at_or_after(self, time: f64) -> f64 {
        let near = (time / self.length).round();
        let tick = if self.time(near) >= time { self.time(near) } else { self.time(near + 1.0) };
        if time <= self.until { tick.min(self.until) } else { tick }
    }
}

pub(super) struct Drive<'a> {
    pub package: &'a mut dyn Package,
    ordering: Ordering,
    pub ticks: Option<Ticks>,
    unit: f64,
    /// The package's next event, in its own unit, if it can tell and has one.
    next_event: Option<f64>,
    /// The event list under `externalise`: times by their bits, which sort as the times do.
    events: BinaryHeap<Reverse<(u64, u64)>>,
    scheduled: Vec<(f64, u64)>,
    /// Under `control`, a package need not tell when its next event is.
    pub is_blind: bool,
    pub has_phases: bool,
}

impl<'a> Drive<'a> {
    /// Refuses a package that lacks what the ordering and the wiring need.
    pub fn new(package: &'a mut dyn Package, cx: &Context) -> Result<Self> {
        let ordering = cx.plan.ordering;
        let lacks = |need: &str, why: &str| {
            Err(model_error!(
                "the package of `{}` cannot {need}, which the ordering `{ordering}` needs{why}",
                cx.name()
            ))
        };
        let (can_peek, has_phases) = (package.as_next_event().is_some(), package.as_phases().is_some());
        let is_blind = ordering == Ordering::Control && !can_peek;
        let peek = "give the time of its next event";
        match ordering {
            Ordering::Control if package.as_run_to().is_none() => return lacks("run to a given time", ""),
            Ordering::Permission | Ordering::Calendar if !can_peek => return lacks(peek, ""),
            Ordering::Externalise if package.as_event_list().is_none() => return lacks("hand over its event list", ""),
            Ordering::Incremental if package.as_tick().is_none() => return lacks("advance by one tick", ""),
            _ if is_blind && has_phases => return lacks(peek, " to stop it between phases"),
            _ if is_blind && cx.plan.is_closely_coupled(cx.me) => {
                return lacks(peek, " for two-way coupling with no delay");
            }
            _ => {}
        }
        Ok(Self {
            package,
            ordering,
            ticks: cx.plan.tick.map(|length| Ticks { length, until: cx.plan.until }),
            unit: cx.federate().time_unit,
            next_event: None,
            events: BinaryHeap::new(),
            scheduled: Vec::new(),
            is_blind,
            has_phases,
        })
    }

    /// A time of the package that is later than its present, in the federation's unit. Rounding must not make it now.
    fn shared(&self, own: f64, now: Now) -> f64 {
        (own * self.unit).max(now.moment.time.next_up())
    }

    /// The package's time at a time of the federation. Rounding must neither miss an event nor pass it.
    pub fn own(&self, time: f64, now: Now) -> f64 {
        match self.next_event {
            _ if self.unit == 1.0 => time,
            _ if time == now.moment.time => now.own,
            Some(event) if time == self.shared(event, now) => event,
            Some(event) if time < self.shared(event, now) => (time / self.unit).min(event.next_down()).max(now.own),
            _ => (time / self.unit).max(now.own),
        }
    }

    /// Runs the package's own events up to the present.
    pub fn run_events(&mut self, cx: &mut Context) -> Result<()> {
        let time = cx.now();
        match self.ordering {
            Ordering::Control => self.package.as_run_to().ok_or_else(withdrawn)?.run_to(time, cx)?,
            Ordering::Incremental => self.package.as_tick().ok_or_else(withdrawn)?.tick(time, cx)?,
            Ordering::Permission | Ordering::Calendar => {
                let package = self.package.as_next_event().ok_or_else(withdrawn)?;
                while package.next_event()?.is_some_and(|event| event <= time) {
                    package.step(cx)?;
                }
            }
            Ordering::Externalise => {
                while self.gather_events()?.is_some_and(|event| event <= time)
                    && let Some(Reverse((_, event))) = self.events.pop()
                {
                    self.package.as_event_list().ok_or_else(withdrawn)?.execute(event, cx)?;
                }
            }
        }
        cx.now = cx.span.1;
        Ok(())
    }

    /// Takes over newly scheduled events, and gives the time of the first of all.
    fn gather_events(&mut self) -> Result<Option<f64>> {
        self.package.as_event_list().ok_or_else(withdrawn)?.take_events(&mut self.scheduled)?;
        self.events.extend(self.scheduled.drain(..).map(|(time, event)| Reverse(((time + 0.0).to_bits(), event))));
        Ok(self.events.peek().map(|Reverse((bits, _))| f64::from_bits(*bits)))
    }

    pub fn run_phase(&mut self, phase: Phase, cx: &mut Context) -> Result<()> {
        let Some(package) = self.package.as_phases() else { return Ok(()) };
        if package.is_due(phase) { package.run_phase(phase, cx) } else { Ok(()) }
    }

    /// The next moment at which the package has, or may have, something of its own to do.
    pub fn next(&mut self, cx: &Context) -> Result<Moment> {
        let now = cx.now;
        self.next_event = match self.ordering {
            Ordering::Externalise => self.gather_events()?,
            _ => self.package.as_next_event().map_or(Ok(None), |package| package.next_event())?,
        };
        if let Some(event) = self.next_event.filter(|&event| event <= now.own || event.is_nan()) {
            return Err(model_error!("`{}` is at {}, but still has an event at {event}", cx.name(), now.own));
        }
        let soon = now.moment.time.next_up();
        let mut next = Moment::start(match (self.ticks, self.next_event) {
            (Some(ticks), _) => ticks.at_or_after(soon),
            _ if self.is_blind => soon,
            (_, Some(event)) => self.shared(event, now),
            (_, None) => f64::INFINITY,
        });
        if let Some(package) = self.package.as_phases() {
            for phase in [Phase::Move, Phase::Take].into_iter().filter(|&phase| package.is_due(phase)) {
                next = next.min(now.moment.next(phase.into()));
            }
        }
        Ok(next)
    }

    /// A moment before which the package does nothing that others notice, unless it hears something.
    pub fn next_output(&mut self, cx: &Context) -> Result<Moment> {
        let Some(package) = self.package.as_next_event() else { return Ok(cx.now.moment) };
        Ok(match package.next_output(cx)? {
            Some(own) if own > cx.now.own => Moment::start(self.shared(own, cx.now)),
            Some(_) => cx.now.moment,
            None => Moment::NEVER,
        })
    }
}

fn withdrawn() -> Error {
    model_error!("a package withdrew an ability during the run")
}
