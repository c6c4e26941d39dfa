//! Inserts, updates and deletes.
//!
//! Their expressions read the table's row. In an upsert and in `update_many` the new row follows it, and in a joined update
//! the rows of the joined queries do.

mod choice;
mod forms;
mod rows;
mod stamps;

pub(crate) use choice::{has_one_of, has_repeats};
pub(crate) use forms::Forms;
pub use rows::ValueRows;

use super::label::Label;
use super::own_sql::OwnSql;
use super::query::table_columns;
use super::{Contents, Expr, Item, Problem, Query, SortKey, Step, TreeFacts};
use crate::schema::TableDef;
use crate::types::Scope;

/// `Source` is a [`Query`] as built, and a block after lowering.
#[derive(Debug, Clone)]
pub struct Write<Source = Query> {
    pub(crate) table: &'static TableDef,
    pub(crate) action: Action<Source>,
    /// The tables of an update or a delete that has several, the written one among them. Only a lowered write has any.
    pub(crate) from: Vec<super::block::Joined>,
    pub(crate) assignments: Vec<Assignment>,
    /// In an upsert, the condition under which a stored row is updated.
    pub(crate) filter: Vec<Expr>,
    pub(crate) returning: Vec<Item>,
    pub(crate) problem: Option<Problem>,
    /// It is an update from a form. With nothing to set, it still counts and returns the rows that it matches.
    pub(crate) is_from_form: bool,
    /// The queries that an update joins. The conditions of those joins are in its filter.
    pub(crate) joined: Vec<Query>,
    /// The rows of `update_many`.
    pub(crate) forms: Option<Forms>,
    /// The order in which a `limit` will take the rows.
    pub(crate) order: Vec<SortKey>,
    /// It was given a `limit` with no order.
    pub(crate) has_arbitrary_limit: bool,
    pub(crate) label: Label,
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
    Values(ValueRows),
    /// One row, with an expression for each column.
    Computed(Vec<Expr>),
    Query(Box<Source>),
}

#[derive(Debug, Clone)]
pub struct Conflict {
    /// The columns or expressions of a unique index. With none, any index is meant.
    pub(crate) key: Vec<Expr>,
    /// The condition of a partial index.
    pub(crate) filter: Vec<Expr>,
    /// The assignments are those of `do_update_all`, so they follow the columns that are sent.
    pub(crate) updates_all: bool,
}

#[derive(Debug, Clone)]
pub struct Assignment {
    pub(crate) column: usize,
    pub(crate) value: Expr,
}

impl<Source> Write<Source> {
    #[track_caller]
    pub(crate) fn new(table: &'static TableDef, action: Action<Source>) -> Self {
        Self {
            table,
            action,
            from: Vec::new(),
            assignments: Vec::new(),
            filter: Vec::new(),
            returning: Vec::new(),
            problem: None,
            is_from_form: false,
            joined: Vec::new(),
            forms: None,
            order: Vec::new(),
            has_arbitrary_limit: false,
            label: Label {
                place: Some(std::panic::Location::caller()),
                comment: None,
            },
        }
    }

    pub(crate) fn exprs(&self) -> impl Iterator<Item = &Expr> + Clone {
        let (row, conflict) = match &self.action {
            Action::Insert {
                rows: Rows::Computed(row),
                conflict,
                ..
            } => (row.as_slice(), conflict.as_ref()),
            _ => (&[][..], self.conflict()),
        };
        let assigned = self.assignments.iter().map(|assignment| &assignment.value);
        row.iter()
            .chain(
                conflict
                    .into_iter()
                    .flat_map(|conflict| conflict.key.iter().chain(&conflict.filter)),
            )
            .chain(assigned)
            .chain(&self.filter)
            .chain(self.returning.iter().map(|item| &item.expr))
    }

    pub(crate) fn exprs_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let (row, conflict) = match &mut self.action {
            Action::Insert {
                rows: Rows::Computed(row),
                conflict,
                ..
            } => (row.as_mut_slice(), conflict.as_mut()),
            Action::Insert { conflict, .. } => (&mut [][..], conflict.as_mut()),
            _ => (&mut [][..], None),
        };
        let assigned = self
            .assignments
            .iter_mut()
            .map(|assignment| &mut assignment.value);
        row.iter_mut()
            .chain(
                conflict
                    .into_iter()
                    .flat_map(|conflict| conflict.key.iter_mut().chain(&mut conflict.filter)),
            )
            .chain(assigned)
            .chain(&mut self.filter)
            .chain(self.returning.iter_mut().map(|item| &mut item.expr))
    }

    /// Whether the filter gives a value for each column of a unique key.
    pub(crate) fn has_one_row(&self) -> bool {
        let is_given = |at: &usize| {
            self.filter.iter().flat_map(Expr::conjuncts).any(|condition| {
                matches!(condition.call_of(super::function::EQ), Some([Expr::Column(column), value])
                    if value.is_bound() && column.index as usize == *at && [Scope::ROW, super::lowered::TARGET].contains(&column.scope))
            })
        };
        self.table.keys().iter().any(|key| key.iter().all(is_given))
    }

    pub(crate) fn conflict(&self) -> Option<&Conflict> {
        match &self.action {
            Action::Insert { conflict, .. } => conflict.as_ref(),
            _ => None,
        }
    }

    /// The rows of an insert of values or of `update_many`, after the columns that they give.
    pub(crate) fn sent_rows(&self) -> Option<(&[usize], &ValueRows)> {
        match &self.action {
            Action::Insert {
                columns,
                rows: Rows::Values(rows),
                ..
            } => Some((columns, rows)),
            _ => self
                .forms
                .as_ref()
                .map(|forms| (forms.columns.as_slice(), &forms.rows)),
        }
    }

    pub(crate) fn value_rows(&self) -> Option<&ValueRows> {
        self.sent_rows().map(|(_, rows)| rows)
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

    pub(crate) fn source_mut(&mut self) -> Option<&mut Source> {
        match &mut self.action {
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
            Action::Insert { .. } => self.value_rows().is_some_and(|rows| rows.count == 0),
            Action::Update { .. } => self.assignments.is_empty(),
            Action::Delete { .. } => false,
        }
    }
}

impl Write {
    /// One of the written table's columns.
    pub(crate) fn column(&self, at: usize) -> Expr {
        table_columns(self.table, Scope::ROW)
            .nth(at)
            .map_or(Expr::Invalid(Problem::Malformed), Expr::Column)
    }

    /// The table's rows that meet all of these conditions.
    pub(crate) fn rows_where(&self, conditions: &[Expr]) -> Query {
        let mut rows = Query::new(super::Source::Table(self.table));
        conditions
            .iter()
            .for_each(|condition| rows.filter(condition.clone()));
        rows
    }

    /// The rows that it changes, each followed by the rows that it is joined to.
    pub(crate) fn chosen_rows(&self) -> Query {
        let mut rows = self.joined_rows();
        self.filter
            .iter()
            .for_each(|condition| rows.filter(condition.clone()));
        rows
    }

    fn joined_rows(&self) -> Query {
        let mut rows = Query::of_table(self.table);
        self.joined
            .iter()
            .for_each(|query| rows.join(super::JoinKind::Inner, query.clone(), None));
        rows
    }

    /// For an update from a form that has nothing to set, the query that stands in for it.
    pub(crate) fn as_read(&self) -> Option<Query> {
        if !self.is_from_form || !self.is_empty() {
            return None;
        }
        Some(self.matched())
    }

    /// The query that gives what the write returns, or else the number of rows that it matches.
    pub(crate) fn matched(&self) -> Query {
        let mut rows = self.chosen_rows();
        if self.returning.is_empty() {
            let count = super::AggregateCall::new(super::function::COUNT_ALL, Vec::new());
            rows.select(Scope::ROW, vec![count.into_expr().into()]);
        } else {
            rows.push(Step::Select(self.returning.clone()));
        }
        self.facts()
            .problem
            .into_iter()
            .for_each(|problem| rows.fail(problem));
        rows
    }

    pub(crate) fn facts(&self) -> TreeFacts {
        let mut facts = TreeFacts {
            problem: self.problem,
            ..TreeFacts::default()
        };
        self.exprs().for_each(|expr| facts.add(expr.facts()));
        self.source()
            .into_iter()
            .for_each(|query| facts.add(query.facts));
        self.joined
            .iter()
            .for_each(|query| facts.add(query.facts.nested()));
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

impl<'a> Plan<'a> {
    pub(crate) fn as_written(self) -> Option<&'a OwnSql> {
        if let Self::Query(query) = self {
            query.as_written()
        } else {
            None
        }
    }

    /// Whether it can change a table. The user's own text may.
    pub(crate) fn may_write(self) -> bool {
        matches!(self, Self::Write(_)) || self.as_written().is_some()
    }

    pub(crate) fn has(self, things: Contents) -> bool {
        match self {
            Self::Query(query) => query.has(things),
            Self::Write(write) => write.facts().contents.intersects(things),
            Self::Expr(expr) => expr.has(things),
        }
    }
}
