//! CREATE TABLE.

use super::Parameters;
use super::writer::Writer;
use crate::dialect::Syntax;
use crate::error::Result;
use crate::plan::block::Context;
use crate::types::TableDef;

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
        writer.separated(table.columns, |writer, column| {
            writer.name(&column.name);
            writer.push(" ");
            match column.sql_type {
                Some(given) => writer.push(given),
                None if writer.native_enum(column.ty).is_some() => writer.type_name(column.ty),
                None => writer.push((tables.column_type)(column)),
            }
            writer.push(if column.nullable { "" } else { " NOT NULL" });
            if column.generated && !column.sql_type.is_some_and(fills_itself) {
                let filled = (tables.generated)(column.ty, column.primary_key && key.len() == 1).or(column.nullable.then_some(""));
                writer.push(filled.ok_or_else(|| syntax.unsupported("creating a `generated` column of this type; give it a `sql_type` with a DEFAULT"))?);
            }
            writer.push(if column.unique { " UNIQUE" } else { "" });
            Ok(())
        })?;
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
