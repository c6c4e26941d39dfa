//! What the drivers accept.

use super::batch::{Gather, Written};
use super::prepared::Renderings;
use crate::expr::{Expr, RowLevel};
use crate::plan::write::{Plan, Write};
use crate::query::SelectBuilder;
use crate::query::change::{Delete, HasFilter, Update};
use crate::query::insert::Insert;
use crate::query::joined_update::JoinedUpdate;
use crate::query::own_sql::RawStatement;
use crate::query::returning::Returning;
use crate::query::update_many::UpdateMany;
use crate::types::{Row, Scope, Sealed, SqlValue, Value};

/// A statement, ready to be rendered.
#[derive(Debug, Clone, Copy)]
pub struct Request<'a> {
    pub(crate) plan: Plan<'a>,
    /// The `prepare` call that made its parameters.
    pub(crate) scope: Option<Scope>,
    /// Where a prepared statement keeps its text for each dialect.
    pub(crate) renderings: Option<&'a Renderings>,
    pub(crate) arguments: &'a [SqlValue],
    /// It goes before each statement that serves the request.
    pub(crate) comment: Option<&'a str>,
}

impl<'a> Request<'a> {
    #[inline]
    pub(crate) fn of(plan: Plan<'a>) -> Self {
        Self {
            plan,
            scope: None,
            renderings: None,
            arguments: &[],
            comment: plan.comment(),
        }
    }

    pub(crate) fn write(&self) -> Option<&'a Write> {
        if let Plan::Write(write) = self.plan {
            Some(write)
        } else {
            None
        }
    }

    /// A part of this statement, with the same arguments.
    pub(crate) fn for_plan(self, plan: Plan<'a>) -> Self {
        Self {
            plan,
            renderings: None,
            ..self
        }
    }
}

/// A query, a write, or a bound prepared statement.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a SQL statement")]
pub trait Statement: Sealed + Sync {
    /// What gathers its outcome in a batch.
    #[doc(hidden)]
    type __Gatherer;
    #[doc(hidden)]
    fn request(&self) -> Request<'_>;
}

/// A statement that gives rows: a query, an expression with no columns (such as `query.count()`),
/// or a write with `returning`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` gives no rows to fetch; use `run` for a write, or add `returning`; call `bind` on a prepared statement"
)]
pub trait Fetch: Statement {
    /// The type of its rows.
    type Row: Row;
}

/// A statement that changes rows: an insert, an update or a delete that says which rows, or a `raw_statement`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no SQL write that can be run; an update or a delete needs `filter(..)` or `all_rows()`, `on_conflict` its action, a prepared statement `bind`, and a query `fetch_all`"
)]
pub trait Run: Statement<__Gatherer: Gather<Output = u64>> {}

macro_rules! statements {
    ($([$($generics:tt)*] $statement:ty => $kind:ident($field:ident), $gatherer:ty;)+) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Statement for $statement {
            type __Gatherer = $gatherer;

            fn request(&self) -> Request<'_> {
                Request::of(Plan::$kind(&self.$field))
            }
        }
    )+};
}
statements! {
    [R] SelectBuilder<R> => Query(query), Vec<R>;
    [T, K] Expr<T, K> => Expr(plan), Option<T>;
    [T] Insert<T> => Write(write), Written;
    [T, State] Update<T, State> => Write(write), Written<State>;
    [T, R] JoinedUpdate<T, R> => Write(write), Written;
    [T] UpdateMany<T> => Write(write), Written;
    [T, State] Delete<T, State> => Write(write), Written<State>;
    [R] Returning<R> => Write(write), Vec<R>;
    [] RawStatement => Query(query), Written;
}

impl<R> Sealed for SelectBuilder<R> {}
impl<T> Sealed for Insert<T> {}
impl<T, State> Sealed for Update<T, State> {}
impl<T, State> Sealed for Delete<T, State> {}
impl<T, R> Sealed for JoinedUpdate<T, R> {}
impl<T> Sealed for UpdateMany<T> {}
impl<R> Sealed for Returning<R> {}
impl Sealed for RawStatement {}

#[diagnostic::do_not_recommend]
impl<R: Row> Fetch for SelectBuilder<R> {
    type Row = R;
}

#[diagnostic::do_not_recommend]
impl<T: Value, K: RowLevel> Fetch for Expr<T, K> {
    type Row = T;
}

#[diagnostic::do_not_recommend]
impl<R: Row> Fetch for Returning<R> {
    type Row = R;
}

#[diagnostic::do_not_recommend]
impl<T> Run for Insert<T> {}
#[diagnostic::do_not_recommend]
impl<T, State: HasFilter> Run for Update<T, State> {}
#[diagnostic::do_not_recommend]
impl<T, State: HasFilter> Run for Delete<T, State> {}
#[diagnostic::do_not_recommend]
impl Run for RawStatement {}
#[diagnostic::do_not_recommend]
impl<T, R> Run for JoinedUpdate<T, R> {}
#[diagnostic::do_not_recommend]
impl<T> Run for UpdateMany<T> {}
