//! Rows that outlive the driver's. They are kept as cells and decoded later, so a row type need not be `Clone`.

use std::ops::Range;

use crate::error::Result;
use crate::types::cell::ArrayFormat;
use crate::types::{Cell, Cells, Reader, Row};

#[derive(Debug, Clone)]
enum Stored {
    Plain(Cell<'static>),
    Text(Range<usize>),
    Bytes(Range<usize>),
    Array(Range<usize>, &'static ArrayFormat),
}

#[derive(Debug, Default)]
pub(crate) struct KeptRows {
    names: Vec<String>,
    /// The columns that are ENUMs.
    labels: Vec<usize>,
    holds_any_form: bool,
    cells: Vec<Stored>,
    bytes: Vec<u8>,
}

impl KeptRows {
    pub(crate) fn size(&self) -> usize {
        self.cells.len() * size_of::<Stored>()
            + self.bytes.len()
            + self.names.len() * 2 * size_of::<String>()
    }

    pub(crate) fn push(&mut self, row: &impl Cells) {
        if self.names.is_empty() {
            self.names = (0..row.width()).map(|at| row.describe(at).0).collect();
            self.holds_any_form = row.holds_any_form();
            self.labels = (0..row.width()).filter(|at| row.is_label(*at)).collect();
        }
        for at in 0..self.names.len() {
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

    pub(crate) fn shrink(&mut self) {
        self.cells.shrink_to_fit();
        self.bytes.shrink_to_fit();
    }

    pub(crate) fn get(&self, at: usize) -> Option<impl Cells> {
        let cells = self.cells.chunks(self.names.len().max(1)).nth(at)?;
        Some(StoredRow { cells, rows: self })
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = impl Cells> {
        (0..).map_while(|at| self.get(at))
    }

    pub(crate) fn read<R: Row>(&self) -> Result<Vec<R>> {
        self.rows().map(|row| Reader::read(&row)).collect()
    }
}

struct StoredRow<'a> {
    cells: &'a [Stored],
    rows: &'a KeptRows,
}

impl Cells for StoredRow<'_> {
    fn cell(&self, at: usize) -> Cell<'_> {
        let bytes = |range: &Range<usize>| self.rows.bytes.get(range.clone()).unwrap_or_default();
        match self.cells.get(at) {
            Some(Stored::Plain(cell)) => *cell,
            Some(Stored::Text(range)) => Cell::Text(bytes(range)),
            Some(Stored::Bytes(range)) => Cell::Bytes(bytes(range)),
            Some(Stored::Array(range, format)) => Cell::Array(bytes(range), format),
            None => Cell::Other,
        }
    }

    fn is_label(&self, at: usize) -> bool {
        self.rows.labels.contains(&at)
    }

    fn holds_any_form(&self) -> bool {
        self.rows.holds_any_form
    }

    fn width(&self) -> usize {
        self.cells.len()
    }

    fn describe(&self, at: usize) -> (String, String) {
        let storage = match self.cell(at) {
            Cell::Null => "NULL",
            Cell::Int(_) => "INTEGER",
            Cell::Float(_) => "REAL",
            Cell::Text(_) => "TEXT",
            Cell::Bytes(_) => "BLOB",
            _ => "another type",
        };
        (
            self.rows.names.get(at).cloned().unwrap_or_default(),
            storage.to_owned(),
        )
    }
}
