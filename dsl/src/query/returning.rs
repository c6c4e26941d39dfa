//! Writes that give rows.

use std::marker::PhantomData;

use super::change::write_builder;
use super::{Table, with_columns};
use crate::expr::selection::Selection;
use crate::plan::write::Write;

/// A write that gives an `R` for each row that it changed, in no set order. Fetch it like a query.
///
/// It runs in a transaction or a savepoint, which is rolled back if a row does not decode or `fetch_one` gets a second. A write that
/// returns only its primary key needs neither, unless `fetch_one` could get a second row.
///
/// MariaDB lacks RETURNING on an update, and MySQL on any write. There it takes several statements and has no `to_sql`, and a
/// subquery in its filter sees the transaction's snapshot. On MariaDB, a grouped, distinct, combined or nested subquery in the
/// filter cannot be run first under a lock, so the write may read the whole table.
///
#[doc = example!("let query = User::delete().filter(|u| u.age.lt(0)).returning(|u| u.id);", r#"RETURNING t0."id""#)]
#[must_use = "a write does nothing until it is fetched"]
pub struct Returning<R> {
    pub(crate) write: Write,
    marker: PhantomData<fn() -> R>,
}

impl<R> Returning<R> {
    pub(super) fn new<T: Table, S: Selection<Row = R>>(
        mut write: Write,
        items: impl FnOnce(T::Columns) -> S,
    ) -> Self {
        let (scope, items) = with_columns::<T, _>(items);
        write.returning = items.into_items();
        write
            .returning
            .iter_mut()
            .for_each(|item| item.expr.bind(scope));
        Self {
            write,
            marker: PhantomData,
        }
    }
}

write_builder!(Returning<R>);
