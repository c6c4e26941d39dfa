//! SQL that the user wrote: a function, or a whole statement.

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use super::op::raw_parts;
use super::{ColumnRef, Expr, Query, Source};
use crate::dialect_name::Dialect;

/// A template of raw SQL.
#[derive(Debug, Clone)]
pub enum SqlText {
    Literal(&'static str),
    /// It was made at run time. The second pointer keeps this, and so every operator, as small as a `&str`.
    Trusted(Arc<String>),
}

impl Deref for SqlText {
    type Target = str;

    fn deref(&self) -> &str {
        match self {
            Self::Literal(text) => text,
            Self::Trusted(text) => text,
        }
    }
}

impl PartialEq for SqlText {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for SqlText {}

impl Hash for SqlText {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct CustomFunction {
    pub(crate) common_template: SqlText,
    /// By dialect.
    pub(crate) own_templates: [Option<&'static str>; Dialect::ALL.len()],
    pub(crate) is_deterministic: bool,
}

impl CustomFunction {
    /// A function that every engine spells alike, and that may give another value each time.
    pub(crate) fn volatile(common_template: SqlText) -> Self {
        Self {
            common_template,
            own_templates: Default::default(),
            is_deterministic: false,
        }
    }

    pub(crate) fn takes_operands(&self, count: usize) -> bool {
        Dialect::ALL
            .iter()
            .all(|dialect| takes_operands(self.template(*dialect), count))
    }

    pub(crate) fn template(&self, dialect: Dialect) -> &str {
        let own = |dialect: Dialect| *self.own_templates.get(dialect as usize)?;
        let of_its_twin = match dialect {
            Dialect::MySql => own(Dialect::MariaDb),
            Dialect::MariaDb => own(Dialect::MySql),
            _ => None,
        };
        own(dialect)
            .or(of_its_twin)
            .unwrap_or(&self.common_template)
    }
}

/// What `raw_query` and `raw_statement` hold.
#[derive(Debug)]
pub struct OwnSql {
    pub(crate) template: SqlText,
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
