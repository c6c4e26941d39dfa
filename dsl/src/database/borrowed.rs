//! A whole connection, for the runner of migrations, which begins its own transactions and changes its session.

use super::Database;
use super::engines::{Access, Link, Pooled};
use super::lease::Lease;
use crate::error::Result;

/// Unless it is released, it is rolled back in the background, as that of a dropped call is.
pub(crate) struct Borrowed(Lease);

impl Database {
    pub(crate) async fn borrow_connection(&self, writes: bool) -> Result<Borrowed> {
        let access = if writes { Access::Write } else { Access::Read };
        self.pool.lease(access).await.map(Borrowed)
    }

    /// After a column has changed its type, PostgreSQL fails a statement that was prepared before.
    pub(crate) fn forget_statements(&self) {
        self.pool.connections.forget_statements();
    }
}

impl Borrowed {
    pub(crate) fn link(&mut self) -> Result<&mut Link> {
        self.0.link()
    }

    /// It will serve no other borrower.
    pub(crate) fn close_afterwards(&mut self) -> Result<()> {
        self.link().map(Link::spend)
    }

    pub(crate) async fn commit(&mut self) -> Result<()> {
        self.link()?.commit().await
    }

    pub(crate) async fn roll_back(&mut self) -> Result<()> {
        self.link()?.roll_back().await
    }

    /// It must have no open transaction.
    pub(crate) fn release(mut self) {
        self.0.release_clean();
    }
}
