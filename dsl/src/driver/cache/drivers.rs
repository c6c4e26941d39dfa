//! The cache in front of each driver.

use std::sync::PoisonError;

use super::store::{Lookup, Recorder};
use super::versions::Writing;
use super::{Through, Transaction};
use crate::error::{Cause, Error, Result};
use crate::execute::sink::Sink;
use crate::execute::statement::Request;
use crate::plan::write::Plan;

/// The body of `send` for a [`Through`], blocking or async. `known` says at no cost that a
/// transaction is open. `asked` finds out for certain, and runs only when the server is called anyway.
macro_rules! send_through {
    ($this:ident, $request:ident, $sink:ident, target: $target:expr, known: $known:expr, asked: $asked:expr $(, $await:tt)?) => {{
        if let Plan::Write(write) = $request.plan {
            if !write.is_empty() && ($known || $asked) {
                return Err(Error::invalid("the cache cannot see when this transaction ends; hand it to `Cache::transaction` and write through that"));
            }
            let mut writing = $this.store.versions.begin_write(write.table);
            writing.may_still_commit = true;
            let changed = $this.conn.send($request, $sink)$(.$await)?;
            writing.may_still_commit = is_in_doubt(&changed);
            return changed;
        }
        let target = $target;
        let ticket = match if $known { Lookup::Uncacheable } else { $this.store.lookup::<S>($this.scope.as_ref(), $request, target)? } {
            Lookup::Hit(entry) => return entry.rows.replay($sink).map(|()| 0),
            Lookup::Miss(ticket) if !$asked => Some(ticket),
            _ => None,
        };
        let mut recorder = Recorder { sink: $sink, ticket };
        let count = $this.conn.send($request, &mut recorder)$(.$await)??;
        recorder.ticket.into_iter().for_each(|ticket| $this.store.keep(ticket));
        Ok(count)
    }};
}

/// Whether a write got no answer, so that the server may still carry it out.
fn is_in_doubt<T>(outcome: &Result<T>) -> bool {
    outcome
        .as_ref()
        .is_err_and(|error| error.is_caused_by(Cause::ConnectionLost))
}

impl<'a, T> Transaction<'a, T> {
    fn note(&self, request: Request<'_>) {
        let mut writes = self.writes.lock().unwrap_or_else(PoisonError::into_inner);
        if let Plan::Write(write) = request.plan
            && !writes
                .iter()
                .any(|writing| writing.table.may_be(write.table))
        {
            writes.push(self.store.versions.begin_write(write.table));
        }
    }

    fn into_parts(self) -> (T, Vec<Writing<'a>>) {
        (
            self.conn,
            self.writes
                .into_inner()
                .unwrap_or_else(PoisonError::into_inner),
        )
    }
}

/// `commit` for each type of transaction.
macro_rules! commit {
    ($transaction:ty, $failure:path $(, $async:tt $await:tt)? $(; first $check:path)?) => {
        impl Transaction<'_, $transaction> {
            /// Commits, then lets the written tables into the cache again.
            pub $($async)? fn commit(self) -> Result<()> {
                let (transaction, mut writes) = self.into_parts();
                $($check(transaction.session()).await?;)?
                writes.iter_mut().for_each(|writing| writing.may_still_commit = true);
                let committed = transaction.commit()$(.$await)?.map_err($failure);
                writes.iter_mut().for_each(|writing| writing.may_still_commit = is_in_doubt(&committed));
                committed
            }
        }
    };
}

#[cfg(feature = "sqlite-system")]
mod sqlite {
    use super::*;
    use crate::driver::sqlite::{Connection, Executor, failure, target};

    impl<C: Executor> Executor for Through<'_, &C> {}
    impl<C: Executor> Connection for Through<'_, &C> {
        fn connection(&self) -> &rusqlite::Connection {
            self.conn.connection()
        }

        fn send<S: Sink>(&self, request: Request<'_>, sink: &mut S) -> Result<u64> {
            // A statement that is still giving rows holds a snapshot, as a transaction does.
            let conn = self.connection();
            send_through!(self, request, sink, target: target(), known: !conn.is_autocommit(), asked: conn.is_busy())
        }
    }

    impl Executor for Transaction<'_, rusqlite::Transaction<'_>> {}
    impl Connection for Transaction<'_, rusqlite::Transaction<'_>> {
        fn connection(&self) -> &rusqlite::Connection {
            &self.conn
        }

        fn send<S: Sink>(&self, request: Request<'_>, sink: &mut S) -> Result<u64> {
            self.note(request);
            self.conn.send(request, sink)
        }
    }
    commit!(rusqlite::Transaction<'_>, failure);
}

#[cfg(feature = "postgres")]
mod postgres {

    use super::*;
    use crate::driver::postgres::{Connection, Executor, Session, failure, target};
    use crate::execute::backend::AsyncBackend;

    /// After an error in a transaction, the server answers COMMIT by rolling back, and the driver takes
    /// that for success. Any other statement fails there.
    async fn refuse_aborted(mut session: Session<'_>) -> Result<()> {
        session.command("SELECT").await
    }

    impl<C: Executor> Executor for Through<'_, &C> {}
    impl<C: Executor> Connection for Through<'_, &C> {
        fn session(&self) -> Session<'_> {
            self.conn.session()
        }

        async fn send<S: Sink + Send>(&self, request: Request<'_>, sink: &mut S) -> Result<u64> {
            send_through!(self, request, sink, target: target(), known: self.session().is_transaction, asked: self.session().in_transaction().await?, await)
        }
    }

    macro_rules! transactions {
        ($($(#[$only:meta])* $transaction:ty),+) => {$($(#[$only])* const _: () = {
            impl Executor for Transaction<'_, $transaction> {}
            impl Connection for Transaction<'_, $transaction> {
                fn session(&self) -> Session<'_> {
                    self.conn.session()
                }

                async fn send<S: Sink + Send>(&self, request: Request<'_>, sink: &mut S) -> Result<u64> {
                    self.note(request);
                    self.conn.send(request, sink).await
                }
            }
            commit!($transaction, failure, async await; first refuse_aborted);
        };)+};
    }
    transactions!(tokio_postgres::Transaction<'_>, #[cfg(feature = "deadpool-postgres")] deadpool_postgres::Transaction<'_>);
}

#[cfg(feature = "mysql")]
mod mysql {
    use super::*;
    use crate::driver::mysql::{Connection, Executor, Session, failure};
    use crate::execute::backend::AsyncBackend;

    macro_rules! forward {
        ($inner:ty) => {
            type Driver = <$inner as Connection>::Driver;

            fn session(&mut self) -> Session<'_, Self::Driver> {
                self.conn.session()
            }
        };
    }

    impl<C: Executor> Executor for Through<'_, &mut C> {}
    impl<C: Executor> Connection for Through<'_, &mut C> {
        forward!(C);

        async fn send<S: Sink + Send>(
            &mut self,
            request: Request<'_>,
            sink: &mut S,
        ) -> Result<u64> {
            send_through!(self, request, sink, target: self.session().target(), known: self.session().was_in_transaction() && self.session().in_transaction().await?, asked: self.session().in_transaction().await?, await)
        }
    }

    impl<'t> Executor for Transaction<'_, mysql_async::Transaction<'t>> {}
    impl<'t> Connection for Transaction<'_, mysql_async::Transaction<'t>> {
        forward!(mysql_async::Transaction<'t>);

        async fn send<S: Sink + Send>(
            &mut self,
            request: Request<'_>,
            sink: &mut S,
        ) -> Result<u64> {
            self.note(request);
            self.conn.send(request, sink).await
        }
    }
    commit!(mysql_async::Transaction<'_>, failure, async await);
}

#[cfg(feature = "datafusion")]
mod datafusion {
    use super::*;
    use crate::driver::datafusion::{Connection, Executor, target};

    impl<C: Executor> Executor for Through<'_, &C> {}
    impl<C: Executor> Connection for Through<'_, &C> {
        fn context(&self) -> &::datafusion::prelude::SessionContext {
            self.conn.context()
        }

        async fn send<S: Sink + Send>(&self, request: Request<'_>, sink: &mut S) -> Result<u64> {
            send_through!(self, request, sink, target: target(), known: false, asked: false, await)
        }
    }
}
