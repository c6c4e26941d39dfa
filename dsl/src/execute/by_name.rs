//! Matches the result of a user's own statement with the row that it is read as.

use super::sink::Sink;
use crate::error::{Error, Result};
use crate::plan::own_sql::OwnSql;
use crate::types::{Cell, Cells};

/// Hands each row on with its columns in the order of the struct's fields.
///
/// It hides the type of the sink, so that a driver's code is not compiled a second time for every row type.
pub(super) struct Matched<'a> {
    sql: &'a OwnSql,
    /// Where each column stands in the result, once the first row has shown that.
    positions: Option<Vec<usize>>,
    sink: &'a mut (dyn FnMut(&Reordered<'_>) -> Result<()> + Send),
}

impl<'a> Matched<'a> {
    pub(super) fn new(
        sql: &'a OwnSql,
        sink: &'a mut (dyn FnMut(&Reordered<'_>) -> Result<()> + Send),
    ) -> Self {
        Self {
            sql,
            positions: None,
            sink,
        }
    }
}

impl Sink for Matched<'_> {
    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        let positions = match &mut self.positions {
            Some(known) => known,
            unknown => unknown.insert(positions(self.sql, cells)?),
        };
        (self.sink)(&Reordered { cells, positions })
    }
}

fn positions(sql: &OwnSql, cells: &dyn Cells) -> Result<Vec<usize>> {
    let (wanted, width) = (sql.columns.len(), cells.width());
    if !sql.goes_by_name() {
        return if wanted == 0 || wanted == width {
            Ok((0..wanted).collect())
        } else {
            Err(Error::invalid(format!(
                "the SQL of `raw_query` gives {width} columns, and its row has {wanted}"
            )))
        };
    }
    let names: Vec<_> = (0..width).map(|at| cells.describe(at).0).collect();
    let find = |field: &str| {
        let where_equal = |equal: fn(&str, &str) -> bool| {
            (0..)
                .zip(&names)
                .filter(|(_, name)| equal(name, field))
                .map(|(at, _)| at)
                .collect::<Vec<usize>>()
        };
        // Engines change the case of a name that has no quotes.
        match Some(where_equal(str::eq))
            .filter(|exact| !exact.is_empty())
            .unwrap_or_else(|| where_equal(str::eq_ignore_ascii_case))[..]
        {
            [only] => Ok(only),
            [] => Err(Error::invalid(format!(
                "the SQL of `raw_query` gives no column `{field}`; it gives `{}`",
                names.join("`, `")
            ))),
            _ => Err(Error::invalid(format!(
                "the SQL of `raw_query` gives several columns named `{field}`; rename all but one with AS"
            ))),
        }
    };
    sql.columns
        .iter()
        .map(|column| find(column.name.text))
        .collect()
}

pub(super) struct Reordered<'a> {
    cells: &'a dyn Cells,
    positions: &'a [usize],
}

impl Cells for Reordered<'_> {
    fn cell(&self, at: usize) -> Cell<'_> {
        self.positions
            .get(at)
            .map_or(Cell::Other, |at| self.cells.cell(*at))
    }

    fn width(&self) -> usize {
        self.positions.len()
    }

    fn describe(&self, at: usize) -> (String, String) {
        self.positions
            .get(at)
            .map(|at| self.cells.describe(*at))
            .unwrap_or_default()
    }
}
