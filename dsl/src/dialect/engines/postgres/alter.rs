//! How PostgreSQL changes a table. We never write CASCADE, which would drop whatever depends on it without a word.

mod enums;

use std::time::Duration;

use super::types::type_name;
use crate::dialect_name::Dialect;
use crate::error::Result;
use crate::schema::change::clauses::{ClauseKind, ColumnSql, essence};
use crate::schema::change::column::ColumnSpec;
use crate::schema::change::conversion::may_round;
use crate::schema::change::plan::{Action, Change, Changes, Locking};
use crate::schema::change::step::{Step, TableName};
use crate::schema::constraint::range;
use crate::schema::ddl::Ddl;
use crate::schema::literal::read_string;
use crate::schema::model::{ColumnDefault, Fill, Index, IndexKind};
use crate::types::{SqlValue, Type};

pub(super) const CHANGES: Changes = Changes {
    dependents: &[super::catalog::DEPENDENTS],
    definition: |_, _, _| Ok(String::new()),
    alter,
    rename_table,
    with_types: enums::with_types,
    exact_text: |value| format!("({value}::TEXT COLLATE \"C\")"),
    has_element: |ddl, array, value| format!("{} = ANY({array}::TEXT[])", text(ddl, &value.to_text())),
    is_uuid: |text| format!("{text} ~ '^[0-9a-f]{{8}}(-[0-9a-f]{{4}}){{3}}-[0-9a-f]{{12}}$'"),
    is_integer: |text| format!("{text} ~ '^-?[0-9]+$'"),
    wide_number: "NUMERIC",
    count: "BIGINT",
    length: "CHAR_LENGTH",
    update: "UPDATE",
    locking: Locking::Transaction {
        // A session's lock would be stranded behind PgBouncer. We ask without waiting, since a waiting statement has a snapshot,
        // and so would deadlock with another runner's CREATE INDEX CONCURRENTLY. Under a stricter isolation, we would read the
        // history as it was before the lock. A waiting ALTER stalls every reader, so it soon gives up, and is tried again.
        begin: "BEGIN ISOLATION LEVEL READ COMMITTED;
            DO 'BEGIN IF NOT PG_TRY_ADVISORY_XACT_LOCK(1685285997, HASHTEXT(COALESCE(CURRENT_SCHEMA(), ''''))) THEN RAISE lock_not_available; END IF; END';
            SET LOCAL lock_timeout = '1s'; SET LOCAL statement_timeout = 0; SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO';
            SET LOCAL extra_float_digits = 1; SET CONSTRAINTS ALL IMMEDIATE",
        // As a simple query, it also ends the snapshot of the last prepared one, for which the build would wait.
        stand_by: "SET LOCAL idle_in_transaction_session_timeout = 0",
        foreign_keys: None,
    },
    longest_wait: Duration::MAX,
};

fn text(ddl: Ddl<'_>, text: &str) -> String {
    (ddl.tables.literal)(&SqlValue::Text(text.to_owned()))
}

fn rename_table(ddl: Ddl<'_>, from: &TableName, to: &TableName) -> Result<Vec<String>> {
    let mut statements = Vec::new();
    if from.name() != to.name() {
        statements.push(format!(
            "ALTER TABLE {} RENAME TO {}",
            ddl.path(from.schema(), from.name()),
            ddl.quoted(to.name())
        ));
    }
    let moving = format!(
        "ALTER TABLE {} SET SCHEMA ",
        ddl.path(from.schema(), to.name())
    );
    match to.schema() {
        schema if schema == from.schema() => {}
        Some(schema) => statements.push(moving + &ddl.quoted(schema)),
        None => statements.push(block(
            ddl,
            &format!(
                "EXECUTE {} || QUOTE_IDENT(CURRENT_SCHEMA());",
                text(ddl, &moving)
            ),
        )),
    }
    Ok(statements)
}

fn block(ddl: Ddl<'_>, body: &str) -> String {
    format!("DO {}", text(ddl, &format!("BEGIN {body} END")))
}

fn alter(change: &Change<'_>) -> Result<Vec<Action>> {
    let (ddl, mut actions) = (change.ddl, Vec::new());
    let drop_constraint =
        |name: &str| change.alter(format!("DROP CONSTRAINT IF EXISTS {}", ddl.quoted(name)));
    actions.extend(
        change
            .dropped_references()
            .map(|reference| drop_constraint(&reference.name)),
    );
    actions.extend(
        change
            .dropped_checks()?
            .iter()
            .map(|check| drop_constraint(&check.name)),
    );
    match change.step {
        Step::AddColumn { column, .. } => add_column(change, &column.name, &mut actions)?,
        Step::DropColumn { column, .. } => {
            return Ok(vec![
                change.alter(format!("DROP COLUMN {}", ddl.quoted(column))),
            ]);
        }
        _ => {}
    }
    for index in change.dropped_indexes() {
        // A unique key is a constraint or a bare index, depending on how it was made.
        actions.extend((index.kind != IndexKind::Plain).then(|| drop_constraint(&index.name)));
        actions.push(Action::Run(format!(
            "DROP INDEX IF EXISTS {}",
            index_path(change, index)
        )));
    }
    for (old, new) in &change.altered {
        match change.moves(old, new) {
            Some(moves) => enums::relabel(change, old, new, &moves, &mut actions)?,
            None => alter_column(change, old, new, &mut actions)?,
        }
    }
    actions.extend(change.added_indexes().map(|index| add_index(change, index)));
    actions.extend(
        change
            .added_checks()
            .map(|check| change.alter(format!("ADD {}", ddl.check(check)))),
    );
    for reference in change.added_references() {
        actions.push(change.alter(format!(
            "ADD {}",
            ddl.reference(&change.after, reference, None)?
        )));
    }
    Ok(actions)
}

fn index_path(change: &Change<'_>, index: &Index) -> String {
    change
        .ddl
        .path(change.live.table.schema.as_deref(), &index.name)
}

fn add_index(change: &Change<'_>, index: &Index) -> Action {
    let (name, columns, path) = (
        change.ddl.quoted(&index.name),
        change.ddl.list(index.names()),
        change.path(),
    );
    match index.kind {
        IndexKind::Primary => change.alter(format!("ADD PRIMARY KEY ({columns})")),
        // A build that was interrupted leaves an index of this name, which is invalid and enforces nothing.
        kind if change.is_online() => Action::Online([
            format!(
                "DROP INDEX CONCURRENTLY IF EXISTS {}",
                index_path(change, index)
            ),
            format!(
                "CREATE {}INDEX CONCURRENTLY {name} ON {path} ({columns})",
                if kind == IndexKind::Unique {
                    "UNIQUE "
                } else {
                    ""
                }
            ),
        ]),
        IndexKind::Unique => change.alter(format!("ADD CONSTRAINT {name} UNIQUE ({columns})")),
        IndexKind::Plain => Action::Run(change.ddl.create_index(&change.after, index)),
    }
}

fn set_default(change: &Change<'_>, column: &ColumnSql) -> Action {
    change.alter(match column.default() {
        Some(default) => format!("ALTER {} SET DEFAULT {default}", column.name),
        None => format!("ALTER {} DROP DEFAULT", column.name),
    })
}

/// A constant default fills the existing rows without a rewrite of the table, so a fill value is one for a moment.
fn add_column(change: &Change<'_>, name: &str, actions: &mut Vec<Action>) -> Result<()> {
    let (column, fill) = (change.declared(&change.after, name)?, change.fill()?);
    let mut first = column.clone();
    if let Some(fill) = &fill {
        first.set(ClauseKind::Default, &[&format!("DEFAULT {fill}")]);
    }
    actions.push(change.alter(format!("ADD COLUMN {first}")));
    actions.extend(fill.map(|_| set_default(change, &column)));
    Ok(())
}

fn alter_column(
    change: &Change<'_>,
    from: &ColumnSpec,
    to: &ColumnSpec,
    actions: &mut Vec<Action>,
) -> Result<()> {
    use ClauseKind::{Check, Collation, Counter, Null};
    let (old, new) = (
        change.declared(&change.before, &from.name)?,
        change.declared(&change.after, &to.name)?,
    );
    let (name, live) = (&new.name, change.live_column(&to.name)?);
    let differs = |kind| old.all(kind) != new.all(kind);
    let is_retyped = old.ty != new.ty || differs(Collation);
    let serial = match &live.default {
        Some(ColumnDefault::Sql { shown, .. }) if live.fill == Fill::Counter => shown
            .strip_prefix("nextval(")
            .and_then(|rest| read_string(rest, false)),
        _ => None,
    };
    // Under a bare `default`, the column may have another than the one that we would write. The server converts that itself.
    let is_own = |shown: &str| {
        old.default().is_none_or(|ours| {
            essence(ours, Dialect::Postgres) != essence(shown, Dialect::Postgres)
        })
    };
    let keeps_default = from.has_default
        && to.has_default
        && from.sql_type == to.sql_type
        && matches!(&live.default, Some(ColumnDefault::Sql { shown, .. }) if is_own(shown));
    actions.push(Action::Lock(format!(
        "LOCK TABLE {} IN ACCESS EXCLUSIVE MODE",
        change.path()
    )));
    if differs(Check) {
        actions
            .extend(range_checks(change, from).map(|check| {
                change.alter(format!("DROP CONSTRAINT {}", change.ddl.quoted(check)))
            }));
    }
    if differs(Counter) && !from.is_counter() {
        actions.push(change.alter(format!("ALTER {name} DROP DEFAULT")));
    } else if differs(Counter) {
        actions.push(change.alter(format!(
            "ALTER {name} {}",
            if serial.is_some() {
                "DROP DEFAULT"
            } else {
                "DROP IDENTITY IF EXISTS"
            }
        )));
    }
    if is_retyped {
        actions.extend(
            old.default()
                .filter(|_| !keeps_default)
                .map(|_| change.alter(format!("ALTER {name} DROP DEFAULT"))),
        );
        let value = converted(name, from, to, &new.ty);
        // A cast to `VARCHAR(3)` cuts a longer text, and so finds it here. The ALTER has no such cast, and would cut only spaces.
        if (may_round(from, to) && !change.rounds(from, to))
            || (to.sql_type.is_some() && to.ty.element == Type::Text)
        {
            let back = format!("CAST(CAST({value} AS {}) AS {})", new.ty, live.sql_type);
            let condition = if from.ty.element == Type::Text {
                format!("{back}::TEXT <> {name}::TEXT")
            } else {
                format!("{back} <> {name}")
            };
            actions.push(change.test(
                &condition,
                format!("would get another value in `{}` as {}", to.name, new.ty),
            ));
        }
        let kept = live.collation.iter().filter(|_| {
            !differs(Collation) && to.ty.element == Type::Text && to.postgres_type.is_none()
        });
        let collation = kept
            .map(|name| format!("COLLATE {name}"))
            .next()
            .unwrap_or(new.all(Collation).join(" "));
        actions.push(change.alter(format!(
            "ALTER {name} TYPE {} {collation} USING {value}",
            new.ty
        )));
        // The sequence of a serial would stay at 32 bits. The catalog has given its name with quotes.
        if let Some((sequence, _)) = serial.filter(|_| to.is_counter()) {
            actions.push(Action::Run(format!(
                "ALTER SEQUENCE {sequence} AS {}",
                new.ty
            )));
        }
    }
    if old.default() != new.default() || (is_retyped && new.default().is_some()) {
        actions.extend((!to.is_counter() && !keeps_default).then(|| set_default(change, &new)));
    }
    if let Some(fill) = change.fill()? {
        actions.push(change.update(&to.name, &fill, &format!("{name} IS NULL")));
    }
    if differs(Null) {
        actions.push(change.alter(format!(
            "ALTER {name} {} NOT NULL",
            if to.ty.is_optional { "DROP" } else { "SET" }
        )));
    }
    if let ([identity], true) = (new.all(Counter).as_slice(), differs(Counter)) {
        actions.push(change.alter(format!("ALTER {name} ADD {identity}")));
        // Otherwise the next insert would take a number that a row has.
        let (table, column, most) = (
            text(change.ddl, &change.path()),
            text(change.ddl, &to.name),
            format!("GREATEST(MAX({name}), 0)"),
        );
        actions.push(Action::Run(format!("SELECT SETVAL(PG_GET_SERIAL_SEQUENCE({table}, {column}), GREATEST({most}, 1), {most} > 0) FROM {}", change.path())));
    }
    if differs(Check) {
        actions.extend(
            new.all(Check)
                .iter()
                .map(|check| change.alter(format!("ADD {check}"))),
        );
    }
    Ok(())
}

/// The value in its new type, but for any length, which the assignment then tests.
fn converted(name: &str, from: &ColumnSpec, to: &ColumnSpec, new_type: &str) -> String {
    let brackets = if to.ty.is_array { "[]" } else { "" };
    match (from.ty.element, to.ty.element) {
        _ if to.postgres_type.is_some() => format!("{name}::TEXT{brackets}::{new_type}"),
        (old, new) if old == new && from.postgres_type.is_none() => name.to_owned(),
        (Type::Bool, _) => format!("{name}::INTEGER"),
        (_, Type::Bool) => format!("{name} <> 0"),
        (Type::Text, new) => format!("{name}::TEXT{brackets}::{}{brackets}", type_name(new)),
        (_, new) => format!("{name}::{}{brackets}", type_name(new)),
    }
}

/// The names of the checks that keep a column in the range of its field's integer. The server has chosen them.
fn range_checks<'a>(change: &'a Change<'_>, column: &ColumnSpec) -> impl Iterator<Item = &'a str> {
    let wanted = range(column.ty.element).map(|(least, most)| {
        let (name, most) = (change.ddl.quoted(&column.name), most.min(i64::MAX.into()));
        essence(
            &format!("{name} >= '{least}' AND {name} <= '{most}'"),
            Dialect::Postgres,
        )
    });
    let checks = change.live.table.checks.iter();
    checks
        .filter(move |check| wanted.as_ref() == Some(&essence(&check.condition, Dialect::Postgres)))
        .map(|check| check.name.as_str())
}
