//! What `select` accepts.

use super::kind::beside;
use super::operand::OptionalOperand;
use super::param::Param;
use super::{Expr, Expression, Kind};
use crate::plan::outer_join::presence;
use crate::plan::{self, ColumnRef, Item};
use crate::types::{Column, ColumnDef, Name, NotNull, Nullable, Nullness, Row, Type, Value};

/// What `select` accepts: an expression, a struct's columns, a `Row`'s `…Exprs`, or a tuple of them.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be selected in SQL",
    label = "not a column, an expression, a struct's columns or a tuple of them",
    note = "to build a struct that derives `Row`, write its `…Exprs` form: `SpendExprs {{ .. }}`",
    note = "`lit(value)` makes a value an expression; a `when` needs its `otherwise`, and a window function its `over`"
)]
pub trait Selection: Sized {
    /// The rows that it gives.
    type Row: Row;
    /// The kind of its items, taken together.
    type Kind: Kind;
    #[doc(hidden)]
    fn push_items(self, items: &mut Items);

    #[doc(hidden)]
    #[inline]
    fn into_items(self) -> Vec<Item> {
        let mut items = Items(Vec::with_capacity(Self::Row::WIDTH));
        self.push_items(&mut items);
        items.0
    }
}

/// The items of a `select`, as they are gathered.
#[derive(Debug)]
pub struct Items(Vec<Item>);

impl Items {
    /// Adds one column of a struct.
    #[inline]
    pub fn column<T: Value>(&mut self, column: Column<T>) {
        self.0.push(column.into_plan().into());
    }

    /// Ends a struct's columns. An optional struct with only nullable fields needs its mark.
    #[inline]
    pub fn finish<R: Row, N: Nullness, T>(&mut self, any_column: Column<T>) {
        if N::NULLABLE && R::NEEDS_MARK {
            let Column {
                scope,
                witness: index,
                name,
                ..
            } = any_column;
            let witness = ColumnRef {
                scope,
                index,
                nullable: true,
                ty: Type::I32,
                name,
            };
            self.0.push(presence(plan::Expr::Column(witness)).into());
        }
    }

    /// Adds one field of a `Row`.
    #[inline]
    pub fn field<T, F>(
        &mut self,
        value: impl Field<T, F>,
        fields: &'static [ColumnDef],
        at: usize,
    ) {
        self.0.push(Item {
            expr: value.into_field(),
            name: fields.get(at).map_or(Name::NONE, |field| &field.name),
        });
    }
}

/// Holds where a value of this nullness can fill a field of nullness `N`, which `F` is named after.
#[diagnostic::on_unimplemented(
    message = "the value for `{F}` can be NULL, but that field is not an `Option`",
    label = "a value can be NULL",
    note = "a column from the optional side of an outer join, and most aggregates, can be NULL",
    note = "make the field an `Option`, or use `coalesce` or `assume_not_null`"
)]
pub trait FitsField<N, F> {}
#[diagnostic::do_not_recommend]
impl<N, F> FitsField<N, F> for NotNull {}
#[diagnostic::do_not_recommend]
impl<F> FitsField<Nullable, F> for Nullable {}

/// What can fill the field `F`, of type `T`, in a `Row`'s `…Exprs`.
pub trait Field<T, F> {
    /// Where the value can stand.
    type Kind: Kind;
    /// The value.
    fn into_field(self) -> plan::Expr;
}

impl<T: Value, F, O: OptionalOperand<T::Base, Null: FitsField<T::Null, F>>> Field<T, F> for O {
    type Kind = O::Kind;

    #[inline]
    fn into_field(self) -> plan::Expr {
        self.into_optional_operand()
    }
}

macro_rules! value_selections {
    ($([$($K:ident)?] $expression:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl<V: Value, $($K: Kind)?> Selection for $expression {
            type Row = V;
            type Kind = <Self as Expression>::Kind;

            #[inline]
            fn push_items(self, items: &mut Items) {
                items.0.push(self.into_plan().into());
            }
        }
    )+};
}
value_selections!([] Column<V>, [] Param<V>, [K] Expr<V, K>);

macro_rules! tuple_selection {
    ($($S:ident $_other:ident $at:tt),+) => {
        impl<$($S: Selection),+> Selection for ($($S,)+) {
            type Row = ($($S::Row,)+);
            type Kind = beside!($($S::Kind),+);

            #[inline]
            fn push_items(self, items: &mut Items) {
                $(self.$at.push_items(items);)+
            }
        }
    };
}
for_tuples!(tuple_selection);
