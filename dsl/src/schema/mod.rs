//! Tables: as a struct declares one, as the database has it, how the two differ, and CREATE TABLE.
//!
//! `table` and `constraint` hold what the derive writes. Everything else works on the one description in `model`.

pub(crate) mod catalog;
#[cfg(feature = "migrate")]
pub(crate) mod change;
pub(crate) mod constraint;
pub(crate) mod ddl;
pub(crate) mod declared;
pub(crate) mod defaults;
pub(crate) mod definition;
mod differences;
pub(crate) mod keys;
pub(crate) mod literal;
pub(crate) mod model;
pub(crate) mod sql_type;
mod table;

pub use table::TableDef;
