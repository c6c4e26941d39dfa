//! Facts about a tree, kept as it is built so that nothing has to walk it to learn them.

use std::ops::BitOr;

use crate::error::Error;

/// Operators nested in one another. A run of `and`, or of `or`, counts once.
pub(crate) const MAX_DEPTH: u16 = 256;
/// Queries nested in one another, as the user wrote them.
pub(crate) const MAX_NESTING: u16 = 40;
/// The same after rewrites, each of which adds a few levels. It bounds every recursion.
const MAX_REWRITTEN_NESTING: u16 = 5 * MAX_NESTING;
/// Steps, columns and operators, counting a shared part at each use.
const MAX_SIZE: u32 = 2_000_000;

/// A set of things that occur somewhere in a tree.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Has(u16);

impl Has {
    pub(crate) const NOTHING: Self = Self(0);
    pub(crate) const COLUMN: Self = Self(1);
    pub(crate) const AGGREGATE: Self = Self(1 << 1);
    pub(crate) const WINDOW: Self = Self(1 << 2);
    pub(crate) const BOUND: Self = Self(1 << 3);
    /// A `raw` call, which may give another value each time it is evaluated.
    pub(crate) const VOLATILE: Self = Self(1 << 4);
    pub(crate) const SUBQUERY: Self = Self(1 << 5);
    /// Any `raw` text, at any depth.
    pub(crate) const RAW: Self = Self(1 << 6);
    /// A result that depends on how the engine breaks ties.
    pub(crate) const TIES: Self = Self(1 << 7);
    pub(crate) const FULL_JOIN: Self = Self(1 << 8);
    pub(crate) const LOCK: Self = Self(1 << 9);
    pub(crate) const DECORRELATE: Self = Self(1 << 10);
    pub(crate) const OPTIMIZE: Self = Self(1 << 11);
    /// A column that a subquery computes.
    pub(crate) const SELECTED_SUBQUERY: Self = Self(1 << 12);
    pub(crate) const ROW_EQUALITY: Self = Self(1 << 13);
    /// A step that keeps one of several texts that a collation may call equal, such as `a` and `A`.
    pub(crate) const MERGES_TEXT: Self = Self(1 << 14);
    /// These describe one query's own expressions, and mean nothing outside it.
    const LOCAL: Self = Self(0b1_1111);

    #[inline]
    pub(crate) fn any(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub(crate) fn only_if(self, condition: bool) -> Self {
        if condition { self } else { Self::NOTHING }
    }

    /// What a rebuilt query must keep, since none of its steps records it.
    pub(crate) fn marks(self) -> Self {
        Self(self.0 & (Self::LOCK.0 | Self::DECORRELATE.0 | Self::OPTIMIZE.0))
    }
}

impl BitOr for Has {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Measure {
    pub(crate) has: Has,
    pub(crate) depth: u16,
    pub(crate) nesting: u16,
    pub(crate) size: u32,
    /// The first fault met while building. It spreads upward, and is reported when rendering.
    pub(crate) problem: Option<Problem>,
}

impl Measure {
    #[inline]
    pub(crate) fn leaf(has: Has) -> Self {
        Self {
            has,
            size: 1,
            ..Self::default()
        }
    }

    #[inline]
    pub(crate) fn add(&mut self, other: Self) {
        self.has = self.has | other.has;
        self.depth = self.depth.max(other.depth);
        self.nesting = self.nesting.max(other.nesting);
        self.size = self.size.saturating_add(other.size);
        self.problem = self.problem.or(other.problem);
    }

    /// A query's measure, as seen from the query that contains it.
    #[inline]
    pub(crate) fn nested(self) -> Self {
        Self {
            has: self.has.without(Has::LOCAL),
            nesting: self.nesting + 1,
            ..self
        }
    }

    #[inline]
    pub(crate) fn fault(&self) -> Option<Problem> {
        if self.depth > MAX_DEPTH {
            Some(Problem::TooDeep)
        } else if self.nesting > MAX_REWRITTEN_NESTING {
            Some(Problem::TooNested)
        } else if self.size > MAX_SIZE {
            Some(Problem::TooLarge)
        } else {
            self.problem
        }
    }

    /// Checks a tree as the user built it.
    #[inline]
    pub(crate) fn check(&self) -> Result<(), Error> {
        match self.fault() {
            Some(problem) => Err(problem.into()),
            None if self.nesting > MAX_NESTING => Err(Problem::TooNested.into()),
            None => Ok(()),
        }
    }
}

/// A fault found while building, which never fails.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Problem {
    TooDeep,
    TooNested,
    TooLarge,
    ManyRows,
    OuterAggregate,
    UngroupedColumn,
    NotABareAggregate,
    NotAStringAgg,
    NestedWindow,
    BackwardFrame,
    NoTiles,
    RawOperands,
    Cast,
    CorrelatedRecursion,
    EmptyName,
    NotATableColumn,
    ComputedColumn,
    Unfiltered,
    CombinedLock,
    Malformed,
}

impl From<Problem> for Error {
    #[cold]
    fn from(problem: Problem) -> Self {
        let limit = |limit, max: u32| Self::LimitExceeded {
            limit,
            max: max as usize,
        };
        Self::invalid(match problem {
            Problem::TooDeep => return limit("levels of nested expressions", MAX_DEPTH.into()),
            Problem::TooNested => return limit("levels of nested queries", MAX_NESTING.into()),
            Problem::TooLarge => return limit("steps and operators", MAX_SIZE),
            Problem::Malformed => return Self::malformed(),
            Problem::ManyRows => {
                "`scalar` and `eq_row` need a query with at most one row; add `limit(1)`, select an aggregate, or filter on a whole key"
            }
            Problem::OuterAggregate => {
                "an aggregate in a subquery refers only to outer columns, so SQL would move it to the outer query; aggregate a column of the subquery"
            }
            Problem::UngroupedColumn => {
                "a subquery or a `raw` call beside an aggregate refers to a column that is not grouped; select that column too"
            }
            Problem::NotABareAggregate => {
                "`over` needs a bare aggregate call that is neither distinct nor ordered, such as `x.sum()`; do other work after `over`"
            }
            Problem::NotAStringAgg => {
                "`order_by` on an aggregate applies only to a bare `string_agg`"
            }
            Problem::NestedWindow => {
                "a window cannot stand inside another window or an aggregate; select it first"
            }
            Problem::BackwardFrame => {
                "a window's frame must start before it ends, and a `range` frame takes no row counts"
            }
            Problem::NoTiles => "`ntile` needs at least one tile",
            Problem::RawOperands => {
                "a `raw` template needs one `{}` for each operand; write `{{` and `}}` for braces"
            }
            Problem::Cast => {
                "this `cast` has no common meaning on the engines; convert in Rust, or use `raw`"
            }
            Problem::CorrelatedRecursion => {
                "a recursive query cannot refer to outer columns; carry them as columns, and filter afterwards"
            }
            Problem::EmptyName => "a CTE needs a name that is not empty",
            Problem::NotATableColumn => {
                "`to` and `on_conflict` need a column of the table being written (in an upsert, of the old row)"
            }
            Problem::ComputedColumn => {
                "a `computed` field is never written; leave it out of the assignments"
            }
            Problem::Unfiltered => {
                "this write is filtered only by an empty `all`, so it would change every row; if that is meant, use `all_rows()`"
            }
            Problem::CombinedLock => {
                "`for_update` cannot lock a grouped, distinct, windowed, outer-joined or combined query, or a CTE"
            }
        })
    }
}
