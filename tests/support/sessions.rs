//! Sessions that are set up as someone else might have. `DSL_SESSION` picks one for every test.
//! In the session `odd`, every call also goes through a `Database`.

use dsl::Dialect;

/// The statements that set up the chosen session on an engine.
pub fn settings(dialect: Dialect) -> Option<&'static str> {
    let name = std::env::var("DSL_SESSION").ok()?;
    Some(match (name.as_str(), dialect) {
        ("odd", Dialect::Sqlite) => "PRAGMA reverse_unordered_selects = ON; PRAGMA case_sensitive_like = ON",
        ("odder", Dialect::Sqlite) => "PRAGMA automatic_index = OFF; PRAGMA recursive_triggers = ON",
        ("odd", Dialect::Postgres) => {
            "SET TimeZone = 'Asia/Kathmandu'; SET DateStyle = 'SQL, DMY'; SET IntervalStyle = sql_standard;
             SET extra_float_digits = 0; SET bytea_output = escape"
        }
        ("odder", Dialect::Postgres) => {
            "SET TimeZone = 'Pacific/Kiritimati'; SET DateStyle = German; SET extra_float_digits = -10; SET array_nulls = off;
             SET transform_null_equals = on; SET standard_conforming_strings = off; SET backslash_quote = off"
        }
        // The modes that the SQL itself allows for.
        ("odd", Dialect::MariaDb) => {
            "SET time_zone = '+05:45', completion_type = CHAIN, max_error_count = 0, lc_time_names = de_DE,
             sql_mode = 'ANSI,HIGH_NOT_PRECEDENCE,NO_BACKSLASH_ESCAPES,ONLY_FULL_GROUP_BY,SIMULTANEOUS_ASSIGNMENT,NO_UNSIGNED_SUBTRACTION,MSSQL,MAXDB,TIME_ROUND_FRACTIONAL,ALLOW_INVALID_DATES'"
        }
        // The settings that the driver sets aside for each call.
        ("odder", Dialect::MariaDb) => {
            "SET NAMES latin1, time_zone = '-09:30', sql_select_limit = 1, sql_auto_is_null = 1,
             sql_mode = 'ORACLE,EMPTY_STRING_IS_NULL,PAD_CHAR_TO_FULL_LENGTH'"
        }
        ("odd", Dialect::MySql) => {
            "SET time_zone = '+05:45', completion_type = CHAIN, max_error_count = 0, lc_time_names = de_DE,
             sql_mode = 'ANSI,HIGH_NOT_PRECEDENCE,NO_BACKSLASH_ESCAPES,ONLY_FULL_GROUP_BY,NO_UNSIGNED_SUBTRACTION,TIME_TRUNCATE_FRACTIONAL,ALLOW_INVALID_DATES'"
        }
        ("odder", Dialect::MySql) => {
            "SET NAMES latin1, time_zone = '-09:30', sql_select_limit = 1, sql_auto_is_null = 1, sql_mode = 'PAD_CHAR_TO_FULL_LENGTH'"
        }
        ("odd" | "odder", _) => return None,
        _ => panic!("DSL_SESSION is `odd` or `odder`, not `{name}`"),
    })
}

/// What a test's own SQL needs on MariaDB and MySQL, in any session.
pub const USUAL_MYSQL: &str =
    "SET NAMES utf8mb4, sql_mode = DEFAULT, completion_type = DEFAULT, sql_select_limit = DEFAULT";
