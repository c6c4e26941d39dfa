//! Functions whose result is NULL if an argument is.

use chrono::{Datelike, Months, NaiveDate, TimeDelta};
use rust_decimal::{Decimal, RoundingStrategy};

use crate::ast::{Function, Origin, Value};

pub(super) fn apply(function: Function, arguments: &[Value]) -> Option<Value> {
    use Function::*;
    use Value::{Date, Decimal, Int, Null, Text};
    Some(match (function, arguments) {
        _ if arguments.contains(&Null) => Null,
        (Add, [Int(a), Int(b)]) => Int(a + b),
        (Sub | RawSub, [Int(a), Int(b)]) => Int(a - b),
        (Mul, [Int(a), Int(b)]) => Int(a * b),
        (Div, [Int(a), Int(b)]) => a.checked_div(*b).map_or(Null, Int),
        (Rem, [Int(a), Int(b)]) => a.checked_rem(*b).map_or(Null, Int),
        (Neg, [Int(a)]) => Int(-a),
        (Abs, [Int(a)]) => Int(a.abs()),
        (Digits, [Int(a), Int(b)]) => Int(format!("{}{}", a.abs(), b.abs()).len() as i64),
        (DayAfter, [Int(days)]) => Int((24 + days % 20) % 29 + 1),
        (ToDecimal, [Int(a)]) => Decimal((*a).into()),
        (Add, [Decimal(a), Decimal(b)]) => Decimal(add(*a, *b)?),
        (Sub, [Decimal(a), Decimal(b)]) => Decimal(add(*a, -*b)?),
        (Mul, [Decimal(a), Decimal(b)]) => Decimal(a * b),
        (Neg, [Decimal(a)]) => Decimal(-a),
        (Abs, [Decimal(a)]) => Decimal(a.abs()),
        (RoundTo(digits), [Decimal(a)]) => Decimal(round(*a, digits)?),
        (AddDays, [Date(date), Int(days)]) => Date(*date + TimeDelta::days(*days)),
        (AddMonths, [Date(date), Int(months)]) => Date(add_months(*date, *months)),
        (StartOfMonth, [Date(date)]) => Date(date.with_day(1)?),
        (Year, [Date(date)]) => Int(date.year().into()),
        (Month, [Date(date)]) => Int(date.month().into()),
        (Day, [Date(date)]) => Int(date.day().into()),
        (DaysSince, [Date(a), Date(b)]) => Int((*a - *b).num_days()),
        (Weekday, [Date(date)]) => Int(date.weekday().number_from_monday().into()),
        (Quarter, [Date(date)]) => Int(date.quarter().into()),
        (StartOfWeek, [Date(date)]) => Date(date.week(chrono::Weekday::Mon).first_day()),
        (StartOfYear, [Date(date)]) => Date(date.with_ordinal(1)?),
        (Left | Right | Lpad | Rpad | SplitPart, _) => part_of_text(function, arguments)?,
        (Len, [Value::Array(elements)]) => Int(elements.len() as i64),
        (_, [Value::Json(text)]) => super::nested::read(function, text),
        (_, [Text(a, _)]) => any_of(a.iter().map(|a| of_text(function, a, "")))?,
        // Both may be one merged value, and then not every pair of spellings can occur.
        (_, [Text(a, _), Text(b, _)]) if a.len() > 1 && b.len() > 1 => return None,
        (_, [Text(a, _), Text(b, _)]) => any_of(
            a.iter()
                .flat_map(|a| b.iter().map(move |b| of_text(function, a, b))),
        )?,
        _ => unreachable!("{function:?} of {arguments:?}"),
    })
}

/// Whether every engine holds a value exactly. SQLite has 15 digits for a decimal.
pub(super) fn is_in_range(value: &Value) -> bool {
    match value {
        Value::Int(value) => value.abs() < 100_000,
        Value::Decimal(value) => value.abs() < 100_000.into() && value.normalize().scale() <= 6,
        Value::Date(date) => (1600..9000).contains(&date.year()),
        _ => true,
    }
}

/// SQLite's 15 digits are those of the operands. Where leading digits cancel, as in 27.5 - 27.4, the
/// result has fewer, and its last ones are the engine's own.
fn add(a: Decimal, b: Decimal) -> Option<Decimal> {
    let is_exact_as_float = |value: Decimal| (value * Decimal::from(64)).is_integer();
    let keeps_digits = (a + b).abs() * Decimal::TWO >= a.abs().max(b.abs());
    (keeps_digits || (is_exact_as_float(a) && is_exact_as_float(b))).then_some(a + b)
}

/// Which way a half goes is the engine's choice.
fn round(value: Decimal, digits: u32) -> Option<Decimal> {
    let [up, down] = [
        RoundingStrategy::MidpointAwayFromZero,
        RoundingStrategy::MidpointTowardZero,
    ]
    .map(|strategy| value.round_dp_with_strategy(digits, strategy));
    (up == down).then_some(up)
}

fn add_months(date: NaiveDate, months: i64) -> NaiveDate {
    let distance = Months::new(months.unsigned_abs() as u32);
    if months < 0 {
        date - distance
    } else {
        date + distance
    }
}

/// The one value that stands for a function's results on each spelling of its arguments.
fn any_of(results: impl Iterator<Item = Value>) -> Option<Value> {
    let mut results = std::collections::BTreeSet::from_iter(results);
    let mut merged = results.pop_first()?;
    for other in results {
        let Value::Text(_, Origin::Bound) = other else {
            return None;
        };
        super::compare::merge(&mut merged, &other);
    }
    Some(merged)
}

fn of_text(function: Function, a: &str, b: &str) -> Value {
    match function {
        Function::Concat => Value::text(&format!("{a}{b}")),
        Function::Lower => Value::text(&a.to_lowercase()),
        Function::Upper => Value::text(&a.to_uppercase()),
        Function::Length => Value::Int(a.chars().count() as i64),
        Function::Position => Value::Int(a.find(b).map_or(0, |at| at as i64 + 1)),
        Function::Matches => Value::Bool(a.chars().rev().nth(1) == Some('a')),
        Function::Like => Value::Bool(like(a.as_bytes(), b.as_bytes())),
        Function::ILike => of_text(Function::Like, &a.to_lowercase(), &b.to_lowercase()),
        Function::Contains => Value::Bool(a.contains(b)),
        Function::IContains => of_text(Function::Contains, &a.to_lowercase(), &b.to_lowercase()),
        Function::StartsWith => Value::Bool(a.starts_with(b)),
        Function::EndsWith => Value::Bool(a.ends_with(b)),
        _ => unreachable!("{function:?} of text"),
    }
}

/// The texts are ASCII, and have one spelling each.
fn part_of_text(function: Function, arguments: &[Value]) -> Option<Value> {
    let (mut texts, mut number) = (Vec::new(), 0);
    for argument in arguments {
        match argument {
            Value::Text(spellings, _) if spellings.len() == 1 => texts.push(spellings[0].as_str()),
            Value::Int(given @ ..50) => number = (*given).max(0) as usize,
            _ => return None,
        }
    }
    let (text, other) = (texts[0], texts[texts.len() - 1]);
    let kept = number.min(text.len());
    let fill: String = other.chars().cycle().take(number - kept).collect();
    Some(Value::text(&match function {
        Function::Left => text[..kept].to_owned(),
        Function::Right => text[text.len() - kept..].to_owned(),
        Function::Lpad => fill + &text[..kept],
        Function::Rpad => text[..kept].to_owned() + &fill,
        _ if number == 0 || other.is_empty() => if number == 1 { text } else { "" }.to_owned(),
        _ => text
            .split(other)
            .nth(number - 1)
            .unwrap_or_default()
            .to_owned(),
    }))
}

fn like(text: &[u8], pattern: &[u8]) -> bool {
    match pattern {
        [] => text.is_empty(),
        [b'%', rest @ ..] => (0..=text.len()).any(|skipped| like(&text[skipped..], rest)),
        [b'_', rest @ ..] => !text.is_empty() && like(&text[1..], rest),
        [b'\\', next, rest @ ..] | [next, rest @ ..] => {
            text.first() == Some(next) && like(&text[1..], rest)
        }
    }
}
