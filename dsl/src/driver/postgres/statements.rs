//! Sends a call as a prepared statement that its pooled connection keeps.

use deadpool_postgres::StatementCache;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::Type;
use tokio_postgres::{Error, RowStream};

use super::errors::is_outdated_plan;
use super::pipeline::{Around, Ending, send_together};
use super::send::Session;
use super::values::Parameter;

/// The most statements that one connection keeps open.
const MAX_STATEMENTS: usize = 256;

pub(super) async fn start<'a>(
    session: Session<'a>,
    statements: &StatementCache,
    around: &Around,
    text: &str,
    parameters: &[Parameter<'_>],
) -> Result<(RowStream, Ending<'a>), Error> {
    let types: Vec<_> = parameters.iter().map(Parameter::sql_type).collect();
    let (begin, mut outdated) = (session.unsent_begin(), None);
    loop {
        let statement = match statements.prepare_typed(session.client, text, &types).await {
            // The caller has begun a transaction by hand, which the first try has aborted.
            Err(error) if error.code() == Some(&SqlState::IN_FAILED_SQL_TRANSACTION) => {
                return Err(outdated.unwrap_or(error));
            }
            prepared => prepared?,
        };
        let started = send_together(
            session,
            around,
            session.client.query_raw(&statement, parameters),
        )
        .await;
        limit(statements);
        match started {
            Err(error) if forget(statements, [(text, types.as_slice())], &error) => {
                if outdated.is_some() || !session.start_again(begin).await? {
                    return Err(error);
                }
                outdated = Some(error);
            }
            started => return started,
        }
    }
}

/// The pool's cache keeps no order of use, so a full one starts again.
pub(super) fn limit(statements: &StatementCache) {
    if statements.size() > MAX_STATEMENTS {
        statements.clear();
    }
}

/// Drops these statements if the error may mean that they are outdated, and says whether it does.
pub(super) fn forget<'a>(
    statements: &StatementCache,
    failed: impl IntoIterator<Item = (&'a str, &'a [Type])>,
    error: &Error,
) -> bool {
    if !may_be_outdated(error) {
        return false;
    }
    failed
        .into_iter()
        .for_each(|(text, types)| drop(statements.remove(text, types)));
    // Others on that table are outdated too, and each would fail one more attempt at a transaction.
    if is_outdated_plan(error) {
        statements.clear();
    }
    true
}

/// A changed result type, a statement that the server forgot, or parameter types that no longer fit, as when
/// a column had a domain that refuses the value.
/// These come before the statement runs, so trying again repeats nothing.
fn may_be_outdated(error: &Error) -> bool {
    // A parameter's type that was dropped has no code of its own.
    let lacks_type = error
        .as_db_error()
        .is_some_and(|error| error.message().starts_with("cache lookup failed for type"));
    lacks_type
        || error.code().is_some_and(|code| {
            ["0A000", "26000", "42", "22", "23514"]
                .iter()
                .any(|prefix| code.code().starts_with(prefix))
        })
}
