//! Keeps the arguments of text functions to those on which the engines agree.
//!
//! They disagree on a start below 1, a negative length, and an empty fill or separator. A Rust value is corrected here,
//! so only a computed argument needs a CASE in the SQL.

use super::convert::cast;
use crate::plan::{Expr, Func, Op, function};
use crate::types::{SqlValue, Type};

/// Longer than any text, and small enough that a start and a length add up in 32 bits.
const LONGEST: i64 = (1 << 30) - 1;

fn known(number: &Expr) -> Option<i64> {
    match number {
        Expr::Value(SqlValue::Int(value), _) => Some(*value),
        Expr::Value(SqlValue::UInt(_), _) => Some(i64::MAX),
        _ => None,
    }
}

fn bound(number: i64) -> Expr {
    Expr::Value(SqlValue::Int(number.min(LONGEST)), Type::I32)
}

fn written(number: i64) -> Expr {
    Expr::integer(number, Type::I32)
}

/// A number up to `LONGEST`, with `instead` for any below `least`.
fn limited(number: Expr, least: i64, instead: i64) -> Expr {
    if let Some(number) = known(&number) {
        return bound(if number < least { instead } else { number });
    }
    let test = |func, limit| number.again().compare(func, written(limit));
    let branches = vec![
        test(function::LT, least),
        written(instead),
        test(function::GT, LONGEST),
        written(LONGEST),
        number,
    ];
    Expr::node(Op::Case, branches, Type::I64)
}

pub(super) fn length(len: Expr) -> Expr {
    limited(len, 0, 0)
}

/// The positions before 1 count toward the length.
pub(super) fn substring(text: Expr, start: Expr, len: Expr) -> Expr {
    let len = match (known(&start), known(&len)) {
        (Some(start), Some(len)) => bound(len.saturating_add(start.min(1)).max(1) - 1),
        (Some(1..), None) => length(len),
        _ => {
            let before = Expr::call(function::SUB, [cast(start.again(), Type::I64), written(1)]);
            let shortened = Expr::call(function::ADD, [len.again(), before]);
            length(Expr::node(
                Op::Case,
                vec![
                    start.again().compare(function::LT, written(1)),
                    shortened,
                    len,
                ],
                Type::I64,
            ))
        }
    };
    Expr::call(function::SUBSTRING, vec![text, limited(start, 1, 1), len])
}

/// Chooses by whether a text is empty. Its length tells, since some collations call a space equal to nothing.
fn if_empty(text: &Expr, then: Expr, otherwise: Expr) -> Expr {
    match text {
        Expr::Value(SqlValue::Text(text), _) => {
            if text.is_empty() {
                then
            } else {
                otherwise
            }
        }
        _ => {
            let is_empty = text
                .again()
                .test(function::LENGTH)
                .compare(function::EQ, written(0));
            Expr::node(Op::Case, vec![is_empty, then, otherwise], Type::Text)
        }
    }
}

pub(super) fn pad(func: Func, text: Expr, len: Expr, fill: Expr) -> Expr {
    let len = length(len);
    let unpadded = Expr::call(function::LEFT, [text.again(), len.again()]);
    if_empty(
        &fill.clone(),
        unpadded,
        Expr::call(func, vec![text, len, fill]),
    )
}

/// With an empty separator, the first part is the whole text.
pub(super) fn split_part(text: Expr, separator: Expr, number: Expr) -> Expr {
    let is_first = |func| number.again().compare(func, written(1));
    let kept = match known(&number) {
        Some(number) => bound(if number == 1 { LONGEST } else { 0 }),
        None => Expr::node(
            Op::Case,
            vec![
                is_first(function::EQ),
                written(LONGEST),
                is_first(function::NE),
                written(0),
            ],
            Type::I64,
        ),
    };
    let unsplit = Expr::call(function::LEFT, [text.again(), kept]);
    if_empty(
        &separator.clone(),
        unsplit,
        Expr::call(
            function::SPLIT_PART,
            vec![text, separator, limited(number, 1, LONGEST)],
        ),
    )
}
