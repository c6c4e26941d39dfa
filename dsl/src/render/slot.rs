//! Where a placeholder's value comes from, and how it is fitted to its place.

use std::borrow::Cow;
use std::time::SystemTime;

use super::pattern::pattern;
use crate::dialect::Engine;
use crate::error::{Error, Result};
use crate::plan::function::{Comparison, Pattern, Role, Sought};
use crate::types::{PackedRun, Sent, SqlValue, Type};

#[derive(Debug, Clone)]
pub(crate) enum Slot {
    /// Already fitted and checked.
    Value(SqlValue),
    /// One of a prepared statement's arguments.
    Argument { index: usize, adapt: Adapt },
    /// One of an insert's values.
    Inserted(usize),
    /// Whether a form left that value out.
    IsAbsent(usize),
    /// The time at which the statement is sent.
    Now,
    /// One column of an insert's values, as an array.
    InsertedColumn {
        index: usize,
        width: usize,
        /// `None` for an array that says of each row whether its form left the column out.
        ty: Option<Type>,
    },
}

/// The values that a statement runs with.
#[derive(Debug, Clone, Copy, Default)]
pub struct Inputs<'a> {
    pub(crate) arguments: Arguments<'a>,
    pub(crate) inserted: PackedRun<'a>,
}

impl<'a> Inputs<'a> {
    pub(crate) fn new(arguments: &'a [SqlValue], inserted: PackedRun<'a>) -> Self {
        Self {
            arguments: Arguments::Given(arguments),
            inserted,
        }
    }

    /// For any statement but an insert of values.
    pub(crate) fn of(arguments: &'a [SqlValue]) -> Self {
        Self::new(arguments, PackedRun::default())
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Arguments<'a> {
    Given(&'a [SqlValue]),
    /// Those of a template, which still lie in their query.
    InQuery(&'a [Option<&'a SqlValue>]),
}

impl Default for Arguments<'_> {
    fn default() -> Self {
        Self::Given(&[])
    }
}

impl<'a> Arguments<'a> {
    #[inline(always)]
    fn get(self, index: usize) -> Option<&'a SqlValue> {
        match self {
            Self::Given(values) => values.get(index),
            Self::InQuery(values) => *values.get(index)?,
        }
    }
}

/// The value of each slot. Every use of the clock gets the same time.
pub(crate) fn values<'a>(
    slots: &'a [Slot],
    inputs: Inputs<'a>,
    engine: &'static Engine,
) -> impl ExactSizeIterator<Item = Result<Sent<'a>>> {
    SlotValues {
        slots: slots.iter(),
        inputs,
        engine,
        now: None,
    }
}

struct SlotValues<'a> {
    slots: std::slice::Iter<'a, Slot>,
    inputs: Inputs<'a>,
    engine: &'static Engine,
    now: Option<SystemTime>,
}

impl<'a> Iterator for SlotValues<'a> {
    type Item = Result<Sent<'a>>;

    /// Inside a driver's loop, most values then never leave their registers.
    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        Some(match self.slots.next()? {
            Slot::Now => Ok(instant(*self.now.get_or_insert_with(SystemTime::now)).into()),
            slot => slot.resolve(self.inputs, self.engine),
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.slots.size_hint()
    }
}

impl ExactSizeIterator for SlotValues<'_> {}

/// To the microsecond, as the servers have it.
#[cfg(feature = "chrono")]
fn instant(now: SystemTime) -> SqlValue {
    use chrono::{DateTime, SubsecRound, Utc};
    SqlValue::TimestampUtc(DateTime::<Utc>::from(now).trunc_subsecs(6))
}

#[cfg(not(feature = "chrono"))]
fn instant(_: SystemTime) -> SqlValue {
    SqlValue::Null
}

impl Slot {
    #[inline(always)]
    pub(crate) fn resolve<'a>(&'a self, inputs: Inputs<'a>, engine: &Engine) -> Result<Sent<'a>> {
        let value = match *self {
            Self::Value(ref value) => return Ok(value.into()),
            Self::Inserted(index) => inputs.inserted.get(index),
            Self::Argument {
                index,
                adapt: Adapt::Nothing,
            } => inputs.arguments.get(index).map(Sent::from),
            Self::Argument { index, adapt } => {
                let value = inputs.arguments.get(index).ok_or_else(Error::malformed)?;
                return adapt.apply(value, engine).map(Sent::from);
            }
            Self::IsAbsent(index) => return Ok(Sent::Bool(inputs.inserted.is_absent(index))),
            // The driver sends a column as an array, without copying its values. `values` reads the clock.
            Self::InsertedColumn { .. } | Self::Now => None,
        };
        match value {
            Some(value) => engine.fit_sent(value),
            None => Err(Error::malformed()),
        }
    }

    pub(crate) fn inserted_column<'a>(&self, inputs: Inputs<'a>) -> Option<InsertedColumn<'a>> {
        let Self::InsertedColumn { index, width, ty } = *self else {
            return None;
        };
        Some(InsertedColumn {
            values: inputs.inserted.split_at(index).1,
            width,
            ty,
        })
    }
}

/// One column of an insert's values.
#[derive(Debug, Clone, Copy)]
pub(crate) struct InsertedColumn<'a> {
    /// All rows end to end, from this column's first value on.
    values: PackedRun<'a>,
    width: usize,
    pub(crate) ty: Option<Type>,
}

impl<'a> InsertedColumn<'a> {
    pub(crate) fn values(self) -> impl ExactSizeIterator<Item = Sent<'a>> {
        self.values.every(self.width)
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
    /// Makes a value an array of that one element.
    OneElement,
    /// Makes a list parameter an array.
    AsArray,
    /// Another function reads a part of this JSON.
    Document,
    /// It decides which rows are read, so a boolean column takes the form that an index serves.
    Condition,
    /// A computed decimal is rounded later, so it need not be here.
    KeepsNoise,
}

impl Adapt {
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
            (Role::Searches(Sought::Elements), 1) => Self::AsArray,
            (Role::ReadsJson | Role::Searches(Sought::Key), 0) => Self::Document,
            _ => Self::Nothing,
        }
    }

    #[inline]
    pub(super) fn apply<'v>(
        self,
        value: &'v SqlValue,
        engine: &Engine,
    ) -> Result<Cow<'v, SqlValue>> {
        if self == Self::Nothing || (matches!(value, SqlValue::Int(_)) && self != Self::OneElement)
        {
            return engine.fit(value);
        }
        self.change(value, engine)
    }

    fn change<'v>(self, value: &'v SqlValue, engine: &Engine) -> Result<Cow<'v, SqlValue>> {
        let changed = match (self, value) {
            (Self::RowCount, SqlValue::UInt(_)) => Some(SqlValue::Int(i64::MAX)),
            (Self::Pattern(meaning), SqlValue::Text(text)) => {
                Some(SqlValue::Text(pattern(meaning, text, engine)?))
            }
            (Self::JsonList, SqlValue::List(values)) => {
                Some(SqlValue::Text(engine.json_list(values)?))
            }
            (Self::AsArray, SqlValue::List(values)) => Some(SqlValue::Array(values.clone())),
            (Self::OneElement, _) => Some(SqlValue::Array([value.clone()].into())),
            (Self::RoundTime { up }, _) => engine.round_time(value, up),
            _ => None,
        };
        let Some(changed) = changed else {
            return engine.fit(value);
        };
        let fitted = match engine.fit(&changed)? {
            Cow::Owned(fitted) => Some(fitted),
            Cow::Borrowed(_) => None,
        };
        Ok(Cow::Owned(fitted.unwrap_or(changed)))
    }
}
