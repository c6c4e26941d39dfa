//! Registering, logging in, and a user's own account.

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use dsl::prelude::*;
use dsl::{ErrorKind, Form};
use serde::{Deserialize, Serialize};

use crate::App;
use crate::auth::{self, Me};
use crate::http::{Body, Problem, Reply, Result, reply, require, require_name};
use crate::schema::User;

#[derive(Deserialize)]
pub struct Request<T> {
    user: T,
}

#[derive(Serialize)]
pub struct Account {
    email: String,
    token: String,
    username: String,
    bio: String,
    image: String,
}

fn account(app: &App, found: dsl::Result<User>) -> Reply<Account> {
    let User {
        id,
        username,
        email,
        bio,
        image,
        ..
    } = found.map_err(|error| match error.kind() {
        ErrorKind::UniqueViolation => {
            Problem::Invalid("that username or email is taken".to_owned())
        }
        ErrorKind::NoRows => Problem::Unauthorized,
        _ => error.into(),
    })?;
    reply(
        "user",
        Account {
            email,
            token: app.tokens.issue(id)?,
            username,
            bio,
            image,
        },
    )
}

fn check(username: Option<&str>, email: Option<&str>, password: Option<&str>) -> Result<()> {
    require_name("username", username)?;
    require_name("email", email)?;
    require("password", password)
}

#[derive(Deserialize)]
pub struct Registration {
    username: String,
    email: String,
    password: String,
}

pub async fn register(
    State(app): State<App>,
    body: Body<Request<Registration>>,
) -> Result<impl IntoResponse> {
    let Registration {
        username,
        email,
        password,
    } = body?.0.user;
    check(Some(&username), Some(&email), Some(&password))?;
    let hash = auth::hash(password).await?;
    let insert = User::insert_with(|u| {
        (
            u.username.to(username),
            u.email.to(email),
            u.password_hash.to(hash),
        )
    });
    let user = app.db.fetch_one(&insert.returning(|u| u)).await;
    Ok((StatusCode::CREATED, account(&app, user)?))
}

#[derive(Deserialize)]
pub struct Credentials {
    email: String,
    password: String,
}

pub async fn log_in(State(app): State<App>, body: Body<Request<Credentials>>) -> Reply<Account> {
    let Credentials { email, password } = body?.0.user;
    let user = app
        .db
        .fetch_optional(&User::query().filter(|u| u.email.eq(email)))
        .await?;
    match user {
        Some(user) if auth::is_right(password, user.password_hash.clone()).await? => {
            account(&app, Ok(user))
        }
        _ => Err(Problem::Unauthorized),
    }
}

pub async fn show(State(app): State<App>, Me(me): Me) -> Reply<Account> {
    account(&app, app.db.fetch_one(&User::query().by_key(me)).await)
}

/// What it leaves out stays as it is.
#[derive(Form, Deserialize, Default, PartialEq)]
#[dsl(of = User)]
struct Changes {
    username: Option<String>,
    email: Option<String>,
    bio: Option<String>,
    image: Option<String>,
}

#[derive(Deserialize)]
pub struct Update {
    #[serde(flatten)]
    changes: Changes,
    password: Option<String>,
}

pub async fn update(
    State(app): State<App>,
    Me(me): Me,
    body: Body<Request<Update>>,
) -> Reply<Account> {
    let Update { changes, password } = body?.0.user;
    check(
        changes.username.as_deref(),
        changes.email.as_deref(),
        password.as_deref(),
    )?;
    if changes == Changes::default() && password.is_none() {
        return Err(Problem::Invalid(
            "at least one field is required".to_owned(),
        ));
    }
    let mut update = User::update().set_from(&changes).by_key(me);
    if let Some(password) = password {
        let hash = auth::hash(password).await?;
        update = update.set(|u| u.password_hash.to(hash));
    }
    account(&app, app.db.fetch_one(&update.returning(|u| u)).await)
}
