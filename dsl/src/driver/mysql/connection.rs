//! The private half of `Executor`.

use mysql_async::{Conn, Transaction};

use super::Doris;
use super::send::Session;
use super::wire::Driver;
use crate::dialect_name::Dialect;
use crate::driver::asynchronous::RowStream;
use crate::error::Result;
use crate::execute::backend::AsyncBackend;
use crate::execute::job::Job;
use crate::execute::send;
use crate::execute::sink::Sink;
use crate::execute::statement::Request;
use crate::types::Row;

pub trait Connection: Send + Sized {
    type Driver: Driver;

    fn session(&mut self) -> Session<'_, Self::Driver>;

    fn send<S: Sink + Send>(
        &mut self,
        request: Request<'_>,
        sink: &mut S,
    ) -> impl Future<Output = Result<u64>> + Send {
        async move { send::request(&mut self.session(), request, sink).await }
    }

    fn stream<'a, R: Row>(
        &'a mut self,
        request: Request<'_>,
    ) -> impl Future<Output = Result<RowStream<'a, R>>> + Send {
        async move {
            let session = self.session();
            let job = Job::new(request, session.target(), &[])?;
            let call = job.only_call()?;
            session
                .stream(call)
                .await
                .map_err(|error| send::explained(error, call))
        }
    }
}

/// The driver keeps its own finding private, but no MySQL release has had MariaDB's numbers.
fn detected<D: Driver>(driver: &mut D) -> Session<'_, D> {
    let is_mariadb = (10..20).contains(&driver.conn().server_version().0);
    Session {
        driver,
        dialect: if is_mariadb {
            Dialect::MariaDb
        } else {
            Dialect::MySql
        },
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
            dialect: Dialect::Doris,
        }
    }
}
