//! What `select` accepts.

use super::kind::beside;
use super::operand::OptionalOperand;
use super::param::Param;
use super::{Expr, Expression, Kind};
use crate::plan::outer_join::{mark, presence};
use crate::plan::{self, ColumnRef, Item, Problem};
use crate::types::nesting::{ColumnSink, Nesting};
use crate::types::nullness::Fits;
use crate::types::shape::{Composite, Optional, Scalar};
use crate::types::{Column, ColumnDef, Name, Row, Type, Value};

/// What `select` accepts: an expression, a struct's columns, a `Row`'s `…Exprs`, or a tuple of them.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be selected in SQL; wrap a value in `lit(..)`, build a `Row` by its `…Exprs` struct, and finish a query with `collect` or `scalar`, a `when` with `otherwise` or a window function with `over`",
    label = "not a column, an expression, a struct's columns or a tuple of them"
)]
pub trait Selection: Sized {
    /// The rows that it gives.
    type Row: Row;
    /// The kind of its items, taken together.
    type Kind: Kind;
    #[doc(hidden)]
    fn push_items(self, items: &mut Items);

    #[doc(hidden)]
    fn into_items(self) -> Vec<Item> {
        let mut items = Items(Vec::with_capacity(Self::Row::WIDTH));
        self.push_items(&mut items);
        items.0
    }
}

/// The items of a `select`, as they are gathered.
#[derive(Debug)]
pub struct Items(pub(crate) Vec<Item>);

impl ColumnSink for Items {
    fn column<T: Value>(&mut self, column: Column<T>) {
        self.0.push(column.into_plan().into());
    }

    fn mark(
        &mut self,
        Column {
            scope,
            witnesses,
            name,
            ..
        }: Column<()>,
    ) {
        let witness = |index| {
            plan::Expr::Column(ColumnRef {
                scope,
                index,
                nullable: true,
                ty: Type::I32,
                name,
            })
        };
        let mark = witnesses.innermost().map(witness).map(presence);
        self.0.push(
            mark.unwrap_or(plan::Expr::Invalid(Problem::DeepOptions))
                .into(),
        );
    }
}

impl Items {
    /// The items of a selection.
    pub fn of(selection: impl Selection) -> Self {
        Self(selection.into_items())
    }

    /// Adds one field of a `Row`.
    pub fn field<T: Row, F>(
        &mut self,
        value: impl Field<T, F, ClassOf<T>>,
        fields: &'static [ColumnDef],
        at: usize,
    ) {
        value.push_field(self, fields.get(at).map_or(Name::NONE, |field| &field.name));
    }
}

/// Whether a field of type `T` is one value, a row of several, or an optional row.
pub type ClassOf<T> = <<T as Row>::__Shape as Nesting<T>>::Class;

/// What can fill the field `F`, of type `T`, in a `Row`'s `…Exprs`.
#[diagnostic::on_unimplemented(
    message = "the field `{F}` holds `{T}`, but its value is `{Self}`; `cast` the value, or if it can be NULL, use `coalesce` or make the field an `Option`",
    label = "`{F}` has a value of another type"
)]
pub trait Field<T, F, Class> {
    /// Where the value can stand.
    type Kind: Kind;
    /// Adds its items.
    fn push_field(self, items: &mut Items, name: &'static Name);
}

#[diagnostic::do_not_recommend]
impl<T: Value, F, O: OptionalOperand<T::Base, Null: Fits<T::Null>>> Field<T, F, Scalar> for O {
    type Kind = O::Kind;

    fn push_field(self, items: &mut Items, name: &'static Name) {
        items.0.push(Item {
            expr: self.into_optional_operand(),
            name,
        });
    }
}

/// Holds where these rows can fill the field `F`, of type `T`.
#[diagnostic::on_unimplemented(
    message = "the field `{F}` holds `{T}`, but its value gives `{Self}`; a struct from the optional side of an outer join needs a field that is an `Option`"
)]
pub trait FitsRow<T, F> {}
#[diagnostic::do_not_recommend]
impl<R, F> FitsRow<R, F> for R {}
#[diagnostic::do_not_recommend]
impl<R, F> FitsRow<Option<R>, F> for R {}

impl<T: Row, F, S: Selection<Row: FitsRow<T, F>>> Field<T, F, Composite> for S {
    type Kind = S::Kind;

    fn push_field(self, items: &mut Items, _: &'static Name) {
        self.push_items(items);
    }
}

/// What can fill the field `F`, whose type `T` is an `Option` of a row.
#[diagnostic::on_unimplemented(
    message = "the field `{F}` holds `{T}`, but this value does not fit; to get `None` where an outer join finds no row, `select` the struct before the join, as in `left_join(query.select(|row| …Exprs {{ .. }}), ..)`, and give this field those columns; otherwise give each inner field a value of its own type",
    label = "`{F}` has a value of another type"
)]
pub trait OptionalRow<T, F> {
    type Kind: Kind;
    fn push_optional(self, items: &mut Items);
}

// With `S::Kind` in place of `K`, the compiler would report the inner field instead.
#[diagnostic::do_not_recommend]
impl<T: Row, F, K: Kind, S: Selection<Row: FitsRow<T, F>, Kind = K>> OptionalRow<T, F> for S {
    type Kind = K;

    fn push_optional(self, items: &mut Items) {
        self.push_items(items);
        items
            .0
            .extend((T::WIDTH > S::Row::WIDTH).then(|| mark().into()));
    }
}

impl<T, F, S: OptionalRow<T, F>> Field<T, F, Optional<Composite>> for S {
    type Kind = S::Kind;

    fn push_field(self, items: &mut Items, _: &'static Name) {
        self.push_optional(items);
    }
}

macro_rules! value_selections {
    ($([$($K:ident)?] $expression:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl<V: Value, $($K: Kind)?> Selection for $expression {
            type Row = V;
            type Kind = <Self as Expression>::Kind;

            fn push_items(self, items: &mut Items) {
                items.0.push(self.into_plan().into());
            }
        }
    )+};
}
value_selections!([] Column<V>, [] Param<V>, [K] Expr<V, K>);

macro_rules! tuple_selection {
    ($($S:ident $_other:ident $at:tt),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($S: Selection),+> Selection for ($($S,)+) {
            type Row = ($($S::Row,)+);
            type Kind = beside!($($S::Kind),+);

            fn push_items(self, items: &mut Items) {
                $(self.$at.push_items(items);)+
            }
        }
    };
}
for_tuples!(tuple_selection);
