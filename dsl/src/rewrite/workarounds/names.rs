//! Keeps an engine from taking one column for another of the same name.

use std::borrow::Cow;

use crate::dialect::{Bug, Engine};
use crate::plan::block::{Block, Output};
use crate::plan::{AggregateCall, ColumnRef, Contents, Expr, Op, function};
use crate::types::{Name, Type};

/// Whether a subquery's output must give up its name, and be called `c` and a number.
pub(crate) fn must_be_numbered(output: &Output, group_keys: &[Expr], engine: &Engine) -> bool {
    let name = output.name.text;
    // DataFusion confuses `a + 1 AS b` with a column `b` below it, so only a column may keep its name.
    (engine.has(Bug::OutputNamesClash) && column_name(&output.expr) != Some(name))
        || hides_a_key(name, &output.expr, group_keys, engine)
}

/// Given `SELECT SUM(b) AS a .. GROUP BY a`, MariaDB turns an outer filter on the sum into `HAVING a ..`.
fn hides_a_key(name: &str, value: &Expr, group_keys: &[Expr], engine: &Engine) -> bool {
    let has_the_name = |key| column_name(key).is_some_and(|key| key.eq_ignore_ascii_case(name));
    engine.has(Bug::FilterPushedIntoHavingByName)
        && group_keys
            .iter()
            .any(|key| key != value && has_the_name(key))
}

/// It does so in each operand of a set operation too, under the names of the first, whatever an operand calls its
/// own outputs. Whether this name for the column at this position would hide a key of that operand.
pub(crate) fn hides_a_key_of(operand: &Block, at: usize, name: &Name, engine: &Engine) -> bool {
    let keys = operand.group.as_deref().unwrap_or_default();
    let output = operand.outputs.get(at);
    output.is_some_and(|output| hides_a_key(name.text, &output.expr, keys, engine))
}

fn column_name(value: &Expr) -> Option<&'static str> {
    value.as_column().map(|column| column.name.text)
}

/// Whether a result's computed columns need names that no column of a subquery can have.
pub(crate) fn results_need_own_names(engine: &Engine) -> bool {
    engine.has(Bug::OutputNamesClash)
}

/// Whether a subquery's outputs need names although nothing reads them. DataFusion takes `ORDER BY 1` on
/// an output without one for an ungrouped column.
pub(crate) fn sorts_only_named_outputs(block: &Block, engine: &Engine) -> bool {
    block.group.is_some() && !block.order.is_empty() && engine.has(Bug::SortByUnnamedOutputFails)
}

/// The conditions of a HAVING. MariaDB may not find a group key there, so we write `MIN(key)`. A key has
/// one value in each group, so that is the same.
#[inline]
pub(crate) fn having<'b>(block: &'b Block, engine: &Engine) -> Cow<'b, [Expr]> {
    match &block.group {
        Some(keys)
            if engine.has(Bug::HavingLosesGroupKey)
                || engine.spelling.aggregates_keys_in_having =>
        {
            block
                .having
                .iter()
                .map(|condition| with_keys_aggregated(condition, keys))
                .collect()
        }
        _ => Cow::Borrowed(&block.having),
    }
}

fn with_keys_aggregated(condition: &Expr, keys: &[Expr]) -> Expr {
    condition.transform(Contents::COLUMN, &mut |part| match part.as_node() {
        Some(node) => matches!(node.op, Op::Aggregate(_)).then(|| part.clone()),
        None => keys.contains(part).then(|| least(part)),
    })
}

/// These engines store an array as text, and cannot find the least of several. For a group's one array, the least text serves.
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
