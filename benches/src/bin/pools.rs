//! Lookups on PostgreSQL through each library's pool of 10 connections, from 1 task and from 16.
//!
//! Each is set up as its manual's first example is. The peers then test a connection before each use, so
//! two of them are also run without that.

use std::hint::black_box;
use std::sync::LazyLock;

use dsl::prelude::*;
use dsl_benches::databases;
use dsl_benches::decode;
use dsl_benches::measure::report;
use dsl_benches::shapes::tables::TableA;
use tokio::runtime::Runtime;

const CONNECTIONS: usize = 10;
const LOOKUPS: i64 = 320;
const SQL: &str = "SELECT id, parent, name, score, price, note FROM table_a WHERE id = $1";

type Columns = (i64, i64, String, i32, f64, Option<String>);

mod entity {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "table_a")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
        pub parent: i64,
        pub name: String,
        pub score: i32,
        pub price: f64,
        pub note: Option<String>,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// Shares the lookups out among so many tasks.
fn spread<P: Clone + Send + 'static, F: Future<Output = i64> + Send + 'static>(
    runtime: &Runtime,
    tasks: i64,
    pool: &P,
    look_up: fn(P, i64) -> F,
) {
    let task = |first: i64| {
        let pool = pool.clone();
        runtime.spawn(async move {
            for id in (first..LOOKUPS).step_by(tasks as usize) {
                assert_eq!(look_up(pool.clone(), id).await, id);
            }
        })
    };
    runtime
        .block_on(futures_util::future::try_join_all((0..tasks).map(task)))
        .unwrap();
}

async fn by_driver(pool: dsl::deadpool_postgres::Pool, id: i64) -> i64 {
    let client = pool.get().await.unwrap();
    let row = client
        .query_one(&client.prepare_cached(SQL).await.unwrap(), &[&id])
        .await
        .unwrap();
    black_box(decode!(TableA, row.get, 0)).id
}

async fn by_dsl(db: dsl::Database, id: i64) -> i64 {
    black_box(
        db.fetch_one(&TableA::query().filter(|a| a.id.eq(id)))
            .await
            .unwrap(),
    )
    .id
}

async fn by_dsl_prepared(db: dsl::Database, id: i64) -> i64 {
    static BY_ID: LazyLock<dsl::Prepared<(i64,), SelectBuilder<TableA>>> =
        LazyLock::new(|| prepare(|id: Param<i64>| TableA::query().filter(|a| a.id.eq(id))));
    black_box(db.fetch_one(&BY_ID.bind(id)).await.unwrap()).id
}

async fn by_sqlx(pool: sqlx::PgPool, id: i64) -> i64 {
    black_box(
        sqlx::query_as::<_, Columns>(SQL)
            .bind(id)
            .fetch_one(&pool)
            .await
            .unwrap(),
    )
    .0
}

async fn by_sea_orm(db: sea_orm::DatabaseConnection, id: i64) -> i64 {
    use sea_orm::EntityTrait;
    black_box(
        entity::Entity::find_by_id(id)
            .one(&db)
            .await
            .unwrap()
            .unwrap(),
    )
    .id
}

mod peer {
    use diesel::prelude::*;
    use diesel_async::pooled_connection::{
        AsyncDieselConnectionManager, ManagerConfig, RecyclingMethod, deadpool,
    };
    use diesel_async::{AsyncPgConnection, RunQueryDsl};
    use dsl_benches::shapes::schema::table_a;

    pub type Pool = deadpool::Pool<AsyncPgConnection>;

    pub fn pool(url: &str, tests_connections: bool) -> Pool {
        let mut config = ManagerConfig::default();
        if !tests_connections {
            config.recycling_method = RecyclingMethod::Fast;
        }
        Pool::builder(AsyncDieselConnectionManager::new_with_config(url, config))
            .max_size(super::CONNECTIONS)
            .build()
            .unwrap()
    }

    pub async fn look_up(pool: Pool, id: i64) -> i64 {
        let mut conn = pool.get().await.unwrap();
        std::hint::black_box(
            table_a::table
                .filter(table_a::id.eq(id))
                .get_result::<super::Columns>(&mut conn)
                .await
                .unwrap(),
        )
        .0
    }
}

fn main() {
    use dsl::deadpool_postgres::{Manager, Pool};
    drop(databases::postgres());
    let (runtime, url) = (&Runtime::new().unwrap(), databases::postgres_url());
    let driver = Pool::builder(Manager::new(
        url.parse().unwrap(),
        dsl::tokio_postgres::NoTls,
    ))
    .max_size(CONNECTIONS)
    .build()
    .unwrap();
    let handle = runtime.block_on(dsl::Database::connect(&url)).unwrap();
    let [sqlx, sqlx_untested] = [true, false].map(|tests| {
        runtime
            .block_on(
                sqlx::postgres::PgPoolOptions::new()
                    .test_before_acquire(tests)
                    .connect(&url),
            )
            .unwrap()
    });
    let sea_orm = runtime.block_on(sea_orm::Database::connect(&url)).unwrap();
    let [diesel, diesel_untested] = [true, false].map(|tests| peer::pool(&url, tests));
    for tasks in [1, 16] {
        report(
            &format!("{LOOKUPS} lookups from {tasks} tasks"),
            &mut [
                ("deadpool, raw driver", &mut || {
                    spread(runtime, tasks, &driver, by_driver)
                }),
                ("dsl, built each call", &mut || {
                    spread(runtime, tasks, &handle, by_dsl)
                }),
                ("dsl, prepared", &mut || {
                    spread(runtime, tasks, &handle, by_dsl_prepared)
                }),
                ("diesel-async", &mut || {
                    spread(runtime, tasks, &diesel, peer::look_up)
                }),
                ("diesel-async, no test", &mut || {
                    spread(runtime, tasks, &diesel_untested, peer::look_up)
                }),
                ("sqlx", &mut || spread(runtime, tasks, &sqlx, by_sqlx)),
                ("sqlx, no test", &mut || {
                    spread(runtime, tasks, &sqlx_untested, by_sqlx)
                }),
                ("SeaORM", &mut || {
                    spread(runtime, tasks, &sea_orm, by_sea_orm)
                }),
            ],
        );
    }
}
