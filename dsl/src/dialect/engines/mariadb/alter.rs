//! How MariaDB and MySQL change a table.
//!
//! MODIFY forgets whatever it does not state again, so we start from the column's live definition. A column's type also depends on
//! its indexes: a `String` is a LONGTEXT, but a VARCHAR(255) in a key. So any step may modify columns.

mod indexes;

use std::time::Duration;

use super::catalog;
use crate::dialect_name::Dialect;
use crate::error::{Error, Result};
use crate::schema::change::clauses::{ClauseKind, ColumnSql, defined_column, split_list};
use crate::schema::change::column::ColumnSpec;
use crate::schema::change::plan::{Action, Change, Changes, Locking};
use crate::schema::change::step::Step;
use crate::schema::model::ColumnDefault;
use crate::types::{SqlValue, Type};

pub(super) const CHANGES: Changes = Changes {
    dependents: &catalog::DEPENDENTS,
    definition: |answers, _, table| catalog::definition(answers, table.schema(), table.name()),
    alter,
    rename_table: |ddl, from, to| Ok(vec![format!("RENAME TABLE {} TO {}", ddl.path(from.schema(), from.name()), ddl.path(to.schema(), to.name()))]),
    with_types: |_, actions| Ok(actions),
    exact_text: |value| format!("CONVERT({value} USING utf8mb4) COLLATE utf8mb4_nopad_bin"),
    has_element: |ddl, array, value| {
        let json = match value {
            SqlValue::Text(label) => serde_json::Value::from(label.as_str()).to_string(),
            number => number.to_text(),
        };
        format!("JSON_CONTAINS({array}, {})", (ddl.tables.literal)(&SqlValue::Text(json)))
    },
    // `$` also matches before a final line break, so we count the characters as well.
    is_uuid: |text| format!("{text} REGEXP '^[0-9a-f]{{8}}(-[0-9a-f]{{4}}){{3}}-[0-9a-f]{{12}}$' AND CHAR_LENGTH({text}) = 36"),
    is_integer: |text| format!("{text} REGEXP '^-?[0-9]+$' AND {text} NOT REGEXP '[^-0-9]'"),
    wide_number: "DECIMAL(65, 0)",
    count: "SIGNED",
    length: "CHAR_LENGTH",
    update: "UPDATE",
    locking: Locking::Session {
        // Under a looser mode, an ALTER would cut values, and a new counter would renumber the row whose id is 0.
        // A waiting ALTER stalls every reader, so it soon gives up, and is tried again.
        settings: "SET NAMES utf8mb4, autocommit = 1, time_zone = '+00:00', foreign_key_checks = 1, unique_checks = 1, sql_safe_updates = 0,
            sql_quote_show_create = 1, lock_wait_timeout = 1, sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION'",
        // The name is the server's, and has at most 64 characters. The lock outlasts DDL, and ends with the session.
        lock: "SELECT COALESCE(GET_LOCK(CONCAT('dsl_migrations ', CRC32(DATABASE())), 1), 0)",
        fingerprint: |answers, _, table| catalog::fingerprint(answers, table.map(|table| (table.schema(), table.name()))),
    },
    longest_wait: Duration::MAX,
};

pub(in crate::dialect::engines) const MYSQL_CHANGES: Changes = Changes {
    exact_text: |value| format!("CONVERT({value} USING utf8mb4) COLLATE utf8mb4_0900_bin"),
    ..CHANGES
};

/// A type that holds any label of an ENUM.
const LABELS: &str = "VARCHAR(255)";

/// The statements of one step. One ALTER is whole or absent, so all that can goes into `clauses`.
#[derive(Default)]
struct Statements {
    first: Vec<Action>,
    clauses: Vec<String>,
    last: Vec<Action>,
}

fn alter(change: &Change<'_>) -> Result<Vec<Action>> {
    let (ddl, mut sql) = (change.ddl, Statements::default());
    // No statement may both drop or add a foreign key and modify its column.
    let dropped = change
        .dropped_references()
        .map(|reference| format!("DROP FOREIGN KEY {}", ddl.quoted(&reference.name)));
    sql.first.extend(dropped.map(|clause| change.alter(clause)));
    sql.clauses.extend(
        change
            .dropped_checks()?
            .iter()
            .map(|check| format!("DROP CONSTRAINT {}", ddl.quoted(&check.name))),
    );
    match change.step {
        Step::AddColumn { column, .. } => add_column(change, column, &mut sql)?,
        Step::DropColumn { column, .. } => {
            return Ok(vec![
                change.alter(format!("DROP COLUMN {}", ddl.quoted(column))),
            ]);
        }
        _ => {}
    }
    let indexed = indexes::change_indexes(change, &mut sql.clauses);
    for column in change
        .after
        .columns
        .iter()
        .filter(|column| change.before.column(&column.name).is_some())
    {
        modify(change, &column.name, &indexed, &mut sql)?;
    }
    sql.clauses.extend(
        change
            .added_checks()
            .map(|check| format!("ADD {}", ddl.check(check))),
    );
    for reference in change.added_references() {
        sql.last.push(change.alter(format!(
            "ADD {}",
            ddl.reference(&change.after, reference, change.current_schema)?
        )));
    }
    if change.is_online() && !sql.clauses.is_empty() {
        if sql
            .clauses
            .iter()
            .any(|clause| clause.starts_with("MODIFY"))
        {
            return Err(ddl.unsupported("an `online` index that changes a column's type; give the field a `max_length` first"));
        }
        sql.clauses.push("LOCK = NONE".to_owned());
    }
    let main = (!sql.clauses.is_empty()).then(|| change.alter(sql.clauses.join(", ")));
    Ok(sql.first.into_iter().chain(main).chain(sql.last).collect())
}

/// Added with NOT NULL and no default, a column would get 0 or empty text in each row, without an error. And MySQL adds no
/// column whose default differs from row to row. So we add such a column as nullable, fill it, and then give it its definition.
fn add_column(change: &Change<'_>, spec: &ColumnSpec, sql: &mut Statements) -> Result<()> {
    let mut column = change.declared(&change.after, &spec.name)?;
    let computed_default = column
        .default()
        .filter(|_| spec.default.is_none())
        .map(str::to_owned);
    let Some(value) = change.fill()?.or(computed_default) else {
        sql.clauses.push(format!("ADD COLUMN {column}"));
        return Ok(());
    };
    let mut bare = column.clone();
    bare.clauses
        .retain(|clause| matches!(clause.kind, ClauseKind::Collation | ClauseKind::Check));
    bare.set(ClauseKind::Null, &["NULL"]);
    // The check is there for the UPDATE, since MariaDB's MODIFY would not test it. MySQL keeps it, and would add a second.
    if change.ddl.dialect == Dialect::MySql {
        column.remove(ClauseKind::Check);
    }
    sql.last.push(Action::OnFailure(format!(
        "ALTER TABLE {} DROP COLUMN {}",
        change.path(),
        column.name
    )));
    sql.first.extend([
        change.alter(format!("ADD COLUMN {bare}")),
        change.update(&spec.name, &value, "TRUE"),
    ]);
    sql.clauses.push(format!("MODIFY {column}"));
    Ok(())
}

fn modify(change: &Change<'_>, name: &str, indexed: &[&str], sql: &mut Statements) -> Result<()> {
    let dialect = change.ddl.dialect;
    let (old, mut new) = (
        change.declared(&change.before, name)?,
        change.declared(&change.after, name)?,
    );
    let specs = change.altered.iter().find(|(from, _)| from.name == name);
    if old == new && specs.is_none() {
        return Ok(());
    }
    let (entries, _) = split_list(&change.live.definition, dialect).unwrap_or_default();
    let entry = entries.into_iter().find(|entry| {
        defined_column(entry, dialect).is_some_and(|own| own.eq_ignore_ascii_case(name))
    });
    let live = ColumnSql::parse(
        entry.ok_or_else(|| {
            Error::unsound(format!(
                "the table `{}` has no column `{name}`",
                change.before.name
            ))
        })?,
        dialect,
    );
    let (live_type, is_unbounded) = (live.ty.to_ascii_uppercase(), |ty: &str| {
        ty.ends_with("TEXT") || ty.ends_with("BLOB")
    });
    let is_held_back = is_unbounded(&new.ty) && indexed.contains(&name);
    if is_held_back && specs.is_some() && old.ty != new.ty && !is_unbounded(&live_type) {
        let reason = format!(
            "an index that no struct declares has `{name}`, and cannot hold a {}; declare it, or drop it in a step of SQL",
            new.ty
        );
        return Err(Error::unsound(reason));
    }
    // An index alone is no reason to replace a type that someone has chosen, or one that another index needs.
    let is_chosen = specs.is_none() && !is_unbounded(&live_type) && live_type != old.ty;
    if (is_chosen && change.added_references().next().is_none()) || is_held_back {
        new.ty.clone_from(&old.ty);
    }
    let mut column = live.clone();
    column.follow(&old, &new, dialect);
    if let Some((from, to)) = specs
        && let Some(moves) = change.moves(from, to)
    {
        let update = change.relabel_rows(from, &moves, |array| {
            change.moved_in_json(from, &(change.engine.exact_text)(array), &moves, |parts| {
                format!("CONCAT({})", parts.join(", "))
            })
        })?;
        // An adopted ENUM column is text while its rows move.
        if live_type.starts_with("ENUM(") {
            let of = |labels: Vec<&String>| {
                format!(
                    "ENUM({})",
                    labels
                        .iter()
                        .map(|label| crate::words::quoted(&label.replace('\\', r"\\"), '\''))
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            };
            sql.first.extend(update.is_some().then(|| {
                change.alter(format!(
                    "MODIFY {}",
                    ColumnSql {
                        ty: LABELS.to_owned(),
                        ..live.clone()
                    }
                ))
            }));
            column.ty = of(to.labels.iter().collect());
        }
        sql.first.extend(update);
    } else if old.ty != new.ty {
        retype(change, specs.copied(), &live, &mut column, sql);
    }
    let fill = change.fill()?.filter(|_| specs.is_some());
    if column == live && fill.is_none() {
        return Ok(());
    }
    restate_default(change, name, &new, &mut column)?;
    if let Some(fill) = fill {
        let mut nullable = column.clone();
        nullable.set(ClauseKind::Null, &["NULL"]);
        nullable.remove(ClauseKind::Counter);
        sql.first
            .extend((old.ty != new.ty).then(|| change.alter(format!("MODIFY {nullable}"))));
        sql.first
            .push(change.update(name, &fill, &format!("{} IS NULL", new.name)));
    }
    sql.clauses.push(format!("MODIFY {column}"));
    Ok(())
}

/// The catalog shows `?` for an emoji, so we trust a live default only if the struct has none and it has no `?`.
fn restate_default(
    change: &Change<'_>,
    name: &str,
    declared: &ColumnSql,
    column: &mut ColumnSql,
) -> Result<()> {
    let is_required = column
        .all(ClauseKind::Null)
        .iter()
        .any(|clause| !clause.eq_ignore_ascii_case("NULL"));
    let has_value = change
        .after
        .column(name)
        .is_some_and(|column| matches!(column.default, Some(ColumnDefault::Value(_))));
    match (declared.default().filter(|_| has_value), column.default().map(str::to_owned)) {
        (Some(_), _) => column.set(ClauseKind::Default, &declared.all(ClauseKind::Default)),
        (None, Some(live)) if live == "NULL" => column.remove(ClauseKind::Default),
        (None, Some(live)) if live.contains('?') => return Err(change.ddl.unsupported("changing a column whose default the catalog may have garbled; declare that default on its field")),
        // MySQL takes a default for a TEXT only in brackets.
        (None, Some(live)) if live.starts_with('\'') && column.ty.starts_with("LONG") => column.set(ClauseKind::Default, &[&format!("DEFAULT ({live})")]),
        _ => {}
    }
    // Without it, an old MariaDB makes a TIMESTAMP required.
    if !is_required && column.all(ClauseKind::Computed).is_empty() {
        column.set(ClauseKind::Null, &["NULL"]);
    }
    Ok(())
}

/// Tests the rows for the column's new type. The engine would round a number or a time, and cut spaces, without an error.
fn retype(
    change: &Change<'_>,
    specs: Option<(&ColumnSpec, &ColumnSpec)>,
    live: &ColumnSql,
    column: &mut ColumnSql,
    sql: &mut Statements,
) {
    let (name, ty) = (&column.name.clone(), column.ty.to_ascii_uppercase());
    let shown = &defined_column(name, change.ddl.dialect).unwrap_or_default();
    // As a number, an ENUM is its label's place in the list.
    let is_enum = ["ENUM(", "SET("]
        .iter()
        .any(|kind| live.ty.to_ascii_uppercase().starts_with(kind));
    let (was, value) = if is_enum {
        (LABELS, format!("CONCAT({name})"))
    } else {
        (live.ty.as_str(), name.clone())
    };
    sql.first.extend(is_enum.then(|| {
        change.alter(format!(
            "MODIFY {}",
            ColumnSql {
                ty: LABELS.to_owned(),
                ..live.clone()
            }
        ))
    }));
    let limit = |kind: &str| {
        ty.strip_prefix(kind)?
            .strip_suffix(')')?
            .trim()
            .parse::<u32>()
            .ok()
    };
    let (from, to) = specs.map_or((Type::Text, Type::Text), |(from, to)| {
        (from.ty.element, to.ty.element)
    });
    if !matches!(to, Type::Text | Type::Uuid) {
        column.remove(ClauseKind::Collation);
    }
    if let Some((length, most)) = limit("VARCHAR(")
        .map(|most| ("CHAR_LENGTH", most))
        .or(limit("VARBINARY(").map(|most| ("LENGTH", most)))
    {
        sql.first.push(change.test(
            &format!("{length}({name}) > {most}"),
            format!("would not fit `{shown}`: it is too long for {ty}"),
        ));
    } else if specs.is_some_and(|(from, to)| change.rounds(from, to)) {
        // MySQL would round the last instant of a day into the next.
        sql.first.extend(
            (to == Type::Date).then(|| change.update(shown, &format!("DATE({name})"), "TRUE")),
        );
    } else if !(ty.starts_with("LONG")
        || (from.is_integer() && to.is_integer())
        || from == Type::Bool)
    {
        // CAST takes only a few types, so each value goes there and back through a temporary table.
        let prepare = vec![
            "DROP TEMPORARY TABLE IF EXISTS dsl_probe".to_owned(),
            format!(
                "CREATE TEMPORARY TABLE dsl_probe (id SERIAL PRIMARY KEY, was {was} NULL, there {ty} NULL, back {was} NULL) DEFAULT CHARSET = utf8mb4"
            ),
            format!(
                "INSERT IGNORE INTO dsl_probe (was, there) SELECT {value}, {value} FROM {} WHERE {name} IS NOT NULL",
                change.path()
            ),
            "UPDATE IGNORE dsl_probe SET back = there".to_owned(),
        ];
        let query = "SELECT COUNT(*) FROM dsl_probe WHERE NOT (was <=> back AND CAST(was AS BINARY) <=> CAST(back AS BINARY))".to_owned();
        sql.first.push(Action::Test {
            prepare,
            query,
            table: change.before.name.clone(),
            problem: format!("would get another value in `{shown}` as {ty}"),
        });
    }
    // Any number but 0 is true.
    sql.first.extend(
        (from == Type::Bool).then(|| change.update(shown, "1", &format!("{name} NOT IN (0, 1)"))),
    );
}
