//! Functions of text.

use super::class::{Integer, Text};
use super::convert::cast;
use super::text_bounds as bounds;
use super::{Binary, Expr, Expression, Mix, Mixed, Operand, Repr, Ternary, Unary};
use crate::plan::{self, Func, function};
use crate::types::{SqlType, Type, Value};

/// Functions of text, on every [`Expression`].
///
/// All but [`ilike`](Self::ilike) and [`icontains`](Self::icontains) are case-sensitive wherever `eq` is, SQLite included.
///
/// On SQLite, `like`, `length` and `substring` stop at a NUL in the text. Comparisons, `starts_with`, `ends_with` and `contains` see
/// all of it.
pub trait TextMethods: Expression {
    /// Matches a pattern: `%` is any run of characters, `_` is one, and `\` escapes the next.
    ///
    /// A pattern that the query computes must not end in a lone `\`. PostgreSQL may then fail, and the other engines look for a `\`.
    ///
    #[doc = example!(filter r#"u.name.like("A%")"#, r#"WHERE t0."name" LIKE $1"#)]
    fn like<O: Operand<String>>(self, pattern: O) -> Binary<bool, Self, O, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
    {
        of_text(function::LIKE, self, pattern.into_operand())
    }

    /// [`like`](Self::like), ignoring case. SQLite knows the case of ASCII letters only.
    ///
    #[doc = example!(filter r#"u.name.ilike("a%")"#, r#"WHERE t0."name" ILIKE $1"#)]
    fn ilike<O: Operand<String>>(self, pattern: O) -> Binary<bool, Self, O, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
    {
        of_text(function::ILIKE, self, pattern.into_operand())
    }

    /// Whether the text holds another, taken literally.
    ///
    #[doc = example!(filter r#"u.name.contains("50%")"#, r#"WHERE t0."name" LIKE $1"#)]
    fn contains<O: Operand<String>>(self, part: O) -> Binary<bool, Self, O, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
    {
        of_text(function::CONTAINS, self, part.into_operand())
    }

    /// [`contains`](Self::contains), ignoring case. SQLite knows the case of ASCII letters only.
    ///
    #[doc = example!(filter r#"u.name.icontains("ann")"#, r#"WHERE t0."name" ILIKE $1"#)]
    fn icontains<O: Operand<String>>(self, part: O) -> Binary<bool, Self, O, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
    {
        of_text(function::ICONTAINS, self, part.into_operand())
    }

    /// Whether the text starts with another, taken literally.
    ///
    #[doc = example!(filter r#"u.name.starts_with("An")"#, r#"WHERE t0."name" LIKE $1"#)]
    fn starts_with<O: Operand<String>>(self, part: O) -> Binary<bool, Self, O, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
    {
        of_text(function::STARTS_WITH, self, part.into_operand())
    }

    /// Whether the text ends with another, taken literally.
    ///
    #[doc = example!(filter r#"u.name.ends_with("son")"#, r#"WHERE t0."name"::TEXT LIKE $1"#)]
    fn ends_with<O: Operand<String>>(self, part: O) -> Binary<bool, Self, O, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
    {
        of_text(function::ENDS_WITH, self, part.into_operand())
    }

    /// Appends a text, as `+` does. NULL if either is.
    ///
    #[doc = example!(select r#"u.name.concat("!")"#, r#"t0."name" || $1::TEXT"#)]
    fn concat<O: Operand<String>>(self, other: O) -> Binary<String, Self, O, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
    {
        of_text(function::CONCAT, self, other.into_operand())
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
        Expr::new(bounds::substring(
            text(self.into_plan()),
            start.into_operand(),
            len.into_operand(),
        ))
    }

    /// The first `len` characters; none if `len` is negative.
    ///
    #[doc = example!(select r#"u.name.left(3)"#, r#"LEFT(t0."name", $1::INTEGER)"#)]
    fn left<I: SqlType, O: Operand<I>>(self, len: O) -> Binary<String, Self, O, I>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
        I::Repr: Integer,
    {
        of_text(function::LEFT, self, bounds::length(len.into_operand()))
    }

    /// The last `len` characters; none if `len` is negative.
    ///
    #[doc = example!(select r#"u.name.right(3)"#, r#"RIGHT(t0."name", $1::INTEGER)"#)]
    fn right<I: SqlType, O: Operand<I>>(self, len: O) -> Binary<String, Self, O, I>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
        I::Repr: Integer,
    {
        of_text(function::RIGHT, self, bounds::length(len.into_operand()))
    }

    /// Exactly `len` characters: the text with copies of `fill` before it, or else its start. An empty `fill` adds nothing.
    ///
    #[doc = example!(select r#"u.name.lpad(8, ".")"#, r#"LPAD(t0."name", $1::INTEGER, $2::TEXT)"#)]
    fn lpad<I: SqlType, O: Operand<I>, P: Operand<String>>(
        self,
        len: O,
        fill: P,
    ) -> Ternary<String, Self, O, P, I, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
        I::Repr: Integer,
        Mixed<Self::Kind, O::Kind>: Mix<P::Kind>,
    {
        Expr::new(bounds::pad(
            function::LPAD,
            text(self.into_plan()),
            len.into_operand(),
            fill.into_operand(),
        ))
    }

    /// Exactly `len` characters: the text with copies of `fill` after it, or else its start. An empty `fill` adds nothing.
    ///
    #[doc = example!(select r#"u.name.rpad(8, ".")"#, r#"RPAD(t0."name", $1::INTEGER, $2::TEXT)"#)]
    fn rpad<I: SqlType, O: Operand<I>, P: Operand<String>>(
        self,
        len: O,
        fill: P,
    ) -> Ternary<String, Self, O, P, I, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
        I::Repr: Integer,
        Mixed<Self::Kind, O::Kind>: Mix<P::Kind>,
    {
        Expr::new(bounds::pad(
            function::RPAD,
            text(self.into_plan()),
            len.into_operand(),
            fill.into_operand(),
        ))
    }

    /// Where another text first occurs, counted from 1; or 0 if it does not.
    ///
    #[doc = example!(select r#"u.name.position("@")"#, r#"STRPOS(t0."name", $1::TEXT)"#)]
    fn position<O: Operand<String>>(self, part: O) -> Binary<i32, Self, O, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
    {
        of_text(function::POSITION, self, part.into_operand())
    }

    /// The part with this number, counted from 1, once the text is split at each separator. It is empty if there is no such part.
    ///
    #[doc = example!(select r#"u.name.split_part("@", 2)"#, r#"SPLIT_PART(t0."name", $1::TEXT, $2::INTEGER)"#)]
    fn split_part<I: SqlType, O: Operand<String>, P: Operand<I>>(
        self,
        separator: O,
        number: P,
    ) -> Ternary<String, Self, O, P, String, I>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
        I::Repr: Integer,
        Mixed<Self::Kind, O::Kind>: Mix<P::Kind>,
    {
        Expr::new(bounds::split_part(
            text(self.into_plan()),
            separator.into_operand(),
            number.into_operand(),
        ))
    }

    /// Whether a regular expression matches anywhere in the text. Case matters, and `.` matches a newline. The
    /// syntax is each engine's own. SQLite needs the feature `regex`, or a `regexp` function of yours.
    ///
    /// The engines differ on `\b`, on `\d` beyond ASCII, and on `$` before a last newline.
    ///
    #[doc = example!(select r#"u.name.matches("^A.*n$")"#, r#"t0."name" ~ $1::TEXT"#)]
    fn matches<O: Operand<String>>(self, regex: O) -> Binary<bool, Self, O, String>
    where
        Repr<Self>: Text,
        Self::Kind: Mix<O::Kind>,
    {
        of_text(function::MATCHES, self, regex.into_operand())
    }
}

impl<E: Expression> TextMethods for E {}

/// A native enum has no text functions.
pub(super) fn text(value: plan::Expr) -> plan::Expr {
    cast(value, Type::Text)
}

/// A function of a text and of one more argument.
fn of_text<V: Value, K>(func: Func, value: impl Expression, other: plan::Expr) -> Expr<V, K> {
    Expr::call(func, [text(value.into_plan()), other])
}
