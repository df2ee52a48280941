//! What the random federates do, and what the model makes of it.

use rand::prelude::*;
use tutti_core::{SessionId, WallTime};
use tutti_proto::*;

use super::model::{Agent, At, Kind, LAST, NEVER, Owed};
use super::{FEDERATES_MAX, World, name};
use crate::names::FOM;

pub fn position() -> AttributeHandle {
    AttributeHandle::from_number(FOM.attributes.iter().find(|member| member.name == "position").unwrap().number)
}

impl World {
    pub fn agent(&mut self, index: usize) -> &mut Agent {
        self.state.agents.get_mut(&index).unwrap()
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.state.rng).unwrap()
    }

    pub fn act(&mut self, may_join: bool) {
        let index = self.state.rng.random_range(0..FEDERATES_MAX);
        let Some(agent) = self.state.agents.get(&index) else {
            if may_join && self.state.rng.random_ratio(1, 3) {
                self.join(index);
            }
            return;
        };
        let (is_free, regulates, is_constrained) =
            (agent.request.is_none(), agent.lookahead.is_some(), agent.is_constrained);
        let is_regulating = regulates && !matches!(agent.request, Some((Kind::Regulation, _)));
        match self.state.rng.random_range(0..200) {
            0..2 if may_join => self.resign(index),
            2..4 if is_regulating => {
                self.say(index, "disable_time_regulation");
                let agent = self.agent(index);
                (agent.lookahead, agent.retractable) = (None, Vec::new());
            }
            4..6 if is_constrained => {
                self.say(index, "disable_time_constrained");
                self.agent(index).is_constrained = false;
                self.agent(index).owed.values_mut().for_each(|owed| owed.is_ordered = false);
            }
            6..12 if is_free && regulates => self.set_lookahead(index, "modify_lookahead"),
            12..42 if is_free && !regulates => self.set_lookahead(index, "enable_time_regulation"),
            42..72 if is_free && !is_constrained => {
                self.say(index, "enable_time_constrained");
                self.agent(index).request = Some((Kind::Constraint, self.agent(index).now));
            }
            72..80 if is_regulating => self.retract(index),
            80..86 => self.move_region(index),
            86..104 => self.negotiate(index),
            104..140 if is_regulating => self.send(index),
            _ if is_free => self.advance(index),
            _ => {}
        }
    }

    fn join(&mut self, index: usize) {
        self.say(index, &format!("join_federation_execution_with_name {} t f", name(index)));
        let mut agent = Agent::default();
        for (region, range) in &mut agent.regions {
            let Reply::Region(created) = self.say(index, "create_region {X}") else { unreachable!() };
            (*region, *range) = (created, (0, 10));
            self.say(index, &format!("set_range_bounds #{region} X 0:10"));
            self.say(index, &format!("commit_region_modifications {{#{region}}}"));
        }
        let ear = agent.regions[1].0;
        for line in [
            "enable_microsteps",
            "enable_asynchronous_delivery",
            "publish_interaction_class Ping",
            "publish_object_class_attributes Vehicle {position}",
            &format!("subscribe_interaction_class_with_regions Ping true {{#{ear}}}"),
            &format!("subscribe_object_class_attributes_with_regions Vehicle {{position}}:{{#{ear}}} true"),
        ] {
            self.say(index, line);
        }
        if self.pick(&[true, false]) {
            let upstream: Vec<usize> = (0..FEDERATES_MAX).filter(|_| self.state.rng.random_ratio(1, 3)).collect();
            self.say(
                index,
                &format!("declare_upstream {{{}}}", upstream.iter().map(|it| name(*it)).collect::<Vec<_>>().join(",")),
            );
            agent.upstream = Some(upstream.into_iter().collect());
        }
        let Reply::ObjectInstance(object) = self.say(index, "register_object_instance Vehicle") else { unreachable!() };
        agent.known.insert(object);
        agent.owned.insert((object, position()));
        self.state.agents.insert(index, agent);
    }

    /// It deletes nothing, so all that it has sent must still arrive.
    fn resign(&mut self, index: usize) {
        self.say(index, "set_automatic_resign_directive NoAction");
        let session = SessionId(index as u32);
        self.rti.handle_lost(WallTime(0), session, "simulated");
        self.transcript.push(format!("{index} is lost"));
        self.rti.open(session, tutti_core::Peer { host: String::new(), extensions: true });
        self.say(index, "connect");
        self.state.agents.remove(&index);
    }

    fn set_lookahead(&mut self, index: usize, service: &str) {
        let lookahead = self.pick(&[0, 0, 1, 2, 5]);
        self.say(index, &format!("{service} {}", self.time(lookahead)));
        let is_new = self.agent(index).lookahead.replace(lookahead).is_none();
        let clear = self.floors_within_reach(index);
        let agent = self.agent(index);
        if is_new {
            agent.promise = (0, 0);
            let place = if agent.after(agent.open) < clear { agent.now.max((clear.0, 0)) } else { agent.now };
            (agent.promise, agent.request) = (clear, Some((Kind::Regulation, place)));
        }
        agent.promise = agent.after(agent.open);
    }

    /// The highest floor among those who hear a federate, directly or through waiters that it could wake.
    fn floors_within_reach(&self, index: usize) -> At {
        let agents = &self.state.agents;
        let mut reached = vec![index];
        for _ in 0..FEDERATES_MAX {
            let passes_on = |it: &&usize| **it == index || agents[it].can_be_woken() && agents[it].lookahead.is_some();
            let hearers =
                agents.iter().filter(|(_, agent)| reached.iter().filter(passes_on).any(|sender| agent.hears(*sender)));
            reached = hearers.map(|(hearer, _)| *hearer).chain([index]).collect();
        }
        let floors = reached.iter().map(|it| &agents[it]).filter(|agent| agent.is_constrained).map(|agent| agent.floor);
        floors.filter(|floor| *floor != NEVER).max().unwrap_or((0, 0))
    }

    fn advance(&mut self, index: usize) {
        use Kind::*;
        let kind = self.pick(&[
            Time,
            TimeAvailable,
            Message,
            Message,
            MessageAvailable,
            Flush,
            Tag,
            Tag,
            Tag,
            Window,
            Window,
            Window,
        ]);
        let now = self.agent(index).now;
        let time = now.0 + if kind.is_conditional() { self.pick(&[0, 1, 3, 10, 40]) } else { self.pick(&[0, 1, 2, 6]) };
        let microstep = self.pick(&[0, 0, 1, 2, LAST]);
        self.request(index, kind, time, microstep);
    }

    pub fn request(&mut self, index: usize, kind: Kind, steps: i64, microstep: u32) {
        let tagged = (steps, microstep).max(self.agent(index).now);
        let (time, tag) = (self.time(steps), Tag::new(self.time(tagged.0), tagged.1));
        let (call, limit) = match kind {
            Kind::Time => (Call::TimeAdvanceRequest { time }, (steps, LAST)),
            Kind::Message => (Call::NextMessageRequest { time }, (steps, LAST)),
            Kind::TimeAvailable => (Call::TimeAdvanceRequestAvailable { time }, (steps, 0)),
            Kind::MessageAvailable => (Call::NextMessageRequestAvailable { time }, (steps, 0)),
            Kind::Flush => (Call::FlushQueueRequest { time }, (steps, 0)),
            Kind::Tag => (Call::NextTagRequest { limit: tag }, tagged),
            _ => (Call::SafeWindowRequest { next: tag }, tagged),
        };
        let bound = super::model::naive_bound(&self.state.agents, index, false, Some(index));
        self.try_call(index, call).unwrap();
        let agent = self.agent(index);
        if agent.floor == NEVER {
            agent.floor = agent.open.max(limit);
        }
        let is_cut = kind == Kind::Flush && agent.is_constrained;
        agent.request =
            Some((kind, if is_cut { (limit.min(bound).min(agent.earliest()).max(agent.now).0, 0) } else { limit }));
    }

    /// An interaction or an update in the sender's region, or else a plain interaction with a microstep of its choice.
    fn send(&mut self, index: usize) {
        let (agent, delay, extra) =
            (self.agent(index).clone(), self.pick(&[0, 0, 0, 1, 4, 12]), self.pick(&[0, 0, 1, 2]));
        let (earliest, (region, range)) = (agent.sendable(), agent.regions[0]);
        let mut at = if delay == 0 && earliest.1 != LAST { earliest } else { (earliest.0 + delay.max(1), 0) };
        self.state.messages_sent += 1;
        let (number, time) = (self.state.messages_sent, self.time(at.0));
        let object = agent.owned.iter().choose(&mut self.state.rng).map(|(object, _)| *object);
        let (line, range, object) = match (self.pick(&[0, 1, 2]), object) {
            (0, _) => {
                (format!("send_interaction_with_regions_and_time Ping {{}} {{#{region}}} {number} {time}"), range, None)
            }
            (1, Some(object)) => {
                self.say(index, &format!("associate_regions_for_updates #{object} {{position}}:{{#{region}}}"));
                self.hear();
                (
                    format!("update_attribute_values_with_time #{object} {{position=p}} {number} {time}"),
                    range,
                    Some(object),
                )
            }
            _ => {
                at.1 += extra;
                (format!("send_interaction_at_tag Ping {{}} {number} {time}/{}", at.1), (0, 1000), None)
            }
        };
        let Reply::Retraction(Some(retraction)) = self.say(index, &line) else {
            panic!("it was not sent in timestamp order")
        };
        self.agent(index).retractable.push((retraction, number, at));
        for (_, hearer) in self.state.agents.iter_mut().filter(|(other, _)| **other != index) {
            let ear = hearer.regions[1].1;
            if range.0 < ear.1 && ear.0 < range.1 {
                assert!(
                    object.is_none_or(|object| hearer.known.contains(&object)),
                    "an instance in view was not discovered"
                );
                let is_ordered = hearer.is_constrained && hearer.hears(index);
                assert!(!is_ordered || at >= hearer.floor || hearer.was_unbounded, "{at:?} was sent below a floor");
                hearer.owed.insert(number, Owed { at, sender: index, is_ordered: is_ordered && at >= hearer.floor });
            }
        }
    }

    fn retract(&mut self, index: usize) {
        let Some((retraction, number, at)) = self.agent(index).retractable.pop() else { return };
        let is_in_time = at.0 > self.agent(index).sendable().0;
        assert_eq!(self.try_call(index, Call::Retract { retraction }).is_ok(), is_in_time);
        if is_in_time {
            self.state.agents.values_mut().for_each(|agent| _ = agent.owed.remove(&number));
            self.note("retractions");
        }
    }

    fn move_region(&mut self, index: usize) {
        let (which, lower, size) = (self.pick(&[0, 1]), self.pick(&[0, 3, 6]), self.pick(&[3, 4, 10]));
        self.agent(index).regions[which].1 = (lower, lower + size);
        let region = self.agent(index).regions[which].0;
        self.say(index, &format!("set_range_bounds #{region} X {lower}:{}", lower + size));
        self.say(index, &format!("commit_region_modifications {{#{region}}}"));
    }

    /// Any ownership service, which may well be refused.
    fn negotiate(&mut self, index: usize) {
        let agent = self.agent(index).clone();
        let (is_owner, rng) = (self.pick(&[true, false]), &mut self.state.rng);
        let owned = agent.owned.iter().map(|(object, _)| object).choose(rng).filter(|_| is_owner);
        let object = *owned.or(agent.known.iter().choose(rng)).unwrap();
        let service = match agent.owned.contains(&(object, position())) {
            true => self.pick(&[
                "unconditional_attribute_ownership_divestiture",
                "negotiated_attribute_ownership_divestiture",
                "confirm_divestiture",
                "attribute_ownership_divestiture_if_wanted",
                "attribute_ownership_release_denied",
                "cancel_negotiated_attribute_ownership_divestiture",
            ]),
            false => self.pick(&[
                "attribute_ownership_acquisition",
                "attribute_ownership_acquisition",
                "attribute_ownership_acquisition_if_available",
                "cancel_attribute_ownership_acquisition",
            ]),
        };
        let call = crate::forms::read_call(&format!("{service} #{object} {{position}}"), &mut Default::default()).1;
        let is_divested = match self.try_call(index, call) {
            Ok(Reply::Attributes(divested)) => !divested.is_empty(),
            outcome => outcome.is_ok() && (service.starts_with("unconditional") || service.starts_with("confirm")),
        };
        if is_divested {
            self.agent(index).owned.remove(&(object, position()));
        }
    }
}
