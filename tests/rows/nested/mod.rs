//! Relations, rows inside rows, collections, and pages by key.

mod collections;
mod cursors;
mod exact_values;
pub mod pages;
mod relations;
mod rows_read;
mod safeguards;
mod subqueries;

use dsl::prelude::*;

use crate::support::Db;

#[derive(Table, Debug, Clone, PartialEq)]
#[dsl(table = "users")]
struct User {
    #[dsl(primary_key)]
    id: i64,
    name: String,
    #[dsl(references = Self)]
    boss: Option<i64>,
}

#[derive(Table, Debug, Clone, PartialEq)]
struct Post {
    #[dsl(primary_key)]
    id: i64,
    #[dsl(references = User, index)]
    author_id: Option<i64>,
    score: i32,
    slug: String,
}

#[derive(Table, Debug, Clone, PartialEq)]
struct Comment {
    #[dsl(primary_key)]
    id: i64,
    #[dsl(references = Post, index, on_delete = "cascade")]
    post_id: i64,
    #[dsl(references = User)]
    user_id: i64,
    votes: Option<i32>,
}

#[derive(Row, Debug, PartialEq)]
struct PostView {
    post: Post,
    author: Option<User>,
    comments: Vec<Comment>,
    count: i64,
}

fn user(id: i64) -> User {
    User {
        id,
        name: format!("user {id}"),
        boss: (id > 1).then_some(1),
    }
}

fn post(id: i64) -> Post {
    Post {
        id,
        author_id: (id % 4 != 0).then_some(id % 3 + 1),
        score: (id % 3) as i32,
        slug: format!("post {id}"),
    }
}

/// Posts 1 to 5 have four each, whose votes are NULL, -1, 0 and 1 in some order. Post 6 has none.
fn comment(id: i64) -> Comment {
    Comment {
        id,
        post_id: (id - 1) % 5 + 1,
        user_id: id % 3 + 1,
        votes: [None, Some(-1), Some(0), Some(1)][id as usize % 4],
    }
}

fn comments_of(post: i64) -> Vec<Comment> {
    (1..=20)
        .map(comment)
        .filter(|c| c.post_id == post)
        .collect()
}

fn blog(db: &mut Db) {
    db.load((1..=3).map(user));
    db.load((1..=6).map(post));
    db.load((1..=20).map(comment));
}

/// Each post, best first, with its author and its three latest comments.
fn views() -> SelectBuilder<PostView> {
    Post::query()
        .left_join(User::query(), |(p, u)| p.belongs_to(u))
        .order_by(|(p, _)| (p.score.desc(), p.id.desc()))
        .select(|(p, u)| PostViewExprs {
            post: p,
            author: u,
            comments: Comment::belonging_to(p)
                .order_by(|c| c.id.desc())
                .limit(3)
                .collect(),
            count: Comment::belonging_to(p).count(),
        })
}

fn view(id: i64) -> PostView {
    let comments = comments_of(id);
    PostView {
        post: post(id),
        author: post(id).author_id.map(user),
        count: comments.len() as i64,
        comments: comments.into_iter().rev().take(3).collect(),
    }
}
