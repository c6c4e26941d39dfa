//! SQL with holes.
//!
//! | Hole | Is filled with |
//! |---|---|
//! | `{0}`, `{1}`, .. | An argument, where no operator around it could need brackets, as in `ABS({0})` |
//! | `{0~}`, `{0=}`, `{0*}`, `{0-}` | An argument beside an operator. It is bracketed if it binds more loosely than NOT, `+`, `*` or a leading `-` |
//! | `{0!}` | An argument that is bracketed unless it is a single term |
//! | `{0c}` | The same, where the template casts it, so a bound value needs no cast of its own |
//! | `{0a}` | An argument that takes no type from the others, so a bound value or a NULL is cast where one that stands alone is |
//! | `{0e}`, `{0v}` | A table of the elements of an array, and the element in that table's current row |
//! | `{*}` | All of an aggregate's arguments |
//! | `{e}` | PostgreSQL's empty array, whose braces a template cannot hold |
//! | `{a}` | The first argument's type |
//! | `{t}`, `{s}` | The result's type, and a decimal's scale |
//! | `{T}` | `::` and the result's type, unless the text before it ends in that very cast |
//! | `{o}` | An aggregate's ORDER BY, if it has one |
//! | `{l}` | An aggregate's LIMIT and OFFSET, if it has any |
//! | `{w}` | An aggregate's FILTER and a window's OVER, if it has them |
//! | `{W}` | The same, with `ORDER BY NULL` if the window has no order |

use super::Written;
use crate::plan::Settings;

/// How tightly an operator binds.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Precedence {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Negation,
    Atom,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Template {
    pub(crate) text: &'static str,
    /// That of its outermost operator, which decides whether it needs brackets where it stands.
    pub(crate) precedence: Precedence,
    pub(crate) settings: Settings,
    /// It computes a decimal as a float, so the last digits of its result are noise.
    pub(crate) is_noisy: bool,
}

const fn written(text: &'static str, precedence: Precedence) -> Written {
    Written::As(Template {
        text,
        precedence,
        settings: Settings::empty(),
        is_noisy: false,
    })
}

/// A call, or anything in brackets.
pub(crate) const fn atom(text: &'static str) -> Written {
    written(text, Precedence::Atom)
}

/// Its outermost operator is a leading `-`.
pub(crate) const fn negation(text: &'static str) -> Written {
    written(text, Precedence::Negation)
}

/// Its outermost operator binds as `*` does.
pub(crate) const fn product(text: &'static str) -> Written {
    written(text, Precedence::Product)
}

/// Its outermost operator binds as `+` does.
pub(crate) const fn sum(text: &'static str) -> Written {
    written(text, Precedence::Sum)
}

/// Its outermost operator binds as `=` does.
pub(crate) const fn comparison(text: &'static str) -> Written {
    written(text, Precedence::Comparison)
}

/// Its outermost operator is NOT.
pub(crate) const fn not(text: &'static str) -> Written {
    written(text, Precedence::Not)
}
