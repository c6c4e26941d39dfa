//! Changes of a schema: the steps of a migration, the schema that they add up to, and the SQL that carries one out.
//!
//! A step speaks of Rust's types, so one history serves every engine. `plan` turns it into SQL with the help of the file
//! `alter.rs` in each engine's folder. That SQL starts from the live table, so that whatever the structs do not know survives.

pub(crate) mod clauses;
pub(crate) mod column;
pub(crate) mod conversion;
mod guards;
pub(crate) mod labels;
pub(crate) mod live;
pub(crate) mod plan;
pub(crate) mod reverse;
pub(crate) mod state;
pub(crate) mod step;

/// A result whose error says why a step makes no sense. Its caller adds where the step stands.
pub(crate) type Valid<T = ()> = Result<T, String>;
