//! The types that a query can return.

use super::nesting::{ColumnSink, Nesting, inside_option, push_column};
use super::shape::{Optional, Scalar, Shape};
use super::{
    Cells, Column, ColumnDef, Cursor, Decoded, Filled, Name, Nullness, Reader, SqlType, Type,
};

/// The type of a query's rows: a SQL value, a derived struct, or a tuple or `Option` of rows.
///
/// Implement it only by deriving `Row` or `Table`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a SQL type; derive `SqlType` for a newtype or an enum; dates, UUIDs, decimals and JSON each need their feature of `dsl`",
    label = "no column can hold this"
)]
pub trait Row: Sized + Send + 'static {
    /// What a builder's closure receives.
    type Columns: Copy;
    /// What it receives when the row is on the optional side of an outer join.
    type OuterColumns: Copy;
    /// The row on the optional side of an outer join: `Option<Self>`, unless it is an `Option` already.
    type Outer: Row<Columns = Self::OuterColumns>;

    /// The tuple of the row's column types, which `insert_from` matches with a table's.
    #[doc(hidden)]
    type Values;
    #[doc(hidden)]
    type __Shape: Shape<Self> + Nesting<Self>;
    /// Its columns as the field of a struct whose columns have the nullness `N`.
    #[doc(hidden)]
    type __In<N: Nullness>: Copy;
    #[doc(hidden)]
    const FIELDS: &'static [ColumnDef] = &[];
    /// The number of columns.
    #[doc(hidden)]
    const WIDTH: usize = Self::FIELDS.len();
    /// The position of a column that is never NULL.
    #[doc(hidden)]
    const WITNESS: Option<usize> = first_required(Self::FIELDS);
    /// Whether the optional form needs one more column, to tell a match of NULLs from no match.
    #[doc(hidden)]
    const NEEDS_MARK: bool = Self::WITNESS.is_none();

    #[doc(hidden)]
    fn columns(cursor: &mut Cursor) -> Self::Columns;
    #[doc(hidden)]
    fn outer_columns(cursor: &mut Cursor) -> Self::OuterColumns;
    #[doc(hidden)]
    fn decode<C: Cells>(reader: &mut Reader<'_, C>) -> Decoded<Self>;
    #[doc(hidden)]
    fn decode_optional<C: Cells>(reader: &mut Reader<'_, C>) -> Decoded<Option<Self>> {
        reader.optional_row()
    }

    /// `name` is that of the field.
    #[doc(hidden)]
    fn __columns_in<N: Nullness>(cursor: &mut Cursor, name: &'static Name) -> Self::__In<N>;
    /// Hands over its columns, and gives the first, as the row around it sees that.
    #[doc(hidden)]
    fn __push<N: Nullness>(columns: Self::__In<N>, sink: &mut impl ColumnSink) -> Column<()>;

    /// Adds a description of each of its columns.
    #[doc(hidden)]
    fn __describe(columns: &mut Vec<Described>) {
        columns.extend(Self::FIELDS.iter().map(|field| Described {
            ty: field.ty,
            nullable: field.nullable,
            name: &field.name,
        }));
    }
}

/// One column of a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Described {
    pub(crate) ty: Type,
    pub(crate) nullable: bool,
    /// Only a struct's columns have one.
    pub(crate) name: &'static Name,
}

impl Described {
    /// The column that tells a row of NULLs from no row. No field has its name.
    pub(crate) const MARK: Self = Self {
        ty: Type::I32,
        nullable: true,
        name: &Name::new("", "mark"),
    };
}

pub(crate) fn describe<R: Row>() -> Vec<Described> {
    let mut columns = Vec::with_capacity(R::WIDTH);
    R::__describe(&mut columns);
    columns
}

const fn first_required(mut fields: &[ColumnDef]) -> Option<usize> {
    let mut at = 0;
    while let [field, rest @ ..] = fields {
        if !field.nullable {
            return Some(at);
        }
        (fields, at) = (rest, at + 1);
    }
    None
}

/// A row that is not a tuple, so a join pairs it instead of extending it.
pub trait Single: Row {}

#[diagnostic::do_not_recommend]
impl<T: SqlType> Single for T {}
#[diagnostic::do_not_recommend]
impl<R: Row> Single for Option<R> {}

#[diagnostic::do_not_recommend]
impl<T: SqlType> Row for T {
    type Columns = Column<T>;
    type OuterColumns = Column<Option<T>>;
    type Outer = Option<T>;
    type Values = (T,);
    type __Shape = Scalar;
    type __In<N: Nullness> = Column<N::Col<T>>;
    const WIDTH: usize = 1;
    const WITNESS: Option<usize> = Some(0);

    #[inline]
    fn columns(cursor: &mut Cursor) -> Self::Columns {
        cursor.column(Name::NONE)
    }

    fn outer_columns(cursor: &mut Cursor) -> Self::OuterColumns {
        cursor.column(Name::NONE)
    }

    fn decode<C: Cells>(reader: &mut Reader<'_, C>) -> Decoded<Self> {
        reader.value()
    }

    fn decode_optional<C: Cells>(reader: &mut Reader<'_, C>) -> Decoded<Option<Self>> {
        reader.optional_value()
    }

    fn __columns_in<N: Nullness>(cursor: &mut Cursor, name: &'static Name) -> Self::__In<N> {
        cursor.column(name)
    }

    fn __push<N: Nullness>(column: Self::__In<N>, sink: &mut impl ColumnSink) -> Column<()> {
        push_column(column, sink)
    }

    fn __describe(columns: &mut Vec<Described>) {
        columns.push(Described {
            ty: T::TYPE,
            nullable: false,
            name: Name::NONE,
        });
    }
}

#[diagnostic::do_not_recommend]
impl<R: Row> Row for Option<R> {
    type Columns = R::OuterColumns;
    type OuterColumns = R::OuterColumns;
    type Outer = Self;
    type Values = (Self,);
    type __Shape = Optional<R::__Shape>;
    type __In<N: Nullness> = <R::__Shape as Nesting<R>>::Optional<N>;
    const WIDTH: usize = R::WIDTH + R::NEEDS_MARK as usize;
    const WITNESS: Option<usize> = None;
    const NEEDS_MARK: bool = false;

    fn columns(cursor: &mut Cursor) -> Self::Columns {
        inside_option::<R, _>(cursor, R::outer_columns)
    }

    fn outer_columns(cursor: &mut Cursor) -> Self::OuterColumns {
        Self::columns(cursor)
    }

    fn decode<C: Cells>(reader: &mut Reader<'_, C>) -> Decoded<Self> {
        R::decode_optional(reader)
    }

    fn __columns_in<N: Nullness>(cursor: &mut Cursor, name: &'static Name) -> Self::__In<N> {
        R::__Shape::optional::<N>(cursor, name)
    }

    fn __push<N: Nullness>(columns: Self::__In<N>, sink: &mut impl ColumnSink) -> Column<()> {
        R::__Shape::push_optional::<N>(columns, sink)
    }

    fn __describe(columns: &mut Vec<Described>) {
        let start = columns.len();
        R::__describe(columns);
        columns.extend(R::NEEDS_MARK.then_some(Described::MARK));
        columns
            .iter_mut()
            .skip(start)
            .for_each(|column| column.nullable = true);
    }
}

/// Adds the columns of a struct's field. A value takes the field's name.
pub fn describe_field<R: Row>(
    columns: &mut Vec<Described>,
    fields: &'static [ColumnDef],
    at: usize,
) {
    R::__describe(columns);
    if let (Some(_), Some(column), Some(field)) =
        (R::__Shape::TYPE, columns.last_mut(), fields.get(at))
    {
        column.name = &field.name;
    }
}

/// Describes a field of type `R`.
pub const fn column<R: Row>(
    field: &'static str,
    name: Name,
    primary_key: bool,
    unique: bool,
    filled: Filled,
    sql_type: Option<&'static str>,
) -> ColumnDef {
    ColumnDef {
        field,
        name,
        ty: match R::__Shape::TYPE {
            Some(ty) => ty,
            None => Type::Rows,
        },
        nullable: R::__Shape::IS_OPTIONAL,
        primary_key,
        unique,
        filled,
        sql_type,
        form: super::StoredForm::Own,
        variants: R::__Shape::VARIANTS,
    }
}
