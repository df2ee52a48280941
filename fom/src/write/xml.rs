//! Rows as XML of 2010 or 2025.

use std::collections::HashSet;
use std::sync::Arc;

use super::Losses;
use crate::omt::{self, Column, Row, Table, Text};
use crate::{Edition, Switch};

struct Writer<'a> {
    out: String,
    depth: usize,
    is_2025: bool,
    /// The dimensions of the object classes that are open, which 2010 puts on attributes.
    class_dimensions: Vec<&'a Text>,
    losses: &'a mut Losses,
}

/// Writes a module in the 2025 format for that edition, and in the 2010 format for any other.
pub(crate) fn xml(rows: &[Arc<Row>], edition: Edition, losses: &mut Losses) -> String {
    let is_2025 = edition == Edition::Ieee2025;
    let of = |table: Table| rows.iter().map(|row| &**row).filter(move |row| row.table == table);
    let roots = [Table::ObjectClass, Table::InteractionClass].map(|table| one_root(of(table)));
    let out = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
    let mut writer = Writer { out, depth: 0, is_2025, class_dimensions: Vec::new(), losses };

    let year = if is_2025 { 2025 } else { 2010 };
    writer.open("objectModel", &format!(" xmlns=\"http://standards.ieee.org/IEEE1516-{year}\""));
    of(Table::Identification).take(1).for_each(|row| writer.row(row));
    roots.iter().flatten().for_each(|root| writer.section(root.table, vec![root]));
    let is_flat = |table: &Table| table.section().is_some() && !table.is_class() && *table != Table::Note;
    let (datatypes, others): (Vec<Table>, _) =
        Table::ALL.iter().copied().filter(is_flat).partition(|t| t.is_datatype());
    others.into_iter().for_each(|table| writer.section(table, of(table).collect()));
    if rows.iter().any(|row| row.table.is_datatype()) {
        writer.open("dataTypes", "");
        for table in datatypes {
            let rows = match table {
                Table::Simple if !is_2025 => of(table).chain(of(Table::Reference)).collect(),
                Table::Reference if !is_2025 => Vec::new(),
                _ => of(table).collect(),
            };
            writer.section(table, rows);
        }
        writer.close("dataTypes");
    }
    writer.section(Table::Note, of(Table::Note).collect());
    writer.close("objectModel");
    writer.out
}

/// A module has a root for each class that its file gave at the top level.
fn one_root<'a>(mut roots: impl Iterator<Item = &'a Row>) -> Option<Row> {
    let mut root = roots.next()?.clone();
    for other in roots {
        root.rows.extend(other.rows.iter().cloned());
        if root.cells.is_empty() {
            root.cells.clone_from(&other.cells);
        }
    }
    Some(root)
}

fn is_date(text: &str) -> bool {
    let parts: Vec<_> = text.split('-').map(|part| (part.len(), part.parse::<u16>().unwrap_or(0))).collect();
    matches!(parts[..], [(4, 1..), (2, 1..=12), (2, 1..=31)])
}

impl<'a> Writer<'a> {
    fn line(&mut self, parts: &[&str]) {
        self.out.extend(std::iter::repeat_n("  ", self.depth).chain(parts.iter().copied()).chain(["\n"]));
    }

    fn open(&mut self, tag: &str, attributes: &str) {
        self.line(&["<", tag, attributes, ">"]);
        self.depth += 1;
    }

    fn close(&mut self, tag: &str) {
        self.depth -= 1;
        self.line(&["</", tag, ">"]);
    }

    fn leaf(&mut self, tag: &str, text: &str) {
        let is_illegal = |c: char| c < ' ' && !matches!(c, '\t' | '\n' | '\r') || matches!(c, '\u{fffe}' | '\u{ffff}');
        let mut text = quick_xml::escape::partial_escape(text);
        if text.contains(|c| is_illegal(c) || c == '\r') {
            text = text.replace(is_illegal, "\u{fffd}").replace('\r', "&#13;").into();
        }
        self.line(&["<", tag, ">", &text, "</", tag, ">"]);
    }

    fn list(&mut self, tag: &str, item: &str, items: &[&Text]) {
        self.open(tag, "");
        let mut seen = HashSet::new();
        items.iter().filter(|text| seen.insert(**text)).for_each(|text| self.leaf(item, text));
        self.close(tag);
    }

    fn section(&mut self, table: Table, mut rows: Vec<&'a Row>) {
        let Some(section) = table.section().filter(|_| !rows.is_empty()) else { return };
        rows.sort_by_key(|row| table.fixed_names().iter().position(|name| *name == &*row.name));
        self.open(section, "");
        rows.into_iter().for_each(|row| if table == Table::Switch { self.switch(row) } else { self.row(row) });
        self.close(section);
    }

    fn switch(&mut self, row: &Row) {
        use Switch::*;
        let lacking: &[Switch] = match self.is_2025 {
            true => &[ConveyProducingFederate],
            false => &[NonRegulatedGrant, AllowRelaxedDdm, AdvisoriesUseKnownClass, SendServiceReportsToFile],
        };
        if lacking.iter().any(|switch| switch.name() == &*row.name) {
            return self.losses.add("switches that this edition lacks are left out", &row.name);
        }
        let attribute = if &*row.name == Switch::RESIGN_ACTION { "resignAction" } else { "isEnabled" };
        self.line(&["<", &row.name, " ", attribute, "=\"", row.get(Column::Setting).unwrap_or_default(), "\"/>"]);
    }

    fn row(&mut self, row: &'a Row) {
        let tag = match (row.table, &*row.name) {
            (Table::Time, "logicalTime") if !self.is_2025 => "timeStamp",
            (Table::Time, _) if !self.is_2025 => "lookahead",
            (Table::Time | Table::Tag, name) => name,
            (Table::Reference, name) if !self.is_2025 => {
                self.losses.add("reference datatypes become simple datatypes", name);
                Table::Simple.tag()
            }
            (Table::Directed, name) if !self.is_2025 => {
                return self.losses.add("directed interactions become ordinary interactions", name);
            }
            (table, _) => table.tag(),
        };
        let mut seen = HashSet::new();
        let notes = row.all(Column::Notes).map(|label| &**label);
        let notes: Vec<&str> = notes.filter(|label| seen.insert(*label)).collect();
        let attribute = if self.is_2025 { "noteReferences" } else { "notes" };
        self.open(tag, &if notes.is_empty() { String::new() } else { format!(" {attribute}=\"{}\"", notes.join(" ")) });
        if !matches!(row.table, Table::Identification | Table::Time | Table::Tag) {
            if row.table != Table::Alternative && !omt::is_name(&row.name) {
                self.losses
                    .add("names that the XML schema forbids are kept, so other tools may refuse them", &row.name);
            }
            self.leaf(row.table.key(), &row.name);
        }
        let outer_dimensions = self.class_dimensions.len();
        // The schemas put these two kinds of rows among the columns, and all others after them.
        let early = |column| match (row.table, column) {
            (Table::ObjectClass, Column::Dimensions) => Some(Table::Directed),
            (Table::VariantRecord, Column::Encoding) => Some(Table::Alternative),
            _ => None,
        };
        for &column in row.table.columns() {
            early(column).into_iter().flat_map(|table| row.rows_of(table)).for_each(|inner| self.row(inner));
            self.column(row, column);
        }
        let late = row.table.inner().iter().filter(|table| !matches!(table, Table::Directed | Table::Alternative));
        late.flat_map(|&table| row.rows_of(table)).for_each(|inner| self.row(inner));
        self.class_dimensions.truncate(outer_dimensions);
        self.close(tag);
    }

    fn column(&mut self, row: &'a Row, column: Column) {
        use Column::*;
        let cells: Vec<&Text> = row.all(column).collect();
        match (column, self.is_2025) {
            (Dimensions, _) => self.dimensions(row, cells),
            (InputDataTypes, true) => self.list(column.tag(), "dataType", &cells),
            (
                InputDataDescription | Normalization | OutputDataSemantics | ReferenceClass | ReferencedAttribute,
                true,
            ) => {
                self.leaf(column.tag(), row.get(column).unwrap_or("NA"));
            }
            (Representation, true) if row.table == Table::Reference => {
                self.leaf(column.tag(), row.get(column).unwrap_or("NA"));
            }
            _ if cells.is_empty() => {}
            (InputDataTypes, false) => {
                if cells.len() > 1 {
                    self.losses.add("dimensions keep only their first input datatype", &row.name);
                }
                self.leaf("dataType", cells[0]);
            }
            (ReferenceClass | ReferencedAttribute, false) => {}
            (ValueRequired | InputDataDescription | OutputDataSemantics | Copyright, false) => {
                if &**cells[0] != "false" {
                    self.losses.add(format!("the column `{}` is left out", column.tag()), &row.name);
                }
            }
            (ModificationDate, _) if !is_date(cells[0]) => {
                self.losses.add("a date in another form is left out", cells[0])
            }
            (Kind, true) if !matches!(&**cells[0], "FOM" | "SOM") => {
                self.losses.add("a type of model other than FOM and SOM is left out", cells[0]);
            }
            _ => cells.iter().for_each(|text| self.leaf(column.tag(), text)),
        }
    }

    fn dimensions(&mut self, row: &'a Row, mut names: Vec<&'a Text>) {
        match (row.table, self.is_2025) {
            (Table::ObjectClass, true) => {
                let attributes = || row.rows_of(Table::Attribute).map(|attribute| attribute.all(Column::Dimensions));
                names.extend(attributes().flatten());
                let distinct = names.iter().collect::<HashSet<_>>().len();
                if attributes().flatten().next().is_some() && attributes().any(|own| own.count() != distinct) {
                    self.losses.add("the dimensions of single attributes become those of their whole class", &row.name);
                }
            }
            (Table::ObjectClass, false) => {
                if !names.is_empty() {
                    let loss = "the dimensions of object classes move to the attributes declared in and below them";
                    self.losses.add(loss, &row.name);
                }
                return self.class_dimensions.extend(names);
            }
            (Table::Attribute, true) => return,
            (Table::Attribute, false) => names.extend(&self.class_dimensions),
            _ => {}
        }
        if !names.is_empty() {
            self.list("dimensions", "dimension", &names);
        }
    }
}
