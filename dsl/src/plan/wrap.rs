//! Looks into the subqueries of a lowered expression, and makes new ones.

use super::block::{Block, Joined, Nested, Output, Relation};
use super::{Contents, Expr, Node, Op, Query, SortKey, Subquery, Usage};
use crate::types::{Name, Scope, Type};

impl Block {
    /// The SELECT that is nothing but this set operation, if it is one.
    pub(crate) fn of_compound(scope: Scope, relation: &Relation) -> Option<Self> {
        let Relation::Compound(_, operands) = relation else {
            return None;
        };
        let outputs = operands
            .first()?
            .outputs
            .iter()
            .map(|output| Output::column(output.seen_as(scope)));
        Some(Self {
            outputs: outputs.collect(),
            from: vec![Joined::new(scope, relation.clone())],
            ..Self::default()
        })
    }

    /// `SELECT .. FROM (self)`, with the same outputs, names and order.
    pub(crate) fn wrapped(mut self, scope: Scope) -> Self {
        let mut outer = Self::default();
        // `SELECT *` shares the scope of its table.
        let Some(mut last_slot) = self.outputs.iter().map(|output| output.slot).max() else {
            let scope = self.from.first().map_or(scope, |table| table.scope);
            outer.from.push(Joined::new(scope, self.into()));
            return outer;
        };
        // A statement's result may have one name twice, and one slot too.
        let is_ambiguous = |(at, output): (usize, &Output)| {
            let clashes = |earlier: &Output| {
                earlier.slot == output.slot
                    || (!output.name.is_none()
                        && earlier.name.text.eq_ignore_ascii_case(output.name.text))
            };
            self.outputs.iter().take(at).any(clashes)
        };
        let ambiguous: Vec<_> = self.outputs.iter().enumerate().map(is_ambiguous).collect();
        let mut number = |output: &mut Output| {
            last_slot += 1;
            (output.name, output.slot) = (Name::NONE, last_slot);
        };
        for (output, is_ambiguous) in self.outputs.iter_mut().zip(ambiguous) {
            let (name, slot) = (output.name, output.slot);
            if is_ambiguous {
                number(output);
            }
            outer.outputs.push(Output {
                expr: Expr::Column(output.seen_as(scope)),
                name,
                slot,
            });
        }
        for key in &self.order {
            if self.outputs.iter().all(|output| output.expr != key.expr) {
                self.outputs.push(Output {
                    expr: key.expr.clone(),
                    ..Output::one()
                });
                self.outputs.last_mut().into_iter().for_each(&mut number);
            }
            let output = self.outputs.iter().find(|output| output.expr == key.expr);
            outer.order.extend(output.map(|output| SortKey {
                expr: Expr::Column(output.seen_as(scope)),
                direction: key.direction,
            }));
        }
        if !self.is_paged() {
            self.order.clear();
        }
        outer.from.push(Joined::new(scope, self.into()));
        outer
    }
}

impl Expr {
    /// A lowered subquery. Two are taken to be equal if their `identity` and their arguments are.
    pub(crate) fn nested(usage: Usage, args: Vec<Self>, block: Block, identity: Query) -> Self {
        let ty = block
            .outputs
            .first()
            .filter(|_| usage == Usage::Scalar)
            .map_or(Type::Bool, |output| output.expr.ty());
        Self::node(
            Op::Nested(usage, Nested::new(block, Subquery::new(identity))),
            args,
            ty,
        )
    }

    pub(crate) fn as_nested(&self) -> Option<(Usage, &Nested, &Node)> {
        let node = self.as_node()?;
        if let Op::Nested(usage, nested) = &node.op {
            Some((*usage, nested, node))
        } else {
            None
        }
    }

    /// The same lowered subquery, with another SELECT.
    pub(crate) fn with_block(&self, block: Block) -> Self {
        self.as_nested()
            .map_or(self.clone(), |(usage, nested, node)| {
                Self::node(
                    Op::Nested(usage, Nested::new(block, nested.origin.clone())),
                    node.args.to_vec(),
                    node.ty,
                )
            })
    }

    /// Changes the SELECT of each subquery, but not those of the subqueries inside them.
    pub(crate) fn map_blocks(&self, change: &mut dyn FnMut(&mut Block)) -> Self {
        self.transform(Contents::SUBQUERY, &mut |part| {
            let (_, nested, node) = part.as_nested()?;
            let mut block = nested.block.clone();
            change(&mut block);
            Some(
                node.with_args(node.args.iter().map(|arg| arg.map_blocks(change)).collect())
                    .with_block(block),
            )
        })
    }

    /// The blocks of its subqueries, at any depth.
    pub(crate) fn blocks(&self) -> Vec<&Block> {
        let mut blocks = Vec::new();
        self.each_block(&mut |block| blocks.push(block));
        blocks
    }

    /// Visits the blocks of a lowered expression's subqueries, at any depth.
    pub(crate) fn each_block<'a>(&'a self, visit: &mut dyn FnMut(&'a Block)) {
        let Some(node) = self.as_node().filter(|_| self.has(Contents::SUBQUERY)) else {
            return;
        };
        node.args.iter().for_each(|arg| arg.each_block(visit));
        if let Op::Nested(_, nested) = &node.op {
            nested.block.each_block(visit);
        }
    }
}
