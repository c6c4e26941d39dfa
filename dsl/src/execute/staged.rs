//! A delete or an update with `returning`, whose rows a subquery picks, as several statements.
//!
//! MariaDB uses an index for `id IN (subquery)` only in its multi-table DELETE, which cannot have
//! RETURNING. The plain DELETE reads and locks every row, so the workers of a queue would wait for
//! one another. We run the subquery first, under a lock, and then write by the values that it gave.

use std::collections::HashSet;

use super::backend::AsyncBackend;
use super::returning;
use super::script::Script;
use super::sink::Sink;
use crate::error::Result;
use crate::plan::write::{Action, Plan, Write, has_one_of};
use crate::plan::{Contents, Expr, Lock, Query, Source, Usage};
use crate::types::{SqlValue, Type};

pub(super) struct StagedWrite {
    /// The write without the condition that holds the subquery.
    rest: Write,
    column: Expr,
    subquery: Query,
    /// For a list that names much of a small table, the server would scan it, and wait for the rows
    /// that other workers hold. A single key is always looked up.
    one_by_one: bool,
}

impl StagedWrite {
    pub(super) fn of(write: &Write, script: &Script<'_, impl AsyncBackend>) -> Option<Self> {
        let is_change = !matches!(write.action, Action::Insert { .. }) && !write.is_empty();
        if !is_change
            || write.returning.is_empty()
            || !write.joined.is_empty()
            || !script.engine().can.writes?.subqueries_need_join
        {
            return None;
        }
        let mut conditions: Vec<Expr> = write
            .filter
            .iter()
            .flat_map(Expr::conjuncts)
            .cloned()
            .collect();
        let (at, (column, mut subquery)) = conditions
            .iter()
            .enumerate()
            .find_map(|(at, condition)| Some((at, membership(condition, write)?)))?;
        conditions.remove(at);
        let rest = Write {
            filter: conditions,
            ..write.clone()
        };
        let is_key = write.table.keys().contains(&vec![column.row_index()?]);
        let one_by_one = subquery
            .lock
            .is_some_and(|lock| lock != Lock::BeforeWriting)
            && is_key
            && !rest.exprs().any(|expr| expr.has(Contents::SUBQUERY))
            && !rest
                .assignments
                .iter()
                .any(|assignment| Some(assignment.column) == column.row_index());
        // Inside a DELETE the subquery would see the latest rows and keep them from changing. A
        // SELECT does that only with a lock, so one that cannot take a lock stays in the DELETE.
        subquery.lock.get_or_insert(Lock::Share);
        script.check(Plan::Query(&subquery)).ok()?;
        write.facts().check().ok()?;
        if !returning::is_emulated(write, script.engine()) {
            script.check(Plan::Write(write)).ok()?;
        }
        Some(Self {
            rest,
            column,
            subquery,
            one_by_one,
        })
    }

    pub(super) async fn send(
        &self,
        script: &mut Script<'_, impl AsyncBackend>,
        sink: &mut impl Sink,
    ) -> Result<u64> {
        let found = script.values(&self.subquery).await?;
        // A NULL matches nothing, and a row must not be updated again for a value that comes twice.
        let mut seen = HashSet::new();
        let values: Vec<_> = found
            .iter()
            .map(Vec::as_slice)
            .filter(|row| *row != [SqlValue::Null] && seen.insert(format!("{row:?}")))
            .collect();
        let mut written = 0;
        for values in values.chunks(if self.one_by_one { 1 } else { usize::MAX }) {
            let mut write = self.rest.clone();
            write
                .filter
                .push(has_one_of(std::slice::from_ref(&self.column), values));
            written += match returning::is_emulated(&write, script.engine()) {
                true => returning::send(script, &write, sink).await?,
                false => script.send(Plan::Write(&write), sink).await?,
            };
        }
        Ok(written)
    }
}

/// The two sides of `column IN (subquery)`, if a list of the subquery's values would match the same rows.
fn membership(condition: &Expr, write: &Write) -> Option<(Expr, Query)> {
    let used = condition.as_subquery()?;
    let (Usage::In { .. }, [column @ Expr::Column(_)], []) =
        (used.usage, used.operands, used.captured)
    else {
        return None;
    };
    let query = used.query();
    // In a list, text loses the collation of the column that it came from.
    let keeps_collation = || {
        matches!(query.source, Source::Table(table) if table == write.table)
            && query.shape().first().map(|output| output.name)
                == column.as_column().map(|column| column.name)
    };
    let fits = column.ty().is_integer()
        || column.ty() == Type::Uuid
        || (column.ty() == Type::Text && keeps_collation());
    // A lock does not reach into a further subquery.
    (fits && !query.has(Contents::SUBQUERY)).then(|| (column.clone(), query.clone()))
}
