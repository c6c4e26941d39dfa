//! A column as a migration's file gives it, and its place in the schema model.

use serde::{Deserialize, Serialize};

use super::Valid;
use crate::schema::constraint::range;
use crate::schema::model::{Column, ColumnDefault, Element, Fill, Holds, OwnType};
use crate::schema::{defaults, sql_type};
use crate::types::definition::TypeName;
use crate::types::{SqlValue, StoredForm, Type};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ColumnSpec {
    pub(crate) name: String,
    #[serde(rename = "type")]
    pub(crate) ty: FieldType,
    /// The variants of an enum.
    #[serde(default)]
    pub(crate) labels: Vec<String>,
    /// One more variant takes any other label.
    #[serde(default)]
    pub(crate) other: bool,
    /// What is stored for each label, if it is not the label.
    #[serde(default)]
    pub(crate) numbers: Vec<i64>,
    pub(crate) postgres_type: Option<String>,
    pub(crate) max_length: Option<u32>,
    pub(crate) sql_type: Option<String>,
    /// The text of the stored value.
    pub(crate) default: Option<String>,
    /// A bare `default`.
    #[serde(default)]
    pub(crate) has_default: bool,
    #[serde(default)]
    pub(crate) generated: bool,
    #[serde(default)]
    pub(crate) updated: bool,
    #[serde(default)]
    pub(crate) trigger: bool,
    #[serde(default)]
    pub(crate) computed: bool,
    pub(crate) sqlite: Option<Form>,
}

/// The type that a field is stored as, written as in Rust: `Option<Vec<i64>>`. An enum or a newtype is its `String` or its integer.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct FieldType {
    pub(crate) element: Type,
    pub(crate) is_array: bool,
    pub(crate) is_optional: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Form(StoredForm);

impl ColumnSpec {
    pub(crate) fn of(column: &Column) -> Self {
        let own = column.own_type();
        let (mut labels, numbers): (Vec<_>, _) = column
            .variants
            .iter()
            .map(|(label, number)| ((*label).to_owned(), *number))
            .unzip();
        labels.extend(own.iter().flat_map(|ty| ty.labels.clone()));
        let element = column.holds.as_ref().map(|holds| holds.element.ty());
        Self {
            name: column.name.clone(),
            ty: FieldType {
                element: element.filter(|ty| !ty.is_text()).unwrap_or(Type::Text),
                is_array: column.ty().is_list(),
                is_optional: !column.not_null,
            },
            labels,
            other: own.is_some_and(|ty| ty.has_other),
            numbers,
            postgres_type: own.and_then(|ty| ty.postgres_type.clone()),
            max_length: column.max_length,
            sql_type: Some(column.sql_type.clone()).filter(|given| !given.is_empty()),
            default: match &column.default {
                Some(ColumnDefault::Written(text)) => Some(text.clone()),
                Some(ColumnDefault::Value(SqlValue::Array(_))) => Some("[]".to_owned()),
                Some(ColumnDefault::Value(SqlValue::Bool(value))) => Some(value.to_string()),
                Some(ColumnDefault::Value(value)) => Some(value.to_text()),
                _ => None,
            },
            has_default: matches!(column.default, Some(ColumnDefault::Unknown)),
            generated: column.fill == Fill::Generated,
            updated: column.fill == Fill::Updated,
            trigger: column.fill == Fill::Trigger,
            computed: matches!(column.fill, Fill::Computed(_)),
            sqlite: (column.form != StoredForm::Own).then_some(Form(column.form)),
        }
    }

    pub(crate) fn to_model(&self) -> Valid<Column> {
        if !self.numbers.is_empty() && self.numbers.len() != self.labels.len() {
            return Err(format!("`{}` needs one number for each label", self.name));
        }
        let is_own = self.ty.element == Type::Text
            && (self.postgres_type.is_some() || !self.labels.is_empty());
        let own = || OwnType {
            name: self.postgres_type.clone().unwrap_or("enum".to_owned()),
            postgres_type: self.postgres_type.clone(),
            labels: self.labels.clone(),
            has_other: self.other,
            ..OwnType::default()
        };
        let default = self
            .default
            .as_ref()
            .map(|text| self.value(text))
            .transpose()?;
        Ok(Column {
            name: self.name.clone(),
            field: self.name.clone(),
            holds: Some(Holds {
                element: if is_own {
                    Element::Own(own())
                } else {
                    Element::Builtin(self.ty.element)
                },
                is_array: self.ty.is_array,
            }),
            sql_type: self.sql_type.clone().unwrap_or_default(),
            max_length: self.max_length,
            not_null: !self.ty.is_optional,
            fill: match self {
                Self { computed: true, .. } => Fill::Computed(None),
                Self { updated: true, .. } => Fill::Updated,
                Self { trigger: true, .. } => Fill::Trigger,
                Self {
                    generated: true, ..
                } => Fill::Generated,
                _ => Fill::Never,
            },
            default: default
                .map(ColumnDefault::Value)
                .or(self.has_default.then_some(ColumnDefault::Unknown)),
            form: self.sqlite.map_or(StoredForm::Own, |form| form.0),
            ..Column::default()
        })
    }

    /// Reads a default or a fill value.
    pub(crate) fn value(&self, text: &str) -> Valid<SqlValue> {
        let (ty, stored) = (self.ty.element, self.stored_labels());
        let value = match ty {
            _ if self.ty.is_array => (text == "[]").then(|| SqlValue::Array([].into())),
            _ if !stored.is_empty() => stored
                .into_iter()
                .find(|(label, value)| *label == text || value.to_text() == text)
                .map(|(_, value)| value),
            Type::Bool => text.parse().ok().map(SqlValue::Bool),
            Type::Text
                if self
                    .max_length
                    .is_some_and(|most| text.chars().count() > most as usize) =>
            {
                None
            }
            #[cfg(feature = "uuid")]
            Type::UuidBytes => text.parse().ok().map(SqlValue::__UuidBytes),
            _ if range(ty).is_some_and(|(least, most)| {
                !text
                    .parse()
                    .is_ok_and(|number| (least..=most).contains(&number))
            }) =>
            {
                None
            }
            _ => defaults::parse(text, ty),
        };
        value.ok_or_else(|| match self.labels.as_slice() {
            _ if self.ty.is_array => format!("the array `{}` can only be given `[]`", self.name),
            [] => format!(
                "{text:?} is no value of the column `{}`, whose type is `{}`",
                self.name,
                String::from(self.ty)
            ),
            labels => format!(
                "{text:?} is none of the labels of `{}`: {}",
                self.name,
                labels.join(", ")
            ),
        })
    }

    /// Each label of an enum, with the value that is stored for it.
    pub(crate) fn stored_labels(&self) -> Vec<(&str, SqlValue)> {
        let stored = |at, label: &str| {
            self.numbers
                .get(at)
                .map_or(SqlValue::Text(label.to_owned()), |number: &i64| {
                    SqlValue::Int(*number)
                })
        };
        let labels = self.labels.iter().enumerate();
        labels
            .map(|(at, label)| (label.as_str(), stored(at, label)))
            .collect()
    }

    /// The name of its enum type on PostgreSQL, which migrations create and drop.
    pub(crate) fn native_enum(&self) -> Option<&str> {
        self.postgres_type
            .as_deref()
            .filter(|_| !self.labels.is_empty())
    }

    /// Whether the database numbers the rows in it.
    pub(crate) fn is_counter(&self) -> bool {
        self.generated && self.ty.element.is_integer() && self.default.is_none()
    }

    /// Whether rows that exist can do without a value for it. A trigger fills only new ones.
    pub(crate) fn may_be_left_out(&self) -> bool {
        let is_filled = self.generated
            || self.updated
            || self.computed
            || self.has_default
            || self.default.is_some();
        is_filled
            || self.ty.is_optional
            || self.sql_type.as_deref().is_some_and(sql_type::has_default)
    }
}

impl From<FieldType> for String {
    fn from(ty: FieldType) -> Self {
        let within = |is_within, outer, inner| {
            if is_within {
                format!("{outer}<{inner}>")
            } else {
                inner
            }
        };
        // A `Vec<u8>` is binary data.
        let list = if ty.element == Type::U8 {
            "Array"
        } else {
            "Vec"
        };
        within(
            ty.is_optional,
            "Option",
            within(ty.is_array, list, ty.element.rust_name()),
        )
    }
}

impl TryFrom<String> for FieldType {
    type Error = String;

    fn try_from(text: String) -> Valid<Self> {
        fn inside<'t>(text: &'t str, outer: &str) -> Option<&'t str> {
            text.strip_prefix(outer)?
                .strip_prefix('<')?
                .strip_suffix('>')
        }
        let named = |name: &str| {
            TypeName::PLAIN
                .into_iter()
                .find(|ty| ty.rust_name() == name)
        };
        let required = inside(&text, "Option");
        let rest = required.unwrap_or(&text);
        let of_array = || named(inside(rest, "Vec").or(inside(rest, "Array"))?);
        let (element, is_array) = match named(rest) {
            Some(element) => (element, false),
            None => (
                of_array().ok_or(format!("`{text}` is no type of a column"))?,
                true,
            ),
        };
        Ok(Self {
            element,
            is_array,
            is_optional: required.is_some(),
        })
    }
}

impl From<Form> for String {
    fn from(form: Form) -> Self {
        form.0.name().to_owned()
    }
}

impl TryFrom<String> for Form {
    type Error = String;

    fn try_from(name: String) -> Valid<Self> {
        StoredForm::named(&name)
            .map(Self)
            .ok_or(format!("`{name}` is no stored form"))
    }
}
