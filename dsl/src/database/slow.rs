//! The warning about a statement that takes long.

use std::time::{Duration, Instant};

use crate::execute::job::Call;
use crate::plan::label::Place;
use crate::plan::write::Plan;

/// What to say about the statements that a connection is about to run. The default says nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Watch {
    limit: Option<Duration>,
    place: Option<Place>,
}

/// It warns when it is dropped, so a statement that was given up on is reported too.
pub(super) struct Running<'a> {
    watch: Watch,
    calls: &'a [Call<'a>],
    started: Instant,
}

impl Watch {
    pub(super) fn new(limit: Duration, plan: Option<Plan<'_>>) -> Self {
        Self {
            limit: Some(limit),
            place: plan.and_then(Plan::place),
        }
    }

    pub(super) fn start<'a>(self, calls: &'a [Call<'a>]) -> Running<'a> {
        Running {
            watch: self,
            calls,
            started: Instant::now(),
        }
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let (elapsed, Watch { limit, place }) = (self.started.elapsed(), self.watch);
        if limit.is_some_and(|limit| elapsed > limit) {
            let texts: Vec<_> = self
                .calls
                .iter()
                .map(|call| call.rendered.text.as_str())
                .collect();
            tracing::warn!(
                target: "dsl",
                {
                    elapsed = ?elapsed,
                    code.file.path = place.map(|place| place.file()),
                    code.line.number = place.map(|place| place.line()),
                    db.query.text = texts.join(";\n"),
                },
                "slow statement",
            );
        }
    }
}
