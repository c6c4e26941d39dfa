//! Keeps a filter above the step that merges texts, if the filter can tell those texts apart.
//!
//! An engine takes a filter on a group's key for one that keeps or drops the whole group, and so tests each row
//! before the grouping. That is wrong if the key's collation calls `b` and `B` equal and the filter does not: one
//! of the two rows would be left to count. A window's partition and an EXCEPT are at the same risk.
//!
//! No filter is moved past an OFFSET, so we give such a subquery `OFFSET 0`. Moving a filter is what lets an index
//! serve it, so we follow each filter down to the columns that it reads, and do this only where we must.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::dialect::{Bug, Engine};
use crate::plan::block::{Block, Context, Fence, Joined, Relation};
use crate::plan::function::Role;
use crate::plan::{AggregateCall, ColumnRef, Contents, Expr, Op, SetOp, Usage, function};
use crate::types::Type;

/// How a filter looks at a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Test {
    /// As its collation does, so the answer is the same for all texts that it calls equal.
    ByCollation,
    /// In a way that may tell those apart, as `LENGTH` does.
    Exact,
}

/// The tests that filters further up make of a block's outputs, by slot.
type Tests = BTreeMap<u32, Test>;

/// The subqueries and CTEs of a statement into which no filter may be moved.
pub(crate) fn fences<'a>(
    body: Option<&Block>,
    exprs: impl Iterator<Item = &'a Expr>,
    context: &Context,
    engine: &Engine,
) -> Vec<Fence> {
    let mut search = Search {
        engine,
        tests: BTreeMap::new(),
        fences: Vec::new(),
    };
    exprs.for_each(|expr| search.subqueries_of(expr));
    if let Some(body) = body {
        search.block(body, &Tests::new());
    }
    // A CTE reads only those before it.
    for cte in context.ctes.iter().rev() {
        let tests = search.tests.remove(&Fence::Cte(cte.id));
        if search.block(&cte.block, &tests.unwrap_or_default()) {
            search.fences.push(Fence::Cte(cte.id));
        }
    }
    search.fences
}

/// Whether [`fences`] could find any.
#[inline]
pub(crate) fn may_need_fences(context: &Context, engine: &Engine) -> bool {
    (context.merges_rows || context.has_windows) && engine.has(Bug::FilterPushedPastLooseText)
}

/// PostgreSQL also moves a condition from HAVING to WHERE, unless it has an aggregate. We add one that changes
/// nothing: `OR COUNT(*) < 0`.
pub(crate) fn keep_in_having<'b>(
    conditions: Cow<'b, [Expr]>,
    block: &Block,
    engine: &Engine,
) -> Cow<'b, [Expr]> {
    if !engine.has(Bug::FilterPushedPastLooseText) {
        return conditions;
    }
    let keys = text_keys(block);
    let kept = |condition: &Expr| {
        if condition.has(Contents::AGGREGATE)
            || !tells_apart(&keys, condition, Test::ByCollation, engine)
        {
            return condition.clone();
        }
        let rows = AggregateCall::new(function::COUNT_ALL, Vec::new()).into_expr();
        let never = rows.compare(function::LT, Expr::integer(0, Type::I64));
        condition.clone().or(never)
    };
    conditions.iter().map(kept).collect()
}

struct Search<'e> {
    engine: &'e Engine,
    /// What the filters seen so far ask of each source.
    tests: BTreeMap<Fence, Tests>,
    fences: Vec<Fence>,
}

impl Search<'_> {
    /// Whether the tests from above must stay out of this block.
    fn block(&mut self, block: &Block, from_above: &Tests) -> bool {
        let tested = block
            .outputs
            .iter()
            .filter(|_| !block.is_paged())
            .filter_map(|output| Some((&output.expr, *from_above.get(&output.slot)?)));
        let keys = text_keys(block);
        let needs_fence = tested
            .clone()
            .any(|(value, test)| tells_apart(&keys, value, test, self.engine));
        if !needs_fence {
            tested.for_each(|(value, test)| self.note(value, test));
        }
        for condition in block.filter.iter().chain(&block.having) {
            self.note(condition, Test::ByCollation);
        }
        block.each_expr(|expr| self.subqueries_of(expr));
        let fenced_so_far = self.fences.len();
        self.sources(&block.from);
        // The operands of a set operation may be written with no subquery around them, and so no place of their own for an OFFSET.
        let is_fenced = |only: &Joined| {
            let fence = Fence::Source(only.scope);
            self.fences
                .iter()
                .skip(fenced_so_far)
                .any(|it| *it == fence)
        };
        needs_fence || (block.as_compound().is_some() && block.from.iter().any(is_fenced))
    }

    /// The last comes first, since its conditions may read the others.
    fn sources(&mut self, from: &[Joined]) {
        for joined in from.iter().rev() {
            if let Some(on) = &joined.on {
                self.note(on, Test::ByCollation);
            }
            let source = Fence::Source(joined.scope);
            let tests = self.tests.remove(&source).unwrap_or_default();
            let needs_fence = match &joined.relation {
                Relation::Derived { block, .. } => self.block(block, &tests),
                Relation::Compound(op, operands) => self.compound(*op, operands, &tests),
                Relation::Bracketed(inner) => {
                    self.sources(inner);
                    false
                }
                Relation::Cte(id) => {
                    for (slot, test) in tests {
                        record(&mut self.tests, Fence::Cte(*id), slot, test);
                    }
                    false
                }
                _ => false,
            };
            self.fences.extend(needs_fence.then_some(source));
        }
    }

    /// The first operand's slots stand for each operand's columns.
    fn compound(&mut self, op: SetOp, operands: &[Block], tests: &Tests) -> bool {
        let names = operands.first().map_or(&[][..], |first| &first.outputs);
        let mut needs_fence = matches!(op, SetOp::Except | SetOp::Intersect)
            && names
                .iter()
                .any(|name| is_text(&name.expr) && tests.get(&name.slot) == Some(&Test::Exact));
        for operand in operands {
            let tests = names
                .iter()
                .zip(&operand.outputs)
                .filter_map(|(name, output)| Some((output.slot, *tests.get(&name.slot)?)));
            needs_fence |= self.block(operand, &tests.collect());
        }
        needs_fence
    }

    /// An engine turns `x IN (SELECT y ..)` into a join, and `x = y` is then a filter like any other.
    fn subqueries_of(&mut self, expr: &Expr) {
        let Some(node) = expr.as_node().filter(|_| expr.has(Contents::SUBQUERY)) else {
            return;
        };
        node.args.iter().for_each(|arg| self.subqueries_of(arg));
        if let Op::Nested(usage, nested) = &node.op {
            let outputs = nested.block.outputs.iter();
            let compared = outputs.filter(|_| matches!(usage, Usage::In { .. }));
            let tests = compared.map(|output| (output.slot, Test::ByCollation));
            self.block(&nested.block, &tests.collect());
        }
    }

    fn note(&mut self, value: &Expr, test: Test) {
        each_tested_column(value, test, self.engine, &mut |column, test| {
            let source = Fence::Source(column.scope);
            record(&mut self.tests, source, column.index, test);
        });
    }
}

fn record(tests: &mut BTreeMap<Fence, Tests>, source: Fence, slot: u32, test: Test) {
    let known = tests.entry(source).or_default().entry(slot).or_insert(test);
    *known = test.max(*known);
}

/// Whether a test of this value may tell apart texts that one of these keys has merged.
fn tells_apart(keys: &[Expr], value: &Expr, test: Test, engine: &Engine) -> bool {
    let mut found = false;
    each_tested_column(value, test, engine, &mut |column, test| {
        let is_column =
            &mut |other: &ColumnRef| (other.scope, other.index) == (column.scope, column.index);
        found |= test == Test::Exact && keys.iter().any(|key| key.any_column(is_column));
    });
    found
}

/// Visits the columns that a test of this value reads. Only text is ever read exactly. A filter on an aggregate
/// or a window is never moved.
fn each_tested_column(
    value: &Expr,
    test: Test,
    engine: &Engine,
    visit: &mut impl FnMut(&ColumnRef, Test),
) {
    let node = match (value.as_column(), value.as_node()) {
        (Some(column), _) if column.ty.is_text() => return visit(column, test),
        (Some(column), _) => return visit(column, Test::ByCollation),
        (_, Some(node)) if value.has(Contents::COLUMN) => node,
        _ => return,
    };
    let of_arguments = match &node.op {
        Op::Aggregate(_) | Op::Window(_) => return,
        Op::Nested(..) => Test::ByCollation,
        Op::Call(func) if [function::LOWER, function::UPPER].contains(func) => test,
        op if follows_collation(op, &node.args, engine) => Test::ByCollation,
        _ => Test::Exact,
    };
    for argument in node.args.iter() {
        each_tested_column(argument, of_arguments, engine, visit);
    }
}

/// A column's own collation decides when it is compared with values, and a comparison between two tables is never
/// moved. Of two columns of one table, the other's collation may win.
fn follows_collation(op: &Op, arguments: &[Expr], engine: &Engine) -> bool {
    let compares = match op {
        Op::Call(func) => match func.role {
            Role::Compares(_) | Role::ComparesWithNulls(_) | Role::Between => true,
            Role::Matches(_) => {
                arguments.last().is_some_and(Expr::is_bound)
                    && !engine.has(Bug::PatternPushedPastLooseText)
            }
            _ => [function::IS_NULL, function::IS_NOT_NULL].contains(func),
        },
        Op::InList { .. } => true,
        Op::CompareRows(_) => {
            let (left, right) = arguments.split_at(arguments.len() / 2);
            return !left.iter().any(|value| shares_a_source(value, right));
        }
        _ => false,
    };
    compares
        && arguments
            .split_first()
            .is_some_and(|(first, others)| !shares_a_source(first, others))
}

fn shares_a_source(value: &Expr, others: &[Expr]) -> bool {
    value.any_column(&mut |column| others.iter().any(|other| other.refers_to(column.scope)))
}

/// The texts by which a block groups its rows, or partitions them.
fn text_keys(block: &Block) -> Vec<Expr> {
    fn partitions(value: &Expr, keys: &mut Vec<Expr>) {
        let Some(node) = value.as_node().filter(|_| value.has(Contents::WINDOW)) else {
            return;
        };
        let window = AggregateCall::of(node).and_then(|call| call.window);
        keys.extend(window.into_iter().flat_map(|window| window.partition));
        node.args.iter().for_each(|arg| partitions(arg, keys));
    }
    let mut keys = block.group.clone().unwrap_or_default();
    for output in &block.outputs {
        partitions(&output.expr, &mut keys);
    }
    keys.retain(is_text);
    keys
}

fn is_text(value: &Expr) -> bool {
    value.ty().is_text()
}

/// For `x IN (SELECT y .. GROUP BY y) AND LENGTH(x) = 2`, MariaDB also tests the length of `y`, which need not be that of `x`.
pub(crate) fn may_copy_filter(operands: &[Expr], subquery: &Block) -> bool {
    operands.iter().any(is_text) && !subquery.can_merge()
}
