//! Functions of text.

use super::template::{atom, comparison, sum};
use super::{Func, Nulls::*, Pattern, Returns::*, Role, Site, Written, define};
use crate::dialect_name::Dialect::*;
use crate::plan::Settings;
use crate::types::Type;

/// A match with a bound pattern, which an index can serve.
fn by_pattern(call: Site) -> Written {
    match call.dialect {
        Postgres => comparison("{0=} LIKE {1c}"),
        // Whether a backslash escapes by default depends on `sql_mode`, so it is named.
        MySql | MariaDb => comparison("{0=} LIKE {1!} ESCAPE CHAR(92 USING ascii)"),
        Sqlite => comparison("{0=} GLOB {1=}"),
        Doris | DataFusion => comparison("{0=} LIKE {1=}"),
    }
}

/// SQL that turns a computed `like` pattern into one for SQLite's GLOB. Its LIKE ignores case, and matches nothing
/// if the pattern ends in a lone backslash, where other engines look for one.
///
/// It quotes GLOB's own signs, swaps the wildcards, and then undoes that for escaped ones. `[b]` stands in for a
/// backslash that is to be found, and `[e]` marks the pattern's end.
macro_rules! as_glob {
    ($pattern:literal) => {
        concat!(
            "REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(REPLACE(",
            $pattern,
            ", '[', '[[]'), '*', '[*]'), '?', '[?]'), '%', '*'), '_', '?')",
            r" || '[e]', '\\', '[b]'), '\[e]', '[b]'), '[e]', '')",
            r", '\*', '%'), '\?', '_'), '\', ''), '[b]', '\')",
        )
    };
}

pub(crate) static LIKE: Func = &define("like", Always(Type::Bool), IfFirstArgumentIs)
    .role(Role::Matches(Pattern::Like))
    .by_engine(|call| match call.dialect {
        _ if call.has_bound_pattern => by_pattern(call),
        MySql | MariaDb => by_pattern(call),
        Sqlite => comparison(concat!("{0=} GLOB ", as_glob!("{1}"))),
        Postgres | Doris | DataFusion => comparison("{0=} LIKE {1=}"),
    });

pub(crate) static ILIKE: Func = &define("ilike", Always(Type::Bool), IfFirstArgumentIs)
    .role(Role::Matches(Pattern::LikeIgnoringCase))
    .by_engine(|call| match call.dialect {
        Postgres => comparison("{0=} ILIKE {1c}"),
        MySql | MariaDb => comparison("LOWER({0}) LIKE LOWER({1}) ESCAPE CHAR(92 USING ascii)"),
        Sqlite if call.has_bound_pattern => comparison(r"LOWER({0}) LIKE LOWER({1}) ESCAPE '\'"),
        Sqlite => comparison(concat!("LOWER({0}) GLOB ", as_glob!("LOWER({1})"))),
        Doris => comparison("LOWER({0}) LIKE LOWER({1})"),
        DataFusion => comparison("{0=} ILIKE {1=}"),
    });

/// MySQL's LOCATE compares by the collation of the text that is searched, even if that is a bound value and the other is a column.
/// CONCAT gives it the collation that `=` would use.
macro_rules! locate_on_mysql {
    () => {
        "LOCATE({1}, CONCAT({0}, LEFT({1}, 0)))"
    };
}

pub(crate) static CONTAINS: Func = &define("contains", Always(Type::Bool), IfFirstArgumentIs)
    .role(Role::Matches(Pattern::Part))
    .by_engine(|call| match call.dialect {
        _ if call.has_bound_pattern => by_pattern(call),
        MySql => comparison(concat!(locate_on_mysql!(), " > 0")),
        MariaDb | Doris => comparison("LOCATE({1}, {0}) > 0"),
        Sqlite => comparison("INSTR({0}, {1}) > 0"),
        Postgres | DataFusion => comparison("STRPOS({0}, {1}) > 0"),
    });

pub(crate) static ICONTAINS: Func = &define("icontains", Always(Type::Bool), IfFirstArgumentIs)
    .role(Role::Matches(Pattern::PartIgnoringCase))
    .by_engine(|call| match call.dialect {
        // A trigram index serves ILIKE.
        _ if call.has_bound_pattern => ILIKE.written(call),
        MySql => comparison("LOCATE(LOWER({1}), LOWER(CONCAT({0}, LEFT({1}, 0)))) > 0"),
        MariaDb | Doris => comparison("LOCATE(LOWER({1}), LOWER({0})) > 0"),
        Sqlite => comparison("INSTR(LOWER({0}), LOWER({1})) > 0"),
        Postgres | DataFusion => comparison("STRPOS(LOWER({0}), LOWER({1})) > 0"),
    });

pub(crate) static STARTS_WITH: Func = &define("starts_with", Always(Type::Bool), IfFirstArgumentIs)
    .role(Role::Matches(Pattern::Start))
    .by_engine(|call| match call.dialect {
        _ if call.has_bound_pattern => by_pattern(call),
        MySql => comparison(concat!(locate_on_mysql!(), " = 1")),
        MariaDb | Doris => comparison("LOCATE({1}, {0}) = 1"),
        Sqlite => comparison("INSTR({0}, {1}) = 1"),
        Postgres | DataFusion => atom("STARTS_WITH({0}, {1})"),
    });

pub(crate) static ENDS_WITH: Func = &define("ends_with", Always(Type::Bool), IfFirstArgumentIs).role(Role::Matches(Pattern::End)).by_engine(|call| match call.dialect {
        // LIKE would see the spaces that pad a `char(n)`.
        Postgres if call.has_bound_pattern => comparison("{0!}::TEXT LIKE {1c}"),
        _ if call.has_bound_pattern => by_pattern(call),
        // Its functions of text stop at a NUL, and those of bytes do not.
        Sqlite => comparison(
            "COALESCE(SUBSTR(CAST({0} AS BLOB), -LENGTH(CAST({1} AS BLOB)), LENGTH(CAST({1} AS BLOB))), CAST({0} AS BLOB)) = CAST({1} AS BLOB)",
        ),
        DataFusion => atom("ENDS_WITH({0}, {1})"),
        Postgres | MySql | MariaDb | Doris => comparison("RIGHT({0}, CHAR_LENGTH({1})) = {1=}"),
    });

pub(crate) static CONCAT: Func = &define("concat", Always(Type::Text), IfFirstArgumentIs)
    .by_engine(|call| match call.dialect {
        MySql | MariaDb | Doris => atom("CONCAT({0}, {1})"),
        Postgres | Sqlite | DataFusion => sum("{0=} || {1*}"),
    });

pub(crate) static LOWER: Func =
    &define("lower", Always(Type::Text), IfAnyArgumentIs).standard(atom("LOWER({0})"));

pub(crate) static UPPER: Func =
    &define("upper", Always(Type::Text), IfAnyArgumentIs).standard(atom("UPPER({0})"));

pub(crate) static TRIM: Func =
    &define("trim", Always(Type::Text), IfAnyArgumentIs).standard(atom("TRIM({0})"));

pub(crate) static LENGTH: Func =
    &define("length", Always(Type::I32), IfAnyArgumentIs).by_engine(|call| match call.dialect {
        Sqlite => atom("LENGTH({0})"),
        Postgres | MySql | MariaDb | Doris | DataFusion => atom("CHAR_LENGTH({0})"),
    });

pub(crate) static REPLACE: Func = &define("replace", Always(Type::Text), IfFirstArgumentIs)
    .by_engine(|call| match call.dialect {
        // It would find an empty text between all letters, where the others change nothing.
        DataFusion => atom(
            "CASE WHEN {1=} = '' AND {2=} IS NOT NULL THEN {0} ELSE REPLACE({0}, {1}, {2}) END",
        ),
        Postgres | MySql | MariaDb | Sqlite | Doris => atom("REPLACE({0}, {1}, {2})"),
    });

pub(crate) static SUBSTRING: Func = &define("substring", Always(Type::Text), IfFirstArgumentIs)
    .by_engine(|call| match call.dialect {
        Postgres => atom("SUBSTR({0}, {1c}::INTEGER, {2c}::INTEGER)"),
        MySql | MariaDb | Sqlite | Doris | DataFusion => atom("SUBSTR({0}, {1}, {2})"),
    });

/// Here and below, a length is never negative.
pub(crate) static LEFT: Func =
    &define("left", Always(Type::Text), IfAnyArgumentIs).by_engine(|call| match call.dialect {
        Postgres => atom("LEFT({0}, {1c}::INTEGER)"),
        Sqlite => atom("SUBSTR({0}, 1, {1})"),
        MySql | MariaDb | Doris | DataFusion => atom("LEFT({0}, {1})"),
    });

pub(crate) static RIGHT: Func =
    &define("right", Always(Type::Text), IfAnyArgumentIs).by_engine(|call| match call.dialect {
        Postgres => atom("RIGHT({0}, {1c}::INTEGER)"),
        Sqlite => atom("SUBSTR({0}, -{1!}, {1})"),
        MySql | MariaDb | Doris | DataFusion => atom("RIGHT({0}, {1})"),
    });

/// Its fill is never empty.
pub(crate) static LPAD: Func = &define("lpad", Always(Type::Text), IfAnyArgumentIs).by_engine(|call| match call.dialect {
        Postgres => atom("LPAD({0}, {1c}::INTEGER, {2})"),
        // Each byte of zeros is `00` in hex, which becomes one copy of the fill.
        Sqlite => sum(
            "SUBSTR(REPLACE(HEX(ZEROBLOB({1})), '00', {2}), 1, MAX({1=} - LENGTH({0}), 0)) || SUBSTR({0}, 1, {1})",
        ),
        MySql | MariaDb | Doris | DataFusion => {
            atom("LPAD({0}, {1}, {2})").needing(Settings::LONG_JOINED_TEXT)
        }
    });

/// Its fill is never empty.
pub(crate) static RPAD: Func = &define("rpad", Always(Type::Text), IfAnyArgumentIs).by_engine(|call| match call.dialect {
        Postgres => atom("RPAD({0}, {1c}::INTEGER, {2})"),
        // Each byte of zeros is `00` in hex, which becomes one copy of the fill.
        Sqlite => sum(
            "SUBSTR({0}, 1, {1}) || SUBSTR(REPLACE(HEX(ZEROBLOB({1})), '00', {2}), 1, MAX({1=} - LENGTH({0}), 0))",
        ),
        MySql | MariaDb | Doris | DataFusion => {
            atom("RPAD({0}, {1}, {2})").needing(Settings::LONG_JOINED_TEXT)
        }
    });

pub(crate) static POSITION: Func = &define("position", Always(Type::I32), IfAnyArgumentIs)
    .by_engine(|call| match call.dialect {
        Postgres | DataFusion => atom("STRPOS({0}, {1})"),
        Sqlite => atom("INSTR({0}, {1})"),
        MySql => atom(locate_on_mysql!()),
        MariaDb | Doris => atom("LOCATE({1}, {0})"),
    });

/// Its separator is never empty, and its number is at least 1.
pub(crate) static SPLIT_PART: Func = &define("split_part", Always(Type::Text), IfFirstArgumentIs).by_engine(|call| match call.dialect {
        Postgres => atom("SPLIT_PART({0}, {1}, {2c}::INTEGER)"),
        Sqlite => atom("SPLIT_PART({0}, {1}, {2})").needing(Settings::ADDED_FUNCTIONS),
        // It can only cut off what follows a part. We then skip the parts before it, which past the end is all of them.
        MySql | MariaDb => atom(
            "SUBSTR(SUBSTRING_INDEX({0}, {1}, {2}), IF({2=} = 1, 1, CHAR_LENGTH(SUBSTRING_INDEX({0}, {1}, {2=} - 1)) + CHAR_LENGTH({1}) + 1))",
        ),
        Doris => atom(
            "COALESCE(SPLIT_PART({0}, {1}, {2}), IF({2=} = 1, CONCAT({0}, LEFT({1}, 0)), LEFT(CONCAT({0}, {1}, {2}), 0)))",
        ),
        DataFusion => atom("SPLIT_PART({0}, {1}, {2})"),
    });

pub(crate) static MATCHES: Func = &define("matches", Always(Type::Bool), IfAnyArgumentIs)
    .by_engine(|call| match call.dialect {
        Postgres => comparison("{0=} ~ {1!}"),
        // The flags make case matter under any collation, and let `.` match a newline, as on PostgreSQL.
        MariaDb => comparison("{0=} REGEXP CONCAT('(?s-i)', {1})").needing(Settings::REGEX),
        MySql => atom("REGEXP_LIKE({0}, {1}, 'cn')"),
        Sqlite => {
            comparison("{0=} REGEXP {1=}").needing(Settings::REGEX.union(Settings::ADDED_FUNCTIONS))
        }
        Doris => comparison("{0=} REGEXP {1=}"),
        DataFusion => atom("({0!} ~ ('(?s)' || {1*}))"),
    });
