//! Users as others see them, and following.

use axum::extract::{Path, State};
use dsl::prelude::*;
use serde::Serialize;

use crate::App;
use crate::auth::{Me, Viewer};
use crate::http::{Reply, Result, reply};
use crate::schema::{Follow, User, UserColumns, UserId};

#[derive(Row, Serialize)]
pub struct Profile {
    username: String,
    bio: String,
    image: String,
    following: bool,
}

/// Nobody is followed by a viewer who is not logged in.
pub fn is_followed(user: UserColumns, viewer: Option<UserId>) -> Expr<bool, dsl::Constant> {
    Follow::query()
        .filter(|f| f.followed.eq(user.id).and(f.follower.is_in(viewer)))
        .exists()
}

pub fn profile(
    user: UserColumns,
    viewer: Option<UserId>,
) -> impl dsl::Selection<Row = Profile, Kind = dsl::PerRow> {
    ProfileExprs {
        username: user.username,
        bio: user.bio,
        image: user.image,
        following: is_followed(user, viewer),
    }
}

async fn find(app: &App, username: &str, viewer: Option<UserId>) -> Result<(UserId, Profile)> {
    let named = User::query().filter(|u| u.username.eq(username));
    Ok(app
        .db
        .fetch_one(&named.select(|u| (u.id, profile(u, viewer))))
        .await?)
}

pub async fn show(
    State(app): State<App>,
    Viewer(viewer): Viewer,
    Path(username): Path<String>,
) -> Reply<Profile> {
    reply("profile", find(&app, &username, viewer).await?.1)
}

pub async fn follow(
    State(app): State<App>,
    Me(me): Me,
    Path(username): Path<String>,
) -> Reply<Profile> {
    let (followed, profile) = find(&app, &username, Some(me)).await?;
    app.db
        .run(
            &Follow::insert([Follow {
                follower: me,
                followed,
            }])
            .on_any_conflict()
            .do_nothing(),
        )
        .await?;
    reply(
        "profile",
        Profile {
            following: true,
            ..profile
        },
    )
}

pub async fn unfollow(
    State(app): State<App>,
    Me(me): Me,
    Path(username): Path<String>,
) -> Reply<Profile> {
    let (followed, profile) = find(&app, &username, Some(me)).await?;
    app.db.run(&Follow::delete().by_key((me, followed))).await?;
    reply(
        "profile",
        Profile {
            following: false,
            ..profile
        },
    )
}
