//! The standard MIMs, from our own table of their names and types.

use std::iter::Peekable;
use std::sync::{Arc, OnceLock};

use super::{Reader, Syntax};
use crate::omt::{Column, RELIABLE, Row, Table, Text};
use crate::source::Source;
use crate::{Edition, Module};

const TABLE: &str = include_str!("mim.txt");

pub(crate) fn mim(edition: Edition) -> &'static Module {
    static MIMS: [OnceLock<Module>; 2] = [const { OnceLock::new() }; 2];
    let edition = edition.max(Edition::Ieee2010);
    MIMS[usize::from(edition == Edition::Ieee2025)].get_or_init(|| {
        let mut reader = Reader::new(Syntax::BuiltIn, Source::new("HLAstandardMIM", TABLE));
        reader.edition = edition;
        let all = Text::new(&reader.source, 0..TABLE.len());
        let margins = ["  ", if edition == Edition::Ieee2025 { "25" } else { "10" }];
        let lines = all.lines().filter_map(|line| margins.iter().find_map(|margin| line.strip_prefix(margin)));
        let mut lines = lines.map(|line| (line.len() - line.trim_start().len(), all.part(line))).peekable();
        while let Some((depth, line)) = lines.next() {
            reader.rows.push(row(edition, depth, &line, &mut lines));
        }
        reader.finish()
    })
}

fn row(edition: Edition, depth: usize, line: &Text, lines: &mut Peekable<impl Iterator<Item = (usize, Text)>>) -> Row {
    let mut words = line.split_whitespace();
    let (tag, name) = words.next().zip(words.next()).expect("a line has a kind and a name");
    let table = *Table::ALL.iter().find(|table| table.tag() == tag).expect("a line starts with a kind of row");
    let mut row = Row::new(table, edition, line.part(name));
    let mut by_position = table.columns().iter().filter(|column| **column != Column::Interpretation);
    for word in words {
        let (column, value) = match word.split_once('=') {
            Some((key, value)) => (table.columns().iter().find(|column| column.key() == key), value),
            None => (by_position.next(), word),
        };
        row.cells.push((*column.expect("a word is a column of its row"), line.part(value)));
    }
    let usual = [
        (Column::Transportation, RELIABLE),
        (Column::Order, "Receive"),
        (Column::Ownership, "NoTransfer"),
        (Column::Sharing, "Publish"),
    ];
    let required = (edition == Edition::Ieee2025).then_some((Column::ValueRequired, "true"));
    for (column, value) in usual.into_iter().chain(required) {
        if table.columns().contains(&column) && row.cell(column).is_none() {
            row.add(column, value);
        }
    }
    while let Some((depth, line)) = lines.next_if(|(below, _)| *below > depth) {
        row.rows.push(Arc::new(self::row(edition, depth, &line, lines)));
    }
    row
}
