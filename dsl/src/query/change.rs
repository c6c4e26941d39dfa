//! Updates and deletes.

use std::marker::PhantomData;

use super::assignment::{Assignments, assign};
use super::form::{FormOf, assign_form};
use super::key::{Key, key_condition};
use super::returning::Returning;
use super::select::{RowCount, sort_keys};
use super::{Table, with_columns};
use crate::expr::selection::Selection;
use crate::expr::sort::SortKeys;
use crate::expr::{Condition, RowLevel};
use crate::plan::write::{Action, Write};
use crate::types::Row;

/// The state of an update or a delete that can run: it has a `filter`, or `all_rows()`.
#[derive(Debug, Clone, Copy)]
pub enum Filtered {}

/// The state of an update or a delete that does not yet say which rows it changes.
#[derive(Debug, Clone, Copy)]
pub enum Unfiltered {}

#[diagnostic::on_unimplemented(
    message = "this SQL update or delete has no filter, so it would change every row; add `.filter(..)`, or `.all_rows()` if every row is meant",
    label = "no filter"
)]
pub trait HasFilter {}
#[diagnostic::do_not_recommend]
impl HasFilter for Filtered {}

/// An update of table `T`, from [`Table::update`].
#[must_use = "a write does nothing until it is run"]
pub struct Update<T, State = Filtered> {
    pub(crate) write: Write,
    marker: PhantomData<fn() -> (T, State)>,
}

/// A delete from table `T`, from [`Table::delete`].
#[must_use = "a write does nothing until it is run"]
pub struct Delete<T, State = Filtered> {
    pub(crate) write: Write,
    marker: PhantomData<fn() -> (T, State)>,
}

impl<T: Table, State> Update<T, State> {
    /// Adds assignments. All of them read the row as it was, and a column's last one wins.
    /// With none, the update changes 0 rows and is not sent.
    ///
    #[doc = example!("let query = User::update().set(|u| u.age.to(0)).set(|u| u.boss.to_null()).all_rows();", r#"SET "age" = $1, "boss" = NULL"#)]
    pub fn set<A: Assignments>(mut self, assignments: impl FnOnce(T::Columns) -> A) -> Self {
        let (scope, assignments) = with_columns::<T, _>(assignments);
        assign(&mut self.write, scope, assignments);
        self
    }

    /// Assigns the fields of a [`Form`](macro@crate::Form). What it leaves out stays as it is. The table's own
    /// struct gives all but its primary key and its computed fields.
    ///
    /// If that leaves nothing to set, no row changes and no trigger fires, but the rows that match are still counted and returned.
    ///
    #[doc = example!(
        "#[derive(dsl::Form)]\n#[dsl(of = User)]\nstruct Change<'a> { name: Option<&'a str>, age: Option<i32> }\n\nlet query = User::update().set_from(&Change { name: None, age: Some(32) }).by_key(7);",
        "SET \"age\" = $1\nWHERE t0.\"id\" = $2"
    )]
    pub fn set_from(mut self, form: &impl FormOf<T>) -> Self {
        assign_form(&mut self.write, form);
        self
    }
}

pub(super) fn add_filter<R: Row, C: Condition>(
    write: &mut Write,
    condition: impl FnOnce(R::Columns) -> C,
) {
    let (scope, condition) = with_columns::<R, _>(condition);
    let mut condition = condition.into_condition();
    condition.bind(scope);
    write.add_filter(condition);
}

macro_rules! row_choice {
    ($($builder:ident),+) => {$(
        impl<T: Table> $builder<T, Unfiltered> {
            #[track_caller]
            pub(super) fn new() -> Self {
                Self { write: Write::new(T::TABLE, Action::$builder { all_rows: false }), marker: PhantomData }
            }

            /// Says that every row is meant. Filters can still be added.
            pub fn all_rows(mut self) -> $builder<T> {
                self.write.action = Action::$builder { all_rows: true };
                $builder { write: self.write, marker: PhantomData }
            }
        }

        impl<T: Table, State> $builder<T, State> {
            /// Keeps to the rows for which a condition is true. Filters add up.
            #[doc(alias = "where")]
            pub fn filter<C: Condition<Kind: RowLevel>>(mut self, condition: impl FnOnce(T::Columns) -> C) -> $builder<T> {
                add_filter::<T, C>(&mut self.write, condition);
                $builder { write: self.write, marker: PhantomData }
            }

            /// Keeps to the row with this primary key. A composite key is a tuple, in the order of the fields.
            pub fn by_key(mut self, key: impl Key<T::__Key, T>) -> $builder<T> {
                self.write.add_filter(key_condition(T::TABLE, key.into_parts()));
                $builder { write: self.write, marker: PhantomData }
            }

            /// Sets the order in which [`limit`](Self::limit) takes the rows. Without a limit it does nothing.
            pub fn order_by<K: SortKeys>(mut self, keys: impl FnOnce(T::Columns) -> K) -> Self {
                self.write.refuse_arbitrary_limit();
                self.write.order = sort_keys::<T, K>(keys);
                self
            }

            /// Keeps to the first of the rows that match. The table needs a key that is never NULL.
            ///
            #[doc = example!(
                "let query = Sale::delete().filter(|s| s.total.eq(0)).order_by(|s| s.id).limit(1000);",
                "ORDER BY t0.\"id\" LIMIT 1000 FOR UPDATE"
            )]
            pub fn limit(mut self, rows: impl RowCount) -> Self
            where
                State: HasFilter,
            {
                self.write.limit(rows.into_count());
                self
            }

            /// Fetches values from each row: as an update left it, or as a delete found it.
            pub fn returning<S: Selection<Kind: RowLevel>>(self, items: impl FnOnce(T::Columns) -> S) -> Returning<S::Row>
            where
                State: HasFilter,
            {
                Returning::new::<T, S>(self.write, items)
            }
        }

        write_builder!($builder<T, State>);
    )+};
}

/// `Clone` and `Debug` without the bounds that a derive would add.
macro_rules! write_builder {
    ($builder:ident<$($generic:ident),+>) => {
        impl<$($generic),+> Clone for $builder<$($generic),+> {
            fn clone(&self) -> Self {
                Self { write: self.write.clone(), marker: PhantomData }
            }
        }

        impl<$($generic),+> std::fmt::Debug for $builder<$($generic),+> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.write.fmt(f)
            }
        }
    };
}
pub(super) use write_builder;

row_choice!(Update, Delete);
