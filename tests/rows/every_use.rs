//! Each of these types works wherever any other does: filters, lists, CASE, unions, parameters, bulk
//! inserts, upserts, streams and the cache.

use chrono::{DateTime, NaiveDate, NaiveTime, Utc};
use dsl::cache::Cache;
use dsl::prelude::*;
use dsl::{Array, Json, UuidBytes};
use rust_decimal::Decimal;
use serde_json::json;
use uuid::Uuid;

use crate::support::Db;

#[derive(SqlType, Debug, Clone, Copy, PartialEq)]
#[dsl(repr = i16)]
enum Level {
    Low = -1,
    Middle,
    High = 500,
}

#[derive(SqlType, Debug, Clone, Copy, PartialEq)]
#[dsl(postgres_type = "mood")]
enum Mood {
    Calm,
    #[dsl(rename = "NULL")]
    Blank,
}

#[derive(SqlType, Debug, Clone, PartialEq)]
#[dsl(postgres_type = "inet")]
struct Address(String);

#[derive(SqlType, Debug, Clone, PartialEq)]
#[dsl(postgres_type = "int4range")]
struct Span(String);

#[derive(SqlType, Debug, Clone, PartialEq)]
struct Tags(Vec<String>);

#[derive(serde::Serialize, serde::Deserialize, Debug, Clone, PartialEq)]
struct Settings {
    theme: String,
    zoom: f32,
}

fn parse<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

fn odd_texts() -> Vec<String> {
    [
        "",
        "NULL",
        "null",
        "a,b",
        "{x}",
        "\"q\"",
        "back\\slash",
        " it's ",
        "é😀\n",
    ]
    .map(String::from)
    .into()
}

fn check<T: SqlType + Clone + PartialEq + std::fmt::Debug>(
    db: &mut Db,
    values: SelectBuilder<Option<T>>,
    a: T,
    b: T,
) {
    // The table holds `a`, `b` and NULLs.
    let count =
        |db: &mut Db, query: SelectBuilder<Option<T>>| db.fetch_one(&query.count()).unwrap();
    let only_a = || values.clone().filter(|v| v.eq(a.clone()));
    assert_eq!(db.rows(only_a()), [Some(a.clone())]);
    assert_eq!(
        db.rows(values.clone().filter(|v| v.ne(a.clone()))),
        [Some(b.clone())]
    );
    assert_eq!(
        db.rows(
            values
                .clone()
                .filter(|v| v.is_not_distinct_from(Some(b.clone())))
        ),
        [Some(b.clone())]
    );
    assert_eq!(
        count(
            db,
            values.clone().filter(|v| v.is_in([a.clone(), b.clone()]))
        ),
        2
    );
    assert_eq!(
        count(db, values.clone().filter(|v| v.is_in(Vec::<T>::new()))),
        0
    );
    assert_eq!(
        db.rows(values.clone().filter(|v| v.not_in([a.clone()]))),
        [Some(b.clone())]
    );
    assert_eq!(
        db.rows(only_a().select(|v| when(v.is_null(), v).otherwise(b.clone()))),
        [Some(b.clone())]
    );
    assert_eq!(
        db.rows(
            values
                .clone()
                .filter(|v| v.is_null())
                .limit(1)
                .select(|v| v.coalesce(b.clone()))
        ),
        std::slice::from_ref(&b)
    );
    assert_eq!(
        db.rows(only_a().union(select(lit::<Option<T>>(Some(a.clone()))))),
        [Some(a.clone())]
    );
    assert_eq!(count(db, values.clone().distinct()), 3);
    assert_eq!(
        db.rows(only_a().join(values.clone(), |(x, y)| x.eq(y))),
        [(Some(a.clone()), Some(a.clone()))]
    );

    let prepared = prepare(|value: Param<T>| values.clone().filter(|v| v.eq(value)));
    for value in [&a, &b] {
        assert_eq!(
            db.fetch_all(&prepared.bind(value)).unwrap(),
            [Some(value.clone())]
        );
    }
    let mut streamed = Vec::new();
    db.stream(&only_a(), |row| streamed.push(row)).unwrap();
    assert_eq!(streamed, [Some(a.clone())]);
    let cache = Cache::new(1 << 20);
    for _ in ["miss", "hit"] {
        assert_eq!(
            db.fetch_cached(&cache, &only_a()).unwrap(),
            [Some(a.clone())]
        );
    }
}

/// Gives the 600 rows of a table other values, a few of them and then all, and at last `a` in the first two and NULL in the rest.
macro_rules! update_many {
    ($db:ident, $table:ident, $a:ident, $b:ident) => {
        let values = [Some($b.clone()), None, Some($a.clone())];
        let mixed = |count: i32| {
            (0..count)
                .map(|id| $table {
                    id,
                    value: values[(id + count) as usize % 3].clone(),
                })
                .collect::<Vec<_>>()
        };
        for rows in [
            mixed(1),
            mixed(4),
            mixed(600),
            (0..600)
                .map(|id| $table {
                    id,
                    value: (id < 2).then(|| $a.clone()),
                })
                .collect(),
        ] {
            assert_eq!(
                $db.run(&$table::update_many(&rows)).unwrap(),
                rows.len() as u64
            );
            assert_eq!(
                $db.rows($table::query().order_by(|s| s.id).limit(rows.len() as u64)),
                rows
            );
        }
    };
}

macro_rules! every_use {
    ($($test:ident: $rust:ty = $a:expr, $b:expr;)+) => {
        $(fn $test(db: &mut Db) {
            #[derive(Table, Debug, PartialEq)]
            #[dsl(table = "kept")]
            struct Stored {
                #[dsl(primary_key)]
                id: i32,
                value: Option<$rust>,
            }
            let (a, b): ($rust, $rust) = ($a, $b);
            // Enough rows take the bulk path.
            db.load((0..600).map(|id| Stored { id, value: (id < 2).then(|| a.clone()) }));
            db.check_table::<Stored>().unwrap();
            update_many!(db, Stored, a, b);
            db.run(&Stored::insert([Stored { id: 1, value: Some(b.clone()) }]).on_conflict(|s| s.id).do_update_all()).unwrap();
            let written: Vec<Stored> = db.rows(dsl::raw_query("SELECT value, id FROM kept WHERE id = {}", (1,)));
            assert_eq!(written, [Stored { id: 1, value: Some(b.clone()) }]);
            check(db, Stored::query().select(|s| s.value), a, b);
        })+
        on_databases!($($test),+);
    };
}

every_use! {
    integer_enums: Level = Level::Middle, Level::High;
    typed_json: Json<Settings> = Json(Settings { theme: "a\"b".into(), zoom: 0.1 }), Json(Settings { theme: String::new(), zoom: 2.0 });
    uuid_bytes: UuidBytes = UuidBytes(Uuid::from_u128(0xff00_1234 << 90)), UuidBytes(Uuid::nil());
    addresses: Address = Address("10.0.0.1".into()), Address("10.0.0.0/8".into());
    ranges: Span = Span("[1,5)".into()), Span("empty".into());
    jiff_dates: jiff::civil::Date = parse("0001-01-01"), parse("9999-12-31");
    jiff_times: jiff::civil::Time = parse("00:00:00"), parse("23:59:59.999999");
    jiff_timestamps: jiff::civil::DateTime = parse("2024-02-29T01:02:03.5"), parse("9999-12-31T23:59:59");
    older_jiff_dates: jiff_02::civil::Date = parse("0001-01-01"), parse("9999-12-31");
    older_jiff_instants: jiff_02::Timestamp = parse("1969-12-31T23:59:59.5Z"), parse("2024-03-10T02:30:00-05:00");
    jiff_instants: jiff::Timestamp = parse("1969-12-31T23:59:59.5Z"), parse("2024-03-10T02:30:00-05:00");
    time_dates: time::Date = time::Date::from_ordinal_date(2024, 60).unwrap(), time::Date::from_ordinal_date(1, 1).unwrap();
    time_times: time::Time = time::Time::MIDNIGHT, time::Time::from_hms_micro(23, 59, 59, 999_999).unwrap();
    time_timestamps: time::PrimitiveDateTime = time::Date::from_ordinal_date(2024, 60).unwrap().midnight(), time::Date::from_ordinal_date(9999, 365).unwrap().midnight();
    time_instants: time::OffsetDateTime = time::OffsetDateTime::UNIX_EPOCH, time::OffsetDateTime::UNIX_EPOCH.replace_offset(time::UtcOffset::from_hms(5, 30, 0).unwrap());
    text_arrays: Array<String> = Array(odd_texts()), Array(vec![]);
    arrays_with_nulls: Array<Option<String>> = Array(vec![None, Some("NULL".into())]), Array(vec![Some("NULL".into()), None]);
    newtypes_of_arrays: Tags = Tags(odd_texts()), Tags(vec![String::new()]);
    integer_arrays: Array<i64> = Array(vec![i64::MIN, i64::MAX]), Array(vec![i64::MIN, i64::MAX - 1]);
    enum_arrays: Array<Mood> = Array(vec![Mood::Calm, Mood::Blank]), Array(vec![Mood::Blank]);
    address_arrays: Array<Address> = Array(vec![Address("10.0.0.1".into())]), Array(vec![Address("::1".into())]);
}

/// An array of each type keeps its elements, and finds each of them. `update_many` keeps the type itself.
macro_rules! elements {
    ($($test:ident: $rust:ty = $a:expr, $b:expr;)+) => {
        $(fn $test(db: &mut Db) {
            #[derive(Table, Debug, Clone, PartialEq)]
            #[dsl(table = "kept")]
            struct Stored {
                items: Vec<Option<$rust>>,
                plain: $rust,
            }
            let (a, b): ($rust, $rust) = ($a, $b);
            let row = Stored { items: vec![Some(a.clone()), None], plain: a.clone() };
            db.load(vec![row.clone(); 600]);
            db.check_table::<Stored>().unwrap();
            #[derive(Table, Debug, PartialEq)]
            struct Keyed {
                #[dsl(primary_key)]
                id: i32,
                value: Option<$rust>,
            }
            db.load((0..600).map(|id| Keyed { id, value: None }));
            update_many!(db, Keyed, a, b);
            db.run(&Stored::insert([&row])).unwrap();
            assert_eq!(db.rows(Stored::query()), vec![row.clone(); 601]);
            let first = || Stored::query().limit(1);
            let tests = first().select(|s| (s.items.has(&a), s.items.has(&b), s.items.has(s.plain), s.items.has_any([&b, &a]), s.items.has_all([&b, &a])));
            assert_eq!(db.rows(tests), [(true, false, true, true, false)]);
            assert_eq!(db.rows(first().join_lateral(|s| s.items.unnest()).filter(|(s, item)| item.eq(s.plain)).select(|(_, item)| item)), [Some(a.clone())]);
            assert_eq!(db.rows(lit(Array(vec![b.clone(), a.clone()])).unnest()), [b, a]);
        })+
        on_databases!($($test),+);
    };
}

elements! {
    of_booleans: bool = true, false;
    of_small_integers: i8 = i8::MIN, 0;
    of_large_integers: i64 = (1 << 53) + 1, 1 << 53;
    of_unsigned_integers: u32 = u32::MAX, 0;
    of_f32s: f32 = 0.1, f32::MAX;
    of_f64s: f64 = 1e-13, 2e-13;
    of_decimals: Decimal = parse("1.10"), parse("12345678901234.5");
    of_texts: String = "x ".into(), "x".into();
    of_bytes: Vec<u8> = vec![0, 255, b'"'], vec![];
    of_dates: NaiveDate = parse("0001-01-01"), parse("9999-12-31");
    of_times: NaiveTime = parse("01:02:03.000004"), parse("01:02:03");
    of_instants: DateTime<Utc> = parse("2024-03-10T07:00:00.5Z"), parse("2024-03-10T07:00:00Z");
    of_uuids: Uuid = Uuid::max(), Uuid::nil();
    of_uuid_bytes: UuidBytes = UuidBytes(Uuid::max()), UuidBytes(Uuid::nil());
    of_documents: serde_json::Value = json!({"a": [1, "\""]}), json!(null);
    of_integer_enums: Level = Level::Low, Level::High;
    of_enums: Mood = Mood::Blank, Mood::Calm;
    of_addresses: Address = Address("10.0.0.1".into()), Address("10.0.0.2".into());
}

on_databases!(stored_forms, an_unknown_number_names_its_column);

fn stored_forms(db: &mut Db) {
    #[derive(Table)]
    #[dsl(table = "kept")]
    struct Stored {
        level: Level,
        key: UuidBytes,
        flags: Vec<Option<bool>>,
        blobs: Vec<Vec<u8>>,
        days: Vec<NaiveDate>,
        settings: Json<Settings>,
    }
    let key = UuidBytes(Uuid::from_u128(1));
    db.load([Stored {
        level: Level::High,
        key,
        flags: vec![Some(true), None],
        blobs: vec![vec![1, 171]],
        days: vec![parse("2024-03-01")],
        settings: Json(Settings {
            theme: "x".into(),
            zoom: 0.1,
        }),
    }]);
    if db.dialect() == Dialect::Postgres {
        let types = Stored::query().select(|s| {
            raw::<String>(
                "concat_ws(' ', pg_typeof({}), pg_typeof({}), pg_typeof({}), pg_typeof({}))",
                (s.level, s.key, s.flags, s.blobs),
            )
        });
        return assert_eq!(db.rows(types), ["smallint uuid boolean[] bytea[]"]);
    }
    let stored: Vec<(i64, Vec<u8>, String, String, String, String)> =
        db.rows(dsl::raw_query("SELECT * FROM kept", ()));
    let texts = [
        "[true,null]",
        r#"["01ab"]"#,
        r#"["2024-03-01"]"#,
        r#"{"theme":"x","zoom":0.1}"#,
    ]
    // MySQL keeps a parsed document, and prints it in its own way.
    .map(|text| match db.dialect() {
        Dialect::MySql => text.replace(',', ", ").replace(':', ": ").replace(
            r#""theme": "x", "zoom": 0.1"#,
            r#""zoom": 0.1, "theme": "x""#,
        ),
        _ => text.to_owned(),
    });
    let [flags, blobs, days, settings] = texts;
    assert_eq!(
        stored,
        [(500, key.0.as_bytes().into(), flags, blobs, days, settings)]
    );
}

fn an_unknown_number_names_its_column(db: &mut Db) {
    #[derive(Table, Debug)]
    #[dsl(table = "kept")]
    struct Stored {
        level: Level,
    }
    db.load([Stored { level: Level::Low }]);
    db.execute("UPDATE kept SET level = 7");
    assert!(db.error(Stored::query()).contains("column `level`"));
}
