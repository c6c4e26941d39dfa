use std::hint::black_box;

use dsl::Array;
use dsl::deadpool_postgres::Client;
use dsl::prelude::*;

#[derive(Table)]
pub struct Writer {
    #[dsl(primary_key, generated)]
    id: i64,
    name: String,
    color: Option<String>,
}

#[derive(Table)]
pub struct Post {
    #[dsl(primary_key)]
    pub id: i64,
    #[dsl(references = Writer, index)]
    pub writer_id: i64,
    pub title: String,
    pub body: Option<String>,
}

pub async fn plain(client: &Client) -> usize {
    black_box(client.cached().fetch_all(&Writer::query()).await.unwrap()).len()
}

pub async fn join(client: &Client) -> usize {
    let query = Writer::query()
        .left_join(Post::query(), |(w, p)| p.belongs_to(w))
        .filter(|(w, _)| w.color.eq("brown"));
    black_box(client.cached().fetch_all(&query).await.unwrap()).len()
}

pub async fn children(client: &Client) -> usize {
    count_posts(client, writers_with_posts()).await
}

pub async fn decorrelated(client: &Client) -> usize {
    count_posts(client, writers_with_posts().decorrelate()).await
}

fn writers_with_posts() -> SelectBuilder<(Writer, Array<Post>)> {
    Writer::query().select(|w| (w, Post::belonging_to(w).collect()))
}

async fn count_posts(client: &Client, query: SelectBuilder<(Writer, Array<Post>)>) -> usize {
    let rows = black_box(client.cached().fetch_all(&query).await.unwrap());
    rows.iter().map(|(_, posts)| posts.len()).sum()
}

pub async fn insert(client: &Client, count: usize) -> usize {
    let rows = super::new_writers(count).map(|(name, color)| NewWriter { name, color });
    client.cached().run(&Writer::insert(rows)).await.unwrap() as usize
}
