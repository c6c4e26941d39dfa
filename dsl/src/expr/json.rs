//! Functions of JSON documents.

use serde_json::Value;

use super::class::IsJson;
use super::{Expr, Expression, Unary};
use crate::plan::{self, Func, function};
use crate::types::{SqlType, SqlValue, Type};

/// Reads the parts of a `serde_json::Value` or a [`Json`](crate::Json). Step in with `key` and `index`, then
/// take the value with one of the `as_` methods. A missing key, a JSON null and a value of another type all give NULL there.
///
/// On PostgreSQL, a filter by `has_key`, or by `eq` on a key's value, can use a GIN index. One on its text
/// can also use an index on `(doc ->> 'key')`.
///
/// Keys are bound, so SQLite cannot match them with an expression index. There, as on MariaDB, index a `computed` column.
#[expect(
    clippy::wrong_self_convention,
    reason = "`as_text` and its kin build expressions"
)]
pub trait JsonMethods: Expression {
    /// The value at a key of an object. NULL if there is no such key, or no object.
    ///
    #[doc = example!(json r#"p.doc.key("theme")"#, r#"t0."doc"::JSONB -> $1::TEXT"#)]
    fn key(self, key: &str) -> Expr<Option<Value>, Self::Kind> {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"_ -".contains(&byte);
        let args = at_key(self.into_plan(), key);
        Expr::new(if !key.starts_with('-') && key.bytes().all(is_plain) {
            plan::Expr::call(function::JSON_KEY, args)
        } else {
            plan::Expr::search(function::JSON_UNUSUAL_KEY, args)
        })
    }

    /// The element of an array at a position, from 0. NULL if there is no such element, or no array.
    ///
    #[doc = example!(json "p.doc.index(2)", r#"THEN t0."doc"::JSONB -> $1::INTEGER END"#)]
    fn index(self, position: u32) -> Expr<Option<Value>, Self::Kind> {
        // No array is longer, and no engine takes a larger position.
        let position = position.min(i32::MAX.unsigned_abs());
        let number = plan::Expr::Value(SqlValue::Int(position.into()), Type::I32);
        Expr::call(
            function::JSON_INDEX,
            vec![self.into_plan(), number, text(format!("$[{position}]"))],
        )
    }

    /// Whether it is an object with this key, even if the value there is a JSON null.
    ///
    #[doc = example!(json r#"p.doc.has_key("theme")"#, r#"t0."doc"::JSONB ? $1::TEXT"#)]
    fn has_key(self, key: &str) -> Unary<bool, Self> {
        Expr::call(function::JSON_HAS_KEY, at_key(self.into_plan(), key))
    }

    /// The text, if it is a string.
    ///
    #[doc = example!(json "p.doc.as_text()", r#"CASE WHEN JSONB_TYPEOF(t0."doc"::JSONB) = 'string'"#)]
    fn as_text(self) -> Expr<Option<String>, Self::Kind> {
        read(function::JSON_AS_TEXT, self)
    }

    /// The number, if it is a whole one that fits, such as `3` or `3.0`.
    ///
    #[doc = example!(json "p.doc.as_i64()", "::NUMERIC::BIGINT END")]
    fn as_i64(self) -> Expr<Option<i64>, Self::Kind> {
        read(function::JSON_AS_I64, self)
    }

    /// The number, if it is one.
    ///
    #[doc = example!(json "p.doc.as_f64()", "::FLOAT8 END")]
    fn as_f64(self) -> Expr<Option<f64>, Self::Kind> {
        read(function::JSON_AS_F64, self)
    }

    /// The boolean, if it is `true` or `false`.
    ///
    #[doc = example!(json "p.doc.as_bool()", "::BOOLEAN END")]
    fn as_bool(self) -> Expr<Option<bool>, Self::Kind> {
        read(function::JSON_AS_BOOL, self)
    }
}

impl<E: Expression<Base: SqlType<Repr: IsJson>>> JsonMethods for E {}

fn read<T: SqlType, E: Expression>(func: Func, document: E) -> Expr<Option<T>, E::Kind> {
    Expr::call(func, vec![document.into_plan()])
}

fn text(text: String) -> plan::Expr {
    // SQLite would end the key there, and PostgreSQL has no text with a NUL.
    let value = if text.contains('\0') {
        SqlValue::__Refused("a JSON key with a NUL character")
    } else {
        SqlValue::Text(text)
    };
    plan::Expr::Value(value, Type::Text)
}

/// The arguments of a step to a key.
fn at_key(document: plan::Expr, key: &str) -> Vec<plan::Expr> {
    let quoted = Value::from(key).to_string();
    let path = match quoted.strip_prefix("\"-") {
        _ if key.contains('\0') => key.to_owned(),
        // MariaDB reads a leading `-` as the start of an index.
        Some(rest) => format!("$.\"\\u002d{rest}"),
        None => format!("$.{quoted}"),
    };
    vec![document, text(key.to_owned()), text(path)]
}
