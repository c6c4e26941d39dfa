//! Subqueries, closed over the outer values they use.
//!
//! A subquery reads outer values only as [`Scope::OUTER`] columns, which stand for the last
//! arguments of its node. So a pass can find or replace a correlation without looking inside.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::{Expr, Op, Query, Step, Usage, function};
use crate::types::{Scope, Type};

#[derive(Debug)]
pub struct Subquery {
    pub(crate) query: Query,
    pub(super) fingerprint: OnceLock<u128>,
}

impl PartialEq for Subquery {
    fn eq(&self, other: &Self) -> bool {
        self.fingerprint() == other.fingerprint()
    }
}

impl Subquery {
    pub(crate) fn new(query: Query) -> Arc<Self> {
        Arc::new(Self {
            query,
            fingerprint: OnceLock::new(),
        })
    }
}

/// Where an expression stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    /// A filter, or one of its conjuncts.
    Filter,
    /// Under one NOT there.
    NegatedFilter,
    /// In a filter, under nothing but AND and OR.
    Alternative,
    Value,
}

impl Place {
    pub(crate) fn of(step: &Step) -> Self {
        if matches!(step, Step::Filter(_)) {
            Self::Filter
        } else {
            Self::Value
        }
    }

    pub(crate) fn under(self, op: &Op) -> Self {
        match (self, op) {
            (Self::Filter | Self::Alternative, Op::And) => self,
            (Self::Filter | Self::Alternative, Op::Or) => Self::Alternative,
            (Self::Filter, Op::Call(func)) if *func == function::NOT => Self::NegatedFilter,
            _ => Self::Value,
        }
    }

    pub(crate) fn takes_null_as_false(self) -> bool {
        matches!(self, Self::Filter | Self::Alternative)
    }
}

/// A view of a subquery node.
#[derive(Clone, Copy)]
pub(crate) struct Used<'a> {
    pub(crate) usage: Usage,
    pub(crate) subquery: &'a Arc<Subquery>,
    pub(crate) operands: &'a [Expr],
    pub(crate) captured: &'a [Expr],
}

impl<'a> Used<'a> {
    pub(crate) fn query(self) -> &'a Query {
        &self.subquery.query
    }
}

impl Expr {
    /// Makes a subquery node, capturing each column that belongs to none of the query's own steps.
    pub(crate) fn subquery(
        usage: Usage,
        mut operands: Vec<Self>,
        mut query: Query,
        ty: Type,
    ) -> Self {
        let (mut positions, first) = (HashMap::new(), operands.len());
        query.rewrite_outer(&mut |expr| {
            expr.map_columns(|column| {
                (column.scope != Scope::ROW).then(|| {
                    let next = positions.len();
                    let at = *positions
                        .entry((column.scope, column.index))
                        .or_insert(next);
                    if at == next {
                        operands.push(Self::Column(*column));
                    } else if column.ty != Type::I32
                        && let Some(known) = operands.get_mut(first + at)
                    {
                        // As the witness of an optional row, a column of any type passes for an `i32`.
                        *known = Self::Column(*column);
                    }
                    column.at(Scope::OUTER, at)
                })
            })
        });
        Self::closed_subquery(usage, operands, query, ty)
    }

    /// Makes a subquery node of a query that already reads its outer values from `args`.
    pub(crate) fn closed_subquery(usage: Usage, args: Vec<Self>, query: Query, ty: Type) -> Self {
        Self::node(Op::Subquery(usage, Subquery::new(query)), args, ty)
    }

    pub(crate) fn as_subquery(&self) -> Option<Used<'_>> {
        let node = self.as_node()?;
        let Op::Subquery(usage, subquery) = &node.op else {
            return None;
        };
        let (operands, captured) = node.args.split_at_checked(usage.operands())?;
        Some(Used {
            usage: *usage,
            subquery,
            operands,
            captured,
        })
    }

    /// Visits the subquery nodes of this expression, but not those inside them.
    pub(crate) fn each_subquery<'a>(&'a self, visit: &mut dyn FnMut(Used<'a>)) {
        if let Some(node) = self
            .as_node()
            .filter(|_| self.has(super::Contents::SUBQUERY))
        {
            node.args.iter().for_each(|arg| arg.each_subquery(visit));
            self.as_subquery().into_iter().for_each(visit);
        }
    }

    pub(crate) fn is_correlated(&self) -> bool {
        self.any_column(&mut |column| column.scope != Scope::ROW)
    }
}

impl Query {
    pub(crate) fn is_correlated(&self) -> bool {
        self.any_expr(&mut Expr::is_correlated)
    }

    /// Replaces each expression that has an outer column. `change` must map columns to columns,
    /// since the measure is not taken again.
    pub(crate) fn rewrite_outer(&mut self, change: &mut dyn FnMut(&Expr) -> Expr) {
        for step in &mut self.steps {
            step.each_expr_mut(|expr| {
                if expr.is_correlated() {
                    *expr = change(expr);
                }
            });
            if let Some(right) = step.right_mut() {
                right.rewrite_outer(change);
            }
        }
    }
}
