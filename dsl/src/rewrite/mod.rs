//! Plan to plan, in this order: split row equalities, decorrelate, emulate full joins, lower to blocks, optimize.

mod decorrelate;
mod full_join;
mod lower;
mod optimize;
mod row_equality;
mod stabilize;
mod walk;

use crate::dialect::Syntax;
use crate::error::Result;
use crate::plan::block::{Block, Context};
use crate::plan::write::{Action, Plan, Rows, Write};
use crate::plan::{Expr, Has, Query, Source};
use decorrelate::Decorrelation;
use lower::Lowering;

pub(crate) use lower::{NEW_ROW, TARGET};

/// What a statement is rendered for.
#[derive(Debug, Clone, Copy)]
pub struct Target {
    pub(crate) syntax: &'static Syntax,
    /// Cast each text result to the engine's own text type, so that a driver never meets an unknown one.
    pub(crate) plain_text: bool,
}

pub(crate) fn query(query: &Query, target: Target) -> Result<(Block, Context)> {
    query.measure.check()?;
    let rewritten = query
        .has(Has::SUBQUERY | Has::FULL_JOIN)
        .then(|| for_dialect(query, target.syntax))
        .transpose()?;
    let query = rewritten.as_ref().unwrap_or(query);
    let mut lowering = Lowering::new(target, Plan::Query(query));
    let mut block = lowering.statement(query)?;
    if query.has(Has::OPTIMIZE) {
        optimize::statement(&mut block, &mut lowering.context);
    }
    Ok((block, lowering.context))
}

/// The one-row query of an expression. A lone `count()` runs as it is, with no subquery around it.
pub(crate) fn query_of(expr: &Expr) -> Query {
    match expr.as_subquery() {
        Some(used)
            if used.usage == crate::plan::Usage::Scalar
                && used.captured.is_empty()
                && always_has_a_row(used.query()) =>
        {
            used.query().clone()
        }
        _ => {
            let mut query = Query::new(Source::Unit);
            query.project([expr.clone()]);
            query
        }
    }
}

fn always_has_a_row(query: &Query) -> bool {
    matches!(query.steps.as_slice(), [.., total, crate::plan::Step::Select(_)] if total.is_total())
}

pub(crate) fn write(write: &Write, target: Target) -> Result<(Write<Block>, Context)> {
    let measure = write.measure();
    measure.check()?;
    let mut write = write.clone();
    if let Action::Insert {
        rows: Rows::Query(query),
        ..
    } = &mut write.action
    {
        **query = for_dialect(query, target.syntax)?;
    }
    let mut decorrelation = Decorrelation::new(target.syntax, measure.has);
    // An upsert and `returning` read values that the table may not hold.
    let reading_stored = match write.action {
        Action::Insert { .. } => 0,
        _ => write.assignments.len() + write.filter.len(),
    };
    let table = write.table;
    for (at, expr) in write.exprs_mut().enumerate() {
        let rows = (at < reading_stored).then_some(table);
        let split = row_equality::split_in(expr, target.syntax);
        *expr = full_join::emulate_in(&decorrelation.in_write(&split, rows)?, target.syntax);
    }
    let mut lowering = Lowering::new(target, Plan::Write(&write));
    let mut lowered = lowering.write(&write)?;
    if measure.has.any(Has::OPTIMIZE) {
        optimize::write(&mut lowered, &mut lowering.context);
    }
    Ok((lowered, lowering.context))
}

fn for_dialect(query: &Query, syntax: &'static Syntax) -> Result<Query> {
    let query = row_equality::split_all(query, syntax);
    let query = Decorrelation::new(syntax, query.measure.has).query(&query)?;
    Ok(full_join::emulate_all(&query, syntax))
}
