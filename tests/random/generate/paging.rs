//! Queries to fetch in pages, and comparisons of rows.

use super::Tape;
use super::step::Order;
use super::term::column;
use crate::ast::*;

impl Tape {
    pub(super) fn paging(&mut self) -> Paging {
        Paging {
            size: self.pick(&[1, 2, 1, 3, 2]),
            churn: None,
        }
    }

    /// Most have a key, and an order that leaves ties for it to break.
    pub(super) fn paged(&mut self, paging: &mut Paging) -> Query {
        let is_churned = self.one_in(3);
        let (mut query, mut order) = match self.focus {
            Focus::Collections => self.holding(1, false),
            _ if is_churned => self.growing(),
            _ => self.query_and_order(4, false),
        };
        if !is_churned && !query.holds_lists() && self.one_in(12) {
            query.steps.push(self.group(2));
            self.order_with_ties(&mut query.steps, &mut order);
        }
        if !is_churned && self.one_in(8) {
            self.page(&mut query.steps, &mut order);
        }
        if query.identity(self.family) == Identity::Unknown
            && !query.holds_lists()
            && !self.one_in(4)
        {
            query.steps.push(Step::Distinct { keeps_order: false });
            self.order_with_ties(&mut query.steps, &mut order);
        } else if !self.one_in(3) {
            self.order_with_ties(&mut query.steps, &mut order);
        }
        if self.one_in(4) {
            query.steps.push(Step::Select(self.select(1, &mut order)));
        }
        let table = self.family.keyed_table();
        if query.only_grows_with(table) && walk::Node::Query(&query).reads_table(table) {
            paging.churn = Some(self.churn());
        }
        query
    }

    fn order_with_ties(&mut self, steps: &mut Vec<Step>, order: &mut Order) {
        *order = Order::default();
        let count = self.pick(&[1, 2, 1, 2, 3]);
        let mut keys: Vec<_> = (0..count).flat_map(|_| self.keys(order, false)).collect();
        // The usual way to break ties, which an index serves.
        if self.one_in(6) {
            keys.push(Key {
                term: column(0),
                descending: self.one_in(2),
                nulls_first: self.one_in(2),
            });
            *order = Order::default();
        }
        steps.push(Step::Order(keys));
    }

    /// A query over the keyed table, of those steps under which its other rows stay as they are when some come or go.
    fn growing(&mut self) -> (Query, Order) {
        let table = self.family.keyed_table();
        let (source, steps) = (Source::Table(table), Vec::new());
        let mut kept = (Query { source, steps }, Order::default());
        for _ in 0..self.below(6) {
            let (mut query, mut order) = kept.clone();
            self.part(|tape| {
                if !tape.choices.is_muted() {
                    tape.step(&mut query.steps, &mut order);
                }
            });
            if query.only_grows_with(table) {
                kept = (query, order);
            }
        }
        kept
    }

    fn churn(&mut self) -> Churn {
        let deleted = (0..6).filter(|_| self.one_in(3)).collect();
        let inserted = [-1, 7, 8][..self.below(4)].iter().map(|key| {
            let mut row = self.row();
            row[0] = Value::Int(*key);
            row
        });
        Churn {
            deleted,
            inserted: inserted.collect(),
        }
    }

    pub(super) fn row_comparison(&mut self, depth: usize) -> Test {
        use Comparison::{Ge, Gt, Le, Lt};
        use Type::Int;
        let ty = Some(self.some_type()).filter(|ty| ty.is_scalar());
        let ty = ty.unwrap_or(Int);
        let types = self
            .pick::<&[Type]>(&[&[ty, Int], &[Int, ty], &[Int, ty, Int]])
            .to_vec();
        let depth = depth.saturating_sub(1);
        let pair = |ty: Type| match self.family {
            Family::Integers => [self.term(ty, depth), self.operand(ty, depth)],
            _ => self.pair([ty, ty], depth),
        };
        let pairs = types.into_iter().map(pair).collect();
        Test::CompareRows(self.pick(&[Gt, Ge, Lt, Le]), pairs)
    }
}
