//! The calls in Diesel: plain on SQLite, and through diesel-async's pools on the servers.

use diesel::dsl::{DuplicatedKeys, exists};
use diesel::prelude::*;
use diesel::{delete, insert_into, update};

use crate::engines::{CONNECTIONS, Engine};
use crate::race::{Client, Contender, Outcome};
use crate::work::*;

diesel::table!(users { id -> BigInt, name -> Text, hair_color -> Nullable<Text> });
diesel::table!(posts { id -> BigInt, user_id -> BigInt, title -> Text, body -> Nullable<Text> });
diesel::table!(comments { id -> BigInt, post_id -> BigInt, text -> Text });
diesel::table!(guests { id -> BigInt, name -> Text, hair_color -> Nullable<Text> });
diesel::table!(counters { id -> BigInt, hits -> BigInt });
diesel::joinable!(posts -> users (user_id));
diesel::allow_tables_to_appear_in_same_query!(users, posts);
diesel::define_sql_function!(fn last_insert_id() -> BigInt);

#[derive(Queryable, Identifiable, PartialEq)]
struct User {
    id: i64,
    name: String,
    hair_color: Option<String>,
}

#[derive(Queryable, Identifiable, Associations, PartialEq)]
#[diesel(belongs_to(User))]
struct Post {
    id: i64,
    user_id: i64,
    title: String,
    body: Option<String>,
}

#[derive(Queryable, Identifiable, Associations, PartialEq)]
#[diesel(belongs_to(Post))]
struct Comment {
    id: i64,
    post_id: i64,
    text: String,
}

/// Binding NULL instead of writing DEFAULT lets Diesel keep the statement, and insert many rows at once on SQLite.
#[derive(Insertable)]
#[diesel(table_name = guests, treat_none_as_default_value = false)]
struct NewGuest {
    name: String,
    hair_color: Option<String>,
}

fn guest(number: i64) -> NewGuest {
    let (name, hair_color) = person(number);
    NewGuest { name, hair_color }
}

fn with_posts(users: Vec<User>, posts: Vec<Post>) -> usize {
    let posts = posts.grouped_by(&users);
    nested(&paired(users, posts), Vec::len)
}

// These are macros because the types of Diesel's statements are long.
macro_rules! hit {
    ($id:expr) => {
        update(counters::table.find($id)).set(counters::hits.eq(counters::hits + 1))
    };
}

macro_rules! add_guest {
    ($number:expr) => {
        insert_into(guests::table).values(guest($number))
    };
}

macro_rules! users_from {
    ($first:expr, $count:expr) => {
        users::table.filter(users::id.between($first, $first + $count - 1))
    };
}

macro_rules! page {
    ($table:expr, $id:expr, $rows:expr) => {
        $table.filter($id.gt(PAGE_AFTER)).order($id).limit($rows)
    };
}

/// The calls that are alike on every engine, followed by the arms for those that are not. `$wait` is `async` and `.await`, or nothing.
macro_rules! calls {
    ($conn:ident, $call:ident, $number:ident, $transaction:ident, $conflict:expr, [$($async:ident)?], [$($wait:tt)*], $($arms:tt)*) => {{
        let id = key($number);
        Ok(match $call {
            Call::Lookup => loaded([users::table.find(id).get_result::<User>($conn)$($wait)*?]),
            Call::Keys => loaded(users::table.filter(users::id.eq_any(keys($number))).load::<User>($conn)$($wait)*?),
            Call::Exists => {
                let posts = posts::table.filter(posts::user_id.eq(users::id)).filter(posts::body.is_not_null());
                loaded(users_from!(id, PAGE).filter(exists(posts)).load::<User>($conn)$($wait)*?)
            }
            Call::Count => {
                let posts = posts::table.filter(posts::user_id.between(id, id + PAGE - 1));
                posts.count().get_result::<i64>($conn)$($wait)*? as usize
            }
            Call::Page => paged(page!(users::table, users::id, PAGE + 1).load::<User>($conn)$($wait)*?),
            Call::Update => hit!(id).execute($conn)$($wait)*?,
            Call::Upsert => {
                let upsert = insert_into(counters::table)
                    .values((counters::id.eq(id), counters::hits.eq(1)))
                    .on_conflict($conflict)
                    .do_update()
                    .set(counters::hits.eq(counters::hits + 1));
                // MariaDB and MySQL count an updated row twice.
                upsert.execute($conn)$($wait)*?.min(1)
            }
            Call::Delete => delete(counters::table.find(doomed_key($number))).execute($conn)$($wait)*?,
            Call::TwoUpdates | Call::ThreeWrites => $conn.$transaction($($async)? |tx| {
                let added = match $call {
                    Call::ThreeWrites => add_guest!($number).execute(tx)$($wait)*?,
                    _ => 0,
                };
                let first = hit!(id).execute(tx)$($wait)*?;
                QueryResult::Ok(added + first + hit!(second_key($number)).execute(tx)$($wait)*?)
            })$($wait)*?,
            Call::ReadAndUpdate => $conn.$transaction($($async)? |tx| {
                let (_, hits): (i64, i64) = counters::table.find(id).get_result(tx)$($wait)*?;
                update(counters::table.find(id)).set(counters::hits.eq(hits + 1)).execute(tx)$($wait)*
            })$($wait)*?,
            Call::Load(_) => loaded(users::table.load::<User>($conn)$($wait)*?),
            Call::Join(_) => joined(users::table.left_join(posts::table).load::<(User, Option<Post>)>($conn)$($wait)*?),
            Call::Insert(rows) => {
                let rows: Vec<_> = (0..rows).map(guest).collect();
                insert_into(guests::table).values(rows).execute($conn)$($wait)*?
            }
            Call::Children | Call::Parents(_) | Call::Tree | Call::PageAndCount => {
                let users: Vec<User> = match $call {
                    Call::Children => users_from!(id, PAGE).load($conn)$($wait)*?,
                    Call::PageAndCount => page!(users::table, users::id, PAGE).load($conn)$($wait)*?,
                    _ => users::table.load($conn)$($wait)*?,
                };
                let posts: Vec<Post> = Post::belonging_to(&users).load($conn)$($wait)*?;
                match $call {
                    Call::Tree => {
                        let comments: Vec<Comment> = Comment::belonging_to(&posts).load($conn)$($wait)*?;
                        let comments = comments.grouped_by(&posts);
                        let posts = paired(posts, comments).grouped_by(&users);
                        nested(&paired(users, posts), |posts| nested(posts, Vec::len))
                    }
                    Call::PageAndCount => {
                        with_posts(users, posts) + users::table.count().get_result::<i64>($conn)$($wait)*? as usize
                    }
                    _ => with_posts(users, posts),
                }
            }
            $($arms)*
        })
    }};
}

mod sqlite {
    use std::sync::Mutex;

    use diesel::connection::SimpleConnection;

    use super::*;
    use crate::engines::{PRAGMAS, sqlite_path};

    /// The tasks share as many connections as a pool has.
    struct Diesel(Vec<Mutex<SqliteConnection>>);

    impl Client for Diesel {
        const BLOCKS: bool = true;

        async fn call(&self, call: Call, number: i64, task: usize) -> Outcome {
            let conn = &mut *self.0[task % CONNECTIONS].lock().unwrap();
            calls!(conn, call, number, immediate_transaction, counters::id, [], [],
                Call::Stream => {
                    let rows = users_from!(key(number), STREAMED).load_iter::<User, _>(conn)?;
                    rows.map(|row| Ok(loaded([row?]))).sum::<QueryResult<_>>()?
                }
                Call::InsertKey => usize::from(add_guest!(number).returning(guests::id).get_result::<i64>(conn)? > 0),
                Call::InsertRow => loaded([add_guest!(number).get_result::<User>(conn)?]),
            )
        }
    }

    pub fn connect(url: &str) -> Outcome<Contender> {
        let open = |_| {
            let mut conn = SqliteConnection::establish(sqlite_path(url))?;
            conn.batch_execute(PRAGMAS)?;
            Ok(Mutex::new(conn))
        };
        let connections = (0..CONNECTIONS).map(open).collect::<Outcome<_>>()?;
        Ok(Contender::new(Diesel(connections)))
    }
}

mod servers {
    use diesel_async::pooled_connection::deadpool::Pool;
    use diesel_async::pooled_connection::{
        AsyncDieselConnectionManager, ManagerConfig, RecyclingMethod,
    };
    use diesel_async::{
        AsyncConnection, AsyncMariadbConnection, AsyncMysqlConnection, AsyncPgConnection,
        RunQueryDsl,
    };
    use futures_util::TryStreamExt;
    use futures_util::future::try_join3;

    use super::*;

    macro_rules! client {
        ($connection:ty, $conflict:expr, |$conn:ident, $number:ident| $($arms:tt)*) => {
            impl Client for Pool<$connection> {
                async fn call(&self, call: Call, $number: i64, _: usize) -> Outcome {
                    let $conn = &mut *self.get().await?;
                    calls!($conn, call, $number, transaction, $conflict, [async], [.await],
                        Call::Stream => {
                            let rows = users_from!(key($number), STREAMED).load_stream::<User>($conn).await?;
                            let (mut rows, mut count) = (std::pin::pin!(rows), 0);
                            while let Some(row) = rows.try_next().await? {
                                count += loaded([row]);
                            }
                            count
                        }
                        $($arms)*
                    )
                }
            }
        };
    }

    macro_rules! client_with_returning {
        ($connection:ty, $conflict:expr) => {
            client!($connection, $conflict, |conn, number|
                Call::InsertKey => usize::from(add_guest!(number).returning(guests::id).get_result::<i64>(conn).await? > 0),
                Call::InsertRow => loaded([add_guest!(number).get_result::<User>(conn).await?]),
            );
        };
    }

    client_with_returning!(AsyncPgConnection, counters::id);
    client_with_returning!(AsyncMariadbConnection, DuplicatedKeys);
    // Unlike plain Diesel, diesel-async does not pass on the key that comes with the insert's reply.
    client!(AsyncMysqlConnection, DuplicatedKeys, |conn, number|
        Call::InsertKey => {
            add_guest!(number).execute(conn).await?;
            usize::from(diesel::select(last_insert_id()).get_result::<i64>(conn).await? > 0)
        }
        Call::InsertRow => {
            add_guest!(number).execute(conn).await?;
            loaded([guests::table.find(last_insert_id()).get_result::<User>(conn).await?])
        }
    );

    struct Pipelined(Pool<AsyncPgConnection>);

    impl Client for Pipelined {
        async fn call(&self, call: Call, number: i64, _: usize) -> Outcome {
            let conn = &mut *self.0.get().await?;
            if call == Call::ThreeWrites {
                let writes = conn.transaction(async |tx| {
                    let mut tx = &*tx;
                    let added = add_guest!(number).execute(&mut tx);
                    let first = hit!(key(number)).execute(&mut tx);
                    try_join3(added, first, hit!(second_key(number)).execute(&mut tx)).await
                });
                let (a, b, c) = writes.await?;
                return Ok(a + b + c);
            }
            // The posts' query finds the page again, so that it need not wait for the users' keys.
            let mut conn = &*conn;
            let page = page!(users::table, users::id, PAGE);
            let posts = posts::table.filter(posts::user_id.eq_any(page.select(users::id)));
            let (users, posts) = (page.load(&mut conn), posts.load(&mut conn));
            let total = users::table.count().get_result::<i64>(&mut conn);
            let (users, posts, total) = try_join3(users, posts, total).await?;
            Ok(with_posts(users, posts) + total as usize)
        }
    }

    /// A pool that does not test its connections before use.
    macro_rules! pool {
        ($connection:ty, $url:expr) => {{
            let mut config = ManagerConfig::default();
            config.recycling_method = RecyclingMethod::Fast;
            let manager =
                AsyncDieselConnectionManager::<$connection>::new_with_config($url, config);
            Pool::builder(manager).max_size(CONNECTIONS).build()?
        }};
    }

    pub fn connect(engine: Engine, url: &str) -> Outcome<Contender> {
        Ok(match engine {
            Engine::Sqlite => sqlite::connect(url)?,
            Engine::Postgres => Contender::new(pool!(AsyncPgConnection, url)),
            Engine::Mariadb => Contender::new(pool!(
                AsyncMariadbConnection,
                url.replacen("mysql:", "mariadb:", 1)
            )),
            Engine::Mysql => Contender::new(pool!(AsyncMysqlConnection, url)),
        })
    }

    pub fn pipelined(url: &str) -> Outcome<Contender> {
        Ok(Contender::new(Pipelined(pool!(AsyncPgConnection, url))))
    }
}

pub use servers::{connect, pipelined};
