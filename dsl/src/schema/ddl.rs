//! CREATE TABLE. What differs between the engines is in the file `ddl.rs` of each engine's folder.

use super::catalog::Catalog;
use super::constraint::range;
use super::defaults;
use super::keys::Keys;
use super::model::{Column, ColumnDefault, Fill, IndexKind, Table};
use super::sql_type::{find_keyword, has_default, split_at_keyword};
use crate::dialect_name::Dialect;
use crate::error::{Error, Result};
use crate::types::{SqlValue, StoredForm, Type};
use crate::words::quoted;

/// How an engine declares and describes its tables.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tables {
    pub(crate) catalog: &'static Catalog,
    #[cfg(feature = "migrate")]
    pub(crate) changes: &'static super::change::plan::Changes,
    /// A column's type, given whether it is part of a key, an index or a reference.
    pub(crate) column_type: fn(Type, bool) -> &'static str,
    /// Whether that column can hold integers that a field of this type cannot.
    pub(crate) is_wider: fn(Type) -> bool,
    /// A value as it follows DEFAULT. No engine takes a placeholder there, so this is the one value that we write into SQL.
    pub(crate) literal: fn(&SqlValue) -> String,
    pub(crate) keys: Keys,
    /// It refuses a text that is too long for its VARCHAR. If not, the column needs a CHECK.
    pub(crate) limits_length: bool,
    /// A rollback undoes CREATE TABLE. If not, that statement commits the open transaction.
    pub(crate) ddl_rolls_back: bool,
    /// What makes the database fill a column, given whether it is the whole primary key.
    pub(crate) generated: fn(Type, bool) -> Option<&'static str>,
    /// The same for a column in a declared stored form, if the engine has those.
    pub(crate) generated_in_form: Option<fn(StoredForm, Type) -> Option<String>>,
    /// A query that tells whether the type with this quoted name is missing, if a type's `postgres_type` applies.
    pub(crate) type_is_missing: Option<&'static str>,
    /// What follows the list of columns.
    pub(crate) options: &'static str,
    /// REFERENCES can follow a column's type. If not, it is refused or ignored there.
    pub(crate) inline_references: bool,
    /// A computed column can be declared NOT NULL.
    pub(crate) computed_not_null: bool,
    /// A trigger can change a row before it is stored. If not, it updates the stored row, which NOT NULL and RETURNING have seen by then.
    pub(crate) triggers_edit_new_row: bool,
    /// The columns that the engine adds to every table.
    pub(crate) system_columns: &'static [&'static str],
}

/// The statements that create a table, in their order.
pub(crate) struct Creation {
    /// For each native enum, its quoted name and the statement that creates it.
    pub(crate) enums: Vec<(String, String)>,
    pub(crate) table: String,
    pub(crate) indexes: Vec<String>,
}

/// Gives a value as an engine is sent it, or refuses it.
pub(crate) trait Fit: Sync {
    fn fitted(&self, value: &SqlValue) -> Result<SqlValue>;
}

/// Writes one engine's DDL.
#[derive(Clone, Copy)]
pub(crate) struct Ddl<'a> {
    pub(crate) dialect: Dialect,
    pub(crate) quote: char,
    pub(crate) tables: &'a Tables,
    pub(crate) values: &'a dyn Fit,
}

impl Ddl<'_> {
    pub(crate) fn quoted(self, name: &str) -> String {
        quoted(name, self.quote)
    }

    pub(crate) fn path(self, schema: Option<&str>, name: &str) -> String {
        schema.map_or(String::new(), |schema| self.quoted(schema) + ".") + &self.quoted(name)
    }

    pub(crate) fn list<'n>(self, names: impl IntoIterator<Item = &'n str>) -> String {
        names
            .into_iter()
            .map(|name| self.quoted(name))
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub(crate) fn unsupported(self, feature: &'static str) -> Error {
        Error::Unsupported {
            feature,
            dialect: self.dialect,
        }
    }

    /// `current_schema` is where a parent without a schema is, if the engine [must be told](Self::needs_current_schema).
    pub(crate) fn creation(self, table: &Table, current_schema: Option<&str>) -> Result<Creation> {
        let is_system = |column: &Column| {
            matches!(column.fill, Fill::Computed(_))
                && self.tables.system_columns.contains(&column.name.as_str())
        };
        let columns = || table.columns.iter().filter(|column| !is_system(column));
        let mut parts = columns()
            .map(|column| self.column(table, column))
            .collect::<Result<Vec<_>>>()?;
        for column in columns().filter(|_| !self.tables.inline_references) {
            let (_, reference) = split_at_keyword(&column.sql_type, "REFERENCES");
            if !reference.is_empty() {
                parts.push(format!(
                    "FOREIGN KEY ({}) {reference}",
                    self.quoted(&column.name)
                ));
            }
        }
        let keys = self.keys(table, current_schema)?;
        parts.extend(keys.inside);
        Ok(Creation {
            enums: table
                .columns
                .iter()
                .filter_map(|column| self.create_enum(column))
                .collect(),
            table: format!(
                "CREATE TABLE {} ({}){}",
                self.path(table.schema.as_deref(), &table.name),
                parts.join(", "),
                self.tables.options
            ),
            indexes: keys.after,
        })
    }

    pub(super) fn column(self, table: &Table, column: &Column) -> Result<String> {
        let (mut given, mut check) = (column.sql_type.as_str(), "");
        if !self.tables.inline_references {
            // MariaDB takes no NOT NULL after a CHECK or a REFERENCES, and MySQL ignores a REFERENCES here.
            given = split_at_keyword(given, "REFERENCES").0;
            (given, check) = split_at_keyword(given, "CHECK");
        }
        let has_expression = find_keyword(given, "AS").is_some();
        let generated = self.generated(column, table.primary_key() == [&column.name]);
        let fill = match column.fill {
            _ if column.default.is_some() => self.default(column, generated)?,
            Fill::Never | Fill::Trigger => String::new(),
            _ if has_expression || has_default(given) => String::new(),
            Fill::Computed(_) => return Err(self.unsupported("creating a `computed` column with no expression; give it a `sql_type` such as `INTEGER GENERATED ALWAYS AS (..) STORED`")),
            _ => generated.or((!column.not_null).then(String::new)).ok_or_else(|| {
                self.unsupported("creating a `generated` column of this type; give it a `sql_type` with a DEFAULT")
            })?,
        };
        let is_unique = (table.indexes.iter()).any(|index| {
            index.name.is_empty()
                && index.kind == IndexKind::Unique
                && index.names().eq([column.name.as_str()])
        });
        let starts_as_null = self.is_filled_late(column) && fill.is_empty() && !has_default(given);
        let when = |wanted: bool, text| if wanted { text } else { "" };
        Ok([
            &self.quoted(&column.name),
            " ",
            &if column.sql_type.is_empty() {
                self.implied_type(table, column)
            } else {
                given.to_owned()
            },
            when(
                column.not_null
                    && !starts_as_null
                    && (self.tables.computed_not_null || !has_expression),
                " NOT NULL",
            ),
            &fill,
            when(is_unique, " UNIQUE"),
            when(!check.is_empty(), " "),
            check,
            &self
                .range_check(column)
                .or(self.length_check(column))
                .unwrap_or_default(),
        ]
        .concat())
    }

    /// Whether a trigger fills it only after its row is stored, so that it must take NULL or a default until then.
    pub(super) fn is_filled_late(self, column: &Column) -> bool {
        column.fill == Fill::Trigger && !self.tables.triggers_edit_new_row
    }

    /// The type of a column whose field has no `sql_type`.
    fn implied_type(self, table: &Table, column: &Column) -> String {
        let of_engine =
            |ty| (self.tables.column_type)(ty, table.is_indexed(&column.name)).to_owned();
        match (
            &column.holds,
            self.form(column).stored_type(),
            &column.inherited_type,
        ) {
            (_, Some(stored), _) => of_engine(stored),
            _ if let Some(letters) = column.max_length => format!("VARCHAR({letters})"),
            (.., Some(parents)) if matches!(self.tables.keys, Keys::MySql(_)) => parents.clone(),
            (Some(holds), ..) if self.tables.type_is_missing.is_some() => {
                self.named_type(column)
                    .unwrap_or_else(|| of_engine(holds.element.ty()))
                    + if holds.is_array { "[]" } else { "" }
            }
            _ => of_engine(column.ty()),
        }
    }

    fn named_type(self, column: &Column) -> Option<String> {
        let name = self
            .tables
            .type_is_missing
            .and(column.own_type()?.postgres_type.as_ref())?;
        Some(
            name.split('.')
                .map(|part| self.quoted(part))
                .collect::<Vec<_>>()
                .join("."),
        )
    }

    pub(crate) fn create_enum(self, column: &Column) -> Option<(String, String)> {
        let (name, labels) = (self.named_type(column)?, &column.own_type()?.labels);
        let labels: Vec<_> = labels
            .iter()
            .map(|label| (self.tables.literal)(&SqlValue::Text(label.clone())))
            .collect();
        let statement = format!("CREATE TYPE {name} AS ENUM ({})", labels.join(", "));
        (!labels.is_empty()).then_some((name, statement))
    }

    pub(super) fn form(self, column: &Column) -> StoredForm {
        self.tables
            .generated_in_form
            .map_or(StoredForm::Own, |_| column.form)
    }

    /// What makes the database fill a column.
    fn generated(self, column: &Column, is_whole_key: bool) -> Option<String> {
        match self.form(column) {
            StoredForm::Own => {
                (self.tables.generated)(column.ty(), is_whole_key).map(str::to_owned)
            }
            form => self.tables.generated_in_form?(form, column.ty()),
        }
    }

    /// Where a column can hold more than its field, one update such as `n - 1` could make the table unreadable.
    fn range_check(self, column: &Column) -> Option<String> {
        let (least, most) = range(column.ty())
            .filter(|_| (self.tables.is_wider)(column.ty()) && column.sql_type.is_empty())?;
        let (name, most) = (self.quoted(&column.name), most.min(i64::MAX.into()));
        Some(format!(" CHECK ({name} BETWEEN {least} AND {most})"))
    }

    fn length_check(self, column: &Column) -> Option<String> {
        let letters = column.max_length.filter(|_| !self.tables.limits_length)?;
        Some(format!(
            " CHECK (LENGTH({}) <= {letters})",
            self.quoted(&column.name)
        ))
    }

    /// What an insert would bind for a field's default. A bare `default` has no value.
    pub(super) fn default_value(self, column: &Column) -> Result<Option<SqlValue>> {
        let value = match &column.default {
            Some(ColumnDefault::Value(value)) => value.clone(),
            Some(ColumnDefault::Written(text)) => {
                defaults::parse(text, column.ty()).ok_or_else(|| {
                    Error::invalid(format!(
                        "the default {text:?} is no value of the field `{}`; correct it",
                        column.field
                    ))
                })?
            }
            _ => return Ok(None),
        };
        self.values.fitted(&value).map(Some)
    }

    /// The clause for a field's `default`.
    fn default(self, column: &Column, generated: Option<String>) -> Result<String> {
        let field = &column.field;
        match (self.default_value(column)?, has_default(&column.sql_type)) {
            (Some(value), false) => {
                let stored = match self.form(column) {
                    StoredForm::Own => value,
                    form => form.store_value(&value).ok_or_else(Error::malformed)?,
                };
                Ok(format!(" DEFAULT {}", (self.tables.literal)(&stored)))
            }
            (Some(_), true) => Err(Error::invalid(format!(
                "the field `{field}` has one default in `default = ..` and another in its `sql_type`; remove one, or write a bare `default`"
            ))),
            (None, true) => Ok(String::new()),
            // A counter is no default that a plain integer would want.
            (None, false) => generated.filter(|_| !column.ty().is_integer() || column.fill == Fill::Generated).ok_or_else(|| {
                Error::invalid(format!(
                    "`create_table` does not know the default of the field `{field}`; write `default = ..`, or give it a `sql_type` with a DEFAULT"
                ))
            }),
        }
    }
}
