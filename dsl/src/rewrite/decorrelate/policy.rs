//! Decides which subqueries are rewritten.

use crate::plan::{Contents, Expr, Op, Query, Step, Usage, function};
use std::collections::HashMap;

use crate::dialect::{Correlation, Engine, FullJoin};
use crate::error::{Error, Result};
use crate::plan::block::Block;
use crate::plan::subquery::Used;
use crate::rewrite::Target;
use crate::rewrite::lower::{Lowering, PROBED};
use crate::rewrite::workarounds::subqueries;

/// Where an expression stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::rewrite) enum Place {
    /// A filter, or one of its conjuncts.
    Filter,
    /// Under one NOT there.
    NegatedFilter,
    /// In a filter, under nothing but AND and OR.
    Alternative,
    Value,
}

impl Place {
    pub(super) fn of(step: &Step) -> Self {
        if matches!(step, Step::Filter(_)) {
            Self::Filter
        } else {
            Self::Value
        }
    }

    pub(super) fn under(self, op: &Op) -> Self {
        match (self, op) {
            (Self::Filter | Self::Alternative, Op::And) => self,
            (Self::Filter | Self::Alternative, Op::Or) => Self::Alternative,
            (Self::Filter, Op::Call(func)) if *func == function::NOT => Self::NegatedFilter,
            _ => Self::Value,
        }
    }

    pub(super) fn takes_null_as_false(self) -> bool {
        matches!(self, Self::Filter | Self::Alternative)
    }
}

pub(super) struct Policy {
    pub(super) engine: &'static Engine,
    /// What the whole statement has.
    statement: Contents,
    decided: HashMap<(u128, Usage, Place), bool>,
}

impl Policy {
    pub(super) fn new(engine: &'static Engine, statement: Contents) -> Self {
        Self {
            engine,
            statement,
            decided: HashMap::new(),
        }
    }

    /// Locks cannot reach through the joins and CTEs of a rewrite to just the right rows.
    pub(super) fn lock_refusal(&self) -> Error {
        if self.statement.intersects(Contents::DECORRELATE) {
            Error::invalid("`for_update` cannot lock a query that `decorrelate` rewrites")
        } else {
            self.engine
                .unsupported("`for_update` with a lateral join or a subquery that must be emulated")
        }
    }

    pub(super) fn rewrites(&mut self, used: Used<'_>, place: Place) -> Result<bool> {
        let engine = self.engine;
        // MariaDB takes no subquery in the tuple on the left of IN. A search of an array or a document is
        // one, and there the error can even crash the server. So we join instead.
        if !engine.can.subqueries_in_rows
            && matches!(used.usage, Usage::In { width: 2.., .. })
            && used.operands.iter().any(|operand| {
                operand.has(Contents::SUBQUERY | Contents::SEARCH)
                    || self.statement.intersects(Contents::SELECTED_SUBQUERY)
            })
        {
            return Ok(true);
        }
        if used.captured.is_empty() {
            return Ok(match used.usage {
                Usage::Lateral => true,
                Usage::Scalar => false,
                Usage::In { width: 2.., .. } | Usage::EqRow { .. }
                    if !engine.can.row_subqueries =>
                {
                    true
                }
                _ => subqueries::misjudges_test(used, place == Place::Filter, engine),
            });
        }
        if self.statement.intersects(Contents::DECORRELATE)
            || (used.usage == Usage::Lateral && !engine.can.lateral)
            || subqueries::misreads_lateral_elements(used, engine)
            || subqueries::takes_for_constant(used, engine)
            || subqueries::misses_null_date(used, place.takes_null_as_false(), engine)
        {
            return Ok(true);
        }
        let key = (used.subquery.fingerprint(), used.usage, place);
        if let Some(decided) = self.decided.get(&key) {
            return Ok(*decided);
        }
        // If a subquery inside needs a rewrite, so does this one: the inner one becomes a CTE, which cannot read outer values.
        let rewrites = self.rewrites_in_query(used.query())? || !self.runs(used, place)?;
        self.decided.insert(key, rewrites);
        Ok(rewrites)
    }

    fn runs(&self, used: Used<'_>, place: Place) -> Result<bool> {
        let probe = || {
            Lowering::probe(
                used,
                Target {
                    engine: self.engine,
                    is_for_driver: false,
                },
            )
        };
        Ok(match self.engine.can.correlation {
            Correlation::Anywhere => {
                !subqueries::may_fail_for_each_outer_row(used.query(), self.engine)
                    || !subqueries::fails_for_each_outer_row(&probe()?, PROBED, self.engine)
            }
            Correlation::NotInKeys => !sorts_by_outer(&probe()?),
            Correlation::NotInFrom => {
                let emulates = self.engine.can.full_join != FullJoin::Any
                    && used.query().has(Contents::FULL_JOIN);
                !emulates && is_outer_only_at_top(&probe()?, self.engine)
            }
            Correlation::PlainExists => {
                used.usage == Usage::Exists
                    && matches!(place, Place::Filter | Place::NegatedFilter)
                    && is_plain_filter(used.query())
            }
        })
    }

    fn rewrites_in_query(&mut self, query: &Query) -> Result<bool> {
        for step in query.steps.iter().filter(|_| query.has(Contents::SUBQUERY)) {
            if self.rewrites_in_step(step)?
                || step
                    .right()
                    .map_or(Ok(false), |right| self.rewrites_in_query(right))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn rewrites_in_step(&mut self, step: &Step) -> Result<bool> {
        let mut found = Ok(false);
        step.each_expr(|expr| {
            if matches!(found, Ok(false)) {
                found = self.rewrites_in(expr, Place::of(step));
            }
        });
        found
    }

    fn rewrites_in(&mut self, expr: &Expr, place: Place) -> Result<bool> {
        let Some(node) = expr.as_node().filter(|_| expr.has(Contents::SUBQUERY)) else {
            return Ok(false);
        };
        for arg in node.args.iter() {
            if self.rewrites_in(arg, place.under(&node.op))? {
                return Ok(true);
            }
        }
        expr.as_subquery()
            .map_or(Ok(false), |used| self.rewrites(used, place))
    }

    /// Splits a condition into the conjuncts that stay as they are, and the others.
    pub(super) fn partition(
        &mut self,
        condition: &Expr,
        place: Place,
    ) -> Result<(Option<Expr>, Expr)> {
        let (mut rest, mut rewritten) = (Vec::new(), Vec::new());
        for conjunct in condition.conjuncts() {
            let side = if self.rewrites_in(conjunct, place)? {
                &mut rewritten
            } else {
                &mut rest
            };
            side.push(conjunct.clone());
        }
        Ok((rest.into_iter().reduce(Expr::and), Expr::all(rewritten)))
    }
}

/// Whether outer values stand only in the subquery's own SELECT, and only where the engine gets them right.
fn is_outer_only_at_top(block: &Block, engine: &Engine) -> bool {
    let mut clean = !subqueries::mishandles_outer_values(block, PROBED, engine);
    if block.as_compound().is_some() && !block.is_paged() {
        block.each_child(|operand| clean &= is_outer_only_at_top(operand, engine));
    } else {
        block
            .each_child(|child| child.each_expr_deep(&mut |expr| clean &= !expr.refers_to(PROBED)));
    }
    clean
}

/// Whether an ORDER BY or a GROUP BY reads an outer value.
fn sorts_by_outer(block: &Block) -> bool {
    let mut found = block
        .order
        .iter()
        .map(|key| &key.expr)
        .chain(block.group.iter().flatten())
        .any(|key| key.refers_to(PROBED));
    block.each_child(|child| found |= sorts_by_outer(child));
    found
}

/// Whether a subquery only filters one table, and reads outer values only as in `inner.a = outer.b`.
fn is_plain_filter(query: &Query) -> bool {
    let is_key = |conjunct: &Expr| match conjunct.call_of(function::EQ) {
        Some([Expr::Column(a), Expr::Column(b)]) => a.scope != b.scope,
        _ => false,
    };
    let is_plain = |conjunct: &Expr| {
        !conjunct.has(Contents::SUBQUERY) && (!conjunct.is_correlated() || is_key(conjunct))
    };
    let is_table = matches!(query.source, crate::plan::Source::Table(_));
    is_table && query.steps.iter().all(|step| matches!(step, Step::Filter(condition) if condition.conjuncts().iter().all(is_plain)))
}
