//! What a statement needs from a session of MariaDB's or MySQL's, and how it may be prepared.

use crate::dialect::Rule;
use crate::plan::block::{Block, Relation, each_joined};
use crate::plan::lowered::{Body, Context};
use crate::plan::own_sql::OwnSql;
use crate::plan::{AggregateCall, Clauses, Contents, Expr, Op, Settings};
use crate::schema::TableDef;
use crate::types::SqlValue;

/// The server's defaults would shift a TIMESTAMP by the session's time zone, sort by the start of a long value alone, stop a
/// recursion after 1,000 rounds, and store a value that does not fit as another. Each statement asks only for what it needs.
pub(in crate::dialect::engines) const SETTINGS: Rule = Rule {
    statement: Some(|statement| {
        let context = &mut statement.context;
        context.need(
            Settings::LONG_RECURSION,
            context.ctes.iter().any(|cte| cte.recursive),
        );
        match &statement.body {
            Body::Write(write) => {
                context.settings |= Settings::STRICT_VALUES;
                note_table(write.table, context);
            }
            Body::Raw(sql) => note_raw(sql, context),
            Body::Query(_) => {}
        }
        Ok(())
    }),
    expr: Some(|expr, _, context| {
        let call = AggregateCall::of(
            expr.as_node()
                .filter(|_| expr.has(Contents::AGGREGATE | Contents::WINDOW))?,
        )?;
        // The server partitions a window by sorting.
        let partition = call.window.iter().flat_map(|window| &window.partition);
        let mut keys = call.order.iter().map(|key| &key.expr).chain(partition);
        context.need(
            Settings::LONG_SORT_KEYS,
            keys.any(|key| key.ty().is_unbounded()),
        );
        None
    }),
    select: Some(|block, _, context| {
        context.need(
            Settings::LONG_SORT_KEYS,
            block.order.iter().any(|key| key.expr.ty().is_unbounded()),
        );
        each_joined(&block.from, &mut |joined| match &joined.relation {
            Relation::Table(table) => note_table(table, context),
            Relation::Own(sql) => note_raw(sql, context),
            _ => {}
        });
    }),
    ..Rule::NOTHING
};

fn note_table(table: &TableDef, context: &mut Context) {
    context.need(Settings::UTC, table.has_timestamps());
    context.need(Settings::LARGE_DOCUMENTS, table.has_documents());
}

fn note_raw(sql: &OwnSql, context: &mut Context) {
    let mut types = sql
        .columns
        .iter()
        .map(|column| column.ty)
        .chain(sql.operands.iter().map(Expr::ty));
    context.need(Settings::UTC, types.any(|ty| ty.is_timestamp()));
}

/// The first run of a prepared statement rewrites its subqueries. On MariaDB a second run can then fail to find their columns,
/// and on MySQL it can miss rows. So we prepare a statement afresh each time if it has a subquery, or if it may have one, as raw
/// SQL may. Two forms are safe: a plain `(SELECT * FROM t WHERE ..)` in a join, unless its rows are grouped, and
/// [simple subqueries](has_only_simple_subqueries) in a query.
pub(in crate::dialect::engines) const PREPARE_NESTED_QUERIES_AFRESH: Rule = Rule {
    canaries: &["second_run_fails"],
    finished: Some(|statement| {
        let is_nested = match &statement.body {
            Body::Write(write) => {
                write.source().is_some()
                    || write.from.len() > 1
                    || write.exprs().any(|expr| expr.has(Contents::SUBQUERY))
            }
            Body::Raw(_) => true,
            Body::Query(block) => !has_only_simple_subqueries(block),
        };
        statement.context.need(Settings::FRESH_STATEMENT, is_nested);
        Ok(())
    }),
    expr: Some(|expr, _, context| {
        let is_nested = expr.has(Contents::SEARCH) || may_be_sent_as_subquery(expr, context);
        context.need(Settings::FRESH_STATEMENT, is_nested);
        None
    }),
    complex_select: Some(|block: &mut Block, _, context| {
        let is_nested = block.has_source(|source| source.underlying_table().is_none())
            || (block.group.is_some() && block.reads_subquery());
        context.need(Settings::FRESH_STATEMENT, is_nested);
    }),
    ..Rule::NOTHING
};

/// Whether each subquery in an expression reads only tables, with no grouping and no subquery of its own, for an outermost SELECT
/// that does the same. That one may also read a LIMIT of one table, as the parents of a `collect()` do, if its conditions have no subquery.
fn has_only_simple_subqueries(block: &Block) -> bool {
    let has_subquery = |block: &Block| {
        let mut found = false;
        block.each_expr_deep(&mut |expr| found |= expr.has(Contents::SUBQUERY));
        found
    };
    if !has_subquery(block) {
        return true;
    }
    let is_simple = |block: &Block| {
        !block.from.is_empty()
            && block.group.as_ref().is_none_or(Vec::is_empty)
            && block.having.is_empty()
            && !block.has_any(Clauses::DISTINCT | Clauses::WINDOW)
    };
    let is_page = |source: &Relation| {
        source.underlying_table().is_some()
            && source.blocks().iter().all(|page| {
                page.is_paged()
                    && !block.has_condition(|condition| condition.has(Contents::SUBQUERY))
            })
    };
    let mut are_simple = is_simple(block) && !block.has_source(|source| !is_page(source));
    block.each_expr(|expr| {
        expr.each_block(&mut |inner| {
            are_simple &= is_simple(inner) && !inner.reads_subquery() && !has_subquery(inner)
        });
    });
    block.each_child(|page| are_simple &= !has_subquery(page));
    are_simple
}

/// A list is sent as one JSON array, which a subquery unpacks, if its length is not known or if the statement has too many
/// values. A statement with a list of more than this is seldom kept anyway.
pub(super) const LONG_LIST: usize = 1000;

pub(super) fn may_be_sent_as_subquery(expr: &Expr, context: &Context) -> bool {
    let Some((Op::InList { .. }, [_, list])) =
        expr.as_node().map(|node| (&node.op, node.args.as_slice()))
    else {
        return false;
    };
    match context.known_value(list) {
        Some(value) => matches!(value, SqlValue::List(values) if values.len() > LONG_LIST),
        None => matches!(list, Expr::Param(param) if param.list),
    }
}

/// MariaDB plans a statement for the first list that is bound to it, and keeps that plan for the next. We give each value a
/// placeholder of its own, so that lists of different lengths are different statements.
pub(super) const SPELL_OUT_LISTS: Rule = Rule {
    canaries: &["first_list_is_remembered"],
    engine: Some(|engine| engine.can.short_list = Some(usize::MAX)),
    ..Rule::NOTHING
};
