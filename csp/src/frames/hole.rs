//! Wishes, and the pigeon holes that their issues go to.

use serde::{Deserialize, Serialize};

use super::Issue;
use super::issue::Masthead;

/// An entry of an object's wish list. By default its pigeon hole is filled for every frame, and keeps the latest issue
/// of each title.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[must_use]
pub struct Wish {
    pub(super) category: String,
    title: Option<String>,
    pub(super) period: u64,
    pub(super) keeps_all: bool,
    delay: u64,
}

impl Wish {
    /// For every title of a category, present or future, that another object owns.
    pub fn category(category: impl Into<String>) -> Self {
        Self { category: category.into(), title: None, period: 1, keeps_all: false, delay: 0 }
    }

    /// For one title, which need not exist yet.
    pub fn title(category: impl Into<String>, name: impl Into<String>) -> Self {
        Self { title: Some(name.into()), ..Self::category(category) }
    }

    /// Fills the pigeon hole only for the frames whose number is a multiple of this.
    pub fn every(self, frames: u64) -> Self {
        Self { period: frames, ..self }
    }

    /// Keeps every issue, in order, until it is [taken](super::Frame::take).
    pub fn keep_all(self) -> Self {
        Self { keeps_all: true, ..self }
    }

    /// Makes each issue arrive this many frames later than it would.
    pub fn delayed(self, frames: u64) -> Self {
        Self { delay: frames, ..self }
    }

    pub(super) fn matches(&self, object: &str, title: &Masthead) -> bool {
        self.category == title.category && self.title.as_ref().map_or(title.owner != object, |name| *name == title.name)
    }
}

pub(super) struct PigeonHole {
    pub object: usize,
    wish: Wish,
    /// Issues that have come, each with the first frame in which it may be read.
    waiting: Vec<(u64, Issue)>,
    /// In the order of arrival if it keeps all, and otherwise by title.
    pub issues: Vec<Issue>,
}

impl PigeonHole {
    pub fn new(object: usize, wish: Wish) -> Self {
        Self { object, wish, waiting: Vec::new(), issues: Vec::new() }
    }

    pub fn receive(&mut self, issue: &Issue) {
        let delay = issue.0.draft.delay.saturating_add(self.wish.delay);
        self.hold(issue.clone(), (issue.frame() + 1).saturating_add(delay));
    }

    pub fn hold(&mut self, issue: Issue, until: u64) {
        self.waiting.push((until, issue));
    }

    /// Lets in what may be read in `frame`, in an order that owes nothing to where it came from.
    pub fn fill(&mut self, frame: u64) {
        fn order((ready, issue): &(u64, Issue)) -> (u64, u64, &str, u64) {
            (*ready, issue.frame(), issue.publisher(), issue.0.serial)
        }
        if !frame.is_multiple_of(self.wish.period) {
            return;
        }
        self.waiting.sort_by(|a, b| order(a).cmp(&order(b)));
        let ready = self.waiting.partition_point(|(ready, _)| *ready <= frame);
        for (_, issue) in self.waiting.drain(..ready) {
            if self.wish.keeps_all {
                self.issues.push(issue);
                continue;
            }
            match self.issues.binary_search_by(|held| held.title().cmp(issue.title())) {
                Ok(at) => self.issues[at] = issue,
                Err(at) => self.issues.insert(at, issue),
            }
        }
    }
}
