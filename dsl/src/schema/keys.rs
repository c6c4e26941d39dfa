//! The DDL of a table's keys, indexes and references.

use super::ddl::Ddl;
use super::model::{Index, IndexKind, Reference, Table};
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
        let (mut sql, schema) = (KeysSql::default(), table.schema.as_deref());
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
                (IndexKind::Plain, Keys::Postgres) => sql.after.push(format!(
                    "CREATE INDEX {name} ON {} ({columns})",
                    self.path(schema, &table.name)
                )),
                (IndexKind::Plain, Keys::Sqlite) => sql.after.push(format!(
                    "CREATE INDEX {} ON {} ({columns})",
                    self.path(schema, &index.name),
                    self.quoted(&table.name)
                )),
            }
        }
        for reference in &table.references {
            sql.inside.push(format!(
                "CONSTRAINT {} FOREIGN KEY ({}) REFERENCES {} ({}){}",
                self.quoted(&reference.name),
                self.list(reference.own_columns()),
                self.parent_name(table, reference, current_schema)?,
                self.list(reference.parent_columns()),
                reference.on_delete.map_or(String::new(), |action| format!(
                    " ON DELETE {}",
                    action.sql()
                )),
            ));
        }
        Ok(sql)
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
