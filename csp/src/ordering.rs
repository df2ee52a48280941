//! The five ways to order a package's own events with those from outside.

use std::fmt;
use std::str::FromStr;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use tutti_ambassador::Tag;

use crate::Result;
use crate::irm::Coupler;
use crate::moment::Moment;
use crate::run::{Answer, Request, Session};

/// How a package is driven. All give the same result, and differ in what they need and in how often they ask the RTI.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Ordering {
    /// The package is run through each safe window. Needs [`RunTo`](crate::RunTo).
    #[default]
    Control,
    /// Each event time is asked for. Needs [`NextEvent`](crate::NextEvent).
    Permission,
    /// The package's events are queued outside it. Needs [`EventList`](crate::EventList).
    Externalise,
    /// Each tick is asked for. Needs [`Tick`](crate::Tick).
    Incremental,
    /// All move to the least next time, and take turns. Needs [`NextEvent`](crate::NextEvent).
    Calendar,
}

impl Ordering {
    /// Every ordering.
    pub const ALL: &[Self] = &[Self::Control, Self::Permission, Self::Externalise, Self::Incremental, Self::Calendar];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Control => "control",
            Self::Permission => "permission",
            Self::Externalise => "externalise",
            Self::Incremental => "incremental",
            Self::Calendar => "calendar",
        }
    }
}

impl fmt::Display for Ordering {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Ordering {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|ordering| ordering.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|ordering| ordering.name()).collect();
            format!("the orderings are {}", names.join(", "))
        })
    }
}

/// A federate that need not ask still says where it is this often, and after this many messages, as others wait for it.
const SILENCE_MAX: Duration = Duration::from_millis(10);
const UNANNOUNCED_MAX: u32 = 2048;

/// With more received messages than this still to work through, a federate takes no further window. What its senders
/// make meanwhile stays in the RTI, which slows them.
const BACKLOG_MAX: usize = 4096;

/// A package that hides its next event is run in pieces of at most this share of the run, so that it is not
/// silent for long.
const BLIND_SHARE: f64 = 1.0 / 1024.0;

/// Says when a federate has been silent for too long, reading the clock only rarely while steps are short.
struct Silence {
    since: Instant,
    last_look: Instant,
    stride: u32,
    steps: u32,
    messages: u32,
}

impl Silence {
    fn new() -> Self {
        let now = Instant::now();
        Self { since: now, last_look: now, stride: 1, steps: 0, messages: 0 }
    }

    fn is_too_long(&mut self) -> bool {
        self.steps += 1;
        if self.steps < self.stride {
            return false;
        }
        let now = Instant::now();
        self.stride = if now - self.last_look < SILENCE_MAX / 100 { (self.stride * 2).min(64) } else { 1 };
        (self.last_look, self.steps) = (now, 0);
        now - self.since > SILENCE_MAX || self.messages > UNANNOUNCED_MAX
    }
}

/// Maps moments to the RTI's tags. Under `calendar` each step has one microstep for each federate, its turn.
#[derive(Clone, Copy)]
struct Turns {
    count: u32,
    own: u32,
}

impl Turns {
    fn tag(self, moment: Moment, turn: u32) -> Tag {
        Tag::new(moment.time, moment.step.saturating_mul(self.count).saturating_add(turn).min(u32::MAX / 2))
    }

    /// The step in which a message with that tag takes effect.
    fn moment(self, tag: Tag) -> Moment {
        Moment { time: tag.time.to_f64() + 0.0, step: tag.microstep.div_ceil(self.count) }
    }

    /// The first moment that is not yet this federate's to execute after a grant.
    fn after(self, granted: Tag) -> Moment {
        let step = granted.microstep.checked_sub(self.own).map_or(0, |past| (past / self.count).saturating_add(1));
        Moment { time: granted.time.to_f64(), step }
    }
}

/// Drives one federate from time 0 to the end.
pub(crate) struct Driver<'a, 'p> {
    coupler: &'a mut Coupler<'p>,
    session: &'a mut Session,
    ordering: Ordering,
    turns: Turns,
    /// Where the RTI has this federate.
    standing: Moment,
    /// Everything before this has been received.
    bound: Moment,
    /// So has everything before this, which each message sent lowers to the moment of its earliest reply.
    quiet_bound: Moment,
    /// The last time that the calendar was told of.
    announced: f64,
    hears_early: bool,
    sends_at_once: bool,
    is_close: bool,
}

impl<'a, 'p> Driver<'a, 'p> {
    pub fn new(coupler: &'a mut Coupler<'p>, session: &'a mut Session) -> Self {
        let (plan, me, start) = (&coupler.cx.plan, coupler.cx.me, Moment::start(0.0));
        let turns = match plan.ordering {
            Ordering::Calendar => Turns { count: plan.federates.len() as u32, own: plan.federates[me].order },
            _ => Turns { count: 1, own: 0 },
        };
        Self {
            ordering: plan.ordering,
            turns,
            standing: start,
            bound: start,
            quiet_bound: start,
            announced: 0.0,
            hears_early: plan.hears_early(me),
            sends_at_once: plan.lookahead(me) == Some(0.0),
            // A promise beyond its next event would keep a paced federate waiting past that event's time.
            is_close: plan.is_closely_coupled(me) && plan.live.pace.is_none(),
            coupler,
            session,
        }
    }

    pub fn run(mut self) -> Result<()> {
        let end = Moment::close(self.coupler.cx.plan.until);
        let mut silence = Silence::new();
        loop {
            let next = self.coupler.next().min(end);
            if !self.is_safe(next) {
                self.ask(next, true)?;
                silence = Silence::new();
                continue;
            }
            if next == end {
                return Ok(());
            }
            self.session.count_step(next.time);
            self.coupler.execute(if self.coupler.is_blind() { self.stretch(next, end) } else { next })?;
            for (stamp, message) in self.coupler.outbox.drain(..) {
                self.session.send(self.turns.tag(stamp, 0), &message)?;
                self.quiet_bound = self.quiet_bound.min(stamp.following());
                silence.messages += 1;
            }
            self.session.hand_in_trace(self.coupler.cx, false)?;
            if silence.is_too_long() {
                self.ask(self.coupler.next().min(end), false)?;
                silence = Silence::new();
            }
        }
    }

    fn known(&self) -> Moment {
        self.bound.max(self.quiet_bound)
    }

    fn is_safe(&self, next: Moment) -> bool {
        if self.ordering == Ordering::Calendar {
            return next < self.bound;
        }
        next < self.known()
            || (self.hears_early && Moment::arrival(next.time) < self.known())
            || self.coupler.is_deaf(next)
    }

    /// How far a package that hides its next event can be run in one go.
    fn stretch(&self, next: Moment, end: Moment) -> Moment {
        let known = if self.coupler.is_deaf(next) { Moment::NEVER } else { self.known() };
        let safe = if known.step > 0 { known.time } else { known.time.next_down() };
        let time = safe.min(self.coupler.next_coupling().time).min(next.time + end.time * BLIND_SHARE).min(end.time);
        if next.step == 0 { next.max(Moment::start(time)) } else { next }
    }

    /// One round trip. If the federate is not `stuck`, it only lets the others know how far it has come.
    fn ask(&mut self, next: Moment, is_stuck: bool) -> Result<()> {
        let request = match self.ordering {
            Ordering::Control if self.coupler.backlog() > BACKLOG_MAX && !(is_stuck && self.coupler.is_blind()) => {
                if !is_stuck && next <= self.standing {
                    return Ok(());
                }
                Request::Next(self.turns.tag(next, 0))
            }
            Ordering::Control => {
                // Those in a cycle with this federate wait for its promise, so it must reach as far as it can.
                let promise = if is_stuck && self.is_close { self.coupler.next_output()? } else { next };
                let end = Moment::close(self.coupler.cx.plan.until);
                Request::Window(self.turns.tag(promise.min(end).max(self.standing), 0))
            }
            _ if next < self.bound => return Ok(()),
            Ordering::Calendar => {
                if next.time > self.announced.max(self.standing.time) {
                    self.session.announce_time(next.time)?;
                    self.announced = next.time;
                }
                Request::Next(self.turns.tag(next, self.turns.own))
            }
            // Nothing is sent in the End step of this time, so one grant can cover its arrivals too.
            _ if self.hears_early && !self.sends_at_once => {
                Request::Next(self.turns.tag(next.max(Moment::arrival(next.time)), 0))
            }
            _ => Request::Next(self.turns.tag(next, 0)),
        };
        let (coupler, turns) = (&mut *self.coupler, self.turns);
        let reached = coupler.cx.now.moment.time;
        match self
            .session
            .ask(request, reached, |from, tag, message| coupler.receive(from, turns.moment(tag), message))?
        {
            Answer::Grant(tag) => (self.standing, self.bound) = (turns.moment(tag), turns.after(tag).max(self.bound)),
            Answer::Window { start, bound, quiet_bound } => {
                let moment = |bound: Option<Tag>| bound.map_or(Moment::NEVER, |tag| turns.moment(tag));
                (self.standing, self.bound, self.quiet_bound) =
                    (turns.moment(start), moment(bound), moment(quiet_bound));
            }
        }
        Ok(())
    }
}
