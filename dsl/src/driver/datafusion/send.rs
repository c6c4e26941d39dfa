//! Sends a query.

use ::datafusion::error::DataFusionError;
use ::datafusion::execution::SendableRecordBatchStream;
use ::datafusion::prelude::{DataFrame, SessionContext};
use futures_util::{StreamExt, TryStreamExt, stream};

use super::cells::{Batch, scalar};
use crate::dialect::Dialect;
use crate::driver::asynchronous::RowStream;
use crate::error::{Error, Result};
use crate::execute::job::Job;
use crate::execute::sink::Sink;
use crate::execute::statement::Request;
use crate::rewrite::Target;
use crate::types::{Reader, Row};

/// The private half of `Executor`.
pub trait Connection: Sync {
    fn context(&self) -> &SessionContext;

    fn send<S: Sink + Send>(
        &self,
        request: Request<'_>,
        sink: &mut S,
    ) -> impl Future<Output = Result<u64>> + Send {
        async move {
            let mut batches = start(self.context(), request).await?;
            while let Some(batch) = batches.try_next().await.map_err(failure)? {
                let batch = Batch::new(&batch)?;
                (0..batch.rows).try_for_each(|row| sink.row(&batch.row(row)))?;
            }
            Ok(0)
        }
    }

    fn stream<'a, R: Row>(
        &'a self,
        request: Request<'_>,
    ) -> impl Future<Output = Result<RowStream<'a, R>>> + Send {
        async move {
            let batches = start(self.context(), request)
                .await?
                .map(|batch| Batch::new(&batch.map_err(failure)?));
            Ok(RowStream::new(
                batches
                    .map_ok(|batch| {
                        stream::iter((0..batch.rows).map(move |row| Reader::read(&batch.row(row))))
                    })
                    .try_flatten(),
            ))
        }
    }
}

impl Connection for SessionContext {
    fn context(&self) -> &SessionContext {
        self
    }
}

pub(crate) fn target() -> Target {
    Target {
        syntax: Dialect::DataFusion.syntax(),
        plain_text: false,
    }
}

async fn start(
    context: &SessionContext,
    request: Request<'_>,
) -> Result<SendableRecordBatchStream> {
    /// The default of 50 is below the library's own limits.
    const PARSER_DEPTH: &str = "2000";
    let job = Job::new(request, target(), &[])?;
    let call = job.only_call()?;
    let values = call
        .values(target())
        .map(|value| Ok(scalar(value?.as_ref())))
        .collect::<Result<Vec<_>>>()?;
    let mut state = context.state();
    state
        .config_mut()
        .options_mut()
        .set("datafusion.sql_parser.recursion_limit", PARSER_DEPTH)
        .map_err(failure)?;
    let plan = state
        .create_logical_plan(&call.rendered.text)
        .await
        .and_then(|plan| plan.with_param_values(values))
        .map_err(failure)?;
    DataFrame::new(state, plan)
        .execute_stream()
        .await
        .map_err(failure)
}

#[cold]
pub(super) fn failure(error: DataFusionError) -> Error {
    let summary = match error.find_root() {
        // These come from planning, before any value is in the plan.
        root @ (DataFusionError::SQL(..)
        | DataFusionError::SchemaError(..)
        | DataFusionError::IoError(_)) => root.strip_backtrace(),
        DataFusionError::Plan(message) if message.starts_with("table ") => {
            format!("{message}; call `register_file` first")
        }
        _ => "DataFusion failed; the error's source says why".to_owned(),
    };
    Error::Database {
        summary,
        source: error.into(),
        __cause: crate::error::Cause::Other,
    }
}
