//! Inserts and upserts.

use std::marker::PhantomData;
use std::sync::Arc;

use super::assignment::{Assignments, assign, table_column};
use super::change::write_builder;
use super::returning::Returning;
use super::{SelectBuilder, Table, with_columns};
use crate::expr::RowLevel;
use crate::expr::selection::Selection;
use crate::plan::Query;
use crate::plan::write::{Action, Conflict, Rows, Write};
use crate::schema::TableDef;
use crate::types::{ColumnDef, Row, SqlValue, Value};

/// A row that can be inserted into table `T`: a `T` or its `New…` struct, owned or borrowed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be inserted into the table of `{T}`",
    note = "pass an array, a slice or an iterator of `{T}`, or of its `New…` struct"
)]
pub trait Insertable<T> {
    #[doc(hidden)]
    const SENDS_GENERATED: bool;
    #[doc(hidden)]
    fn push_values(&self, values: &mut Values);
}

#[diagnostic::do_not_recommend]
impl<T, I: Insertable<T>> Insertable<T> for &I {
    const SENDS_GENERATED: bool = I::SENDS_GENERATED;

    #[inline]
    fn push_values(&self, values: &mut Values) {
        (**self).push_values(values);
    }
}

/// The values of an insert, as they are gathered.
#[derive(Debug)]
pub struct Values(Vec<SqlValue>);

impl Values {
    /// Adds one field.
    #[inline]
    pub fn push<V: Value>(&mut self, value: &V) {
        self.0.push(value.to_value());
    }
}

/// Holds for the tuples of column types that fill table `T`.
#[diagnostic::on_unimplemented(
    message = "rows of `{Self}` do not fit the SQL table of `{T}`",
    note = "select one value for each field, in order, with or without the generated fields; `nullable()` and `cast` can align the types"
)]
pub trait InsertFrom<T> {}

/// An insert into table `T`, from [`Table::insert`] or [`Table::insert_from`].
#[must_use = "a write does nothing until it is run"]
pub struct Insert<T> {
    pub(crate) write: Write,
    marker: PhantomData<fn() -> T>,
}

/// An insert that has yet to say what a conflict does, from [`Insert::on_conflict`].
#[must_use = "finish it with `do_update` or `do_nothing`"]
pub struct OnConflict<T> {
    write: Write,
    marker: PhantomData<fn() -> T>,
}

write_builder!(Insert<T>);
write_builder!(OnConflict<T>);

impl<T: Table> Insert<T> {
    pub(super) fn values<I: IntoIterator<Item: Insertable<T>>>(rows: I) -> Self {
        let columns = T::TABLE.positions(|column| column.is_sent(I::Item::SENDS_GENERATED));
        let rows = rows.into_iter();
        let mut values = Values(Vec::with_capacity(
            rows.size_hint()
                .0
                .saturating_mul(columns.len())
                .min(1 << 24),
        ));
        let count = rows.map(|row| row.push_values(&mut values)).count();
        let rows = Rows::Values {
            values: Arc::new(values.0),
            count,
        };
        Self {
            write: Write::new(
                T::TABLE,
                Action::Insert {
                    columns,
                    rows,
                    conflict: None,
                },
            ),
            marker: PhantomData,
        }
    }

    pub(super) fn query<R: Row>(query: SelectBuilder<R>) -> Self {
        Self {
            write: insert_from(T::TABLE, query.query, R::FIELDS),
            marker: PhantomData,
        }
    }

    /// Makes it an upsert on a unique key: a column, or a tuple of them. A conflict on any other key is still an error.
    ///
    #[doc = example!(
        "let ann = User { id: 1, name: \"Ann\".into(), age: 31, boss: None };\nlet query = User::insert([ann]).on_conflict(|u| u.id).do_update(|old, new| old.name.to(new.name));",
        r#"ON CONFLICT ("id") DO UPDATE SET "name" = excluded."name""#
    )]
    #[doc(alias = "upsert")]
    pub fn on_conflict<S: Selection>(mut self, key: impl FnOnce(T::Columns) -> S) -> OnConflict<T> {
        let (scope, key) = with_columns::<T, _>(key);
        let key = key
            .into_items()
            .into_iter()
            .filter_map(|item| table_column(&mut self.write, scope, item.expr))
            .collect();
        if let Action::Insert { conflict, .. } = &mut self.write.action {
            *conflict = Some(Conflict { key });
        }
        self.write.assignments.clear();
        OnConflict {
            write: self.write,
            marker: PhantomData,
        }
    }

    /// Fetches values from each row that was inserted or updated.
    ///
    #[doc = example!("let query = User::insert([NewUser { name: \"Ann\".into(), age: 31, boss: None }]).returning(|u| u.id);", r#"RETURNING "users"."id""#)]
    pub fn returning<S: Selection<Kind: RowLevel>>(
        self,
        items: impl FnOnce(T::Columns) -> S,
    ) -> Returning<S::Row> {
        Returning::new::<T, S>(self.write, items)
    }
}

impl<T: Table> OnConflict<T> {
    /// Updates the stored row instead. The closure gets that row and the one being inserted.
    /// Two rows with one key are an error, since engines disagree on which would win.
    pub fn do_update<A: Assignments>(
        mut self,
        assignments: impl FnOnce(T::Columns, T::Columns) -> A,
    ) -> Insert<T> {
        let (scope, assignments) = with_columns::<(T, T), _>(|(old, new)| assignments(old, new));
        assign(&mut self.write, scope, assignments);
        Insert {
            write: self.write,
            marker: PhantomData,
        }
    }

    /// Skips the row instead.
    ///
    #[doc = example!(
        "let ann = User { id: 1, name: \"Ann\".into(), age: 31, boss: None };\nlet query = User::insert([ann]).on_conflict(|u| u.id).do_nothing();",
        r#"ON CONFLICT ("id") DO NOTHING"#
    )]
    pub fn do_nothing(self) -> Insert<T> {
        Insert {
            write: self.write,
            marker: PhantomData,
        }
    }
}

/// Two structs with the same names in another order must not swap their values, so names come first.
fn insert_from(table: &'static TableDef, mut query: Query, fields: &[ColumnDef]) -> Write {
    let has_generated = query.width >= table.positions(|column| column.is_sent(true)).len();
    let in_order = table
        .positions(|column| query.width == table.columns.len() || column.is_sent(has_generated));
    let matched_by = |name: fn(&ColumnDef) -> &str| {
        let position = |field| {
            in_order
                .iter()
                .copied()
                .find(|at| table.columns.get(*at).map(name) == Some(name(field)))
        };
        fields
            .iter()
            .map(position)
            .collect::<Option<Vec<_>>>()
            .filter(|columns| !columns.is_empty())
    };
    let mut columns = matched_by(|column| column.field)
        .or_else(|| matched_by(|column| column.name.text))
        .unwrap_or(in_order);
    let is_sent = |at: &usize| {
        table
            .columns
            .get(*at)
            .is_some_and(|column| column.is_sent(true))
    };
    if !columns.iter().all(is_sent) {
        query.pick(
            columns
                .iter()
                .enumerate()
                .filter(|(_, at)| is_sent(at))
                .map(|(place, _)| place),
        );
        columns.retain(is_sent);
    }
    Write::new(
        table,
        Action::Insert {
            columns,
            rows: Rows::Query(Box::new(query)),
            conflict: None,
        },
    )
}
