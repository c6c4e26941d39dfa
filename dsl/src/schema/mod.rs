//! Tables: as a struct defines one, as the database has it, how the two differ, and CREATE TABLE.

pub(crate) mod catalog;
pub(crate) mod constraint;
pub(crate) mod ddl;
mod differences;
pub(crate) mod live;
mod table;

pub use table::TableDef;
