//! `update_many`.

use chrono::{DateTime, Utc};
use dsl::ErrorKind;
use dsl::prelude::*;
use uuid::Uuid;

use crate::support::Db;

on_databases!(
    each_row_gets_its_own_values,
    forms_may_leave_out_different_columns,
    a_missing_or_repeated_key_changes_nothing,
    it_is_all_or_nothing,
    keys_of_any_kind_find_their_rows,
    a_text_key_is_compared_by_its_columns_collation,
);

#[derive(Table, Debug, Clone, PartialEq)]
struct Item {
    #[dsl(primary_key)]
    id: i64,
    #[dsl(unique, max_length = 20)]
    name: String,
    price: Option<i32>,
}

#[derive(dsl::Form, Default)]
#[dsl(of = Item)]
struct Change {
    id: Option<i64>,
    name: Option<String>,
    price: Option<Option<i32>>,
}

fn item(id: i64) -> Item {
    Item {
        id,
        name: id.to_string(),
        price: Some(0),
    }
}

fn items(db: &mut Db) -> Vec<Item> {
    db.rows(Item::query().order_by(|i| i.id))
}

fn each_row_gets_its_own_values(db: &mut Db) {
    db.load((-10..3000).map(item));
    let mut expected = items(db);
    // The larger ones take several chunks, or arrays.
    for count in [0, 1, 2, 7, 400, 3100] {
        let changed = |id: i64| Item {
            id,
            name: format!("{count}'{id}"),
            price: (id % 5 != 0).then_some((id + count) as i32),
        };
        let ids: Vec<i64> = (0..count).map(|at| at * 11 % 3101 - 20).collect();
        let found = expected
            .iter_mut()
            .filter(|item| ids.contains(&item.id))
            .map(|item| *item = changed(item.id))
            .count();
        let forms: Vec<_> = ids.into_iter().map(changed).collect();
        assert_eq!(db.run(&Item::update_many(&forms)).unwrap(), found as u64);
        assert_eq!(items(db), expected);
        // A row that has its values already counts too.
        assert_eq!(db.run(&Item::update_many(forms)).unwrap(), found as u64);
    }
}

fn forms_may_leave_out_different_columns(db: &mut Db) {
    #[derive(Table, PartialEq)]
    struct Note {
        #[dsl(primary_key)]
        id: i64,
        title: String,
        stars: Option<i32>,
        #[dsl(updated)]
        changed_at: DateTime<Utc>,
    }
    #[derive(dsl::Form)]
    #[dsl(of = Note)]
    struct Edit {
        id: i64,
        title: Option<&'static str>,
        stars: Option<Option<i32>>,
    }
    db.load((1..=5).map(|id| Note {
        id,
        title: "old".into(),
        stars: Some(1),
        changed_at: DateTime::UNIX_EPOCH,
    }));
    let long_ago = DateTime::from_timestamp(1_000_000_000, 0).unwrap();
    db.run(&Note::update().set(|n| n.changed_at.to(long_ago)).all_rows())
        .unwrap();
    let edits = [
        (3, Some("new"), None),
        (1, None, Some(None)),
        (2, Some("new"), Some(Some(5))),
        (4, None, None),
        (9, None, None),
    ];
    assert_eq!(
        db.run(&Note::update_many(edits.map(|(id, title, stars)| Edit {
            id,
            title,
            stars
        })))
        .unwrap(),
        4
    );
    assert_eq!(
        db.rows(Note::query().order_by(|n| n.id).select(|n| (
            n.title.eq("new"),
            n.stars,
            n.changed_at.gt(long_ago)
        ))),
        [
            (false, None, true),
            (true, Some(5), true),
            (true, Some(1), true),
            (false, Some(1), false),
            (false, Some(1), false)
        ]
    );
}

fn a_missing_or_repeated_key_changes_nothing(db: &mut Db) {
    db.load([1, 2].map(item));
    let mut refusal = |ids: &[Option<i64>]| {
        let forms = ids.iter().map(|id| Change {
            id: *id,
            price: Some(None),
            ..Change::default()
        });
        db.run(&Item::update_many(forms)).unwrap_err().to_string()
    };
    assert!(refusal(&[Some(1), Some(2), Some(1)]).contains("the same key"));
    assert!(refusal(&[Some(1), None]).contains("primary key"));
    assert!(refusal(&[None]).contains("primary key"));
    assert_eq!(items(db), [1, 2].map(item));
}

fn it_is_all_or_nothing(db: &mut Db) {
    db.load((0..2500).map(item));
    let before = items(db);
    for (last, kinds) in [
        ("new0", &[ErrorKind::UniqueViolation][..]),
        (
            "far too long for its column",
            &[ErrorKind::InvalidValue, ErrorKind::CheckViolation],
        ),
    ] {
        for count in [3, 2500] {
            let name = |id| {
                if id == count - 1 {
                    last.to_owned()
                } else {
                    format!("new{id}")
                }
            };
            let forms = (0..count).map(|id| Item {
                name: name(id),
                ..item(id)
            });
            let error = db.run(&Item::update_many(forms)).unwrap_err();
            assert!(kinds.contains(&error.kind()), "{error}");
            assert_eq!(items(db), before);
        }
    }
}

fn keys_of_any_kind_find_their_rows(db: &mut Db) {
    #[derive(Table, Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
    struct Visit {
        hits: i64,
        #[dsl(primary_key, sqlite = "hex")]
        user: Uuid,
        #[dsl(primary_key, sqlite = "unix_seconds")]
        at: DateTime<Utc>,
        #[dsl(primary_key)]
        is_bot: bool,
        #[dsl(sqlite = "rfc3339")]
        left_at: DateTime<Utc>,
    }
    let time = |seconds: i64| DateTime::from_timestamp(1_700_000_000 + seconds, 0).unwrap();
    let visit = |n: i64, hits: i64| Visit {
        hits,
        user: Uuid::from_u128(n as u128 % 7),
        at: time(n / 14),
        is_bot: n % 2 == 0,
        left_at: time(hits),
    };
    db.load((0..500).map(|n| visit(n, n)));
    for (count, base) in [(3, 1000), (450, 2000)] {
        let forms: Vec<_> = (0..count).map(|n| visit(n, base + n)).collect();
        assert_eq!(db.run(&Visit::update_many(&forms)).unwrap(), count as u64);
        assert_eq!(db.sorted(Visit::query().filter(|v| v.hits.ge(base))), forms);
        let again = [visit(0, 1), visit(1, 2), visit(0, 3)];
        assert!(
            db.run(&Visit::update_many(again))
                .unwrap_err()
                .to_string()
                .contains("the same key")
        );
    }
}

fn a_text_key_is_compared_by_its_columns_collation(db: &mut Db) {
    #[derive(Table, Debug, PartialEq, Eq, PartialOrd, Ord)]
    struct Tag {
        #[dsl(primary_key)]
        name: String,
        uses: i64,
    }
    let name = match db.dialect() {
        Dialect::Sqlite => "TEXT COLLATE NOCASE",
        Dialect::Postgres => {
            db.execute("CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false)");
            "TEXT COLLATE loose"
        }
        _ => "VARCHAR(20) COLLATE utf8mb4_unicode_ci",
    };
    db.execute(&format!(
        "CREATE TABLE tag (name {name} PRIMARY KEY, uses BIGINT NOT NULL)"
    ));
    let tag = |name: &str, uses| Tag {
        name: name.into(),
        uses,
    };
    db.run(&Tag::insert([tag("Rust", 0), tag("sql", 0)]))
        .unwrap();
    assert_eq!(
        db.run(&Tag::update_many([
            tag("RUST", 1),
            tag("sql", 2),
            tag("go", 3)
        ]))
        .unwrap(),
        2
    );
    assert_eq!(db.sorted(Tag::query()), [tag("Rust", 1), tag("sql", 2)]);
}
