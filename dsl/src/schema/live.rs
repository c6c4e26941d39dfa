//! A table as the database has it.

use crate::error::Result;
use crate::types::{Cells, Reader};

/// One row of a catalog's query, in this order.
pub(crate) struct LiveColumn {
    pub(super) name: String,
    /// In lower case.
    pub(super) sql_type: String,
    pub(super) not_null: bool,
    pub(super) has_default: bool,
    pub(super) primary_key: bool,
    pub(super) unique: bool,
    pub(super) in_view: bool,
}

/// It has no columns if the table does not exist.
#[derive(Default)]
pub(crate) struct LiveTable(pub(super) Vec<LiveColumn>);

impl LiveTable {
    pub(crate) fn add_column(&mut self, cells: &impl Cells) -> Result<()> {
        let (name, sql_type, not_null, has_default, primary_key, unique, in_view) =
            Reader::read(cells)?;
        self.0.push(LiveColumn {
            name,
            sql_type,
            not_null,
            has_default,
            primary_key,
            unique,
            in_view,
        });
        Ok(())
    }
}
