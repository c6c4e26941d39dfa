//! How MariaDB and MySQL describe their tables. The catalog's names ignore case where tables do not, so we join its rows here.

use std::collections::BTreeMap;

use super::types;
use crate::derives::Row;
use crate::dialect_name::Dialect;
use crate::error::Result;
use crate::schema::catalog::{Answers, Catalog, Depth, Wanted};
use crate::schema::constraint::OnDelete;
use crate::schema::definition::{Entry, entries};
use crate::schema::literal::{Literal, read_bare, read_hex, read_string};
use crate::schema::model::{
    Check, Column, ColumnDefault, Element, Fill, Holds, Index, IndexKind, Method, OwnType,
    Reference, StoredType, Table, TableKind,
};
use crate::types::Type;
use crate::words::{Token, quoted, words};

pub(super) const MARIADB: Catalog = Catalog {
    read: |answers, wanted, _| read(answers, wanted, Dialect::MariaDb),
    exists: |answers, schema, name| {
        Ok(!answers
            .rows::<TableRow>(TABLES.replace(WANTED, ONE_TABLE), &[schema, Some(name)])?
            .is_empty())
    },
    schemas: "SELECT schema_name, BINARY schema_name <=> DATABASE() FROM information_schema.schemata",
    steady_session: &["SET time_zone = '+00:00', sql_mode = '', sql_quote_show_create = 1"],
    fits: types::fits,
    no_action_is_restrict: true,
    indexes_json: true,
    ignores_case: true,
    name_bytes: None,
    unlisted: &["_rowid", "row_start", "row_end"],
    zoned_type: Some("timestamp"),
};

pub(in crate::dialect::engines) const MYSQL: Catalog = Catalog {
    read: |answers, wanted, _: Depth| read(answers, wanted, Dialect::MySql),
    indexes_json: false,
    ..MARIADB
};

/// In each query, one of the next two takes the place of this. Without BINARY the catalog would call `naïve` equal to `naive`.
const WANTED: &str = "IS WANTED";
const ONE_TABLE: &str = "= COALESCE(?, DATABASE()) AND table_name = BINARY ?";
const EVERY_TABLE: &str = "= ? AND ? IS NULL";

/// A view's comment is the word VIEW.
const TABLES: &str = "
SELECT table_name, table_schema, BINARY table_schema <=> DATABASE(), table_type LIKE '%VIEW', IF(table_type LIKE '%VIEW', NULL, table_comment)
FROM information_schema.tables WHERE table_schema IS WANTED AND table_type <> 'SEQUENCE'";
type TableRow = (String, String, bool, bool, Option<String>);

const COLUMNS: &str = "
SELECT table_name, column_name, LOWER(data_type), column_type, character_maximum_length, collation_name, is_nullable = 'NO', column_default,
  LOWER(extra), NULLIF(generation_expression, ''), column_comment
FROM information_schema.columns WHERE table_schema IS WANTED ORDER BY ordinal_position";

#[derive(Row)]
#[dsl(crate = "crate")]
struct ColumnRow {
    table: String,
    name: String,
    data_type: String,
    column_type: String,
    length: Option<u64>,
    collation: Option<String>,
    not_null: bool,
    default: Option<String>,
    extra: String,
    expression: Option<String>,
    comment: Option<String>,
}

const MARIADB_CHECKS: &str = "
SELECT table_name, constraint_name, check_clause FROM information_schema.check_constraints WHERE constraint_schema IS WANTED ORDER BY BINARY constraint_name";

/// MySQL garbles the conditions here, so we read them from the table's definition.
const MYSQL_CHECKS: &str = "
SELECT table_name, constraint_name, '' FROM information_schema.table_constraints WHERE table_schema IS WANTED AND constraint_type = 'CHECK' ORDER BY BINARY constraint_name";

const INDEXES: &str = "
SELECT table_name, index_name, non_unique = 0, index_type IN ('FULLTEXT', 'SPATIAL'), column_name
FROM information_schema.statistics WHERE table_schema IS WANTED ORDER BY BINARY index_name, seq_in_index";

const REFERENCES: &str = "
SELECT table_name, constraint_name, referenced_table_schema, referenced_table_name, referenced_table_schema <=> DATABASE(), column_name, referenced_column_name
FROM information_schema.key_column_usage WHERE table_schema IS WANTED AND referenced_table_name IS NOT NULL
ORDER BY BINARY constraint_name, ordinal_position";

/// MariaDB hides these rows from a role that may only SELECT.
const ACTIONS: &str = "SELECT table_name, constraint_name, delete_rule FROM information_schema.referential_constraints WHERE constraint_schema IS WANTED";

fn read(answers: &mut Answers, wanted: Wanted<'_>, dialect: Dialect) -> Result<Vec<Table>> {
    let (condition, values) = match wanted {
        Wanted::Table(schema, name) => (ONE_TABLE, [schema, Some(name)]),
        Wanted::Schema(schema) => (EVERY_TABLE, [Some(schema), None]),
    };
    let query = |sql: &str| sql.replace(WANTED, condition);
    let mut tables = BTreeMap::new();
    for (name, schema, is_visible, is_view, comment) in
        answers.rows::<TableRow>(query(TABLES), &values)?
    {
        let kind = if is_view {
            TableKind::View
        } else {
            TableKind::Table
        };
        tables.insert(
            name.clone(),
            Table {
                schema: Some(schema),
                name,
                is_visible,
                kind,
                comment,
                ..Table::default()
            },
        );
    }
    let checks = if dialect == Dialect::MySql {
        MYSQL_CHECKS
    } else {
        MARIADB_CHECKS
    };
    for (table, name, mut condition) in
        answers.rows::<(String, String, String)>(query(checks), &values)?
    {
        let Some(table) = tables.get_mut(&table) else {
            continue;
        };
        if dialect == Dialect::MySql {
            let find = |entry: &Entry<'_>| {
                Some(without_introducers(
                    entry
                        .bracketed("CHECK")
                        .first()
                        .filter(|_| entry.is_constraint(&name))?
                        .1,
                ))
            };
            condition = in_definition(answers, table, find)?.unwrap_or_default();
        }
        table.checks.push(Check { name, condition });
    }
    for mut row in answers.rows::<ColumnRow>(query(COLUMNS), &values)? {
        let Some(table) = tables.get_mut(&row.table) else {
            continue;
        };
        if table.kind == TableKind::View {
            (row.default, row.expression) = (None, None);
        } else if dialect == Dialect::MySql {
            restate_sql(answers, table, &mut row)?;
        }
        table.columns.push(column(row, table));
    }
    for (table, name, is_unique, is_search, column) in
        answers.rows::<(String, String, _, bool, _)>(query(INDEXES), &values)?
    {
        let (kind, method) = (
            IndexKind::of(name == "PRIMARY", is_unique),
            if is_search {
                Method::Search
            } else {
                Method::BTree
            },
        );
        tables.entry(table).and_modify(|table| {
            table.add_to_index(Index {
                name,
                kind,
                method,
                is_partial: false,
                columns: vec![column],
            })
        });
    }
    let actions = answers.rows::<(String, String, String)>(query(ACTIONS), &values)?;
    let actions: BTreeMap<_, _> = actions
        .iter()
        .map(|(table, name, action)| ((table, name), action))
        .collect();
    for (table, name, parent_schema, parent, parent_is_visible, own, key) in
        answers.rows::<(String, String, _, _, _, _, _)>(query(REFERENCES), &values)?
    {
        let Some(table) = tables.get_mut(&table) else {
            continue;
        };
        let on_delete = match actions.get(&(&table.name, &name)) {
            Some(action) => OnDelete::named(action),
            None => in_definition(answers, table, |entry| {
                entry.is_constraint(&name).then(|| {
                    entry
                        .clause("DELETE", &["ON"])
                        .and_then(OnDelete::named)
                        .unwrap_or(OnDelete::Restrict)
                })
            })?,
        };
        table.add_to_reference(Reference {
            name,
            parent_schema,
            parent,
            parent_is_visible,
            on_delete,
            columns: vec![(own, key)],
        });
    }
    Ok(tables.into_values().collect())
}

/// Looks for something in the entries of SHOW CREATE TABLE. A role that may read only some columns gets none.
fn in_definition<T>(
    answers: &mut Answers,
    table: &Table,
    find: impl FnMut(&Entry<'_>) -> Option<T>,
) -> Result<Option<T>> {
    let definition = definition(answers, table.schema.as_deref(), &table.name)?;
    Ok(entries(&definition, Dialect::MySql).iter().find_map(find))
}

/// It is empty if there is no such table.
pub(super) fn definition(
    answers: &mut Answers,
    schema: Option<&str>,
    name: &str,
) -> Result<String> {
    let schema = schema.map_or(String::new(), |schema| quoted(schema, '`') + ".");
    let sql = format!("SHOW CREATE TABLE {schema}{}", quoted(name, '`'));
    let mut rows = answers.rows_if_possible::<(String, String)>(sql, &[])?;
    Ok(rows.pop().unwrap_or_default().1)
}

/// Neither a trigger nor a view is rewritten when a name changes, and each breaks without an error.
#[cfg(feature = "migrate")]
pub(super) const DEPENDENTS: [&str; 2] = [
    "SELECT 'trigger', trigger_name, action_statement, event_object_table = BINARY t.name, FALSE
    FROM (SELECT COALESCE(?, DATABASE()) AS owner, ? AS name) t, information_schema.triggers WHERE trigger_schema = DATABASE() OR BINARY trigger_schema = t.owner",
    "SELECT 'view', table_name, view_definition, FALSE, FALSE FROM information_schema.views WHERE table_schema = COALESCE(?, DATABASE()) AND ? IS NOT NULL",
];

/// A text that DDL changes, and nothing else does: that on one table, or else any in the session's database.
#[cfg(feature = "migrate")]
pub(super) fn fingerprint(
    answers: &mut Answers,
    table: Option<(Option<&str>, &str)>,
) -> Result<String> {
    const PARTS: [(&str, &str, &str); 8] = [
        (
            "tables",
            "table_schema",
            "table_name, engine, table_collation, table_comment",
        ),
        (
            "columns",
            "table_schema",
            "table_name, column_name, ordinal_position, column_type, is_nullable, column_default IS NULL, collation_name, extra, column_comment",
        ),
        (
            "statistics",
            "table_schema",
            "table_name, index_name, column_name, non_unique",
        ),
        (
            "table_constraints",
            "table_schema",
            "table_name, constraint_name",
        ),
        ("views", "table_schema", "table_name, view_definition"),
        ("triggers", "trigger_schema", "trigger_name"),
        ("routines", "routine_schema", "routine_name, routine_type"),
        ("events", "event_schema", "event_name"),
    ];
    if let Some((schema, name)) = table {
        // What follows the list has the counter, which any insert changes.
        let definition = without_introducers(&definition(answers, schema, name)?);
        return Ok(definition
            .rsplit_once("\n)")
            .unwrap_or_default()
            .0
            .to_owned());
    }
    let sum = |(source, schema, columns)| {
        answers.rows::<String>(format!("SELECT CAST(COALESCE(SUM(CRC32(CONCAT_WS(',', {columns}))), 0) AS CHAR) FROM information_schema.{source} WHERE {schema} = DATABASE()"), &[])
    };
    Ok(PARTS
        .map(sum)
        .into_iter()
        .collect::<Result<Vec<_>>>()?
        .concat()
        .join(" "))
}

/// Gives a column of MySQL's its default and its expression as SQL. The catalog shows a constant without its quotes, cuts binary
/// data, and garbles an expression. So for the last two we read the table's own definition.
fn restate_sql(answers: &mut Answers, table: &Table, row: &mut ColumnRow) -> Result<()> {
    const CLAUSES: [&str; 6] = ["ON", "VIRTUAL", "STORED", "INVISIBLE", "COMMENT", "SRID"];
    let mut of_column = |find: fn(&Entry<'_>) -> Option<String>| {
        in_definition(answers, table, |entry| {
            find(entry).filter(|_| entry.is_column(&row.name))
        })
    };
    if row.expression.is_some() {
        row.expression =
            of_column(|entry| Some(without_introducers(entry.bracketed("AS").first()?.1)))?
                .or(row.expression.take());
    } else if let Some(shown) = &row.default {
        if row.extra.contains("default_generated")
            || row.data_type.ends_with("binary")
            || row.data_type == "bit"
        {
            // Without its definition, all that we know is that there is some default.
            row.default =
                of_column(|entry| entry.clause("DEFAULT", &CLAUSES).map(without_introducers))?
                    .or(Some("DEFAULT".to_owned()));
        } else if !types::builtin(&row.data_type, &row.column_type)
            .is_some_and(|ty| ty.is_number() || ty == Type::Bool)
        {
            row.default = Some(quoted(&shown.replace('\\', r"\\"), '\''));
        }
    }
    Ok(())
}

/// Once the server has read a table's definition anew, it names another character set before each string.
/// At first that is the one of the session that wrote it, which makes no difference to ASCII.
fn without_introducers(sql: &str) -> String {
    let (mut plain, mut copied) = (String::new(), 0);
    let introduces_string = |word: &Token<'_>| {
        word.text.starts_with('_')
            && sql
                .get(word.end()..)
                .is_some_and(|rest| rest.starts_with('\'') && rest.is_ascii())
    };
    let is_needless =
        |word: &Token<'_>| word.is_among(&["_utf8mb4", "_utf8mb3"]) || introduces_string(word);
    for word in words(sql, Dialect::MySql).filter(is_needless) {
        plain.extend(sql.get(copied..word.start));
        copied = word.end();
    }
    plain + sql.get(copied..).unwrap_or_default()
}

fn column(mut row: ColumnRow, table: &Table) -> Column {
    let is_unsigned =
        row.column_type.ends_with("unsigned") || row.column_type.contains("unsigned zerofill");
    let base = row.data_type.clone() + if is_unsigned { " unsigned" } else { "" };
    // MariaDB's JSON is a LONGTEXT with a check.
    let is_json_check =
        |check: &Check| check.condition == format!("json_valid({})", quoted(&row.name, '`'));
    if row.data_type == "longtext" && table.checks.iter().any(is_json_check) {
        (row.data_type, row.column_type) = ("json".to_owned(), "json".to_owned());
    }
    let as_enum = |labels| OwnType {
        name: format!("{} {}", table.name, row.name),
        owner: table.schema.iter().chain([&table.name]).cloned().collect(),
        labels,
        ..OwnType::default()
    };
    let element = labels(&row.column_type).map(|labels| Element::Own(as_enum(labels)));
    let on_update = row
        .extra
        .split_once("on update ")
        .and_then(|(_, rest)| rest.split([',', ' ']).next());
    Column {
        holds: element
            .or(types::builtin(&row.data_type, &row.column_type).map(Element::Builtin))
            .map(Holds::one),
        sql_type: types::usual_spelling(&row.data_type, &row.column_type),
        stored: StoredType {
            base,
            ..StoredType::default()
        },
        max_length: row
            .length
            .filter(|_| row.data_type.ends_with("char") || row.data_type.ends_with("binary"))
            .and_then(|length| length.try_into().ok()),
        collation: row.collation,
        not_null: row.not_null,
        fill: match row.expression.as_deref() {
            Some(period @ ("ROW START" | "ROW END")) => {
                Fill::Computed(Some(format!("GENERATED ALWAYS AS {period}")))
            }
            Some(sql) => Fill::Computed(Some(format!(
                "GENERATED ALWAYS AS ({sql}) {}",
                if row.extra.contains("stored") {
                    "STORED"
                } else {
                    "VIRTUAL"
                }
            ))),
            None if row.extra.contains("auto_increment") && table.kind == TableKind::Table => {
                Fill::Counter
            }
            None => Fill::Never,
        },
        default: row.default.map(|shown| ColumnDefault::Sql {
            constant: constant(&shown),
            expression: shown.clone(),
            shown,
        }),
        on_update: on_update.map(str::to_uppercase),
        is_hidden: row.extra.contains("invisible"),
        name: row.name,
        comment: row.comment,
        ..Column::default()
    }
}

/// The catalog shows `?` for an emoji, and no variant can be renamed to nothing. Such an enum is a `String`.
fn labels(column_type: &str) -> Option<Vec<String>> {
    let (mut rest, mut labels) = (column_type.strip_prefix("enum(")?, Vec::new());
    while rest != ")" {
        let (label, after) = read_string(rest.strip_prefix(',').unwrap_or(rest), true)?;
        if label.is_empty() || label.contains('?') || labels.contains(&label) {
            return None;
        }
        labels.push(label);
        rest = after;
    }
    Some(labels)
}

/// MySQL keeps a default in brackets as an expression, even if it is a constant, as in `('a')` or `(-(1))`. The catalog shows `?` for
/// an emoji or for a byte that is no letter, so text with one proves nothing.
fn constant(sql: &str) -> Option<Literal> {
    let within = |sql, before, after| str::strip_suffix(str::strip_prefix(sql, before)?, after);
    let hex =
        |sql: &str| read_hex(sql).or_else(|| read_hex(&format!("x'{}'", sql.strip_prefix("0x")?)));
    let (is_expression, sql) = within(sql, "(", ")").map_or((false, sql), |inside| (true, inside));
    if let Some(digits) = within(sql, "-(", ")") {
        return read_bare(&format!("-{digits}"));
    }
    if let Some(bytes) = within(sql, "convert(", " using utf8mb4)") {
        return String::from_utf8(hex(bytes)?).ok().map(Literal::Text);
    }
    match read_string(sql, true) {
        Some((text, rest)) => {
            (rest.is_empty() && !text.contains('?')).then_some(Literal::Text(text))
        }
        // A fixed-width binary column pads a plain default with zeros.
        None => hex(sql)
            .filter(|_| is_expression || !sql.starts_with('0'))
            .map(Literal::Bytes)
            .or_else(|| read_bare(sql)),
    }
}
