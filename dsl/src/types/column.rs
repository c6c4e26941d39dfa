//! Handles to the columns of a row.

use std::fmt;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{ColumnDef, Name, Nullness, Row};

/// What a column belongs to.
///
/// Each call of a user's closure gets a fresh scope, so a clone of a query can never be taken for
/// the original. When the closure returns, its scope is replaced by [`Scope::ROW`], so no scope
/// reaches the SQL. After lowering, a scope numbers one source in a FROM.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Scope(pub(crate) u64);

impl Scope {
    /// The row that the enclosing step reads.
    pub(crate) const ROW: Self = Self(u64::MAX);
    /// The values that the enclosing subquery captured.
    pub(crate) const OUTER: Self = Self(u64::MAX - 1);

    pub(crate) fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// A column of type `T`, as handed to a builder's closure.
///
/// Its methods are those of every [`Expression`](crate::Expression). It is valid inside that
/// closure, including any subquery built there; anywhere else, rendering fails and names it.
#[rustfmt::skip] // Compile errors quote the next line.
pub struct Column<T> { // compare in SQL with `eq`, `lt`, `gt`, …
    pub(crate) scope: Scope,
    pub(crate) index: u32,
    pub(crate) witnesses: Witnesses,
    pub(crate) name: &'static Name,
    value: PhantomData<fn() -> T>,
}

impl<T> Clone for Column<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Column<T> {}

impl<T> fmt::Debug for Column<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Column").field(&self.name.text).finish()
    }
}

/// For each optional row that a column is part of, the position of a column that is NULL exactly when that
/// row is `None`. Each takes 16 bits, so it holds the innermost four.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Witnesses(u64);

impl Witnesses {
    pub(super) fn with(self, position: usize) -> Self {
        Self(self.0 << 16 | u64::from(u16::try_from(position + 1).unwrap_or(0)))
    }

    pub(super) fn without_innermost(self) -> Self {
        Self(self.0 >> 16)
    }

    pub(crate) fn innermost(self) -> Option<u32> {
        u32::from(self.0 as u16).checked_sub(1)
    }
}

impl<T> Column<T> {
    pub(super) fn untyped(self) -> Column<()> {
        Column {
            scope: self.scope,
            index: self.index,
            witnesses: self.witnesses,
            name: self.name,
            value: PhantomData,
        }
    }
}

/// Hands out the columns of a row, in order.
#[derive(Debug)]
pub struct Cursor {
    scope: Scope,
    pub(super) index: u32,
    pub(super) witnesses: Witnesses,
}

impl Cursor {
    pub(crate) fn new(scope: Scope) -> Self {
        Self {
            scope,
            index: 0,
            witnesses: Witnesses(0),
        }
    }

    pub(super) fn column<T>(&mut self, name: &'static Name) -> Column<T> {
        let index = self.index;
        self.index += 1;
        Column {
            scope: self.scope,
            index,
            witnesses: self.witnesses,
            name,
            value: PhantomData,
        }
    }

    /// The next column, named after a struct's field.
    pub fn field<T>(&mut self, fields: &'static [ColumnDef], at: usize) -> Column<T> {
        self.column(fields.get(at).map_or(Name::NONE, |field| &field.name))
    }

    /// The columns of a row that is a struct's field.
    pub fn nested<R: Row, N: Nullness>(
        &mut self,
        fields: &'static [ColumnDef],
        at: usize,
    ) -> R::__In<N> {
        R::__columns_in::<N>(self, fields.get(at).map_or(Name::NONE, |field| &field.name))
    }
}
