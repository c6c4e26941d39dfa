//! How MariaDB and MySQL declare a table.

use super::{catalog, types};
use crate::schema::ddl::{Ddl, Tables};
use crate::schema::declared::constraint_name;
use crate::schema::keys::Keys;
use crate::schema::literal::{hex, unquoted};
use crate::schema::model::{Column, Index, Table};
use crate::types::{SqlValue, Type};

pub(in crate::dialect::engines) const TABLES: Tables = Tables {
    catalog: &catalog::MARIADB,
    #[cfg(feature = "migrate")]
    changes: &super::alter::CHANGES,
    column_type: types::column_type,
    is_wider: |_| false,
    literal,
    keys: Keys::MySql(inline_index),
    limits_length: true,
    ddl_rolls_back: false,
    generated,
    generated_in_form: None,
    type_is_missing: None,
    options: " DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_nopad_bin",
    inline_references: false,
    computed_not_null: false,
    triggers_edit_new_row: true,
    system_columns: &[],
};

/// An index holds 3,072 bytes, and a letter counts four, so three `VARCHAR(255)` fill one. From there on, and for JSON, which has
/// no bound, we index the start of each value. Lookups still find the right rows.
fn inline_index(ddl: Ddl<'_>, table: &Table, index: &Index) -> Option<String> {
    /// It leaves room for the columns of other types.
    const LETTERS: usize = 600;
    let columns = Some(ddl.tables.catalog.indexed_part(table, index.names()))
        .filter(|columns| !columns.is_empty())?;
    let is_long = |column: &Column| column.sql_type.is_empty() && column.ty().is_unbounded();
    let share = LETTERS
        / columns
            .iter()
            .filter(|column| is_long(column))
            .count()
            .max(1);
    let part = |column: &&Column| {
        let is_json = !column.ty().is_text() && !column.ty().is_binary();
        let letters = column.max_length.map_or(255, |letters| letters as usize);
        let is_cut =
            is_long(column) && (is_json || share < letters) && column.inherited_type.is_none();
        ddl.quoted(&column.name)
            + &if is_cut {
                format!("({})", share.min(letters))
            } else {
                String::new()
            }
    };
    let names: Vec<_> = columns.iter().map(|column| column.name.as_str()).collect();
    let name = match names.len() == index.columns.len() {
        true => ddl.quoted(&index.name),
        false => ddl.quoted(&constraint_name("ix", &table.name, &names, &[])),
    };
    Some(format!(
        "INDEX {name} ({})",
        columns.iter().map(part).collect::<Vec<_>>().join(", ")
    ))
}

fn generated(ty: Type, is_whole_key: bool) -> Option<&'static str> {
    match ty {
        _ if ty.is_integer() && is_whole_key => Some(" AUTO_INCREMENT"),
        Type::Timestamp | Type::TimestampUtc => Some(" DEFAULT (UTC_TIMESTAMP(6))"),
        // `UUID()` is of version 1, where one value tells the next.
        Type::Uuid => Some(
            " DEFAULT (LOWER(CONCAT(HEX(RANDOM_BYTES(4)), '-', HEX(RANDOM_BYTES(2)), '-4', SUBSTR(HEX(RANDOM_BYTES(2)), 2), '-8', SUBSTR(HEX(RANDOM_BYTES(2)), 2), '-', HEX(RANDOM_BYTES(6)))))",
        ),
        Type::UuidBytes => Some(
            " DEFAULT (UNHEX(CONCAT(HEX(RANDOM_BYTES(6)), '4', SUBSTR(HEX(RANDOM_BYTES(2)), 2), '8', SUBSTR(HEX(RANDOM_BYTES(8)), 2))))",
        ),
        _ => None,
    }
}

/// `sql_mode` decides what a backslash means. MariaDB also keeps a TEXT column's default as SQL, which it
/// reads again later, and which garbles even `_utf8mb4 X'..'`. So we write all but plain ASCII as a
/// conversion from hex. MySQL takes a default for TEXT, BLOB or JSON only in brackets.
fn literal(value: &SqlValue) -> String {
    let is_plain = |letter| matches!(letter, ' '..='~') && !matches!(letter, '\'' | '\\');
    unquoted(value).unwrap_or_else(|| match (value, value.to_text()) {
        (SqlValue::Bytes(bytes), _) => format!("(X'{}')", hex(bytes)),
        (_, text) if text.chars().all(is_plain) => format!("('{text}')"),
        (_, text) => format!("(CONVERT(X'{}' USING utf8mb4))", hex(text.as_bytes())),
    })
}
