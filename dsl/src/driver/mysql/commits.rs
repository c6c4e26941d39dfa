//! The statements before which MariaDB and MySQL commit an open transaction.

use crate::dialect_name::Dialect;
use crate::render::{Origin, Rendered};
use crate::words::words;

pub(super) fn would_commit(rendered: &Rendered, dialect: Dialect) -> bool {
    const ALWAYS: &[&str] = &[
        "ALTER",
        "RENAME",
        "TRUNCATE",
        "GRANT",
        "REVOKE",
        "LOCK",
        "CHECK",
        "OPTIMIZE",
        "REPAIR",
        "FLUSH",
        "INSTALL",
        "UNINSTALL",
        "START",
        "CACHE",
        "RESET",
    ];
    if dialect == Dialect::Doris
        || !(rendered.origin.is_raw() || rendered.origin == Origin::Definition)
    {
        return false;
    }
    let words: Vec<_> = words(&rendered.text, dialect).take(4).collect();
    let Some((first, rest)) = words.split_first() else {
        return false;
    };
    let has = |keywords: &[&str]| rest.iter().any(|word| word.is_among(keywords));
    first.is_among(ALWAYS)
        || (first.is_among(&["CREATE", "DROP"]) && !has(&["TEMPORARY", "PREPARE"]))
        || (first.is("ANALYZE") && has(&["TABLE", "TABLES"]))
        || (first.is("BEGIN") && !has(&["ATOMIC"]))
        || (first.is("SET") && has(&["autocommit", "PASSWORD"]))
}
