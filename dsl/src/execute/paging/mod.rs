//! `fetch_page`: makes the page's query from a cursor, and the next cursors from its rows.

mod cursor;
mod long_keys;

use std::any::TypeId;

use super::sink::Sink;
use super::statement::Request;
use crate::dialect::Engine;
use crate::error::{Error, Result};
use crate::plan::write::Plan;
use crate::plan::{Expr, Query};
use crate::rewrite::keyset::{Key, Ordered, Start};
use crate::types::{Cell, Cells, Reader, Row, Type};
pub use cursor::Cursor;
use long_keys::LongKeys;

/// Some rows of a query, and where the pages beside them start.
///
/// ```
/// # #[cfg(feature = "sqlite-system")] {
/// # use dsl::prelude::*;
/// # let conn = dsl::rusqlite::Connection::open_in_memory()?;
/// #[derive(Table)]
/// struct Note { #[dsl(primary_key)] id: i64, stars: i32 }
/// # conn.create_table::<Note>()?;
/// conn.run(&Note::insert((1..=5).map(|id| Note { id, stars: 3 })))?;
///
/// let notes = Note::query().order_by(|n| n.stars).select(|n| (n.stars, n.id));
/// let first = conn.fetch_page(&notes, 2, None)?;
/// let second = conn.fetch_page(&notes, 2, first.next.as_ref())?;
/// assert_eq!((first.rows, second.rows), (vec![(3, 1), (3, 2)], vec![(3, 3), (3, 4)]));
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Page<R> {
    /// In the query's order, whichever way the cursor pointed.
    pub rows: Vec<R>,
    /// For the rows after these. The last page has none.
    pub next: Option<Cursor>,
    /// For the rows before these. The first page has none.
    pub previous: Option<Cursor>,
}

#[cfg(feature = "serde_json")]
impl<R: serde::Serialize> serde::Serialize for Page<R> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;
        let mut page = serializer.serialize_struct("Page", 3)?;
        page.serialize_field("rows", &self.rows)?;
        page.serialize_field("next", &self.next)?;
        page.serialize_field("previous", &self.previous)?;
        page.end()
    }
}

/// Gathers one page. Its query asks for one row more, which shows whether another page follows.
pub(crate) struct Paging<'a, R> {
    order: Ordered,
    engine: &'static Engine,
    from: Option<&'a Cursor>,
    size: u64,
    rows: Vec<R>,
    has_more: bool,
    /// The keys of the first row read, and of the last.
    nearest: Vec<u8>,
    furthest: Vec<u8>,
    long_keys: LongKeys,
}

impl<'a, R: Row> Paging<'a, R> {
    /// It gives the query whose rows it must be sent.
    pub(crate) fn new(
        request: Request<'_>,
        size: u64,
        from: Option<&'a Cursor>,
        engine: &'static Engine,
    ) -> Result<(Self, Query)> {
        let Plan::Query(query) = request.plan else {
            return Err(Error::invalid(
                "`fetch_page` takes a query, not a write or an expression",
            ));
        };
        if size == 0 {
            return Err(Error::invalid("`fetch_page` needs a size of at least 1"));
        }
        let order = Ordered::new(query, request.arguments, engine)?;
        let start = from
            .map(|cursor| start_at(cursor, &order, engine))
            .transpose()?;
        let rows = i64::try_from(size).unwrap_or(i64::MAX).saturating_add(1);
        let query = order.page(&start.unwrap_or_default(), rows, engine);
        Ok((
            Self {
                order,
                engine,
                from,
                size,
                rows: Vec::new(),
                has_more: false,
                nearest: Vec::new(),
                furthest: Vec::new(),
                long_keys: LongKeys::default(),
            },
            query,
        ))
    }

    pub(crate) fn finish(mut self) -> Result<Page<R>> {
        let is_backward = self.from.is_some_and(|from| from.is_backward);
        let cursor = |values, is_backward, is_inclusive| {
            let cursor = Cursor {
                is_backward,
                is_inclusive,
                order: self.order.id,
                values,
            };
            if cursor.to_string().len() > cursor::LONGEST {
                return Err(Error::LimitExceeded {
                    limit: "bytes in a cursor, which holds a row's sort keys",
                    max: cursor::LONGEST,
                });
            }
            start_at(&cursor, &self.order, self.engine)
                .map(|_| cursor)
                .map_err(|_| inexact_key())
        };
        let onward = self
            .has_more
            .then(|| cursor(self.furthest, is_backward, false))
            .transpose()?;
        let back = self.from.map(|from| match self.rows.is_empty() {
            // The rows beyond have all been deleted, so the way back starts where this page would have.
            true => cursor(from.values.clone(), !is_backward, !from.is_inclusive),
            false => cursor(self.nearest, !is_backward, false),
        });
        let (next, previous) = if is_backward {
            self.rows.reverse();
            (back.transpose()?, onward)
        } else {
            (onward, back.transpose()?)
        };
        Ok(Page {
            rows: self.rows,
            next,
            previous,
        })
    }
}

impl<R: Row> Sink for Paging<'_, R> {
    fn kept_row() -> Option<TypeId> {
        Some(TypeId::of::<Page<R>>())
    }

    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        if let Some(longest) = self.engine.can.longest_sort_key {
            let keys = (R::WIDTH..cells.width()).map(|at| cells.cell(at));
            self.long_keys.check(keys, longest)?;
        }
        if self.rows.len() as u64 == self.size {
            self.has_more = true;
            return Ok(());
        }
        self.rows.push(Reader::read(cells)?);
        self.furthest.clear();
        let mut at = R::WIDTH;
        for key in &self.order.keys {
            let value = match key.may_be_label.then(|| cells.cell(at + 1)) {
                Some(position @ Cell::Int(_)) => position,
                Some(Cell::Float(position)) if cells.is_label(at) => Cell::Int(position as i64),
                _ => cells.cell(at),
            };
            cursor::write_value(value, &mut self.furthest).ok_or_else(inexact_key)?;
            at += 1 + usize::from(key.may_be_label);
        }
        if self.rows.len() == 1 {
            self.nearest.clone_from(&self.furthest);
        }
        Ok(())
    }
}

fn inexact_key() -> Error {
    Error::invalid(
        "`fetch_page` met a sort key whose value cannot be bound again exactly as it is stored, so the next page could repeat or miss rows",
    )
}

fn start_at(cursor: &Cursor, order: &Ordered, engine: &Engine) -> Result<Start> {
    let cells = cursor.cells()?;
    if cursor.order != order.id || cells.len() != order.keys.len() || cells.is_empty() {
        return Err(cursor::invalid("it belongs to another order"));
    }
    let value = |(cell, key): (Cell<'_>, &Key)| match cell {
        Cell::Null if key.nullable => Ok(None),
        _ => bound(cell, key, engine)
            .map(Some)
            .ok_or_else(cursor::damaged),
    };
    Ok(Start {
        values: cells
            .into_iter()
            .zip(&order.keys)
            .map(value)
            .collect::<Result<_>>()?,
        is_inclusive: cursor.is_inclusive,
        is_backward: cursor.is_backward,
    })
}

/// The value that the engine compares as it sorted this cell.
fn bound(cell: Cell<'_>, key: &Key, engine: &Engine) -> Option<Expr> {
    let ty = match cell {
        Cell::Null => return None,
        Cell::Int(_) if engine.can.holds_any_type || key.may_be_label => Type::I64,
        Cell::Text(_) if engine.can.holds_any_type => Type::Text,
        // A `Uuid` is bound as text, but another program may have stored it as bytes.
        Cell::Bytes(_) if engine.can.holds_any_type || engine.can.uuids_as_bytes => Type::Bytes,
        // An `f32` or a decimal may be stored in a column of doubles.
        Cell::Float(_) if engine.can.holds_any_type || key.ty().is_number() => Type::F64,
        Cell::Bool(_) if key.ty() != Type::Bool => return None,
        _ => key.ty(),
    };
    let value = cell
        .to_value(ty)
        .ok()
        .filter(|value| cell.is_exactly(value))?;
    engine.fit(&value).ok()?;
    Some(Expr::Value(value, ty))
}
