//! One table for each column type, with its ordinary and extreme values.

use std::fmt::Debug;
use std::str::FromStr;

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use dsl::Dialect::{MariaDb, MySql, Postgres, Sqlite};
use dsl::prelude::*;
use dsl::{Array, Json, UuidBytes};
use rust_decimal::Decimal;
use serde_json::json;
use uuid::Uuid;

use super::only_on;
use crate::engines::Db;

pub struct TypeTable {
    pub name: &'static str,
    pub create: fn(&mut Db),
    /// Replaces the rows by the dumped ones, followed by so many more in the same insert.
    pub refill: fn(&mut Db, usize),
    /// Reads the dumped rows, and finds each by its values.
    pub check: fn(&mut Db),
}

/// Each value in both columns, then the first beside a NULL. The padding repeats those rows.
fn rows<T: Clone>(values: Vec<T>, padding: usize) -> Vec<(i32, T, Option<T>)> {
    let pairs = values
        .iter()
        .map(|value| (value.clone(), Some(value.clone())));
    let pairs = pairs.chain([(values[0].clone(), None)]).cycle();
    (0..)
        .zip(pairs)
        .take(values.len() + 1 + padding)
        .map(|(id, (required, optional))| (id, required, optional))
        .collect()
}

/// NaN equals itself here, as it does on PostgreSQL.
fn same<T: PartialEq + Debug>(a: &T, b: &T) -> bool {
    a == b || format!("{a:?}") == format!("{b:?}")
}

/// Finds rows by each value, in each way. `all` is the table, as its id and its two columns.
fn find<T: SqlType + Clone + PartialEq + Debug>(
    db: &mut Db,
    all: SelectBuilder<(i32, T, Option<T>)>,
    values: Vec<T>,
) {
    let ids = |test: &dyn Fn(Column<T>, Column<Option<T>>) -> Predicate| {
        all.clone()
            .filter(|(_, required, optional)| test(required, optional))
            .select(|(id, ..)| id)
    };
    let by_required = prepare(|value: Param<T>| ids(&|required, _| required.eq(value).nullable()));
    let by_optional = prepare(|value: Param<Option<T>>| {
        ids(&|_, optional| optional.is_not_distinct_from(value).nullable())
    });
    let last = i32::try_from(values.len()).unwrap();
    for (id, value) in (0..).zip(&values) {
        let in_required = if id == 0 { vec![0, last] } else { vec![id] };
        let found = [
            db.sorted(ids(&|required, _| required.eq(value).nullable())),
            db.sorted(ids(&|required, _| required.is_in([value]).nullable())),
            db.sorted(by_required.bind(value)),
        ];
        assert!(
            found.iter().all(|ids| *ids == in_required),
            "{value:?} found {found:?}"
        );
        let found = [
            db.sorted(ids(&|_, optional| optional.eq(value))),
            db.sorted(ids(&|_, optional| optional.is_in([value, value]))),
            db.sorted(by_optional.bind(Some(value.clone()))),
        ];
        assert!(
            found.iter().all(|ids| *ids == [id]),
            "{value:?} found {found:?}"
        );
    }
    assert_eq!(
        db.sorted(ids(&|_, optional| optional.is_null().nullable())),
        [last]
    );
    assert_eq!(db.sorted(by_optional.bind(None::<T>)), [last]);
    assert_eq!(
        db.sorted(ids(&|_, optional| optional.is_in(&values))),
        Vec::from_iter(0..last)
    );
}

/// A `Param<Vec<u8>>` is one binary value, so `u8` has no list parameter.
macro_rules! find_by_list {
    ($db:ident, $table:ident, $values:ident, $rust:ty, no_list) => {};
    ($db:ident, $table:ident, $values:ident, $rust:ty) => {
        let listed = prepare(|list: Param<Vec<$rust>>| {
            $table::query()
                .filter(|t| t.optional.is_in(list))
                .select(|t| t.id)
        });
        for (id, value) in (0..).zip(&$values) {
            assert_eq!(
                $db.sorted(listed.bind(std::slice::from_ref(value))),
                [id],
                "{value:?}"
            );
        }
    };
}

macro_rules! tables {
    ($list:ident: $($name:literal: $rust:ty, |$dialect:pat_param| $values:expr $(, $no_list:ident)?;)+) => {
        pub const $list: &[TypeTable] = &[$({
            #[derive(Table)]
            #[dsl(table = $name)]
            struct Stored {
                #[dsl(primary_key)]
                id: i32,
                required: $rust,
                optional: Option<$rust>,
            }
            fn values($dialect: Dialect) -> Vec<$rust> {
                $values.into()
            }
            TypeTable {
                name: $name,
                create: |db| db.create_table::<Stored>().unwrap(),
                refill: |db, padding| {
                    let rows = rows(values(db.dialect()), padding).into_iter();
                    let rows = rows.map(|(id, required, optional)| Stored { id, required, optional });
                    db.run(&Stored::delete().all_rows()).expect($name);
                    db.run(&Stored::insert(rows)).expect($name);
                },
                check: |db| {
                    db.check_table::<Stored>().unwrap();
                    let values = values(db.dialect());
                    let read = db.rows(Stored::query().order_by(|t| t.id)).into_iter();
                    let read: Vec<_> = read.map(|t| (t.id, t.required, t.optional)).collect();
                    assert!(same(&read, &rows(values.clone(), 0)), "{}: {read:?}", $name);
                    find_by_list!(db, Stored, values, $rust $(, $no_list)?);
                    find(db, Stored::query().select(|t| (t.id, t.required, t.optional)), values);
                },
            }
        }),+];
    };
}

#[derive(SqlType, Debug, Clone, PartialEq)]
enum Plain {
    Active,
    OnLeave,
    #[dsl(rename = "it's \\ \"odd\"")]
    Odd,
}

#[derive(SqlType, Debug, Clone, PartialEq)]
#[dsl(postgres_type = "weather", rename_all = "snake_case")]
enum Native {
    Sunny,
    LightRain,
    #[dsl(rename = "it's \\ \"odd\"")]
    Odd,
}

/// Discriminants do not matter: it is stored as text.
#[derive(SqlType, Debug, Clone, PartialEq)]
#[repr(i32)]
enum Numbered {
    Low = 1,
    High = 5,
}

#[derive(SqlType, Debug, Clone, PartialEq)]
struct Serial(i64);

#[derive(SqlType, Debug, Clone, PartialEq)]
struct Email {
    address: String,
}

#[derive(SqlType, Debug, Clone, PartialEq)]
struct Digest(Vec<u8>);

#[derive(SqlType, Debug, Clone, PartialEq)]
struct Forecast(Native);

fn parse<T: FromStr<Err: Debug>>(texts: &[&str]) -> Vec<T> {
    texts.iter().map(|text| text.parse().unwrap()).collect()
}

tables! {
    OF_FORMAT_1:
    "of_bool": bool, |_| [true, false];
    "of_i8": i8, |_| [7, 0, i8::MIN, i8::MAX];
    "of_i16": i16, |_| [7, 0, i16::MIN, i16::MAX];
    "of_i32": i32, |_| [7, 0, i32::MIN, i32::MAX];
    "of_i64": i64, |_| [7, 0, i64::MIN, i64::MAX, i64::MAX - 1];
    "of_u8": u8, |_| [7, 0, u8::MAX], no_list;
    "of_u16": u16, |_| [7, 0, u16::MAX];
    "of_u32": u32, |_| [7, 0, u32::MAX];
    "of_u64": u64, |on| [vec![7, 0, u64::MAX / 2], only_on(&[MariaDb, MySql], on, vec![u64::MAX])].concat();
    "of_f32": f32, |on| [
        vec![0.1, 0.0, -1.5, 3.40282e38, 1e-45],
        only_on(&[Sqlite, Postgres], on, vec![f32::MAX, f32::MIN_POSITIVE, 1.0 / 3.0, f32::INFINITY]),
        only_on(&[Postgres], on, vec![f32::NAN]),
    ].concat();
    "of_f64": f64, |on| [
        vec![0.1, 0.0, -1.5, 3.0, 0.1 + 0.2, f64::MAX, f64::MIN, f64::MIN_POSITIVE, 5e-324],
        only_on(&[Sqlite, Postgres], on, vec![f64::INFINITY, f64::NEG_INFINITY]),
        only_on(&[Postgres], on, vec![f64::NAN]),
    ].concat();
    "of_string": String, |on| [
        parse(&["Ann", "ann", "Ann ", "", "007", "NULL", "é😀漢", "'\"\\{},%_?$1", "a\nb\tc"]),
        vec!["long ".repeat(60)],
        only_on(&[Sqlite, MariaDb, MySql], on, parse(&["a\0b"])),
    ].concat();
    "of_bytes": Vec<u8>, |_| [b"text".to_vec(), vec![], vec![0], vec![0, 0], (0..=255).collect()];
    "of_date": NaiveDate, |_| parse(&["2024-02-29", "1969-12-31", "1582-10-10", "0001-01-01", "9999-12-31"]);
    "of_time": NaiveTime, |on| [
        parse(&["04:05:06", "00:00:00", "04:05:06.5", "04:05:06.00012", "23:59:59.999999"]),
        only_on(&[Sqlite], on, parse(&["04:05:06.000000007"])),
    ].concat();
    "of_timestamp": NaiveDateTime, |on| [
        parse(&["2024-03-01T04:05:06", "1969-12-31T23:59:59.5", "0001-01-01T00:00:00", "9999-12-31T23:59:59.999999"]),
        only_on(&[Sqlite], on, parse(&["2024-03-01T04:05:06.123456789"])),
    ].concat();
    "of_instant": DateTime<Utc>, |on| [
        parse(&["2024-03-10T07:00:00Z", "1969-12-31T23:59:59.5Z", "0001-01-01T00:00:00Z", "9999-12-31T23:59:59.999999Z"]),
        only_on(&[Sqlite], on, parse(&["2024-03-10T07:00:00.123456789Z"])),
    ].concat();
    "of_uuid": Uuid, |_| [Uuid::from_u128(0x67e5_5044_10b1_426f_9247_bb68_0e5f_e0c8), Uuid::nil(), Uuid::max()];
    "of_decimal": Decimal, |on| [
        parse(&["-10.50", "0", "25.00", "0.1", "999999999999.999", "0.0000000000000000000000000001", "9223372036854775807"]),
        only_on(&[Postgres, MariaDb, MySql], on, vec![Decimal::MAX, Decimal::MIN, Decimal::ONE / Decimal::from(3)]),
    ].concat();
    "of_json": serde_json::Value, |_| [
        json!({"b": [1, 1.5, null], "a": {"é😀": "'\"\\\n"}}),
        json!(null), json!(true), json!(7), json!("7"), json!({}), json!([]),
        json!([1.0, 1e16, 0.1, u64::MAX, i64::MIN]),
    ];
    "of_enum": Plain, |_| [Plain::Active, Plain::OnLeave, Plain::Odd];
    "of_native_enum": Native, |_| [Native::Sunny, Native::LightRain, Native::Odd];
    "of_numbered_enum": Numbered, |_| [Numbered::Low, Numbered::High];
    "of_integer_newtype": Serial, |_| [Serial(7), Serial(i64::MIN)];
    "of_text_newtype": Email, |_| ["ann@example.com", ""].map(|text| Email { address: text.into() });
    "of_bytes_newtype": Digest, |_| [Digest(vec![1, 255]), Digest(vec![])];
    "of_enum_newtype": Forecast, |_| [Forecast(Native::LightRain), Forecast(Native::Odd)];
}

#[derive(SqlType, Debug, Clone, PartialEq)]
#[dsl(repr = i16)]
enum Counted {
    Below = -3,
    Next,
    Far = 700,
}

#[derive(SqlType, Debug, Clone, PartialEq)]
#[dsl(postgres_type = "inet")]
struct Address(String);

#[derive(serde::Serialize, serde::Deserialize, Debug, Clone, PartialEq)]
struct Settings {
    zoom: f64,
    theme: Option<String>,
    panes: Vec<u8>,
}

/// The values in one array, the first alone, and none.
fn arrays<T: Clone>(values: impl Into<Vec<T>>) -> [Array<T>; 3] {
    let values = values.into();
    [values.clone(), values[..1].to_vec(), Vec::new()].map(Array::from)
}

const SOME_UUID: Uuid = Uuid::from_u128(0x67e5_5044_10b1_426f_9247_bb68_0e5f_e0c8);

fn time_at(seconds: i64, nanos: i128) -> time::OffsetDateTime {
    time::OffsetDateTime::from_unix_timestamp_nanos(i128::from(seconds) * 1_000_000_000 + nanos)
        .unwrap()
}

fn times() -> [time::OffsetDateTime; 2] {
    [time_at(1_709_265_906, 0), time_at(-100_000, 120_000)]
}

tables! {
    OF_FORMAT_2:
    "of_integer_enum": Counted, |_| [Counted::Below, Counted::Next, Counted::Far];
    "of_named_type": Address, |_| ["10.0.0.1", "2001:db8::/32"].map(|text| Address(text.into()));
    "of_uuid_bytes": UuidBytes, |_| [SOME_UUID, Uuid::nil(), Uuid::max()].map(UuidBytes::from);
    "of_typed_json": Json<Settings>, |_| [
        Json(Settings { zoom: 1.5, theme: Some("é😀 '\"\\".into()), panes: vec![2, 1] }),
        Json(Settings { zoom: 2.0, theme: None, panes: vec![] }),
    ];
    "of_jiff_date": jiff::civil::Date, |_| parse(&["2024-02-29", "0001-01-01"]);
    "of_jiff_time": jiff::civil::Time, |_| parse(&["04:05:06", "23:59:59.999999"]);
    "of_jiff_timestamp": jiff::civil::DateTime, |_| parse(&["2024-03-01T04:05:06", "1969-12-31T23:59:59.5"]);
    "of_jiff_instant": jiff::Timestamp, |_| parse(&["2024-03-10T07:00:00Z", "1969-12-31T23:59:59.5Z"]);
    "of_time_date": time::Date, |_| times().map(|at| at.date());
    "of_time_time": time::Time, |_| times().map(|at| at.time());
    "of_time_timestamp": time::PrimitiveDateTime, |_| times().map(|at| time::PrimitiveDateTime::new(at.date(), at.time()));
    "of_time_instant": time::OffsetDateTime, |_| times();
    "of_bools": Array<bool>, |_| arrays([true, false]), no_list;
    "of_i16s": Array<i16>, |_| arrays([7, i16::MIN]), no_list;
    "of_i64s": Array<i64>, |_| arrays([7, i64::MIN, i64::MAX]), no_list;
    "of_optional_i32s": Array<Option<i32>>, |_| arrays([None, Some(7)]), no_list;
    "of_f32s": Array<f32>, |_| arrays([0.5, -3.0]), no_list;
    "of_f64s": Array<f64>, |_| arrays([0.1, -3.0, 1e16]), no_list;
    "of_strings": Array<String>, |_| arrays(parse::<String>(&["Ann", "", "NULL", "é😀", "'\"\\{}, \n"])), no_list;
    "of_byte_strings": Array<Vec<u8>>, |_| arrays([vec![0, 255], vec![]]), no_list;
    "of_dates": Array<NaiveDate>, |_| arrays(parse::<NaiveDate>(&["2024-02-29", "0001-01-01"])), no_list;
    "of_times": Array<NaiveTime>, |_| arrays(parse::<NaiveTime>(&["04:05:06", "04:05:06.00012"])), no_list;
    "of_timestamps": Array<NaiveDateTime>, |_| arrays(parse::<NaiveDateTime>(&["2024-03-01T04:05:06", "1969-12-31T23:59:59.5"])), no_list;
    "of_instants": Array<DateTime<Utc>>, |_| arrays(parse::<DateTime<Utc>>(&["2024-03-10T07:00:00Z", "1969-12-31T23:59:59.5Z"])), no_list;
    "of_uuids": Array<Uuid>, |_| arrays([SOME_UUID, Uuid::nil()]), no_list;
    "of_binary_uuids": Array<UuidBytes>, |_| arrays([SOME_UUID, Uuid::nil()].map(UuidBytes::from)), no_list;
    "of_decimals": Array<Decimal>, |_| arrays(parse::<Decimal>(&["-10.5", "25", "0.001"])), no_list;
    "of_documents": Array<serde_json::Value>, |_| arrays([json!({"a": [1, "x"]}), json!(7)]), no_list;
    "of_enums": Array<Plain>, |_| arrays([Plain::OnLeave, Plain::Odd]), no_list;
    "of_native_enums": Array<Native>, |_| arrays([Native::LightRain, Native::Odd]), no_list;
    "of_integer_enums": Array<Counted>, |_| arrays([Counted::Far, Counted::Below]), no_list;
}
