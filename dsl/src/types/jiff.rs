//! The dates, times and instants of `jiff`, in both of the versions that programs use.

macro_rules! support {
    ($jiff:ident) => {
        use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, Timelike, Utc};
        use $jiff::Timestamp;
        use $jiff::civil::{Date, DateTime, Time};
        use $jiff::tz::Offset;

        use crate::types::cell::Mismatch;
        use crate::types::chrono::stored_as_chrono;
        use crate::types::sql_type::Codec;
        use crate::types::{Cell, SqlValue};

        stored_as_chrono! {
            Date, Date, NaiveDate, from_date, to_date;
            Time, Time, NaiveTime, from_time, to_time;
            DateTime, Timestamp, NaiveDateTime, from_civil, to_civil;
            Timestamp, TimestampUtc, chrono::DateTime<Utc>, from_instant, to_instant;
        }

        fn from_date(date: Date) -> Option<NaiveDate> {
            NaiveDate::from_ymd_opt(date.year().into(), date.month() as u32, date.day() as u32)
        }

        fn to_date(date: NaiveDate) -> Option<Date> {
            Date::new(
                date.year().try_into().ok()?,
                date.month() as i8,
                date.day() as i8,
            )
            .ok()
        }

        fn from_time(time: Time) -> Option<NaiveTime> {
            NaiveTime::from_hms_nano_opt(
                time.hour() as u32,
                time.minute() as u32,
                time.second() as u32,
                time.subsec_nanosecond() as u32,
            )
        }

        fn to_time(time: NaiveTime) -> Option<Time> {
            Time::new(
                time.hour() as i8,
                time.minute() as i8,
                time.second() as i8,
                time.nanosecond() as i32,
            )
            .ok()
        }

        fn from_civil(at: DateTime) -> Option<NaiveDateTime> {
            Some(from_date(at.date())?.and_time(from_time(at.time())?))
        }

        fn to_civil(at: NaiveDateTime) -> Option<DateTime> {
            Some(to_date(at.date())?.to_datetime(to_time(at.time())?))
        }

        fn from_instant(at: Timestamp) -> Option<chrono::DateTime<Utc>> {
            Some(from_civil(Offset::UTC.to_datetime(at))?.and_utc())
        }

        fn to_instant(at: chrono::DateTime<Utc>) -> Option<Timestamp> {
            Offset::UTC.to_timestamp(to_civil(at.naive_utc())?).ok()
        }
    };
}

mod version_1 {
    support!(jiff);
}

mod version_0_2 {
    support!(jiff_02);
}
