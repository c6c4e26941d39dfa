//! 1,000 parents with 10 children each: one statement with `collect()`, against Diesel's two and `grouped_by`.

use std::cell::RefCell;
use std::hint::black_box;

use dsl::Array;
use dsl::prelude::*;
use dsl_benches::databases::{self, block_on};
use dsl_benches::measure::report;

const PARENTS: i64 = 1000;
const CHILDREN_OF_EACH: i64 = 10;

#[derive(Table)]
struct Author {
    #[dsl(primary_key)]
    id: i64,
    name: String,
    hair_color: Option<String>,
}

#[derive(Table)]
struct Article {
    #[dsl(primary_key)]
    id: i64,
    #[dsl(references = Author, index)]
    author_id: i64,
    title: String,
    body: Option<String>,
}

fn authors() -> dsl::Insert<Author> {
    Author::insert((0..PARENTS).map(|id| Author {
        id,
        name: format!("author {id}"),
        hair_color: (id % 2 == 0).then(|| "brown".into()),
    }))
}

fn articles() -> dsl::Insert<Article> {
    Article::insert((0..PARENTS * CHILDREN_OF_EACH).map(|id| Article {
        id,
        author_id: id % PARENTS,
        title: format!("article {id}"),
        body: (id % 2 == 0).then(|| "a short body".into()),
    }))
}

fn query() -> SelectBuilder<(Author, Array<Article>)> {
    Author::query().select(|a| (a, Article::belonging_to(a).collect()))
}

fn check<P, C, L: std::ops::Deref<Target: AsRef<[C]>>>(rows: Vec<(P, L)>) {
    assert_eq!(rows.len() as i64, PARENTS);
    assert!(
        black_box(rows)
            .iter()
            .all(|(_, children)| children.deref().as_ref().len() as i64 == CHILDREN_OF_EACH)
    );
}

mod peer {
    use diesel::prelude::*;

    diesel::table!(author { id -> BigInt, name -> Text, hair_color -> Nullable<Text> });
    diesel::table!(article { id -> BigInt, author_id -> BigInt, title -> Text, body -> Nullable<Text> });

    #[derive(Queryable, Identifiable, PartialEq)]
    #[diesel(table_name = author)]
    pub struct Author {
        id: i64,
        name: String,
        hair_color: Option<String>,
    }

    #[derive(Queryable, Identifiable, Associations, PartialEq)]
    #[diesel(table_name = article, belongs_to(Author))]
    pub struct Article {
        id: i64,
        author_id: i64,
        title: String,
        body: Option<String>,
    }

    pub fn grouped(authors: Vec<Author>, articles: Vec<Article>) -> Vec<(Author, Vec<Article>)> {
        let articles = articles.grouped_by(&authors);
        authors.into_iter().zip(articles).collect()
    }
}

/// Diesel's way, on one of its async connections.
macro_rules! by_diesel_async {
    ($conn:expr) => {
        check(block_on(async {
            use diesel::BelongingToDsl;
            use diesel_async::RunQueryDsl;
            let authors: Vec<peer::Author> = peer::author::table.load($conn).await.unwrap();
            let articles = peer::Article::belonging_to(&authors)
                .load($conn)
                .await
                .unwrap();
            peer::grouped(authors, articles)
        }))
    };
}

pub fn run() {
    sqlite();
    postgres();
    mariadb();
}

fn sqlite() {
    use diesel::{BelongingToDsl, Connection, RunQueryDsl};
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("db");
    let conn = databases::sqlite(&path);
    conn.create_table::<Author>().unwrap();
    conn.create_table::<Article>().unwrap();
    conn.run(&authors()).unwrap();
    conn.run(&articles()).unwrap();
    conn.execute_batch("ANALYZE").unwrap();
    let mut diesel = diesel::SqliteConnection::establish(path.to_str().unwrap()).unwrap();
    let mut by_diesel = || {
        let authors: Vec<peer::Author> = peer::author::table.load(&mut diesel).unwrap();
        let articles = peer::Article::belonging_to(&authors)
            .load(&mut diesel)
            .unwrap();
        check(peer::grouped(authors, articles));
    };
    report(
        "SQLite",
        &mut [
            ("Diesel", &mut by_diesel),
            ("dsl", &mut || check(conn.fetch_all(&query()).unwrap())),
        ],
    );
}

fn postgres() {
    use diesel_async::AsyncConnection;
    let client = databases::postgres();
    let mut diesel = block_on(async {
        client.create_table::<Author>().await.unwrap();
        client.create_table::<Article>().await.unwrap();
        client.run(&authors()).await.unwrap();
        client.run(&articles()).await.unwrap();
        client
            .batch_execute("VACUUM ANALYZE author, article")
            .await
            .unwrap();
        diesel_async::AsyncPgConnection::establish(&databases::postgres_url())
            .await
            .unwrap()
    });
    report(
        "PostgreSQL",
        &mut [
            ("diesel-async", &mut || by_diesel_async!(&mut diesel)),
            ("dsl", &mut || {
                check(block_on(client.cached().fetch_all(&query())).unwrap())
            }),
            ("dsl, decorrelated", &mut || {
                check(block_on(client.cached().fetch_all(&query().decorrelate())).unwrap())
            }),
        ],
    );
}

fn mariadb() {
    use diesel_async::{AsyncConnection, SimpleAsyncConnection};
    let conn = RefCell::new(databases::mariadb());
    let mut diesel = {
        let conn = &mut *conn.borrow_mut();
        block_on(async {
            conn.create_table::<Author>().await.unwrap();
            conn.create_table::<Article>().await.unwrap();
            conn.run(&authors()).await.unwrap();
            conn.run(&articles()).await.unwrap();
            let mut diesel =
                diesel_async::AsyncMysqlConnection::establish(&databases::mariadb_url())
                    .await
                    .unwrap();
            diesel
                .batch_execute("USE dsl_bench; ANALYZE TABLE author, article")
                .await
                .unwrap();
            diesel
        })
    };
    let fetch = |query: SelectBuilder<(Author, Array<Article>)>| {
        check(block_on(conn.borrow_mut().fetch_all(&query)).unwrap())
    };
    report(
        "MariaDB",
        &mut [
            ("diesel-async", &mut || by_diesel_async!(&mut diesel)),
            ("dsl", &mut || fetch(query())),
            ("dsl, decorrelated", &mut || fetch(query().decorrelate())),
        ],
    );
}
