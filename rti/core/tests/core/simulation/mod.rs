//! Random federates, checked after every call against a naive model.
//!
//! No message in timestamp order arrives in a federate's past, is lost or comes twice; every advance that is due is granted,
//! and no other; every window is as wide as is safe; no attribute has two owners; and a restored federation behaves as the
//! saved one did. `TUTTI_SEEDS=100..5000` runs other seeds.

mod actions;
mod checks;
mod model;

use std::collections::BTreeMap;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tutti_core::{Event, Limits, Peer, Rti, SessionId, WallTime};
use tutti_proto::*;

use self::model::{Agents, At};
use crate::forms::read_call;
use crate::names::Names;
use crate::stage::revive;

const FEDERATES_MAX: usize = 6;
const STEPS: usize = 500;
/// Float times are multiples of this, which are exact.
const FLOAT_STEP: f64 = 0.25;

pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("TUTTI_SEEDS") else { return 0..count };
    range.split_once("..").map(|(from, to)| from.parse().unwrap()..to.parse().unwrap()).unwrap()
}

/// Everything but the RTI, so that it can be put back at a restore.
#[derive(Clone)]
struct State {
    rng: ChaCha8Rng,
    agents: Agents,
    messages_sent: u64,
}

struct World {
    rti: Rti,
    kind: TimeKind,
    state: State,
    /// Calls with their outcomes, and callbacks.
    transcript: Vec<String>,
    /// How often each thing happened, so that a run which tests nothing is noticed.
    seen: BTreeMap<&'static str, usize>,
}

/// Names sort against the order of sessions, and some differ only late.
fn name(index: usize) -> String {
    format!("{}{}", if index < 3 { "z" } else { "a-federate-with-a-long-name-" }, FEDERATES_MAX - index)
}

impl World {
    fn time(&self, steps: i64) -> LogicalTime {
        if self.kind == TimeKind::Integer { steps.into() } else { (steps as f64 * FLOAT_STEP).into() }
    }

    fn steps(&self, time: LogicalTime) -> i64 {
        (time.to_f64() / if self.kind == TimeKind::Integer { 1.0 } else { FLOAT_STEP }) as i64
    }

    fn at(&self, tag: Tag) -> At {
        (self.steps(tag.time), tag.microstep)
    }

    fn try_call(&mut self, index: usize, call: Call) -> Result<Reply, Exception> {
        let shown = format!("{index} {call:?}");
        let outcome = self.rti.handle_call(WallTime(0), SessionId(index as u32), call);
        self.transcript.push(format!("{shown} -> {outcome:?}"));
        outcome
    }

    fn say(&mut self, index: usize, line: &str) -> Reply {
        let mut names = Names::default();
        names.time_kind = self.kind;
        self.try_call(index, read_call(line, &mut names).1).unwrap()
    }

    fn start_rti(&mut self) {
        self.rti = Rti::new(Limits::default());
        for index in 0..=FEDERATES_MAX {
            self.rti.open(SessionId(index as u32), Peer { host: String::new(), extensions: true });
            self.say(index, "connect");
        }
        self.say(FEDERATES_MAX, &format!("create_federation_execution_with_time f base {}", self.kind.name()));
    }

    fn run(&mut self, steps: usize, may_join: bool) {
        for _ in 0..steps {
            self.act(may_join);
            self.hear();
            self.check();
        }
    }

    fn all_say(&mut self, line: &str) {
        for index in self.state.agents.keys().copied().collect::<Vec<_>>() {
            self.say(index, line);
        }
        self.hear();
    }

    /// Saves, goes on, restores, and goes on again with the same choices, which must have the same effects.
    fn save_and_restore(&mut self, restarts: bool) {
        let Some(&first) = self.state.agents.keys().next() else { return };
        self.say(first, "request_federation_save s");
        self.all_say("federate_save_begun");
        self.all_say("federate_save_complete");
        let saved = self.state.clone();
        let go_on = |world: &mut Self| {
            let start = world.transcript.len();
            world.run(60, false);
            world.transcript[start..].to_vec()
        };
        let original = go_on(self);
        if restarts {
            let events = std::iter::from_fn(|| self.rti.poll_event());
            let bytes = events
                .filter_map(|event| if let Event::Saved { bytes, .. } = event { Some(bytes) } else { None })
                .last();
            self.start_rti();
            for index in saved.agents.keys().rev() {
                self.say(*index, &format!("join_federation_execution_with_name {} t f", name(*index)));
            }
            self.rti.offer_save("f", "s", bytes.unwrap());
        }
        self.say(first, "request_federation_restore s");
        self.state = saved;
        self.all_say("federate_restore_complete");
        self.rti = revive(&self.rti);
        assert_eq!(go_on(self), original);
        self.note("restores");
    }

    fn note(&mut self, what: &'static str) {
        *self.seen.entry(what).or_default() += 1;
    }
}

#[test]
fn random_federates_keep_every_promise() {
    let mut seen = BTreeMap::new();
    for seed in seeds(24) {
        let state = State { rng: ChaCha8Rng::seed_from_u64(seed), agents: Agents::new(), messages_sent: 0 };
        let kind = if seed % 2 == 0 { TimeKind::Integer } else { TimeKind::Float };
        let mut world = World { rti: Rti::new(Limits::default()), kind, state, transcript: Vec::new(), seen };
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            world.start_rti();
            world.run(STEPS, true);
            world.save_and_restore(seed % 4 < 2);
            world.run(STEPS / 2, true);
            world.wind_down();
        }));
        let ending = &world.transcript[world.transcript.len().saturating_sub(25)..];
        assert!(outcome.is_ok(), "seed {seed} ended with:\n{}\n{:?}", ending.join("\n"), world.state.agents);
        seen = world.seen;
    }
    let expected = [
        "grants",
        "windows",
        "replies allowed for",
        "upstream grants",
        "ordered",
        "retractions",
        "transfers",
        "restores",
    ];
    assert!(expected.iter().all(|what| seen.get(what) > Some(&20)), "{seen:?}");
}
