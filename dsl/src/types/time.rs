//! The dates, times and instants of `time`.

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime, Timelike, Utc};
use time::{Date, OffsetDateTime, PrimitiveDateTime, Time, UtcDateTime};

use super::cell::Mismatch;
use super::chrono::stored_as_chrono;
use super::sql_type::Codec;
use super::{Cell, SqlValue};

stored_as_chrono! {
    Date, Date, NaiveDate, from_date, to_date;
    Time, Time, NaiveTime, from_time, to_time;
    PrimitiveDateTime, Timestamp, NaiveDateTime, from_civil, to_civil;
    OffsetDateTime, TimestampUtc, DateTime<Utc>, from_instant, to_instant;
    UtcDateTime, TimestampUtc, DateTime<Utc>, |at| from_instant(OffsetDateTime::from(at)), |at| to_instant(at).map(UtcDateTime::from);
}

fn from_date(date: Date) -> Option<NaiveDate> {
    NaiveDate::from_yo_opt(date.year(), date.ordinal().into())
}

fn to_date(date: NaiveDate) -> Option<Date> {
    Date::from_ordinal_date(date.year(), date.ordinal() as u16).ok()
}

fn from_time(time: Time) -> Option<NaiveTime> {
    NaiveTime::from_hms_nano_opt(
        time.hour().into(),
        time.minute().into(),
        time.second().into(),
        time.nanosecond(),
    )
}

fn to_time(time: NaiveTime) -> Option<Time> {
    Time::from_hms_nano(
        time.hour() as u8,
        time.minute() as u8,
        time.second() as u8,
        time.nanosecond(),
    )
    .ok()
}

fn from_civil(at: PrimitiveDateTime) -> Option<NaiveDateTime> {
    Some(from_date(at.date())?.and_time(from_time(at.time())?))
}

fn to_civil(at: NaiveDateTime) -> Option<PrimitiveDateTime> {
    Some(to_date(at.date())?.with_time(to_time(at.time())?))
}

/// Only the instant is stored, so it comes back in UTC.
fn from_instant(at: OffsetDateTime) -> Option<DateTime<Utc>> {
    DateTime::from_timestamp(at.unix_timestamp(), at.nanosecond())
}

fn to_instant(at: DateTime<Utc>) -> Option<OffsetDateTime> {
    Some(to_civil(at.naive_utc())?.assume_utc())
}
