//! The functions by which SQLite reads, writes and searches a column in a declared stored form. The driver adds them.

use super::template::{atom, comparison};
use super::{Func, Function, Nulls::*, Returns, Written, define};
use crate::plan::{Expr, Op, Settings};
use crate::types::{StoredForm, Type};

const fn added(name: &'static str, returns: Returns, written: Written) -> Function {
    define(name, returns, IfFirstArgumentIs).standard(written.needing(Settings::ADDED_FUNCTIONS))
}

/// A stored value in the library's own form. It fails for one that is not in the declared form.
pub(crate) static READ_FORM: Func =
    &added("read_form", Returns::SameType, atom("DSL_READ({0}, {1})"));
pub(crate) static STORE_FORM: Func =
    &added("store_form", Returns::SameType, atom("DSL_STORE({0}, {1})"));
/// These two enclose the stored values that can stand for a value.
pub(crate) static LOWEST_STORED: Func = &added(
    "lowest_stored",
    Returns::SameType,
    atom("DSL_LOWEST({0}, {1})"),
);
pub(crate) static HIGHEST_STORED: Func = &added(
    "highest_stored",
    Returns::SameType,
    atom("DSL_HIGHEST({0}, {1})"),
);
/// It is true, or fails.
pub(crate) static HAS_OWN_FORM: Func = &added(
    "has_own_form",
    Returns::Always(Type::Bool),
    comparison("DSL_READ({0}, {1}) IS {0=}"),
);

impl Expr {
    /// Calls one of those functions on this value.
    pub(crate) fn in_form(self, func: Func, form: StoredForm) -> Self {
        let code = Self::integer(form.code(self.ty()), Type::I64);
        Self::call(func, vec![self, code])
    }

    /// The column that this reads in a declared form.
    pub(crate) fn as_stored(&self) -> Option<(&Self, StoredForm)> {
        match self.call_of(READ_FORM)? {
            [column, Self::Node(code)] if let Op::Integer(code) = code.op => {
                Some((column, StoredForm::of_code(code)?.0))
            }
            _ => None,
        }
    }
}
