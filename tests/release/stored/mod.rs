//! Databases that the releases wrote. Every later release must read them, and write the same forms.
//!
//! # How the dumps were made
//!
//! [`write_all`] filled an empty database on each engine, through the `create_table` and `insert` of commit
//! 2188f62 for `dumps/format1`, and of commit eaaf8e1 for `dumps/format2`. Then:
//!
//! | Dump | Made by |
//! |---|---|
//! | `postgres.sql` | PostgreSQL 15's `pg_dump --inserts --no-owner --schema dsl_release`, in UTC |
//! | `mariadb.sql` | MariaDB 10.11's `mariadb-dump --hex-blob --skip-extended-insert` |
//! | `mysql.sql` | MySQL 8.4's `mysqldump`, with the same options |
//! | `sqlite.sql` | A script that copied each statement of `sqlite_master`, and wrote each stored value as a literal |
//!
//! Only comments, blank lines and the command-line clients' own commands were removed. In SQLite's
//! dump, blobs and text that holds a NUL are hexadecimal. A float is a whole number scaled by powers
//! of two, which is exact however SQLite parses decimals. MariaDB dumps a `FLOAT` to six digits, so
//! the `f32` values have no more there.

mod column_types;
mod constraints;
mod keys;
mod naming;
mod plain_sql;

use dsl::Dialect;

use crate::engines::Db;
use column_types::{OF_FORMAT_1, OF_FORMAT_2, TypeTable};

#[derive(Clone, Copy, PartialEq)]
enum Format {
    One,
    Two,
}

impl Format {
    fn tables(self) -> impl Iterator<Item = &'static TypeTable> {
        let added = OF_FORMAT_2.iter().filter(move |_| self == Self::Two);
        OF_FORMAT_1.iter().chain(added)
    }
}

on_each_database!(every_dump_is_read_and_written_alike);

fn every_dump_is_read_and_written_alike(db: &mut Db) {
    is_read_and_written_alike(db, Format::Two);
    // Format 2 is the first with a dump from MySQL.
    if db.dialect() != Dialect::MySql {
        is_read_and_written_alike(&mut Db::open(db.dialect()), Format::One);
    }
}

fn write_all(db: &mut Db, format: Format) {
    for table in format.tables() {
        (table.create)(db);
        (table.refill)(db, 0);
    }
    keys::write(db);
    naming::write(db);
    if format == Format::Two {
        constraints::write(db);
    }
}

fn load_dump(db: &mut Db, format: Format) {
    let path = format!(
        "{}/tests/release/dumps/format{}/{}.sql",
        env!("CARGO_MANIFEST_DIR"),
        format as u8 + 1,
        format!("{:?}", db.dialect()).to_lowercase()
    );
    let dump = std::fs::read_to_string(path).unwrap();
    match db {
        // The dump creates its schema and changes the session's settings.
        #[cfg(feature = "servers")]
        Db::Postgres(server) => {
            let dump = dump.replace("dsl_release", &server.schema);
            server.execute(&format!("DROP SCHEMA {}; {dump} RESET ALL", server.schema));
        }
        #[cfg(feature = "servers")]
        Db::MySql(server) => server.execute(&dump),
        Db::Sqlite(conn) => conn.execute_batch(&dump).unwrap(),
    }
}

fn is_read_and_written_alike(old: &mut Db, format: Format) {
    load_dump(old, format);
    for table in format.tables() {
        (table.check)(old);
    }
    keys::check(old);
    naming::check(old);
    if format == Format::Two {
        constraints::check(old);
    }

    // New tables have the same names, types and contents.
    let new = &mut Db::open(old.dialect());
    write_all(new, format);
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
    for table in format.tables() {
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
    if format == Format::Two {
        constraints::still_hold(old);
        constraints::still_hold(new);
    }
}

/// The values that this engine holds, out of those that only some do.
fn only_on<T>(engines: &[Dialect], dialect: Dialect, values: Vec<T>) -> Vec<T> {
    if engines.contains(&dialect) {
        values
    } else {
        Vec::new()
    }
}
