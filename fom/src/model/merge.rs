//! What happens when two modules define the same thing.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::error::Report;
use crate::omt::{Column, Row, Table, Text, Weight};
use crate::source::Diagnostic;
use crate::{Edition, ErrorKind};

/// How many columns and inner rows of earlier definitions one module may be compared with. Repeating all of RPR 2.0
/// takes about a hundredth of this; repeating one huge definition over and over must not take for ever.
const COMPARISONS_MAX: usize = 4_000_000;

pub(super) struct Merger<'a> {
    pub report: &'a mut Report,
    /// Whether the module being merged is the MIM.
    pub is_mim: bool,
    /// How many were made for this module so far.
    pub comparisons: &'a mut usize,
}

impl Merger<'_> {
    /// Merges `again` into the definition that is `known`, which is `standard` if the MIM gave it.
    pub fn definition(&mut self, known: &mut Arc<Row>, standard: bool, again: &Arc<Row>) {
        let standard = standard && !self.is_mim;
        // Files from before 2010 carry their own copies of what is now in the MIM.
        if Arc::ptr_eq(known, again) || standard && again.edition < Edition::Ieee2010 || !self.may_compare(known, again)
        {
            return;
        }
        if known.table != again.table {
            let message = || format!("{again} is also defined as a {}", known.table.noun());
            return self.conflict(standard, true, || again.name.error(message()).related(known.name.place(), "here"));
        }
        self.columns(known, standard, again);
        if !again.rows.is_empty() {
            self.inner_rows(known, standard, again);
        }
    }

    pub fn may_compare(&mut self, known: &Row, again: &Row) -> bool {
        let before = *self.comparisons;
        *self.comparisons += known.cells.len() + known.rows.len();
        if (before..*self.comparisons).contains(&COMPARISONS_MAX) {
            let message = format!("this module repeats definitions past the limit of {COMPARISONS_MAX} parts in all");
            self.report.refuse(ErrorKind::Unreadable, || again.name.error(message));
        }
        *self.comparisons <= COMPARISONS_MAX
    }

    /// Many FOMs hold a stale copy of parts of the MIM, which does no harm as the MIM prevails.
    fn conflict(&mut self, standard: bool, binding: bool, diagnostic: impl FnOnce() -> Diagnostic) {
        match (standard, binding) {
            (false, true) => self.report.refuse(ErrorKind::Inconsistent, diagnostic),
            (false, false) => self.report.warn(|| diagnostic().help("the first is used")),
            (true, true) => self.report.warn(|| diagnostic().help("the MIM's definition is used")),
            (true, false) => {}
        }
    }

    fn columns(&mut self, known: &mut Arc<Row>, standard: bool, again: &Row) {
        for &column in again.table.columns().iter().chain(&[Column::Notes]) {
            let Some(new) = again.cell(column) else { continue };
            let grows = column == Column::Notes || column == Column::Dimensions && again.table == Table::ObjectClass;
            match known.cell(column) {
                Some(old) if !grows => {
                    let (before, now) = (listed(known, column), listed(again, column));
                    if column.weight() != Weight::Prose && before != now {
                        let descriptive = matches!(again.table, Table::Time | Table::Tag | Table::Synchronization);
                        self.conflict(standard, column.weight() == Weight::Binding && !descriptive, || {
                            let message = format!("{again} is defined twice, with different {}", column.tag());
                            let message = format!("{message}: `{now}` here, `{before}` before");
                            new.error(message).related(old.place(), "the first definition")
                        });
                    }
                }
                _ if standard && (!grows || column == Column::Notes) => {}
                _ => {
                    let mut seen: HashSet<Text> = known.all(column).cloned().collect();
                    let added = again.all(column).filter(|&text| seen.insert(text.clone()));
                    Arc::make_mut(known).cells.extend(added.map(|text| (column, text.clone())));
                }
            }
        }
    }

    /// Enumerators, fields, alternatives and directed interactions.
    fn inner_rows(&mut self, known: &mut Arc<Row>, standard: bool, again: &Row) {
        if !standard && known.rows.is_empty() {
            return Arc::make_mut(known).rows.clone_from(&again.rows);
        }
        if known.rows.iter().map(|row| &row.name).eq(again.rows.iter().map(|row| &row.name)) {
            let pairs = Arc::make_mut(known).rows.iter_mut().zip(&again.rows);
            return pairs.for_each(|(known, again)| self.definition(known, standard, again));
        }
        let is_2025 = known.edition.max(again.edition) == Edition::Ieee2025;
        let extendable = match known.table {
            Table::ObjectClass => true,
            Table::Enumerated => is_2025 && !standard,
            Table::VariantRecord => {
                let encoding = known.get(Column::Encoding);
                is_2025 && matches!(encoding, Some("HLAextendableVariantRecord" | "RPRextendedVariantRecord"))
            }
            _ => false,
        };
        let mut positions: HashMap<Text, usize> = known.rows.iter().map(|row| row.name.clone()).zip(0..).collect();
        let added = again.rows.iter().find(|row| !positions.contains_key(&row.name));
        let is_complete = is_2025 || known.rows.len() == again.rows.len();
        if !extendable && (added.is_some() || !is_complete || known.table == Table::FixedRecord) {
            return self.conflict(standard, true, || {
                let message = format!("{again} is defined twice, with different {}s", again.rows[0].table.noun());
                let at = added.map_or(&again.name, |row| &row.name);
                at.error(message).related(known.name.place(), "the first definition")
            });
        }
        let known = Arc::make_mut(known);
        known.edition = known.edition.max(again.edition);
        for row in &again.rows {
            let position = *positions.entry(row.name.clone()).or_insert(known.rows.len());
            match known.rows.get_mut(position) {
                Some(inner) => self.definition(inner, standard, row),
                None => known.rows.push(row.clone()),
            }
        }
    }
}

fn listed(row: &Row, column: Column) -> String {
    let mut items: Vec<&str> = row.all(column).map(|text| &**text).collect();
    items.sort_unstable();
    items.dedup();
    items.join(", ")
}
