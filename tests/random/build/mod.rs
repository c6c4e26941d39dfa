//! Builds a random statement through the public API.

#[macro_use]
mod collections;
#[macro_use]
mod dynamic;
#[macro_use]
mod steps;

mod function;
mod integers;
mod nested;
mod runnable;
mod target;
mod term;
mod typed;
mod write;

use dsl::prelude::*;

use crate::ast::{self, Action, Data, Family, Literals, Statement};
use crate::support::Db;
use dynamic::{Any, Columns, Decode};
use runnable::Params;
pub use runnable::{Fetched, Found, Runnable};

/// The rewrites that a statement asks for. None may change its outcome.
#[derive(Debug, Clone, Copy)]
pub enum Form {
    Plain,
    Decorrelated,
    Optimized,
    DecorrelatedAndOptimized,
}

impl Form {
    pub const ALL: [Self; 4] = [
        Self::Plain,
        Self::Decorrelated,
        Self::Optimized,
        Self::DecorrelatedAndOptimized,
    ];

    pub fn decorrelates(self) -> bool {
        matches!(self, Self::Decorrelated | Self::DecorrelatedAndOptimized)
    }

    fn apply<R>(self, query: SelectBuilder<R>) -> SelectBuilder<R> {
        match self {
            Self::Plain => query,
            Self::Decorrelated => query.decorrelate(),
            Self::Optimized => query.optimize(),
            Self::DecorrelatedAndOptimized => query.decorrelate().optimize(),
        }
    }
}

pub fn statement(statement: &Statement, form: Form) -> Box<dyn Runnable> {
    match (&statement.action, statement.family) {
        (Action::Write(write), _) => write::write(statement, form, write),
        (Action::Read { query, ending }, Family::Integers) => {
            integers::read(statement, form, query, ending.as_ref())
        }
        (Action::Read { query, ending }, Family::Typed) => {
            typed::read(statement, form, query, ending.as_ref())
        }
        (Action::Read { query, ending }, Family::Nested) => {
            nested::read(statement, form, query, ending.as_ref())
        }
    }
}

/// Creates and fills a family's tables.
pub fn load(db: &mut Db, family: Family, data: &Data) {
    match family {
        Family::Integers => integers::load(db, data),
        Family::Typed => typed::load(db, data),
        Family::Nested => nested::load(db, data),
    }
}

/// Replaces the rows of a table that can be written.
pub fn refill(db: &mut Db, family: Family, table: usize, rows: &[ast::Row]) {
    match family {
        Family::Nested => nested::refill(db, table, rows),
        Family::Typed => typed::refill(db, table, rows),
        Family::Integers => integers::refill_keyed(db, rows),
    }
}

/// The rows of such a table.
pub fn contents(
    db: &mut Db,
    family: Family,
    table: usize,
) -> dsl::Result<Vec<Vec<Option<ast::Row>>>> {
    fn decoded(rows: Vec<impl Decode>) -> Vec<Vec<Option<ast::Row>>> {
        rows.into_iter().map(Decode::sides).collect()
    }
    match family {
        Family::Nested => db.fetch_all(&nested::table(table)).map(decoded),
        _ => db.fetch_all(&typed::table(table)).map(decoded),
    }
}

/// What a term can refer to.
#[derive(Clone)]
struct Scope {
    family: Family,
    /// The enclosing rows, the current one last.
    rows: Vec<Vec<Any>>,
    params: Option<Params>,
    /// The form of each query inside. A write can ask for a rewrite only through those.
    form: Form,
    literals: Literals,
}

impl Scope {
    /// The scope with a new current row.
    fn seeing(&self, row: impl Columns) -> Self {
        let mut inner = self.clone();
        inner.rows.push(row.all());
        inner
    }

    fn params(&self) -> &Params {
        self.params.as_ref().unwrap()
    }
}
