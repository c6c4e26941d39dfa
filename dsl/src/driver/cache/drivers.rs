//! The cache in front of each driver.

use std::sync::PoisonError;

use super::store::{Lookup, Recorder};
use super::versions::Writing;
use super::{Through, Transaction};
use crate::driver::sink::Sink;
use crate::error::{Error, Result};
use crate::pipeline::statement::Request;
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
            writing.may_still_commit = false;
            return changed;
        }
        let ticket = match if $known { Lookup::Uncacheable } else { $this.store.lookup::<S>($request, $target)? } {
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
    ($transaction:ty, $failure:path $(, $async:tt $await:tt)?) => {
        impl Transaction<'_, $transaction> {
            /// Commits, then lets the written tables into the cache again.
            pub $($async)? fn commit(self) -> Result<()> {
                let (transaction, mut writes) = self.into_parts();
                writes.iter_mut().for_each(|writing| writing.may_still_commit = true);
                let committed = transaction.commit()$(.$await)?;
                writes.iter_mut().for_each(|writing| writing.may_still_commit = false);
                committed.map_err($failure)
            }
        }
    };
}

/// A stream is not stored, but a write that streams its rows must still evict.
#[cfg(any(feature = "postgres", feature = "mysql"))]
macro_rules! stream_through {
    ($($exclusive:ident)?) => {
        async fn stream<'s, R: crate::Row>(&'s $($exclusive)? self, request: Request<'_>) -> Result<crate::RowStream<'s, R>> {
            if !matches!(request.plan, Plan::Write(_)) {
                return self.conn.stream(request).await;
            }
            let mut rows = Vec::new();
            self.send(request, &mut rows).await.map(|_| crate::RowStream::of(rows))
        }
    };
}

#[cfg(feature = "sqlite")]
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
    use tokio_postgres::SimpleQueryMessage;

    use super::*;
    use crate::driver::postgres::{Connection, Executor, Session, failure, target};

    /// The driver does not tell, but the two times agree only in a transaction's first statement.
    async fn in_transaction(session: Session<'_>) -> Result<bool> {
        let answer = session
            .client
            .simple_query("SELECT 1 WHERE transaction_timestamp() <> statement_timestamp()")
            .await
            .map_err(failure)?;
        Ok(answer
            .iter()
            .any(|message| matches!(message, SimpleQueryMessage::Row(_))))
    }

    impl<C: Executor> Executor for Through<'_, &C> {}
    impl<C: Executor> Connection for Through<'_, &C> {
        fn session(&self) -> Session<'_> {
            self.conn.session()
        }

        async fn send<S: Sink + Send>(&self, request: Request<'_>, sink: &mut S) -> Result<u64> {
            send_through!(self, request, sink, target: target(), known: self.session().in_transaction, asked: in_transaction(self.session()).await?, await)
        }

        stream_through!();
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

                stream_through!();
            }
            commit!($transaction, failure, async await);
        };)+};
    }
    transactions!(tokio_postgres::Transaction<'_>, #[cfg(feature = "deadpool-postgres")] deadpool_postgres::Transaction<'_>);
}

#[cfg(feature = "mysql")]
mod mysql {
    use super::*;
    use crate::driver::mysql::{Connection, Executor, failure, in_transaction, was_in_transaction};

    macro_rules! forward {
        ($inner:ty) => {
            type Driver = <$inner as Connection>::Driver;

            fn driver(&mut self) -> &mut Self::Driver {
                self.conn.driver()
            }

            fn conn(&self) -> &mysql_async::Conn {
                self.conn.conn()
            }

            fn dialect(&self) -> crate::Dialect {
                self.conn.dialect()
            }

            stream_through!(mut);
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
            send_through!(self, request, sink, target: self.target(), known: was_in_transaction(self.conn()) && in_transaction(self.conn).await?, asked: in_transaction(self.conn).await?, await)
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
