//! Queries inside expressions.

use super::SelectBuilder;
use crate::expr::aggregate::count;
use crate::expr::function::{MixAll, listed};
use crate::expr::kind::beside;
use crate::expr::membership::Set;
use crate::expr::operand::{Comparable, OptionalOperand};
use crate::expr::{Constant, Expr, Expression, Kind, Operand};
use crate::plan::cardinality::has_at_most_one_row;
use crate::plan::{self, AggregateCall, Problem, Query, Step, Usage, function};
use crate::types::array::Array;
use crate::types::nullness::{Holds, either_null};
use crate::types::{NotNull, Nullable, Nullness, Row, SqlType, Type, Value};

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

    /// The query's rows as one value, in its order. It fills a `Vec` field of a `Row`, and is otherwise an [`Array`].
    ///
    /// It nests, and the whole is one statement. Each value comes back exactly as a plain fetch gives it. The
    /// list can only be fetched or collected again: comparing, sorting, grouping or storing it is an error.
    ///
    /// PostgreSQL sends it as an array of rows, and the other engines as JSON. On SQLite a float's -0 comes back as 0, since its SQL
    /// cannot tell them apart. On MariaDB and MySQL a list must fit in `max_allowed_packet`, and one of its rows in 16 MiB; a longer
    /// one is an error, never a short list.
    ///
    /// MariaDB's subqueries in FROM cannot see the parent row. Children need such a subquery if they are grouped, distinct or
    /// numbered by a window, or have a subquery that reads a CTE. They are then computed for all parents, even those that a `limit`
    /// leaves out.
    ///
    #[doc = example!(
        select "(u.name, Sale::query().filter(|s| s.user_id.eq(u.id)).order_by(|s| s.id).select(|s| (s.id, s.total)).collect())",
        r#"(SELECT COALESCE(ARRAY_AGG(ROW(t1."id", t1."total") ORDER BY t1."id"), '{}') FROM "sales" t1 WHERE t1."user_id" = t0."id")"#
    )]
    pub fn collect(mut self) -> Expr<Array<R>, Constant> {
        let func = match <Array<R>>::TYPE {
            Type::Array(element) if !element.is_list() => function::COLLECT_VALUES,
            _ => function::COLLECT_ROWS,
        };
        let list = AggregateCall::new(func, self.query.columns(0)).into_expr();
        self.query.push(Step::Aggregate {
            keys: Vec::new(),
            calls: vec![list],
        });
        Expr::new(single(Usage::Scalar, Vec::new(), self.query, Type::Rows))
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
    #[rustfmt::skip] // Compile errors quote the next line.
    pub fn scalar<T: SqlType>(self) -> Expr<Option<T>, Constant> where Self: OneColumn<T> {
        Expr::new(single(Usage::Scalar, Vec::new(), self.query, T::TYPE))
    }
}

#[diagnostic::on_unimplemented(
    message = "a scalar subquery needs one column, which `{Self}` does not give; `select` one column first"
)]
pub trait OneColumn<T> {}
#[diagnostic::do_not_recommend]
impl<V: Value> OneColumn<V::Base> for SelectBuilder<V> {}

/// A query serves as an operand as its [`scalar`](SelectBuilder::scalar) does.
#[diagnostic::do_not_recommend]
impl<T, V: Value + Holds<T>> Operand<T> for SelectBuilder<V> {
    type Null = Nullable;
    type Kind = Constant;
    type Equality = Comparable;

    fn into_operand(self) -> plan::Expr {
        single(Usage::Scalar, Vec::new(), self.query, V::Base::TYPE)
    }
}

#[diagnostic::do_not_recommend]
impl<T, V: Value + Holds<T>> OptionalOperand<T> for SelectBuilder<V> {
    type Null = Nullable;
    type Kind = Constant;

    fn into_optional_operand(self) -> plan::Expr {
        Operand::<T>::into_operand(self)
    }
}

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

#[diagnostic::on_unimplemented(
    message = "`{O}` cannot be compared with the tuple `{Self}`; give a tuple of the same length, with the same SQL type at each place"
)]
pub trait ComparesWith<O> {
    type Null: Nullness;
    type Kind: Kind;
    fn compare(self, func: plan::Func, other: O) -> plan::Expr;
}

type RowTest<T, O> =
    Expr<<<T as ComparesWith<O>>::Null as Nullness>::Of<bool>, <T as ComparesWith<O>>::Kind>;

/// Comparisons of a tuple of expressions with another, or with a subquery's rows.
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

    /// Whether this tuple sorts after another: it is greater at the first place where they differ. A NULL
    /// there makes the answer NULL.
    ///
    #[doc = example!(filter "(u.age, u.id).gt_row((30, 7))", r#"WHERE (t0."age", t0."id") > ($1, $2)"#)]
    fn gt_row<O>(self, other: O) -> RowTest<Self, O>
    where
        Self: ComparesWith<O>,
    {
        Expr::new(self.compare(function::GT, other))
    }

    /// As [`gt_row`](Self::gt_row), or equal.
    ///
    #[doc = example!(filter "(u.age, u.id).ge_row((30, 7))", r#"WHERE (t0."age", t0."id") >= ($1, $2)"#)]
    fn ge_row<O>(self, other: O) -> RowTest<Self, O>
    where
        Self: ComparesWith<O>,
    {
        Expr::new(self.compare(function::GE, other))
    }

    /// Whether this tuple sorts before another. See [`gt_row`](Self::gt_row).
    ///
    #[doc = example!(filter "(u.age, u.id).lt_row((30, 7))", r#"WHERE (t0."age", t0."id") < ($1, $2)"#)]
    fn lt_row<O>(self, other: O) -> RowTest<Self, O>
    where
        Self: ComparesWith<O>,
    {
        Expr::new(self.compare(function::LT, other))
    }

    /// As [`lt_row`](Self::lt_row), or equal.
    ///
    #[doc = example!(filter "(u.age, u.id).le_row((30, 7))", r#"WHERE (t0."age", t0."id") <= ($1, $2)"#)]
    fn le_row<O>(self, other: O) -> RowTest<Self, O>
    where
        Self: ComparesWith<O>,
    {
        Expr::new(self.compare(function::LE, other))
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

        #[diagnostic::do_not_recommend]
        impl<$($E: Expression, $V: Operand<$E::Base>),+> ComparesWith<($($V,)+)> for ($($E,)+)
        where
            listed!($($E::Kind, $V::Kind,)+): MixAll,
        {
            type Null = either_null!($($E::Null, $V::Null,)+);
            type Kind = <listed!($($E::Kind, $V::Kind,)+) as MixAll>::Out;

            fn compare(self, func: plan::Func, other: ($($V,)+)) -> plan::Expr {
                plan::Expr::compare_rows(func, vec![$(self.$at.into_plan()),+], vec![$(other.$at.into_operand()),+])
            }
        }
    };
}
for_tuples!(tuple_matches);
