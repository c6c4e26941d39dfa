//! An update that reads the rows of other queries.

use std::marker::PhantomData;

use super::assignment::{Assignments, assign};
use super::change::{Update, add_filter, write_builder};
use super::form::{FormOf, assign_form};
use super::join::{Append, Both};
use super::key::{Key, key_condition};
use super::returning::Returning;
use super::{SelectBuilder, Table, with_columns};
use crate::expr::selection::Selection;
use crate::expr::{Condition, RowLevel};
use crate::plan::write::Write;
use crate::types::Row;

/// An update of table `T` whose closures get the joined row `R`, from [`Update::join`].
#[must_use = "a write does nothing until it is run"]
pub struct JoinedUpdate<T, R> {
    pub(crate) write: Write,
    marker: PhantomData<fn() -> (T, R)>,
}

write_builder!(JoinedUpdate<T, R>);

impl<T: Table, State> Update<T, State> {
    /// Keeps to the rows that match a row of a query, and lets later steps read that row. The join counts as the update's filter.
    ///
    /// It must be certain that a row has at most one match: the condition compares a whole key of the query with `eq`, or all
    /// the columns that it is grouped by. Otherwise the update is an error.
    ///
    #[doc = example!(
        "let newest = Sale::query().select(|s| (s.user_id, s.id.max()));\nlet query = User::update()\n    .join(newest, |(u, (user_id, _))| u.id.eq(user_id))\n    .set(|(u, (_, sale))| u.boss.to(sale));",
        "GROUP BY t2.\"user_id\") t1\nWHERE t0.\"id\" = t1.\"user_id\""
    )]
    pub fn join<R: Row, C: Condition<Kind: RowLevel>>(
        self,
        other: SelectBuilder<R>,
        on: impl FnOnce(Both<T, R>) -> C,
    ) -> JoinedUpdate<T, T::Out<R>>
    where
        T: Append,
    {
        JoinedUpdate::<T, T> {
            write: self.write,
            marker: PhantomData,
        }
        .join(other, on)
    }
}

impl<T: Table, L: Row> JoinedUpdate<T, L> {
    /// Joins a further query, as [`Update::join`] does.
    pub fn join<R: Row, C: Condition<Kind: RowLevel>>(
        mut self,
        other: SelectBuilder<R>,
        on: impl FnOnce(Both<L, R>) -> C,
    ) -> JoinedUpdate<T, L::Out<R>>
    where
        L: Append,
    {
        let (scope, on) = with_columns::<L::Out<R>, _>(on);
        let mut on = on.into_condition();
        on.bind(scope);
        self.write.join(other.query, on);
        JoinedUpdate {
            write: self.write,
            marker: PhantomData,
        }
    }

    /// Adds assignments to the table's columns, as [`Update::set`] does. Their values may read the joined rows.
    pub fn set<A: Assignments>(mut self, assignments: impl FnOnce(L::Columns) -> A) -> Self {
        let (scope, assignments) = with_columns::<L, _>(assignments);
        assign(&mut self.write, scope, assignments);
        self
    }

    /// Assigns the fields of a form, as [`Update::set_from`] does.
    pub fn set_from(mut self, form: &impl FormOf<T>) -> Self {
        assign_form(&mut self.write, form);
        self
    }

    /// Keeps to the rows for which a condition is true. Filters add up.
    #[doc(alias = "where")]
    pub fn filter<C: Condition<Kind: RowLevel>>(
        mut self,
        condition: impl FnOnce(L::Columns) -> C,
    ) -> Self {
        add_filter::<L, C>(&mut self.write, condition);
        self
    }

    /// Keeps to the table's row with this primary key.
    pub fn by_key(mut self, key: impl Key<T::__Key, T>) -> Self {
        self.write
            .add_filter(key_condition(T::TABLE, key.into_parts()));
        self
    }

    /// Fetches values from each of the table's rows, as the update left it. The joined rows are not at hand here.
    pub fn returning<S: Selection<Kind: RowLevel>>(
        self,
        items: impl FnOnce(T::Columns) -> S,
    ) -> Returning<S::Row> {
        Returning::new::<T, S>(self.write, items)
    }
}
