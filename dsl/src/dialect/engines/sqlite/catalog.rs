//! How SQLite describes its tables. A declared type is only a hint there, so we map the names that leave no doubt.

use std::collections::BTreeMap;

use crate::dialect_name::Dialect;
use crate::error::Result;
use crate::schema::catalog::{Answers, Catalog, Depth, Wanted};
use crate::schema::constraint::OnDelete;
use crate::schema::definition::entries;
use crate::schema::literal::{Literal, read_bare, read_hex, read_string};
use crate::schema::model::{
    Check, Column, ColumnDefault, Element, Fill, Holds, Index, IndexKind, Method, Reference,
    StoredType, Table, TableKind,
};
use crate::types::Type;
use crate::words::{TokenKind, quoted, tokens};

pub(super) const CATALOG: Catalog = Catalog {
    read,
    exists: |answers, schema, name| {
        Ok(answers.rows::<bool>(
            "SELECT EXISTS (SELECT 1 FROM pragma_table_xinfo(?2, ?1))",
            &[schema, Some(name)],
        )? == [true])
    },
    schemas: "SELECT name, name = 'main' FROM pragma_database_list",
    steady_session: &[],
    fits,
    no_action_is_restrict: false,
    indexes_json: true,
    ignores_case: true,
    name_bytes: None,
    unlisted: &["rowid", "_rowid_", "oid"],
    zoned_type: None,
};

// In each query, `?1` is the schema, `?2` is the table, and `t` holds the names of the tables to describe.
const ONE_TABLE: &str = "WITH t AS (SELECT ?2 AS name)";

/// A pragma on a broken view, or on a virtual table whose module is missing, would fail the whole query. Those count no columns.
const EVERY_TABLE: &str = r"WITH t AS MATERIALIZED (SELECT name FROM pragma_table_list WHERE schema = ?1 AND ?2 IS NULL AND ncol > 0 AND type <> 'shadow')";

/// A temporary table hides any other of its name, so it comes last here, and wins.
const TABLES: &str = r"
SELECT schema, name, type = 'view', ncol FROM pragma_table_list
WHERE (?1 IS NULL OR schema = ?1 COLLATE NOCASE) AND (name = ?2 COLLATE NOCASE OR (?2 IS NULL AND type <> 'shadow' AND name NOT LIKE 'sqlite\_%' ESCAPE '\'))
ORDER BY schema = 'temp', schema = 'main'";

/// A key with no index of its own is the row id, which is never NULL, and which SQLite fills.
const COLUMNS: &str = r#"
SELECT t.name, c.name, c.type, c."notnull" OR c.pk > 0, c.dflt_value, c.hidden,
  c.pk > 0 AND NOT EXISTS (SELECT 1 FROM pragma_index_list(t.name, ?1) WHERE origin = 'pk')
FROM t, pragma_table_xinfo(t.name, ?1) c"#;

const INDEXES: &str = r#"
SELECT owner, name, is_unique, partial, column_name FROM (
  SELECT t.name AS owner, i.name, i."unique" AS is_unique, i.partial, c.name AS column_name, c.seqno AS place
  FROM t, pragma_index_list(t.name, ?1) i, pragma_index_info(i.name, ?1) c WHERE i.origin <> 'pk'
  UNION ALL
  SELECT t.name, NULL, 1, 0, c.name, c.pk FROM t, pragma_table_xinfo(t.name, ?1) c WHERE c.pk
) ORDER BY owner, name, place"#;

/// A reference that names no columns is to its parent's primary key.
const REFERENCES: &str = r#"
SELECT t.name, f.id, f."table", f.on_delete, f."from",
  COALESCE(f."to", (SELECT p.name FROM pragma_table_xinfo(f."table", ?1) p WHERE p.pk = f.seq + 1))
FROM t, pragma_foreign_key_list(t.name, ?1) f ORDER BY t.name, f.id, f.seq"#;

fn read(answers: &mut Answers, wanted: Wanted<'_>, depth: Depth) -> Result<Vec<Table>> {
    let (with, values) = match wanted {
        Wanted::Table(schema, name) => (ONE_TABLE, [schema, Some(name)]),
        Wanted::Schema(schema) => (EVERY_TABLE, [Some(schema), None]),
    };
    let mut tables = BTreeMap::new();
    if let (Wanted::Table(_, name), Depth::Columns) = (wanted, depth) {
        tables.insert(name.to_owned(), Table::default());
    } else {
        for (schema, name, is_view, width) in
            answers.rows::<(String, String, bool, i64)>(TABLES, &values)?
        {
            // SQLite counts the columns of views when it lists them, but gives up at the first broken one. This makes it try each.
            if width == 0 {
                answers.rows_if_possible::<String>(
                    "SELECT name FROM pragma_table_xinfo(?2, ?1)",
                    &[Some(&schema), Some(&name)],
                )?;
            }
            let kind = if is_view {
                TableKind::View
            } else {
                TableKind::Table
            };
            let key = values[1].map_or(name.clone(), str::to_owned);
            tables.insert(
                key,
                Table {
                    is_visible: values[0].is_none() || schema == "main",
                    schema: Some(schema),
                    name,
                    kind,
                    ..Table::default()
                },
            );
        }
        if !answers.is_complete() {
            return Ok(Vec::new());
        }
    }
    for row in answers.rows::<ColumnRow>(format!("{with}{COLUMNS}"), &values)? {
        tables
            .entry(row.0.clone())
            .and_modify(|table| table.columns.push(column(row)));
    }
    if depth == Depth::Columns {
        return Ok(tables.into_values().collect());
    }
    for (table, name, is_unique, is_partial, column) in
        answers.rows::<(String, Option<String>, _, _, _)>(format!("{with}{INDEXES}"), &values)?
    {
        let kind = IndexKind::of(name.is_none(), is_unique);
        let index = Index {
            name: name.unwrap_or_default(),
            kind,
            method: Method::BTree,
            is_partial,
            columns: vec![column],
        };
        tables
            .entry(table)
            .and_modify(|table| table.add_to_index(index));
    }
    for (table, number, parent, action, own, key) in
        answers.rows::<(String, i64, _, String, _, _)>(format!("{with}{REFERENCES}"), &values)?
    {
        let (name, on_delete) = (number.to_string(), OnDelete::named(&action));
        let reference = Reference {
            name,
            parent_schema: None,
            parent,
            parent_is_visible: true,
            on_delete,
            columns: vec![(own, key)],
        };
        tables
            .entry(table)
            .and_modify(|table| table.add_to_reference(reference));
    }
    if let Some(schema) = tables.values().find_map(|table| table.schema.as_deref()) {
        let sql = format!(
            "SELECT COALESCE(?1, name), sql FROM {}.sqlite_schema WHERE type = 'table' AND sql IS NOT NULL AND (?1 IS NULL OR name = ?1 COLLATE NOCASE)",
            quoted(schema, '"')
        );
        for (table, definition) in answers.rows::<(String, String)>(sql, &[values[1]])? {
            tables
                .entry(table)
                .and_modify(|table| add_definition(table, &definition));
        }
    }
    Ok(tables.into_values().collect())
}

type ColumnRow = (String, String, String, bool, Option<String>, u8, bool);

fn column((_, name, declared, not_null, default, hidden, is_row_id): ColumnRow) -> Column {
    let sql_type = declared.to_ascii_uppercase();
    Column {
        name,
        holds: builtin(&sql_type).map(|ty| Holds::one(Element::Builtin(ty))),
        stored: StoredType {
            base: declared.to_ascii_lowercase(),
            ..StoredType::default()
        },
        sql_type,
        not_null,
        fill: match hidden {
            0 if is_row_id => Fill::Counter,
            0 => Fill::Never,
            _ => Fill::Computed(None),
        },
        default: default.map(|shown| ColumnDefault::Sql {
            expression: as_expression(&shown),
            constant: constant(&shown),
            shown,
        }),
        // A virtual table's hidden columns are its arguments, and hold no data.
        is_system: hidden == 1,
        ..Column::default()
    }
}

/// No pragma shows a computed column's expression, a collation, a check or the name of a foreign key.
fn add_definition(table: &mut Table, sql: &str) {
    let entries = entries(sql, Dialect::Sqlite);
    let mut words =
        tokens(sql, Dialect::Sqlite).skip_while(|token| !token.is("USING") || token.depth > 0);
    let is_full_text = words
        .nth(1)
        .is_some_and(|module| module.text.to_ascii_lowercase().starts_with("fts"));
    for column in &mut table.columns {
        // The columns of a full-text table have no declared type.
        if is_full_text && column.sql_type.is_empty() {
            (column.sql_type, column.holds) = (
                "TEXT".to_owned(),
                Some(Holds::one(Element::Builtin(Type::Text))),
            );
        }
        let Some(entry) = entries.iter().find(|entry| entry.is_column(&column.name)) else {
            continue;
        };
        column.collation = entry.name_after("COLLATE");
        if let (Fill::Computed(clause), [(_, expression)]) =
            (&mut column.fill, entry.bracketed("AS").as_slice())
        {
            let storage = if entry.has("STORED") {
                "STORED"
            } else {
                "VIRTUAL"
            };
            *clause = Some(format!("GENERATED ALWAYS AS ({expression}) {storage}"));
        }
    }
    let checks = entries.iter().flat_map(|entry| entry.bracketed("CHECK"));
    table.checks = checks
        .map(|(name, condition)| Check {
            name,
            condition: condition.to_owned(),
        })
        .collect();
    // The pragma numbers the foreign keys from the last to the first.
    let names = entries
        .iter()
        .flat_map(|entry| entry.reference_names())
        .rev();
    for (reference, name) in table.references.iter_mut().zip(names) {
        reference.name = name;
    }
}

/// `DEFAULT abc` and `DEFAULT "abc"` mean the text, and anywhere else they would name a column.
fn as_expression(default: &str) -> String {
    match tokens(default, Dialect::Sqlite)
        .collect::<Vec<_>>()
        .as_slice()
    {
        [word] if word.is_among(&["TRUE", "FALSE"]) => u8::from(word.is("TRUE")).to_string(),
        [word] if word.is_among(&["NULL", "CURRENT_TIME", "CURRENT_DATE", "CURRENT_TIMESTAMP"]) => {
            default.to_owned()
        }
        [name]
            if name.kind != TokenKind::Sign
                && !default.starts_with(|first: char| first.is_ascii_digit()) =>
        {
            quoted(&name.name(), '\'')
        }
        _ => default.to_owned(),
    }
}

fn constant(sql: &str) -> Option<Literal> {
    match read_string(sql, false) {
        Some((text, rest)) => rest.is_empty().then_some(Literal::Text(text)),
        None => read_hex(sql).map(Literal::Bytes).or_else(|| read_bare(sql)),
    }
}

fn builtin(declared: &str) -> Option<Type> {
    let named = |word: &str| {
        Some(match word {
            "BOOL" | "BOOLEAN" => Type::Bool,
            // Whatever its name, the column holds 64 bits.
            "INT" | "INTEGER" | "TINYINT" | "SMALLINT" | "MEDIUMINT" | "BIGINT" | "INT2"
            | "INT4" | "INT8" => Type::I64,
            "REAL" | "FLOAT" | "FLOAT4" | "FLOAT8" | "DOUBLE" => Type::F64,
            "NUM" | "NUMERIC" | "DEC" | "DECIMAL" => Type::Decimal,
            "DATE" => Type::Date,
            "TIME" => Type::Time,
            "DATETIME" | "TIMESTAMP" => Type::Timestamp,
            "TIMESTAMPTZ" => Type::TimestampUtc,
            "UUID" => Type::Uuid,
            "JSON" | "JSONB" => Type::Json,
            _ if ["CHAR", "CLOB", "TEXT"]
                .iter()
                .any(|part| word.contains(part)) =>
            {
                Type::Text
            }
            _ if ["BLOB", "BINARY"].iter().any(|part| word.contains(part)) => Type::Bytes,
            _ => return None,
        })
    };
    declared
        .split(|letter: char| !letter.is_ascii_alphanumeric())
        .find_map(named)
}

/// A declared type is only a hint, so this asks whether it says something else.
fn fits(holds: &Holds, declared: &str) -> bool {
    let says = |words: &[&str]| words.iter().any(|word| declared.contains(word));
    let is_text = says(&["char", "clob", "text"]);
    declared.is_empty()
        || declared == "any"
        || match holds.ty() {
            Type::Bool => says(&["int", "bool"]),
            Type::F32 | Type::F64 | Type::Decimal => says(&["real", "floa", "doub", "num", "dec"]),
            Type::Text | Type::Defined(_) => is_text,
            Type::Bytes | Type::UuidBytes => says(&["blob", "binary"]),
            Type::Date | Type::Time | Type::Timestamp | Type::TimestampUtc => {
                is_text || says(&["date", "time"])
            }
            Type::Uuid => is_text || says(&["uuid"]),
            Type::Json | Type::Array(_) | Type::Rows => is_text || says(&["json"]),
            _ => says(&["int"]),
        }
}

#[cfg(feature = "migrate")]
pub(super) const DEFINITION: &str =
    "SELECT sql FROM sqlite_schema WHERE type = 'table' AND name = ?1 COLLATE NOCASE";

/// At a rename, SQLite rewrites all of these but a full-text table. A foreign key is given as the names of its parent and of the parent's columns.
#[cfg(feature = "migrate")]
pub(super) const DEPENDENTS: &str = r#"
SELECT * FROM (
  SELECT type, name, sql, type <> 'view' AND tbl_name = ?2 COLLATE NOCASE, TRUE FROM sqlite_schema
  WHERE COALESCE(?1, 'main') = 'main' AND sql IS NOT NULL AND (type IN ('view', 'trigger') OR (type = 'index' AND tbl_name = ?2 COLLATE NOCASE)) ORDER BY rowid
) UNION ALL
SELECT IIF(f."to" IS NULL, 'child table', 'table'), t.name, PRINTF('"%w" ', ?2) || GROUP_CONCAT(PRINTF('"%w"', COALESCE(f."to", (SELECT name FROM pragma_table_xinfo(?2) WHERE pk = f.seq + 1))), ' '), FALSE, TRUE
FROM sqlite_schema t, pragma_foreign_key_list(t.name) f
WHERE t.type = 'table' AND INSTR(LOWER(t.sql), 'references') AND f."table" = ?2 COLLATE NOCASE AND t.name <> ?2 COLLATE NOCASE GROUP BY t.name, f.id
UNION ALL
SELECT 'table', name, PRINTF('"%w" ', ?2) || sql, FALSE, FALSE FROM sqlite_schema
WHERE sql LIKE 'CREATE VIRTUAL%' AND INSTR(LOWER(REPLACE(REPLACE(REPLACE(REPLACE(sql, ' ', ''), '''', ''), '"', ''), ')', ',')), 'content=' || LOWER(?2) || ',')"#;
