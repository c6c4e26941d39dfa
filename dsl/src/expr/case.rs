//! `CASE`.

use std::marker::PhantomData;

use super::{Condition, Expr, Mix, Mixed, Of, Operand, Or};
use crate::plan::{self, Op};
use crate::types::{Nullness, SqlType};

/// An unfinished `CASE` that gives a `T`. Start it with [`when`].
#[must_use = "finish it with `otherwise`"]
#[rustfmt::skip] // Compile errors quote the next line.
pub struct Case<T, N, K> { // finish a `when` with `.otherwise(..)` first
    branches: Vec<plan::Expr>,
    #[expect(clippy::type_complexity, reason = "it only lists the parameters")]
    marker: PhantomData<fn() -> (T, N, K)>,
}

/// A `Case` after one more branch, with condition `C` and value `V`.
type Extended<T, N, K, C, V> = Case<
    T,
    Or<<V as Operand<T>>::Null, N>,
    Mixed<K, Mixed<<C as Condition>::Kind, <V as Operand<T>>::Kind>>,
>;

/// Starts a `CASE`: the value of the first branch whose condition is true.
/// The result is an `Option` only if a branch's value is.
///
#[doc = example!(
    select r#"when(u.age.lt(13), "child").when(u.age.lt(20), "teen").otherwise("adult")"#,
    r#"CASE WHEN t0."age" < $1 THEN $2::TEXT WHEN t0."age" < $3 THEN $4::TEXT ELSE $5::TEXT END"#
)]
pub fn when<T: SqlType, C: Condition, V: Operand<T>>(
    condition: C,
    value: V,
) -> Case<T, V::Null, Mixed<C::Kind, V::Kind>>
where
    C::Kind: Mix<V::Kind>,
{
    Case {
        branches: vec![condition.into_condition(), value.into_operand()],
        marker: PhantomData,
    }
}

impl<T: SqlType, N: Nullness, K> Case<T, N, K> {
    /// Adds a branch.
    pub fn when<C: Condition, V: Operand<T>>(
        mut self,
        condition: C,
        value: V,
    ) -> Extended<T, N, K, C, V>
    where
        C::Kind: Mix<V::Kind>,
        K: Mix<Mixed<C::Kind, V::Kind>>,
    {
        self.branches
            .extend([condition.into_condition(), value.into_operand()]);
        Case {
            branches: self.branches,
            marker: PhantomData,
        }
    }

    /// Ends the `CASE` with the value for when no condition is true. For NULL, pass [`null()`](crate::null).
    #[expect(
        clippy::type_complexity,
        reason = "it is the rule for the result's type"
    )]
    pub fn otherwise<V: Operand<T>>(
        mut self,
        value: V,
    ) -> Expr<Of<Or<V::Null, N>, T>, Mixed<K, V::Kind>>
    where
        K: Mix<V::Kind>,
    {
        self.branches.push(value.into_operand());
        Expr::new(plan::Expr::node(Op::Case, self.branches, T::TYPE))
    }
}

impl<T, N, K> Clone for Case<T, N, K> {
    fn clone(&self) -> Self {
        Self {
            branches: self.branches.clone(),
            marker: PhantomData,
        }
    }
}

impl<T, N, K> std::fmt::Debug for Case<T, N, K> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Case").field(&self.branches).finish()
    }
}
