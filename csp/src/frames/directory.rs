//! Every title and wish of the federation, which each node knows alike, and the routing of issues between them.
//!
//! A node treats an issue of its own exactly as one that came over the network. The owner's node only sees to it that
//! each other node has an issue by the time that a wish there needs it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::hole::PigeonHole;
use super::issue::Masthead;
use super::{Issue, Wish};
use crate::Result;
use crate::error::model_error;

/// Where the issues for a wish go.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Address {
    Hole(usize),
    Node(usize),
}

pub(super) struct Subscriber {
    pub object: String,
    pub wish: Wish,
    pub address: Address,
}

struct Subscription {
    address: Address,
    period: u64,
    keeps_all: bool,
    /// The serial of the last issue that it sampled.
    sampled: u64,
}

impl Subscription {
    /// Otherwise it samples the current issue, and one that is replaced in between never has to travel.
    fn takes_at_once(&self, issue: &Issue) -> bool {
        self.keeps_all || issue.is_delayed()
    }

    fn samples_for(&self, frame: u64) -> bool {
        !self.keeps_all && frame.is_multiple_of(self.period)
    }
}

/// The issues of a title that are the same for all their subscribers.
#[derive(Default)]
struct Edition {
    subscriptions: Vec<Subscription>,
    /// The last issue that was not delayed.
    current: Option<Issue>,
    /// The other nodes that have it.
    holders: Vec<usize>,
}

pub(super) struct Entry {
    pub masthead: Arc<Masthead>,
    /// One for each subscriber of a differentiated title, and otherwise one for all.
    editions: BTreeMap<Option<String>, Edition>,
    /// Kept only for this node's own titles.
    pub subscribers: BTreeSet<String>,
}

impl Entry {
    fn subscribe(&mut self, Subscriber { object, wish, address }: &Subscriber, is_own: bool) {
        if !(wish.matches(object, &self.masthead) && (is_own || matches!(address, Address::Hole(_)))) {
            return;
        }
        self.subscribers.extend(is_own.then(|| object.clone()));
        let edition = self.editions.entry(self.masthead.is_differentiated.then(|| object.clone())).or_default();
        edition.subscriptions.push(Subscription {
            address: *address,
            period: wish.period,
            keeps_all: wish.keeps_all,
            sampled: 0,
        });
    }
}

#[derive(Default)]
struct Category {
    /// By name: the owner's node, and the title's number there.
    titles: BTreeMap<String, (usize, usize)>,
    subscribers: Vec<Subscriber>,
}

pub(super) struct Directory {
    me: usize,
    /// For each node, its titles in the order in which it declared them.
    pub titles: Vec<Vec<Entry>>,
    categories: BTreeMap<String, Category>,
    pub holes: Vec<PigeonHole>,
}

impl Directory {
    pub fn new(nodes: usize, me: usize) -> Self {
        Self { me, titles: (0..nodes).map(|_| Vec::new()).collect(), categories: BTreeMap::new(), holes: Vec::new() }
    }

    /// Gives the title's number on its node.
    pub fn add_title(&mut self, node: usize, masthead: Arc<Masthead>) -> Result<usize> {
        let (category, number) =
            (self.categories.entry(masthead.category.clone()).or_default(), self.titles[node].len());
        if let Some(&(node, number)) = category.titles.get(&masthead.name) {
            let Masthead { category, name, owner, .. } = &*masthead;
            let other = &self.titles[node][number].masthead.owner;
            let (first, second) = (owner.min(other), owner.max(other));
            return Err(model_error!("the title `{category}/{name}` is owned twice, by `{first}` and by `{second}`"));
        }
        category.titles.insert(masthead.name.clone(), (node, number));
        let mut entry = Entry { masthead, editions: BTreeMap::new(), subscribers: BTreeSet::new() };
        category.subscribers.iter().for_each(|subscriber| entry.subscribe(subscriber, node == self.me));
        self.titles[node].push(entry);
        Ok(number)
    }

    pub fn add_wishes(&mut self, subscribers: Vec<Subscriber>) {
        for subscriber in subscribers {
            let category = self.categories.entry(subscriber.wish.category.clone()).or_default();
            for &(node, number) in category.titles.values() {
                self.titles[node][number].subscribe(&subscriber, node == self.me);
            }
            category.subscribers.push(subscriber);
        }
    }

    /// Takes in an issue during `frame`, from whichever node.
    pub fn accept(&mut self, (node, title): (usize, usize), issue: &Issue, frame: u64) {
        let edition = self.titles[node][title].editions.entry(issue.0.draft.subscriber.clone()).or_default();
        // An older one has come only to be sampled.
        for subscription in edition.subscriptions.iter().filter(|it| issue.frame() == frame && it.takes_at_once(issue))
        {
            if let Address::Hole(hole) = subscription.address {
                self.holes[hole].receive(issue);
            }
        }
        if !issue.is_delayed() {
            edition.current = Some(issue.clone());
            edition.holders.clear();
        }
    }

    /// Takes in an issue of this node, and has `send` pass it once to each other node that needs it now.
    pub fn publish(&mut self, title: usize, issue: &Issue, mut send: impl FnMut(usize)) {
        self.accept((self.me, title), issue, issue.frame());
        let Some(edition) = self.titles[self.me][title].editions.get_mut(&issue.0.draft.subscriber) else { return };
        let mut apart = Vec::new();
        let holders = if issue.is_delayed() { &mut apart } else { &mut edition.holders };
        reach(edition.subscriptions.iter().filter(|it| it.takes_at_once(issue)), holders, &mut send);
    }

    /// Has `send` pass the current issue of each title to the nodes that sample it for `frame` and lack it.
    pub fn supply(&mut self, frame: u64, mut send: impl FnMut(usize, usize, &Issue)) {
        for (title, entry) in self.titles[self.me].iter_mut().enumerate() {
            for Edition { subscriptions, current, holders } in entry.editions.values_mut() {
                let Some(issue) = current else { continue };
                reach(subscriptions.iter().filter(|it| it.samples_for(frame)), holders, |node| {
                    send(node, title, issue)
                });
            }
        }
    }

    /// Brings the pigeon holes up to `frame`.
    pub fn deliver(&mut self, frame: u64) {
        for edition in self.titles.iter_mut().flatten().flat_map(|entry| entry.editions.values_mut()) {
            let Some(issue) = &edition.current else { continue };
            for subscription in edition.subscriptions.iter_mut().filter(|it| it.samples_for(frame)) {
                if let Address::Hole(hole) = subscription.address
                    && subscription.sampled < issue.0.serial
                {
                    subscription.sampled = issue.0.serial;
                    self.holes[hole].receive(issue);
                }
            }
        }
        self.holes.iter_mut().for_each(|hole| hole.fill(frame));
    }
}

/// Adds the nodes of those subscriptions to `holders`, and calls `send` for each that is new there.
fn reach<'a>(
    subscriptions: impl Iterator<Item = &'a Subscription>,
    holders: &mut Vec<usize>,
    mut send: impl FnMut(usize),
) {
    for subscription in subscriptions {
        if let Address::Node(node) = subscription.address
            && !holders.contains(&node)
        {
            holders.push(node);
            send(node);
        }
    }
}
