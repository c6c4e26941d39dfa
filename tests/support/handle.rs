//! A `Database` on a test's own tables. With `DSL_SESSION=odd`, every `Db` sends the library's calls through one.

use std::cell::RefCell;
use std::collections::HashMap;

use dsl::Database;
use tempfile::TempDir;

use super::{Db, block_on};

thread_local! {
    /// By URL. A folder holds a SQLite file until its test ends.
    static HANDLES: RefCell<HashMap<String, Database>> = RefCell::default();
    static FOLDERS: RefCell<Vec<TempDir>> = RefCell::default();
}

pub fn is_chosen() -> bool {
    std::env::var("DSL_SESSION").is_ok_and(|name| name == "odd")
}

impl Db {
    /// The same, but a SQLite database moves to an empty file, which other connections can open.
    pub fn make_shareable(&mut self) {
        if matches!(self, Self::Sqlite(_)) && self.url().is_none() {
            let folder = tempfile::tempdir().unwrap();
            *self =
                Self::Sqlite(dsl::rusqlite::Connection::open(folder.path().join("db")).unwrap());
            self.execute_as_set("PRAGMA synchronous = OFF");
            FOLDERS.with_borrow_mut(|folders| folders.push(folder));
        }
    }

    pub fn url(&self) -> Option<String> {
        match self {
            Self::Sqlite(conn) => conn
                .path()
                .filter(|path| !path.is_empty())
                .map(|path| format!("sqlite://{path}")),
            #[cfg(feature = "servers")]
            Self::Postgres(server) => Some(server.url()),
            #[cfg(feature = "servers")]
            Self::MySql(server) => Some(server.url()),
            #[cfg(feature = "datafusion")]
            Self::DataFusion(_) => None,
        }
    }

    /// A new pool on this database, which must still be empty the first time.
    pub fn pool(&mut self, options: dsl::database::Options) -> Database {
        self.make_shareable();
        let options = match self {
            Self::Sqlite(_) => options.on_connect("PRAGMA synchronous = OFF"),
            #[cfg(any(feature = "servers", feature = "datafusion"))]
            _ => options,
        };
        block_on(options.connect(&self.url().unwrap())).unwrap()
    }

    pub(super) fn send_through_handle(&mut self) {
        self.make_shareable();
        if let Some(url) = self.url() {
            let settings = super::sessions::settings(self.dialect()).unwrap();
            let handle = self.pool(Database::options().max_connections(2).on_connect(settings));
            HANDLES.with_borrow_mut(|handles| handles.insert(url, handle));
        }
    }

    pub(super) fn handle(&self) -> Option<Database> {
        HANDLES.with_borrow(|handles| match handles.is_empty() {
            true => None,
            false => handles.get(&self.url()?).cloned(),
        })
    }

    /// A pool would not see a transaction or a setting of the test's own connection, so from there on the test uses that.
    pub(super) fn leave_handle_if_session_changes(&self, sql: &str) {
        const STARTS: [&str; 8] = [
            "BEGIN",
            "START",
            "SET ",
            "PRAGMA",
            "CREATE TEMP",
            "LOCK ",
            "USE ",
            "ATTACH",
        ];
        if self.handle().is_some()
            && sql.split(';').any(|one| {
                one.contains("pg_temp")
                    || STARTS
                        .iter()
                        .any(|start| one.trim_start().starts_with(start))
            })
        {
            HANDLES.with_borrow_mut(|handles| handles.remove(&self.url().unwrap()));
        }
    }
}
