use std::collections::HashMap;
use std::hint::black_box;

use sqlx::{Connection, PgConnection, query, query_as};

type Writer = (i64, String, Option<String>);
type Post = (i64, i64, String, Option<String>);
type Joined = (
    i64,
    String,
    Option<String>,
    Option<i64>,
    Option<i64>,
    Option<String>,
    Option<String>,
);

pub async fn connect(url: &str) -> PgConnection {
    PgConnection::connect(url).await.unwrap()
}

async fn writers(conn: &mut PgConnection) -> Vec<Writer> {
    query_as("SELECT id, name, color FROM writer")
        .fetch_all(conn)
        .await
        .unwrap()
}

pub async fn plain(conn: &mut PgConnection) -> usize {
    black_box(writers(conn).await).len()
}

pub async fn join(conn: &mut PgConnection) -> usize {
    let sql = "SELECT w.id, w.name, w.color, p.id, p.writer_id, p.title, p.body FROM writer w LEFT JOIN post p ON p.writer_id = w.id WHERE w.color = $1";
    black_box(
        query_as::<_, Joined>(sql)
            .bind("brown")
            .fetch_all(conn)
            .await
            .unwrap(),
    )
    .len()
}

pub async fn children(conn: &mut PgConnection) -> usize {
    let writers = writers(conn).await;
    let ids: Vec<_> = writers.iter().map(|writer| writer.0).collect();
    let posts: Vec<Post> =
        query_as("SELECT id, writer_id, title, body FROM post WHERE writer_id = ANY($1)")
            .bind(ids)
            .fetch_all(conn)
            .await
            .unwrap();
    let mut grouped = HashMap::<_, Vec<_>>::new();
    posts
        .into_iter()
        .for_each(|post| grouped.entry(post.1).or_default().push(post));
    let rows: Vec<_> = writers
        .into_iter()
        .map(|writer| (grouped.remove(&writer.0).unwrap_or_default(), writer))
        .collect();
    black_box(rows).iter().map(|(posts, _)| posts.len()).sum()
}

pub async fn insert(conn: &mut PgConnection, count: usize) -> usize {
    let (names, colors): (Vec<_>, Vec<_>) = super::new_writers(count).unzip();
    let insert =
        query("INSERT INTO writer (name, color) SELECT * FROM UNNEST($1::TEXT[], $2::TEXT[])");
    insert
        .bind(names)
        .bind(colors)
        .execute(conn)
        .await
        .unwrap()
        .rows_affected() as usize
}
