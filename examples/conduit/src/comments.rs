//! Comments on articles.

use axum::extract::rejection::PathRejection;
use axum::extract::{Path, State};
use chrono::{DateTime, Utc};
use dsl::prelude::*;
use serde::{Deserialize, Serialize};

use crate::auth::{Me, Viewer};
use crate::http::{Body, Problem, Reply, Result, in_milliseconds, reply, require};
use crate::profiles::{Profile, profile};
use crate::schema::{Comment, NewComment, User, UserId};
use crate::{App, articles};

#[derive(Row, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct View {
    id: i64,
    #[serde(serialize_with = "in_milliseconds")]
    created_at: DateTime<Utc>,
    #[serde(serialize_with = "in_milliseconds")]
    updated_at: DateTime<Utc>,
    body: String,
    author: Profile,
}

/// No route changes a comment, so it was last updated when it was made.
fn views(comments: SelectBuilder<Comment>, viewer: Option<UserId>) -> SelectBuilder<View> {
    comments
        .join(User::query(), |(c, u)| c.belongs_to(u))
        .order_by(|(c, _)| c.id)
        .select(|(c, author)| ViewExprs {
            id: c.id,
            created_at: c.created_at,
            updated_at: c.created_at,
            body: c.body,
            author: profile(author, viewer),
        })
}

pub async fn list(
    State(app): State<App>,
    Viewer(viewer): Viewer,
    Path(slug): Path<String>,
) -> Reply<Vec<View>> {
    let (article, _) = articles::find(&app.db, &slug).await?;
    reply(
        "comments",
        app.db
            .fetch_all(&views(
                Comment::query().filter(|c| c.article_id.eq(article)),
                viewer,
            ))
            .await?,
    )
}

#[derive(Deserialize)]
pub struct Request {
    comment: Draft,
}

#[derive(Deserialize)]
struct Draft {
    body: String,
}

pub async fn create(
    State(app): State<App>,
    Me(me): Me,
    Path(slug): Path<String>,
    request: Body<Request>,
) -> Reply<View> {
    let body = request?.0.comment.body;
    require("body", Some(&body))?;
    let (article_id, _) = articles::find(&app.db, &slug).await?;
    let id = app
        .db
        .fetch_one(
            &Comment::insert([NewComment {
                article_id,
                author_id: me,
                body,
            }])
            .returning(|c| c.id),
        )
        .await?;
    reply(
        "comment",
        app.db
            .fetch_one(&views(Comment::query().by_key(id), Some(me)))
            .await?,
    )
}

pub async fn delete(
    State(app): State<App>,
    Me(me): Me,
    path: Result<Path<(String, i64)>, PathRejection>,
) -> Result<()> {
    let Path((slug, id)) = path?;
    let (article, _) = articles::find(&app.db, &slug).await?;
    let comment = Comment::query()
        .by_key(id)
        .filter(|c| c.article_id.eq(article));
    if app.db.fetch_one(&comment.select(|c| c.author_id)).await? != me {
        return Err(Problem::Forbidden);
    }
    app.db.run(&Comment::delete().by_key(id)).await?;
    Ok(())
}
