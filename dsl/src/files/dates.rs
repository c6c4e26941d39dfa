//! Dates and times as people write them.

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, Timelike};

use super::DateOrder;
use super::input::Reading;
use crate::types::chrono::parse_timestamp;
use crate::types::{SqlValue, Type};

/// It may count days or seconds, from one of several starting points, so we do not read it.
pub(super) const IS_A_NUMBER: &str = "it is a number, such as a spreadsheet's count of days, and not a date; save it as 2024-12-31, or if it means no value, say so with `FileOptions::null_text`";

const YEAR_FIRST: [&str; 5] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%Y年%m月%d日",
    "%Y년%m월%d일",
];
const MONTH_NAMED: [&str; 10] = [
    "%d %B %Y",
    "%d-%B-%Y",
    "%d/%B/%Y",
    "%d. %B %Y",
    "%d %B, %Y",
    "%B %d, %Y",
    "%B %d %Y",
    "%B-%d-%Y",
    "%A, %d %B %Y",
    "%A, %B %d, %Y",
];

/// Reads a date that starts with its year or names its month, and so has one meaning.
pub(super) fn in_any_order(text: &str) -> Option<NaiveDateTime> {
    let starts_with_year = text.bytes().take_while(u8::is_ascii_digit).count() == 4;
    if starts_with_year {
        parse_timestamp(text).or_else(|| in_formats(text, &YEAR_FIRST))
    } else if text.contains(|sign: char| sign.is_ascii_alphabetic()) {
        in_formats(text, &MONTH_NAMED)
    } else {
        None
    }
}

/// Reads a date of three numbers that ends in its year.
pub(super) fn in_order(text: &str, order: DateOrder) -> Option<NaiveDateTime> {
    let formats = match order {
        DateOrder::DayFirst => ["%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y"],
        DateOrder::MonthFirst => ["%m/%d/%Y", "%m.%d.%Y", "%m-%d-%Y"],
    };
    in_formats(text, &formats)
}

/// The value for a date or timestamp field. Nothing is cut off to make it fit.
pub(super) fn value(at: NaiveDateTime, ty: Type) -> Reading<SqlValue> {
    match ty {
        Type::Date if at.time() == NaiveTime::MIN => Ok(SqlValue::Date(at.date())),
        Type::Date => Err("it has a time of day".into()),
        _ if at.nanosecond().is_multiple_of(1000) => Ok(SqlValue::Timestamp(at)),
        _ => Err("it is finer than a microsecond".into()),
    }
}

/// Reads a time of day, on the 24-hour or the 12-hour clock.
pub(super) fn time(text: &str) -> Option<NaiveTime> {
    text.parse().ok().or_else(|| {
        let text = text
            .to_ascii_lowercase()
            .replace(char::is_whitespace, " ")
            .replace(',', ".")
            .replace(". m.", "m")
            .replace(".m.", "m");
        ["%H:%M:%S%.f", "%I:%M:%S%.f %p", "%I:%M %p"]
            .iter()
            .find_map(|format| NaiveTime::parse_from_str(&text, format).ok())
    })
}

fn in_formats(text: &str, formats: &[&str]) -> Option<NaiveDateTime> {
    let slashed = spaces_to_slashes(text);
    let text = slashed.as_deref().unwrap_or(text);
    formats.iter().find_map(|format| {
        let (date, rest) = NaiveDate::parse_and_remainder(text, format).ok()?;
        // `%Y` also takes a short year, which could be in any century.
        if date.year() < 1000 {
            return None;
        }
        with_time(date, rest)
    })
}

/// Rewrites `15 03 2024` as `15/03/2024`. A format with spaces would not do: chrono lets a space
/// match nothing, so it would take a plain number such as `1112024` for a date.
fn spaces_to_slashes(text: &str) -> Option<String> {
    let (first, rest) = text.split_once(char::is_whitespace)?;
    let (second, rest) = rest.trim_start().split_once(char::is_whitespace)?;
    let is_number = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    (is_number(first) && is_number(second)).then(|| format!("{first}/{second}/{rest}"))
}

/// Adds what follows a date: nothing, or a time and perhaps an offset from UTC.
fn with_time(date: NaiveDate, rest: &str) -> Option<NaiveDateTime> {
    // Some countries end a date with a point, as in `15. 3. 2024.`
    let rest = rest.strip_prefix('.').unwrap_or(rest);
    if rest.is_empty() {
        return Some(date.into());
    }
    let rest = rest.strip_prefix(|sign: char| sign.is_whitespace() || matches!(sign, ',' | 'T'))?;
    let (clock, offset) = rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()));
    let clock = ["Z", "UTC", "GMT"]
        .iter()
        .find_map(|zone| clock.trim_end().strip_suffix(zone))
        .unwrap_or(clock)
        .trim();
    let time = time(clock).or_else(|| time(&with_colons(clock)?))?;
    if offset.is_empty() {
        return Some(date.and_time(time));
    }
    // `09:00-10:00` is more likely a span of time than a time and an offset.
    let may_be_span = offset.starts_with('-') && clock.matches(':').count() < 2;
    if may_be_span || offset.len() > "+00:00".len() {
        return None;
    }
    parse_timestamp(&format!("{date} {time}{offset}"))
}

/// Rewrites `14.30`, `14.30.15` and `14h30`. These are times only beside a date: on its own,
/// `14.30` could as well be a number of hours.
fn with_colons(clock: &str) -> Option<String> {
    let mut after_hour = clock.split(['.', 'h']).skip(1);
    after_hour
        .all(|part| part.len() == 2)
        .then(|| clock.replace(['.', 'h'], ":"))
}
