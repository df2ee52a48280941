//! An object's view of the present frame.

use std::sync::Arc;

use super::hole::PigeonHole;
use super::issue::{Masthead, Printed};
use super::{Draft, Exchange, Issue, Wish};
use crate::Result;
use crate::error::model_error;

/// A title that an object owns. Only that object can use it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Title(usize);

/// The pigeon hole of one of an object's wishes. Only that object can use it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hole(usize);

/// What an object is handed when it is set up, and in each of its steps.
pub struct Frame<'a> {
    pub(super) exchange: &'a mut Exchange,
    pub(super) object: usize,
}

impl Frame<'_> {
    /// The frame's number. The first is 0.
    pub fn number(&self) -> u64 {
        self.exchange.frame
    }

    /// Its simulated time, in seconds.
    pub fn time(&self) -> f64 {
        self.number() as f64 / self.exchange.link.terms.frame_rate
    }

    /// The name of the object.
    pub fn object(&self) -> &str {
        &self.exchange.residents[self.object].name
    }

    /// Adds a title, which can be published at once. No two titles have the same category and name.
    pub fn own(&mut self, category: impl Into<String>, name: impl Into<String>) -> Result<Title> {
        self.add_title(category.into(), name.into(), false)
    }

    /// Adds a title of which each [subscriber](Self::subscribers) gets only the issues addressed [to](Draft::to) it.
    pub fn own_differentiated(&mut self, category: impl Into<String>, name: impl Into<String>) -> Result<Title> {
        self.add_title(category.into(), name.into(), true)
    }

    fn add_title(&mut self, category: String, name: String, is_differentiated: bool) -> Result<Title> {
        let masthead = Arc::new(Masthead { category, name, owner: self.object().to_owned(), is_differentiated });
        let number = self.exchange.directory.add_title(self.exchange.link.me, masthead.clone())?;
        self.exchange.news.titles.push(masthead);
        Ok(Title(number))
    }

    fn entry(&self, title: Title) -> Result<&super::directory::Entry> {
        let entry = self.exchange.directory.titles[self.exchange.link.me].get(title.0);
        entry.filter(|entry| entry.masthead.owner == self.object()).ok_or_else(|| self.foreign("title"))
    }

    fn foreign(&self, what: &str) -> crate::Error {
        model_error!("`{}` uses a {what} of another object", self.object())
    }

    /// The names of the objects whose wishes match a title, in order.
    pub fn subscribers(&self, title: Title) -> Result<Vec<String>> {
        Ok(self.entry(title)?.subscribers.iter().cloned().collect())
    }

    /// Publishes an issue, which subscribers can read from the next frame on.
    pub fn publish(&mut self, title: Title, draft: Draft) -> Result<()> {
        let masthead = self.entry(title)?.masthead.clone();
        if masthead.is_differentiated != draft.subscriber.is_some() {
            let rule = if masthead.is_differentiated {
                "is differentiated, so an issue needs"
            } else {
                "is the same for all, so an issue cannot have"
            };
            return Err(model_error!("`{}/{}` {rule} a subscriber to go to", masthead.category, masthead.name));
        }
        let resident = &mut self.exchange.residents[self.object];
        resident.published += 1;
        let printed = Printed { masthead, frame: self.exchange.frame, serial: resident.published, draft };
        self.exchange.fresh.push((title.0, Issue(Arc::new(printed))));
        Ok(())
    }

    /// Adds a wish. One that is made before the first frame holds from that frame, and any other from the next.
    pub fn wish(&mut self, wish: Wish) -> Result<Hole> {
        if wish.period == 0 {
            return Err(model_error!("the period of a wish for `{}` must be at least one frame", wish.category));
        }
        let (object, hole) = (self.object().to_owned(), self.exchange.directory.holes.len());
        self.exchange.directory.holes.push(PigeonHole::new(self.object, wish.clone()));
        self.exchange.news.wishes.push((object, wish));
        self.exchange.new_holes.push(hole);
        Ok(Hole(hole))
    }

    fn check(&self, hole: Hole) -> Result<usize> {
        let is_own = self.exchange.directory.holes.get(hole.0).is_some_and(|found| found.object == self.object);
        if is_own { Ok(hole.0) } else { Err(self.foreign("pigeon hole")) }
    }

    /// What a pigeon hole holds: the latest issue of each title, by title, or else all in the order of their arrival.
    pub fn issues(&self, hole: Hole) -> Result<&[Issue]> {
        Ok(&self.exchange.directory.holes[self.check(hole)?].issues)
    }

    /// Empties a pigeon hole, and gives its [issues](Self::issues).
    pub fn take(&mut self, hole: Hole) -> Result<Vec<Issue>> {
        let hole = self.check(hole)?;
        Ok(std::mem::take(&mut self.exchange.directory.holes[hole].issues))
    }

    /// Has an issue arrive in a pigeon hole this many frames from now, and at least one.
    pub fn postpone(&mut self, hole: Hole, issue: Issue, frames: u64) -> Result<()> {
        let (hole, until) = (self.check(hole)?, self.number().saturating_add(frames.max(1)));
        self.exchange.directory.holes[hole].hold(issue, until);
        Ok(())
    }
}
