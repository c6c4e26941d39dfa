//! What a statement needs from its session or its driver, besides having its text sent.

bitflags::bitflags! {
    /// The renderer notes these as it writes. A driver acts on those that matter on its engine.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub(crate) struct Needs: u32 {
        /// It joins text with `string_agg`, which a server may cut short.
        const LONG_JOINED_TEXT = 1;
        /// It sorts by values of any length, of which a server may compare only the start.
        const LONG_SORT_KEYS = 1 << 1;
        /// It has a recursive CTE, which a server may stop early.
        const LONG_RECURSION = 1 << 2;
        /// It reads or writes a table that has timestamps.
        const UTC = 1 << 3;
        /// It turns a float into text.
        const ALL_FLOAT_DIGITS = 1 << 4;
        /// It uses a date modifier that older versions of SQLite answer with NULL.
        const SQLITE_3_46 = 1 << 5;
        /// It must reach its rows by their keys, and touch no others, since other workers hold those.
        const KEY_LOOKUPS = 1 << 6;
        /// It reads a table with `SELECT *`.
        const EVERY_COLUMN = 1 << 7;
        /// It nests queries beyond the filtered tables of a join, or groups those.
        const NESTED_QUERIES = 1 << 8;
        /// A subquery's result depends on outer text.
        const SUBQUERY_ON_OUTER_TEXT = 1 << 9;
        /// An EXISTS has a subquery inside.
        const SUBQUERY_IN_EXISTS = 1 << 10;
        /// Rows are joined on the bytes of their text.
        const JOIN_ON_BYTES = 1 << 11;
        /// It has a limit or an offset of very many rows.
        const LARGE_PAGE = 1 << 12;
        /// It reads three tables or more.
        const THREE_TABLES = 1 << 13;
        /// It groups the rows of a subquery or a CTE.
        const GROUPED_SUBQUERY = 1 << 14;
        /// It is the user's own text, so neither its kind nor the types of its result are known.
        const AS_WRITTEN = 1 << 15;
        /// The caller reads that result.
        const UNKNOWN_RESULT = 1 << 16;
        /// It calls a function that SQLite lacks, and that the driver adds to the connection.
        const ADDED_FUNCTIONS = 1 << 17;
        /// It matches a regular expression, which a server may give up on.
        const REGEX = 1 << 18;
        /// It reads an array from its text, in which a session may take NULL for a word.
        const ARRAY_FROM_TEXT = 1 << 19;
        /// An aggregate's argument has a subquery.
        const SUBQUERY_IN_AGGREGATE = 1 << 20;
        /// It reads two tables or more.
        const TWO_TABLES = 1 << 21;
        /// A condition may test the one row of an ungrouped aggregate, without reading an aggregate.
        const TEST_BESIDE_TOTAL = 1 << 22;
        /// It asks for a plan, and so is never run.
        const PLAN = 1 << 23;
        /// Text is looked for among the groups of a subquery.
        const TEXT_IN_GROUPS = 1 << 24;
        /// A subquery groups its rows by a key that may have a bound value, a subquery or a REGEXP.
        const NESTED_COMPUTED_KEY = 1 << 25;
        /// A subquery is joined on a key by which NULL matches NULL.
        const NULL_SAFE_JOIN_OF_SUBQUERY = 1 << 26;
        /// A CTE adds up floats, so its last digits depend on the order of its rows.
        const FLOAT_TOTAL_IN_CTE = 1 << 27;
        /// A CTE is read more than once.
        const CTE_READ_TWICE = 1 << 28;
        /// It sorts by more than a column.
        const COMPUTED_SORT_KEY = 1 << 29;
        /// It has a UNION.
        const UNION = 1 << 30;
        /// It inserts from a query, which must give all its rows before the first is written.
        const BUFFERED_ROWS = 1 << 31;
        /// It searches a JSON array or document by a subquery, whose outer values the server may overlook.
        const JSON_SEARCH = Self::NESTED_QUERIES.bits() | Self::SUBQUERY_ON_OUTER_TEXT.bits() | Self::SUBQUERY_IN_EXISTS.bits();
    }
}
