//! Rows as the fields of a struct.
//!
//! SQL has no nested rows, so a field that is a struct or a tuple stands for all of its columns, in place.

use super::definition::Variants;
use super::shape::{Composite, Optional, Scalar};
use super::{Column, Cursor, Name, Nullable, Nullness, Row, SqlType, Type};

/// Takes the columns of a row, in order.
pub trait ColumnSink {
    /// Takes one column.
    fn column<T: super::Value>(&mut self, column: Column<T>);

    /// Takes what tells a missing row from one of NULLs, given any of the row's own columns.
    fn mark(&mut self, any_column: Column<()>);
}

/// How a row `R` of this shape, or an `Option` of it, stands in a struct whose columns have the nullness `N`.
pub trait Nesting<R> {
    /// [`Scalar`] whatever `Option`s are around it, [`Composite`], or an [`Optional`] of that.
    type Class;
    /// The class of an `Option<R>`.
    type OptionalClass;
    /// The columns of an `Option<R>`.
    type Optional<N: Nullness>: Copy;
    /// The type of its one column, if it is a value.
    const TYPE: Option<Type>;
    const IS_OPTIONAL: bool = false;
    const VARIANTS: Variants = &[];

    fn optional<N: Nullness>(cursor: &mut Cursor, name: &'static Name) -> Self::Optional<N>;

    /// As [`Row::__push`].
    fn push_optional<N: Nullness>(
        columns: Self::Optional<N>,
        sink: &mut impl ColumnSink,
    ) -> Column<()>;
}

impl<T: SqlType> Nesting<T> for Scalar {
    type Class = Self;
    type OptionalClass = Self;
    type Optional<N: Nullness> = Column<N::Col<Option<T>>>;
    const TYPE: Option<Type> = Some(T::TYPE);
    const VARIANTS: Variants = T::__VARIANTS;

    fn optional<N: Nullness>(cursor: &mut Cursor, name: &'static Name) -> Self::Optional<N> {
        cursor.column(name)
    }

    fn push_optional<N: Nullness>(
        column: Self::Optional<N>,
        sink: &mut impl ColumnSink,
    ) -> Column<()> {
        push_column(column, sink)
    }
}

impl<R: Row> Nesting<R> for Composite {
    type Class = Self;
    type OptionalClass = Optional<Self>;
    type Optional<N: Nullness> = R::__In<Nullable>;
    const TYPE: Option<Type> = None;

    fn optional<N: Nullness>(cursor: &mut Cursor, name: &'static Name) -> Self::Optional<N> {
        inside_option::<R, _>(cursor, |cursor| R::__columns_in::<Nullable>(cursor, name))
    }

    fn push_optional<N: Nullness>(
        columns: Self::Optional<N>,
        sink: &mut impl ColumnSink,
    ) -> Column<()> {
        let mut first = push_row::<R, Nullable>(columns, sink);
        first.witnesses = first.witnesses.without_innermost();
        first
    }
}

impl<R: Row, S: Nesting<R>> Nesting<Option<R>> for Optional<S> {
    type Class = S::OptionalClass;
    type OptionalClass = S::OptionalClass;
    type Optional<N: Nullness> = S::Optional<N>;
    const TYPE: Option<Type> = S::TYPE;
    const IS_OPTIONAL: bool = true;
    const VARIANTS: Variants = S::VARIANTS;

    fn optional<N: Nullness>(cursor: &mut Cursor, name: &'static Name) -> Self::Optional<N> {
        S::optional::<N>(cursor, name)
    }

    fn push_optional<N: Nullness>(
        columns: Self::Optional<N>,
        sink: &mut impl ColumnSink,
    ) -> Column<()> {
        S::push_optional::<N>(columns, sink)
    }
}

/// Hands out the columns of an `Option<R>`, and steps over its mark.
pub(super) fn inside_option<R: Row, C>(
    cursor: &mut Cursor,
    columns: impl FnOnce(&mut Cursor) -> C,
) -> C {
    let (start, enclosing) = (cursor.index, cursor.witnesses);
    cursor.witnesses = enclosing.with(start as usize + R::WITNESS.unwrap_or(R::WIDTH));
    let columns = columns(cursor);
    (cursor.index, cursor.witnesses) = (start + <Option<R>>::WIDTH as u32, enclosing);
    columns
}

/// Hands over one column, as [`Row::__push`] does.
pub fn push_column<T: super::Value>(column: Column<T>, sink: &mut impl ColumnSink) -> Column<()> {
    sink.column(column);
    column.untyped()
}

/// Hands over a row's columns. An optional row with only nullable fields needs its mark too.
pub fn push_row<R: Row, N: Nullness>(
    columns: R::__In<N>,
    sink: &mut impl ColumnSink,
) -> Column<()> {
    let first = R::__push::<N>(columns, sink);
    if N::NULLABLE && R::NEEDS_MARK {
        sink.mark(first);
    }
    first
}

/// The first witness among rows laid end to end, each given with its width.
pub const fn first_witness(mut rows: &[(Option<usize>, usize)]) -> Option<usize> {
    let mut start = 0;
    while let [(witness, width), rest @ ..] = rows {
        if let Some(witness) = *witness {
            return Some(start + witness);
        }
        (rows, start) = (rest, start + *width);
    }
    None
}

/// The width of those rows together.
pub const fn total_width(mut rows: &[(Option<usize>, usize)]) -> usize {
    let mut total = 0;
    while let [(_, width), rest @ ..] = rows {
        (rows, total) = (rest, total + *width);
    }
    total
}
