//! Where a driver puts the rows of a result.

use std::any::TypeId;

use crate::error::{Error, Result};
use crate::types::{Cells, Reader, Row};

pub trait Sink {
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

impl<R: Row> Sink for Vec<R> {
    fn kept_row() -> Option<TypeId> {
        Some(TypeId::of::<R>())
    }
    #[inline]
    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        self.push(Reader::read(cells)?);
        Ok(())
    }
}

impl<R: Row> Sink for Option<R> {
    fn kept_row() -> Option<TypeId> {
        Some(TypeId::of::<R>())
    }
    #[inline]
    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        if self.is_some() {
            return Err(Error::TooManyRows);
        }
        *self = Some(Reader::read(cells)?);
        Ok(())
    }
}

#[inline]
pub(crate) fn required<R>(row: Result<Option<R>>) -> Result<R> {
    match row {
        Ok(Some(row)) => Ok(row),
        Ok(None) => Err(Error::NoRows),
        Err(error) => Err(error),
    }
}
