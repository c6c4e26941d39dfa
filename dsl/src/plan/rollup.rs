//! Subtotals: one grouping for each level, joined by UNION ALL.
//!
//! No engine's own ROLLUP serves. SQLite has none. MariaDB's has no GROUPING, and gives no total for no rows. PostgreSQL 15's
//! can sort its rows wrongly where a key equals a value or another key.

use super::grouping::{keys, position};
use super::stabilize::stabilize;
use super::{ColumnRef, Contents, Expr, Item, Op, Problem, Query, SetOp, Source, Step};
use crate::types::Scope;

impl Query {
    pub(super) fn roll_up(&mut self, mut items: Vec<Item>) {
        let places = items
            .iter()
            .filter_map(|item| match item.expr.as_node()?.op {
                Op::RollupKey(place) => Some(place),
                _ => None,
            });
        if places.enumerate().any(|(at, place)| at != place) {
            return self.fail(Problem::Rollup);
        }
        let detail = self.shared_by_levels(&mut items);
        let rolled: Vec<_> = items
            .iter()
            .filter_map(|item| rolled_key(&item.expr).cloned())
            .collect();
        let mut levels = (0..=rolled.len())
            .rev()
            .map(|kept| detail.level(&items, &rolled, kept));
        if let Some(mut all) = levels.next() {
            levels.for_each(|right| {
                all.push(Step::Combine {
                    op: SetOp::UnionAll,
                    right,
                })
            });
            *self = all;
        }
    }

    /// The rows to group, which every level must see alike. Unless they are just a table's, they become a CTE of what the items read.
    fn shared_by_levels(&self, items: &mut [Item]) -> Self {
        let is_volatile = items.iter().any(|item| item.expr.has(Contents::VOLATILE));
        if self.steps.is_empty() && !is_volatile && !matches!(self.source, Source::Own(_)) {
            return self.clone();
        }
        let mut inputs = Vec::new();
        for item in items {
            item.expr = item
                .expr
                .transform(Contents::COLUMN | Contents::VOLATILE, &mut |part| {
                    let is_input = part.row_index().is_some()
                        || (part.has(Contents::VOLATILE) && !part.has(Contents::AGGREGATE));
                    is_input
                        .then(|| ColumnRef::like(part).at(Scope::ROW, position(&mut inputs, part)))
                });
        }
        let mut detail = self.clone();
        if !inputs.is_empty() {
            detail.project(inputs);
        }
        let detail = stabilize(&detail);
        match detail.steps.is_empty() || detail.is_correlated() || detail.lock.is_some() {
            true => detail,
            false => detail.into_cte("detail"),
        }
    }

    /// The grouping that keeps so many of the rolled keys.
    fn level(&self, items: &[Item], rolled: &[Expr], kept: usize) -> Self {
        let mut at_level = |part: &Expr| {
            let node = part.as_node()?;
            let key = node.args.first()?;
            match node.op {
                Op::RollupKey(place) if place < kept => Some(key.clone()),
                Op::RollupKey(_) => Some(Expr::null(key.ty())),
                Op::IsRolledUp => Some(match rolled.iter().position(|rolled| rolled == key) {
                    Some(place) if place < kept => Expr::any([]),
                    Some(_) => Expr::all([]),
                    None => Expr::Invalid(Problem::Rollup),
                }),
                _ => None,
            }
        };
        let mut group_keys = keys(items);
        // A constant key splits no group. But as any key does, it leaves no group where there are no rows.
        let (varying, constant): (Vec<_>, Vec<_>) = rolled
            .iter()
            .take(kept)
            .partition(|key| key.refers_to(Scope::ROW));
        varying
            .into_iter()
            .for_each(|key| _ = position(&mut group_keys, key));
        let mut level = self.clone();
        if group_keys.is_empty() && !constant.is_empty() {
            group_keys = level.append([super::outer_join::mark()]);
        }
        let items = items.iter().map(|item| Item {
            expr: item.expr.transform(Contents::ROLLUP, &mut at_level),
            name: item.name,
        });
        level.group(group_keys, items.collect());
        level.forget_order();
        level
    }
}

fn rolled_key(item: &Expr) -> Option<&Expr> {
    item.as_node()
        .filter(|node| matches!(node.op, Op::RollupKey(_)))?
        .args
        .first()
}
