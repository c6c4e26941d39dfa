//! The calls in dsl, through `Database`, its blocking twin, and the drivers' own connections.

use std::hint::black_box;

use dsl::prelude::*;
use dsl::{Array, Cursor, Database, blocking, deadpool_postgres, mysql_async, rusqlite};

use crate::engines::{CONNECTIONS, Engine, PRAGMAS, sqlite_path};
use crate::race::{Client, Contender, Outcome};
use crate::tables::{Comment, Counter, Guest, NewGuest, Post, User, users_in_order};
use crate::work::*;

fn users_from(first: i64, count: i64) -> SelectBuilder<User> {
    User::query().filter(|u| u.id.between(first, first + count - 1))
}

fn with_posts(users: SelectBuilder<User>) -> SelectBuilder<(User, Array<Post>)> {
    users.select(|u| (u, Post::belonging_to(u).collect()))
}

fn add_guests(numbers: impl IntoIterator<Item = i64>) -> dsl::Insert<Guest> {
    let people = numbers.into_iter().map(person);
    Guest::insert(people.map(|(name, hair_color)| NewGuest { name, hair_color }))
}

fn hit(id: i64) -> impl dsl::Run {
    Counter::update().set(|c| c.hits.to(c.hits + 1)).by_key(id)
}

async fn page_and_count(db: &Database) -> Outcome {
    let page = with_posts(
        users_in_order()
            .filter(|u| u.id.gt(PAGE_AFTER))
            .limit(PAGE as u64),
    );
    let count = User::query().count();
    let (rows, total) = db.batch((&page, &count)).await?;
    Ok(nested(&rows, |posts| posts.len()) + total as usize)
}

async fn three_writes(db: &Database, number: i64) -> Outcome {
    let (w1, w2, w3) = (
        add_guests([number]),
        hit(key(number)),
        hit(second_key(number)),
    );
    let (a, b, c) = db.batch((&w1, &w2, &w3)).await?;
    Ok((a + b + c) as usize)
}

/// The calls that every interface makes. `$atomically` is a macro that runs a block in a transaction, and `$wait` is `.await` or nothing.
macro_rules! calls {
    ($db:ident, $call:ident, $number:ident, $cursor:expr, $atomically:ident $($wait:tt)*) => {{
        let id = key($number);
        Ok(match $call {
            Call::Lookup => loaded([$db.fetch_one(&User::query().by_key(id))$($wait)*?]),
            Call::Keys => {
                let query = User::query().filter(|u| u.id.is_in(keys($number)));
                loaded($db.fetch_all(&query)$($wait)*?)
            }
            Call::Exists => {
                let query = users_from(id, PAGE)
                    .filter(|u| Post::belonging_to(u).filter(|p| p.body.is_not_null()).exists());
                loaded($db.fetch_all(&query)$($wait)*?)
            }
            Call::Count => {
                let posts = Post::query().filter(|p| p.user_id.between(id, id + PAGE - 1));
                $db.fetch_one(&posts.count())$($wait)*? as usize
            }
            Call::Page => {
                let page = $db.fetch_page(&users_in_order(), PAGE as u64, $cursor.as_ref())$($wait)*?;
                loaded(black_box(page).rows)
            }
            Call::Stream => {
                let (mut rows, mut count) = ($db.fetch_stream(&users_from(id, STREAMED))$($wait)*?, 0);
                while let Some(row) = rows.next()$($wait)*.transpose()? {
                    count += loaded([row]);
                }
                count
            }
            Call::InsertKey => {
                let insert = add_guests([$number]).returning(|g| g.id);
                usize::from($db.fetch_one(&insert)$($wait)*? > 0)
            }
            Call::InsertRow => loaded([$db.fetch_one(&add_guests([$number]).returning(|g| g))$($wait)*?]),
            Call::Update => $db.run(&hit(id))$($wait)*? as usize,
            Call::Upsert => {
                let upsert = Counter::insert([Counter { id, hits: 1 }])
                    .on_conflict(|c| c.id)
                    .do_update(|old, _| old.hits.to(old.hits + 1));
                $db.run(&upsert)$($wait)*?.min(1) as usize
            }
            Call::Delete => $db.run(&Counter::delete().by_key(doomed_key($number)))$($wait)*? as usize,
            Call::TwoUpdates => $atomically!($db, tx, {
                tx.run(&hit(id))$($wait)*? + tx.run(&hit(second_key($number)))$($wait)*?
            }) as usize,
            Call::ReadAndUpdate => $atomically!($db, tx, {
                let counter = tx.fetch_one(&Counter::query().by_key(id))$($wait)*?;
                tx.run(&Counter::update().set(|c| c.hits.to(counter.hits + 1)).by_key(id))$($wait)*?
            }) as usize,
            Call::Children => {
                let rows = $db.fetch_all(&with_posts(users_from(id, PAGE)))$($wait)*?;
                nested(&rows, |posts| posts.len())
            }
            Call::Load(_) => loaded($db.fetch_all(&User::query())$($wait)*?),
            Call::Join(_) => {
                let query = User::query().left_join(Post::query(), |(u, p)| p.belongs_to(u));
                joined($db.fetch_all(&query)$($wait)*?)
            }
            Call::Insert(rows) => $db.run(&add_guests(0..rows))$($wait)*? as usize,
            Call::Tree => {
                let query = User::query().select(|u| {
                    let posts = Post::belonging_to(u).select(|p| (p, Comment::belonging_to(p).collect()));
                    (u, posts.collect())
                });
                let rows = $db.fetch_all(&query)$($wait)*?;
                nested(&rows, |posts| nested(posts, |comments| comments.len()))
            }
            Call::Parents(_) => {
                let rows = $db.fetch_all(&with_posts(User::query()))$($wait)*?;
                nested(&rows, |posts| posts.len())
            }
            Call::PageAndCount | Call::ThreeWrites => unreachable!("only Database makes batches"),
        })
    }};
}

/// An interface, with the cursor of the page to read.
struct Dsl<T>(T, Option<Cursor>);

impl Client for Dsl<Database> {
    async fn call(&self, call: Call, number: i64, _: usize) -> Outcome {
        macro_rules! atomically {
            ($db:ident, $tx:ident, $body:block) => {
                $db.transaction(async |$tx| Ok::<_, dsl::Error>($body))
                    .await?
            };
        }
        let db = &self.0;
        match call {
            Call::PageAndCount => page_and_count(db).await,
            Call::ThreeWrites => three_writes(db, number).await,
            _ => calls!(db, call, number, self.1, atomically.await),
        }
    }
}

impl Client for Dsl<blocking::Database> {
    const BLOCKS: bool = true;

    async fn call(&self, call: Call, number: i64, _: usize) -> Outcome {
        macro_rules! atomically {
            ($db:ident, $tx:ident, $body:block) => {
                $db.transaction(|$tx| Ok::<_, dsl::Error>($body))?
            };
        }
        let db = &self.0;
        calls!(db, call, number, self.1, atomically)
    }
}

/// The tasks share as many connections as a pool has.
impl Client for Dsl<Vec<std::sync::Mutex<rusqlite::Connection>>> {
    const BLOCKS: bool = true;

    async fn call(&self, call: Call, number: i64, task: usize) -> Outcome {
        macro_rules! atomically {
            ($db:ident, $tx:ident, $body:block) => {{
                let $tx =
                    $db.transaction_with_behavior(rusqlite::TransactionBehavior::Immediate)?;
                let rows = $body;
                $tx.commit()?;
                rows
            }};
        }
        let conn = &mut *self.0[task % CONNECTIONS].lock().unwrap();
        calls!(conn, call, number, self.1, atomically)
    }
}

impl Client for Dsl<deadpool_postgres::Pool> {
    async fn call(&self, call: Call, number: i64, _: usize) -> Outcome {
        let mut client = self.0.get().await?;
        macro_rules! atomically {
            ($db:ident, $tx:ident, $body:block) => {{
                let transaction = client.transaction().await?;
                let $tx = transaction.cached();
                let rows = $body;
                transaction.commit().await?;
                rows
            }};
        }
        let cached = client.cached();
        calls!(cached, call, number, self.1, atomically.await)
    }
}

impl Client for Dsl<Vec<tokio::sync::Mutex<mysql_async::Conn>>> {
    async fn call(&self, call: Call, number: i64, task: usize) -> Outcome {
        macro_rules! atomically {
            ($db:ident, $tx:ident, $body:block) => {{
                let mut $tx = $db.start_transaction(Default::default()).await?;
                let rows = $body;
                $tx.commit().await?;
                rows
            }};
        }
        let conn = &mut *self.0[task % CONNECTIONS].lock().await;
        calls!(conn, call, number, self.1, atomically.await)
    }
}

struct Decorrelated(Database);

impl Client for Decorrelated {
    async fn call(&self, _: Call, _: i64, _: usize) -> Outcome {
        let query = with_posts(User::query()).decorrelate();
        Ok(nested(&self.0.fetch_all(&query).await?, |posts| {
            posts.len()
        }))
    }
}

macro_rules! options {
    ($handle:ty, $engine:ident) => {{
        let options = <$handle>::options().max_connections(CONNECTIONS);
        match $engine {
            Engine::Sqlite => options.on_connect(PRAGMAS),
            _ => options,
        }
    }};
}

pub async fn database(engine: Engine, url: &str, cursor: Option<Cursor>) -> Outcome<Contender> {
    let db = options!(Database, engine).connect(url).await?;
    Ok(Contender::new(Dsl(db, cursor)))
}

pub async fn decorrelated(url: &str) -> Outcome<Contender> {
    let options = Database::options().max_connections(CONNECTIONS);
    Ok(Contender::new(Decorrelated(options.connect(url).await?)))
}

pub fn blocking_database(engine: Engine, url: &str) -> dsl::Result<blocking::Database> {
    options!(blocking::Database, engine).connect(url)
}

pub fn blocking(engine: Engine, url: &str, cursor: Option<Cursor>) -> Outcome<Contender> {
    Ok(Contender::new(Dsl(blocking_database(engine, url)?, cursor)))
}

pub async fn driver(engine: Engine, url: &str, cursor: Option<Cursor>) -> Outcome<Contender> {
    Ok(match engine {
        Engine::Sqlite => {
            let mut connections = Vec::new();
            for _ in 0..CONNECTIONS {
                let conn = rusqlite::Connection::open(sqlite_path(url))?;
                conn.execute_batch(PRAGMAS)?;
                connections.push(std::sync::Mutex::new(conn));
            }
            Contender::new(Dsl(connections, cursor))
        }
        Engine::Postgres => {
            let manager = deadpool_postgres::Manager::new(url.parse()?, dsl::tokio_postgres::NoTls);
            let pool = deadpool_postgres::Pool::builder(manager).max_size(CONNECTIONS);
            Contender::new(Dsl(pool.build()?, cursor))
        }
        Engine::Mariadb | Engine::Mysql => {
            let mut connections = Vec::new();
            for _ in 0..CONNECTIONS {
                let conn =
                    mysql_async::Conn::from_url(format!("{url}&client_found_rows=true")).await?;
                connections.push(tokio::sync::Mutex::new(conn));
            }
            Contender::new(Dsl(connections, cursor))
        }
    })
}
