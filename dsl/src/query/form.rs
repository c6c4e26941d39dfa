//! Forms: structs that give some of a table's columns.

use std::borrow::Cow;

use super::Table;
use super::assignment::set;
use super::insert::NewRow;
use crate::plan::write::{ValueRows, Write};
use crate::plan::{Expr, Problem};
use crate::types::array::{Array, Element, encode_slice};
use crate::types::field::Stores;
use crate::types::sql_type::encode;
use crate::types::{Column, Cursor, Nullable, PackedValues, Scope, SqlType, SqlValue, Value};

/// What [`set_from`](crate::Update::set_from) takes for table `T`: a struct that derives [`Form`](macro@crate::Form),
/// a `T`, or its `New…` struct.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a form of `{T}`; give it `#[derive(dsl::Form)]` and `#[dsl(of = {T})]`",
    label = "not its form"
)]
pub trait Form<T> {
    #[doc(hidden)]
    fn __push_fields(&self, values: &mut Values);
}

#[diagnostic::do_not_recommend]
impl<T: Table + NewRow<T>> Form<T> for T {
    fn __push_fields(&self, values: &mut Values) {
        values.row::<T, T>(self);
    }
}

/// Any [`Form`] of `T`. Asked for that trait itself, the compiler would go on to quote the form of another table.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a form of `{T}`; give it `#[derive(dsl::Form)]` and `#[dsl(of = {T})]`",
    label = "not its form"
)]
pub trait FormOf<T>: Form<T> {}
#[diagnostic::do_not_recommend]
impl<T, F: Form<T>> FormOf<T> for F {}

/// The values of an insert or a form, as they are gathered.
#[derive(Debug, Default)]
pub struct Values {
    values: PackedValues,
    /// The position in the table of each of a form's fields.
    columns: Vec<usize>,
    /// By position in the table, how many forms leave the column out.
    absences: Vec<usize>,
    is_past_first_row: bool,
}

impl Values {
    /// Adds one field of a table's own struct.
    pub fn push<V: Stores<F>, F>(&mut self, field: &F) {
        match V::borrow_text(field) {
            Some(text) => self.values.push_text(text),
            None => self.values.push(V::encode_field(field)),
        }
    }

    /// Adds one field of a form.
    pub fn field<V: Value, Depth, F: FormField<V::Base, V::Null, Depth>>(
        &mut self,
        column: Column<V>,
        field: &F,
    ) {
        let at = column.index as usize;
        if !self.is_past_first_row {
            self.note_column(at);
        }
        match field.sent() {
            Some(value) => self.values.push(value),
            None => {
                self.values.push(SqlValue::__Absent);
                self.absences
                    .get_mut(at)
                    .into_iter()
                    .for_each(|absent| *absent += 1);
            }
        }
    }

    fn note_column(&mut self, at: usize) {
        self.columns.push(at);
        self.absences.resize(self.absences.len().max(at + 1), 0);
    }

    /// Adds a table's own struct, or its `New…` struct, as a form. That leaves out the primary key.
    pub fn row<T: Table, R: NewRow<T>>(&mut self, row: &R) {
        row.push_values(self);
        let sent = T::TABLE
            .columns
            .iter()
            .enumerate()
            .filter(|(_, column)| column.is_sent(R::SENDS_GENERATED));
        for (place, (at, column)) in sent.enumerate() {
            self.columns.push(at);
            if column.primary_key {
                self.values.leave_out(place);
            }
        }
    }

    /// A struct's fields, each as a bound value. A computed one is never sent, and so cannot be used.
    pub(super) fn fields_of<T: Table + NewRow<T>>(row: &T) -> impl Iterator<Item = Expr> {
        let mut sent = Self::default();
        row.push_values(&mut sent);
        let mut place = 0;
        T::TABLE.columns.iter().map(move |column| {
            let value = sent
                .values
                .all()
                .get(place)
                .filter(|_| column.is_sent(true));
            place += usize::from(value.is_some());
            match value {
                Some(value) => Expr::Value(value.into_owned(), column.ty),
                None => Expr::Invalid(Problem::ComputedKey),
            }
        })
    }

    /// Makes room for so many more rows, but for no more than `most` values.
    pub(super) fn end_first_row(&mut self, rows: usize, most: usize) {
        self.is_past_first_row = true;
        self.values
            .reserve(rows.saturating_mul(self.values.all().len()).min(most));
    }

    pub(super) fn into_full_rows(self, count: usize) -> ValueRows {
        ValueRows::full(self.values, count)
    }

    /// The columns that any of the forms sends, and their rows.
    pub(super) fn into_forms(mut self, count: usize) -> (Vec<usize>, ValueRows) {
        let absences: Vec<_> = self
            .columns
            .iter()
            .filter_map(|at| self.absences.get(*at).copied())
            .collect();
        let rows = ValueRows::with_gaps(self.values, count, &mut self.columns, &absences);
        (self.columns, rows)
    }

    /// Makes one form's fields the assignments of an update.
    fn assign(self, write: &mut Write) {
        write.is_from_form = true;
        for (at, value) in self.columns.into_iter().zip(self.values.all().iter()) {
            if !value.is_absent() {
                let value = Expr::Value(value.into_owned(), write.column(at).ty());
                set(write, at, value);
            }
        }
    }
}

pub(super) fn assign_form<T>(write: &mut Write, form: &impl FormOf<T>) {
    let mut fields = Values::default();
    form.__push_fields(&mut fields);
    fields.assign(write);
}

/// The columns that a form's fields are checked against.
pub fn table_columns<T: Table>() -> T::Columns {
    T::columns(&mut Cursor::new(Scope::ROW))
}

/// A value of SQL type `T`, owned or borrowed.
pub trait Plain<T> {
    fn to_sent(&self) -> SqlValue;
}

macro_rules! plain {
    ($([$($generics:tt)*] $rust:ty => $sql:ty, |$value:ident| $encoded:expr;)+) => {$(
        impl<$($generics)*> Plain<$sql> for $rust {
            fn to_sent(&self) -> SqlValue {
                let $value = self;
                $encoded
            }
        }
    )+};
}
plain! {
    [T: SqlType] T => T, |value| encode(value);
    [T: SqlType] &T => T, |value| encode(*value);
    [] &str => String, |text| SqlValue::Text((*text).to_owned());
    [] Cow<'_, str> => String, |text| SqlValue::Text(text.as_ref().to_owned());
    [] &[u8] => Vec<u8>, |bytes| SqlValue::Bytes(bytes.to_vec());
    [E: Element] Vec<E> => Array<E>, |items| encode_slice(items);
    [E: Element] &Vec<E> => Array<E>, |items| encode_slice(items);
    [E: Element] &[E] => Array<E>, |items| encode_slice(items);
}

/// A form's field for a column of type `T` and nullness `N`. `Depth` counts the field's `Option`s, and is inferred.
#[diagnostic::on_unimplemented(
    message = "a form's field of type `{Self}` does not fit its column; write `{T}`, with one `Option` if it may be left out, and a second only if the column can be NULL",
    label = "does not fit its column"
)]
pub trait FormField<T, N, Depth> {
    /// `None` leaves the column out.
    fn sent(&self) -> Option<SqlValue>;
}

#[diagnostic::do_not_recommend]
impl<T, N, P: Plain<T>> FormField<T, N, [(); 0]> for P {
    fn sent(&self) -> Option<SqlValue> {
        Some(self.to_sent())
    }
}

#[diagnostic::do_not_recommend]
impl<T, N, P: Plain<T>> FormField<T, N, [(); 1]> for Option<P> {
    fn sent(&self) -> Option<SqlValue> {
        self.as_ref().map(P::to_sent)
    }
}

#[diagnostic::do_not_recommend]
impl<T, P: Plain<T>> FormField<T, Nullable, [(); 2]> for Option<Option<P>> {
    fn sent(&self) -> Option<SqlValue> {
        self.as_ref()
            .map(|value| value.as_ref().map_or(SqlValue::Null, P::to_sent))
    }
}
