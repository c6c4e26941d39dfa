//! What a query reads, and how its subqueries are correlated.

use std::collections::HashSet;

use super::own_sql::CustomFunction;
use super::subquery::Used;
use super::write::Plan;
use super::{Contents, Expr, Op, Query, Source, Usage};
use crate::schema::TableDef;
use crate::types::Scope;

/// A table that a query reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TableName {
    /// The schema, if the struct names one.
    pub schema: Option<&'static str>,
    /// The table's name in the database.
    pub name: &'static str,
}

impl std::fmt::Display for TableName {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.schema
            .iter()
            .try_for_each(|schema| write!(f, "{schema}."))?;
        f.write_str(self.name)
    }
}

/// What a subquery gives to the expression that holds it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SubqueryKind {
    /// One value: `scalar` and `count`.
    Scalar,
    /// One row: `eq_row`.
    Row,
    /// Any number of rows: `exists`, `is_in` and the right side of a lateral join.
    Table,
}

/// One subquery, as listed by [`SelectBuilder::subqueries`](crate::SelectBuilder::subqueries).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SubqueryInfo {
    /// What it gives.
    pub kind: SubqueryKind,
    /// The names of the outer columns that it, or a subquery inside it, uses. A tuple's column has an empty name.
    pub outer_references: Vec<&'static str>,
    /// How many levels out its furthest reference reaches: 0 if it is uncorrelated, 1 for its parent.
    pub correlation_depth: usize,
}

/// Collects tables and subqueries in order of appearance, visiting each CTE once.
#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) tables: Vec<&'static TableDef>,
    pub(crate) subqueries: Vec<SubqueryInfo>,
    /// Each call of a user's function that is not deterministic.
    pub(crate) volatile_calls: Vec<CustomFunction>,
    ctes: HashSet<u128>,
}

impl Survey {
    /// The table that a write changes is not among its reads.
    pub(crate) fn of(plan: Plan<'_>) -> Self {
        let mut survey = Self::default();
        match plan {
            Plan::Query(query) => survey.query(query, &[]),
            Plan::Expr(expr) => survey.expr(expr, &[]),
            Plan::Write(write) => {
                write
                    .source()
                    .into_iter()
                    .chain(&write.joined)
                    .for_each(|query| survey.query(query, &[]));
                write.exprs().for_each(|expr| survey.expr(expr, &[]));
            }
        }
        survey
    }

    /// `levels` tells how far out each of the enclosing subquery's captured values lies.
    fn query(&mut self, query: &Query, levels: &[usize]) {
        match &query.source {
            Source::Table(table)
                if !self
                    .tables
                    .iter()
                    .any(|known| (known.schema, known.name) == (table.schema, table.name)) =>
            {
                self.tables.push(table);
            }
            Source::Cte(cte) if self.ctes.insert(cte.fingerprint()) => {
                cte.queries().for_each(|query| self.query(query, &[]))
            }
            _ => {}
        }
        for step in &query.steps {
            step.right()
                .into_iter()
                .for_each(|right| self.query(right, levels));
            step.each_expr(|expr| self.expr(expr, levels));
        }
    }

    fn expr(&mut self, expr: &Expr, levels: &[usize]) {
        self.calls(expr);
        expr.each_subquery(&mut |used| self.subquery(used, levels));
    }

    fn calls(&mut self, expr: &Expr) {
        let Some(node) = expr.as_node().filter(|_| expr.has(Contents::ONCE_A_ROW)) else {
            return;
        };
        if let Op::Custom(function) = &node.op
            && !function.is_deterministic
        {
            self.volatile_calls.push((**function).clone());
        }
        node.args.iter().for_each(|arg| self.calls(arg));
    }

    fn subquery(&mut self, used: Used<'_>, enclosing: &[usize]) {
        let captured = || used.captured.iter().filter_map(Expr::as_column);
        let levels: Vec<usize> = captured()
            .map(|column| {
                1 + enclosing
                    .get(column.index as usize)
                    .filter(|_| column.scope == Scope::OUTER)
                    .unwrap_or(&0)
            })
            .collect();
        self.subqueries.push(SubqueryInfo {
            kind: match used.usage {
                Usage::Scalar => SubqueryKind::Scalar,
                Usage::EqRow { .. } => SubqueryKind::Row,
                Usage::Exists | Usage::In { .. } | Usage::Lateral => SubqueryKind::Table,
            },
            outer_references: captured().map(|column| column.name.text).collect(),
            correlation_depth: levels.iter().copied().max().unwrap_or(0),
        });
        self.query(used.query(), &levels);
    }
}
