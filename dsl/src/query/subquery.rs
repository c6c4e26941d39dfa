//! Queries inside expressions.

use super::SelectBuilder;
use crate::expr::aggregate::count;
use crate::expr::kind::beside;
use crate::expr::membership::Set;
use crate::expr::{Constant, Expr, Expression, Kind};
use crate::plan::cardinality::has_at_most_one_row;
use crate::plan::{self, Problem, Query, Usage, function};
use crate::types::nullness::{Holds, either_null};
use crate::types::{NotNull, Nullness, Row, SqlType, Type, Value};

/// A subquery is correlated by using an outer column in one of its closures. Like a constant, it
/// mixes with an expression of any kind, and [`Into`] makes it a plain `Expr<T>`.
impl<R: Row> SelectBuilder<R> {
    /// Whether the query has a row.
    ///
    #[doc = example!(
        filter "Sale::query().filter(|s| s.user_id.eq(u.id)).exists()",
        r#"WHERE EXISTS (SELECT 1 FROM "sales" t1 WHERE t1."user_id" = t0."id")"#
    )]
    pub fn exists(self) -> Expr<bool, Constant> {
        Expr::new(plan::Expr::subquery(
            Usage::Exists,
            Vec::new(),
            self.query,
            Type::Bool,
        ))
    }

    /// The number of rows. It can also be fetched on its own.
    ///
    #[doc = example!(
        select "Sale::query().filter(|s| s.user_id.eq(u.id)).count()",
        r#"(SELECT COUNT(*) FROM "sales" t1 WHERE t1."user_id" = t0."id")"#
    )]
    pub fn count(self) -> Expr<i64, Constant> {
        Expr::new(single(
            Usage::Scalar,
            Vec::new(),
            self.select(|_| count()).query,
            Type::I64,
        ))
    }

    /// The value of a one-column query, or NULL if it has no row.
    ///
    /// The query must provably have at most one row: an ungrouped aggregate, `limit(1)`, or equality
    /// on a whole key. Otherwise rendering fails.
    ///
    #[doc = example!(
        filter "u.age.eq(User::query().select(|u| u.age.max()).scalar())",
        r#"WHERE t0."age" = (SELECT MAX(t1."age") FROM "users" t1)"#
    )]
    pub fn scalar<T: SqlType>(self) -> Expr<Option<T>, Constant>
    where
        R: OneColumn<T>,
    {
        Expr::new(single(Usage::Scalar, Vec::new(), self.query, T::TYPE))
    }
}

#[diagnostic::on_unimplemented(
    message = "a scalar subquery needs one column, but its rows are `{Self}`",
    note = "`select` one column first"
)]
pub trait OneColumn<T> {}
#[diagnostic::do_not_recommend]
impl<V: Value> OneColumn<V::Base> for V {}

fn single(usage: Usage, operands: Vec<plan::Expr>, query: Query, ty: Type) -> plan::Expr {
    if has_at_most_one_row(&query) {
        plan::Expr::subquery(usage, operands, query, ty)
    } else {
        plan::Expr::Invalid(Problem::ManyRows)
    }
}

fn membership(operands: Vec<plan::Expr>, query: Query, nullable: bool) -> plan::Expr {
    plan::Expr::subquery(
        Usage::In {
            width: operands.len() as u8,
            nullable,
        },
        operands,
        query,
        Type::Bool,
    )
}

#[diagnostic::do_not_recommend]
impl<T, V: Value + Holds<T>> Set<T> for SelectBuilder<V> {
    type Null = V::Null;
    type Kind = Constant;

    fn test(self, value: plan::Expr, value_is_nullable: bool, negated: bool) -> plan::Expr {
        let found = membership(
            vec![value],
            self.query,
            value_is_nullable || V::Null::NULLABLE,
        );
        if negated {
            found.test(function::NOT)
        } else {
            found
        }
    }
}

#[diagnostic::on_unimplemented(
    message = "the subquery's rows, `{R}`, do not match the SQL types of this tuple"
)]
pub trait Matches<R> {
    type Null: Nullness;
    type Kind: Kind;
    fn into_operands(self) -> Vec<plan::Expr>;
}

/// Comparisons of a tuple of expressions with a subquery's rows.
#[expect(clippy::wrong_self_convention, reason = "`is_in` builds an expression")]
pub trait TupleMethods: Sized {
    /// Whether the query has a row equal to this tuple.
    ///
    #[doc = example!(
        filter "(u.id, u.boss).is_in(Sale::query().select(|s| (s.user_id, s.id)))",
        r#"WHERE (t0."id", t0."boss") IN (SELECT t1."user_id", t1."id" FROM "sales" t1)"#
    )]
    fn is_in<R>(
        self,
        query: SelectBuilder<R>,
    ) -> Expr<<Self::Null as Nullness>::Of<bool>, Self::Kind>
    where
        Self: Matches<R>,
    {
        Expr::new(membership(
            self.into_operands(),
            query.query,
            Self::Null::NULLABLE,
        ))
    }

    /// Whether this tuple equals the query's only row; NULL if it has none. As for
    /// [`scalar`](SelectBuilder::scalar), the query must provably have at most one.
    ///
    #[doc = example!(
        filter "(u.id, u.boss).eq_row(Sale::query().select(|s| (s.user_id, s.id)).limit(1))",
        r#"WHERE (t0."id", t0."boss") = (SELECT t1."user_id", t1."id" FROM "sales" t1 LIMIT 1)"#
    )]
    fn eq_row<R>(self, query: SelectBuilder<R>) -> Expr<Option<bool>, Self::Kind>
    where
        Self: Matches<R>,
    {
        let operands = self.into_operands();
        Expr::new(single(
            Usage::EqRow {
                width: operands.len() as u8,
            },
            operands,
            query.query,
            Type::Bool,
        ))
    }
}

macro_rules! tuple_matches {
    ($($E:ident $V:ident $at:tt),+) => {
        impl<$($E: Expression),+> TupleMethods for ($($E,)+) {}

        #[diagnostic::do_not_recommend]
        impl<$($E: Expression, $V: Value + Holds<$E::Base>),+> Matches<($($V,)+)> for ($($E,)+) {
            type Null = either_null!($($E::Null, $V::Null,)+);
            type Kind = beside!($($E::Kind),+);

            fn into_operands(self) -> Vec<plan::Expr> {
                vec![$(self.$at.into_plan()),+]
            }
        }
    };
}
for_tuples!(tuple_matches);
