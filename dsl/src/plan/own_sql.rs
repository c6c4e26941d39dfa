//! SQL that the user wrote: a function, or a whole statement.

use super::op::raw_parts;
use super::{ColumnRef, Expr, Query, Source};
use crate::dialect_name::Dialect;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct CustomFunction {
    pub(crate) common_template: &'static str,
    /// By dialect.
    pub(crate) own_templates: [Option<&'static str>; Dialect::ALL.len()],
    pub(crate) is_deterministic: bool,
}

impl CustomFunction {
    pub(crate) fn template(&self, dialect: Dialect) -> &'static str {
        let own = |dialect: Dialect| *self.own_templates.get(dialect as usize)?;
        let of_its_twin = match dialect {
            Dialect::MySql => own(Dialect::MariaDb),
            Dialect::MariaDb => own(Dialect::MySql),
            _ => None,
        };
        own(dialect).or(of_its_twin).unwrap_or(self.common_template)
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
    pub(crate) fn as_written(&self) -> Option<&OwnSql> {
        match &self.source {
            Source::Own(sql) if self.steps.is_empty() && self.lock.is_none() => Some(sql),
            _ => None,
        }
    }
}
