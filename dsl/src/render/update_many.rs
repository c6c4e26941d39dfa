//! An UPDATE that gives each of many rows its own values.

use std::ops::Range;

use super::RowLayout;
use super::slot::{Adapt, Slot};
use super::writer::{Qualifier, Writer};
use crate::dialect::Surroundings;
use crate::error::{Error, Result};
use crate::plan::Expr;
use crate::plan::block::{Block, Joined, Relation};
use crate::plan::function::template::Precedence;
use crate::plan::lowered::{NEW_ROW, TARGET};
use crate::plan::query::table_columns;
use crate::plan::write::{Forms, Write};
use crate::types::Type;

impl Writer<'_> {
    pub(super) fn update_many(
        &mut self,
        write: &Write<Block>,
        forms: &Forms,
        layout: RowLayout<'_>,
    ) -> Result<()> {
        self.qualify_target(write, self.engine.spelling.aliases_update);
        self.push("UPDATE ");
        self.changed_tables(&[Joined::new(TARGET, Relation::Table(write.table))])?;
        self.push(" SET ");
        match self.engine.can.values_in_from {
            true => self.joined_to_forms(write, forms, layout),
            false => self.chosen_by_key(write, &Lookup::new(write, forms)?, layout.count),
        }
    }

    /// `a = t1.a FROM (VALUES ..) t1 WHERE id = t1.id`.
    fn joined_to_forms(
        &mut self,
        write: &Write<Block>,
        forms: &Forms,
        layout: RowLayout<'_>,
    ) -> Result<()> {
        let (table, alias) = (write.table, self.take_alias());
        self.qualify(NEW_ROW, Qualifier::Alias(alias));
        self.assignments(write, false)?;
        self.clause("FROM (SELECT ");
        let places = || forms.columns.iter().copied().enumerate();
        self.separated(places(), |writer, (place, at)| {
            if layout.as_arrays {
                writer.column_of_arrays(table, &forms.columns, place, layout.live)?;
            } else {
                writer.push("column");
                writer.number(place as u64 + 1);
            }
            writer.push(" AS ");
            writer.column_name(table, at)
        })?;
        if !layout.as_arrays {
            self.push(" FROM (VALUES ");
            if self.engine.can.named_types {
                self.row_of_types(write, &forms.columns)?;
            }
            self.separated(0..layout.count, |writer, row| {
                writer.bracketed_if(true, |writer| {
                    writer.separated(places(), |writer, (place, at)| {
                        writer.stored(table, at, |writer| {
                            writer.inserted(Slot::Inserted(row * forms.columns.len() + place))
                        })
                    })
                })
            })?;
            self.push(") sent");
        }
        self.push(") ");
        self.alias(alias);
        self.conditions("WHERE ", &write.filter)
    }

    /// A first row of NULLs, which matches no key. It gives each bound text the type of its column, which may be an enum or a domain.
    fn row_of_types(&mut self, write: &Write<Block>, columns: &[usize]) -> Result<()> {
        self.push("(");
        self.separated(columns, |writer, at| {
            writer.push("(SELECT ");
            writer.column_name(write.table, *at)?;
            writer.push(" FROM ");
            writer.table_name(write.table);
            writer.push(" WHERE FALSE)");
            Ok(())
        })?;
        self.push("), ");
        Ok(())
    }

    /// `a = CASE WHEN id = ? THEN ? .. END WHERE id IN (..)`. A join would take MariaDB twice as long, since it goes through two temporary
    /// tables. There a key would also lose its column's collation.
    fn chosen_by_key(
        &mut self,
        write: &Write<Block>,
        lookup: &Lookup<'_>,
        count: usize,
    ) -> Result<()> {
        self.separated(&write.assignments, |writer, assignment| {
            writer.column_name(write.table, assignment.column)?;
            writer.push(" = ");
            match lookup
                .forms
                .columns
                .iter()
                .position(|at| *at == assignment.column)
            {
                Some(place) if lookup.forms.is_sorted => {
                    writer.binary_search(lookup, place, 0..count)
                }
                Some(place) => writer.linear_search(lookup, place, count),
                None => writer.operand(
                    &assignment.value,
                    Precedence::Or,
                    Surroundings::Stored,
                    Adapt::Nothing,
                ),
            }
        })?;
        self.clause("WHERE ");
        if let [(place, column)] = lookup.key.as_slice() {
            self.expr(column, Precedence::Sum)?;
            self.push(" IN ");
            return self.bracketed_if(true, |writer| {
                writer.separated(0..count, |writer, row| {
                    writer.placeholder(
                        lookup.slot(row, *place),
                        column.ty(),
                        Surroundings::Compared,
                    )
                })
            });
        }
        (0..count).try_for_each(|row| {
            self.push(if row > 0 { " OR " } else { "" });
            self.key_test(lookup, row, " = ")
        })
    }

    fn linear_search(&mut self, lookup: &Lookup<'_>, place: usize, count: usize) -> Result<()> {
        self.push("CASE");
        for row in 0..count {
            self.push(" WHEN ");
            self.key_test(lookup, row, " = ")?;
            self.push(" THEN ");
            self.inserted(lookup.slot(row, place))?;
        }
        self.push(" END");
        Ok(())
    }

    fn binary_search(
        &mut self,
        lookup: &Lookup<'_>,
        place: usize,
        rows: Range<usize>,
    ) -> Result<()> {
        if rows.len() < 2 {
            return self.inserted(lookup.slot(rows.start, place));
        }
        let middle = rows.start.midpoint(rows.end);
        self.push("IF(");
        self.key_test(lookup, middle, " < ")?;
        for half in [rows.start..middle, middle..rows.end] {
            self.push(", ");
            self.binary_search(lookup, place, half)?;
        }
        self.push(")");
        Ok(())
    }

    fn key_test(&mut self, lookup: &Lookup<'_>, row: usize, sign: &str) -> Result<()> {
        for (at, (place, column)) in lookup.key.iter().enumerate() {
            self.push(if at > 0 { " AND " } else { "" });
            // Any number but 0 is true.
            let is_boolean = column.ty() == Type::Bool;
            self.bracketed_if(is_boolean, |writer| {
                writer.expr(column, Precedence::Sum)?;
                writer.push(if is_boolean { " <> 0" } else { "" });
                Ok(())
            })?;
            self.push(sign);
            self.placeholder(
                lookup.slot(row, *place),
                column.ty(),
                Surroundings::Compared,
            )?;
        }
        Ok(())
    }
}

/// Where a form's values lie.
struct Lookup<'a> {
    forms: &'a Forms,
    /// Each column of the primary key, after its place in a form.
    key: Vec<(usize, Expr)>,
}

impl<'a> Lookup<'a> {
    fn new(write: &Write<Block>, forms: &'a Forms) -> Result<Self> {
        let part = |place: usize| {
            Some((
                place,
                Expr::Column(table_columns(write.table, TARGET).nth(*forms.columns.get(place)?)?),
            ))
        };
        let key = forms
            .key_places(write.table)
            .into_iter()
            .map(part)
            .collect::<Option<_>>();
        Ok(Self {
            forms,
            key: key.ok_or_else(Error::malformed)?,
        })
    }

    fn slot(&self, row: usize, place: usize) -> Slot {
        Slot::Inserted(row * self.forms.columns.len() + place)
    }
}
