//! Sends a call as a prepared statement that its pooled connection keeps.

use deadpool_postgres::StatementCache;
use tokio_postgres::error::SqlState;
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
    let mut outdated = None;
    loop {
        let started = match statements.prepare_typed(session.client, text, &types).await {
            Ok(statement) => {
                send_together(
                    session,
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
                // Others on that table are outdated too, and each would fail one more attempt at a transaction.
                if is_outdated_plan(&error) {
                    statements.clear();
                }
                if session.is_transaction || outdated.is_some() {
                    return Err(error);
                }
                if session.has_just_begun {
                    session.client.batch_execute("ROLLBACK; BEGIN").await?;
                }
                outdated = Some(error);
            }
            started => return started,
        }
    }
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
