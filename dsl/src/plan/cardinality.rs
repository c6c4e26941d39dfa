//! Proves that a query has at most one row, by following its keys.

use super::function;
use super::{Contents, Count, Expr, JoinKind, Page, Query, Source, Step};
use crate::types::Scope;

/// Sets of columns that each identify a row. The empty set identifies the only row.
pub(super) type Keys = Vec<Vec<usize>>;

/// More keys than this only cost time; dropping one can fail a proof but never fake it.
const MOST_KEYS: usize = 16;

pub(crate) fn has_at_most_one_row(query: &Query) -> bool {
    is_single(&keys(query))
}

fn is_single(keys: &Keys) -> bool {
    keys.iter().any(Vec::is_empty)
}

pub(crate) fn keys(query: &Query) -> Keys {
    let (mut keys, mut width) = match &query.source {
        Source::Unit => (vec![Vec::new()], 0),
        Source::Table(table) => (table.keys(), table.columns.len()),
        Source::Cte(cte) if cte.recursion.is_none() => (
            cte.keys.get_or_init(|| keys(&cte.query)).clone(),
            cte.columns.len(),
        ),
        Source::Cte(cte) if cte.series.is_some() => (vec![vec![0]], 1),
        Source::Cte(cte) => (Keys::new(), cte.columns.len()),
        Source::Previous(_, columns) => (Keys::new(), columns.len()),
        Source::Values(values) if values.cells.len() == values.columns.len() => {
            (vec![Vec::new()], values.columns.len())
        }
        Source::Values(values) => (Keys::new(), values.columns.len()),
        Source::Own(sql) => (Keys::new(), sql.columns.len()),
    };
    for step in &query.steps {
        match step {
            Step::Filter(condition) => keys = without(&keys, &pinned(condition, |_| false)),
            Step::Page(Page {
                limit: Some(Count::Fixed(..=1)),
                per_last,
                ..
            }) => keys.push((width.saturating_sub(*per_last)..width).collect()),
            Step::Order { .. } | Step::Page(_) => {}
            Step::Distinct => keys.push((0..width).collect()),
            Step::Select(items) => {
                let moved = |at: &usize| {
                    items
                        .iter()
                        .position(|item| item.expr.row_index() == Some(*at))
                };
                keys = keys
                    .iter()
                    .filter_map(|key| key.iter().map(moved).collect())
                    .collect();
                width = items.len();
            }
            Step::Aggregate {
                keys: groups,
                calls,
            } => {
                let moved = |at: &usize| {
                    groups
                        .iter()
                        .position(|group| group.row_index() == Some(*at))
                };
                keys = keys
                    .iter()
                    .filter_map(|key| key.iter().map(moved).collect())
                    .collect();
                keys.push((0..groups.len()).collect());
                width = groups.len() + calls.len();
            }
            Step::Join { kind, right, on } => {
                keys = joined(&keys, width, *kind, right, on.as_ref());
                width += right.width;
            }
            Step::Lateral { right, .. } => {
                let Some(right) = right.as_subquery() else {
                    return Keys::new();
                };
                keys = joined(&keys, width, JoinKind::Left, right.query(), None);
                width += right.query().width;
            }
            Step::Combine { .. } => keys.clear(),
            Step::Unnest(_) => {
                keys.iter_mut().for_each(|key| key.push(width + 1));
                width += 2;
            }
        }
        keys.sort_by_key(Vec::len);
        keys.truncate(MOST_KEYS);
    }
    keys
}

fn joined(left: &Keys, width: usize, kind: JoinKind, right: &Query, on: Option<&Expr>) -> Keys {
    if kind.pads_left() {
        return Keys::new();
    }
    let right: Keys = keys(right)
        .iter()
        .map(|key| key.iter().map(|at| at + width).collect())
        .collect();
    let given = |known: &dyn Fn(usize) -> bool| on.map_or_else(Vec::new, |on| pinned(on, known));
    let pairs = |first: &Keys, second: &Keys| -> Keys {
        first
            .iter()
            .flat_map(|a| second.iter().map(move |b| [a.as_slice(), b].concat()))
            .collect()
    };
    // Each left row fixes some right columns, and in an inner join the reverse holds too.
    let mut keys = pairs(left, &without(&right, &given(&|at| at < width)));
    if kind == JoinKind::Inner {
        keys.extend(pairs(&without(left, &given(&|at| at >= width)), &right));
    }
    keys
}

fn without(keys: &Keys, pinned: &[usize]) -> Keys {
    keys.iter()
        .map(|key| {
            key.iter()
                .copied()
                .filter(|at| !pinned.contains(at))
                .collect()
        })
        .collect()
}

/// The columns that a condition sets equal to a value that depends only on `known` columns.
pub(crate) fn pinned(condition: &Expr, known: impl Fn(usize) -> bool) -> Vec<usize> {
    let is_given = |expr: &Expr| {
        !expr.has(Contents::VOLATILE)
            && !expr.any_column(&mut |column| {
                column.scope == Scope::ROW && !known(column.index as usize)
            })
    };
    let pin = |column: &Expr, value: &Expr| {
        column
            .row_index()
            .filter(|at| !known(*at) && is_given(value))
    };
    let conjuncts = condition.conjuncts().iter();
    conjuncts
        .filter_map(|conjunct| match conjunct.call_of(function::EQ)? {
            [a, b] => pin(a, b).or_else(|| pin(b, a)),
            _ => None,
        })
        .collect()
}
