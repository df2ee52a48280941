//! From rows to the text of a module.

mod toml;
mod xml;

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

pub(crate) use xml::xml;

use crate::omt::{Column, Row, Table, Text, Weight};
use crate::read::{self, Syntax};
use crate::{Edition, Model};

/// A format that a model can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The XML of IEEE 1516.2-2010.
    Xml2010,
    /// The XML of IEEE 1516.2-2025.
    Xml2025,
    /// Tutti's short form.
    Toml,
}

/// A model as one module.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conversion {
    /// The module.
    pub text: String,
    /// What it could not hold, in one sentence for each kind of loss.
    pub losses: Vec<String>,
}

/// What a format could not hold: each kind of loss, with the names that suffer it.
#[derive(Default)]
pub(crate) struct Losses(BTreeMap<Cow<'static, str>, Vec<String>>);

impl Losses {
    fn add(&mut self, loss: impl Into<Cow<'static, str>>, name: &str) {
        self.0.entry(loss.into()).or_default().push(name.to_owned());
    }

    fn into_sentences(self) -> Vec<String> {
        const NAMED_MAX: usize = 5;
        let sentence = |(loss, mut names): (Cow<'_, str>, Vec<String>)| {
            let mut seen = HashSet::new();
            names.retain(|name| seen.insert(name.clone()));
            let more = names.drain(NAMED_MAX.min(names.len())..).count();
            format!(
                "{loss}: {}{}",
                names.join(", "),
                if more == 0 { String::new() } else { format!(" and {more} more") }
            )
        };
        self.0.into_iter().map(sentence).collect()
    }
}

/// Leaves out the datatypes and dimensions whose names the MIM of `edition` takes, as that would prevail anyway.
fn yield_to_mim(rows: &mut Vec<Arc<Row>>, edition: Edition, losses: &mut Losses) {
    let standard: HashMap<_, _> = read::mim(edition).0.rows.iter().filter_map(|row| Some((key(row)?, row))).collect();
    rows.retain(|row| {
        let Some(standard) = key(row).and_then(|key| standard.get(&key)) else { return true };
        let mut binding = row.cells.iter().filter(|(column, _)| column.weight() == Weight::Binding);
        if row.table != standard.table || !row.rows.is_empty() || !binding.all(|cell| standard.cells.contains(cell)) {
            losses.add("the MIM of this edition has its own definitions of these names", &row.name);
        }
        false
    });
}

/// Tells apart the datatypes and the dimensions, which a MIM may define and a module may use.
fn key(row: &Row) -> Option<(bool, Text)> {
    (row.table.is_datatype() || row.table == Table::Dimension).then(|| (row.table.is_datatype(), row.name.clone()))
}

impl Model {
    /// All the modules as one, without the MIM.
    pub fn convert(&self, format: Format) -> Conversion {
        let edition = match format {
            Format::Xml2010 => Edition::Ieee2010,
            Format::Xml2025 => Edition::Ieee2025,
            Format::Toml => self.edition(),
        };
        let mut losses = Losses::default();
        let mut rows = self.rows(false);
        yield_to_mim(&mut rows, edition, &mut losses);
        self.carry_over_from_mim(&mut rows, edition);
        rows.extend(self.identification(&mut losses));
        for module in self.modules() {
            module.0.unkept.iter().for_each(|part| losses.add(format!("this leaves out {part}"), module.name()));
        }
        if self.mim().0.syntax != Syntax::BuiltIn {
            losses.add("the classes of a MIM of your own are not included", self.mim().name());
        }
        let root_members = rows.iter().filter(|row| row.table.is_class()).flat_map(|root| &root.rows);
        for member in root_members.filter(|row| !row.table.is_class() && edition < Edition::Ieee2025) {
            losses.add("additions to the root classes are kept, but RTIs of 2010 may refuse them", &member.name);
        }
        let text = match format {
            Format::Toml => toml::toml(&rows, edition, &|name| self.datatypes().find(name).is_some(), &mut losses),
            _ => xml(&rows, edition, &mut losses),
        };
        Conversion { text, losses: losses.into_sentences() }
    }

    /// Adds the datatypes and dimensions that the rows use and that only this model's MIM has, not that of `edition`.
    fn carry_over_from_mim(&self, rows: &mut Vec<Arc<Row>>, edition: Edition) {
        let available = read::mim(edition).0.rows.iter().chain(&*rows);
        let mut available: HashSet<_> = available.map(|row| key(row)).collect();
        let mut next = 0;
        while let Some(row) = rows.get(next).cloned() {
            next += 1;
            row.walk(&mut |row| {
                for (column, name) in &row.cells {
                    let used = match column {
                        Column::Dimensions => self.dimensions().find(name).map(|id| &self.dimensions()[id].row),
                        _ if column.names_datatype() => self.datatypes().find(name).map(|id| &self.datatypes()[id].row),
                        _ => None,
                    };
                    rows.extend(used.filter(|used| available.insert(key(used))).cloned());
                }
            });
        }
    }

    fn identification(&self, losses: &mut Losses) -> Option<Arc<Row>> {
        let rows = self.modules().iter().flat_map(|module| &module.0.rows);
        let mut given = rows.filter(|row| row.table == Table::Identification);
        let first = given.next()?;
        if self.modules().len() == 1 {
            return Some(first.clone());
        }
        let names: Vec<_> = [first].into_iter().chain(given).filter_map(|row| row.get(Column::Name)).collect();
        names.iter().for_each(|name| losses.add("only the names are kept of the identification of each module", name));
        let mut merged = Row::new(Table::Identification, first.edition, first.name.clone());
        merged.add(Column::Name, "Merged FOM");
        merged.add(Column::Kind, "FOM");
        merged.add(Column::Description, format!("Merged from: {}", names.join("; ")).trim_end());
        Some(Arc::new(merged))
    }
}
