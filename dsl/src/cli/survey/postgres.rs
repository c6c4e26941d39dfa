//! PostgreSQL's catalog, which every role may read.

use std::collections::HashMap;

use super::rows::Rows;
use super::{Column, Element, Fill, Holds, OwnType, Table, no_such_schema};
use crate::cli::Outcome;
use crate::database::{Database, Executor};
use crate::derives::Row;
use crate::query::own_sql::{raw_query, raw_statement};
use crate::schema::constraint::range;
use crate::types::Type;

const ONE_SNAPSHOT: &str = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY";

/// These decide how a default is shown, and must not make two runs differ.
const SETTINGS: &str = "
SELECT SET_CONFIG('TimeZone', 'UTC', TRUE), SET_CONFIG('DateStyle', 'ISO', TRUE), SET_CONFIG('IntervalStyle', 'postgres', TRUE),
  SET_CONFIG('standard_conforming_strings', 'on', TRUE), SET_CONFIG('extra_float_digits', '1', TRUE),
  SET_CONFIG('bytea_output', 'hex', TRUE), SET_CONFIG('quote_all_identifiers', 'off', TRUE)";

const SCHEMAS: &str = "SELECT nspname::TEXT, nspname = ANY(CURRENT_SCHEMAS(FALSE)) AND nspname <> 'pg_catalog' FROM pg_namespace";

const TYPES: &str = "
SELECT t.oid::INT8 AS id, t.typname::TEXT AS name, n.nspname::TEXT AS schema, PG_TYPE_IS_VISIBLE(t.oid) AS is_visible,
  FORMAT_TYPE(t.oid, -1) AS sql_type, NULLIF(t.typbasetype, 0)::INT8 AS base, e.oid::INT8 AS element, t.typndims > 1 AS has_dimensions,
  t.typnotnull AS not_null, PG_GET_EXPR(t.typdefaultbin, 0) AS default_sql,
  ARRAY(SELECT enumlabel::TEXT FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) AS labels,
  CASE WHEN n.nspname <> 'pg_catalog' THEN OBJ_DESCRIPTION(t.oid, 'pg_type') END AS comment
FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace LEFT JOIN pg_type e ON e.oid = t.typelem AND e.typarray = t.oid";

/// A partition is read and written through its table.
macro_rules! over_tables {
    ($query:literal) => {
        concat!(
            "WITH t AS (
              SELECT c.oid, c.relname::TEXT AS name, c.relkind IN ('v', 'm') AS is_view, c.relkind IN ('r', 'p') AS has_keys
              FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
              WHERE n.nspname = {} AND c.relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT c.relispartition
            ) ",
            $query
        )
    };
}

const TABLES: &str =
    over_tables!("SELECT name, PG_TABLE_IS_VISIBLE(oid), OBJ_DESCRIPTION(oid, 'pg_class') FROM t");

const COLUMNS: &str = over_tables!(
    "SELECT t.name AS table_name, t.is_view, a.attname::TEXT AS name, a.atttypid::INT8 AS type_id,
      FORMAT_TYPE(a.atttypid, a.atttypmod) AS sql_type, a.attndims > 1 AS has_dimensions, 
      a.attnotnull AND NOT EXISTS (SELECT FROM pg_constraint n WHERE n.conrelid = a.attrelid AND n.contype = 'n' AND NOT n.convalidated AND n.conkey[1] = a.attnum) AS not_null,
      a.attidentity <> '' AS is_identity, a.attidentity = 'a' AS is_always, a.attgenerated <> '' AS is_computed,
      a.attgenerated = 's' AS is_stored, PG_GET_EXPR(d.adbin, d.adrelid) AS default_sql, COL_DESCRIPTION(t.oid, a.attnum) AS comment,
      QUOTE_IDENT(a.attname) AS quoted_name,
      ARRAY(SELECT PG_GET_EXPR(conbin, conrelid) FROM pg_constraint WHERE conrelid = t.oid AND contype = 'c' AND convalidated AND conkey = ARRAY[a.attnum]) AS checks
    FROM t JOIN pg_attribute a ON a.attrelid = t.oid LEFT JOIN pg_attrdef d ON d.adrelid = t.oid AND d.adnum = a.attnum
    WHERE a.attnum > 0 AND NOT a.attisdropped ORDER BY t.oid, a.attnum"
);

/// The columns after `indnkeyatts` are those of INCLUDE.
const INDEXES: &str = over_tables!(
    "SELECT t.name, r.relname::TEXT, i.indisprimary, i.indisunique, i.indpred IS NULL AND m.amname = 'btree',
      (SELECT attname::TEXT FROM pg_attribute WHERE attrelid = t.oid AND attnum = k.attnum)
    FROM t JOIN pg_index i ON i.indrelid = t.oid JOIN pg_class r ON r.oid = i.indexrelid JOIN pg_am m ON m.oid = r.relam
      CROSS JOIN UNNEST(i.indkey::INT2[]) WITH ORDINALITY k (attnum, place)
    WHERE t.has_keys AND i.indisvalid AND k.place <= i.indnkeyatts ORDER BY t.oid, r.relname, k.place"
);

/// A reference to a partitioned table has a child for each partition. One with PERIOD matches by overlap, and not by equality.
const REFERENCES: &str = over_tables!(
    "SELECT t.name, f.conname::TEXT, n.nspname::TEXT, p.relname::TEXT,
      CASE f.confdeltype WHEN 'a' THEN 'NO ACTION' WHEN 'r' THEN 'RESTRICT' WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' ELSE 'SET DEFAULT' END,
      (SELECT attname::TEXT FROM pg_attribute WHERE attrelid = t.oid AND attnum = k.own),
      (SELECT attname::TEXT FROM pg_attribute WHERE attrelid = p.oid AND attnum = k.parents)
    FROM t JOIN pg_constraint f ON f.conrelid = t.oid JOIN pg_class p ON p.oid = f.confrelid JOIN pg_namespace n ON n.oid = p.relnamespace
      CROSS JOIN UNNEST(f.conkey, f.confkey) WITH ORDINALITY k (own, parents, place)
    WHERE f.contype = 'f' AND f.conparentid = 0 AND TO_JSONB(f) ->> 'conperiod' IS DISTINCT FROM 'true'
    ORDER BY t.oid, f.conname, k.place"
);

#[derive(Row)]
#[dsl(crate = "crate")]
struct TypeRow {
    id: i64,
    name: String,
    schema: String,
    is_visible: bool,
    sql_type: String,
    /// The type beneath a domain.
    base: Option<i64>,
    /// That of an array.
    element: Option<i64>,
    /// It is a domain over an array of several dimensions.
    has_dimensions: bool,
    not_null: bool,
    default_sql: Option<String>,
    labels: Vec<String>,
    comment: Option<String>,
}

#[derive(Row)]
#[dsl(crate = "crate")]
struct ColumnRow {
    table_name: String,
    is_view: bool,
    name: String,
    type_id: i64,
    sql_type: String,
    has_dimensions: bool,
    not_null: bool,
    is_identity: bool,
    is_always: bool,
    is_computed: bool,
    is_stored: bool,
    default_sql: Option<String>,
    comment: Option<String>,
    quoted_name: String,
    /// The conditions that read this column alone.
    checks: Vec<String>,
}

impl ColumnRow {
    /// The field's type, if the column has the CHECK that `create_table` gives to an integer that is narrower than its column.
    fn checked_type(&self) -> Option<Type> {
        let narrower: &[Type] = match self.sql_type.as_str() {
            "smallint" => &[Type::I8, Type::U8],
            "integer" => &[Type::U16],
            "bigint" => &[Type::U32, Type::U64],
            _ => &[],
        };
        let shown = |number: i128| match i32::try_from(number) {
            Ok(0..) => number.to_string(),
            Ok(_) => format!("'{number}'::integer"),
            Err(_) => format!("'{}'::bigint", number.min(i64::MAX.into())),
        };
        let name = &self.quoted_name;
        narrower.iter().copied().find(|ty| {
            range(*ty).is_some_and(|(least, most)| {
                let (least, most) = (shown(least), shown(most));
                (self.checks).contains(&format!("(({name} >= {least}) AND ({name} <= {most}))"))
            })
        })
    }
}

pub(super) async fn read(db: &Database, wanted: &[String]) -> Outcome<Vec<Table>> {
    let tx = db.begin().await?;
    tx.run(&raw_statement(ONE_SNAPSHOT, ())).await?;
    tx.run(&raw_statement(SETTINGS, ())).await?;
    let schemas: Vec<(String, bool)> = tx.fetch_all(&raw_query(SCHEMAS, ())).await?;
    if let Some(missing) = wanted
        .iter()
        .find(|name| !schemas.iter().any(|(schema, _)| schema == *name))
    {
        return Err(no_such_schema(missing));
    }
    let types: Vec<TypeRow> = tx.fetch_all(&raw_query(TYPES, ())).await?;
    let types = Types(types.into_iter().map(|row| (row.id, row)).collect());
    let mut tables = Vec::new();
    for (schema, is_searched) in &schemas {
        if wanted.contains(schema) || (wanted.is_empty() && *is_searched) {
            let name = (schema.as_str(),);
            let columns = tx.fetch_all(&raw_query(COLUMNS, name)).await?;
            let rows = Rows {
                tables: tx.fetch_all(&raw_query(TABLES, name)).await?,
                columns: columns.into_iter().map(|row| types.column(row)).collect(),
                indexes: tx.fetch_all(&raw_query(INDEXES, name)).await?,
                references: tx.fetch_all(&raw_query(REFERENCES, name)).await?,
            };
            tables.extend(rows.into_tables(schema));
        }
    }
    tx.rollback().await?;
    Ok(tables)
}

struct Types(HashMap<i64, TypeRow>);

impl Types {
    /// A type and, if it is a domain, each one beneath it.
    fn layers(&self, id: i64) -> impl Iterator<Item = &TypeRow> {
        std::iter::successors(self.0.get(&id), |layer| self.0.get(&layer.base?))
    }

    fn column(&self, row: ColumnRow) -> (String, Column) {
        let layers = || self.layers(row.type_id);
        let checked = row
            .checked_type()
            .map(|ty| Holds::one(Element::Builtin(ty)));
        let default = row
            .default_sql
            .or_else(|| layers().find_map(|layer| layer.default_sql.clone()));
        let holds = checked.or_else(|| self.holds(row.type_id, row.has_dimensions));
        let is_integer = matches!(&holds, Some(Holds { element: Element::Builtin(ty), is_array: false }) if ty.is_integer());
        let fill = match default {
            _ if row.is_view => Fill::Never,
            _ if row.is_always => Fill::FixedCounter,
            _ if row.is_identity => Fill::Counter,
            Some(sql) if row.is_computed => {
                let storage = if row.is_stored { "STORED" } else { "VIRTUAL" };
                Fill::Computed(Some(format!("GENERATED ALWAYS AS ({sql}) {storage}")))
            }
            Some(sql) if is_integer && sql.starts_with("nextval(") => Fill::Counter,
            default => default.map_or(Fill::Never, Fill::Default),
        };
        let is_own_type = matches!(
            &holds,
            Some(Holds {
                element: Element::Own(_),
                ..
            })
        );
        let is_standard =
            !is_own_type && layers().next().is_some_and(|ty| ty.schema == "pg_catalog");
        let mut sql_type = if is_standard {
            usual_spelling(&row.sql_type)
        } else {
            row.sql_type
        };
        if row.has_dimensions {
            sql_type.push_str("[]");
        }
        let column = Column {
            form: crate::types::StoredForm::Own,
            name: row.name,
            holds,
            sql_type,
            // An outer join in a view gives NULL even for a domain that forbids it.
            not_null: !row.is_view && (row.not_null || layers().any(|layer| layer.not_null)),
            fill,
            on_update: None,
            is_hidden: false,
            comment: row.comment,
        };
        (row.table_name, column)
    }

    /// A `Vec` has one dimension, so an array of more travels as text.
    fn holds(&self, id: i64, has_dimensions: bool) -> Option<Holds> {
        let ty = self.layers(id).last()?;
        let Some(element) = ty.element.and_then(|id| self.layers(id).last()) else {
            return ty.as_element().map(Holds::one);
        };
        if has_dimensions
            || element.element.is_some()
            || self.layers(id).any(|layer| layer.has_dimensions)
        {
            let grid = ty.as_own_type(format!("{} array", element.name))?;
            return Some(Holds::one(Element::Own(grid)));
        }
        Some(Holds {
            element: element.as_element()?,
            is_array: true,
        })
    }
}

impl TypeRow {
    fn as_element(&self) -> Option<Element> {
        Some(Element::Builtin(
            match (self.schema.as_str(), self.name.as_str()) {
                ("pg_catalog", "bool") => Type::Bool,
                ("pg_catalog", "int2") => Type::I16,
                ("pg_catalog", "int4") => Type::I32,
                ("pg_catalog", "int8") => Type::I64,
                ("pg_catalog", "oid") => Type::U32,
                ("pg_catalog", "float4") => Type::F32,
                ("pg_catalog", "float8") => Type::F64,
                ("pg_catalog", "numeric") => Type::Decimal,
                ("pg_catalog", "text" | "varchar" | "bpchar" | "name") | (_, "citext") => {
                    Type::Text
                }
                ("pg_catalog", "bytea") => Type::Bytes,
                ("pg_catalog", "date") => Type::Date,
                ("pg_catalog", "time") => Type::Time,
                ("pg_catalog", "timestamp") => Type::Timestamp,
                ("pg_catalog", "timestamptz") => Type::TimestampUtc,
                ("pg_catalog", "uuid") => Type::Uuid,
                ("pg_catalog", "json" | "jsonb") => Type::Json,
                _ => return self.as_own_type(self.name.clone()).map(Element::Own),
            },
        ))
    }

    fn as_own_type(&self, name: String) -> Option<OwnType> {
        let path = if self.is_visible {
            vec![self.name.as_str()]
        } else {
            vec![self.schema.as_str(), self.name.as_str()]
        };
        // In `postgres_type` a dot always ends the schema. An enum can do without, since its text is cast where it is used.
        let postgres_type = (!path.iter().any(|part| part.contains('.'))).then(|| path.join("."));
        // No variant can be renamed to nothing.
        let is_enum = !self.labels.is_empty() && !self.labels.contains(&String::new());
        (is_enum || postgres_type.is_some()).then(|| OwnType {
            name: if self.is_visible {
                name
            } else {
                format!("{} {name}", self.schema)
            },
            owner: vec![self.schema.clone()],
            implied_sql_type: postgres_type.as_ref().map(|_| self.sql_type.clone()),
            postgres_type,
            labels: if is_enum {
                self.labels.clone()
            } else {
                Vec::new()
            },
            comment: self.comment.clone(),
        })
    }
}

/// The catalog spells out what people write as `VARCHAR(80)` or `TIMESTAMPTZ(3)`.
fn usual_spelling(sql_type: &str) -> String {
    let short = match sql_type.contains(" with time zone") {
        true => sql_type
            .replace(" with time zone", "")
            .replace("timestamp", "timestamptz"),
        false => sql_type.replace(" without time zone", ""),
    };
    short
        .replace("character varying", "varchar")
        .replace("character", "char")
        .to_uppercase()
}
