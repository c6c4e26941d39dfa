//! `IS NOT DISTINCT FROM`, where an engine may use it as the key of a lookup or a join.
//!
//! When MariaDB looks rows up in an index by `a <=> b`, it takes any `a = b` on the same two columns as
//! already proved, though the lookup also finds NULLs. `(a <=> b) IS TRUE` is never used for a lookup.
//! That costs the index, so we write it only where both columns are also compared for equality.
//!
//! When DataFusion reorders joins, it forgets that a key lets NULL match NULL. We write two plain
//! equalities that say the same.

use crate::plan::{Contents, Expr, Func, Op, Usage, function};
use std::collections::{BTreeMap, BTreeSet};

use crate::dialect::{Bug, Engine};
use crate::plan::block::{Block, Context, Relation, each_joined};
use crate::plan::function::Written;
use crate::plan::function::template::{atom, comparison};
use crate::types::{Scope, Type};

/// The SQL to write in place of a null-safe comparison's own, if the engine would get that wrong.
pub(crate) fn safe_form(
    func: Func,
    args: &[Expr],
    context: &Context,
    engine: &Engine,
) -> Option<Written> {
    let is_equality = func == function::IS_NOT_DISTINCT;
    if context.hides_null_safe_keys {
        return Some(comparison(if is_equality {
            "({0=} <=> {1=}) IS TRUE"
        } else {
            "({0=} <=> {1=}) IS FALSE"
        }));
    }
    let could_be_key =
        |arg: &Expr| arg.has(Contents::COLUMN) && !arg.has(Contents::SUBQUERY | Contents::VOLATILE);
    let ty = args.first()?.ty();
    (is_equality && engine.has(Bug::NullSafeKeyForgotten) && args.iter().all(could_be_key))
        .then(|| as_two_keys(ty))
}

/// Any value of the type can stand in for NULL, since the second key tells the two apart.
fn as_two_keys(ty: Type) -> Written {
    macro_rules! with_stand_in {
        ($value:literal) => {
            atom(concat!(
                "(COALESCE({0}, ",
                $value,
                ") = COALESCE({1}, ",
                $value,
                ") AND ({0=} IS NULL) = ({1=} IS NULL))"
            ))
        };
    }
    match ty {
        Type::Bool => with_stand_in!("FALSE"),
        Type::Bytes => with_stand_in!("X''"),
        Type::Date => with_stand_in!("DATE '2000-01-01'"),
        Type::Time => with_stand_in!("TIME '00:00:00'"),
        Type::Timestamp | Type::TimestampUtc => with_stand_in!("CAST(0 AS TIMESTAMP(6))"),
        _ if ty.is_number() => with_stand_in!("0"),
        _ => with_stand_in!("''"),
    }
}

/// Whether a statement is worth a search by [`compares_a_pair_both_ways`].
#[inline]
pub(crate) fn may_drop_equality(context: &Context, engine: &Engine) -> bool {
    context.compares_null_safely && engine.has(Bug::NullSafeLookupDropsEquality)
}

/// A column, by its source and its position there.
type Place = (Scope, u32);

/// `blocks` and `exprs` are those of the statement outside its CTEs.
pub(crate) fn compares_a_pair_both_ways(
    blocks: &[&Block],
    exprs: &[&Expr],
    context: &Context,
) -> bool {
    let mut found = Comparisons::default();
    context.ctes.iter().for_each(|cte| {
        cte.block
            .each_block(&mut |block| found.add_block(block, context))
    });
    blocks
        .iter()
        .for_each(|block| found.add_block(block, context));
    exprs.iter().for_each(|expr| found.add_expr(expr));
    let equated = found.with_sources(&found.equated);
    let is_equated = |column: &Place| !found.with_sources(&[*column]).is_disjoint(&equated);
    found
        .null_safe
        .iter()
        .any(|pair| pair.iter().all(is_equated))
}

#[derive(Default)]
struct Comparisons {
    null_safe: Vec<[Place; 2]>,
    equated: Vec<Place>,
    /// The columns that each column of a subquery or a CTE passes on. The server may merge those, or
    /// push a condition into them.
    passes_on: BTreeMap<Place, Vec<Place>>,
}

fn place(expr: &Expr) -> Option<Place> {
    expr.as_column().map(|column| (column.scope, column.index))
}

impl Comparisons {
    fn add_block(&mut self, block: &Block, context: &Context) {
        block.each_expr(|expr| self.add_expr(expr));
        each_joined(&block.from, &mut |joined| {
            let cte = context
                .ctes
                .iter()
                .filter(|cte| matches!(joined.relation, Relation::Cte(id) if id == cte.id));
            let sources = joined
                .relation
                .blocks()
                .iter()
                .chain(cte.map(|cte| &cte.block));
            for output in sources.flat_map(|source| &source.outputs) {
                self.passes_on
                    .entry((joined.scope, output.slot))
                    .or_default()
                    .extend(place(&output.expr));
            }
        });
    }

    fn add_expr(&mut self, expr: &Expr) {
        let Some(node) = expr.as_node() else { return };
        node.args.iter().for_each(|arg| self.add_expr(arg));
        let columns: Vec<_> = node.args.iter().filter_map(place).collect();
        match (&node.op, columns.as_slice()) {
            (Op::Call(func), &[a, b]) if func.is_null_safe_comparison() => {
                self.null_safe.push([a, b])
            }
            // The server turns `NOT a <> b`, `a IN (b)` and `a IN (SELECT b ..)` into `a = b`.
            (Op::Call(func), [_, _]) if [function::EQ, function::NE].contains(func) => {
                self.equated.extend(columns)
            }
            (Op::InList { .. }, [_, _, ..]) => self.equated.extend(columns),
            (Op::Nested(Usage::In { .. }, nested), [_, ..]) => {
                self.equated.extend(
                    nested
                        .block
                        .outputs
                        .iter()
                        .filter_map(|output| place(&output.expr)),
                );
                self.equated.extend(columns);
            }
            _ => {}
        }
    }

    /// These columns, and all that they pass on.
    fn with_sources(&self, columns: &[Place]) -> BTreeSet<Place> {
        let (mut found, mut pending) = (BTreeSet::new(), columns.to_vec());
        while let Some(column) = pending.pop() {
            if found.insert(column) {
                pending.extend(self.passes_on.get(&column).into_iter().flatten());
            }
        }
        found
    }
}
