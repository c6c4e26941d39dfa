//! Tuples as rows.

use super::{Cells, Cursor, Decoded, Reader, Row};

/// The first witness among rows laid end to end, each given with its width.
const fn first_witness(rows: &[(Option<usize>, usize)]) -> Option<usize> {
    let (mut at, mut start) = (0, 0);
    while at < rows.len() {
        if let Some(witness) = rows[at].0 {
            return Some(start + witness);
        }
        start += rows[at].1;
        at += 1;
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
        }
    };
}
for_tuples!(tuple_row);
