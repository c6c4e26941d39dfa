//! Plan to plan, in this order: split row equalities, decorrelate, emulate full joins, lower to blocks, optimize.

mod decorrelate;
mod expansion;
mod full_join;
mod lower;
mod null_safe_keys;
mod optimize;
mod row_equality;
mod stabilize;
mod walk;

use crate::dialect::Syntax;
use crate::error::Result;
use crate::plan::block::{Block, Context};
use crate::plan::inspect::Survey;
use crate::plan::write::{Action, Plan, Rows, Write};
use crate::plan::{Expr, Has, Query, Source};
use crate::types::TableDef;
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
    let mut context = lowering.context;
    note_settings(
        &mut context,
        Plan::Query(query),
        Some(&block),
        [].iter(),
        target.syntax,
    )?;
    Ok((block, context))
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
    let mut context = lowering.context;
    note_settings(
        &mut context,
        Plan::Write(&write),
        lowered.source(),
        lowered.exprs(),
        target.syntax,
    )?;
    Ok((lowered, context))
}

/// Records what the renderer must know of the whole statement before it writes any of it.
#[inline]
fn note_settings<'a>(
    context: &mut Context,
    plan: Plan<'_>,
    body: Option<&'a Block>,
    exprs: impl Iterator<Item = &'a Expr>,
    syntax: &Syntax,
) -> Result<()> {
    if !syntax.utc_hint.is_empty() {
        let written = if let Plan::Write(write) = plan {
            Some(write.table)
        } else {
            None
        };
        context.needs_utc_hint = Survey::of(plan)
            .tables
            .into_iter()
            .chain(written)
            .any(TableDef::has_timestamps);
    }
    let most_tables = syntax
        .most_expanded_tables
        .filter(|_| !context.ctes.is_empty());
    let checks_keys = context.compares_null_safely && !syntax.null_safe_lookups;
    if most_tables.is_none() && !checks_keys {
        return Ok(());
    }
    let (exprs, mut blocks): (Vec<_>, Vec<_>) = (exprs.collect(), Vec::new());
    body.into_iter()
        .for_each(|body| body.each_block(&mut |block| blocks.push(block)));
    exprs
        .iter()
        .for_each(|expr| expr.each_block(&mut |block| blocks.push(block)));
    context.hides_null_safe_keys =
        checks_keys && null_safe_keys::compares_a_pair_both_ways(&blocks, &exprs, context);
    most_tables.map_or(Ok(()), |max| expansion::check(&blocks, context, max))
}

fn for_dialect(query: &Query, syntax: &'static Syntax) -> Result<Query> {
    let query = row_equality::split_all(query, syntax);
    let query = Decorrelation::new(syntax, query.measure.has).query(&query)?;
    Ok(full_join::emulate_all(&query, syntax))
}
