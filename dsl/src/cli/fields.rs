//! One column as a field: its type, and only those attributes without which `create_table` would make another column.

use super::context::{Context, Field, Named, Struct};
use super::keys::Keys;
use super::module::{Attribute, Member, rename};
use super::names::{self, Case};
use crate::schema::constraint::range;
use crate::schema::defaults;
use crate::schema::keys::Keys as KeysDdl;
use crate::schema::literal::Literal;
use crate::schema::model::{ColumnDefault, Element, Fill};
use crate::types::{SqlValue, StoredForm, Type};

/// The attributes that say who fills a column, and keep its field out of the `New…` struct.
const FILLS: [&str; 4] = ["generated", "computed", "updated", "trigger"];

pub(super) struct FieldWriter<'a> {
    context: &'a Context<'a>,
    field: &'a Field<'a>,
    at: usize,
    is_key: bool,
    is_whole_key: bool,
}

/// Who fills a column, as its field says it.
enum Filling {
    Given,
    Generated,
    Computed,
    /// A bare `default`.
    SomeDefault,
    Default(Attribute),
}

impl<'a> FieldWriter<'a> {
    pub(super) fn new(context: &'a Context<'a>, owner: &'a Struct<'a>, at: usize) -> Option<Self> {
        Some(Self {
            context,
            field: owner.fields.get(at)?,
            at,
            is_key: owner.primary_key.contains(&at),
            is_whole_key: owner.primary_key == [at],
        })
    }

    /// Whether the `New…` struct leaves it out.
    pub(super) fn is_filled(&self) -> bool {
        FILLS.iter().any(|key| self.is_given(key))
            || self.is_updated()
            || matches!(self.filling().0, Filling::Generated | Filling::Computed)
    }

    /// To send the old value back would keep the server from setting the new one.
    fn is_updated(&self) -> bool {
        self.field.column.on_update.is_some()
            && !self.is_key
            && self.scalar().is_some_and(Type::is_timestamp)
    }

    pub(super) fn member(&self, case: Option<Case>, keys: &Keys<'_>) -> Member {
        let Field { column, name, .. } = self.field;
        let (filling, clause) = self.filling();
        let on_update = column
            .on_update
            .as_ref()
            .map(|sql| format!("ON UPDATE {sql}"));
        let mut attributes = Vec::from_iter(self.is_key.then_some(Attribute::Flag("primary_key")));
        attributes.extend(match filling {
            Filling::Given => None,
            Filling::Generated if self.is_updated() => None,
            Filling::Generated => Some(Attribute::Flag("generated")),
            Filling::Computed => Some(Attribute::Flag("computed")),
            Filling::SomeDefault => Some(Attribute::Flag("default")),
            Filling::Default(attribute) => Some(attribute),
        });
        attributes.extend(self.is_updated().then_some(Attribute::Flag("updated")));
        if self.form() != StoredForm::Own {
            attributes.push(Attribute::Text("sqlite", self.form().name().to_owned()));
        }
        attributes.extend(keys.of_field(self.at));
        attributes.extend(rename(case, name, &column.name));
        let hidden = column.is_hidden.then(|| "INVISIBLE".to_owned());
        let clauses: Vec<_> = [clause, on_update, hidden].into_iter().flatten().collect();
        if !column.sql_type.is_empty() && (!clauses.is_empty() || !self.has_implied_type(keys)) {
            let parts = [vec![column.sql_type.clone()], clauses].concat();
            attributes.push(Attribute::Text("sql_type", parts.join(" ")));
        }
        attributes.retain(|attribute| !self.is_replaced(attribute.key()));
        attributes.extend(
            self.field
                .given_attributes()
                .iter()
                .cloned()
                .map(Attribute::Given),
        );
        Member {
            name: names::escaped(name),
            rust_type: Some(self.rust_type()),
            doc: column.comment.clone(),
            attributes,
        }
    }

    fn rust_type(&self) -> String {
        let name = self.context.value_type(self.field);
        if self.field.column.not_null {
            name
        } else {
            format!("Option<{name}>")
        }
    }

    /// Whether the user has written an attribute with this key.
    fn is_given(&self, key: &str) -> bool {
        self.field
            .given_attributes()
            .iter()
            .any(|entry| entry.key == key)
    }

    /// Whether an attribute of ours must give way to one of the user's, which says the same thing or contradicts it.
    fn is_replaced(&self, key: &str) -> bool {
        let rivals: &[_] = match key {
            _ if FILLS.contains(&key) => &FILLS,
            "default" => &["computed"],
            "sql_type" => &["max_length"],
            "to" => &["references"],
            _ => &[],
        };
        self.is_given(key) || rivals.iter().any(|rival| self.is_given(rival))
    }

    /// A type from the user may be one that has no stored forms.
    fn form(&self) -> StoredForm {
        Some(self.field.column.form)
            .filter(|form| form.fits(self.field.holds.ty()))
            .unwrap_or(StoredForm::Own)
    }

    /// The field's type, if it is one built-in value.
    fn scalar(&self) -> Option<Type> {
        match self.field.holds.element {
            Element::Builtin(ty) if !self.field.holds.is_array => Some(ty),
            _ => None,
        }
    }

    /// Whether `create_table` gives the column its type without being told.
    fn has_implied_type(&self, keys: &Keys<'_>) -> bool {
        let (tables, Field { column, holds, .. }) = (self.context.tables, self.field);
        let implied = match &holds.element {
            _ if matches!(self.field.named, Named::Given(_)) => None,
            Element::Builtin(ty) => Some((tables.column_type)(*ty, keys.is_indexed(self.at))),
            Element::Own(ty) => ty.implied_sql_type.as_deref(),
        };
        let brackets = if holds.is_array { "[]" } else { "" };
        let is_same = |other: &str| other.replace(", ", ",") == column.sql_type.replace(", ", ",");
        let mut parents = keys.parents_of(self.at).peekable();
        // On MariaDB a reference takes its parent's type.
        match parents.peek() {
            Some(_) if matches!(tables.keys, KeysDdl::MySql(_)) => {
                parents.all(|parent| !std::ptr::eq(parent, *column) && is_same(&parent.sql_type))
            }
            _ => implied.is_some_and(|implied| is_same(&format!("{implied}{brackets}"))),
        }
    }

    /// With it, the clause that `create_table` needs in `sql_type`.
    fn filling(&self) -> (Filling, Option<String>) {
        let stock = self
            .scalar()
            .and_then(|ty| (self.context.tables.generated)(ty, self.is_whole_key));
        match &self.field.column.fill {
            Fill::Counter => (
                Filling::Generated,
                stock.is_none().then(|| "AUTO_INCREMENT".to_owned()),
            ),
            // An update of a whole row leaves its key alone, and would set any other column that is not `computed`.
            Fill::FixedCounter => (
                if self.is_key {
                    Filling::Generated
                } else {
                    Filling::Computed
                },
                Some("GENERATED ALWAYS AS IDENTITY".to_owned()),
            ),
            Fill::Computed(clause) => (Filling::Computed, clause.clone()),
            _ if self
                .field
                .given_attributes()
                .iter()
                .any(|entry| entry.code.starts_with("default =")) =>
            {
                (Filling::Given, None)
            }
            Fill::Never | Fill::Generated | Fill::Updated | Fill::Trigger => {
                let Some(ColumnDefault::Sql {
                    shown: sql,
                    constant: literal,
                    ..
                }) = &self.field.column.default
                else {
                    return (Filling::Given, None);
                };
                if *literal == Some(Literal::Null) {
                    return (Filling::Given, None);
                }
                if let Some(attribute) = self
                    .constant(sql, literal.as_ref())
                    .filter(|_| self.form() == StoredForm::Own)
                {
                    return (Filling::Default(attribute), None);
                }
                let is_stock = stock
                    .filter(|_| self.form() == StoredForm::Own)
                    .is_some_and(|stock| {
                        essence(stock.trim_start_matches(" DEFAULT ")) == essence(sql)
                    });
                let is_clock_or_uuid = self
                    .scalar()
                    .is_some_and(|ty| ty.is_timestamp() || ty == Type::Uuid);
                let is_generated = literal.is_none() && (self.is_key || is_clock_or_uuid);
                // SQLite shows an expression without the brackets that it needs.
                let is_one_term = literal.is_some()
                    || sql.starts_with(['"', '[', '`'])
                    || sql
                        .chars()
                        .all(|letter| letter.is_alphanumeric() || letter == '_');
                let needs_brackets =
                    matches!(self.context.tables.keys, KeysDdl::Sqlite) && !is_one_term;
                let clause = if needs_brackets {
                    format!("DEFAULT ({sql})")
                } else {
                    format!("DEFAULT {sql}")
                };
                (
                    if is_generated {
                        Filling::Generated
                    } else {
                        Filling::SomeDefault
                    },
                    (!is_stock).then_some(clause),
                )
            }
        }
    }

    /// `default = ..`, if that can say exactly this default.
    fn constant(&self, sql: &str, literal: Option<&Literal>) -> Option<Attribute> {
        let code = |code: String| Some(Attribute::Code("default", code));
        // We cannot tell which literals the user's type takes.
        if matches!(self.field.named, Named::Given(_)) {
            return None;
        }
        if self.field.holds.is_array {
            let is_empty = sql.starts_with("ARRAY[]::")
                || matches!(literal, Some(Literal::Text(text)) if text == "{}");
            return code("[]".to_owned()).filter(|_| is_empty);
        }
        let (text, is_quoted) = match literal? {
            Literal::Text(text) => (text, true),
            Literal::Bare(text) => (text, false),
            Literal::Null | Literal::Bytes(_) => return None,
        };
        let as_text =
            (is_quoted && !text.contains('\0')).then(|| Attribute::Text("default", text.clone()));
        let ty = match &self.field.holds.element {
            Element::Own(ty) if ty.labels.is_empty() => return as_text,
            Element::Own(ty) => {
                let labels: Vec<_> = ty.labels.iter().map(String::as_str).collect();
                let variant = names::variants(&labels)
                    .into_iter()
                    .zip(labels)
                    .find(|(_, label)| label == text)?
                    .0;
                return code(format!(
                    "{}::{variant}",
                    self.context.value_type(self.field)
                ));
            }
            Element::Builtin(Type::Bool) => {
                return match text.as_str() {
                    "true" | "1" => code("true".to_owned()),
                    "false" | "0" => code("false".to_owned()),
                    _ => None,
                };
            }
            Element::Builtin(ty) => *ty,
        };
        let value =
            defaults::parse(text, ty).filter(|value| self.context.engine.fit(value).is_ok())?;
        match (value, ty) {
            (SqlValue::Float(number), Type::F32) => code(format!("{:?}", number as f32)),
            (SqlValue::Float(number), _) => code(format!("{number:?}")),
            (SqlValue::Decimal(number), _) => code(number.normalize().to_string()),
            (value, _) if let Some((least, most)) = range(ty) => {
                let number = value
                    .to_text()
                    .parse()
                    .ok()
                    .filter(|number| (least..=most).contains(number))?;
                code(i128::to_string(&number))
            }
            (_, Type::Bytes) => None,
            _ => as_text,
        }
    }
}

/// An expression without the case, brackets and casts that a catalog adds or drops.
fn essence(sql: &str) -> String {
    let plain = sql
        .to_lowercase()
        .replace("::text", "")
        .replace("current_timestamp", "now");
    plain
        .chars()
        .filter(|letter| !matches!(letter, ' ' | '(' | ')'))
        .collect()
}
