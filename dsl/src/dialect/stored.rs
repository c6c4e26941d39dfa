//! What an engine stores for a value, where that can be more than one thing.

use super::{Booleans, Engine};
use crate::plan::{Expr, function};
use crate::schema::TableDef;
use crate::types::{StoredForm, Type};

impl Engine {
    /// The stored form of one of a table's columns. Only SQLite has others than our own.
    pub(crate) fn form_of(&self, table: &TableDef, at: usize) -> StoredForm {
        let column = table.columns.get(at).filter(|_| self.can.holds_any_type);
        column.map_or(StoredForm::Own, |column| column.form)
    }

    /// What to group by in place of a value, if equal ones can look different to the engine: a boolean
    /// stored as 2, an array stored as `[1, 2]`, or two documents that MySQL would sort by their sizes alone.
    pub(crate) fn as_key(&self, value: &Expr) -> Option<Expr> {
        let is_stored = value.as_column().is_some();
        let func = match value.ty() {
            Type::Bool if is_stored && self.can.booleans != Booleans::Native => function::TRUTH,
            Type::Json | Type::Array(_)
                if self.can.binary_json && value.call_of(function::DOCUMENT_TEXT).is_none() =>
            {
                function::DOCUMENT_TEXT
            }
            Type::Array(_)
                if is_stored && function::WITHOUT_SPACES.changes(self.dialect, value.ty()) =>
            {
                function::WITHOUT_SPACES
            }
            _ => return None,
        };
        Some(Expr::call(func, vec![value.clone()]))
    }
}
