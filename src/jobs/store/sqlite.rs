//! The embedded engine: one writer and one reader on a write-ahead log that is flushed at every commit.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::sync::Mutex;

use rusqlite::types::ValueRef;
use rusqlite::{ErrorCode, ffi};

use super::ballast::Ballast;
use super::sql::{Access, Connection, Engine, Parameter, Row, Value};
use super::{Result, StoreError};
use crate::jobs::lock;

const SETTINGS: &str = "
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL;
    PRAGMA fullfsync = ON;
    PRAGMA temp_store = MEMORY;
    PRAGMA cache_size = -16384;
    PRAGMA journal_size_limit = 67108864;
    SELECT 1 FROM sqlite_schema WHERE 0; -- opens the log now";

/// Turns PostgreSQL into SQLite. A single writer needs no row locks. An error ends the whole transaction, so `OR FAIL`
/// spares each insert the copies of its pages by which it could be undone alone.
const DIALECT: [(&str, &str); 10] = [
    ("INSERT INTO", "INSERT OR FAIL INTO"),
    ("BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY", "INTEGER PRIMARY KEY AUTOINCREMENT"),
    ("BIGINT PRIMARY KEY", "INTEGER PRIMARY KEY"),
    ("BYTEA", "BLOB"),
    ("FOR UPDATE SKIP LOCKED", ""),
    ("FOR UPDATE", ""),
    ("unnest(", "("),
    ("ANY(", "("),
    ("now_ms()", "CAST(unixepoch('subsec') * 1000 AS INTEGER)"),
    ("$", "?"),
];

/// How many pages an essential write may add to a database that must not grow.
const ESSENTIAL_PAGES: i64 = 256;

pub(super) struct Sqlite {
    writer: Mutex<Session>,
    reader: Mutex<Session>,
    ballast: Option<Mutex<Ballast>>,
    _exclusive: File,
}

impl Sqlite {
    pub fn open(folder: &Path) -> Result<Self> {
        let fail = |cause: &dyn std::fmt::Display| StoreError::Other(format!("{}: {cause}", folder.display()));
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(folder).map_err(|error| fail(&error))?;
        let exclusive = File::create(folder.join("lock")).map_err(|error| fail(&error))?;
        exclusive.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => fail(&"another server uses this folder; several need --engine"),
            TryLockError::Error(error) => fail(&error),
        })?;
        let open = || Session::open(&folder.join("jobs.sqlite")).map(Mutex::new);
        Ok(Self { writer: open()?, reader: open()?, ballast: None, _exclusive: exclusive })
    }

    pub fn without_flushing(self) -> Result<Self> {
        lock(&self.writer).script("PRAGMA synchronous = OFF")?;
        Ok(self)
    }

    pub fn with_ballast(self, folder: &Path) -> Self {
        Self { ballast: Some(Mutex::new(Ballast::new(folder))), ..self }
    }
}

impl Engine for Sqlite {
    fn transact(&self, access: Access, work: &mut dyn FnMut(&mut dyn Connection) -> Result<()>) -> Result<()> {
        if access == Access::Read {
            return lock(&self.reader).transact("BEGIN", work);
        }
        let mut writer = lock(&self.writer);
        let done = writer.transact("BEGIN IMMEDIATE", work);
        let (Err(StoreError::Full(_)), Some(ballast)) = (&done, &self.ballast) else { return done };

        // The ballast's room goes to the log, which every write needs. The database must not take it, so until the
        // ballast is back it stays as large as it is and reuses the pages of what is deleted.
        let mut ballast = lock(ballast);
        ballast.release();
        _ = writer.script("PRAGMA wal_checkpoint(TRUNCATE)");
        if ballast.try_restore() {
            writer.limit_growth(u32::MAX.into())?;
            return writer.transact("BEGIN IMMEDIATE", work);
        }
        writer.limit_growth(if access == Access::Essential { ESSENTIAL_PAGES } else { 0 })?;
        let done = writer.transact("BEGIN IMMEDIATE", work);
        writer.limit_growth(0).and(done)
    }
}

struct Session {
    connection: rusqlite::Connection,
    translated: HashMap<&'static str, String>,
}

impl Session {
    fn open(path: &Path) -> Result<Self> {
        let connection = rusqlite::Connection::open(path)?;
        connection.set_prepared_statement_cache_capacity(128);
        connection.execute_batch(SETTINGS)?;
        Ok(Self { connection, translated: HashMap::new() })
    }

    fn transact(&mut self, begin: &'static str, work: &mut dyn FnMut(&mut dyn Connection) -> Result<()>) -> Result<()> {
        self.roll_back();
        self.query(begin, &[])?;
        let done = work(self).and_then(|()| self.query("COMMIT", &[]).map(drop));
        self.roll_back();
        done
    }

    /// Lets the database grow by so many pages from now on.
    fn limit_growth(&mut self, pages: i64) -> Result<()> {
        let now: i64 = self.connection.pragma_query_value(None, "page_count", |row| row.get(0))?;
        self.script(&format!("PRAGMA max_page_count = {}", now + pages))
    }

    /// Ends a transaction that an error or a panic left open.
    fn roll_back(&self) {
        if !self.connection.is_autocommit() {
            _ = self.connection.execute_batch("ROLLBACK");
        }
    }
}

impl Connection for Session {
    fn query(&mut self, sql: &'static str, parameters: &[Parameter<'_>]) -> Result<Vec<Row>> {
        let sql = self.translated.entry(sql).or_insert_with(|| translate(sql));
        let mut statement = self.connection.prepare_cached(sql)?;
        let mut all = Vec::new();
        for entry in 0..parameters.iter().find_map(Parameter::list_length).unwrap_or(1) {
            let values = parameters.iter().map(|parameter| value_at(parameter, entry));
            let mut rows = statement.query(rusqlite::params_from_iter(values))?;
            while let Some(row) = rows.next()? {
                let values = (0..row.as_ref().column_count()).map(|column| match row.get_ref_unwrap(column) {
                    ValueRef::Integer(number) => Value::Int(number),
                    ValueRef::Text(bytes) | ValueRef::Blob(bytes) => Value::Bytes(bytes.into()),
                    ValueRef::Null | ValueRef::Real(_) => Value::Null,
                });
                all.push(Row::new(values.collect()));
            }
        }
        Ok(all)
    }

    fn script(&mut self, sql: &str) -> Result<()> {
        Ok(self.connection.execute_batch(&translate(sql))?)
    }

    fn begin_migration(&mut self) -> Result<()> {
        self.script("CREATE TABLE IF NOT EXISTS meta (version BIGINT NOT NULL)")
    }
}

fn translate(sql: &str) -> String {
    DIALECT.iter().fold(sql.into(), |sql, (from, to)| sql.replace(from, to))
}

fn value_at<'a>(parameter: &Parameter<'a>, entry: usize) -> ValueRef<'a> {
    match parameter {
        Parameter::Int(number) => ValueRef::Integer(*number),
        Parameter::Text(text) => ValueRef::Text(text.as_bytes()),
        Parameter::Bytes(bytes) => ValueRef::Blob(bytes),
        Parameter::Ints(list) => ValueRef::Integer(list[entry]),
        Parameter::ByteStrings(list) => ValueRef::Blob(list[entry]),
    }
}

impl From<rusqlite::Error> for StoreError {
    fn from(error: rusqlite::Error) -> Self {
        let cause = error.to_string();
        match (error.sqlite_error_code(), error.sqlite_extended_error_code()) {
            // A quota, and a log index that cannot grow, are reported as failed writes.
            (Some(ErrorCode::DiskFull), _) | (_, Some(ffi::SQLITE_IOERR_WRITE | ffi::SQLITE_IOERR_SHMSIZE)) => {
                Self::Full(cause)
            }
            (Some(ErrorCode::DatabaseBusy | ErrorCode::SystemIoFailure), _) => Self::Unavailable(cause),
            _ => Self::Other(cause),
        }
    }
}
