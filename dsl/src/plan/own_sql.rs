//! SQL that the user wrote: a function, or a whole statement.

use super::op::raw_parts;
use super::{ColumnRef, Expr, Query, Source};
use crate::dialect_name::Dialect;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct CustomFunction {
    /// By dialect.
    pub(crate) templates: [&'static str; Dialect::ALL.len()],
    pub(crate) is_deterministic: bool,
}

impl CustomFunction {
    pub(crate) fn template(&self, dialect: Dialect) -> &'static str {
        self.templates
            .get(dialect as usize)
            .copied()
            .unwrap_or_default()
    }
}

/// What `raw_query` and `raw_statement` hold.
#[derive(Debug)]
pub struct OwnSql {
    pub(crate) template: &'static str,
    /// They read no column.
    pub(crate) operands: Vec<Expr>,
    /// They have names if they are found by name, and otherwise go by position. A statement has none.
    pub(crate) columns: Vec<ColumnRef>,
}

impl OwnSql {
    pub(crate) fn goes_by_name(&self) -> bool {
        self.columns
            .first()
            .is_some_and(|column| !column.name.is_none())
    }
}

pub(crate) fn takes_operands(template: &str, count: usize) -> bool {
    raw_parts(template).filter(Option::is_none).count() == count
}

impl Query {
    /// The user's statement, if nothing was added to it.
    #[inline]
    pub(crate) fn as_written(&self) -> Option<&OwnSql> {
        match &self.source {
            Source::Own(sql) if self.steps.is_empty() && self.lock.is_none() => Some(sql),
            _ => None,
        }
    }
}
