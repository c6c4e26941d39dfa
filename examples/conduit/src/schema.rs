//! The tables.

use chrono::{DateTime, Utc};
use dsl::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(SqlType, Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct UserId(i64);

#[derive(SqlType, Debug, Clone, Copy)]
pub struct ArticleId(i64);

#[derive(Table)]
#[dsl(table = "users")]
pub struct User {
    #[dsl(primary_key, generated)]
    pub id: UserId,
    #[dsl(unique)]
    pub username: String,
    #[dsl(unique)]
    pub email: String,
    pub password_hash: String,
    #[dsl(default = "")]
    pub bio: String,
    #[dsl(default = "")]
    pub image: String,
}

#[derive(Table)]
pub struct Follow {
    #[dsl(primary_key, references = User, on_delete = "cascade")]
    pub follower: UserId,
    #[dsl(primary_key, references = User, on_delete = "cascade", index)]
    pub followed: UserId,
}

#[derive(Table)]
pub struct Article {
    #[dsl(primary_key, generated)]
    pub id: ArticleId,
    #[dsl(references = User, on_delete = "cascade", index)]
    pub author_id: UserId,
    #[dsl(unique)]
    pub slug: String,
    pub title: String,
    pub description: String,
    pub body: String,
    #[dsl(generated)]
    pub created_at: DateTime<Utc>,
    #[dsl(generated)]
    pub updated_at: DateTime<Utc>,
}

#[derive(Table)]
pub struct Tag {
    #[dsl(primary_key, references = Article, on_delete = "cascade")]
    pub article_id: ArticleId,
    #[dsl(primary_key, index)]
    pub name: String,
}

#[derive(Table)]
pub struct Favorite {
    #[dsl(primary_key, references = Article, on_delete = "cascade")]
    pub article_id: ArticleId,
    #[dsl(primary_key, references = User, on_delete = "cascade", index)]
    pub user_id: UserId,
}

#[derive(Table)]
pub struct Comment {
    #[dsl(primary_key, generated)]
    pub id: i64,
    #[dsl(references = Article, on_delete = "cascade", index)]
    pub article_id: ArticleId,
    #[dsl(references = User, on_delete = "cascade", index)]
    pub author_id: UserId,
    pub body: String,
    #[dsl(generated)]
    pub created_at: DateTime<Utc>,
}

dsl::migrations!(pub MIGRATIONS = [User, Follow, Article, Tag, Favorite, Comment]);
