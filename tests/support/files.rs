//! Tables as JSON files on DataFusion.

use dsl::datafusion::prelude::{SessionConfig, SessionContext};
use dsl::prelude::*;
use dsl::rusqlite::types::Value;

use super::block_on;

pub struct Files {
    pub context: SessionContext,
    pub folder: tempfile::TempDir,
}

/// On the cluster that `tests/run.sh --cluster` has started, and otherwise on this machine.
fn context() -> SessionContext {
    let config = SessionConfig::new().with_target_partitions(2);
    #[cfg(feature = "cluster")]
    if let Ok(url) = std::env::var("DSL_CLUSTER_URL") {
        use ballista::prelude::SessionContextExt;
        let state = SessionContext::new_with_config(config).state();
        return block_on(SessionContext::remote_with_state(&url, state)).unwrap();
    }
    SessionContext::new_with_config(config)
}

impl Default for Files {
    fn default() -> Self {
        Self {
            context: context(),
            folder: tempfile::tempdir().unwrap(),
        }
    }
}

impl Files {
    /// SQLite turns any struct into named values, which are then written out.
    pub fn load<T: Table + dsl::Insertable<T>>(&self, rows: impl IntoIterator<Item = T>) {
        let conn = dsl::rusqlite::Connection::open_in_memory().unwrap();
        // Its parents are files, and are not here.
        conn.execute_batch("PRAGMA foreign_keys = OFF").unwrap();
        conn.create_table::<T>().unwrap();
        conn.run(&T::insert(rows)).unwrap();
        let mut statement = conn
            .prepare(&format!(
                "SELECT * FROM \"{}\"",
                T::query().tables()[0].name.replace('"', "\"\"")
            ))
            .unwrap();
        let names: Vec<String> = (0..statement.column_count())
            .map(|at| statement.column_name(at).unwrap().into())
            .collect();
        let json = |value: Value| match value {
            Value::Integer(number) => number.into(),
            Value::Real(number) => number.into(),
            Value::Text(text) => text.into(),
            _ => serde_json::Value::Null,
        };
        let objects = statement.query_map([], |row| {
            Ok(names
                .iter()
                .enumerate()
                .map(|(at, name)| (name, json(row.get_unwrap(at))))
                .collect::<serde_json::Value>())
        });
        let path = self.folder.path().join("rows.json");
        std::fs::write(
            &path,
            objects
                .unwrap()
                .map(Result::unwrap)
                .collect::<serde_json::Value>()
                .to_string(),
        )
        .unwrap();
        block_on(self.context.register_file::<T>(path)).unwrap();
    }
}
