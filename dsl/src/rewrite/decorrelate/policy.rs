//! Decides which subqueries are rewritten.

use crate::plan::{Contents, Expr, Lock, Query, Step, Usage, function};
use std::collections::HashMap;

use crate::dialect::{Correlation, Engine, FullJoin, Locks};
use crate::error::{Error, Result};
use crate::plan::block::Block;
use crate::plan::lowered::PROBED;
use crate::plan::subquery::{Place, Used};
use crate::rewrite::Target;
use crate::rewrite::lower::Lowering;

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

    /// The library's own lock need not be exact, since the write takes its own. But PostgreSQL, which rewrites only when it is asked
    /// to, refuses any lock on an outer join.
    pub(super) fn cannot_keep(&self, lock: Lock) -> bool {
        lock != Lock::BeforeWriting || self.engine.can.locks == Locks::IntoSubqueries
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
        if engine
            .hooks(|rule| rule.join)
            .any(|applies| applies(used, place))
        {
            return Ok(true);
        }
        if used.captured.is_empty() {
            let compares_rows = matches!(
                used.usage,
                Usage::In { width: 2.., .. } | Usage::EqRow { .. }
            );
            return Ok(
                used.usage == Usage::Lateral || (compares_rows && !engine.can.row_subqueries)
            );
        }
        if self.statement.intersects(Contents::DECORRELATE)
            || (used.usage == Usage::Lateral && !engine.can.lateral)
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

    /// Whether the engine runs a correlated subquery as it is. Most can tell only from the SELECT that it would become.
    fn runs(&self, used: Used<'_>, place: Place) -> Result<bool> {
        let engine = self.engine;
        let mut rules = engine.hooks(|rule| rule.join_select).peekable();
        let is_allowed: fn(&Block) -> bool = match engine.can.correlation {
            Correlation::Anywhere if rules.peek().is_none() => return Ok(true),
            Correlation::Anywhere => |_| true,
            Correlation::NotInKeys => |block| !sorts_by_outer(block),
            Correlation::NotInFrom
                if engine.can.full_join != FullJoin::Any
                    && used.query().has(Contents::FULL_JOIN) =>
            {
                return Ok(false);
            }
            Correlation::NotInFrom => is_outer_only_at_top,
            Correlation::PlainExists => {
                return Ok(used.usage == Usage::Exists
                    && matches!(place, Place::Filter | Place::NegatedFilter)
                    && is_plain_filter(used.query()));
            }
        };
        let block = Lowering::probe(used, Target::new(engine, false))?;
        Ok(is_allowed(&block) && !rules.any(|applies| applies(&block)))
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

/// Whether outer values stand only in the subquery's own SELECT, and in no subquery in its FROM.
fn is_outer_only_at_top(block: &Block) -> bool {
    let mut clean = true;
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
