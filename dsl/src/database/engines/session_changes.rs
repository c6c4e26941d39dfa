//! Tells which of the user's own statements leave something behind in their session. The next borrower must not meet that.

use crate::dialect_name::Dialect;
use crate::render::Rendered;
use crate::words::{Token, words};

pub(super) fn changes_session(rendered: &Rendered, dialect: Dialect) -> bool {
    const LASTING: &[&str] = &[
        "RESET",
        "USE",
        "PRAGMA",
        "ATTACH",
        "DETACH",
        "DISCARD",
        "PREPARE",
        "DEALLOCATE",
        "LISTEN",
        "DECLARE",
        "HANDLER",
        "FLUSH",
    ];
    if !rendered.has_own_sql || !(rendered.origin.is_raw() || dialect == Dialect::Postgres) {
        return false;
    }
    let words: Vec<_> = words(&rendered.text, dialect).collect();
    // A `raw` expression or a `Function` can call it too.
    if dialect == Dialect::Postgres && sets_config_for_session(&words) {
        return true;
    }
    let is_temporary = |word: &Token<'_>| word.is_among(&["TEMP", "TEMPORARY", "pg_temp"]);
    let by_keyword = match (words.as_slice(), dialect) {
        ([first, second, ..], Dialect::Postgres) if first.is("SET") => {
            !second.is_among(&["LOCAL", "TRANSACTION", "CONSTRAINTS"])
        }
        ([first, second, ..], _) if first.is("SET") => !second.is("STATEMENT"),
        ([first, rest @ ..], _) if first.is("CREATE") => rest.iter().take(5).any(is_temporary),
        ([first, ..], Dialect::Postgres) if first.is_among(&["DO", "LOAD"]) => true,
        ([first, ..], Dialect::MariaDb | Dialect::MySql) if first.is("LOCK") => true,
        ([first, ..], _) => first.is_among(LASTING),
        ([], _) => false,
    };
    rendered.origin.is_raw()
        && (by_keyword
            || words
                .windows(2)
                .any(|pair| matches!(pair, [into, what] if into.is("INTO") && is_temporary(what))))
}

/// With `true` as its last argument, `set_config` lasts only for the transaction.
fn sets_config_for_session(words: &[Token<'_>]) -> bool {
    words.iter().enumerate().any(|(at, call)| {
        let arguments = words
            .iter()
            .skip(at + 1)
            .take_while(|word| word.depth > call.depth && !word.is("set_config"));
        call.is("set_config") && !arguments.last().is_some_and(|last| last.is("true"))
    })
}
