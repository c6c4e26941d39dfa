//! Keeps the work of a collection to the parents that are fetched, and refuses any other use of one.

use crate::dialect::{Correlation, Engine};
use crate::error::Result;
use crate::plan::block::{Block, Relation, each_joined};
use crate::plan::lowered::Statement;
use crate::plan::walk::Walk;
use crate::plan::write::Write;
use crate::plan::{
    ColumnRef, Contents, Expr, Item, JoinKind, Op, Problem, Query, SetOp, Step, Usage, function,
};
use crate::types::{Name, Scope, Type};

pub(super) fn arrange(written: &mut super::written::Written, engine: &Engine) -> Result<()> {
    written.change_query(|query| Ok(arranged(query, engine)))
}

fn arranged(query: &Query, engine: &Engine) -> Query {
    Walk::new(Contents::COLLECTION, &|query, step| match step {
        Step::Page(page) if page.per_last == 0 && query.has(Contents::COLLECTION) => {
            let row = postpone_subqueries(query);
            query.push(step);
            row.into_iter()
                .for_each(|row| query.push(Step::Select(row)));
        }
        Step::Join {
            kind: JoinKind::Inner | JoinKind::Left,
            ..
        } if engine.can.correlation == Correlation::NotInFrom => {
            join_before_correlating(query, step)
        }
        _ => query.push(step),
    })
    .query(query)
}

/// Takes the subqueries out of a query's last `select`s, and leaves the columns that they read. It gives the
/// items that make the row again, to be selected once the rows are paged.
pub(super) fn postpone_subqueries(query: &mut Query) -> Option<Vec<Item>> {
    let tail = query
        .steps
        .iter()
        .rposition(|step| !matches!(step, Step::Filter(_) | Step::Order { .. } | Step::Select(_)))
        .map_or(0, |last| last + 1);
    let start = tail
        + query
            .steps
            .iter()
            .skip(tail)
            .position(|step| matches!(step, Step::Select(_)) && step.any_expr(can_wait))?;
    let mut rest = query.prefix(start);
    let mut row: Vec<_> = rest.columns(0).into_iter().map(Item::from).collect();
    for mut step in query.steps.iter().skip(start).cloned() {
        if let Step::Select(items) = &mut step {
            for item in items.iter_mut().filter(|item| item.name.is_none()) {
                item.name = item
                    .expr
                    .row_index()
                    .and_then(|at| row.get(at))
                    .map_or(Name::NONE, |source| source.name);
            }
        }
        compute_what_is_read(&mut rest, &mut row, &step);
        let values: Vec<_> = row.iter().map(|item| item.expr.clone()).collect();
        step.each_expr_mut(|expr| *expr = expr.substitute(Scope::ROW, &values));
        match step {
            Step::Select(items) => row = select_inputs(&mut rest, items),
            step => rest.push(step),
        }
    }
    *query = rest;
    Some(row)
}

/// A value can wait only while the steps just pass it on. Written into a step that reads it, it would be computed
/// again at each use, and could end up inside another subquery, in a place where the engine cannot see its row.
fn compute_what_is_read(query: &mut Query, row: &mut [Item], step: &Step) {
    step.each_expr(|expr| {
        if matches!(step, Step::Select(_)) && expr.row_index().is_some() {
            return;
        }
        expr.each_column(|column| {
            if column.scope == Scope::ROW
                && let Some(item) = row.get_mut(column.index as usize)
                && item.expr.row_index().is_none()
                && let Some(computed) = query.append([item.expr.clone()]).pop()
            {
                item.expr = computed;
            }
        });
    });
}

/// A later step may pass the value on twice, so it must come out the same each time. A collection waits regardless.
fn can_wait(value: &Expr) -> bool {
    value.has(Contents::SUBQUERY)
        && !value.has(Contents::WINDOW | Contents::VOLATILE)
        && (value.ty() == Type::Rows || !value.has(Contents::RAW | Contents::TIES))
}

/// Selects the items that cannot wait, and the columns that the others read. It gives all items over that row.
fn select_inputs(query: &mut Query, items: Vec<Item>) -> Vec<Item> {
    let mut inputs: Vec<Item> = items
        .iter()
        .filter(|item| !can_wait(&item.expr))
        .cloned()
        .collect();
    let mut next = 0..;
    let mut restate = |value: &Expr| {
        if !can_wait(value) {
            return ColumnRef::like(value).at(Scope::ROW, next.next().unwrap_or_default());
        }
        value.map_columns(|column| {
            let input = Expr::Column(*column);
            (column.scope == Scope::ROW).then(|| {
                let at = inputs
                    .iter()
                    .position(|known| known.expr == input)
                    .unwrap_or_else(|| {
                        inputs.push(input.into());
                        inputs.len() - 1
                    });
                column.at(Scope::ROW, at)
            })
        })
    };
    let row = items
        .iter()
        .map(|item| Item {
            expr: restate(&item.expr),
            name: item.name,
        })
        .collect();
    query.push(Step::Select(inputs));
    row
}

/// In a join, a filtered table is a subquery in FROM, where MariaDB cannot see the parent row. It would have to
/// collect the children of all parents. So we join first, and then filter by the parent.
fn join_before_correlating(query: &mut Query, join: Step) {
    let mut correlated = Vec::new();
    if query.is_correlated()
        && query.steps.iter().all(|step| {
            matches!(
                step,
                Step::Filter(_)
                    | Step::Order { .. }
                    | Step::Join {
                        kind: JoinKind::Inner | JoinKind::Left,
                        ..
                    }
            )
        })
    {
        let mut rest = query.prefix(0);
        for step in &query.steps {
            match step {
                Step::Filter(condition)
                    if condition.is_correlated() && !condition.has(Contents::RAW) =>
                {
                    correlated.push(step.clone())
                }
                _ => rest.push(step.clone()),
            }
        }
        *query = rest;
    }
    query.push(join);
    correlated.into_iter().for_each(|filter| query.push(filter));
}

/// A collection is JSON on some engines and an array on another, so they would not compare it alike.
pub(super) fn refuse_misuse(statement: &mut Statement<'_>, _: &Engine) -> Result<()> {
    let mut is_misused = statement.write().is_some_and(stores_list);
    for block in statement.blocks() {
        let keys = block
            .order
            .iter()
            .map(|key| &key.expr)
            .chain(block.group.iter().flatten());
        is_misused |= keys.into_iter().any(is_list) || (block.distinct && gives_list(block));
        block.each_expr(|expr| is_misused |= misuses(expr));
        each_joined(&block.from, &mut |joined| {
            if let Relation::Compound(op, operands) = &joined.relation {
                let lists = |operand: &Block| -> Vec<_> {
                    operand
                        .outputs
                        .iter()
                        .map(|output| is_list(&output.expr))
                        .collect()
                };
                is_misused |= operands.iter().any(gives_list)
                    && (*op != SetOp::UnionAll
                        || !operands
                            .iter()
                            .zip(operands.iter().skip(1))
                            .all(|(a, b)| lists(a) == lists(b)));
            }
        });
    }
    if is_misused {
        Err(Problem::UsedCollection.into())
    } else {
        Ok(())
    }
}

/// A write may return a collection, and do nothing else with one.
fn stores_list(write: &Write<Block>) -> bool {
    let returned = write
        .returning
        .iter()
        .filter(|item| is_list(&item.expr))
        .count();
    write.exprs().filter(|expr| is_list(expr)).count() > returned
        || write.source().is_some_and(gives_list)
        || write.exprs().any(misuses)
}

fn is_list(value: &Expr) -> bool {
    value.ty() == Type::Rows
}

fn gives_list(block: &Block) -> bool {
    block.outputs.iter().any(|output| is_list(&output.expr))
}

/// Whether an expression does more with a collection than to pass it on, or to test it for NULL.
fn misuses(expr: &Expr) -> bool {
    let Some(node) = expr.as_node() else {
        return false;
    };
    let passes_on = match &node.op {
        Op::Nested(Usage::In { .. } | Usage::EqRow { .. }, nested) if gives_list(&nested.block) => {
            return true;
        }
        Op::Nested(usage, _) => !node.args.iter().take(usage.operands()).any(is_list),
        Op::Call(func) if *func == function::COALESCE => node.args.iter().all(is_list),
        Op::Call(func) => [
            function::IS_NULL,
            function::IS_NOT_NULL,
            function::PRESENCE,
            function::LISTED,
            function::OR_NO_ROWS,
        ]
        .contains(func),
        Op::Case => is_list(expr),
        _ => expr.collects(),
    };
    (!passes_on && node.args.iter().any(is_list)) || node.args.iter().any(misuses)
}
