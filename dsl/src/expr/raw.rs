//! The escape hatch.

use std::sync::Arc;

use super::param::Param;
use super::{Aggregate, Constant, Expr, Expression, Operand, PerRow};
use crate::dialect_name::Dialect;
use crate::plan::own_sql::CustomFunction;
use crate::plan::own_sql::takes_operands;
use crate::plan::{self, AggregateCall, Callee, Op, Problem};
use crate::types::{Column, SqlType, Value};
use crate::words::words;

/// SQL of your own that gives a `T`, with one `{}` for each operand; `{{` and `}}` are braces.
///
/// The operands are a tuple of columns, expressions and values, and values are bound. The template
/// is sent as it is to every engine, and its type is not checked until a row is decoded.
///
#[doc = example!(select r#"raw::<String>("soundex({})", (u.name,))"#, r#"soundex(t0."name")"#)]
pub fn raw<T: Value>(template: &'static str, operands: impl RawOperands) -> Expr<T> {
    Expr::new(checked(template, operands.into_args(), |args| {
        let op = match is_random(template) {
            true => Op::Custom(Arc::new(CustomFunction {
                common_template: template,
                own_templates: Default::default(),
                is_deterministic: false,
            })),
            false => Op::Raw(template),
        };
        plan::Expr::node(op, args, T::Base::TYPE)
    }))
}

/// Like [`raw`], for SQL that aggregates its operands.
///
#[doc = example!(select r#"(u.boss, raw_aggregate::<Option<f64>>("stddev({})", (u.age,)))"#, r#"stddev(t0."age")"#)]
pub fn raw_aggregate<T: Value>(
    template: &'static str,
    operands: impl RawOperands,
) -> Expr<T, Aggregate> {
    Expr::new(checked(template, operands.into_args(), |args| {
        AggregateCall::of_type(Callee::Raw(template), T::Base::TYPE, args).into_expr()
    }))
}

/// Whether it calls a built-in function that gives another value each time. Such SQL must be computed once for each row.
fn is_random(template: &str) -> bool {
    const RANDOM: &[&str] = &[
        "random",
        "rand",
        "randomblob",
        "random_bytes",
        "random_normal",
        "gen_random_bytes",
        "gen_salt",
        "uuid",
        "uuid_short",
        "sys_guid",
        "gen_random_uuid",
        "uuidv4",
        "uuidv7",
        "uuid_v4",
        "uuid_v7",
        "uuid_generate_v1",
        "uuid_generate_v4",
        "nextval",
        "clock_timestamp",
        "timeofday",
        "sysdate",
    ];
    words(template, Dialect::Postgres).any(|word| {
        word.is_among(RANDOM)
            && template
                .get(word.end()..)
                .is_some_and(|rest| rest.trim_start().starts_with('('))
    })
}

fn checked(
    template: &'static str,
    args: Vec<plan::Expr>,
    call: impl FnOnce(Vec<plan::Expr>) -> plan::Expr,
) -> plan::Expr {
    if takes_operands(template, args.len()) {
        call(args)
    } else {
        plan::Expr::Invalid(Problem::RawOperands)
    }
}

#[diagnostic::on_unimplemented(
    message = "`raw` takes its operands as a tuple, found `{Self}`; write `(a,)` for one operand and `()` for none"
)]
pub trait RawOperands {
    fn into_args(self) -> Vec<plan::Expr>;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an operand of raw SQL; an operand is a value or a per-row expression; to aggregate, write the call in `raw_aggregate`'s template"
)]
pub trait RawOperand {
    fn into_arg(self) -> plan::Expr;
}

macro_rules! raw_operands {
    ($([$($generics:tt)*] $rust:ty => $convert:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> RawOperand for $rust {
            fn into_arg(self) -> plan::Expr {
                $convert(self)
            }
        }
    )*};
}
raw_operands! {
    [T: SqlType] T => Operand::<T>::into_operand;
    [] &str => Operand::<String>::into_operand;
    [] &String => Operand::<String>::into_operand;
    [V: Value] Column<V> => Expression::into_plan;
    [V: Value] Param<V> => Expression::into_plan;
    [V: Value] Expr<V, PerRow> => Expression::into_plan;
    [V: Value] Expr<V, Constant> => Expression::into_plan;
}

#[diagnostic::do_not_recommend]
impl RawOperands for () {
    fn into_args(self) -> Vec<plan::Expr> {
        Vec::new()
    }
}

macro_rules! tuple_operands {
    ($($O:ident $_other:ident $at:tt),+) => {
        impl<$($O: RawOperand),+> RawOperands for ($($O,)+) {
            fn into_args(self) -> Vec<plan::Expr> {
                vec![$(self.$at.into_arg()),+]
            }
        }
    };
}
for_tuples!(tuple_operands);
