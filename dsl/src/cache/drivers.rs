//! The cache in front of each driver.

use super::send::{self, is_in_doubt, through};
use super::store::Owner;

use super::{Through, Transaction};
use crate::error::Result;
use crate::execute::batch::Part;
use crate::execute::sink::Sink;
use crate::execute::statement::Request;

use crate::rewrite::Target;

impl<T> Transaction<'_, T> {
    fn note(&self, request: Request<'_>) {
        self.writes.note(&self.store.versions, request.plan);
    }
}

/// `commit` for each type of transaction.
macro_rules! commit {
    ($transaction:ty, $failure:path $(, $async:tt $await:tt)? $(; first $check:path)?) => {
        impl Transaction<'_, $transaction> {
            /// Commits, then lets the written tables into the cache again.
            pub $($async)? fn commit(self) -> Result<()> {
                $($check(self.conn.session()).await?;)?
                self.writes.set_may_still_commit(true);
                let committed = self.conn.commit()$(.$await)?.map_err($failure);
                self.writes.set_may_still_commit(is_in_doubt(&committed));
                committed
            }
        }
    };
}

#[cfg(feature = "sqlite-system")]
mod sqlite {
    use super::*;
    use crate::driver::sqlite::{Connection, Executor, failure};
    use crate::execute::backend::Backend;

    impl send::Session for &rusqlite::Connection {
        fn renders_for(&self) -> Target {
            self.target()
        }

        async fn is_known_in_transaction(&mut self) -> Result<bool> {
            Ok(self.in_transaction())
        }

        async fn is_in_transaction(&mut self) -> Result<bool> {
            // A statement that is still giving rows holds a snapshot, as a transaction does.
            Ok(self.is_busy())
        }

        /// A connection has no room for a field of ours, and its address can be used again. So it gets a function that gives its number.
        async fn identity(&mut self) -> Result<Owner> {
            let conn = *self;
            let ask = || {
                conn.prepare_cached("SELECT dsl_connection()")?
                    .query_row([], |row| row.get::<_, i64>(0))
            };
            let number = ask().or_else(|_| {
                let number = super::super::store::fresh_number() as i64;
                let flags = rusqlite::functions::FunctionFlags::SQLITE_UTF8;
                conn.create_scalar_function("dsl_connection", 0, flags, move |_| Ok(number))
                    .map(|()| number)
            });
            Ok(Owner::Numbered(number.map_err(failure)? as u64))
        }
    }

    impl<C: Executor> Executor for Through<'_, &C> {}
    impl<C: Executor> Connection for Through<'_, &C> {
        fn connection(&self) -> &rusqlite::Connection {
            self.conn.connection()
        }

        fn send<S: Sink>(&self, request: Request<'_>, sink: &mut S) -> Result<u64> {
            through!(blocking, self, self.conn.connection(), request, sink)
        }

        fn send_batch(&self, parts: &mut [Part<'_>]) -> Result<Vec<u64>> {
            through!(blocking, self, self.conn.connection(), parts)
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

        fn send_batch(&self, parts: &mut [Part<'_>]) -> Result<Vec<u64>> {
            parts.iter().for_each(|part| self.note(part.request));
            self.conn.send_batch(parts)
        }
    }
    commit!(rusqlite::Transaction<'_>, failure);
}

#[cfg(feature = "postgres")]
mod postgres {

    use super::*;
    use crate::driver::postgres::{Connection, Executor, Session, failure};
    use crate::execute::backend::AsyncBackend;

    impl send::Session for Session<'_> {
        fn renders_for(&self) -> Target {
            self.target()
        }

        async fn is_known_in_transaction(&mut self) -> Result<bool> {
            Ok(self.is_transaction)
        }

        async fn is_in_transaction(&mut self) -> Result<bool> {
            self.in_transaction().await
        }

        /// The driver does not tell, so the server is asked. Behind PgBouncer several clients share a session, and the address parts them.
        /// Inside a transaction the answer differs, so no entry is served there.
        async fn identity(&mut self) -> Result<Owner> {
            const ASK: &str = "SELECT CONCAT_WS(' ', EXTRACT(EPOCH FROM pg_postmaster_start_time()), pg_backend_pid(), inet_client_port(), current_database(), current_user, current_schemas(FALSE),
                transaction_timestamp() <> statement_timestamp())";
            Ok(Owner::Session(format!(
                "{:p} {}",
                self.client,
                self.ask(ASK).await?
            )))
        }
    }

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
            through!(future, self, self.conn.session(), request, sink)
        }

        async fn send_batch(&self, parts: &mut [Part<'_>]) -> Result<Vec<u64>> {
            through!(future, self, self.conn.session(), parts)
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

                async fn send_batch(&self, parts: &mut [Part<'_>]) -> Result<Vec<u64>> {
                    parts.iter().for_each(|part| self.note(part.request));
                    self.conn.send_batch(parts).await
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
    use crate::driver::mysql::{Connection, Driver, Executor, Session, failure};
    use crate::execute::backend::AsyncBackend;

    impl<D: Driver> send::Session for Session<'_, D> {
        fn renders_for(&self) -> Target {
            self.target()
        }

        async fn is_known_in_transaction(&mut self) -> Result<bool> {
            Ok(self.was_in_transaction() && self.in_transaction().await?)
        }

        async fn is_in_transaction(&mut self) -> Result<bool> {
            self.in_transaction().await
        }

        async fn identity(&mut self) -> Result<Owner> {
            Ok(Owner::Session(self.name()))
        }
    }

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
            through!(future, self, self.conn.session(), request, sink)
        }

        async fn send_batch(&mut self, parts: &mut [Part<'_>]) -> Result<Vec<u64>> {
            through!(future, self, self.conn.session(), parts)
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

        async fn send_batch(&mut self, parts: &mut [Part<'_>]) -> Result<Vec<u64>> {
            parts.iter().for_each(|part| self.note(part.request));
            self.conn.send_batch(parts).await
        }
    }
    commit!(mysql_async::Transaction<'_>, failure, async await);
}

#[cfg(feature = "datafusion")]
mod datafusion {
    use super::*;
    use crate::datafusion::Executor;
    use crate::driver::datafusion::Connection;
    use crate::execute::backend::AsyncBackend;

    impl send::Session for &::datafusion::prelude::SessionContext {
        fn renders_for(&self) -> Target {
            self.target()
        }

        async fn identity(&mut self) -> Result<Owner> {
            Ok(Owner::Session(self.session_id()))
        }
    }

    impl<C: Executor> Executor for Through<'_, &C> {}
    impl<C: Executor> Connection for Through<'_, &C> {
        fn context(&self) -> &::datafusion::prelude::SessionContext {
            self.conn.context()
        }

        async fn send<S: Sink + Send>(&self, request: Request<'_>, sink: &mut S) -> Result<u64> {
            through!(future, self, self.conn.context(), request, sink)
        }

        async fn send_batch(&self, parts: &mut [Part<'_>]) -> Result<Vec<u64>> {
            through!(future, self, self.conn.context(), parts)
        }
    }
}
