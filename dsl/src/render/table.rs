//! CREATE TABLE.

use super::Parameters;
use super::writer::Writer;
use crate::dialect::{Syntax, Tables};
use crate::error::Result;
use crate::plan::block::Context;
use crate::types::{ColumnDef, Filled, TableDef};

fn written(
    syntax: &'static Syntax,
    write: impl FnOnce(&mut Writer<'_>) -> Result<()>,
) -> Result<String> {
    let context = Context::default();
    let mut writer = Writer::new(&context, syntax, Parameters::default(), 256);
    write(&mut writer)?;
    Ok(writer.finish()?.text)
}

pub(crate) fn create_table(table: &TableDef, syntax: &'static Syntax) -> Result<String> {
    let tables = syntax
        .tables
        .ok_or_else(|| syntax.unsupported("`create_table`"))?;
    let key = table.positions(|column| column.primary_key);
    written(syntax, |writer| {
        writer.push("CREATE TABLE ");
        writer.table_name(table);
        writer.push(" (");
        let is_system = |column: &ColumnDef| {
            column.filled == Filled::Computed && tables.system_columns.contains(&column.name.text)
        };
        let columns = || table.columns.iter().filter(|column| !is_system(column));
        writer.separated(columns(), |writer, column| {
            writer.column_definition(column, column.primary_key && key.len() == 1, tables)
        })?;
        for column in columns().filter(|_| !tables.inline_references) {
            let (_, reference) =
                split_at_keyword(column.sql_type.unwrap_or_default(), "REFERENCES");
            if !reference.is_empty() {
                writer.push(", FOREIGN KEY (");
                writer.name(&column.name);
                writer.push(") ");
                writer.push(reference);
            }
        }
        if !key.is_empty() {
            writer.push(", PRIMARY KEY ");
            writer.bracketed_if(true, |writer| {
                writer.separated(&key, |writer, at| writer.column_name(table, *at))
            })?;
        }
        writer.push(")");
        writer.push(tables.options);
        Ok(())
    })
}

impl Writer<'_> {
    fn column_definition(
        &mut self,
        column: &ColumnDef,
        is_whole_key: bool,
        tables: Tables,
    ) -> Result<()> {
        self.name(&column.name);
        self.push(" ");
        let (mut given, mut check) = (column.sql_type.unwrap_or_default(), "");
        if !tables.inline_references {
            // MariaDB takes no NOT NULL after a CHECK or a REFERENCES, and MySQL ignores a REFERENCES here.
            given = split_at_keyword(given, "REFERENCES").0;
            (given, check) = split_at_keyword(given, "CHECK");
        }
        match column.sql_type {
            Some(_) => self.push(given),
            None if self.native_enum(column.ty).is_some() => self.type_name(column.ty),
            None => self.push((tables.column_type)(column)),
        }
        let has_expression = find_keyword(given, "AS").is_some();
        if !column.nullable && (tables.computed_not_null || !has_expression) {
            self.push(" NOT NULL");
        }
        let fill = match column.filled {
Filled::Given => Some(""),
_ if has_expression || fills_itself(given) => Some(""),
Filled::Generated => (tables.generated)(column.ty, is_whole_key).or(column.nullable.then_some("")),
Filled::Computed => return Err(self.syntax.unsupported("creating a `computed` column with no expression; give it a `sql_type` such as `INTEGER GENERATED ALWAYS AS (..) STORED`")),
};
        self.push(fill.ok_or_else(|| {
            self.syntax.unsupported(
                "creating a `generated` column of this type; give it a `sql_type` with a DEFAULT",
            )
        })?);
        self.push(if column.unique { " UNIQUE" } else { "" });
        if !check.is_empty() {
            self.push(" ");
            self.push(check);
        }
        Ok(())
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

/// For each native enum of a table, its quoted name and the statement that creates it.
#[cfg(feature = "postgres")]
pub(crate) fn create_enums(
    table: &TableDef,
    syntax: &'static Syntax,
) -> Result<Vec<(String, String)>> {
    let mut enums = Vec::new();
    for column in table.columns {
        let crate::types::Type::Enum(
            definition @ crate::types::schema::EnumDef {
                postgres_type: Some(_),
                ..
            },
        ) = column.ty
        else {
            continue;
        };
        let name = written(syntax, |writer| {
            writer.type_name(column.ty);
            Ok(())
        })?;
        let labels: Vec<_> = definition
            .labels
            .iter()
            .map(|label| format!("E'{}'", label.replace('\\', r"\\").replace('\'', "''")))
            .collect();
        let statement = format!("CREATE TYPE {name} AS ENUM ({})", labels.join(", "));
        enums.push((name, statement));
    }
    Ok(enums)
}

#[cfg(feature = "postgres")]
pub(crate) fn quoted_name(table: &TableDef, syntax: &'static Syntax) -> Result<String> {
    written(syntax, |writer| {
        writer.table_name(table);
        Ok(())
    })
}
