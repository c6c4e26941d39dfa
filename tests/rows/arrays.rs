//! Arrays and their functions.

use std::cell::RefCell;

use dsl::prelude::*;
use dsl::{Array, Error};
use proptest::prelude::{prop, prop_oneof};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::support::Db;

#[derive(Table, Debug, Clone, PartialEq)]
struct Post {
    #[dsl(primary_key)]
    id: i32,
    tags: Vec<String>,
    scores: Option<Vec<Option<i32>>>,
}

fn post(id: i32, tags: &[&str], scores: Option<&[Option<i32>]>) -> Post {
    Post {
        id,
        tags: tags.iter().map(|tag| (*tag).into()).collect(),
        scores: scores.map(Vec::from),
    }
}

fn posts(db: &mut Db) {
    db.load([
        post(1, &["rust", "sql"], Some(&[Some(1), None])),
        post(2, &["sql", "Rust", "sql"], Some(&[])),
        post(3, &[], None),
    ]);
}

fn ids<C: dsl::Condition<Kind = dsl::PerRow>>(
    db: &mut Db,
    condition: impl FnOnce(PostColumns) -> C,
) -> Vec<i32> {
    db.sorted(Post::query().filter(condition).select(|p| p.id))
}

on_databases!(
    searches,
    nulls,
    parameters,
    unnest,
    after_a_grouping,
    assignments,
    order_is_native_or_refused,
    wrong_shapes,
    as_others_store_them,
    random_arrays,
    a_search_finds_every_row_in_a_count_and_in_a_write,
    a_search_holds_before_an_outer_join,
    spaces_in_a_stored_array_make_no_other_group
);

fn searches(db: &mut Db) {
    posts(db);
    assert_eq!(ids(db, |p| p.tags.has("rust")), [1]);
    assert_eq!(ids(db, |p| !p.tags.has("rust")), [2, 3]);
    assert_eq!(ids(db, |p| p.tags.has_all(["sql", "rust", "sql"])), [1]);
    assert_eq!(ids(db, |p| p.tags.has_all(Vec::<String>::new())), [1, 2, 3]);
    assert_eq!(ids(db, |p| p.tags.has_any(["Rust", "go"])), [2]);
    assert_eq!(ids(db, |p| p.tags.has_any(Vec::<String>::new())), [0; 0]);
    assert_eq!(ids(db, |p| p.scores.has_any([p.id, p.id])), [1]);
    assert_eq!(ids(db, |p| lit(Array(vec![2, 3])).has(p.id)), [2, 3]);
    assert_eq!(ids(db, |p| p.tags.len().eq(3)), [2]);
    let overlapping = Post::query().join(Post::query(), |(a, b)| {
        a.tags.has_any(b.tags).and(a.id.lt(b.id))
    });
    assert_eq!(db.rows(overlapping.select(|(a, b)| (a.id, b.id))), [(1, 2)]);
}

fn nulls(db: &mut Db) {
    posts(db);
    let tests = Post::query().order_by(|p| p.id).select(|p| {
        (
            p.scores.has(1),
            p.scores.has(null::<i32>()),
            p.scores.has_all(p.scores),
            p.scores.has_any([1]),
            p.scores.len(),
        )
    });
    let (yes, no) = (Some(true), Some(false));
    assert_eq!(
        db.rows(tests),
        [
            (yes, no, no, yes, Some(2)),
            (no, no, yes, no, Some(0)),
            (None, None, None, None, None)
        ]
    );
    assert_eq!(ids(db, |p| !p.scores.has(1)), [2]);
}

fn parameters(db: &mut Db) {
    posts(db);
    let count = |condition: Expr<bool>| Post::query().filter(|_| condition).count();
    let one = prepare(|tag: Param<String>| Post::query().filter(|p| p.tags.has(tag)).count());
    let listed =
        prepare(|tags: Param<Vec<String>>| Post::query().filter(|p| p.tags.has_all(tags)).count());
    let array = prepare(|tags: Param<Array<String>>| {
        Post::query().filter(|p| p.tags.has_any(tags)).count()
    });
    for (tag, expected) in [("sql", 2), ("rust", 1), ("go", 0)] {
        assert_eq!(db.fetch_one(&one.bind(tag)).unwrap(), expected);
        assert_eq!(
            db.fetch_one(&listed.bind(vec![tag.to_owned(); 20]))
                .unwrap(),
            expected
        );
        assert_eq!(
            db.fetch_one(&array.bind(Array(vec![tag.to_owned()])))
                .unwrap(),
            expected
        );
    }
    assert_eq!(
        db.fetch_one(&count(lit(Array(vec![1])).has(1).into()))
            .unwrap(),
        3
    );
    let optional =
        prepare(|score: Param<Option<i32>>| Post::query().filter(|p| p.scores.has(score)).count());
    assert_eq!(db.fetch_one(&optional.bind(Some(1))).unwrap(), 1);
    assert_eq!(db.fetch_one(&optional.bind(None::<i32>)).unwrap(), 0);
}

fn unnest(db: &mut Db) {
    posts(db);
    let uses = Post::query()
        .join_lateral(|p| p.tags.unnest())
        .select(|(_, tag)| (tag, count()));
    let first = Post::query().select(|p| (p.id, p.tags.unnest().offset(1).limit(1).scalar()));
    let kept = Post::query()
        .left_join_lateral(|p| p.tags.unnest().filter(|tag| tag.ne("sql")))
        .select(|(p, tag)| (p.id, tag));
    let second = vec![
        (1, Some("sql".to_owned())),
        (2, Some("Rust".to_owned())),
        (3, None),
    ];
    for rewritten in [false, true] {
        fn maybe<R>(query: SelectBuilder<R>, rewritten: bool) -> SelectBuilder<R> {
            if rewritten {
                query.decorrelate().optimize()
            } else {
                query
            }
        }
        assert_eq!(
            db.sorted(maybe(uses.clone(), rewritten)),
            [("Rust".into(), 1), ("rust".into(), 1), ("sql".into(), 3)]
        );
        assert_eq!(db.sorted(maybe(first.clone(), rewritten)), second);
        assert_eq!(
            db.sorted(maybe(kept.clone(), rewritten)),
            [
                (1, Some("rust".into())),
                (2, Some("Rust".into())),
                (3, None)
            ]
        );
    }
    assert_eq!(ids(db, |p| p.id.is_in(p.scores.unnest())), [1]);
}

fn after_a_grouping(db: &mut Db) {
    posts(db);
    let groups = Post::query().select(|p| (p.tags, p.id.max().assume_not_null()));
    let found = groups.filter(|(tags, last)| tags.has("sql").and(lit(Array(vec![2])).has(last)));
    assert_eq!(db.rows(found.optimize().select(|(_, last)| last)), [2]);
    let ranked =
        Post::query().select(|p| lit(Array(vec![1_i64])).has(rank().over(window().order_by(p.id))));
    assert!(db.error(ranked).contains("select it first"));
}

fn assignments(db: &mut Db) {
    posts(db);
    let update = Post::update().set(|p| {
        (
            p.tags.to(vec!["{new}".to_owned()]),
            p.scores.to(Some(vec![None])),
        )
    });
    assert_eq!(db.run(&update.filter(|p| p.tags.has("Rust"))).unwrap(), 1);
    assert_eq!(
        db.rows(Post::query().by_key(2)),
        [post(2, &["{new}"], Some(&[None]))]
    );
    assert_eq!(
        db.run(&Post::delete().filter(|p| p.tags.has_any(["rust"])))
            .unwrap(),
        1
    );
    db.run(&Post::insert_from(
        Post::query()
            .by_key(2)
            .select(|p| (p.id + 10, p.tags, p.scores)),
    ))
    .unwrap();
    assert_eq!(
        db.rows(Post::query().by_key(12)),
        [post(12, &["{new}"], Some(&[None]))]
    );
}

fn order_is_native_or_refused(db: &mut Db) {
    posts(db);
    let sorted = db.fetch_all(&Post::query().order_by(|p| p.tags).select(|p| p.id));
    let smaller = db.fetch_all(
        &Post::query()
            .filter(|p| p.tags.lt(Array(vec!["a".to_owned()])))
            .select(|p| p.id),
    );
    if db.dialect() == Dialect::Postgres {
        assert_eq!(
            (sorted.unwrap(), smaller.unwrap()),
            (vec![3, 1, 2], vec![3])
        );
    } else {
        assert!(matches!(
            (sorted, smaller),
            (
                Err(Error::Unsupported { .. }),
                Err(Error::Unsupported { .. })
            )
        ));
    }
}

fn wrong_shapes(db: &mut Db) {
    db.load([post(1, &[], None)]);
    let deep = format!("'{}{}'", "[".repeat(30), "]".repeat(30));
    let shapes: &[&str] = match db.dialect() {
        Dialect::Postgres => &["ARRAY[['a'], ['b']]", "ARRAY['a', NULL]"],
        Dialect::Sqlite => &[
            "'[\"a\"'",
            "''",
            "'[\"a\"] 1'",
            "5",
            "'[null]'",
            "'{}'",
            &deep,
        ],
        _ => &["'[1]'", "'[null]'", "'\"a\"'", "'{}'", "'[{}]'", &deep],
    };
    for shape in shapes {
        db.execute(&format!("UPDATE post SET tags = {shape}"));
        assert!(db.error(Post::query()).contains("column `tags`"), "{shape}");
    }
}

fn as_others_store_them(db: &mut Db) {
    db.execute(if db.dialect() == Dialect::Postgres {
        "CREATE TABLE post (id INT, tags VARCHAR(9)[], scores INT[]); INSERT INTO post VALUES (1, '[5:6]={a,b}', ARRAY[1, NULL])"
    } else {
        "CREATE TABLE post (id INT, tags TEXT, scores TEXT); INSERT INTO post VALUES (1, '[ \"a\", \"b\" ]', '[1, null]')"
    });
    assert_eq!(
        db.rows(Post::query()),
        [post(1, &["a", "b"], Some(&[Some(1), None]))]
    );
    assert_eq!(
        ids(db, |p| p
            .tags
            .has("a")
            .and(p.tags.has(lit("B").lower()))
            .and(p.tags.has_all(p.tags))),
        [1]
    );
    assert_eq!(ids(db, |p| p.tags.has("A")), [0; 0]);
    assert_eq!(ids(db, |p| p.scores.eq(Array(vec![Some(1), None]))), [1]);
}

fn random_arrays(db: &mut Db) {
    #[derive(Table, Debug, Clone, PartialEq)]
    struct Stored {
        texts: Vec<Option<String>>,
        integers: Vec<i64>,
        floats: Vec<f64>,
        blobs: Vec<Vec<u8>>,
    }
    db.create_table::<Stored>().unwrap();
    let text = prop_oneof![r#"["\\{},' NUL\[\]]{0,5}"#, "[^\0]{0,6}", "NULL"];
    let rows = (
        prop::collection::vec(prop::option::of(text), 0..5),
        prop::collection::vec(prop::num::i64::ANY, 0..4),
        prop::collection::vec(prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL, 0..4),
        prop::collection::vec(prop::collection::vec(prop::num::u8::ANY, 0..4), 0..3),
    );
    let db = RefCell::new(db);
    let config = Config {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&rows, |(texts, integers, floats, blobs)| {
        let (mut db, row) = (
            db.borrow_mut(),
            Stored {
                texts,
                integers,
                floats,
                blobs,
            },
        );
        db.run(&Stored::delete().all_rows()).unwrap();
        db.run(&Stored::insert([&row])).unwrap();
        let found = Stored::query().filter(|s| {
            let lists = s
                .texts
                .has_all(row.texts.iter().flatten())
                .and(s.integers.has_all(&row.integers))
                .and(s.blobs.has_all(&row.blobs));
            lists
                .and(s.floats.has_all(&row.floats))
                .and(s.texts.eq(Array(row.texts.clone())))
        });
        assert_eq!(db.rows(found), std::slice::from_ref(&row));
        assert_eq!(db.rows(lit(Array(row.texts.clone())).unnest()), row.texts);
        Ok(())
    });
    outcome.unwrap();
}

fn a_search_finds_every_row_in_a_count_and_in_a_write(db: &mut Db) {
    db.load((1..=7).map(|id| post(id, if id <= 5 { &["rust"] } else { &["go"] }, None)));
    let tagged = || Post::query().filter(|p| p.tags.has("rust"));
    assert_eq!(db.fetch_one(&tagged().count()).unwrap(), 5);
    let others = Post::delete().filter(|p| p.id.not_in(tagged().select(|p| p.id)));
    assert_eq!(db.run(&others).unwrap(), 2);
    assert_eq!(db.sorted(Post::query().select(|p| p.id)), [1, 2, 3, 4, 5]);
}

fn a_search_holds_before_an_outer_join(db: &mut Db) {
    posts(db);
    let tagged = Post::query().filter(|p| p.tags.has("rust"));
    let with_next = tagged.left_join(Post::query(), |(p, next)| next.id.eq(p.id + 1));
    assert_eq!(
        db.rows(with_next.select(|(p, next)| (p.id, next.id))),
        [(1, Some(2))]
    );
}

fn spaces_in_a_stored_array_make_no_other_group(db: &mut Db) {
    db.load([1, 2].map(|id| post(id, &["a", "b"], None)));
    if db.dialect() != Dialect::Postgres {
        db.execute(r#"UPDATE post SET tags = '["a", "b"]' WHERE id = 1"#);
    }
    let tags = || Post::query().select(|p| p.tags);
    assert_eq!(
        [tags().distinct(), tags().union(tags())].map(|query| db.rows(query).len()),
        [1, 1]
    );
    assert_eq!(
        db.rows(
            Post::query()
                .select(|p| (p.tags, count()))
                .select(|(_, size)| size)
        ),
        [2]
    );
}
