//! The forms of SQL that a statement has, by which `rewrite/workarounds/statements.rs` tells whether it can meet a bug.

bitflags::bitflags! {
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub(crate) struct Constructs: u64 {
        /// It reads a table with `SELECT *`.
        const EVERY_COLUMN = 1;
        /// It has a subquery other than a plain `(SELECT * FROM t WHERE ..)` in a join, or it groups the rows of such a one.
        const NESTED_QUERIES = 1 << 1;
        /// A subquery's result depends on text from the query around it.
        const SUBQUERY_ON_OUTER_TEXT = 1 << 2;
        /// An EXISTS has a subquery inside.
        const SUBQUERY_IN_EXISTS = 1 << 3;
        /// An aggregate's argument has a subquery.
        const SUBQUERY_IN_AGGREGATE = 1 << 4;
        /// It groups the rows of a subquery or a CTE.
        const GROUPED_SUBQUERY = 1 << 5;
        /// It reads the elements of a JSON array as a table.
        const JSON_TABLE = 1 << 6;
        /// Rows are joined on the bytes of their text.
        const JOIN_ON_BYTES = 1 << 7;
        /// It has a LIMIT or an OFFSET of very many rows.
        const LARGE_PAGE = 1 << 8;
        /// It reads two tables or more.
        const TWO_TABLES = 1 << 9;
        /// It reads three tables or more.
        const THREE_TABLES = 1 << 10;
        /// A condition may test the one row of an ungrouped aggregate, without reading an aggregate.
        const TEST_BESIDE_TOTAL = 1 << 11;
        /// Text is looked for among the groups of a subquery.
        const TEXT_IN_GROUPS = 1 << 12;
        /// A subquery groups its rows by a key that may have a bound value, a subquery or a REGEXP.
        const NESTED_COMPUTED_KEY = 1 << 13;
        /// A subquery is joined on a key by which NULL matches NULL.
        const NULL_SAFE_JOIN_OF_SUBQUERY = 1 << 14;
        /// A CTE adds up floats, so its last digits depend on the order of its rows.
        const FLOAT_TOTAL_IN_CTE = 1 << 15;
        /// A CTE is read more than once.
        const CTE_READ_TWICE = 1 << 16;
        /// It sorts by more than a column.
        const COMPUTED_SORT_KEY = 1 << 17;
        /// It has a UNION.
        const UNION = 1 << 18;
        /// It has an EXCEPT or an INTERSECT.
        const EXCEPT_OR_INTERSECT = 1 << 19;
        /// It is a DELETE.
        const DELETE = 1 << 20;
        /// It has a locking clause, such as FOR UPDATE.
        const ROW_LOCK = 1 << 21;
        /// It searches a JSON array or document by a subquery, whose outer values the server may overlook.
        const JSON_SEARCH = Self::JSON_TABLE.bits() | Self::NESTED_QUERIES.bits() | Self::SUBQUERY_ON_OUTER_TEXT.bits() | Self::SUBQUERY_IN_EXISTS.bits();
    }
}
