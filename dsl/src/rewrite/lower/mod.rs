//! Packs a query's steps into as few `SELECT`s as give the same rows.
//!
//! Each step goes into the current block if SQL's fixed clause order allows it. Otherwise the
//! block becomes a subquery first. [`boundary`] decides which.

mod boundary;
mod collect;
mod combine;
mod cte;
mod join;
mod lock;
mod made_up_names;
mod median;
mod names;

mod page;
mod resolve;
mod stage;
mod steps;
mod stored_forms;
mod window;
mod write;

use super::Target;
use crate::dialect::Correlation;
use crate::error::{Error, Result};
use crate::plan::block::{Block, Joined, Output, Relation};
use crate::plan::lowered::{Body, Context, PROBED, Statement};
use crate::plan::query::VALUE;
use crate::plan::subquery::Used;
use crate::plan::visit::Visitor;
use crate::plan::write::Plan;
use crate::plan::{ColumnRef, Contents, Expr, Item, Query, Source, Step};
use crate::types::{Scope, Type};
use stage::Stage;

pub(super) struct Lowering<'a> {
    target: Target,
    root: Plan<'a>,
    context: Context,
    ctes: cte::Ctes,
    /// This is a probe, so the subqueries and CTEs inside are left as they are.
    probing: bool,
    /// The number for the next column without a name, on engines that number them through the whole statement.
    next_slot: u32,
}

impl<'a> Lowering<'a> {
    fn new(target: Target, root: Plan<'a>) -> Self {
        Self {
            target,
            root,
            context: Context::default(),
            ctes: cte::Ctes::default(),
            probing: false,
            next_slot: 0,
        }
    }

    /// The SQL shape that a subquery would have, so that a rewrite can tell if the engine runs it.
    pub(super) fn probe(used: Used<'a>, target: Target) -> Result<Block> {
        let outer: Vec<_> = used
            .captured
            .iter()
            .map(|value| ColumnRef::like(value).at(PROBED, 0))
            .collect();
        Self {
            probing: true,
            ..Self::new(target, Plan::Query(used.query()))
        }
        .subquery_block(used.usage, used.query(), &[], &outer)
    }

    pub(super) fn statement(plan: Plan<'a>, target: Target) -> Result<Statement<'static>> {
        let mut lowering = Self::new(target, plan);
        let body = match plan {
            Plan::Query(query) => Body::Query(lowering.result(query)?),
            Plan::Write(write) => Body::Write(lowering.write(write)?),
            Plan::Expr(_) => return Err(Error::malformed()),
        };
        let mut statement = Statement {
            body,
            context: lowering.context,
        };
        if plan.has(Contents::JOIN_ORDER) {
            let selects = vec![join::keep_order as _];
            Visitor {
                plain_selects: selects.clone(),
                selects,
                exprs: Vec::new(),
            }
            .statement(&mut statement);
        }
        Ok(statement)
    }

    fn result(&mut self, query: &Query) -> Result<Block> {
        let mut stage = self.query(query, &[])?;
        if self.target.casts_text()
            && stage
                .block
                .outputs
                .iter()
                .any(|output| plain_type(output.expr.ty()).is_some())
        {
            let items: Vec<_> = stage
                .columns()
                .map(|(column, name)| Item {
                    expr: plain_text(column),
                    name,
                })
                .collect();
            self.select(&mut stage, &items, &[])?;
        }
        lock::apply(&mut stage.block, query.lock, self.target.engine)?;
        Ok(stage.block)
    }

    /// `outer` holds the values that the enclosing subquery captured.
    fn query(&mut self, query: &Query, outer: &[Expr]) -> Result<Stage> {
        if let Some(problem) = query.facts.problem {
            return Err(problem.into());
        }
        let mut stage = self.source(query)?;

        for step in &query.steps {
            self.step(&mut stage, step, outer)?;
        }
        Ok(stage)
    }

    fn source(&mut self, query: &Query) -> Result<Stage> {
        match &query.source {
            Source::Unit => Ok(Stage::empty(self.scope())),
            Source::Table(table) => {
                let scope = self.scope_of_table(query);
                let outputs = Vec::with_capacity(query.width.max(table.columns.len()));
                let joins = query
                    .steps
                    .iter()
                    .filter(|step| matches!(step, Step::Join { .. }))
                    .count();
                let mut stage = Stage::empty(scope);
                (stage.block.from, stage.block.outputs) = (Vec::with_capacity(1 + joins), outputs);
                self.read_columns(&mut stage, table, scope);
                stage
                    .block
                    .from
                    .push(Joined::new(scope, Relation::Table(table)));
                Ok(stage)
            }
            Source::Values(values) => {
                Ok(self.read_relation(Relation::Values(values.clone()), &values.columns))
            }
            Source::Cte(cte)
                if let Some(ends) = cte
                    .series
                    .as_ref()
                    .filter(|_| self.target.engine.can.series) =>
            {
                let [from, _] = ends;
                let value = ColumnRef {
                    name: VALUE,
                    ..ColumnRef::like(from)
                };
                Ok(self.read_relation(Relation::Series(ends.clone().into()), &[value]))
            }
            Source::Cte(cte) if self.probing => Ok(self.read_stand_in(cte)),
            Source::Previous(_, columns) if self.probing => {
                Ok(self.read_relation(Relation::Cte(0), columns))
            }
            Source::Cte(cte) => self.read_cte(cte),
            Source::Own(sql) => Ok(self.read_relation(Relation::Own(sql.clone()), &sql.columns)),
            Source::Previous(scope, _) => self.read_previous(*scope),
        }
    }

    fn read_relation(&mut self, relation: Relation, columns: &[ColumnRef]) -> Stage {
        let scope = self.scope();
        let outputs = columns.iter().zip(0..).map(|(column, index)| {
            Output::column(ColumnRef {
                scope,
                index,
                ..*column
            })
        });
        Stage::reading(scope, relation, outputs.collect())
    }

    fn step(&mut self, stage: &mut Stage, step: &Step, outer: &[Expr]) -> Result<()> {
        if !outer.is_empty() && self.target.engine.can.correlation == Correlation::NotInFrom {
            let computed = outer.iter().filter(|value| value.as_node().is_some());
            stage.computed_outer = computed.cloned().collect();
        }
        match step {
            Step::Filter(condition) => self.filter(stage, condition, outer),
            Step::Order { keys, append } => {
                self.refuse_sorted_arrays(keys, &stage.block.outputs)?;
                self.order(stage, keys, *append, outer)
            }
            Step::Page(page) => self.page(stage, *page),
            Step::Distinct => self.distinct(stage),
            Step::Select(items) => self.select(stage, items, outer),
            Step::Aggregate { keys, calls } => self.aggregate(stage, keys, calls, outer),
            Step::Join { kind, right, on } => self.join(stage, *kind, right, on.as_ref(), outer),
            Step::Lateral { optional, right } => self.lateral(stage, *optional, right, outer),
            Step::Unnest(array) => self.unnest(stage, array, outer),
            Step::Combine { op, right } => {
                let right = self.query(right, outer)?;
                self.combine(stage, *op, right)
            }
        }
    }

    fn scope(&mut self) -> Scope {
        self.context.scope()
    }

    fn scope_of_table(&mut self, query: &Query) -> Scope {
        let scope = self.scope();
        if let Some(index) = &query.index {
            self.context.indexes.push((scope, index.clone()));
        }
        scope
    }

    fn unsupported(&self, feature: &'static str) -> Error {
        self.target.engine.unsupported(feature)
    }
}

/// The type that a result is cast to, where its column's may be one that the driver does not know: an enum,
/// `citext`, or an array of a domain.
fn plain_type(ty: Type) -> Option<Type> {
    match ty {
        Type::Array(element) if element.is_text() => Some(Type::Array(&Type::Text)),
        Type::Array(_) => Some(ty),
        _ => ty.is_text().then_some(Type::Text),
    }
}

pub(crate) fn plain_text(value: Expr) -> Expr {
    match plain_type(value.ty()) {
        Some(ty) => value.cast(ty),
        None => value,
    }
}
