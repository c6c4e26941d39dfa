//! How SQLite declares a table.

use super::{catalog, type_name};
use crate::schema::ddl::Tables;
use crate::schema::keys::Keys;
use crate::schema::literal::{hex, unquoted};
use crate::types::{SqlValue, StoredForm, Type};

pub(super) const TABLES: Tables = Tables {
    catalog: &catalog::CATALOG,
    #[cfg(feature = "migrate")]
    changes: &super::alter::CHANGES,
    column_type: |ty, _| type_name(ty),
    is_wider: |ty| ty != Type::I64,
    literal,
    keys: Keys::Sqlite,
    limits_length: false,
    ddl_rolls_back: true,
    generated,
    generated_in_form: Some(generated_in_form),
    type_is_missing: None,
    options: "",
    inline_references: true,
    computed_not_null: true,
    triggers_edit_new_row: false,
    system_columns: &["rowid", "_rowid_", "oid"],
};

fn generated(ty: Type, is_whole_key: bool) -> Option<&'static str> {
    match ty {
        _ if ty.is_integer() && is_whole_key => Some(""),
        Type::Timestamp | Type::TimestampUtc => Some(" DEFAULT CURRENT_TIMESTAMP"),
        Type::Uuid => Some(
            " DEFAULT (LOWER(HEX(RANDOMBLOB(4)) || '-' || HEX(RANDOMBLOB(2)) || '-4' || SUBSTR(HEX(RANDOMBLOB(2)), 2) || '-8' || SUBSTR(HEX(RANDOMBLOB(2)), 2) || '-' || HEX(RANDOMBLOB(6))))",
        ),
        // `||` joins bytes as text, so the bits of version 4 are set in hex.
        Type::UuidBytes => Some(
            " DEFAULT (UNHEX(HEX(RANDOMBLOB(6)) || '4' || SUBSTR(HEX(RANDOMBLOB(2)), 2) || '8' || SUBSTR(HEX(RANDOMBLOB(8)), 2)))",
        ),
        _ => None,
    }
}

fn generated_in_form(form: StoredForm, ty: Type) -> Option<String> {
    let usual = |ty| generated(ty, false)?.strip_prefix(" DEFAULT ");
    let sql = match form {
        _ if ty == Type::Date => return None,
        StoredForm::Own => usual(ty)?,
        StoredForm::UnixSeconds => "UNIXEPOCH()",
        StoredForm::UnixMillis => "CAST(ROUND(UNIXEPOCH('subsec') * 1000) AS INTEGER)",
        StoredForm::JulianDay => "JULIANDAY()",
        StoredForm::Mixed => "DATETIME('now')",
        StoredForm::Rfc3339 => "STRFTIME('%Y-%m-%dT%H:%M:%f+00:00')",
        StoredForm::Rfc3339Z => "STRFTIME('%Y-%m-%dT%H:%M:%fZ')",
        StoredForm::Iso8601 => "STRFTIME('%Y-%m-%dT%H:%M:%f')",
        StoredForm::WithOffset => "STRFTIME('%Y-%m-%d %H:%M:%f+00:00')",
        StoredForm::Bytes => usual(Type::UuidBytes)?,
        StoredForm::Text => usual(Type::Uuid)?,
        StoredForm::Uppercase => &format!("UPPER{}", usual(Type::Uuid)?),
        StoredForm::Hex => &format!("LOWER(HEX{})", usual(Type::UuidBytes)?),
    };
    Some(format!(" DEFAULT ({sql})"))
}

fn literal(value: &SqlValue) -> String {
    match value {
        SqlValue::Bytes(bytes) => format!("X'{}'", hex(bytes)),
        SqlValue::Float(value) if value.is_infinite() => format!("{}e999", value.signum() * 9.0),
        // A NUL would end the statement.
        SqlValue::Text(text) if text.contains('\0') => {
            format!("(CAST(X'{}' AS TEXT))", hex(text.as_bytes()))
        }
        _ => {
            unquoted(value).unwrap_or_else(|| format!("'{}'", value.to_text().replace('\'', "''")))
        }
    }
}
