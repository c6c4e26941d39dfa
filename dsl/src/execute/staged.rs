//! A delete with `returning`, whose rows a subquery picks, as two statements.
//!
//! MariaDB uses an index for `id IN (subquery)` only in its multi-table DELETE, which cannot have
//! RETURNING. The plain DELETE reads and locks every row, so the workers of a queue would wait for
//! one another. We run the subquery first, under a lock, and then delete by the values that it gave.

use super::backend::AsyncBackend;
use super::job::Job;
use super::send;
use super::sink::Sink;
use super::statement::Request;
use crate::error::{Error, Result};
use crate::plan::write::{Action, Plan, Write};
use crate::plan::{Contents, Expr, Lock, Op, Query, Source, Usage};
use crate::rewrite::Target;
use crate::types::{Cell, Cells, Reader, SqlValue, Type};

pub(super) struct StagedDelete<'a> {
    request: Request<'a>,
    /// The delete without the condition that holds the subquery.
    rest: Write,
    column: Expr,
    subquery: Query,
    /// For a list that names much of a small table, the server would scan it, and wait for the rows
    /// that other workers hold. A single key is always looked up.
    one_by_one: bool,
}

impl<'a> StagedDelete<'a> {
    pub(super) fn of(request: Request<'a>, target: Target) -> Option<Self> {
        let write = request.write().filter(|write| {
            matches!(write.action, Action::Delete { .. })
                && !write.returning.is_empty()
                && target
                    .engine
                    .can
                    .writes
                    .is_some_and(|writes| writes.subqueries_need_join)
        })?;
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
        let one_by_one = subquery.lock.is_some()
            && is_key
            && !rest.exprs().any(|expr| expr.has(Contents::SUBQUERY));
        // Inside a DELETE the subquery would see the latest rows and keep them from changing. A
        // SELECT does that only with a lock, so one that cannot take a lock stays in the DELETE.
        subquery.lock.get_or_insert(Lock::Share);
        Job::new(request.for_plan(Plan::Query(&subquery)), target, &[]).ok()?;
        Job::new(request, target, &[]).ok()?;
        Some(Self {
            request,
            rest,
            column,
            subquery,
            one_by_one,
        })
    }

    pub(super) async fn send<B: AsyncBackend>(
        &self,
        backend: &mut B,
        sink: &mut impl Sink,
    ) -> Result<u64> {
        let ty = self.column.ty();
        let mut found = Values {
            ty,
            values: Vec::new(),
        };
        let read = Job::new(
            self.request.for_plan(Plan::Query(&self.subquery)),
            backend.target(),
            &[],
        )?;
        send::job(backend, &read, &mut found).await?;
        let mut deleted = 0;
        for values in found
            .values
            .chunks(if self.one_by_one { 1 } else { usize::MAX })
        {
            let list = Expr::Value(SqlValue::List(values.into()), ty);
            let mut delete = self.rest.clone();
            delete.filter.push(Expr::node(
                Op::InList { negated: false },
                [self.column.clone(), list],
                Type::Bool,
            ));
            let job = Job::new(
                self.request.for_plan(Plan::Write(&delete)),
                backend.target(),
                &[],
            )?;
            deleted += send::job(backend, &job, sink).await?;
        }
        Ok(deleted)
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

/// Gathers a one-column result, without its NULLs, which match nothing.
struct Values {
    ty: Type,
    values: Vec<SqlValue>,
}

impl Sink for Values {
    fn row(&mut self, cells: &impl Cells) -> Result<()> {
        self.values.push(match cells.cell(0) {
            Cell::Null => return Ok(()),
            Cell::Int(value) => SqlValue::Int(value),
            Cell::Decimal(..) if self.ty.is_integer() => Reader::read(cells)
                .map(SqlValue::Int)
                .or_else(|_: Error| Reader::read(cells).map(SqlValue::UInt))?,
            Cell::Bytes(bytes) => SqlValue::Bytes(bytes.to_vec()),
            _ => SqlValue::Text(Reader::read(cells)?),
        });
        Ok(())
    }
}
