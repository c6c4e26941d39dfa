//! How an update or a delete chooses its rows: by a filter, a limit, a join or a list of keys.

use std::collections::HashSet;

use super::Write;
use crate::plan::cardinality::{keys, pinned};
use crate::plan::{Count, Expr, Lock, Op, Problem, Query, Source, Step, Usage, function};
use crate::types::{SqlValue, Type};

impl Write {
    pub(crate) fn add_filter(&mut self, condition: Expr) {
        self.refuse_arbitrary_limit();
        self.filter.push(condition);
    }

    /// Call it before the user's filter or order, as [`Query::refuse_arbitrary_limit`] is.
    pub(crate) fn refuse_arbitrary_limit(&mut self) {
        if self.has_arbitrary_limit {
            self.problem = Some(Problem::LimitBeforeStep);
        }
    }

    /// Only MariaDB and MySQL have `DELETE .. LIMIT`, and not beside a join. So the filter becomes
    /// `id IN (SELECT id .. ORDER BY .. LIMIT n FOR UPDATE)`. With that lock, a row that another transaction is changing is
    /// tested again once it is free, and the next row takes its place if it fails.
    pub(crate) fn limit(&mut self, count: Count) {
        self.problem = self.facts().problem;
        let is_never_null = |at: &usize| !self.column(*at).may_be_null();
        let Some(key) = self
            .table
            .keys()
            .into_iter()
            .find(|key| key.iter().all(is_never_null))
        else {
            self.problem = Some(Problem::LimitWithoutKey);
            return;
        };
        let mut rows = self.rows_where(&self.filter);
        rows.push(Step::Order {
            keys: self.order.clone(),
            append: false,
        });
        rows.page(Some(count), None);
        rows.pick(key.iter().copied());
        rows.lock = Some(Lock::BeforeWriting);
        let usage = Usage::In {
            width: key.len() as u8,
            nullable: false,
        };
        let key = key.iter().map(|at| self.column(*at)).collect();
        self.filter = vec![Expr::subquery(usage, key, rows, Type::Bool)];
        self.has_arbitrary_limit = self.order.is_empty();
    }

    /// Joins a query to an update. If it had two rows for one of the table's, each engine would pick one at will.
    pub(crate) fn join(&mut self, query: Query, on: Expr) {
        let width = self.joined_rows().width;
        let given: Vec<_> = pinned(&on, |at| at < width)
            .iter()
            .map(|at| at - width)
            .collect();
        let is_single = keys(&query)
            .iter()
            .any(|key| key.iter().all(|at| given.contains(at)));
        let problem = match (&query.source, query.steps.as_slice()) {
            _ if is_single || query.facts.problem.is_some() => None,
            (Source::Values(values), []) if !given.is_empty() => {
                let key = |row| {
                    given
                        .iter()
                        .filter_map(|at| <[SqlValue]>::get(row, *at).cloned())
                        .collect()
                };
                has_repeats(values.cells.chunks(query.width.max(1)).map(key))
                    .then_some(Problem::RepeatedKey)
            }
            _ => Some(Problem::ManyMatches),
        };
        self.problem = self.problem.or(problem);
        self.add_filter(on);
        self.joined.push(query);
    }
}

/// Whether two of these keys are equal. One that holds a NULL equals no other.
pub(crate) fn has_repeats(keys: impl Iterator<Item = Vec<SqlValue>>) -> bool {
    #[derive(PartialEq, Hash)]
    struct Key(Vec<SqlValue>);
    /// A key that holds NaN only ever misses.
    impl Eq for Key {}

    let mut seen = HashSet::new();
    keys.filter(|key| !key.contains(&SqlValue::Null))
        .any(|key| !seen.insert(Key(key)))
}

/// The condition that these columns hold one of these keys.
pub(crate) fn has_one_of(columns: &[Expr], keys: &[&[SqlValue]]) -> Expr {
    if let [column] = columns {
        let list = SqlValue::List(keys.iter().copied().flatten().cloned().collect());
        return Expr::node(
            Op::InList { negated: false },
            [column.clone(), Expr::Value(list, column.ty())],
            Type::Bool,
        );
    }
    let equal = |(column, value): (&Expr, &SqlValue)| {
        column
            .clone()
            .compare(function::EQ, Expr::Value(value.clone(), column.ty()))
    };
    Expr::any(
        keys.iter()
            .map(|key| Expr::all(columns.iter().zip(*key).map(equal))),
    )
}
