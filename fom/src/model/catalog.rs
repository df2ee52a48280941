//! The flat tables of a model: dimensions, transportations, update rates and datatypes.

use std::collections::HashMap;
use std::marker::PhantomData;
use std::ops::{Index, Range};
use std::sync::Arc;

use super::ids::{DimensionId, Id, TransportationId, UpdateRateId};
use super::merge::Merger;
use crate::omt::{Column, Row, Text};

/// Definitions of one kind, by id and by name. Indexing with the id of another model may panic.
#[derive(Clone, Debug)]
pub struct Catalog<I> {
    entries: Vec<Entry<I>>,
    by_name: HashMap<Text, I>,
}

/// A dimension, a transportation, an update rate or a datatype.
#[derive(Clone, Debug)]
pub struct Entry<I> {
    pub(crate) row: Arc<Row>,
    standard: bool,
    kind: PhantomData<I>,
}

impl<I: Id> Catalog<I> {
    pub(super) fn new() -> Self {
        Self { entries: Vec::new(), by_name: HashMap::new() }
    }

    /// The entry of this name.
    pub fn find(&self, name: &str) -> Option<I> {
        self.by_name.get(name).copied()
    }

    /// The id with this index, if there is one.
    pub fn id_at(&self, index: usize) -> Option<I> {
        (index < self.entries.len()).then(|| I::from_index(index))
    }

    /// All entries, by id.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (I, &Entry<I>)> {
        self.entries.iter().enumerate().map(|(index, entry)| (I::from_index(index), entry))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(Entry::name)
    }

    pub(super) fn merge(&mut self, row: &Arc<Row>, merger: &mut Merger<'_>) {
        if let Some(id) = self.find(&row.name) {
            let entry = &mut self.entries[id.index()];
            merger.definition(&mut entry.row, entry.standard, row);
        } else {
            self.by_name.insert(row.name.clone(), I::from_index(self.entries.len()));
            self.entries.push(Entry { row: row.clone(), standard: merger.is_mim, kind: PhantomData });
        }
    }
}

impl<I: Id> Index<I> for Catalog<I> {
    type Output = Entry<I>;

    fn index(&self, id: I) -> &Entry<I> {
        &self.entries[id.index()]
    }
}

impl<I> Entry<I> {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.row.name
    }

    /// What the FOM says that it means.
    pub fn semantics(&self) -> Option<&str> {
        self.row.get(Column::Semantics)
    }

    /// Whether the MIM defines it.
    pub fn is_standard(&self) -> bool {
        self.standard
    }
}

impl Entry<DimensionId> {
    /// The end of its range, which starts at 0, if the FOM gives one.
    pub fn upper_bound(&self) -> Option<u64> {
        self.row.get(Column::UpperBound)?.parse().ok()
    }

    /// The range of a region that leaves this dimension out; `None` if it is `Excluded` or not given.
    pub fn default_range(&self) -> Option<Range<u64>> {
        let range = self.row.get(Column::DefaultRange)?.trim_matches(['[', ')']);
        match range.split_once("..") {
            Some((low, high)) => Some(low.parse().ok()?..high.parse().ok()?),
            None => range.parse().ok().map(|point: u64| point..point.saturating_add(1)),
        }
    }
}

impl Entry<TransportationId> {
    /// Whether every message must arrive. That is assumed unless the FOM denies it.
    pub fn is_reliable(&self) -> bool {
        self.row.get(Column::Reliable) != Some("No")
    }
}

impl Entry<UpdateRateId> {
    /// The most updates a second; 0 for no limit.
    pub fn rate(&self) -> f64 {
        self.row.get(Column::Rate).and_then(|rate| rate.parse().ok()).unwrap_or(0.0)
    }
}
