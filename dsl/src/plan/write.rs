//! Inserts, updates and deletes.
//!
//! Their expressions read the table's row; in an upsert, the old row followed by the new.

use std::sync::Arc;

use super::{Contents, Expr, Item, Problem, Query, TreeFacts};
use crate::schema::TableDef;
use crate::types::SqlValue;

/// `Source` is a [`Query`] as built, and a block after lowering.
#[derive(Debug, Clone)]
pub struct Write<Source = Query> {
    pub(crate) table: &'static TableDef,
    pub(crate) action: Action<Source>,
    pub(crate) assignments: Vec<Assignment>,
    pub(crate) filter: Vec<Expr>,
    pub(crate) returning: Vec<Item>,
    pub(crate) problem: Option<Problem>,
}

#[derive(Debug, Clone)]
pub enum Action<Source> {
    Insert {
        columns: Vec<usize>,
        rows: Rows<Source>,
        conflict: Option<Conflict>,
    },
    Update {
        all_rows: bool,
    },
    Delete {
        all_rows: bool,
    },
}

#[derive(Debug, Clone)]
pub enum Rows<Source> {
    /// The rows' values end to end. The count matters when no column is sent.
    Values {
        values: Arc<Vec<SqlValue>>,
        count: usize,
    },
    Query(Box<Source>),
}

#[derive(Debug, Clone)]
pub struct Conflict {
    pub(crate) key: Vec<usize>,
}

#[derive(Debug, Clone)]
pub struct Assignment {
    pub(crate) column: usize,
    pub(crate) value: Expr,
}

impl<Source> Write<Source> {
    pub(crate) fn new(table: &'static TableDef, action: Action<Source>) -> Self {
        Self {
            table,
            action,
            assignments: Vec::new(),
            filter: Vec::new(),
            returning: Vec::new(),
            problem: None,
        }
    }

    pub(crate) fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let assigned = self.assignments.iter().map(|assignment| &assignment.value);
        assigned
            .chain(&self.filter)
            .chain(self.returning.iter().map(|item| &item.expr))
    }

    pub(crate) fn exprs_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let assigned = self
            .assignments
            .iter_mut()
            .map(|assignment| &mut assignment.value);
        assigned
            .chain(&mut self.filter)
            .chain(self.returning.iter_mut().map(|item| &mut item.expr))
    }

    pub(crate) fn source(&self) -> Option<&Source> {
        match &self.action {
            Action::Insert {
                rows: Rows::Query(source),
                ..
            } => Some(source),
            _ => None,
        }
    }

    /// Whether there is nothing to send.
    pub(crate) fn is_empty(&self) -> bool {
        match &self.action {
            Action::Insert { rows, .. } => matches!(rows, Rows::Values { count: 0, .. }),
            Action::Update { .. } => self.assignments.is_empty(),
            Action::Delete { .. } => false,
        }
    }
}

impl Write {
    pub(crate) fn facts(&self) -> TreeFacts {
        let mut facts = TreeFacts {
            problem: self.problem,
            ..TreeFacts::default()
        };
        self.exprs().for_each(|expr| facts.add(expr.facts()));
        self.source()
            .into_iter()
            .for_each(|query| facts.add(query.facts));
        let needs_filter = matches!(
            self.action,
            Action::Update { all_rows: false } | Action::Delete { all_rows: false }
        );
        if needs_filter
            && self
                .filter
                .iter()
                .all(|condition| condition.conjuncts().is_empty())
        {
            facts.problem = facts.problem.or(Some(Problem::Unfiltered));
        }
        facts
    }
}

/// Anything that can be rendered.
#[derive(Debug, Clone, Copy)]
pub enum Plan<'a> {
    Query(&'a Query),
    Write(&'a Write),
    /// A query of one value.
    Expr(&'a Expr),
}

impl Plan<'_> {
    pub(crate) fn has(self, things: Contents) -> bool {
        match self {
            Self::Query(query) => query.has(things),
            Self::Write(write) => write.facts().contents.intersects(things),
            Self::Expr(expr) => expr.has(things),
        }
    }
}
