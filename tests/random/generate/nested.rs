//! Searches of arrays, their elements as rows, and paths into documents.

use super::Tape;
use super::term::column;
use crate::ast::*;

impl Tape {
    pub(super) fn array(&mut self) -> Term {
        let ty = self.pick(&[Type::Ints, Type::Texts]);
        if self.widths.is_empty() {
            Term::Literal(ty, self.value_or_null(ty))
        } else {
            self.simple_term(ty)
        }
    }

    /// Now and then, an array for a query to read in place of a table.
    pub(super) fn unnested(&mut self) -> Option<Term> {
        let odds = if self.widths.is_empty() { 20 } else { 2 };
        (self.is_nested() && self.one_in(odds)).then(|| self.array())
    }

    /// A document, or a part of one.
    pub(super) fn path(&mut self, depth: usize) -> Term {
        let document = self.term(Type::Json, depth);
        (0..self.pick(&[0, 1, 1, 1, 1, 2])).fold(document, |parent, _| {
            Term::Call(self.pick(PATH_STEPS), Type::Json, vec![parent])
        })
    }

    pub(super) fn nested_test(&mut self, depth: usize) -> Test {
        if self.one_in(3) {
            self.search(depth.saturating_sub(1))
        } else {
            self.typed_test(depth)
        }
    }

    fn search(&mut self, depth: usize) -> Test {
        match self.below(5) {
            0 | 1 => Test::Holds(self.call(Type::Bool, depth)),
            2 => self.equality_at_a_path(depth),
            _ => {
                let array = self.array();
                let ty = array.ty(self.family).element();
                let sought = if self.one_in(3) {
                    let item = |tape: &mut Self| {
                        let arguments =
                            vec![tape.term(ty, depth), Term::Literal(ty, tape.value(ty))];
                        Term::Call(Function::Coalesce, ty, arguments)
                    };
                    Sought::Terms((0..=self.below(2)).map(|_| item(self)).collect())
                } else {
                    Sought::List(self.list(ty))
                };
                Test::Search(
                    self.pick(&[Function::HasAny, Function::HasAll]),
                    array,
                    sought,
                )
            }
        }
    }

    /// PostgreSQL gets such a filter in another form, which an index serves.
    fn equality_at_a_path(&mut self, depth: usize) -> Test {
        let part = self.path(depth);
        let read = match self.below(4) {
            0 => Term::Call(Function::AsText, Type::Text, vec![part]),
            1 => Term::Call(Function::AsI64, Type::Int, vec![part]),
            2 => Term::Call(Function::AsBool, Type::Bool, vec![part]),
            _ => part,
        };
        let value = self.constant(read.ty(self.family));
        Test::Compare(Comparison::Eq, read, value)
    }

    /// A sort key for a term. An array or a document gives a number that it holds.
    pub(super) fn sortable(&self, term: Term) -> Term {
        let call = |function, ty, argument| Term::Call(function, ty, vec![argument]);
        match term.ty(self.family) {
            Type::Ints | Type::Texts => call(Function::Len, Type::Int, term),
            Type::Json => call(
                Function::AsI64,
                Type::Int,
                call(Function::Key("a"), Type::Json, term),
            ),
            _ => term,
        }
    }

    /// Only PostgreSQL can do it. It is a query's last step, since an order that nothing reads need not be refused.
    pub(super) fn sort_by_array(&mut self) -> Step {
        Step::Order(vec![Key {
            term: column(self.slot(Type::Ints)),
            descending: self.one_in(2),
            nulls_first: self.one_in(2),
        }])
    }
}
