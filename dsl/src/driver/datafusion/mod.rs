//! Carries a query to DataFusion, and its rows back. The public `Executor` is in `files`, beside `register_file`.

pub(crate) mod cells;
pub(crate) mod cluster;
mod constant_keys;
mod keys;
mod promises;

use std::sync::Arc;

use ::datafusion::error::DataFusionError;
use ::datafusion::execution::{SendableRecordBatchStream, SessionState, SessionStateBuilder};
use ::datafusion::logical_expr::LogicalPlan;
use ::datafusion::physical_plan::execute_stream;
use ::datafusion::prelude::SessionContext;
use futures_util::{StreamExt, TryStreamExt, stream};

use crate::dialect::Engine;
use crate::dialect_name::Dialect;
use crate::driver::asynchronous::RowStream;
use crate::error::{Error, Result};
use crate::execute::backend::AsyncBackend;
use crate::execute::batch::{self, Part};
use crate::execute::job::{Call, Job};
use crate::execute::send;
use crate::execute::sink::Sink;
use crate::execute::statement::Request;
use crate::plan::Settings;
use crate::rewrite::Target;
use crate::types::{Reader, Row};
use cells::{Batch, scalar};

/// The private half of `Executor`.
pub trait Connection: Sync {
    fn context(&self) -> &SessionContext;

    fn __target(&self) -> impl Future<Output = Result<Target>> + Send {
        async { Ok(target()) }
    }

    fn send<S: Sink + Send>(
        &self,
        request: Request<'_>,
        sink: &mut S,
    ) -> impl Future<Output = Result<u64>> + Send {
        async move { send::request(&mut self.context(), request, sink).await }
    }

    fn send_batch(&self, parts: &mut [Part<'_>]) -> impl Future<Output = Result<Vec<u64>>> + Send {
        async move { batch::send(&mut self.context(), parts).await }
    }

    fn stream<'a, R: Row>(
        &'a self,
        request: Request<'_>,
    ) -> impl Future<Output = Result<RowStream<'a, R>>> + Send {
        async move {
            let job = Job::new(request, target())?;
            let call = job.only_call()?;
            RowStream::traced(call, target(), async {
                let batches = start(self.context(), call)
                    .await?
                    .map(|batch| Batch::new(&batch.map_err(failure)?));
                let rows = batches.map_ok(|batch| {
                    stream::iter((0..batch.rows).map(move |row| Reader::read(&batch.row(row))))
                });
                Ok(RowStream::new(rows.try_flatten()))
            })
            .await
        }
    }
}

impl Connection for SessionContext {
    fn context(&self) -> &SessionContext {
        self
    }
}

impl AsyncBackend for &SessionContext {
    fn target(&self) -> Target {
        target()
    }

    async fn call(&mut self, call: Call<'_>, sink: &mut impl Sink) -> Result<u64> {
        let mut batches = start(self, call).await?;
        while let Some(batch) = batches.try_next().await.map_err(failure)? {
            let batch = Batch::new(&batch)?;
            (0..batch.rows).try_for_each(|row| sink.row(&batch.row(row)))?;
        }
        Ok(0)
    }

    async fn command(&mut self, _: &str) -> Result<()> {
        Err(target().engine.unsupported("transactions"))
    }

    async fn in_transaction(&mut self) -> Result<bool> {
        Ok(false)
    }

    fn abandon(&mut self, _: &'static str) {}
}

fn target() -> Target {
    Target::new(Engine::of(Dialect::DataFusion), false)
}

async fn start(context: &SessionContext, call: Call<'_>) -> Result<SendableRecordBatchStream> {
    let usual = context.state();
    let of_scheduler = cluster::is_cluster(&usual).then(|| usual.clone());
    let (mut state, mut plan) = optimized(usual, call).await?;
    if let Some(of_scheduler) = of_scheduler {
        if cluster::is_trusted_with(&plan, &state, &of_scheduler)
            .await
            .map_err(failure)?
        {
            cluster::forbid_optimizing_again(&mut state).map_err(failure)?;
        } else {
            (state, plan) = optimized(cluster::on_this_machine(of_scheduler), call).await?;
        }
    }
    let steps = state.query_planner().create_physical_plan(&plan, &state);
    execute_stream(steps.await.map_err(failure)?, state.task_ctx()).map_err(failure)
}

/// A call's logical plan, and the session in which it is to run.
async fn optimized(mut state: SessionState, call: Call<'_>) -> Result<(SessionState, LogicalPlan)> {
    /// The default of 50 is below the library's own limits.
    const PARSER_DEPTH: &str = "2000";

    let values = call
        .values(target())
        .map(|value| Ok(scalar(&value?.into_owned())))
        .collect::<Result<Vec<_>>>()?;
    let options = state.config_mut().options_mut();
    options
        .set("datafusion.sql_parser.recursion_limit", PARSER_DEPTH)
        .map_err(failure)?;
    // The first plan may know that a CASE is never NULL where the second does not, and this check then refuses to aggregate that CASE.
    options.execution.skip_physical_aggregate_schema_check = true;
    if call.rendered.settings.contains(Settings::ONE_THREAD) {
        options.execution.target_partitions = 1;
    }
    let state = with_workarounds(&call.rendered.turned_off, state).map_err(failure)?;
    let text = &call.rendered.text;
    let plan = state.create_logical_plan(text).await.map_err(failure)?;
    let plan = keys::safe_plan(plan, text, &state).await.map_err(failure)?;
    let plan = plan.with_param_values(values).map_err(failure)?;
    let plan = state
        .optimize(&plan)
        .and_then(constant_keys::named)
        .map_err(failure)?;
    Ok((state, plan))
}

/// Turns these optimizations off, and adds our own rule. An optimization is a setting, or a rule of the logical or the physical optimizer.
fn with_workarounds(
    optimizations: &[&str],
    mut state: SessionState,
) -> Result<SessionState, DataFusionError> {
    for setting in optimizations
        .iter()
        .filter(|name| name.starts_with("datafusion."))
    {
        state.config_mut().options_mut().set(setting, "false")?;
    }
    let (mut logical, mut physical) = (
        state.optimizers().to_vec(),
        state.physical_optimizers().to_vec(),
    );
    logical.retain(|rule| !optimizations.contains(&rule.name()));
    physical.retain(|rule| !optimizations.contains(&rule.name()));
    physical.insert(0, Arc::new(promises::DistrustPromises));
    let id = state.session_id().to_owned();
    Ok(SessionStateBuilder::new_from_existing(state)
        .with_session_id(id)
        .with_optimizer_rules(logical)
        .with_physical_optimizer_rules(physical)
        .build())
}

#[cold]
pub(crate) fn failure(error: DataFusionError) -> Error {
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
        __cause: crate::error::Cause::OTHER,
    }
}
