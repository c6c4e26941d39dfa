//! Finds the parts of a field's `sql_type`, which may go on with DEFAULT, CHECK or REFERENCES.

use crate::dialect_name::Dialect;
use crate::words::words;

/// Where a word first stands in a `sql_type`, outside quotes and brackets. One text serves every engine, so it is
/// read by the standard's rules, which SQLite follows.
pub(super) fn find_keyword(sql_type: &str, keyword: &str) -> Option<usize> {
    let found = words(sql_type, Dialect::Sqlite).find(|word| word.depth == 0 && word.is(keyword));
    found.map(|word| word.start)
}

/// What comes before a keyword, and the rest.
pub(crate) fn split_at_keyword<'t>(sql_type: &'t str, keyword: &str) -> (&'t str, &'t str) {
    let parts = find_keyword(sql_type, keyword).and_then(|at| sql_type.split_at_checked(at));
    parts.map_or((sql_type, ""), |(before, rest)| (before.trim_end(), rest))
}

/// Whether it has a DEFAULT clause, or a counter. `ON DELETE SET DEFAULT` is neither.
pub(crate) fn has_default(sql_type: &str) -> bool {
    let own = split_at_keyword(sql_type, "REFERENCES").0;
    [
        "DEFAULT",
        "GENERATED",
        "AUTO_INCREMENT",
        "SERIAL",
        "SMALLSERIAL",
        "BIGSERIAL",
    ]
    .iter()
    .any(|word| find_keyword(own, word).is_some())
}

/// The type alone, with its collation, as MariaDB needs it for a column that refers to this one.
pub(crate) fn bare_type(sql_type: &str) -> &str {
    const CLAUSES: [&str; 12] = [
        "AS",
        "AUTO_INCREMENT",
        "CHECK",
        "COMMENT",
        "DEFAULT",
        "GENERATED",
        "INVISIBLE",
        "NOT",
        "NULL",
        "PRIMARY",
        "REFERENCES",
        "UNIQUE",
    ];
    match CLAUSES
        .iter()
        .fold(sql_type, |rest, word| split_at_keyword(rest, word).0)
    {
        serial if serial.eq_ignore_ascii_case("SERIAL") => "BIGINT UNSIGNED",
        bare => bare,
    }
}
