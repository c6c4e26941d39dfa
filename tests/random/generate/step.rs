//! A query's steps.

use super::Tape;
use super::term::column;
use crate::ast::*;

/// What is known of a query's order without running it.
#[derive(Clone, Default)]
pub(super) struct Order {
    /// Where each sort key is in the row, if it is.
    keys: Vec<Option<usize>>,
    /// `distinct` or a grouping may have dropped it.
    lost: bool,
}

/// The column that a grouping's item is, if it is a key and nothing more.
fn plain_key(item: &(Option<Aggregate>, Term)) -> Option<usize> {
    match item {
        (None, Term::Column { level: 0, index }) => Some(*index),
        _ => None,
    }
}

impl Order {
    /// The order of an array's elements. It leaves no ties, though its key is in no column.
    pub(super) fn by_position(width: usize) -> Self {
        Self {
            keys: vec![None; width],
            lost: false,
        }
    }

    /// Whether it has too few keys to cut a page by.
    pub(super) fn is_partial(&self, width: usize) -> bool {
        self.lost || self.keys.len() < width
    }

    /// Follows a step that gives one column a new value.
    pub(super) fn replace(&mut self, column: usize) {
        for key in &mut self.keys {
            key.take_if(|at| *at == column);
        }
    }

    /// Follows a grouping, and says whether the order is sure to survive it whole.
    fn group(&mut self, items: &[(Option<Aggregate>, Term)]) -> bool {
        let moved = |key: &Option<usize>| {
            items
                .iter()
                .position(|item| key.is_some() && plain_key(item) == *key)
        };
        self.keys = self.keys.iter().map(moved).collect();
        let is_kept = !self.lost && self.keys.iter().all(Option::is_some);
        if !is_kept {
            *self = Self {
                keys: Vec::new(),
                lost: true,
            };
        }
        is_kept
    }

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

impl Tape {
    /// Sorts by those of a grouping's keys that are plain columns.
    fn sort_by_keys(
        &mut self,
        items: &[(Option<Aggregate>, Term)],
        steps: &mut Vec<Step>,
        order: &mut Order,
    ) {
        let columns: Vec<usize> = items
            .iter()
            .filter_map(plain_key)
            .filter(|at| self.family.columns()[*at].is_scalar())
            .collect();
        if columns.is_empty() {
            return;
        }
        *order = Order {
            keys: columns.iter().copied().map(Some).collect(),
            lost: false,
        };
        let key = |at| Key {
            term: column(at),
            descending: self.one_in(2),
            nulls_first: self.one_in(2),
        };
        steps.push(Step::Order(columns.into_iter().map(key).collect()));
    }

    pub(super) fn step(&mut self, steps: &mut Vec<Step>, order: &mut Order) {
        if self.one_in(14) {
            return self.step_of_report(steps, order);
        }
        let (can_nest, width) = (self.queries > 0, self.width());
        let step = match self.below(if self.is_nested() { 29 } else { 26 }) {
            0..=4 => Step::Filter(self.with_row(width, |tape| tape.test(2))),
            5 => return self.order(steps, order, false),
            6 if !order.lost => Step::ThenOrder(self.keys(order, false)),
            6..=9 => return self.page(steps, order),
            way @ (10 | 11) if way == 10 || self.is_typed() => {
                if let Some(items) = self.narrowing() {
                    order.select(&items);
                    steps.push(Step::Select(items));
                }
                let keeps_order = order.keys.iter().all(Option::is_some);
                order.lost |= !keeps_order;
                Step::Distinct { keeps_order }
            }
            14..=17 if can_nest => self.join(order),
            18 if self.queries > 2 => self.chain(order),
            19 if can_nest => {
                let (optional, right) = (
                    self.one_in(2),
                    self.with_row(width, |tape| tape.query_and_order(3, true).0),
                );
                Step::Lateral {
                    optional,
                    right,
                    select: self.select(2, order),
                }
            }
            20 | 21 => {
                let keys = self.pick(&[1, 2, 0, 1]);
                let mut group = self.group(keys);
                if let Step::Group { items, keeps_order } = &mut group {
                    if self.one_in(3) {
                        self.sort_by_keys(items, steps, order);
                    }
                    *keeps_order = order.group(items);
                    order.lost |= self.is_typed() && order.keys.is_empty();
                }
                group
            }
            22 => {
                let window = self.window();
                order.replace(window.column);
                Step::Window(window)
            }
            way @ (23 | 25) if can_nest && (way == 23 || self.is_typed()) => {
                *order = Order::default();
                let op = self.pick(&[
                    SetOp::UnionAll,
                    SetOp::Union,
                    SetOp::Except,
                    SetOp::Intersect,
                ]);
                let mut right = self.query(2);
                if let Some(items) = self.narrowing() {
                    steps.push(Step::Select(items.clone()));
                    right.steps.push(Step::Select(items));
                }
                Step::Combine(op, right)
            }
            24 => Step::Cte,
            26.. => {
                let array = self.with_row(width, Self::array);
                let column = self.slot(array.ty(self.family).element());
                order.replace(column);
                Step::Unnest {
                    optional: self.one_in(2),
                    array,
                    column,
                }
            }
            25 if !self.is_typed() && self.widths.is_empty() && self.one_in(2) => {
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
            _ => Step::Select(self.select(1, order)),
        };
        steps.push(step);
    }

    pub(super) fn keys(&mut self, order: &mut Order, total: bool) -> Vec<Key> {
        let mut terms = vec![self.with_row(self.width(), Self::any_simple_term)];
        terms.extend((0..self.width()).filter(|_| total).map(column));
        let terms: Vec<_> = terms.into_iter().map(|term| self.sortable(term)).collect();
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

    pub(super) fn page(&mut self, steps: &mut Vec<Step>, order: &mut Order) {
        if order.is_partial(self.width()) {
            self.order(steps, order, true);
        }
        for _ in 0..self.pick(&[1, 1, 2, 2, 3]) {
            steps.push(
                match (self.one_in(3), self.is_prepared && !self.one_in(3)) {
                    (true, true) => Step::Offset(Count::Param(1)),
                    (true, false) => Step::Offset(Count::Fixed(self.offset())),
                    (false, true) => Step::Limit(Count::Param(0)),
                    (false, false) => Step::Limit(Count::Fixed(self.limit())),
                },
            );
        }
    }

    /// A new row from one of so many sides. One item is deeper than the others.
    pub(super) fn select(&mut self, sides: usize, order: &mut Order) -> Vec<Term> {
        let deep = if self.is_typed() {
            self.below(self.width())
        } else {
            2
        };
        let items: Vec<_> = self.with_row(sides * self.width(), |tape| {
            let columns = tape.family.columns().iter().enumerate();
            let item = |(at, &ty): (usize, &Type)| {
                if at == deep {
                    tape.term(ty, 2)
                } else if tape.is_typed() && !tape.one_in(2) {
                    tape.column_at(ty, 0)
                } else {
                    tape.simple_term(ty)
                }
            };
            columns.map(item).collect()
        });
        order.select(&items);
        items
    }

    /// Typed rows are seldom equal, so this often makes most columns NULL before they are merged.
    fn narrowing(&mut self) -> Option<Vec<Term>> {
        if !self.is_typed() || self.below(3) == 0 {
            return None;
        }
        let kept = self.below(self.width());
        let item = |(at, &ty): (usize, &Type)| match ty {
            _ if at == kept => column(at),
            // A text column must keep its collation, which a NULL literal lacks.
            Type::Loose => column(at),
            Type::Text => Term::Call(Function::NullIf, ty, vec![column(at), column(at)]),
            _ => Term::Literal(ty, Value::Null),
        };
        Some(self.family.columns().iter().enumerate().map(item).collect())
    }

    /// A condition on a row whose first `left` columns come before the join.
    pub(super) fn on(&mut self, left: usize) -> Test {
        self.with_row(left + self.width(), |tape| {
            let comparison = tape.pick(&[
                Comparison::Eq,
                Comparison::Eq,
                Comparison::Eq,
                Comparison::Le,
                Comparison::NotDistinct,
            ]);
            let [a, b] = tape.compared_types();
            let link = Test::Compare(
                comparison.fitting(a),
                column(tape.index_of(a, left)),
                column(left + tape.slot(b)),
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
        let on = (kind != Kind::Inner || !self.one_in(5)).then(|| self.on(self.width()));
        if matches!(kind, Kind::Right | Kind::Full) {
            *order = Order::default();
        }
        Step::Join {
            kind,
            right,
            on,
            select: self.select(2, order),
        }
    }

    fn chain(&mut self, order: &mut Order) -> Step {
        let chain = self.below(CHAINS.len());
        let joins: Vec<_> = (1..=CHAINS[chain].len())
            .map(|sides| (self.query(1), self.on(sides * self.width())))
            .collect();
        let filter = self
            .one_in(2)
            .then(|| self.with_row(2 * self.width(), |tape| tape.test(1)));
        if chain > 0 {
            *order = Order::default();
        }
        Step::Chain {
            chain,
            select: self.select(1 + joins.len(), order),
            joins,
            filter,
        }
    }
}
