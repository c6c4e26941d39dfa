//! The DDL of a table's keys, indexes, references and checks.

use super::ddl::Ddl;
use super::model::{Check, Index, IndexKind, Reference, Table};
use crate::error::Result;

/// What an engine's DDL needs for a table's indexes and references.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Keys {
    /// An index is a statement of its own. It names a schema on the index, and a reference stays in its own database.
    Sqlite,
    /// An index is a statement of its own, and goes into the schema of its table.
    Postgres,
    /// An index is this part of CREATE TABLE, if the engine can hold any of it. A reference must have the type of its parent's key.
    MySql(fn(Ddl<'_>, &Table, &Index) -> Option<String>),
}

/// The SQL of a table's constraints.
#[derive(Default)]
pub(super) struct KeysSql {
    /// For the list in CREATE TABLE.
    pub(super) inside: Vec<String>,
    /// The statements that follow it.
    pub(super) after: Vec<String>,
}

impl Ddl<'_> {
    pub(super) fn keys(self, table: &Table, current_schema: Option<&str>) -> Result<KeysSql> {
        let mut sql = KeysSql::default();
        for index in &table.indexes {
            let (name, columns) = (self.quoted(&index.name), self.list(index.names()));
            match (index.kind, self.tables.keys) {
                (IndexKind::Primary, _) => sql.inside.push(format!("PRIMARY KEY ({columns})")),
                // It is written with its column.
                (IndexKind::Unique, _) if index.name.is_empty() => {}
                (IndexKind::Unique, _) => sql
                    .inside
                    .push(format!("CONSTRAINT {name} UNIQUE ({columns})")),
                (IndexKind::Plain, Keys::MySql(write)) => sql
                    .inside
                    .extend(write(self, table, index).filter(|text| !sql.inside.contains(text))),
                (IndexKind::Plain, _) => sql.after.push(self.create_index(table, index)),
            }
        }
        for reference in &table.references {
            sql.inside
                .push(self.reference(table, reference, current_schema)?);
        }
        sql.inside
            .extend(table.checks.iter().map(|check| self.check(check)));
        Ok(sql)
    }

    pub(crate) fn create_index(self, table: &Table, index: &Index) -> String {
        let schema = table.schema.as_deref();
        let (name, table) = match self.tables.keys {
            Keys::Sqlite => (self.path(schema, &index.name), self.quoted(&table.name)),
            _ => (self.quoted(&index.name), self.path(schema, &table.name)),
        };
        let unique = if index.kind == IndexKind::Plain {
            ""
        } else {
            "UNIQUE "
        };
        format!(
            "CREATE {unique}INDEX {name} ON {table} ({})",
            self.list(index.names())
        )
    }

    pub(crate) fn check(self, check: &Check) -> String {
        format!(
            "CONSTRAINT {} CHECK ({})",
            self.quoted(&check.name),
            check.condition
        )
    }

    pub(crate) fn reference(
        self,
        table: &Table,
        reference: &Reference,
        current_schema: Option<&str>,
    ) -> Result<String> {
        let action = reference
            .on_delete
            .map(|action| format!(" ON DELETE {}", action.sql()));
        Ok(format!(
            "CONSTRAINT {} FOREIGN KEY ({}) REFERENCES {} ({}){}",
            self.quoted(&reference.name),
            self.list(reference.own_columns()),
            self.parent_name(table, reference, current_schema)?,
            self.list(reference.parent_columns()),
            action.unwrap_or_default(),
        ))
    }

    fn parent_name(
        self,
        table: &Table,
        reference: &Reference,
        current_schema: Option<&str>,
    ) -> Result<String> {
        let (own, parents) = (table.schema.as_deref(), reference.parent_schema.as_deref());
        match self.tables.keys {
            Keys::Postgres | Keys::MySql(_) => {
                Ok(self.path(parents.or(current_schema), &reference.parent))
            }
            Keys::Sqlite
                if parents
                    .unwrap_or("main")
                    .eq_ignore_ascii_case(own.unwrap_or("main")) =>
            {
                Ok(self.quoted(&reference.parent))
            }
            Keys::Sqlite => Err(self.unsupported(
                "a reference to a table of another database; give both structs the same `schema`",
            )),
        }
    }

    /// MariaDB looks for a parent in its child's database, where a query would look in the session's.
    pub(crate) fn needs_current_schema(self, table: &Table) -> bool {
        matches!(self.tables.keys, Keys::MySql(_))
            && table.schema.is_some()
            && table
                .references
                .iter()
                .any(|reference| reference.parent_schema.is_none())
    }
}
