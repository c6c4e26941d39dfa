//! `batch`: several statements in order, all or nothing.

use dsl::prelude::*;
use dsl::{Error, ErrorKind};

use crate::support::Db;

#[derive(Table, Debug, Clone, PartialEq)]
struct Note {
    #[dsl(primary_key, generated)]
    id: i64,
    #[dsl(unique, max_length = 20)]
    text: String,
    views: i64,
}

fn add(text: &str) -> dsl::Insert<Note> {
    Note::insert([NewNote {
        text: text.into(),
        views: 0,
    }])
}

fn texts() -> SelectBuilder<String> {
    Note::query().order_by(|n| n.text).select(|n| n.text)
}

fn two_notes(db: &mut Db) {
    db.create_table::<Note>().unwrap();
    assert_eq!(db.batch(&[add("a"), add("b")]).unwrap(), [1, 1]);
}

on_all_engines!(queries_give_their_own_rows);

fn queries_give_their_own_rows(db: &mut Db) {
    #[derive(Table, Debug, PartialEq)]
    struct Number {
        n: i64,
    }
    db.load((1..=5).map(|n| Number { n }));
    let above = |least: i64| Number::query().filter(|n| n.n.gt(least)).order_by(|n| n.n);
    let by_value = prepare(|n: Param<i64>| {
        Number::query()
            .filter(|row| row.n.eq(n))
            .select(|row| row.n * 2)
    });
    let outcome = db.batch((&above(4), &above(5), &above(1).count(), &by_value.bind(3)));
    assert_eq!(
        outcome.unwrap(),
        (vec![Number { n: 5 }], vec![], 4, vec![6])
    );
    let counts: Vec<_> = (0..30).map(|least| above(least % 6).count()).collect();
    assert_eq!(db.batch(&counts).unwrap(), [5, 4, 3, 2, 1, 0].repeat(5));
    assert!(db.batch(&counts[..0]).unwrap().is_empty());
}

on_databases!(
    each_statement_sees_those_before_it,
    a_failure_anywhere_stores_nothing,
    a_row_that_does_not_decode_stores_nothing,
    writes_of_several_statements_take_part,
    it_survives_a_change_of_the_table,
    statements_that_cannot_go_together_take_part,
);

fn each_statement_sees_those_before_it(db: &mut Db) {
    two_notes(db);
    let view = Note::update().set(|n| n.views.to(n.views + 1)).all_rows();
    let views = Note::query().order_by(|n| n.id).select(|n| n.views);
    let remove = Note::delete().filter(|n| n.text.eq("a"));
    let outcome = db.batch((
        &view,
        &add("ç").returning(|n| n.id),
        &views,
        &remove,
        &remove,
        &view,
        &Note::query().count(),
    ));
    assert_eq!(outcome.unwrap(), (2, vec![3], vec![1, 1, 0], 1, 0, 2, 2));
    assert_eq!(db.rows(views), [2, 1]);
}

fn a_failure_anywhere_stores_nothing(db: &mut Db) {
    two_notes(db);
    for batch in [["a", "x", "y"], ["x", "a", "y"], ["x", "y", "x"]] {
        assert_eq!(
            db.batch(&batch.map(add)).unwrap_err().kind(),
            ErrorKind::UniqueViolation,
            "{batch:?}"
        );
    }
    // The first of these fails when it is prepared, and the second before anything is sent.
    assert!(
        db.batch((&add("x"), &raw::<i64>("no_such_column", ())))
            .is_err()
    );
    let too_large = Note::query().select(|n| (n.id, lit(chrono::NaiveDate::MAX)));
    assert!(matches!(
        db.batch((&add("x"), &too_large)),
        Err(Error::InvalidValue { .. })
    ));
    assert_eq!(db.rows(texts()), ["a", "b"]);
    assert_eq!(db.batch((&add("x"), &texts())).unwrap().1, ["a", "b", "x"]);
}

fn a_row_that_does_not_decode_stores_nothing(db: &mut Db) {
    #[derive(Table, Debug)]
    #[dsl(table = "note")]
    struct Narrow {
        views: i8,
    }
    two_notes(db);
    let boost = Note::update().set(|n| n.views.to(300)).all_rows();
    assert_eq!(
        db.batch((&boost, &Narrow::query())).unwrap_err().kind(),
        ErrorKind::Decode
    );
    assert_eq!(db.rows(Note::query().select(|n| n.views)), [0, 0]);
}

fn writes_of_several_statements_take_part(db: &mut Db) {
    two_notes(db);
    let many = |count: i64| {
        Note::insert((0..count).map(|n| NewNote {
            text: n.to_string(),
            views: n,
        }))
    };
    assert_eq!(
        db.batch((&many(40_000), &add("a"))).unwrap_err().kind(),
        ErrorKind::UniqueViolation
    );
    assert_eq!(db.rows(texts()), ["a", "b"]);
    let renamed = Note::update()
        .set(|n| n.text.to("z"))
        .filter(|n| n.text.eq("b"))
        .returning(|n| n.text);
    let outcome = db.batch((&many(0), &many(40_000), &renamed, &Note::query().count()));
    assert_eq!(outcome.unwrap(), (0, 40_000, vec!["z".to_owned()], 40_002));
}

/// A connection that keeps its statements has to prepare them again, and must not run the insert twice.
fn it_survives_a_change_of_the_table(db: &mut Db) {
    two_notes(db);
    let views = Note::query().select(|n| n.views);
    assert_eq!(db.batch((&add("c"), &views)).unwrap(), (1, vec![0; 3]));
    db.execute(match db.dialect() {
        Dialect::Postgres => "ALTER TABLE note ALTER views TYPE INTEGER",
        _ => "ALTER TABLE note ADD extra INTEGER",
    });
    assert_eq!(db.batch((&add("d"), &views)).unwrap(), (1, vec![0; 4]));
}

/// On PostgreSQL, raw SQL waits for the BEGIN, and rounding a float needs a setting.
fn statements_that_cannot_go_together_take_part(db: &mut Db) {
    two_notes(db);
    let view = Note::update().set(|n| n.views.to(n.views + 1)).all_rows();
    assert_eq!(db.batch((&view, &raw::<i64>("1 + 1", ()))).unwrap(), (2, 2));
    assert_eq!(
        db.batch((&lit(1.26_f64).round_to(1), &view)).unwrap(),
        (1.3, 2)
    );
    let cut = Note::update()
        .set(|n| {
            n.views
                .to(raw::<i64>(dsl::trusted_sql("1 \0".to_owned()), ()))
        })
        .all_rows();
    if db.dialect() == Dialect::Postgres {
        assert!(db.batch((&view, &cut)).is_err());
    }
    assert_eq!(db.rows(Note::query().select(|n| n.views)), [2, 2]);
}

#[cfg(feature = "servers")]
#[test]
fn postgres_calls_a_function_once_though_a_later_query_fails() {
    let mut db = Db::open_as_usual(crate::support::Engine::Postgres);
    db.execute("CREATE SEQUENCE ticket");
    let (pool, next) = (
        db.pool(dsl::Database::options()),
        raw::<i64>("nextval('ticket')", ()),
    );
    let failing = raw::<i64>("1 / (currval('ticket') * 0)", ());
    assert!(crate::support::block_on(pool.batch((&next, &failing))).is_err());
    assert_eq!(db.fetch_one(&next).unwrap(), 2);
}
