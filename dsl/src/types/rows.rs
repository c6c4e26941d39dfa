//! A collection of structs or tuples, as the engine sends it: a list of rows, each a list of its columns.

use super::cell::{ArrayFormat, Mismatch};
use super::row::{Described, describe};
use super::sql_type::{Codec, builtin};
use super::{Cell, Cells, Reader, Row, SqlValue};
use crate::error::BoxError;

/// A list of rows, which no column holds.
#[derive(Debug, Clone)]
pub enum Rows {
    Empty,
    /// Rows of the program's own, which cannot be sent.
    Unsendable,
    Json(Vec<u8>),
    Native(Vec<u8>, &'static ArrayFormat),
}

builtin!(Rows, Rows);

/// Takes the cells of one row.
pub(super) type EachRow<'a> = &'a mut dyn FnMut(&[Cell<'_>]) -> Result<(), Mismatch>;

impl Rows {
    pub(super) fn of<R>(rows: &[R]) -> Self {
        if rows.is_empty() {
            Self::Empty
        } else {
            Self::Unsendable
        }
    }

    pub(super) fn read<R: Row>(self) -> Result<Vec<R>, BoxError> {
        let (columns, mut rows, mut failure) = (describe::<R>(), Vec::new(), None);
        let outcome = self.each_row(&columns, &mut |cells| {
            if cells.len() != columns.len() {
                return Err(Mismatch::Elements);
            }
            match Reader::read(&Listed(cells)) {
                Ok(row) => rows.push(row),
                Err(error) => failure = Some(error),
            }
            failure.as_ref().map_or(Ok(()), |_| Err(Mismatch::Elements))
        });
        match (outcome, failure) {
            (Ok(()), _) => Ok(rows),
            (_, Some(error)) => Err(error.into()),
            (Err(_), None) => Err("it is no whole list of these rows; MariaDB cuts one that outgrows `max_allowed_packet`".into()),
        }
    }

    fn each_row(&self, columns: &[Described], each: EachRow<'_>) -> Result<(), Mismatch> {
        match self {
            Self::Empty => Ok(()),
            Self::Native(bytes, format) => {
                let mut cells = Vec::with_capacity(columns.len());
                (format.elements)(bytes, &mut |row| {
                    let Cell::Array(row, format) = row else {
                        return Err(Mismatch::Elements);
                    };
                    cells.clear();
                    (format.elements)(row, &mut |cell| {
                        cells.push(cell);
                        Ok(())
                    })?;
                    each(&cells)
                })
            }
            #[cfg(feature = "_driver")]
            Self::Json(text) => super::json_list::rows(text, columns, each),
            _ => Err(Mismatch::Type),
        }
    }
}

impl Codec for Rows {
    fn encode(self) -> SqlValue {
        match self {
            Self::Empty => SqlValue::Array(Vec::new().into()),
            _ => SqlValue::__Refused("a list of structs or tuples as a value"),
        }
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        match cell {
            Cell::Array(bytes, format) => Ok(Self::Native(bytes.to_vec(), format)),
            Cell::Text(text) | Cell::Bytes(text) => Ok(Self::Json(text.to_vec())),
            _ => Err(Mismatch::Type),
        }
    }
}

pub(crate) struct Listed<'a, 'c>(pub(crate) &'a [Cell<'c>]);

impl Cells for Listed<'_, '_> {
    fn cell(&self, at: usize) -> Cell<'_> {
        self.0.get(at).copied().unwrap_or(Cell::Other)
    }

    fn width(&self) -> usize {
        self.0.len()
    }

    fn describe(&self, at: usize) -> (String, String) {
        (format!("number {}", at + 1), "a collected value".to_owned())
    }
}
