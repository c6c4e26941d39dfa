//! Rows that hold collections.

/// Defines `Holder` and `holders` in a family's module, from its row and the type of its list of values.
///
/// A row's type is fixed, so it has a place for each kind of list. The places that a query does not use are NULL.
macro_rules! collections {
    ($Row:ident, $Value:ty) => {
        #[derive(Row)]
        pub struct Holder {
            row: $Row,
            values: Option<Vec<Option<$Value>>>,
            rows: Option<Vec<$Row>>,
            holders: Option<Vec<Holder>>,
        }

        type Holders = SelectBuilder<Holder>;

        impl Columns for HolderColumns<NotNull> {
            fn all(self) -> Vec<Any> {
                self.row.all()
            }
        }

        impl Columns for HolderColumns<Nullable> {
            fn all(self) -> Vec<Any> {
                self.row.all()
            }
        }

        impl Decode for Holder {
            fn sides(self) -> Vec<Option<ast::Row>> {
                use super::collections::{flat, list};
                let mut row = flat(self.row);
                row.extend([
                    list(self.values, |value| vec![Scalar::value(value)]),
                    list(self.rows, flat),
                    list(self.holders, flat),
                ]);
                vec![Some(row)]
            }
        }

        fn holders(scope: &Scope, whole: &Query) -> Holders {
            let first = whole.steps.iter().position(Step::brings_lists).unwrap();
            let before = whole.steps[..first].iter();
            let rows = before.fold(source(scope, &whole.source), |rows, next| {
                step(scope, rows, next)
            });
            let rows = match &whole.steps[first] {
                Step::Collect(lists) => collect(scope, rows, lists),
                join => joined!(scope, rows, join, holders, 1),
            };
            let after = whole.steps[first + 1..].iter();
            let rows = after.fold(rows, |rows, next| step_past_lists(scope, rows, next));
            scope.form.apply(rows)
        }

        fn collect(scope: &Scope, rows: Rows, lists: &ast::Lists) -> Holders {
            use super::collections::collected;
            rows.select(|row| {
                let scope = scope.seeing(row);
                let values = lists.values.as_ref();
                HolderExprs {
                    row,
                    values: collected(
                        values.map(|(rows, at)| scope.column_of::<$Value>(rows, *at)),
                    ),
                    rows: collected(lists.rows.as_ref().map(|rows| query(&scope, rows))),
                    holders: collected(lists.holders.as_ref().map(|rows| holders(&scope, rows))),
                }
            })
        }

        fn step_past_lists(scope: &Scope, rows: Holders, step: &Step) -> Holders {
            match step {
                Step::Filter(test) => rows.filter(|r| scope.seeing(r).test(test)),
                Step::Order(keys) => rows.order_by(|r| scope.seeing(r).keys(keys)),
                Step::Limit(Count::Fixed(count)) => rows.limit(*count),
                Step::Limit(Count::Param(at)) => rows.limit(scope.params().counts[*at]),
                Step::Offset(Count::Fixed(count)) => rows.offset(*count),
                Step::Offset(Count::Param(at)) => rows.offset(scope.params().counts[*at]),
                Step::Select(terms) => rows.select(|r| holder!(items(&scope.seeing(r), terms), r)),
                Step::Collect(lists) => collect(scope, rows.select(|r| r.row), lists),
                Step::Combine(SetOp::UnionAll, right) => rows.union_all(holders(scope, right)),
                Step::Cte => rows.cte("a"),
                Step::Window(call) => rows
                    .select(|r| (r, scope.seeing(r).window(call).typed::<i64>()))
                    .select(|(r, result)| {
                        let mut columns = r.all();
                        columns[call.column] = result.nullable().into();
                        holder!(exprs(|at| columns[at].clone()), r)
                    }),
                join => joined!(scope, rows, join, query, 0),
            }
        }
    };
}

/// A new row beside the lists of an old one.
macro_rules! holder {
    ($row:expr, $old:expr) => {
        HolderExprs {
            row: $row,
            values: $old.values,
            rows: $old.rows,
            holders: $old.holders,
        }
    };
}

/// A join, whose right side `$build` makes, and whose side number `$side` has the lists.
macro_rules! joined {
    ($scope:ident, $rows:ident, $step:ident, $build:ident, $side:tt) => {{
        macro_rules! selected {
            ($joined:expr, $select:ident) => {
                $joined.select(|row| holder!(items(&$scope.seeing(row), $select), row.$side))
            };
        }
        match $step {
            Step::Join {
                kind,
                right: Some(right),
                on: Some(on),
                select,
            } => {
                let right = $build($scope, right);
                let on = |sides| $scope.seeing(sides).test(on);
                match kind {
                    Kind::Inner => selected!($rows.join(right, on), select),
                    Kind::Left => selected!($rows.left_join(right, on), select),
                    Kind::Right => selected!($rows.right_join(right, on), select),
                    Kind::Full => selected!($rows.full_join(right, on), select),
                }
            }
            Step::Lateral {
                optional,
                right,
                select,
            } => {
                let right = |r| $build(&$scope.seeing(r), right);
                match optional {
                    true => selected!($rows.left_join_lateral(right), select),
                    false => selected!($rows.join_lateral(right), select),
                }
            }
            other => unreachable!("{other:?} beside a list"),
        }
    }};
}

use dsl::Array;
use dsl::prelude::*;

use super::dynamic::Decode;
use crate::ast::{self, Value};

pub(super) fn collected<R: Row>(rows: Option<SelectBuilder<R>>) -> Expr<Option<Array<R>>> {
    match rows {
        Some(rows) => rows.collect().nullable(),
        None => null::<Array<R>>().nullable(),
    }
}

pub(super) fn flat(row: impl Decode) -> ast::Row {
    row.sides().into_iter().flatten().flatten().collect()
}

/// A fetched list. Each row's rank is its position.
pub(super) fn list<R>(rows: Option<Vec<R>>, decode: impl Fn(R) -> ast::Row) -> Value {
    rows.map_or(Value::Null, |rows| {
        Value::List(rows.into_iter().map(decode).enumerate().collect())
    })
}
