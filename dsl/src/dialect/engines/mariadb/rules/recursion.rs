//! Keeps MariaDB from crashing on a recursive CTE, or exhausting its memory on one that is read many times.

use std::collections::BTreeMap;
use std::mem::take;

use crate::dialect::Rule;
use crate::error::Error;
use crate::plan::block::{Block, Joined, Relation, each_joined_mut};
use crate::plan::lowered::{Body, Context, CteBlock, Statement};
use crate::plan::write::Action;
use crate::plan::{Contents, Expr};

/// The server needs about 2 MB for six uses, and 100 MB for ten.
const FEW_USES: usize = 6;
const MOST_USES: usize = 10;

/// Each use of a recursive CTE from the statement's own SELECT doubles or triples the memory that the server needs to prepare it,
/// so that twenty take gigabytes. Uses from inside another CTE cost next to nothing, so we make that SELECT a CTE. A subquery of a
/// write may read the written row, which a CTE cannot, so there we can only refuse.
pub(super) const READ_FROM_A_CTE: Rule = Rule {
    canaries: &["recursion_in_subqueries_exhausts_memory"],
    statement: Some(|statement| {
        if !statement.context.ctes.iter().any(|cte| cte.recursive) {
            return Ok(());
        }
        // For each CTE, how many uses of recursive ones a single use of it stands for.
        let mut in_ctes = BTreeMap::new();
        for cte in &statement.context.ctes {
            let count = uses(cte.block.blocks(), &in_ctes, usize::MAX);
            in_ctes.insert(cte.id, count.saturating_add(cte.recursive.into()));
        }
        if statement
            .loose_exprs()
            .any(|value| uses(value.blocks(), &in_ctes, 1) > MOST_USES)
        {
            return Err(Error::LimitExceeded {
                limit: "uses of a recursive CTE in one value or condition of a write",
                max: MOST_USES,
            });
        }
        let name = unused_name(statement);
        let block = match &mut statement.body {
            Body::Query(block) => Some(block),
            Body::Write(write) => write.source_mut(),
            Body::Raw(_) => None,
        };
        if let Some(block) =
            block.filter(|block| uses(block.blocks(), &in_ctes, usize::MAX) > FEW_USES)
        {
            *block = read_from_cte(take(block), name, &mut statement.context);
        }
        Ok(())
    }),
    ..Rule::NOTHING
};

/// The uses of recursive CTEs in these blocks, where one read counts for no more than `most`.
fn uses(blocks: Vec<&Block>, in_ctes: &BTreeMap<usize, usize>, most: usize) -> usize {
    let mut count = 0_usize;
    for block in blocks {
        block.each_cte_read(|id| {
            count = count.saturating_add(in_ctes.get(&id).map_or(0, |uses| most.min(*uses)))
        });
    }
    count
}

/// A name that no table and no CTE of the statement has.
fn unused_name(statement: &Statement<'_>) -> String {
    let (blocks, mut name) = (statement.blocks(), "result".to_owned());
    let is_taken = |name: &str| {
        let is_its_table = |source: &Relation| matches!(source, Relation::Table(table) if table.name.eq_ignore_ascii_case(name));
        statement
            .context
            .names
            .iter()
            .any(|taken| taken.eq_ignore_ascii_case(name))
            || blocks.iter().any(|block| block.has_source(is_its_table))
    };
    while is_taken(&name) {
        name.push('_');
    }
    name
}

fn read_from_cte(block: Block, name: String, context: &mut Context) -> Block {
    // The server takes an upsert's `ON DUPLICATE KEY` only after a SELECT with a WHERE, which lowering has added.
    let filter = block
        .filter
        .iter()
        .filter(|condition| condition.conjuncts().is_empty())
        .cloned()
        .collect();
    let (id, mut reader) = (context.names.len(), block.wrapped(context.scope()));
    if let Some(source) = reader.from.first_mut()
        && let Relation::Derived { block, .. } =
            std::mem::replace(&mut source.relation, Relation::Cte(id))
    {
        context.names.push(name);
        context.ctes.push(CteBlock {
            id,
            block: *block,
            recursive: false,
            is_fixed: false,
        });
    }
    Block { filter, ..reader }
}

/// The server crashes on `UPDATE .. SET x = (WITH RECURSIVE r AS (..) SELECT .. FROM r)`, if it runs the statement as one on
/// several tables. It does not on `FROM (SELECT * FROM r)`.
pub(super) const READ_THROUGH_SUBQUERY_IN_SET: Rule = Rule {
    canaries: &["recursion_in_assignment_crashes"],
    statement: Some(|Statement { body, context }| {
        if let Body::Write(write) = body
            && matches!(write.action, Action::Update { .. })
            && context.ctes.iter().any(|cte| cte.recursive)
        {
            write
                .assignments
                .iter_mut()
                .for_each(|assignment| mend_expr(&mut assignment.value, context));
        }
        Ok(())
    }),
    ..Rule::NOTHING
};

fn mend_expr(expr: &mut Expr, context: &Context) {
    *expr = expr.map_blocks(&mut |block| mend_block(block, context));
}

fn mend_block(block: &mut Block, context: &Context) {
    block.each_child_mut(|child| mend_block(child, context));
    block.each_expr_mut(|expr| {
        if expr.has(Contents::SUBQUERY) {
            mend_expr(expr, context)
        }
    });
    each_joined_mut(&mut block.from, &mut |joined| {
        if context
            .cte(&joined.relation)
            .is_some_and(|cte| cte.recursive)
        {
            let from = vec![Joined::new(joined.scope, joined.relation.clone())];
            joined.relation = Block {
                from,
                ..Block::default()
            }
            .into();
        }
    });
}
