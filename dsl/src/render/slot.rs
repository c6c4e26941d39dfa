//! Where a placeholder's value comes from, and how it is fitted to its place.

use std::borrow::Cow;

use super::pattern::pattern;
use crate::dialect::Engine;
use crate::error::{Error, Result};
use crate::plan::function::{Comparison, Pattern, Role, Sought};
use crate::types::array_text::json_array;
use crate::types::{SqlValue, Type};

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
    pub(crate) arguments: &'a [SqlValue],
    pub(crate) inserted: &'a [SqlValue],
}

/// The value of each slot. Every use of the clock gets the same time.
#[inline]
pub(crate) fn values<'a>(
    slots: &'a [Slot],
    inputs: Inputs<'a>,
    engine: &'static Engine,
) -> impl ExactSizeIterator<Item = Result<Cow<'a, SqlValue>>> {
    let mut now = None;
    slots.iter().map(move |slot| match slot {
        _ if let Some(value) = slot.unchanged(inputs, engine) => Ok(Cow::Borrowed(value)),
        Slot::Now => Ok(Cow::Owned(now.get_or_insert_with(read_clock).clone())),
        _ => slot.resolve(inputs, engine),
    })
}

/// To the microsecond, as the servers have it.
#[cfg(feature = "chrono")]
fn read_clock() -> SqlValue {
    use chrono::{DateTime, SubsecRound, Utc};
    SqlValue::TimestampUtc(DateTime::<Utc>::from(std::time::SystemTime::now()).trunc_subsecs(6))
}

#[cfg(not(feature = "chrono"))]
fn read_clock() -> SqlValue {
    SqlValue::Null
}

impl Slot {
    /// The value, if it plainly needs no fitting. A bulk insert asks this of every value.
    #[inline(always)]
    fn unchanged<'a>(&'a self, inputs: Inputs<'a>, engine: &Engine) -> Option<&'a SqlValue> {
        let value = match *self {
            Self::Value(ref value) => return Some(value),
            Self::Inserted(index) => inputs.inserted.get(index)?,
            Self::Argument {
                index,
                adapt: Adapt::Nothing,
            } => inputs.arguments.get(index)?,
            _ => return None,
        };
        engine.takes_as_it_is(value).then_some(value)
    }

    pub(crate) fn resolve<'a>(
        &'a self,
        inputs: Inputs<'a>,
        engine: &Engine,
    ) -> Result<Cow<'a, SqlValue>> {
        let (value, adapt) = match *self {
            Self::Value(ref value) => return Ok(Cow::Borrowed(value)),
            Self::Argument { index, adapt } => (inputs.arguments.get(index), adapt),
            Self::Inserted(index) => (inputs.inserted.get(index), Adapt::Nothing),
            Self::IsAbsent(index) => {
                return Ok(Cow::Owned(SqlValue::Bool(matches!(
                    inputs.inserted.get(index),
                    Some(SqlValue::__Absent)
                ))));
            }
            // The driver sends a column as an array, without copying its values. `values` reads the clock.
            Self::InsertedColumn { .. } | Self::Now => return Err(Error::malformed()),
        };
        adapt.apply(value.ok_or_else(Error::malformed)?, engine)
    }

    /// The same, for a slot of a template. `argument` gives the value at an index.
    #[inline]
    pub(crate) fn in_template<'a>(
        &'a self,
        argument: impl FnOnce(usize) -> Option<&'a SqlValue>,
        engine: &Engine,
    ) -> Option<Result<Cow<'a, SqlValue>>> {
        match *self {
            Self::Value(ref value) => Some(Ok(Cow::Borrowed(value))),
            Self::Argument { index, adapt } => Some(adapt.apply(argument(index)?, engine)),
            _ => None,
        }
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
}

/// One column of an insert's values.
#[derive(Debug, Clone, Copy)]
pub(crate) struct InsertedColumn<'a> {
    /// All rows end to end, from this column's first value on.
    values: &'a [SqlValue],
    width: usize,
    pub(crate) ty: Option<Type>,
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
            (Self::JsonList, SqlValue::List(_)) => match engine.fit(value)?.as_ref() {
                SqlValue::List(values) => Some(SqlValue::Text(json_array(values))),
                _ => None,
            },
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
