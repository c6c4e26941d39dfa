//! Sort keys.

use super::kind::Sortable;
use super::{Expr, Expression, Kind};
use crate::plan::{self, Direction};
use crate::types::{Column, Value};

/// An expression and a direction, from [`asc`](crate::ValueMethods::asc) or [`desc`](crate::ValueMethods::desc).
///
/// Unless it says where NULLs go, that is the engine's choice.
#[derive(Debug, Clone)]
#[must_use = "a sort key does nothing until it is passed to `order_by`"]
pub struct SortKey(plan::SortKey);

impl SortKey {
    pub(super) fn new(expr: plan::Expr, descending: bool) -> Self {
        Self(plan::SortKey {
            expr,
            direction: Direction {
                descending,
                ..Direction::default()
            },
        })
    }

    /// Puts NULLs first, on every engine.
    ///
    #[doc = example!("let query = User::query().order_by(|u| u.boss.asc().nulls_first());", r#"ORDER BY t0."boss" NULLS FIRST"#)]
    pub fn nulls_first(mut self) -> Self {
        self.0.direction.nulls_first = Some(true);
        self
    }

    /// Puts NULLs last, on every engine.
    ///
    #[doc = example!("let query = User::query().order_by(|u| u.boss.desc().nulls_last());", r#"ORDER BY t0."boss" DESC NULLS LAST"#)]
    pub fn nulls_last(mut self) -> Self {
        self.0.direction.nulls_first = Some(false);
        self
    }

    /// The opposite order. NULLs move to the other end too.
    ///
    #[doc = example!("let query = User::query().order_by(|u| u.boss.asc().nulls_first().reversed());", r#"ORDER BY t0."boss" DESC NULLS LAST"#)]
    pub fn reversed(mut self) -> Self {
        self.0.direction = self.0.direction.reversed();
        self
    }
}

/// What `order_by` accepts: a [`SortKey`], an expression (ascending), or a tuple, array or `Vec` of them.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a SQL sort key; pass a column, `column.desc()` or a tuple of them, and `select` an aggregate first",
    label = "not a sort key"
)]
pub trait SortKeys: Sized {
    #[doc(hidden)]
    fn push_keys(self, keys: &mut Vec<plan::SortKey>);

    #[doc(hidden)]
    fn into_keys(self) -> Vec<plan::SortKey> {
        let mut keys = Vec::new();
        self.push_keys(&mut keys);
        keys
    }
}

#[diagnostic::do_not_recommend]
impl SortKeys for SortKey {
    #[inline]
    fn push_keys(self, keys: &mut Vec<plan::SortKey>) {
        keys.push(self.0);
    }
}

#[diagnostic::do_not_recommend]
impl<T: Value> SortKeys for Column<T> {
    fn push_keys(self, keys: &mut Vec<plan::SortKey>) {
        keys.push(plan::SortKey::ascending(self.into_plan()));
    }
}

#[diagnostic::do_not_recommend]
impl<T: Value, K: Kind + Sortable> SortKeys for Expr<T, K> {
    fn push_keys(self, keys: &mut Vec<plan::SortKey>) {
        keys.push(plan::SortKey::ascending(self.plan));
    }
}

#[diagnostic::do_not_recommend]
impl<S: SortKeys> SortKeys for Vec<S> {
    fn push_keys(self, keys: &mut Vec<plan::SortKey>) {
        self.into_iter().for_each(|key| key.push_keys(keys));
    }
}

#[diagnostic::do_not_recommend]
impl<S: SortKeys, const N: usize> SortKeys for [S; N] {
    fn push_keys(self, keys: &mut Vec<plan::SortKey>) {
        self.into_iter().for_each(|key| key.push_keys(keys));
    }
}

macro_rules! tuple_keys {
    ($($S:ident $_other:ident $at:tt),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($S: SortKeys),+> SortKeys for ($($S,)+) {
            fn push_keys(self, keys: &mut Vec<plan::SortKey>) {
                $(self.$at.push_keys(keys);)+
            }
        }
    };
}
for_tuples!(tuple_keys);
