//! Values and conditions, in three-valued logic.

use std::cmp::Ordering;

use super::Scope;
use crate::ast::*;

type Truth = Option<bool>;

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

pub(super) fn equal(a: Value, b: Value) -> Truth {
    a.zip(b).map(|(a, b)| a == b)
}

impl Scope<'_> {
    pub(super) fn terms<'t>(
        &self,
        row: &Row,
        terms: impl IntoIterator<Item = &'t Term>,
    ) -> Option<Vec<Value>> {
        let scope = self.with(row)?;
        terms.into_iter().map(|term| scope.term(term)).collect()
    }

    pub(super) fn term(&self, term: &Term) -> Option<Value> {
        let value = match term {
            Term::Column { level, index } => self.rows[self.rows.len() - 1 - level][*index],
            Term::Literal(value) => *value,
            Term::Binary(operator, a, b) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                match operator {
                    Operator::Coalesce => a.or(b),
                    Operator::NullIf => a.filter(|_| a != b),
                    Operator::Add => a.zip(b).map(|(a, b)| a + b),
                    Operator::Sub | Operator::RawSub => a.zip(b).map(|(a, b)| a - b),
                    Operator::Mul => a.zip(b).map(|(a, b)| a * b),
                    Operator::Div => a.zip(b).and_then(|(a, b)| a.checked_div(b)),
                    Operator::Rem => a.zip(b).and_then(|(a, b)| a.checked_rem(b)),
                    Operator::Digits => a
                        .zip(b)
                        .map(|(a, b)| format!("{}{}", a.abs(), b.abs()).len() as i64),
                }
            }
            Term::Neg(a) => self.term(a)?.map(|a| -a),
            Term::Abs(a) => self.term(a)?.map(i64::abs),
            Term::Day(a) => self.term(a)?.map(|days| (24 + days % 20) % 29 + 1),
            Term::Case(test, a, b) => {
                self.term(if self.test(test)? == Some(true) { a } else { b })?
            }
            Term::Flag(test) => self.test(test)?.map(i64::from),
            Term::Scalar(query) => self.query(query)?.first().and_then(|ranked| ranked.row[2]),
            Term::Count(query) => Some(self.query(query)?.len() as i64),
        };
        value
            .is_none_or(|value| value.abs() < 100_000)
            .then_some(value)
    }

    pub(super) fn test(&self, test: &Test) -> Option<Truth> {
        let tests = |tests: &[Test]| {
            tests
                .iter()
                .map(|test| self.test(test))
                .collect::<Option<Vec<_>>>()
        };
        let row_equals = |[a, b]: &[Term; 2], query: &Query| {
            let (a, b) = (self.term(a)?, self.term(b)?);
            Some(
                self.query(query)?
                    .iter()
                    .map(|ranked| and([equal(a, ranked.row[0]), equal(b, ranked.row[1])]))
                    .collect::<Vec<_>>(),
            )
        };
        Some(match test {
            Test::Compare(comparison, a, b) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                let order = a.zip(b).map(|(a, b)| a.cmp(&b));
                match comparison {
                    Comparison::Eq => order.map(Ordering::is_eq),
                    Comparison::Ne => order.map(Ordering::is_ne),
                    Comparison::Lt => order.map(Ordering::is_lt),
                    Comparison::Le => order.map(Ordering::is_le),
                    Comparison::Gt => order.map(Ordering::is_gt),
                    Comparison::Ge => order.map(Ordering::is_ge),
                    Comparison::Distinct => Some(a != b),
                    Comparison::NotDistinct => Some(a == b),
                }
            }
            Test::IsNull(a) => Some(self.term(a)?.is_none()),
            Test::Between(a, low, high) => {
                let a = self.term(a)?;
                and([
                    a.zip(self.term(low)?).map(|(a, low)| a >= low),
                    a.zip(self.term(high)?).map(|(a, high)| a <= high),
                ])
            }
            Test::InList {
                term,
                list,
                negated,
            } => {
                let a = self.term(term)?;
                or(list.iter().map(|item| equal(a, Some(*item)))).map(|found| found != *negated)
            }
            Test::StartsWith(a, b) => self
                .term(a)?
                .zip(self.term(b)?)
                .map(|(a, b)| a.to_string().starts_with(&b.to_string())),
            Test::Not(test) => self.test(test)?.map(|truth| !truth),
            Test::All(all) => and(tests(all)?),
            Test::Any(any) => or(tests(any)?),
            Test::Exists(query) => Some(!self.query(query)?.is_empty()),
            Test::In(a, query) => {
                let a = self.term(a)?;
                or(self
                    .query(query)?
                    .iter()
                    .map(|ranked| equal(a, ranked.row[2])))
            }
            Test::InRows(terms, query) => or(row_equals(terms, query)?),
            Test::EqRow(terms, query) => row_equals(terms, query)?.pop().flatten(),
        })
    }
}
