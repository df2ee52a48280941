//! Rows in the short form for authors.

use std::collections::HashSet;
use std::fmt::Write;
use std::sync::Arc;

use super::Losses;
use crate::Edition;
use crate::omt::{Column, Row, Table};
use crate::read::toml::{FORMAT, SHORTHANDS, assumed, key_of, keys_in, looks_like_members};

struct Writer<'a> {
    out: String,
    is_defined: &'a dyn Fn(&str) -> bool,
    losses: &'a mut Losses,
}

pub(super) fn toml(
    rows: &[Arc<Row>],
    edition: Edition,
    is_defined: &dyn Fn(&str) -> bool,
    losses: &mut Losses,
) -> String {
    let year = if edition == Edition::Ieee2025 { 2025 } else { 2010 };
    let mut writer = Writer { out: format!("format = {FORMAT}\nedition = {year}\n"), is_defined, losses };
    for &table in Table::ALL {
        let (path, rows) = (key_of(table).0, rows.iter().filter(|row| row.table == table));
        match table {
            Table::Identification => rows.for_each(|row| writer.section(path, row)),
            _ if table.is_class() => rows.for_each(|root| writer.root(path, root)),
            _ => writer.rows(path, rows, &[]),
        }
    }
    writer.out
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

fn key(name: &str) -> String {
    let is_bare = name.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'_' || c == b'-');
    if is_bare { name.to_owned() } else { quoted(name) }
}

impl Writer<'_> {
    /// The subclasses of a root stand at the top, and the root beside them only if a module adds to it.
    fn root(&mut self, path: &str, root: &Row) {
        let mut own = root.clone();
        own.rows.retain(|row| row.table != root.table);
        if !own.rows.is_empty() || !own.cells.is_empty() {
            self.section(&format!("{path}.{}", root.name), &own);
        }
        self.rows(path, root.rows_of(root.table), &[]);
    }

    fn rows<'r>(&mut self, path: &str, rows: impl Iterator<Item = &'r Arc<Row>>, reserved: &[&str]) {
        let mut taken: HashSet<String> = reserved.iter().map(|&key| key.to_owned()).collect();
        let mut has_header = false;
        for row in rows {
            // Spaces around a name mean nothing, so they tell apart two keys that would be the same.
            let mut name = row.name.to_string();
            while row.table.is_class() && looks_like_members(&name) || !taken.insert(name.clone()) {
                name.push(' ');
            }
            if !row.table.inner().is_empty() {
                self.section(&format!("{path}.{}", key(&name)), row);
                continue;
            }
            if !std::mem::replace(&mut has_header, true) {
                _ = writeln!(self.out, "\n[{path}]");
            }
            let pairs = self.pairs(row);
            _ = match &pairs[..] {
                [] => writeln!(self.out, "{} = {{}}", key(&name)),
                [(column, value)] if key_of(row.table).1 == Some(*column) => {
                    writeln!(self.out, "{} = {value}", key(&name))
                }
                _ => {
                    let pairs: Vec<_> =
                        pairs.iter().map(|(column, value)| format!("{} = {value}", column.key())).collect();
                    writeln!(self.out, "{} = {{ {} }}", key(&name), pairs.join(", "))
                }
            };
        }
    }

    fn section(&mut self, path: &str, row: &Row) {
        let pairs = self.pairs(row);
        if !pairs.is_empty() || row.rows.is_empty() {
            _ = writeln!(self.out, "\n[{path}]");
        }
        pairs.iter().for_each(|(column, value)| _ = writeln!(self.out, "{} = {value}", column.key()));
        for &inner in row.table.inner() {
            match inner.is_class() {
                true => self.rows(path, row.rows_of(inner), &keys_in(inner)),
                false => self.rows(&format!("{path}.{}", key_of(inner).0), row.rows_of(inner), &[]),
            }
        }
    }

    /// The columns that differ from what would be assumed.
    fn pairs(&mut self, row: &Row) -> Vec<(Column, String)> {
        let mut pairs = Vec::new();
        for &column in row.table.columns().iter().chain(&[Column::Notes]) {
            let given = row.all(column).filter(|text| assumed(row, column) != Some(&***text));
            let mut values: Vec<_> = given.filter_map(|text| self.value(column, text)).collect();
            let is_list = column.is_list() && (values.len() > 1 || column != Column::Values);
            if !values.is_empty() {
                pairs.push((column, if is_list { format!("[{}]", values.join(", ")) } else { values.swap_remove(0) }));
            }
        }
        pairs
    }

    fn value(&mut self, column: Column, text: &str) -> Option<String> {
        use Column::*;
        Some(match column {
            _ if column.names_datatype() && !(self.is_defined)(text) => {
                self.losses.add("the names of undefined datatypes are left out", text);
                return None;
            }
            _ if column.names_datatype() => {
                let shorthand = SHORTHANDS.iter().find(|(short, long)| *long == text && !(self.is_defined)(short));
                quoted(shorthand.map_or(text, |shorthand| shorthand.0))
            }
            Values | UpperBound | Size | Cardinality | Rate if let Ok(number) = text.parse::<i64>() => {
                number.to_string()
            }
            Rate if text.contains('.') => text.to_owned(),
            Reliable => (text == "Yes").to_string(),
            Setting | ValueRequired if matches!(text, "true" | "false") => text.to_owned(),
            _ => quoted(text),
        })
    }
}
