//! Sends a statement together with the ones that must come just before and after it.
//!
//! A client can be shared, as in `join!`, and sends each caller's statements as they come. If we
//! waited for one of ours before sending the next, another caller's write could land inside our
//! savepoint and be rolled back with it, and a dropped future would leave the savepoint open. So we
//! queue them all at once, and they are written to do the right thing whether or not ours fails.

use std::future::{Ready, ready};
use std::pin::pin;

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, Either};
use tokio_postgres::Error;

use super::send::Session;
use super::turns::in_turn;

/// The commands that go before and after a statement.
#[derive(Default)]
pub(super) struct Around {
    before: Vec<String>,
    after: Vec<String>,
}

impl Around {
    /// After a failure the server ignores the first closing command, and the second undoes the
    /// statement. After a success the first keeps it, and leaves the second an empty savepoint to undo.
    pub(super) fn savepoint() -> Self {
        Self {
            before: vec!["SAVEPOINT dsl".to_owned()],
            after: vec![
                "RELEASE dsl; SAVEPOINT dsl".to_owned(),
                "ROLLBACK TO dsl; RELEASE dsl".to_owned(),
            ],
        }
    }

    /// Gives a setting its usual value for the statement. Inside a transaction the session's own is put back
    /// afterwards, which after a failure the rollback does.
    pub(super) fn setting(&mut self, name: &str, usual: &str, own: &str) {
        self.before.push(format!("SET LOCAL {name} = {usual}"));
        self.after.insert(0, format!("SET LOCAL {name} = {own}"));
    }

    /// After a failure, COMMIT rolls back.
    pub(super) fn own_transaction() -> Self {
        Self {
            before: vec!["BEGIN".to_owned()],
            after: vec!["COMMIT".to_owned()],
        }
    }

    pub(super) fn followed_by(command: Option<&str>) -> Self {
        Self {
            after: command.into_iter().map(str::to_owned).collect(),
            ..Self::default()
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.before.is_empty()
    }
}

type Queued<'a> = BoxFuture<'a, Result<(), Error>>;

/// The closing commands, which are already on their way. Dropping this does not stop them.
pub(crate) struct Ending<'a>(Vec<Queued<'a>>);

impl Ending<'_> {
    pub(super) async fn wait(self) -> Result<(), Error> {
        for command in self.0 {
            command.await?;
        }
        Ok(())
    }
}

/// Queues the statement amid its commands, and waits for its first answer.
pub(super) async fn send_together<'a, T>(
    session: Session<'a>,
    around: &Around,
    statement: impl Future<Output = Result<T, Error>>,
) -> Result<(T, Ending<'a>), Error> {
    let (client, mut statement) = (session.client, pin!(statement));
    let mut queue = || {
        let command = |sql: &String| {
            let sql = sql.clone();
            queued(Box::pin(async move { client.batch_execute(&sql).await })).boxed()
        };
        let opening = session.opening.filter(|opening| opening.unsent().is_some());
        let begin = opening.map(|opening| queued(Box::pin(opening.send(client, ""))).boxed());
        (
            Ending(
                begin
                    .into_iter()
                    .chain(around.before.iter().map(command))
                    .collect(),
            ),
            statement.as_mut().now_or_never(),
            Ending(around.after.iter().map(command).collect()),
        )
    };
    let (before, answer, after) = match session.is_shared {
        true => in_turn(client, queue).await,
        false => queue(),
    };
    before.wait().await?;
    let answer = match answer {
        Some(answer) => answer,
        None => statement.await,
    };
    Ok((answer?, after))
}

/// The driver queues a request at the first poll of its future.
pub(super) fn queued<F: Future + Unpin>(mut request: F) -> Either<Ready<F::Output>, F> {
    match (&mut request).now_or_never() {
        Some(answer) => Either::Left(ready(answer)),
        None => Either::Right(request),
    }
}
