//! How SQLite changes a table. For most changes it has no statement, so we rebuild the table from its live definition.

mod rebuild;

use std::time::Duration;

use crate::dialect_name::Dialect::Sqlite;
use crate::error::Result;
use crate::schema::change::clauses::{ClauseKind, ColumnSql, defined_column, mentions};
use crate::schema::change::column::ColumnSpec;
use crate::schema::change::conversion::may_round;
use crate::schema::change::plan::{Action, Change, Changes, Locking};
use crate::schema::change::step::{Step, TableName};
use crate::schema::ddl::Ddl;
use crate::schema::model::IndexKind;
use crate::types::Type;
use rebuild::{Rebuild, own_part};

pub(super) const CHANGES: Changes = Changes {
    dependents: &[super::catalog::DEPENDENTS],
    definition: |answers, _, table| {
        Ok(answers
            .rows(super::catalog::DEFINITION, &[Some(table.name())])?
            .pop()
            .unwrap_or_default())
    },
    alter,
    rename_table,
    with_types: |_, actions| Ok(actions),
    exact_text: |value| format!("(CAST({value} AS TEXT) COLLATE BINARY)"),
    has_element: |ddl, array, value| {
        format!(
            "EXISTS (SELECT 1 FROM (SELECT {array} AS list), JSON_EACH(list) e WHERE e.value = {})",
            (ddl.tables.literal)(value)
        )
    },
    is_uuid: |text| {
        format!(
            "{text} GLOB '{}'",
            [8, 4, 4, 4, 12]
                .map(|digits| "[0-9a-f]".repeat(digits))
                .join("-")
        )
    },
    // A cast would clamp a number that is too large.
    is_integer: |text| {
        format!(
            "{text} GLOB '*[0-9]' AND {text} GLOB '[-0-9]*' AND SUBSTR({text}, 2) NOT GLOB '*[^0-9]*' AND TYPEOF({text} + 0) = 'integer'"
        )
    },
    wide_number: "INTEGER",
    count: "INTEGER",
    length: "LENGTH",
    // A table can declare ON CONFLICT REPLACE, which would delete the other row.
    update: "UPDATE OR ABORT",
    locking: Locking::Transaction {
        begin: "BEGIN IMMEDIATE",
        stand_by: "",
        // With foreign keys on, the DROP TABLE of a rebuild would delete the children's rows. In a transaction the pragma does nothing.
        foreign_keys: Some([
            "PRAGMA foreign_keys = ON",
            "PRAGMA foreign_keys = OFF",
            "SELECT COUNT(*) FROM pragma_foreign_key_check",
        ]),
    },
    // Its lock is that of any writer, and the caller may hold it.
    longest_wait: Duration::from_secs(600),
};

const NEW_TABLE: &str = "dsl_new_table";

/// SQLite takes `post` and `Post` for one name, so such a rename goes by way of a third.
fn rename_table(ddl: Ddl<'_>, from: &TableName, to: &TableName) -> Result<Vec<String>> {
    if from.schema() != to.schema() {
        return Err(ddl.unsupported("moving a table to another database"));
    }
    let rename = |old: &str, new: &str| {
        format!(
            "ALTER TABLE {} RENAME TO {}",
            ddl.path(from.schema(), old),
            ddl.quoted(new)
        )
    };
    Ok(match from.name().eq_ignore_ascii_case(to.name()) {
        true => vec![rename(from.name(), NEW_TABLE), rename(NEW_TABLE, to.name())],
        false => vec![rename(from.name(), to.name())],
    })
}

fn alter(change: &Change<'_>) -> Result<Vec<Action>> {
    let (ddl, schema, mut actions) = (change.ddl, change.before.schema.as_deref(), Vec::new());
    let mut table = Rebuild::of(change);
    match change.step {
        Step::AddColumn { column, is_key, .. } => {
            let (sql, fill) = (table.declared(&change.after, &column.name)?, change.fill()?);
            if fill.is_none() && !is_key && can_be_added(&sql) {
                return Ok(vec![change.alter(format!("ADD COLUMN {sql}"))]);
            }
            let columns = table
                .entries
                .iter()
                .take_while(|entry| defined_column(entry, Sqlite).is_some())
                .count();
            table.entries.insert(columns, format!(" {sql}"));
            table
                .values
                .extend(fill.map(|fill| (column.name.clone(), fill)));
        }
        Step::DropColumn { column, .. } => {
            table
                .values
                .retain(|name, _| !name.eq_ignore_ascii_case(column));
            table
                .entries
                .retain(|entry| match defined_column(entry, Sqlite) {
                    Some(name) => !name.eq_ignore_ascii_case(column),
                    None => !mentions(own_part(entry), column, Sqlite),
                });
            table.dropped_column = Some(column);
        }
        _ => {}
    }
    for index in change.dropped_indexes() {
        match index.kind {
            IndexKind::Primary => table.drop_key(ClauseKind::Primary, index.names().collect()),
            _ if index.name.starts_with("sqlite_autoindex_") => {
                table.drop_key(ClauseKind::Unique, index.names().collect())
            }
            _ => actions.push(Action::Run(format!(
                "DROP INDEX {}",
                ddl.path(schema, &index.name)
            ))),
        }
    }
    for reference in change.dropped_references() {
        table.drop_reference(
            &reference.name,
            reference.own_columns().collect(),
            &reference.parent,
        );
    }
    for check in change.dropped_checks()? {
        table.drop_check(&check.condition);
    }
    for (old, new) in &change.altered {
        alter_column(change, old, new, &mut table, &mut actions)?;
    }
    for index in change.added_indexes() {
        match index.kind {
            IndexKind::Primary => table
                .entries
                .push(format!(" PRIMARY KEY ({})", ddl.list(index.names()))),
            _ => actions.push(Action::Run(ddl.create_index(&change.after, index))),
        }
    }
    table.entries.extend(
        change
            .added_checks()
            .map(|check| format!(" {}", ddl.check(check))),
    );
    for reference in change.added_references() {
        table.entries.push(format!(
            " {}",
            ddl.reference(&change.after, reference, None)?
        ));
    }
    actions.extend(table.statements()?.into_iter().map(Action::Run));
    Ok(actions)
}

/// Whether ADD COLUMN takes it. It refuses some of the others only if the table has rows.
fn can_be_added(column: &ColumnSql) -> bool {
    let is_constant =
        |sql: &str| !sql.starts_with('(') && !sql.to_ascii_uppercase().starts_with("CURRENT_");
    let is_simple = column.clauses.iter().all(|clause| {
        matches!(
            clause.kind,
            ClauseKind::Null | ClauseKind::Default | ClauseKind::Check | ClauseKind::Collation
        )
    });
    is_simple
        && column
            .default()
            .map_or(column.all(ClauseKind::Null).is_empty(), is_constant)
}

fn alter_column(
    change: &Change<'_>,
    from: &ColumnSpec,
    to: &ColumnSpec,
    table: &mut Rebuild<'_>,
    actions: &mut Vec<Action>,
) -> Result<()> {
    let (old, new) = (
        table.declared(&change.before, &from.name)?,
        table.declared(&change.after, &to.name)?,
    );
    let live = change.live_column(&to.name)?;
    if old.ty != new.ty
        && to.ty.element == Type::Text
        && !["CHAR", "CLOB", "TEXT"]
            .iter()
            .any(|word| new.ty.to_ascii_uppercase().contains(word))
    {
        return Err(change
            .ddl
            .unsupported("giving a column of text a type under which `007` would become 7"));
    }
    table.edit(&to.name, |column| column.follow(&old, &new, Sqlite));
    if let Some(moves) = change.moves(from, to) {
        actions.extend(change.relabel_rows(from, &moves, |array| {
            change.moved_in_json(from, array, &moves, |parts| parts.join(" || "))
        })?);
        return Ok(());
    }
    let (stored, fill) = (format!("o.{}", new.name), change.fill()?);
    let mut value = converted(&stored, from, to);
    if may_round(from, to) && !change.rounds(from, to) {
        // SQLite compares an integer with a float exactly.
        let back = match (from.ty.element, to.ty.element) {
            (Type::Text, _) => format!("CAST({value} AS TEXT)"),
            (Type::Timestamp | Type::TimestampUtc, Type::Date) => format!("{value} || ' 00:00:00'"),
            _ => value.clone(),
        };
        let query = format!(
            "SELECT COUNT(*) FROM {} o WHERE {back} <> {stored}",
            change.path()
        );
        actions.push(change.count(
            query,
            format!(
                "would get another value in `{}` as `{}`",
                to.name,
                to.ty.element.rust_name()
            ),
        ));
    }
    if let Some(fill) = fill {
        value = format!("COALESCE({value}, {fill})");
    }
    if value != stored {
        table.values.insert(live.name.clone(), value);
        table.changes_values = true;
    }
    Ok(())
}

fn converted(value: &str, from: &ColumnSpec, to: &ColumnSpec) -> String {
    match (from.ty.element, to.ty.element) {
        (old, new) if old == new || to.ty.is_array => value.to_owned(),
        (Type::Bool, _) => format!("({value} <> 0)"),
        (Type::Text, new) if new.is_integer() => format!("CAST({value} AS INTEGER)"),
        (old, new) if new.is_integer() && !old.is_integer() => {
            format!("IIF(TYPEOF({value}) = 'real', CAST(ROUND({value}) AS INTEGER), {value})")
        }
        (_, Type::F64) => format!("CAST({value} AS REAL)"),
        // SQLite has only doubles. Multiplying by 2^29 + 1 and taking the difference back rounds one to the 24 bits of an `f32`.
        (_, Type::F32) => format!("({value} * 536870913.0 - ({value} * 536870913.0 - {value}))"),
        (_, Type::Text) => format!("CAST({value} AS TEXT)"),
        (Type::Date, _) => format!("({value} || ' 00:00:00')"),
        (_, Type::Date) => format!("SUBSTR({value}, 1, 10)"),
        _ => value.to_owned(),
    }
}
