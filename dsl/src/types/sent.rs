//! A value on its way to a driver.

use std::borrow::Cow;

use super::SqlValue;

/// The kinds that most values have stand by themselves, so that they reach a driver with no copy on the way.
#[derive(Debug, Clone)]
pub(crate) enum Sent<'a> {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(Cow<'a, str>),
    /// Never one of the kinds above.
    Other(Cow<'a, SqlValue>),
}

impl<'a> From<&'a SqlValue> for Sent<'a> {
    #[inline(always)]
    fn from(value: &'a SqlValue) -> Self {
        match *value {
            SqlValue::Null => Self::Null,
            SqlValue::Bool(value) => Self::Bool(value),
            SqlValue::Int(value) => Self::Int(value),
            SqlValue::Float(value) => Self::Float(value),
            SqlValue::Text(ref text) => Self::Text(Cow::Borrowed(text)),
            _ => Self::Other(Cow::Borrowed(value)),
        }
    }
}

impl From<SqlValue> for Sent<'_> {
    fn from(value: SqlValue) -> Self {
        match value {
            SqlValue::Null => Self::Null,
            SqlValue::Bool(value) => Self::Bool(value),
            SqlValue::Int(value) => Self::Int(value),
            SqlValue::Float(value) => Self::Float(value),
            SqlValue::Text(text) => Self::Text(Cow::Owned(text)),
            _ => Self::Other(Cow::Owned(value)),
        }
    }
}

impl<'a> From<Cow<'a, SqlValue>> for Sent<'a> {
    fn from(value: Cow<'a, SqlValue>) -> Self {
        match value {
            Cow::Borrowed(value) => value.into(),
            Cow::Owned(value) => value.into(),
        }
    }
}

impl Sent<'_> {
    #[inline]
    pub(crate) fn into_owned(self) -> SqlValue {
        match self {
            Self::Null => SqlValue::Null,
            Self::Bool(value) => SqlValue::Bool(value),
            Self::Int(value) => SqlValue::Int(value),
            Self::Float(value) => SqlValue::Float(value),
            Self::Text(text) => SqlValue::Text(text.into_owned()),
            Self::Other(value) => value.into_owned(),
        }
    }

    /// Whether it stands for a column that a form left out.
    pub(crate) fn is_absent(&self) -> bool {
        matches!(self, Self::Other(value) if matches!(**value, SqlValue::__Absent))
    }
}
