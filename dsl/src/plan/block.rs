//! A query after lowering: one block for each `SELECT` in the SQL.
//!
//! Here a column's scope numbers its source, and its index is a position in that source.

use std::sync::Arc;

use super::own_sql::OwnSql;
use super::values::Values;
use super::{
    ColumnRef, Contents, Count, Expr, JoinKind, Lock, SetOp, SortKey, Subquery, TreeFacts,
};
use crate::schema::TableDef;
use crate::types::{Name, Scope};

#[derive(Debug, Clone, Default)]
pub struct Block {
    pub(crate) from: Vec<Joined>,
    pub(crate) filter: Vec<Expr>,
    /// `Some` of no keys is an aggregation into one row.
    pub(crate) group: Option<Vec<Expr>>,
    pub(crate) having: Vec<Expr>,
    /// None at all means `*`: the block reads one table, whose scope it shares.
    pub(crate) outputs: Vec<Output>,
    pub(crate) distinct: bool,
    pub(crate) order: Vec<SortKey>,
    pub(crate) limit: Option<Count>,
    pub(crate) offset: Option<Count>,
    pub(crate) lock: Option<Lock>,
    /// Its outputs are written with their names even where nothing reads them by name.
    pub(crate) names_outputs: bool,
}

#[derive(Debug, Clone)]
pub struct Output {
    pub(crate) expr: Expr,
    pub(crate) name: &'static Name,
    /// The index by which an enclosing block refers to it. It survives pruning.
    pub(crate) slot: u32,
}

impl Output {
    /// `1`, for a SELECT whose outputs do not matter.
    pub(crate) fn one() -> Self {
        Self {
            expr: super::outer_join::mark(),
            name: Name::NONE,
            slot: 0,
        }
    }

    pub(crate) fn column(column: ColumnRef) -> Self {
        Self {
            expr: Expr::Column(column),
            name: column.name,
            slot: column.index,
        }
    }

    /// Refers to this output from the block that reads it as `scope`.
    pub(crate) fn seen_as(&self, scope: Scope) -> ColumnRef {
        ColumnRef {
            scope,
            index: self.slot,
            nullable: true,
            ty: self.expr.ty(),
            name: self.name,
        }
    }
}

/// One entry of a FROM. The first has no condition, and its kind means nothing.
#[derive(Debug, Clone)]
pub struct Joined {
    pub(crate) scope: Scope,
    pub(crate) relation: Relation,
    pub(crate) kind: JoinKind,
    pub(crate) on: Option<Expr>,
    /// The planner must read the entries before this one first.
    pub(crate) is_ordered: bool,
}

impl Joined {
    /// An inner join with no condition.
    pub(crate) fn new(scope: Scope, relation: Relation) -> Self {
        Self {
            scope,
            relation,
            kind: JoinKind::Inner,
            on: None,
            is_ordered: false,
        }
    }
}

#[derive(Debug, Clone)]
pub enum Relation {
    Table(&'static TableDef),
    /// A CTE, by id.
    Cte(usize),
    Derived {
        block: Box<Block>,
        lateral: bool,
    },
    Compound(SetOp, Vec<Block>),
    /// A join in brackets, whose tables stay visible outside it.
    Bracketed(Vec<Joined>),
    /// The elements of an array, which may be a column of an earlier entry.
    Elements(Expr),
    Own(Arc<OwnSql>),
    Values(Arc<Values>),
    /// The integers from one bound value to another.
    Series(Box<[Expr; 2]>),
    /// `(SELECT 1)`, whose column nothing reads. With `is_computed` it is a UNION, which no planner optimizes away.
    OneRow {
        is_computed: bool,
    },
}

impl From<Block> for Relation {
    fn from(block: Block) -> Self {
        Self::Derived {
            block: Box::new(block),
            lateral: false,
        }
    }
}

/// A lowered subquery in an expression.
#[derive(Debug)]
pub struct Nested {
    pub(crate) block: Block,
    pub(crate) facts: TreeFacts,
    pub(crate) origin: Arc<Subquery>,
}

impl Nested {
    pub(crate) fn new(block: Block, origin: Arc<Subquery>) -> Arc<Self> {
        Arc::new(Self {
            facts: block.facts(),
            block,
            origin,
        })
    }
}

impl PartialEq for Nested {
    fn eq(&self, other: &Self) -> bool {
        self.origin == other.origin
    }
}

/// Visits each entry of a FROM, those in brackets too.
pub(crate) fn each_joined<'a>(from: &'a [Joined], visit: &mut impl FnMut(&'a Joined)) {
    for joined in from {
        visit(joined);
        if let Relation::Bracketed(inner) = &joined.relation {
            each_joined(inner, visit);
        }
    }
}

pub(crate) fn each_joined_mut(from: &mut [Joined], visit: &mut impl FnMut(&mut Joined)) {
    for joined in from {
        visit(joined);
        if let Relation::Bracketed(inner) = &mut joined.relation {
            each_joined_mut(inner, visit);
        }
    }
}

impl Relation {
    pub(crate) const ONE_ROW: Self = Self::OneRow { is_computed: false };

    /// The table whose columns these are: itself, or the one under a `SELECT *`.
    pub(crate) fn underlying_table(&self) -> Option<&'static TableDef> {
        match self {
            Self::Table(table) => Some(table),
            Self::Derived { block, .. } if block.outputs.is_empty() => {
                block.from.first()?.relation.underlying_table()
            }
            _ => None,
        }
    }
    pub(crate) fn blocks(&self) -> &[Block] {
        match self {
            Self::Derived { block, .. } => std::slice::from_ref(block),
            Self::Compound(_, blocks) => blocks,
            _ => &[],
        }
    }

    pub(crate) fn blocks_mut(&mut self) -> &mut [Block] {
        match self {
            Self::Derived { block, .. } => std::slice::from_mut(block),
            Self::Compound(_, blocks) => blocks,
            _ => &mut [],
        }
    }
}

impl Block {
    pub(crate) fn is_paged(&self) -> bool {
        self.limit.is_some() || self.offset.is_some()
    }

    /// Whether an engine may write the block into the one that reads it.
    pub(crate) fn can_merge(&self) -> bool {
        !self.has_any(super::Clauses::all()) && self.as_compound().is_none()
    }

    /// A limit that no table reaches makes an engine compute the block on its own.
    pub(crate) fn prevent_merge(&mut self) {
        self.limit = self.limit.or(Some(Count::Fixed(i64::MAX)));
    }

    /// Whether it aggregates all of its rows into one.
    pub(crate) fn is_total(&self) -> bool {
        self.group.as_ref().is_some_and(Vec::is_empty)
    }

    /// Whether an output has any of these things.
    pub(crate) fn selects(&self, things: Contents) -> bool {
        self.outputs.iter().any(|output| output.expr.has(things))
    }

    /// Whether a step's expression reads an output that has any of these things.
    pub(crate) fn gives(&self, expr: &Expr, things: Contents) -> bool {
        expr.any_column(&mut |column| {
            let output = self.outputs.get(column.index as usize);
            column.scope == Scope::ROW && output.is_some_and(|output| output.expr.has(things))
        })
    }

    /// Whether an entry of its FROM passes a test.
    pub(crate) fn has_source(&self, test: impl Fn(&Relation) -> bool) -> bool {
        self.from.iter().any(|joined| {
            let mut found = test(&joined.relation);
            if let Relation::Bracketed(inner) = &joined.relation {
                each_joined(inner, &mut |joined| found |= test(&joined.relation));
            }
            found
        })
    }

    /// Whether its FROM has anything but tables.
    pub(crate) fn reads_subquery(&self) -> bool {
        self.has_source(|source| !matches!(source, Relation::Table(_)))
    }

    pub(crate) fn reads_elements(&self) -> bool {
        self.has_source(|source| matches!(source, Relation::Elements(_)))
    }

    /// Whether a condition of its WHERE or of an ON passes a test.
    pub(crate) fn has_condition(&self, test: impl Fn(&Expr) -> bool) -> bool {
        let mut found = self.filter.iter().any(&test);
        each_joined(&self.from, &mut |joined| {
            found |= joined.on.iter().any(&test)
        });
        found
    }

    pub(crate) fn is_windowed(&self) -> bool {
        let values = self.outputs.iter().map(|output| &output.expr);
        values
            .chain(self.order.iter().map(|key| &key.expr))
            .any(|expr| expr.has(Contents::WINDOW))
    }

    /// Whether the block gives exactly the columns of its one source, whose slots these are.
    pub(crate) fn passes_through(&self, slots: impl ExactSizeIterator<Item = u32>) -> bool {
        let [only] = self.from.as_slice() else {
            return false;
        };
        let in_place = |(output, at): (&Output, u32)| {
            output
                .expr
                .as_column()
                .is_some_and(|column| (column.scope, column.index) == (only.scope, at))
        };
        self.group.is_none()
            && self.outputs.len() == slots.len()
            && self.outputs.iter().zip(slots).all(in_place)
    }

    /// The operands, if the block adds nothing to a set operation but an order and a page.
    #[inline]
    pub(crate) fn as_compound(&self) -> Option<(SetOp, &[Self])> {
        let [
            Joined {
                relation: Relation::Compound(op, operands),
                ..
            },
        ] = self.from.as_slice()
        else {
            return None;
        };
        let plain = self.filter.is_empty()
            && !self.distinct
            && self.passes_through(operands.first()?.outputs.iter().map(|output| output.slot));
        plain.then_some((*op, operands))
    }

    /// Visits the block's own expressions, not those of the blocks in its FROM.
    pub(crate) fn each_expr<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        each_joined(&self.from, &mut |joined| {
            if let Relation::Elements(array) = &joined.relation {
                visit(array);
            }
            joined.on.iter().for_each(&mut visit)
        });
        let values = self
            .outputs
            .iter()
            .map(|output| &output.expr)
            .chain(self.order.iter().map(|key| &key.expr));
        values
            .chain(&self.filter)
            .chain(self.group.iter().flatten())
            .chain(&self.having)
            .for_each(visit);
    }

    pub(crate) fn each_expr_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        each_joined_mut(&mut self.from, &mut |joined| {
            if let Relation::Elements(array) = &mut joined.relation {
                visit(array);
            }
            joined.on.iter_mut().for_each(&mut visit)
        });
        let values = self
            .outputs
            .iter_mut()
            .map(|output| &mut output.expr)
            .chain(self.order.iter_mut().map(|key| &mut key.expr));
        values
            .chain(&mut self.filter)
            .chain(self.group.iter_mut().flatten())
            .chain(&mut self.having)
            .for_each(visit);
    }

    /// Visits the id of each CTE in the FROM.
    pub(crate) fn each_cte_read(&self, mut visit: impl FnMut(usize)) {
        each_joined(&self.from, &mut |joined| {
            if let Relation::Cte(id) = joined.relation {
                visit(id);
            }
        });
    }

    /// Visits the blocks in the FROM.
    pub(crate) fn each_child<'a>(&'a self, mut visit: impl FnMut(&'a Self)) {
        each_joined(&self.from, &mut |joined| {
            joined.relation.blocks().iter().for_each(&mut visit)
        });
    }

    pub(crate) fn each_child_mut(&mut self, mut visit: impl FnMut(&mut Self)) {
        each_joined_mut(&mut self.from, &mut |joined| {
            joined.relation.blocks_mut().iter_mut().for_each(&mut visit)
        });
    }

    /// Visits the expressions of this block and of all blocks below it in FROMs.
    pub(crate) fn each_expr_deep(&self, visit: &mut dyn FnMut(&Expr)) {
        self.each_expr(&mut *visit);
        self.each_child(|child| child.each_expr_deep(visit));
    }

    /// Visits this block and all below it, in FROMs and in expressions.
    pub(crate) fn each_block<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        self.each_expr(|expr| expr.each_block(visit));
        self.each_child(|child| child.each_block(visit));
    }

    /// This block and all below it.
    pub(crate) fn blocks(&self) -> Vec<&Self> {
        let mut blocks = Vec::new();
        self.each_block(&mut |block| blocks.push(block));
        blocks
    }

    fn facts(&self) -> TreeFacts {
        let mut facts = TreeFacts::leaf(Contents::empty());
        self.each_expr(|expr| facts.add(expr.facts()));
        self.each_child(|child| facts.add(child.facts().nested()));
        facts
    }
}
