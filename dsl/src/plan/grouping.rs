//! Infers GROUP BY: a `select` that holds an aggregate becomes an aggregation and a projection.

use super::{AggregateCall, ColumnRef, Contents, Expr, Item, Op, Problem, Query, Step, function};
use crate::types::Scope;

impl Query {
    pub(crate) fn select(&mut self, scope: Scope, mut items: Vec<Item>) {
        items.iter_mut().for_each(|item| item.expr.bind(scope));
        if !items.iter().any(|item| item.expr.has(Contents::AGGREGATE)) {
            return self.push(Step::Select(items));
        }
        if items.iter().any(|item| item.expr.has(Contents::ROLLUP)) {
            return self.roll_up(items);
        }
        self.group(keys(&items), items);
    }

    /// Groups by these keys, and selects the items from each group.
    pub(super) fn group(&mut self, keys: Vec<Expr>, mut items: Vec<Item>) {
        let mut grouping = Grouping {
            keys,
            calls: Vec::new(),
        };
        items
            .iter_mut()
            .for_each(|item| item.expr = grouping.after(&item.expr));
        // The grand total of a `rollup` may have no aggregate, and only one makes SQL give a single row.
        if grouping.keys.is_empty() && grouping.calls.is_empty() {
            grouping
                .calls
                .push(AggregateCall::new(function::COUNT_ALL, Vec::new()).into_expr());
        }
        self.push(Step::Aggregate {
            keys: grouping.keys,
            calls: grouping.calls,
        });
        self.push(Step::Select(items));
    }
}

pub(super) fn keys(items: &[Item]) -> Vec<Expr> {
    let selected = |column: &ColumnRef| items.iter().any(|item| item.expr == Expr::Column(*column));
    let mut keys = Vec::new();
    for Item { expr, .. } in items {
        // A subquery that only reads other keys splits no group, so it runs once a group instead.
        let follows_keys = expr.has(Contents::SUBQUERY)
            && !expr.any_column(&mut |column| column.scope == Scope::ROW && !selected(column));
        if !expr.has(Contents::AGGREGATE) && expr.refers_to(Scope::ROW) && !follows_keys {
            position(&mut keys, expr);
        }
    }
    keys
}

pub(super) fn position(list: &mut Vec<Expr>, expr: &Expr) -> usize {
    list.iter()
        .position(|known| known == expr)
        .unwrap_or_else(|| {
            list.push(expr.clone());
            list.len() - 1
        })
}

struct Grouping {
    keys: Vec<Expr>,
    calls: Vec<Expr>,
}

impl Grouping {
    /// Restates an item over the aggregation's row.
    fn after(&mut self, item: &Expr) -> Expr {
        item.transform(Contents::AGGREGATE | Contents::COLUMN, &mut |expr| {
            if let Some(at) = self.keys.iter().position(|key| key == expr) {
                return Some(ColumnRef::like(expr).at(Scope::ROW, at));
            }
            if expr.row_index().is_some() {
                return Some(Expr::Invalid(Problem::UngroupedColumn));
            }
            matches!(expr.as_node()?.op, Op::Aggregate(_)).then(|| {
                if expr.has(Contents::COLUMN) && !expr.refers_to(Scope::ROW) {
                    return Expr::Invalid(Problem::OuterAggregate);
                }
                ColumnRef::like(expr).at(
                    Scope::ROW,
                    self.keys.len() + position(&mut self.calls, expr),
                )
            })
        })
    }
}
