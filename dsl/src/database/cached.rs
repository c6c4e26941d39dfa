//! The result cache in front of a handle or a transaction.

use super::executor::{Connection, Executor};
use super::open::Open;
use super::turn::Source;
use crate::cache::send::{Session, through};
use crate::cache::store::Owner;
use crate::cache::{self, Through};
use crate::error::Result;
use crate::execute::batch::Part;
use crate::execute::sink::Sink;
use crate::execute::statement::Request;
use crate::rewrite::Target;

/// A handle, with the number of its pool. A pooled connection is never left in a transaction.
struct Handle(u64, Target);

impl Session for Handle {
    fn renders_for(&self) -> Target {
        self.1
    }

    async fn identity(&mut self) -> Result<Owner> {
        Ok(Owner::Numbered(self.0))
    }
}

impl<C: Executor> Executor for Through<'_, &C> {}
impl<C: Executor> Connection for Through<'_, &C> {
    fn __source(&self) -> Source<'_> {
        self.conn.__source()
    }

    fn __follow(&self, open: &Open) {
        open.writes.follow(&self.store.versions);
        self.conn.__follow(open);
    }

    async fn send<S: Sink>(&self, request: Request<'_>, sink: &mut S) -> Result<u64> {
        if let Source::Transaction(transaction) = self.__source() {
            transaction
                .open()
                .writes
                .note(&self.store.versions, request.plan);
            return self.conn.send(request, sink).await;
        }
        let handle = Handle(self.__source().pool().number, self.__target().await?);
        through!(future, self, handle, request, sink)
    }

    async fn send_batch(&self, parts: &mut [Part<'_>]) -> Result<Vec<u64>> {
        if let Source::Transaction(transaction) = self.__source() {
            self.__follow(transaction.open());
            return self.conn.send_batch(parts).await;
        }
        let handle = Handle(self.__source().pool().number, self.__target().await?);
        through!(future, self, handle, parts)
    }
}

/// The forms in which a transaction is at hand: as a body gets it, and as `Cache::transaction` takes it.
macro_rules! transactions {
    ($($cached:ty),+) => {$(
        impl Executor for $cached {}
        impl Connection for $cached {
            fn __source(&self) -> Source<'_> {
                self.conn.__source()
            }

            fn __follow(&self, open: &Open) {
                open.writes.follow(&self.store.versions);
            }

            async fn send<S: Sink>(&self, request: Request<'_>, sink: &mut S) -> Result<u64> {
                self.conn.open().writes.note(&self.store.versions, request.plan);
                self.conn.send(request, sink).await
            }

            async fn send_batch(&self, parts: &mut [Part<'_>]) -> Result<Vec<u64>> {
                self.__follow(self.conn.open());
                self.conn.send_batch(parts).await
            }
        }
    )+};
}
transactions!(
    Through<'_, &mut super::Transaction<'_>>,
    cache::Transaction<'_, super::Transaction<'_>>
);

impl cache::Transaction<'_, super::Transaction<'_>> {
    /// Commits. The written tables enter the cache again once the outermost transaction has ended.
    pub async fn commit(self) -> Result<()> {
        self.conn.commit().await
    }
}
