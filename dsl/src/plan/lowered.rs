//! A whole statement after lowering: its SELECT or its write, its CTEs, and what it needs from its session.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::block::{Block, Output, Relation, each_joined};
use super::own_sql::{CustomFunction, OwnSql};
use super::write::{Assignment, Write};
use super::{Expr, Settings};
use crate::schema::TableDef;
use crate::types::{Name, Scope, SqlValue};

/// The scope of the table being written.
pub(crate) const TARGET: Scope = Scope(1);
/// The scope of the row that an upsert could not insert, or of a form in `update_many`.
pub(crate) const NEW_ROW: Scope = Scope(2);
/// The scope of every outer value in a subquery that was lowered on its own, to see whether the engine can run it.
pub(crate) const PROBED: Scope = Scope(0);

pub(crate) struct Statement<'a> {
    pub(crate) body: Body<'a>,
    pub(crate) context: Context,
}

pub(crate) enum Body<'a> {
    Query(Block),
    Write(Write<Block>),
    /// A `raw_query` or a `raw_statement` to which nothing was added.
    Raw(&'a OwnSql),
}

#[derive(Debug)]
pub(crate) struct CteBlock {
    pub(crate) id: usize,
    pub(crate) block: Block,
    pub(crate) recursive: bool,
    /// All of its readers must see the same values, so the engine must compute it only once.
    pub(crate) is_fixed: bool,
}

/// All of a statement but its body.
#[derive(Debug, Default)]
pub(crate) struct Context {
    /// Each reads only those before it, and itself.
    pub(crate) ctes: Vec<CteBlock>,
    /// The CTEs' names, by id.
    pub(crate) names: Vec<String>,
    /// No scope is above this.
    pub(crate) scopes: u64,
    /// The index by which each of these tables is to be read.
    pub(crate) indexes: Vec<(Scope, Arc<str>)>,
    /// The `prepare` call that made the statement's parameters, and their values, if the text is for those values alone.
    pub(crate) arguments: Option<(Scope, Vec<SqlValue>)>,
    /// One of our drivers sends it, and will add the functions that the engine lacks.
    pub(crate) is_for_driver: bool,
    /// Some block may have a window, a GROUP BY or a set operation. Each of those takes equal values for one.
    pub(crate) merges_rows: bool,
    /// Somewhere it has an `IS [NOT] DISTINCT FROM`.
    pub(crate) compares_null_safely: bool,
    /// Each call that the user wrote of a function that is not deterministic.
    pub(crate) volatile_calls: Vec<CustomFunction>,
    pub(crate) settings: Settings,
    /// The parts of the engine's optimizer to turn off for this statement, by the engine's own names.
    pub(crate) turned_off: Vec<&'static str>,
}

impl Context {
    /// A scope that nothing in the statement has yet.
    pub(crate) fn scope(&mut self) -> Scope {
        self.scopes += 1;
        Scope(self.scopes)
    }

    #[inline]
    pub(crate) fn need(&mut self, settings: Settings, is_needed: bool) {
        if is_needed {
            self.settings |= settings;
        }
    }

    pub(crate) fn turn_off(&mut self, optimization: &'static str, is_at_risk: bool) {
        if is_at_risk && !self.turned_off.contains(&optimization) {
            self.turned_off.push(optimization);
        }
    }

    /// The value of a bound operand, if the text is written for that value alone.
    pub(crate) fn known_value<'a>(&'a self, expr: &'a Expr) -> Option<&'a SqlValue> {
        match (expr, &self.arguments) {
            (Expr::Value(value, _), _) => Some(value),
            (Expr::Param(param), Some((scope, values))) if param.scope == *scope => {
                values.get(usize::from(param.index))
            }
            _ => None,
        }
    }

    /// The CTE that an entry of a FROM reads, if it reads one.
    pub(crate) fn cte(&self, relation: &Relation) -> Option<&CteBlock> {
        let Relation::Cte(id) = relation else {
            return None;
        };
        self.ctes.iter().find(|cte| cte.id == *id)
    }

    /// The CTEs that these blocks read, directly or through one another, in their order.
    pub(crate) fn ctes_read_by(&self, blocks: &[&Block]) -> Vec<&CteBlock> {
        let note =
            |block: &Block, ids: &mut BTreeSet<usize>| block.each_cte_read(|id| _ = ids.insert(id));
        let mut ids = BTreeSet::new();
        blocks.iter().for_each(|block| note(block, &mut ids));
        for cte in self.ctes.iter().rev() {
            if ids.contains(&cte.id) {
                cte.block.each_block(&mut |block| note(block, &mut ids));
            }
        }
        self.ctes
            .iter()
            .filter(|cte| ids.contains(&cte.id))
            .collect()
    }

    /// Whether one of these blocks, or a CTE that they read, has the table in its FROM. Raw SQL may read any table.
    pub(crate) fn reads<'b>(&'b self, mut blocks: Vec<&'b Block>, table: &TableDef) -> bool {
        for cte in self.ctes_read_by(&blocks) {
            blocks.extend(cte.block.blocks());
        }
        blocks.iter().any(|block| {
            block.has_source(|relation| match relation {
                Relation::Table(read) => read.may_be(table),
                other => matches!(other, Relation::Own(_)),
            })
        })
    }
}

impl Statement<'_> {
    /// Every block outside the CTEs, at any depth.
    pub(crate) fn own_blocks(&self) -> Vec<&Block> {
        match &self.body {
            Body::Query(block) => block.blocks(),
            Body::Write(write) => write.blocks(),
            Body::Raw(_) => Vec::new(),
        }
    }

    /// Every block, those of the CTEs too.
    pub(crate) fn blocks(&self) -> Vec<&Block> {
        let of_ctes = self.context.ctes.iter().flat_map(|cte| cte.block.blocks());
        of_ctes.chain(self.own_blocks()).collect()
    }

    /// The expressions that belong to no block, which are those of a write.
    pub(crate) fn loose_exprs(&self) -> impl Iterator<Item = &Expr> {
        self.write().into_iter().flat_map(Write::exprs)
    }

    pub(crate) fn write(&self) -> Option<&Write<Block>> {
        if let Body::Write(write) = &self.body {
            Some(write)
        } else {
            None
        }
    }
}

impl Write<Block> {
    pub(crate) fn as_select(&self) -> Block {
        let output = |(assignment, slot): (&Assignment, u32)| Output {
            expr: assignment.value.clone(),
            name: Name::NONE,
            slot,
        };
        Block {
            from: self.from.clone(),
            filter: self.filter.clone(),
            outputs: self.assignments.iter().zip(0..).map(output).collect(),
            ..Block::default()
        }
    }

    /// The blocks of its inserted query and of its subqueries, at any depth.
    pub(crate) fn blocks(&self) -> Vec<&Block> {
        let mut blocks = self.source().map_or_else(Vec::new, Block::blocks);
        each_joined(&self.from, &mut |joined| {
            blocks.extend(joined.relation.blocks().iter().flat_map(Block::blocks))
        });
        blocks.extend(self.exprs().flat_map(Expr::blocks));
        blocks
    }
}
