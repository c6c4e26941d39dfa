//! Functions of text.

use super::class::{Integer, Text};
use super::convert::cast;
use super::{Binary, Expr, Expression, Mix, Mixed, Operand, Repr, Ternary, Unary};
use crate::plan::{self, Op, function};
use crate::types::{SqlType, SqlValue, Type};

/// Functions of text, on every [`Expression`].
///
/// All but [`ilike`](Self::ilike) are case-sensitive wherever `eq` is, SQLite included.
pub trait TextMethods: Expression {
    /// Matches a pattern: `%` is any run of characters, `_` is one, and `\` escapes the next.
    ///
    #[doc = example!(filter r#"u.name.like("A%")"#, r#"WHERE t0."name" LIKE $1"#)]
    fn like<O: Operand<String>>(self, pattern: O) -> Binary<bool, Self, O, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(
            function::LIKE,
            [text(self.into_plan()), pattern.into_operand()],
        )
    }

    /// [`like`](Self::like), ignoring case. SQLite knows the case of ASCII letters only.
    ///
    #[doc = example!(filter r#"u.name.ilike("a%")"#, r#"WHERE t0."name" ILIKE $1"#)]
    fn ilike<O: Operand<String>>(self, pattern: O) -> Binary<bool, Self, O, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(
            function::ILIKE,
            [text(self.into_plan()), pattern.into_operand()],
        )
    }

    /// Whether the text holds another, taken literally.
    ///
    #[doc = example!(filter r#"u.name.contains("50%")"#, r#"WHERE t0."name" LIKE $1"#)]
    fn contains<O: Operand<String>>(self, part: O) -> Binary<bool, Self, O, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(
            function::CONTAINS,
            [text(self.into_plan()), part.into_operand()],
        )
    }

    /// Whether the text starts with another, taken literally.
    ///
    #[doc = example!(filter r#"u.name.starts_with("An")"#, r#"WHERE t0."name" LIKE $1"#)]
    fn starts_with<O: Operand<String>>(self, part: O) -> Binary<bool, Self, O, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(
            function::STARTS_WITH,
            [text(self.into_plan()), part.into_operand()],
        )
    }

    /// Whether the text ends with another, taken literally.
    ///
    #[doc = example!(filter r#"u.name.ends_with("son")"#, r#"WHERE t0."name" LIKE $1"#)]
    fn ends_with<O: Operand<String>>(self, part: O) -> Binary<bool, Self, O, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(
            function::ENDS_WITH,
            [text(self.into_plan()), part.into_operand()],
        )
    }

    /// Appends a text. NULL if either is.
    ///
    #[doc = example!(select r#"u.name.concat("!")"#, r#"t0."name" || $1::TEXT"#)]
    fn concat<O: Operand<String>>(self, other: O) -> Binary<String, Self, O, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
    {
        Expr::call(
            function::CONCAT,
            [text(self.into_plan()), other.into_operand()],
        )
    }

    /// Lower case. Beyond ASCII the engines differ.
    ///
    #[doc = example!(select "u.name.lower()", r#"LOWER(t0."name")"#)]
    fn lower(self) -> Unary<String, Self>
    where
        Repr<Self>: Text,
    {
        Expr::call(function::LOWER, vec![text(self.into_plan())])
    }

    /// Upper case. Beyond ASCII the engines differ.
    ///
    #[doc = example!(select "u.name.upper()", r#"UPPER(t0."name")"#)]
    fn upper(self) -> Unary<String, Self>
    where
        Repr<Self>: Text,
    {
        Expr::call(function::UPPER, vec![text(self.into_plan())])
    }

    /// Removes spaces from both ends.
    ///
    #[doc = example!(select "u.name.trim()", r#"TRIM(t0."name")"#)]
    fn trim(self) -> Unary<String, Self>
    where
        Repr<Self>: Text,
    {
        Expr::call(function::TRIM, vec![text(self.into_plan())])
    }

    /// The number of characters.
    ///
    #[doc = example!(select "u.name.length()", r#"CHAR_LENGTH(t0."name")"#)]
    fn length(self) -> Unary<i32, Self>
    where
        Repr<Self>: Text,
    {
        Expr::call(function::LENGTH, vec![text(self.into_plan())])
    }

    /// Replaces each `from` by `to`.
    ///
    #[doc = example!(select r#"u.name.replace("-", " ")"#, r#"REPLACE(t0."name", $1::TEXT, $2::TEXT)"#)]
    fn replace<O: Operand<String>, P: Operand<String>>(
        self,
        from: O,
        to: P,
    ) -> Ternary<String, Self, O, P, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
        Mixed<Self::Kind, O::Kind>: Mix<P::Kind>,
    {
        Expr::call(
            function::REPLACE,
            vec![
                text(self.into_plan()),
                from.into_operand(),
                to.into_operand(),
            ],
        )
    }

    /// The characters at positions `start` to `start + len - 1`, counted from 1. Positions outside the text are skipped.
    ///
    #[doc = example!(select "u.name.substring(1, 3)", r#"SUBSTR(t0."name", "#)]
    fn substring<I: SqlType, O: Operand<I>, P: Operand<I>>(
        self,
        start: O,
        len: P,
    ) -> Ternary<String, Self, O, P, I>
    where
        Repr<Self>: Text,
        I::Repr: Integer,
        Self::Kind: Mix<O::Kind>,
        Mixed<Self::Kind, O::Kind>: Mix<P::Kind>,
    {
        Expr::new(substring(
            text(self.into_plan()),
            start.into_operand(),
            len.into_operand(),
        ))
    }
}

impl<E: Expression> TextMethods for E {}

/// A native enum has no text functions.
pub(super) fn text(value: plan::Expr) -> plan::Expr {
    cast(value, Type::Text)
}

/// Engines disagree on a start below 1 and on a negative length, so neither reaches them.
fn substring(text: plan::Expr, start: plan::Expr, len: plan::Expr) -> plan::Expr {
    use plan::Expr;
    /// Longer than any text, and small enough that a start and a length add up in 32 bits.
    const LONGEST: i64 = (1 << 30) - 1;
    let (start, len) = match (&start, &len) {
        (Expr::Value(SqlValue::Int(start), _), Expr::Value(SqlValue::Int(len), _)) => {
            let bound = |value: i64| Expr::Value(SqlValue::Int(value.min(LONGEST)), Type::I32);
            (
                bound(*start.max(&1)),
                bound(len.saturating_add(*start.min(&1)).max(1) - 1),
            )
        }
        _ => {
            let number = |value| Expr::integer(value, Type::I32);
            let when_below = |value: &Expr, least, then, otherwise| {
                Expr::node(
                    Op::Case,
                    vec![
                        value.clone().compare(function::LT, number(least)),
                        then,
                        otherwise,
                    ],
                    Type::I64,
                )
            };
            let capped = |value: Expr| {
                let too_long = value.clone().compare(function::GT, number(LONGEST));
                Expr::node(Op::Case, vec![too_long, number(LONGEST), value], Type::I64)
            };
            let before = Expr::call(
                function::SUB,
                vec![cast(start.clone(), Type::I64), number(1)],
            );
            let len = when_below(
                &start,
                1,
                Expr::call(function::ADD, vec![len.clone(), before]),
                len,
            );
            (
                when_below(&start, 1, number(1), capped(start.clone())),
                when_below(&len, 0, number(0), capped(len.clone())),
            )
        }
    };
    Expr::call(function::SUBSTRING, vec![text, start, len])
}
