//! What a large insert must first ask of its table.
//!
//! PostgreSQL is sent an array for each column, whose elements need the column's type. Neither there nor in
//! any insert of SQLite's can a single value say DEFAULT, so where a form leaves one out, we write the default's own SQL.

use super::backend::AsyncBackend;
use super::job::Job;
use super::send;
use super::sink::Sink;
use crate::error::Result;
use crate::plan::write::{Action, Write};
use crate::render::{LiveColumn, LiveDefault};
use crate::schema::TableDef;
use crate::types::{Cells, Filled, Reader, SqlValue};

/// The type is without its length, and for a domain it is the type beneath. A cast to `varchar(3)`, or to a domain
/// over it, would cut a longer value where an assignment refuses it.
///
/// We cannot write the default of an identity column, whose sequence the role may have no right to call, or
/// of a view, which may be that of a table behind it.
const ON_POSTGRES: &str = "
WITH RECURSIVE c AS (
  SELECT attname, atttypid AS type, attidentity = '' AND relkind IN ('r', 'p') AS is_known,
    (SELECT PG_GET_EXPR(adbin, adrelid) FROM pg_attrdef WHERE adrelid = attrelid AND adnum = attnum) AS fill
  FROM pg_attribute JOIN pg_class r ON r.oid = attrelid WHERE attrelid = TO_REGCLASS($1) AND attnum > 0
  UNION ALL
  SELECT attname, t.typbasetype, is_known, COALESCE(fill, PG_GET_EXPR(t.typdefaultbin, 0))
  FROM c JOIN pg_type t ON t.oid = c.type AND t.typtype = 'd'
)
SELECT c.attname::TEXT, QUOTE_IDENT(n.nspname) || '.\"' || REPLACE(t.typname, '\"', '\"\"') || '\"', is_known, fill
FROM c JOIN pg_type t ON t.oid = c.type AND t.typtype <> 'd' JOIN pg_namespace n ON n.oid = t.typnamespace";

/// `DEFAULT abc` and `DEFAULT "abc"` mean the text, and anywhere else they would name a column.
const ON_SQLITE: &str = "
SELECT name, NULL, 1, CASE
  WHEN dflt_value GLOB '[\"`[]*' THEN QUOTE(REPLACE(SUBSTR(dflt_value, 2, LENGTH(dflt_value) - 2), '\"\"', '\"'))
  WHEN UPPER(dflt_value) IN ('TRUE', 'FALSE') THEN CAST(UPPER(dflt_value) = 'TRUE' AS TEXT)
  WHEN UPPER(dflt_value) IN ('NULL', 'CURRENT_TIME', 'CURRENT_DATE', 'CURRENT_TIMESTAMP') THEN dflt_value
  WHEN dflt_value NOT GLOB '[0-9]*' AND dflt_value NOT GLOB '*[^A-Za-z0-9_]*' THEN QUOTE(dflt_value)
  ELSE dflt_value END
FROM pragma_table_xinfo(?2, ?1)";

/// One for each of the struct's fields. A field with no column is left for the insert itself to report.
pub(super) async fn read(
    backend: &mut impl AsyncBackend,
    table: &TableDef,
) -> Result<Vec<LiveColumn>> {
    let engine = backend.target().engine;
    let (text, is_postgres) = (
        |name: &str| SqlValue::Text(name.to_owned()),
        engine.can.arrays,
    );
    let question = if is_postgres {
        Job::text(ON_POSTGRES, [text(&engine.ddl()?.table_name(table))])
    } else {
        Job::text(
            ON_SQLITE,
            [table.schema.map_or(SqlValue::Null, text), text(table.name)],
        )
    };
    let mut live = Answer(Vec::new());
    send::job(backend, &question, &mut live).await?;
    // PostgreSQL cuts a name to 63 bytes, and SQLite ignores case.
    let is_named = |field: &str, column: &str| {
        if is_postgres {
            field.get(..field.floor_char_boundary(63)) == Some(column)
        } else {
            field.eq_ignore_ascii_case(column)
        }
    };
    let find = |field: &str| {
        live.0
            .iter()
            .find(|(name, _)| is_named(field, name))
            .map(|(_, column)| column.clone())
    };
    Ok(table
        .columns
        .iter()
        .map(|column| find(column.name.text).unwrap_or_default())
        .collect())
}

/// On SQLite, the same insert with `now()` for each column that it leaves to a default of the current time.
pub(super) async fn with_exact_times(
    backend: &mut impl AsyncBackend,
    write: &Write,
) -> Result<Option<Write>> {
    let Action::Insert { columns, .. } = &write.action else {
        return Ok(None);
    };
    if !backend.target().engine.can.holds_any_type || write.is_empty() {
        return Ok(None);
    }
    let mut left_out = write.table.positions(|field| {
        field.ty.is_timestamp() && matches!(field.filled, Filled::Given | Filled::Generated)
    });
    left_out.retain(|at| !columns.contains(at));
    if left_out.is_empty() {
        return Ok(None);
    }
    let live = read(backend, write.table).await?;
    left_out.retain(|at| {
        live.get(*at)
            .zip(write.table.columns.get(*at))
            .is_some_and(|(live, field)| live.is_filled_with_time(field))
    });
    let mut stamped = write.clone();
    stamped.stamp_inserted(&left_out);
    Ok(Some(stamped))
}

struct Answer(Vec<(String, LiveColumn)>);

impl Sink for Answer {
    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        let (name, sql_type, is_known, default): (_, _, bool, Option<String>) =
            Reader::read(cells)?;
        let default = if is_known {
            default.map_or(LiveDefault::Null, LiveDefault::Sql)
        } else {
            LiveDefault::Unknown
        };
        self.0.push((name, LiveColumn { sql_type, default }));
        Ok(())
    }
}
