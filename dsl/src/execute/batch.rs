//! Several statements in one call.

use std::marker::PhantomData;

use super::atomic::Atomic;
use super::backend::AsyncBackend;
use super::job::Job;
use super::sink::{Erased, Sink, Wanted};
use super::statement::{Request, Statement};
use super::{send, undoable, write};
use crate::dialect::{Engine, TransactionSql};
use crate::error::{Error, Result};
use crate::plan::write::Plan;
use crate::plan::{Query, Step, function};
use crate::query::change::{Filtered, HasFilter};
use crate::rewrite::Guard;
use crate::types::{Cells, Row};

/// What `batch` takes: a tuple of references to up to 12 statements, or a slice of statements of one kind.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no batch of SQL statements; pass a slice, or a tuple of up to 12 references, in which each update or delete has `filter(..)` or `all_rows()`",
    label = "not a batch"
)]
pub trait Batch: Send + Sync {
    /// The outcome of each statement: a `Vec` for a query, the value for a lone expression, and the number of rows for a write.
    type Output;
    #[doc(hidden)]
    type __Gatherers: Send;
    #[doc(hidden)]
    fn __gatherers(&self) -> Self::__Gatherers;
    #[doc(hidden)]
    fn __parts<'a>(&'a self, gatherers: &'a mut Self::__Gatherers) -> Vec<Part<'a>>;
    #[doc(hidden)]
    fn __output(gatherers: Self::__Gatherers, counts: Vec<u64>) -> Result<Self::Output>;
}

/// A statement that a [`Batch`] can hold: one that can be run or fetched.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be part of a batch of SQL statements; an update or a delete needs `filter(..)` or `all_rows()`"
)]
pub trait Batched: Statement<__Gatherer: Gather> {}
impl<S: Statement<__Gatherer: Gather>> Batched for S {}

/// A sink that becomes one statement's outcome.
pub trait Gather: Sink + Default {
    type Output;
    fn finish(self, written: u64) -> Result<Self::Output>;
}

/// The sink of a write with no `returning`. Only one that has its filter can be gathered.
pub type Written<State = Filtered> = PhantomData<fn() -> State>;

impl<State: HasFilter> Sink for Written<State> {
    fn row(&mut self, _: &impl Cells) -> Result<()> {
        Ok(())
    }
}

impl<State: HasFilter> Gather for Written<State> {
    type Output = u64;

    fn finish(self, written: u64) -> Result<u64> {
        Ok(written)
    }
}

impl<R: Row> Gather for Vec<R> {
    type Output = Self;

    fn finish(self, _: u64) -> Result<Self> {
        Ok(self)
    }
}

impl<R: Row> Gather for Option<R> {
    type Output = R;

    fn finish(self, _: u64) -> Result<R> {
        self.ok_or(Error::NoRows)
    }
}

trait ErasedSink: Send {
    fn erased_row(&mut self, cells: &dyn Cells) -> Result<()>;
}

impl<S: Sink> ErasedSink for S {
    fn erased_row(&mut self, cells: &dyn Cells) -> Result<()> {
        self.row(&cells)
    }
}

/// One statement of a batch, and where its rows go.
#[allow(
    missing_debug_implementations,
    reason = "only a hidden method names it"
)]
pub struct Part<'a> {
    pub(crate) request: Request<'a>,
    wanted: Wanted,
    sink: &'a mut dyn ErasedSink,
}

impl<'a> Part<'a> {
    fn new<G: Gather>(statement: &'a impl Statement<__Gatherer = G>, sink: &'a mut G) -> Self {
        Self {
            request: statement.request(),
            wanted: G::WANTED,
            sink,
        }
    }

    fn is_one_job(&self, engine: &Engine) -> bool {
        match self.request.plan {
            Plan::Write(statement) => write::is_one_job(statement, engine),
            plan => !plan.may_write(),
        }
    }

    /// Whether one of its rows might not decode. That must still undo the batch's writes, so the commit has to wait for it.
    fn reply_may_fail(&self) -> bool {
        match self.request.plan {
            Plan::Write(statement) => undoable::reply_may_fail(statement, self.wanted),
            Plan::Expr(expr) => !matches!(
                Query::of_expr(expr).steps.as_slice(),
                [.., Step::Aggregate { calls, .. }, Step::Select(items)]
                    if calls.iter().all(|call| call.aggregates_with(function::COUNT_ALL))
                        && items.iter().all(|item| item.expr.row_index().is_some())
            ),
            Plan::Query(_) => true,
        }
    }
}

macro_rules! tuples {
    ($A0:ident $B0:ident 0, $A1:ident $B1:ident 1, $A2:ident $B2:ident 2, $A3:ident $B3:ident 3, $A4:ident $B4:ident 4, $A5:ident $B5:ident 5,
     $A6:ident $B6:ident 6, $A7:ident $B7:ident 7, $A8:ident $B8:ident 8, $A9:ident $B9:ident 9, $A10:ident $B10:ident 10,
     $A11:ident $B11:ident 11, $($longer:tt)+) => {};
    ($($S:ident $_other:ident $at:tt),+) => {
        #[diagnostic::do_not_recommend]
        impl<$($S: Batched),+> Batch for ($(&$S,)+) {
            type Output = ($(<$S::__Gatherer as Gather>::Output,)+);
            type __Gatherers = ($($S::__Gatherer,)+);

            fn __gatherers(&self) -> Self::__Gatherers {
                Default::default()
            }

            fn __parts<'a>(&'a self, gatherers: &'a mut Self::__Gatherers) -> Vec<Part<'a>> {
                vec![$(Part::new(self.$at, &mut gatherers.$at)),+]
            }

            fn __output(gatherers: Self::__Gatherers, counts: Vec<u64>) -> Result<Self::Output> {
                Ok(($(gatherers.$at.finish(*counts.get($at).ok_or_else(Error::malformed)?)?,)+))
            }
        }
    };
}
for_tuples!(tuples);

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl<S: Batched, $($generics)*> Batch for &$list {
            type Output = Vec<<S::__Gatherer as Gather>::Output>;
            type __Gatherers = Vec<S::__Gatherer>;

            fn __gatherers(&self) -> Self::__Gatherers {
                self.iter().map(|_| Default::default()).collect()
            }

            fn __parts<'a>(&'a self, gatherers: &'a mut Self::__Gatherers) -> Vec<Part<'a>> {
                self.iter().zip(gatherers).map(|(statement, sink)| Part::new(statement, sink)).collect()
            }

            fn __output(gatherers: Self::__Gatherers, counts: Vec<u64>) -> Result<Self::Output> {
                gatherers.into_iter().zip(counts).map(|(gatherer, count)| gatherer.finish(count)).collect()
            }
        }
    )+};
}
lists!([] [S], [] Vec<S>, [const N: usize] [S; N]);

/// Runs the statements in order, all or nothing, and gives the number of rows that each wrote.
pub(crate) async fn send<B: AsyncBackend>(
    backend: &mut B,
    parts: &mut [Part<'_>],
) -> Result<Vec<u64>> {
    let engine = backend.target().engine;
    let writes = parts.iter().any(|part| part.request.plan.may_write());
    let mut atomic = Atomic::begin_if(false, backend).await?;
    if writes && engine.can.writes.is_some() {
        atomic.begin(TransactionSql::BATCH_SAVEPOINT).await?;
    }
    let counts = async {
        if !parts.iter().all(|part| part.is_one_job(engine)) {
            return in_turn(atomic.backend, parts).await;
        }
        let mut target = atomic.backend.target();
        if target.guard != Guard::None {
            target.guard = Guard::Always;
        }
        let jobs = parts
            .iter()
            .map(|part| Job::new(part.request, target))
            .collect::<Result<Vec<_>>>()?;
        let (owners, calls): (Vec<_>, Vec<_>) = jobs
            .iter()
            .enumerate()
            .flat_map(|(at, job)| job.calls().map(move |call| (at, call)))
            .unzip();
        let may_refuse = writes && parts.iter().any(Part::reply_may_fail);
        let each = &mut |call: usize, cells: &dyn Cells| {
            let part = owners.get(call).and_then(|at| parts.get_mut(*at));
            part.ok_or_else(Error::malformed)?.sink.erased_row(cells)
        };
        let mut counts = vec![0; jobs.len()];
        for (at, count) in owners
            .iter()
            .zip(atomic.send_last(&calls, each, may_refuse).await?)
        {
            *counts.get_mut(*at).ok_or_else(Error::malformed)? += count;
        }
        Ok(counts)
    };
    let counts = counts.await;
    atomic.finish(counts).await
}

async fn in_turn(backend: &mut impl AsyncBackend, parts: &mut [Part<'_>]) -> Result<Vec<u64>> {
    let mut counts = Vec::with_capacity(parts.len());
    for Part {
        request,
        wanted,
        sink,
    } in parts
    {
        counts.push(
            send::erased_request(
                backend,
                *request,
                *wanted,
                Erased(&mut |cells| sink.erased_row(cells)),
            )
            .await?,
        );
    }
    Ok(counts)
}
