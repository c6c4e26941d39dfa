//! Where a placeholder's value comes from, and how it is fitted to its place.

use std::borrow::Cow;

pub(crate) use super::list::array_literal;
use super::list::json_array;
use super::pattern::pattern;
use crate::dialect::Engine;
use crate::error::{Error, Result};
use crate::plan::function::{Comparison, Pattern, Role};
use crate::types::{SqlValue, Type};

#[derive(Debug, Clone)]
pub(crate) enum Slot {
    /// Already fitted and checked.
    Value(SqlValue),
    /// One of a prepared statement's arguments.
    Argument { index: usize, adapt: Adapt },
    /// One of an insert's values.
    Inserted(usize),
    /// One column of an insert's values, as an array.
    InsertedColumn {
        index: usize,
        width: usize,
        ty: Type,
    },
}

/// The values that a statement runs with.
#[derive(Debug, Clone, Copy, Default)]
pub struct Inputs<'a> {
    pub(crate) arguments: &'a [SqlValue],
    pub(crate) inserted: &'a [SqlValue],
}

impl Slot {
    #[inline]
    pub(crate) fn resolve<'a>(
        &'a self,
        inputs: Inputs<'a>,
        engine: &Engine,
    ) -> Result<Cow<'a, SqlValue>> {
        let (value, adapt) = match *self {
            Self::Value(ref value) => return Ok(Cow::Borrowed(value)),
            Self::Argument { index, adapt } => (inputs.arguments.get(index), adapt),
            Self::Inserted(index) => (inputs.inserted.get(index), Adapt::Nothing),
            // The driver sends it as an array, without copying its values.
            Self::InsertedColumn { .. } => return Err(Error::malformed()),
        };
        adapt.apply(value.ok_or_else(Error::malformed)?, engine)
    }

    #[inline]
    pub(crate) fn inserted_column<'a>(&self, inputs: Inputs<'a>) -> Option<InsertedColumn<'a>> {
        let Self::InsertedColumn { index, width, ty } = *self else {
            return None;
        };
        Some(InsertedColumn {
            values: inputs.inserted.get(index..)?,
            width,
            ty,
        })
    }

    /// The digits that a cast must keep after the point.
    #[inline]
    pub(super) fn decimal_scale(&self) -> u32 {
        match self {
            #[cfg(feature = "rust_decimal")]
            Self::Value(SqlValue::Decimal(value)) => value.scale(),
            Self::Value(_) => 0,
            _ => 28,
        }
    }
}

/// One column of an insert's values.
#[derive(Debug, Clone, Copy)]
pub(crate) struct InsertedColumn<'a> {
    /// All rows end to end, from this column's first value on.
    values: &'a [SqlValue],
    width: usize,
    pub(crate) ty: Type,
}

impl<'a> InsertedColumn<'a> {
    pub(crate) fn values(self) -> impl ExactSizeIterator<Item = &'a SqlValue> {
        self.values.iter().step_by(self.width.max(1))
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Adapt {
    Nothing,
    /// Caps a number of rows at `i64::MAX`.
    RowCount,
    /// Rounds a time to the engine's precision, the way that leaves a comparison's result unchanged.
    RoundTime {
        up: bool,
    },
    Pattern(Pattern),
    JsonList,
    /// It decides which rows are read, so a boolean column takes the form that an index serves.
    Condition,
    /// A computed decimal is rounded later, so it need not be here.
    KeepsNoise,
}

impl Adapt {
    #[inline]
    pub(super) fn for_argument(role: Role, position: u8) -> Self {
        use Comparison::*;
        match (role, position) {
            (Role::Compares(Less | GreaterOrEqual), _) | (Role::Between, 1) => {
                Self::RoundTime { up: position == 1 }
            }
            (Role::Compares(LessOrEqual | Greater), _) | (Role::Between, 2) => {
                Self::RoundTime { up: position == 0 }
            }
            (Role::Matches(meaning), 1) => Self::Pattern(meaning),
            (Role::CountsRows, _) => Self::RowCount,
            _ => Self::Nothing,
        }
    }

    #[inline]
    pub(super) fn apply<'v>(
        self,
        value: &'v SqlValue,
        engine: &Engine,
    ) -> Result<Cow<'v, SqlValue>> {
        if self == Self::Nothing || matches!(value, SqlValue::Int(_)) {
            return engine.check(value).map(|()| Cow::Borrowed(value));
        }
        self.change(value, engine)
    }

    fn change<'v>(self, value: &'v SqlValue, engine: &Engine) -> Result<Cow<'v, SqlValue>> {
        let changed = match (self, value) {
            (Self::RowCount, SqlValue::UInt(_)) => Some(SqlValue::Int(i64::MAX)),
            (Self::Pattern(meaning), SqlValue::Text(text)) => {
                Some(SqlValue::Text(pattern(meaning, text, engine)?))
            }
            (Self::JsonList, SqlValue::List(values)) => Some(
                engine
                    .check(value)
                    .map(|()| SqlValue::Text(json_array(values)))?,
            ),
            (Self::RoundTime { up }, _) if engine.can.ends_at_microseconds => round_time(value, up),
            _ => None,
        };
        let value = changed.map_or(Cow::Borrowed(value), Cow::Owned);
        engine.check(&value).map(|()| value)
    }
}

#[cfg(feature = "chrono")]
fn round_time(value: &SqlValue, up: bool) -> Option<SqlValue> {
    use chrono::{TimeDelta, Timelike};
    let shift = |nanos: u32| {
        let excess = i64::from(nanos % 1000);
        (excess > 0).then(|| TimeDelta::nanoseconds(if up { 1000 - excess } else { -excess }))
    };
    match value {
        SqlValue::Time(time) => match time.overflowing_add_signed(shift(time.nanosecond())?) {
            (time, 0) => Some(SqlValue::Time(time)),
            _ => None,
        },
        SqlValue::Timestamp(at) => at
            .checked_add_signed(shift(at.nanosecond())?)
            .map(SqlValue::Timestamp),
        SqlValue::TimestampUtc(at) => at
            .checked_add_signed(shift(at.nanosecond())?)
            .map(SqlValue::TimestampUtc),
        _ => None,
    }
}

#[cfg(not(feature = "chrono"))]
fn round_time(_: &SqlValue, _: bool) -> Option<SqlValue> {
    None
}
