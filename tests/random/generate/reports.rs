//! Rows from Rust, subtotals, the first row of each key, and hints.

use super::Tape;
use super::step::Order;
use crate::ast::*;

impl Tape {
    pub(super) fn source_of_report(&mut self) -> Source {
        match self.below(3) {
            0 => Source::Indexed,
            1 => Source::Series(self.pick(&[0, -1, 2]), self.pick(&[2, 3, 1])),
            _ => Source::Values((0..self.pick(&[3, 1, 4, 0])).map(|_| self.row()).collect()),
        }
    }

    pub(super) fn step_of_report(&mut self, steps: &mut Vec<Step>, order: &mut Order) {
        let width = self.width();
        match self.below(4) {
            0 => steps.push(Step::InJoinOrder),
            // Each of its three levels repeats the queries so far.
            1 | 2 if !self.is_typed() && self.queries >= 3 => {
                self.queries -= 3;
                *order = Order::default();
                steps.push(self.with_row(width, |tape| {
                    let keys = [(); 2].map(|()| tape.row_term(Type::Int));
                    let (aggregate, value) = tape.aggregate(Type::Int);
                    Step::Rollup(keys, aggregate.unwrap(), value)
                }));
            }
            _ => {
                if order.is_partial(width) {
                    self.order(steps, order, true);
                }
                steps.push(Step::DistinctOn(self.with_row(width, |tape| {
                    let second = if tape.one_in(3) {
                        tape.simple_term(Type::Int)
                    } else {
                        Term::Literal(Type::Int, Value::Null)
                    };
                    [tape.any_simple_term(), second]
                })));
            }
        }
    }

    /// An aggregate with a `filter`. `CASE` changes how SQLite compares text of a loose collation, so that is left out.
    pub(super) fn filtered(
        &mut self,
        aggregate: &'static Aggregate,
        value: Term,
    ) -> (Aggregate, Term) {
        let ty = value.ty(self.family);
        if ty == Type::Loose || !self.one_in(5) {
            return (*aggregate, value);
        }
        let (mut test, mut value) = (self.test(1), value);
        if let Aggregate::CountAll = aggregate {
            // An aggregate must read its own row.
            test = Test::Any(vec![Test::IsNull(value), test]);
            value = Term::Literal(ty, Value::Int(1));
        }
        (
            Aggregate::Filtered(aggregate),
            Term::Case(
                ty,
                test.into(),
                value.into(),
                Term::Literal(ty, Value::Null).into(),
            ),
        )
    }
}
