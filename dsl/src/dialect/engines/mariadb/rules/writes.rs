//! Writes that MariaDB or MySQL gets wrong.

use crate::dialect::Rule;
use crate::plan::block::{Block, Joined, Output, Relation};
use crate::plan::lowered::{Body, Statement, TARGET};
use crate::plan::write::{Action, Rows};
use crate::plan::{Expr, Query, Settings, Source, Usage, function};

/// If a write's subquery names the table being written, the server finds all rows before it changes one. It overlooks the table
/// inside a subquery's FROM or a CTE, and reads that when it is first needed, which may be after some changes.
///
/// So an UPDATE or a DELETE gets a condition that is true, reads no row, and shows the table:
/// `NOT EXISTS (SELECT 1 FROM t WHERE FALSE)`. For an INSERT, a setting does the same.
pub(in crate::dialect::engines) const READ_BEFORE_WRITING: Rule = Rule {
    canaries: &["late_subquery_sees_written_rows"],
    statement: Some(|Statement { body, context }| {
        let Body::Write(write) = body else {
            return Ok(());
        };
        let table = write.table;
        if let Action::Insert { .. } = write.action {
            context.need(
                Settings::BUFFERED_ROWS,
                write
                    .source()
                    .is_some_and(|source| context.reads(source.blocks(), table)),
            );
            return Ok(());
        }
        // The multi-table form finds all rows first, unless it starts from a joined subquery. A write of one row has changed nothing yet.
        let is_safe = write.has_one_row()
            || write
                .from
                .first()
                .is_some_and(|first| matches!(first.relation, Relation::OneRow { .. }))
            || (!write.from.is_empty() && write.from.iter().all(|joined| joined.on.is_none()));
        let reads_unseen = |expr: &Expr| {
            expr.blocks().iter().any(|block| block.reads_subquery())
                && context.reads(expr.blocks(), table)
        };
        let values = write.assignments.iter().map(|assignment| &assignment.value);
        if !is_safe && values.chain(&write.filter).any(reads_unseen) {
            let no_rows = Block {
                from: vec![Joined::new(context.scope(), Relation::Table(table))],
                filter: vec![Expr::any([])],
                outputs: vec![Output::one()],
                ..Block::default()
            };
            let exists = Expr::nested(
                Usage::Exists,
                Vec::new(),
                no_rows,
                Query::new(Source::Table(table)),
            );
            write.filter.push(exists.test(function::NOT));
        }
        Ok(())
    }),
    ..Rule::NOTHING
};

/// In `DELETE t FROM (WITH ..) JOIN t`, MariaDB does not find `t`. We name the table first.
pub(super) const NAME_DELETED_TABLE_FIRST: Rule = Rule {
    canaries: &["delete_loses_table_after_with"],
    statement: Some(|Statement { body, context }| {
        if let Body::Write(write) = body
            && let (Action::Delete { .. }, [first, second]) =
                (&write.action, write.from.as_mut_slice())
            && second.scope == TARGET
            && !context.ctes.is_empty()
        {
            std::mem::swap(&mut first.relation, &mut second.relation);
            (second.scope, first.scope, second.is_ordered) = (first.scope, TARGET, false);
        }
        Ok(())
    }),
    ..Rule::NOTHING
};

/// `INSERT .. SELECT` refuses to leave out a required column before any trigger has had its turn. We send NULL for it.
pub(super) const GIVE_TRIGGERS_A_NULL: Rule = Rule {
    canaries: &["insert_select_overlooks_trigger"],
    statement: Some(|Statement { body, .. }| {
        if let Body::Write(write) = body
            && let Action::Insert {
                columns,
                rows: Rows::Query(source),
                ..
            } = &mut write.action
        {
            for (at, column) in write.table.columns.iter().enumerate() {
                if write.table.awaits_trigger(at) && !columns.contains(&at) {
                    let slots = source.outputs.iter().map(|output| output.slot + 1);
                    let slot = slots.max().unwrap_or(0);
                    source.outputs.push(Output {
                        expr: Expr::null(column.ty),
                        slot,
                        ..Output::one()
                    });
                    columns.push(at);
                }
            }
        }
        Ok(())
    }),
    ..Rule::NOTHING
};
