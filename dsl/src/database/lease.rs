//! A borrowed connection, which goes back to its pool only when it is known to be clean.

use std::time::Duration;

use tokio::runtime::Handle;

use super::engines::{Link, Pooled};
use crate::error::{Error, Result};

/// How long a dropped call may keep its connection busy. After that, a new connection is the cheaper way.
pub(super) const PATIENCE: Duration = Duration::from_secs(1);

/// The server may be out of reach, or may have much to roll back.
const LONGEST_CANCEL: Duration = Duration::from_secs(10);

/// Unless it is released as clean, dropping it rolls its connection back in the background, and only then returns it.
pub(super) struct Lease {
    link: Option<Link>,
    /// That of a blocking handle, whose transactions and rows are dropped outside it.
    runtime: Option<Handle>,
}

impl Lease {
    pub(super) fn new(link: Link, runtime: Option<Handle>) -> Self {
        Self {
            link: Some(link),
            runtime,
        }
    }

    pub(super) fn link(&mut self) -> Result<&mut Link> {
        self.link.as_mut().ok_or_else(Error::malformed)
    }

    /// Returns a connection that has no open transaction and no unread reply.
    pub(super) fn release_clean(&mut self) {
        if let Some(link) = self.link.take() {
            link.release();
        }
    }

    pub(super) async fn roll_back_and_release(&mut self) -> Result<()> {
        self.link()?.roll_back().await?;
        self.release_clean();
        Ok(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if self.link.is_some() {
            Doubtful(self.link.take()).clean_in_background(self.runtime.take());
        }
    }
}

/// A connection in an unknown state. Dropping it closes it, as happens if the runtime stops first.
struct Doubtful(Option<Link>);

impl Doubtful {
    #[cold]
    fn clean_in_background(mut self, runtime: Option<Handle>) {
        let Some(runtime) = runtime.or_else(|| Handle::try_current().ok()) else {
            return;
        };
        runtime.spawn(async move {
            let Some(link) = &mut self.0 else { return };
            match tokio::time::timeout(PATIENCE, link.roll_back()).await {
                Ok(Ok(())) => self.0.take().into_iter().for_each(Link::release),
                // It keeps its place in the pool until the server has let go, so that the pool's size stays a bound.
                _ => drop(tokio::time::timeout(LONGEST_CANCEL, link.cancel()).await),
            }
            drop(self);
        });
    }
}

impl Drop for Doubtful {
    fn drop(&mut self) {
        if let Some(link) = self.0.take() {
            link.close();
        }
    }
}
