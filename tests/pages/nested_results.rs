//! `docs/nested-results.md`.

use dsl::prelude::*;

use crate::support::{Db, Engine};

#[derive(Table)]
struct User {
    #[dsl(primary_key)]
    id: i64,
    name: String,
}

#[derive(Table)]
#[dsl(index(score, id))]
struct Post {
    #[dsl(primary_key)]
    id: i64,
    #[dsl(references = User)]
    author_id: i64,
    score: i32,
}

#[derive(Table)]
struct Comment {
    #[dsl(primary_key)]
    id: i64,
    #[dsl(references = Post, index)]
    post_id: i64,
    text: String,
}

#[derive(Row)]
struct PostView {
    post: Post,
    author: User,
    comments: Vec<Comment>,
}

fn best_posts() -> SelectBuilder<PostView> {
    Post::query()
        .join(User::query(), |(p, u)| p.belongs_to(u))
        .order_by(|(p, _)| p.score.desc())
        .select(|(p, u)| PostViewExprs {
            post: p,
            author: u,
            comments: Comment::belonging_to(p)
                .order_by(|c| c.id.desc())
                .limit(3)
                .collect(),
        })
}

#[test]
fn shows_this_code_and_its_sql() {
    let mut db = Db::open(Engine::Postgres);
    db.load([User {
        id: 1,
        name: "Ann".into(),
    }]);
    db.load((1..=25).map(|id| Post {
        id,
        author_id: 1,
        score: 0,
    }));
    db.create_table::<Comment>().unwrap();
    let next = db.fetch_page(&best_posts(), 20, None).unwrap().next;
    let sent = crate::last_sent(|| {
        assert_eq!(
            db.fetch_page(&best_posts(), 20, next.as_ref())
                .unwrap()
                .rows
                .len(),
            5
        )
    });
    crate::check(
        "docs/nested-results.md",
        include_str!("nested_results.rs"),
        &[sent],
    );
}
