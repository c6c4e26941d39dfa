//! The catalog's rows in the form that all engines give them, and how they are put together as tables.

use std::collections::HashMap;

use super::{Column, Index, Table};
use crate::schema::live::LiveReference;

/// A table's name, whether that alone finds it, and its comment.
pub(super) type TableRow = (String, bool, Option<String>);

/// A table; its index; whether that is primary, unique and plain; and one of its columns.
pub(super) type IndexRow = (String, String, bool, bool, bool, Option<String>);

/// A table; its foreign key; the parent's schema and name; ON DELETE; and one column with its parent's.
pub(super) type ReferenceRow = (
    String,
    String,
    Option<String>,
    String,
    Option<String>,
    String,
    Option<String>,
);

/// Of one schema. The rows of one index or reference stand together, and columns are in their order.
pub(super) struct Rows {
    pub(super) tables: Vec<TableRow>,
    /// Each with its table.
    pub(super) columns: Vec<(String, Column)>,
    pub(super) indexes: Vec<IndexRow>,
    pub(super) references: Vec<ReferenceRow>,
}

impl Rows {
    pub(super) fn into_tables(self, schema: &str) -> Vec<Table> {
        let empty = |(name, is_visible, comment): TableRow| {
            let table = Table {
                schema: schema.to_owned(),
                name: name.clone(),
                is_visible,
                comment,
                columns: Vec::new(),
                indexes: Vec::new(),
                references: Vec::new(),
            };
            (name, table)
        };
        let mut tables: HashMap<_, _> = self.tables.into_iter().map(empty).collect();
        for (table, column) in self.columns {
            if let Some(table) = tables.get_mut(&table) {
                table.columns.push(column);
            }
        }
        for (table, name, is_primary, is_unique, is_plain, column) in self.indexes {
            let Some(Table { indexes, .. }) = tables.get_mut(&table) else {
                continue;
            };
            match indexes.last_mut().filter(|last| last.name == name) {
                Some(index) => index.columns.push(column),
                None => indexes.push(Index {
                    name,
                    is_primary,
                    is_unique,
                    is_plain,
                    columns: vec![column],
                }),
            }
        }
        for (table, name, parent_schema, parent, on_delete, own, parents) in self.references {
            let Some(Table { references, .. }) = tables.get_mut(&table) else {
                continue;
            };
            match references.last_mut().filter(|last| last.name == name) {
                Some(reference) => reference.columns.push((own, parents)),
                None => references.push(LiveReference {
                    name,
                    parent_is_visible: parent_schema.is_none(),
                    parent_schema,
                    parent,
                    on_delete,
                    columns: vec![(own, parents)],
                }),
            }
        }
        tables.into_values().collect()
    }
}
