//! Shorthands for the steps that the library adds on its own.

use super::grouping::position;
use super::{Contents, Count, Expr, Item, JoinKind, Page, Query, Source, Step, Usage};

impl Query {
    /// The one-row query of an expression. A lone `count()` runs as it is, with no subquery around it.
    pub(crate) fn of_expr(expr: &Expr) -> Self {
        let always_has_a_row = |query: &Self| match query.steps.as_slice() {
            [.., total, Step::Select(_)] => total.aggregates_all_rows(),
            [Step::Select(_)] => {
                matches!(query.source, Source::Unit) && query.has(Contents::COMMENT)
            }
            _ => false,
        };
        match expr.as_subquery() {
            Some(used)
                if used.usage == Usage::Scalar
                    && used.captured.is_empty()
                    && always_has_a_row(used.query()) =>
            {
                used.query().clone()
            }
            _ => {
                let mut query = Self::new(Source::Unit);
                query.project([expr.clone()]);
                query
            }
        }
    }

    pub(crate) fn filter(&mut self, condition: Expr) {
        self.push(Step::Filter(condition));
    }

    pub(crate) fn project(&mut self, values: impl IntoIterator<Item = Expr>) {
        self.push(Step::Select(values.into_iter().map(Item::from).collect()));
    }

    /// Keeps the columns at these positions, in this order.
    pub(crate) fn pick(&mut self, positions: impl IntoIterator<Item = usize>) {
        let columns = self.columns(0);
        self.project(
            positions
                .into_iter()
                .filter_map(|at| columns.get(at).cloned()),
        );
    }

    /// Adds columns at the end of the row, and returns references to them.
    pub(crate) fn append(&mut self, values: impl IntoIterator<Item = Expr>) -> Vec<Expr> {
        let columns = self.columns(0);
        let width = columns.len();
        self.project(columns.into_iter().chain(values));
        self.columns(0).into_iter().skip(width).collect()
    }

    pub(crate) fn join(&mut self, kind: JoinKind, right: Self, on: impl IntoIterator<Item = Expr>) {
        self.push(Step::Join {
            kind,
            right,
            on: on.into_iter().reduce(Expr::and),
        });
    }

    /// A page can be taken of each group that agrees in the last columns, so the keys go last for a while.
    pub(crate) fn keep_first_of_each(&mut self, keys: &[Expr]) {
        let row = self.columns(0);
        let mut arranged: Vec<_> = row
            .iter()
            .filter(|column| !keys.contains(column))
            .cloned()
            .collect();
        let others = arranged.len();
        keys.iter().for_each(|key| _ = position(&mut arranged, key));
        self.project(arranged.clone());
        self.push(Step::Page(Page {
            limit: Some(Count::Fixed(1)),
            per_last: arranged.len() - others,
            ..Page::default()
        }));
        self.pick(row.iter().map(|column| position(&mut arranged, column)));
    }

    pub(crate) fn forget_order(&mut self) {
        self.push(Step::Order {
            keys: Vec::new(),
            append: false,
        });
    }
}
