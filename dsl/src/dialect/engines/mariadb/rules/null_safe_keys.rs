//! `a <=> b`, where MariaDB or MySQL may use it as the key of an index lookup.

use std::collections::{BTreeMap, BTreeSet};

use crate::dialect::Rule;
use crate::plan::block::{Block, each_joined};
use crate::plan::lowered::{Context, Statement};
use crate::plan::visit::Visitor;
use crate::plan::{Expr, Op, Usage, function};
use crate::types::Scope;

/// When the server looks rows up in an index by `a <=> b`, it takes any `a = b` on the same two columns as already proved, though
/// the lookup also finds NULLs. `(a <=> b) IS TRUE` is never used for a lookup. That costs the index, so we write it only if both
/// columns are also compared for equality somewhere in the statement.
pub(in crate::dialect::engines) const HIDE_NULL_SAFE_KEYS: Rule = Rule {
    canaries: &["null_safe_lookup_drops_equality"],
    finished: Some(|statement| {
        if statement.context.compares_null_safely && compares_a_pair_both_ways(statement) {
            let exprs = vec![hidden as _];
            Visitor {
                exprs,
                ..Visitor::default()
            }
            .statement(statement);
        }
        Ok(())
    }),
    ..Rule::NOTHING
};

fn hidden(expr: &Expr, _: crate::plan::subquery::Place, _: &mut Context) -> Option<Expr> {
    let equal = |sides: &[Expr]| {
        Expr::call(function::IS_NOT_DISTINCT, sides.to_vec()).test(function::IS_TRUE)
    };
    let differ = || {
        expr.call_of(function::IS_DISTINCT)
            .map(|sides| equal(sides).test(function::NOT))
    };
    expr.call_of(function::IS_NOT_DISTINCT)
        .map(equal)
        .or_else(differ)
}

/// A column, by its source and its position there.
type Place = (Scope, u32);

fn compares_a_pair_both_ways(statement: &Statement<'_>) -> bool {
    let mut found = Comparisons::default();
    statement
        .blocks()
        .iter()
        .for_each(|block| found.add_block(block, &statement.context));
    statement
        .loose_exprs()
        .for_each(|expr| found.add_expr(expr));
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
            let cte = context.cte(&joined.relation);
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
