//! A `raw` expression may give another value each time, so no rewrite may compute it twice.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_databases!(a_random_value_is_not_repeated);
on_all_engines!(a_random_call_is_computed_once_or_refused);

fn a_random_value_is_drawn_once(db: &mut Db) {
    db.load((0..50).map(|id| Parent { id, x: None }));
    let drawn = || Parent::query().select(|p| (p.id, raw::<f64>("random() * 1.0", ())));
    let lateral =
        drawn().join_lateral(|(_, draw)| parent_ids().filter(|id| id.eq(1).or(draw.is_null())));
    check(db, lateral.select(|_| count()), &[50]);
    let half = drawn()
        .order_by(|(_, draw)| draw)
        .limit(25)
        .select(|(id, _)| id);
    let full = half
        .full_join(parent_ids(), |(a, b)| a.le(b).and(a.ge(b)))
        .select(|(_, b)| b);
    check(db, full, &(0..50).map(Some).collect::<Vec<_>>());
}

#[test]
fn a_random_value_is_drawn_once_on_sqlite() {
    a_random_value_is_drawn_once(&mut Db::open(crate::support::Engine::Sqlite));
}

/// MariaDB has no such test, since it computes even a CTE for each use.
#[cfg(feature = "servers")]
#[test]
fn a_random_value_is_drawn_once_on_postgres() {
    let mut db = Db::open(crate::support::Engine::Postgres);
    a_random_value_is_drawn_once(&mut db);
    let tripled = parent_ids().select(|id| (id, raw::<i32>("generate_series(1, 3)", ())));
    check(&mut db, tripled.limit(999).select(|_| count()), &[150]);
}

fn a_random_value_is_not_repeated(db: &mut Db) {
    db.load(PARENTS);
    let draw = if db.speaks_mysql() {
        "rand()"
    } else {
        "random() * 1.0"
    };
    let drawn = Parent::query().select(|_| raw::<f64>(draw, ()));
    check(db, drawn.select(|draw| draw.eq(draw)), &[true; 4]);
}

fn a_random_call_is_computed_once_or_refused(db: &mut Db) {
    #[derive(Table)]
    struct Draw {
        id: i32,
    }
    db.load((0..200).map(|id| Draw { id }));
    let coin = match db.dialect() {
        Dialect::Sqlite => "(random() > 0)",
        Dialect::MariaDb | Dialect::MySql => "(RAND() > 0.5)",
        _ => "(random() > 0.5)",
    };
    let heads = || raw::<bool>(coin, ());
    let letters =
        Draw::query().select(|_| lit::<String>("ab").substring(when(heads(), 0).otherwise(2), 1));
    match db.fetch_all(&letters) {
        Err(error) => assert!(error.to_string().contains("twice"), "{error}"),
        Ok(letters) => assert!(
            letters
                .iter()
                .all(|letter| ["", "b"].contains(&letter.as_str())),
            "{letters:?}"
        ),
    }
    // Each row of either side is in the result exactly once, matched or not.
    let joined = Draw::query()
        .full_join(Draw::query(), |(a, b)| a.id.eq(b.id).and(heads()))
        .select(|(a, b)| (a.id.count(), b.id.count()));
    match db.fetch_all(&joined) {
        Err(error) => assert!(error.to_string().contains("twice"), "{error}"),
        Ok(counts) => assert_eq!(counts, [(200, 200)]),
    }
}
