//! Turns a query into the one that gives a page of it, by key.
//!
//! An OFFSET reads all the rows that it skips, and moves when rows come and go. So a page asks instead for the
//! rows that sort after the last one seen. That needs an order with no ties, whose keys can be read from the
//! result: [`keyed`] finds it. [`seek`] then writes "after that row" as the engine's indexes need it.

mod keyed;
mod origin;
mod seek;

use super::collections::postpone_subqueries;
use crate::dialect::{Booleans, Engine};
use crate::error::{Error, Result};
use crate::plan::{Contents, Direction, Expr, Item, Query, Step, function};
use crate::types::{Scope, SqlValue, Type};
use keyed::Keyed;
use origin::Origin;

/// A query in an order with no ties.
pub(crate) struct Ordered {
    /// Its rows hold the keys, and what `row` reads.
    query: Query,
    row: Vec<Item>,
    pub(crate) keys: Vec<Key>,
    /// Tells this order from others, in any process.
    pub(crate) id: u32,
}

/// One key of that order.
pub(crate) struct Key {
    value: Expr,
    direction: Direction,
    pub(crate) nullable: bool,
    /// It is a table's column, so an index may hold it.
    is_stored: bool,
    /// It may be an ENUM, so the result has the position of its label too, in the next column.
    pub(crate) may_be_label: bool,
}

impl Key {
    pub(crate) fn ty(&self) -> Type {
        self.value.ty()
    }
}

/// Where a page starts.
#[derive(Default)]
pub(crate) struct Start {
    /// The keys of the row that it follows, each `None` if NULL. The first page has none.
    pub(crate) values: Vec<Option<Expr>>,
    /// That row itself belongs to the page.
    pub(crate) is_inclusive: bool,
    pub(crate) is_backward: bool,
}

/// Whether all engines can sort by a value, and compare it by size.
fn is_plain(value: &Expr) -> bool {
    !value.ty().is_list() && value.ty() != Type::Json
}

impl Ordered {
    /// `arguments` are those of a prepared statement.
    pub(crate) fn new(query: &Query, arguments: &[SqlValue], engine: &Engine) -> Result<Self> {
        query.facts.check()?;
        let reveals_keys = query.has(Contents::REVEALED_KEYS);
        let mut query = query.clone();
        let postponed = postpone_subqueries(&mut query);
        let keyed = Keyed::of(&query, arguments)?;
        let (visible, columns) = (keyed.visible(), keyed.query.columns(0));
        let row: Vec<_> = match postponed {
            Some(items) => items
                .into_iter()
                .map(|item| Item {
                    expr: item.expr.substitute(Scope::ROW, &visible),
                    ..item
                })
                .collect(),
            None => visible.into_iter().map(Item::from).collect(),
        };
        let selected: Vec<_> = row
            .iter()
            .map(|item| Origin::of(&item.expr, &keyed.origins, arguments))
            .collect();
        let selected: Vec<_> = selected.iter().collect();
        let (mut keys, mut id) = (Vec::new(), crc32fast::Hasher::new());
        for (at, direction) in keyed.unique_order()? {
            let (column, origin) = columns
                .get(at)
                .zip(keyed.origins.get(at))
                .ok_or_else(Error::malformed)?;
            if !is_plain(column) {
                return Err(Error::invalid(
                    "`fetch_page` cannot page by an array, a collection or JSON; sort by plain values, and let the rows have a key of plain values",
                ));
            }
            if !reveals_keys && !origin.follows_from(&selected) {
                return Err(Error::invalid(
                    "a cursor of `fetch_page` holds its row's sort keys for anyone to read, and this query sorts by a value that it does not select; select it, or call `reveal_sort_keys()` if it is no secret",
                ));
            }
            id.update(&origin.digest.to_le_bytes());
            id.update(&[
                direction.descending.into(),
                direction.nulls_first.map_or(2, u8::from),
            ]);
            let is_number = column.ty() == Type::Bool && engine.can.booleans != Booleans::Native;
            keys.push(Key {
                value: if is_number {
                    Expr::call(function::AS_NUMBER, vec![column.clone()])
                } else {
                    column.clone()
                },
                direction,
                nullable: column.may_be_null(),
                is_stored: origin.is_stored,
                may_be_label: engine.can.enums_compare_as_text && column.ty().is_text(),
            });
        }
        Ok(Self {
            query: keyed.query,
            row,
            keys,
            id: id.finalize(),
        })
    }

    /// The query for so many rows from `start` on, nearest first. The keys follow the row's own columns.
    pub(crate) fn page(&self, start: &Start, rows: i64, engine: &Engine) -> Query {
        let mut page = seek::page(&self.query, &self.keys, start, rows, engine);
        let mut items = self.row.clone();
        for key in &self.keys {
            items.push(key.value.clone().into());
            items.extend(
                key.may_be_label
                    .then(|| Expr::call(function::LABEL_POSITION, vec![key.value.clone()]).into()),
            );
        }
        page.push(Step::Select(items));
        page
    }
}
