// Written by `dsl structs`.
// It needs only the crate `dsl`, with the feature of your driver.

use dsl::{SqlType, Table};

/// The primary key of `Post`.
#[derive(SqlType, Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub struct PostId(pub i64);

#[derive(Table, Debug, Clone, PartialEq, serde::Serialize)]
#[dsl(unique(slug, author))]
pub struct Post {
    #[dsl(primary_key, generated)]
    pub id: PostId,
    #[dsl(default = 1, references = Profile)]
    pub author: UserId,
    #[dsl(references = Site, sql_type = "VARCHAR(80)")]
    pub site: crate::overrides::Url,
    #[dsl(sql_type = "VARCHAR(20)")]
    pub slug: String,
    #[dsl(rename = "url", sql_type = "VARCHAR(80)")]
    pub link: Option<crate::overrides::Url>,
    #[dsl(trigger, max_length = 20)]
    pub code: String,
    #[dsl(default, sql_type = "state DEFAULT 'open'::state")]
    pub state: crate::overrides::State,
    #[dsl(default = 0, check = "views NOT IN (13, 666)")]
    pub views: u32,
}

#[derive(Table, Debug, Clone, PartialEq, serde::Serialize)]
pub struct PostTag {
    #[dsl(primary_key, references = Post)]
    pub post_id: PostId,
    #[dsl(primary_key, references = Tag, sql_type = "VARCHAR(20)")]
    pub tag: TagId,
}

#[derive(Table, Debug, Clone, PartialEq, serde::Serialize)]
pub struct Profile {
    #[dsl(primary_key, references = User)]
    pub user_id: UserId,
}

#[derive(Table, Debug, Clone, PartialEq, serde::Serialize)]
#[dsl(references(table = Post, by = (slug, author), to = (slug, author)))]
pub struct Remark {
    pub author: UserId,
    #[dsl(sql_type = "VARCHAR(20)")]
    pub slug: String,
    #[dsl(references = User, to = email, on_delete = "set_null")]
    #[dsl(sql_type = "VARCHAR(80)")]
    pub email: Option<String>,
}

#[derive(Table, Debug, Clone, PartialEq, serde::Serialize)]
pub struct Site {
    #[dsl(primary_key, sql_type = "VARCHAR(80)")]
    pub url: crate::overrides::Url,
}

#[derive(Table, Debug, Clone, PartialEq, serde::Serialize)]
#[dsl(table = "stats")]
pub struct Stat {
    #[dsl(primary_key, sql_type = "BIGINT")]
    pub post_id: PostId,
    pub remarks: i64,
}

/// The primary key of `Tag`.
#[derive(SqlType, Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub struct TagId(pub String);

#[derive(Table, Debug, Clone, PartialEq, serde::Serialize)]
pub struct Tag {
    #[dsl(primary_key, sql_type = "VARCHAR(20)")]
    pub name: TagId,
}

/// The primary key of `User`.
#[derive(SqlType, Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub struct UserId(pub i64);

#[derive(Table, Debug, Clone, PartialEq, serde::Serialize)]
#[dsl(table = "users")]
pub struct User {
    #[dsl(primary_key, generated)]
    pub id: UserId,
    #[dsl(unique, sql_type = "VARCHAR(80)")]
    pub email: String,
    #[dsl(references = User)]
    pub boss: Option<UserId>,
}
