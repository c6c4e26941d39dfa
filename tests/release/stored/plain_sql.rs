//! Reads what is stored, through the drivers alone.

use crate::engines::Db;
#[cfg(feature = "servers")]
use crate::servers::block_on;

/// Each value as text that tells every stored form apart. The rows are sorted.
fn query(db: &mut Db, sql: &str) -> Vec<Vec<String>> {
    let mut rows: Vec<Vec<String>> = match db {
        Db::Sqlite(conn) => {
            use dsl::rusqlite::types::Value;
            let text = |value| match value {
                Value::Text(text) => format!("'{text}'"),
                other => format!("{other:?}"),
            };
            let mut statement = conn.prepare(sql).unwrap();
            let width = statement.column_count();
            let rows = statement.query_map([], |row| {
                (0..width).map(|at| row.get(at).map(text)).collect()
            });
            rows.unwrap().map(Result::unwrap).collect()
        }
        #[cfg(feature = "servers")]
        Db::Postgres(server) => {
            use dsl::tokio_postgres::SimpleQueryMessage;
            let text =
                |value: Option<&str>| value.map_or("NULL".into(), |text| format!("'{text}'"));
            let messages = block_on(server.client.simple_query(sql)).unwrap();
            let rows = messages.iter().filter_map(|message| match message {
                SimpleQueryMessage::Row(row) => {
                    Some((0..row.len()).map(|at| text(row.get(at))).collect())
                }
                _ => None,
            });
            rows.collect()
        }
        #[cfg(feature = "servers")]
        Db::MySql(server) => {
            use dsl::mysql_async::Row;
            use dsl::mysql_async::prelude::Queryable;
            // The binary protocol keeps every bit of a float.
            let rows: Vec<Row> = block_on(server.conn.exec(sql, ())).unwrap();
            let texts = |row: Row| {
                row.unwrap()
                    .iter()
                    .map(|value| value.as_sql(true))
                    .collect()
            };
            rows.into_iter().map(texts).collect()
        }
    };
    rows.sort();
    rows
}

pub fn tables(db: &mut Db) -> Vec<String> {
    let sql = match db {
        Db::Sqlite(_) => {
            "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        }
        #[cfg(feature = "servers")]
        Db::Postgres(_) => "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()",
        #[cfg(feature = "servers")]
        Db::MySql(_) => {
            "SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE()"
        }
    };
    query(db, sql)
        .iter()
        .map(|row| row[0].trim_matches('\'').to_owned())
        .collect()
}

/// Each column's name and type. On SQLite the type belongs to each value instead.
pub fn columns(db: &mut Db, table: &str) -> Vec<Vec<String>> {
    let sql = match db {
        Db::Sqlite(_) => format!("SELECT name FROM pragma_table_info('{table}')"),
        #[cfg(feature = "servers")]
        Db::Postgres(_) => format!(
            "SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute \
             WHERE attrelid = '\"{table}\"'::regclass AND attnum > 0"
        ),
        #[cfg(feature = "servers")]
        Db::MySql(_) => format!(
            "SELECT column_name, column_type FROM information_schema.columns \
             WHERE table_schema = DATABASE() AND table_name = '{table}'"
        ),
    };
    query(db, &sql)
}

pub fn rows(db: &mut Db, table: &str, condition: &str) -> Vec<Vec<String>> {
    let quote = if db.speaks_mysql() { '`' } else { '"' };
    query(
        db,
        &format!("SELECT * FROM {quote}{table}{quote} WHERE {condition}"),
    )
}
