//! The RealWorld backend. `README.md` says how to run it.

mod articles;
mod auth;
mod comments;
mod http;
mod profiles;
mod schema;
mod users;

use std::env::var;

use axum::Router;
use axum::routing::{delete, get, post};
use dsl::{BoxError, Database};
use tracing_subscriber::fmt::format::FmtSpan;

#[derive(Clone)]
struct App {
    db: Database,
    tokens: auth::Tokens,
}

fn routes() -> Router<App> {
    Router::new()
        .route("/users", post(users::register))
        .route("/users/login", post(users::log_in))
        .route("/user", get(users::show).put(users::update))
        .route("/profiles/{username}", get(profiles::show))
        .route(
            "/profiles/{username}/follow",
            post(profiles::follow).delete(profiles::unfollow),
        )
        .route("/articles", get(articles::list).post(articles::create))
        .route("/articles/feed", get(articles::feed))
        .route(
            "/articles/{slug}",
            get(articles::show)
                .put(articles::update)
                .delete(articles::delete),
        )
        .route(
            "/articles/{slug}/favorite",
            post(articles::favorite).delete(articles::unfavorite),
        )
        .route(
            "/articles/{slug}/comments",
            get(comments::list).post(comments::create),
        )
        .route("/articles/{slug}/comments/{id}", delete(comments::delete))
        .route("/tags", get(articles::tags))
}

#[tokio::main]
async fn main() -> Result<(), BoxError> {
    let spans = if var("LOG_SQL").is_ok() {
        FmtSpan::CLOSE
    } else {
        FmtSpan::NONE
    };
    tracing_subscriber::fmt()
        .with_span_events(spans)
        .with_writer(std::io::stderr)
        .init();

    let db =
        Database::connect(&var("DATABASE_URL").unwrap_or("sqlite://conduit.db".to_owned())).await?;
    db.migrate(&schema::MIGRATIONS).await?;
    let app = App {
        db,
        tokens: auth::Tokens::new(var("JWT_SECRET").ok())?,
    };

    let port = var("PORT")
        .map_or(Ok(3000_u16), |port| port.parse())
        .map_err(|_| "PORT must be a port's number")?;
    let listener = tokio::net::TcpListener::bind(("127.0.0.1", port)).await?;
    println!("Serving http://{}/api", listener.local_addr()?);
    Ok(axum::serve(
        listener,
        Router::new().nest("/api", routes()).with_state(app),
    )
    .await?)
}
