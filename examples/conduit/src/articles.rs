//! Articles, their tags and favourites, and the feed.

use std::collections::BTreeSet;

use axum::Json;
use axum::extract::rejection::QueryRejection;
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::response::IntoResponse;
use chrono::{DateTime, Utc};
use dsl::Form;
use dsl::database::Executor;
use dsl::prelude::*;
use serde::{Deserialize, Serialize};

use crate::App;
use crate::auth::{self, Me, Viewer};
use crate::http::{Body, Problem, Reply, Result, in_milliseconds, reply, require, require_name};
use crate::profiles::{Profile, is_followed, profile};
use crate::schema::{Article, ArticleId, Favorite, NewArticle, Tag, User, UserId};

#[derive(Row, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct View {
    slug: String,
    title: String,
    description: String,
    body: String,
    tag_list: Vec<String>,
    #[serde(serialize_with = "in_milliseconds")]
    created_at: DateTime<Utc>,
    #[serde(serialize_with = "in_milliseconds")]
    updated_at: DateTime<Utc>,
    favorited: bool,
    favorites_count: i64,
    author: Profile,
}

fn with_authors() -> SelectBuilder<(Article, User)> {
    Article::query().join(User::query(), |(a, u)| a.belongs_to(u))
}

/// One statement, however many articles there are.
fn views(articles: SelectBuilder<(Article, User)>, viewer: Option<UserId>) -> SelectBuilder<View> {
    articles.select(|(a, author)| ViewExprs {
        slug: a.slug,
        title: a.title,
        description: a.description,
        body: a.body,
        tag_list: Tag::belonging_to(a)
            .order_by(|t| t.name)
            .select(|t| t.name)
            .collect(),
        created_at: a.created_at,
        updated_at: a.updated_at,
        favorited: Favorite::belonging_to(a)
            .filter(|f| f.user_id.is_in(viewer))
            .exists(),
        favorites_count: Favorite::belonging_to(a).count(),
        author: profile(author, viewer),
    })
}

async fn one(conn: &impl Executor, slug: &str, viewer: Option<UserId>) -> Reply<View> {
    reply(
        "article",
        conn.fetch_one(&views(
            with_authors().filter(|(a, _)| a.slug.eq(slug)),
            viewer,
        ))
        .await?,
    )
}

/// An article's id, and its author's.
pub async fn find(conn: &impl Executor, slug: &str) -> Result<(ArticleId, UserId)> {
    Ok(conn
        .fetch_one(
            &Article::query()
                .filter(|a| a.slug.eq(slug))
                .select(|a| (a.id, a.author_id)),
        )
        .await?)
}

async fn find_own(conn: &impl Executor, slug: &str, me: UserId) -> Result<ArticleId> {
    let (id, author) = find(conn, slug).await?;
    if author == me {
        Ok(id)
    } else {
        Err(Problem::Forbidden)
    }
}

#[derive(Deserialize)]
pub struct Search {
    tag: Option<String>,
    author: Option<String>,
    favorited: Option<String>,
    limit: Option<u64>,
    offset: Option<u64>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct List {
    articles: Vec<View>,
    articles_count: i64,
}

async fn search(
    app: &App,
    mut found: SelectBuilder<(Article, User)>,
    search: Search,
    viewer: Option<UserId>,
) -> Result<Json<List>> {
    if let Some(tag) = search.tag {
        found = found.filter(|(a, _)| Tag::belonging_to(a).filter(|t| t.name.eq(tag)).exists());
    }
    if let Some(name) = search.author {
        found = found.filter(|(_, author)| author.username.eq(name));
    }
    if let Some(name) = search.favorited {
        let fan = User::query()
            .filter(|u| u.username.eq(name))
            .select(|u| u.id);
        found = found.filter(|(a, _)| {
            Favorite::belonging_to(a)
                .filter(|f| f.user_id.is_in(fan))
                .exists()
        });
    }
    let limit = match search.limit {
        Some(0) => return Err(Problem::Invalid("limit must be at least 1".to_owned())),
        limit => limit.unwrap_or(20).min(1000),
    };
    let page = found
        .clone()
        .order_by(|(a, _)| a.id.desc())
        .offset(search.offset.unwrap_or(0))
        .limit(limit);
    Ok(Json(List {
        articles: app.db.fetch_all(&views(page, viewer)).await?,
        articles_count: app.db.fetch_one(&found.count()).await?,
    }))
}

pub async fn list(
    State(app): State<App>,
    Viewer(viewer): Viewer,
    query: Result<Query<Search>, QueryRejection>,
) -> Result<Json<List>> {
    search(&app, with_authors(), query?.0, viewer).await
}

pub async fn feed(
    State(app): State<App>,
    Me(me): Me,
    query: Result<Query<Search>, QueryRejection>,
) -> Result<Json<List>> {
    let followed = with_authors().filter(|(_, author)| is_followed(author, Some(me)));
    search(&app, followed, query?.0, Some(me)).await
}

pub async fn show(
    State(app): State<App>,
    Viewer(viewer): Viewer,
    Path(slug): Path<String>,
) -> Reply<View> {
    one(&app.db, &slug, viewer).await
}

#[derive(Deserialize)]
pub struct Request<T> {
    article: T,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Draft {
    title: String,
    description: String,
    body: String,
    tag_list: Option<BTreeSet<String>>,
}

/// Titles repeat, so a slug ends with a random number.
fn new_slug(title: &str) -> Result<String> {
    let words: String = slug::slugify(title).chars().take(200).collect();
    Ok(slug::slugify(format!(
        "{words} {:x}",
        u64::from_le_bytes(auth::random()?) >> 16
    )))
}

fn check(title: Option<&str>, description: Option<&str>, body: Option<&str>) -> Result<()> {
    require("title", title)?;
    require("description", description)?;
    require("body", body)
}

pub async fn create(
    State(app): State<App>,
    Me(me): Me,
    body: Body<Request<Draft>>,
) -> Result<impl IntoResponse> {
    let Draft {
        title,
        description,
        body,
        tag_list,
    } = body?.0.article;
    check(Some(&title), Some(&description), Some(&body))?;
    let tags = tag_list.unwrap_or_default();
    tags.iter()
        .try_for_each(|tag| require_name("a tag", Some(tag)))?;

    let article = NewArticle {
        author_id: me,
        slug: new_slug(&title)?,
        title,
        description,
        body,
    };
    let created = app.db.retrying(3, async |tx| {
        let article_id = tx
            .fetch_one(&Article::insert([&article]).returning(|a| a.id))
            .await?;
        tx.run(&Tag::insert(tags.iter().map(|name| Tag {
            article_id,
            name: name.clone(),
        })))
        .await?;
        one(tx, &article.slug, Some(me)).await
    });
    Ok((StatusCode::CREATED, created.await?))
}

/// What it leaves out stays as it is.
#[derive(Form, Deserialize)]
#[dsl(of = Article)]
pub struct Changes {
    title: Option<String>,
    description: Option<String>,
    body: Option<String>,
}

pub async fn update(
    State(app): State<App>,
    Me(me): Me,
    Path(slug): Path<String>,
    body: Body<Request<Changes>>,
) -> Reply<View> {
    let id = find_own(&app.db, &slug, me).await?;
    let changes = body?.0.article;
    check(
        changes.title.as_deref(),
        changes.description.as_deref(),
        changes.body.as_deref(),
    )?;
    app.db
        .run(
            &Article::update()
                .set_from(&changes)
                .set(|a| a.updated_at.to(dsl::now()))
                .by_key(id),
        )
        .await?;
    one(&app.db, &slug, Some(me)).await
}

pub async fn delete(State(app): State<App>, Me(me): Me, Path(slug): Path<String>) -> Result<()> {
    let id = find_own(&app.db, &slug, me).await?;
    app.db.run(&Article::delete().by_key(id)).await?;
    Ok(())
}

pub async fn favorite(State(app): State<App>, Me(me): Me, Path(slug): Path<String>) -> Reply<View> {
    let (article_id, _) = find(&app.db, &slug).await?;
    app.db
        .run(
            &Favorite::insert([Favorite {
                article_id,
                user_id: me,
            }])
            .on_any_conflict()
            .do_nothing(),
        )
        .await?;
    one(&app.db, &slug, Some(me)).await
}

pub async fn unfavorite(
    State(app): State<App>,
    Me(me): Me,
    Path(slug): Path<String>,
) -> Reply<View> {
    let (article_id, _) = find(&app.db, &slug).await?;
    app.db
        .run(&Favorite::delete().by_key((article_id, me)))
        .await?;
    one(&app.db, &slug, Some(me)).await
}

pub async fn tags(State(app): State<App>) -> Reply<Vec<String>> {
    reply(
        "tags",
        app.db
            .fetch_all(
                &Tag::query()
                    .select(|t| t.name)
                    .distinct()
                    .order_by(|name| name),
            )
            .await?,
    )
}
