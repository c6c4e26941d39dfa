//! A query's steps.

use super::Tape;
use crate::ast::*;

/// What is known of a query's order without running it.
#[derive(Default)]
pub(super) struct Order {
    /// Where each sort key is in the row, if it is.
    keys: Vec<Option<usize>>,
    /// `distinct` may have dropped it.
    lost: bool,
}

impl Order {
    fn select(&mut self, items: &[Term]) {
        let moved = |key: usize| {
            items
                .iter()
                .position(|item| matches!(item, Term::Column { level: 0, index } if *index == key))
        };
        self.keys
            .iter_mut()
            .for_each(|key| *key = key.and_then(moved));
    }
}

fn column(index: usize) -> Term {
    Term::Column { level: 0, index }
}

impl Tape {
    pub(super) fn step(&mut self, steps: &mut Vec<Step>, order: &mut Order) {
        let can_nest = self.queries > 0;
        let step = match self.below(26) {
            0..=4 => Step::Filter(self.with_row(3, |tape| tape.test(2))),
            5 => return self.order(steps, order, false),
            6 if !order.lost => Step::ThenOrder(self.keys(order, false)),
            6..=9 => return self.page(steps, order),
            10 => {
                let keeps_order = order.keys.iter().all(Option::is_some);
                order.lost |= !keeps_order;
                Step::Distinct { keeps_order }
            }
            14..=17 if can_nest => self.join(order),
            18 if self.queries > 2 => self.chain(order),
            19 if can_nest => {
                let (optional, right) = (
                    self.one_in(2),
                    self.with_row(3, |tape| tape.query_and_order(3, true).0),
                );
                Step::Lateral {
                    optional,
                    right,
                    select: self.select(6, order),
                }
            }
            20 | 21 => {
                *order = Order::default();
                let keys = self.pick(&[1, 2, 0, 1]);
                self.group(keys)
            }
            22 => {
                order.select(&[column(0), column(1)]);
                Step::Window(self.window())
            }
            23 if can_nest => {
                *order = Order::default();
                Step::Combine(
                    self.pick(&[
                        SetOp::UnionAll,
                        SetOp::Union,
                        SetOp::Except,
                        SetOp::Intersect,
                    ]),
                    self.query(2),
                )
            }
            24 => Step::Cte,
            25 if self.widths.is_empty() && self.one_in(2) => {
                *order = Order::default();
                let ways = [
                    Round::PreviousJoinsTable,
                    Round::TableJoinsPrevious,
                    Round::PreviousLeftJoinsTable,
                    Round::TableRightJoinsPrevious,
                ];
                Step::Recursive(
                    (0..self.below(3))
                        .map(|_| (self.pick(&ways), self.below(4)))
                        .collect(),
                )
            }
            _ => Step::Select(self.select(3, order)),
        };
        steps.push(step);
    }

    fn keys(&mut self, order: &mut Order, total: bool) -> Vec<Key> {
        let mut terms = vec![self.with_row(3, |tape| tape.simple_term())];
        terms.extend((0..3).filter(|_| total).map(column));
        order.keys.extend(terms.iter().map(|term| {
            if let Term::Column { level: 0, index } = term {
                Some(*index)
            } else {
                None
            }
        }));
        terms
            .into_iter()
            .map(|term| Key {
                term,
                descending: self.one_in(2),
                nulls_first: self.one_in(2),
            })
            .collect()
    }

    pub(super) fn order(&mut self, steps: &mut Vec<Step>, order: &mut Order, total: bool) {
        *order = Order::default();
        let total = total || self.one_in(2);
        steps.push(Step::Order(self.keys(order, total)));
    }

    fn page(&mut self, steps: &mut Vec<Step>, order: &mut Order) {
        if order.lost || order.keys.len() < 3 {
            self.order(steps, order, true);
        }
        for _ in 0..self.pick(&[1, 1, 2, 2, 3]) {
            steps.push(if self.one_in(3) {
                Step::Offset(self.pick(&[1, 2, 0, 1]))
            } else {
                Step::Limit(self.pick(&[2, 3, 1, 4, 3, 2, u64::MAX, 0]))
            });
        }
    }

    fn select(&mut self, width: usize, order: &mut Order) -> [Term; 3] {
        let items = self.with_row(width, |tape| {
            [tape.simple_term(), tape.simple_term(), tape.term(2)]
        });
        order.select(&items);
        items
    }

    /// A condition on a row whose first `left` columns come before the join.
    pub(super) fn on(&mut self, left: usize) -> Test {
        self.with_row(left + 3, |tape| {
            let comparison = tape.pick(&[
                Comparison::Eq,
                Comparison::Eq,
                Comparison::Eq,
                Comparison::Le,
                Comparison::NotDistinct,
            ]);
            let link = Test::Compare(
                comparison,
                column(tape.below(left)),
                column(left + tape.below(3)),
            );
            match tape.below(7) {
                0..=3 => link,
                4 => Test::All(vec![link, tape.test(1)]),
                5 => Test::Any(vec![link, tape.test(1)]),
                _ => tape.test(2),
            }
        })
    }

    fn join(&mut self, order: &mut Order) -> Step {
        let kind = self.pick(&[Kind::Inner, Kind::Left, Kind::Left, Kind::Right, Kind::Full]);
        // A clone repeats all the queries so far.
        let is_clone = self.queries >= 4 && self.widths.is_empty() && self.one_in(5);
        self.queries = self
            .queries
            .saturating_sub(2 * usize::from(is_clone) + usize::from(kind == Kind::Full));
        let right = (!is_clone).then(|| self.query(2));
        let on = (kind != Kind::Inner || !self.one_in(5)).then(|| self.on(3));
        if matches!(kind, Kind::Right | Kind::Full) {
            *order = Order::default();
        }
        Step::Join {
            kind,
            right,
            on,
            select: self.select(6, order),
        }
    }

    fn chain(&mut self, order: &mut Order) -> Step {
        let chain = self.below(CHAINS.len());
        let joins: Vec<_> = (1..=CHAINS[chain].len())
            .map(|sides| (self.query(1), self.on(3 * sides)))
            .collect();
        let filter = self
            .one_in(2)
            .then(|| self.with_row(6, |tape| tape.test(1)));
        if chain > 0 {
            *order = Order::default();
        }
        Step::Chain {
            chain,
            select: self.select(3 + 3 * joins.len(), order),
            joins,
            filter,
        }
    }

    pub(super) fn group(&mut self, keys: usize) -> Step {
        use Aggregate::*;
        self.with_row(3, |tape| {
            let plain = (0..keys)
                .map(|_| {
                    if tape.one_in(8) {
                        Term::Literal(Some(tape.number()))
                    } else {
                        tape.row_term()
                    }
                })
                .collect();
            let functions = [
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
            ];
            Step::Group {
                plain,
                aggregates: (keys..3)
                    .map(|_| (tape.pick(&functions), tape.row_term()))
                    .collect(),
            }
        })
    }

    fn window(&mut self) -> Window {
        use WindowFunction::*;
        let function = self.pick(&[
            RowNumber,
            Rank,
            DenseRank,
            RunningSum,
            RunningCount,
            Ntile(2),
            Lag(1),
            Lead(2),
            MovingMax(1),
        ]);
        let (argument, partition) =
            self.with_row(3, |tape| (tape.simple_term(), tape.simple_term()));
        Window {
            function,
            argument,
            partition,
            order: self.keys(&mut Order::default(), function.counts_rows()),
        }
    }
}
