//! What a statement needs from its session, besides having its text sent.

bitflags::bitflags! {
    /// Each engine lists the variables that provide these, in its `Spelling::variables`. It ignores one that it always provides.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub(crate) struct Settings: u32 {
        /// A TIMESTAMP column is read and written in UTC.
        const UTC = 1;
        /// A value that does not fit its column is refused, and not cut or replaced.
        const STRICT_VALUES = 1 << 1;
        /// Text that a function builds, as `string_agg` does, may have any length.
        const LONG_JOINED_TEXT = 1 << 2;
        /// A sort compares more than the start of a long value.
        const LONG_SORT_KEYS = 1 << 3;
        /// A sort has room for rows that hold large JSON documents.
        const LARGE_DOCUMENTS = 1 << 4;
        /// A recursive CTE may run for any number of rounds.
        const LONG_RECURSION = 1 << 5;
        /// A regular expression is matched to the end, or the statement fails.
        const REGEX = 1 << 6;
        /// A float keeps all of its digits when it becomes text.
        const ALL_FLOAT_DIGITS = 1 << 7;
        /// NULL in the text of an array means NULL, and not a word.
        const NULLS_IN_ARRAYS = 1 << 8;
        /// Rows are looked up by their keys and no others are read, since other workers hold locks on those.
        const KEY_LOOKUPS = 1 << 9;
        /// An INSERT reads all rows of its query before it writes the first.
        const BUFFERED_ROWS = 1 << 10;
        /// The connection has the functions that the SQLite driver adds.
        const ADDED_FUNCTIONS = 1 << 11;
        /// SQLite's date functions know the modifier `floor`, which came with version 3.46.
        const MONTH_ARITHMETIC = 1 << 12;
        /// The server does not test whether each selected column is a group key.
        const ANY_GROUPING = 1 << 13;
        /// The statement is prepared anew for each run.
        const FRESH_STATEMENT = 1 << 14;
        /// One thread runs the whole query, so that it meets its rows in the same order each time.
        const ONE_THREAD = 1 << 15;
        /// The connection holds the lock on its whole database, which serves in place of row locks.
        const WRITE_LOCK = 1 << 16;
        /// It fails unless the BEGIN before it has left its mark.
        const TRANSACTION_MARK = 1 << 17;
        /// Its temporary tables need indexes that give their rows in order.
        const ORDERED_TEMPORARY_TABLES = 1 << 18;
    }
}

impl Settings {
    /// Where MariaDB or MySQL cannot provide one of these, it gives a wrong value and a mere warning.
    pub(crate) const SHOWN_BY_WARNINGS: Self = Self::LONG_JOINED_TEXT
        .union(Self::LONG_RECURSION)
        .union(Self::REGEX);
}
