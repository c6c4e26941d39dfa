//! CREATE TABLE, and the quoted names of tables and types.

use super::TableDef;
use super::catalog::Catalog;
use super::constraint::{DefaultValue, range};
use super::keys::{Keys, inherited_type};
use super::literal::postgres_string;
use super::sql_type::{find_keyword, has_default, split_at_keyword};
use crate::dialect_name::Dialect;
use crate::error::{Error, Result};
use crate::types::{ColumnDef, Filled, SqlValue, StoredForm, Type};

/// How an engine declares and describes its tables.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tables {
    pub(crate) catalog: &'static Catalog,
    /// A column's type, given whether it is part of a key, an index or a reference.
    pub(crate) column_type: fn(Type, bool) -> &'static str,
    /// A value as it follows DEFAULT.
    pub(crate) literal: fn(&SqlValue) -> String,
    pub(crate) keys: Keys,
    /// A rollback undoes CREATE TABLE. If not, that statement commits the open transaction.
    pub(crate) ddl_rolls_back: bool,
    /// What makes the database fill a column, given whether it is the whole primary key.
    pub(crate) generated: fn(Type, bool) -> Option<&'static str>,
    /// What follows the list of columns.
    pub(crate) options: &'static str,
    /// REFERENCES can follow a column's type. If not, it is refused or ignored there.
    pub(crate) inline_references: bool,
    /// A computed column can be declared NOT NULL.
    pub(crate) computed_not_null: bool,
    /// The columns that the engine adds to every table.
    pub(crate) system_columns: &'static [&'static str],
}

/// Gives a value as the engine is sent it, or refuses it.
pub(crate) type Fit<'a> = &'a dyn Fn(&SqlValue) -> Result<SqlValue>;

/// The statements that create a table, in their order.
pub(crate) struct Creation {
    /// For each native enum, its quoted name and the statement that creates it.
    pub(crate) enums: Vec<(String, String)>,
    pub(crate) table: String,
    pub(crate) indexes: Vec<String>,
}

/// Writes one engine's DDL.
#[derive(Clone, Copy)]
pub(crate) struct Ddl {
    pub(crate) dialect: Dialect,
    pub(crate) quote: char,
    /// A type's `postgres_type` applies.
    pub(crate) has_named_types: bool,
    pub(crate) tables: Tables,
}

impl Ddl {
    pub(super) fn quoted(self, name: &str) -> String {
        let quote = self.quote;
        format!(
            "{quote}{}{quote}",
            name.replace(quote, &format!("{quote}{quote}"))
        )
    }

    pub(crate) fn path<'a>(self, parts: impl Iterator<Item = &'a str>) -> String {
        parts
            .map(|part| self.quoted(part))
            .collect::<Vec<_>>()
            .join(".")
    }

    pub(crate) fn table_name(self, table: &TableDef) -> String {
        self.path(table.schema.into_iter().chain([table.name]))
    }

    fn named_type(self, ty: Type) -> Option<String> {
        ty.postgres_type()
            .filter(|_| self.has_named_types)
            .map(|name| self.path(name.split('.')))
    }

    pub(super) fn unsupported(self, feature: &'static str) -> Error {
        Error::Unsupported {
            feature,
            dialect: self.dialect,
        }
    }

    /// `current_schema` is the answer to [`Self::current_schema_query`].
    pub(crate) fn creation(
        self,
        table: &TableDef,
        current_schema: Option<&str>,
        fit: Fit<'_>,
    ) -> Result<Creation> {
        let key: Vec<_> = table
            .columns
            .iter()
            .filter(|column| column.primary_key)
            .map(|column| self.quoted(column.name.text))
            .collect();
        let is_system = |column: &ColumnDef| {
            column.filled == Filled::Computed
                && self.tables.system_columns.contains(&column.name.text)
        };
        let columns = || {
            table
                .columns
                .iter()
                .enumerate()
                .filter(|(_, column)| !is_system(column))
        };
        let mut parts = columns()
            .map(|(at, column)| self.column(table, at, column.primary_key && key.len() == 1, fit))
            .collect::<Result<Vec<_>>>()?;
        for (_, column) in columns().filter(|_| !self.tables.inline_references) {
            let (_, reference) =
                split_at_keyword(column.sql_type.unwrap_or_default(), "REFERENCES");
            if !reference.is_empty() {
                parts.push(format!(
                    "FOREIGN KEY ({}) {reference}",
                    self.quoted(column.name.text)
                ));
            }
        }
        if !key.is_empty() {
            parts.push(format!("PRIMARY KEY ({})", key.join(", ")));
        }
        let keys = self.keys(table, current_schema)?;
        parts.extend(keys.inside);
        Ok(Creation {
            enums: self.create_enums(table),
            table: format!(
                "CREATE TABLE {} ({}){}",
                self.table_name(table),
                parts.join(", "),
                self.tables.options
            ),
            indexes: keys.after,
        })
    }

    fn column(
        self,
        table: &TableDef,
        at: usize,
        is_whole_key: bool,
        fit: Fit<'_>,
    ) -> Result<String> {
        let column = table.columns.get(at).ok_or_else(Error::malformed)?;
        let (mut given, mut check) = (column.sql_type.unwrap_or_default(), "");
        if !self.tables.inline_references {
            // MariaDB takes no NOT NULL after a CHECK or a REFERENCES, and MySQL ignores a REFERENCES here.
            given = split_at_keyword(given, "REFERENCES").0;
            (given, check) = split_at_keyword(given, "CHECK");
        }
        let sql_type = match column.sql_type {
            Some(_) => given.to_owned(),
            None if let Some(stored) = self.form(column).stored_type() => {
                (self.tables.column_type)(stored, false).to_owned()
            }
            None if self.tables.keys == Keys::MySql
                && let Some(parents) = inherited_type(table, at) =>
            {
                parents.to_owned()
            }
            None => {
                self.named_type(column.ty.element()).unwrap_or_else(|| {
                    (self.tables.column_type)(column.ty, table.is_indexed(at)).to_owned()
                }) + if self.has_named_types && column.ty.is_list() {
                    "[]"
                } else {
                    ""
                }
            }
        };
        let has_expression = find_keyword(given, "AS").is_some();
        let is_not_null = !column.nullable && (self.tables.computed_not_null || !has_expression);
        let default = table
            .default_of(at)
            .map(|default| self.default(column, default, is_whole_key, fit))
            .transpose()?;
        let generated = self.generated(column, is_whole_key);
        let fill = match column.filled {
            _ if let Some(default) = &default => default,
            Filled::Given => "",
            _ if has_expression || has_default(given) => "",
            Filled::Generated | Filled::Updated => generated.as_deref().or(column.nullable.then_some("")).ok_or_else(|| {
                self.unsupported("creating a `generated` column of this type; give it a `sql_type` with a DEFAULT")
            })?,
            Filled::Computed => return Err(self.unsupported("creating a `computed` column with no expression; give it a `sql_type` such as `INTEGER GENERATED ALWAYS AS (..) STORED`")),
        };
        let when = |wanted: bool, text| if wanted { text } else { "" };
        Ok([
            &self.quoted(column.name.text),
            " ",
            &sql_type,
            when(is_not_null, " NOT NULL"),
            fill,
            when(column.unique, " UNIQUE"),
            when(!check.is_empty(), " "),
            check,
            &self.range_check(column).unwrap_or_default(),
        ]
        .concat())
    }

    fn form(self, column: &ColumnDef) -> StoredForm {
        if self.dialect == Dialect::Sqlite {
            column.form
        } else {
            StoredForm::Own
        }
    }

    /// A default as its column stores it.
    fn stored(self, value: SqlValue, column: &ColumnDef) -> Result<SqlValue> {
        match self.form(column) {
            StoredForm::Own => Ok(value),
            form => form.store_value(&value).ok_or_else(Error::malformed),
        }
    }

    /// What makes the database fill a column.
    fn generated(self, column: &ColumnDef, is_whole_key: bool) -> Option<String> {
        let usual = |ty| (self.tables.generated)(ty, is_whole_key);
        let expression = |ty| usual(ty)?.strip_prefix(" DEFAULT ");
        let sql = match self.form(column) {
            StoredForm::Own => return usual(column.ty).map(str::to_owned),
            _ if column.ty == Type::Date => return None,
            StoredForm::UnixSeconds => "UNIXEPOCH()".to_owned(),
            StoredForm::UnixMillis => {
                "CAST(ROUND(UNIXEPOCH('subsec') * 1000) AS INTEGER)".to_owned()
            }
            StoredForm::JulianDay => "JULIANDAY()".to_owned(),
            StoredForm::Mixed => "DATETIME('now')".to_owned(),
            StoredForm::Rfc3339 => "STRFTIME('%Y-%m-%dT%H:%M:%f+00:00')".to_owned(),
            StoredForm::Rfc3339Z => "STRFTIME('%Y-%m-%dT%H:%M:%fZ')".to_owned(),
            StoredForm::Iso8601 => "STRFTIME('%Y-%m-%dT%H:%M:%f')".to_owned(),
            StoredForm::WithOffset => "STRFTIME('%Y-%m-%d %H:%M:%f+00:00')".to_owned(),
            StoredForm::Bytes => expression(Type::UuidBytes)?.to_owned(),
            StoredForm::Text => expression(Type::Uuid)?.to_owned(),
            StoredForm::Uppercase => format!("UPPER{}", expression(Type::Uuid)?),
            StoredForm::Hex => format!("LOWER(HEX{})", expression(Type::UuidBytes)?),
        };
        Some(format!(" DEFAULT ({sql})"))
    }

    /// Where a column can hold more than its field, one update such as `n - 1` could make the table unreadable.
    fn range_check(self, column: &ColumnDef) -> Option<String> {
        let is_narrower = match self.dialect {
            Dialect::Sqlite => column.ty != Type::I64,
            Dialect::Postgres => !matches!(column.ty, Type::I16 | Type::I32 | Type::I64),
            _ => false,
        };
        let (least, most) =
            range(column.ty).filter(|_| is_narrower && column.sql_type.is_none())?;
        let (name, most) = (self.quoted(column.name.text), most.min(i64::MAX.into()));
        Some(format!(" CHECK ({name} BETWEEN {least} AND {most})"))
    }

    /// The clause for a field's `default`.
    fn default(
        self,
        column: &ColumnDef,
        default: &DefaultValue,
        is_whole_key: bool,
        fit: Fit<'_>,
    ) -> Result<String> {
        let field = column.field;
        match (default.value(column)?, column.sql_type.is_some_and(has_default)) {
            (Some(value), false) => Ok(format!(" DEFAULT {}", (self.tables.literal)(&self.stored(fit(&value)?, column)?))),
            (Some(_), true) => Err(Error::invalid(format!(
                "the field `{field}` has one default in `default = ..` and another in its `sql_type`; remove one, or write a bare `default`"
            ))),
            (None, true) => Ok(String::new()),
            // A counter is no default that a plain integer would want.
            (None, false) => self.generated(column, is_whole_key)
                .filter(|_| !column.ty.is_integer() || column.filled == Filled::Generated)
                .ok_or_else(|| Error::invalid(format!(
                    "`create_table` does not know the default of the field `{field}`; write `default = ..`, or give it a `sql_type` with a DEFAULT"
                ))),
        }
    }

    fn create_enums(self, table: &TableDef) -> Vec<(String, String)> {
        let create = |column: &ColumnDef| {
            let (Type::Defined(definition), Some(name)) =
                (column.ty.element(), self.named_type(column.ty.element()))
            else {
                return None;
            };
            let labels: Vec<_> = definition
                .labels?
                .iter()
                .map(|label| postgres_string(label))
                .collect();
            let statement = format!("CREATE TYPE {name} AS ENUM ({})", labels.join(", "));
            Some((name, statement))
        };
        table.columns.iter().filter_map(create).collect()
    }
}
