//! Where a driver puts the rows of a result.

use std::any::TypeId;

use crate::error::{Error, Result};
use crate::plan::Query;
use crate::types::kept_rows::KeptRows;
use crate::types::{Cells, Reader, Row, SqlValue, Type};

/// What a sink takes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Wanted {
    AllRows,
    /// A second row is an error.
    OneRow,
    /// The rows of the statement's plan. The statement is not run.
    Plan,
    /// The same with its times, for which it is run.
    TimedPlan,
}

impl Wanted {
    pub(crate) fn is_plan(self) -> bool {
        matches!(self, Self::Plan | Self::TimedPlan)
    }
}

pub trait Sink: Send {
    const WANTED: Wanted = Wanted::AllRows;

    /// The type of its rows, if it gathers them all, so that a cache may too.
    fn kept_row() -> Option<TypeId> {
        None
    }
    fn row(&mut self, cells: &impl Cells) -> Result<()>;
}

/// For a write that returns nothing.
impl Sink for () {
    fn row(&mut self, _: &impl Cells) -> Result<()> {
        Ok(())
    }
}

impl Sink for KeptRows {
    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        self.push(cells);
        Ok(())
    }
}

impl<R: Row> Sink for Vec<R> {
    fn kept_row() -> Option<TypeId> {
        Some(TypeId::of::<R>())
    }
    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        self.push(Reader::read(cells)?);
        Ok(())
    }
}

impl<R: Row> Sink for Option<R> {
    const WANTED: Wanted = Wanted::OneRow;

    fn kept_row() -> Option<TypeId> {
        Some(TypeId::of::<R>())
    }
    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        if self.is_some() {
            return Err(Error::TooManyRows);
        }
        *self = Some(Reader::read(cells)?);
        Ok(())
    }
}

/// Gathers rows as the values that would find them again, for a later statement of ours.
pub(super) struct Found {
    types: Vec<Type>,
    pub(super) rows: Vec<Vec<SqlValue>>,
}

impl Found {
    pub(super) fn of(query: &Query) -> Self {
        Self {
            types: query.shape().iter().map(|column| column.ty).collect(),
            rows: Vec::new(),
        }
    }
}

impl Sink for Found {
    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        let row = self
            .types
            .iter()
            .enumerate()
            .map(|(at, ty)| Reader::read_value(cells, at, *ty));
        row.collect::<Result<_>>().map(|row| self.rows.push(row))
    }
}

/// Holds back the first error of a sink, so that a driver reads a server's reply to its end. Only
/// then has a write committed, and only then is a later error of the server's seen.
pub(crate) struct ToTheEnd<'a, S> {
    sink: &'a mut S,
    outcome: Result<()>,
}

impl<'a, S: Sink> ToTheEnd<'a, S> {
    pub(crate) fn new(sink: &'a mut S) -> Self {
        Self {
            sink,
            outcome: Ok(()),
        }
    }

    pub(crate) fn row(&mut self, cells: &impl Cells) {
        if self.outcome.is_ok() {
            self.outcome = self.sink.row(cells);
        }
    }

    pub(crate) fn finish(self) -> Result<()> {
        self.outcome
    }
}

/// Any sink, behind one type. Code that takes it is compiled once, and not again for each type of row.
pub(crate) struct Erased<'a>(pub(crate) EachRow<'a>);

pub(crate) type EachRow<'a> = &'a mut (dyn FnMut(&dyn Cells) -> Result<()> + Send);

pub(crate) type EachRowOf<'a> = &'a mut (dyn FnMut(usize, &dyn Cells) -> Result<()> + Send);

impl Sink for Erased<'_> {
    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        self.0(cells)
    }
}
