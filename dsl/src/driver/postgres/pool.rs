//! `deadpool_postgres`, and its statement cache.

use deadpool_postgres::StatementCache;
use tokio_postgres::error::SqlState;
use tokio_postgres::{Client, Error, RowStream};

use super::Executor;
use super::pipeline::{Around, Ending, send_together};
use super::send::{Connection, Session};
use super::values::Parameter;

/// The most statements that one connection keeps open.
const MAX_STATEMENTS: usize = 256;

/// A pooled client or transaction.
pub trait Pooled: Executor {
    /// The same connection, keeping up to 256 prepared statements so that the server plans each only once.
    ///
    /// A statement that a schema change has outdated is dropped; outside a transaction, the call is
    /// then tried once more. Named statements need PgBouncer's support for them.
    fn cached(&self) -> Cached<'_>;
}

/// A connection that caches its statements, from [`Pooled::cached`].
#[derive(Debug, Clone, Copy)]
pub struct Cached<'a>(Session<'a>);

impl Executor for Cached<'_> {}
impl Connection for Cached<'_> {
    fn session(&self) -> Session<'_> {
        self.0
    }
}

macro_rules! pooled {
    ($($pooled:ty => $plain:ty),+) => {$(
        impl Executor for $pooled {}
        impl Connection for $pooled {
            fn session(&self) -> Session<'_> {
                <$plain as Connection>::session(self)
            }
        }

        impl Pooled for $pooled {
            fn cached(&self) -> Cached<'_> {
                Cached(Session { statements: Some(&self.statement_cache), ..self.session() })
            }
        }
    )+};
}
pooled!(deadpool_postgres::Client => Client, deadpool_postgres::Transaction<'_> => tokio_postgres::Transaction<'_>);

pub(super) async fn start<'a>(
    session: Session<'a>,
    statements: &StatementCache,
    around: &Around,
    text: &str,
    parameters: &[Parameter<'_>],
) -> Result<(RowStream, Ending<'a>), Error> {
    let types: Vec<_> = parameters.iter().map(Parameter::sql_type).collect();
    let mut outdated = None;
    loop {
        let started = match statements.prepare_typed(session.client, text, &types).await {
            Ok(statement) => {
                send_together(
                    session.client,
                    around,
                    session.client.query_raw(&statement, parameters),
                )
                .await
            }
            Err(error) if error.code() == Some(&SqlState::IN_FAILED_SQL_TRANSACTION) => {
                return Err(outdated.unwrap_or(error));
            }
            Err(error) => return Err(error),
        };
        // The pool's cache keeps no order of use, so a full one starts again.
        if statements.size() > MAX_STATEMENTS {
            statements.clear();
        }
        match started {
            Err(error) if may_be_outdated(&error) => {
                statements.remove(text, &types);
                if session.is_transaction || outdated.is_some() {
                    return Err(error);
                }
                outdated = Some(error);
            }
            started => return started,
        }
    }
}

/// A changed result type, a statement that the server forgot, or parameter types that no longer fit.
/// These come before the statement runs, so trying again repeats nothing.
fn may_be_outdated(error: &Error) -> bool {
    error.code().is_some_and(|code| {
        ["0A000", "26000", "42", "22P02"]
            .iter()
            .any(|prefix| code.code().starts_with(prefix))
    })
}
