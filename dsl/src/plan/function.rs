//! Every function and operator, each defined once, in one form.
//!
//! A definition says all that the library knows of a function. To add one, write its definition in the
//! file of its family, and a method in `expr` that calls it. Nothing else lists functions.
// A `_` arm would give a new engine some other engine's SQL without a word.
#![deny(clippy::wildcard_enum_match_arm)]

mod aggregates;
mod arrays;
mod casts;
mod collections;
mod comparisons;
mod dates;
mod internal;
mod json;
mod numbers;
mod stored_forms;
pub(crate) mod template;
mod text;
mod windows;

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

pub(crate) use aggregates::*;
pub(crate) use arrays::*;
pub(crate) use casts::*;
pub(crate) use collections::*;
pub(crate) use comparisons::*;
pub(crate) use dates::*;
pub(crate) use internal::*;
pub(crate) use json::*;
pub(crate) use numbers::*;
pub(crate) use stored_forms::*;
pub(crate) use text::*;
pub(crate) use windows::*;

use super::{Expr, Settings};
use crate::dialect_name::Dialect;
use crate::types::Type;
use template::Template;

pub(crate) type Func = &'static Function;

pub struct Function {
    pub(crate) name: &'static str,
    returns: Returns,
    pub(crate) nulls: Nulls,
    pub(crate) determinism: Determinism,
    pub(crate) role: Role,
    sql: Sql,
}

/// Starts the definition of a deterministic function whose role is plain. [`Draft::standard`] or [`Draft::by_engine`] ends it.
const fn define(name: &'static str, returns: Returns, nulls: Nulls) -> Draft {
    Draft(Function {
        name,
        returns,
        nulls,
        determinism: Determinism::Deterministic,
        role: Role::Plain,
        sql: Sql::Standard(Written::Unchanged),
    })
}

/// A definition that still lacks its SQL.
struct Draft(Function);

impl Draft {
    const fn role(self, role: Role) -> Self {
        Self(Function { role, ..self.0 })
    }

    const fn depends_on_ties(mut self) -> Self {
        self.0.determinism = Determinism::DependsOnTies;
        self
    }

    /// For SQL that every engine takes, for every type.
    const fn standard(mut self, written: Written) -> Function {
        self.0.sql = Sql::Standard(written);
        self.0
    }

    /// `spell` matches on the dialect, and names every one.
    const fn by_engine(mut self, spell: fn(Site) -> Written) -> Function {
        self.0.sql = Sql::ByEngine(spell);
        self.0
    }
}

/// The type of a function's result.
enum Returns {
    Always(Type),
    /// That of its first argument.
    SameType,
    /// One that follows from its first argument's.
    Following(fn(Type) -> Type),
}

/// When a function gives NULL. Rewrites rely on this, so it must hold on every engine.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Nulls {
    IfAnyArgumentIs,
    /// At least when its first argument is NULL.
    IfFirstArgumentIs,
    /// A NULL argument can give a value.
    NotAlways,
    /// It is an aggregate that gives NULL over no rows.
    OverNoRows,
    /// It is an aggregate that gives 0 or an empty list over no rows.
    Never,
}

/// Whether two evaluations give the same result. Rewrites copy and move a call only as far as they do.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Determinism {
    Deterministic,
    /// They do if the rows come in the same order, which they need not where sort keys are equal.
    DependsOnTies,
    /// They need not, as with a random number.
    Volatile,
}

/// What a function does with its arguments, where that changes how a bound one is sent.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// One argument says nothing of another's type.
    Plain,
    /// Its arguments have one type, so a bound value takes its type from the other.
    Combines,
    /// The same, and it is NULL if either is.
    Compares(Comparison),
    /// The same, but NULL is a value like any other.
    ComparesWithNulls(Comparison),
    /// It compares its first argument with a lower and an upper bound.
    Between,
    /// It matches its first argument with its second, which becomes a pattern if it is bound.
    Matches(Pattern),
    /// Its argument is a number of rows.
    CountsRows,
    /// Its first argument is a JSON document, of which it reads a part.
    ReadsJson,
    /// It looks for its second argument in its first. Some engines need a subquery for that.
    Searches(Sought),
    /// It gathers its arguments from all rows, in their order, into a list.
    Collects,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Sought {
    Element,
    Elements,
    Key,
}

/// What becomes of a call's result, where that lets its SQL be simpler.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Value,
    /// It filters rows, so NULL serves as false.
    Condition,
    /// Another function reads a part of it, so the spaces in its JSON do not matter.
    Document,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    pub(crate) fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }

    pub(crate) fn sign(self) -> &'static str {
        match self {
            Self::Equal => " = ",
            Self::NotEqual => " <> ",
            Self::Less => " < ",
            Self::LessOrEqual => " <= ",
            Self::Greater => " > ",
            Self::GreaterOrEqual => " >= ",
        }
    }
}

/// What a bound text means as a pattern.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Pattern {
    /// It is one already, with `%` and `_`.
    Like,
    LikeIgnoringCase,
    /// It is to be found as it is: anywhere, at the start or at the end.
    Part,
    Start,
    End,
    PartIgnoringCase,
}

enum Sql {
    Standard(Written),
    ByEngine(fn(Site) -> Written),
}

/// One call of a function, as far as its spelling can depend on it.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub(crate) dialect: Dialect,
    /// The type of the first argument.
    pub(crate) argument: Type,
    pub(crate) result: Type,
    /// The second argument is bound, and is sent as a pattern.
    pub(crate) has_bound_pattern: bool,
    /// The first argument is not bound, and the second is, so the second can take the first one's type.
    pub(crate) seeks_bound_value: bool,
    pub(crate) purpose: Purpose,
    pub(crate) is_distinct: bool,
    pub(crate) is_over_window: bool,
    /// The driver will add the functions that the engine lacks.
    pub(crate) may_add_functions: bool,
}

impl Site {
    /// Whether this is arithmetic on decimals that a function of the SQLite driver's can do exactly.
    fn is_exact_on_sqlite(self) -> bool {
        self.may_add_functions && self.dialect == Dialect::Sqlite && self.result == Type::Decimal
    }

    pub(crate) fn new(dialect: Dialect, argument: Type, result: Type) -> Self {
        Self {
            dialect,
            argument,
            result,
            has_bound_pattern: false,
            seeks_bound_value: false,
            purpose: Purpose::Value,
            is_distinct: false,
            is_over_window: false,
            may_add_functions: false,
        }
    }
}

/// How an engine writes a call.
#[derive(Clone, Copy)]
pub(crate) enum Written {
    As(Template),
    /// The engine needs nothing around the first argument.
    Unchanged,
    /// The engine cannot do it. This completes "SQLite does not support ..".
    Unsupported(&'static str),
}

impl Written {
    const fn needing(mut self, settings: Settings) -> Self {
        if let Self::As(template) = &mut self {
            template.settings = settings;
        }
        self
    }

    /// For arithmetic. SQLite has no decimals, and computes them as floats.
    fn noisy_on_sqlite(mut self, call: Site) -> Self {
        if let Self::As(template) = &mut self {
            template.is_noisy = call.dialect == Dialect::Sqlite && call.result == Type::Decimal;
        }
        self
    }
}

impl Function {
    #[inline]
    pub(crate) fn result_type(&self, arguments: &[Expr]) -> Type {
        let first = || arguments.first().map_or(Type::Bool, Expr::ty);
        match self.returns {
            Returns::Always(ty) => ty,
            Returns::SameType => first(),
            Returns::Following(follow) => follow(first()),
        }
    }

    pub(crate) fn written(&self, call: Site) -> Written {
        match self.sql {
            Sql::Standard(written) => written,
            Sql::ByEngine(spell) => spell(call),
        }
    }

    /// Whether an engine writes anything around an argument of this type.
    pub(crate) fn changes(&self, dialect: Dialect, argument: Type) -> bool {
        !matches!(
            self.written(Site::new(dialect, argument, argument)),
            Written::Unchanged
        )
    }

    /// Whether an engine's SQL has an argument of this type more than once.
    pub(crate) fn repeats(&self, dialect: Dialect, argument: Type) -> bool {
        matches!(self.written(Site::new(dialect, argument, argument)), Written::As(template) if template.text.matches("{0").count() > 1)
    }

    pub(crate) fn is_null_safe_comparison(&self) -> bool {
        matches!(self.role, Role::ComparesWithNulls(_))
    }

    pub(crate) fn is_comparison(&self) -> bool {
        matches!(self.role, Role::Compares(_))
    }
}

/// Each function is one static, so its address tells it from the others.
impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Function {}

impl Hash for Function {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self, state);
    }
}

impl std::fmt::Debug for Function {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}
