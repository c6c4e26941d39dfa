//! A user's own SQL functions.

use std::marker::PhantomData;
use std::sync::Arc;

use super::kind::Aggregable;
use super::raw::aggregate;
use super::{Aggregate, Constant, Expr, Kind, Mix, Operand, PerRow};
use crate::dialect_name::Dialect;
use crate::plan::own_sql::{CustomFunction, SqlText};
use crate::plan::{self, Op, Problem};
use crate::types::nullness::either_null;
use crate::types::{NotNull, Nullness, SqlType, Value};

/// A SQL function of your own, which takes a tuple of `Args` and gives an `R`. Declare it once, and call it with checked types.
///
/// A template has one `{}` for each operand, as in [`raw`](crate::raw). The result is an `Option` if an operand is.
///
#[doc = example!(
    "const SIMILARITY: dsl::Function<(String, String), f32> = dsl::Function::new(\"similarity({}, {})\")\n    .on(Dialect::Sqlite, \"jaro({}, {})\")\n    .deterministic();\n\nlet query = User::query().filter(|u| SIMILARITY.call((u.name, \"Ann\")).gt(0.3));",
    r#"WHERE similarity(t0."name", $1::TEXT) > $2"#
)]
///
/// An aggregate has [`Aggregate`] for its third parameter.
pub struct Function<Args, R, K = PerRow> {
    common_template: &'static str,
    /// By dialect.
    own_templates: [Option<&'static str>; Dialect::ALL.len()],
    is_deterministic: bool,
    marker: PhantomData<fn(Args) -> (R, K)>,
}

impl<Args, R: Value> Function<Args, R> {
    /// A function that every engine spells alike.
    pub const fn new(template: &'static str) -> Self {
        Self::spelled(template)
    }

    /// A call with a tuple of columns, expressions and values. Values are bound.
    pub fn call<O: Operands<Args>>(
        &self,
        operands: O,
    ) -> Expr<<O::Null as Nullness>::Col<R>, O::Kind> {
        Expr::new(call(
            self.definition(),
            operands.into_operands(),
            R::Base::TYPE,
        ))
    }
}

impl<Args, R: Value> Function<Args, R, Aggregate> {
    /// An aggregate. Its result is exactly an `R`, so make that an `Option` if it gives NULL over no rows, as most do.
    ///
    #[doc = example!(
        "const BIT_OR: dsl::Function<(i32,), Option<i32>, dsl::Aggregate> = dsl::Function::aggregate(\"bit_or({})\");\n\nlet query = User::query().select(|u| (u.boss, BIT_OR.call((u.age,))));",
        r#"GROUP BY t0."boss""#
    )]
    pub const fn aggregate(template: &'static str) -> Self {
        Self::spelled(template)
    }

    /// A call with a tuple of columns, expressions and values. It groups the `select` that holds it, unless `over` follows.
    pub fn call<O: Operands<Args, Kind: Aggregable>>(&self, operands: O) -> Expr<R, Aggregate> {
        Expr::new(aggregate(
            self.definition(),
            operands.into_operands(),
            R::Base::TYPE,
        ))
    }
}

impl<Args, R, K> Function<Args, R, K> {
    const fn spelled(common_template: &'static str) -> Self {
        Self {
            common_template,
            own_templates: [None; Dialect::ALL.len()],
            is_deterministic: false,
            marker: PhantomData,
        }
    }

    /// Gives one engine another template. That of MariaDB also serves MySQL, and the reverse, unless both are given.
    #[must_use]
    pub const fn on(mut self, dialect: Dialect, template: &'static str) -> Self {
        if let Some((_, [own, ..])) = self.own_templates.split_at_mut_checked(dialect as usize) {
            *own = Some(template);
        }
        self
    }

    /// Promises that the result depends on the operands alone. Rewrites may then copy and move a call, and
    /// the result cache may store it. Without this, a query is an error where the engine would compute a call twice for one row.
    #[must_use]
    pub const fn deterministic(mut self) -> Self {
        self.is_deterministic = true;
        self
    }

    fn definition(&self) -> CustomFunction {
        CustomFunction {
            common_template: SqlText::Literal(self.common_template),
            own_templates: self.own_templates,
            is_deterministic: self.is_deterministic,
        }
    }
}

fn call(function: CustomFunction, operands: Vec<plan::Expr>, ty: crate::types::Type) -> plan::Expr {
    if function.takes_operands(operands.len()) {
        plan::Expr::node(Op::Custom(Arc::new(function)), operands, ty)
    } else {
        plan::Expr::Invalid(Problem::RawOperands)
    }
}

impl<Args, R, K> Clone for Function<Args, R, K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Args, R, K> Copy for Function<Args, R, K> {}

impl<Args, R, K> std::fmt::Debug for Function<Args, R, K> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.definition().fmt(f)
    }
}

/// A tuple with an operand for each of the types in `Args`.
#[diagnostic::on_unimplemented(
    message = "expected SQL operands of the types `{Args}`, found `{Self}`; pass a tuple of those, as `(a,)` for one, with no aggregate beside a per-row value"
)]
pub trait Operands<Args> {
    type Null: Nullness;
    type Kind: Kind;
    fn into_operands(self) -> Vec<plan::Expr>;
}

/// The kind of an expression over operands whose kinds are listed as `(A, (B, ()))`.
#[diagnostic::on_unimplemented(
    message = "SQL cannot mix an aggregate with a per-row value or a window in one expression; `select` each first, and combine them in a later step"
)]
pub trait MixAll {
    type Out: Kind;
}

impl MixAll for () {
    type Out = Constant;
}

impl<K: Mix<Rest::Out>, Rest: MixAll> MixAll for (K, Rest) {
    type Out = K::Out;
}

macro_rules! listed {
    () => { () };
    ($first:ty, $($rest:ty,)*) => { ($first, listed!($($rest,)*)) };
}

pub(crate) use listed;

macro_rules! operands {
    ($($O:ident $T:ident $at:tt),*) => {
        #[diagnostic::do_not_recommend]
        impl<$($O: Operand<$T>, $T),*> Operands<($($T,)*)> for ($($O,)*)
        where
            listed!($($O::Kind,)*): MixAll,
        {
            type Null = either_null!($($O::Null,)*);
            type Kind = <listed!($($O::Kind,)*) as MixAll>::Out;

            fn into_operands(self) -> Vec<plan::Expr> {
                vec![$(self.$at.into_operand()),*]
            }
        }
    };
}
operands!();
for_tuples!(operands);
