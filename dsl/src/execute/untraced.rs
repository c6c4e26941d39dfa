//! What stands in for `trace.rs` without the feature `tracing`. It does nothing, and costs nothing.

use super::job::Call;
use crate::error::Result;
use crate::rewrite::Target;

pub(crate) struct Trace;

impl Trace {
    pub(crate) fn start(_: Call<'_>, _: Target) -> Self {
        Self
    }

    pub(crate) fn row(&mut self) {}

    pub(crate) fn wrote(&self, _: u64) {}

    pub(crate) fn streamed<R>(&mut self, _: Option<&Result<R>>) {}

    pub(crate) fn note<T>(&mut self, outcome: Result<T>) -> Result<T> {
        outcome
    }
}
