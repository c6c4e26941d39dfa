//! Equality and order. They are plain for all types but text, where collations come in.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::Scope;
use crate::ast::*;

pub(super) type Truth = Option<bool>;

/// Which collation an engine picks. This is the one thing in which the engines may differ.
#[derive(Clone, Copy, PartialEq)]
pub enum Collation {
    /// PostgreSQL: a function keeps its argument's, and a column's own beats the default.
    LooseWins,
    /// MariaDB: a function keeps its argument's, and a binary one beats any other.
    StrictWins,
    /// SQLite: only a column has one, and the left one wins.
    LeftColumn,
}

impl Collation {
    /// Whether a comparison ignores case. Both answers are listed if either may hold.
    fn ignores_case(self, left: Origin, right: Origin) -> &'static [bool] {
        use Origin::*;
        let is_loose = |origin| matches!(origin, Loose | Computed | Either);
        match (self, left, right) {
            (Self::LeftColumn, Loose, _) | (Self::LeftColumn, Bound, Loose) => &[true],
            // A computed value on the left is a column just if a subquery in FROM gives it.
            (Self::LeftColumn, Either, _) | (Self::LeftColumn, _, Loose | Either) => &[true, false],
            (Self::LeftColumn, ..) | (Self::StrictWins, Strict, _) => &[false],
            (Self::StrictWins, _, Strict) => &[false],
            _ if is_loose(left) || is_loose(right) => &[true],
            _ => &[false],
        }
    }
}

/// The one answer that all of these give.
fn unanimous<T: PartialEq>(answers: impl IntoIterator<Item = T>) -> Option<T> {
    let mut answers = answers.into_iter();
    let first = answers.next()?;
    answers.all(|other| other == first).then_some(first)
}

/// Every order in which an engine may put two texts.
fn orders(a: &str, b: &str, ignores_case: bool) -> Vec<Ordering> {
    if !ignores_case {
        return vec![a.cmp(b)];
    }
    let order = a.to_lowercase().cmp(&b.to_lowercase());
    if order.is_eq() || a.chars().chain(b.chars()).all(char::is_alphabetic) {
        vec![order]
    } else {
        vec![Ordering::Less, Ordering::Greater]
    }
}

/// Of two values that are equal, an engine may keep either.
pub(super) fn merge(kept: &mut Value, other: &Value) {
    if let (Value::Text(spellings, _), Value::Text(others, _)) = (kept, other) {
        let all = BTreeSet::from_iter(spellings.iter().chain(others.iter()).cloned());
        *spellings = all.into_iter().collect();
    }
}

pub(super) fn merge_rows(kept: &mut [Value], other: &[Value]) {
    for (kept, other) in kept.iter_mut().zip(other) {
        merge(kept, other);
    }
}

impl Scope<'_> {
    /// Whether two values are in a wanted order.
    pub(super) fn compare(
        &self,
        a: &Value,
        b: &Value,
        wanted: fn(Ordering) -> bool,
    ) -> Option<Truth> {
        match (a, b) {
            (Value::Null, _) | (_, Value::Null) => Some(None),
            (Value::Text(a, left), Value::Text(b, right)) => {
                let mut possible = Vec::new();
                for &ignores_case in self.collation.ignores_case(*left, *right) {
                    for a in a.iter() {
                        possible.extend(b.iter().flat_map(|b| orders(a, b, ignores_case)));
                    }
                }
                unanimous(possible.into_iter().map(wanted)).map(Some)
            }
            _ => Some(Some(wanted(a.cmp(b)))),
        }
    }

    pub(super) fn equal(&self, a: &Value, b: &Value) -> Option<Truth> {
        self.compare(a, b, Ordering::is_eq)
    }

    /// What a value is sorted and grouped by, among the values of its own column.
    pub(super) fn key(&self, value: &Value) -> Option<Value> {
        let Value::Text(spellings, origin) = value else {
            return Some(value.clone());
        };
        let ways = self.collation.ignores_case(*origin, *origin);
        let keys = ways.iter().flat_map(|&ignores_case| {
            spellings.iter().map(move |text| match ignores_case {
                true => text.to_lowercase(),
                false => text.clone(),
            })
        });
        Some(Value::text(&unanimous(keys)?))
    }

    pub(super) fn keys(&self, values: &[Value]) -> Option<Row> {
        values.iter().map(|value| self.key(value)).collect()
    }
}
