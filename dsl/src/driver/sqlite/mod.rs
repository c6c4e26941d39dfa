//! SQLite, through [`rusqlite`].
//!
//! The feature `sqlite` turns on `rusqlite`'s bundled build, which enforces foreign keys by default. With `sqlite-system` that is up
//! to you. Leave the deprecated `full_column_names` off, since `SELECT *` in a subquery fails under it.
//!
//! ```
//! use dsl::prelude::*;
//!
//! #[derive(Table, Debug, PartialEq)]
//! struct Note {
//!     #[dsl(primary_key, generated)]
//!     id: i64,
//!     text: String,
//! }
//!
//! let conn = dsl::rusqlite::Connection::open_in_memory()?;
//! conn.create_table::<Note>()?;
//! conn.run(&Note::insert([NewNote { text: "milk".into() }]))?;
//! assert_eq!(conn.fetch_one(&Note::query())?, Note { id: 1, text: "milk".into() });
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(feature = "rust_decimal")]
mod decimals;
mod forms;
mod functions;
mod rows;
pub(crate) mod send;
mod values;

pub use rows::RowIter;
pub(crate) use send::Connection;
#[cfg(feature = "cache")]
pub(crate) use send::failure;

/// Runs statements on a `rusqlite` connection, transaction or savepoint. Statements are kept in the
/// connection's own bounded cache.
///
/// ```
/// # use dsl::prelude::*;
/// # let conn = dsl::rusqlite::Connection::open_in_memory()?;
/// #[derive(Table)]
/// struct Note { id: i64, #[dsl(index)] stars: i32 }
/// conn.create_table::<Note>()?;
/// let plan = conn.explain(&Note::query().filter(|n| n.stars.eq(5)))?;
/// assert!(plan.contains("USING INDEX"));
///
/// let numbers = select(lit(1)).recursive("n", |n| n.filter(|n| n.lt(100)).select(|n| n + 1));
/// let mut sum = 0;
/// for number in conn.fetch_stream(&numbers)? {
///     sum += number?;
/// }
/// assert_eq!(sum, 5050);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Executor: Connection {
    statement_methods!(blocking, RowIter);
    table_methods!(blocking);
}

impl Executor for rusqlite::Connection {}
impl Executor for rusqlite::Transaction<'_> {}
impl Executor for rusqlite::Savepoint<'_> {}
