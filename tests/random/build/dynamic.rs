//! The bridge between the library's static types and types that are chosen at random.

use chrono::NaiveDate;
use dsl::prelude::*;
use dsl::{Array, PerRow};
use rust_decimal::Decimal;

use crate::ast::{self, Type, Value};

/// A nullable expression of any type.
pub enum Any<K = PerRow> {
    Int(Expr<Option<i64>, K>),
    Text(Expr<Option<String>, K>),
    Decimal(Expr<Option<Decimal>, K>),
    Date(Expr<Option<NaiveDate>, K>),
    Bool(Expr<Option<bool>, K>),
    Ints(Expr<Option<Ints>, K>),
    Texts(Expr<Option<Texts>, K>),
    Json(Expr<Option<Json>, K>),
}

pub type Ints = Array<i64>;
pub type Texts = Array<Option<String>>;
pub type Json = serde_json::Value;

/// Evaluates the body with the expression in an `Any`, and with `T` as its Rust type.
macro_rules! typed {
    ($any:expr, |$value:ident: $T:ident| $body:expr) => {
        match $any {
            Any::Ints($value) => scalar!(@ $T = $crate::build::dynamic::Ints, $body),
            Any::Texts($value) => scalar!(@ $T = $crate::build::dynamic::Texts, $body),
            Any::Json($value) => scalar!(@ $T = $crate::build::dynamic::Json, $body),
            other => scalar!(other, |$value: $T| $body),
        }
    };
}

/// The same, for a body that takes no array or document.
macro_rules! scalar {
    ($any:expr, |$value:ident: $T:ident| $body:expr) => {
        match $any {
            Any::Int($value) => scalar!(@ $T = i64, $body),
            Any::Text($value) => scalar!(@ $T = String, $body),
            Any::Decimal($value) => scalar!(@ $T = rust_decimal::Decimal, $body),
            Any::Date($value) => scalar!(@ $T = chrono::NaiveDate, $body),
            Any::Bool($value) => scalar!(@ $T = bool, $body),
            _ => unreachable!("not a scalar"),
        }
    };
    (@ $T:ident = $rust:ty, $body:expr) => {{
        type $T = $rust;
        $body
    }};
}

impl Clone for Any {
    fn clone(&self) -> Self {
        typed!(self, |value: T| T::any(value.clone()))
    }
}

impl<K> Any<K> {
    pub fn typed<T: Scalar>(self) -> Expr<Option<T>, K> {
        T::expr(self)
    }
}

impl<T: Scalar, K> From<Expr<Option<T>, K>> for Any<K> {
    fn from(expr: Expr<Option<T>, K>) -> Self {
        T::any(expr)
    }
}

pub fn literal(ty: Type, value: &Value) -> Any {
    macro_rules! of {
        ($T:ty) => {
            match <$T>::of(value) {
                Some(value) => lit::<$T>(value).nullable().into(),
                None => null::<$T>().nullable().into(),
            }
        };
    }
    match ty {
        Type::Int => of!(i64),
        Type::Text | Type::Loose => of!(String),
        Type::Decimal => of!(Decimal),
        Type::Date => of!(NaiveDate),
        Type::Bool => of!(bool),
        Type::Ints => of!(Ints),
        Type::Texts => of!(Texts),
        Type::Json => of!(Json),
    }
}

/// The Rust type of a column. Its conversions panic on a value of another type.
pub trait Scalar: SqlType {
    fn any<K>(expr: Expr<Option<Self>, K>) -> Any<K>;
    fn expr<K>(any: Any<K>) -> Expr<Option<Self>, K>;
    fn of(value: &Value) -> Option<Self>;
    fn value(this: Option<Self>) -> Value;

    fn list(values: &[Value]) -> Vec<Self> {
        values.iter().filter_map(Self::of).collect()
    }
}

macro_rules! scalars {
    ($($variant:ident: $rust:ty, $pattern:pat => $content:expr, $make:expr;)+) => {$(
        impl Scalar for $rust {
            fn any<K>(expr: Expr<Option<Self>, K>) -> Any<K> {
                Any::$variant(expr)
            }

            fn expr<K>(any: Any<K>) -> Expr<Option<Self>, K> {
                let Any::$variant(expr) = any else { panic!("not {}", stringify!($rust)) };
                expr
            }

            fn of(value: &Value) -> Option<Self> {
                match value {
                    Value::Null => None,
                    $pattern => Some($content),
                    _ => panic!("not {}", stringify!($rust)),
                }
            }

            fn value(this: Option<Self>) -> Value {
                this.map_or(Value::Null, $make)
            }
        }
    )+};
}
scalars! {
    Int: i64, Value::Int(value) => *value, Value::Int;
    Text: String, Value::Text(spellings, _) => spellings[0].clone(), |text| Value::text(&text);
    Decimal: Decimal, Value::Decimal(value) => *value, Value::Decimal;
    Date: NaiveDate, Value::Date(value) => *value, Value::Date;
    Bool: bool, Value::Bool(value) => *value, Value::Bool;
    Ints: Ints, Value::Array(all) => i64::list(all).into(), |all| Value::Array(all.into_iter().map(Value::Int).collect());
    Texts: Texts, Value::Array(all) => all.iter().map(String::of).collect(), |all| Value::Array(all.into_iter().map(Scalar::value).collect());
    Json: Json, Value::Json(text) => text.parse().unwrap(), Value::json;
}

/// What a builder's closure receives.
pub trait Columns {
    fn all(self) -> Vec<Any>;
}

/// Implements `Columns` for a struct's columns, on either side of an outer join.
macro_rules! columns {
    ($columns:ident: $($field:ident),+) => {
        columns!(@ $columns<NotNull>: $($field),+);
        columns!(@ $columns<Nullable>: $($field),+);
    };
    (@ $columns:ty: $($field:ident),+) => {
        impl Columns for $columns {
            fn all(self) -> Vec<Any> {
                vec![$(self.$field.nullable().into()),+]
            }
        }
    };
}

macro_rules! joined_columns {
    ($(($($side:ident $at:tt),+))+) => {$(
        impl<$($side: Columns),+> Columns for ($($side,)+) {
            fn all(self) -> Vec<Any> {
                [$(self.$at.all()),+].concat()
            }
        }
    )+};
}
joined_columns!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));

/// A fetched row.
pub trait Decode {
    fn sides(self) -> Vec<Option<ast::Row>>;
}

impl<R: Decode> Decode for Option<R> {
    fn sides(self) -> Vec<Option<ast::Row>> {
        self.map_or(vec![None], R::sides)
    }
}

impl<A: Decode, B: Decode> Decode for (A, B) {
    fn sides(self) -> Vec<Option<ast::Row>> {
        [self.0.sides(), self.1.sides()].concat()
    }
}
