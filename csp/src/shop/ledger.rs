//! Where an order is marked finished: in its database, or for a CSV file in a database beside it, as the spreadsheet
//! that has the file open would save over a mark.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, OpenFlags, TransactionBehavior};
use tutti_fom::source::Diagnostic;

use super::orders::is_csv;
use crate::{Error, Result};

/// How long to wait for another program that is writing to the database.
const LOCK_PATIENCE: Duration = Duration::from_secs(30);

/// The version of the database beside a CSV file.
const VERSION: u32 = 1;

/// An id is text to us, and may be an integer in the table.
const MARK_IN_TABLE: &str = "UPDATE orders SET finished_at = strftime('%Y-%m-%dT%H:%M:%fZ')
    WHERE trim(id) = ?1 AND trim(coalesce(finished_at, '')) = ''";
const MARK_BESIDE: &str = "INSERT OR IGNORE INTO finished VALUES (?1, strftime('%Y-%m-%dT%H:%M:%fZ'))";

pub(super) fn open(path: &Path, flags: OpenFlags) -> rusqlite::Result<Connection> {
    let database = Connection::open_with_flags(path, flags)?;
    database.busy_timeout(LOCK_PATIENCE)?;
    Ok(database)
}

fn beside(orders: &Path) -> PathBuf {
    orders.with_extension("finished.db")
}

/// The ids of the orders of a CSV file that have been marked finished.
pub(super) fn finished_beside(orders: &Path) -> Result<BTreeSet<String>, Diagnostic> {
    let path = beside(orders);
    if !(is_csv(orders) && path.exists()) {
        return Ok(BTreeSet::new());
    }
    let read = || -> Result<_, Box<dyn std::error::Error>> {
        let database = open(&path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        match database.pragma_query_value(None, "user_version", |row| row.get::<_, u32>(0))? {
            0 => Ok(BTreeSet::new()),
            VERSION => Ok(database
                .prepare("SELECT id FROM finished")?
                .query_map([], |row| row.get(0))?
                .collect::<Result<_, _>>()?),
            version => Err(format!("it has version {version}, and this release reads up to {VERSION}").into()),
        }
    };
    read().map_err(|why| {
        Diagnostic::error(format!("cannot read the finished orders: {why}")).in_file(&path.display().to_string())
    })
}

pub(super) struct Ledger {
    path: PathBuf,
    database: Connection,
    mark: &'static str,
}

impl Ledger {
    /// Fails now if a mark would, rather than when the work has been done.
    pub fn open(orders: &Path) -> Result<Self> {
        let (path, mark) =
            if is_csv(orders) { (beside(orders), MARK_BESIDE) } else { (orders.to_owned(), MARK_IN_TABLE) };
        let prepare = || {
            let create = if is_csv(orders) { OpenFlags::SQLITE_OPEN_CREATE } else { OpenFlags::empty() };
            let mut database = open(&path, OpenFlags::SQLITE_OPEN_READ_WRITE | create)?;
            if is_csv(orders) {
                let table = "CREATE TABLE IF NOT EXISTS finished (id TEXT PRIMARY KEY, finished_at TEXT NOT NULL)";
                database
                    .execute_batch(&format!("BEGIN IMMEDIATE; {table}; PRAGMA user_version = {VERSION}; COMMIT"))?;
            }
            // No order has an empty id, and the trial is rolled back.
            database.transaction_with_behavior(TransactionBehavior::Immediate)?.execute(mark, [""])?;
            Ok(database)
        };
        Ok(Self { database: prepare().map_err(|why| unwritable(&path, why))?, path, mark })
    }

    /// Says whether the order was still open.
    pub fn finish(&mut self, order: &str) -> Result<bool> {
        let mut mark = || {
            let transaction = self.database.transaction_with_behavior(TransactionBehavior::Immediate)?;
            let marked = transaction.execute(self.mark, [order])?;
            transaction.commit().map(|()| marked > 0)
        };
        mark().map_err(|why| unwritable(&self.path, why))
    }
}

fn unwritable(path: &Path, why: rusqlite::Error) -> Error {
    Error::Write { what: format!("finished orders to {}", path.display()), cause: std::io::Error::other(why) }
}
