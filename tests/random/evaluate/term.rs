//! Values and conditions, in three-valued logic.

use std::cmp::Ordering;

use super::compare::Truth;
use super::{Scope, function, nested};
use crate::ast::*;

fn and(truths: impl IntoIterator<Item = Truth>) -> Truth {
    let truths: Vec<_> = truths.into_iter().collect();
    if truths.contains(&Some(false)) {
        Some(false)
    } else {
        (!truths.contains(&None)).then_some(true)
    }
}

fn or(truths: impl IntoIterator<Item = Truth>) -> Truth {
    and(truths.into_iter().map(|truth| truth.map(|truth| !truth))).map(|truth| !truth)
}

impl Scope<'_> {
    pub(super) fn terms<'t>(
        &self,
        row: &[Value],
        terms: impl IntoIterator<Item = &'t Term>,
    ) -> Option<Row> {
        let scope = self.with(row)?;
        terms.into_iter().map(|term| scope.term(term)).collect()
    }

    pub(super) fn term(&self, term: &Term) -> Option<Value> {
        let value = match term {
            Term::Column { level, index } => self.rows[self.rows.len() - 1 - level][*index].clone(),
            Term::Literal(_, value) => value.clone(),
            Term::Param(at) => self.arguments.unwrap().values[*at].clone(),
            Term::Call(function, ty, arguments) => self.call(*function, arguments)?.computed(*ty),
            Term::Case(ty, test, a, b) => self
                .term(if self.test(test)? == Some(true) { a } else { b })?
                .computed(*ty),
            Term::Flag(test) => self
                .test(test)?
                .map(i64::from)
                .map_or(Value::Null, Value::Int),
            Term::Truth(test) => self.test(test)?.map_or(Value::Null, Value::Bool),
            Term::Scalar(query, at) => self
                .query(query)?
                .first()
                .map_or(Value::Null, |ranked| ranked.row[*at].clone())
                .computed(term.ty(self.family)),
            Term::Count(query) => Value::Int(self.query(query)?.len() as i64),
        };
        function::is_in_range(&value).then_some(value)
    }

    fn call(&self, function: Function, arguments: &[Term]) -> Option<Value> {
        let values = arguments.iter().map(|argument| self.term(argument));
        match (function, values.collect::<Option<Row>>()?.as_slice()) {
            (Function::Coalesce, [Value::Null, value] | [value, _]) => Some(value.clone()),
            (Function::Greatest | Function::Least, [Value::Null, value] | [value, Value::Null]) => {
                Some(value.clone())
            }
            (Function::Greatest | Function::Least, [a, b]) => {
                let is_greater = self.comparison(Comparison::Gt, a, b)? == Some(true);
                Some(
                    if is_greater == (function == Function::Greatest) {
                        a
                    } else {
                        b
                    }
                    .clone(),
                )
            }
            (Function::NullIf, [a, b]) => Some(match self.equal(a, b)? {
                Some(true) => Value::Null,
                _ => a.clone(),
            }),
            (Function::Has, [array, item]) => Some(
                nested::search(Function::HasAny, array, std::slice::from_ref(item))
                    .map_or(Value::Null, Value::Bool),
            ),
            (Function::HasAll | Function::HasAny, [array, Value::Array(items)]) => {
                Some(nested::search(function, array, items).map_or(Value::Null, Value::Bool))
            }
            (_, values) => function::apply(function, values),
        }
    }

    fn comparison(&self, comparison: Comparison, a: &Value, b: &Value) -> Option<Truth> {
        let is_same = || Some(self.equal(a, b)?.unwrap_or(a.is_null() && b.is_null()));
        let wanted = match comparison {
            Comparison::Eq => Ordering::is_eq,
            Comparison::Ne => Ordering::is_ne,
            Comparison::Lt => Ordering::is_lt,
            Comparison::Le => Ordering::is_le,
            Comparison::Gt => Ordering::is_gt,
            Comparison::Ge => Ordering::is_ge,
            Comparison::Distinct => return Some(Some(!is_same()?)),
            Comparison::NotDistinct => return Some(Some(is_same()?)),
        };
        self.compare(a, b, wanted)
    }

    /// The first pair that is not equal decides, and a NULL there leaves the answer unknown.
    fn compare_rows(&self, comparison: Comparison, pairs: &[[Term; 2]]) -> Option<Truth> {
        let values = pairs
            .iter()
            .map(|[a, b]| Some((self.term(a)?, self.term(b)?)));
        for (a, b) in values.collect::<Option<Vec<_>>>()? {
            if self.equal(&a, &b)? != Some(true) {
                return self.comparison(comparison, &a, &b);
            }
        }
        Some(Some(matches!(comparison, Comparison::Le | Comparison::Ge)))
    }

    fn list<'l>(&'l self, list: &'l List) -> &'l [Value] {
        match list {
            List::Values(values) => values,
            List::Param(ty) => &self.arguments.unwrap().lists[*ty as usize],
        }
    }

    fn is_among<'v>(&self, term: &Term, items: impl Iterator<Item = &'v Value>) -> Option<Truth> {
        let value = self.term(term)?;
        let matches = items.map(|item| self.equal(&value, item));
        Some(or(matches.collect::<Option<Vec<_>>>()?))
    }

    pub(super) fn test(&self, test: &Test) -> Option<Truth> {
        let tests = |tests: &[Test]| {
            tests
                .iter()
                .map(|test| self.test(test))
                .collect::<Option<Vec<_>>>()
        };
        let row_equals = |[a, b]: &[Term; 2], query: &Query, at: usize| {
            let (a, b) = (self.term(a)?, self.term(b)?);
            let equals =
                |row: &Row| Some(and([self.equal(&a, &row[at])?, self.equal(&b, &row[1])?]));
            self.query(query)?
                .iter()
                .map(|ranked| equals(&ranked.row))
                .collect::<Option<Vec<_>>>()
        };
        Some(match test {
            Test::Compare(comparison, a, b) => {
                self.comparison(*comparison, &self.term(a)?, &self.term(b)?)?
            }
            Test::CompareRows(comparison, pairs) => self.compare_rows(*comparison, pairs)?,
            Test::IsNull(a) => Some(self.term(a)?.is_null()),
            Test::Between(a, low, high) => {
                let a = self.term(a)?;
                and([
                    self.compare(&a, &self.term(low)?, Ordering::is_ge)?,
                    self.compare(&a, &self.term(high)?, Ordering::is_le)?,
                ])
            }
            Test::InList {
                term,
                list,
                negated,
            } => self
                .is_among(term, self.list(list).iter())?
                .map(|found| found != *negated),
            Test::Search(function, array, sought) => {
                let items = match sought {
                    Sought::List(list) => self.list(list).to_vec(),
                    Sought::Terms(terms) => terms
                        .iter()
                        .map(|term| self.term(term))
                        .collect::<Option<_>>()?,
                };
                nested::search(*function, &self.term(array)?, &items)
            }
            Test::StartsWith(a, b) => match (self.term(a)?, self.term(b)?) {
                (Value::Int(a), Value::Int(b)) => Some(a.to_string().starts_with(&b.to_string())),
                _ => None,
            },
            Test::Holds(term) => self.equal(&self.term(term)?, &Value::Bool(true))?,
            Test::Not(test) => self.test(test)?.map(|truth| !truth),
            Test::All(all) => and(tests(all)?),
            Test::Any(any) => or(tests(any)?),
            Test::Exists(query) => Some(!self.query(query)?.is_empty()),
            Test::In(term, query, at) => {
                let rows = self.query(query)?;
                self.is_among(term, rows.iter().map(|ranked| &ranked.row[*at]))?
            }
            Test::InRows(terms, query, at) => or(row_equals(terms, query, *at)?),
            Test::EqRow(terms, query, at) => row_equals(terms, query, *at)?.pop().flatten(),
        })
    }
}
