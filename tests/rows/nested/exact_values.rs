//! Each type's extreme values come back from a collection, and from a cursor, as from a plain fetch.

use std::fmt::Debug;

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use dsl::prelude::*;
use dsl::{Array, Json, UuidBytes};
use rust_decimal::Decimal;
use serde_json::json;
use uuid::Uuid;

use super::pages::all_pages;
use crate::support::Db;

on_databases!(
    integers,
    floats_and_decimals,
    text_and_bytes,
    dates_and_times,
    documents_and_arrays,
    columns_of_other_programs
);

/// Debug output tells -0 from 0, and 1.0 from 1.00.
#[track_caller]
fn same_two_deep<R: Row + Debug>(db: &mut Db, rows: SelectBuilder<R>) {
    let plain = db.rows(rows.clone());
    assert!(!plain.is_empty());
    let nested = db.value(select((lit(1), rows.collect())).collect());
    assert_eq!(format!("{:?}", nested[0].1.0), format!("{plain:?}"));
}

#[track_caller]
fn same_in_pages<R: Row + Debug>(db: &mut Db, rows: SelectBuilder<R>) {
    assert_eq!(
        format!("{:?}", all_pages(db, &rows, 1)),
        format!("{:?}", db.rows(rows))
    );
}

macro_rules! check {
    ($db:ident, $ty:ty, $values:expr $(, $sorts:ident)?) => {{
        #[derive(Table, Debug)]
        struct Held {
            #[dsl(primary_key)]
            id: i64,
            value: Option<$ty>,
        }
        let values: Vec<$ty> = $values.into_iter().collect();
        $db.load(values.into_iter().map(Some).chain([None]).zip(1..).map(|(value, id)| Held { id, value }));
        let rows = Held::query().order_by(|h| h.id);
        same_two_deep($db, rows.clone());
        same_two_deep($db, rows.select(|h| h.value));
        $($sorts($db, Held::query().order_by(|h| (h.value, h.id)));)?
        $db.execute("DROP TABLE held");
    }};
}

#[derive(SqlType, Debug)]
#[dsl(postgres_type = "mood")]
enum Mood {
    Sad,
    Glad,
}

#[derive(SqlType, Debug)]
#[dsl(repr = i16)]
enum Level {
    Low = -1,
    High = 300,
}

fn integers(db: &mut Db) {
    macro_rules! each {
        ($($ty:ty),+) => {$(check!(db, $ty, [<$ty>::MIN, 0, <$ty>::MAX], same_in_pages);)+};
    }
    each!(i8, i16, i32, i64, u8, u16, u32);
    let largest = if db.speaks_mysql() {
        u64::MAX
    } else {
        i64::MAX as u64
    };
    check!(db, u64, [0, largest - 1, largest], same_in_pages);
    check!(db, bool, [true, false], same_in_pages);
    check!(db, Level, [Level::High, Level::Low], same_in_pages);
}

fn floats_and_decimals(db: &mut Db) {
    let beyond: &[f64] = match db.dialect() {
        Dialect::Postgres => &[f64::INFINITY, f64::NEG_INFINITY, f64::NAN, -0.0],
        Dialect::Sqlite => &[f64::INFINITY, f64::NEG_INFINITY],
        _ => &[-0.0],
    };
    let doubles = [
        f64::MIN,
        f64::MAX,
        f64::MIN_POSITIVE,
        5e-324,
        0.0,
        0.1 + 0.2,
        -1.234_567_890_123_456_7e-15,
        1e22,
        3.0,
    ];
    check!(
        db,
        f64,
        doubles.iter().chain(beyond).copied(),
        same_in_pages
    );
    // No function of SQLite's can see the sign of a zero, so there it comes back as the equal +0.
    let zero = db.value(select(lit(-0.0_f64)).collect());
    assert_eq!(zero, vec![-0.0]);
    let scattered = (1..2000_u64)
        .map(|n| f64::from_bits(n.wrapping_mul(0x9E37_79B9_7F4A_7C15)))
        .filter(|value| value.is_finite());
    check!(db, f64, scattered);
    check!(
        db,
        f32,
        [
            f32::MIN,
            f32::MAX,
            f32::MIN_POSITIVE,
            0.1,
            16_777_215.0,
            1.000_000_1
        ],
        same_in_pages
    );
    let long = if db.dialect() == Dialect::Sqlite {
        "123456.789012345"
    } else {
        "7922816251426433.7593543950335"
    };
    check!(
        db,
        Decimal,
        ["0", "1.50", "-0.000000001", "0.1", "100", long].map(|text| text.parse().unwrap()),
        same_in_pages
    );
}

fn text_and_bytes(db: &mut Db) {
    let nul = if db.dialect() == Dialect::Postgres {
        "no NUL"
    } else {
        "a\0b"
    };
    let texts = [
        "",
        " ",
        "null",
        "NULL",
        "[1]",
        "]",
        "{\"a\": 1}",
        "\"'\\",
        "\u{1}\u{2}\n\t\u{7f}",
        "é😀\u{2028}",
        "trailing  ",
        nul,
    ];
    check!(db, String, texts.map(str::to_owned), same_in_pages);
    check!(db, String, ["é".repeat(100_000)]);
    check!(
        db,
        Vec<u8>,
        [
            vec![],
            vec![0],
            vec![1],
            (0..=255).collect(),
            b"text".to_vec()
        ],
        same_in_pages
    );
    let uuids = [
        Uuid::nil(),
        Uuid::max(),
        Uuid::from_u128(0x123e4567_e89b_12d3_a456_426655440000),
    ];
    check!(db, Uuid, uuids, same_in_pages);
    check!(db, UuidBytes, uuids.map(UuidBytes), same_in_pages);
    check!(db, Mood, [Mood::Glad, Mood::Sad], same_in_pages);
}

fn dates_and_times(db: &mut Db) {
    let times = [
        "0001-01-01T00:00:00",
        "1900-03-01T12:00:00.5",
        "1969-12-31T23:59:59.000001",
        "9999-12-31T23:59:59.999999",
    ]
    .map(|text| text.parse::<NaiveDateTime>().unwrap());
    check!(db, NaiveDateTime, times, same_in_pages);
    check!(
        db,
        DateTime<Utc>,
        times.map(|at| at.and_utc()),
        same_in_pages
    );
    check!(db, NaiveDate, times.map(|at| at.date()), same_in_pages);
    check!(db, NaiveTime, times.map(|at| at.time()), same_in_pages);
    check!(
        db,
        jiff::Timestamp,
        [jiff::Timestamp::from_microsecond(-1).unwrap()],
        same_in_pages
    );
    check!(
        db,
        time::Date,
        [time::Date::from_ordinal_date(9999, 365).unwrap()],
        same_in_pages
    );
}

fn documents_and_arrays(db: &mut Db) {
    check!(
        db,
        serde_json::Value,
        [
            json!(null),
            json!("a\"b"),
            json!(0.1 + 0.2),
            json!(u64::MAX),
            json!([]),
            json!({"a": [1, null, {"b": "]"}]})
        ]
    );
    check!(db, Json<Vec<i32>>, [Json(vec![1, 2])]);
    check!(
        db,
        Array<Option<String>>,
        [
            Array(vec![]),
            Array(vec![None, Some("NULL".into()), Some("\"]{,\\".into())])
        ]
    );
    check!(db, Array<i64>, [Array(vec![i64::MIN, i64::MAX])]);
    check!(db, Array<Vec<u8>>, [Array(vec![vec![], vec![0, 255]])]);
    check!(db, Array<Mood>, [Array(vec![Mood::Glad])]);
}

fn columns_of_other_programs(db: &mut Db) {
    #[derive(Table, Debug)]
    struct Theirs {
        #[dsl(primary_key)]
        id: i64,
        flag: bool,
        amount: Decimal,
        ratio: f64,
        label: String,
        code: String,
        #[dsl(sqlite = "bytes")]
        token: Uuid,
        #[dsl(sqlite = "mixed")]
        at: DateTime<Utc>,
    }
    db.execute(match db.dialect() {
        Dialect::Postgres => "CREATE DOMAIN serial_no AS INT; CREATE DOMAIN yes_no AS BOOL; CREATE DOMAIN instant AS TIMESTAMPTZ; CREATE TYPE size AS ENUM ('small', 'large', 'huge');
            CREATE TABLE theirs (id serial_no, flag yes_no, amount NUMERIC, ratio REAL, label size, code CHAR(5), token UUID, at instant);
            INSERT INTO theirs VALUES (1, true, 1.50, 0.1, 'huge', 'a', gen_random_uuid(), '1800-01-01 00:00:00+00'), (2, false, 2, 'NaN', 'small', 'b', gen_random_uuid(), '9000-01-01 00:00:00+00'), (3, true, 0.1, 0.1, 'large', 'a', gen_random_uuid(), now())",
        Dialect::Sqlite => "CREATE TABLE theirs (id INTEGER, flag, amount NUMERIC, ratio, label TEXT COLLATE NOCASE, code, token, at);
            INSERT INTO theirs VALUES (1, 2, 0.1 + 0.2, 1, 'a', 'x', randomblob(16), '2020-01-01T10:00:00Z'), (2, 1, 0.3, 0.5, 'B', 'y', X'123E4567E89B12D3A456426655440000', 1700000000), (3, -1, 7, 0.5, 'A', 'z', randomblob(16), 2460000.123456789)",
        _ => "CREATE TABLE theirs (id INT(5) ZEROFILL, flag TINYINT(1), amount DECIMAL(8, 2) ZEROFILL, ratio FLOAT, label ENUM('small', 'large', 'huge'), code VARCHAR(5) CHARACTER SET latin1, token BINARY(16), at TIMESTAMP(6));
            INSERT INTO theirs VALUES (1, 2, 1.5, 0.1, 'huge', 'é', X'0CC175B9C0F1B6A831C399E269772661', '2020-01-01'), (2, 1, 0, 1.2345678, 'small', CHAR(1, 2, 3, 4, 5), X'92EB5FFEE6AE2FEC3AD71C777531578F', '2021-01-01'), (3, -1, 1.5, 0.1, 'large', 'E', X'4A8A08F09D37B73795649038408B5F33', '2019-01-01')",
    });
    same_two_deep(db, Theirs::query().order_by(|t| t.id));
    same_two_deep(db, Theirs::query().order_by(|t| t.id).select(|t| t.id));
    let orders: [fn(TheirsColumns) -> SortKey; 7] = [
        |t| t.flag.asc(),
        |t| t.amount.asc(),
        |t| t.ratio.asc(),
        |t| t.label.asc(),
        |t| t.code.asc(),
        |t| t.token.asc(),
        |t| t.at.asc(),
    ];
    for order in orders {
        same_in_pages(
            db,
            Theirs::query()
                .order_by(|t| (order(t), t.id))
                .select(|t| t.id)
                .reveal_sort_keys(),
        );
    }
    if db.dialect() == Dialect::Postgres {
        // The library binds no year beyond 9999, so no cursor could lead past this row.
        db.execute("UPDATE theirs SET at = '12000-01-01 00:00:00+00' WHERE id = 2");
        same_two_deep(db, Theirs::query().order_by(|t| t.id));
        let error = db
            .fetch_page(&Theirs::query().order_by(|t| t.at.desc()), 1, None)
            .unwrap_err();
        assert!(
            error.to_string().contains("cannot be bound again"),
            "{error}"
        );
    }
}
