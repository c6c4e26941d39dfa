//! The forms of requests, replies and errors that all routes share.

use std::collections::HashMap;

use axum::Json;
use axum::extract::rejection::{JsonRejection, PathRejection, QueryRejection};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use chrono::{DateTime, SecondsFormat, Utc};
use dsl::ErrorKind;
use serde::{Serialize, Serializer};

pub type Result<T, E = Problem> = std::result::Result<T, E>;

/// Every body is an object with one key, as in `{"user": ..}`.
pub type Reply<T> = Result<Json<HashMap<&'static str, T>>>;

pub fn reply<T>(key: &'static str, value: T) -> Reply<T> {
    Ok(Json([(key, value)].into()))
}

/// Taken as a `Result`, so that bad input gets the specification's error and not axum's.
pub type Body<T> = Result<Json<T>, JsonRejection>;

pub fn in_milliseconds<S: Serializer>(
    time: &DateTime<Utc>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    time.to_rfc3339_opts(SecondsFormat::Millis, true)
        .serialize(serializer)
}

#[derive(Debug)]
pub enum Problem {
    Unauthorized,
    Forbidden,
    NotFound,
    Invalid(String),
    Unavailable,
    Internal,
}

impl Problem {
    pub fn internal(error: impl std::fmt::Display) -> Self {
        tracing::error!("{error}");
        Self::Internal
    }
}

/// A field that is given may not be blank.
pub fn require(field: &str, text: Option<&str>) -> Result<()> {
    match text {
        Some(text) if text.trim().is_empty() => {
            Err(Problem::Invalid(format!("{field} can't be blank")))
        }
        _ => Ok(()),
    }
}

/// One that is indexed must be short too.
pub fn require_name(field: &str, text: Option<&str>) -> Result<()> {
    match text {
        Some(text) if text.chars().count() > 255 => {
            Err(Problem::Invalid(format!("{field} is too long")))
        }
        _ => require(field, text),
    }
}

impl From<dsl::Error> for Problem {
    fn from(error: dsl::Error) -> Self {
        match error.kind() {
            ErrorKind::NoRows | ErrorKind::ForeignKeyViolation => Self::NotFound,
            ErrorKind::InvalidValue => Self::Invalid("a value cannot be stored".to_owned()),
            ErrorKind::Timeout | ErrorKind::ConnectionLost | ErrorKind::Busy => Self::Unavailable,
            _ => Self::internal(error),
        }
    }
}

macro_rules! rejections {
    ($($rejection:ty),+) => {$(
        impl From<$rejection> for Problem {
            fn from(rejection: $rejection) -> Self {
                Self::Invalid(rejection.body_text())
            }
        }
    )+};
}
rejections!(JsonRejection, PathRejection, QueryRejection);

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let (status, message) = match &self {
            Self::Unauthorized => (
                StatusCode::UNAUTHORIZED,
                "the credentials are missing or wrong",
            ),
            Self::Forbidden => (StatusCode::FORBIDDEN, "only its author may do that"),
            Self::NotFound => (StatusCode::NOT_FOUND, "not found"),
            Self::Invalid(message) => (StatusCode::UNPROCESSABLE_ENTITY, message.as_str()),
            Self::Unavailable => (StatusCode::SERVICE_UNAVAILABLE, "try again later"),
            Self::Internal => (StatusCode::INTERNAL_SERVER_ERROR, "something went wrong"),
        };
        (
            status,
            reply("errors", HashMap::from([("body", [message])])),
        )
            .into_response()
    }
}
