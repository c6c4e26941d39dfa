//! Values and conditions.

use dsl::prelude::*;

use super::dynamic::{Any, Columns, Scalar, literal};
use super::function::{binary, ternary, text, unary};
use super::{Scope, integers, nested, typed};
use crate::ast::{Comparison, Family, Function, Key, List, Query, Sought, Term, Test};

/// Evaluates the body with a subquery, whose row type depends on the family.
macro_rules! subquery {
    ($scope:expr, $query:expr, |$rows:ident| $body:expr) => {
        match $scope.family {
            Family::Integers => {
                let $rows = integers::query($scope, $query);
                $body
            }
            Family::Nested => {
                let $rows = nested::query($scope, $query);
                $body
            }
            Family::Typed => {
                let $rows = typed::query($scope, $query);
                $body
            }
        }
    };
}

fn column<T: Scalar>(row: impl Columns, at: usize) -> Expr<Option<T>> {
    row.all().swap_remove(at).typed()
}

impl Scope {
    pub(super) fn keys(&self, keys: &[Key]) -> Vec<SortKey> {
        let key = |key: &Key| {
            let directed = typed!(self.term(&key.term), |value: _T| match key.descending {
                true => value.desc(),
                false => value.asc(),
            });
            if key.nulls_first {
                directed.nulls_first()
            } else {
                directed.nulls_last()
            }
        };
        keys.iter().map(key).collect()
    }

    pub(super) fn column_of<T: Scalar>(
        &self,
        query: &Query,
        at: usize,
    ) -> SelectBuilder<Option<T>> {
        subquery!(self, query, |rows| rows.select(|r| column::<T>(r, at)))
    }

    fn pairs_of<T: Scalar>(
        &self,
        query: &Query,
        at: usize,
    ) -> SelectBuilder<(Option<T>, Option<i64>)> {
        subquery!(self, query, |rows| rows
            .select(|r| (column::<T>(r, at), column::<i64>(r, 1))))
    }

    pub(super) fn term(&self, term: &Term) -> Any {
        match term {
            Term::Column { level, index } => self.rows[self.rows.len() - 1 - level][*index].clone(),
            Term::Literal(ty, value) => literal(*ty, &self.literals.of(value)),
            Term::Param(at) => self.params().values[*at].clone(),
            Term::Call(function, _, arguments) => match arguments.as_slice() {
                [a] => unary(*function, self.term(a)),
                [a, b] => binary(*function, self.term(a), self.term(b)),
                [a, b, c] => ternary(*function, self.term(a), self.term(b), self.term(c)),
                _ => unreachable!("{function:?} with this many arguments"),
            },
            Term::Case(_, test, a, b) => {
                let (test, b) = (self.test(test), self.term(b));
                typed!(self.term(a), |a: T| T::any(
                    when::<T, _, _>(test, a).otherwise(b.typed::<T>())
                ))
            }
            Term::Flag(test) => Any::Int(self.test(test).cast()),
            Term::Truth(test) => Any::Bool(self.test(test)),
            Term::Scalar(query, at) => {
                let of_its_type = literal(term.ty(self.family), &crate::ast::Value::Null);
                typed!(of_its_type, |_null: T| T::any(
                    self.column_of::<T>(query, *at).scalar().into()
                ))
            }
            Term::Count(query) => Any::Int(subquery!(self, query, |rows| rows.count()).nullable()),
        }
    }

    fn search(&self, function: Function, array: &Term, sought: &Sought) -> Predicate {
        macro_rules! search {
            ($array:ident, $T:ty, $param:tt) => {
                match sought {
                    Sought::List(List::Values(values)) => search!($array, <$T>::list(values)),
                    Sought::List(List::Param(_)) => search!($array, self.params().sought.$param),
                    Sought::Terms(terms) => {
                        let item = |term| self.term(term).typed::<$T>().assume_not_null();
                        search!($array, terms.iter().map(item))
                    }
                }
            };
            ($array:ident, $items:expr) => {
                match function {
                    Function::HasAll => $array.has_all($items),
                    _ => $array.has_any($items),
                }
            };
        }
        match self.term(array) {
            Any::Ints(array) => search!(array, i64, 0),
            Any::Texts(array) => search!(array, String, 1),
            _ => unreachable!("not an array"),
        }
    }

    /// At most one pair is not of integers.
    fn compare_rows(&self, comparison: Comparison, pairs: &[[Term; 2]]) -> Predicate {
        macro_rules! compare {
            ($($at:tt: $T:ty),+) => {{
                let side = |side: usize| ($(self.term(&pairs[$at][side]).typed::<$T>()),+);
                match comparison {
                    Comparison::Gt => side(0).gt_row(side(1)),
                    Comparison::Ge => side(0).ge_row(side(1)),
                    Comparison::Lt => side(0).lt_row(side(1)),
                    _ => side(0).le_row(side(1)),
                }
            }};
        }
        let null = |at: usize| literal(pairs[at][0].ty(self.family), &crate::ast::Value::Null);
        match (null(0), pairs.len()) {
            (Any::Int(_), 3) => scalar!(null(1), |_null: T| compare!(0: i64, 1: T, 2: i64)),
            (Any::Int(_), _) => scalar!(null(1), |_null: T| compare!(0: i64, 1: T)),
            (first, _) => scalar!(first, |_null: T| compare!(0: T, 1: i64)),
        }
    }

    pub(super) fn test(&self, test: &Test) -> Predicate {
        match test {
            Test::Compare(comparison, a, b) => typed!(self.term(a), |a: T| {
                let b = self.term(b).typed::<T>();
                match comparison {
                    Comparison::Eq => a.eq(b),
                    Comparison::Ne => a.ne(b),
                    Comparison::Lt => a.lt(b),
                    Comparison::Le => a.le(b),
                    Comparison::Gt => a.gt(b),
                    Comparison::Ge => a.ge(b),
                    Comparison::Distinct => a.is_distinct_from(b).nullable(),
                    Comparison::NotDistinct => a.is_not_distinct_from(b).nullable(),
                }
            }),
            Test::CompareRows(comparison, pairs) => self.compare_rows(*comparison, pairs),
            Test::IsNull(a) => typed!(self.term(a), |a: _T| a.is_null()).nullable(),
            Test::Between(a, low, high) => {
                let (low, high) = (self.term(low), self.term(high));
                scalar!(self.term(a), |a: T| a
                    .between(low.typed::<T>(), high.typed::<T>()))
            }
            Test::InList {
                term,
                list,
                negated,
            } => match list {
                List::Values(values) => scalar!(self.term(term), |a: T| match negated {
                    true => a.not_in(T::list(values)),
                    false => a.is_in(T::list(values)),
                }),
                List::Param(ty) => self.params().lists[*ty as usize](self.term(term), *negated),
            },
            Test::Search(function, array, sought) => self.search(*function, array, sought),
            Test::StartsWith(a, b) => {
                text(self.term(a).typed()).starts_with(text(self.term(b).typed()))
            }
            Test::Holds(term) => self.term(term).typed(),
            Test::Not(test) => !self.test(test),
            Test::All(tests) => all(tests.iter().map(|test| self.test(test))),
            Test::Any(tests) => any(tests.iter().map(|test| self.test(test))),
            Test::Exists(query) => subquery!(self, query, |rows| rows.exists()).nullable(),
            Test::In(a, query, at) => {
                typed!(self.term(a), |a: T| a
                    .is_in(self.column_of::<T>(query, *at)))
            }
            Test::InRows([a, b], query, at) => {
                let b = self.term(b).typed::<i64>();
                typed!(self.term(a), |a: T| (a, b)
                    .is_in(self.pairs_of::<T>(query, *at)))
            }
            Test::EqRow([a, b], query, at) => {
                let b = self.term(b).typed::<i64>();
                typed!(self.term(a), |a: T| (a, b)
                    .eq_row(self.pairs_of::<T>(query, *at)))
            }
        }
    }
}
