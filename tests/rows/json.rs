//! JSON documents, and the paths into them.

use std::cell::RefCell;
use std::collections::BTreeMap;

use dsl::prelude::*;
use dsl::{Error, Json};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::{Value, json};

use crate::round_trips::{documents, holds_nul};
use crate::support::Db;

#[derive(Table, Debug, Clone, PartialEq)]
struct Page {
    id: i32,
    doc: Option<Value>,
}

fn load(db: &mut Db, docs: impl IntoIterator<Item = Option<Value>>) {
    db.load((0..).zip(docs).map(|(id, doc)| Page { id, doc }));
}

fn pages() -> SelectBuilder<Page> {
    Page::query().order_by(|p| p.id)
}

on_databases!(
    each_read_takes_one_type,
    steps_need_an_object_or_an_array,
    odd_keys,
    a_sort_by_odd_keys_is_computed_once,
    filters,
    typed_documents,
    random_documents,
    floats_keep_every_digit,
    large_documents_are_sorted_beside_their_keys,
    json_too_deep_to_read_is_refused
);

fn each_read_takes_one_type(db: &mut Db) {
    let values = [
        json!("1"),
        json!("x "),
        json!(""),
        json!(3),
        json!(3.0),
        json!(-3),
        json!(-1.5),
        json!(i64::MIN),
        json!(u64::MAX),
        json!(1e300),
        json!(1e-40),
        json!(true),
        json!(false),
        json!(null),
        json!([1]),
        json!({}),
    ];
    load(
        db,
        values
            .iter()
            .map(|value| Some(json!({"k": value})))
            .chain([Some(json!({})), None]),
    );
    let read = pages().select(|p| {
        (
            p.doc.key("k").as_text(),
            p.doc.key("k").as_i64(),
            p.doc.key("k").as_f64(),
            p.doc.key("k").as_bool(),
        )
    });
    let whole = |value: &Value| value.as_i64().or((*value == json!(3.0)).then_some(3));
    let expected = values.iter().chain([&Value::Null; 2]).map(|value| {
        (
            value.as_str().map(String::from),
            whole(value),
            value.as_f64(),
            value.as_bool(),
        )
    });
    assert_eq!(db.rows(read), expected.collect::<Vec<_>>());
}

fn steps_need_an_object_or_an_array(db: &mut Db) {
    load(
        db,
        [
            json!({"0": 1, "a": {"b": [5, {"c": null}]}}),
            json!(["a", "0"]),
            json!("a"),
            json!(7),
        ]
        .map(Some)
        .into_iter()
        .chain([None]),
    );
    assert_eq!(
        db.rows(pages().select(|p| p.doc.index(0))),
        [None, Some(json!("a")), None, None, None]
    );
    assert_eq!(
        db.rows(pages().select(|p| p.doc.key("0"))),
        [Some(json!(1)), None, None, None, None]
    );
    assert_eq!(
        db.rows(pages().select(|p| p.doc.has_key("a"))),
        [Some(true), Some(false), Some(false), Some(false), None]
    );
    let inner = pages().limit(1).select(|p| p.doc.key("a").key("b"));
    assert_eq!(
        db.rows(inner.select(|b| (
            b.index(0).as_i64(),
            b.index(1).has_key("c"),
            b.index(u32::MAX)
        ))),
        [(Some(5), Some(true), None)]
    );
}

fn odd_keys(db: &mut Db) {
    let keys = [
        "", " ", "a", "A", "a.b", "$", "*", "[0]", "-a", "-1", "é", "😀", "\"", "\\", "'", "{,}",
        "NULL", "a/b", "\n",
    ];
    load(db, [Some(keys.into_iter().zip(0..).collect())]);
    for (key, number) in keys.into_iter().zip(0..) {
        let read = pages()
            .filter(|p| p.doc.key(key).as_i64().eq(number))
            .select(|p| (p.doc.key(key).as_i64(), p.doc.has_key(key)));
        assert_eq!(db.rows(read), [(Some(number), Some(true))], "{key:?}");
    }
    assert!(matches!(
        db.fetch_all(&pages().select(|p| p.doc.key("a\0b"))),
        Err(Error::InvalidValue { .. })
    ));
    // As a program that writes only ASCII stores it.
    let backslash = if db.speaks_mysql() { r"\\" } else { r"\" };
    db.execute(&format!(
        r#"UPDATE page SET doc = '{{"{backslash}u00e9": "{backslash}u00e9"}}'"#
    ));
    assert_eq!(
        db.rows(pages().select(|p| (p.doc.key("é").as_text(), p.doc.has_key("é")))),
        [(Some("é".into()), Some(true))]
    );
}

fn filters(db: &mut Db) {
    load(
        db,
        [
            json!({"k": "1"}),
            json!({"k": 1}),
            json!({"k": ["1"]}),
            json!({"k": "1 "}),
            json!({"k": {"a": [1, 2], "b": true}}),
        ]
        .map(Some),
    );
    let mut ids = |condition: fn(PageColumns) -> Predicate| {
        db.rows(pages().filter(condition).select(|p| p.id))
    };
    assert_eq!(ids(|p| p.doc.key("k").as_text().eq("1")), [0]);
    assert_eq!(ids(|p| !p.doc.key("k").as_text().eq("1")), [3]);
    assert_eq!(ids(|p| p.doc.key("k").as_i64().eq(1)), [1]);
    assert_eq!(ids(|p| p.doc.key("k").key("b").as_bool().eq(true)), [4]);
    assert_eq!(ids(|p| p.doc.key("k").eq(json!("1"))), [0]);
    assert_eq!(ids(|p| p.doc.key("k").key("a").eq(json!([1, 2]))), [4]);
    assert_eq!(ids(|p| p.doc.key("k").eq(json!({"b": true}))), [0; 0]);
    assert_eq!(ids(|p| p.doc.key("k").index(0).as_text().eq("1")), [2]);
    let counts = Page::query().select(|p| (p.doc.key("k").as_text(), count()));
    assert_eq!(
        db.sorted(counts),
        [(None, 3), (Some("1".into()), 1), (Some("1 ".into()), 1)]
    );
}

fn typed_documents(db: &mut Db) {
    #[derive(serde::Serialize, serde::Deserialize, Debug, PartialEq)]
    struct Settings {
        zoom: f64,
        by_pair: BTreeMap<(i32, i32), i32>,
    }
    #[derive(Table, Debug)]
    struct Profile {
        settings: Json<Settings>,
    }
    let profile = |zoom, by_pair| Profile {
        settings: Json(Settings { zoom, by_pair }),
    };
    db.load([profile(1.5, BTreeMap::new())]);
    assert_eq!(
        db.rows(Profile::query().select(|p| p.settings.key("zoom").as_f64())),
        [Some(1.5)]
    );
    for unwritable in [
        profile(f64::NAN, BTreeMap::new()),
        profile(1.0, [((1, 2), 3)].into()),
    ] {
        assert!(matches!(
            db.run(&Profile::insert([unwritable])),
            Err(Error::InvalidValue { .. })
        ));
    }
    db.execute(r#"UPDATE profile SET settings = '{"zoom": "far"}'"#);
    assert!(db.error(Profile::query()).contains("column `settings`"));
}

fn random_documents(db: &mut Db) {
    #[derive(Table)]
    struct Stored {
        doc: Json<BTreeMap<String, Value>>,
    }
    db.create_table::<Stored>().unwrap();
    let db = RefCell::new(db);
    let config = Config {
        cases: 64,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..Config::default()
    };
    let objects = proptest::collection::btree_map("[^\0]{0,3}", documents(), 1..4);
    let outcome = TestRunner::new(config).run(&objects, |object| {
        proptest::prop_assume!(!object.values().any(holds_nul));
        let mut db = db.borrow_mut();
        db.run(&Stored::delete().all_rows()).unwrap();
        db.run(&Stored::insert([Stored {
            doc: Json(object.clone()),
        }]))
        .unwrap();
        assert_eq!(
            db.rows(Stored::query().select(|s| s.doc)),
            [Json(object.clone())]
        );
        for (key, value) in &object {
            let read = Stored::query().select(|s| {
                (
                    s.doc.key(key),
                    s.doc.key(key).as_text(),
                    s.doc.key(key).as_f64(),
                    s.doc.key(key).index(0),
                )
            });
            assert_eq!(
                db.rows(read),
                [(
                    Some(value.clone()),
                    value.as_str().map(String::from),
                    value.as_f64(),
                    value.get(0).cloned()
                )]
            );
        }
        Ok(())
    });
    outcome.unwrap();
}

/// MariaDB finds such a key by a subquery. Written again in each page's ORDER BY, those took over a gigabyte.
fn a_sort_by_odd_keys_is_computed_once(db: &mut Db) {
    load(
        db,
        [2, 3, 1].map(|number| Some(json!({"a.b": {"-a": number}}))),
    );
    let sorted = Page::query().order_by(|p| p.doc.key("a.b").key("-a").as_i64());
    let pages = [3, 2, 2, 1].into_iter().fold(sorted.clone(), |rows, size| {
        rows.limit(size).filter(|p| p.id.ne(2))
    });
    let ids = pages.select(|p| p.id);
    if db.speaks_mysql() {
        let searches = |query: &SelectBuilder<i32>| {
            dsl::to_sql(query, Dialect::MariaDb)
                .unwrap()
                .to_string()
                .matches("JSON_TABLE")
                .count()
        };
        assert_eq!(searches(&ids), searches(&sorted.select(|p| p.id)));
    }
    assert_eq!(db.rows(ids), [0]);
}

fn floats_keep_every_digit(db: &mut Db) {
    #[derive(Table, Debug, Clone, PartialEq)]
    struct Reading {
        id: i32,
        one: Json<f64>,
        many: Vec<f64>,
        plain: f64,
    }
    // MySQL 8.4 parses the first two to a neighbouring float.
    let floats = [97.96215956506859, 1.2345678901234567e-7, 0.1, -3.0, 1e300];
    let rows: Vec<_> = (0..)
        .zip(floats)
        .map(|(id, plain)| Reading {
            id,
            one: Json(plain),
            many: vec![plain, -plain],
            plain,
        })
        .collect();
    db.load(rows.clone());
    let readings = || Reading::query().order_by(|r| r.id);
    assert_eq!(db.rows(readings()), rows);
    assert_eq!(db.value(readings().collect()), rows);
    assert_eq!(
        db.rows(readings().filter(|r| r.many.has(floats[0]))),
        rows[..1]
    );
}

fn large_documents_are_sorted_beside_their_keys(db: &mut Db) {
    let doc = |letter: &str| Some(json!({"text": letter.repeat(300_000)}));
    load(db, ["a", "b", "c"].map(doc));
    let rows = db.rows(Page::query().order_by(|p| p.id.desc()).select(|p| p.doc));
    assert!(rows == ["c", "b", "a"].map(doc));
}

fn json_too_deep_to_read_is_refused(db: &mut Db) {
    #[derive(Table)]
    struct Document {
        body: serde_json::Value,
    }
    // MariaDB's own JSON type stops at 31 levels.
    db.execute(if db.dialect() == Dialect::Postgres {
        "CREATE TABLE document (body JSONB)"
    } else {
        "CREATE TABLE document (body TEXT)"
    });
    let nested = |depth| {
        (0..depth).fold(serde_json::json!("[[\\\"[["), |inner, _| {
            serde_json::Value::Array(vec![inner])
        })
    };
    let refused = db
        .run(&Document::insert([Document { body: nested(128) }]))
        .unwrap_err();
    assert!(
        matches!(refused, dsl::Error::InvalidValue { .. }) && refused.to_string().contains("127")
    );
    db.run(&Document::insert([Document { body: nested(127) }]))
        .unwrap();
    assert_eq!(db.rows(Document::query().select(|d| d.body)), [nested(127)]);
}
