//! Tuples as rows.

use super::row::Described;
use super::shape::Composite;
use super::{Cells, Cursor, Decoded, Reader, Row};

/// The first witness among rows laid end to end, each given with its width.
const fn first_witness(mut rows: &[(Option<usize>, usize)]) -> Option<usize> {
    let mut start = 0;
    while let [(witness, width), rest @ ..] = rows {
        if let Some(witness) = *witness {
            return Some(start + witness);
        }
        (rows, start) = (rest, start + *width);
    }
    None
}

macro_rules! tuple_row {
    ($($R:ident $_other:ident $_at:tt),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($R: Row),+> Row for ($($R,)+) {
            type Columns = ($($R::Columns,)+);
            type OuterColumns = ($($R::OuterColumns,)+);
            type Outer = Option<Self>;
            type Values = Self;
            type __Shape = Composite;
            const WIDTH: usize = 0 $(+ $R::WIDTH)+;
            const WITNESS: Option<usize> = first_witness(&[$(($R::WITNESS, $R::WIDTH)),+]);

            #[inline]
            fn columns(cursor: &mut Cursor) -> Self::Columns {
                ($($R::columns(cursor),)+)
            }

            #[inline]
            fn outer_columns(cursor: &mut Cursor) -> Self::OuterColumns {
                ($($R::outer_columns(cursor),)+)
            }

            #[inline]
            fn decode<Source: Cells>(reader: &mut Reader<'_, Source>) -> Decoded<Self> {
                Ok(($($R::decode(reader)?,)+))
            }

            fn __describe(columns: &mut Vec<Described>) {
                $($R::__describe(columns);)+
            }
        }
    };
}
for_tuples!(tuple_row);
