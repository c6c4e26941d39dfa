//! INSERT, and what it does on a conflict.

use super::outputs::Labels;
use super::slot::Slot;
use super::writer::{Qualifier, Writer};
use crate::dialect::{Surroundings, Upsert, Writes};
use crate::error::{Error, Result};
use crate::plan::block::Block;
use crate::plan::query::table_columns;
use crate::plan::write::{Conflict, Rows, Write};
use crate::plan::{ColumnRef, Needs};
use crate::rewrite::{NEW_ROW, TARGET};
use crate::schema::TableDef;
use crate::types::{Filled, Type};

/// How an insert's values are bound.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum RowLayout<'a> {
    /// One placeholder for each value of so many rows.
    Rows(usize),
    /// One array for each column. It holds the live type of each field's column, quoted.
    Arrays(&'a [Option<String>]),
}

impl Writer<'_> {
    pub(super) fn insert(
        &mut self,
        write: &Write<Block>,
        columns: &[usize],
        rows: &Rows<Block>,
        conflict: Option<&Conflict>,
        layout: RowLayout<'_>,
        writes: Writes,
    ) -> Result<()> {
        self.qualify(TARGET, Qualifier::Table(write.table));
        self.qualify(NEW_ROW, Qualifier::NewRow);
        // The WITH of an inserted query does not reach the clauses after it.
        self.with_in_subqueries = true;
        self.push("INSERT");
        self.statement_hint();
        self.push(" INTO ");
        self.table_name(write.table);
        self.push(" ");
        if !columns.is_empty() {
            self.column_list(write.table, columns)?;
        }
        let is_generated =
            |at: &usize| {
                write.table.columns.get(*at).is_some_and(|column| {
                    column.filled == Filled::Generated && column.ty.is_integer()
                })
            };
        if columns.iter().any(is_generated) {
            self.push(self.engine.spelling.overriding);
        }
        match (rows, layout) {
            (Rows::Query(block), _) => {
                self.needs |= Needs::NESTED_QUERIES;
                self.clause("");
                self.with_in_subqueries = false;
                self.with()?;
                self.statement(block, Labels::Result)?;
                self.with_in_subqueries = true;
            }
            (_, RowLayout::Rows(1)) if columns.is_empty() => {
                self.push(self.engine.spelling.default_row)
            }
            (_, RowLayout::Rows(_)) if columns.is_empty() && !writes.array_inserts => {
                return Err(self
                    .engine
                    .unsupported("several rows of only defaults in one statement"));
            }
            (Rows::Values { count, .. }, _) if columns.is_empty() => {
                self.push("SELECT FROM GENERATE_SERIES(1, ");
                self.number(*count as u64);
                self.push(")");
            }
            (_, RowLayout::Rows(count)) => self.rows(columns.len(), count)?,
            (_, RowLayout::Arrays(live_types)) => self.arrays(write.table, columns, live_types)?,
        }
        conflict.map_or(Ok(()), |conflict| self.upsert(write, conflict, writes))
    }

    fn column_list(&mut self, table: &TableDef, columns: &[usize]) -> Result<()> {
        self.bracketed_if(true, |writer| {
            writer.separated(columns, |writer, at| writer.column_name(table, *at))
        })
    }

    fn rows(&mut self, width: usize, count: usize) -> Result<()> {
        self.push(" VALUES ");
        self.separated(0..count, |writer, row| {
            let values = row * width..(row + 1) * width;
            writer.bracketed_if(true, |writer| {
                writer.separated(values, |writer, at| {
                    writer.placeholder(Slot::Inserted(at), Type::Text, Surroundings::Stored)
                })
            })
        })
    }

    /// Each value must reach its column as it would in a one-row insert. There, text has no type and
    /// takes the column's, whatever that is. An element of an array has one, so it is cast.
    fn arrays(
        &mut self,
        table: &TableDef,
        columns: &[usize],
        live_types: &[Option<String>],
    ) -> Result<()> {
        self.clause("SELECT ");
        self.separated(columns.iter().enumerate(), |writer, (index, at)| {
            let ty = table.columns.get(*at).ok_or_else(Error::malformed)?.ty;
            writer.push("UNNEST(");
            writer.placeholder(
                Slot::InsertedColumn {
                    index,
                    width: columns.len(),
                    ty,
                },
                ty,
                Surroundings::Stored,
            )?;
            writer.push(")");
            let live_type = live_types.get(*at).and_then(Option::as_deref);
            let cast = match ty {
                Type::Text | Type::Defined(_) | Type::Json => live_type,
                Type::Decimal
                | Type::Date
                | Type::Time
                | Type::Timestamp
                | Type::TimestampUtc
                | Type::Uuid => Some((writer.engine.spelling.type_name)(ty)),
                _ => None,
            };
            cast.into_iter()
                .flat_map(|name| ["::", name])
                .for_each(|part| writer.push(part));
            Ok(())
        })
    }

    fn upsert(&mut self, write: &Write<Block>, conflict: &Conflict, writes: Writes) -> Result<()> {
        if writes.shows_work_half_done()
            && write
                .assignments
                .iter()
                .any(|assignment| self.reads(&assignment.value, write.table))
        {
            return Err(self
                .engine
                .unsupported("a subquery on the table being written, in an upsert"));
        }
        match writes.upsert {
            Upsert::Missing => return Err(self.engine.unsupported("upserts")),
            Upsert::OnConflict => {
                self.clause("ON CONFLICT ");
                self.column_list(write.table, &conflict.key)?;
                self.push(if write.assignments.is_empty() {
                    " DO NOTHING"
                } else {
                    " DO UPDATE SET "
                });
            }
            Upsert::OnDuplicateKey
                if write.assignments.is_empty() && !write.returning.is_empty() =>
            {
                return Err(self.engine.unsupported(
                    "`returning` after `do_nothing`, which would give skipped rows too",
                ));
            }
            Upsert::OnDuplicateKey => {
                self.clause("ON DUPLICATE KEY UPDATE ");
                self.key_guard(write.table, &conflict.key)?;
                self.push(if write.assignments.is_empty() {
                    ""
                } else {
                    ", "
                });
            }
        }
        self.assignments(write, writes, false)?;
        if self.new_row_in_subquery {
            return Err(self
                .engine
                .unsupported("a subquery that reads the new row of an upsert"));
        }
        Ok(())
    }

    /// The clause fires on any unique key, so a first assignment fails, by a subquery of two rows,
    /// unless the row that was hit has the named key.
    fn key_guard(&mut self, table: &'static TableDef, key: &[usize]) -> Result<()> {
        let column = |scope, at: &usize| {
            table_columns(table, scope)
                .nth(*at)
                .ok_or_else(Error::malformed)
        };
        let first: ColumnRef = column(TARGET, key.first().ok_or_else(Error::malformed)?)?;
        self.name(first.name);
        self.push(" = IF(");
        for (number, at) in key.iter().enumerate() {
            self.push(if number > 0 { " AND " } else { "" });
            self.column(&column(TARGET, at)?);
            self.push(" = ");
            self.column(&column(NEW_ROW, at)?);
        }
        self.fill(", {0}, (SELECT {0} UNION ALL SELECT {0}))", |writer, _| {
            writer.column(&first);
            Ok(())
        })
    }
}
