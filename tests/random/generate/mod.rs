//! Turns a tape of random choices into a query. Choice 0 is always the simplest, so shorter tapes give smaller queries.

mod step;
mod term;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::ast::*;
use step::Order;

pub fn data(seed: u64) -> Data {
    let value = || prop::option::weighted(0.8, -1..4_i64);
    let table = || prop_oneof![1 => Just(Vec::new()), 12 => prop::collection::vec([value(), value(), value()], 2..7)];
    let mut runner = TestRunner::new(Config {
        rng_seed: RngSeed::Fixed(seed),
        ..Config::default()
    });
    let mut data = [table(), table(), table(), table()]
        .new_tree(&mut runner)
        .unwrap()
        .current();
    data[3]
        .iter_mut()
        .zip(0..)
        .for_each(|(row, id)| row[0] = Some(id));
    data[0].extend_from_within(..data[0].len().min(1));
    data
}

pub struct Tape {
    choices: std::vec::IntoIter<u8>,
    /// The number of columns in each enclosing row, the current one last.
    widths: Vec<usize>,
    /// Further queries allowed, which keeps a statement within every engine's limits.
    queries: usize,
}

impl Tape {
    pub fn new(choices: Vec<u8>) -> Self {
        Self {
            choices: choices.into_iter(),
            widths: Vec::new(),
            queries: 6,
        }
    }

    fn below(&mut self, count: usize) -> usize {
        usize::from(self.choices.next().unwrap_or(0)) * count / 256
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    fn number(&mut self) -> i64 {
        self.pick(&[1, 2, 0, 3, -1])
    }

    fn with_row<T>(&mut self, width: usize, make: impl FnOnce(&mut Self) -> T) -> T {
        self.widths.push(width);
        let made = make(self);
        self.widths.pop();
        made
    }

    pub fn statement(&mut self) -> Statement {
        let query = self.query(5);
        let ending = self.one_in(6).then(|| {
            (
                self.pick(&[Kind::Left, Kind::Right, Kind::Full]),
                self.query(2),
                self.on(3),
            )
        });
        Statement { query, ending }
    }

    fn query(&mut self, most_steps: usize) -> Query {
        self.query_and_order(most_steps, false).0
    }

    fn query_and_order(&mut self, most_steps: usize, correlated: bool) -> (Query, Order) {
        self.queries = self.queries.saturating_sub(1);
        let source = if self.one_in(24) {
            Source::Constants([Some(self.number()), None, Some(self.number())])
        } else {
            Source::Table(self.below(4))
        };
        let (mut steps, mut order) = (Vec::new(), Order::default());
        let count = if self.widths.is_empty() && most_steps > 2 {
            1 + self.below(most_steps)
        } else {
            self.below(most_steps + 1)
        };
        let correlation = self.below(count + 1) * usize::from(self.one_in(3));
        for at in 0..=count {
            if correlated && at == correlation {
                steps.push(Step::Filter(self.with_row(3, Self::correlation)));
            }
            if at < count {
                self.step(&mut steps, &mut order);
            }
        }
        (Query { source, steps }, order)
    }

    fn correlation(&mut self) -> Test {
        let comparison = self.pick(&[
            Comparison::Eq,
            Comparison::Eq,
            Comparison::Eq,
            Comparison::Le,
            Comparison::Ne,
            Comparison::NotDistinct,
        ]);
        let level = if self.one_in(4) {
            1 + self.below(self.widths.len() - 1)
        } else {
            1
        };
        Test::Compare(comparison, self.column_at(0), self.column_at(level))
    }

    fn subquery(&mut self) -> Query {
        let correlated = !self.one_in(5);
        self.query_and_order(2, correlated).0
    }

    fn single_row(&mut self) -> Query {
        let correlated = !self.one_in(5);
        let (mut query, mut order) = self.query_and_order(2, correlated);
        match self.below(3) {
            0 => {
                query.steps.push(self.group(0));
                query.steps.extend(
                    self.one_in(4)
                        .then(|| Step::Filter(self.with_row(3, |tape| tape.test(1)))),
                );
            }
            way => {
                self.order(&mut query.steps, &mut order, true);
                query.steps.push(Step::Limit(1));
                query.steps.extend((way == 2).then_some(Step::Offset(1)));
            }
        }
        query
    }
}
