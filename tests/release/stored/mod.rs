//! Databases that release 0.1.0 wrote. Every later release must read them, and write the same forms.
//!
//! # How the dumps were made
//!
//! At commit 2188f62, [`write_all`] filled an empty database on each engine, through the library's
//! `create_table` and `insert`. Then:
//!
//! | In `dumps/` | Made by |
//! |---|---|
//! | `postgres.sql` | PostgreSQL 15's `pg_dump --inserts --no-owner --schema dsl_release`, in UTC |
//! | `mariadb.sql` | MariaDB 10.11's `mariadb-dump --hex-blob --skip-extended-insert` |
//! | `sqlite.sql` | A script that copied each statement of `sqlite_master`, and wrote each stored value as a literal |
//!
//! Only comments, blank lines and the command-line clients' own commands were removed. In SQLite's
//! dump, blobs and text that holds a NUL are hexadecimal. A float is a whole number scaled by powers
//! of two, which is exact however SQLite parses decimals. MariaDB dumps a `FLOAT` to six digits, so
//! the `f32` values have no more there.

mod column_types;
mod keys;
mod naming;
mod plain_sql;

use dsl::Dialect;

use crate::engines::Db;

on_each_database!(the_dump_is_read_and_written_alike);

fn write_all(db: &mut Db) {
    for table in column_types::TABLES {
        (table.create)(db);
        (table.refill)(db, 0);
    }
    keys::write(db);
    naming::write(db);
}

fn load_dump(db: &mut Db) {
    match db {
        Db::Sqlite(conn) => conn
            .execute_batch(include_str!("../dumps/sqlite.sql"))
            .unwrap(),
        #[cfg(feature = "servers")]
        Db::Postgres(server) => {
            // The dump creates its schema and changes the session's settings.
            let dump = include_str!("../dumps/postgres.sql").replace("dsl_release", &server.schema);
            server.execute(&format!("DROP SCHEMA {}; {dump} RESET ALL", server.schema));
        }
        #[cfg(feature = "servers")]
        Db::MariaDb(server) => server.execute(include_str!("../dumps/mariadb.sql")),
    }
}

fn the_dump_is_read_and_written_alike(old: &mut Db) {
    load_dump(old);
    for table in column_types::TABLES {
        (table.check)(old);
    }
    keys::check(old);
    naming::check(old);

    // New tables have the same names, types and contents.
    let new = &mut Db::open(old.dialect());
    write_all(new);
    let tables = plain_sql::tables(old);
    assert_eq!(plain_sql::tables(new), tables);
    for table in &tables {
        assert_eq!(
            plain_sql::columns(new, table),
            plain_sql::columns(old, table),
            "{table}"
        );
        let dumped = plain_sql::rows(old, table, "TRUE");
        assert!(!dumped.is_empty(), "{table}");
        assert_eq!(plain_sql::rows(new, table, "TRUE"), dumped, "{table}");
    }

    // New rows in the old tables have the same form, whether they are sent in bulk or not.
    for table in column_types::TABLES {
        let dumped = plain_sql::rows(old, table.name, "TRUE");
        let originals = format!("id < {}", dumped.len());
        for padding in [0, 1500] {
            (table.refill)(old, padding);
            assert_eq!(
                plain_sql::rows(old, table.name, &originals),
                dumped,
                "{}",
                table.name
            );
        }
    }
    keys::still_hold(old);
    keys::still_hold(new);
}

/// The values that this engine holds, out of those that only some do.
fn only_on<T>(engines: &[Dialect], dialect: Dialect, values: Vec<T>) -> Vec<T> {
    if engines.contains(&dialect) {
        values
    } else {
        Vec::new()
    }
}
