//! Makes a statement mean the same on MariaDB, however its session is set.
//!
//! `SET STATEMENT .. FOR` changes a setting for one statement, which serves for most. It comes too
//! late for the settings by which the server parses a statement and reads its values. Asking for
//! those would cost every call a round trip, so each statement carries a test that fails it, before
//! it has done anything, in a session where they are unusual. We then set them, run it again and
//! put them back.

use crate::dialect::Engine;
use std::borrow::Cow;

use mysql_async::prelude::Queryable;
use mysql_async::{Error, Params, Value};

use crate::dialect_name::Dialect;
use crate::execute::job::Call;
use crate::plan::Needs;
use crate::rewrite::workarounds::statements;

/// The error of a statement whose test has failed: "variable can't be set to the value".
pub(super) const UNUSUAL_SESSION: u16 = 1231;

/// These parse another language, bind `''` as NULL, and pad a `CHAR(n)` with spaces.
const UNUSUAL_MODES: [&str; 3] = ["ORACLE", "EMPTY_STRING_IS_NULL", "PAD_CHAR_TO_FULL_LENGTH"];

/// Besides those modes: `id IS NULL` finds the row last inserted; a result is cut after so many
/// rows; or text is not sent as UTF-8.
macro_rules! is_unusual {
    () => {
        "@@sql_mode REGEXP 'ORACLE|EMPTY|PAD_CHAR' OR @@sql_auto_is_null OR ~@@sql_select_limit OR CONCAT_WS(',', @@character_set_client, @@character_set_connection, @@character_set_results) <> 'utf8mb4,utf8mb4,utf8mb4'"
    };
}

/// The text to send for a call.
pub(super) fn with_settings(call: Call<'_>, dialect: Dialect) -> Cow<'_, str> {
    if dialect != Dialect::MariaDb {
        return Cow::Borrowed(&call.rendered.text);
    }
    let needs = call.rendered.needs;
    let mut text = String::with_capacity(call.rendered.text.len() + 400);
    text.push_str(concat!(
        "SET STATEMENT sql_mode = IF(",
        is_unusual!(),
        ", 'unusual session', "
    ));
    let modes = match statements::misjudges_grouping(needs, Engine::of(dialect)) {
        true => "REPLACE(@@sql_mode, 'ONLY_FULL_GROUP_BY', ',')",
        false => "@@sql_mode",
    };
    // A lenient server would cut a value that is too long, and replace a key of 0.
    text.extend(match call.write {
        Some(_) => [
            "CONCAT(",
            modes,
            ", ',STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO'))",
        ],
        None => ["", modes, ")"],
    });
    let switches: Vec<_> =
        statements::optimizations_to_turn_off(needs, Engine::of(dialect)).collect();
    if !switches.is_empty() {
        text.extend([", optimizer_switch = '", &switches.join("=off,"), "=off'"]);
    }
    let settings = [
        // A TIMESTAMP column is converted from and to the session's zone.
        (Needs::UTC, ", time_zone = '+00:00'"),
        // The planner would rather scan a small table, and so wait for rows that others hold.
        (
            Needs::KEY_LOOKUPS,
            ", max_seeks_for_key = 1, join_cache_level = 0",
        ),
        (
            Needs::LONG_JOINED_TEXT,
            ", group_concat_max_len = 1073741824",
        ),
        (
            Needs::LONG_SORT_KEYS,
            ", max_sort_length = 16384, sort_buffer_size = 8388608",
        ),
        (
            Needs::LONG_RECURSION,
            ", max_recursive_iterations = 4294967295",
        ),
        (Needs::BUFFERED_ROWS, ", sql_buffer_result = ON"),
        // A result that is cut all the same shows only as a warning.
        (
            Needs::LONG_JOINED_TEXT | Needs::LONG_RECURSION | Needs::REGEX,
            ", max_error_count = 65535",
        ),
    ];
    text.extend(
        settings
            .into_iter()
            .filter_map(|(trigger, setting)| needs.intersects(trigger).then_some(setting)),
    );
    text.extend([" FOR ", &call.rendered.text]);
    Cow::Owned(text)
}

/// The settings of an unusual session, in the order of [`SET`].
pub(super) struct OwnSettings(Vec<Value>);

const SET: &str = "SET sql_mode = ?, collation_connection = ?, character_set_client = ?, character_set_results = ?, sql_select_limit = CAST(? AS UNSIGNED), sql_auto_is_null = CAST(? AS UNSIGNED)";

impl OwnSettings {
    /// Gives the session the usual settings, unless it has them.
    pub(super) async fn set_aside(driver: &mut impl Queryable) -> Result<Option<Self>, Error> {
        // As bytes, since even the character set of results may be unusual.
        const ASK: &str = concat!(
            "SELECT BINARY @@sql_mode, BINARY @@collation_connection, BINARY @@character_set_client, BINARY @@character_set_results, BINARY @@sql_select_limit, BINARY (@@sql_auto_is_null + 0) FROM DUAL WHERE ",
            is_unusual!(),
            " LIMIT 1"
        );
        let Some(row) = driver.query_first::<mysql_async::Row, _>(ASK).await? else {
            return Ok(None);
        };
        let text = |at| {
            row.get_opt::<String, _>(at)
                .and_then(Result::ok)
                .unwrap_or_default()
        };
        let (modes, collation) = (text(0), text(1));
        let modes: Vec<_> = modes
            .split(',')
            .filter(|mode| !UNUSUAL_MODES.contains(mode))
            .collect();
        let collation = if collation.starts_with("utf8mb4") {
            &collation
        } else {
            "utf8mb4_general_ci"
        };
        // A comma keeps an empty list of modes from being bound as NULL.
        let usual = (
            modes.join(",") + ",",
            collation,
            "utf8mb4",
            "utf8mb4",
            u64::MAX,
            0,
        );
        set(driver, usual.into()).await?;
        let own = (0..row.len()).map(|at| row.as_ref(at).cloned().unwrap_or(Value::NULL));
        Ok(Some(Self(own.collect())))
    }

    pub(super) async fn restore(self, driver: &mut impl Queryable) -> Result<(), Error> {
        set(driver, Params::Positional(self.0)).await
    }
}

async fn set(driver: &mut impl Queryable, values: Params) -> Result<(), Error> {
    let statement = driver.prep(SET).await?;
    let outcome = driver.exec_drop(&statement, values).await;
    outcome.and(driver.close(statement).await)
}
