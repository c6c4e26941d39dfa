//! The calls in sqlx, with hand-written SQL. A call of several statements keeps one connection for them all.

use std::collections::HashMap;

use futures_util::TryStreamExt;
use sqlx::pool::PoolOptions;
use sqlx::{
    ConnectOptions, Connection, MySql, Pool, Postgres, QueryBuilder, Sqlite, query, query_as,
    query_scalar,
};

use crate::engines::{CONNECTIONS, Engine, PRAGMAS};
use crate::race::{Client, Contender, Outcome};
use crate::work::*;

type User = (i64, String, Option<String>);
type Post = (i64, i64, String, Option<String>);
type Comment = (i64, i64, String);
type Joined = (
    i64,
    String,
    Option<String>,
    Option<i64>,
    Option<i64>,
    Option<String>,
    Option<String>,
);

/// Joins pieces of SQL at compile time. `users` and `posts` stand for the start of a query of whole rows.
macro_rules! sql {
    (users $($piece:literal)*) => { concat!("SELECT id, name, hair_color FROM users " $(, $piece)*) };
    (posts $($piece:literal)*) => { concat!("SELECT id, user_id, title, body FROM posts " $(, $piece)*) };
    ($($piece:literal)*) => { concat!($($piece),*) };
}

/// Loads the rows whose column is in a list, which PostgreSQL takes as one array.
macro_rules! load_in {
    (Postgres, $conn:expr, $keys:expr, $($start:tt)*) => {
        query_as(sql!($($start)* " = ANY($1)")).bind($keys).fetch_all($conn).await?
    };
    ($other:ident, $conn:expr, $keys:expr, $($start:tt)*) => {{
        let mut builder = QueryBuilder::<$other>::new(sql!($($start)* " IN ("));
        let mut list = builder.separated(", ");
        for key in $keys {
            list.push_bind(key);
        }
        builder.push(")").build_query_as().fetch_all($conn).await?
    }};
}

/// Inserts many guests. On PostgreSQL, an array for each column is the fastest way that sqlx's manual shows.
macro_rules! insert_all {
    (Postgres, $pool:ident, $people:expr) => {{
        let (names, colors): (Vec<_>, Vec<_>) = $people.unzip();
        let sql =
            "INSERT INTO guests (name, hair_color) SELECT * FROM UNNEST($1::TEXT[], $2::TEXT[])";
        query(sql).bind(names).bind(colors).execute($pool).await?
    }};
    ($other:ident, $pool:ident, $people:expr) => {{
        let mut builder = QueryBuilder::<$other>::new("INSERT INTO guests (name, hair_color) ");
        builder.push_values($people, |mut row, (name, color)| {
            row.push_bind(name).push_bind(color);
        });
        builder.build().execute($pool).await?
    }};
}

fn group<P, C>(
    parents: Vec<P>,
    key: fn(&P) -> i64,
    children: Vec<C>,
    parent_key: fn(&C) -> i64,
) -> Vec<(P, Vec<C>)> {
    let places: HashMap<_, _> = parents.iter().map(key).zip(0..).collect();
    let mut rows: Vec<_> = parents
        .into_iter()
        .map(|parent| (parent, Vec::new()))
        .collect();
    for child in children {
        let place: usize = places[&parent_key(&child)];
        rows[place].1.push(child);
    }
    rows
}

struct Sqlx<D: sqlx::Database>(Pool<D>, Engine);

/// `$a` and `$b` are the engine's first two placeholders.
macro_rules! client {
    ($db:ident, $a:literal, $b:literal, $begin:literal, $on_conflict:literal) => {
        impl Client for Sqlx<$db> {
            async fn call(&self, call: Call, number: i64, _: usize) -> Outcome {
                const BETWEEN: &str = sql!(users "WHERE id BETWEEN " $a " AND " $b);
                const AFTER: &str = sql!(users "WHERE id > " $a " ORDER BY id LIMIT " $b);
                const HIT: &str = sql!("UPDATE counters SET hits = hits + 1 WHERE id = " $a);
                let (pool, id) = (&self.0, key(number));
                let last = id + PAGE - 1;
                Ok(match call {
                    Call::Lookup => {
                        let query = query_as::<_, User>(sql!(users "WHERE id = " $a));
                        loaded([query.bind(id).fetch_one(pool).await?])
                    }
                    Call::Keys => {
                        let users: Vec<User> = load_in!($db, pool, keys(number), users "WHERE id");
                        loaded(users)
                    }
                    Call::Exists => {
                        let sql = sql!(users "WHERE id BETWEEN " $a " AND " $b
                            " AND EXISTS (SELECT 1 FROM posts WHERE user_id = users.id AND body IS NOT NULL)");
                        loaded(query_as::<_, User>(sql).bind(id).bind(last).fetch_all(pool).await?)
                    }
                    Call::Count => {
                        let sql = sql!("SELECT COUNT(*) FROM posts WHERE user_id BETWEEN " $a " AND " $b);
                        query_scalar::<_, i64>(sql).bind(id).bind(last).fetch_one(pool).await? as usize
                    }
                    Call::Page => {
                        let query = query_as::<_, User>(AFTER).bind(PAGE_AFTER).bind(PAGE + 1);
                        paged(query.fetch_all(pool).await?)
                    }
                    Call::Stream => {
                        let query = query_as::<_, User>(BETWEEN).bind(id).bind(id + STREAMED - 1);
                        let (mut rows, mut count) = (query.fetch(pool), 0);
                        while let Some(row) = rows.try_next().await? {
                            count += loaded([row]);
                        }
                        count
                    }
                    Call::InsertKey | Call::InsertRow => self.insert(call, person(number)).await?,
                    Call::Update => query(HIT).bind(id).execute(pool).await?.rows_affected() as usize,
                    Call::Upsert => {
                        let sql = sql!("INSERT INTO counters (id, hits) VALUES (" $a ", " $b ") "
                            $on_conflict " hits = counters.hits + 1");
                        // MariaDB and MySQL count an updated row twice.
                        query(sql).bind(id).bind(1_i64).execute(pool).await?.rows_affected().min(1) as usize
                    }
                    Call::Delete => {
                        let delete = query(sql!("DELETE FROM counters WHERE id = " $a));
                        delete.bind(doomed_key(number)).execute(pool).await?.rows_affected() as usize
                    }
                    Call::TwoUpdates | Call::ThreeWrites => {
                        let (mut tx, mut rows) = (pool.begin_with($begin).await?, 0);
                        if call == Call::ThreeWrites {
                            let (name, color) = person(number);
                            let insert = query(sql!("INSERT INTO guests (name, hair_color) VALUES (" $a ", " $b ")"));
                            rows += insert.bind(name).bind(color).execute(&mut *tx).await?.rows_affected();
                        }
                        for id in [id, second_key(number)] {
                            rows += query(HIT).bind(id).execute(&mut *tx).await?.rows_affected();
                        }
                        tx.commit().await?;
                        rows as usize
                    }
                    Call::ReadAndUpdate => {
                        let mut tx = pool.begin_with($begin).await?;
                        let read = query_as(sql!("SELECT id, hits FROM counters WHERE id = " $a));
                        let (_, hits): (i64, i64) = read.bind(id).fetch_one(&mut *tx).await?;
                        let update = query(sql!("UPDATE counters SET hits = " $a " WHERE id = " $b));
                        let done = update.bind(hits + 1).bind(id).execute(&mut *tx).await?;
                        tx.commit().await?;
                        done.rows_affected() as usize
                    }
                    Call::Load(_) => loaded(query_as::<_, User>(sql!(users)).fetch_all(pool).await?),
                    Call::Join(_) => {
                        let sql = "SELECT u.id, u.name, u.hair_color, p.id, p.user_id, p.title, p.body \
                            FROM users u LEFT JOIN posts p ON p.user_id = u.id";
                        let rows = query_as::<_, Joined>(sql).fetch_all(pool).await?;
                        rows.iter().filter(|row| row.3.is_some()).count() + loaded(rows)
                    }
                    Call::Insert(rows) => insert_all!($db, pool, (0..rows).map(person)).rows_affected() as usize,
                    Call::Children | Call::Parents(_) | Call::Tree | Call::PageAndCount => {
                        let conn = &mut *pool.acquire().await?;
                        let users = match call {
                            Call::Children => query_as(BETWEEN).bind(id).bind(last),
                            Call::PageAndCount => query_as(AFTER).bind(PAGE_AFTER).bind(PAGE),
                            _ => query_as(sql!(users)),
                        };
                        let users: Vec<User> = users.fetch_all(&mut *conn).await?;
                        let ids: Vec<_> = users.iter().map(|user| user.0).collect();
                        let posts: Vec<Post> = load_in!($db, &mut *conn, ids, posts "WHERE user_id");
                        if call == Call::Tree {
                            let ids: Vec<_> = posts.iter().map(|post| post.0).collect();
                            let comments: Vec<Comment> =
                                load_in!($db, &mut *conn, ids, "SELECT id, post_id, text FROM comments WHERE post_id");
                            let posts = group(posts, |post| post.0, comments, |comment| comment.1);
                            let rows = group(users, |user| user.0, posts, |(post, _)| post.1);
                            return Ok(nested(&rows, |posts| nested(posts, Vec::len)));
                        }
                        let total: i64 = match call {
                            Call::PageAndCount => query_scalar("SELECT COUNT(*) FROM users").fetch_one(conn).await?,
                            _ => 0,
                        };
                        nested(&group(users, |user| user.0, posts, |post| post.1), Vec::len) + total as usize
                    }
                })
            }
        }
    };
}

client!(
    Sqlite,
    "?",
    "?",
    "BEGIN IMMEDIATE",
    "ON CONFLICT (id) DO UPDATE SET"
);
client!(
    Postgres,
    "$1",
    "$2",
    "BEGIN",
    "ON CONFLICT (id) DO UPDATE SET"
);
client!(MySql, "?", "?", "BEGIN", "ON DUPLICATE KEY UPDATE");

macro_rules! insert_with_returning {
    ($($db:ident),+) => {$(
        impl Sqlx<$db> {
            async fn insert(&self, call: Call, (name, color): (String, Option<String>)) -> Outcome {
                // On SQLite, `fetch_one` would return before the insert had committed.
                Ok(if call == Call::InsertKey {
                    let sql = "INSERT INTO guests (name, hair_color) VALUES ($1, $2) RETURNING id";
                    loaded(query_scalar::<_, i64>(sql).bind(name).bind(color).fetch_all(&self.0).await?)
                } else {
                    let sql = "INSERT INTO guests (name, hair_color) VALUES ($1, $2) RETURNING id, name, hair_color";
                    loaded(query_as::<_, User>(sql).bind(name).bind(color).fetch_all(&self.0).await?)
                })
            }
        }
    )+};
}

insert_with_returning!(Sqlite, Postgres);

impl Sqlx<MySql> {
    async fn insert(&self, call: Call, (name, color): (String, Option<String>)) -> Outcome {
        let conn = &mut *self.0.acquire().await?;
        if call == Call::InsertRow && self.1 == Engine::Mariadb {
            let sql = "INSERT INTO guests (name, hair_color) VALUES (?, ?) RETURNING id, name, hair_color";
            let insert = query_as::<_, User>(sql).bind(name).bind(color);
            return Ok(loaded([insert.fetch_one(conn).await?]));
        }
        let insert = query("INSERT INTO guests (name, hair_color) VALUES (?, ?)")
            .bind(name)
            .bind(color);
        let id = insert.execute(&mut *conn).await?.last_insert_id();
        if call == Call::InsertKey {
            return Ok(usize::from(id > 0));
        }
        let read = query_as::<_, User>("SELECT id, name, hair_color FROM guests WHERE id = ?");
        Ok(loaded([read.bind(id).fetch_one(conn).await?]))
    }
}

/// A pool that neither tests its connections before use nor logs. SeaORM gets the same.
async fn pool_with<D: sqlx::Database>(options: PoolOptions<D>, url: &str) -> Outcome<Pool<D>> {
    let connection: <D::Connection as Connection>::Options = url.parse()?;
    let options = options
        .max_connections(CONNECTIONS as u32)
        .test_before_acquire(false);
    Ok(options
        .connect_with(connection.disable_statement_logging())
        .await?)
}

pub async fn server_pool<D: sqlx::Database>(url: &str) -> Outcome<Pool<D>> {
    pool_with(PoolOptions::new(), url).await
}

pub async fn sqlite_pool(url: &str) -> Outcome<Pool<Sqlite>> {
    let options = PoolOptions::<Sqlite>::new().after_connect(|conn, _| {
        Box::pin(async move { sqlx::Executor::execute(conn, PRAGMAS).await.map(drop) })
    });
    pool_with(options, url).await
}

pub async fn connect(engine: Engine, url: &str) -> Outcome<Contender> {
    Ok(match engine {
        Engine::Sqlite => Contender::new(Sqlx(sqlite_pool(url).await?, engine)),
        Engine::Postgres => Contender::new(Sqlx(server_pool::<Postgres>(url).await?, engine)),
        Engine::Mariadb | Engine::Mysql => {
            Contender::new(Sqlx(server_pool::<MySql>(url).await?, engine))
        }
    })
}
