//! The operators of an expression.

use std::sync::Arc;

use super::block::Nested;
use super::call::CallShape;
use super::function::{Determinism, Role};
use super::own_sql::{CustomFunction, SqlText};
use super::{Contents, Func, Subquery};

#[derive(Debug, Clone, PartialEq)]
pub enum Op {
    Call(Func),
    And,
    Or,
    /// Conditions and values in turn, then the default.
    Case,
    /// A value, then either one list or any number of expressions.
    InList {
        negated: bool,
    },
    /// One of `<`, `<=`, `>` and `>=`, between the first half of the arguments and the second.
    CompareRows(Func),
    /// A number of the library's own, written into the SQL.
    Integer(i64),
    Null,
    Raw(SqlText),
    Custom(Arc<CustomFunction>),
    /// The time of the statement.
    Now,
    /// The key at this place of a `rollup`.
    RollupKey(usize),
    /// Whether its argument, a key of a `rollup`, is left out of this row's grouping.
    IsRolledUp,
    /// Read its parts through [`AggregateCall`](super::AggregateCall).
    Aggregate(Arc<CallShape>),
    /// The same, over a window.
    Window(Arc<CallShape>),
    /// The usage's operands, then the outer values that the subquery captured.
    Subquery(Usage, Arc<Subquery>),
    /// A subquery after lowering, with the same arguments.
    Nested(Usage, Arc<Nested>),
}

impl Op {
    #[inline]
    pub(super) fn contents(&self) -> Contents {
        match self {
            Self::Call(func) => {
                (Contents::RAW | Contents::VOLATILE)
                    .only_if(func.determinism == Determinism::Volatile)
                    | Contents::SEARCH.only_if(matches!(func.role, Role::Searches(_)))
            }
            Self::Custom(function) => (Contents::RAW | Contents::VOLATILE | Contents::ONCE_A_ROW)
                .only_if(!function.is_deterministic),
            // Some engines are sent the time as a value.
            Self::Now => Contents::CLOCK | Contents::BOUND,
            Self::RollupKey(_) | Self::IsRolledUp => Contents::ROLLUP | Contents::AGGREGATE,
            Self::Raw(_) => Contents::RAW | Contents::VOLATILE,
            Self::Aggregate(shape) => Contents::AGGREGATE | shape.contents(),
            Self::Window(shape) => Contents::WINDOW | shape.contents(),
            Self::Subquery(Usage::EqRow { .. }, _) => Contents::SUBQUERY | Contents::ROW_EQUALITY,
            Self::Subquery(..) | Self::Nested(..) => Contents::SUBQUERY,
            _ => Contents::empty(),
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Direction {
    pub(crate) descending: bool,
    /// `None` leaves the choice to the engine.
    pub(crate) nulls_first: Option<bool>,
    /// Lowering added the key, to fix which rows are on a page. It is no part of the order that the user gave.
    pub(crate) is_tie_breaker: bool,
}

impl Direction {
    pub(crate) fn reversed(self) -> Self {
        Self {
            descending: !self.descending,
            nulls_first: self.nulls_first.map(|first| !first),
            ..self
        }
    }
}

/// How an expression uses a subquery.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Usage {
    Scalar,
    Exists,
    /// `nullable` is set if a NULL can stand on either side.
    In {
        width: u8,
        nullable: bool,
    },
    EqRow {
        width: u8,
    },
    /// The right side of a lateral join.
    Lateral,
}

impl Usage {
    /// How many of the node's arguments are compared with the subquery's rows.
    pub(crate) fn operands(self) -> usize {
        match self {
            Self::In { width, .. } | Self::EqRow { width } => width.into(),
            Self::Scalar | Self::Exists | Self::Lateral => 0,
        }
    }
}

/// Splits a `raw` template into its text, and a `None` for each `{}`.
pub(crate) fn raw_parts(mut template: &str) -> impl Iterator<Item = Option<&str>> {
    std::iter::from_fn(move || {
        let (part, length) = match template.as_bytes() {
            [] => return None,
            [b'{', b'}', ..] => (None, 2),
            [b'{', b'{', ..] => (Some("{"), 2),
            [b'}', b'}', ..] => (Some("}"), 2),
            [_, rest @ ..] => {
                let length = 1 + rest
                    .iter()
                    .position(|byte| matches!(byte, b'{' | b'}'))
                    .unwrap_or(rest.len());
                (template.get(..length), length)
            }
        };
        template = template.get(length..)?;
        Some(part)
    })
}
