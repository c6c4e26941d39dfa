//! Columns, and the terms and tests that a step asks for in either family.

use super::Tape;
use crate::ast::*;

pub(super) fn column(index: usize) -> Term {
    Term::Column { level: 0, index }
}

fn reads_row(term: &Term) -> bool {
    match term {
        Term::Column { level, .. } => *level == 0,
        Term::Call(_, _, arguments) => arguments.iter().any(reads_row),
        Term::Case(_, _, a, b) => reads_row(a) || reads_row(b),
        _ => false,
    }
}

impl Tape {
    pub(super) fn some_type(&mut self) -> Type {
        use Type::*;
        match self.family {
            Family::Integers => Int,
            Family::Typed => self.pick(&[Int, Loose, Text, Decimal, Date, Bool, Loose]),
            Family::Nested => self.pick(&[Int, Text, Ints, Texts, Json, Bool, Int, Text]),
        }
    }

    /// The types of a comparison's sides. Now and then two texts differ in collation.
    pub(super) fn compared_types(&mut self) -> [Type; 2] {
        match self.some_type() {
            ty if self.is_nested() => [ty, ty],
            Type::Text if self.one_in(5) => [Type::Text, Type::Loose],
            Type::Loose if self.one_in(8) => [Type::Loose, Type::Text],
            ty => [ty, ty],
        }
    }

    /// The position of a column of this type, in a row that may join several sides.
    pub(super) fn index_of(&mut self, ty: Type, width: usize) -> usize {
        let types = self.family.columns().iter().cycle();
        let fitting = (0..width).zip(types).filter(|(_, other)| **other == ty);
        self.pick(&fitting.map(|(at, _)| at).collect::<Vec<_>>())
    }

    pub(super) fn slot(&mut self, ty: Type) -> usize {
        self.index_of(ty, self.width())
    }

    pub(super) fn column_at(&mut self, ty: Type, level: usize) -> Term {
        let width = self.widths[self.widths.len() - 1 - level];
        Term::Column {
            level,
            index: self.index_of(ty, width),
        }
    }

    pub(super) fn outer_column(&mut self, ty: Type) -> Term {
        let level = 1 + self.below(self.widths.len() - 1);
        self.column_at(ty, level)
    }

    /// A term that is sure to read the current row.
    pub(super) fn row_term(&mut self, ty: Type) -> Term {
        let term = self.simple_term(ty);
        if reads_row(&term) {
            return term;
        }
        let function = match ty {
            Type::Int => Function::Add,
            _ => Function::Coalesce,
        };
        Term::Call(function, ty, vec![term, self.column_at(ty, 0)])
    }

    pub(super) fn simple_term(&mut self, ty: Type) -> Term {
        let depth = usize::from(self.one_in(3));
        self.term(ty, depth)
    }

    pub(super) fn any_simple_term(&mut self) -> Term {
        let ty = self.some_type();
        self.simple_term(ty)
    }

    pub(super) fn term(&mut self, ty: Type, depth: usize) -> Term {
        self.part(|tape| match tape.family {
            Family::Integers => tape.integer_term(depth),
            Family::Typed | Family::Nested => tape.typed_term(ty, depth),
        })
    }

    pub(super) fn test(&mut self, depth: usize) -> Test {
        if self.focus != Focus::General && self.one_in(4) {
            return self.part(|tape| tape.row_comparison(depth));
        }
        self.part(|tape| match tape.family {
            Family::Integers => tape.integer_test(depth),
            Family::Typed => tape.typed_test(depth),
            Family::Nested => tape.nested_test(depth),
        })
    }

    pub(super) fn tests(&mut self, depth: usize) -> Vec<Test> {
        (0..self.pick(&[2, 2, 3, 2, 2, 0]))
            .map(|_| self.test(depth))
            .collect()
    }

    pub(super) fn negation(&mut self, depth: usize) -> Test {
        let depth = depth - usize::from(self.choices.remaining().is_multiple_of(3));
        Test::Not(Box::new(self.test(depth)))
    }

    pub(super) fn comparison(&mut self) -> Comparison {
        use Comparison::*;
        self.pick(&[Le, Ne, Eq, Lt, Gt, Ge, Distinct, NotDistinct])
    }
}
