//! Shorthands for the steps that the library adds on its own.

use super::{Expr, Item, JoinKind, Query, Step};

impl Query {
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

    pub(crate) fn forget_order(&mut self) {
        self.push(Step::Order {
            keys: Vec::new(),
            append: false,
        });
    }
}
