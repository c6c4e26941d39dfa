//! Prepared statements that are kept, and run again.

use dsl::mysql_async::prelude::Queryable;
use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::{Db, Engine, block_on};

on_servers!(open_statements_stay_bounded);

fn open_statements_stay_bounded(db: &mut Db) {
    let different = |n: u64| select(lit(1)).limit(n + 1);
    (0..20_000).for_each(|n| assert_eq!(db.fetch_one(&different(n)).unwrap(), 1));
    let open = raw::<i64>("(SELECT COUNT(*) FROM pg_prepared_statements)", ());
    match db {
        Db::Postgres(server) => block_on(async {
            assert_eq!(server.client.fetch_one(&open).await.unwrap(), 0);
            let client = server.pool().get().await.unwrap();
            for n in 0..20_000 {
                client.cached().fetch_one(&different(n)).await.unwrap();
            }
            assert!((1..=256).contains(&client.fetch_one(&open).await.unwrap()));
        }),
        Db::MySql(server) => {
            let uncached = dsl::mysql_async::OptsBuilder::from_opts(server.conn.opts().clone())
                .stmt_cache_size(0);
            let mut uncached = crate::support::servers::MySql::connect(uncached.into());
            (0..100).for_each(|n| {
                assert_eq!(block_on(uncached.conn.fetch_one(&different(n))).unwrap(), 1)
            });
            for conn in [&mut server.conn, &mut uncached.conn] {
                let mut status = |name: &str| {
                    block_on(
                        conn.query_first::<(String, i64), _>(format!("SHOW STATUS LIKE '{name}'")),
                    )
                    .unwrap()
                    .unwrap()
                    .1
                };
                assert!(status("Com_stmt_prepare") - status("Com_stmt_close") <= 32);
            }
        }
        _ => panic!("not a server"),
    }
}

#[test]
fn a_cached_statement_outlives_alter_table() {
    let mut db = Db::open(Engine::Postgres);
    db.load(PARENTS);
    let Db::Postgres(server) = &db else {
        panic!("another engine")
    };
    let query = Parent::query().filter(|p| p.id.eq(1));
    block_on(async {
        let mut client = server.pool().get().await.unwrap();
        client.cached().fetch_one(&query).await.unwrap();
        client
            .batch_execute("ALTER TABLE parent ALTER x TYPE INTEGER")
            .await
            .unwrap();
        assert_eq!(client.cached().fetch_one(&query).await.unwrap(), PARENTS[0]);

        client
            .batch_execute("ALTER TABLE parent ALTER x TYPE BIGINT")
            .await
            .unwrap();
        let transaction = client.transaction().await.unwrap();
        assert!(
            transaction
                .cached()
                .fetch_one(&query)
                .await
                .unwrap_err()
                .to_string()
                .contains("0A000")
        );
        transaction.rollback().await.unwrap();
        let transaction = client.transaction().await.unwrap();
        assert_eq!(
            transaction.cached().fetch_one(&query).await.unwrap(),
            PARENTS[0]
        );
    });
}

on_mariadb_and_mysql!(runs_nested_queries_again);

fn runs_nested_queries_again(engine: crate::support::Engine) {
    let mut db = Db::open(engine);
    family(&mut db);
    db.execute("SET sql_mode = 'STRICT_ALL_TABLES,ONLY_FULL_GROUP_BY,ANSI_QUOTES'");
    let total = || {
        Parent::query()
            .filter(|p| p.id.lt(p.x))
            .left_join(Child::query(), |(p, c)| c.parent.eq(p.id))
            .select(|(p, c)| (p.x + c.v).max())
    };
    let by_size = Parent::query()
        .select(|p| (p.x, count()))
        .filter(|(x, size)| x.is_in(Child::query().filter(|c| c.parent.ge(size)).select(|c| c.v)));
    for _ in 0..2 {
        assert_eq!(db.rows(by_size.clone()), [(Some(20), 1)]);
        let mut streamed = Vec::new();
        db.stream(&by_size, |row| streamed.push(row)).unwrap();
        assert_eq!(streamed, [(Some(20), 1)]);
        assert_eq!(db.rows(total()), [Some(40)]);
        assert_eq!(
            db.run(
                &Child::update()
                    .set(|c| c.v.to(total().scalar() - 35))
                    .filter(|c| c.id.eq(1))
            )
            .unwrap(),
            1
        );
    }
}
