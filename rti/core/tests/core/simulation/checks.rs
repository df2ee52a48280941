//! Holds each callback, and the state after each call, against the model.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use tutti_core::{Awaited, SessionId, WallTime};
use tutti_proto::*;

use super::actions::position;
use super::model::{At, Kind, LAST, NEVER, naive_bound};
use super::{World, name};

impl World {
    pub fn hear(&mut self) {
        while let Some((session, callback)) = self.rti.poll_callback() {
            let index = session.0 as usize;
            self.transcript.push(format!("  {index}: {:?}", *callback));
            match &*callback {
                Callback::ReceiveInteraction { user_supplied_tag, timestamp, .. }
                | Callback::ReflectAttributeValues { user_supplied_tag, timestamp, .. } => {
                    self.receive(
                        index,
                        str::from_utf8(user_supplied_tag).unwrap().parse().unwrap(),
                        timestamp.unwrap(),
                    );
                }
                Callback::TimeAdvanceGrant { time }
                | Callback::FlushQueueGrant { time, .. }
                | Callback::TimeRegulationEnabled { time }
                | Callback::TimeConstrainedEnabled { time } => assert_eq!(self.grant(index).0, self.steps(*time)),
                Callback::TagAdvanceGrant { tag } => assert_eq!(self.grant(index), self.at(*tag)),
                Callback::SafeWindow { start, bound, quiet_bound } => {
                    assert_eq!(self.grant(index), self.at(*start));
                    self.window(index, [bound, quiet_bound].map(|bound| bound.map_or(NEVER, |bound| self.at(bound))));
                }
                Callback::DiscoverObjectInstance { object_instance, .. } => {
                    assert!(self.agent(index).known.insert(*object_instance))
                }
                Callback::AttributeOwnershipAcquisitionNotification { object_instance, .. } => {
                    assert!(self.agent(index).owned.insert((*object_instance, position())));
                    self.note("transfers");
                }
                _ => {}
            }
        }
    }

    fn receive(&mut self, index: usize, number: u64, timestamp: Timestamp) {
        let at = (self.steps(timestamp.time), timestamp.microstep.unwrap());
        let agent = self.agent(index);
        let owed = agent.owed.get(&number).expect("a message came twice, after its retraction, or unasked").clone();
        assert_eq!((at, timestamp.received_order == OrderType::Timestamp), (owed.at, owed.is_ordered));
        if owed.is_ordered {
            assert!(at >= agent.floor, "a message came in the past");
            agent.batch.push((at, owed.sender, number));
            self.note("ordered");
        } else {
            agent.owed.remove(&number);
        }
    }

    fn is_due(&self, index: usize, by_upstream: bool) -> bool {
        let agent = &self.state.agents[&index];
        let by_upstream =
            by_upstream && agent.upstream.is_some() && matches!(agent.request, Some((Kind::Tag | Kind::Window, _)));
        agent.needed().is_some_and(|needed| needed <= naive_bound(&self.state.agents, index, by_upstream, None))
    }

    /// Checks a grant and what came with it, and gives where the federate now stands.
    fn grant(&mut self, index: usize) -> At {
        let (is_due, is_due_for_all) = (self.is_due(index, true), self.is_due(index, false));
        let agent = self.agent(index);
        let ((kind, target), needed) = (agent.target(NEVER).expect("a grant came unasked"), agent.needed().unwrap());
        assert!(is_due || (kind == Kind::Regulation && target == agent.now), "a grant came early");
        let batch = std::mem::take(&mut agent.batch);
        assert!(
            batch.is_sorted_by(|a, b| (a.0, Reverse(a.1), a.2) < (b.0, Reverse(b.1), b.2)),
            "ties go by name, then by sending"
        );
        batch.iter().for_each(|(.., number)| _ = agent.owed.remove(number));
        let through = match kind {
            Kind::Flush => NEVER,
            Kind::Tag => needed,
            Kind::Window | Kind::Constraint => (0, 0),
            Kind::Regulation if target == agent.now => (0, 0),
            _ => (target.0, LAST),
        };
        assert!(agent.earliest() >= through, "a message was left behind");
        assert!(kind == Kind::Window || batch.iter().all(|(at, ..)| *at < through), "a message came before its grant");
        let delivered_now = batch.iter().map(|(at, ..)| *at).filter(|at| at.0 == target.0);
        let place = match kind {
            Kind::Time | Kind::Message => (target.0, LAST),
            Kind::Tag | Kind::Window => target,
            _ => delivered_now.fold(target, At::max),
        };
        agent.stand_at(place, kind);
        agent.floor = if kind == Kind::Constraint { needed } else { agent.floor.max(needed) };
        agent.is_constrained |= kind == Kind::Constraint;
        (agent.request, agent.batch) = (None, if kind == Kind::Window { batch } else { Vec::new() });
        let now = agent.now;
        self.note(if is_due && !is_due_for_all { "upstream grants" } else { "grants" });
        now
    }

    fn window(&mut self, index: usize, [bound, quiet_bound]: [At; 2]) {
        let agents = &self.state.agents;
        let agent = &agents[&index];
        if agent.is_constrained {
            let naive = [None, Some(index)].map(|silent| naive_bound(agents, index, agent.upstream.is_some(), silent));
            assert_eq!([bound, quiet_bound], naive.map(|naive| naive.max(agent.floor)));
            assert!(bound >= Kind::Window.open(agent.now) && agent.earliest() >= quiet_bound);
            assert!(agent.batch.iter().all(|(at, ..)| *at < quiet_bound));
            let agent = self.agent(index);
            (agent.floor, agent.batch) = (bound, Vec::new());
            agent.was_unbounded |= bound == NEVER;
            self.note(if bound < quiet_bound { "replies allowed for" } else { "windows" });
        } else {
            assert_eq!([bound, quiet_bound], [NEVER; 2]);
        }
    }

    pub fn check(&mut self) {
        let waits = self.rti.waits();
        assert!(waits.iter().all(|wait| !wait.held_by.is_empty()), "{waits:?}");
        let explained: Vec<_> =
            self.rti.views(WallTime(0), &|_| Default::default()).flat_map(|view| view.explain(|_, _| true)).collect();
        for wait in &waits {
            let (_, explanation) =
                explained.iter().find(|(_, it)| it.federate == wait.federate).expect("each waiter is explained");
            assert!(!explanation.held_by.is_empty() && !explanation.sentence.is_empty(), "{}", explanation.sentence);
        }
        let mut owned = BTreeSet::new();
        for (&index, agent) in &self.state.agents {
            assert!(!self.is_due(index, true), "{index} is due, and has not been granted");
            assert!(agent.batch.is_empty(), "messages came to {index} with no grant");
            assert!(agent.owed.values().all(|owed| owed.is_ordered), "{index} lacks a message in receive order");
            let is_listed =
                waits.iter().any(|wait| wait.federate == name(index) && matches!(wait.waiting_for, Awaited::Time(_)));
            assert_eq!(is_listed, agent.request.is_some());
            assert!(agent.owned.iter().all(|attribute| owned.insert(*attribute)), "an attribute has two owners");

            let mut ask = |call| self.rti.handle_call(WallTime(0), SessionId(index as u32), call).unwrap();
            if let Some(&object_instance) = agent.known.iter().nth(self.transcript.len() % agent.known.len()) {
                let owns = ask(Call::IsAttributeOwnedByFederate { object_instance, attribute: position() });
                assert_eq!(owns, agent.owned.contains(&(object_instance, position())).into());
            }
            let Reply::TimeQuery(galt) = ask(Call::QueryGalt {}) else { unreachable!() };
            assert_eq!(
                galt.map_or(NEVER.0, |galt| self.steps(galt)),
                naive_bound(&self.state.agents, index, false, None).0
            );
        }
    }

    /// Everyone advances past all that was sent, and must then have had it.
    pub fn wind_down(&mut self) {
        let agents = self.state.agents.values();
        let end = agents
            .flat_map(|it| it.owed.values().map(|owed| owed.at).chain([it.now]).chain(it.request.map(|it| it.1)))
            .max();
        let end = end.unwrap_or_default().0 + 1;
        while let Some((&index, _)) =
            self.state.agents.iter().find(|(_, agent)| agent.request.is_none() && agent.now.0 < end)
        {
            self.request(index, Kind::Time, end, LAST);
            self.hear();
            self.check();
        }
        assert!(self.state.agents.values().all(|agent| agent.request.is_none() && agent.owed.is_empty()));
    }
}
