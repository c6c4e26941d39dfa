//! Subtotals.

use super::kind::Aggregable;
use super::selection::{Items, Selection};
use super::{Aggregate, Expr, Expression};
use crate::plan::{self, Op};
use crate::types::{Row, Type};

/// Group keys that also get subtotals, from [`rollup`].
#[derive(Debug, Clone)]
#[must_use = "a rollup does nothing until it is selected"]
pub struct Rollup<K>(K);

/// In a `select`, groups by a tuple of keys, then by all but the last, and so on down to a grand total.
///
/// Each key is an `Option`, and is `None` in the rows that sum over it. With no other group key, even no rows have a grand
/// total. The result has no order.
///
/// A `select` can have one `rollup`. Other group keys beside it are never rolled up.
///
#[doc = example!(
    select "(dsl::rollup((u.boss, u.age)), count())",
    "GROUP BY t0.\"boss\", t0.\"age\"\nUNION ALL"
)]
pub fn rollup<K>(keys: K) -> Rollup<K> {
    Rollup(keys)
}

/// Whether this row sums over a key of the [`rollup`] in the same `select`. It tells a subtotal from a key that is NULL.
///
#[doc = example!(select "(dsl::rollup(u.boss), dsl::is_rolled_up(u.boss), count())", "UNION ALL\nSELECT\n  NULL::BIGINT AS c0,\n  TRUE")]
#[doc(alias = "grouping")]
pub fn is_rolled_up<E: Expression<Kind: Aggregable>>(key: E) -> Expr<bool, Aggregate> {
    Expr::new(plan::Expr::node(
        Op::IsRolledUp,
        vec![key.into_plan()],
        Type::Bool,
    ))
}

impl<K: RollupKeys> Selection for Rollup<K> {
    type Row = K::Row;
    type Kind = Aggregate;

    fn push_items(self, items: &mut Items) {
        for (place, key) in self.0.into_keys().into_iter().enumerate() {
            let ty = key.ty();
            items
                .0
                .push(plan::Expr::node(Op::RollupKey(place), vec![key], ty).into());
        }
    }
}

#[diagnostic::on_unimplemented(
    message = "`rollup` cannot group by `{Self}`; give it a per-row expression, or a tuple of them"
)]
pub trait RollupKeys {
    type Row: Row;
    fn into_keys(self) -> Vec<plan::Expr>;
}

#[diagnostic::do_not_recommend]
impl<E: Expression<Kind: Aggregable>> RollupKeys for E {
    type Row = Option<E::Base>;

    fn into_keys(self) -> Vec<plan::Expr> {
        vec![self.into_plan()]
    }
}

macro_rules! tuple_keys {
    ($($E:ident $_other:ident $at:tt),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($E: Expression<Kind: Aggregable>),+> RollupKeys for ($($E,)+) {
            type Row = ($(Option<$E::Base>,)+);

            fn into_keys(self) -> Vec<plan::Expr> {
                vec![$(self.$at.into_plan()),+]
            }
        }
    };
}
for_tuples!(tuple_keys);
