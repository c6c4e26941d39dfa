//! Joins an unnested subquery back to the query that holds it, and gives the expression that replaces it.
//!
//! A scalar subquery becomes a column of a LEFT JOIN. EXISTS becomes "that join found a match". IN becomes
//! an EXISTS, with up to two more that tell NULL from false.

use super::Decorrelation;
use super::unnest::{Reading, Unnested, Unnesting, or_empty, reads_previous_round};
use crate::error::{Error, Result};
use crate::plan::outer_join::mark;
use crate::plan::stabilize::stabilize;
use crate::plan::subquery::Place;
use crate::plan::{
    ColumnRef, Contents, Count, Expr, JoinKind, Op, Page, Query, Source, Step, function,
};
use crate::types::{Scope, Type};

/// The query that holds the subqueries, as rewritten so far.
pub(super) struct Host {
    pub(super) query: Query,
    /// The first `base` steps give the current columns, and all current rows and perhaps more. We read outer
    /// values from those, so that each filter's CTE does not repeat the joins of the filters before it.
    base: usize,
    base_width: usize,
    /// The joins made for the current step, so that an equal subquery can reuse one. For each: the CTE's
    /// fingerprint, the join's conditions, and the position of its first column.
    joined: Vec<(u128, Vec<Expr>, usize)>,
}

impl Host {
    pub(super) fn new(query: Query) -> Self {
        Self {
            base: query.steps.len(),
            base_width: query.width,
            query,
            joined: Vec::new(),
        }
    }

    /// Adds a step that was given a row of `width` columns.
    pub(super) fn finish_step(&mut self, step: Step, width: usize) {
        let only_narrows = matches!(step, Step::Filter(_) | Step::Order { .. });
        let is_past_base = self.query.steps.len() > self.base;
        let keeps_row = only_narrows || matches!(step, Step::Unnest(_));
        let joined_width = self.query.width;
        self.query.push(step);
        // The columns that were joined for its subqueries go again, so that later steps find theirs in place.
        if keeps_row && joined_width > width {
            self.query
                .pick((0..width).chain(joined_width..self.query.width));
        }
        if !(only_narrows && is_past_base) {
            (self.base, self.base_width) = (self.query.steps.len(), self.query.width);
        }
        self.joined.clear();
    }

    /// Computes a value into a column, unless it can stand in a join's condition as it is.
    pub(super) fn settle(&mut self, value: Expr) -> Expr {
        if !value.has(Contents::WINDOW | Contents::SUBQUERY | Contents::VOLATILE) {
            return value;
        }
        self.query.append([value.clone()]).pop().unwrap_or(value)
    }

    fn outer_rows(&mut self, captured: &[Expr]) -> Query {
        self.query = stabilize(&self.query);
        // We read the outer query twice: for its rows, and for its outer values. A grouping that ignores case
        // could give `a` the first time and `A` the second, and a sum of floats another last digit. So we have
        // the engine compute it once.
        let is_new =
            |value: &Expr| value.any_column(&mut |column| column.index as usize >= self.base_width);
        let needs_all_steps = captured.iter().any(is_new);
        let steps = if needs_all_steps {
            self.query.steps.len()
        } else {
            self.base
        };
        if self.query.prefix(steps).has(Contents::UNSTEADY)
            && captured.iter().any(|value| value.ty().may_be_unsteady())
            && !reads_previous_round(&self.query)
        {
            self.query = self.query.clone().into_fixed_cte();
        }
        // The steps are gone if they became a CTE.
        self.base = self.base.min(self.query.steps.len());
        self.query.prefix(steps.min(self.query.steps.len()))
    }
}

/// A subquery's row, as expressions over the host's.
struct Attached {
    values: Vec<Expr>,
    /// The conditions under which the row exists. `values` ignore them; `padded` makes them NULL where one fails.
    conditions: Vec<Expr>,
}

impl Attached {
    fn padded(self) -> Vec<Expr> {
        let Some(exists) = self.conditions.into_iter().reduce(Expr::and) else {
            return self.values;
        };
        let pad =
            |value: Expr| Expr::node(Op::Case, vec![exists.clone(), value.clone()], value.ty());
        self.values.into_iter().map(pad).collect()
    }
}

pub(super) fn all_equal(left: &[Expr], right: &[Expr]) -> Expr {
    Expr::all(
        left.iter()
            .zip(right)
            .map(|(left, right)| left.clone().compare(function::EQ, right.clone())),
    )
}

impl Decorrelation {
    pub(super) fn single_row(
        &mut self,
        host: &mut Host,
        query: &Query,
        captured: &[Expr],
    ) -> Result<Vec<Expr>> {
        match self.whole_aggregate(host, query, captured)? {
            Some(attached) => Ok(attached.padded()),
            None => self.rows(host, JoinKind::Left, query, captured),
        }
    }

    pub(super) fn lateral(&mut self, host: &mut Host, optional: bool, right: &Expr) -> Result<()> {
        let used = right.as_subquery().ok_or_else(Error::malformed)?;
        let left = host.query.columns(0);
        let values = match self.whole_aggregate(host, used.query(), used.captured)? {
            Some(attached) if optional => attached.padded(),
            Some(attached) => {
                attached
                    .conditions
                    .into_iter()
                    .for_each(|condition| host.query.filter(condition));
                attached.values
            }
            None => self.rows(
                host,
                if optional {
                    JoinKind::Left
                } else {
                    JoinKind::Inner
                },
                used.query(),
                used.captured,
            )?,
        };
        host.query.project(left.into_iter().chain(values));
        *host = Host::new(host.query.clone());
        Ok(())
    }

    /// The keys are made distinct, so the join neither multiplies outer rows nor merges them.
    pub(super) fn exists(
        &mut self,
        host: &mut Host,
        query: &Query,
        captured: &[Expr],
    ) -> Result<Expr> {
        let query = query.prefix(
            query
                .steps
                .iter()
                .rposition(can_change_existence)
                .map_or(0, |last| last + 1),
        );
        if let Some(attached) = self.whole_aggregate(host, &query, captured)? {
            let or_false = |exists| Expr::call(function::COALESCE, vec![exists, Expr::any([])]);
            return Ok(attached
                .conditions
                .into_iter()
                .reduce(Expr::and)
                .map_or_else(|| Expr::all([]), or_false));
        }
        let mut unnested = self.unnest(host, &query, captured, Reading::Keys)?;
        let keys = unnested.query.columns(0).into_iter().skip(query.width);
        let witness = unnested.keys.iter().position(|key| !key.null_safe);
        unnested
            .query
            .project(witness.is_none().then(mark).into_iter().chain(keys));
        let first_row = Page {
            limit: Some(Count::Fixed(1)),
            breaks_ties: true,
            ..Page::default()
        };
        unnested.query.forget_order();
        unnested.query.push(if unnested.keys.is_empty() {
            Step::Page(first_row)
        } else {
            Step::Distinct
        });
        let columns = self.join_unnested(host, JoinKind::Left, unnested, captured)?;
        Ok(columns
            .into_iter()
            .nth(witness.unwrap_or(0))
            .ok_or_else(Error::malformed)?
            .test(function::IS_NOT_NULL))
    }

    /// IN is true if a row matches. Where NULL must differ from false, it is NULL if a comparison is.
    pub(super) fn membership(
        &mut self,
        host: &mut Host,
        query: &Query,
        operands: &[Expr],
        captured: &[Expr],
        three_valued: bool,
    ) -> Result<Expr> {
        let rows = if three_valued {
            self.lookup(&stabilize(query), captured, &mut || {
                Ok(host.outer_rows(captured))
            })?
        } else {
            query.clone()
        };
        let values = rows.columns(0);
        let sought: Vec<_> = operands
            .iter()
            .zip(captured.len()..)
            .map(|(operand, at)| ColumnRef::like(operand).at(Scope::OUTER, at))
            .collect();
        let args = [captured, operands].concat();
        let mut any_row = |condition: Expr| {
            let mut rows = rows.clone();
            rows.filter(condition);
            self.exists(host, &rows, &args)
        };
        // SQLite compares by the collation of the left operand.
        let found = any_row(all_equal(&sought, &values))?;
        let unknown = match (values.as_slice(), operands) {
            _ if !three_valued => return Ok(found),
            ([value], [operand]) => any_row(value.clone().test(function::IS_NULL))?.or(operand
                .clone()
                .test(function::IS_NULL)
                .and(any_row(Expr::all([]))?)),
            _ => any_row(all_equal(&sought, &values).test(function::IS_NULL))?,
        };
        Ok(found.or(unknown.and(Expr::null(Type::Bool))))
    }

    /// The same query, still correlated, as a filter by key on a CTE.
    pub(super) fn lookup(
        &mut self,
        query: &Query,
        captured: &[Expr],
        outer_rows: &mut dyn FnMut() -> Result<Query>,
    ) -> Result<Query> {
        let unnested = Unnesting {
            policy: &self.policy,
            captured,
            reading: Reading::Rows,
            outer_rows,
        }
        .run(query)?;
        let mut rows = self.query(&unnested.query)?.into_cte("sub");
        for (key, column) in unnested
            .keys
            .iter()
            .zip(rows.columns(0).into_iter().skip(query.width))
        {
            rows.filter(key.matches(column, key.outer.clone()));
        }
        rows.pick(0..query.width);
        Ok(rows)
    }

    fn rows(
        &mut self,
        host: &mut Host,
        kind: JoinKind,
        query: &Query,
        captured: &[Expr],
    ) -> Result<Vec<Expr>> {
        let unnested = self.unnest(host, query, captured, Reading::Rows)?;
        let mut columns = self.join_unnested(host, kind, unnested, captured)?;
        columns.truncate(query.width);
        Ok(columns)
    }

    /// An aggregate with no GROUP BY gives a row even for no input, where the join finds no match. So we
    /// join first, fill in that result, such as a count of 0, and then apply the later steps to the outer row.
    fn whole_aggregate(
        &mut self,
        host: &mut Host,
        query: &Query,
        captured: &[Expr],
    ) -> Result<Option<Attached>> {
        let end = query
            .steps
            .iter()
            .rposition(|step| !keeps_to_one_row(step))
            .map_or(0, |last| last + 1);
        let (head, tail) = query.steps.split_at(end);
        let Some(Step::Aggregate { calls, .. }) =
            head.last().filter(|step| step.aggregates_all_rows())
        else {
            return Ok(None);
        };
        let unnested = self.unnest(host, &query.prefix(end), captured, Reading::WholeAggregate)?;
        let is_grouped = !unnested.keys.is_empty();
        let results =
            calls
                .iter()
                .zip(self.join_unnested(host, JoinKind::Left, unnested, captured)?);
        let mut values = results
            .map(|(call, column)| {
                if is_grouped {
                    or_empty(call, column)
                } else {
                    Ok(column)
                }
            })
            .collect::<Result<Vec<_>>>()?;

        let mut conditions = Vec::new();
        for step in tail {
            let mut on_host = |expr: &Expr| {
                let value = |column: &ColumnRef| {
                    if column.scope == Scope::ROW {
                        &values
                    } else {
                        captured
                    }
                    .get(column.index as usize)
                    .cloned()
                };
                self.expr(host, &expr.map_columns(value), Place::Value)
            };
            match step {
                Step::Filter(condition) => conditions.push(on_host(condition)?),
                Step::Select(items) => {
                    values = items
                        .iter()
                        .map(|item| on_host(&item.expr))
                        .collect::<Result<_>>()?
                }
                Step::Page(_) if can_change_existence(step) => conditions.push(Expr::any([])),
                _ => {}
            }
        }
        Ok(Some(Attached { values, conditions }))
    }

    fn unnest(
        &mut self,
        host: &mut Host,
        query: &Query,
        captured: &[Expr],
        reading: Reading,
    ) -> Result<Unnested> {
        Unnesting {
            policy: &self.policy,
            captured,
            reading,
            outer_rows: &mut || Ok(host.outer_rows(captured)),
        }
        .run(query)
    }

    /// Gives the CTE's columns as the host's row holds them.
    fn join_unnested(
        &mut self,
        host: &mut Host,
        kind: JoinKind,
        unnested: Unnested,
        captured: &[Expr],
    ) -> Result<Vec<Expr>> {
        let rows = self.query(&unnested.query)?.into_cte("sub");
        let Source::Cte(cte) = &rows.source else {
            return Err(rows
                .facts
                .problem
                .map_or_else(Error::malformed, Error::from));
        };
        let fingerprint = cte.fingerprint();
        let outer = unnested
            .keys
            .iter()
            .map(|key| key.outer.substitute(Scope::OUTER, captured));
        let first_key = rows.width.saturating_sub(unnested.keys.len());
        let on_at = |start: usize| -> Vec<Expr> {
            let columns = rows.columns(start).into_iter().skip(first_key);
            unnested
                .keys
                .iter()
                .zip(columns.zip(outer.clone()))
                .map(|(key, (column, outer))| key.matches(column, outer))
                .collect()
        };
        let shared = host
            .joined
            .iter()
            .find(|(known, on, start)| *known == fingerprint && *on == on_at(*start));
        let start = shared.map_or(host.query.width, |(_, _, start)| *start);
        if shared.is_none() {
            host.joined.push((fingerprint, on_at(start), start));
            host.query.join(kind, rows.clone(), on_at(start));
        }
        let padded = |column: Expr| {
            Expr::Column(ColumnRef {
                nullable: kind.pads_right() || column.may_be_null(),
                ..ColumnRef::like(&column)
            })
        };
        Ok(rows.columns(start).into_iter().map(padded).collect())
    }
}

fn can_change_existence(step: &Step) -> bool {
    match step {
        Step::Select(_) | Step::Order { .. } | Step::Distinct => false,
        Step::Page(page) => !matches!(
            (page.limit, page.offset),
            (None | Some(Count::Fixed(1..)), None | Some(Count::Fixed(0)))
        ),
        _ => true,
    }
}

/// Whether a step on a single row can be computed as plain expressions.
fn keeps_to_one_row(step: &Step) -> bool {
    match step {
        Step::Filter(_) | Step::Order { .. } | Step::Distinct => true,
        Step::Select(_) => !step.any_expr(|expr| expr.has(Contents::WINDOW | Contents::VOLATILE)),
        Step::Page(page) => ![page.limit, page.offset]
            .iter()
            .any(|count| matches!(count, Some(Count::Param(_)))),
        _ => false,
    }
}
