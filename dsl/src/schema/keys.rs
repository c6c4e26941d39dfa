//! The DDL of a table's indexes, unique keys and references.

use super::TableDef;
use super::constraint::{Constraint, OnDelete};
use super::ddl::Ddl;
use super::sql_type::bare_type;
use crate::error::Result;
use crate::types::ColumnDef;

/// What an engine's DDL needs for a table's indexes and references.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Keys {
    /// An index is a statement of its own. It names a schema on the index, and a reference stays in its own database.
    Sqlite,
    /// An index is a statement of its own, and goes into the schema of its table.
    Postgres,
    /// An index is part of CREATE TABLE, and holds 3,072 bytes. A reference must have the type of its parent's key.
    MySql,
}

/// The SQL of a table's constraints.
#[derive(Default)]
pub(super) struct KeysSql {
    /// For the list in CREATE TABLE.
    pub(super) inside: Vec<String>,
    /// The statements that follow it.
    pub(super) after: Vec<String>,
}

impl Ddl {
    /// `current_schema` is where a parent without a schema is, if the engine must be told.
    pub(super) fn keys(self, table: &TableDef, current_schema: Option<&str>) -> Result<KeysSql> {
        let mut sql = KeysSql::default();
        for constraint in table.constraints {
            let (list, text) = match constraint {
                Constraint::Default { .. } => continue,
                Constraint::Index {
                    columns,
                    is_unique: true,
                } => {
                    let name = self.quoted(&name("uq", table, columns, None));
                    let columns = self.column_list(table, columns);
                    (
                        &mut sql.inside,
                        format!("CONSTRAINT {name} UNIQUE ({columns})"),
                    )
                }
                Constraint::Index { columns, .. } if self.tables.keys == Keys::MySql => {
                    match self.tables.catalog.indexed_part(table, columns) {
                        [] => continue,
                        part => (&mut sql.inside, self.inline_index(table, part)),
                    }
                }
                Constraint::Index { columns, .. } => {
                    (&mut sql.after, self.create_index(table, columns))
                }
                Constraint::Reference {
                    columns,
                    parent,
                    on_delete,
                } => {
                    let parent = parent.0();
                    let text = format!(
                        "CONSTRAINT {} FOREIGN KEY ({}) REFERENCES {} ({}){}",
                        self.quoted(&name("fk", table, columns, Some(parent))),
                        self.column_list(table, columns),
                        self.parent_name(table, parent, current_schema)?,
                        self.column_list(parent, &parent.primary_key()),
                        on_delete.map_or(String::new(), |action| format!(
                            " ON DELETE {}",
                            action.sql()
                        )),
                    );
                    (&mut sql.inside, text)
                }
            };
            // A struct can declare one index on the field, and again on the table.
            if !list.contains(&text) {
                list.push(text);
            }
        }
        Ok(sql)
    }

    fn column_list(self, table: &TableDef, columns: &[usize]) -> String {
        let names: Vec<_> = table
            .names(columns)
            .into_iter()
            .map(|name| self.quoted(name))
            .collect();
        names.join(", ")
    }

    fn create_index(self, table: &TableDef, columns: &[usize]) -> String {
        let name = name("ix", table, columns, None);
        let (index, on) = if self.tables.keys == Keys::Sqlite {
            (
                self.path(table.schema.into_iter().chain([name.as_str()])),
                self.quoted(table.name),
            )
        } else {
            (self.quoted(&name), self.table_name(table))
        };
        format!(
            "CREATE INDEX {index} ON {on} ({})",
            self.column_list(table, columns)
        )
    }

    /// A letter counts four bytes, so three `VARCHAR(255)` fill an index. From there on, and for JSON, which has
    /// no bound, we index the start of each value. Lookups still find the right rows.
    fn inline_index(self, table: &TableDef, positions: &[usize]) -> String {
        /// It leaves room for the columns of other types.
        const LETTERS: usize = 600;
        let columns = || positions.iter().filter_map(|at| table.columns.get(*at));
        let is_long = |column: &ColumnDef| column.sql_type.is_none() && column.ty.is_unbounded();
        let share = LETTERS / columns().filter(|column| is_long(column)).count().max(1);
        let part = |(column, at): (&ColumnDef, &usize)| {
            let is_json = !column.ty.is_text() && !column.ty.is_binary();
            let is_cut =
                is_long(column) && (is_json || share < 255) && inherited_type(table, *at).is_none();
            let length = if is_cut {
                format!("({})", share.min(255))
            } else {
                String::new()
            };
            self.quoted(column.name.text) + &length
        };
        let parts: Vec<_> = columns().zip(positions).map(part).collect();
        format!(
            "INDEX {} ({})",
            self.quoted(&name("ix", table, positions, None)),
            parts.join(", ")
        )
    }

    fn parent_name(
        self,
        table: &TableDef,
        parent: &TableDef,
        current_schema: Option<&str>,
    ) -> Result<String> {
        if self.tables.keys != Keys::Sqlite {
            return Ok(self.path(
                parent
                    .schema
                    .or(current_schema)
                    .into_iter()
                    .chain([parent.name]),
            ));
        }
        let own = table.schema.unwrap_or("main");
        if parent.schema.unwrap_or("main").eq_ignore_ascii_case(own) {
            Ok(self.quoted(parent.name))
        } else {
            Err(self.unsupported(
                "a reference to a table of another database; give both structs the same `schema`",
            ))
        }
    }

    /// MariaDB looks for a parent in its child's database, where a query would look in the session's.
    /// If that matters for this table, this is the query that gives the session's.
    pub(crate) fn current_schema_query(self, table: &TableDef) -> Option<&'static str> {
        let has_bare_parent = table
            .references()
            .any(|(_, parent)| parent.schema.is_none());
        (self.tables.keys == Keys::MySql && table.schema.is_some() && has_bare_parent)
            .then_some("SELECT DATABASE()")
    }
}

/// The type in the `sql_type` of the key that a column refers to, directly or through other references.
pub(super) fn inherited_type(mut table: &TableDef, mut at: usize) -> Option<&'static str> {
    /// Keys may refer to each other in a ring.
    const LONGEST_CHAIN: usize = 16;
    for _ in 0..LONGEST_CHAIN {
        (table, at) = table.references().find_map(|(columns, parent)| {
            let part = columns.iter().position(|column| *column == at)?;
            Some((parent, *parent.primary_key().get(part)?))
        })?;
        if let Some(given) = table.columns.get(at)?.sql_type {
            return Some(bare_type(given));
        }
    }
    None
}

/// A name such as `ix_post_slug_5c1d09e2`. It must be unique in its whole schema, and PostgreSQL keeps only
/// 63 bytes. The hash tells apart the names that are cut, and `a_b` with `c` from `a` with `b_c`.
fn name(kind: &str, table: &TableDef, columns: &[usize], parent: Option<&TableDef>) -> String {
    const READABLE: usize = 63 - "_12345678".len();
    let words = [vec![kind, table.name], table.names(columns)].concat();
    let parent = parent
        .into_iter()
        .flat_map(|parent| parent.schema.into_iter().chain([parent.name]));
    // FNV-1a, since the standard library's hash may change between releases.
    let hash = (words.iter().copied().chain(parent))
        .flat_map(|word| word.bytes().chain([0]))
        .fold(0x811c_9dc5_u32, |hash, byte| {
            (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193)
        });
    let mut readable = words.join("_");
    readable.truncate(readable.floor_char_boundary(READABLE));
    format!("{readable}_{hash:08x}")
}

impl OnDelete {
    pub(crate) const ALL: [Self; 4] =
        [Self::NoAction, Self::Restrict, Self::Cascade, Self::SetNull];

    pub(crate) fn sql(self) -> &'static str {
        match self {
            Self::NoAction => "NO ACTION",
            Self::Restrict => "RESTRICT",
            Self::Cascade => "CASCADE",
            Self::SetNull => "SET NULL",
        }
    }
}
