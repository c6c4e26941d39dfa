//! Sets aside the session variables that no single statement can override, and puts them back afterwards.

use mysql_async::prelude::Queryable;
use mysql_async::{Error, Params, Value};

use crate::dialect_name::Dialect;

/// These parse another language, bind `''` as NULL, and pad a `CHAR(n)` with spaces.
const UNUSUAL_MODES: [&str; 3] = ["ORACLE", "EMPTY_STRING_IS_NULL", "PAD_CHAR_TO_FULL_LENGTH"];

macro_rules! is_not_utf8 {
    () => {
        "CONCAT_WS(',', @@character_set_client, @@character_set_connection, @@character_set_results) <> 'utf8mb4,utf8mb4,utf8mb4'"
    };
}

/// The test for MariaDB. Besides those modes: `id IS NULL` finds the row last inserted; a result is cut after so many
/// rows; or text is not sent as UTF-8. On MySQL, a hint overrides all but the last.
pub(super) const IS_UNUSUAL: &str = concat!(
    "@@sql_mode REGEXP 'ORACLE|EMPTY|PAD_CHAR' OR @@sql_auto_is_null OR ~@@sql_select_limit OR ",
    is_not_utf8!()
);

/// The settings of an unusual session, in the order of [`SET`].
pub(super) struct OwnSettings(Vec<Value>);

const SET: &str = "SET sql_mode = ?, collation_connection = ?, character_set_client = ?, character_set_results = ?, sql_select_limit = CAST(? AS UNSIGNED), sql_auto_is_null = CAST(? AS UNSIGNED)";

impl OwnSettings {
    pub(super) async fn are_unusual(
        driver: &mut impl Queryable,
        dialect: Dialect,
    ) -> Result<bool, Error> {
        Ok(Self::ask(driver, dialect).await?.is_some())
    }

    /// The session's settings, if they are unusual.
    async fn ask(
        driver: &mut impl Queryable,
        dialect: Dialect,
    ) -> Result<Option<mysql_async::Row>, Error> {
        // As bytes, since even the character set of results may be unusual.
        const ASK: &str = "SELECT BINARY @@sql_mode, BINARY @@collation_connection, BINARY @@character_set_client, BINARY @@character_set_results, BINARY @@sql_select_limit, BINARY (@@sql_auto_is_null + 0) FROM DUAL WHERE";
        let test = if dialect == Dialect::MariaDb {
            IS_UNUSUAL
        } else {
            is_not_utf8!()
        };
        driver.query_first(format!("{ASK} {test} LIMIT 1")).await
    }

    /// Gives the session the usual settings, unless it has them.
    pub(super) async fn set_aside(
        driver: &mut impl Queryable,
        dialect: Dialect,
    ) -> Result<Option<Self>, Error> {
        let Some(row) = Self::ask(driver, dialect).await? else {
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
