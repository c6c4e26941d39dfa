//! Arrays: native on PostgreSQL, and JSON elsewhere.

use super::cell::{EachElement, Mismatch};
use super::shape::Shape;
use super::sql_type::{Builtin, Codec, Listable};
use super::{Cell, Row, SqlType, SqlValue, Type};
use crate::error::BoxError;

/// A SQL array, in an expression, a parameter or a tuple. A derived struct's field is a plain `Vec`.
///
/// It is a native array on PostgreSQL, and a JSON array elsewhere. It has the [`ArrayMethods`](crate::ArrayMethods).
///
#[doc = example!(
    post "p.tags.eq(dsl::Array(vec![\"rust\".to_owned()]))",
    r#"t0."tags" = $1"#
)]
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Array<T>(pub Vec<T>);

/// The built-in type that holds a list of `R`s.
pub(super) type ListOf<R> = <<R as Row>::__Shape as Shape<R>>::List;

#[diagnostic::do_not_recommend]
impl<R: Row> SqlType for Array<R> {
    type Repr = ListOf<R>;
    const TYPE: Type = R::__Shape::LIST;
    const __VARIANTS: super::definition::Variants =
        <R::__Shape as super::nesting::Nesting<R>>::VARIANTS;

    fn to_repr(&self) -> Self::Repr {
        R::__Shape::to_list(&self.0)
    }

    fn from_repr(list: Self::Repr) -> Result<Self, BoxError> {
        R::__Shape::from_list(list).map(Self)
    }
}

/// What a slice is bound as.
pub(crate) fn encode_slice<R: Row>(items: &[R]) -> SqlValue {
    R::__Shape::to_list(items).encode()
}

impl<B: Builtin> Codec for Array<B> {
    fn encode(self) -> SqlValue {
        SqlValue::Array(self.0.into_iter().map(B::encode).collect())
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        read(cell, B::TYPE, |cell| match cell {
            Cell::Null => Err(Mismatch::NullElement),
            cell => B::decode(cell).map_err(|_| Mismatch::Elements),
        })
    }
}

impl<B: Builtin> Codec for Array<Option<B>> {
    fn encode(self) -> SqlValue {
        SqlValue::Array(
            self.0
                .into_iter()
                .map(|item| item.map_or(SqlValue::Null, B::encode))
                .collect(),
        )
    }

    fn decode(cell: Cell<'_>) -> Result<Self, Mismatch> {
        read(cell, B::TYPE, |cell| match cell {
            Cell::Null => Ok(None),
            cell => B::decode(cell).map(Some).map_err(|_| Mismatch::Elements),
        })
    }
}

fn read<T>(
    cell: Cell<'_>,
    ty: Type,
    decode: impl Fn(Cell<'_>) -> Result<T, Mismatch>,
) -> Result<Array<T>, Mismatch> {
    let mut items = Vec::new();
    let mut push = |cell: Cell<'_>| decode(cell).map(|item| items.push(item));
    if ty.is_list() {
        // PostgreSQL's arrays do not nest, so a collection holds each list as a row of one column.
        elements(cell, Type::Rows, &mut |row| elements(row, ty, &mut push))?;
    } else {
        elements(cell, ty, &mut push)?;
    }
    Ok(Array(items))
}

#[allow(unused_variables, reason = "only a driver brings the JSON reader")]
pub(crate) fn elements(cell: Cell<'_>, ty: Type, each: EachElement<'_>) -> Result<(), Mismatch> {
    match cell {
        Cell::Array(bytes, format) => (format.elements)(bytes, &mut |cell| each(cell)),
        #[cfg(feature = "_driver")]
        Cell::Text(json) | Cell::Bytes(json) => super::json_list::elements(json, ty, each),
        _ => Err(Mismatch::Type),
    }
}

/// What a struct's `Vec` field can hold: any row but a `u8`, since a `Vec<u8>` is one binary value.
#[diagnostic::on_unimplemented(message = "`{Self}` cannot be an element of a SQL array")]
pub trait Element: Row {}

#[diagnostic::do_not_recommend]
impl<T: SqlType<Repr: Listable>> Element for T {}
#[diagnostic::do_not_recommend]
impl<R: Row> Element for Option<R> {}

impl<T> Listable for Array<T> {}
impl Listable for super::rows::Rows {}

macro_rules! tuple_elements {
    ($($R:ident $_other:ident $_at:tt),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($R: Row),+> Element for ($($R,)+) {}
    };
}
for_tuples!(tuple_elements);

impl<T> Default for Array<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> std::ops::Deref for Array<T> {
    type Target = Vec<T>;

    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T> std::ops::DerefMut for Array<T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl<T> From<Vec<T>> for Array<T> {
    fn from(items: Vec<T>) -> Self {
        Self(items)
    }
}

impl<T> From<Array<T>> for Vec<T> {
    fn from(array: Array<T>) -> Self {
        array.0
    }
}

impl<T> FromIterator<T> for Array<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self(Vec::from_iter(items))
    }
}

impl<T> IntoIterator for Array<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a Array<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl<T: PartialEq<U>, U> PartialEq<Vec<U>> for Array<T> {
    fn eq(&self, other: &Vec<U>) -> bool {
        self.0 == *other
    }
}

impl<T: PartialEq<U>, U, const N: usize> PartialEq<[U; N]> for Array<T> {
    fn eq(&self, other: &[U; N]) -> bool {
        self.0 == *other
    }
}

impl<T: PartialEq<U>, U> PartialEq<Array<U>> for Vec<T> {
    fn eq(&self, other: &Array<U>) -> bool {
        *self == other.0
    }
}

#[cfg(feature = "serde_json")]
impl<T: serde::Serialize> serde::Serialize for Array<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

#[cfg(feature = "serde_json")]
impl<'de, T: serde::Deserialize<'de>> serde::Deserialize<'de> for Array<T> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(Self)
    }
}
