//! Queries whose rows hold collections.

use super::Tape;
use super::step::Order;
use crate::ast::*;

/// Which of a row's three lists are there. The sides of a `union_all` must agree in that.
type Slots = [bool; 3];

impl Tape {
    /// `depth` is how many more levels of lists its lists may hold.
    pub(super) fn holding(&mut self, depth: usize, correlated: bool) -> (Query, Order) {
        let slots = self.slots(depth);
        self.holding_these(slots, depth, correlated)
    }

    fn slots(&mut self, depth: usize) -> Slots {
        let first = self.below(if depth > 0 { 3 } else { 2 });
        [0, 1, 2].map(|at| at == first || (at < 2 && self.one_in(12)))
    }

    fn holding_these(&mut self, slots: Slots, depth: usize, correlated: bool) -> (Query, Order) {
        let most_steps = self.pick(&[1, 1, 2]);
        let (mut query, mut order) = self.query_and_order(most_steps, correlated);
        let collect = match self.below(10) {
            8 if self.queries > 0 => self.join_to_lists(slots, depth, &mut order),
            9 if self.queries > 0 => Step::Lateral {
                optional: self.one_in(2),
                right: self.with_row(self.width(), |tape| {
                    tape.holding_these(slots, depth, true).0
                }),
                select: self.select(2, &mut order),
            },
            _ => self.collect(slots, depth),
        };
        query.steps.push(collect);
        for _ in 0..self.pick(&[0, 1, 0, 1, 2, 0, 1, 3]) {
            self.part(|tape| {
                if !tape.choices.is_muted() {
                    tape.step_past_lists(slots, depth, &mut query.steps, &mut order);
                }
            });
        }
        (query, order)
    }

    fn collect(&mut self, [values, rows, holders]: Slots, depth: usize) -> Step {
        self.with_row(self.width(), |tape| {
            Step::Collect(Box::new(Lists {
                values: values.then(|| {
                    let ty = match tape.family {
                        Family::Integers => Type::Int,
                        Family::Typed => tape.pick(&[Type::Text, Type::Loose]),
                        Family::Nested => Type::Json,
                    };
                    (tape.collected(), tape.slot(ty))
                }),
                rows: rows.then(|| tape.collected()),
                holders: holders.then(|| {
                    let correlated = !tape.one_in(5);
                    tape.holding(depth - 1, correlated).0
                }),
            }))
        })
    }

    fn collected(&mut self) -> Query {
        let correlated = !self.one_in(5);
        let most_steps = self.pick(&[1, 2, 1, 3]);
        let (mut query, mut order) = self.query_and_order(most_steps, correlated);
        match self.below(5) {
            2 | 3 => self.order(&mut query.steps, &mut order, false),
            4 => self.page(&mut query.steps, &mut order),
            _ => {}
        }
        query
    }

    /// A join whose right side brings the lists.
    fn join_to_lists(&mut self, slots: Slots, depth: usize, order: &mut Order) -> Step {
        let kind = self.pick(&[Kind::Inner, Kind::Left, Kind::Left, Kind::Right, Kind::Full]);
        let right = self.holding_these(slots, depth, false).0;
        self.join_of(kind, right, order)
    }

    fn join_of(&mut self, kind: Kind, right: Query, order: &mut Order) -> Step {
        if matches!(kind, Kind::Right | Kind::Full) {
            *order = Order::default();
        }
        Step::Join {
            kind,
            right: Some(right),
            on: Some(self.on(self.width())),
            select: self.select(2, order),
        }
    }

    /// A step that passes the lists on. None can compare them, so none merges rows.
    fn step_past_lists(
        &mut self,
        slots: Slots,
        depth: usize,
        steps: &mut Vec<Step>,
        order: &mut Order,
    ) {
        let (can_nest, width) = (self.queries > 0, self.width());
        let step = match self.below(18) {
            3 | 4 => return self.order(steps, order, false),
            5..=7 => return self.page(steps, order),
            8 | 9 => Step::Select(self.select(1, order)),
            10..=12 if can_nest || self.widths.is_empty() => {
                let kind = self.pick(&[Kind::Inner, Kind::Left, Kind::Right, Kind::Full]);
                let right = self.query(1);
                self.join_of(kind, right, order)
            }
            13 if can_nest => Step::Lateral {
                optional: self.one_in(2),
                right: self.with_row(width, |tape| tape.query_and_order(2, true).0),
                select: self.select(2, order),
            },
            14 if can_nest || self.widths.is_empty() => {
                *order = Order::default();
                Step::Combine(SetOp::UnionAll, self.holding_these(slots, depth, false).0)
            }
            15 => Step::Cte,
            16 => {
                let window = self.window_of(Type::Int);
                order.replace(window.column);
                Step::Window(window)
            }
            17 if can_nest => self.collect(slots, depth),
            _ => Step::Filter(self.with_row(width, |tape| tape.test(2))),
        };
        steps.push(step);
    }
}
