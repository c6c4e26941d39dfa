//! The private half of `Executor`.

use mysql_async::prelude::Queryable;
use mysql_async::{Conn, Transaction};

use super::server::Purpose;
use super::{Doris, send};
use crate::dialect::Dialect;
use crate::driver::asynchronous::RowStream;
use crate::driver::sink::Sink;
use crate::error::Result;
use crate::pipeline::job::Job;
use crate::pipeline::statement::Request;
use crate::rewrite::Target;
use crate::types::Row;

pub trait Connection: Send + Sized {
    type Driver: Queryable;

    fn driver(&mut self) -> &mut Self::Driver;
    fn conn(&self) -> &Conn;

    /// The driver keeps its own finding private, but no MySQL release has had MariaDB's numbers.
    fn dialect(&self) -> Dialect {
        if (10..20).contains(&self.conn().server_version().0) {
            Dialect::MariaDb
        } else {
            Dialect::MySql
        }
    }

    fn target(&self) -> Target {
        Target {
            syntax: self.dialect().syntax(),
            plain_text: false,
        }
    }

    fn send<S: Sink + Send>(
        &mut self,
        request: Request<'_>,
        sink: &mut S,
    ) -> impl Future<Output = Result<u64>> + Send {
        async move {
            let job = Job::new(request, self.target())?;
            send::job(self, &job, Purpose::of(request.plan), sink).await
        }
    }

    fn stream<'a, R: Row>(
        &'a mut self,
        request: Request<'_>,
    ) -> impl Future<Output = Result<RowStream<'a, R>>> + Send {
        async move {
            let job = Job::new(request, self.target())?;
            send::stream(self, &job, Purpose::of(request.plan)).await
        }
    }
}

impl Connection for Conn {
    type Driver = Self;

    fn driver(&mut self) -> &mut Self {
        self
    }

    fn conn(&self) -> &Conn {
        self
    }
}

impl Connection for Transaction<'_> {
    type Driver = Self;

    fn driver(&mut self) -> &mut Self {
        self
    }

    fn conn(&self) -> &Conn {
        self
    }
}

impl Connection for Doris<'_> {
    type Driver = Conn;

    fn driver(&mut self) -> &mut Conn {
        self.0
    }

    fn conn(&self) -> &Conn {
        self.0
    }

    fn dialect(&self) -> Dialect {
        Dialect::Doris
    }
}
