use std::hint::black_box;

use diesel::prelude::*;
use diesel_async::{AsyncConnection, AsyncPgConnection, RunQueryDsl};

diesel::table!(writer { id -> BigInt, name -> Text, color -> Nullable<Text> });
diesel::table!(post { id -> BigInt, writer_id -> BigInt, title -> Text, body -> Nullable<Text> });
diesel::joinable!(post -> writer (writer_id));
diesel::allow_tables_to_appear_in_same_query!(writer, post);

#[derive(Queryable, Identifiable, PartialEq)]
#[diesel(table_name = writer)]
struct Writer {
    id: i64,
    name: String,
    color: Option<String>,
}

#[derive(Queryable, Identifiable, Associations, PartialEq)]
#[diesel(table_name = post, belongs_to(Writer))]
struct Post {
    id: i64,
    writer_id: i64,
    title: String,
    body: Option<String>,
}

pub async fn connect(url: &str) -> AsyncPgConnection {
    AsyncPgConnection::establish(url).await.unwrap()
}

pub async fn plain(conn: &mut AsyncPgConnection) -> usize {
    black_box(writer::table.load::<Writer>(conn).await.unwrap()).len()
}

pub async fn join(conn: &mut AsyncPgConnection) -> usize {
    let query = writer::table
        .left_join(post::table)
        .filter(writer::color.eq("brown"));
    black_box(query.load::<(Writer, Option<Post>)>(conn).await.unwrap()).len()
}

pub async fn children(conn: &mut AsyncPgConnection) -> usize {
    let writers: Vec<Writer> = writer::table.load(conn).await.unwrap();
    let posts: Vec<Post> = Post::belonging_to(&writers).load(conn).await.unwrap();
    let rows: Vec<_> = posts
        .grouped_by(&writers)
        .into_iter()
        .zip(writers)
        .collect();
    black_box(rows).iter().map(|(posts, _)| posts.len()).sum()
}

pub async fn insert(conn: &mut AsyncPgConnection, count: usize) -> usize {
    let rows: Vec<_> = super::new_writers(count)
        .map(|(name, color)| (writer::name.eq(name), writer::color.eq(color)))
        .collect();
    diesel::insert_into(writer::table)
        .values(rows)
        .execute(conn)
        .await
        .unwrap()
}
