//! Groups and windows.

use super::Tape;
use super::step::Order;
use crate::ast::*;

impl Tape {
    pub(super) fn group(&mut self, keys: usize) -> Step {
        let keys: Vec<usize> = match self.family {
            Family::Integers => (0..keys).collect(),
            Family::Typed | Family::Nested => (0..keys)
                .map(|_| {
                    let ty = self.some_type();
                    self.slot(ty)
                })
                .collect(),
        };
        self.with_row(self.width(), |tape| {
            let columns = tape.family.columns().iter().enumerate();
            let item = |(at, &ty): (usize, &Type)| {
                if !keys.contains(&at) {
                    tape.aggregate(ty)
                } else if !ty.is_text() && tape.one_in(8) {
                    (None, Term::Literal(ty, tape.value(ty)))
                } else {
                    (None, tape.row_term(ty))
                }
            };
            Step::Group {
                items: columns.map(item).collect(),
                keeps_order: false,
            }
        })
    }

    pub(super) fn aggregate(&mut self, result: Type) -> (Option<Aggregate>, Term) {
        use Aggregate::*;
        if !result.is_scalar() {
            return (None, Term::Literal(result, Value::Null));
        }
        let functions: &'static [Aggregate] = match (self.family, result) {
            (Family::Integers, _) => &[
                CountAll,
                Sum,
                Count,
                Min,
                Max,
                Sum,
                CountDistinct,
                DoubleAvg,
                JoinedLength,
                DistinctJoinedLength,
                DoubleMedian,
                Stddev,
            ],
            (_, Type::Int) => &[
                CountAll,
                Sum,
                Count,
                Min,
                Max,
                CountDistinct,
                CountDistinct,
                DoubleMedian,
            ],
            (_, Type::Bool) => &[Min, Max, BoolAnd, BoolOr],
            (_, Type::Decimal) => &[Sum, Min, Max, Sum],
            _ => &[Min, Max],
        };
        let function = &functions[self.below(functions.len())];
        let argument = match function {
            Count | CountDistinct => self.some_type(),
            _ => result,
        };
        let value = self.row_term(argument);
        let (function, value) = self.filtered(function, value);
        (Some(function), value)
    }

    pub(super) fn window(&mut self) -> Window {
        let ty = self.some_type();
        self.window_of(ty)
    }

    pub(super) fn window_of(&mut self, ty: Type) -> Window {
        use WindowFunction::*;
        let column = if self.is_typed() { self.slot(ty) } else { 2 };
        let function = self.pick::<WindowFunction>(match ty {
            Type::Int => &[
                RowNumber,
                Rank,
                DenseRank,
                RunningSum,
                RunningCount,
                Ntile(2),
                Lag(1),
                Lead(2),
                MovingMax(1),
                FirstValue,
                LastValue,
                PercentRank,
                RunningPositiveSum,
                RankAndSize,
            ],
            Type::Decimal => &[RunningSum, Lag(1), RunningSum, MovingMax(1)],
            Type::Ints | Type::Texts | Type::Json => &[Lag(1), Lead(2)],
            _ => &[Lag(1), Lead(2), MovingMax(1), FirstValue, LastValue],
        });
        let (argument, partition) = self.with_row(self.width(), |tape| {
            (tape.simple_term(ty), tape.any_simple_term())
        });
        Window {
            column,
            function,
            argument,
            partition,
            order: self.keys(&mut Order::default(), function.counts_rows()),
        }
    }
}
