//! The escape hatch.

use std::sync::Arc;

use super::param::Param;
use super::template::RawTemplate;
use super::{Aggregate, Constant, Expr, Expression, Operand, PerRow};
use crate::dialect_name::Dialect;
use crate::plan::own_sql::{CustomFunction, SqlText, takes_operands};
use crate::plan::{self, AggregateCall, Callee, Op, Problem};
use crate::types::array::{Array, Element};
use crate::types::{Column, SqlType, Type, Value};
use crate::words::words;

/// SQL of your own that gives a `T`, with one `{}` for each operand; `{{` and `}}` are braces.
///
/// The operands are a tuple of columns, expressions and values, and values are bound. The template
/// is sent as it is to every engine, and its type is not checked until a row is decoded. It is a `&'static str`,
/// or comes from [`trusted_sql`](crate::trusted_sql).
///
#[doc = example!(select r#"raw::<String>("soundex({})", (u.name,))"#, r#"soundex(t0."name")"#)]
pub fn raw<T: Value>(template: impl RawTemplate, operands: impl RawOperands) -> Expr<T> {
    Expr::new(scalar(
        template.into_text(),
        operands.into_args(),
        T::Base::TYPE,
    ))
}

fn scalar(template: SqlText, args: Vec<plan::Expr>, ty: Type) -> plan::Expr {
    if !takes_operands(&template, args.len()) {
        return plan::Expr::Invalid(Problem::RawOperands);
    }
    let op = match is_random(&template) {
        true => Op::Custom(Arc::new(CustomFunction::volatile(template))),
        false => Op::Raw(template),
    };
    plan::Expr::node(op, args, ty)
}

/// Like [`raw`], for SQL that aggregates its operands.
///
#[doc = example!(select r#"(u.boss, raw_aggregate::<Option<f64>>("stddev({})", (u.age,)))"#, r#"stddev(t0."age")"#)]
pub fn raw_aggregate<T: Value>(
    template: impl RawTemplate,
    operands: impl RawOperands,
) -> Expr<T, Aggregate> {
    let function = CustomFunction::volatile(template.into_text());
    Expr::new(aggregate(function, operands.into_args(), T::Base::TYPE))
}

pub(super) fn aggregate(function: CustomFunction, args: Vec<plan::Expr>, ty: Type) -> plan::Expr {
    if !function.takes_operands(args.len()) {
        return plan::Expr::Invalid(Problem::RawOperands);
    }
    AggregateCall::of_type(Callee::Raw(function.into()), ty, args).into_expr()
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
    [E: Element] Vec<E> => Operand::<Array<E>>::into_operand;
    [E: Element] &Vec<E> => Operand::<Array<E>>::into_operand;
    [E: Element] &[E] => Operand::<Array<E>>::into_operand;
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
