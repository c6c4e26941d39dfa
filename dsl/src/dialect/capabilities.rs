//! What an engine can do, by design. What it lacks is emulated, or refused with `Error::Unsupported`.

use crate::plan::Func;
use crate::types::SqlValue;

#[derive(Debug)]
pub(crate) struct Capabilities {
    pub(crate) full_join: FullJoin,
    pub(crate) lateral: bool,
    pub(crate) recursion: bool,
    /// A CTE is computed anew for each use, unless it is recursive.
    pub(crate) shares_only_recursive_ctes: bool,
    /// The functions in any CTE may be called again for each of its uses.
    pub(crate) copies_ctes: bool,
    /// An aggregate can have a FILTER.
    pub(crate) aggregate_filters: bool,
    /// The median is an aggregate.
    pub(crate) median: bool,
    /// A WINDOW clause can name a window.
    pub(crate) named_windows: bool,
    /// `GENERATE_SERIES` takes bound values.
    pub(crate) series: bool,
    /// VALUES can stand in a FROM, with bound values.
    pub(crate) values_in_from: bool,
    /// A recursive CTE's column can take its collation from the step. If not, the anchor alone sets it.
    pub(crate) step_sets_collation: bool,
    /// NULLS FIRST and NULLS LAST exist. If not, the engine must sort NULL lowest.
    pub(crate) nulls_clause: bool,
    /// A DISTINCT can be sorted by an expression over one of its computed outputs.
    pub(crate) sorts_distinct_freely: bool,
    pub(crate) locks: Locks,

    pub(crate) correlation: Correlation,
    /// A tuple can be compared with a subquery.
    pub(crate) row_subqueries: bool,
    /// That tuple can hold a subquery itself.
    pub(crate) subqueries_in_rows: bool,
    /// The subquery of an IN can have a LIMIT or a window.
    pub(crate) pages_in_membership: bool,
    /// A tuple can be tested for equality with a subquery. If not, each of its values gets a subquery of its own.
    pub(crate) row_equality: bool,
    /// A subquery reads an outer boolean as it is stored. If not, it reads `x <> 0`.
    pub(crate) reads_outer_booleans: bool,
    /// A window's arguments and keys can be more than columns.
    pub(crate) windows_over_expressions: bool,
    /// The largest OFFSET, and the largest LIMIT beside one.
    pub(crate) most_rows: i64,
    /// `WHERE x IS NULL ORDER BY x, y` reads an index on `(x, y)` in its order, if that index serves it at all.
    pub(crate) looks_up_nulls_in_order: bool,
    /// The functions that the engine computes by testing their first argument twice.
    pub(crate) repeats_first_argument: fn(Func) -> bool,

    /// An index serves all the columns of `(a, b) > (x, y)`, so the scan starts at the very row.
    pub(crate) seeks_by_row: bool,
    /// An OR of ranges of one index is read in the index's order.
    pub(crate) merges_ranges: bool,
    /// A list gets a placeholder for each value while the statement has no more than this. The rest of the limit is left for later values.
    pub(crate) most_spelled_out: usize,
    /// A sort may look at only so many bytes of a text, under the collation that needs most room.
    pub(crate) longest_sort_key: Option<usize>,
    /// An index on `(x, y)` serves `WHERE x IS NULL ORDER BY x, y`. If not, it does once `x` is left out of the order.
    pub(crate) indexes_order_by_null: bool,
    /// NULL sorts before every value, unless a sort key says otherwise.
    pub(crate) nulls_sort_lowest: bool,
    /// An ENUM column sorts by the order of its labels, but compares with text as text.
    pub(crate) enums_compare_as_text: bool,
    /// A column can hold a value of any type, such as a timestamp as a number or in another text than ours.
    pub(crate) holds_any_type: bool,
    /// The aggregate that collects rows takes a LIMIT and an OFFSET.
    pub(crate) pages_in_aggregates: bool,
    pub(crate) booleans: Booleans,
    /// A column can have a type that a user named, such as a native enum.
    pub(crate) named_types: bool,
    /// It has arrays. If not, one is stored as JSON.
    pub(crate) arrays: bool,
    /// JSON is stored parsed, with each fraction as a float, and equals no text until that is cast to JSON.
    pub(crate) binary_json: bool,
    /// A window can have the frame `RANGE BETWEEN CURRENT ROW AND CURRENT ROW`.
    pub(crate) frames_of_peers: bool,
    /// A `UuidBytes` is binary data. If not, it is stored as any UUID is.
    pub(crate) uuids_as_bytes: bool,
    /// Times have no digits past the microsecond.
    pub(crate) ends_at_microseconds: bool,
    /// Text may hold the character NUL.
    pub(crate) nul_in_text: bool,
    /// Describes a value that the engine cannot hold exactly. It is not asked about text, an `i64` or a finite float.
    pub(crate) refuses: fn(&SqlValue) -> Option<&'static str>,

    /// A statement can be written before its values are known, so one text serves every call.
    pub(crate) binds_any_value: bool,
    /// A list of up to so many values is planned well only when the planner sees each value.
    pub(crate) short_list: Option<usize>,
    pub(crate) max_params: usize,
    /// The most bytes of bound text that are sure to fit a pattern.
    pub(crate) longest_pattern: usize,
    /// The most tables that a statement may read, counting those of a CTE at each of its uses.
    pub(crate) most_expanded_tables: Option<usize>,

    pub(crate) writes: Option<Writes>,
}

impl Capabilities {
    /// An engine that lacks nothing.
    pub(super) const ALL: Self = Self {
        full_join: FullJoin::Any,
        lateral: true,
        recursion: true,
        shares_only_recursive_ctes: false,
        copies_ctes: false,
        aggregate_filters: true,
        median: true,
        named_windows: true,
        series: true,
        values_in_from: true,
        step_sets_collation: true,
        nulls_clause: true,
        sorts_distinct_freely: true,
        locks: Locks::IntoSubqueries,
        correlation: Correlation::Anywhere,
        row_subqueries: true,
        subqueries_in_rows: true,
        pages_in_membership: true,
        row_equality: true,
        reads_outer_booleans: true,
        windows_over_expressions: true,
        most_rows: i64::MAX,
        looks_up_nulls_in_order: true,
        repeats_first_argument: |_| false,
        seeks_by_row: false,
        merges_ranges: false,
        most_spelled_out: 64_000,
        longest_sort_key: None,
        indexes_order_by_null: true,
        nulls_sort_lowest: true,
        enums_compare_as_text: false,
        holds_any_type: false,
        pages_in_aggregates: false,
        booleans: Booleans::Native,
        named_types: false,
        arrays: false,
        binary_json: false,
        frames_of_peers: true,
        uuids_as_bytes: true,
        ends_at_microseconds: true,
        nul_in_text: true,
        refuses: |_| None,
        binds_any_value: true,
        short_list: None,
        max_params: 65_535,
        longest_pattern: usize::MAX,
        most_expanded_tables: None,
        writes: Some(Writes::ALL),
    };
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum FullJoin {
    Any,
    /// Only where the condition equates the two sides.
    OnEquality,
    Missing,
}

/// How far a `FOR UPDATE` reaches.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Locks {
    None,
    /// There are no row locks, but a writer keeps every other writer out of the database.
    WholeDatabase,
    /// It locks the tables of its own SELECT, so a subquery in FROM needs one too.
    PerBlock,
    IntoSubqueries,
}

/// Where a subquery can read the columns of the query around it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Correlation {
    Anywhere,
    /// Not in its ORDER BY or GROUP BY.
    NotInKeys,
    /// Not in a further subquery in its FROM.
    NotInFrom,
    /// Only in an EXISTS that filters, on one table, by equality.
    PlainExists,
}

/// What a boolean column holds, which decides the forms that are right and can use an index.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Booleans {
    Native,
    /// A number, and all but 0 are true. An index serves `x`, `x = 0` and `x <> 0`.
    Numbers,
    /// The same, but an index does not serve a bare `x` beside another condition.
    NumbersByComparison,
    /// The same, but an index serves only `x = 0`, `x < 0` and `x > 0`.
    NumbersByRange,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Writes {
    pub(crate) upsert: Upsert,
    /// An upsert fails by itself if two of its rows have one key.
    pub(crate) refuses_repeated_keys: bool,
    pub(crate) returning_on_insert: bool,
    pub(crate) returning_on_update: bool,
    pub(crate) returning_on_delete: bool,
    /// A DELETE reports how many rows it removed.
    pub(crate) counts_deleted_rows: bool,
    /// In `SET a = 1, b = a`, the second assignment sees the first.
    pub(crate) assigns_in_turn: bool,
    pub(crate) rereads: Rereads,
    /// A statement that fails may keep the rows that it has already written.
    pub(crate) may_stop_half_way: bool,
    /// Only the multi-table form of an update or a delete looks its rows up from a subquery's.
    pub(crate) subqueries_need_join: bool,
    /// An UPDATE can join other tables.
    pub(crate) joins: bool,
    /// Many rows go as one array for each column, in one statement.
    pub(crate) array_inserts: bool,
    /// A row of VALUES can say DEFAULT.
    pub(crate) default_in_values: bool,
    /// The condition of a partial index can be named with a bound value in it.
    pub(crate) binds_in_conflict: bool,
    /// The most values in one chunk of an insert. Past this, parsing costs more than a round trip saves.
    ///
    /// A smaller chunk is a little faster on SQLite, but would change which rows can refer to each other by a foreign key.
    pub(crate) chunk_values: usize,
}

impl Writes {
    pub(super) const ALL: Self = Self {
        upsert: Upsert::OnConflict,
        refuses_repeated_keys: false,
        returning_on_insert: true,
        returning_on_update: true,
        returning_on_delete: true,
        counts_deleted_rows: true,
        assigns_in_turn: false,
        rereads: Rereads::SeeOldRows,
        may_stop_half_way: false,
        subqueries_need_join: false,
        joins: true,
        array_inserts: false,
        default_in_values: true,
        binds_in_conflict: true,
        chunk_values: 1_000,
    };

    /// Whether a subquery in an upsert or in RETURNING sees the rows that the statement has written so far.
    pub(crate) fn shows_work_half_done(self) -> bool {
        self.rereads != Rereads::SeeOldRows || self.assigns_in_turn
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Upsert {
    OnConflict,
    /// It names no key, and fires on any unique one.
    OnDuplicateKey,
    Missing,
}

/// What happens when a write's subquery reads the table being written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Rereads {
    SeeOldRows,
    /// It sees rows already changed, unless the update has a FROM.
    NeedFrom,
    /// It is refused, unless it stands in a derived table.
    NeedDerivedTable,
    Refused,
}
