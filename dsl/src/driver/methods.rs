//! The methods of every `Executor`, written once.
//!
//! The traits differ only in how a call finishes. So each says what its methods return, and supplies `__target`, `send`,
//! `send_batch` and `stream` in its private half.

/// The return type of a method: a `blocking` result, a `future`, or a `boxed` future.
macro_rules! output {
    (blocking, $T:ty $(, $life:lifetime)?) => { $crate::Result<$T> };
    (future, $T:ty $(, $life:lifetime)?) => { impl Future<Output = $crate::Result<$T>> + Send };
    (boxed, $T:ty $(, $life:lifetime)?) => { std::pin::Pin<Box<dyn Future<Output = $crate::Result<$T>> + Send $(+ $life)?>> };
}

/// The body of a method that returns that.
macro_rules! body {
    (blocking $body:block) => { $body };
    (future $body:block) => { async move $body };
    (boxed $body:block) => { Box::pin(async move $body) };
}

/// Waits for a call of the private half.
macro_rules! finish {
    (blocking $call:expr) => {
        $call
    };
    ($kind:ident $call:expr) => {
        $call.await
    };
}

/// The last argument is `mut` where the driver needs its connection exclusively. Only a boxed future names one lifetime for all
/// that it borrows. The others keep them apart, so that a function can return the future of a call on two of its arguments.
macro_rules! statement_methods {
    ($kind:ident $($a:lifetime)?, $Stream:ident $(, $exclusive:ident)?) => {
        /// All rows.
        fn fetch_all<$($a,)? Q: $crate::Fetch>(&$($a)? $($exclusive)? self, query: &$($a)? Q) -> output!($kind, Vec<Q::Row> $(, $a)?) {
            body!($kind {
                let mut rows = Vec::new();
                finish!($kind self.send(query.request(), &mut rows)).map(|_| rows)
            })
        }

        /// The only row. No row, or a second one, is an error.
        fn fetch_one<$($a,)? Q: $crate::Fetch>(&$($a)? $($exclusive)? self, query: &$($a)? Q) -> output!($kind, Q::Row $(, $a)?) {
            body!($kind {
                let mut row = None;
                finish!($kind self.send(query.request(), &mut row))?;
                row.ok_or_else(|| $crate::Error::NoRows)
            })
        }

        /// The only row, if there is one. A second one is an error.
        fn fetch_optional<$($a,)? Q: $crate::Fetch>(&$($a)? $($exclusive)? self, query: &$($a)? Q) -> output!($kind, Option<Q::Row> $(, $a)?) {
            body!($kind {
                let mut row = None;
                finish!($kind self.send(query.request(), &mut row))?;
                Ok(row)
            })
        }

        /// Up to `size` rows in the query's order: the first ones, or those beyond a cursor of an earlier page.
        ///
        /// It pages by key, so a late page costs no more than the first, and rows that come and go shift no others.
        /// The keys of the query's tables, or of its groups, break ties. [`Page`](crate::Page) has an example.
        ///
        /// Ties are broken in the direction of the last sort key. Those in a window such as `row_number` are broken too, so that all
        /// pages agree on its values. On MySQL, an index with columns in both directions does not serve the `previous` page, which
        /// then reads more rows.
        fn fetch_page<$($a,)? Q: $crate::Fetch>(&$($a)? $($exclusive)? self, query: &$($a)? Q, size: u64, cursor: Option<&$($a)? $crate::Cursor>) -> output!($kind, $crate::Page<Q::Row> $(, $a)?) {
            body!($kind {
                let (request, target) = (query.request(), finish!($kind self.__target())?);
                let (mut paging, page) = $crate::execute::paging::Paging::new(request, size, cursor, target.engine)?;
                finish!($kind self.send(request.for_plan($crate::plan::write::Plan::Query(&page)), &mut paging))?;
                paging.finish()
            })
        }

        /// The rows one by one, in constant memory. They hold their connection until the last is read, or until they are dropped.
        ///
        /// A write with `returning`, or a `raw_query` with no further step, has finished before its first row is given.
        fn fetch_stream<$($a,)? 'conn $(: $a)?, Q: $crate::Fetch>(&'conn $($exclusive)? self, query: &$($a)? Q) -> output!($kind, $Stream<'conn, Q::Row> $(, $a)?) {
            body!($kind {
                match query.request() {
                    // A write must finish, and report a failed commit, whatever the reader does.
                    request if request.plan.may_write() => finish!($kind self.fetch_all(query)).map($Stream::of),
                    request => finish!($kind self.stream(request)),
                }
            })
        }

        /// The engine's plan for a statement, as text for a person to read. The statement is not run.
        fn explain<$($a,)? S: $crate::Statement>(&$($a)? $($exclusive)? self, statement: &$($a)? S) -> output!($kind, String $(, $a)?) {
            body!($kind {
                let mut plan = $crate::execute::explain::PlanText::<false>::new(finish!($kind self.__target())?);
                finish!($kind self.send(statement.request(), &mut plan)).map(|_| plan.text)
            })
        }

        /// Runs a query, and gives its plan with the time that each step took, as text for a person to read. SQLite
        /// does not time its steps, so there the plan is followed by the time of the whole query.
        fn explain_analyze<$($a,)? Q: $crate::Fetch>(&$($a)? $($exclusive)? self, query: &$($a)? Q) -> output!($kind, String $(, $a)?) {
            body!($kind {
                use $crate::execute::explain::{PlanText, Stopwatch};
                let (request, target) = (query.request(), finish!($kind self.__target())?);
                if $crate::execute::explain::would_write(request, target) {
                    return Err($crate::Error::invalid("`explain_analyze` would carry this write out; use `explain`, or analyze a query with the same filter"));
                }
                let mut plan = PlanText::<true>::new(target);
                finish!($kind self.send(request, &mut plan))?;
                if let Some(mut stopwatch) = Stopwatch::start_unless_timed(target) {
                    finish!($kind self.send(request, &mut stopwatch))?;
                    plan.text += &stopwatch.summary();
                }
                Ok(plan.text)
            })
        }

        /// Runs several statements in order, all or nothing. A query gives its `Vec` of rows, a lone expression such as `count()` its
        /// value, and a write its number of rows.
        ///
        /// On PostgreSQL they are sent together, in one round trip. The commit takes a second one if the batch both writes and
        /// fetches rows, since a row that does not decode must still undo the writes. Counts and returned keys always decode.
        fn batch<$($a,)? B: $crate::Batch $(+ $a)?>(&$($a)? $($exclusive)? self, statements: B) -> output!($kind, B::Output $(, $a)?) {
            body!($kind {
                let mut gatherers = statements.__gatherers();
                let counts = finish!($kind self.send_batch(&mut statements.__parts(&mut gatherers)))?;
                B::__output(gatherers, counts)
            })
        }

        /// Runs a write, and gives the number of rows that it inserted, matched or deleted.
        fn run<$($a,)? W: $crate::Run>(&$($a)? $($exclusive)? self, write: &$($a)? W) -> output!($kind, u64 $(, $a)?) {
            body!($kind { finish!($kind self.send(write.request(), &mut ())) })
        }
    };
}

/// The same for the methods on tables, over `__table`.
macro_rules! table_methods {
    ($kind:ident $(, $exclusive:ident)?) => {
        /// Creates a struct's table, and any native enum that it needs. It is for tests and small programs, whose tables never change.
        ///
        /// It writes the columns, keys, defaults, indexes, checks and references. Two tables that refer to each other need a
        /// migration. If an index cannot be made, no table is left behind.
        ///
        /// - A `default = ..` is stored as an insert would store it. A bare `default` fills a timestamp or a UUID; any other type
        ///   needs a `DEFAULT` in its `sql_type`, and a `computed` field needs its `GENERATED ALWAYS AS` there. A `generated` UUID
        ///   is of version 4.
        /// - Names look like `ix_post_slug_5c1d09e2`: `ix`, `uq`, `ck` or `fk`, the table, the columns and a hash, in at most 63
        ///   bytes.
        /// - On PostgreSQL and SQLite, an integer field that is narrower than its column, such as a `u32`, gets a CHECK of its
        ///   range, unless it has a `sql_type`.
        /// - On SQLite, references hold only under `PRAGMA foreign_keys = ON`, which is the default of the bundled build and of a
        ///   `Database`. A parent must have the same `schema` as its child.
        /// - On MariaDB and MySQL, a reference takes the type in its parent's `sql_type`, if there is one. An index on JSON, on an
        ///   array, or on three or more text or byte columns holds only the start of each value. MySQL cannot index JSON or an
        ///   array, so there the index leaves such a column out.
        /// - On MariaDB and MySQL it is an error inside a transaction, which it would commit.
        fn create_table<T: $crate::Table>(&$($exclusive)? self) -> output!($kind, (), '_) {
            self.__table($crate::execute::tables::Task::Create, T::TABLE)
        }

        /// Creates a struct's table unless a table or a view has its name. That one is left wholly alone, even if
        /// it differs from the struct: [`check_table`](Self::check_table) tells. Several programs may call this at once.
        fn create_table_if_missing<T: $crate::Table>(&$($exclusive)? self) -> output!($kind, (), '_) {
            self.__table($crate::execute::tables::Task::CreateIfMissing, T::TABLE)
        }

        /// Fails with [`Error::TableMismatch`](crate::Error::TableMismatch), listing every difference, unless a struct fits its live table.
        ///
        /// Further indexes, references and defaults are no difference. Of the columns that the struct leaves out, it reports only
        /// those that would break an insert or the key. For a view, it checks only the columns and their types.
        ///
        /// | Declared | Is met by |
        /// |---|---|
        /// | `index(a, b)` | Any index or key that starts with `a`, `b` and covers all rows, whatever its name |
        /// | `unique(a, b)` | A unique key on just those columns, in either order |
        /// | `references` | A foreign key from those columns to the parent's primary key, or to the fields that `to` names |
        /// | `default` | Any default but NULL |
        /// | `default = ..` | The same value, however it is spelled |
        ///
        /// A default that cannot be compared reliably passes, such as an expression or a value of a named PostgreSQL type.
        /// `on_delete` is compared only if the struct gives it. MariaDB takes `restrict` and `no_action` for one, and hides `ON
        /// DELETE` from a role that may only SELECT, so for that role it is not compared.
        fn check_table<T: $crate::Table>(&$($exclusive)? self) -> output!($kind, (), '_) {
            self.__table($crate::execute::tables::Task::Check, T::TABLE)
        }
    };
}
