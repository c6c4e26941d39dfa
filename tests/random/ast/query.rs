//! Queries and their steps.

use std::fmt;

use super::{Row, Term, Test};

#[derive(Debug, Clone)]
pub struct Query {
    pub source: Source,
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone)]
pub enum Source {
    Table(usize),
    Constants(Row),
    /// For integers only, as are the next two. The rows of `values`.
    Values(Vec<Row>),
    /// Each number of a `series` fills all columns.
    Series(i64, i64),
    /// The keyed table, with `use_index`.
    Indexed,
    /// The `unnest` of an array, in order. An integer fills both integer columns. A text fills the
    /// text column, and its length those two. The other columns are NULL.
    Elements(Box<Term>),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Inner,
    Left,
    Right,
    Full,
}

#[derive(Debug, Clone, Copy)]
pub enum SetOp {
    Union,
    UnionAll,
    Intersect,
    Except,
}

/// The kinds of a run of joins with no `select` between them.
pub const CHAINS: [&[Kind]; 3] = [
    &[Kind::Left, Kind::Inner, Kind::Left],
    &[Kind::Inner, Kind::Right],
    &[Kind::Full, Kind::Left],
];

#[derive(Debug, Clone)]
pub enum Step {
    Filter(Test),
    Order(Vec<Key>),
    ThenOrder(Vec<Key>),
    Limit(Count),
    Offset(Count),
    Distinct {
        keeps_order: bool,
    },
    Select(Vec<Term>),
    DistinctOn([Term; 2]),
    /// For integers only. A `rollup` of two keys, and an aggregate, to which 100 is added where the second key is rolled up.
    Rollup([Term; 2], Aggregate, Term),
    InJoinOrder,
    /// With no right side, the query is joined to its own clone. With no condition, it is a cross join.
    Join {
        kind: Kind,
        right: Option<Query>,
        on: Option<Test>,
        select: Vec<Term>,
    },
    /// One of `CHAINS`, with a filter after its first join.
    Chain {
        chain: usize,
        joins: Vec<(Query, Test)>,
        filter: Option<Test>,
        select: Vec<Term>,
    },
    Lateral {
        optional: bool,
        right: Query,
        select: Vec<Term>,
    },
    /// A lateral join straight to an array's `unnest`. The element replaces a column.
    Unnest {
        optional: bool,
        array: Term,
        column: usize,
    },
    /// For each column, an aggregate or else a key. A key is a literal, or reads the row.
    Group {
        items: Vec<(Option<Aggregate>, Term)>,
        /// Every sort key is a group key.
        keeps_order: bool,
    },
    Window(Window),
    Combine(SetOp, Query),
    Cte,
    /// For integers only. Counts the first column up to 3.
    /// Each round joins the previous rows to these tables, in turn.
    Recursive(Vec<(Round, usize)>),
    /// Puts three lists after the row's columns, in place of any that it has. Later steps pass them on, from
    /// whichever side of a join has them.
    Collect(Box<Lists>),
}

/// The queries to `collect()` for a row. A list with no query is NULL.
#[derive(Debug, Clone)]
pub struct Lists {
    /// One column of a query.
    pub values: Option<(Query, usize)>,
    pub rows: Option<Query>,
    /// A query whose rows hold lists themselves.
    pub holders: Option<Query>,
}

impl Lists {
    pub fn queries(&self) -> impl Iterator<Item = &Query> {
        let values = self.values.iter().map(|(query, _)| query);
        values.chain(&self.rows).chain(&self.holders)
    }
}

impl Source {
    pub fn table(&self) -> Option<usize> {
        match self {
            Self::Table(number) => Some(*number),
            Self::Indexed => Some(super::Family::Integers.keyed_table()),
            _ => None,
        }
    }
}

impl Query {
    pub fn holds_lists(&self) -> bool {
        self.steps.iter().any(Step::brings_lists)
    }
}

impl Step {
    pub fn brings_lists(&self) -> bool {
        match self {
            Self::Collect(_) => true,
            Self::Join {
                right: Some(right), ..
            }
            | Self::Lateral { right, .. } => right.holds_lists(),
            _ => false,
        }
    }
}

/// A number of rows.
#[derive(Debug, Clone, Copy)]
pub enum Count {
    Fixed(u64),
    Param(usize),
}

/// How a recursive step joins a table.
#[derive(Debug, Clone, Copy)]
pub enum Round {
    PreviousJoinsTable,
    TableJoinsPrevious,
    PreviousLeftJoinsTable,
    TableRightJoinsPrevious,
}

#[derive(Clone)]
pub struct Key {
    pub term: Term,
    pub descending: bool,
    pub nulls_first: bool,
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let direction = if self.descending { " desc" } else { "" };
        let nulls = if self.nulls_first { " nulls first" } else { "" };
        write!(f, "{:?}{direction}{nulls}", self.term)
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Aggregate {
    CountAll,
    Count,
    Sum,
    Min,
    Max,
    CountDistinct,
    /// Twice the mean, truncated.
    DoubleAvg,
    /// The length of the values joined by two characters.
    JoinedLength,
    DistinctJoinedLength,
    DoubleMedian,
    /// In hundredths, rounded.
    Stddev,
    BoolAnd,
    BoolOr,
    /// Its term is a `Case` that gives NULL otherwise. The condition of that is the aggregate's `filter`.
    Filtered(&'static Aggregate),
}

#[derive(Debug, Clone)]
pub struct Window {
    /// The column that the result replaces.
    pub column: usize,
    pub function: WindowFunction,
    pub argument: Term,
    pub partition: Term,
    pub order: Vec<Key>,
}

#[derive(Debug, Clone, Copy)]
pub enum WindowFunction {
    Rank,
    DenseRank,
    RunningSum,
    RunningCount,
    RowNumber,
    Ntile(u32),
    Lag(u32),
    Lead(u32),
    /// Over so many rows before, and one after.
    MovingMax(u32),
    FirstValue,
    LastValue,
    /// In 120ths, rounded.
    PercentRank,
    /// Of the values above 0, by a `filter`.
    RunningPositiveSum,
    /// The rank, plus ten times the partition's size. The two share a window.
    RankAndSize,
}

impl WindowFunction {
    pub fn has_argument(self) -> bool {
        !matches!(
            self,
            Self::RowNumber
                | Self::Rank
                | Self::DenseRank
                | Self::Ntile(_)
                | Self::PercentRank
                | Self::RankAndSize
        )
    }

    pub fn counts_rows(self) -> bool {
        !matches!(
            self,
            Self::Rank
                | Self::DenseRank
                | Self::RunningSum
                | Self::RunningCount
                | Self::PercentRank
                | Self::RunningPositiveSum
                | Self::RankAndSize
        )
    }
}
