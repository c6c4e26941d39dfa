//! Tuples as rows.

use super::nesting::{ColumnSink, first_witness};
use super::row::Described;
use super::shape::Composite;
use super::{Cells, Column, Cursor, Decoded, Name, Nullness, Reader, Row};

macro_rules! tuple_row {
    ($($R:ident $_other:ident $at:tt),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($R: Row),+> Row for ($($R,)+) {
            type Columns = ($($R::Columns,)+);
            type OuterColumns = ($($R::OuterColumns,)+);
            type Outer = Option<Self>;
            type Values = Self;
            type __Shape = Composite;
            type __In<N: Nullness> = ($($R::__In<N>,)+);
            const WIDTH: usize = 0 $(+ $R::WIDTH)+;
            const WITNESS: Option<usize> = first_witness(&[$(($R::WITNESS, $R::WIDTH)),+]);

            #[inline]
fn columns(cursor: &mut Cursor) -> Self::Columns {
                ($($R::columns(cursor),)+)
            }

            fn outer_columns(cursor: &mut Cursor) -> Self::OuterColumns {
                ($($R::outer_columns(cursor),)+)
            }

            fn decode<Source: Cells>(reader: &mut Reader<'_, Source>) -> Decoded<Self> {
                Ok(($($R::decode(reader)?,)+))
            }

            fn __columns_in<N: Nullness>(cursor: &mut Cursor, _: &'static Name) -> Self::__In<N> {
                ($($R::__columns_in::<N>(cursor, Name::NONE),)+)
            }

            fn __push<N: Nullness>(columns: Self::__In<N>, sink: &mut impl ColumnSink) -> Column<()> {
                ($($R::__push::<N>(columns.$at, sink),)+).0
            }

            fn __describe(columns: &mut Vec<Described>) {
                $($R::__describe(columns);)+
            }
        }
    };
}
for_tuples!(tuple_row);
