//! INSERT, up to what it does on a conflict.

use super::outputs::Labels;
use super::slot::{Adapt, Slot};
use super::writer::{Qualifier, Writer};
use crate::dialect::{Surroundings, Writes};
use crate::error::{Error, Result};
use crate::plan::block::Block;
use crate::plan::function::template::Precedence;
use crate::plan::function::{self, Site, Written};
use crate::plan::lowered::{NEW_ROW, TARGET};
use crate::plan::write::{Conflict, Rows, ValueRows, Write};
use crate::plan::{Expr, Op};
use crate::schema::TableDef;
use crate::schema::model::{Column, ColumnDefault};
use crate::types::{Filled, PackedRun, StoredForm, Type};

/// The rows of one INSERT, and how their values are bound.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct RowLayout<'a> {
    pub(crate) count: usize,
    pub(crate) values: PackedRun<'a>,
    /// One array for each column, in place of one placeholder for each value.
    pub(crate) as_arrays: bool,

    /// What the database says of each field's column, if it was asked.
    pub(crate) live: &'a [Column],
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
        self.push(" INTO ");
        self.table_name(write.table);
        self.push(" ");
        // MariaDB works a DEFAULT out when it comes to it, from the values to its left. A default may read
        // other columns, so those that every row gives go first.
        let mut places: Vec<_> = columns.iter().copied().enumerate().collect();
        if let (Rows::Values(rows), true) = (rows, writes.assigns_in_turn) {
            places.sort_by_key(|(place, _)| rows.gaps.contains(place));
        }
        let stamped = write.value_rows().map_or(&[][..], |rows| &rows.stamped);
        let is_all_defaults = columns.is_empty() && stamped.is_empty();
        if !is_all_defaults {
            self.bracketed_if(true, |writer| {
                writer.separated(
                    places.iter().map(|(_, at)| at).chain(stamped),
                    |writer, at| writer.column_name(write.table, *at),
                )
            })?;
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
        match rows {
            Rows::Query(block) => {
                self.clause("");
                self.with_in_subqueries = false;
                self.with(block)?;
                self.statement(block, Labels::Result)?;
                self.with_in_subqueries = true;
            }
            Rows::Computed(row) => {
                self.push(" VALUES (");
                self.separated(row, |writer, value| {
                    writer.operand(value, Precedence::Or, Surroundings::Stored, Adapt::Nothing)
                })?;
                self.push(")");
            }
            _ if is_all_defaults && conflict.is_some() && !writes.default_in_values => {
                return Err(self
                    .engine
                    .unsupported("`on_conflict` for a row of nothing but defaults"));
            }
            _ if is_all_defaults && layout.count == 1 => {
                let row = self.engine.spelling.default_row;
                self.push(
                    row.ok_or_else(|| self.engine.unsupported("a row of nothing but defaults"))?,
                )
            }
            _ if is_all_defaults && !writes.array_inserts => {
                return Err(self
                    .engine
                    .unsupported("several rows of only defaults in one statement"));
            }
            _ if is_all_defaults => {
                self.push("SELECT FROM GENERATE_SERIES(1, ");
                self.number(layout.count as u64);
                self.push(")");
            }
            Rows::Values(rows) if layout.as_arrays => {
                self.arrays(write.table, columns, rows, layout.live)?
            }
            Rows::Values(rows) => self.rows(write.table, &places, rows, layout, writes)?,
        }
        conflict.map_or(Ok(()), |conflict| self.upsert(write, conflict, writes))
    }

    /// `places` has each column's place in a row of values, and its position in the table.
    fn rows(
        &mut self,
        table: &TableDef,
        places: &[(usize, usize)],
        ValueRows { gaps, stamped, .. }: &ValueRows,
        layout: RowLayout<'_>,
        writes: Writes,
    ) -> Result<()> {
        self.push(" VALUES ");
        self.separated(0..layout.count, |writer, row| {
            writer.bracketed_if(true, |writer| {
                writer.separated(places, |writer, (place, at)| {
                    let index = row * places.len() + place;
                    if !gaps.contains(place) {
                        writer.stored(table, *at, |writer| writer.inserted(Slot::Inserted(index)))
                    } else if !writes.default_in_values {
                        writer.value_or_default(index, table, *at, layout.live)
                    } else if layout.values.is_absent(index) {
                        writer.default(table, *at)
                    } else {
                        writer.inserted(Slot::Inserted(index))
                    }
                })?;
                writer.stamps(table, stamped, !places.is_empty())
            })
        })
    }

    fn stamps(&mut self, table: &TableDef, stamped: &[usize], follows_values: bool) -> Result<()> {
        self.push(if follows_values && !stamped.is_empty() {
            ", "
        } else {
            ""
        });
        self.separated(stamped, |writer, at| writer.stamp(table, *at))
    }

    fn stamp(&mut self, table: &TableDef, at: usize) -> Result<()> {
        let now = Expr::node(
            Op::Now,
            Vec::new(),
            table.columns.get(at).ok_or_else(Error::malformed)?.ty,
        );
        self.stored(table, at, |writer| {
            writer.operand(&now, Precedence::Or, Surroundings::Stored, Adapt::Nothing)
        })
    }

    /// Writes a value in the stored form of its column.
    pub(super) fn stored(
        &mut self,
        table: &TableDef,
        at: usize,
        mut value: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let form = self.engine.form_of(table, at);
        let Some(column) = table.columns.get(at).filter(|_| form != StoredForm::Own) else {
            return value(self);
        };
        let Written::As(template) =
            function::STORE_FORM.written(Site::new(self.engine.dialect, column.ty, column.ty))
        else {
            return Err(Error::malformed());
        };
        self.settings |= template.settings;
        self.fill(template.text, |writer, (hole, _)| match hole {
            b'0' => value(writer),
            _ => writer.expr(
                &Expr::integer(form.code(column.ty), Type::I64),
                Precedence::Or,
            ),
        })
    }

    pub(super) fn inserted(&mut self, slot: Slot) -> Result<()> {
        self.placeholder(slot, Type::Text, Surroundings::Stored)
    }

    fn default(&mut self, table: &TableDef, at: usize) -> Result<()> {
        let column = table.columns.get(at).ok_or_else(Error::malformed)?;
        let is_counted_key = column.primary_key && column.ty.is_integer();
        // A column with no default cannot be told to take it, on MariaDB and MySQL.
        self.push(if is_counted_key || table.awaits_trigger(at) {
            self.engine.spelling.next_key
        } else {
            "DEFAULT"
        });
        Ok(())
    }

    /// One text for every row, whether or not it gives the value. A value that is left out is bound as NULL.
    fn value_or_default(
        &mut self,
        index: usize,
        table: &TableDef,
        at: usize,
        live: &[Column],
    ) -> Result<()> {
        let value = |writer: &mut Self| {
            writer.stored(table, at, |writer| writer.inserted(Slot::Inserted(index)))
        };
        match live.get(at).map(|column| &column.default) {
            Some(None) => value(self),
            Some(Some(ColumnDefault::Sql { expression: default, .. })) => {
                self.push("CASE WHEN ");
                self.inserted(Slot::IsAbsent(index))?;
                self.push(" THEN (");
                match table.columns.get(at).zip(live.get(at)) {
                    Some((field, column)) if field.ty.is_timestamp() && column.defaults_to_clock() => self.stamp(table, at)?,
                    _ => self.push(default),
                }
                self.push("\n) ELSE ");
                value(self)?;
                self.push(" END");
                Ok(())
            }
_ => Err(self.engine.unsupported("`to_sql` for forms that leave out different columns, whose SQL holds the table's own defaults")),
        }
    }

    /// A column that only some rows give gets a second array, which says where its default goes.
    fn arrays(
        &mut self,
        table: &TableDef,
        columns: &[usize],
        ValueRows { gaps, stamped, .. }: &ValueRows,
        live: &[Column],
    ) -> Result<()> {
        let default_at = |place: usize| {
            let column = live.get(*columns.get(place).filter(|_| gaps.contains(&place))?)?;
            let Some(ColumnDefault::Sql { expression, .. }) = &column.default else {
                return None;
            };
            Some((expression, column.stored.cast.as_ref()?))
        };
        let fills = gaps.iter().any(|place| default_at(*place).is_some());
        self.clause("SELECT ");
        if fills {
            self.separated(0..columns.len(), |writer, place| {
                writer.push(&match default_at(place) {
                    Some((default, sql_type)) => format!(
                        "CASE WHEN absent{place} THEN ({default})::{sql_type} ELSE c{place} END"
                    ),
                    None => format!("c{place}"),
                });
                Ok(())
            })?;
            self.stamps(table, stamped, true)?;
            self.clause("FROM (SELECT ");
        }
        self.separated(0..columns.len(), |writer, place| {
            writer.column_of_arrays(table, columns, place, live)?;
            if fills {
                writer.push(&format!(" AS c{place}"));
            }
            if default_at(place).is_some() {
                writer.push(", ");
                writer.unnested(place, columns.len(), None)?;
                writer.push(&format!(" AS absent{place}"));
            }
            Ok(())
        })?;
        if fills {
            self.push(") sent");
            return Ok(());
        }
        self.stamps(table, stamped, true)
    }

    /// The values of one column, which are sent as an array.
    pub(super) fn column_of_arrays(
        &mut self,
        table: &TableDef,
        columns: &[usize],
        place: usize,
        live: &[Column],
    ) -> Result<()> {
        let at = columns.get(place).ok_or_else(Error::malformed)?;
        let ty = table.columns.get(*at).ok_or_else(Error::malformed)?.ty;
        let live_type = live
            .get(*at)
            .and_then(|column| column.stored.cast.as_deref());
        // Integers go as 64 bits, as in a one-row insert. The commonest narrower column gets its own
        // type, since a cast of any column makes the server copy every row.
        let sent = match (ty, live_type) {
            (Type::I32, Some(r#""pg_catalog"."int4""#)) => Type::I32,
            _ if ty.is_integer() => Type::I64,
            _ => ty,
        };
        self.unnested(place, columns.len(), Some(sent))?;
        self.element_cast(ty, live_type);
        Ok(())
    }

    fn unnested(&mut self, index: usize, width: usize, ty: Option<Type>) -> Result<()> {
        self.push("UNNEST(");
        self.inserted(Slot::InsertedColumn { index, width, ty })?;
        self.push(")");
        Ok(())
    }

    /// Each value must reach its column as it would in a one-row insert. There, text has no type and
    /// takes the column's, whatever that is. An element of an array has one, so it is cast.
    fn element_cast(&mut self, ty: Type, live_type: Option<&str>) {
        let cast = match ty {
            Type::Text | Type::Defined(_) | Type::Json | Type::Array(_) | Type::Rows => live_type,
            // A cast between the two kinds of timestamp would go through the session's zone.
            Type::Timestamp | Type::TimestampUtc
                if live_type.is_some_and(|name| name.starts_with(r#""pg_catalog"."timestamp"#)) =>
            {
                live_type
            }
            Type::Decimal
            | Type::Date
            | Type::Time
            | Type::Timestamp
            | Type::TimestampUtc
            | Type::Uuid
            | Type::UuidBytes => Some((self.engine.spelling.type_name)(ty)),
            _ => None,
        };
        cast.into_iter()
            .flat_map(|name| ["::", name])
            .for_each(|part| self.push(part));
    }
}
