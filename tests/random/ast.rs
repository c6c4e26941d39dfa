//! A random query, over rows of three nullable integers.

pub type Value = Option<i64>;
pub type Row = [Value; 3];
/// Three tables with no key, and one whose first column is its key.
pub type Data = [Vec<Row>; 4];

#[derive(Debug, Clone)]
pub struct Statement {
    pub query: Query,
    /// A last outer join that is not selected away, so that its `Option`s are decoded.
    pub ending: Option<(Kind, Query, Test)>,
}

#[derive(Debug, Clone)]
pub struct Query {
    pub source: Source,
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone)]
pub enum Source {
    Table(usize),
    Constants(Row),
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
    Limit(u64),
    Offset(u64),
    Distinct {
        keeps_order: bool,
    },
    Select([Term; 3]),
    /// With no right side, the query is joined to its own clone. With no condition, it is a cross join.
    Join {
        kind: Kind,
        right: Option<Query>,
        on: Option<Test>,
        select: [Term; 3],
    },
    /// One of `CHAINS`, with a filter after its first join.
    Chain {
        chain: usize,
        joins: Vec<(Query, Test)>,
        filter: Option<Test>,
        select: [Term; 3],
    },
    Lateral {
        optional: bool,
        right: Query,
        select: [Term; 3],
    },
    /// The plain items come first, and aggregates fill the row.
    Group {
        plain: Vec<Term>,
        aggregates: Vec<(Aggregate, Term)>,
    },
    /// Replaces the last column.
    Window(Window),
    Combine(SetOp, Query),
    Cte,
    /// Counts the first column up to 3. Each round joins the previous rows to these tables, in turn.
    Recursive(Vec<(Round, usize)>),
}

/// How a recursive step joins a table.
#[derive(Debug, Clone, Copy)]
pub enum Round {
    PreviousJoinsTable,
    TableJoinsPrevious,
    PreviousLeftJoinsTable,
    TableRightJoinsPrevious,
}

#[derive(Debug, Clone)]
pub struct Key {
    pub term: Term,
    pub descending: bool,
    pub nulls_first: bool,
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
}

#[derive(Debug, Clone)]
pub struct Window {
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
}

impl WindowFunction {
    pub fn counts_rows(self) -> bool {
        !matches!(
            self,
            Self::Rank | Self::DenseRank | Self::RunningSum | Self::RunningCount
        )
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    /// NULL for a divisor of 0, as is `Rem`.
    Div,
    Rem,
    Coalesce,
    NullIf,
    /// The length of both, written one after the other, with minus signs removed.
    Digits,
    /// `raw` SQL for `a - b`.
    RawSub,
}

#[derive(Debug, Clone)]
pub enum Term {
    /// `level` 0 is the current row, and 1 the row of the enclosing query.
    Column {
        level: usize,
        index: usize,
    },
    Literal(Value),
    Binary(Operator, Box<Term>, Box<Term>),
    Neg(Box<Term>),
    Abs(Box<Term>),
    /// The day of the month so many days, modulo 20, after 25 February 2024.
    Day(Box<Term>),
    Case(Box<Test>, Box<Term>, Box<Term>),
    Flag(Box<Test>),
    /// The last column of a query with at most one row.
    Scalar(Query),
    Count(Query),
}

#[derive(Debug, Clone, Copy)]
pub enum Comparison {
    Eq,
    Lt,
    Ne,
    Le,
    Gt,
    Ge,
    Distinct,
    NotDistinct,
}

#[derive(Debug, Clone)]
pub enum Test {
    Compare(Comparison, Term, Term),
    IsNull(Term),
    Between(Term, Term, Term),
    InList {
        term: Term,
        list: Vec<i64>,
        negated: bool,
    },
    /// Whether the first, as text, starts with the second.
    StartsWith(Term, Term),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
    Exists(Query),
    /// Among the query's last column.
    In(Term, Query),
    /// Among its first two columns.
    InRows([Term; 2], Query),
    EqRow([Term; 2], Query),
}
