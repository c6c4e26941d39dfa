//! A SQLite connection on a thread of its own, so that its blocking calls stay off the async threads.
//!
//! The thread does its tasks in the order sent, whether or not anyone still waits for them. It can borrow nothing,
//! so it gets a copy of a statement's values, and hands rows back in batches.

use std::mem::take;
use std::sync::{Arc, mpsc};
use std::thread;

use rusqlite::{Connection, InterruptHandle};
use tokio::sync::{mpsc as batches, oneshot};

use crate::driver::sqlite::send::{self, Text, failure, target};
use crate::error::{Cause, Error, Result};
use crate::execute::backend::Backend;
use crate::execute::job::Call;
use crate::execute::sink::{EachRowOf, Sink};
use crate::types::kept_rows::KeptRows;
use crate::types::{Cells, Sent, SqlValue};

type Task = Box<dyn FnOnce(&Connection) + Send>;

/// Dropping it closes the connection, once the tasks that were sent are done.
pub(super) struct Thread {
    tasks: mpsc::Sender<Task>,
    interrupt: InterruptHandle,
    handle: thread::JoinHandle<()>,
    /// Whether a transaction is open. `None` until the answer to the last task has come.
    is_open: Option<bool>,
    /// The next task runs this first, and does nothing if it fails.
    pub(super) unsent_begin: Option<&'static str>,
}

impl Thread {
    pub(super) async fn start(
        location: String,
        set_up: impl FnOnce(&Connection) -> rusqlite::Result<()> + Send + 'static,
    ) -> Result<Self> {
        /// As much as a program's main thread has. SQLite's parser and planner recurse.
        const STACK: usize = 8 << 20;
        let ((tasks, queue), (answer, opened)) = (mpsc::channel::<Task>(), oneshot::channel());
        let serve = move || match Connection::open(location)
            .and_then(|conn| set_up(&conn).map(|()| conn))
        {
            Ok(conn) => {
                let _ = answer.send(Ok(conn.get_interrupt_handle()));
                queue.into_iter().for_each(|task| task(&conn));
            }
            Err(error) => drop(answer.send(Err(failure(error)))),
        };
        let handle = thread::Builder::new()
            .name("dsl-sqlite".to_owned())
            .stack_size(STACK)
            .spawn(serve);
        Ok(Self {
            handle: handle.map_err(|error| {
                Error::found(
                    Cause::OTHER,
                    format!("cannot start a thread for SQLite: {error}"),
                )
            })?,
            interrupt: opened.await.map_err(|_| gone())??,
            tasks,
            is_open: None,
            unsent_begin: None,
        })
    }

    pub(super) fn is_alive(&self) -> bool {
        !self.handle.is_finished()
    }

    /// Stops the statement that is running, if one is.
    pub(super) fn interrupt(&self) {
        self.interrupt.interrupt();
    }

    /// If the thread is gone, the task is dropped, and whoever waits for its answer learns that.
    pub(super) fn send(&mut self, task: impl FnOnce(&Connection) + Send + 'static) {
        self.is_open = None;
        let _ = self.tasks.send(Box::new(task));
    }

    pub(super) async fn run<T: Send + 'static>(
        &mut self,
        task: impl FnOnce(&Connection) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let ((answer, answered), begin) = (oneshot::channel(), self.unsent_begin.take());
        self.send(move |conn| {
            drop(answer.send((
                begun(conn, begin).and_then(|()| task(conn)),
                conn.in_transaction(),
            )))
        });
        let (outcome, is_open) = answered.await.map_err(|_| gone())?;
        self.is_open = Some(is_open);
        outcome
    }

    pub(super) async fn has_transaction(&mut self) -> Result<bool> {
        if self.is_open.is_none() || self.unsent_begin.is_some() {
            self.run(|_| Ok(())).await?;
        }
        self.is_open.ok_or_else(gone)
    }

    pub(super) async fn call_together(
        &mut self,
        calls: &[Call<'_>],
        command: Option<&'static str>,
        each: EachRowOf<'_>,
    ) -> Result<Vec<u64>> {
        let calls = calls
            .iter()
            .map(|call| OwnedCall::of(*call))
            .collect::<Result<Vec<_>>>()?;
        // An interrupt that comes between two statements stops nothing, so the task also looks whether anyone still waits.
        let waiting = Arc::new(());
        let caller = Arc::downgrade(&waiting);
        let task = move |conn: &Connection| {
            let run = |call: &OwnedCall| {
                let (_caller, mut rows) = (caller.upgrade().ok_or_else(gone)?, KeptRows::default());
                call.run(conn, &mut rows).map(|count| (count, rows))
            };
            let replies = calls.iter().map(run).collect::<Result<Vec<_>>>()?;
            command
                .into_iter()
                .try_for_each(|command| conn.command(command))
                .map(|()| replies)
        };
        let replies = self.run(task).await?;
        let count = |(at, (count, rows)): (usize, &(u64, KeptRows))| {
            rows.rows()
                .try_for_each(|row| each(at, &row))
                .map(|()| *count)
        };
        replies.iter().enumerate().map(count).collect()
    }

    pub(super) async fn call(&mut self, call: Call<'_>, sink: &mut impl Sink) -> Result<u64> {
        let mut batches = self.start_call(call)?;
        loop {
            let batch = batches.recv().await.ok_or_else(gone)?;
            batch.rows.rows().try_for_each(|row| sink.row(&row))?;
            if let Some((count, is_open)) = batch.end {
                self.is_open = Some(is_open);
                return count;
            }
        }
    }

    /// Dropping the receiver stops the statement at its next batch.
    fn start_call(&mut self, call: Call<'_>) -> Result<batches::Receiver<Batch>> {
        let (call, begin, (sender, receiver)) = (
            OwnedCall::of(call)?,
            self.unsent_begin.take(),
            batches::channel(1),
        );
        self.send(move |conn| {
            // Whoever dropped the call will undo the savepoint, so that is made in any case.
            let begun = begun(conn, begin);
            if sender.is_closed() {
                return;
            }
            let mut batcher = Batcher {
                rows: KeptRows::default(),
                sender,
            };
            let count = begun.and_then(|()| call.run(conn, &mut batcher));
            let _ = batcher.hand_over(Some((count, conn.in_transaction())));
        });
        Ok(receiver)
    }
}

fn begun(conn: &Connection, begin: Option<&str>) -> Result<()> {
    begin.map_or(Ok(()), |begin| conn.command(begin))
}

struct OwnedCall {
    sql: String,
    /// All of it but its SQL.
    text: Text<'static>,
    values: Vec<SqlValue>,
}

impl OwnedCall {
    fn of(call: Call<'_>) -> Result<Self> {
        let Text {
            sql,
            origin,
            settings,
            counted,
        } = Text::of(call);
        let values = call
            .values(target())
            .map(|value| value.map(Sent::into_owned));
        Ok(Self {
            sql: sql.to_owned(),
            text: Text {
                sql: "",
                origin,
                settings,
                counted,
            },
            values: values.collect::<Result<_>>()?,
        })
    }

    fn run(&self, conn: &Connection, sink: &mut impl Sink) -> Result<u64> {
        let values = self.values.iter().map(|value| Ok(value.into()));
        send::run(
            conn,
            Text {
                sql: &self.sql,
                ..self.text
            },
            values,
            sink,
        )
    }
}

#[cold]
fn gone() -> Error {
    Error::found(
        Cause::CONNECTION_LOST,
        "the thread of this SQLite connection has ended",
    )
}

struct Batch {
    rows: KeptRows,
    /// The last one has the statement's outcome, and whether a transaction is open after it.
    end: Option<(Result<u64>, bool)>,
}

struct Batcher {
    rows: KeptRows,
    sender: batches::Sender<Batch>,
}

impl Batcher {
    fn hand_over(&mut self, end: Option<(Result<u64>, bool)>) -> Result<()> {
        self.sender
            .blocking_send(Batch {
                rows: take(&mut self.rows),
                end,
            })
            .map_err(|_| gone())
    }
}

impl Sink for Batcher {
    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        const BATCH_BYTES: usize = 64 << 10;
        self.rows.push(cells);
        if self.rows.size() < BATCH_BYTES {
            Ok(())
        } else {
            self.hand_over(None)
        }
    }
}

/// The rows of a stream.
pub(in crate::database) struct Rows {
    batches: batches::Receiver<Batch>,
    batch: Batch,
    next: usize,
}

impl Rows {
    /// It waits for the first batch, so that a statement which cannot run fails here.
    pub(super) async fn start(thread: &mut Thread, call: Call<'_>) -> Result<Self> {
        let mut batches = thread.start_call(call)?;
        match batches.recv().await.ok_or_else(gone)? {
            Batch {
                rows,
                end: Some((Err(error), _)),
            } if rows.size() == 0 => Err(error),
            batch => Ok(Self {
                batches,
                batch,
                next: 0,
            }),
        }
    }

    pub(super) async fn next(&mut self, sink: &mut impl Sink) -> Result<bool> {
        loop {
            if let Some(row) = self.batch.rows.get(self.next) {
                self.next += 1;
                return sink.row(&row).map(|()| true);
            }
            if let Some((count, _)) = self.batch.end.take() {
                return count.map(|_| false);
            }
            (self.batch, self.next) = (self.batches.recv().await.ok_or_else(gone)?, 0);
        }
    }
}
