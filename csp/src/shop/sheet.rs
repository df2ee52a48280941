//! A table from SQLite or from a spreadsheet's CSV file, whose faults are told by row and column.

use std::path::Path;

use rusqlite::Connection;
use rusqlite::types::ValueRef;
use tutti_fom::source::{Diagnostic, Source};

use crate::Value;

pub(super) struct Sheet {
    file: String,
    /// For messages: "the table orders, " or nothing.
    table: String,
    pub columns: Vec<String>,
    /// Each with its number, and a cell for each column.
    rows: Vec<(usize, Vec<Option<Value>>)>,
    pub warning: Option<Diagnostic>,
    /// For a file whose every cell is text, its decimal mark.
    decimal_mark: Option<char>,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    sheet: &'a Sheet,
    pub number: usize,
    cells: &'a [Option<Value>],
}

/// People write `Release time` for `release_time`.
fn column_name(heading: &str) -> String {
    heading.trim().to_lowercase().replace(' ', "_")
}

fn text_cell(text: &str) -> Option<Value> {
    Some(text.trim()).filter(|text| !text.is_empty()).map(|text| Value::Text(text.to_owned()))
}

impl Sheet {
    /// Reads any encoding, line end and separator that a spreadsheet saves. Rows are numbered as it shows them.
    pub fn read_csv(path: &Path) -> Result<Self, Diagnostic> {
        let source = Source::read(path)?;
        let text = source.text().replace("\r\n", "\n").replace('\r', "\n");
        let (first, rest) = text.split_once('\n').unwrap_or((&text, ""));
        let (separator, text) = match first.strip_prefix("sep=").map(str::as_bytes) {
            Some(&[separator]) => (separator, rest),
            _ => {
                let heading = text.lines().find(|line| !line.trim().is_empty()).unwrap_or_default();
                let count = |separator: &u8| heading.bytes().filter(|byte| byte == separator).count();
                ((*b"\t;,").into_iter().max_by_key(count).unwrap_or(b','), text.as_str())
            }
        };
        let mut sheet = Self {
            file: source.name().to_owned(),
            table: String::new(),
            columns: Vec::new(),
            rows: Vec::new(),
            warning: source.warning().cloned(),
            decimal_mark: Some(if separator == b',' { '.' } else { ',' }),
        };
        let mut builder = csv::ReaderBuilder::new();
        let mut number = 0;
        for record in
            builder.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes()).records()
        {
            let record = record.map_err(|why| sheet.fault(why.to_string()))?;
            let start = record.position().map_or(0, |position| position.byte() as usize);
            number += 1 + text.bytes().skip(start).take_while(|&byte| byte == b'\n').count();
            let mut cells: Vec<_> = record.iter().map(text_cell).collect();
            let Some(last) = cells.iter().rposition(Option::is_some) else { continue };
            if sheet.columns.is_empty() {
                sheet.columns = record.iter().map(column_name).collect();
            } else if last >= sheet.columns.len() {
                let problem = format!("row {number}, column {}: this cell has no heading", last + 1);
                return Err(sheet.fault(problem).help("put quotes around a value that holds the separator"));
            } else {
                cells.resize(sheet.columns.len(), None);
                sheet.rows.push((number, cells));
            }
        }
        Ok(sheet)
    }

    /// `None` if the database has no such table or view. `table` is a name of ours, never a user's.
    pub fn read_table(database: &Connection, path: &Path, table: &'static str) -> rusqlite::Result<Option<Self>> {
        if !database.prepare("SELECT 1 FROM sqlite_schema WHERE name = ?1 COLLATE NOCASE")?.exists([table])? {
            return Ok(None);
        }
        let mut query = database.prepare(&format!("SELECT * FROM {table}"))?;
        let columns: Vec<String> = query.column_names().into_iter().map(column_name).collect();
        let cell = |value: ValueRef<'_>| match value {
            ValueRef::Integer(number) => Some(Value::Integer(number)),
            ValueRef::Real(number) if number.is_finite() => Some(Value::Float(number)),
            ValueRef::Real(number) => text_cell(&number.to_string()),
            ValueRef::Text(bytes) | ValueRef::Blob(bytes) => text_cell(&String::from_utf8_lossy(bytes)),
            ValueRef::Null => None,
        };
        let rows = query.query_map([], |row| (0..columns.len()).map(|at| row.get_ref(at).map(cell)).collect())?;
        let rows = (1..).zip(rows).map(|(number, cells)| Ok((number, cells?))).collect::<rusqlite::Result<_>>()?;
        let (file, table) = (path.display().to_string(), format!("table {table}, "));
        Ok(Some(Self { file, table, columns, rows, warning: None, decimal_mark: None }))
    }

    fn fault(&self, problem: String) -> Diagnostic {
        Diagnostic::error(format!("{}{problem}", self.table)).in_file(&self.file)
    }

    /// Fails unless it has each of these columns, and no column twice.
    pub fn require(&self, names: &[&str]) -> Result<(), Diagnostic> {
        let is_repeated = |&(at, name): &(usize, &String)| !name.is_empty() && self.columns[..at].contains(name);
        if let Some((_, name)) = self.columns.iter().enumerate().find(is_repeated) {
            return Err(self.fault(format!("two columns are called `{name}`")));
        }
        match names.iter().find(|name| !self.columns.iter().any(|column| column == *name)) {
            Some(name) => {
                let help = format!("it needs {}, and has {}", names.join(", "), self.columns.join(", "));
                Err(self.fault(format!("the column `{name}` is missing")).help(help))
            }
            None => Ok(()),
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().map(|(number, cells)| Row { sheet: self, number: *number, cells })
    }
}

impl<'a> Row<'a> {
    pub fn fault(self, column: &str, problem: &str) -> Diagnostic {
        self.sheet.fault(format!("row {}, column `{column}`: {problem}", self.number))
    }

    pub fn cell(self, column: &str) -> Option<&'a Value> {
        self.cells[self.sheet.columns.iter().position(|name| name == column)?].as_ref()
    }

    pub fn text(self, column: &str) -> Result<String, Diagnostic> {
        self.cell(column).map(Value::to_string).ok_or_else(|| self.fault(column, "it is empty"))
    }

    fn number(self, cell: &Value) -> Option<f64> {
        let parsed = || cell.to_string().replace(self.sheet.decimal_mark.unwrap_or('.'), ".").parse().ok();
        cell.as_number().or_else(parsed).filter(|number: &f64| number.is_finite())
    }

    /// The number in a cell, which must be what `wanted` says and `fits` checks.
    pub fn checked(self, column: &str, wanted: &str, fits: fn(f64) -> bool) -> Result<f64, Diagnostic> {
        let cell =
            self.cell(column).ok_or_else(|| self.fault(column, &format!("it is empty, and must be {wanted}")))?;
        self.number(cell)
            .filter(|&number| fits(number))
            .ok_or_else(|| self.fault(column, &format!("`{cell}` is not {wanted}")))
    }

    /// A cell as an attribute. In a CSV file what looks like a number is one, unless it has a leading zero.
    pub fn value(self, column: &str) -> Option<Value> {
        let cell = self.cell(column)?;
        let text = cell.to_string();
        let is_code = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
        if self.sheet.decimal_mark.is_none() || is_code {
            return Some(cell.clone());
        }
        Some(text.parse().ok().map(Value::Integer).or(self.number(cell).map(Value::Float)).unwrap_or(Value::Text(text)))
    }
}
