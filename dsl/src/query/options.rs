//! Locks, rewrites, hints and inspection: what concerns a statement as a whole.

use super::{SelectBuilder, Table};
use crate::plan::inspect::{SubqueryInfo, Survey, TableName};
use crate::plan::write::Plan;
use crate::plan::{Contents, Lock, Problem, Source};

impl<R> SelectBuilder<R> {
    /// Locks the statement's rows until the transaction ends.
    ///
    /// Rendering fails for a grouped, distinct, windowed, outer-joined or combined query. SQLite has no row locks, so there it
    /// needs a transaction that holds the write lock already, as each of a `Database` does.
    ///
    /// In the filter of a write, as in `Job::delete().filter(|j| j.id.is_in(next))`, a locking subquery's rows are chosen once.
    /// PostgreSQL cannot do that if the subquery reads the written row and locks its table, so there that is an error.
    ///
    #[doc = example!("let query = User::query().filter(|u| u.id.eq(7)).for_update();", "FOR UPDATE")]
    pub fn for_update(self) -> Self {
        let lock = self.query.lock.unwrap_or(Lock::Wait);
        self.locked(lock)
    }

    /// Makes [`for_update`](Self::for_update) skip rows that others have locked, before paging.
    ///
    #[doc = example!("let query = Sale::query().order_by(|s| s.id).limit(1).for_update().skip_locked();", "FOR UPDATE SKIP LOCKED")]
    pub fn skip_locked(self) -> Self {
        self.locked(Lock::SkipLocked)
    }

    /// Makes [`for_update`](Self::for_update) fail instead of waiting for a locked row.
    ///
    #[doc = example!("let query = Sale::query().for_update().nowait();", "FOR UPDATE NOWAIT")]
    pub fn nowait(self) -> Self {
        self.locked(Lock::NoWait)
    }

    fn locked(mut self, lock: Lock) -> Self {
        self.query.lock = Some(lock);
        self.query.mark(Contents::LOCK);
        self
    }

    /// Turns every correlated subquery and lateral join of the statement into an uncorrelated CTE and a
    /// join. The rows do not change. Those that an engine cannot run are rewritten without asking.
    ///
    /// Equal subqueries share one CTE. A subquery's LIMIT becomes a ROW_NUMBER for each key.
    ///
    /// - The CTE is computed for every key, even those that no outer row has. So a division by zero can appear in a row that the
    ///   subquery would have skipped.
    /// - With a condition other than equality, every distinct outer value is paired with every inner row. If the value can be NULL,
    ///   PostgreSQL cannot use a hash join for that. An equality of text goes the same way if its rows are then grouped, limited or
    ///   tested by `exists`, since its sides may have different collations.
    /// - It is an error for a locking query, and for a `raw_aggregate` over all of a subquery's rows, whose value for no rows is
    ///   unknown.
    /// - It is an error if it must list outer values that are in no table, as in a recursive step, an upsert or `returning`.
    ///
    /// Those errors can also arise where a subquery is rewritten without asking. On MariaDB that includes a date that `is_in` seeks
    /// in a correlated, grouped subquery, where NULL must differ from false.
    ///
    #[doc = example!(
        "let query = User::query()\n    .select(|u| Sale::query().filter(|s| s.user_id.eq(u.id)).count())\n    .decorrelate();",
        r#"LEFT JOIN "sub" t2 ON t2."user_id" = t1."id""#
    )]
    pub fn decorrelate(mut self) -> Self {
        self.query.mark(Contents::DECORRELATE);
        self
    }

    /// Drops the statement's orders that no limit depends on, prunes unused columns from its
    /// subqueries, and pushes filters toward their tables. The rows do not change.
    ///
    #[doc = example!(
        "let query = User::query()\n    .join(Sale::query().order_by(|s| s.total), |(u, s)| s.user_id.eq(u.id))\n    .optimize();",
        r#"JOIN "sales" t1 ON"#
    )]
    pub fn optimize(mut self) -> Self {
        self.query.mark(Contents::OPTIMIZE);
        self
    }

    /// Asks the engine to join the statement's tables in the order written. The rows do not change. PostgreSQL has no such hint, and ignores it.
    ///
    /// ```
    /// # use dsl::prelude::*;
    /// # #[derive(Table)] struct User { id: i64 }
    /// # #[derive(Table)] struct Sale { user_id: i64 }
    /// let query = User::query().join(Sale::query(), |(u, s)| s.user_id.eq(u.id)).in_join_order();
    /// assert!(query.to_sql(Dialect::MariaDb)?.text().contains("STRAIGHT_JOIN `sale` t1"));
    /// # Ok::<(), dsl::Error>(())
    /// ```
    pub fn in_join_order(mut self) -> Self {
        self.query.mark(Contents::JOIN_ORDER);
        self
    }

    /// Lets the cursors of `fetch_page` hold sort keys that the query does not select. Anyone who has a cursor can read its keys.
    ///
    #[doc = example!("let query = User::query().order_by(|u| u.name).select(|u| u.id).reveal_sort_keys();", r#"ORDER BY t0."name""#)]
    pub fn reveal_sort_keys(mut self) -> Self {
        self.query.mark(Contents::REVEALED_KEYS);
        self
    }

    /// The tables that the query reads, each once, those of its subqueries and CTEs included.
    ///
    #[doc = example!(
        "let query = User::query().filter(|_| Sale::query().exists());\nlet names: Vec<_> = query.tables().iter().map(|table| table.name).collect();\nassert_eq!(names, [\"users\", \"sales\"]);",
        "EXISTS"
    )]
    pub fn tables(&self) -> Vec<TableName> {
        Survey::of(Plan::Query(&self.query))
            .tables
            .iter()
            .map(|table| TableName {
                schema: table.schema,
                name: table.name,
            })
            .collect()
    }

    /// The query's subqueries as written, each before those inside it.
    ///
    #[doc = example!(
        "let query = User::query().filter(|u| Sale::query().filter(|s| s.user_id.eq(u.id)).exists());\nlet subquery = &query.subqueries()[0];\nassert_eq!((subquery.outer_references[0], subquery.correlation_depth), (\"id\", 1));",
        "EXISTS"
    )]
    pub fn subqueries(&self) -> Vec<SubqueryInfo> {
        Survey::of(Plan::Query(&self.query)).subqueries
    }
}

impl<T: Table> SelectBuilder<T> {
    /// Asks the engine to read this table by an index. The rows do not change. SQLite and MariaDB refuse an unknown name, and
    /// PostgreSQL, which has no such hint, ignores it. SQLite also refuses a partial index that cannot serve the query.
    ///
    /// ```
    /// # use dsl::prelude::*;
    /// # #[derive(Table)] struct User { age: i32 }
    /// let query = User::query().use_index("by_age").filter(|u| u.age.gt(30));
    /// assert!(query.to_sql(Dialect::Sqlite)?.text().contains(r#"FROM "user" t0 INDEXED BY "by_age""#));
    /// # Ok::<(), dsl::Error>(())
    /// ```
    pub fn use_index(mut self, name: &str) -> Self {
        match self.query.source {
            _ if self.query.facts.problem.is_some() => {}
            Source::Table(table) if table == T::TABLE => self.query.index = Some(name.into()),
            _ => self.query.fail(Problem::HintOnOtherTable),
        }
        self
    }
}
