//! The Tokio runtime behind a blocking handle.
//!
//! It runs on a thread of its own, and not inside the calls. A dropped transaction is then rolled back at once, and does not keep
//! its locks until the next call. Callers only park their own threads, so a call from async code is slow, but is no panic.

use std::sync::Arc;

use tokio::runtime::{Builder, Handle};
use tokio::sync::oneshot;

use crate::error::{Cause, Error, Result};

#[derive(Debug, Clone)]
pub struct Background(Arc<Running>);

#[derive(Debug)]
struct Running {
    runtime: Handle,
    /// Dropping it ends the thread.
    _stop: oneshot::Sender<()>,
}

impl Background {
    pub(super) fn start() -> Result<Self> {
        let failed = |error| {
            Error::found(
                Cause::OTHER,
                format!("cannot start the handle's thread: {error}"),
            )
        };
        let (_stop, stopped) = oneshot::channel();
        let runtime = Builder::new_current_thread()
            .enable_all()
            .build()
            .map_err(failed)?;
        let running = Running {
            runtime: runtime.handle().clone(),
            _stop,
        };
        let thread = std::thread::Builder::new().name("dsl-blocking".to_owned());
        thread
            .spawn(move || runtime.block_on(stopped))
            .map_err(failed)?;
        Ok(Self(running.into()))
    }

    pub(super) fn runtime(&self) -> &Handle {
        &self.0.runtime
    }

    pub(super) fn wait<T>(&self, future: impl Future<Output = T>) -> T {
        let _entered = self.0.runtime.enter();
        // Inside another runtime's task, Tokio would make the future yield to a scheduler that this call is blocking.
        pollster::block_on(tokio::task::unconstrained(future))
    }
}
