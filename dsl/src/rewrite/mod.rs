//! Turns a query as it was written into the blocks that one engine can run.
//!
//! The passes, in order: arrange collections, split row equalities, decorrelate, emulate full joins, lower to blocks, optimize.

mod collections;
mod decorrelate;
mod emulate;
mod expansion;
#[cfg(any(
    feature = "sqlite-system",
    feature = "postgres",
    feature = "mysql",
    feature = "datafusion"
))]
pub(crate) mod keyset;
mod lower;
mod optimize;
pub(crate) mod workarounds;

use crate::dialect::Engine;
use crate::error::Result;
use crate::plan::block::{Block, Context};
use crate::plan::inspect::Survey;
use crate::plan::own_sql::CustomFunction;
use crate::plan::write::{Action, Plan, Rows, Write};
use crate::plan::{Contents, Expr, Query, Source};
use decorrelate::{Decorrelation, Place};
use emulate::full_join;
use lower::Lowering;
use workarounds::{loose_text, null_safe_keys, recursion, row_equality};

pub(crate) use lower::{NEW_ROW, TARGET, plain_text};

/// What a statement is rendered for.
#[derive(Debug, Clone, Copy)]
pub struct Target {
    pub(crate) engine: &'static Engine,
    /// One of our drivers sends it, so it may hold what that driver needs or adds. The text of `to_sql` does not.
    pub(crate) is_for_driver: bool,
}

impl Target {
    /// Each text result is cast to the engine's own text type, so that the driver never meets an unknown one.
    #[inline]
    pub(crate) fn casts_text(self) -> bool {
        self.is_for_driver && self.engine.can.named_types
    }
}

pub(crate) fn query(query: &Query, target: Target) -> Result<(Block, Context)> {
    query.facts.check()?;
    let volatile_calls = volatile_calls(Plan::Query(query));
    let keeps_join_order = query.has(Contents::JOIN_ORDER);
    let rewritten = query
        .has(Contents::SUBQUERY | Contents::FULL_JOIN)
        .then(|| for_dialect(query, target.engine))
        .transpose()?;
    let query = rewritten.as_ref().unwrap_or(query);
    let mut lowering = Lowering::new(target, Plan::Query(query));
    let mut block = lowering.statement(query)?;
    let in_cte;
    if recursion::is_read_too_often(&block, &lowering.context, target.engine) {
        in_cte = query.clone().into_cte("result");
        lowering = Lowering::new(target, Plan::Query(&in_cte));
        block = lowering.statement(&in_cte)?;
    }
    if query.has(Contents::COLLECTION) {
        collections::refuse_misuse(
            lowering
                .context
                .ctes
                .iter()
                .map(|cte| &cte.block)
                .chain([&block]),
        )?;
    }
    if query.has(Contents::OPTIMIZE) {
        optimize::statement(&mut block, &mut lowering.context, target.engine);
    }
    let mut context = Context {
        volatile_calls,
        keeps_join_order,
        may_add_functions: target.is_for_driver,
        ..lowering.context
    };
    note_settings(&mut context, Some(&block), [].iter(), target.engine)?;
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
    matches!(query.steps.as_slice(), [.., total, crate::plan::Step::Select(_)] if total.aggregates_all_rows())
}

pub(crate) fn write(write: &Write, target: Target) -> Result<(Write<Block>, Context)> {
    let facts = write.facts();
    facts.check()?;
    let volatile_calls = volatile_calls(Plan::Write(write));
    let mut write = write.clone();
    write.stamp_updated();
    if let Action::Insert {
        rows: Rows::Query(query),
        ..
    } = &mut write.action
    {
        **query = for_dialect(query, target.engine)?;
    }
    let mut decorrelation = Decorrelation::new(target.engine, facts.contents);
    let mut for_engine = |expr: &mut Expr, place, rows| {
        let split = row_equality::split_in(expr, target.engine);
        decorrelation
            .in_write(&split, place, rows)
            .map(|joined| *expr = full_join::emulate_in(&joined, target.engine))
    };
    // To decorrelate, we may collect the outer values by reading the table. That would miss the new values
    // that an upsert and `returning` see.
    let stored = (!matches!(write.action, Action::Insert { .. })).then_some(write.table);
    for assignment in &mut write.assignments {
        for_engine(&mut assignment.value, Place::Value, stored)?;
    }
    for condition in &mut write.filter {
        for_engine(condition, Place::Filter, stored)?;
    }
    if let Action::Insert {
        rows: Rows::Computed(row),
        ..
    } = &mut write.action
    {
        row.iter_mut()
            .try_for_each(|value| for_engine(value, Place::Value, None))?;
    }
    for item in &mut write.returning {
        for_engine(&mut item.expr, Place::Value, None)?;
    }
    let (mut lowered, mut context) = lower_write(&write, target)?;
    if let Some(source) = lowered.source()
        && recursion::is_read_too_often(source, &context, target.engine)
        && let Action::Insert {
            rows: Rows::Query(query),
            ..
        } = &mut write.action
    {
        **query = query.clone().into_cte("result");
        (lowered, context) = lower_write(&write, target)?;
    }
    recursion::check_in_write(lowered.exprs(), &context, target.engine)?;
    if facts.contents.intersects(Contents::COLLECTION) {
        collections::refuse_misuse_in_write(&lowered, &context)?;
    }
    if facts.contents.intersects(Contents::OPTIMIZE) {
        optimize::write(&mut lowered, &mut context, target.engine);
    }
    let mut context = Context {
        volatile_calls,
        may_add_functions: target.is_for_driver,
        keeps_join_order: facts.contents.intersects(Contents::JOIN_ORDER),
        ..context
    };
    note_settings(
        &mut context,
        lowered.source(),
        lowered.exprs(),
        target.engine,
    )?;
    Ok((lowered, context))
}

fn lower_write(write: &Write, target: Target) -> Result<(Write<Block>, Context)> {
    let mut lowering = Lowering::new(target, Plan::Write(write));
    Ok((lowering.write(write)?, lowering.context))
}

/// The calls that the user wrote of functions that are not deterministic. The renderer allows no more than these.
#[inline]
fn volatile_calls(plan: Plan<'_>) -> Vec<CustomFunction> {
    if plan.has(Contents::ONCE_A_ROW) {
        Survey::of(plan).volatile_calls
    } else {
        Vec::new()
    }
}

/// Records what the renderer must know of the whole statement before it writes any of it.
#[inline]
fn note_settings<'a>(
    context: &mut Context,
    body: Option<&'a Block>,
    exprs: impl Iterator<Item = &'a Expr> + Clone,
    engine: &Engine,
) -> Result<()> {
    if loose_text::may_need_fences(context, engine) {
        context.fences = loose_text::fences(body, exprs.clone(), context, engine);
    }
    let most_tables = engine
        .can
        .most_expanded_tables
        .filter(|_| !context.ctes.is_empty());
    let checks_keys = null_safe_keys::may_drop_equality(context, engine);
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

fn for_dialect(query: &Query, engine: &'static Engine) -> Result<Query> {
    let has_ties = query.has(Contents::TIES);
    let query = collections::arrange(query, engine);
    let query = row_equality::split_all(&query, engine);
    let query = Decorrelation::new(engine, query.facts.contents).query(&query)?;
    let query = full_join::emulate_all(&query, engine);
    // Both rewrites may add sort keys or CTEs to a collection. Either can move an outer value to where the engine cannot read it.
    let contents = query.facts.contents;
    if !contents.contains(Contents::COLLECTION) || !(has_ties || contents.contains(Contents::CTE)) {
        return Ok(query);
    }
    Decorrelation::new(engine, contents - Contents::DECORRELATE).query(&query)
}
