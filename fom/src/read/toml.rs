//! The short form for authors. `docs/fom-toml.md` describes it.

use std::collections::HashSet;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{NESTING_MAX, Reader};
use crate::omt::{Column, Row, Table, Text, same_keyword};
use crate::source::Diagnostic;
use crate::{Edition, ErrorKind, Switch};

/// The version of the format that `format = N` may name.
pub(crate) const FORMAT: &str = "1";

/// Parsing TOML can take a hundred times its size in memory. RPR 2.0 and NETN together are under a third of this.
const TOML_BYTES_MAX: usize = 4 << 20;

/// Short names of the standard datatypes.
pub(crate) const SHORTHANDS: &[(&str, &str)] = &[
    ("bool", "HLAboolean"),
    ("u8", "HLAoctet"),
    ("i16", "HLAinteger16BE"),
    ("i32", "HLAinteger32BE"),
    ("i64", "HLAinteger64BE"),
    ("u16", "HLAunsignedInteger16BE"),
    ("u32", "HLAunsignedInteger32BE"),
    ("u64", "HLAunsignedInteger64BE"),
    ("f32", "HLAfloat32BE"),
    ("f64", "HLAfloat64BE"),
    ("string", "HLAunicodeString"),
    ("ascii", "HLAASCIIstring"),
    ("bytes", "HLAopaqueData"),
];

/// The key of each table, and the column that a bare value stands for.
pub(crate) fn key_of(table: Table) -> (&'static str, Option<Column>) {
    match table {
        Table::Identification => ("model", None),
        Table::ObjectClass => ("objects", None),
        Table::Directed => ("directed", Some(Column::Sharing)),
        Table::Attribute => ("attributes", Some(Column::DataType)),
        Table::InteractionClass => ("interactions", None),
        Table::Parameter => ("parameters", Some(Column::DataType)),
        Table::Dimension => ("dimensions", Some(Column::UpperBound)),
        Table::Time => ("time", Some(Column::DataType)),
        Table::Tag => ("tags", Some(Column::DataType)),
        Table::Synchronization => ("synchronizations", Some(Column::DataType)),
        Table::TransportationType => ("transportations", None),
        Table::Switch => ("switches", Some(Column::Setting)),
        Table::UpdateRate => ("update_rates", Some(Column::Rate)),
        Table::Basic => ("basic_types", None),
        Table::Simple => ("simple_types", Some(Column::Representation)),
        Table::Reference => ("references", None),
        Table::Enumerated => ("enums", None),
        Table::Enumerator => ("values", Some(Column::Values)),
        Table::Array => ("arrays", None),
        Table::FixedRecord => ("records", None),
        Table::Field => ("fields", Some(Column::DataType)),
        Table::VariantRecord => ("variants", None),
        Table::Alternative => ("alternatives", Some(Column::DataType)),
        Table::Note => ("notes", Some(Column::Semantics)),
    }
}

/// The keys that the table of a row may have. In a class, any other key is a subclass.
pub(crate) fn keys_in(table: Table) -> Vec<&'static str> {
    let inner = table.inner().iter().filter(|inner| !inner.is_class()).map(|&inner| key_of(inner).0);
    columns_of(table).map(Column::key).chain(inner).chain(is_extendable(table).then_some("extend")).collect()
}

fn columns_of(table: Table) -> impl Iterator<Item = Column> {
    let for_attributes: &[Column] =
        if table == Table::ObjectClass { &[Column::Order, Column::Transportation] } else { &[] };
    table.columns().iter().chain(for_attributes).chain(&[Column::Notes]).copied()
}

fn is_extendable(table: Table) -> bool {
    table.is_class() || matches!(table, Table::Enumerated | Table::VariantRecord)
}

type Value<'a> = Spanned<DeValue<'a>>;

pub(super) fn read(reader: &mut Reader) -> Result<(), Diagnostic> {
    let source = reader.source.clone();
    if source.text().len() > TOML_BYTES_MAX {
        let message = format!("the file is larger than the limit of {} MiB for TOML", TOML_BYTES_MAX >> 20);
        return Err(Diagnostic::error(message).in_file(source.name()).help("split it into several modules"));
    }
    let (document, faults) = DeTable::parse_recoverable(source.text());
    let mut faults = faults.iter().map(|fault| {
        source.syntax_error_at(fault.span().unwrap_or_default(), format!("this is not valid TOML: {}", fault.message()))
    });
    if let Some(first) = faults.next() {
        // One slip tends to cause several faults on its line.
        let mut lines = HashSet::from([first.place().map(|place| place.line)]);
        reader.report.refuse(ErrorKind::Unreadable, || first);
        let others = faults.take(100).filter(|fault| lines.insert(fault.place().map(|place| place.line)));
        others.for_each(|fault| reader.report.refuse(ErrorKind::Unreadable, || fault));
        return Ok(());
    }
    let mut edition = None;
    let tables =
        || Table::ALL.iter().copied().filter(|&table| table.section().is_some() || table == Table::Identification);
    for (key, value) in document.get_ref() {
        let key = reader.key(key);
        match (&*key, tables().find(|&table| key_of(table).0 == &*key)) {
            (_, Some(table)) => reader.top_table(table, &key, value),
            ("edition", _) => edition = reader.scalar(&key, value),
            ("format", _) => {
                if let Some(format) = reader.scalar(&key, value).filter(|format| &**format != FORMAT) {
                    return Err(format.error(format!("this version of Tutti reads format {FORMAT}, not {format}")));
                }
            }
            _ => {
                let known = tables().map(|table| key_of(table).0).chain(["edition", "format"]);
                reader.unknown_key(&key, "a FOM module", &known.collect::<Vec<_>>());
            }
        }
    }
    reader.settle_edition(edition);
    reader.expand_datatypes();
    Ok(())
}

impl Reader {
    fn key(&self, key: &Spanned<impl AsRef<str>>) -> Text {
        self.spelt(key.span(), key.get_ref().as_ref())
    }

    fn spelt(&self, span: std::ops::Range<usize>, words: &str) -> Text {
        Text::new(&self.source, span).respelt(words)
    }

    fn unknown_key(&mut self, key: &Text, within: &str, known: &[&str]) {
        self.invalid(|| {
            let fault = key.error(format!("`{key}` is not a key of {within}"));
            fault.help(format!("the keys are {}", known.join(", "))).suggest(key, known.iter().copied())
        });
    }

    fn mistyped(&mut self, key: &Text, value: &Value<'_>, expected: &str) {
        let message = format!("`{key}` must be {expected}, not a TOML {}", value.get_ref().type_str());
        let at = self.spelt(value.span(), "");
        self.invalid(|| at.error(message));
    }

    fn scalar(&mut self, key: &Text, value: &Value<'_>) -> Option<Text> {
        let words = match value.get_ref() {
            DeValue::String(text) => text.to_string(),
            DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix())
                .map_or_else(|_| number.as_str().to_owned(), |number| number.to_string()),
            DeValue::Float(number) => number.as_str().to_owned(),
            DeValue::Boolean(truth) => truth.to_string(),
            DeValue::Datetime(date) => date.to_string(),
            DeValue::Array(_) | DeValue::Table(_) => {
                self.mistyped(key, value, "a single value");
                return None;
            }
        };
        Some(self.spelt(value.span(), &words))
    }

    /// The names and values of a table.
    fn entries<'a>(&mut self, key: &Text, value: &'a Value<'a>) -> Vec<(Text, &'a Value<'a>)> {
        let Some(table) = value.get_ref().as_table() else {
            self.mistyped(key, value, "a table");
            return Vec::new();
        };
        table.iter().map(|(key, value)| (self.key(key), value)).collect()
    }

    fn top_table(&mut self, table: Table, key: &Text, value: &Value<'_>) {
        if table == Table::Identification {
            let row = self.toml_row(table, key.respelt(table.tag()), value, 0);
            return self.rows.push(row);
        }
        for (mut name, value) in self.entries(key, value) {
            let fixed = table.fixed_names();
            if let Some(known) = fixed.iter().find(|known| same_keyword(known, &name)) {
                name = name.respelt(known);
            } else if !fixed.is_empty() {
                self.unknown_key(&name, &format!("`{key}`"), fixed);
                continue;
            }
            if table != Table::Switch {
                let row = self.toml_row(table, name, value, 0);
                self.rows.push(row);
            } else if let Some(setting) = self.scalar(&name, value) {
                self.switch(name, setting);
            }
        }
    }

    fn toml_row(&mut self, table: Table, name: Text, value: &Value<'_>, depth: usize) -> Row {
        let mut row = self.row(table, name);
        let name = row.name.clone();
        let (mut extends, mut has_keys) = (false, false);
        match (value.get_ref(), key_of(table).1) {
            _ if depth >= NESTING_MAX => {
                self.invalid(|| name.error(format!("classes nest deeper than the limit of {NESTING_MAX}")));
            }
            (DeValue::Array(_), None) if table == Table::Enumerated => {
                self.inner(&mut row, Table::Enumerator, &name, value)
            }
            (DeValue::Table(_), _) | (_, None) => {
                for (key, value) in self.entries(&name, value) {
                    let inner = table.inner().iter().find(|&&inner| !inner.is_class() && key_of(inner).0 == &*key);
                    if let Some(column) = columns_of(table).find(|column| column.key() == &*key) {
                        self.cells(&mut row, column, &key, value);
                    } else if let Some(&inner) = inner {
                        self.inner(&mut row, inner, &key, value);
                    } else if &*key == "extend" && is_extendable(table) {
                        extends = value.get_ref().as_bool().unwrap_or_else(|| {
                            self.mistyped(&key, value, "true or false");
                            false
                        });
                    } else if table.is_class() && is_subclass(&key, value) {
                        row.rows.push(Arc::new(self.toml_row(table, key, value, depth + 1)));
                        continue;
                    } else {
                        self.unknown_key(&key, &row.to_string(), &keys_in(table));
                    }
                    has_keys = true;
                }
            }
            (_, Some(column)) => self.cells(&mut row, column, &name, value),
        }
        let is_of_mim = table.is_class() && name.starts_with("HLA");
        let only_leads_on = table.is_class() && !has_keys && !row.rows.is_empty();
        if extends {
            self.edition = Edition::Ieee2025;
        } else if !only_leads_on && !is_of_mim && table != Table::Attribute {
            complete(&mut row);
        }
        if table == Table::ObjectClass {
            hand_down(&mut row, &[Column::Order, Column::Transportation]);
            attributes_of(&mut row).for_each(complete);
        }
        row
    }

    fn cells(&mut self, row: &mut Row, column: Column, key: &Text, value: &Value<'_>) {
        let items = value.get_ref().as_array().filter(|_| column.is_list());
        for item in items.map_or(std::slice::from_ref(value), |items| &items[..]) {
            self.scalar(key, item).into_iter().for_each(|text| self.set(row, column, text));
        }
    }

    /// The rows inside another: a table, or for enumerators and directed interactions also a list of names.
    fn inner(&mut self, row: &mut Row, table: Table, key: &Text, value: &Value<'_>) {
        match value.get_ref().as_array().filter(|_| matches!(table, Table::Enumerator | Table::Directed)) {
            Some(names) => {
                for (number, name) in names.iter().enumerate() {
                    let Some(name) = self.scalar(key, name) else { continue };
                    let mut inner = self.row(table, name);
                    inner.cells.extend(
                        (table == Table::Enumerator).then(|| (Column::Values, key.respelt(&number.to_string()))),
                    );
                    complete(&mut inner);
                    row.rows.push(Arc::new(inner));
                }
                self.close(row);
            }
            None => {
                for (name, value) in self.entries(key, value) {
                    row.rows.push(Arc::new(self.toml_row(table, name, value, 0)));
                }
            }
        }
    }

    /// A module is of 2010, which more RTIs read, unless it says otherwise or uses something of 2025.
    fn settle_edition(&mut self, stated: Option<Text>) {
        use Switch::*;
        let switches = [NonRegulatedGrant, AllowRelaxedDdm, AdvisoriesUseKnownClass, SendServiceReportsToFile];
        let mut needs_2025 = self.edition == Edition::Ieee2025;
        let mut inspect = |row: &Row| {
            needs_2025 |= matches!(row.table, Table::Directed | Table::Reference)
                || row.cell(Column::ValueRequired).is_some()
                || row.all(Column::InputDataTypes).count() > 1
                || row.get(Column::Encoding) == Some("HLAextendableVariantRecord")
                || row.table == Table::Switch && switches.iter().any(|switch| switch.name() == &*row.name);
        };
        self.rows.iter().for_each(|row| row.walk(&mut inspect));
        match stated.as_ref().map(|stated| (stated, stated.trim())) {
            Some((_, "2025")) => needs_2025 = true,
            Some((stated, "2010")) if needs_2025 => self.invalid(|| stated.error("this module uses features of 2025")),
            None | Some((_, "2010")) => {}
            Some((stated, _)) => self.invalid(|| stated.error("the edition must be 2010 or 2025")),
        }
        let edition = if needs_2025 { Edition::Ieee2025 } else { Edition::Ieee2010 };
        self.edition = edition;
        let mut settle = |row: &mut Row| {
            row.edition = edition;
            if row.table == Table::ObjectClass && !needs_2025 {
                hand_down(row, &[Column::Dimensions]);
            }
        };
        self.rows.iter_mut().for_each(|row| row.walk_mut(&mut settle));
    }

    /// Spells out `f64` and `Vector[3]`, and defines the datatypes that they need.
    fn expand_datatypes(&mut self) {
        let mut rows = std::mem::take(&mut self.rows);
        let mut defined: HashSet<String> =
            rows.iter().filter(|row| row.table.is_datatype()).map(|row| row.name.to_string()).collect();
        let mut expand = |row: &mut Row| {
            for (_, name) in row.cells.iter_mut().filter(|(column, _)| column.names_datatype()) {
                *name = self.datatype(name, &mut defined);
            }
        };
        rows.iter_mut().for_each(|row| row.walk_mut(&mut expand));
        self.rows.splice(..0, rows);
    }

    fn datatype(&mut self, given: &Text, defined: &mut HashSet<String>) -> Text {
        let mut parts = given.split('[').map(str::trim);
        let base = parts.next().unwrap_or_default();
        let shorthand = SHORTHANDS.iter().find(|(short, _)| *short == base && !defined.contains(base));
        // `String` and `Bool` may well be the datatypes of another module, so only the exact spelling counts.
        let mut name = shorthand.map_or(base, |shorthand| shorthand.1).to_owned();
        let is_new_in_2025 = name.starts_with("HLAunsignedInteger") && self.edition < Edition::Ieee2025;
        let standard = || super::mim(Edition::Ieee2025).0.rows.iter().find(|row| *row.name == name);
        if let Some(standard) = is_new_in_2025.then(standard).flatten().filter(|_| defined.insert(name.clone())) {
            let mut basic = Row::new(Table::Basic, self.edition, given.respelt(&name));
            standard.cells.iter().for_each(|(column, text)| basic.add(*column, text));
            basic.add(Column::Interpretation, "A whole number that is never negative");
            basic.add(Column::BitLayout, "Unsigned binary");
            self.rows.push(basic);
        }
        for (depth, part) in parts.enumerate() {
            let length = part.strip_suffix(']').map(str::trim);
            let Some(length) = length.filter(|n| depth < 8 && (n.is_empty() || n.parse::<u32>().is_ok())) else {
                let examples = "an array is written `f64[]`, or `f64[3]` for a fixed length";
                self.invalid(|| given.error(format!("`{given}` is not a datatype")).help(examples));
                break;
            };
            let element = name;
            name = format!("{}Array{length}", element.strip_prefix("HLA").unwrap_or(&element));
            if element.starts_with("HLA") && name.is_char_boundary(1) {
                name[..1].make_ascii_uppercase();
            }
            let mut array = Row::new(Table::Array, self.edition, given.respelt(&name));
            array.add(Column::DataType, &element);
            array.add(Column::Cardinality, if length.is_empty() { "Dynamic" } else { length });
            complete(&mut array);
            // Marked apart from the author's own names, so that a clash with one of those is found by the merge.
            self.rows.extend(defined.insert(format!("{element}[{length}]")).then_some(array));
        }
        given.respelt(&name)
    }
}

/// Tells `[objects.Car.Van]` from a misspelt `[objects.Car.atributes]`. A class with such a name has a space after it.
fn is_subclass(key: &str, value: &Value<'_>) -> bool {
    value.get_ref().is_table() && !looks_like_members(key)
}

pub(crate) fn looks_like_members(key: &str) -> bool {
    let is_close = |members: &str| strsim::osa_distance(&key.to_ascii_lowercase(), members) <= 1;
    key.len() < 12 && !key.ends_with(' ') && (is_close("attributes") || is_close("parameters"))
}

fn attributes_of(class: &mut Row) -> impl Iterator<Item = &mut Row> {
    class.rows.iter_mut().filter(|row| row.table == Table::Attribute).map(Arc::make_mut)
}

/// Moves columns from an object class to those of its attributes that lack them.
fn hand_down(class: &mut Row, columns: &[Column]) {
    for &column in columns {
        let cells: Vec<_> = class.cells.extract_if(.., |cell| cell.0 == column).collect();
        let lacking = attributes_of(class).filter(|attribute| attribute.cell(column).is_none());
        lacking.for_each(|attribute| attribute.cells.extend(cells.iter().cloned()));
    }
}

/// Fills in the columns that the author left out.
fn complete(row: &mut Row) {
    for &column in row.table.columns() {
        if let Some(default) = assumed(row, column).filter(|_| row.cell(column).is_none()) {
            row.add(column, default);
        }
    }
}

/// What a column is if the author leaves it out.
pub(crate) fn assumed(row: &Row, column: Column) -> Option<&'static str> {
    match (row.table, column) {
        (Table::Array, Column::Cardinality) => Some("Dynamic"),
        (Table::Array, Column::Encoding) => {
            let is_fixed = row.get(Column::Cardinality).is_some_and(|count| !count.contains(['D', '[']));
            Some(if is_fixed { "HLAfixedArray" } else { "HLAvariableArray" })
        }
        (table, _) => table.default(column),
    }
}
