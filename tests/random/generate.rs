//! Turns a tape of random choices into a query. Choice 0 is always the simplest, so shorter tapes give smaller queries.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::ast::*;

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

/// What is known of a query's order without running it.
#[derive(Default)]
struct Order {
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

fn reads_row(term: &Term) -> bool {
    match term {
        Term::Column { level, .. } => *level == 0,
        Term::Binary(_, a, b) | Term::Case(_, a, b) => reads_row(a) || reads_row(b),
        Term::Neg(a) | Term::Abs(a) | Term::Day(a) => reads_row(a),
        _ => false,
    }
}

fn column(index: usize) -> Term {
    Term::Column { level: 0, index }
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

    fn step(&mut self, steps: &mut Vec<Step>, order: &mut Order) {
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
                Step::Recursive(self.one_in(2).then(|| self.below(4)))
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

    fn order(&mut self, steps: &mut Vec<Step>, order: &mut Order, total: bool) {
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
    fn on(&mut self, left: usize) -> Test {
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

    /// A term that is sure to read the current row.
    fn row_term(&mut self) -> Term {
        let term = self.simple_term();
        if reads_row(&term) {
            term
        } else {
            Term::Binary(Operator::Add, Box::new(term), Box::new(self.column_at(0)))
        }
    }

    fn group(&mut self, keys: usize) -> Step {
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

    fn column_at(&mut self, level: usize) -> Term {
        let row = self.widths.len() - 1 - level;

        Term::Column {
            level,
            index: self.below(self.widths[row]),
        }
    }

    fn simple_term(&mut self) -> Term {
        let depth = usize::from(self.one_in(3));
        self.term(depth)
    }

    fn term(&mut self, depth: usize) -> Term {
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

    fn test(&mut self, depth: usize) -> Test {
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
