//! A query or a write before lowering, as the passes see it: one query, or some expressions, or both.

use crate::error::Result;
use crate::plan::subquery::Place;
use crate::plan::write::{Action, Plan, Rows, Write};
use crate::plan::{Contents, Expr, Query};
use crate::schema::TableDef;

pub(super) struct Written {
    tree: Tree,
    /// What the statement held before any pass.
    pub(super) at_first: Contents,
}

#[expect(
    clippy::large_enum_variant,
    reason = "there is one on the stack for each rendering"
)]
enum Tree {
    Query(Query),
    Write(Write),
}

impl Written {
    pub(super) fn of(plan: Plan<'_>) -> Self {
        let tree = match plan {
            Plan::Query(query) => Tree::Query(query.clone()),
            Plan::Expr(expr) => Tree::Query(Query::of_expr(expr)),
            Plan::Write(write) => {
                let mut write = write.clone();
                write.stamp_updated();
                Tree::Write(write)
            }
        };
        let mut written = Self {
            tree,
            at_first: Contents::empty(),
        };
        written.at_first = written.contents();
        written
    }

    pub(super) fn plan(&self) -> Plan<'_> {
        match &self.tree {
            Tree::Query(query) => Plan::Query(query),
            Tree::Write(write) => Plan::Write(write),
        }
    }

    pub(super) fn contents(&self) -> Contents {
        match &self.tree {
            Tree::Query(query) => query.facts.contents,
            Tree::Write(write) => write.facts().contents,
        }
    }

    /// Replaces the statement's query, the query that it inserts, or those that it joins.
    pub(super) fn change_query(
        &mut self,
        mut change: impl FnMut(&Query) -> Result<Query>,
    ) -> Result<()> {
        match &mut self.tree {
            Tree::Query(query) => *query = change(query)?,
            Tree::Write(Write {
                action:
                    Action::Insert {
                        rows: Rows::Query(query),
                        ..
                    },
                ..
            }) => **query = change(query)?,
            Tree::Write(write) => {
                for query in &mut write.joined {
                    *query = change(query)?;
                }
            }
        }
        Ok(())
    }

    /// Replaces each expression of a write. `change` also gets the table that stores every row for which the expression is computed.
    /// There is none in an insert and in `returning`, which see new values.
    pub(super) fn change_exprs(
        &mut self,
        mut change: impl FnMut(&Expr, Place, Option<&'static TableDef>) -> Result<Expr>,
    ) -> Result<()> {
        let Tree::Write(write) = &mut self.tree else {
            return Ok(());
        };
        let mut replace =
            |expr: &mut Expr, place, rows| change(expr, place, rows).map(|changed| *expr = changed);
        let stored = (!matches!(write.action, Action::Insert { .. })).then_some(write.table);
        for assignment in &mut write.assignments {
            replace(&mut assignment.value, Place::Value, stored)?;
        }
        for condition in &mut write.filter {
            replace(condition, Place::Filter, stored)?;
        }
        if let Action::Insert {
            rows: Rows::Computed(row),
            ..
        } = &mut write.action
        {
            row.iter_mut()
                .try_for_each(|value| replace(value, Place::Value, None))?;
        }
        write
            .returning
            .iter_mut()
            .try_for_each(|item| replace(&mut item.expr, Place::Value, None))
    }
}
