//! SQLite, through [`rusqlite`].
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

use crate::error::Result;
use crate::execute::backend::{Blocking, without_waiting};
use crate::execute::explain::PlanText;
use crate::execute::paging::{Cursor, Page, Paging};
use crate::execute::sink::required;
use crate::execute::statement::{Fetch, Run, Statement};
use crate::execute::tables;
use crate::plan::write::Plan;

use crate::query::Table;

pub use rows::RowIter;
pub(crate) use send::Connection;
#[cfg(feature = "cache")]
pub(crate) use send::failure;

/// Runs statements on a `rusqlite` connection, transaction or savepoint. Statements are kept in the
/// connection's own bounded cache.
pub trait Executor: Connection {
    /// All rows.
    fn fetch_all<Q: Fetch>(&self, query: &Q) -> Result<Vec<Q::Row>> {
        let mut rows = Vec::new();
        self.send(query.request(), &mut rows).map(|_| rows)
    }

    /// The only row. No row, or a second one, is an error.
    fn fetch_one<Q: Fetch>(&self, query: &Q) -> Result<Q::Row> {
        required(self.fetch_optional(query))
    }

    /// The only row, if there is one. A second one is an error.
    fn fetch_optional<Q: Fetch>(&self, query: &Q) -> Result<Option<Q::Row>> {
        let mut row = None;
        self.send(query.request(), &mut row)?;
        Ok(row)
    }

    /// Up to `size` rows in the query's order: the first ones, or those beyond a cursor of an earlier page.
    ///
    /// It pages by key, so a late page costs no more than the first, and rows that come and go shift no others.
    /// The keys of the query's tables, or of its groups, break ties. See `docs/nested-results.md`.
    ///
    /// ```
    /// # use dsl::prelude::*;
    /// # let conn = dsl::rusqlite::Connection::open_in_memory()?;
    /// #[derive(Table)]
    /// struct Note { #[dsl(primary_key)] id: i64, stars: i32 }
    /// # conn.create_table::<Note>()?;
    /// conn.run(&Note::insert((1..=5).map(|id| Note { id, stars: 3 })))?;
    ///
    /// let notes = Note::query().order_by(|n| n.stars).select(|n| (n.stars, n.id));
    /// let first = conn.fetch_page(&notes, 2, None)?;
    /// let second = conn.fetch_page(&notes, 2, first.next.as_ref())?;
    /// assert_eq!((first.rows, second.rows), (vec![(3, 1), (3, 2)], vec![(3, 3), (3, 4)]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn fetch_page<Q: Fetch>(
        &self,
        query: &Q,
        size: u64,
        cursor: Option<&Cursor>,
    ) -> Result<Page<Q::Row>> {
        let (mut paging, page) = Paging::new(query.request(), size, cursor, send::target().engine)?;
        self.send(query.request().for_plan(Plan::Query(&page)), &mut paging)?;
        paging.finish()
    }

    /// The rows one by one, in constant memory.
    ///
    /// ```
    /// # use dsl::prelude::*;
    /// # let conn = dsl::rusqlite::Connection::open_in_memory()?;
    /// let numbers = select(lit(1)).recursive("n", |n| n.filter(|n| n.lt(100)).select(|n| n + 1));
    /// let mut sum = 0;
    /// for number in conn.fetch_stream(&numbers)? {
    ///     sum += number?;
    /// }
    /// assert_eq!(sum, 5050);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn fetch_stream<'a, Q: Fetch>(&'a self, query: &Q) -> Result<RowIter<'a, Q::Row>> {
        match query.request() {
            // A write must finish, and report a failed commit, whatever the reader does.
            request if request.plan.may_write() => self.fetch_all(query).map(RowIter::of),
            request => RowIter::start(self.connection(), request),
        }
    }

    /// Runs a write, and gives the number of rows that it inserted, matched or deleted.
    fn run<W: Run>(&self, write: &W) -> Result<u64> {
        self.send(write.request(), &mut ())
    }

    /// The engine's plan for a statement, as text for a person to read. The statement is not run.
    ///
    /// ```
    /// # use dsl::prelude::*;
    /// # let conn = dsl::rusqlite::Connection::open_in_memory()?;
    /// #[derive(Table)]
    /// struct Note { id: i64, #[dsl(index)] stars: i32 }
    /// # conn.create_table::<Note>()?;
    /// let plan = conn.explain(&Note::query().filter(|n| n.stars.eq(5)))?;
    /// assert!(plan.contains("USING INDEX"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn explain<S: Statement>(&self, statement: &S) -> Result<String> {
        let mut plan = PlanText::new(send::target());
        self.send(statement.request(), &mut plan).map(|_| plan.text)
    }

    /// Creates a struct's table. It is for tests and small programs, and is no migration tool.
    fn create_table<T: Table>(&self) -> Result<()> {
        without_waiting(tables::create(&mut Blocking(self.connection()), T::TABLE))
    }

    /// Creates a struct's table unless a table or a view has its name. That one is left wholly alone, even if
    /// it differs from the struct: [`check_table`](Self::check_table) tells. Several programs may call this at once.
    fn create_table_if_missing<T: Table>(&self) -> Result<()> {
        without_waiting(tables::create_if_missing(
            &mut Blocking(self.connection()),
            T::TABLE,
        ))
    }

    /// Fails with [`Error::TableMismatch`](crate::Error::TableMismatch), listing every difference, unless a struct fits its live table.
    fn check_table<T: Table>(&self) -> Result<()> {
        without_waiting(tables::check(&mut Blocking(self.connection()), T::TABLE))
    }
}

impl Executor for rusqlite::Connection {}
impl Executor for rusqlite::Transaction<'_> {}
impl Executor for rusqlite::Savepoint<'_> {}
