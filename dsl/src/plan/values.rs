//! Rows that come from Rust.

use super::ColumnRef;
use crate::types::{Name, Scope, SqlValue, Type};

#[derive(Debug)]
pub struct Values {
    pub(crate) columns: Vec<ColumnRef>,
    /// Row after row. There is at least one.
    pub(crate) cells: Vec<SqlValue>,
}

impl Values {
    /// Each column is a type, and whether it can be NULL. They have the names that PostgreSQL and SQLite give them.
    pub(crate) fn new(columns: impl Iterator<Item = (Type, bool)>, cells: Vec<SqlValue>) -> Self {
        macro_rules! names {
            ($($number:literal)+) => { [$(Name::new(concat!("column", $number), concat!("column", $number))),+] };
        }
        static NAMES: [Name; 16] = names!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16);
        let column = |(((ty, nullable), name), index)| ColumnRef {
            scope: Scope::ROW,
            index,
            nullable,
            ty,
            name,
        };
        Self {
            columns: columns.zip(&NAMES).zip(0..).map(column).collect(),
            cells,
        }
    }
}
