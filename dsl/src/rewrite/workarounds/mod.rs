//! What we do about each engine [`Bug`](crate::dialect::Bug).
//!
//! Only this folder asks whether an engine has a bug. Each function says what the engine does wrong,
//! and either mends a tree or answers one question for its caller. On an engine without the bug it
//! changes nothing. Where another spelling of one function is enough, that is in the function's definition.
//! A feature that an engine lacks by design is no bug, and belongs in `emulate`.

pub(crate) mod elements;
pub(crate) mod joined_text;
pub(crate) mod loose_text;
pub(crate) mod merging;
pub(crate) mod names;
pub(crate) mod null_if;
pub(crate) mod null_safe_keys;
pub(crate) mod pages;
pub(crate) mod pushdown;
pub(crate) mod recursion;
pub(crate) mod row_equality;
pub(crate) mod statements;
pub(crate) mod subqueries;
pub(crate) mod windows;
