//! Refuses a statement whose CTEs would exhaust the engine.
//!
//! MariaDB and DataFusion copy a CTE's definition into each place that reads it. Where CTEs read one
//! another, the copies multiply, and MariaDB can take all of its machine's memory just to prepare them.

use std::collections::BTreeMap;

use crate::dialect::Engine;
use crate::error::{Error, Result};
use crate::plan::block::{Block, Relation, each_joined};
use crate::plan::lowered::Statement;

pub(super) fn check(statement: &mut Statement<'_>, engine: &Engine) -> Result<()> {
    let context = &statement.context;
    let Some(max) = engine
        .can
        .most_expanded_tables
        .filter(|_| !context.ctes.is_empty())
    else {
        return Ok(());
    };
    let mut sizes = BTreeMap::new();
    for cte in &context.ctes {
        let mut size = 0_usize;
        cte.block
            .each_block(&mut |block| size = size.saturating_add(tables_read(block, &sizes)));
        sizes.insert(cte.id, size);
    }
    let total = statement
        .own_blocks()
        .iter()
        .map(|block| tables_read(block, &sizes))
        .fold(0, usize::saturating_add);
    if total > max {
        return Err(Error::LimitExceeded {
            limit: "tables, counting a CTE's at each of its uses",
            max,
        });
    }
    Ok(())
}

fn tables_read(block: &Block, cte_sizes: &BTreeMap<usize, usize>) -> usize {
    let mut count = 0_usize;
    each_joined(&block.from, &mut |joined| {
        count = count.saturating_add(match &joined.relation {
            Relation::Table(_) => 1,
            Relation::Cte(id) => cte_sizes.get(id).map_or(1, |size| *size.max(&1)),
            _ => 0,
        })
    });
    count
}
