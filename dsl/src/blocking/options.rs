//! How a blocking handle is set up.

use std::time::Duration;

use super::Database;
use crate::database::{self, Isolation};
use crate::error::Result;

/// The settings of a blocking [`Database`]. They and their defaults are those of [`database::Options`].
#[derive(Debug, Clone, Default)]
#[must_use = "options do nothing until `connect` is called"]
pub struct Options(database::Options);

macro_rules! settings {
    ($($name:ident($argument:ident: $ty:ty)),+) => {$(
        #[doc = concat!("See [`database::Options::", stringify!($name), "`].")]
        pub fn $name(self, $argument: $ty) -> Self {
            Self(self.0.$name($argument))
        }
    )+};
}

impl Options {
    settings!(
        max_connections(connections: usize),
        acquire_timeout(timeout: Duration),
        statement_timeout(timeout: Duration),
        idle_timeout(timeout: Duration),
        max_lifetime(lifetime: Duration),
        busy_timeout(timeout: Duration),
        slow_after(time: Duration),
        isolation(isolation: Isolation),
        statement_cache(is_on: bool),
        on_connect(sql: impl Into<String>)
    );

    /// Makes the pool, and opens its first connection.
    pub fn connect(self, url: &str) -> Result<Database> {
        Database::open(self.0, url)
    }
}
