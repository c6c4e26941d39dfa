//! Each engine's own count of the rows that a statement reads.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use crate::support::Db;

/// Runs `work` in a transaction that is then rolled back. Gives its result and the rows that it read.
pub fn rows_read<T>(db: &mut Db, work: impl FnOnce(&mut Db) -> T) -> (T, i64) {
    let steps = Arc::new(AtomicI64::new(0));
    if let Db::Sqlite(conn) = db {
        let steps = steps.clone();
        let count = move || steps.fetch_add(1, Ordering::Relaxed) < 0;
        conn.progress_handler(1, Some(count)).unwrap();
    }
    let so_far = |db: &mut Db| match db {
        // SQLite counts the steps of its program, and takes at least two for a row.
        Db::Sqlite(_) => steps.load(Ordering::Relaxed) / 2,
        #[cfg(any(feature = "servers", feature = "datafusion"))]
        server => on_server(server),
    };
    db.execute("BEGIN");
    let before = so_far(db);
    let result = work(db);
    let read = so_far(db) - before;
    db.execute("ROLLBACK");
    (result, read)
}

#[cfg(any(feature = "servers", feature = "datafusion"))]
fn on_server(db: &mut Db) -> i64 {
    let count = if db.dialect() == dsl::Dialect::Postgres {
        // For a table this is the rows that scans read, and for an index its entries.
        "(SELECT SUM(pg_stat_get_xact_tuples_returned(oid))::BIGINT FROM pg_class WHERE relnamespace = current_schema()::regnamespace)"
    } else if db.dialect() == dsl::Dialect::MySql {
        // A fetch counts once for each row that it gives, from a table or from an index.
        "(SELECT CAST(SUM(count_fetch) AS SIGNED) FROM performance_schema.table_io_waits_summary_by_table WHERE object_schema = DATABASE())"
    } else {
        "(SELECT SUM(CAST(variable_value AS SIGNED)) FROM information_schema.session_status WHERE variable_name IN ('ROWS_READ', 'HANDLER_ICP_ATTEMPTS'))"
    };
    db.fetch_one(&dsl::raw::<i64>(count, ())).unwrap()
}
