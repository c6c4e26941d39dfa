//! Values and conditions.

use super::Tape;
use crate::ast::*;

fn reads_row(term: &Term) -> bool {
    match term {
        Term::Column { level, .. } => *level == 0,
        Term::Binary(_, a, b) | Term::Case(_, a, b) => reads_row(a) || reads_row(b),
        Term::Neg(a) | Term::Abs(a) | Term::Day(a) => reads_row(a),
        _ => false,
    }
}

impl Tape {
    /// A term that is sure to read the current row.
    pub(super) fn row_term(&mut self) -> Term {
        let term = self.simple_term();
        if reads_row(&term) {
            term
        } else {
            Term::Binary(Operator::Add, Box::new(term), Box::new(self.column_at(0)))
        }
    }

    pub(super) fn column_at(&mut self, level: usize) -> Term {
        let row = self.widths.len() - 1 - level;
        Term::Column {
            level,
            index: self.below(self.widths[row]),
        }
    }

    pub(super) fn simple_term(&mut self) -> Term {
        let depth = usize::from(self.one_in(3));
        self.term(depth)
    }

    pub(super) fn term(&mut self, depth: usize) -> Term {
        use Operator::*;
        let inner = |tape: &mut Self| Box::new(tape.term(depth - 1));
        match self.below(if depth == 0 { 8 } else { 22 }) {
            6 if self.widths.len() > 1 => {
                let level = 1 + self.below(self.widths.len() - 1);
                self.column_at(level)
            }
            7 => Term::Literal((!self.one_in(6)).then(|| self.number())),
            8..=12 => Term::Binary(
                self.pick(&[
                    Add, Coalesce, Sub, Mul, Div, Rem, NullIf, Coalesce, Digits, RawSub,
                ]),
                inner(self),
                inner(self),
            ),
            13 => self.pick(&[Term::Neg, Term::Abs, Term::Day])(inner(self)),
            14 => Term::Case(Box::new(self.test(depth - 1)), inner(self), inner(self)),
            15 | 16 => Term::Flag(Box::new(self.test(depth))),
            17..=19 if self.queries > 0 => Term::Scalar(self.single_row()),
            20 | 21 if self.queries > 0 => Term::Count(self.subquery()),
            _ => self.column_at(0),
        }
    }

    pub(super) fn test(&mut self, depth: usize) -> Test {
        use Comparison::*;
        let term = |tape: &mut Self| tape.term(depth.saturating_sub(1));
        let tests = |tape: &mut Self| {
            (0..tape.pick(&[2, 2, 3, 2, 2, 0]))
                .map(|_| tape.test(depth - 1))
                .collect()
        };
        match self.below(if depth == 0 { 9 } else { 22 }) {
            5 => Test::IsNull(term(self)),
            6 => Test::Between(term(self), term(self), term(self)),
            7 => Test::InList {
                term: term(self),
                list: (0..self.pick(&[2, 3, 1, 0]))
                    .map(|_| self.number())
                    .collect(),
                negated: self.one_in(2),
            },
            8 if self.one_in(2) => Test::StartsWith(term(self), term(self)),
            9..=11 => Test::Not(Box::new(
                self.test(depth - usize::from(self.choices.len().is_multiple_of(3))),
            )),
            12 => Test::All(tests(self)),
            13 | 14 => Test::Any(tests(self)),
            15..=17 if self.queries > 0 => Test::Exists(self.subquery()),
            18 | 19 if self.queries > 0 => Test::In(term(self), self.subquery()),
            20 if self.queries > 0 => Test::InRows([term(self), term(self)], self.subquery()),
            21 if self.queries > 0 => Test::EqRow([term(self), term(self)], self.single_row()),
            _ => Test::Compare(
                self.pick(&[Le, Ne, Eq, Lt, Gt, Ge, Distinct, NotDistinct]),
                term(self),
                term(self),
            ),
        }
    }
}
