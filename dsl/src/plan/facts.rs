//! Facts about a tree, kept as it is built so that nothing has to walk it to learn them.

use crate::error::Error;
use crate::types::definition::TypeName;

/// Operators nested in one another. A run of `and`, or of `or`, counts once.
pub(crate) const MAX_DEPTH: u16 = 256;
/// Queries nested in one another, as the user wrote them.
pub(crate) const MAX_NESTING: u16 = 40;
/// The same after rewrites, each of which adds a few levels. It bounds every recursion.
const MAX_REWRITTEN_NESTING: u16 = 5 * MAX_NESTING;
/// Steps, columns and operators, counting a shared part at each use.
const MAX_SIZE: u32 = 2_000_000;

bitflags::bitflags! {
    /// The things that occur somewhere in a tree. A pass skips a tree that lacks what it looks for.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct Contents: u32 {
        const COLUMN = 1;
        const AGGREGATE = 1 << 1;
        const WINDOW = 1 << 2;
        /// A value or a parameter, which is sent beside the SQL.
        const BOUND = 1 << 3;
        /// A call that may give another value each time it is evaluated, as any `raw` call may.
        const VOLATILE = 1 << 4;
        const SUBQUERY = 1 << 5;
        /// A volatile call or any `raw` text, at any depth.
        const RAW = 1 << 6;
        /// A result that depends on the order of rows that sort equal, as a page's does.
        const TIES = 1 << 7;
        const FULL_JOIN = 1 << 8;
        const LOCK = 1 << 9;
        /// The caller asked for `decorrelate()`.
        const DECORRELATE = 1 << 10;
        /// The caller asked for `optimize()`.
        const OPTIMIZE = 1 << 11;
        /// A column that a subquery computes.
        const SELECTED_SUBQUERY = 1 << 12;
        /// `(a, b) = (SELECT ..)`.
        const ROW_EQUALITY = 1 << 13;
        /// A value that depends on the order in which the engine meets its rows: the one that it keeps of
        /// several texts that a collation calls equal, such as `a` and `A`, or the last digit of a sum of floats.
        const UNSTEADY = 1 << 14;
        /// `now()`.
        const CLOCK = 1 << 15;
        /// A function that some engines compute by a subquery over its arguments.
        const SEARCH = 1 << 16;
        /// A whole statement of the user's, which may read or write any table.
        const OWN_SQL = 1 << 17;
        /// A user's function that must not be computed more often than it was written.
        const ONCE_A_ROW = 1 << 18;
        /// `collect()`.
        const COLLECTION = 1 << 19;
        /// A key of a `rollup`, or `is_rolled_up`. The `select` that holds it replaces it.
        const ROLLUP = 1 << 20;
        /// The caller asked for `in_join_order()`.
        const JOIN_ORDER = 1 << 21;
        /// A query that reads a CTE.
        const CTE = 1 << 22;
        /// The caller asked for `reveal_sort_keys()`.
        const REVEALED_KEYS = 1 << 23;
        /// A query that was given a `comment`.
        const COMMENT = 1 << 24;
    }
}

impl Contents {
    /// These describe one query's own expressions. An aggregate in a subquery does not group the query around it.
    const LOCAL: Self = Self::COLUMN
        .union(Self::AGGREGATE)
        .union(Self::WINDOW)
        .union(Self::BOUND)
        .union(Self::VOLATILE)
        .union(Self::SEARCH);

    pub(crate) fn only_if(self, condition: bool) -> Self {
        if condition { self } else { Self::empty() }
    }

    /// What a rebuilt query must keep, since none of its steps records it.
    pub(crate) fn marks(self) -> Self {
        self & (Self::LOCK
            | Self::DECORRELATE
            | Self::OPTIMIZE
            | Self::JOIN_ORDER
            | Self::REVEALED_KEYS
            | Self::COMMENT)
    }
}

/// What a tree holds, and how large it is.
#[derive(Debug, Clone, Copy, Default)]
pub struct TreeFacts {
    pub(crate) contents: Contents,
    /// Operators inside one another.
    pub(crate) depth: u16,
    /// Queries inside one another.
    pub(crate) nesting: u16,
    pub(crate) size: u32,
    /// The first fault met while building. It spreads upward, and is reported when rendering.
    pub(crate) problem: Option<Problem>,
}

impl TreeFacts {
    pub(crate) fn leaf(contents: Contents) -> Self {
        Self {
            contents,
            size: 1,
            ..Self::default()
        }
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.contents |= other.contents;
        self.depth = self.depth.max(other.depth);
        self.nesting = self.nesting.max(other.nesting);
        self.size = self.size.saturating_add(other.size);
        self.problem = self.problem.or(other.problem);
    }

    /// A query's facts, as seen from the query that contains it.
    pub(crate) fn nested(self) -> Self {
        Self {
            contents: self.contents.difference(Contents::LOCAL),
            nesting: self.nesting + 1,
            ..self
        }
    }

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
    Cast(TypeName, TypeName),
    FilteredNoAggregate,
    MedianOverWindow,
    Rollup,
    HintOnOtherTable,
    CorrelatedRecursion,
    EmptyName,
    NotATableColumn,
    NotARowColumn,
    ManyMatches,
    RepeatedKey,
    FormWithoutKey,
    LimitWithoutKey,
    ComputedColumn,
    ColumnInInsert,
    ConflictTarget,
    FilterOnWholeKey,
    GuardWithoutUpdate,
    LimitBeforeStep,
    RandomOperand,
    OwnSqlOperand,
    OwnSqlRow,
    WindowInSearch,
    DeepOptions,
    UsedCollection,
    LostOrder,
    ComputedKey,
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
                "`scalar`, `eq_row` and a query as an operand need a query with at most one row; use `is_in`, add `limit(1)`, select an aggregate, or filter on a whole key"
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
            Problem::Cast(from, to) => {
                return Self::invalid(format!(
                    "a `cast` from {from} to {to} has no common meaning on the engines; convert in Rust, or use `raw`"
                ));
            }
            Problem::FilteredNoAggregate => {
                "`filter` on an aggregate needs one built-in aggregate call, such as `x.sum()`; do other work after `filter`"
            }
            Problem::MedianOverWindow => {
                "most engines have no `median` over a window; group by the partition's keys, and join the result"
            }
            Problem::Rollup => {
                "a `select` can have one `rollup`, and `is_rolled_up` needs one of its keys, in that same `select`"
            }
            Problem::HintOnOtherTable => {
                "`use_index` needs a query that starts from that table; call it straight after `query()`"
            }
            Problem::CorrelatedRecursion => {
                "a recursive query cannot refer to outer columns; carry them as columns, and filter afterwards"
            }
            Problem::EmptyName => "a CTE needs a name that is not empty",
            Problem::NotATableColumn => {
                "`to` and `on_conflict` need a column of the table being written (in an upsert, of the old row)"
            }
            Problem::NotARowColumn => {
                "`with` replaces columns of the row that it is called on, and each only in one call"
            }
            Problem::ManyMatches => {
                "a row of this update could match several rows of the joined query; join by a whole key of that query, group it by the joined columns, or keep one row for each with `distinct_on`"
            }
            Problem::RepeatedKey => {
                "two of the values that this update takes have the same key; keep one of them"
            }
            Problem::FormWithoutKey => {
                "`update_many` finds each row by its primary key, so the table needs one, and each form must give all of it"
            }
            Problem::LimitWithoutKey => {
                "an update or a delete with a `limit` finds its rows by key; give the struct a `primary_key`, or a `unique` field that is no `Option`"
            }
            Problem::ComputedColumn => {
                "a `computed` field is never written; leave it out of the assignments"
            }
            Problem::ColumnInInsert => {
                "a value of `insert_with` reads a column of the row that is being made; give it a value, a parameter or a subquery"
            }
            Problem::ConflictTarget => {
                "the key of `on_conflict` and its `filter` are those of an index, so they read the table's columns and hold no subquery or aggregate"
            }
            Problem::FilterOnWholeKey => {
                "`filter` after `on_conflict` names a partial index, but this key covers every row; to update only some rows, call `only_if` after `do_update`"
            }
            Problem::GuardWithoutUpdate => {
                "`only_if` decides whether an upsert updates a row; call it after `do_update` or `do_update_all`"
            }
            Problem::LimitBeforeStep => {
                "steps apply in the order written, so this `limit` or `offset` would pick arbitrary rows before the `filter` or `order_by` that follows; put the limit last, or give it an `order_by` first"
            }
            Problem::RandomOperand => {
                "this function would compute its random operand twice for one row; select that value in an earlier step, or mark its `Function` `deterministic()` if it is"
            }
            Problem::OwnSqlOperand => {
                "the operands of `raw_query` and `raw_statement` are values and parameters; to use a column, join or filter the query afterwards"
            }
            Problem::OwnSqlRow => {
                "`raw_query` finds a struct's columns by their names, which must differ, and cannot tell a missing row from one of NULLs; read a flat struct, with no `Option` around it"
            }
            Problem::WindowInSearch => {
                "a window cannot be an operand of an array's or a document's search; select it first"
            }
            Problem::ComputedKey => {
                "a key that is `computed` is not read from a struct; compare the child's field with it by `eq`"
            }
            Problem::LostOrder => {
                "`distinct` dropped the order, since a sort key is not selected, so this page would be arbitrary; select the key, or call `order_by` after `distinct`"
            }
            Problem::DeepOptions => {
                "optional structs are nested more than four deep, each the first field of the next; give the outermost a field that is no `Option`"
            }
            Problem::UsedCollection => {
                "what `collect()` gives can only be fetched or collected again: it cannot be compared, sorted, grouped, made distinct or stored; do that to its query, or before the `select`"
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
