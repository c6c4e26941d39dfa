//! Tables: as a struct defines one, as the database has it, how the two differ, and CREATE TABLE.

pub(crate) mod catalog;
pub(crate) mod constraint;
pub(crate) mod ddl;
pub(crate) mod defaults;
mod differences;
mod differences_in_constraints;
pub(crate) mod keys;
pub(crate) mod literal;
pub(crate) mod live;
pub(crate) mod sql_type;
mod table;

pub use table::TableDef;
