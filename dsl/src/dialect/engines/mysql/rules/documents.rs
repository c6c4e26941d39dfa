//! JSON documents, and `JSON_TABLE`, by which MySQL reads the elements of an array.

use crate::dialect::engines::mysql::json_numbers;
use crate::dialect::{Engine, Rule};
use crate::dialect_name::Dialect;
use crate::plan::block::{Block, Joined, Output, Relation};
use crate::plan::function::{Role, Sought};
use crate::plan::lowered::Context;
use crate::plan::{Contents, Expr, Op, Query, Source, Step, Usage};
use crate::types::Name;

/// A LATERAL subquery over `JSON_TABLE` fails or gives wrong rows, once it is merged into an outer join. We join the elements
/// directly, as on MariaDB.
pub(super) const JOIN_LATERAL_ELEMENTS: Rule = Rule {
    canaries: &["lateral_elements_are_wrong"],
    join: Some(|used, _| used.usage == Usage::Lateral && unnests(used.query())),
    ..Rule::NOTHING
};

fn unnests(query: &Query) -> bool {
    query
        .steps
        .iter()
        .any(|step| matches!(step, Step::Unnest(_)) || step.right().is_some_and(unnests))
}

/// `JSON_TABLE` refuses a document that holds a subquery. So such an array is computed in a subquery in FROM, and a search of it
/// becomes `(SELECT search(t.value) FROM (SELECT array AS value) t)`. It also refuses a bare column of a merged subquery, which the
/// renderer therefore casts.
pub(super) const COMPUTE_DOCUMENTS_FIRST: Rule = Rule {
    canaries: &["elements_of_subquery_fail"],
    unnested_first: Some(may_hold_subquery),
    expr: Some(|expr, _, context| {
        let node = expr.as_node().filter(|node| matches!(node.op, Op::Call(func) if matches!(func.role, Role::Searches(Sought::Element | Sought::Elements))))?;
        let is_unfit = |array: &Expr| array.ty().is_list() && may_hold_subquery(array);
        if !node.args.iter().any(is_unfit) {
            return None;
        }
        let (scope, mut arrays) = (context.scope(), Block::default());
        let mut as_column = |(array, slot): (&Expr, u32)| {
            let output = Output {
                expr: array.clone(),
                name: Name::NONE,
                slot,
            };
            let column = Expr::Column(output.seen_as(scope));
            is_unfit(array)
                .then(|| arrays.outputs.push(output))
                .map_or(array.clone(), |()| column)
        };
        let search = node.with_args(node.args.iter().zip(0..).map(&mut as_column).collect());
        let block = Block {
            outputs: vec![Output {
                expr: search,
                ..Output::one()
            }],
            from: vec![Joined::new(scope, arrays.into())],
            ..Block::default()
        };
        let (mut outer_values, mut identity) = (Vec::new(), Query::new(Source::Unit));
        expr.each_column(|column| outer_values.push(Expr::Column(*column)));
        identity.project([expr.clone()]);
        note_elements(context, true);
        Some(Expr::nested(Usage::Scalar, outer_values, block, identity))
    }),
    ..Rule::NOTHING
};

/// A search runs as a subquery, and an IN list may be sent as one.
fn may_hold_subquery(array: &Expr) -> bool {
    array.has(Contents::SUBQUERY | Contents::SEARCH)
        || array.any_node(&mut |node| matches!(node.op, Op::InList { .. }))
}

/// MySQL turns an EXISTS over `JSON_TABLE` into a join that reads the elements before the row that holds them, and finds none. And
/// once a subquery in FROM is merged, a `JSON_TABLE` in its filter no longer counts as reading its row.
pub(super) const KEEP_ELEMENTS_AFTER_THEIR_ROW: Rule = Rule {
    canaries: &[
        "semijoin_reads_elements_first",
        "merged_search_loses_its_row",
    ],
    expr: Some(|expr, _, context| {
        note_elements(context, expr.has(Contents::SEARCH));
        None
    }),
    complex_select: Some(|block, _, context| note_elements(context, block.reads_elements())),
    ..Rule::NOTHING
};

/// A SELECT that reads a `JSON_TABLE` cannot take a lock. With no table beside it, there is nothing to lock.
pub(super) const LOCK_NO_ELEMENTS: Rule = Rule {
    canaries: &["locking_elements_fails"],
    complex_select: Some(|block, _, _| {
        if block.reads_elements()
            && !block.has_source(|source| matches!(source, Relation::Table(_)))
        {
            block.lock = None;
        }
    }),
    finished: Some(|statement| {
        let locks_elements = |block: &&Block| block.lock.is_some() && block.reads_elements();
        match statement.blocks().iter().any(locks_elements) {
            true => Err(Engine::of(Dialect::MySql).unsupported("a row lock on a table that is joined with `unnest`; test the array with `has` or `exists`")),
            false => Ok(()),
        }
    }),
    ..Rule::NOTHING
};

fn note_elements(context: &mut Context, reads_elements: bool) {
    context.turn_off("semijoin", reads_elements);
    context.turn_off("derived_merge", reads_elements);
}

/// MySQL 8 reads some floats in JSON text as their neighbours. We send digits that it reads right.
pub(super) const WRITE_EXACT_FLOATS: Rule = Rule {
    canaries: &["json_parser_rounds_floats"],
    engine: Some(|engine| engine.spelling.json_text = Some(json_numbers::with_exact_floats)),
    ..Rule::NOTHING
};
