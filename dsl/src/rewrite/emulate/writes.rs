//! Gives a write the form that its engine can run, or refuses it.
//!
//! Every subquery of a write must see the table as it was before the write, and every assignment must see the old row.

use crate::dialect::{Engine, Rereads, Upsert, Writes};
use crate::error::Result;
use crate::plan::block::{Block, Joined, Nested, Relation};
use crate::plan::lowered::{Body, Context, NEW_ROW, Statement, TARGET};
use crate::plan::write::{Action, Assignment, Rows, Write};
use crate::plan::{Contents, Expr, Op, Settings, Usage, function};
use crate::rewrite::Guard;
use crate::types::SqlValue;

pub(in crate::rewrite) fn shape(
    Statement { body, context }: &mut Statement<'_>,
    engine: &Engine,
) -> Result<()> {
    let Body::Write(write) = body else {
        return Ok(());
    };
    let writes = engine.writes()?;
    name_conflict(write);
    if let Some(feature) = missing_feature(write, context, writes) {
        return Err(engine.unsupported(feature));
    }
    if writes.assigns_in_turn {
        order_assignments(&mut write.assignments).ok_or_else(|| {
            engine.unsupported("assignments that read one another in a circle, such as a swap")
        })?;
    }
    let (table, is_insert) = (write.table, matches!(write.action, Action::Insert { .. }));
    let rereads = write
        .exprs()
        .any(|expr| context.reads(expr.blocks(), table));
    let hides_rereads = rereads && writes.rereads == Rereads::NeedDerivedTable;
    let is_joined = !write.joined.is_empty();
    if is_joined && !writes.joins {
        return Err(engine.unsupported("an update with a join"));
    } else if is_joined && writes.subqueries_need_join {
        // MySQL would merge a joined query into the update, and then refuse its subquery on the table being written.
        for block in write
            .from
            .iter_mut()
            .flat_map(|joined| joined.relation.blocks_mut())
        {
            let mut rereads = false;
            block.each_expr_deep(&mut |expr| rereads |= context.reads(expr.blocks(), table));
            if rereads && writes.rereads == Rereads::NeedDerivedTable && block.can_merge() {
                block.prevent_merge();
            }
        }
        let joins_itself =
            write.from.iter().skip(1).any(
                |joined| matches!(joined.relation, Relation::Table(read) if read.may_be(table)),
            );
        if joins_itself || context.reads(write.blocks(), table) {
            read_all_rows_first(&mut write.from, context);
        }
    } else if !is_insert && writes.subqueries_need_join {
        join_tables(write, context, hides_rereads);
    }
    match writes.rereads {
        Rereads::Refused if rereads && !is_insert => {
            return Err(engine.unsupported("a subquery on the table being written"));
        }
        Rereads::NeedFrom
            if rereads && !is_joined && matches!(write.action, Action::Update { .. }) =>
        {
            write.from = vec![
                target(write),
                Joined::new(context.scope(), Relation::ONE_ROW),
            ];
        }
        // `SELECT * FROM (subquery) t` may read the table being written, and the subquery keeps its indexes.
        Rereads::NeedDerivedTable if rereads => write.exprs_mut().for_each(|expr| {
            *expr = expr.map_blocks(&mut |block| {
                if context.reads(block.blocks(), table) {
                    *block = std::mem::take(block).wrapped(context.scope());
                }
            })
        }),
        _ => {}
    }
    Ok(())
}

pub(in crate::rewrite) fn add_guard(Statement { body, context }: &mut Statement<'_>, guard: Guard) {
    let Body::Write(write) = body else { return };
    let test = Expr::call(function::IN_TRANSACTION, Vec::new());
    match write.action {
        Action::Update { .. } | Action::Delete { .. } => write.filter.push(test),
        Action::Insert { .. } if guard == Guard::Always || !write.returning.is_empty() => {
            write.returning.push(test.into())
        }
        Action::Insert { .. } => return,
    }
    context.settings |= Settings::TRANSACTION_MARK;
}

/// An engine compares the key of ON CONFLICT with an index's definition as they are written. There a boolean is TRUE or FALSE.
fn name_conflict(write: &mut Write<Block>) {
    let Action::Insert {
        conflict: Some(conflict),
        ..
    } = &mut write.action
    else {
        return;
    };
    for part in conflict.key.iter_mut().chain(&mut conflict.filter) {
        *part = part.transform(Contents::BOUND, &mut |part| match part {
            Expr::Value(SqlValue::Bool(true), _) => Some(Expr::all([])),
            Expr::Value(SqlValue::Bool(false), _) => Some(Expr::any([])),
            _ => None,
        });
    }
}

fn missing_feature(
    write: &Write<Block>,
    context: &Context,
    writes: Writes,
) -> Option<&'static str> {
    let sees_half_done =
        |value: &Expr| writes.shows_work_half_done() && context.reads(value.blocks(), write.table);
    if write
        .forms
        .as_ref()
        .is_some_and(|forms| !forms.rows.gaps.is_empty())
    {
        return Some("`update_many` in one statement, for forms that leave out different columns");
    }
    let (updates, returns) = (!write.assignments.is_empty(), !write.returning.is_empty());
    if let Action::Insert {
        conflict: Some(conflict),
        rows,
        ..
    } = &write.action
    {
        let mut on_conflict = write
            .assignments
            .iter()
            .map(|assignment| &assignment.value)
            .chain(&write.filter);
        let mut index = conflict.key.iter().chain(&conflict.filter);
        match writes.upsert {
            _ if on_conflict.clone().any(sees_half_done) => {
                return Some("a subquery on the table being written, in an upsert");
            }
            Upsert::Missing => return Some("upserts"),
            _ if conflict.updates_all
                && matches!(rows, Rows::Values(rows) if !rows.gaps.is_empty()) =>
            {
                return Some(
                    "`do_update_all` in one statement, for forms that leave out different columns",
                );
            }
            Upsert::OnConflict
                if !writes.binds_in_conflict
                    && index.clone().any(|part| part.has(Contents::BOUND)) =>
            {
                return Some(
                    "a value in the key of `on_conflict` or in its `filter`; write that part with `raw`, as the index has it",
                );
            }
            Upsert::OnConflict => {}
            Upsert::OnDuplicateKey if !updates && returns => {
                return Some("`returning` after `do_nothing`, which would give skipped rows too");
            }
            Upsert::OnDuplicateKey if updates && !write.filter.is_empty() => {
                return Some("`only_if` in one statement");
            }
            // The new row is read by `VALUES(x)`, which a subquery does not have. The index's expressions are computed for it too.
            Upsert::OnDuplicateKey
                if on_conflict.any(has_new_row_in_subquery)
                    || index.any(|part| part.has(Contents::SEARCH)) =>
            {
                return Some("a subquery that reads the new row of an upsert");
            }
            Upsert::OnDuplicateKey => {}
        }
    }
    match write.action {
        _ if !returns => None,
        Action::Insert { .. } if !writes.returning_on_insert => Some("`returning` on an insert"),
        Action::Update { .. } if !writes.returning_on_update => Some("`returning` on an update"),
        Action::Delete { .. } if !writes.returning_on_delete => Some("`returning` on a delete"),
        _ => (write
            .returning
            .iter()
            .any(|item| sees_half_done(&item.expr)))
        .then_some("a subquery on the table being written, in `returning`"),
    }
}

/// These engines run a search of an array or a document as a subquery too.
fn has_new_row_in_subquery(value: &Expr) -> bool {
    let mut found = value.any_node(&mut |node| {
        matches!(node.op, Op::Call(func) if matches!(func.role, function::Role::Searches(_)))
            && node.args.iter().any(|arg| arg.refers_to(NEW_ROW))
    });
    value.each_block(&mut |block| block.each_expr(|expr| found |= expr.refers_to(NEW_ROW)));
    found
}

/// In MariaDB's `SET a = 1, b = a`, `b` gets the new `a`. So we assign a column only after all that read it. `None` if no order does that.
fn order_assignments(assignments: &mut Vec<Assignment>) -> Option<()> {
    let mut pending = std::mem::take(assignments);
    while !pending.is_empty() {
        let is_read = |column: usize| {
            let reads = |other: &Assignment| {
                other
                    .value
                    .any_column(&mut |read| (read.scope, read.index as usize) == (TARGET, column))
            };
            pending
                .iter()
                .any(|other| other.column != column && reads(other))
        };
        let next = pending
            .iter()
            .position(|assignment| !is_read(assignment.column))?;
        assignments.push(pending.remove(next));
    }
    Some(())
}

fn target(write: &Write<Block>) -> Joined {
    Joined::new(TARGET, Relation::Table(write.table))
}

/// The plain UPDATE and DELETE of MariaDB and MySQL test `id IN (subquery)` on every row of the table, and lock them all. Only
/// their multi-table forms can start from the subquery's rows, so such a write gets a FROM. Those forms have no RETURNING.
fn join_tables(write: &mut Write<Block>, context: &mut Context, hides_rereads: bool) {
    if write.has_one_row() || !write.returning.is_empty() {
        return;
    }
    let is_update = matches!(write.action, Action::Update { .. });
    // MariaDB's multi-table DELETE may read its own table only in its FROM.
    let allows = |joined: Option<usize>| {
        let mut in_where = write
            .filter
            .iter()
            .enumerate()
            .filter(|(at, _)| Some(*at) != joined);
        is_update
            || hides_rereads
            || !in_where.any(|(_, condition)| context.reads(condition.blocks(), write.table))
    };
    let takes_locks = |subquery: &Nested| subquery.origin.query.lock.is_some();
    // Otherwise the planner chooses. With a lock it must not: it may scan a small queue, and wait for another worker's rows.
    let joined = write.filter.iter().enumerate().position(|(at, condition)| {
        matches!(condition.as_nested(), Some((usage @ Usage::In { .. }, subquery, node))
            if node.args.len() == usage.operands()
                && node.args.iter().all(|arg| arg.as_column().is_some())
                && (takes_locks(subquery) || !allows(None))
                && allows(Some(at)))
    });
    let can_join = |condition: &Expr| {
        matches!(
            condition.as_nested(),
            Some((Usage::In { .. } | Usage::Exists, ..))
        )
    };
    if joined.is_none() && !hides_rereads && !(write.filter.iter().any(can_join) && allows(None)) {
        return;
    }

    let mut from = vec![target(write)];
    let condition = joined.map(|at| write.filter.remove(at));
    if let Some((_, subquery, node)) = condition.as_ref().and_then(Expr::as_nested) {
        let (scope, leads) = (context.scope(), takes_locks(subquery));
        let pairs = node.args.iter().zip(&subquery.block.outputs);
        let on = Expr::all(pairs.map(|(column, output)| {
            column
                .clone()
                .compare(function::EQ, Expr::Column(output.seen_as(scope)))
        }));
        from.insert(
            usize::from(!leads),
            Joined::new(scope, subquery.block.clone().into()),
        );
        from.last_mut()
            .into_iter()
            .for_each(|last| (last.on, last.is_ordered) = (Some(on.clone()), leads));
        context.need(Settings::KEY_LOOKUPS, leads);
    }
    if hides_rereads {
        read_all_rows_first(&mut from, context);
    } else if is_update && from.len() == 1 {
        from.push(Joined::new(context.scope(), Relation::ONE_ROW));
    }
    write.from = from;
}

/// MariaDB and MySQL change the first table of a join while they read, so a second read of that table would see some rows
/// changed. They find all rows of a later table before they change one. A plain `(SELECT 1)` would not count as the first.
fn read_all_rows_first(from: &mut Vec<Joined>, context: &mut Context) {
    from.first_mut()
        .into_iter()
        .for_each(|first| first.is_ordered = true);
    from.insert(
        0,
        Joined::new(context.scope(), Relation::OneRow { is_computed: true }),
    );
}
