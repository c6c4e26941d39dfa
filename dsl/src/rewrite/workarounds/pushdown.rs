//! Finds the statements in which MariaDB must not move a filter, or a join's key, into a subquery.
//!
//! Moving one is what lets an index serve it, so we forbid that only where we must.

use std::collections::BTreeSet;

use crate::dialect::{Bug, Engine};
use crate::plan::block::{Block, Context, Relation, each_joined};
use crate::plan::function::MATCHES;
use crate::plan::own_sql::OwnSql;
use crate::plan::{Constructs, Contents, Expr, Op};

/// What a block that reads a subquery or a CTE adds to the reasons for that.
pub(crate) fn hazards_of_join(block: &Block, engine: &Engine) -> Constructs {
    let mut matches_nulls = false;
    if engine.has(Bug::SplitGroupsMissNull) {
        matches_nulls = block.filter.iter().any(compares_null_safely);
        each_joined(&block.from, &mut |joined| {
            matches_nulls |= joined.on.iter().any(compares_null_safely);
        });
    }
    let mut constructs = Constructs::empty();
    constructs.set(Constructs::NULL_SAFE_JOIN_OF_SUBQUERY, matches_nulls);
    constructs
}

fn compares_null_safely(condition: &Expr) -> bool {
    condition.as_node().is_some_and(|node| match node.op {
        Op::Call(func) if func.is_null_safe_comparison() => true,
        _ => node.args.iter().any(compares_null_safely),
    })
}

/// What a grouped subquery or CTE adds to them.
pub(crate) fn hazards_of_groups(block: &Block, context: &Context, engine: &Engine) -> Constructs {
    hazards_of_keys(engine, || has_key_left_to_having(block, context))
}

/// The same for the user's own SQL as a subquery. We do not parse it, so its keys may be anything.
pub(crate) fn hazards_of_own_sql(sql: &OwnSql, engine: &Engine) -> Constructs {
    hazards_of_keys(engine, || {
        sql.template.to_ascii_uppercase().contains("GROUP")
    })
}

fn hazards_of_keys(engine: &Engine, has_such_a_key: impl FnOnce() -> bool) -> Constructs {
    let is_affected =
        engine.has(Bug::FilterPushedTwiceLosesColumn) || engine.has(Bug::PushedEqualityDropsGroups);
    match is_affected && has_such_a_key() {
        true => Constructs::NESTED_COMPUTED_KEY,
        false => Constructs::empty(),
    }
}

/// MariaDB moves a filter on a group key into the subquery's WHERE, which works. If the key has a bound value, a subquery
/// or a REGEXP, it leaves the filter in HAVING, where it goes wrong. The user's own SQL may have any of those.
fn is_left_to_having(key: &Expr) -> bool {
    key.has(Contents::BOUND | Contents::SUBQUERY | Contents::SEARCH | Contents::RAW)
        || key.as_node().is_some_and(|node| {
            matches!(node.op, Op::Custom(_))
                || key.call_of(MATCHES).is_some()
                || node.args.iter().any(is_left_to_having)
        })
}

/// The server merges plain subqueries first, so a key that is only a column here may be `x + ?` there.
/// We follow each column to what computes it, and only once, since CTEs can read one another exponentially often.
fn has_key_left_to_having(block: &Block, context: &Context) -> bool {
    let keys = block.group.iter().flatten();
    let mut pending: Vec<_> = keys.map(|key| (key, block)).collect();
    let mut followed = BTreeSet::new();
    let mut found = false;
    while let Some((expr, reader)) = pending.pop().filter(|_| !found) {
        found = is_left_to_having(expr);
        each_joined(&reader.from, &mut |joined| {
            let source = match &joined.relation {
                Relation::Derived { block, .. } => Some(&**block),
                Relation::Cte(id) => {
                    let cte = context.ctes.iter().find(|cte| cte.id == *id);
                    cte.map(|cte| &cte.block)
                }
                Relation::Own(_) => {
                    found |= expr.refers_to(joined.scope);
                    None
                }
                _ => None,
            };
            let Some(source) = source.filter(|source| source.can_merge()) else {
                return;
            };
            for output in &source.outputs {
                let place = (joined.scope, output.slot);
                if expr.any_column(&mut |column| (column.scope, column.index) == place)
                    && followed.insert(std::ptr::from_ref(output))
                {
                    pending.push((&output.expr, source));
                }
            }
        });
    }
    found
}
