//! What a table declares besides its columns' types: defaults, indexes, references, lengths and checks.
#![expect(missing_docs, reason = "only generated code names these")]

use super::TableDef;
use crate::types::definition::are_equal;
use crate::types::{Nullness, SqlType, SqlValue, Type, Value};

/// Columns are given by their position in the table's struct.
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Constraint {
    Default {
        column: usize,
        value: DefaultValue,
    },
    Index {
        columns: &'static [usize],
        is_unique: bool,
    },
    /// The columns hold the parent's fields that `to` names, or else its primary key, in the order of the parent's fields.
    Reference {
        columns: &'static [usize],
        parent: Later<&'static TableDef>,
        to: &'static [&'static str],
        on_delete: Option<OnDelete>,
    },
    MaxLength {
        column: usize,
        letters: u32,
    },
    Check(&'static str),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub enum DefaultValue {
    /// A bare `default`: the database has one, and the struct does not say which.
    Unknown,
    Bool(bool),
    /// As it was written, in decimal digits.
    Number(&'static str),
    Text(&'static str),
    EmptyArray,
    /// An enum's variant, or any other constant of the field's type.
    Constant(Later<SqlValue>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "migrate",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum OnDelete {
    NoAction,
    Restrict,
    Cascade,
    SetNull,
    /// Only a catalog reports it.
    SetDefault,
}

impl OnDelete {
    pub(crate) fn sql(self) -> &'static str {
        match self {
            Self::NoAction => "NO ACTION",
            Self::Restrict => "RESTRICT",
            Self::Cascade => "CASCADE",
            Self::SetNull => "SET NULL",
            Self::SetDefault => "SET DEFAULT",
        }
    }

    pub(crate) fn named(sql: &str) -> Option<Self> {
        [
            Self::NoAction,
            Self::Restrict,
            Self::Cascade,
            Self::SetNull,
            Self::SetDefault,
        ]
        .into_iter()
        .find(|action| action.sql() == sql)
    }
}

/// A value that a constant cannot hold: two tables may refer to each other, and no `const fn` encodes a value.
/// It takes no part in comparing two tables, whose names and columns tell them apart.
#[derive(Debug)]
pub struct Later<T>(pub fn() -> T);

impl<T> PartialEq for Later<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Later<T> {}

impl<T> std::hash::Hash for Later<T> {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}

/// Encodes the constant in `default = Status::Active`.
pub fn constant_default<V: Value>(value: V::Base) -> SqlValue {
    crate::types::sql_type::encode(&value)
}

/// Whether a literal default suits a field of type `V`.
pub const fn default_fits<V: Value>(value: &DefaultValue) -> bool {
    match (value, V::Base::TYPE) {
        (DefaultValue::Unknown | DefaultValue::Constant(_), _)
        | (DefaultValue::Bool(_), Type::Bool)
        | (DefaultValue::EmptyArray, Type::Array(_))
        | (DefaultValue::Number(_), Type::F32 | Type::F64 | Type::Decimal) => true,
        (DefaultValue::Number(digits), ty) => match (i128::from_str_radix(digits, 10), range(ty)) {
            (Ok(whole), Some((least, most))) => least <= whole && whole <= most,
            _ => false,
        },
        (DefaultValue::Text(text), Type::Defined(definition)) => match definition.labels {
            Some(labels) => position(labels, text).is_some(),
            None => true,
        },
        (DefaultValue::Text(_), ty) => matches!(
            ty,
            Type::Text
                | Type::Json
                | Type::Uuid
                | Type::Date
                | Type::Time
                | Type::Timestamp
                | Type::TimestampUtc
        ),
        _ => false,
    }
}

/// The least and the greatest value of an integer type.
pub(crate) const fn range(ty: Type) -> Option<(i128, i128)> {
    let (bits, is_signed) = match ty {
        Type::I8 => (7, true),
        Type::I16 => (15, true),
        Type::I32 => (31, true),
        Type::I64 => (63, true),
        Type::U8 => (8, false),
        Type::U16 => (16, false),
        Type::U32 => (32, false),
        Type::U64 => (64, false),
        _ => return None,
    };
    Some((if is_signed { -(1 << bits) } else { 0 }, (1 << bits) - 1))
}

pub(crate) const fn position(mut names: &[&str], name: &str) -> Option<usize> {
    let mut at = 0;
    while let [first, rest @ ..] = names {
        if are_equal(first.as_bytes(), name.as_bytes()) {
            return Some(at);
        }
        (names, at) = (rest, at + 1);
    }
    None
}

pub const fn is_nullable<V: Value>() -> bool {
    V::Null::NULLABLE
}

pub const fn is_plain_text<V: Value>() -> bool {
    matches!(V::Base::TYPE, Type::Text)
}

/// What is wrong with a reference, unless the parent's fields in `to` are one of its keys, and have the types of the child's columns.
#[expect(clippy::indexing_slicing, reason = "it runs only while compiling")]
pub const fn check_reference(
    child: &TableDef,
    columns: &[usize],
    parent: &TableDef,
    to: &[&str],
) -> Option<&'static str> {
    if columns.len() != to.len() {
        return Some("`to` must name one field of the parent for each field of the reference");
    }
    let (mut part, mut in_primary_key) = (0, 0);
    while part < to.len() {
        let Some(at) = parent.field(to[part]) else {
            return Some("`to` names a field that the parent does not have");
        };
        let key = &parent.columns[at];
        if !key.ty.is_like(child.columns[columns[part]].ty) {
            return Some("a reference must have the type of the field that `to` names");
        }
        if key.unique && to.len() == 1 {
            return None;
        }
        (part, in_primary_key) = (part + 1, in_primary_key + key.primary_key as usize);
    }
    let (mut at, mut key_width) = (0, 0);
    while at < parent.columns.len() {
        (at, key_width) = (at + 1, key_width + parent.columns[at].primary_key as usize);
    }
    let mut is_key = in_primary_key == to.len() && key_width == to.len();
    let mut constraints = parent.constraints;
    while let [constraint, rest @ ..] = constraints {
        if let Constraint::Index {
            columns,
            is_unique: true,
        } = constraint
        {
            let mut part = 0;
            while part < columns.len()
                && matches!(position(to, parent.columns[columns[part]].field), Some(at) if at == part)
            {
                part += 1;
            }
            is_key |= part == columns.len() && part == to.len();
        }
        constraints = rest;
    }
    if is_key {
        None
    } else {
        Some(
            "`to` must name a `unique` field of the parent, or the fields of one of its keys in their order",
        )
    }
}
