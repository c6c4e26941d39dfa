//! What stands in for `slow.rs` without the feature `tracing`. It does nothing, and costs nothing.

use std::time::Duration;

use crate::execute::job::Call;
use crate::plan::write::Plan;

#[derive(Clone, Copy, Default)]
pub(super) struct Watch {}

impl Watch {
    pub(super) fn new(_: Duration, _: Option<Plan<'_>>) -> Self {
        Self {}
    }

    pub(super) fn start(self, _: &[Call<'_>]) -> Self {
        self
    }
}
