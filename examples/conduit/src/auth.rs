//! Passwords, tokens, and who is asking.

use std::sync::Arc;

use argon2::{Argon2, PasswordHash, PasswordHasher, PasswordVerifier};
use axum::extract::FromRequestParts;
use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use dsl::BoxError;
use jsonwebtoken::{DecodingKey, EncodingKey, Header, Validation};
use serde::{Deserialize, Serialize};

use crate::App;
use crate::http::{Problem, Result};
use crate::schema::UserId;

pub fn random<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(Problem::internal)?;
    Ok(bytes)
}

/// Hashing is slow on purpose, so it stays off the async threads.
async fn off_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, argon2::password_hash::Error> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(Problem::internal)?
        .map_err(Problem::internal)
}

pub async fn hash(password: String) -> Result<String> {
    off_thread(move || {
        Ok(Argon2::default()
            .hash_password(password.as_bytes())?
            .to_string())
    })
    .await
}

pub async fn is_right(password: String, hash: String) -> Result<bool> {
    off_thread(move || {
        Ok(Argon2::default()
            .verify_password(password.as_bytes(), &PasswordHash::new(&hash)?)
            .is_ok())
    })
    .await
}

#[derive(Serialize, Deserialize)]
struct Claims {
    user: UserId,
    exp: u64,
}

#[derive(Clone)]
pub struct Tokens(Arc<(EncodingKey, DecodingKey)>);

impl Tokens {
    pub fn new(secret: Option<String>) -> Result<Self, BoxError> {
        let secret = match secret {
            Some(secret) if secret.len() < 32 => {
                return Err("JWT_SECRET must have at least 32 bytes".into());
            }
            Some(secret) => secret.into_bytes(),
            None => random::<32>()
                .map_err(|_| "the system gives no random bytes")?
                .to_vec(),
        };
        Ok(Self(Arc::new((
            EncodingKey::from_secret(&secret)?,
            DecodingKey::from_secret(&secret)?,
        ))))
    }

    pub fn issue(&self, user: UserId) -> Result<String> {
        const TWO_WEEKS: u64 = 14 * 86_400;
        let claims = Claims {
            user,
            exp: jsonwebtoken::get_current_timestamp() + TWO_WEEKS,
        };
        jsonwebtoken::encode(&Header::default(), &claims, &self.0.0).map_err(Problem::internal)
    }

    fn holder(&self, token: &str) -> Option<UserId> {
        Some(
            jsonwebtoken::decode::<Claims>(token, &self.0.1, &Validation::default())
                .ok()?
                .claims
                .user,
        )
    }
}

/// Whoever is asking, for a route that is open to all. A bad token is still an error.
pub struct Viewer(pub Option<UserId>);

/// The same, for a route that needs a token.
pub struct Me(pub UserId);

impl FromRequestParts<App> for Viewer {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        let Some(header) = parts.headers.get(AUTHORIZATION) else {
            return Ok(Self(None));
        };
        let user = header
            .to_str()
            .ok()
            .and_then(|text| app.tokens.holder(text.strip_prefix("Token ")?));
        user.map(|user| Self(Some(user)))
            .ok_or(Problem::Unauthorized)
    }
}

impl FromRequestParts<App> for Me {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        Viewer::from_request_parts(parts, app)
            .await?
            .0
            .map(Self)
            .ok_or(Problem::Unauthorized)
    }
}
