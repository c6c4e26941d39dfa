//! The sets that `is_in` takes. The one for queries is in `query::subquery`.

use super::param::Param;
use super::{Constant, Kind, Operand};
use crate::plan::{Expr, Op};
use crate::types::{NotNull, Nullness, SqlType, SqlValue, Type};

#[diagnostic::on_unimplemented(
    message = "`is_in` needs a list or a one-column query of `{T}`, found `{Self}`; convert the items to `{T}`, or `select` one column of that type",
    label = "not a set of `{T}`"
)]
pub trait Set<T> {
    type Null: Nullness;
    type Kind: Kind;
    fn test(self, value: Expr, value_is_nullable: bool, negated: bool) -> Expr;
}

#[diagnostic::on_unimplemented(
    message = "`not_in` over values that can be NULL: in SQL, one NULL there hides every row; filter on `is_not_null()` and select with `assume_not_null()`, or use `!query.exists()`",
    label = "these values can be NULL"
)]
pub trait NeverNull {}
#[diagnostic::do_not_recommend]
impl NeverNull for NotNull {}

#[diagnostic::do_not_recommend]
impl<T: SqlType, I: IntoIterator<Item: Operand<T>>> Set<T> for I {
    type Null = <I::Item as Operand<T>>::Null;
    type Kind = <I::Item as Operand<T>>::Kind;

    fn test(self, value: Expr, _: bool, negated: bool) -> Expr {
        in_list(
            value,
            self.into_iter().map(Operand::into_operand).collect(),
            negated,
        )
    }
}

#[diagnostic::do_not_recommend]
impl<T: SqlType<Repr: crate::types::sql_type::Listable>> Set<T> for Param<Vec<T>> {
    type Null = NotNull;
    type Kind = Constant;

    fn test(self, value: Expr, _: bool, negated: bool) -> Expr {
        Expr::node(
            Op::InList { negated },
            vec![value, Expr::Param(self.reference::<T>(true))],
            Type::Bool,
        )
    }
}

/// Plain values become one list, which costs no more to copy or walk than a single value.
fn in_list(value: Expr, items: Vec<Expr>, negated: bool) -> Expr {
    let ty = value.ty();
    let mut args = vec![value];
    if items
        .iter()
        .all(|item| matches!(item, Expr::Value(value, _) if *value != SqlValue::Null))
    {
        let values = items.into_iter().map(|item| {
            if let Expr::Value(value, _) = item {
                value
            } else {
                SqlValue::Null
            }
        });
        args.push(Expr::Value(SqlValue::List(values.collect()), ty));
    } else {
        args.extend(items);
    }
    Expr::node(Op::InList { negated }, args, Type::Bool)
}
