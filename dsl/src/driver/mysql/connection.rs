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
use crate::rewrite::Target;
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

    fn stream<'a, R: Row>(
        &'a mut self,
        request: Request<'_>,
    ) -> impl Future<Output = Result<RowStream<'a, R>>> + Send {
        async move {
            let session = self.session();
            let job = Job::new(request, session.target(), &[])?;
            let call = job.only_call()?;
            RowStream::traced(call, session.target(), session.stream(call)).await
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

/// No MySQL server is at hand. MariaDB takes the same statements, so it runs those that we write for MySQL.
#[cfg(test)]
mod as_mysql {
    use mysql_async::prelude::Queryable;

    use super::*;
    use crate::driver::mysql::Executor;
    use crate::error::Error;
    use crate::expr::compare::CompareMethods;
    use crate::query::Table;

    struct AsMySql(Conn);

    impl Executor for AsMySql {}
    impl Connection for AsMySql {
        type Driver = Conn;

        fn session(&mut self) -> Session<'_, Conn> {
            Session {
                driver: &mut self.0,
                dialect: Dialect::MySql,
            }
        }
    }

    #[derive(dsl_macros::Table, Debug, PartialEq)]
    #[dsl(crate = "crate")]
    struct Note {
        #[dsl(primary_key, generated)]
        id: i64,
        size: i32,
    }

    #[tokio::test]
    async fn returning_is_emulated_for_every_write() -> Result<(), crate::error::BoxError> {
        let mut db = AsMySql(Conn::from_url(std::env::var("DSL_MYSQL_URL")?).await?);
        db.0.query_drop("CREATE TEMPORARY TABLE note (id BIGINT AUTO_INCREMENT PRIMARY KEY, size INT DEFAULT 7)").await?;
        let note = |id, size| Note { id, size };

        assert_eq!(
            db.fetch_one(&Note::insert([NewNote { size: 1 }]).returning(|n| n))
                .await?,
            note(1, 1)
        );
        assert_eq!(
            db.fetch_one(&Note::insert_with(|n| n.id.to(9)).returning(|n| n))
                .await?,
            note(9, 7)
        );
        let several = db
            .fetch_all(&Note::insert([note(2, 0), note(3, 0)]).returning(|n| n))
            .await;
        assert!(matches!(several, Err(Error::Unsupported { .. })));
        assert_eq!(
            db.fetch_all(
                &Note::update()
                    .set(|n| n.size.to(2))
                    .by_key(1)
                    .returning(|n| n)
            )
            .await?,
            [note(1, 2)]
        );
        assert_eq!(
            db.fetch_all(&Note::delete().filter(|n| n.size.eq(7)).returning(|n| n))
                .await?,
            [note(9, 7)]
        );
        assert_eq!(db.fetch_all(&Note::query()).await?, [note(1, 2)]);
        Ok(())
    }
}
