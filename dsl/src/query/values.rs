//! Rows that come from Rust, and not from a table.

use super::SelectBuilder;
use crate::expr::class::Integer;
use crate::expr::{Constant, Operand};
use crate::plan::values::Values;
use crate::plan::{Expr, Query, Source};
use crate::types::nullness::Encode;
use crate::types::row::describe;
use crate::types::{Row, SqlType, SqlValue, Value};

/// A query whose rows are these values, or tuples of them. They are bound, and have no order until you give one.
///
#[doc = example!(
    "let query = dsl::values([(1_i64, \"Ann\"), (2, \"Bob\")]).join(Sale::query(), |(id, _, s)| s.user_id.eq(id));",
    "FROM (VALUES ($1::BIGINT, $2::TEXT), ($3::BIGINT, $4::TEXT)) t0"
)]
pub fn values<R: Row, I: IntoIterator<Item: RowOfValues<R>>>(rows: I) -> SelectBuilder<R> {
    let mut cells = Vec::new();
    rows.into_iter().for_each(|row| row.push_cells(&mut cells));
    let columns = describe::<R>()
        .into_iter()
        .map(|column| (column.ty, column.nullable));
    SelectBuilder::new(if cells.is_empty() {
        // SQL's VALUES needs a row.
        let mut none = Query::new(Source::Unit);
        none.filter(Expr::any([]));
        none.project(columns.map(|(ty, _)| Expr::null(ty)));
        none
    } else {
        Query::new(Source::Values(Values::new(columns, cells).into()))
    })
}

/// A query of the integers from one to another, both included. It has no rows if `from` is the greater, and no order until you give one.
///
/// The ends are values, parameters, or subqueries that read no outer column.
///
#[doc = example!("let query = dsl::series(1, 12).order_by(|n| n);", "FROM GENERATE_SERIES($1::INTEGER, $2::INTEGER)")]
#[doc(alias = "generate_series")]
pub fn series<I: SqlType<Repr: Integer>>(
    from: impl Operand<I, Kind = Constant>,
    to: impl Operand<I, Kind = Constant>,
) -> SelectBuilder<I> {
    SelectBuilder::new(Query::series(
        from.into_operand(),
        to.into_operand(),
        I::TYPE,
    ))
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is no row of SQL values; give `values` a value or a tuple of values for each row"
)]
pub trait RowOfValues<R> {
    fn push_cells(self, cells: &mut Vec<SqlValue>);
}

/// One value of type `V`, owned or borrowed.
pub trait Cell<V> {
    fn into_cell(self) -> SqlValue;
}

macro_rules! cells {
    ($([$($V:ident)?] $rust:ty => $sql:ty, |$value:ident| $encoded:expr;)+) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($V: Value)?> Cell<$sql> for $rust {
            fn into_cell(self) -> SqlValue {
                let $value = self;
                $encoded
            }
        }
    )+};
}
cells! {
    [V] V => V, |value| value.to_value();
    [V] &V => V, |value| value.to_value();
    [] &str => String, |text| SqlValue::Text(text.to_owned());
    [] Option<&str> => Option<String>, |text| text.map(str::to_owned).to_value();
}

#[diagnostic::do_not_recommend]
impl<V: Value, C: Cell<V>> RowOfValues<V> for C {
    fn push_cells(self, cells: &mut Vec<SqlValue>) {
        cells.push(self.into_cell());
    }
}

macro_rules! tuple_rows {
    ($($C:ident $V:ident $at:tt),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($V: Value, $C: Cell<$V>),+> RowOfValues<($($V,)+)> for ($($C,)+) {
            fn push_cells(self, cells: &mut Vec<SqlValue>) {
                cells.extend([$(self.$at.into_cell()),+]);
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($V: Value, $C: Cell<$V> + Clone),+> RowOfValues<($($V,)+)> for &($($C,)+) {
            fn push_cells(self, cells: &mut Vec<SqlValue>) {
                cells.extend([$(self.$at.clone().into_cell()),+]);
            }
        }
    };
}
for_tuples!(tuple_rows);
