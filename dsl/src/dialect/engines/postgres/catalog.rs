//! How PostgreSQL describes its tables. Every role may read its catalog.

use std::collections::BTreeMap;

use crate::derives::Row;
use crate::error::Result;
use crate::schema::catalog::{Answers, Catalog, Depth, Wanted};
use crate::schema::constraint::{OnDelete, range};
use crate::schema::literal::{Literal, read_bare, read_string};
use crate::schema::model::{
    Check, Column, ColumnDefault, Element, Fill, Holds, Index, IndexKind, Method, OwnType,
    Reference, StoredType, Table, TableKind,
};
use crate::types::Type;
use crate::types::array::Array;
use crate::words::quoted;

pub(super) const CATALOG: Catalog = Catalog {
    read,
    exists: |answers, schema, name| Ok(answers.rows::<bool>("SELECT TO_REGCLASS($1) IS NOT NULL", &[Some(&path(schema, name))])? == [true]),
    schemas: "SELECT nspname::TEXT, nspname = ANY(CURRENT_SCHEMAS(FALSE)) AND nspname <> 'pg_catalog' FROM pg_namespace",
    steady_session: &[
        "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY",
        "SELECT SET_CONFIG('TimeZone', 'UTC', TRUE), SET_CONFIG('DateStyle', 'ISO', TRUE), SET_CONFIG('IntervalStyle', 'postgres', TRUE),
          SET_CONFIG('standard_conforming_strings', 'on', TRUE), SET_CONFIG('extra_float_digits', '1', TRUE), SET_CONFIG('bytea_output', 'hex', TRUE),
          SET_CONFIG('quote_all_identifiers', 'off', TRUE)",
    ],
    fits: super::types::fits,
    no_action_is_restrict: false,
    indexes_json: true,
    ignores_case: false,
    name_bytes: Some(63),
    unlisted: &[],
    zoned_type: None,
};

pub(super) const TYPE_IS_MISSING: &str = "SELECT TO_REGTYPE($1) IS NULL";

// Each query starts with `t`, which holds the tables to describe. A partition is read and written through its table.
const ONE_TABLE: &str = "WITH RECURSIVE t AS (SELECT oid, relname, relnamespace, relkind FROM pg_class WHERE oid = TO_REGCLASS($1))";
const EVERY_TABLE: &str = "WITH RECURSIVE t AS (
  SELECT oid, relname, relnamespace, relkind FROM pg_class
  WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = $1) AND relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT relispartition
)";

/// It gives a row for each layer of each column's type: a domain leads to its base type, and an array to its element.
const COLUMNS: &str = ", layers AS (
  SELECT attrelid, attnum, atttypid AS type, 0 AS depth FROM t JOIN pg_attribute ON attrelid = t.oid WHERE attnum <> 0 AND NOT attisdropped
  UNION ALL
  SELECT attrelid, attnum, CASE y.typtype WHEN 'd' THEN y.typbasetype ELSE y.typelem END, depth + 1
  FROM layers JOIN pg_type y ON y.oid = layers.type WHERE y.typtype = 'd' OR (SELECT typarray FROM pg_type WHERE oid = y.typelem) = y.oid
)
SELECT t.relname::TEXT, t.relkind::TEXT, a.attname::TEXT, a.attnum, a.attnotnull, a.attidentity::TEXT, a.attgenerated::TEXT,
  (SELECT PG_GET_EXPR(adbin, adrelid) FROM pg_attrdef WHERE adrelid = a.attrelid AND adnum = a.attnum),
  FORMAT_TYPE(a.atttypid, a.atttypmod), GREATEST(a.atttypmod, y.typtypmod), a.attndims > 1 OR y.typndims > 1,
  y.oid::INT8, y.typname::TEXT, (SELECT nspname::TEXT FROM pg_namespace WHERE oid = y.typnamespace), y.typtype::TEXT, y.typnotnull, PG_GET_EXPR(y.typdefaultbin, 0),
  CURRENT_SETTING('standard_conforming_strings') = 'on', CURRENT_SETTING('extra_float_digits')::INT >= 0
FROM layers JOIN t ON t.oid = layers.attrelid JOIN pg_attribute a USING (attrelid, attnum) JOIN pg_type y ON y.oid = layers.type
ORDER BY t.oid, a.attnum, layers.depth";

#[derive(Row)]
#[dsl(crate = "crate")]
struct Layer {
    table: String,
    table_kind: String,
    column: String,
    number: i16,
    not_null: bool,
    identity: String,
    generated: String,
    default: Option<String>,
    sql_type: String,
    modifier: i32,
    has_dimensions: bool,
    type_id: i64,
    type_name: String,
    type_schema: String,
    type_kind: String,
    type_not_null: bool,
    type_default: Option<String>,
    /// Otherwise the session doubles each backslash of a default.
    shows_plain_strings: bool,
    /// Otherwise it rounds a float.
    shows_all_digits: bool,
}

const TABLES: &str = "
SELECT relname::TEXT, (SELECT nspname::TEXT FROM pg_namespace WHERE oid = relnamespace), PG_TABLE_IS_VISIBLE(oid), OBJ_DESCRIPTION(oid, 'pg_class') FROM t";

/// Since version 18, a NOT NULL can be added without testing the rows that are there.
const COLUMN_DETAILS: &str = "
SELECT t.relname::TEXT, a.attname::TEXT, QUOTE_IDENT(a.attname), COL_DESCRIPTION(t.oid, a.attnum),
  (SELECT oid::REGCOLLATION::TEXT FROM pg_collation WHERE oid = a.attcollation AND collname <> 'default'),
  EXISTS (SELECT FROM pg_constraint n WHERE n.conrelid = t.oid AND n.contype = 'n' AND NOT n.convalidated AND n.conkey[1] = a.attnum)
FROM t JOIN pg_attribute a ON a.attrelid = t.oid WHERE a.attnum > 0 AND NOT a.attisdropped";

const TYPES: &str = "
SELECT y.oid::INT8, PG_TYPE_IS_VISIBLE(y.oid), FORMAT_TYPE(y.oid, -1), ARRAY(SELECT enumlabel::TEXT FROM pg_enum WHERE enumtypid = y.oid ORDER BY enumsortorder),
  CASE WHEN y.typnamespace <> 'pg_catalog'::REGNAMESPACE THEN OBJ_DESCRIPTION(y.oid, 'pg_type') END
FROM pg_type y WHERE y.oid = ANY($1::TEXT::OID[])";

/// Whether a type's name alone finds it, that name as SQL writes it, its labels if it is an enum, and its comment.
type TypeDetails = (bool, String, Vec<String>, Option<String>);

/// The columns after `indnkeyatts` are those of INCLUDE.
const INDEXES: &str = "
SELECT t.relname::TEXT, r.relname::TEXT, i.indisprimary, i.indisunique, m.amname = 'btree', i.indpred IS NOT NULL,
  (SELECT attname::TEXT FROM pg_attribute WHERE attrelid = t.oid AND attnum = k.attnum)
FROM t JOIN pg_index i ON i.indrelid = t.oid JOIN pg_class r ON r.oid = i.indexrelid JOIN pg_am m ON m.oid = r.relam
CROSS JOIN UNNEST(i.indkey::INT2[]) WITH ORDINALITY k (attnum, place)
WHERE t.relkind IN ('r', 'p') AND i.indisvalid AND k.place <= i.indnkeyatts
ORDER BY t.oid, r.relname, k.place";

/// A reference to a partitioned table has a child for each partition. One with PERIOD matches by overlap, and not by equality.
/// Before version 18 the catalog has no column for that.
const REFERENCES: &str = "
SELECT t.relname::TEXT, f.conname::TEXT, n.nspname::TEXT, p.relname::TEXT, PG_TABLE_IS_VISIBLE(p.oid),
  CASE f.confdeltype WHEN 'a' THEN 'NO ACTION' WHEN 'r' THEN 'RESTRICT' WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' ELSE 'SET DEFAULT' END,
  (SELECT attname::TEXT FROM pg_attribute WHERE attrelid = t.oid AND attnum = k.own),
  (SELECT attname::TEXT FROM pg_attribute WHERE attrelid = p.oid AND attnum = k.parents)
FROM t JOIN pg_constraint f ON f.conrelid = t.oid JOIN pg_class p ON p.oid = f.confrelid JOIN pg_namespace n ON n.oid = p.relnamespace
CROSS JOIN UNNEST(f.conkey, f.confkey) WITH ORDINALITY k (own, parents, place)
WHERE f.contype = 'f' AND TO_JSONB(f) ->> 'conperiod' IS DISTINCT FROM 'true'
  AND NOT EXISTS (SELECT FROM pg_constraint w WHERE w.oid = f.conparentid AND w.conrelid = t.oid)
ORDER BY t.oid, f.conname, k.place";

const CHECKS: &str = "
SELECT t.relname::TEXT, conname::TEXT, PG_GET_EXPR(conbin, conrelid)
FROM t JOIN pg_constraint ON conrelid = t.oid WHERE contype = 'c' AND convalidated ORDER BY conname";

fn path(schema: Option<&str>, name: &str) -> String {
    schema.map_or(String::new(), |schema| quoted(schema, '"') + ".") + &quoted(name, '"')
}

fn read(answers: &mut Answers, wanted: Wanted<'_>, depth: Depth) -> Result<Vec<Table>> {
    let (with, value) = match wanted {
        Wanted::Table(schema, name) => (ONE_TABLE, path(schema, name)),
        Wanted::Schema(schema) => (EVERY_TABLE, schema.to_owned()),
    };
    let (query, values) = (|sql| format!("{with}{sql}"), &[Some(value.as_str())]);
    let layers: Vec<Layer> = answers.rows(query(COLUMNS), values)?;
    let (mut tables, mut types) = (BTreeMap::new(), BTreeMap::new());
    if depth == Depth::Everything && !layers.is_empty() {
        types.extend(
            layers
                .iter()
                .map(|layer| (layer.type_id, TypeDetails::default())),
        );
        let ids: Vec<_> = types.keys().map(i64::to_string).collect();
        for (id, is_visible, sql_type, Array(labels), comment) in
            answers.rows(TYPES, &[Some(&format!("{{{}}}", ids.join(",")))])?
        {
            types.insert(id, (is_visible, sql_type, labels, comment));
        }
    }
    for layers in layers.chunk_by(|a, b| (&a.table, a.number) == (&b.table, b.number)) {
        let [first, ..] = layers else { continue };
        let kind = match first.table_kind.as_str() {
            "r" | "p" => TableKind::Table,
            "f" => TableKind::Foreign,
            _ => TableKind::View,
        };
        let table = tables.entry(first.table.clone()).or_insert_with(|| Table {
            name: first.table.clone(),
            kind,
            ..Table::default()
        });
        table.columns.extend(column(layers, kind, &types));
    }
    if depth == Depth::Columns {
        return Ok(tables.into_values().collect());
    }
    for (name, schema, is_visible, comment) in
        answers.rows::<(String, String, _, _)>(query(TABLES), values)?
    {
        let table = tables.entry(name.clone()).or_default();
        (table.name, table.schema, table.is_visible, table.comment) =
            (name, Some(schema), is_visible, comment);
    }
    for (table, name, condition) in answers.rows::<(String, _, _)>(query(CHECKS), values)? {
        tables
            .entry(table)
            .and_modify(|table| table.checks.push(Check { name, condition }));
    }
    for (table, name, shown_name, comment, collation, is_untested) in
        answers.rows::<(String, String, String, _, _, bool)>(query(COLUMN_DETAILS), values)?
    {
        let Some(Table {
            columns, checks, ..
        }) = tables.get_mut(&table)
        else {
            continue;
        };
        if let Some(column) = columns.iter_mut().find(|column| column.name == name) {
            (column.comment, column.collation, column.not_null) =
                (comment, collation, column.not_null && !is_untested);
            if let Some(ty) = checked_type(&column.sql_type, &shown_name, checks) {
                column.holds = Some(Holds::one(Element::Builtin(ty)));
            }
        }
    }
    for (table, name, is_primary, is_unique, is_btree, is_partial, column) in
        answers.rows::<(String, _, _, _, bool, _, _)>(query(INDEXES), values)?
    {
        let method = if is_btree {
            Method::BTree
        } else {
            Method::Other
        };
        let index = Index {
            name,
            kind: IndexKind::of(is_primary, is_unique),
            method,
            is_partial,
            columns: vec![column],
        };
        tables
            .entry(table)
            .and_modify(|table| table.add_to_index(index));
    }
    for (table, name, parent_schema, parent, parent_is_visible, action, own, key) in
        answers.rows::<(String, _, _, _, _, String, _, _)>(query(REFERENCES), values)?
    {
        let reference = Reference {
            name,
            parent_schema,
            parent,
            parent_is_visible,
            on_delete: OnDelete::named(&action),
            columns: vec![(own, key)],
        };
        tables
            .entry(table)
            .and_modify(|table| table.add_to_reference(reference));
    }
    Ok(tables.into_values().collect())
}

fn column(layers: &[Layer], kind: TableKind, types: &BTreeMap<i64, TypeDetails>) -> Option<Column> {
    let (first, last) = (layers.first()?, layers.last()?);
    // A domain can make its column NOT NULL or give it a default. The domain of an array's element says nothing about the column.
    let own = layers
        .split_inclusive(|layer| layer.type_kind != "d")
        .next()?;
    let (mut aliases, mut brackets) = (Vec::new(), String::new());
    for layer in layers.split_last()?.1 {
        aliases.push(format!("{}{brackets}", layer.type_name));
        brackets += if layer.type_kind == "d" { "" } else { "[]" };
    }
    let (beneath, is_grid) = (
        own.last()?,
        brackets.len() > 2 || own.iter().any(|layer| layer.has_dimensions),
    );
    let holds = match brackets.is_empty() {
        // A `Vec` has one dimension, so an array of more travels as text.
        false if is_grid => own_type(beneath, format!("{} array", last.type_name), types)
            .map(|ty| Holds::one(Element::Own(ty))),
        is_scalar => super::types::builtin(&last.type_schema, &last.type_name)
            .map(Element::Builtin)
            .or_else(|| own_type(last, last.type_name.clone(), types).map(Element::Own))
            .map(|element| Holds {
                element,
                is_array: !is_scalar,
            }),
    };
    let is_own = |holds: &Holds| matches!(holds.element, Element::Own(_));
    let is_standard = first.type_schema == "pg_catalog" && !holds.as_ref().is_some_and(is_own);
    let sql_type = if is_standard {
        super::types::usual_spelling(&first.sql_type)
    } else {
        first.sql_type.clone()
    };
    let sql = first
        .default
        .clone()
        .or_else(|| own.iter().find_map(|layer| layer.type_default.clone()));
    let is_serial = holds.as_ref().is_some_and(|holds| holds.ty().is_integer())
        && sql.as_ref().is_some_and(|sql| sql.starts_with("nextval("));
    let fill = match (first.identity.as_str(), first.generated.as_str()) {
        _ if first.number < 0 => Fill::Computed(None),
        _ if kind == TableKind::View => Fill::Never,
        ("a", _) => Fill::FixedCounter,
        ("d", _) => Fill::Counter,
        (_, "") if is_serial => Fill::Counter,
        (_, "") => Fill::Never,
        (_, storage) => Fill::Computed(sql.as_ref().map(|sql| {
            format!(
                "GENERATED ALWAYS AS ({sql}) {}",
                if storage == "s" { "STORED" } else { "VIRTUAL" }
            )
        })),
    };
    let default = match sql {
        // We cannot write the default of an identity column, whose sequence the role may have no right to call, or that of a view,
        // which may be that of a table behind it.
        _ if kind != TableKind::Table || !first.identity.is_empty() => Some(ColumnDefault::Unknown),
        Some(expression) if first.generated.is_empty() => {
            let shown = if first.shows_plain_strings {
                expression.clone()
            } else {
                expression.replace(r"\\", r"\")
            };
            let is_exact = first.shows_all_digits || !last.type_name.starts_with("float");
            Some(ColumnDefault::Sql {
                constant: constant(&shown).filter(|_| is_exact),
                shown,
                expression,
            })
        }
        _ => None,
    };
    // The modifier of a text type is its length and the 4 bytes of a header.
    let modifier = layers
        .iter()
        .map(|layer| layer.modifier)
        .max()
        .filter(|_| matches!(last.type_name.as_str(), "varchar" | "bpchar"));
    Some(Column {
        name: first.column.clone(),
        holds,
        sql_type: sql_type
            + if first.has_dimensions && first.type_kind != "d" {
                "[]"
            } else {
                ""
            },
        stored: StoredType {
            base: format!(
                "{}{}{brackets}",
                if last.type_kind == "e" { "enum " } else { "" },
                last.type_name
            ),
            aliases,
            cast: Some(path(Some(&beneath.type_schema), &beneath.type_name)),
        },
        max_length: modifier.and_then(|modifier| u32::try_from(modifier - 4).ok()),
        // An outer join in a view gives NULL even for a domain that forbids it.
        not_null: kind != TableKind::View
            && (first.not_null || own.iter().any(|layer| layer.type_not_null)),
        fill,
        default,
        is_system: first.number < 0,
        ..Column::default()
    })
}

fn own_type(layer: &Layer, name: String, types: &BTreeMap<i64, TypeDetails>) -> Option<OwnType> {
    let (is_visible, sql_type, labels, comment) = types.get(&layer.type_id)?;
    let path: Vec<_> = (!is_visible)
        .then_some(layer.type_schema.as_str())
        .into_iter()
        .chain([layer.type_name.as_str()])
        .collect();
    // In `postgres_type` a dot always ends the schema. An enum can do without, since its text is cast where it is used.
    let postgres_type = (!path.iter().any(|part| part.contains('.'))).then(|| path.join("."));
    // No variant can be renamed to nothing.
    let is_enum = !labels.is_empty() && !labels.contains(&String::new());
    (is_enum || postgres_type.is_some()).then(|| OwnType {
        name: if *is_visible {
            name
        } else {
            format!("{} {name}", layer.type_schema)
        },
        owner: vec![layer.type_schema.clone()],
        implied_sql_type: postgres_type.as_ref().map(|_| sql_type.clone()),
        postgres_type,
        labels: if is_enum { labels.clone() } else { Vec::new() },
        has_other: false,
        comment: comment.clone(),
    })
}

/// The field's type, if the column has the CHECK that `create_table` gives to an integer that is narrower than its column.
fn checked_type(sql_type: &str, name: &str, checks: &[Check]) -> Option<Type> {
    let narrower: &[Type] = match sql_type {
        "SMALLINT" => &[Type::I8, Type::U8],
        "INTEGER" => &[Type::U16],
        "BIGINT" => &[Type::U32, Type::U64],
        _ => &[],
    };
    let shown = |number: i128| match i32::try_from(number) {
        Ok(0..) => number.to_string(),
        Ok(_) => format!("'{number}'::integer"),
        Err(_) => format!("'{}'::bigint", number.min(i64::MAX.into())),
    };
    let is_checked = |(least, most)| {
        checks.iter().any(|check| {
            check.condition
                == format!(
                    "(({name} >= {}) AND ({name} <= {}))",
                    shown(least),
                    shown(most)
                )
        })
    };
    narrower
        .iter()
        .copied()
        .find(|ty| range(*ty).is_some_and(is_checked))
}

/// PostgreSQL adds the type, as in `'a'::text`. A cast with a length, or a second one, could change the value.
fn constant(sql: &str) -> Option<Literal> {
    let is_type = |name: &str| {
        name.chars()
            .all(|letter| letter.is_alphanumeric() || " _.\"[]".contains(letter))
    };
    match read_string(sql, false) {
        Some((text, rest)) => (rest.is_empty() || rest.strip_prefix("::").is_some_and(is_type))
            .then_some(Literal::Text(text)),
        None if sql.strip_prefix("NULL::").is_some_and(is_type) => Some(Literal::Null),
        None => read_bare(sql),
    }
}

/// The server refuses by itself to break a view or a foreign key. It does not read a trigger's function, and with a column it drops
/// each index that names it.
#[cfg(feature = "migrate")]
pub(super) const DEPENDENTS: &str = "
WITH t AS (SELECT TO_REGCLASS(CONCAT(QUOTE_IDENT($1::TEXT) || '.', QUOTE_IDENT($2::TEXT))) AS oid)
SELECT 'trigger', tgname::TEXT, prosrc, TRUE, FALSE FROM t JOIN pg_trigger ON tgrelid = t.oid JOIN pg_proc p ON p.oid = tgfoid WHERE NOT tgisinternal
UNION ALL
SELECT 'index', indexrelid::REGCLASS::TEXT, PG_GET_INDEXDEF(indexrelid), TRUE, TRUE FROM t JOIN pg_index ON indrelid = t.oid";
