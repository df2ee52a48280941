//! The three phases of a frame.

use std::collections::BTreeMap;

use super::directory::{Address, Directory, Subscriber};
use super::link::Link;
use super::wire::{self, News};
use super::{Frame, Issue};
use crate::error::model_error;
use crate::{Pacer, Punctuality, Result};

/// What a node has sent to other nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traffic {
    /// Issues, each counted once for every node that it went to.
    pub issues: u64,
    /// The bytes that they held.
    pub bytes: u64,
}

pub(super) struct Resident {
    pub name: String,
    period: u64,
    pub published: u64,
}

/// Internal to Tutti: a node whose objects someone else holds and steps, as [`Node`](super::Node) and Python do.
pub struct Exchange {
    pub(super) link: Link,
    pub(super) directory: Directory,
    pub(super) residents: Vec<Resident>,
    /// The residents in the order of their names, in which they are stepped.
    turns: BTreeMap<String, usize>,
    /// The node of every object of the federation.
    homes: BTreeMap<String, usize>,
    pub(super) frame: u64,
    is_started: bool,
    pub(super) news: News,
    /// The pigeon hole of each wish in the news.
    pub(super) new_holes: Vec<usize>,
    pub(super) fresh: Vec<(usize, Issue)>,
    pacer: Option<Pacer>,
    traffic: Traffic,
}

impl Exchange {
    pub(super) fn new(link: Link, pacer: Option<Pacer>) -> Self {
        Self {
            directory: Directory::new(link.terms.nodes.len(), link.me),
            link,
            residents: Vec::new(),
            turns: BTreeMap::new(),
            homes: BTreeMap::new(),
            frame: 0,
            is_started: false,
            news: News::default(),
            new_holes: Vec::new(),
            fresh: Vec::new(),
            pacer,
            traffic: Traffic::default(),
        }
    }

    /// Adds an object, and gives its number. They are numbered in a row from 0.
    pub fn add(&mut self, name: &str, period: u64) -> Result<usize> {
        if period == 0 {
            return Err(model_error!("the period of `{name}` must be at least one frame"));
        }
        self.settle(name, self.link.me)?;
        self.news.objects.push(name.to_owned());
        self.turns.insert(name.to_owned(), self.residents.len());
        self.residents.push(Resident { name: name.to_owned(), period, published: 0 });
        Ok(self.residents.len() - 1)
    }

    fn settle(&mut self, object: &str, node: usize) -> Result<()> {
        let Some(other) = self.homes.insert(object.to_owned(), node) else { return Ok(()) };
        let [first, second] = [node.min(other), node.max(other)].map(|node| &self.link.terms.nodes[node]);
        Err(model_error!("two objects are called `{object}`, on the nodes `{first}` and `{second}`"))
    }

    /// The view of the object with that number.
    pub fn view(&mut self, object: usize) -> Frame<'_> {
        Frame { exchange: self, object }
    }

    /// The number of the frame that is being stepped, or else of the next.
    pub fn frame(&self) -> u64 {
        self.frame
    }

    /// Waits until the next frame may begin, and gives the objects that are due in it.
    pub fn begin_frame(&mut self) -> Result<Vec<usize>> {
        if !self.is_started {
            // Issues that were published in setting up stay where they are: they belong to frame 0.
            let batch = wire::begin(&self.news)?;
            let wishes = self.gather(vec![batch; self.link.terms.nodes.len()], 2.0 * Link::ROUND)?;
            self.directory.add_wishes(wishes);
            self.is_started = true;
        }
        if let Some(pacer) = &mut self.pacer {
            pacer.wait_until(self.frame as f64 / self.link.terms.frame_rate);
        }
        Ok(self.turns.values().copied().filter(|&it| self.frame.is_multiple_of(self.residents[it].period)).collect())
    }

    /// Publishes and gathers.
    pub fn end_frame(&mut self) -> Result<()> {
        let next = self.frame + 1;
        let mut batches = vec![wire::begin(&self.news)?; self.link.terms.nodes.len()];
        let mut send = |node: usize, title: usize, issue: &Issue| {
            wire::put_issue(&mut batches[node], title, issue);
            self.traffic.issues += 1;
            self.traffic.bytes += issue.bytes().len() as u64;
        };
        for (title, issue) in self.fresh.drain(..) {
            self.directory.publish(title, &issue, |node| send(node, title, &issue));
        }
        self.directory.supply(next, send);
        let wishes = self.gather(batches, next as f64)?;
        self.directory.deliver(next);
        // Only now, as the owners on other nodes did not know of these wishes when they published.
        self.directory.add_wishes(wishes);
        self.frame = next;
        Ok(())
    }

    /// Swaps batches with the other nodes, takes in their titles and issues, and gives the new wishes of all.
    fn gather(&mut self, batches: Vec<Vec<u8>>, until: f64) -> Result<Vec<Subscriber>> {
        let own = std::mem::take(&mut self.news).wishes.into_iter().zip(self.new_holes.drain(..));
        let own = own.map(|((object, wish), hole)| Subscriber { object, wish, address: Address::Hole(hole) });
        let mut wishes: Vec<_> = own.collect();
        for (node, mut batch) in self.link.swap(batches, until)? {
            let damaged = |this: &Self| model_error!("a batch from `{}` cannot be read", this.link.terms.nodes[node]);
            let news = wire::take_news(&mut batch).ok_or_else(|| damaged(self))?;
            news.objects.iter().try_for_each(|object| self.settle(object, node))?;
            news.titles.into_iter().try_for_each(|title| self.directory.add_title(node, title).map(drop))?;
            let address = Address::Node(node);
            wishes.extend(news.wishes.into_iter().map(|(object, wish)| Subscriber { object, wish, address }));
            while !batch.is_empty() {
                let masthead = |title: usize| Some(self.directory.titles[node].get(title)?.masthead.clone());
                let (title, issue) = wire::take_issue(&mut batch, masthead).ok_or_else(|| damaged(self))?;
                self.directory.accept((node, title), &issue, self.frame);
            }
        }
        Ok(wishes)
    }

    /// As [`Node::punctuality`](super::Node::punctuality).
    pub fn punctuality(&self) -> Option<Punctuality> {
        self.pacer.as_ref().map(Pacer::punctuality)
    }

    /// As [`Node::traffic`](super::Node::traffic).
    pub fn traffic(&self) -> Traffic {
        self.traffic
    }

    /// Resigns.
    pub fn leave(self) -> Result<()> {
        self.link.leave()
    }
}
