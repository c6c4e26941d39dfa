//! CREATE TABLE, and the quoted names of tables and types.

use super::TableDef;
use super::catalog::Catalog;
use crate::dialect_name::Dialect;
use crate::error::{Error, Result};
use crate::types::{ColumnDef, Filled, Type};

/// How an engine declares and describes its tables.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tables {
    pub(crate) catalog: &'static Catalog,
    pub(crate) column_type: fn(&ColumnDef) -> &'static str,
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
    fn quoted(self, name: &str) -> String {
        let quote = self.quote;
        format!(
            "{quote}{}{quote}",
            name.replace(quote, &format!("{quote}{quote}"))
        )
    }

    fn path<'a>(self, parts: impl Iterator<Item = &'a str>) -> String {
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

    fn unsupported(self, feature: &'static str) -> Error {
        Error::Unsupported {
            feature,
            dialect: self.dialect,
        }
    }

    pub(crate) fn create_table(self, table: &TableDef) -> Result<String> {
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
        let columns = || table.columns.iter().filter(|column| !is_system(column));
        let mut parts = columns()
            .map(|column| self.column(column, column.primary_key && key.len() == 1))
            .collect::<Result<Vec<_>>>()?;
        for column in columns().filter(|_| !self.tables.inline_references) {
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
        Ok(format!(
            "CREATE TABLE {} ({}){}",
            self.table_name(table),
            parts.join(", "),
            self.tables.options
        ))
    }

    fn column(self, column: &ColumnDef, is_whole_key: bool) -> Result<String> {
        let (mut given, mut check) = (column.sql_type.unwrap_or_default(), "");
        if !self.tables.inline_references {
            // MariaDB takes no NOT NULL after a CHECK or a REFERENCES, and MySQL ignores a REFERENCES here.
            given = split_at_keyword(given, "REFERENCES").0;
            (given, check) = split_at_keyword(given, "CHECK");
        }
        let sql_type = match column.sql_type {
            Some(_) => given.to_owned(),
            None => {
                self.named_type(column.ty.element())
                    .unwrap_or_else(|| (self.tables.column_type)(column).to_owned())
                    + if self.has_named_types && column.ty.is_list() {
                        "[]"
                    } else {
                        ""
                    }
            }
        };
        let has_expression = find_keyword(given, "AS").is_some();
        let is_not_null = !column.nullable && (self.tables.computed_not_null || !has_expression);
        let fill = match column.filled {
            Filled::Given => "",
            _ if has_expression || fills_itself(given) => "",
            Filled::Generated => (self.tables.generated)(column.ty, is_whole_key).or(column.nullable.then_some("")).ok_or_else(|| {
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
        ]
        .concat())
    }

    /// For each native enum of a table, its quoted name and the statement that creates it.
    pub(crate) fn create_enums(self, table: &TableDef) -> Vec<(String, String)> {
        let create = |column: &ColumnDef| {
            let (Type::Defined(definition), Some(name)) =
                (column.ty.element(), self.named_type(column.ty.element()))
            else {
                return None;
            };
            let literal =
                |label: &&str| format!("E'{}'", label.replace('\\', r"\\").replace('\'', "''"));
            let labels: Vec<_> = definition.labels?.iter().map(literal).collect();
            let statement = format!("CREATE TYPE {name} AS ENUM ({})", labels.join(", "));
            Some((name, statement))
        };
        table.columns.iter().filter_map(create).collect()
    }
}

/// Where a word first stands in a `sql_type`, outside quotes and brackets.
fn find_keyword(sql_type: &str, keyword: &str) -> Option<usize> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let (mut depth, mut quote, mut previous) = (0, None, ' ');
    for (at, letter) in sql_type.char_indices() {
        match (quote, letter) {
            (Some(open), _) => quote = quote.filter(|_| open != letter),
            (None, '\'' | '"' | '`') => quote = Some(letter),
            (None, '(') => depth += 1,
            (None, ')') => depth -= 1,
            _ if depth == 0 && !is_word(previous) => {
                let word = sql_type
                    .get(at..)?
                    .split(|letter| !is_word(letter))
                    .next()?;
                if word.eq_ignore_ascii_case(keyword) {
                    return Some(at);
                }
            }
            _ => {}
        }
        previous = letter;
    }
    None
}

/// What comes before a keyword, and the rest.
fn split_at_keyword<'t>(sql_type: &'t str, keyword: &str) -> (&'t str, &'t str) {
    let parts = find_keyword(sql_type, keyword).and_then(|at| sql_type.split_at_checked(at));
    parts.map_or((sql_type, ""), |(before, rest)| (before.trim_end(), rest))
}

fn fills_itself(sql_type: &str) -> bool {
    let sql_type = sql_type.to_ascii_uppercase();
    ["DEFAULT", "GENERATED", "SERIAL", "AUTO_INCREMENT"]
        .iter()
        .any(|word| sql_type.contains(word))
}
