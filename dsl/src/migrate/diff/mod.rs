//! Finds the steps from one schema to another, in an order in which every engine can run them.

mod answers;
mod pairs;
mod survival;

use std::collections::{BTreeMap, BTreeSet};

use crate::schema::change::Valid;
use crate::schema::change::column::ColumnSpec;
use crate::schema::change::state::Schema;
use crate::schema::change::step::{Constraint, ReferenceSpec, Step, TableName};
use pairs::TablePair;

pub(crate) use answers::{Answers, Choice, Question, Refusal};

pub(crate) fn steps(old: Schema, new: &Schema, answers: &Answers) -> Result<Vec<Step>, Refusal> {
    check_structs(new)?;
    let pairs = pairs::of(&old, new, answers)?;
    let mut writer = Writer {
        state: old.clone(),
        steps: Vec::new(),
        old: &old,
        new,
        pairs: pairs.iter().map(|pair| (pair.old_name, pair)).collect(),
    };
    writer.add_labels()?;
    writer.drop_references()?;
    writer.drop_tables()?;
    pairs.iter().try_for_each(|pair| writer.shrink(pair))?;
    writer.rename()?;
    writer.set_labels()?;
    pairs.iter().try_for_each(|pair| writer.grow(pair))?;
    writer.create_tables()?;
    writer.add_references()?;
    Ok(writer.steps)
}

fn check_structs(schema: &Schema) -> Valid {
    let mut enums = BTreeMap::new();
    for (name, labels) in schema
        .columns()
        .filter_map(|(_, column)| Some((column.native_enum()?, &column.labels)))
    {
        if enums
            .insert(name, labels)
            .is_some_and(|other| other != labels)
        {
            return Err(format!(
                "two enums have the `postgres_type` \"{name}\", but different variants"
            ));
        }
    }
    match schema
        .references()
        .find(|(_, reference)| schema.table(&reference.table).is_err())
    {
        Some((child, reference)) => Err(format!(
            "`{child}` refers to `{}`, whose struct `migrations!` does not list",
            reference.table
        )),
        None => Ok(()),
    }
}

/// Each step is applied as it is written, so the next sees the names that it has left.
struct Writer<'a> {
    state: Schema,
    steps: Vec<Step>,
    old: &'a Schema,
    new: &'a Schema,
    /// By their old names.
    pairs: BTreeMap<&'a TableName, &'a TablePair<'a>>,
}

impl Writer<'_> {
    fn push(&mut self, step: Step) -> Valid {
        self.state
            .can_run(&step)
            .and_then(|()| self.state.apply(&step))
            .map_err(|reason| format!("cannot {step}: {reason}"))?;
        self.steps.push(step);
        Ok(())
    }

    fn alter(
        &mut self,
        table: &TableName,
        column: ColumnSpec,
        fill: Option<String>,
        convert: bool,
    ) -> Valid {
        if *self.state.table(table)?.column(&column.name)? == column {
            return Ok(());
        }
        self.push(Step::AlterColumn {
            table: table.clone(),
            column,
            fill,
            convert,
        })
    }

    fn drop_constraint(&mut self, table: &TableName, constraint: Constraint) -> Valid {
        self.push(Step::Drop {
            table: table.clone(),
            constraint,
        })
    }

    /// PostgreSQL must commit a new label before it is used. With those first, all the rest is one transaction.
    fn add_labels(&mut self) -> Valid {
        for table in self.pairs.clone().into_values() {
            for pair in table.columns.iter().filter(|pair| pair.only_gains_labels()) {
                if self
                    .state
                    .table(table.old_name)?
                    .column(&pair.old.name)?
                    .labels
                    != pair.new.labels
                {
                    let sharing = self.old.sharing_labels(table.old_name, &pair.old.name)?;
                    let compatible = sharing.iter().all(|(_, column)| column.other);
                    self.push(pair.set_labels(table.old_name, &pair.old.name, compatible))?;
                }
            }
        }
        Ok(())
    }

    fn drop_references(&mut self) -> Valid {
        for (child, reference) in self.old.references() {
            let Some(table) = self.pairs.get(child) else {
                continue;
            };
            let translated = self
                .pairs
                .get(&reference.table)
                .filter(|parent| !parent.loses_key(&reference.to))
                .and_then(|parent| {
                    let (by, to) = (
                        table.translated(&reference.by, true)?,
                        parent.translated(&reference.to, true)?,
                    );
                    Some(ReferenceSpec {
                        by,
                        table: parent.new_name.clone(),
                        to,
                        on_delete: reference.on_delete,
                    })
                });
            if !translated.is_some_and(|wanted| table.new.has(&Constraint::Reference(wanted))) {
                self.drop_constraint(child, Constraint::Reference(reference.clone()))?;
            }
        }
        Ok(())
    }

    /// Children go before their parents. In a ring, the references to one table go first.
    fn drop_tables(&mut self) -> Valid {
        let mut left: Vec<_> = self
            .old
            .tables
            .keys()
            .filter(|name| !self.pairs.contains_key(name))
            .collect();
        while !left.is_empty() {
            let parents: BTreeSet<_> = self
                .state
                .references()
                .filter(|(child, reference)| **child != reference.table)
                .map(|(_, reference)| &reference.table)
                .collect();
            let table = left.remove(
                left.iter()
                    .position(|name| !parents.contains(name))
                    .unwrap_or(0),
            );
            let to_it = self
                .state
                .references()
                .filter(|(child, reference)| reference.table == *table && *child != table);
            for (child, reference) in to_it
                .map(|(child, reference)| (child.clone(), reference.clone()))
                .collect::<Vec<_>>()
            {
                self.drop_constraint(&child, Constraint::Reference(reference))?;
            }
            self.push(Step::DropTable {
                table: table.clone(),
            })?;
        }
        Ok(())
    }

    /// Drops what a table loses.
    fn shrink(&mut self, pair: &TablePair<'_>) -> Valid {
        let (table, key) = (pair.old_name, &pair.old.primary_key);
        for constraint in pair
            .old
            .constraints()
            .filter(|constraint| constraint.as_reference().is_none() && !pair.keeps(constraint))
        {
            self.drop_constraint(table, constraint.clone())?;
        }
        if !pair.keeps_primary_key() && !matches!(&key[..], [only] if pair.renamed(only).is_none())
        {
            // On MySQL and SQLite, only the key can be a counter.
            if let [only] = &key[..]
                && let column = self.state.table(table)?.column(only)?
                && column.is_counter()
            {
                self.alter(
                    table,
                    ColumnSpec {
                        generated: false,
                        ..column.clone()
                    },
                    None,
                    false,
                )?;
            }
            let stays_required = |name: &String| {
                pair.columns
                    .iter()
                    .any(|column| column.old.name == *name && !column.new.ty.is_optional)
            };
            if !key.is_empty()
                && (!key.iter().all(stays_required)
                    || pair
                        .added
                        .iter()
                        .any(|(column, _)| is_counted_key(pair, column)))
            {
                self.push(Step::SetPrimaryKey {
                    table: table.clone(),
                    columns: Vec::new(),
                })?;
            }
        }
        let mut dropped: Vec<_> = pair
            .old
            .columns
            .iter()
            .filter(|column| pair.renamed(&column.name).is_none())
            .collect();
        dropped.reverse();
        dropped.sort_by_key(|column| !column.computed);
        dropped.into_iter().try_for_each(|column| {
            self.push(Step::DropColumn {
                table: table.clone(),
                column: column.name.clone(),
            })
        })
    }

    fn rename(&mut self) -> Valid {
        let tables = self
            .pairs
            .values()
            .map(|pair| (pair.old_name.clone(), pair.new_name.clone()));
        let aside =
            |name: &TableName| TableName::new(name.schema(), &format!("{}_dsl_aside", name.name()));
        for (table, to) in in_order(tables.collect(), aside) {
            self.push(Step::RenameTable { table, to })?;
        }
        for pair in self.pairs.clone().into_values() {
            let columns = pair
                .columns
                .iter()
                .map(|column| (column.old.name.clone(), column.new.name.clone()));
            for (column, to) in in_order(columns.collect(), |name| format!("{name}_dsl_aside")) {
                self.push(Step::RenameColumn {
                    table: pair.new_name.clone(),
                    column,
                    to,
                })?;
            }
        }
        Ok(())
    }

    fn set_labels(&mut self) -> Valid {
        let tables: Vec<_> = self.pairs.values().copied().collect();
        let columns = || {
            tables
                .iter()
                .flat_map(|table| table.columns.iter().map(|pair| (table.new_name, pair)))
        };
        // A column that leaves its PostgreSQL enum first becomes text, since the labels of that type may go another way.
        for (table, pair) in columns().filter(|(_, pair)| {
            pair.old.native_enum().is_some() && pair.old.postgres_type != pair.new.postgres_type
        }) {
            let column = self.state.table(table)?.column(&pair.new.name)?.clone();
            self.alter(
                table,
                ColumnSpec {
                    postgres_type: None,
                    ..column
                },
                None,
                false,
            )?;
        }
        // `undo` could not tell which of two merged labels a default had, so that default goes first, in a step of its own.
        for (table, pair) in columns().filter(|(_, pair)| pair.merges_default()) {
            let column = self.state.table(table)?.column(&pair.new.name)?.clone();
            self.alter(
                table,
                ColumnSpec {
                    default: None,
                    ..column
                },
                None,
                false,
            )?;
        }
        for (table, pair) in columns().filter(|(_, pair)| pair.are_enums()) {
            let now = self.state.table(table)?.column(&pair.new.name)?;
            if (&now.labels, &now.numbers) != (&pair.new.labels, &pair.new.numbers) {
                self.push(pair.set_labels(table, &pair.new.name, false))?;
            }
        }
        Ok(())
    }

    /// Alters a table's columns, and adds all that it gains but references.
    fn grow(&mut self, pair: &TablePair<'_>) -> Valid {
        let table = pair.new_name;
        for column in &pair.columns {
            let waits_for_key = is_counted_key(pair, column.new)
                && self.state.table(table)?.primary_key != pair.new.primary_key;
            self.alter(
                table,
                ColumnSpec {
                    generated: column.new.generated && !waits_for_key,
                    ..column.new.clone()
                },
                column.fill.clone(),
                column.convert,
            )?;
        }
        let mut added: Vec<_> = pair.added.iter().collect();
        added.sort_by_key(|(column, _)| column.computed);
        for (column, fill) in added {
            self.push(Step::AddColumn {
                table: table.clone(),
                column: (*column).clone(),
                fill: fill.clone(),
                is_key: is_counted_key(pair, column),
            })?;
        }
        if self.state.table(table)?.primary_key != pair.new.primary_key {
            self.push(Step::SetPrimaryKey {
                table: table.clone(),
                columns: pair.new.primary_key.clone(),
            })?;
        }
        pair.columns
            .iter()
            .try_for_each(|column| self.alter(table, column.new.clone(), None, false))?;
        for constraint in pair
            .new
            .constraints()
            .filter(|constraint| constraint.as_reference().is_none())
        {
            if !self.state.table(table)?.has(constraint) {
                self.push(Step::Add {
                    table: table.clone(),
                    constraint: constraint.clone(),
                    online: false,
                })?;
            }
        }
        Ok(())
    }

    /// Parents come before their children. In a ring, a reference is added once both of its tables exist.
    fn create_tables(&mut self) -> Valid {
        let mut left: Vec<_> = self
            .new
            .tables
            .iter()
            .filter(|(name, _)| self.state.table(name).is_err())
            .collect();
        while !left.is_empty() {
            let can_have = |table: &TableName, constraint: &Constraint| {
                constraint.as_reference().is_none_or(|reference| {
                    reference.table == *table || self.state.tables.contains_key(&reference.table)
                })
            };
            let ready = left.iter().position(|(name, spec)| {
                spec.constraints()
                    .all(|constraint| can_have(name, constraint))
            });
            let (name, spec) = left.remove(ready.unwrap_or(0));
            let mut step = spec.creation(name);
            if let Step::CreateTable { constraints, .. } = &mut step {
                constraints.retain(|constraint| can_have(name, constraint));
            }
            self.push(step)?;
        }
        Ok(())
    }

    fn add_references(&mut self) -> Valid {
        for (table, reference) in self.new.references() {
            let constraint = Constraint::Reference(reference.clone());
            if !self.state.table(table)?.has(&constraint) {
                self.push(Step::Add {
                    table: table.clone(),
                    constraint,
                    online: false,
                })?;
            }
        }
        Ok(())
    }
}

fn is_counted_key(pair: &TablePair<'_>, column: &ColumnSpec) -> bool {
    column.is_counter() && pair.new.primary_key == [column.name.as_str()]
}

/// Orders renames so that each new name is free when it is taken. Where names go round, one is first moved `aside`.
fn in_order<N: ToString + PartialEq>(
    mut left: Vec<(N, N)>,
    aside: impl Fn(&N) -> N,
) -> Vec<(N, N)> {
    left.retain(|(from, to)| from != to);
    let mut ordered = Vec::new();
    while let Some((first, _)) = left.first() {
        let is_taken = |at: usize, name: &N| {
            (left.iter().enumerate()).any(|(other, (from, _))| {
                other != at && from.to_string().eq_ignore_ascii_case(&name.to_string())
            })
        };
        match left
            .iter()
            .enumerate()
            .position(|(at, (_, to))| !is_taken(at, to))
        {
            Some(at) => ordered.push(left.remove(at)),
            None => {
                let (there, back) = (aside(first), aside(first));
                let (from, to) = left.remove(0);
                ordered.push((from, there));
                left.push((back, to));
            }
        }
    }
    ordered
}
