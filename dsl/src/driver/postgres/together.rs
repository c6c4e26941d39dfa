//! Sends several statements in one round trip.

use std::collections::{HashMap, HashSet};

use futures_util::TryStreamExt;
use futures_util::future::{Either, try_join_all};
use tokio_postgres::types::Type;
use tokio_postgres::{Error, Row, Statement};

use super::errors::failure;
use super::pipeline::{Around, queued, send_together};
use super::send::{Session, target};
use super::statements;
use super::values::{Parameter, parameters};
use crate::execute::job::Call;
use crate::execute::sink::EachRowOf;
use crate::render::Origin;

/// A call, ready to be sent.
struct Bound<'a> {
    text: &'a str,
    parameters: Vec<Parameter<'a>>,
    types: Vec<Type>,
}

/// None may need a setting, for which we would first have to ask. Nor may the driver refuse one, as it does text with a NUL,
/// since the rest would then be committed without it.
pub(super) fn can_send(calls: &[Call<'_>]) -> bool {
    calls.iter().all(|call| {
        call.rendered.origin == Origin::Library
            && !call.rendered.text.contains('\0')
            && target()
                .engine
                .variables_for(call.rendered.settings)
                .next()
                .is_none()
            && parameters(*call)
                .is_ok_and(|parameters| !parameters.iter().any(Parameter::has_null_element))
    })
}

pub(super) async fn send(
    mut session: Session<'_>,
    calls: &[Call<'_>],
    command: Option<&str>,
    each: EachRowOf<'_>,
) -> crate::error::Result<Vec<u64>> {
    // If a kept statement is outdated, we send all the calls again. A function of the user's may have had a lasting effect by then.
    if !session.is_transaction && calls.iter().any(|call| call.rendered.has_own_sql) {
        session.statements = None;
    }
    let mut bound = Vec::with_capacity(calls.len());
    for call in calls {
        let parameters = parameters(*call)?;
        bound.push(Bound {
            text: &call.rendered.text,
            types: parameters.iter().map(Parameter::sql_type).collect(),
            parameters,
        });
    }
    let (begin, around) = (session.unsent_begin(), Around::followed_by(command));
    session.begin_before(calls).await.map_err(failure)?;
    let mut replies = exchange(session, &bound, &around).await;
    if let (Err(error), Some(kept)) = (&replies, session.statements) {
        let failed = bound.iter().map(|call| (call.text, call.types.as_slice()));
        if statements::forget(kept, failed, error)
            && session.start_again(begin).await.map_err(failure)?
        {
            session.begin_before(calls).await.map_err(failure)?;
            replies = exchange(session, &bound, &around).await;
        }
    }
    let count = |(at, (rows, count)): (usize, (Vec<Row>, u64))| {
        rows.iter()
            .try_for_each(|row| each(at, row))
            .map(|()| count)
    };
    replies
        .map_err(failure)?
        .into_iter()
        .enumerate()
        .map(count)
        .collect()
}

/// Each call's rows, and the number that it wrote.
async fn exchange(
    session: Session<'_>,
    calls: &[Bound<'_>],
    around: &Around,
) -> Result<Vec<(Vec<Row>, u64)>, Error> {
    let (client, kept) = (session.client, prepared(session, calls).await?);
    let all = async {
        let mut started = Vec::with_capacity(calls.len());
        for call in calls {
            started.push(queued(Box::pin(
                match kept.get(&(call.text, call.types.as_slice())) {
                    Some(statement) => Either::Left(client.query_raw(statement, &call.parameters)),
                    None => Either::Right(
                        client.query_typed_raw(
                            call.text,
                            call.parameters
                                .iter()
                                .zip(call.types.iter().cloned())
                                .collect::<Vec<_>>(),
                        ),
                    ),
                },
            )));
        }
        let mut replies = Vec::with_capacity(calls.len());
        for reply in started {
            let mut rows = Box::pin(reply.await?);
            replies.push((
                rows.as_mut().try_collect().await?,
                rows.rows_affected().unwrap_or(0),
            ));
        }
        Ok(replies)
    };
    let (replies, ending) = send_together(session, around, all).await?;
    ending.wait().await.map(|()| replies)
}

/// The statements that the connection keeps. Those that are new to it are prepared together.
async fn prepared<'a>(
    session: Session<'_>,
    calls: &'a [Bound<'_>],
) -> Result<HashMap<(&'a str, &'a [Type]), Statement>, Error> {
    let Some(kept) = session.statements else {
        return Ok(HashMap::new());
    };
    let worthy = calls
        .iter()
        .filter(|call| session.keeps(call.text, &call.parameters));
    let distinct: HashSet<_> = worthy
        .map(|call| (call.text, call.types.as_slice()))
        .collect();
    let preparing: Vec<_> = distinct
        .iter()
        .map(|(text, types)| kept.prepare_typed(session.client, text, types))
        .collect();
    let found = try_join_all(preparing).await?;
    statements::limit(kept);
    Ok(distinct.into_iter().zip(found).collect())
}
