//! Each type comes back equal and can be found again. The values that an engine refuses are stated
//! for each type, and no others may be.

use std::cell::RefCell;
use std::fmt::Debug;

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime, Timelike, Utc};
use dsl::Error;
use dsl::prelude::*;
use proptest::prelude::{Just, Strategy, prop, prop_oneof};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rust_decimal::Decimal;
use serde_json::{Value as Json, json};
use uuid::Uuid;

use crate::support::Db;

#[derive(SqlType, Debug, Clone, Copy, PartialEq)]
#[dsl(postgres_type = "mood")]
enum Mood {
    Calm,
    #[dsl(rename = "it's \\ \"odd\"")]
    Odd,
}

/// NaN equals itself here.
fn same<T: PartialEq + Debug>(a: &T, b: &T) -> bool {
    a == b || format!("{a:?}") == format!("{b:?}")
}

/// `ordinary` values must be stored; `extreme` and `random` ones may be refused.
macro_rules! round_trips {
    ($($test:ident: $rust:ty, $ordinary:expr, $extreme:expr, $random:expr $(, refused: $refused:expr)? $(, stored: $stored:expr)?;)+) => {
        $(fn $test(db: &mut Db) {
            #[derive(Table)]
            struct Stored {
                id: i32,
                value: Option<$rust>,
            }
            db.create_table::<Stored>().unwrap();
            db.check_table::<Stored>().unwrap();
            let listed = prepare(|values: Param<Vec<$rust>>| Stored::query().filter(|s| s.value.is_in(values)).count());
            let dialect = db.dialect();
            let refusals: &[fn(&$rust, Dialect) -> bool] = &[$($refused)?];
            let is_refused = |value: &$rust| refusals.iter().any(|refuses| refuses(value, dialect));
            let changes: &[fn(&$rust, Dialect) -> $rust] = &[$($stored)?];
            let db = RefCell::new(db);
            let store = |value: $rust, copies: i32| {
                let mut db = db.borrow_mut();
                db.run(&Stored::delete().all_rows()).unwrap();
                match db.run(&Stored::insert((0..copies).map(|id| Stored { id, value: (id == 0).then(|| value.clone()) }))) {
                    outcome if is_refused(&value) => return assert!(matches!(outcome, Err(Error::InvalidValue { .. })), "{value:?} gave {outcome:?}"),
                    outcome => assert_eq!(outcome.unwrap(), copies as u64, "{value:?}"),
                }
                let found = db.rows(Stored::query().filter(|s| s.value.eq(&value)).select(|s| (s.value, lit::<$rust>(&value))));
                let stored = changes.first().map_or_else(|| value.clone(), |change| change(&value, dialect));
                assert!(same(&found, &vec![(Some(stored.clone()), stored)]), "{value:?} came back as {found:?}");
                assert_eq!(db.fetch_one(&listed.bind(vec![value.clone()])).unwrap(), 1, "{value:?} in a list");
            };
            // Enough rows take the bulk path.
            for copies in [1, 600] {
                let (ordinary, extreme): (Vec<$rust>, Vec<$rust>) = ($ordinary.into(), $extreme.into());
                assert!(!ordinary.iter().any(is_refused));
                ordinary.into_iter().chain(extreme).for_each(|value| store(value, copies));
            }
            let config = Config { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
            TestRunner::new(config).run(&$random, |value| { store(value, 1); Ok(()) }).unwrap();
        })+
        on_databases!($($test),+);
    };
}

#[derive(SqlType, Debug, Clone, PartialEq)]
struct Port(u16);

fn timestamps() -> impl Strategy<Value = DateTime<Utc>> {
    let nanos = prop_oneof![
        Just(0),
        (0..1000_u32).prop_map(|millis| millis * 1_000_000),
        (0..1_000_000_u32).prop_map(|micros| micros * 1000),
        0..1_000_000_000_u32
    ];
    (-62_135_596_800..253_402_300_800_i64, nanos)
        .prop_map(|(seconds, nanos)| DateTime::from_timestamp(seconds, nanos).unwrap())
}

pub fn documents() -> impl Strategy<Value = Json> {
    let leaf = prop_oneof![
        prop::num::i64::ANY.prop_map(Json::from),
        prop::num::f64::NORMAL.prop_map(Json::from),
        ".{0,8}".prop_map(Json::from)
    ];
    leaf.prop_recursive(3, 12, 3, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..3).prop_map(Json::from),
            prop::collection::btree_map(".{0,3}", inner, 0..3).prop_map(Json::from_iter)
        ]
    })
}

fn parse<T: std::str::FromStr<Err: Debug>, const N: usize>(texts: [&str; N]) -> [T; N] {
    texts.map(|text| text.parse().unwrap())
}

fn refuses_float(value: f64, dialect: Dialect) -> bool {
    match dialect {
        Dialect::Sqlite => value.is_nan(),
        Dialect::MariaDb | Dialect::MySql => !value.is_finite(),
        _ => false,
    }
}

fn refuses_date(value: &impl Datelike) -> bool {
    !(1..=9999).contains(&value.year())
}

fn is_leap_second(value: &impl Timelike) -> bool {
    value.nanosecond() >= 1_000_000_000
}

/// The servers end at microseconds.
fn cut<T: Timelike + Copy>(value: &T, dialect: Dialect) -> T {
    let unit = if dialect == Dialect::Sqlite { 1 } else { 1000 };
    value
        .with_nanosecond(value.nanosecond() / unit * unit)
        .unwrap()
}

/// A 64-bit integer, or at most 15 significant digits.
fn fits_sqlite(value: Decimal) -> bool {
    let digits = value.mantissa().unsigned_abs().to_string();
    (value.is_integer() && i64::try_from(value).is_ok()) || digits.trim_end_matches('0').len() <= 15
}

pub fn holds_nul(value: &Json) -> bool {
    match value {
        Json::String(text) => text.contains('\0'),
        Json::Array(items) => items.iter().any(holds_nul),
        Json::Object(fields) => fields
            .iter()
            .any(|(key, item)| key.contains('\0') || holds_nul(item)),
        _ => false,
    }
}

round_trips! {
    booleans: bool, [true, false], [], prop::bool::ANY;
    i8s: i8, [i8::MIN, 0, i8::MAX], [], prop::num::i8::ANY;
    i16s: i16, [i16::MIN, i16::MAX], [], prop::num::i16::ANY;
    i32s: i32, [i32::MIN, i32::MAX], [], prop::num::i32::ANY;
    i64s: i64, [i64::MIN, i64::MAX], [], prop::num::i64::ANY;
    u16s: Port, [Port(0), Port(u16::MAX)], [], prop::num::u16::ANY.prop_map(Port);
    u32s: u32, [u32::MAX], [], prop::num::u32::ANY;
    u64s: u64, [0, i64::MAX as u64], [u64::MAX], prop::num::u64::ANY,
        refused: |value, dialect| *value > i64::MAX as u64 && !matches!(dialect, Dialect::MariaDb | Dialect::MySql);
    f32s: f32, [0.1, -0.0, f32::MAX, f32::MIN_POSITIVE], [f32::NAN, f32::INFINITY, 1e-45], prop::num::f32::ANY,
        refused: |value, dialect| refuses_float((*value).into(), dialect);
    f64s: f64, [0.1, -0.0, f64::MAX, f64::MIN_POSITIVE], [f64::NAN, f64::NEG_INFINITY, 5e-324], prop::num::f64::ANY,
        refused: |value, dialect| refuses_float(*value, dialect);
    strings: String, ["", " a ", "😀é", "'\"\\{},", "NULL", "007"].map(String::from), ["a\0b".to_owned()], ".*",
        refused: |value, dialect| value.contains('\0') && dialect == Dialect::Postgres;
    bytes: Vec<u8>, [vec![], vec![0], vec![255, 92, 34], vec![200; 16]], [], prop::collection::vec(prop::num::u8::ANY, 0..40);
    enums: Mood, [Mood::Calm, Mood::Odd], [], Just(Mood::Calm);
    uuids: Uuid, [Uuid::nil(), Uuid::max()], [], prop::num::u128::ANY.prop_map(Uuid::from_u128);
    dates: NaiveDate, parse(["0001-01-01", "2024-02-29", "9999-12-31"]), [NaiveDate::MIN, NaiveDate::MAX], timestamps().prop_map(|at| at.date_naive()),
        refused: |value, _| refuses_date(value);
    times: NaiveTime, parse(["00:00:00", "23:59:59.999999"]), parse(["23:59:60", "01:02:03.000000001"]), timestamps().prop_map(|at| at.time()),
        refused: |value, _| is_leap_second(value), stored: cut;
    naive_timestamps: NaiveDateTime, parse(["0001-01-01T00:00:00", "9999-12-31T23:59:59.999999"]), [NaiveDateTime::MAX], timestamps().prop_map(|at| at.naive_utc()),
        refused: |value, _| refuses_date(value) || is_leap_second(value), stored: cut;
    instants: DateTime<Utc>, parse(["1969-12-31T23:59:59.5Z", "2024-03-10T07:00:00Z"]), [DateTime::<Utc>::MIN_UTC], timestamps(),
        refused: |value, _| refuses_date(value) || is_leap_second(value), stored: cut;
    decimals: Decimal, parse(["0", "-10.50", "0.1", "999999999999.999", "0.0000000000000000000000000001", "9223372036854775807"]), [Decimal::MAX, Decimal::MIN],
        (prop::num::i64::ANY, 0..50_u32, 0..29_u32).prop_map(|(digits, shift, scale)| Decimal::new(digits >> shift, scale)),
        refused: |value, dialect| dialect == Dialect::Sqlite && !fits_sqlite(*value);
    json_documents: Json, [json!(null), json!({}), json!("😀\\u0000"), json!({"b": [1, 1.0, 1e16, u64::MAX], "a": true})], [json!("\0")], documents(),
        refused: |value, dialect| dialect == Dialect::Postgres && holds_nul(value);
}

on_databases!(
    small_unsigned_integers,
    decimals_sort_as_numbers,
    decoding_names_the_column
);

fn small_unsigned_integers(db: &mut Db) {
    #[derive(Table)]
    struct Byte {
        value: u8,
    }
    db.load([0, 255].map(|value| Byte { value }));
    assert_eq!(
        db.sorted(
            Byte::query()
                .select(|b| b.value)
                .filter(|value| value.is_in([0, 255]))
        ),
        [0, 255]
    );
}

fn decimals_sort_as_numbers(db: &mut Db) {
    #[derive(Table)]
    struct Price {
        amount: Decimal,
    }
    let amounts: [Decimal; 3] = parse(["2.5", "3", "10.5"]);
    db.load(amounts.into_iter().rev().map(|amount| Price { amount }));
    assert_eq!(
        db.rows(
            Price::query()
                .select(|p| p.amount)
                .order_by(|amount| amount)
        ),
        amounts
    );
    let long = db.run(&Price::insert([Price {
        amount: "0.1234567890123456789".parse().unwrap(),
    }]));
    assert_eq!(
        matches!(long, Err(Error::InvalidValue { .. })),
        db.dialect() == Dialect::Sqlite
    );
}

fn decoding_names_the_column(db: &mut Db) {
    #[derive(Table, Debug)]
    #[dsl(table = "loose")]
    struct Loose {
        #[dsl(rename = "total")]
        amount: i8,
        mood: Option<Mood>,
        label: Option<i64>,
    }
    db.execute("CREATE TABLE loose (total INTEGER, mood TEXT, label TEXT)");
    let mut error_for = |row: &str| {
        db.execute(&format!(
            "DELETE FROM loose; INSERT INTO loose VALUES ({row})"
        ));
        db.error(Loose::query())
    };
    let [null, range, variant, text] = [
        "NULL, NULL, NULL",
        "300, NULL, NULL",
        "1, 'Angry', NULL",
        "1, NULL, 'x'",
    ]
    .map(&mut error_for);
    assert_eq!(
        null,
        "cannot read column `total` as `i8`: found NULL, which needs an `Option`"
    );
    assert!(
        range.starts_with("cannot read column `total` as `i8`: found INT")
            && range.ends_with("out of range"),
        "{range}"
    );
    assert!(
        variant.contains("`mood`") && variant.contains("Mood") && !variant.contains("Angry"),
        "{variant}"
    );
    assert_eq!(text, "cannot read column `label` as `i64`: found TEXT");
}
