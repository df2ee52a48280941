//! From the text of a module to its rows. What the formats have in common is here.

mod dif;
mod entities;
mod fed;
mod mim;
pub(crate) mod toml;
mod xml;

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

pub(crate) use mim::mim;

use crate::error::Report;
use crate::module::Content;
use crate::omt::{self, Column, Row, Table, Text, Weight, same_keyword};
use crate::source::{Diagnostic, Source, did_you_mean, read_bytes};
use crate::{Edition, ErrorKind, Module};

/// How deep elements, parentheses, classes and datatypes may nest.
pub(crate) const NESTING_MAX: usize = 64;

/// The longest name, qualified or not, in bytes.
pub(crate) const NAME_BYTES_MAX: usize = 1024;

/// The most columns and list items, such as dimensions or notes, of one definition.
const CELLS_MAX: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Xml,
    Fed,
    Toml,
    BuiltIn,
}

impl Syntax {
    pub fn of(source: &Source) -> Self {
        let extension = source.name().rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
        match (source.text().trim_start().chars().next(), extension.as_str()) {
            (Some('<'), _) => Self::Xml,
            (Some('(' | ';'), _) | (_, "fed") => Self::Fed,
            (_, "xml") => Self::Xml,
            _ => Self::Toml,
        }
    }
}

/// Like the two below, this always yields a module, with as many rows as could be read and a report of the rest.
pub(crate) fn file(path: &Path) -> Module {
    match read_bytes(path) {
        Ok(bytes) => module(path.display().to_string(), &bytes),
        Err(fault) => missing(ErrorKind::Unopenable, fault),
    }
}

pub(crate) fn module(name: String, bytes: &[u8]) -> Module {
    Source::decode(name, bytes).map_or_else(|fault| missing(ErrorKind::Unreadable, fault), decoded)
}

pub(crate) fn decoded(source: Source) -> Module {
    let mut reader = Reader::new(Syntax::of(&source), source);
    let outcome = match reader.syntax {
        _ if reader.source.text().trim().is_empty() => {
            Err(Diagnostic::error("the file is empty").in_file(reader.source.name()))
        }
        Syntax::Xml => dif::read(&mut reader),
        Syntax::Fed => fed::read(&mut reader),
        _ => toml::read(&mut reader),
    };
    if let Err(fault) = outcome {
        reader.report.refuse(ErrorKind::Unreadable, || fault);
    }
    reader.finish()
}

fn missing(kind: ErrorKind, fault: Diagnostic) -> Module {
    let mut reader = Reader::new(Syntax::Xml, Source::new("", ""));
    reader.report.refuse(kind, || fault);
    reader.finish()
}

/// Collects the rows of one module, whatever its format.
struct Reader {
    source: Arc<Source>,
    syntax: Syntax,
    edition: Edition,
    rows: Vec<Row>,
    unkept: Vec<&'static str>,
    report: Report,
}

impl Reader {
    fn new(syntax: Syntax, source: Source) -> Self {
        let mut report = Report::default();
        source.warning().into_iter().for_each(|warning| report.warn(|| warning.clone()));
        let (source, edition) = (Arc::new(source), Edition::Ieee2010);
        Self { source, syntax, edition, rows: Vec::new(), unkept: Vec::new(), report }
    }

    fn invalid(&mut self, diagnostic: impl FnOnce() -> Diagnostic) {
        self.report.refuse(ErrorKind::Invalid, diagnostic);
    }

    /// Something that is only a warning in files from other tools, and an error in our own format.
    fn odd(&mut self, diagnostic: impl FnOnce() -> Diagnostic) {
        self.report.add((self.syntax == Syntax::Toml).then_some(ErrorKind::Invalid), diagnostic);
    }

    fn leave_out(&mut self, part: &'static str) {
        if !self.unkept.contains(&part) {
            self.unkept.push(part);
        }
    }

    /// Starts a row.
    fn row(&mut self, table: Table, name: Text) -> Row {
        let mut name = name.trimmed();
        let noun = table.noun();
        if name.is_empty() {
            self.invalid(|| name.error(format!("this {noun} has no name")));
        } else if table == Table::Alternative {
            name = name.respelt(&name.split(',').map(str::trim).collect::<Vec<_>>().join(", "));
        } else if name.len() > NAME_BYTES_MAX {
            self.invalid(|| name.error(format!("this name is longer than the limit of {NAME_BYTES_MAX} bytes")));
            name = name.respelt(&name[..name.floor_char_boundary(NAME_BYTES_MAX)]);
        } else if table == Table::Note {
            name = name.respelt(&omt::note_label(&name));
        } else if table == Table::TransportationType {
            name = name.respelt(&Column::Transportation.normalize(&name).unwrap_or_default());
        } else if !omt::is_name(&name) {
            let rule = "a name has letters, digits, `_` and `-`, and starts with a letter or `_`";
            self.report.warn(|| name.warning(format!("other tools may refuse the {noun} name `{name}`")).help(rule));
        } else if table.is_class() && name.contains('.') {
            let message = format!("`{name}` is read as one class, though a full stop usually marks a subclass");
            self.report.warn(|| name.warning(message));
        }
        Row::new(table, self.edition, name)
    }

    /// Gives a row a column, or more items of one that is a list.
    fn set(&mut self, row: &mut Row, column: Column, text: Text) {
        let separates = |c: char| c == ',' || c.is_whitespace();
        let is_words = column.is_list() && (column.weight() == Weight::Binding || column == Column::Notes);
        if is_words && text.contains(separates) {
            return text.split(separates).for_each(|item| self.set(row, column, text.part(item)));
        }
        let text = text.trimmed();
        if column.is_blank(&text) {
            return;
        }
        if row.cells.len() >= CELLS_MAX {
            return self.invalid(|| text.error(format!("{row} lists more items than the limit of {CELLS_MAX}")));
        }
        let respelt = match column.normalize(&text) {
            Ok(spelling) => (*spelling != *text).then(|| text.respelt(&spelling)),
            Err(expected) => {
                let fault = || {
                    let fault = text.error(format!("{row} has `{text}` as its {}", column.tag()));
                    fault.help(format!("expected {expected}")).suggest(&text, column.keywords().iter().copied())
                };
                let matters = column.weight() == Weight::Binding || column == Column::Setting;
                let tolerable = matches!(column, Column::Cardinality | Column::DefaultRange | Column::Size);
                return if matters && !tolerable { self.invalid(fault) } else { self.odd(fault) };
            }
        };
        let text = respelt.unwrap_or(text);
        match (!column.is_list()).then(|| row.cell(column)).flatten() {
            None => row.cells.push((column, text)),
            Some(first) if *first == text => {}
            Some(first) => self.report.add((column.weight() == Weight::Binding).then_some(ErrorKind::Invalid), || {
                text.error(format!("{row} has a second {}", column.tag())).related(first.place(), "the first")
            }),
        }
    }

    fn switch(&mut self, name: Text, setting: Text) {
        let mut row = self.row(Table::Switch, name);
        if &*row.name != crate::Switch::RESIGN_ACTION {
            self.set(&mut row, Column::Setting, setting);
        } else if let Some(action) = omt::RESIGN_ACTIONS.iter().find(|action| same_keyword(action, setting.trim())) {
            row.cells.push((Column::Setting, setting.respelt(action)));
        } else {
            let expected = format!("expected {}", omt::RESIGN_ACTIONS.join(", "));
            self.invalid(|| setting.error(format!("`{setting}` is not a resign action")).help(expected));
        }
        self.rows.extend((!row.cells.is_empty()).then_some(row));
    }

    /// Ends a row, once it holds all the rows inside it.
    fn close(&mut self, row: &Row) {
        let mut seen = HashMap::with_capacity(row.rows.len());
        for inner in row.rows.iter().filter(|inner| !inner.name.is_empty()) {
            if let Some(first) = seen.insert((inner.table, &*inner.name), inner) {
                let twice = || inner.name.warning(format!("{row} has {inner} twice"));
                self.report.warn(|| twice().related(first.name.place(), "the first"));
            }
        }
    }

    /// Puts a top-level class under the standard root, or makes it that root.
    fn rooted(&mut self, mut class: Row) -> Row {
        let root = if class.table == Table::ObjectClass { omt::OBJECT_ROOT } else { omt::INTERACTION_ROOT };
        if !same_keyword(&class.name, root) && !same_keyword(&class.name, &root["HLA".len()..]) {
            if class.name.starts_with("HLA") && did_you_mean(&class.name, [root]).is_some() {
                let message = format!("{class} is not the root, and is put under it");
                self.report.warn(|| class.name.warning(message).help(format!("did you mean `{root}`?")));
            }
            let mut above = Row::new(class.table, class.edition, class.name.respelt(root));
            above.rows.push(Arc::new(class));
            return above;
        }
        let legacy = self.edition < Edition::Ieee2010 || &*class.name != root;
        class.name = class.name.respelt(root);
        if legacy {
            // The MIM of a later edition takes the place of what these files say of their own RTI.
            let table = class.table;
            class.cells.clear();
            class.rows.retain(|row| {
                let name = row.name.to_ascii_lowercase();
                let is_manager = row.rows_of(table).any(|below| below.name.to_ascii_lowercase().ends_with("federate"));
                match name.trim_start_matches("hla") {
                    "manager" if is_manager => self.leave_out("the management classes of an earlier edition"),
                    "rtiprivate" | "privilegetodelete" | "privilegetodeleteobject" => {}
                    _ => return true,
                }
                false
            });
        }
        class
    }

    /// A label means something only in its own module, and must not find another module's note by chance.
    fn drop_dangling_notes(&mut self, rows: &mut [Row]) {
        let notes: Vec<_> = rows.iter().filter(|row| row.table == Table::Note).map(|note| note.name.clone()).collect();
        let labels: HashSet<_> = notes.iter().collect();
        let mut check = |row: &mut Row| {
            for (_, label) in row.cells.extract_if(.., |cell| cell.0 == Column::Notes && !labels.contains(&cell.1)) {
                let fault = || label.error(format!("this module has no note `{label}`"));
                self.odd(|| fault().suggest(&label, notes.iter().map(|label| &**label)));
            }
        };
        rows.iter_mut().for_each(|row| row.walk_mut(&mut check));
    }

    fn finish(mut self) -> Module {
        let rows = std::mem::take(&mut self.rows).into_iter();
        let mut rows: Vec<_> = rows.map(|row| if row.table.is_class() { self.rooted(row) } else { row }).collect();
        self.drop_dangling_notes(&mut rows);
        let rows = rows.into_iter().map(Arc::new).collect();
        let Self { source, syntax, edition, unkept, report, .. } = self;
        Module(Arc::new(Content { source, syntax, edition, rows, unkept, report }))
    }
}
