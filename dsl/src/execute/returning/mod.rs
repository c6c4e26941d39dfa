//! `returning` where the engine lacks it, as several statements in one transaction.
//!
//! We lock the rows and read their keys, write them by those keys, and read them by key again. Each read
//! takes a lock, since a plain one would see the transaction's older snapshot of a row that the write left unchanged.

mod counter;
mod guarded;
mod inserted;
pub(super) mod triggered;

use super::backend::AsyncBackend;
use super::script::Script;
use super::sink::{Found, Sink};
use crate::dialect::{Engine, Locks, Upsert};
use crate::error::Result;
use crate::plan::inspect::Survey;
use crate::plan::write::{Action, Plan, Write, has_one_of};
use crate::plan::{Contents, Expr, Lock, Query, Step};
use crate::types::{Cells, Filled, SqlValue};

pub(super) use counter::by_reported_counter;

pub(super) fn is_emulated(write: &Write, engine: &Engine) -> bool {
    let Some(writes) = engine
        .can
        .writes
        .filter(|_| !write.is_empty() && engine.can.locks != Locks::None)
    else {
        return false;
    };
    let can_return = match write.action {
        Action::Insert { .. } => writes.returning_on_insert,
        Action::Update { .. } => writes.returning_on_update,
        Action::Delete { .. } => writes.returning_on_delete,
    };
    let is_guarded =
        write.conflict().is_some() && !write.filter.is_empty() && !write.assignments.is_empty();
    (is_guarded && writes.upsert == Upsert::OnDuplicateKey)
        || (!can_return && !write.returning.is_empty())
}

/// Whether `returning` has a subquery on the table being written. If the write takes several statements,
/// that subquery would see it half done.
pub(super) fn reads_written_table(write: &Write) -> bool {
    write.returning.iter().any(|item| {
        let read = Survey::of(Plan::Expr(&item.expr)).tables;
        read.iter().any(|table| table.may_be(write.table))
    })
}

/// The caller makes it atomic.
pub(super) async fn send<B: AsyncBackend>(
    script: &mut Script<'_, B>,
    write: &Write,
    sink: &mut impl Sink,
) -> Result<u64> {
    write.facts().check()?;
    let engine = script.engine();
    if reads_written_table(write) {
        return Err(engine.unsupported("a subquery on the table being written, in `returning`"));
    }
    let mut steps = Steps {
        script: Script {
            backend: &mut *script.backend,
            request: script.request,
        },
        write,
    };
    let plain = Write {
        returning: Vec::new(),
        ..write.clone()
    };
    if let Action::Insert { .. } = write.action {
        return match write.filter.is_empty() || write.assignments.is_empty() {
            true => steps.insert(&plain, sink).await,
            false => steps.guarded_upsert(&plain, sink).await,
        };
    }
    if matches!(write.action, Action::Delete { .. })
        && stable_key(write).is_none()
        && !write
            .filter
            .iter()
            .any(|condition| condition.has(Contents::RAW | Contents::CLOCK | Contents::TIES))
    {
        // The filter finds the locked rows again.
        let rows = steps.give(write.rows_where(&write.filter), sink).await?;
        return steps.write(&plain, rows).await.map(|()| rows as u64);
    }
    let key = stable_key(write).ok_or_else(|| engine.unsupported("`returning` here, for a table with no primary key, or with a key that is set to a value which varies"))?;
    let columns: Vec<_> = key.iter().map(|at| write.column(*at)).collect();
    let mut chosen = write.chosen_rows();
    chosen.lock = (!write.joined.is_empty()).then_some(Lock::BeforeWriting);
    chosen.project(
        columns
            .iter()
            .cloned()
            .chain(key.iter().map(|at| value_after(write, *at))),
    );
    let mut found = Found::of(&chosen);
    steps.read(chosen, &mut found).await?;
    let (before, after): (Vec<_>, Vec<_>) = found
        .rows
        .iter()
        .filter_map(|row| row.split_at_checked(key.len()))
        .unzip();
    let joins = write.filter.iter().filter(|_| !write.joined.is_empty());
    let by_keys = |keys: &[&[SqlValue]]| Write {
        filter: joins
            .clone()
            .cloned()
            .chain([has_one_of(&columns, keys)])
            .collect(),
        ..plain.clone()
    };
    // A composite key takes a placeholder for each value, so many go in turns. A subquery would see the earlier turns' work.
    let has_subquery = write
        .assignments
        .iter()
        .any(|assignment| assignment.value.has(Contents::SUBQUERY | Contents::CLOCK));
    let turn = if key.len() == 1 || has_subquery || !write.joined.is_empty() {
        usize::MAX
    } else {
        1000
    };
    for (before, after) in before.chunks(turn).zip(after.chunks(turn)) {
        let is_delete = matches!(write.action, Action::Delete { .. });
        if !is_delete {
            steps.write(&by_keys(before), before.len()).await?;
        }
        steps
            .give_rows(has_one_of(&columns, after), after.len(), sink)
            .await?;
        if is_delete {
            steps.write(&by_keys(before), before.len()).await?;
        }
    }
    Ok(before.len() as u64)
}

/// The script of one write.
struct Steps<'a, B> {
    script: Script<'a, B>,
    write: &'a Write,
}

impl<B: AsyncBackend> Steps<'_, B> {
    async fn read(&mut self, mut query: Query, sink: &mut impl Sink) -> Result<()> {
        let unlocked = query.clone();
        query.lock.get_or_insert(Lock::Wait);
        match self.script.send(Plan::Query(&query), sink).await {
            // The user asked for no lock, so an error about ours would only puzzle them.
            Err(_)
                if self.script.check(Plan::Query(&query)).is_err()
                    && self.script.check(Plan::Query(&unlocked)).is_ok() =>
            {
                Err(self
                    .unsupported("`returning` here, beside a subquery that is rewritten as a join"))
            }
            outcome => outcome.map(drop),
        }
    }

    async fn write(&mut self, write: &Write, rows: usize) -> Result<()> {
        let written = self.script.send(Plan::Write(write), &mut ()).await?;
        self.expect(written as usize, rows)
    }

    async fn give_rows(
        &mut self,
        condition: Expr,
        rows: usize,
        sink: &mut impl Sink,
    ) -> Result<()> {
        let found = self.give(self.write.rows_where(&[condition]), sink).await?;
        self.expect(found, rows)
    }

    /// Hands over what the write returns for these rows of its table, and gives their number.
    async fn give(&mut self, mut rows: Query, sink: &mut impl Sink) -> Result<usize> {
        rows.push(Step::Select(self.write.returning.clone()));
        let mut counted = Counted { sink, rows: 0 };
        self.read(rows, &mut counted).await.map(|()| counted.rows)
    }

    fn expect(&self, found: usize, rows: usize) -> Result<()> {
        if found == rows {
            return Ok(());
        }
        Err(self.unsupported("`returning` here, since the key does not find the written rows again: it is not unique, or a trigger changes it"))
    }
}

/// A key that is never NULL, and whose value after the write can be known before it. One that stays as it is comes first.
fn stable_key(write: &Write) -> Option<Vec<usize>> {
    let is_usable = |at: &usize| {
        write.table.columns.get(*at).is_some_and(|column| {
            !column.nullable && (column.primary_key || column.filled != Filled::Computed)
        }) && !value_after(write, *at).has(Contents::RAW | Contents::CLOCK)
    };
    let is_assigned = |at: &usize| {
        write
            .assignments
            .iter()
            .any(|assignment| assignment.column == *at)
    };
    write
        .table
        .keys()
        .into_iter()
        .filter(|key| key.iter().all(is_usable))
        .min_by_key(|key| key.iter().any(is_assigned))
}

fn value_after(write: &Write, column: usize) -> Expr {
    let assigned = write
        .assignments
        .iter()
        .find(|assignment| assignment.column == column);
    assigned.map_or_else(
        || write.column(column),
        |assignment| assignment.value.clone(),
    )
}

struct Counted<'a, S> {
    sink: &'a mut S,
    rows: usize,
}

impl<S: Sink> Sink for Counted<'_, S> {
    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        self.rows += 1;
        self.sink.row(cells)
    }
}
