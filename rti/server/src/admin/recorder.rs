//! The part of a recording that its recorder has not fetched yet. A slow recorder never slows the federation.

use std::collections::VecDeque;

use tutti_core::inspect::View;

use super::{Entry, Item, size_of_entry};

/// An answer takes no more items once it is this long.
const ANSWER_BYTES: usize = 2 << 20;

pub(crate) struct Recorder {
    /// None until any federation is created.
    pub federation: Option<String>,
    pub stage: Stage,
    items: VecDeque<Item>,
    /// How many items came before those.
    taken: u64,
    bytes: usize,
    bytes_max: usize,
    modules: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    Waiting,
    Recording,
    Ended,
}

fn size_of_item(item: &Item) -> usize {
    match item {
        Item::Entry(entry) => size_of_entry(entry),
        Item::Module { xml, .. } => xml.len(),
        Item::Begun { .. } | Item::Ended { .. } => 0,
    }
}

impl Recorder {
    pub fn new(federation: Option<String>, bytes_max: usize) -> Self {
        Self { federation, stage: Stage::Waiting, items: VecDeque::new(), taken: 0, bytes: 0, bytes_max, modules: 0 }
    }

    pub fn records(&self, federation: &str) -> bool {
        self.stage == Stage::Recording && self.federation.as_deref() == Some(federation)
    }

    pub fn begin(&mut self, view: View<'_>) {
        (self.federation, self.stage) = (Some(view.name().into()), Stage::Recording);
        self.push(Item::Begun { federation: view.name().into(), time_type: view.time_kind().name().into() });
        self.add_new_modules(view);
        view.present_state().into_iter().for_each(|entry| self.take_in(entry));
    }

    pub fn add_new_modules(&mut self, view: View<'_>) {
        for module in view.model().iter().flat_map(|model| model.modules()).skip(self.modules) {
            self.modules += 1;
            self.push(Item::Module { name: module.name().into(), xml: module.xml().into_owned() });
        }
    }

    pub fn take_in(&mut self, entry: Entry) {
        if self.bytes > self.bytes_max {
            let limit = self.bytes_max;
            self.end(Some(format!(
                "the recorder fell more than {limit} bytes behind, the RTI's limit (queued_bytes_max)"
            )));
        } else if self.stage == Stage::Recording {
            self.push(Item::Entry(Box::new(entry)));
        }
    }

    pub fn end(&mut self, fault: Option<String>) {
        if std::mem::replace(&mut self.stage, Stage::Ended) != Stage::Ended {
            self.push(Item::Ended { fault });
        }
    }

    fn push(&mut self, item: Item) {
        self.bytes += size_of_item(&item);
        self.items.push_back(item);
    }

    /// Forgets the first `taken` items, and gives the next. They are kept, as an answer can be lost with its socket.
    pub fn after(&mut self, taken: u64) -> Vec<&Item> {
        while self.taken < taken
            && let Some(item) = self.items.pop_front()
        {
            self.taken += 1;
            self.bytes -= size_of_item(&item);
        }
        let mut bytes = 0;
        let fits = |item: &&Item| {
            let had_room = bytes < ANSWER_BYTES;
            bytes += size_of_item(item);
            had_room
        };
        self.items.iter().take_while(fits).collect()
    }
}
