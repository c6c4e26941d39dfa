//! Whether a value can be NULL, tracked in its type.

use super::sql_type::encode;
use super::{Row, Sealed, SqlType, SqlValue};

/// Marks a value that is never NULL, or columns on the required side of a join.
#[derive(Debug, Clone, Copy)]
pub enum NotNull {}

/// Marks a value that may be NULL, or columns on the optional side of an outer join.
#[derive(Debug, Clone, Copy)]
pub enum Nullable {}

/// [`NotNull`] or [`Nullable`]. A helper that is generic over it serves both sides of an outer join:
///
#[doc = example!(
    "fn adult<N: Nullness>(u: UserColumns<N>) -> Predicate {\n    u.age.ge(18).nullable()\n}\nlet query = Sale::query()\n    .left_join(User::query().filter(adult), |(s, u)| s.user_id.eq(u.id))\n    .filter(|(_, u)| adult(u));",
    r#"WHERE t1."age" >= $2"#
)]
pub trait Nullness: Sealed + Sized + 'static {
    /// `T`, or `Option<T>`.
    type Of<T: SqlType>: Value<Base = T, Null = Self>;
    /// The type of a column whose field is a `T`.
    type Col<T: Value>: Value<Base = T::Base>;
    #[doc(hidden)]
    type Row<R: Row>: Row;
    #[doc(hidden)]
    type Or<N: Nullness>: Nullness;
    #[doc(hidden)]
    type And<N: Nullness>: Nullness;
    #[doc(hidden)]
    const NULLABLE: bool;
}

impl Sealed for NotNull {}
impl Nullness for NotNull {
    type Of<T: SqlType> = T;
    type Col<T: Value> = T;
    type Row<R: Row> = R;
    type Or<N: Nullness> = N;
    type And<N: Nullness> = Self;
    const NULLABLE: bool = false;
}

impl Sealed for Nullable {}
impl Nullness for Nullable {
    type Of<T: SqlType> = Option<T>;
    type Col<T: Value> = Option<T::Base>;
    type Row<R: Row> = R::Outer;
    type Or<N: Nullness> = Self;
    type And<N: Nullness> = N;
    const NULLABLE: bool = true;
}

/// Holds where a value of this nullness can be stored in a place of nullness `N`.
#[diagnostic::on_unimplemented(
    message = "this value can be NULL, but its place is not an `Option`; make the field an `Option`, or use `coalesce` or `assume_not_null`",
    label = "can be NULL"
)]
pub trait Fits<N> {}
#[diagnostic::do_not_recommend]
impl<N> Fits<N> for NotNull {}
#[diagnostic::do_not_recommend]
impl Fits<Nullable> for Nullable {}
// With one impl alone, the compiler would quote it at length.
#[diagnostic::do_not_recommend]
impl Fits<std::convert::Infallible> for Nullable {}

/// The type of one column: a [`SqlType`], or an `Option` of one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a SQL type; derive `SqlType` for a newtype or an enum; dates, UUIDs, decimals and JSON each need their feature of `dsl`",
    label = "no column can hold this"
)]
pub trait Value: Row + Encode + Holds<<Self as Value>::Base> {
    /// The type without its `Option`.
    type Base: SqlType;
    /// Whether there is an `Option`.
    type Null: Nullness;
}

/// `T` or `Option<T>`. As a trait, rather than an equality, it lets a mismatch be reported in our words.
pub trait Holds<T> {}
#[diagnostic::do_not_recommend]
impl<T: SqlType> Holds<T> for T {}
#[diagnostic::do_not_recommend]
impl<T: SqlType> Holds<T> for Option<T> {}

/// The private half of [`Value`].
pub trait Encode {
    fn to_value(&self) -> SqlValue;
    /// The same without a copy, if it is text that can be borrowed.
    fn __borrowed_text(&self) -> Option<&str>;
}

#[diagnostic::do_not_recommend]
impl<T: SqlType> Value for T {
    type Base = T;
    type Null = NotNull;
}

#[diagnostic::do_not_recommend]
impl<T: SqlType> Value for Option<T> {
    type Base = T;
    type Null = Nullable;
}

impl<T: SqlType> Encode for T {
    fn to_value(&self) -> SqlValue {
        encode(self)
    }

    fn __borrowed_text(&self) -> Option<&str> {
        self.__as_text()
    }
}

impl<T: SqlType> Encode for Option<T> {
    fn to_value(&self) -> SqlValue {
        self.as_ref().map_or(SqlValue::Null, encode)
    }

    fn __borrowed_text(&self) -> Option<&str> {
        self.as_ref()?.__as_text()
    }
}

/// The nullness of an expression over operands of these nullnesses.
macro_rules! either_null {
    () => { NotNull };
    ($first:ty, $($rest:ty,)*) => { <$first as Nullness>::Or<either_null!($($rest,)*)> };
}
pub(crate) use either_null;
