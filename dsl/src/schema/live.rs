//! A table as the database has it. Nothing here needs a struct, so it can describe any table.

use crate::error::Result;
use crate::types::{Cells, Reader};

/// It has no columns if the table does not exist.
#[derive(Default)]
pub(crate) struct LiveTable {
    pub(crate) columns: Vec<LiveColumn>,
    pub(crate) indexes: Vec<LiveIndex>,
    pub(crate) references: Vec<LiveReference>,
}

/// One row of a catalog's query for columns, in this order.
pub(crate) struct LiveColumn {
    pub(crate) name: String,
    /// In lower case. An array is its element's type and `[]`.
    pub(crate) sql_type: String,
    pub(crate) not_null: bool,
    /// An insert may leave it out. MariaDB says so of every nullable column, whose `default` is then `NULL`.
    pub(crate) has_default: bool,
    pub(crate) primary_key: bool,
    pub(crate) unique: bool,
    pub(crate) in_view: bool,
    /// The default's SQL, if the catalog shows it faithfully.
    pub(crate) default: Option<String>,
    /// The PostgreSQL domains and array types that were followed to reach `sql_type`. The query gives one on each line.
    pub(crate) domains: Vec<String>,
}

/// An index over all rows, or a key. Its query gives a row for each column, with the fields in this order.
pub(crate) struct LiveIndex {
    pub(crate) name: String,
    pub(crate) is_unique: bool,
    /// `None` stands for an expression.
    pub(crate) columns: Vec<Option<String>>,
}

/// A foreign key. Its query gives a row for each column, with the fields in this order.
pub(crate) struct LiveReference {
    /// It tells the table's foreign keys apart. SQLite has only a number.
    pub(crate) name: String,
    /// SQLite has none, since a parent is always beside its child.
    pub(crate) parent_schema: Option<String>,
    pub(crate) parent: String,
    /// The parent's name alone, without its schema, finds it.
    pub(crate) parent_is_visible: bool,
    /// As SQL says it, such as `SET NULL`. MariaDB hides it from a role that may only SELECT.
    pub(crate) on_delete: Option<String>,
    /// Each column with its parent's, which SQLite cannot name before the parent exists.
    pub(crate) columns: Vec<(String, Option<String>)>,
}

impl LiveTable {
    pub(crate) fn add_column(&mut self, cells: &impl Cells) -> Result<()> {
        let (name, sql_type, not_null, has_default, primary_key, unique, in_view, default, domains): (_, _, _, _, _, _, _, _, Option<String>) =
            Reader::read(cells)?;
        self.columns.push(LiveColumn {
            name,
            sql_type,
            not_null,
            has_default,
            primary_key,
            unique,
            in_view,
            default,
            domains: domains
                .unwrap_or_default()
                .lines()
                .map(str::to_owned)
                .collect(),
        });
        Ok(())
    }

    pub(crate) fn add_index_column(&mut self, cells: &impl Cells) -> Result<()> {
        let (name, is_unique, column): (String, _, _) = Reader::read(cells)?;
        match self.indexes.last_mut().filter(|last| last.name == name) {
            Some(index) => index.columns.push(column),
            None => self.indexes.push(LiveIndex {
                name,
                is_unique,
                columns: vec![column],
            }),
        }
        Ok(())
    }

    pub(crate) fn add_reference_column(&mut self, cells: &impl Cells) -> Result<()> {
        let (name, parent_schema, parent, parent_is_visible, on_delete, own, parents): (
            String,
            _,
            _,
            _,
            _,
            _,
            _,
        ) = Reader::read(cells)?;
        match self.references.last_mut().filter(|last| last.name == name) {
            Some(reference) => reference.columns.push((own, parents)),
            None => self.references.push(LiveReference {
                name,
                parent_schema,
                parent,
                parent_is_visible,
                on_delete,
                columns: vec![(own, parents)],
            }),
        }
        Ok(())
    }
}
