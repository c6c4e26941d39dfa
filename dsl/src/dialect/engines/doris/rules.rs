//! Doris's rules.

use crate::dialect::{Rule, rules};
use crate::plan::lowered::{Body, TARGET};
use crate::plan::query::table_columns;
use crate::plan::write::Action;
use crate::plan::{Expr, function};

pub(super) const RULES: &[Rule] = &[
    rules::OFFSET_OVERFLOWS,
    rules::SPELL_OUT_ROW_COMPARISONS,
    SORT_SET_OPERATIONS_OUTSIDE,
    LIMIT_SORTED_ROWS,
    FILTER_EVERY_WRITE,
];

/// Doris applies the end of `a UNION b ORDER BY x LIMIT 1` to `b` alone. So the UNION goes into a subquery.
const SORT_SET_OPERATIONS_OUTSIDE: Rule = Rule {
    canaries: &["set_operation_pages_last_operand"],
    engine: Some(|engine| engine.spelling.sorts_set_operations = false),
    ..Rule::NOTHING
};

/// A sorted result with no LIMIT is cut short, so it gets one that no table reaches.
const LIMIT_SORTED_ROWS: Rule = Rule {
    select: Some(|block, _, _| {
        if !block.order.is_empty() {
            block.prevent_merge();
        }
    }),
    ..Rule::NOTHING
};

/// An UPDATE or a DELETE needs a WHERE on a column, and may refuse a bare TRUE. So it gets `id IS NULL OR id IS NOT NULL`.
const FILTER_EVERY_WRITE: Rule = Rule {
    statement: Some(|statement| {
        if let Body::Write(write) = &mut statement.body
            && !matches!(write.action, Action::Insert { .. })
            && write.filter.is_empty()
        {
            let either = |column| {
                [function::IS_NULL, function::IS_NOT_NULL]
                    .map(|test| Expr::Column(column).test(test))
            };
            write.filter.push(Expr::any(
                table_columns(write.table, TARGET).take(1).flat_map(either),
            ));
        }
        Ok(())
    }),
    ..Rule::NOTHING
};
