//! The XML formats of 2000, 2010 and 2025. One reader takes all three, as real files mix their habits.

use std::sync::Arc;

use super::Reader;
use super::xml::{self, Node};
use crate::Edition;
use crate::omt::{Column, Row, Table};
use crate::source::Diagnostic;

/// Elements and attributes of earlier editions, and their names today.
const RENAMED: &[(Table, &str, &str)] = &[
    (Table::Dimension, "dataType", "inputDataTypes"),
    (Table::Enumerator, "values", "value"),
    (Table::Identification, "appDomain", "applicationDomain"),
    (Table::Identification, "date", "modificationDate"),
    (Table::Note, "name", "label"),
    (Table::Synchronization, "synchronization", "synchronizationPoint"),
    (Table::Time, "lookahead", "logicalTimeInterval"),
    (Table::Time, "timeStamp", "logicalTime"),
    (Table::TransportationType, "description", "semantics"),
];

fn is(node: &Node<'_>, name: &str) -> bool {
    node.name.eq_ignore_ascii_case(name)
}

fn name_today<'a>(table: Table, node: &Node<'a>) -> &'a str {
    RENAMED.iter().find(|(of, old, _)| *of == table && is(node, old)).map_or(node.name, |renamed| renamed.2)
}

/// 2000 has an attribute such as `nameNotes` beside each column.
fn is_note_reference(node: &Node<'_>) -> bool {
    is(node, "notes") || is(node, "noteReferences") || node.name.ends_with("Notes")
}

pub(super) fn read(reader: &mut Reader) -> Result<(), Diagnostic> {
    let source = reader.source.clone();
    let root = xml::parse(&source)?;
    if !is(&root, "objectModel") {
        let message = format!("this is not an HLA object model: its root is `<{}>`, not `<objectModel>`", root.name);
        return Err(root.name(&source).error(message));
    }
    let namespace = root.children.iter().find(|node| is(node, "xmlns")).map(|node| node.text(&source));
    reader.edition = match namespace {
        Some(namespace) if namespace.contains("2010") => Edition::Ieee2010,
        Some(namespace) if namespace.contains("1516-202") => Edition::Ieee2025,
        _ => edition_by_content(&root),
    };
    if reader.edition == Edition::Ieee2000 {
        reader.identification(&root, root.children.iter().filter(|node| node.is_attribute));
    }
    reader.sections(&root, "dataTypes");
    Ok(())
}

fn edition_by_content(node: &Node<'_>) -> Edition {
    let own = match node.name {
        "directedInteraction" | "valueRequired" | "inputDataTypes" | "referenceDataTypes" => Edition::Ieee2025,
        "name" | "modelIdentification" if !node.is_attribute => Edition::Ieee2010,
        _ => Edition::Ieee2000,
    };
    node.children.iter().map(edition_by_content).fold(own, Edition::max)
}

impl Reader {
    fn unknown<'a>(&mut self, node: &Node<'_>, within: &Node<'_>, known: impl IntoIterator<Item = &'a str>) {
        if !is(node, "idtag") && !is_note_reference(node) {
            let name = node.name(&self.source);
            let message = || format!("`{name}` means nothing in `<{}>`, and is ignored", within.name);
            self.report.warn(|| name.warning(message()).suggest(&name, known));
        }
    }

    fn refuse_text(&mut self, node: &Node<'_>) {
        if node.has_text() {
            let text = node.text(&self.source);
            self.report.warn(|| text.warning(format!("loose text in `<{}>` is ignored", node.name)));
        }
    }

    fn sections(&mut self, parent: &Node<'_>, group: &str) {
        self.refuse_text(parent);
        for node in parent.children.iter().filter(|node| !node.is_attribute) {
            if let Some(&table) = Table::ALL.iter().find(|table| table.section().is_some_and(|name| is(node, name))) {
                self.section(table, node);
            } else if is(node, group) {
                self.sections(node, group);
            } else if is(node, Table::Identification.tag()) {
                self.identification(node, node.children.iter());
            } else if is(node, "serviceUtilization") {
                self.leave_out("the table of services used");
            } else if is(node, "routingSpace") {
                let dimensions = node.children.iter().filter(|node| is(node, "dimension"));
                let rows: Vec<_> = dimensions.map(|node| self.definition(Table::Dimension, node)).collect();
                self.rows.extend(rows);
            } else {
                self.unknown(node, parent, Table::ALL.iter().filter_map(|table| table.section()).chain([group]));
            }
        }
    }

    fn identification<'a>(&mut self, parent: &Node<'_>, nodes: impl Iterator<Item = &'a Node<'a>>) {
        let table = Table::Identification;
        let mut row = self.row(table, parent.name(&self.source).respelt(table.tag()));
        for node in nodes {
            let name = name_today(table, node);
            match table.columns().iter().find(|column| column.tag().eq_ignore_ascii_case(name)) {
                Some(&column) => self.set(&mut row, column, node.text(&self.source)),
                None if is_note_reference(node) || is(node, "DTDversion") => {}
                None => self.leave_out("the contacts, keywords, references and glyph of the identification"),
            }
        }
        self.rows.push(row);
    }

    fn section(&mut self, table: Table, parent: &Node<'_>) {
        self.refuse_text(parent);
        for node in &parent.children {
            let name = name_today(table, node);
            let fixed = table.fixed_names().iter().find(|fixed| fixed.eq_ignore_ascii_case(name));
            match fixed.map(|fixed| node.name(&self.source).respelt(fixed)) {
                Some(name) if table == Table::Switch => {
                    let given = node.children.iter().find(|node| is(node, "isEnabled") || is(node, "resignAction"));
                    let others =
                        node.children.iter().filter(|other| given.is_none_or(|given| given.name != other.name));
                    others.for_each(|other| self.unknown(other, node, ["isEnabled", "resignAction"]));
                    let by_schema = if &*name == crate::Switch::RESIGN_ACTION { "NoAction" } else { "false" };
                    let setting = given.or(node.has_text().then_some(node)).map(|node| node.text(&self.source));
                    self.switch(name.clone(), setting.unwrap_or_else(|| name.respelt(by_schema)));
                }
                Some(name) => {
                    let mut row = self.row(table, name);
                    self.fill(&mut row, node);
                    self.rows.push(row);
                }
                None if name.eq_ignore_ascii_case(table.tag()) => {
                    let row = self.definition(table, node);
                    self.rows.push(row);
                }
                None => self.unknown(node, parent, table.fixed_names().iter().copied().chain([table.tag()])),
            }
        }
    }

    fn definition(&mut self, table: Table, node: &Node<'_>) -> Row {
        let mut names = node.children.iter().filter(|node| name_today(table, node).eq_ignore_ascii_case(table.key()));
        let name = names.next().map_or_else(|| node.name(&self.source).respelt(""), |name| name.text(&self.source));
        let mut row = self.row(table, name);
        for second in names {
            let second = second.text(&self.source).trimmed();
            if second != row.name {
                self.invalid(|| second.error(format!("{row} has a second name")));
            }
        }
        self.fill(&mut row, node);
        row
    }

    fn fill(&mut self, row: &mut Row, parent: &Node<'_>) {
        let table = row.table;
        self.refuse_text(parent);
        for node in &parent.children {
            let name = name_today(table, node);
            let named = |tag: &str| tag.eq_ignore_ascii_case(name);
            if named(table.key()) {
                self.note_references(row, node);
            } else if let Some(&column) = table.columns().iter().find(|column| named(column.tag())) {
                self.column(row, column, node);
            } else if let Some(&inner) = table.inner().iter().find(|inner| named(inner.tag())) {
                row.rows.push(Arc::new(self.definition(inner, node)));
            } else if is_note_reference(node) {
                self.set(row, Column::Notes, node.text(&self.source));
            } else {
                let columns = table.columns().iter().map(|column| column.tag());
                self.unknown(node, parent, columns.chain(table.inner().iter().map(|t| t.tag())).chain([table.key()]));
            }
        }
        self.close(row);
    }

    fn column(&mut self, row: &mut Row, column: Column, node: &Node<'_>) {
        self.note_references(row, node);
        self.set(row, column, node.text(&self.source));
        for inner in node.children.iter().filter(|inner| !inner.is_attribute) {
            // Some tools write a reference as the definition is written: `<transportation><name>`.
            if column.is_list() && (is(inner, "dimension") || is(inner, "dataType")) || is(inner, "name") {
                self.column(row, column, inner);
            } else {
                self.unknown(inner, node, ["dimension", "dataType"]);
            }
        }
    }

    fn note_references(&mut self, row: &mut Row, node: &Node<'_>) {
        for reference in node.children.iter().filter(|node| node.is_attribute && is_note_reference(node)) {
            self.set(row, Column::Notes, reference.text(&self.source));
        }
    }
}
