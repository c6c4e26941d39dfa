//! Sums and differences of decimals. SQLite computes them as floats, by which 100.10 - 100 is 0.0999999999999943.

use rusqlite::functions::{Aggregate, Context, WindowAggregate};
use rusqlite::types::Value;
use rusqlite::{Error, Result};
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::values::cell;
use crate::types::Cell;
use crate::types::sql_type::Codec;

fn out_of_range() -> Error {
    Error::UserFunctionError(
        "a decimal is out of range, or a column holds a value that is no decimal".into(),
    )
}

fn argument(call: &Context<'_>, at: usize) -> Result<Option<Decimal>> {
    match cell(call.get_raw(at)) {
        Cell::Null => Ok(None),
        value => Decimal::decode(value).map(Some).map_err(|_| out_of_range()),
    }
}

/// The float nearest to the first 15 digits, which is what a bound decimal of that value is too.
fn stored(value: Decimal) -> Result<Value> {
    if let Some(whole) = value.to_i64().filter(|_| value.is_integer()) {
        return Ok(Value::Integer(whole));
    }
    let rounded = value.round_sf(15).unwrap_or(value);
    rounded
        .to_string()
        .parse()
        .map(Value::Real)
        .map_err(|_| out_of_range())
}

/// `operator` gives `None` on overflow.
pub(super) fn combine(
    call: &Context<'_>,
    operator: fn(Decimal, Decimal) -> Option<Decimal>,
) -> Result<Value> {
    match argument(call, 0)?.zip(argument(call, 1)?) {
        Some((left, right)) => stored(operator(left, right).ok_or_else(out_of_range)?),
        None => Ok(Value::Null),
    }
}

/// As for SQLite's other numbers, a divisor of zero gives NULL.
pub(super) fn remainder(call: &Context<'_>) -> Result<Value> {
    match argument(call, 1)? {
        Some(divisor) if divisor.is_zero() => Ok(Value::Null),
        _ => combine(call, Decimal::checked_rem),
    }
}

#[derive(Clone, Copy)]
pub(super) enum Total {
    Sum,
    Average,
}

#[derive(Default)]
pub(super) struct SoFar {
    sum: Decimal,
    count: i64,
}

impl SoFar {
    fn add(&mut self, call: &Context<'_>, sign: i64) -> Result<()> {
        if let Some(value) = argument(call, 0)? {
            self.sum = self
                .sum
                .checked_add(if sign < 0 { -value } else { value })
                .ok_or_else(out_of_range)?;
            self.count += sign;
        }
        Ok(())
    }
}

impl Aggregate<SoFar, Value> for Total {
    fn init(&self, _: &mut Context<'_>) -> Result<SoFar> {
        Ok(SoFar::default())
    }

    fn step(&self, call: &mut Context<'_>, so_far: &mut SoFar) -> Result<()> {
        so_far.add(call, 1)
    }

    fn finalize(&self, _: &mut Context<'_>, mut so_far: Option<SoFar>) -> Result<Value> {
        self.value(so_far.as_mut())
    }
}

impl WindowAggregate<SoFar, Value> for Total {
    fn value(&self, so_far: Option<&mut SoFar>) -> Result<Value> {
        match (self, so_far.filter(|so_far| so_far.count > 0)) {
            (_, None) => Ok(Value::Null),
            (Self::Sum, Some(so_far)) => stored(so_far.sum),
            (Self::Average, Some(so_far)) => stored(
                so_far
                    .sum
                    .checked_div(so_far.count.into())
                    .ok_or_else(out_of_range)?,
            ),
        }
    }

    fn inverse(&self, call: &mut Context<'_>, so_far: &mut SoFar) -> Result<()> {
        so_far.add(call, -1)
    }
}
