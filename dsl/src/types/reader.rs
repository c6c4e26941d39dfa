//! Decoding a driver's row, cell by cell.

use super::cell::Mismatch;
use super::field::StandsFor;
use super::nesting::Nesting;
use super::sql_type::Codec;
use super::{Cell, ColumnDef, Row, SqlType, SqlValue, StoredForm, Type};
use crate::error::{BoxError, Error};

/// The error is boxed to keep each cell's result small.
pub type Decoded<T> = Result<T, Box<Error>>;

/// One row of a driver's result.
pub trait Cells {
    /// The value at a position; past the end, a value that nothing decodes.
    fn cell(&self, at: usize) -> Cell<'_>;
    /// The number of columns.
    fn width(&self) -> usize;
    /// The column's name and the engine's name for its type, for an error.
    fn describe(&self, at: usize) -> (String, String);
    /// Whether the column is an ENUM or a SET of MariaDB or MySQL, which sorts by the positions of its labels.
    fn is_label(&self, _at: usize) -> bool {
        false
    }
    /// Whether a column can hold a time or a UUID in any [`StoredForm`], so that only ours is known to be compared rightly.
    fn holds_any_form(&self) -> bool {
        false
    }
}

impl Cells for &dyn Cells {
    #[inline]
    fn cell(&self, at: usize) -> Cell<'_> {
        (**self).cell(at)
    }

    fn width(&self) -> usize {
        (**self).width()
    }

    fn describe(&self, at: usize) -> (String, String) {
        (**self).describe(at)
    }

    fn is_label(&self, at: usize) -> bool {
        (**self).is_label(at)
    }

    fn holds_any_form(&self) -> bool {
        (**self).holds_any_form()
    }
}

/// One value, brought into the library's own form.
struct Converted<'a>(&'a ColumnDef, &'a str);

impl Cells for Converted<'_> {
    fn cell(&self, _: usize) -> Cell<'_> {
        Cell::Text(self.1.as_bytes())
    }

    fn width(&self) -> usize {
        1
    }

    fn describe(&self, _: usize) -> (String, String) {
        (self.0.name.text.to_owned(), "a number".to_owned())
    }
}

/// A position in a driver's row.
#[derive(Debug)]
pub struct Reader<'a, C> {
    cells: &'a C,
    at: usize,
}

impl<'a, C: Cells> Reader<'a, C> {
    #[inline]
    pub(crate) fn read<R: Row>(cells: &'a C) -> Result<R, Error> {
        R::decode(&mut Self { cells, at: 0 }).map_err(|error| *error)
    }

    /// One cell as a value of this type that can be bound again, and then equals what was read.
    pub(crate) fn read_value(cells: &'a C, at: usize, ty: Type) -> Result<SqlValue, Error> {
        let cell = cells.cell(at);
        cell.to_value(ty)
            .map_err(|mismatch| *failure(cells, at, "a key", mismatch, None))
    }

    /// Decodes a struct's field, whose own name reads better in an error than its alias.
    pub fn field<R: StandsFor<F>, F>(
        &mut self,
        fields: &'static [ColumnDef],
        at: usize,
    ) -> Decoded<F> {
        // A `raw_query` gives a column as it is stored.
        if const {
            matches!(
                R::__Shape::TYPE,
                Some(Type::Timestamp | Type::TimestampUtc | Type::Date)
            )
        } && let Some(field) = fields.get(at).filter(|field| field.form != StoredForm::Own)
            && let stored @ (Cell::Int(_) | Cell::Float(_)) = self.cells.cell(self.at)
            && let Some(SqlValue::Text(text)) = field.form.read(stored, field.ty)
        {
            self.at += 1;
            return R::decode(&mut Reader {
                cells: &Converted(field, &text),
                at: 0,
            })
            .map(R::into_field);
        }
        match R::decode(self) {
            Ok(value) => Ok(value.into_field()),
            // A nested row has named its own column.
            Err(error) if R::__Shape::TYPE.is_none() => Err(error),
            Err(error) => Err(renamed(error, fields.get(at))),
        }
    }

    pub(super) fn value<T: SqlType>(&mut self) -> Decoded<T> {
        self.convert(self.cells.cell(self.at))
    }

    pub(super) fn optional_value<T: SqlType>(&mut self) -> Decoded<Option<T>> {
        match self.cells.cell(self.at) {
            Cell::Null => {
                self.at += 1;
                Ok(None)
            }
            cell => self.convert(cell).map(Some),
        }
    }

    /// Reads `None` only if every cell is NULL, so a stray NULL in a matched row is an error.
    pub(super) fn optional_row<R: Row>(&mut self) -> Decoded<Option<R>> {
        let end = self.at + <Option<R>>::WIDTH;
        let absent = (self.at..end).all(|at| matches!(self.cells.cell(at), Cell::Null));
        let row = if absent { None } else { Some(R::decode(self)?) };
        self.at = end;
        Ok(row)
    }

    fn convert<T: SqlType>(&mut self, cell: Cell<'_>) -> Decoded<T> {
        let at = self.at;
        self.at += 1;
        let expected = std::any::type_name::<T>();
        match <T::Repr as Codec>::decode(cell) {
            Ok(_)
                if const { StoredForm::applies_to(T::TYPE) }
                    && self.cells.holds_any_form()
                    && StoredForm::of(cell, T::TYPE) != StoredForm::Own =>
            {
                Err(failure(
                    self.cells,
                    at,
                    expected,
                    Mismatch::Form(StoredForm::of(cell, T::TYPE)),
                    None,
                ))
            }
            Ok(repr) => T::from_repr(repr).map_err(|source| {
                let is_enum = matches!(
                    T::TYPE,
                    super::Type::Defined(super::definition::TypeDef {
                        labels: Some(_),
                        ..
                    })
                );
                failure(
                    self.cells,
                    at,
                    expected,
                    if is_enum {
                        Mismatch::Label
                    } else {
                        Mismatch::Format
                    },
                    Some(source),
                )
            }),
            Err(mismatch) => Err(failure(self.cells, at, expected, mismatch, None)),
        }
    }
}

#[cold]
fn failure(
    cells: &dyn Cells,
    at: usize,
    expected: &'static str,
    mismatch: Mismatch,
    source: Option<BoxError>,
) -> Box<Error> {
    let (column, sql_type) = cells.describe(at);
    let found = match mismatch {
        _ if cells.cell(at) == Cell::Null => "NULL, which needs an `Option`".to_owned(),
        Mismatch::Type => sql_type,
        Mismatch::Elements => format!("{sql_type} that is not a flat array of that type"),
        Mismatch::NullElement => {
            format!("{sql_type} with a NULL element, which needs a `Vec<Option<_>>`")
        }
        Mismatch::Label => format!(
            "{sql_type} that is not a valid value of the enum; add the variant, or check its `rename_all`"
        ),
        Mismatch::Form(form) => form.advice(),
        Mismatch::Range => format!("{sql_type} that is out of range"),
        Mismatch::Format => format!("{sql_type} that is not a valid value"),
    };
    Box::new(Error::Decode {
        column,
        expected,
        found,
        source,
    })
}

#[cold]
fn renamed(mut error: Box<Error>, field: Option<&ColumnDef>) -> Box<Error> {
    if let (Error::Decode { column, .. }, Some(field)) = (error.as_mut(), field) {
        field.name.text.clone_into(column);
    }
    error
}
