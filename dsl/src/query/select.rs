//! `SelectBuilder`, and the steps that keep to one source.

use std::marker::PhantomData;

use super::with_columns;
use crate::expr::kind::{Selectable, Sortable};
use crate::expr::param::Param;
use crate::expr::selection::Selection;
use crate::expr::sort::SortKeys;
use crate::expr::{Condition, RowLevel};
use crate::plan::{Count, Query, Source, Step};
use crate::types::{Row, Scope};

/// A query whose rows are `R`s.
///
/// Steps apply in the order written, like iterator adapters: `limit(5).filter(..)` filters those
/// five rows. Building never fails; a problem is returned when the query is rendered or run.
/// A clone is an independent query.
#[must_use = "a query does nothing until it is fetched"]
pub struct SelectBuilder<R> {
    pub(crate) query: Query,
    row: PhantomData<fn() -> R>,
}

impl<R> Clone for SelectBuilder<R> {
    fn clone(&self) -> Self {
        Self::new(self.query.clone())
    }
}

impl<R> std::fmt::Debug for SelectBuilder<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.query.fmt(f)
    }
}

impl<R> SelectBuilder<R> {
    pub(crate) fn new(query: Query) -> Self {
        Self {
            query,
            row: PhantomData,
        }
    }
}

/// A query of one row, with no table.
///
#[doc = example!("let query = select((User::query().count(), Sale::query().exists()));", r#"(SELECT COUNT(*) FROM "users" t0)"#)]
#[track_caller]
pub fn select<S: Selection<Kind: Selectable>>(items: S) -> SelectBuilder<S::Row> {
    let mut query = Query::new(Source::Unit).built_here();
    query.select(Scope::fresh(), items.into_items());
    SelectBuilder::new(query)
}

impl<R: Row> SelectBuilder<R> {
    /// Keeps the rows for which a condition is true. After an aggregating `select` it becomes HAVING.
    ///
    #[doc = example!(filter "u.age.ge(18)", r#"WHERE t0."age" >= $1"#)]
    #[doc(alias = "where", alias = "having")]
    pub fn filter<C: Condition<Kind: RowLevel>>(
        mut self,
        condition: impl FnOnce(R::Columns) -> C,
    ) -> Self {
        let (scope, condition) = with_columns::<R, _>(condition);
        self.query.refuse_arbitrary_limit();
        self.query.push_filter(scope, condition.into_condition());
        self
    }

    /// Sorts the rows, replacing any earlier order.
    ///
    /// The order survives `filter`, `select`, paging, `cte`, and being the left side of an inner, left,
    /// cross or lateral join. The order of a right side only picks the rows of its own limit. A grouping keeps the
    /// first sort keys, as far as they are group keys. Set operations and right and full joins end the order.
    ///
    #[doc = example!("let query = User::query().order_by(|u| (u.age.desc(), u.name));", r#"ORDER BY t0."age" DESC, t0."name""#)]
    pub fn order_by<K: SortKeys>(self, keys: impl FnOnce(R::Columns) -> K) -> Self {
        self.order(keys, false)
    }

    /// Adds keys that break the ties of the order so far.
    ///
    #[doc = example!("let query = User::query().order_by(|u| u.age).then_order_by(|u| u.id);", r#"ORDER BY t0."age", t0."id""#)]
    pub fn then_order_by<K: SortKeys>(self, keys: impl FnOnce(R::Columns) -> K) -> Self {
        self.order(keys, true)
    }

    fn order<K: SortKeys>(mut self, keys: impl FnOnce(R::Columns) -> K, append: bool) -> Self {
        let keys = sort_keys::<R, K>(keys);
        self.query.refuse_arbitrary_limit();
        self.query.push(Step::Order { keys, append });
        self
    }

    /// Keeps at most so many rows: a `u64` or a `Param<u64>`.
    ///
    /// One `limit` and one `offset` next to each other form a page, in either order. Any further
    /// one applies to that page's rows.
    ///
    #[doc = example!("let query = User::query().order_by(|u| u.id).limit(20).offset(40);", "LIMIT 20 OFFSET 40")]
    pub fn limit(mut self, rows: impl RowCount) -> Self {
        self.query.page(Some(rows.into_count()), None);
        self
    }

    /// Skips so many rows: a `u64` or a `Param<u64>`. See [`limit`](Self::limit).
    ///
    #[doc = example!("let query = User::query().order_by(|u| u.id).offset(40);", "OFFSET 40")]
    pub fn offset(mut self, rows: impl RowCount) -> Self {
        self.query.page(None, Some(rows.into_count()));
        self
    }

    /// Removes repeated rows. The order is kept if every sort key is selected; otherwise it is
    /// dropped, and paging is an error until the next `order_by`.
    ///
    #[doc = example!("let query = User::query().select(|u| u.age).distinct();", "SELECT DISTINCT")]
    pub fn distinct(mut self) -> Self {
        self.query.push(Step::Distinct);
        self
    }

    /// Keeps the first row, in the query's order, of those that agree in an expression or a tuple of them. The order stays.
    ///
    /// NULLs agree with each other. Among rows that sort equal, the engine picks.
    ///
    #[doc = example!(
    "// Each user's largest sale.\nlet query = Sale::query().order_by(|s| s.total.desc()).distinct_on(|s| s.user_id);",
    r#"ROW_NUMBER() OVER (PARTITION BY t0."user_id" ORDER BY t0."total" DESC)"#
)]
    pub fn distinct_on<S: Selection<Kind: Sortable>>(
        mut self,
        keys: impl FnOnce(R::Columns) -> S,
    ) -> Self {
        let (scope, keys) = with_columns::<R, _>(keys);
        let mut keys: Vec<_> = keys
            .into_items()
            .into_iter()
            .map(|item| item.expr)
            .collect();
        keys.iter_mut().for_each(|key| key.bind(scope));
        self.query.keep_first_of_each(&keys);
        self
    }

    /// Computes a new row from each row. If an item holds an aggregate, the rows are grouped by the
    /// other items that use the row's columns.
    ///
    #[doc = example!(
        "let query = Sale::query()\n    .select(|s| (s.user_id, s.total.sum()))\n    .filter(|(_, total)| total.gt(100));",
        "GROUP BY t0.\"user_id\"\nHAVING SUM(t0.\"total\")::BIGINT > $1"
    )]
    #[doc(alias = "group_by", alias = "map")]
    pub fn select<S: Selection<Kind: Selectable>>(
        mut self,
        items: impl FnOnce(R::Columns) -> S,
    ) -> SelectBuilder<S::Row> {
        let (scope, items) = with_columns::<R, _>(items);
        self.query.select(scope, items.into_items());
        SelectBuilder::new(self.query)
    }

    /// Never compiles; it exists for its error.
    #[doc(hidden)]
    pub fn group_by<K>(self, _keys: impl FnOnce(R::Columns) -> K) -> Self
    where
        Self: ExplicitGrouping,
    {
        self
    }
}

#[diagnostic::on_unimplemented(
    message = "there is no `group_by`: SQL's GROUP BY is inferred from `select`; `select(|s| (s.user_id, s.total.sum()))` groups by `user_id`, and a `filter` after it is HAVING",
    label = "select the keys beside an aggregate instead"
)]
pub trait ExplicitGrouping {}

#[diagnostic::on_unimplemented(
    message = "`limit` and `offset` take a `u64` or a `Param<u64>`, not `{Self}`; convert it, as with `as u64`",
    label = "not a number of rows"
)]
pub trait RowCount {
    fn into_count(self) -> Count;
}

#[diagnostic::do_not_recommend]
impl RowCount for u64 {
    fn into_count(self) -> Count {
        Count::Fixed(self.try_into().unwrap_or(i64::MAX))
    }
}

#[diagnostic::do_not_recommend]
impl RowCount for Param<u64> {
    fn into_count(self) -> Count {
        Count::Param(self.reference::<u64>(false))
    }
}

#[inline]
pub(super) fn sort_keys<R: Row, K: SortKeys>(
    keys: impl FnOnce(R::Columns) -> K,
) -> Vec<crate::plan::SortKey> {
    let (scope, keys) = with_columns::<R, _>(keys);
    let mut keys = keys.into_keys();
    for key in &mut keys {
        key.expr.bind(scope);
        // To say where NULLs go would only keep an index from serving.
        key.direction
            .nulls_first
            .take_if(|_| !key.expr.may_be_null());
    }
    keys
}
