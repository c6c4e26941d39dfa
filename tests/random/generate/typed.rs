//! Values and conditions of the typed and nested families.
//!
//! A text term always holds a column, whose collation it takes. A bound text on its own would have
//! the connection's, so one stands only beside such a term, as an `operand`.

use super::Tape;
use crate::ast::*;

impl Tape {
    pub(super) fn typed_term(&mut self, ty: Type, depth: usize) -> Term {
        match self.below(if depth == 0 { 8 } else { 22 }) {
            6 if self.widths.len() > 1 => self.outer_column(ty),
            7 if !ty.is_text() => self.constant(ty),
            4..=13 if depth > 0 => self.call(ty, depth - 1),
            14 | 15 => {
                let test = Box::new(self.test(depth - 1));
                let [a, b] = self.pair([ty, ty], depth - 1).map(Box::new);
                Term::Case(ty, test, a, b)
            }
            0..=3 | 16 if depth > 0 && ty == Type::Bool && self.one_in(2) => {
                Term::Truth(Box::new(self.test(depth)))
            }
            16 if ty == Type::Int => Term::Flag(Box::new(self.test(depth))),
            20 | 21 if self.queries > 0 && ty == Type::Int => Term::Count(self.subquery()),
            17..=20 if self.queries > 0 => Term::Scalar(self.single_row(), self.slot(ty)),
            _ => self.column_at(ty, 0),
        }
    }

    pub(super) fn constant(&mut self, ty: Type) -> Term {
        if self.is_prepared && ty.is_scalar() && !self.one_in(4) {
            let fitting = (0..PARAMETERS.len()).filter(|at| PARAMETERS[*at].0 == ty);
            Term::Param(self.pick(&fitting.collect::<Vec<_>>()))
        } else {
            Term::Literal(ty, self.value_or_null(ty))
        }
    }

    /// A term or a constant.
    pub(super) fn operand(&mut self, ty: Type, depth: usize) -> Term {
        if self.below(5) < 3 {
            self.constant(ty)
        } else {
            self.term(ty, depth)
        }
    }

    pub(super) fn list(&mut self, ty: Type) -> List {
        if self.is_prepared && !self.one_in(4) {
            List::Param(ty)
        } else {
            List::Values(self.values(ty))
        }
    }

    /// A term and an operand, in either order.
    pub(super) fn pair(&mut self, [left, right]: [Type; 2], depth: usize) -> [Term; 2] {
        if left != right {
            [self.term(left, depth), self.term(right, depth)]
        } else if self.one_in(5) {
            [self.operand(left, depth), self.term(right, depth)]
        } else {
            [self.term(left, depth), self.operand(right, depth)]
        }
    }

    pub(super) fn call(&mut self, ty: Type, depth: usize) -> Term {
        let fitting = self
            .family
            .signatures()
            .iter()
            .filter(|(result, ..)| *result == ty);
        let mut fitting: Vec<_> = fitting.collect();
        // Otherwise the many keys would crowd out the other functions.
        if self.is_nested() {
            fitting = vec![self.pick(&fitting)];
        }
        let calls = fitting
            .iter()
            .flat_map(|(_, types, all)| all.iter().map(|one| (*one, *types)));
        let (function, types) = self.pick(&calls.collect::<Vec<_>>());
        let arguments = match *types {
            [Type::Json] => vec![self.path(depth)],
            // `NULLIF` takes the collation of its first argument alone.
            [a, b] if a == b && function != Function::NullIf => self.pair([a, b], depth).into(),
            _ => {
                let mut arguments = vec![self.term(types[0], depth)];
                arguments.extend(types[1..].iter().map(|ty| self.operand(*ty, depth)));
                arguments
            }
        };
        Term::Call(function, ty, arguments)
    }

    pub(super) fn typed_test(&mut self, depth: usize) -> Test {
        let (types, inner) = (self.compared_types(), depth.saturating_sub(1));
        let [ty, other] = types;
        let pair = |tape: &mut Self| [tape.term(ty, inner), tape.term(Type::Int, inner)];
        match self.below(if depth == 0 { 14 } else { 28 }) {
            5 => Test::IsNull(self.term(ty, inner)),
            6 if ty.is_scalar() => Test::Between(
                self.term(ty, inner),
                self.operand(ty, inner),
                self.operand(ty, inner),
            ),
            7..=9 if ty.is_scalar() => Test::InList {
                term: self.term(ty, inner),
                list: self.list(ty),
                negated: self.one_in(2),
            },
            10 => Test::Holds(self.term(Type::Bool, inner)),
            11 => Test::Not(Box::new(Test::Holds(self.column_at(Type::Bool, 0)))),
            12 => Test::Holds(self.call(Type::Bool, inner)),
            13 if !self.is_nested() => self.equation(),
            14 | 15 => self.negation(depth),
            16 => Test::All(self.tests(inner)),
            17..=19 => Test::Any(self.tests(inner)),
            20..=22 if self.queries > 0 => Test::Exists(self.subquery()),
            23..=25 if self.queries > 0 => {
                Test::In(self.term(ty, inner), self.subquery(), self.slot(other))
            }
            26 if self.queries > 0 => Test::InRows(pair(self), self.subquery(), self.slot(ty)),
            27 if self.queries > 0 => Test::EqRow(pair(self), self.single_row(), self.slot(ty)),
            _ => {
                let [a, b] = self.pair(types, inner);
                Test::Compare(self.comparison().fitting(ty), a, b)
            }
        }
    }

    /// A comparison such as `x * 1.1 = 27.5`, whose sides are equal for a likely `x`.
    fn equation(&mut self) -> Test {
        let ty = Type::Decimal;
        let (Value::Decimal(x), Value::Decimal(by)) = (self.value(ty), self.value(ty)) else {
            unreachable!()
        };
        let (function, result) = self.pick(&[
            (Function::Mul, x * by),
            (Function::Add, x + by),
            (Function::Sub, x - by),
        ]);
        let literal = |value| Term::Literal(ty, Value::Decimal(value));
        let computed = Term::Call(function, ty, vec![self.column_at(ty, 0), literal(by)]);
        Test::Compare(self.comparison(), computed, literal(result))
    }
}
