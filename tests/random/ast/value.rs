//! Column types and their values.

use std::fmt;
use std::rc::Rc;

use chrono::NaiveDate;
use rust_decimal::Decimal;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Type {
    Int,
    /// Text under a case-sensitive collation.
    Text,
    /// Text under a case-insensitive one. It holds only letters, which all engines sort alike.
    Loose,
    Decimal,
    Date,
    Bool,
    /// An array of integers, none of them NULL.
    Ints,
    /// An array of texts and NULLs.
    Texts,
    Json,
}

impl Type {
    /// The types that every engine can sort.
    pub const SCALARS: [Self; 6] = [
        Self::Int,
        Self::Text,
        Self::Loose,
        Self::Decimal,
        Self::Date,
        Self::Bool,
    ];

    pub fn is_scalar(self) -> bool {
        Self::SCALARS.contains(&self)
    }

    /// The type of an array's elements.
    pub fn element(self) -> Self {
        match self {
            Self::Ints => Self::Int,
            Self::Texts => Self::Text,
            _ => unreachable!("{self:?} is no array"),
        }
    }

    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Loose)
    }
}

pub type Row = Vec<Value>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Null,
    Int(i64),
    /// The spellings that an engine may give. There are several only once `a` and `A` were merged.
    Text(Rc<[String]>, Origin),
    Decimal(Decimal),
    Date(NaiveDate),
    Bool(bool),
    Array(Vec<Value>),
    /// A document as compact text with sorted keys, so that equal documents are equal texts.
    Json(Rc<str>),
    /// A collection: its rows, each after its rank in their order.
    List(Vec<(usize, Row)>),
}

/// Where a text comes from, which decides its collation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// A literal or an argument. It takes the collation of what it meets.
    Bound,
    /// A case-sensitive column, or a function of one.
    Strict,
    /// A case-insensitive column, as it is.
    Loose,
    /// A function of one, a `CASE`, an aggregate or a scalar subquery.
    Computed,
    /// `Loose` or `Computed`, as after a union of both.
    Either,
}

impl Value {
    pub fn text(text: &str) -> Self {
        Self::Text([text.to_owned()].into(), Origin::Bound)
    }

    pub fn json(mut document: serde_json::Value) -> Self {
        document.sort_all_objects();
        Self::Json(document.to_string().into())
    }

    pub fn is_null(&self) -> bool {
        *self == Self::Null
    }

    pub fn with_origin(self, origin: Origin) -> Self {
        match self {
            Self::Text(spellings, _) => Self::Text(spellings, origin),
            other => other,
        }
    }

    /// The value as a column of this type holds it.
    pub fn stored(self, ty: Type) -> Self {
        self.with_origin(match ty {
            Type::Loose => Origin::Loose,
            _ => Origin::Strict,
        })
    }

    /// The value as a function of this type gives it.
    pub fn computed(self, ty: Type) -> Self {
        self.with_origin(match ty {
            Type::Loose => Origin::Computed,
            _ => Origin::Strict,
        })
    }

    /// Whether an engine may give `found` where this value is expected.
    pub fn allows(&self, found: &Self) -> bool {
        match (self, found) {
            (Self::Text(spellings, _), Self::Text(found, _)) => spellings.contains(&found[0]),
            _ => self == found,
        }
    }

    pub fn has_several_spellings(&self) -> bool {
        match self {
            Self::Text(spellings, _) => spellings.len() > 1,
            Self::List(rows) => {
                let mut values = rows.iter().flat_map(|(_, row)| row);
                values.any(Self::has_several_spellings)
            }
            _ => false,
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => write!(f, "NULL"),
            Self::Int(value) => write!(f, "{value}"),
            Self::Text(spellings, _) => write!(f, "'{}'", spellings.join("' or '")),
            Self::Decimal(value) => write!(f, "{value}"),
            Self::Date(value) => write!(f, "{value}"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Array(elements) => write!(f, "{elements:?}"),
            Self::List(rows) => write!(f, "list {rows:?}"),
            Self::Json(text) => write!(f, "json {text}"),
        }
    }
}

/// What a statement's literals are built with.
#[derive(Debug, Clone, Copy)]
pub enum Literals {
    AsDrawn,
    /// Other values in the same shape.
    Shifted,
    /// Values that change the shape: all integers are equal, decimals have more digits, and booleans are flipped.
    Merged,
}

impl Literals {
    pub fn of(self, value: &Value) -> Value {
        match (self, value) {
            (Self::Shifted, Value::Int(number)) => Value::Int(number.wrapping_add(1000)),
            (Self::Shifted, Value::Text(spellings, _)) => {
                Value::text(&format!("{}%_", spellings[0]))
            }
            (Self::Shifted, Value::Decimal(number)) => {
                Value::Decimal(number + Decimal::ONE_THOUSAND)
            }
            (Self::Shifted, Value::Date(day)) => Value::Date(day.succ_opt().unwrap()),
            (Self::Shifted, Value::Array(values)) => {
                Value::Array(values.iter().take(1).chain(values).cloned().collect())
            }
            (Self::Merged, Value::Int(_)) => Value::Int(1),
            (Self::Merged, Value::Decimal(number)) => Value::Decimal(number + Decimal::new(1, 7)),
            (Self::Merged, Value::Bool(flag)) => Value::Bool(!flag),
            _ => value.clone(),
        }
    }
}
