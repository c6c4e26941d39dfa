//! Finds the rows of an insert again, on an engine that has no `INSERT .. RETURNING`.
//!
//! A row is found by the values that it gave for a key, or else by the number that AUTO_INCREMENT gave it.

use super::{Steps, has_one_of};
use crate::error::{Error, Result};
use crate::execute::backend::AsyncBackend;
use crate::execute::job::Job;
use crate::execute::sink::Sink;
use crate::execute::{inserts, repeated_keys, send};
use crate::plan::write::{Action, Conflict, Plan, Rows, ValueRows, Write};
use crate::plan::{Expr, Op, Query, SortKey, Source, Step, function};
use crate::types::{Filled, PackedValues, Scope, Sent, SqlValue, Type};

/// A value for each column of the table. One that the insert leaves out is absent.
pub(super) type NewRow = Vec<SqlValue>;

/// The rows that are read back are sorted by a CASE with a branch for each, which is slow for many more.
const MOST_ROWS: usize = 250;

/// How a row is found once it is written.
#[derive(PartialEq)]
enum Finder {
    /// By the values that it gave for these columns.
    Key(Vec<usize>),
    /// By `LAST_INSERT_ID()`, in this column.
    Counter(usize),
    /// It may be skipped, or may update a row whose key it does not know. So it is sent alone, to see what becomes of it.
    Alone,
}

impl<B: AsyncBackend> Steps<'_, B> {
    pub(super) async fn insert(&mut self, plain: &Write, sink: &mut impl Sink) -> Result<u64> {
        // It must not run at all if the engine would refuse the statement as it was written.
        if plain.value_rows().is_none() {
            self.script.check(Plan::Write(plain))?;
        }
        let mut rows = self.new_rows(plain).await?;
        repeated_keys::refuse_in_values(&with_rows(plain, &rows))?;
        let mut finders = Vec::with_capacity(rows.len());
        for row in &mut rows {
            finders.push(self.finder(plain, row)?);
        }
        let (mut written, mut rest) = (0, rows.as_slice());
        for run in finders
            .chunk_by(PartialEq::eq)
            .flat_map(|run| run.chunks(MOST_ROWS))
        {
            let (rows, later) = rest
                .split_at_checked(run.len())
                .ok_or_else(Error::malformed)?;
            rest = later;
            written += match run.first().ok_or_else(Error::malformed)? {
                Finder::Key(key) => self.by_key(plain, rows, key, sink).await?,
                Finder::Counter(column) => self.by_counter(plain, rows, *column, sink).await?,
                Finder::Alone => self.one_by_one(plain, rows, sink).await?,
            };
        }
        Ok(written as u64)
    }

    /// The rows to insert. Those that the database computes are fetched first.
    pub(super) async fn new_rows(&mut self, plain: &Write) -> Result<Vec<NewRow>> {
        let Action::Insert { columns, rows, .. } = &plain.action else {
            return Err(Error::malformed());
        };
        let given: Vec<Vec<SqlValue>> = match rows {
            Rows::Values(rows) if columns.is_empty() => vec![Vec::new(); rows.count],
            Rows::Values(rows) => rows
                .values
                .all()
                .rows(columns.len())
                .map(|row| row.iter().map(Sent::into_owned).collect())
                .collect(),
            Rows::Computed(row) => match row.iter().map(known_value).collect() {
                Some(values) => vec![values],
                None => {
                    let mut query = Query::new(Source::Unit);
                    query.project(row.iter().cloned());
                    self.script.values(&query).await?
                }
            },
            Rows::Query(query) => self.script.values(query).await?,
        };
        let in_place = |values: Vec<SqlValue>| {
            let mut row = vec![SqlValue::__Absent; plain.table.columns.len()];
            for (at, value) in columns.iter().zip(values) {
                *row.get_mut(*at).ok_or_else(Error::malformed)? = value;
            }
            Ok(row)
        };
        given.into_iter().map(in_place).collect()
    }

    fn finder(&self, plain: &Write, row: &mut NewRow) -> Result<Finder> {
        let Some(conflict) = plain.conflict() else {
            return self.own_finder(plain, row);
        };
        let changes_key = plain.assignments.iter().any(|assignment| {
            let is_it =
                &mut |column: &crate::plan::ColumnRef| column.index as usize == assignment.column;
            let stays = assignment
                .value
                .row_index()
                .is_some_and(|at| at % row.len() == assignment.column);
            !stays
                && conflict
                    .key
                    .iter()
                    .chain(&conflict.filter)
                    .any(|part| part.any_column(is_it))
        });
        if changes_key {
            return Err(self.unsupported(
                "`returning` on an upsert that changes a column of its own `on_conflict`",
            ));
        }
        let key: Option<Vec<_>> = conflict.key.iter().map(Expr::row_index).collect();
        Ok(match key {
            Some(key)
                if !plain.assignments.is_empty()
                    && conflict.filter.is_empty()
                    && gives(row, &key) =>
            {
                Finder::Key(key)
            }
            _ => Finder::Alone,
        })
    }

    /// How to find a row that is inserted as a new one.
    fn own_finder(&self, plain: &Write, row: &mut NewRow) -> Result<Finder> {
        let keys = plain.table.keys();
        if let Some(key) = keys.iter().find(|key| gives(row, key)) {
            return Ok(Finder::Key(key.clone()));
        }
        let primary = plain.table.positions(|column| column.primary_key);
        for (at, (column, value)) in plain.table.columns.iter().zip(row.iter_mut()).enumerate() {
            if !column.primary_key
                || *value != SqlValue::__Absent
                || column.filled == Filled::Trigger
            {
                continue;
            }
            if column.filled == Filled::Generated && column.ty.is_integer() && primary.len() == 1 {
                return Ok(Finder::Counter(at));
            }
            // Nothing tells which UUID the server's default made, so we make the key ourselves.
            if let Some(uuid) = random_uuid(column.ty) {
                *value = uuid;
            }
        }
        if !primary.is_empty() && gives(row, &primary) {
            return Ok(Finder::Key(primary));
        }
        Err(self.unsupported("`returning` on an insert whose rows have no key; give them a primary or a unique key, or let the primary key be a generated integer or UUID"))
    }

    async fn by_key(
        &mut self,
        plain: &Write,
        rows: &[NewRow],
        key: &[usize],
        sink: &mut impl Sink,
    ) -> Result<usize> {
        let write = with_rows(plain, rows);
        for part in write.split_by_sent_columns().unwrap_or_else(|| vec![write]) {
            self.script.send(Plan::Write(&part), &mut ()).await?;
        }
        let found = self.give(with_keys(plain, rows, key), sink).await?;
        self.expect(found, rows.len()).map(|()| found)
    }

    /// One INSERT of a known number of rows gets consecutive numbers.
    async fn by_counter(
        &mut self,
        plain: &Write,
        rows: &[NewRow],
        column: usize,
        sink: &mut impl Sink,
    ) -> Result<usize> {
        let mut rest = rows;
        while !rest.is_empty() {
            let all = with_rows(plain, rest);
            let layout = inserts::all_rows(&all);
            let count = inserts::next_chunk(
                layout,
                layout.values.len() / rest.len(),
                self.script.engine().writes()?,
            );
            let write = with_rows(plain, rest.get(..count).unwrap_or_default());
            self.forget_counter().await?;
            self.write(&write, count).await?;
            let found = self.give(counted(plain, column, count), sink).await?;
            self.expect(found, count)?;
            rest = rest.get(count..).unwrap_or_default();
        }
        Ok(rows.len())
    }

    async fn one_by_one(
        &mut self,
        plain: &Write,
        rows: &[NewRow],
        sink: &mut impl Sink,
    ) -> Result<usize> {
        let mut written = 0;
        for row in rows {
            let mut row = row.clone();
            let own = self.own_finder(plain, &mut row);
            if matches!(own, Ok(Finder::Counter(_))) {
                self.forget_counter().await?;
            }
            let alone = std::slice::from_ref(&row);
            if self
                .script
                .send(Plan::Write(&with_rows(plain, alone)), &mut ())
                .await?
                == 0
            {
                continue;
            }
            let collision = plain
                .conflict()
                .filter(|_| !plain.assignments.is_empty())
                .and_then(|conflict| collides_with(plain, conflict, &row));
            let mut found = match collision {
                Some(condition) => self.give(plain.rows_where(&[condition]), sink).await?,
                None => 0,
            };
            if found == 0 {
                let query = match own? {
                    Finder::Key(key) => with_keys(plain, alone, &key),
                    Finder::Counter(column) => counted(plain, column, 1),
                    Finder::Alone => return Err(Error::malformed()),
                };
                found = self.give(query, sink).await?;
            }
            self.expect(found, 1)?;
            written += 1;
        }
        Ok(written)
    }

    /// If something other than AUTO_INCREMENT fills the key, an earlier insert's number must not be taken for it.
    async fn forget_counter(&mut self) -> Result<()> {
        send::job(
            self.script.backend,
            &Job::text("DO LAST_INSERT_ID(0)", []),
            &mut (),
        )
        .await
        .map(drop)
    }

    pub(super) fn unsupported(&self, feature: &'static str) -> Error {
        self.script.engine().unsupported(feature)
    }
}

fn known_value(expr: &Expr) -> Option<SqlValue> {
    if let Expr::Value(value, _) = expr {
        Some(value.clone())
    } else {
        None
    }
}

/// Whether a row has a value other than NULL for each of these columns.
fn gives(row: &NewRow, key: &[usize]) -> bool {
    key.iter().all(|at| {
        !matches!(
            row.get(*at),
            None | Some(SqlValue::Null | SqlValue::__Absent)
        )
    })
}

fn random_uuid(ty: Type) -> Option<SqlValue> {
    match ty {
        #[cfg(all(feature = "uuid", feature = "mysql"))]
        Type::Uuid => Some(SqlValue::Uuid(uuid::Uuid::new_v4())),
        #[cfg(all(feature = "uuid", feature = "mysql"))]
        Type::UuidBytes => Some(SqlValue::__UuidBytes(uuid::Uuid::new_v4())),
        _ => None,
    }
}

/// The same insert, of these rows.
pub(super) fn with_rows(plain: &Write, rows: &[NewRow]) -> Write {
    let mut columns: Vec<_> = (0..plain.table.columns.len()).collect();
    let (mut values, mut absences) = (PackedValues::default(), vec![0; columns.len()]);
    for (value, at) in rows.iter().flat_map(|row| row.iter().zip(0..)) {
        if let Some(absent) = absences.get_mut(at) {
            *absent += usize::from(*value == SqlValue::__Absent);
        }
        values.push(value.clone());
    }
    let rows = Rows::Values(ValueRows::with_gaps(
        values,
        rows.len(),
        &mut columns,
        &absences,
    ));
    let conflict = plain.conflict().cloned();
    let updates_all = conflict
        .as_ref()
        .is_some_and(|conflict| conflict.updates_all);
    let mut write = Write {
        assignments: plain.assignments.clone(),
        ..Write::new(
            plain.table,
            Action::Insert {
                columns,
                rows,
                conflict,
            },
        )
    };
    if updates_all {
        write.assign_all_sent();
    }
    write
}

/// The stored rows that have these rows' keys, in the same order.
fn with_keys(plain: &Write, rows: &[NewRow], key: &[usize]) -> Query {
    let columns: Vec<_> = key.iter().map(|at| plain.column(*at)).collect();
    let keys: Vec<Vec<_>> = rows
        .iter()
        .map(|row| key.iter().filter_map(|at| row.get(*at).cloned()).collect())
        .collect();
    let keys: Vec<_> = keys.iter().map(Vec::as_slice).collect();
    let mut query = plain.rows_where(&[has_one_of(&columns, &keys)]);
    if keys.len() > 1 {
        let branch = |(key, place)| {
            [
                has_one_of(&columns, &[key]),
                Expr::integer(place, Type::I64),
            ]
        };
        let branches: Vec<_> = keys.iter().copied().zip(0..).flat_map(branch).collect();
        sort_by(&mut query, Expr::node(Op::Case, branches, Type::I64));
    }
    query
}

/// The rows that the last INSERT has numbered.
fn counted(plain: &Write, column: usize, rows: usize) -> Query {
    let key = plain.column(column);
    let raw = |sql, operands: Vec<Expr>| {
        Expr::node(
            Op::Raw(crate::plan::own_sql::SqlText::Literal(sql)),
            operands,
            key.ty(),
        )
    };
    let first = raw("NULLIF(LAST_INSERT_ID(), 0)", Vec::new());
    let more = Expr::Value(SqlValue::Int(rows as i64 - 1), Type::I64);
    let last = raw(
        "LAST_INSERT_ID() + {} * @@auto_increment_increment",
        vec![more],
    );
    let mut query = plain.rows_where(&[
        key.clone().compare(function::GE, first),
        key.clone().compare(function::LE, last),
    ]);
    sort_by(&mut query, key);
    query
}

fn sort_by(query: &mut Query, key: Expr) {
    query.push(Step::Order {
        keys: vec![SortKey::ascending(key)],
        append: false,
    });
}

/// The condition that a stored row collides with a new one. `None` if the new row leaves out a column that this depends on.
pub(super) fn collides_with(plain: &Write, conflict: &Conflict, row: &NewRow) -> Option<Expr> {
    let values = as_exprs(plain, row);
    let of_new_row = |part: &Expr| {
        let reads_absent = part
            .any_column(&mut |column| row.get(column.index as usize) == Some(&SqlValue::__Absent));
        (!reads_absent).then(|| part.substitute(Scope::ROW, &values))
    };
    let same_key = conflict
        .key
        .iter()
        .map(|part| Some(part.clone().compare(function::EQ, of_new_row(part)?)));
    let both_indexed = conflict
        .filter
        .iter()
        .map(|condition| Some(condition.clone().and(of_new_row(condition)?)));
    same_key
        .chain(both_indexed)
        .collect::<Option<Vec<_>>>()
        .map(Expr::all)
}

pub(super) fn as_exprs(plain: &Write, row: &NewRow) -> Vec<Expr> {
    let typed = plain.table.columns.iter().zip(row);
    typed
        .map(|(column, value)| match value {
            SqlValue::Null => Expr::null(column.ty),
            _ => Expr::Value(value.clone(), column.ty),
        })
        .collect()
}
