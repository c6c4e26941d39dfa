//! The operators of an expression.

use std::sync::Arc;

use super::block::Nested;
use super::{Has, Subquery};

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
    /// A number of the library's own, written into the SQL.
    Integer(i64),
    Null,
    Raw(&'static str),
    /// The call's arguments, then `Sort` nodes.
    Aggregate(Callee),
    /// `arity` arguments, then the partition keys, then `Sort` nodes.
    Window(Window),
    Sort(Direction),
    /// The usage's operands, then the outer values that the subquery captured.
    Subquery(Usage, Arc<Subquery>),
    /// A subquery after lowering, with the same arguments.
    Nested(Usage, Arc<Nested>),
}

impl Op {
    #[inline]
    pub(super) fn has(&self) -> Has {
        match self {
            Self::Raw(_) => Has::RAW | Has::VOLATILE,
            Self::Aggregate(callee) => Has::AGGREGATE | callee.has(),
            Self::Window(window) => {
                Has::WINDOW | window.callee.has() | Has::TIES.only_if(window.depends_on_ties())
            }
            Self::Subquery(Usage::EqRow { .. }, _) => Has::SUBQUERY | Has::ROW_EQUALITY,
            Self::Subquery(..) | Self::Nested(..) => Has::SUBQUERY,
            _ => Has::NOTHING,
        }
    }
}

/// A function or an operator. Each dialect gives its SQL as a template.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Func {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Between,
    IsNull,
    IsNotNull,
    IsDistinct,
    IsNotDistinct,
    Not,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Neg,
    Abs,
    Round,
    RoundTo,
    Floor,
    Ceil,
    Like,
    ILike,
    Contains,
    StartsWith,
    EndsWith,
    Concat,
    Lower,
    Upper,
    Trim,
    Length,
    Replace,
    Substring,
    Year,
    Month,
    Day,
    Hour,
    Minute,
    StartOfMonth,
    AddSeconds,
    AddDays,
    AddMonths,
    DaysSince,
    SecondsSince,
    Coalesce,
    NullIf,
    /// To the node's type.
    Cast,
    /// 1 where the argument is not NULL.
    Presence,
    /// The argument in the widest form of its type, for a column of a recursive CTE.
    Widen,
    /// A value's bytes, where the engine can call different values of its type equal.
    Exact,
    /// A computed decimal without the noise of float arithmetic, where the engine has no other.
    DropNoise,
    /// A column as a scalar subquery would give it, where that differs.
    AsScalar,
    /// `IsNotDistinct` of two rows' values, where an engine needs another form to join on it.
    NullSafeKey,
    /// A parameter that counts rows.
    RowCount,
    CountAll,
    Count,
    CountDistinct,
    Sum,
    Avg,
    Min,
    Max,
    StringAgg,
    /// A `string_agg` whose ties cannot change the result.
    SortedStringAgg,
    StringAggDistinct,
    RowNumber,
    Rank,
    DenseRank,
    Ntile,
    Lag,
    Lead,
}

impl Func {
    pub(crate) fn is_comparison(self) -> bool {
        matches!(
            self,
            Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge
        )
    }

    /// Whether a NULL first argument gives NULL on every engine.
    pub(crate) fn keeps_null(self) -> bool {
        !matches!(
            self,
            Self::IsNull
                | Self::IsNotNull
                | Self::IsDistinct
                | Self::IsNotDistinct
                | Self::Coalesce
        )
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Callee {
    Func(Func),
    Raw(&'static str),
}

impl Callee {
    fn has(self) -> Has {
        match self {
            Self::Raw(_) => Has::RAW,
            Self::Func(func) => Has::TIES.only_if(func == Func::StringAgg),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Window {
    pub(crate) callee: Callee,
    pub(crate) arity: u8,
    pub(crate) frame: Option<Frame>,
    /// Break ties by the whole row, so that two evaluations agree.
    pub(crate) total: bool,
}

impl Window {
    pub(crate) fn depends_on_ties(&self) -> bool {
        let counts_rows = matches!(
            self.callee,
            Callee::Func(Func::RowNumber | Func::Ntile | Func::Lag | Func::Lead)
        );
        !self.total && (counts_rows || self.frame.is_some_and(|frame| frame.by_rows))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Frame {
    pub(crate) by_rows: bool,
    pub(crate) start: FrameBound,
    pub(crate) end: FrameBound,
}

/// One end of a window's frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FrameBound {
    /// The partition's first row.
    UnboundedPreceding,
    /// So many rows before this one.
    Preceding(u32),
    /// This row; in a `range` frame, with all rows that sort equal to it.
    CurrentRow,
    /// So many rows after this one.
    Following(u32),
    /// The partition's last row.
    UnboundedFollowing,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Direction {
    pub(crate) descending: bool,
    /// `None` leaves the choice to the engine.
    pub(crate) nulls_first: Option<bool>,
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
