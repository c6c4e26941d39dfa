//! Stored rows. They are kept as cells and decoded at each hit, so a row type need not be `Clone`.

use std::ops::Range;

use crate::error::Result;
use crate::execute::sink::Sink;
use crate::types::cell::ArrayFormat;
use crate::types::{Cell, Cells};

#[derive(Debug, Clone)]
enum Stored {
    Plain(Cell<'static>),
    Text(Range<usize>),
    Bytes(Range<usize>),
    Array(Range<usize>, &'static ArrayFormat),
}

#[derive(Debug, Default)]
pub(super) struct Rows {
    width: usize,
    cells: Vec<Stored>,
    bytes: Vec<u8>,
}

impl Rows {
    pub(super) fn size(&self) -> usize {
        self.cells.len() * size_of::<Stored>() + self.bytes.len()
    }

    pub(super) fn push(&mut self, row: &impl Cells) {
        self.width = row.width();
        for at in 0..self.width {
            let mut keep = |bytes: &[u8]| {
                self.bytes.extend_from_slice(bytes);
                self.bytes.len() - bytes.len()..self.bytes.len()
            };
            self.cells.push(match row.cell(at) {
                Cell::Text(text) => Stored::Text(keep(text)),
                Cell::Bytes(bytes) => Stored::Bytes(keep(bytes)),
                Cell::Array(bytes, format) => Stored::Array(keep(bytes), format),
                Cell::Null => Stored::Plain(Cell::Null),
                Cell::Bool(value) => Stored::Plain(Cell::Bool(value)),
                Cell::Int(value) => Stored::Plain(Cell::Int(value)),
                Cell::Float(value) => Stored::Plain(Cell::Float(value)),
                Cell::Decimal(digits, scale) => Stored::Plain(Cell::Decimal(digits, scale)),
                Cell::Date(days) => Stored::Plain(Cell::Date(days)),
                Cell::Time(nanos) => Stored::Plain(Cell::Time(nanos)),
                Cell::Timestamp(seconds, nanos) => Stored::Plain(Cell::Timestamp(seconds, nanos)),
                Cell::Other => Stored::Plain(Cell::Other),
            });
        }
    }

    pub(super) fn shrink(&mut self) {
        self.cells.shrink_to_fit();
        self.bytes.shrink_to_fit();
    }

    pub(super) fn replay(&self, sink: &mut impl Sink) -> Result<()> {
        self.cells.chunks(self.width.max(1)).try_for_each(|cells| {
            sink.row(&StoredRow {
                cells,
                bytes: &self.bytes,
            })
        })
    }
}

struct StoredRow<'a> {
    cells: &'a [Stored],
    bytes: &'a [u8],
}

impl Cells for StoredRow<'_> {
    fn cell(&self, at: usize) -> Cell<'_> {
        match self.cells.get(at) {
            Some(Stored::Plain(cell)) => *cell,
            Some(Stored::Text(range)) => self
                .bytes
                .get(range.clone())
                .map_or(Cell::Other, Cell::Text),
            Some(Stored::Bytes(range)) => self
                .bytes
                .get(range.clone())
                .map_or(Cell::Other, Cell::Bytes),
            Some(Stored::Array(range, format)) => self
                .bytes
                .get(range.clone())
                .map_or(Cell::Other, |bytes| Cell::Array(bytes, format)),
            None => Cell::Other,
        }
    }

    fn width(&self) -> usize {
        self.cells.len()
    }

    fn describe(&self, at: usize) -> (String, String) {
        (format!("number {}", at + 1), "a cached value".to_owned())
    }
}
