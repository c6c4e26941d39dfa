//! Clauses of one SELECT that MariaDB or MySQL gets wrong.

use crate::dialect::Rule;
use crate::dialect::rules::merging;
use crate::plan::block::{Joined, Relation, each_joined};
use crate::plan::outer_join::{is_null_with_its_row, mark};
use crate::plan::query::element_columns;
use crate::plan::visit::Position;
use crate::plan::{AggregateCall, ColumnRef, Contents, Expr, Op, Usage, function};
use crate::types::Type;

/// In `a LEFT JOIN (SELECT COALESCE(x, 0) AS y ..)`, the server gives `y` the value 0 where there is no match.
pub(in crate::dialect::engines) const KEEP_MISSING_SIDES_NULL: Rule = Rule {
    canaries: &["merged_value_survives_outer_join"],
    complex_select: Some(|block, _, context| {
        // The 1 that marks a matched row is only ever tested for NULL, which the server gets right.
        merging::keep_missing_sides_null(&mut block.from, false, context, |value, first| {
            *value != mark() && !is_null_with_its_row(value, first)
        })
    }),
    ..Rule::NOTHING
};

/// The server replaces a subquery that has no FROM by its value. So `(SELECT 1 LIMIT 0)` becomes 1, and in a recursive CTE MariaDB can
/// crash on `x IN (SELECT outer.y)`. With a FROM of one row, it runs the subquery.
pub(in crate::dialect::engines) const GIVE_CLAUSES_A_FROM: Rule = Rule {
    canaries: &[
        "subquery_without_from_ignores_clauses",
        "in_without_from_crashes",
    ],
    complex_select: Some(|block, position, context| {
        if block.from.is_empty()
            && (matches!(position, Position::Subquery(Usage::In { .. }))
                || block.is_paged()
                || block.group.is_some()
                || !block.filter.is_empty()
                || block.is_windowed())
        {
            block
                .from
                .push(Joined::new(context.scope(), Relation::ONE_ROW));
        }
    }),
    ..Rule::NOTHING
};

/// MariaDB may not find a group key in HAVING, and MySQL finds only those that are selected. We write `MIN(key)`. A key has one
/// value in each group, so that is the same.
pub(in crate::dialect::engines) const AGGREGATE_KEYS_IN_HAVING: Rule = Rule {
    canaries: &["having_loses_group_key"],
    complex_select: Some(|block, _, _| {
        let keys = block.group.as_deref().unwrap_or_default();
        for condition in &mut block.having {
            *condition = condition.transform(Contents::COLUMN, &mut |part| match part.as_node() {
                Some(node) => matches!(node.op, Op::Aggregate(_)).then(|| part.clone()),
                None => keys.contains(part).then(|| least(part)),
            });
        }
    }),
    ..Rule::NOTHING
};

/// These engines store an array as text, and cannot find the least of several arrays. For a group's one array, the least text serves.
fn least(key: &Expr) -> Expr {
    let argument = match key.as_column() {
        Some(column) if column.ty.is_list() => Expr::Column(ColumnRef {
            ty: Type::Text,
            ..*column
        }),
        _ => key.clone(),
    };
    let call = AggregateCall::new(function::MIN, vec![argument]).into_expr();
    match call.as_node() {
        Some(node) => Expr::node(node.op.clone(), node.args.to_vec(), key.ty()),
        None => call,
    }
}

/// Before a sort, MariaDB works out which columns the filter needs, and `JSON_TABLE` fills only those. From a subquery's second
/// run on, it overlooks a column that the filter reads only inside a search of another array. So we name the column in the
/// filter itself: `value IS NULL OR value IS NOT NULL`.
pub(super) const READ_SORTED_ELEMENTS: Rule = Rule {
    canaries: &["sorted_elements_are_not_read"],
    complex_select: Some(|block, _, _| {
        let may_sort = !block.order.is_empty()
            || block.group.iter().flatten().next().is_some()
            || block.distinct;
        let mut tests = Vec::new();
        each_joined(&block.from, &mut |joined| {
            let searches_for_it = |condition: &Expr| {
                condition.has(Contents::SEARCH | Contents::SUBQUERY)
                    && condition.refers_to(joined.scope)
            };
            if let Relation::Elements(array) = &joined.relation
                && may_sort
                && block.has_condition(searches_for_it)
            {
                let [value, _] = element_columns(array.ty(), joined.scope).map(Expr::Column);
                tests.push(
                    value
                        .clone()
                        .test(function::IS_NULL)
                        .or(value.test(function::IS_NOT_NULL)),
                );
            }
        });
        block.filter.append(&mut tests);
    }),
    ..Rule::NOTHING
};

/// For `WHERE a IS NULL ORDER BY a, id LIMIT 10`, MariaDB reads and sorts every NULL, though the index has them in order. That
/// makes `fetch_page` slow, so there we add `OR a < NULL`, which matches no row and makes the server scan the index.
pub(super) const SCAN_NULLS_IN_ORDER: Rule = Rule {
    canaries: &["null_lookup_ignores_order"],
    engine: Some(|engine| engine.can.looks_up_nulls_in_order = false),
    ..Rule::NOTHING
};
