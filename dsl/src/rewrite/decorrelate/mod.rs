//! Turns correlated subqueries into uncorrelated CTEs and joins.
//!
//! It works from the outside in, so the query that holds a subquery is always uncorrelated by
//! then. The subquery is [unnested](unnest): it gains key columns, and gives its rows for all outer
//! values at once. It is then joined on those keys, and its own subqueries get their turn.

mod attach;
mod carry;
mod condition;
mod domain;
mod policy;
mod unnest;

use crate::plan::{Contents, Cte, Expr, Query, Source, Step, Usage, function};
use std::collections::HashMap;
use std::sync::Arc;

use super::written::Written;
use crate::dialect::Engine;
use crate::error::{Error, Result};
use crate::plan::subquery::Place;
use crate::schema::TableDef;
use attach::Host;
use policy::Policy;

/// Unless the statement asks for it, only the subqueries that the engine cannot run are rewritten.
pub(super) fn all(written: &mut Written, engine: &'static Engine) -> Result<()> {
    let mut decorrelation = Decorrelation::new(engine, written.contents());
    written.change_query(|query| decorrelation.query(query))?;
    written.change_exprs(|expr, place, rows| decorrelation.in_write(expr, place, rows))
}

/// The earlier passes may add sort keys or CTEs to a collection. Either can move an outer value to where the engine cannot read it.
pub(super) fn collections_again(written: &mut Written, engine: &'static Engine) -> Result<()> {
    let contents = written.contents();
    if !written.at_first.contains(Contents::TIES) && !contents.contains(Contents::CTE) {
        return Ok(());
    }
    written.change_query(|query| {
        Decorrelation::new(engine, contents - Contents::DECORRELATE).query(query)
    })
}

struct Decorrelation {
    policy: Policy,
    ctes: HashMap<u128, Arc<Cte>>,
}

impl Decorrelation {
    fn new(engine: &'static Engine, statement: Contents) -> Self {
        Self {
            policy: Policy::new(engine, statement),
            ctes: HashMap::new(),
        }
    }

    fn query(&mut self, query: &Query) -> Result<Query> {
        if !query.has(Contents::SUBQUERY) {
            return Ok(query.clone());
        }
        let source = match &query.source {
            Source::Cte(cte) => Source::Cte(self.cte(cte)?),
            source => source.clone(),
        };
        let mut host = Host::new(query.restart(source));
        for step in &query.steps {
            self.step(&mut host, step)?;
            if let Some(problem) = host.query.facts.problem {
                return Err(problem.into());
            }
        }
        Ok(host.query)
    }

    /// A write cannot join, so each subquery becomes a plain lookup in its unnested form.
    /// `rows` is the table that the outer values come from, if they are all stored.
    fn in_write(
        &mut self,
        expr: &Expr,
        place: Place,
        rows: Option<&'static TableDef>,
    ) -> Result<Expr> {
        let Some(node) = expr.as_node().filter(|_| expr.has(Contents::SUBQUERY)) else {
            return Ok(expr.clone());
        };
        let args = node
            .args
            .iter()
            .map(|arg| self.in_write(arg, place.under(&node.op), rows))
            .collect::<Result<_>>()?;
        let Some(used) = expr.as_subquery() else {
            return Ok(node.with_args(args));
        };
        let engine = self.policy.engine;
        let is_row_of_subqueries = matches!(used.usage, Usage::In { width: 2.., .. })
            && used
                .operands
                .iter()
                .any(|operand| operand.has(Contents::SUBQUERY | Contents::SEARCH));
        if is_row_of_subqueries && !engine.can.subqueries_in_rows {
            return Err(engine.unsupported("this subquery on the left of `is_in`, in a write"));
        }
        let query = if !used.captured.is_empty() && self.policy.rewrites(used, place)? {
            self.lookup(used.query(), used.captured, &mut || {
                rows.filter(|table| !used.captured.iter().any(|value| value.any_column(&mut |column| column.index as usize >= table.columns.len())))
                    .map(|table| Query::new(Source::Table(table)))
                    .ok_or_else(|| Error::invalid("this subquery must be decorrelated through the stored outer values, which an upsert, `returning` and the joined rows of an update do not have; simplify it, or run it as a query of its own"))
            })?
        } else {
            self.query(used.query())?
        };
        Ok(Expr::closed_subquery(used.usage, args, query, node.ty))
    }

    fn cte(&mut self, cte: &Cte) -> Result<Arc<Cte>> {
        if let Some(done) = self.ctes.get(&cte.fingerprint()) {
            return Ok(done.clone());
        }
        let done = cte.map(|query| self.query(query))?;
        self.ctes.insert(cte.fingerprint(), done.clone());
        Ok(done)
    }

    fn step(&mut self, host: &mut Host, step: &Step) -> Result<()> {
        if !self.policy.rewrites_in_step(step)? {
            return self.plain_step(host, step.clone());
        }
        if host
            .query
            .lock
            .is_some_and(|lock| self.policy.cannot_keep(lock))
        {
            return Err(self.policy.lock_refusal());
        }
        match step {
            Step::Join {
                kind,
                right,
                on: Some(on),
            } => self.join_condition(host, *kind, right, on),
            Step::Lateral { optional, right } => self.lateral(host, *optional, right),
            Step::Filter(condition) => {
                // The other conditions go first, so that fewer outer values remain.
                let (rest, rewritten) = self.policy.partition(condition, Place::Filter)?;
                rest.into_iter()
                    .try_for_each(|rest| self.plain_step(host, Step::Filter(rest)))?;
                self.plain_step(host, Step::Filter(rewritten))
            }
            _ => self.plain_step(host, step.clone()),
        }
    }

    /// Joins what the step's expressions need to the row, and drops it again afterwards.
    fn plain_step(&mut self, host: &mut Host, mut step: Step) -> Result<()> {
        if let Some(right) = step.right_mut() {
            *right = self.query(right)?;
        }
        let (width, place) = (host.query.width, Place::of(&step));
        let mut failure = None;
        step.each_expr_mut(|expr| match self.expr(host, expr, place) {
            Ok(rewritten) => *expr = rewritten,
            Err(error) => failure = Some(error),
        });
        host.finish_step(step, width);
        failure.map_or(Ok(()), Err)
    }

    fn expr(&mut self, host: &mut Host, expr: &Expr, place: Place) -> Result<Expr> {
        let Some(node) = expr.as_node().filter(|_| expr.has(Contents::SUBQUERY)) else {
            return Ok(expr.clone());
        };
        let args: Vec<_> = node
            .args
            .iter()
            .map(|arg| self.expr(host, arg, place.under(&node.op)))
            .collect::<Result<_>>()?;
        let Some(used) = expr.as_subquery() else {
            return Ok(node.with_args(args));
        };
        if !self.policy.rewrites(used, place)? {
            return Ok(Expr::closed_subquery(
                used.usage,
                args,
                self.query(used.query())?,
                node.ty,
            ));
        }
        let args: Vec<_> = args.into_iter().map(|arg| host.settle(arg)).collect();
        let (operands, captured) = args
            .split_at_checked(used.usage.operands())
            .ok_or_else(Error::malformed)?;
        match used.usage {
            Usage::Exists => self.exists(host, used.query(), captured),
            Usage::In { nullable, .. } => self.membership(
                host,
                used.query(),
                operands,
                captured,
                nullable && !place.takes_null_as_false(),
            ),
            Usage::Scalar => {
                let value = self
                    .single_row(host, used.query(), captured)?
                    .pop()
                    .ok_or_else(Error::malformed)?;
                Ok(
                    if function::AS_SCALAR.changes(self.policy.engine.dialect, node.ty) {
                        Expr::call(function::AS_SCALAR, vec![value])
                    } else {
                        value
                    },
                )
            }
            Usage::EqRow { .. } => Ok(attach::all_equal(
                operands,
                &self.single_row(host, used.query(), captured)?,
            )),
            Usage::Lateral => Err(Error::malformed()),
        }
    }
}
