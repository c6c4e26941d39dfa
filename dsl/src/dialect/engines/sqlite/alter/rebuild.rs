//! Edits the definition of a SQLite table, and writes the statements that copy its rows into a table of the new one.

use super::NEW_TABLE;
use crate::dialect_name::Dialect::Sqlite;
use crate::error::{Error, Result};
use crate::schema::change::clauses::{
    ClauseKind, ColumnSql, defined_column, essence, mentions, split_list,
};
use crate::schema::change::live::DependentKind;
use crate::schema::change::plan::Change;
use crate::schema::model::{Fill, Table};
use crate::words::{TokenKind, tokens};
use std::collections::BTreeMap;

/// A table's definition while it is being edited.
pub(super) struct Rebuild<'a> {
    change: &'a Change<'a>,
    pub(super) entries: Vec<String>,
    original: Vec<&'a str>,
    /// What follows the list, such as STRICT.
    options: &'a str,
    /// What each column of the new table gets. `o` is the old one: without it, SQLite would take a missing column for a string.
    pub(super) values: BTreeMap<String, String>,
    pub(super) changes_values: bool,
    pub(super) dropped_column: Option<&'a str>,
}

impl<'a> Rebuild<'a> {
    pub(super) fn of(change: &'a Change<'a>) -> Self {
        let (original, options) = split_list(&change.live.definition, Sqlite).unwrap_or_default();
        let stored = change
            .live
            .table
            .columns
            .iter()
            .filter(|column| !matches!(column.fill, Fill::Computed(_)));
        Self {
            change,
            entries: original.iter().map(|entry| (*entry).to_owned()).collect(),
            original,
            options,
            values: stored
                .map(|column| {
                    (
                        column.name.clone(),
                        format!("o.{}", change.ddl.quoted(&column.name)),
                    )
                })
                .collect(),
            changes_values: false,
            dropped_column: None,
        }
    }

    /// A STRICT table knows only a few names of types.
    pub(super) fn declared(&self, table: &Table, name: &str) -> Result<ColumnSql> {
        let mut column = self.change.declared(table, name)?;
        if mentions(self.options, "STRICT", Sqlite) && column.ty.starts_with("VARCHAR") {
            column.ty = "TEXT".to_owned();
        }
        Ok(column)
    }

    pub(super) fn edit(&mut self, name: &str, edit: impl FnOnce(&mut ColumnSql)) {
        let is_wanted = |entry: &&mut String| {
            defined_column(entry, Sqlite).is_some_and(|own| own.eq_ignore_ascii_case(name))
        };
        if let Some(entry) = self.entries.iter_mut().find(is_wanted) {
            let old = ColumnSql::parse(entry, Sqlite);
            let mut column = old.clone();
            edit(&mut column);
            if column != old {
                // A comment before the name is often that of the previous line.
                let start = tokens(entry, Sqlite).next().map_or(0, |name| name.start);
                let end = tokens(entry, Sqlite).last().map_or(0, |last| last.end());
                entry.replace_range(start..end, &column.to_string());
            }
        }
    }

    /// Removes the first constraint of the table that has this keyword and passes a test. It says whether there was one.
    fn remove(&mut self, keyword: &str, is_wanted: impl Fn(&str) -> bool) -> bool {
        let has_keyword =
            |entry: &str| tokens(entry, Sqlite).take(3).any(|token| token.is(keyword));
        let at = self.entries.iter().position(|entry| {
            defined_column(entry, Sqlite).is_none() && has_keyword(entry) && is_wanted(entry)
        });
        at.map(|at| self.entries.remove(at)).is_some()
    }

    /// The key stands among the table's constraints, or after its one column.
    pub(super) fn drop_key(&mut self, kind: ClauseKind, columns: Vec<&str>) {
        let keyword = if kind == ClauseKind::Primary {
            "PRIMARY"
        } else {
            "UNIQUE"
        };
        if !self.remove(keyword, |entry| lists(entry, &columns))
            && let [column] = columns[..]
        {
            self.edit(column, |column| column.remove(kind));
        }
    }

    pub(super) fn drop_reference(&mut self, name: &str, columns: Vec<&str>, parent: &str) {
        let is_it = |sql: &str| {
            mentions(sql, parent, Sqlite) && (name.is_empty() || mentions(sql, name, Sqlite))
        };
        if !self.remove("FOREIGN", |entry| lists(entry, &columns) && is_it(entry))
            && let [column] = columns[..]
        {
            self.edit(column, |column| {
                column
                    .clauses
                    .retain(|clause| clause.kind != ClauseKind::Reference || !is_it(&clause.sql))
            });
        }
    }

    pub(super) fn drop_check(&mut self, condition: &str) {
        let is_it = |sql: &str| essence(own_part(sql), Sqlite) == essence(condition, Sqlite);
        if !self.remove("CHECK", is_it) {
            for column in &self.change.live.table.columns {
                self.edit(&column.name, |column| {
                    column
                        .clauses
                        .retain(|clause| clause.kind != ClauseKind::Check || !is_it(&clause.sql))
                });
            }
        }
    }

    /// None if nothing has changed.
    pub(super) fn statements(mut self) -> Result<Vec<String>> {
        let (change, ddl) = (self.change, self.change.ddl);
        if self.entries == self.original && !self.changes_values {
            return Ok(Vec::new());
        }
        if change
            .before
            .schema
            .as_deref()
            .is_some_and(|schema| schema != "main")
            || self.original.is_empty()
        {
            return Err(ddl.unsupported("rebuilding a table of an attached database"));
        }
        if tokens(&change.live.definition, Sqlite)
            .nth(1)
            .is_some_and(|word| word.is("VIRTUAL"))
        {
            return Err(Error::unsound("a virtual table cannot be rebuilt"));
        }
        let (table, name) = (
            change.path(),
            (ddl.tables.literal)(&crate::types::SqlValue::Text(
                change.live.table.name.clone(),
            )),
        );
        let definition = format!(
            "CREATE TABLE {NEW_TABLE} ({}){}",
            self.entries.join(","),
            self.options
        );
        let has = |keyword: &str| tokens(&definition, Sqlite).any(|token| token.is(keyword));
        // Unless a key stands for them, the rows would be numbered anew, and a full-text index may refer to the old numbers.
        let is_row_id = |name: &str| {
            let mut columns = self.entries.iter().filter(|entry| {
                defined_column(entry, Sqlite).is_some_and(|own| own.eq_ignore_ascii_case(name))
            });
            columns.any(|entry| {
                ColumnSql::parse(entry, Sqlite)
                    .ty
                    .eq_ignore_ascii_case("INTEGER")
            })
        };
        let key = if change.after.primary_key().is_empty() && change.before.primary_key().is_empty()
        {
            change.live.table.primary_key()
        } else {
            change.after.primary_key()
        };
        if !matches!(key[..], [only] if is_row_id(only)) && !mentions(self.options, "ROWID", Sqlite)
        {
            self.values
                .entry("_rowid_".to_owned())
                .or_insert("o._rowid_".to_owned());
        }
        // Under `UNIQUE ON CONFLICT REPLACE`, a plain INSERT would drop rows.
        let (columns, values): (Vec<_>, Vec<_>) = self
            .values
            .iter()
            .map(|(column, value)| (column.as_str(), value.as_str()))
            .unzip();
        let copy = format!(
            "INSERT OR ABORT INTO {NEW_TABLE} ({}) SELECT {} FROM {table} o",
            ddl.list(columns),
            values.join(", ")
        );
        let mut statements = vec![definition.clone(), copy];
        if has("AUTOINCREMENT") {
            statements.push(format!(
                "DELETE FROM sqlite_sequence WHERE name = '{NEW_TABLE}'"
            ));
            statements.push(format!("INSERT INTO sqlite_sequence SELECT '{NEW_TABLE}', seq FROM sqlite_sequence WHERE name = {name}"));
        }
        // The old table is dropped, and not renamed aside, since its children would follow it. Until the new one has its name,
        // views and triggers are broken, which only the legacy form of the rename overlooks.
        statements.extend([
            format!("DROP TABLE {table}"),
            "PRAGMA legacy_alter_table = ON".to_owned(),
            format!(
                "ALTER TABLE {NEW_TABLE} RENAME TO {}",
                ddl.quoted(&change.live.table.name)
            ),
            "PRAGMA legacy_alter_table = OFF".to_owned(),
        ]);
        let goes = |sql: &str| {
            self.dropped_column.is_some_and(|column| {
                mentions(
                    sql.split_once('(').map_or("", |(_, list)| list),
                    column,
                    Sqlite,
                )
            })
        };
        let kept = change.live.dependents.iter().filter(|dependent| {
            dependent.is_own && !(dependent.kind == DependentKind::Index && goes(&dependent.sql))
        });
        statements.extend(kept.map(|dependent| dependent.sql.clone()));
        Ok(statements)
    }
}

/// Whether a constraint's list has just these columns, in this order.
fn lists(entry: &str, columns: &[&str]) -> bool {
    let (list, _) = split_list(entry, Sqlite).unwrap_or_default();
    let is_named = |(part, column): (&&str, &&str)| {
        tokens(part, Sqlite)
            .find(|token| token.kind != TokenKind::Sign)
            .is_some_and(|name| name.name().eq_ignore_ascii_case(column))
    };
    list.len() == columns.len() && list.iter().zip(columns).all(is_named)
}

/// A table's constraint from its list of columns on, without any REFERENCES.
pub(super) fn own_part(entry: &str) -> &str {
    let start = tokens(entry, Sqlite)
        .find(|token| token.text == "(")
        .map_or(0, |token| token.start);
    let end = tokens(entry, Sqlite)
        .find(|token| token.is("REFERENCES"))
        .map_or(entry.len(), |token| token.start);
    entry.get(start..end).unwrap_or_default()
}
