//! Inserts.

use std::marker::PhantomData;

use super::assignment::{Assignments, assign};
use super::change::write_builder;
use super::form::Values;
use super::required::NotMissing;
use super::returning::Returning;
use super::{SelectBuilder, Table, with_columns};
use crate::expr::RowLevel;
use crate::expr::selection::Selection;
use crate::plan::write::{Action, Rows, ValueRows, Write};
use crate::plan::{Problem, Query};
use crate::schema::TableDef;
use crate::types::{ColumnDef, PackedValues, Row, Scope};

/// A row that can be inserted into table `T`: a `T`, its `New…` struct or a [`Form`](macro@crate::Form), owned or borrowed.
pub trait Insertable<T>: NewRow<T, Missing: NotMissing> {}

impl<T, R: NewRow<T, Missing: NotMissing>> Insertable<T> for R {}

/// What the derives implement. With the rule for a missing field in this crate, its error stays short.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be written to the table of `{T}`; pass an array, a slice or an iterator of `{T}`, of its `New…` struct, or of a form"
)]
pub trait NewRow<T> {
    /// Types named after the required fields that it lacks, or `()`.
    type Missing;
    #[doc(hidden)]
    const SENDS_GENERATED: bool;
    #[doc(hidden)]
    const IS_FORM: bool = false;
    #[doc(hidden)]
    fn push_values(&self, values: &mut Values);
}

#[diagnostic::do_not_recommend]
impl<T, R: NewRow<T>> NewRow<T> for &R {
    type Missing = R::Missing;
    const SENDS_GENERATED: bool = R::SENDS_GENERATED;
    const IS_FORM: bool = R::IS_FORM;

    #[inline]
    fn push_values(&self, values: &mut Values) {
        (**self).push_values(values);
    }
}

/// Holds for the tuples of column types that fill table `T`.
#[diagnostic::on_unimplemented(
    message = "rows of `{Self}` do not fit the SQL table of `{T}`; select one value for each field, in order, with or without the generated fields; `nullable()` and `cast` can align the types"
)]
pub trait InsertFrom<T> {}

/// An insert into table `T`, from [`Table::insert`], [`Table::insert_with`] or [`Table::insert_from`].
#[must_use = "a write does nothing until it is run"]
pub struct Insert<T> {
    pub(crate) write: Write,
    marker: PhantomData<fn() -> T>,
}

write_builder!(Insert<T>);

impl<T: Table> Insert<T> {
    pub(super) fn new(write: Write) -> Self {
        Self {
            write,
            marker: PhantomData,
        }
    }

    #[track_caller]
    fn of(columns: Vec<usize>, rows: Rows<Query>) -> Self {
        Self::new(Write::new(
            T::TABLE,
            Action::Insert {
                columns,
                rows,
                conflict: None,
            },
        ))
    }

    #[track_caller]
    pub(super) fn values<I: IntoIterator<Item: Insertable<T>>>(rows: I) -> Self {
        let (columns, rows) = gather::<T, I>(rows);
        Self::of(columns, Rows::Values(rows))
    }

    #[track_caller]
    pub(super) fn computed<A: Assignments>(values: impl FnOnce(T::Columns) -> A) -> Self {
        let (scope, assignments) = with_columns::<T, _>(values);
        let mut insert = Self::of(
            Vec::new(),
            Rows::Values(ValueRows::full(PackedValues::default(), 1)),
        );
        assign(&mut insert.write, scope, assignments);
        insert_assigned(&mut insert.write);
        insert
    }

    #[track_caller]
    pub(super) fn query<R: Row>(query: SelectBuilder<R>) -> Self {
        Self::new(insert_from(T::TABLE, query.query, R::FIELDS))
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

/// The columns that any of these rows sends, and their values.
pub(super) fn gather<T: Table, I: IntoIterator<Item: NewRow<T>>>(
    rows: I,
) -> (Vec<usize>, ValueRows) {
    /// A size hint is not to be trusted with more memory than this many values take.
    const MOST_RESERVED: usize = 1 << 24;
    let (mut rows, mut values) = (rows.into_iter(), Values::default());
    let mut count = rows
        .next()
        .map(|first| first.push_values(&mut values))
        .into_iter()
        .count();
    values.end_first_row(rows.size_hint().0, MOST_RESERVED);
    count += rows.map(|row| row.push_values(&mut values)).count();
    if I::Item::IS_FORM {
        return values.into_forms(count);
    }
    let columns = T::TABLE.positions(|column| column.is_sent(I::Item::SENDS_GENERATED));
    (columns, values.into_full_rows(count))
}

/// Makes a write's assignments its one row. With none, it stays a row of defaults.
fn insert_assigned(write: &mut Write) {
    let assigned = std::mem::take(&mut write.assignments);
    if assigned
        .iter()
        .any(|assignment| assignment.value.refers_to(Scope::ROW))
    {
        write.problem = Some(Problem::ColumnInInsert);
    }
    if !assigned.is_empty() {
        let (columns, row) = assigned
            .into_iter()
            .map(|assignment| (assignment.column, assignment.value))
            .unzip();
        write.action = Action::Insert {
            columns,
            rows: Rows::Computed(row),
            conflict: None,
        };
    }
}

/// Two structs with the same names in another order must not swap their values, so names come first.
#[track_caller]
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
