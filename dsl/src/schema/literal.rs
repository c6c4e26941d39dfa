//! What the engines share in writing a value into DDL, and in showing it in their catalogs.

use crate::types::SqlValue;
use crate::types::value::write_hex;

pub(crate) fn hex(bytes: &[u8]) -> String {
    let mut digits = String::new();
    write_hex(bytes, &mut digits);
    digits
}

/// NULL, a boolean or a number, for the engines whose booleans are numbers.
pub(crate) fn unquoted(value: &SqlValue) -> Option<String> {
    Some(match value {
        SqlValue::Null => "NULL".to_owned(),
        SqlValue::Bool(value) => u8::from(*value).to_string(),
        SqlValue::Int(_) | SqlValue::UInt(_) | SqlValue::Float(_) => value.to_text(),
        // SQLite would take a large whole number that ends in `.0` for a float, and round it.
        #[cfg(feature = "rust_decimal")]
        SqlValue::Decimal(value) => value.normalize().to_string(),
        _ => return None,
    })
}

/// A live column's default, where it is a constant. The readers give `None` for any other SQL.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Literal {
    Null,
    /// A number or a boolean, without quotes.
    Bare(String),
    Text(String),
    Bytes(Vec<u8>),
}

pub(crate) fn read_bare(sql: &str) -> Option<Literal> {
    let word = sql.to_ascii_lowercase();
    match word.as_str() {
        "null" => Some(Literal::Null),
        "true" | "false" => Some(Literal::Bare(word)),
        _ => (word.parse().is_ok_and(f64::is_finite)).then_some(Literal::Bare(word)),
    }
}

pub(crate) fn read_hex(sql: &str) -> Option<Vec<u8>> {
    let digits = sql
        .strip_prefix(['x', 'X'])?
        .strip_prefix('\'')?
        .strip_suffix('\'')?;
    let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    digits.as_bytes().chunks(2).map(byte).collect()
}

/// The string that `sql` starts with, and what follows it.
pub(crate) fn read_string(sql: &str, backslash_escapes: bool) -> Option<(String, &str)> {
    let (mut letters, mut text) = (sql.strip_prefix('\'')?.chars(), String::new());
    loop {
        text.push(match letters.next()? {
            '\'' if letters.as_str().starts_with('\'') => letters.next()?,
            '\'' => return Some((text, letters.as_str())),
            '\\' if backslash_escapes => match letters.next()? {
                'n' => '\n',
                'r' => '\r',
                letter @ ('\\' | '\'') => letter,
                _ => return None,
            },
            letter => letter,
        });
    }
}
