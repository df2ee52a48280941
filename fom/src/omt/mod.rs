//! The object model template: every format is read into rows of its tables, merged as rows and written from rows.

mod column;
mod table;

use std::borrow::{Borrow, Cow};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, Range};
use std::sync::Arc;

pub(crate) use column::{Column, RESIGN_ACTIONS, Weight, same_keyword};
pub(crate) use table::Table;

use crate::Edition;
use crate::source::{Diagnostic, Place, Source};

pub(crate) const OBJECT_ROOT: &str = "HLAobjectRoot";
pub(crate) const INTERACTION_ROOT: &str = "HLAinteractionRoot";
pub(crate) const PRIVILEGE_TO_DELETE: &str = "HLAprivilegeToDeleteObject";
pub(crate) const RELIABLE: &str = "HLAreliable";
pub(crate) const BEST_EFFORT: &str = "HLAbestEffort";

/// A piece of a file, which knows where it stands and is not copied unless it was respelt.
#[derive(Clone)]
pub(crate) struct Text {
    source: Arc<Source>,
    start: u32,
    end: u32,
    respelt: Option<Box<str>>,
}

impl Text {
    pub fn new(source: &Arc<Source>, span: Range<usize>) -> Self {
        Self { source: source.clone(), start: span.start as u32, end: span.end as u32, respelt: None }
    }

    /// Other words for the same place.
    pub fn respelt(&self, words: &str) -> Self {
        Self { respelt: Some(words.into()), ..Self::new(&self.source, self.span()) }
    }

    /// `part` must be a slice of this text.
    pub fn part(&self, part: &str) -> Self {
        if self.respelt.is_some() {
            return self.respelt(part);
        }
        let start = part.as_ptr() as usize - self.source.text().as_ptr() as usize;
        Self::new(&self.source, start..start + part.len())
    }

    pub fn trimmed(self) -> Self {
        let trimmed = self.trim();
        if trimmed.len() == self.len() { self } else { self.part(trimmed) }
    }

    fn span(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn place(&self) -> Place {
        self.source.place(self.span())
    }

    pub fn is_in(&self, source: &Arc<Source>) -> bool {
        Arc::ptr_eq(&self.source, source)
    }

    /// Whether both stand in the same file.
    pub fn is_beside(&self, other: &Self) -> bool {
        self.is_in(&other.source)
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.source.error_at(self.span(), message)
    }

    pub fn warning(&self, message: impl Into<String>) -> Diagnostic {
        self.source.warning_at(self.span(), message)
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        self.respelt.as_deref().unwrap_or_else(|| &self.source.text()[self.span()])
    }
}

impl Borrow<str> for Text {
    fn borrow(&self) -> &str {
        self
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Text {}

impl Hash for Text {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&**self, f)
    }
}

/// One definition: a class, an attribute, a datatype, a field and so on.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub table: Table,
    /// Whose rules of merging apply to it.
    pub edition: Edition,
    pub name: Text,
    /// A column that holds a list has one cell an item. One that was left out has none.
    pub cells: Vec<(Column, Text)>,
    pub rows: Vec<Arc<Row>>,
}

impl Row {
    pub fn new(table: Table, edition: Edition, name: Text) -> Self {
        Self { table, edition, name, cells: Vec::new(), rows: Vec::new() }
    }

    /// The name and the columns, without the rows inside.
    pub fn head(&self) -> Self {
        Self { cells: self.cells.clone(), ..Self::new(self.table, self.edition, self.name.clone()) }
    }

    pub fn all(&self, column: Column) -> impl Iterator<Item = &Text> {
        self.cells.iter().filter(move |cell| cell.0 == column).map(|cell| &cell.1)
    }

    pub fn cell(&self, column: Column) -> Option<&Text> {
        self.all(column).next()
    }

    pub fn get(&self, column: Column) -> Option<&str> {
        self.cell(column).map(|text| &**text)
    }

    /// A column, or what is assumed when it is left out.
    pub fn get_or_default(&self, column: Column) -> Option<&str> {
        self.get(column).or_else(|| self.table.default(column))
    }

    /// Adds a cell that the file does not spell out.
    pub fn add(&mut self, column: Column, words: &str) {
        self.cells.push((column, self.name.respelt(words)));
    }

    pub fn rows_of(&self, table: Table) -> impl Iterator<Item = &Arc<Row>> {
        self.rows.iter().filter(move |row| row.table == table)
    }

    /// Calls `visit` on this row and all inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Row)) {
        visit(self);
        self.rows.iter().for_each(|row| row.walk(visit));
    }

    /// Calls `change` on this row and all inside it.
    pub fn walk_mut(&mut self, change: &mut impl FnMut(&mut Row)) {
        change(self);
        self.rows.iter_mut().for_each(|row| Arc::make_mut(row).walk_mut(change));
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} `{}`", self.table.noun(), self.name)
    }
}

/// Whether the XML schemas allow this as a name.
pub(crate) fn is_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_') && name.chars().all(is_name_character)
}

fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '-' | '.')
}

/// A note's label as the XML schemas allow it. Files of 2000 number their notes.
pub(crate) fn note_label(label: &str) -> Cow<'_, str> {
    if is_name(label) { label.into() } else { format!("Note{}", label.replace(|c| !is_name_character(c), "_")).into() }
}
