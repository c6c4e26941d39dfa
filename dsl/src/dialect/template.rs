//! SQL with holes.
//!
//! `{0}` is the first argument. A sign after the digit gives the loosest operator that it may hold
//! without brackets: `~` NOT, `=` a sum, `*` a product, `-` a negation, `!` none. `c` is like `!`,
//! for an argument that the template casts. `{t}` is the result's type, `{s}` a decimal's scale,
//! `{o}` an aggregate's ORDER BY, and `{w}` a window's OVER.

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
    pub(crate) precedence: Precedence,
}

pub(super) const fn atom(text: &'static str) -> Template {
    Template {
        text,
        precedence: Precedence::Atom,
    }
}

pub(super) const fn product(text: &'static str) -> Template {
    Template {
        text,
        precedence: Precedence::Product,
    }
}

pub(super) const fn sum(text: &'static str) -> Template {
    Template {
        text,
        precedence: Precedence::Sum,
    }
}

pub(crate) const fn comparison(text: &'static str) -> Template {
    Template {
        text,
        precedence: Precedence::Comparison,
    }
}

pub(super) const fn not(text: &'static str) -> Template {
    Template {
        text,
        precedence: Precedence::Not,
    }
}
