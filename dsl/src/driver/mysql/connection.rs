//! The private half of `Executor`.

use mysql_async::{Conn, Transaction};

use super::Doris;
use super::send::Session;
use super::wire::Driver;
use crate::dialect::{Engine, Version};
use crate::dialect_name::Dialect;
use crate::driver::asynchronous::RowStream;
use crate::error::Result;
use crate::execute::backend::AsyncBackend;
use crate::execute::batch::{self, Part};
use crate::execute::job::Job;
use crate::execute::send;
use crate::execute::sink::Sink;
use crate::execute::statement::Request;
use crate::execute::tables::{self, Task};
use crate::rewrite::Target;
use crate::schema::TableDef;
use crate::types::Row;

pub trait Connection: Send + Sized {
    type Driver: Driver;

    fn session(&mut self) -> Session<'_, Self::Driver>;

    fn __target(&mut self) -> impl Future<Output = Result<Target>> + Send {
        async { Ok(self.session().target()) }
    }

    fn send<S: Sink + Send>(
        &mut self,
        request: Request<'_>,
        sink: &mut S,
    ) -> impl Future<Output = Result<u64>> + Send {
        async move { send::request(&mut self.session(), request, sink).await }
    }

    fn send_batch(
        &mut self,
        parts: &mut [Part<'_>],
    ) -> impl Future<Output = Result<Vec<u64>>> + Send {
        async move { batch::send(&mut self.session(), parts).await }
    }

    fn __table(
        &mut self,
        task: Task,
        table: &'static TableDef,
    ) -> impl Future<Output = Result<()>> + Send {
        async move { tables::run(&mut self.session(), task, table).await }
    }

    fn stream<'a, R: Row>(
        &'a mut self,
        request: Request<'_>,
    ) -> impl Future<Output = Result<RowStream<'a, R>>> + Send {
        async move {
            let session = self.session();
            let job = Job::new(request, session.target())?;
            let call = job.only_call()?;
            RowStream::traced(call, session.target(), session.stream(call)).await
        }
    }
}

/// The driver keeps its own finding private, but no MySQL release has had MariaDB's numbers.
fn detected<D: Driver>(driver: &mut D) -> Session<'_, D> {
    let (major, minor, patch) = driver.conn().server_version();
    let dialect = if (10..20).contains(&major) {
        Dialect::MariaDb
    } else {
        Dialect::MySql
    };
    Session {
        driver,
        engine: Engine::of_server(dialect, Version(major, minor, patch)),
        is_known_usual: false,
        prepared: None,
    }
}

impl Connection for Conn {
    type Driver = Self;

    fn session(&mut self) -> Session<'_, Self> {
        detected(self)
    }
}

impl Connection for Transaction<'_> {
    type Driver = Self;

    fn session(&mut self) -> Session<'_, Self> {
        detected(self)
    }
}

impl Connection for Doris<'_> {
    type Driver = Conn;

    fn session(&mut self) -> Session<'_, Conn> {
        Session {
            driver: self.0,
            engine: Engine::of(Dialect::Doris),
            is_known_usual: true,
            prepared: None,
        }
    }
}
