//! Values and conditions of the integer family.

use super::Tape;
use crate::ast::Type::Int;
use crate::ast::*;

impl Tape {
    pub(super) fn integer_term(&mut self, depth: usize) -> Term {
        use Function::*;
        let inner = |tape: &mut Self| tape.term(Int, depth - 1);
        match self.below(if depth == 0 { 8 } else { 22 }) {
            6 if self.widths.len() > 1 => self.outer_column(Int),
            7 => Term::Literal(Int, self.value_or_null(Int)),
            8..=12 => Term::Call(
                self.pick(&[
                    Add, Coalesce, Sub, Mul, Div, Rem, NullIf, Coalesce, Digits, RawSub,
                ]),
                Int,
                vec![inner(self), inner(self)],
            ),
            13 => Term::Call(self.pick(&[Neg, Abs, DayAfter]), Int, vec![inner(self)]),
            14 => Term::Case(
                Int,
                Box::new(self.test(depth - 1)),
                Box::new(inner(self)),
                Box::new(inner(self)),
            ),
            15 | 16 => Term::Flag(Box::new(self.test(depth))),
            17..=19 if self.queries > 0 => Term::Scalar(self.single_row(), 2),
            20 | 21 if self.queries > 0 => Term::Count(self.subquery()),
            _ => self.column_at(Int, 0),
        }
    }

    pub(super) fn integer_test(&mut self, depth: usize) -> Test {
        let term = |tape: &mut Self| tape.term(Int, depth.saturating_sub(1));
        match self.below(if depth == 0 { 9 } else { 22 }) {
            5 => Test::IsNull(term(self)),
            6 => Test::Between(term(self), term(self), term(self)),
            7 => Test::InList {
                term: term(self),
                list: List::Values(self.values(Int)),
                negated: self.one_in(2),
            },
            8 if self.one_in(2) => Test::StartsWith(term(self), term(self)),
            9..=11 => self.negation(depth),
            12 => Test::All(self.tests(depth - 1)),
            13 | 14 => Test::Any(self.tests(depth - 1)),
            15..=17 if self.queries > 0 => Test::Exists(self.subquery()),
            18 | 19 if self.queries > 0 => Test::In(term(self), self.subquery(), 2),
            20 if self.queries > 0 => Test::InRows([term(self), term(self)], self.subquery(), 0),
            21 if self.queries > 0 => Test::EqRow([term(self), term(self)], self.single_row(), 0),
            _ => Test::Compare(self.comparison(), term(self), term(self)),
        }
    }
}
