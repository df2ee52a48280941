//! Follows each wait through other waiters to the federates that must act.

use std::cell::LazyCell;
use std::collections::{BTreeMap, VecDeque};

use serde::{Deserialize, Serialize};

use super::View;
use crate::members::Slot;
use crate::waits::Pending;
use crate::{Awaited, SessionId, WallTime};

/// Why one federate waits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Explanation {
    /// Its federation.
    pub federation: String,
    /// Its name.
    pub federate: String,
    /// `time`, `synchronization`, `save`, `restore`, `ownership` or `flow_control`.
    pub waiting_for: String,
    /// The federates that must act, the longest silent first. In a cycle, that includes the cycle's other members.
    pub held_by: Vec<String>,
    /// The federates that wait for each other, each for the next, if there are any.
    pub cycle: Vec<String>,
    /// How long it has waited.
    pub seconds: f64,
    /// All of this, for people.
    pub sentence: String,
}

/// What a federate waits for. None stands for flow control.
pub(super) type Want = Option<Awaited>;

enum Cause {
    Asked(Pending),
    Slowed(Vec<SessionId>),
}

/// The wait of a federate that matters most.
pub(super) struct Node {
    pub want: Want,
    pub since: WallTime,
    holders: Bits,
}

/// What was found upstream of one waiter.
pub(super) struct Finding {
    /// Those who wait for nothing, the longest silent first.
    pub actors: Vec<Slot>,
    /// The way from the waiter, which is left out, to the cycle or else to the first actor.
    pub chain: Vec<Slot>,
    pub cycle: Vec<Slot>,
}

/// A set of slots. With a thousand federates, each waiter can have hundreds of holders.
#[derive(Clone, Default)]
struct Bits(Vec<u64>);

impl Bits {
    fn insert(&mut self, slot: Slot) {
        self.0.resize(self.0.len().max(slot.index() / 64 + 1), 0);
        self.0[slot.index() / 64] |= 1 << (slot.index() % 64);
    }

    /// Adds `other`, and passes on each slot that is new.
    fn absorb(&mut self, other: &Self, mut found: impl FnMut(Slot)) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        for (index, (own, word)) in self.0.iter_mut().zip(&other.0).enumerate() {
            let mut new = word & !*own;
            *own |= word;
            while new != 0 {
                found(Slot::at(index * 64 + new.trailing_zeros() as usize));
                new &= new - 1;
            }
        }
    }
}

/// Who waits for whom in one federation.
pub(super) struct Graph<'a> {
    pub view: View<'a>,
    /// By slot.
    nodes: Vec<Option<Node>>,
    /// For each waiter that is on a cycle of which not every wait is for time, that cycle from it on.
    cycles: BTreeMap<Slot, Vec<Slot>>,
}

impl<'a> Graph<'a> {
    pub fn of(view: View<'a>) -> Self {
        let federation = view.federation;
        let seats: BTreeMap<_, _> = federation.members.iter().map(|(slot, it)| (it.link.session, slot)).collect();
        let mut nodes: Vec<Option<Node>> = federation.timeline.slots().map(|_| None).collect();
        for &slot in seats.values() {
            nodes[slot.index()] = view.first_wait(slot).map(|(since, cause)| {
                let (want, slots) = match cause {
                    Cause::Asked(pending) => (Some(pending.awaited.clone()), federation.holders_of(&pending)),
                    Cause::Slowed(by) => (None, by.iter().filter_map(|session| seats.get(session).copied()).collect()),
                };
                let mut holders = Bits::default();
                slots.into_iter().for_each(|holder| holders.insert(holder));
                Node { want, since, holders }
            });
        }
        let mut graph = Self { view, nodes, cycles: BTreeMap::new() };
        // Waits for time alone never deadlock: where they form a ring, someone outside it holds them all.
        let others = graph.waiters().filter(|(_, node)| !matches!(node.want, Some(Awaited::Time(_))));
        let cycles = others.filter_map(|(slot, _)| {
            let parents = graph.search(slot).0;
            parents[slot.index()].is_some().then(|| {
                let mut cycle = way(&parents, slot, slot);
                cycle.rotate_right(1);
                (slot, cycle)
            })
        });
        graph.cycles = cycles.collect();
        graph
    }

    pub fn node(&self, slot: Slot) -> Option<&Node> {
        self.nodes[slot.index()].as_ref()
    }

    /// In the order of joining.
    pub fn waiters(&self) -> impl Iterator<Item = (Slot, &Node)> {
        self.view.federation.members.iter().filter_map(|(slot, _)| Some((slot, self.node(slot)?)))
    }

    /// Searches breadth first. It gives for each slot the waiter by which it was reached, those reached that must act,
    /// and those reached that wait.
    fn search(&self, start: Slot) -> (Vec<Option<Slot>>, Vec<Slot>, Vec<Slot>) {
        let (mut parents, mut actors, mut waiters) = (vec![None; self.nodes.len()], Vec::new(), Vec::new());
        let (mut seen, mut frontier) = (Bits::default(), VecDeque::from([start]));
        while let Some(slot) = frontier.pop_front() {
            let Some(node) = self.node(slot) else { continue };
            seen.absorb(&node.holders, |holder| {
                parents[holder.index()] = Some(slot);
                if self.node(holder).is_none() || (node.want.is_none() && self.leaves_unread(holder)) {
                    actors.push(holder);
                } else {
                    waiters.push(holder);
                    frontier.push_back(holder);
                }
            });
        }
        (parents, actors, waiters)
    }

    /// Whether most of what is queued for it could be taken now, whatever else it waits for.
    pub fn leaves_unread(&self, slot: Slot) -> bool {
        self.view.line_of(slot).unread_bytes > self.view.federation.members[slot].inbox.bytes()
    }

    fn find(&self, slot: Slot) -> Finding {
        let (parents, mut actors, waiters) = self.search(slot);
        let members = &self.view.federation.members;
        actors.retain(|actor| *actor != slot);
        actors.sort_by_key(|actor| (members[*actor].link.last_call, members[*actor].handle));
        let cycle = std::iter::once(&slot).chain(&waiters).find_map(|waiter| self.cycles.get(waiter));
        let mut cycle = cycle.cloned().unwrap_or_default();
        // With nobody to act, the chain ends at a waiter that a pause or a missing regulator holds.
        let is_dead_end = |waiter: &&Slot| self.node(**waiter).is_some_and(|node| node.holders.0.is_empty());
        let end = match cycle.iter().position(|member| *member == slot) {
            Some(own) => {
                cycle.rotate_left(own);
                None
            }
            None => cycle.first().or(actors.first()).or(waiters.iter().find(is_dead_end)).or(waiters.first()).copied(),
        };
        Finding { chain: end.map(|end| way(&parents, slot, end)).unwrap_or_default(), actors, cycle }
    }

    /// `held_by` has at most `names_max` names.
    pub fn explain(&self, slot: Slot, node: &Node, names_max: usize) -> Explanation {
        let (federation, finding) = (self.view.federation, self.find(slot));
        let name = |slot: &Slot| federation.members[*slot].name.to_string();
        let mut holders: Vec<&Slot> = finding.cycle.iter().filter(|it| **it != slot).chain(&finding.actors).collect();
        if holders.is_empty() && !self.view.is_paused() {
            holders.extend(finding.chain.last());
        }
        let waiting_for = match node.want {
            Some(Awaited::Time(_)) => "time",
            Some(Awaited::Synchronization(_)) => "synchronization",
            Some(Awaited::Save(_)) => "save",
            Some(Awaited::Restore(_)) => "restore",
            Some(Awaited::Ownership(_)) => "ownership",
            None => "flow_control",
        };
        Explanation {
            federation: federation.name.clone(),
            federate: name(&slot),
            waiting_for: waiting_for.into(),
            held_by: holders.into_iter().take(names_max).map(name).collect(),
            cycle: finding.cycle.iter().take(names_max).map(name).collect(),
            seconds: self.view.now.since(node.since).as_secs_f64(),
            sentence: self.sentence(slot, node, &finding),
        }
    }
}

/// The slots after `start`, up to and with `end`.
fn way(parents: &[Option<Slot>], start: Slot, end: Slot) -> Vec<Slot> {
    let back = std::iter::successors(Some(end), |slot| parents[slot.index()].filter(|parent| *parent != start));
    let mut way: Vec<Slot> = back.collect();
    way.reverse();
    way
}

impl View<'_> {
    /// One that is stopped in a send cannot heed anything else that it has asked for.
    fn first_wait(self, slot: Slot) -> Option<(WallTime, Cause)> {
        let slowed = self.line_of(slot).slowed.map(|(since, receivers)| (since, Cause::Slowed(receivers)));
        slowed.or_else(|| self.federation.pending_of(slot).into_iter().next().map(|it| (it.since, Cause::Asked(it))))
    }

    /// One explanation for each waiting federate that `is_wanted` picks by its session and the start of its wait.
    /// If it picks none, no holder is looked for.
    pub fn explain(self, mut is_wanted: impl FnMut(SessionId, WallTime) -> bool) -> Vec<(SessionId, Explanation)> {
        let graph = LazyCell::new(|| Graph::of(self));
        let explained = self.federation.members.iter().filter_map(|(slot, member)| {
            let session = member.link.session;
            self.first_wait(slot).filter(|(since, _)| is_wanted(session, *since))?;
            Some((session, graph.explain(slot, graph.node(slot)?, usize::MAX)))
        });
        explained.collect()
    }
}
