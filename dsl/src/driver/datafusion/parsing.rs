//! Text to values. What can be read two ways is an error that names the option to set.

use std::borrow::Cow;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, Timelike};
use rust_decimal::Decimal;

use super::input::{Reading, trim};
use super::{DateOrder, DecimalMark, FileOptions};
use crate::types::chrono::parse_timestamp;
use crate::types::sql_type::Codec;
use crate::types::{ColumnDef, SqlValue, Type};

pub(super) const AMBIGUOUS_NUMBER: &str =
    "its mark may start a fraction or group thousands; say which with `FileOptions::decimal_mark`";
pub(super) const NEEDS_OPTION: &str = "a missing value needs an `Option` field";
const NOT_A_NUMBER: &str =
    "it is not a number; if it means no value, say so with `FileOptions::null_text`";
const NOT_A_DATE: &str = "it is not a date with a four-digit year, such as 2024-12-31";

type Parsed<T> = Result<T, &'static str>;

pub(super) fn unfit(text: &str, column: &ColumnDef, reason: &str) -> String {
    format!(
        "column `{}` cannot take {:?}: {reason}",
        column.name.text,
        text.chars().take(60).collect::<String>()
    )
}

pub(super) fn field(text: &str, column: &ColumnDef, options: &FileOptions) -> Reading<SqlValue> {
    let trimmed = if column.ty == Type::Text {
        text
    } else {
        trim(text)
    };
    let is_null = trimmed.is_empty() || options.null_text.as_deref() == Some(trimmed);
    match column.ty {
        _ if is_null && column.nullable => Ok(SqlValue::Null),
        Type::Text => Ok(SqlValue::Text(text.to_owned())),
        _ if is_null => Err(NEEDS_OPTION),
        ty => value(trimmed, ty, options),
    }
    .map_err(|reason| unfit(text, column, reason))
}

/// Whether DataFusion's own reader gives this value for this text.
pub(super) fn is_plain(text: &str, value: &SqlValue) -> bool {
    let is_bare_number = || {
        text.bytes()
            .all(|byte| byte.is_ascii_digit() || byte == b'.' || byte == b'-')
    };
    match value {
        SqlValue::Null => text.is_empty(),
        SqlValue::Text(value) => !text.is_empty() && text == value,
        SqlValue::Int(_) => is_bare_number() && !text.contains('.'),
        SqlValue::Float(value) => {
            is_bare_number()
                && text.parse() == Ok(*value)
                && (*value != 0.0 || !text.starts_with('-'))
        }
        SqlValue::Bytes(_) => false,
        _ => text == value.to_text(),
    }
}

fn value(text: &str, ty: Type, options: &FileOptions) -> Parsed<SqlValue> {
    let is_any_of = |words: [&str; 5]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    Ok(match ty {
        Type::Bool if is_any_of(["true", "t", "yes", "y", "1"]) => SqlValue::Bool(true),
        Type::Bool if is_any_of(["false", "f", "no", "n", "0"]) => SqlValue::Bool(false),
        Type::Bool => return Err("it is not true or false"),
        Type::F32 | Type::F64 => float(&number(text, options)?, ty)?,
        Type::Decimal => SqlValue::Decimal(decimal(&number(text, options)?)?),
        Type::Text => SqlValue::Text(text.to_owned()),
        Type::Enum(definition) if definition.labels.contains(&text) => {
            SqlValue::Text(text.to_owned())
        }
        Type::Enum(_) => return Err("it is not a variant of the enum"),
        Type::Bytes => return Err("text has no one form for binary data; use Parquet"),
        Type::Uuid => SqlValue::Uuid(text.parse().map_err(|_| "it is not a UUID")?),
        Type::Json => serde_json::from_str::<serde_json::Value>(text)
            .map_err(|_| "it is not JSON")?
            .encode(),
        Type::Time => SqlValue::Time(time(text).ok_or("it is not a time of day")?),
        Type::Date => SqlValue::Date(
            Some(timestamp(text, options)?)
                .filter(|at| at.time() == NaiveTime::MIN)
                .ok_or("it has a time of day")?
                .date(),
        ),
        Type::Timestamp | Type::TimestampUtc => SqlValue::Timestamp(
            Some(timestamp(text, options)?)
                .filter(|at| at.nanosecond() % 1000 == 0)
                .ok_or("it is finer than a microsecond")?,
        ),
        _ => integer(text, ty, options)?,
    })
}

fn integer(text: &str, ty: Type, options: &FileOptions) -> Parsed<SqlValue> {
    let value = text.parse::<i64>().or_else(|_| {
        let number = number(text, options)?;
        if options.decimal_mark.is_none() && looks_grouped(text, '.') {
            return Err(AMBIGUOUS_NUMBER);
        }
        // A spreadsheet writes a long number with an exponent, and drops its last digits.
        let exact = Some(decimal(&number)?)
            .filter(|value| value.is_integer() && !number.contains(['e', 'E']))
            .ok_or("it is not a whole number in digits")?;
        i64::try_from(exact).map_err(|_| "it is out of range")
    })?;
    let range = match ty {
        Type::I8 => i8::MIN.into()..=i8::MAX.into(),
        Type::I16 => i16::MIN.into()..=i16::MAX.into(),
        Type::I32 => i32::MIN.into()..=i32::MAX.into(),
        Type::U8 => 0..=u8::MAX.into(),
        Type::U16 => 0..=u16::MAX.into(),
        Type::U32 => 0..=u32::MAX.into(),
        Type::U64 => 0..=i64::MAX,
        _ => i64::MIN..=i64::MAX,
    };
    if range.contains(&value) {
        Ok(SqlValue::Int(value))
    } else {
        Err("it is out of range")
    }
}

fn float(number: &str, ty: Type) -> Parsed<SqlValue> {
    let value: f64 = number.parse().map_err(|_| NOT_A_NUMBER)?;
    let stored = if ty == Type::F32 {
        f64::from(value as f32)
    } else {
        value
    };
    if stored.is_infinite() && number.contains(|letter: char| letter.is_ascii_digit()) {
        Err("it is out of range")
    } else {
        Ok(SqlValue::Float(value))
    }
}

fn decimal(number: &str) -> Parsed<Decimal> {
    if number.parse::<f64>().is_err() || !number.contains(|sign: char| sign.is_ascii_digit()) {
        return Err(NOT_A_NUMBER);
    }
    if number.contains(['e', 'E']) {
        Decimal::from_scientific(number)
    } else {
        Decimal::from_str_exact(number)
    }
    .map_err(|_| "it has more digits than a `Decimal` holds")
}

/// One to three digits, then groups of three.
pub(super) fn looks_grouped(text: &str, separator: char) -> bool {
    let mut groups = text.trim_start_matches(['-', '+']).split(separator);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let starts_well = groups.next().is_some_and(|first| {
        (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0')
    });
    starts_well
        && text.contains(separator)
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

/// The number with a point as its mark, and no grouping.
fn number<'t>(text: &'t str, options: &FileOptions) -> Parsed<Cow<'t, str>> {
    let (mark, grouping) = if options.decimal_mark == Some(DecimalMark::Comma) {
        (',', '.')
    } else {
        ('.', ',')
    };
    if mark == '.'
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'-' | b'+'))
    {
        return Ok(text.into());
    }
    let text = text.replace('\u{2212}', "-");
    let (whole, fraction) = text
        .split_once(mark)
        .map_or((text.as_str(), None), |(whole, fraction)| {
            (whole, Some(fraction))
        });
    let separator = [grouping, ' ', '\u{A0}', '\u{202F}', '\'']
        .into_iter()
        .find(|separator| looks_grouped(whole, *separator));
    let is_settled =
        options.decimal_mark.is_some() || (separator == Some(',') && fraction.is_some());
    if text.contains(',') && !is_settled {
        return Err(AMBIGUOUS_NUMBER);
    }
    let whole = separator.map_or(whole.to_owned(), |separator| whole.replace(separator, ""));
    if whole.contains(grouping) {
        return Err("it does not follow the given `FileOptions::decimal_mark`");
    }
    Ok(fraction
        .map_or(whole.clone(), |fraction| format!("{whole}.{fraction}"))
        .into())
}

fn time(text: &str) -> Option<NaiveTime> {
    text.parse().ok().or_else(|| {
        ["%I:%M:%S%.f %p", "%I:%M %p"]
            .iter()
            .find_map(|format| NaiveTime::parse_from_str(text, format).ok())
    })
}

fn timestamp(text: &str, options: &FileOptions) -> Parsed<NaiveDateTime> {
    const UNAMBIGUOUS: [&str; 6] = [
        "%Y/%m/%d",
        "%Y.%m.%d",
        "%d %B %Y",
        "%d-%B-%Y",
        "%B %d, %Y",
        "%B %d %Y",
    ];
    let digits = |part: &str| part.bytes().take_while(u8::is_ascii_digit).count();
    if let Some(at) = Some(text)
        .filter(|text| digits(text) == 4)
        .and_then(parse_timestamp)
    {
        return Ok(at);
    }
    let with_time = |format: &str| {
        let (date, rest) = NaiveDate::parse_and_remainder(text, format).ok()?;
        let at = date.and_time(if rest.is_empty() {
            NaiveTime::MIN
        } else {
            time(rest.strip_prefix(' ')?)?
        });
        // The formats also take a short year, which could be in any century.
        (chrono::Datelike::year(&date) >= 1000).then_some(at)
    };
    if let Some(at) = UNAMBIGUOUS.into_iter().find_map(with_time) {
        return Ok(at);
    }
    let in_order = |parts: [&str; 2]| {
        ['/', '.', '-']
            .into_iter()
            .find_map(|sign| with_time(&format!("{}{sign}{}{sign}%Y", parts[0], parts[1])))
    };
    let (day_first, month_first) = (in_order(["%d", "%m"]), in_order(["%m", "%d"]));
    match options.date_order {
        _ if day_first.or(month_first).is_none() => Err(NOT_A_DATE),
        None => Err(
            "day and month could come in either order; say which with `FileOptions::date_order`",
        ),
        Some(order) => if order == DateOrder::DayFirst {
            day_first
        } else {
            month_first
        }
        .ok_or("it does not follow the given `FileOptions::date_order`"),
    }
}
