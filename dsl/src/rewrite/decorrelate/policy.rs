//! Decides which subqueries are rewritten.

use std::collections::HashMap;

use crate::dialect::{Correlation, FullJoin, Syntax};
use crate::error::{Error, Result};
use crate::plan::block::Block;
use crate::plan::subquery::Used;
use crate::plan::{Expr, Func, Has, Op, Query, Step, Usage};
use crate::rewrite::Target;
use crate::rewrite::lower::{Lowering, PROBED};
use crate::types::Scope;

/// Where an expression stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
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
            (Self::Filter, Op::Call(Func::Not)) => Self::NegatedFilter,
            _ => Self::Value,
        }
    }

    pub(super) fn takes_null_as_false(self) -> bool {
        matches!(self, Self::Filter | Self::Alternative)
    }
}

pub(super) struct Policy {
    pub(super) syntax: &'static Syntax,
    /// What the whole statement has.
    statement: Has,
    decided: HashMap<(u128, Usage, Place), bool>,
}

impl Policy {
    pub(super) fn new(syntax: &'static Syntax, statement: Has) -> Self {
        Self {
            syntax,
            statement,
            decided: HashMap::new(),
        }
    }

    /// Locks cannot reach through the joins and CTEs of a rewrite to just the right rows.
    pub(super) fn lock_refusal(&self) -> Error {
        if self.statement.any(Has::DECORRELATE) {
            Error::invalid("`for_update` cannot lock a query that `decorrelate` rewrites")
        } else {
            self.syntax
                .unsupported("`for_update` with a lateral join or a subquery that must be emulated")
        }
    }

    pub(super) fn rewrites(&mut self, used: Used<'_>, place: Place) -> Result<bool> {
        let syntax = self.syntax;
        if !syntax.subqueries_in_rows
            && used.operands.len() > 1
            && used.operands.iter().any(|operand| {
                operand.has(Has::SUBQUERY) || self.statement.any(Has::SELECTED_SUBQUERY)
            })
        {
            return Ok(true);
        }
        if used.captured.is_empty() {
            return Ok(match used.usage {
                Usage::Lateral => true,
                Usage::Scalar => false,
                Usage::In { width: 2.., .. } | Usage::EqRow { .. } if !syntax.row_subqueries => {
                    true
                }
                _ => {
                    !syntax.tests_anywhere
                        && (place != Place::Filter
                            || used
                                .operands
                                .iter()
                                .any(|operand| operand.row_index().is_none()))
                }
            });
        }
        if self.statement.any(Has::DECORRELATE)
            || (used.usage == Usage::Lateral && !syntax.lateral)
            || (!syntax.subqueries_in_rows && used.operands.iter().any(is_constant_subquery))
        {
            return Ok(true);
        }
        let key = (used.subquery.fingerprint(), used.usage, place);
        if let Some(decided) = self.decided.get(&key) {
            return Ok(*decided);
        }
        // A rewrite inside would read this subquery's outer values from a CTE, so this one goes first.
        let rewrites = self.rewrites_in_query(used.query())? || !self.runs(used, place)?;
        self.decided.insert(key, rewrites);
        Ok(rewrites)
    }

    fn runs(&self, used: Used<'_>, place: Place) -> Result<bool> {
        let probe = || {
            Lowering::probe(
                used,
                Target {
                    syntax: self.syntax,
                    plain_text: false,
                },
            )
        };
        Ok(match self.syntax.correlation {
            Correlation::Anywhere => true,
            Correlation::NotInKeys => !sorts_by_outer(&probe()?),
            Correlation::NotInFrom => {
                let emulates =
                    self.syntax.full_join != FullJoin::Any && used.query().has(Has::FULL_JOIN);
                !emulates && is_outer_only_at_top(&probe()?)
            }
            Correlation::PlainExists => {
                used.usage == Usage::Exists
                    && matches!(place, Place::Filter | Place::NegatedFilter)
                    && is_plain_filter(used.query())
            }
        })
    }

    fn rewrites_in_query(&mut self, query: &Query) -> Result<bool> {
        for step in query.steps.iter().filter(|_| query.has(Has::SUBQUERY)) {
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
        let Some(node) = expr.as_node().filter(|_| expr.has(Has::SUBQUERY)) else {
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

/// With this on its left, MariaDB takes a correlated IN for a constant.
pub(super) fn is_constant_subquery(operand: &Expr) -> bool {
    operand.has(Has::SUBQUERY) && !operand.refers_to(Scope::ROW)
}

/// Whether there is no window, and no aggregate, HAVING or subquery in a FROM reads an outer value.
fn is_outer_only_at_top(block: &Block) -> bool {
    let mut clean = !block.is_windowed()
        && !block
            .having
            .iter()
            .any(|condition| condition.refers_to(PROBED));
    block.each_expr(|expr| clean &= !(expr.has(Has::AGGREGATE) && expr.refers_to(PROBED)));
    if block.as_compound().is_some() && !block.is_paged() {
        block.each_child(|operand| clean &= is_outer_only_at_top(operand));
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

/// One table, filtered by equalities between its columns and outer ones, and by nothing else that is outer.
fn is_plain_filter(query: &Query) -> bool {
    let is_key = |conjunct: &Expr| match conjunct.args_of(&Op::Call(Func::Eq)) {
        Some([Expr::Column(a), Expr::Column(b)]) => a.scope != b.scope,
        _ => false,
    };
    let is_plain = |conjunct: &Expr| {
        !conjunct.has(Has::SUBQUERY) && (!conjunct.is_correlated() || is_key(conjunct))
    };
    let is_table = matches!(query.source, crate::plan::Source::Table(_));
    is_table && query.steps.iter().all(|step| matches!(step, Step::Filter(condition) if condition.conjuncts().iter().all(is_plain)))
}
