//! The SQLite file of a recording.

use std::path::{Path, PathBuf};

use rusqlite::types::{Value, ValueRef};
use rusqlite::{Connection, OpenFlags, OptionalExtension, Params, Row, params};
use serde::Deserialize;
use serde::de::value::StrDeserializer;
use tutti_fom::{Model, Module};
use tutti_server::admin::{Act, Entry, Item, Number, WallTime};

use super::Fault;

/// SQLite's `application_id`: "TutR".
const APPLICATION: u32 = u32::from_be_bytes(*b"TutR");
/// SQLite's `user_version`.
const VERSION: u32 = 1;

/// The name by which the file and `rti dump` know an act.
pub(super) fn name_of(act: Act) -> String {
    serde_json::json!(act).as_str().unwrap_or_default().to_owned()
}

fn stored(number: Number) -> Value {
    match number {
        Number::Integer(integer) => Value::Integer(integer),
        Number::Float(float) => Value::Real(float),
    }
}

fn at(path: &Path) -> impl Fn(rusqlite::Error) -> Fault {
    move |cause| format!("{}: {cause}", path.display()).into()
}

/// Appends in whole transactions, so that a writer that is killed leaves a recording that is only shorter.
pub(super) struct Writer {
    connection: Connection,
    path: PathBuf,
    pub entries: u64,
}

impl Writer {
    pub fn create(path: &Path) -> Result<Self, Fault> {
        if path.metadata().is_ok_and(|file| file.len() > 0) {
            return Err(
                format!("{} exists, and a recording replaces nothing; choose another name", path.display()).into()
            );
        }
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE;
        // A relative path that SQLite could take for a URI or for `:memory:` is made plain.
        let connection = Connection::open_with_flags(Path::new(".").join(path), flags).map_err(at(path))?;
        let schema = include_str!("schema.sql");
        let setup = format!(
            "BEGIN; PRAGMA application_id = {APPLICATION}; PRAGMA user_version = {VERSION}; {schema} COMMIT;
             PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
        );
        connection.execute_batch(&setup).map_err(at(path))?;
        Ok(Self { connection, path: path.into(), entries: 0 })
    }

    pub fn append(&mut self, items: &[Item]) -> Result<(), Fault> {
        let mut write = || {
            let transaction = self.connection.transaction()?;
            let mut entries = transaction.prepare_cached("INSERT INTO entries VALUES (?,?,?,?,?,?,?,?,?,?,?)")?;
            let mut values = transaction.prepare_cached("INSERT INTO entry_values VALUES (?,?,?,?)")?;
            for item in items {
                match item {
                    Item::Begun { federation, time_type } => {
                        transaction.execute("INSERT INTO recording VALUES (?,?,0)", [federation, time_type])?;
                    }
                    Item::Module { name, xml } => {
                        transaction.execute("INSERT INTO modules (name, xml) VALUES (?,?)", [name, xml])?;
                    }
                    Item::Entry(entry) => {
                        self.entries += 1;
                        let Entry {
                            act, federate, at, federate_time, time, microstep, class, object, tag, detail, ..
                        } = &**entry;
                        let (id, act, now, time) =
                            (self.entries, name_of(*act), stored(*federate_time), time.map(stored));
                        entries.execute(params![
                            id,
                            act,
                            federate,
                            at.0,
                            now,
                            time,
                            microstep,
                            class,
                            object,
                            &tag[..],
                            detail
                        ])?;
                        for (position, (name, value)) in entry.values.iter().enumerate() {
                            values.execute(params![id, position, name, &value[..]])?;
                        }
                    }
                    Item::Ended { .. } => {}
                }
            }
            drop((entries, values));
            transaction.commit()
        };
        write().map_err(at(&self.path))
    }

    pub fn finish(self) -> Result<(), Fault> {
        self.connection.execute("UPDATE recording SET is_complete = 1", []).map_err(at(&self.path))?;
        // This lets it be read from a folder that cannot be written. It fails, and harms nothing, if someone is reading.
        let _ = self.connection.execute_batch("PRAGMA journal_mode = DELETE");
        Ok(())
    }
}

/// A recording, open for reading.
pub(crate) struct Recording {
    connection: Connection,
    pub path: PathBuf,
    pub federation: String,
    pub time_type: String,
    /// Whether its recorder ended in good order.
    pub is_complete: bool,
}

impl Recording {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let shown = path.display();
        std::fs::File::open(path).map_err(|cause| format!("cannot read {shown}: {cause}"))?;
        let connection = Connection::open_with_flags(Path::new(".").join(path), OpenFlags::SQLITE_OPEN_READ_ONLY)
            .map_err(at(path))?;
        let pragma = |name| connection.pragma_query_value(None, name, |row| row.get::<_, u32>(0));
        match (pragma("application_id"), pragma("user_version")) {
            (Ok(APPLICATION), Ok(VERSION)) => {}
            (Ok(APPLICATION), Ok(version)) => {
                return Err(
                    format!("{shown} has version {version} of the format, and this release reads {VERSION}").into()
                );
            }
            (Err(cause), _) if cause.sqlite_error_code() != Some(rusqlite::ErrorCode::NotADatabase) => {
                return Err(at(path)(cause));
            }
            _ => return Err(format!("{shown} is not a recording that `rti record` made").into()),
        }
        let head =
            connection.query_row("SELECT * FROM recording", [], |row| Ok((row.get(0)?, row.get(1)?, row.get(2)?)));
        // It has no head if no federation began before its recorder stopped.
        let (federation, time_type, is_complete) = head.optional().map_err(at(path))?.unwrap_or_default();
        Ok(Self { connection, path: path.into(), federation, time_type, is_complete })
    }

    fn rows<T>(&self, query: &str, read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>) -> Result<Vec<T>, Fault> {
        let all = self.connection.prepare(query).and_then(|mut query| query.query_map([], read)?.collect());
        all.map_err(at(&self.path))
    }

    /// The name and the XML of each FOM module.
    pub fn modules(&self) -> Result<Vec<(String, String)>, Fault> {
        self.rows("SELECT name, xml FROM modules ORDER BY id", |row| Ok((row.get(0)?, row.get(1)?)))
    }

    pub fn model(&self) -> Result<Model, Fault> {
        let modules = self.modules()?.into_iter().map(|(name, xml)| Module::parse(name, xml));
        let model = modules.collect::<Result<Vec<_>, _>>().and_then(|modules| Model::of_both_mims().merge(&modules));
        model.map_err(|cause| format!("the FOM in {} cannot be read: {cause}", self.path.display()).into())
    }

    /// In the order in which they first joined.
    pub fn federates(&self) -> Result<Vec<String>, Fault> {
        self.rows("SELECT federate FROM entries WHERE act = 'join' GROUP BY federate ORDER BY min(id)", |row| {
            row.get(0)
        })
    }

    /// Refuses a name that it does not have.
    pub fn check_federates(&self, names: &[String]) -> Result<(), Fault> {
        let all = self.federates()?;
        match names.iter().find(|name| !all.contains(name)) {
            Some(name) => Err(format!("{} has no federate {name:?}; it has {all:?}", self.path.display()).into()),
            None => Ok(()),
        }
    }

    /// Visits in order the entries that meet an SQL condition, each with its id.
    pub fn each(
        &self,
        condition: &'static str,
        parameters: impl Params,
        mut visit: impl FnMut(u64, Entry) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let (failed, connection) = (at(&self.path), &self.connection);
        let mut entries =
            connection.prepare(&format!("SELECT * FROM entries WHERE {condition} ORDER BY id")).map_err(&failed)?;
        let mut values = connection
            .prepare("SELECT name, value FROM entry_values WHERE entry = ? ORDER BY position")
            .map_err(&failed)?;
        let mut rows = entries.query(parameters).map_err(&failed)?;
        while let Some(row) = rows.next().map_err(&failed)? {
            let id: u64 = row.get(0).map_err(&failed)?;
            let damaged = |cause: Fault| format!("{}: entry {id} is damaged: {cause}", self.path.display());
            let mut entry = read_entry(row).map_err(damaged)?;
            let named = values.query_map([id], |row| Ok((row.get(0)?, row.get::<_, Vec<u8>>(1)?.into())));
            entry.values = named.and_then(Iterator::collect).map_err(|cause| damaged(cause.into()))?;
            visit(id, entry)?;
        }
        Ok(())
    }
}

fn read_entry(row: &Row<'_>) -> Result<Entry, Fault> {
    let number = |column| match row.get_ref(column)? {
        ValueRef::Null => Ok::<_, Fault>(None),
        ValueRef::Integer(integer) => Ok(Some(Number::Integer(integer))),
        other => Ok(Some(Number::Float(other.as_f64()?))),
    };
    Ok(Entry {
        act: Act::deserialize(StrDeserializer::<serde::de::value::Error>::new(row.get_ref(1)?.as_str()?))?,
        federate: row.get(2)?,
        at: WallTime(row.get(3)?),
        federate_time: number(4)?.ok_or("it has no time")?,
        time: number(5)?,
        microstep: row.get(6)?,
        class: row.get(7)?,
        object: row.get(8)?,
        tag: row.get::<_, Vec<u8>>(9)?.into(),
        detail: row.get(10)?,
        values: Vec::new(),
    })
}
