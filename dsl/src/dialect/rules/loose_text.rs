//! Keeps a filter above the step that merges texts, if the filter can tell those texts apart.
//!
//! An engine takes a filter on a group's key for one that keeps or drops the whole group, and so tests each row
//! before the grouping. That is wrong if the key's collation calls `b` and `B` equal and the filter does not: one
//! of the two rows would be left to count. A window's partition and an EXCEPT are at the same risk.
//!
//! No filter is moved past an OFFSET, so we give such a subquery `OFFSET 0`. Moving a filter is what lets an index
//! serve it, so we follow each filter down to the columns that it reads, and do this only where we must.

use std::collections::{BTreeMap, BTreeSet};

use crate::dialect::Rule;
use crate::plan::block::{Block, Joined, Relation, each_joined_mut};
use crate::plan::function::Role;
use crate::plan::lowered::{Body, Statement};
use crate::plan::{AggregateCall, ColumnRef, Contents, Count, Expr, Op, SetOp, Usage, function};
use crate::types::{Scope, Type};

/// For PostgreSQL, where LIKE follows the column's collation. It also moves a condition from HAVING to WHERE, unless that has an
/// aggregate, so we add one that changes nothing: `OR COUNT(*) < 0`.
pub(in crate::dialect) const KEEP_FILTERS_ABOVE: Rule = Rule {
    canaries: &["filter_pushed_past_loose_text"],
    complex_select: Some(|block, _, _| {
        if block.having.is_empty() {
            return;
        }
        let keys = text_keys(block);
        for condition in &mut block.having {
            if !condition.has(Contents::AGGREGATE)
                && tells_apart(&keys, condition, Test::ByCollation, Test::ByCollation)
            {
                let rows = AggregateCall::new(function::COUNT_ALL, Vec::new()).into_expr();
                *condition = condition
                    .clone()
                    .or(rows.compare(function::LT, Expr::integer(0, Type::I64)));
            }
        }
    }),
    finished: Some(|statement| {
        if statement.context.merges_rows {
            add_offsets(statement, Test::ByCollation);
        }
        Ok(())
    }),
    ..Rule::NOTHING
};

/// For MariaDB and MySQL, where LIKE counts the trailing spaces that `=` ignores.
pub(in crate::dialect) const KEEP_FILTERS_AND_PATTERNS_ABOVE: Rule = Rule {
    canaries: &[
        "filter_pushed_past_loose_text",
        "pattern_pushed_past_loose_text",
    ],
    finished: Some(|statement| {
        if statement.context.merges_rows {
            add_offsets(statement, Test::Exact);
        }
        Ok(())
    }),
    ..Rule::NOTHING
};

/// A subquery in a FROM, or a CTE by its id.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Subquery(Scope),
    Cte(usize),
}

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

/// `patterns` is how LIKE looks at a text.
fn add_offsets(statement: &mut Statement<'_>, patterns: Test) {
    let mut search = Search {
        patterns,
        tests: BTreeMap::new(),
        guarded: BTreeSet::new(),
    };
    match &statement.body {
        Body::Query(block) => _ = search.block(block, &Tests::new()),
        Body::Write(write) => {
            write.exprs().for_each(|expr| search.subqueries_of(expr));
            write
                .source()
                .into_iter()
                .for_each(|block| _ = search.block(block, &Tests::new()));
            for condition in write.filter.iter().filter(|_| !write.joined.is_empty()) {
                search.note(condition, Test::ByCollation);
            }
            search.sources(&write.from);
        }
        Body::Raw(_) => {}
    }
    // A CTE reads only those before it. No filter is moved into a recursive one.
    for cte in statement.context.ctes.iter_mut().rev() {
        let tests = search
            .tests
            .remove(&Source::Cte(cte.id))
            .filter(|_| !cte.recursive);
        if search.block(&cte.block, &tests.unwrap_or_default()) && !cte.recursive {
            cte.block.offset.get_or_insert(Count::Fixed(0));
        }
    }
    let guarded = &search.guarded;
    if guarded.is_empty() {
        return;
    }
    statement
        .context
        .ctes
        .iter_mut()
        .for_each(|cte| guard_in_block(&mut cte.block, guarded));
    match &mut statement.body {
        Body::Query(block) => guard_in_block(block, guarded),
        Body::Write(write) => {
            write.exprs_mut().for_each(|expr| {
                *expr = expr.map_blocks(&mut |block| guard_in_block(block, guarded))
            });
            write
                .source_mut()
                .into_iter()
                .for_each(|block| guard_in_block(block, guarded));
            guard_sources(&mut write.from, guarded);
        }
        Body::Raw(_) => {}
    }
}

fn guard_in_block(block: &mut Block, guarded: &BTreeSet<Scope>) {
    block
        .each_expr_mut(|expr| *expr = expr.map_blocks(&mut |block| guard_in_block(block, guarded)));
    if block.as_compound().is_some() {
        // The set operation is the whole of this block, which has got the OFFSET itself.
        return block.each_child_mut(|operand| guard_in_block(operand, guarded));
    }
    guard_sources(&mut block.from, guarded);
}

fn guard_sources(from: &mut [Joined], guarded: &BTreeSet<Scope>) {
    each_joined_mut(from, &mut |joined| {
        joined
            .relation
            .blocks_mut()
            .iter_mut()
            .for_each(|block| guard_in_block(block, guarded));
        if guarded.contains(&joined.scope) {
            if let Some(block) = Block::of_compound(joined.scope, &joined.relation) {
                joined.relation = block.into();
            }
            joined
                .relation
                .blocks_mut()
                .iter_mut()
                .for_each(|block| _ = block.offset.get_or_insert(Count::Fixed(0)));
        }
    });
}

struct Search {
    patterns: Test,
    /// What the filters seen so far ask of each source.
    tests: BTreeMap<Source, Tests>,
    /// The subqueries in FROM that need an OFFSET.
    guarded: BTreeSet<Scope>,
}

impl Search {
    /// Whether the tests from above must stay out of this block.
    fn block(&mut self, block: &Block, from_above: &Tests) -> bool {
        let tested = block
            .outputs
            .iter()
            .filter(|_| !block.is_paged())
            .filter_map(|output| Some((&output.expr, *from_above.get(&output.slot)?)));
        let keys = text_keys(block);
        let needs_offset = tested
            .clone()
            .any(|(value, test)| tells_apart(&keys, value, test, self.patterns));
        if !needs_offset {
            tested.for_each(|(value, test)| self.note(value, test));
        }
        for condition in block.filter.iter().chain(&block.having) {
            self.note(condition, Test::ByCollation);
        }
        block.each_expr(|expr| self.subqueries_of(expr));
        self.sources(&block.from);
        // A set operation may be written with no subquery around it, and so with no place of its own for an OFFSET.
        needs_offset
            || (block.as_compound().is_some()
                && block
                    .from
                    .iter()
                    .any(|only| self.guarded.contains(&only.scope)))
    }

    /// The last comes first, since its conditions may read the others.
    fn sources(&mut self, from: &[Joined]) {
        for joined in from.iter().rev() {
            if let Some(on) = &joined.on {
                self.note(on, Test::ByCollation);
            }
            let source = Source::Subquery(joined.scope);
            let tests = self.tests.remove(&source).unwrap_or_default();
            let needs_offset = match &joined.relation {
                Relation::Derived { block, .. } => self.block(block, &tests),
                Relation::Compound(op, operands) => self.compound(*op, operands, &tests),
                Relation::Bracketed(inner) => {
                    self.sources(inner);
                    false
                }
                Relation::Cte(id) => {
                    for (slot, test) in tests {
                        record(&mut self.tests, Source::Cte(*id), slot, test);
                    }
                    false
                }
                _ => false,
            };
            self.guarded.extend(needs_offset.then_some(joined.scope));
        }
    }

    /// The first operand's slots stand for each operand's columns.
    fn compound(&mut self, op: SetOp, operands: &[Block], tests: &Tests) -> bool {
        let names = operands.first().map_or(&[][..], |first| &first.outputs);
        let mut needs_offset = matches!(op, SetOp::Except | SetOp::Intersect)
            && names
                .iter()
                .any(|name| is_text(&name.expr) && tests.get(&name.slot) == Some(&Test::Exact));
        for operand in operands {
            let tests = names
                .iter()
                .zip(&operand.outputs)
                .filter_map(|(name, output)| Some((output.slot, *tests.get(&name.slot)?)));
            needs_offset |= self.block(operand, &tests.collect());
        }
        needs_offset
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
        each_tested_column(value, test, self.patterns, &mut |column, test| {
            let source = Source::Subquery(column.scope);
            record(&mut self.tests, source, column.index, test);
        });
    }
}

fn record(tests: &mut BTreeMap<Source, Tests>, source: Source, slot: u32, test: Test) {
    let known = tests.entry(source).or_default().entry(slot).or_insert(test);
    *known = test.max(*known);
}

/// Whether a test of this value may tell apart texts that one of these keys has merged.
fn tells_apart(keys: &[Expr], value: &Expr, test: Test, patterns: Test) -> bool {
    let mut found = false;
    each_tested_column(value, test, patterns, &mut |column, test| {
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
    patterns: Test,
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
        op if follows_collation(op, &node.args, patterns) => Test::ByCollation,
        _ => Test::Exact,
    };
    for argument in node.args.iter() {
        each_tested_column(argument, of_arguments, patterns, visit);
    }
}

/// A column's own collation decides when it is compared with values, and a comparison between two tables is never
/// moved. Of two columns of one table, the other's collation may win.
fn follows_collation(op: &Op, arguments: &[Expr], patterns: Test) -> bool {
    let compares = match op {
        Op::Call(func) => match func.role {
            Role::Compares(_) | Role::ComparesWithNulls(_) | Role::Between => true,
            Role::Matches(_) => {
                arguments.last().is_some_and(Expr::is_bound) && patterns == Test::ByCollation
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
