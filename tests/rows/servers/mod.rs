//! What only a server has. The tests in this file each concern one server alone.

mod locks;
mod lost_connections;
mod statement_reuse;

use dsl::Error;
use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::{Db, Engine, block_on};

fn many(count: i64) -> impl Iterator<Item = Parent> {
    (0..count).map(|id| Parent { id, x: None })
}

fn is_postgres(db: &Db) -> bool {
    db.dialect() == Dialect::Postgres
}

#[test]
fn an_uncorrelated_scalar_runs_once_on_postgres() {
    let mut db = Db::open(Engine::Postgres);
    family(&mut db);
    let Db::Postgres(server) = &db else {
        panic!("another engine")
    };
    let scans_of_child = |query: SelectBuilder<Parent>| {
        let rows = block_on(server.client.query(
            &format!(
                "EXPLAIN ANALYZE {}",
                query.to_sql(Dialect::Postgres).unwrap()
            ),
            &[],
        ))
        .unwrap();
        rows.iter()
            .map(|row| row.get::<_, String>(0))
            .find(|line| line.contains("on child"))
            .unwrap()
    };
    assert!(
        scans_of_child(
            Parent::query().filter(|p| p.x.gt(Child::query().select(|c| c.v.min()).scalar()))
        )
        .ends_with("loops=1)")
    );
    assert!(
        scans_of_child(
            Parent::query().filter(|p| p.x.gt(children_of(p).select(|c| c.v.min()).scalar()))
        )
        .ends_with("loops=4)")
    );
}

on_mariadb_and_mysql!(fetches_in_every_mode);

fn fetches_in_every_mode(engine: crate::support::Engine) {
    let mut db = Db::open(engine);
    words(&mut db, &["a\\_", "ab_", "a\\_"]);
    let query = Word::query()
        .filter(|w| w.text.contains("\\_"))
        .select(|w| (w.text.concat("'"), w.text.string_agg("\\")))
        .filter(|(text, _)| text.ne(""));
    for modes in 0..8 {
        let chosen = ["ONLY_FULL_GROUP_BY", "ANSI_QUOTES", "NO_BACKSLASH_ESCAPES"]
            .into_iter()
            .enumerate()
            .filter(|(bit, _)| modes >> bit & 1 == 1);
        db.execute(&format!(
            "SET sql_mode = '{}'",
            chosen.map(|(_, mode)| mode).collect::<Vec<_>>().join(",")
        ));
        assert_eq!(
            db.rows(query.clone()),
            [("a\\_'".into(), Some("a\\_\\a\\_".into()))]
        );
    }
}

/// Doris is not at hand, but MariaDB runs this much of its SQL, which shows that the wrapper picks the dialect.
#[test]
fn the_doris_wrapper_renders_for_doris() {
    let mut db = Db::open(Engine::MariaDb);
    family(&mut db);
    let Db::MySql(server) = &mut db else {
        panic!("another engine")
    };
    let mut doris = dsl::mysql::Doris::new(&mut server.conn);
    let page = prepare(|rows: Param<u64>| {
        Parent::query()
            .order_by(|p| p.id)
            .select(|p| children_of(p).count())
            .limit(rows)
    });
    assert_eq!(block_on(doris.fetch_all(&page.bind(3))).unwrap(), [2, 2, 0]);
    assert!(matches!(
        block_on(doris.fetch_all(&parent_ids().for_update())),
        Err(Error::Unsupported {
            dialect: Dialect::Doris,
            ..
        })
    ));
}
