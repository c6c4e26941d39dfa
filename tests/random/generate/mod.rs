//! Turns a tape of random choices into a statement. Choice 0 is always the simplest.

mod choices;
mod collections;
mod form;
mod integer;
mod nested;
mod paging;
mod reports;
mod step;
mod summary;
mod term;
mod typed;
mod value;
mod write;

use crate::ast::*;
pub use choices::Choices;
use step::Order;
pub use value::data;

/// Also gives the choices back, with a record of the parts that they made.
pub fn statement(family: Family, focus: Focus, choices: Choices) -> (Statement, Choices) {
    let mut tape = Tape {
        focus,
        ..Tape::new(family, choices)
    };
    (tape.statement(), tape.choices)
}

struct Tape {
    family: Family,
    focus: Focus,
    choices: Choices,
    /// The number of columns in each enclosing row, the current one last.
    widths: Vec<usize>,
    /// Further queries allowed, which keeps a statement within every engine's limits.
    queries: usize,
    is_prepared: bool,
    /// The table that the statement changes.
    written: Option<usize>,
    /// It is fetched in pages, so most of its tables should have a key.
    is_paged: bool,
}

impl Tape {
    fn new(family: Family, choices: Choices) -> Self {
        Self {
            family,
            focus: Focus::General,
            choices,
            widths: Vec::new(),
            queries: if family == Family::Integers { 6 } else { 5 },
            is_prepared: false,
            written: None,
            is_paged: false,
        }
    }

    fn below(&mut self, count: usize) -> usize {
        usize::from(self.choices.next()) * count / 256
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    fn is_typed(&self) -> bool {
        self.family != Family::Integers
    }

    fn is_nested(&self) -> bool {
        self.family == Family::Nested
    }

    fn width(&self) -> usize {
        self.family.columns().len()
    }

    fn table_number(&mut self) -> usize {
        let written = self.written;
        // Rows with arrays get no key from `distinct`.
        let odds = if self.is_nested() { 12 } else { 4 };
        if self.is_paged && self.widths.is_empty() && !self.one_in(odds) {
            return self.family.keyed_table();
        }
        match written {
            Some(table) if self.one_in(3) => table,
            _ => self.below(self.family.keyed_table() + 1),
        }
    }

    fn with_row<T>(&mut self, width: usize, make: impl FnOnce(&mut Self) -> T) -> T {
        self.widths.push(width);
        let made = make(self);
        self.widths.pop();
        made
    }

    fn statement(&mut self) -> Statement {
        self.is_prepared = self.is_typed() && self.one_in(3);
        let runs = if self.is_prepared { 2 } else { 0 };
        let arguments = (0..runs).map(|_| self.part(Self::arguments)).collect();
        self.is_paged = match self.focus {
            Focus::General => false,
            Focus::Collections => self.one_in(5),
            Focus::Pages => true,
        };
        // A list takes a query even when none is left.
        if self.focus == Focus::Collections {
            self.queries = self.pick(&[3, 4, 2, 5]);
        }
        let mut paging = self.is_paged.then(|| self.paging());
        let read = |query| Action::Read {
            query,
            ending: None,
        };
        let action = if let Some(paging) = &mut paging {
            read(self.paged(paging))
        } else if self.focus == Focus::Collections {
            let depth = self.pick(&[1, 1, 1, 2]);
            read(self.holding(depth, false).0)
        } else if self.is_typed() && self.below(8) >= 5 {
            Action::Write(self.write())
        } else {
            self.read()
        };
        Statement {
            family: self.family,
            action,
            arguments,
            paging,
            literals: crate::ast::Literals::AsDrawn,
        }
    }

    fn read(&mut self) -> Action {
        let mut query = self.query(5);
        if self.is_nested() && self.one_in(40) {
            query.steps.push(self.sort_by_array());
            return Action::Read {
                query,
                ending: None,
            };
        }
        let ending = self.one_in(6).then(|| {
            (
                self.pick(&[Kind::Left, Kind::Right, Kind::Full]),
                self.query(2),
                self.on(self.width()),
            )
        });
        Action::Read { query, ending }
    }

    fn query(&mut self, most_steps: usize) -> Query {
        self.query_and_order(most_steps, false).0
    }

    fn query_and_order(&mut self, most_steps: usize, correlated: bool) -> (Query, Order) {
        self.queries = self.queries.saturating_sub(1);
        let source = if !self.is_typed() && self.one_in(24) {
            Source::Constants(vec![
                self.value(Type::Int),
                Value::Null,
                self.value(Type::Int),
            ])
        } else if !self.is_typed() && self.one_in(12) {
            self.source_of_report()
        } else if let Some(array) = self.unnested() {
            Source::Elements(Box::new(array))
        } else {
            Source::Table(self.table_number())
        };
        let (mut steps, mut order) = (Vec::new(), Order::default());
        let has_elements = matches!(source, Source::Elements(_));
        if has_elements {
            order = Order::by_position(self.width());
        }
        // The array is mostly an outer value already.
        let correlated = correlated && (!has_elements || self.one_in(4));
        let count = if self.widths.is_empty() && most_steps > 2 {
            1 + self.below(most_steps)
        } else {
            self.below(most_steps + 1)
        };
        let correlation = self.below(count + 1) * usize::from(self.one_in(3));
        for at in 0..=count {
            if correlated && at == correlation {
                steps.push(Step::Filter(self.with_row(self.width(), Self::correlation)));
            }
            if at < count {
                self.part(|tape| {
                    if !tape.choices.is_muted() {
                        tape.step(&mut steps, &mut order);
                    }
                });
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
        let [inner, outer] = self.compared_types();
        let comparison = comparison.fitting(inner);
        let (inner, outer) = (self.column_at(inner, 0), self.column_at(outer, level));
        // On SQLite the left side's collation wins.
        if self.is_typed() && self.one_in(3) {
            Test::Compare(comparison, outer, inner)
        } else {
            Test::Compare(comparison, inner, outer)
        }
    }

    fn subquery(&mut self) -> Query {
        let correlated = !self.one_in(5);
        self.query_and_order(2, correlated).0
    }

    fn single_row(&mut self) -> Query {
        let correlated = !self.one_in(5) && !self.widths.is_empty();
        let (mut query, mut order) = self.query_and_order(2, correlated);
        match self.below(3) {
            0 => {
                query.steps.push(self.group(0));
                query.steps.extend(
                    self.one_in(4)
                        .then(|| Step::Filter(self.with_row(self.width(), |tape| tape.test(1)))),
                );
            }
            way => {
                if !matches!(query.source, Source::Elements(_)) || order.is_partial(self.width()) {
                    self.order(&mut query.steps, &mut order, true);
                }
                query.steps.push(Step::Limit(Count::Fixed(1)));
                query
                    .steps
                    .extend((way == 2).then_some(Step::Offset(Count::Fixed(1))));
            }
        }
        query
    }
}
