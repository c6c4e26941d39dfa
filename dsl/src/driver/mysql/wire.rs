//! Keeps each reply with its own request, whatever is dropped half way.
//!
//! The protocol has no request ids. If a future is dropped while it waits, the next command reads
//! the reply to the one before. The driver marks such a connection as broken, but clears the mark
//! whenever any command finishes: a `commit`, or the ROLLBACK of a dropped transaction, which it
//! runs inside the next command. So we close the socket instead.

use std::sync::OnceLock;

use futures_util::FutureExt;
use mysql_async::consts::StatusFlags;
use mysql_async::prelude::Queryable;
use mysql_async::{
    BinaryProtocol, Conn, DriverError, Error, Params, QueryResult, Row, Statement, Transaction,
};

/// A connection or a transaction of the driver's.
pub trait Driver: Queryable + Sync {
    fn conn(&self) -> &Conn;

    fn has_unread_rows(&mut self) -> bool;

    /// The next row of the statement that was started last.
    fn next_row(&mut self) -> impl Future<Output = Result<Option<Row>, Error>> + Send;
}

macro_rules! drivers {
    ($($driver:ty),+) => {$(
        impl Driver for $driver {
            fn conn(&self) -> &Conn {
                self
            }

            fn has_unread_rows(&mut self) -> bool {
                !QueryResult::<BinaryProtocol>::new(self).is_empty()
            }

            async fn next_row(&mut self) -> Result<Option<Row>, Error> {
                QueryResult::<BinaryProtocol>::new(self).next().await
            }
        }
    )+};
}
drivers!(Conn, Transaction<'_>);

/// A statement with one placeholder, from any connection. See [`close_socket`].
static NEEDS_A_VALUE: OnceLock<Statement> = OnceLock::new();

/// The driver has no way to close a borrowed connection. It does so itself, without waiting and
/// before it sends anything, when a statement is given too few values.
pub(super) fn close_socket(driver: &mut impl Driver) {
    match NEEDS_A_VALUE.get() {
        Some(statement) => driver.exec_drop(statement, Params::Empty).now_or_never(),
        // We were cut while preparing that very statement. A ping either leaves the connection marked
        // as broken, or takes one packet of that longer reply, and the next command fails on the rest.
        None => driver.ping().now_or_never(),
    };
}

/// An exchange with the server. Dropping it before it is finished closes the connection.
pub(super) struct Exchange<'a, D: Driver> {
    pub(super) driver: &'a mut D,
    is_finished: bool,
}

impl<'a, D: Driver> Exchange<'a, D> {
    pub(super) async fn begin(driver: &'a mut D) -> Result<Self, Error> {
        if driver.conn().is_disconnected() {
            return Err(DriverError::ConnectionClosed.into());
        }
        let mut exchange = Self {
            driver,
            is_finished: false,
        };
        match exchange.make_ready().await {
            Ok(()) => Ok(exchange),
            Err(error) => exchange.finish(Err(error)),
        }
    }

    pub(super) fn finish<T>(mut self, outcome: T) -> T {
        self.is_finished = true;
        outcome
    }

    async fn make_ready(&mut self) -> Result<(), Error> {
        if self.driver.has_unread_rows() {
            self.skip_unread_rows().await?;
        }
        if NEEDS_A_VALUE.get().is_none() {
            match self.driver.prep("SELECT ?").await {
                Ok(statement) => {
                    NEEDS_A_VALUE.get_or_init(|| statement.clone());
                    self.driver.close(statement).await?;
                }
                Err(Error::Server(_)) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// The driver reads the rest of a dropped stream before its next command, and would give an error
    /// among those rows as that command's. It matters only if it has ended the caller's transaction.
    async fn skip_unread_rows(&mut self) -> Result<(), Error> {
        let is_open =
            |driver: &D| status(driver.conn()).contains(StatusFlags::SERVER_STATUS_IN_TRANS);
        let may_have_been_open =
            is_open(self.driver) || self.driver.conn().last_ok_packet().is_none();
        match self.driver.ping().await {
            Err(error @ Error::Server(_)) => {
                self.driver.ping().await?;
                // Only a conflict over locks makes the server end a transaction by itself.
                let is_conflict = matches!(&error, Error::Server(report) if [1020, 1205, 1206, 1213].contains(&report.code));
                if is_conflict && may_have_been_open && !is_open(self.driver) {
                    Err(error)
                } else {
                    Ok(())
                }
            }
            other => other,
        }
    }
}

impl<D: Driver> Drop for Exchange<'_, D> {
    fn drop(&mut self) {
        if !self.is_finished {
            close_socket(self.driver);
        }
    }
}

/// What the server's last reply said of the session. An error says nothing.
pub(super) fn status(conn: &Conn) -> StatusFlags {
    conn.last_ok_packet()
        .map_or(StatusFlags::empty(), |packet| packet.status_flags())
}
