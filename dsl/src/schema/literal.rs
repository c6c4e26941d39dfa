//! A value as each engine's DDL writes it, and as its catalog gives it back.
//!
//! No engine takes a placeholder in CREATE TABLE, so a default is the one value that we write into SQL.

use crate::types::SqlValue;
use crate::types::array_text::array_literal;
use crate::types::value::write_hex;

fn hex(bytes: &[u8]) -> String {
    let mut digits = String::new();
    write_hex(bytes, &mut digits);
    digits
}

/// NULL, a boolean or a number, for the engines whose booleans are numbers.
fn unquoted(value: &SqlValue) -> Option<String> {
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

pub(crate) fn for_sqlite(value: &SqlValue) -> String {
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

/// In a plain string, `standard_conforming_strings` decides what a backslash means. In `E'..'` it always escapes.
pub(super) fn postgres_string(text: &str) -> String {
    format!("E'{}'", text.replace('\\', r"\\").replace('\'', "''"))
}

/// PostgreSQL reads a string as a value of the column's type, whichever that is.
pub(crate) fn for_postgres(value: &SqlValue) -> String {
    match value {
        SqlValue::Null => "NULL".to_owned(),
        SqlValue::Bool(_) | SqlValue::Int(_) => value.to_text(),
        SqlValue::Bytes(bytes) => postgres_string(&format!(r"\x{}", hex(bytes))),
        SqlValue::Array(values) => postgres_string(&array_literal(values.iter())),
        // Without an offset, it would be in the session's zone.
        #[cfg(feature = "chrono")]
        SqlValue::TimestampUtc(_) => postgres_string(&(value.to_text() + "+00")),
        _ => postgres_string(&value.to_text()),
    }
}

/// `sql_mode` decides what a backslash means. MariaDB also keeps a TEXT column's default as SQL, which it
/// reads again later, and which garbles even `_utf8mb4 X'..'`. So we write all but plain ASCII as a
/// conversion from hex. MySQL takes a default for TEXT, BLOB or JSON only in brackets.
pub(crate) fn for_mysql(value: &SqlValue) -> String {
    let is_plain = |letter| matches!(letter, ' '..='~') && !matches!(letter, '\'' | '\\');
    unquoted(value).unwrap_or_else(|| match (value, value.to_text()) {
        (SqlValue::Bytes(bytes), _) => format!("(X'{}')", hex(bytes)),
        (_, text) if text.chars().all(is_plain) => format!("('{text}')"),
        (_, text) => format!("(CONVERT(X'{}' USING utf8mb4))", hex(text.as_bytes())),
    })
}

/// A live column's default, where it is a constant. The readers give `None` for any other SQL.
#[derive(Debug, PartialEq)]
pub(crate) enum Literal {
    Null,
    /// A number or a boolean, without quotes.
    Bare(String),
    Text(String),
    Bytes(Vec<u8>),
}

fn read_bare(sql: &str) -> Option<Literal> {
    let word = sql.to_ascii_lowercase();
    match word.as_str() {
        "null" => Some(Literal::Null),
        "true" | "false" => Some(Literal::Bare(word)),
        _ => (word.parse().is_ok_and(f64::is_finite)).then_some(Literal::Bare(word)),
    }
}

fn read_hex(sql: &str) -> Option<Vec<u8>> {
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

pub(super) fn from_sqlite(sql: &str) -> Option<Literal> {
    match read_string(sql, false) {
        Some((text, rest)) => rest.is_empty().then_some(Literal::Text(text)),
        None => read_hex(sql).map(Literal::Bytes).or_else(|| read_bare(sql)),
    }
}

/// PostgreSQL adds the type, as in `'a'::text`. A cast with a length, or a second one, could change the value.
pub(super) fn from_postgres(sql: &str) -> Option<Literal> {
    let is_type = |name: &str| {
        name.chars()
            .all(|letter| letter.is_alphanumeric() || " _.\"[]".contains(letter))
    };
    match read_string(sql, false) {
        Some((text, rest)) => (rest.is_empty() || rest.strip_prefix("::").is_some_and(is_type))
            .then_some(Literal::Text(text)),
        None if sql.strip_prefix("NULL::").is_some_and(is_type) => Some(Literal::Null),
        None => read_bare(sql),
    }
}

/// The catalog shows `?` for an emoji or for a byte that is no letter, so text with one proves nothing.
pub(super) fn from_mariadb(sql: &str) -> Option<Literal> {
    let converted = sql
        .strip_prefix("convert(")
        .and_then(|rest| rest.strip_suffix(" using utf8mb4)"));
    if let Some(bytes) = converted {
        return String::from_utf8(read_hex(bytes)?).ok().map(Literal::Text);
    }
    match read_string(sql, true) {
        Some((text, rest)) => {
            (rest.is_empty() && !text.contains('?')).then_some(Literal::Text(text))
        }
        None => read_hex(sql).map(Literal::Bytes).or_else(|| read_bare(sql)),
    }
}

/// MySQL keeps a default in brackets as an expression, even if it is a constant, as in `(_utf8mb4'a')`.
/// `information_schema` escapes that SQL once more, and garbles all but ASCII in it.
pub(super) fn from_mysql(sql: &str) -> Option<Literal> {
    let Some(inside) = sql
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
    else {
        return from_mariadb(sql);
    };
    if let Some(digits) = inside
        .strip_prefix("-(")
        .and_then(|rest| rest.strip_suffix(')'))
    {
        return read_bare(&format!("-{digits}"));
    }
    let converted = inside
        .strip_prefix("convert(")
        .and_then(|rest| rest.strip_suffix(" using utf8mb4)"));
    if let Some(digits) = converted.unwrap_or(inside).strip_prefix("0x") {
        let bytes = read_hex(&format!("x'{digits}'"))?;
        return match converted {
            Some(_) => String::from_utf8(bytes).ok().map(Literal::Text),
            None => Some(Literal::Bytes(bytes)),
        };
    }
    let after_character_set = inside.strip_prefix('_').map_or(inside, |rest| {
        rest.trim_start_matches(|letter: char| letter.is_ascii_alphanumeric())
    });
    if after_character_set.starts_with('\\') {
        let (unescaped, _) = read_string(&format!("'{after_character_set}'"), true)?;
        return from_mariadb(&unescaped).filter(|_| unescaped.is_ascii());
    }
    from_mariadb(after_character_set)
}
