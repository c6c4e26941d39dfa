//! The schema that some steps add up to. Replaying them opens no database.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::column::ColumnSpec;
use super::step::{Constraint, ReferenceSpec, Step, TableName};
use super::{Valid, conversion, labels};
use crate::schema::declared::constraint_name;
use crate::schema::model::{Check, Index, IndexKind, Method, Reference, Table};
use crate::schema::sql_type::bare_type;

#[derive(Debug, Clone, Default)]
pub(crate) struct Schema {
    pub(crate) tables: BTreeMap<TableName, Arc<TableSpec>>,
    /// The names of all constraints. One keeps its name when its table or its column is renamed, so a new one may need another.
    names: BTreeSet<Arc<str>>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct TableSpec {
    pub(crate) columns: Vec<ColumnSpec>,
    pub(crate) primary_key: Vec<String>,
    /// Each with its name.
    constraints: Vec<(Constraint, Arc<str>)>,
}

impl TableSpec {
    pub(crate) fn column(&self, name: &str) -> Valid<&ColumnSpec> {
        let found = self.columns.iter().find(|column| column.name == name);
        found.ok_or_else(|| format!("there is no column `{name}`"))
    }

    pub(crate) fn constraints(&self) -> impl Iterator<Item = &Constraint> {
        self.constraints.iter().map(|(constraint, _)| constraint)
    }

    pub(crate) fn has(&self, constraint: &Constraint) -> bool {
        self.constraints().any(|known| known == constraint)
    }

    /// The step that creates it whole.
    pub(crate) fn creation(&self, table: &TableName) -> Step {
        Step::CreateTable {
            table: table.clone(),
            columns: self.columns.clone(),
            primary_key: self.primary_key.clone(),
            constraints: self.constraints().cloned().collect(),
        }
    }

    fn needs_all(&self, columns: &[String]) -> Valid {
        columns
            .iter()
            .try_for_each(|name| self.column(name).map(drop))
    }

    fn add_column(&mut self, column: &ColumnSpec) -> Valid {
        if self.column(&column.name).is_ok() {
            return Err(format!("there is a column `{}` already", column.name));
        }
        column.to_model().map(|_| self.columns.push(column.clone()))
    }

    fn replace_column(&mut self, name: &str, new: &ColumnSpec) {
        let old = self.columns.iter_mut().filter(|old| old.name == name);
        old.for_each(|old| old.clone_from(new));
    }
}

impl Step {
    /// The step that creates a struct's table.
    pub(crate) fn creating(table: &Table) -> Self {
        let owned = |names: &mut dyn Iterator<Item = &str>| names.map(str::to_owned).collect();
        let indexes = table.indexes.iter().filter_map(|index| match index.kind {
            IndexKind::Primary => None,
            IndexKind::Unique => Some(Constraint::Unique(owned(&mut index.names()))),
            IndexKind::Plain => Some(Constraint::Index(owned(&mut index.names()))),
        });
        let checks = table
            .checks
            .iter()
            .map(|check| Constraint::Check(check.condition.clone()));
        let references = table.references.iter().map(|reference| {
            Constraint::Reference(ReferenceSpec {
                by: owned(&mut reference.own_columns()),
                table: TableName::new(reference.parent_schema.as_deref(), &reference.parent),
                to: owned(&mut reference.parent_columns()),
                on_delete: reference.on_delete,
            })
        });
        let mut constraints = Vec::new();
        for constraint in indexes.chain(checks).chain(references) {
            if !constraints.contains(&constraint) {
                constraints.push(constraint);
            }
        }
        Self::CreateTable {
            table: TableName::new(table.schema.as_deref(), &table.name),
            columns: table.columns.iter().map(ColumnSpec::of).collect(),
            primary_key: owned(&mut table.primary_key().into_iter()),
            constraints,
        }
    }
}

impl Schema {
    pub(crate) fn table(&self, name: &TableName) -> Valid<&TableSpec> {
        let found = self.tables.get(name).map(Arc::as_ref);
        found.ok_or_else(|| format!("there is no table `{name}`"))
    }

    fn table_mut(&mut self, name: &TableName) -> Valid<&mut TableSpec> {
        let found = self.tables.get_mut(name).map(Arc::make_mut);
        found.ok_or_else(|| format!("there is no table `{name}`"))
    }

    /// Every column, with its table.
    pub(crate) fn columns(&self) -> impl Iterator<Item = (&TableName, &ColumnSpec)> {
        let tables = self.tables.iter();
        tables.flat_map(|(name, table)| table.columns.iter().map(move |column| (name, column)))
    }

    /// Every reference, with the table that has it.
    pub(crate) fn references(&self) -> impl Iterator<Item = (&TableName, &ReferenceSpec)> {
        let tables = self.tables.iter();
        tables.flat_map(|(name, table)| {
            table
                .constraints()
                .filter_map(move |constraint| Some((name, constraint.as_reference()?)))
        })
    }

    /// This column, or every column of its PostgreSQL enum.
    pub(crate) fn sharing_labels(
        &self,
        table: &TableName,
        column: &str,
    ) -> Valid<Vec<(&TableName, &ColumnSpec)>> {
        let wanted = self.table(table)?.column(column)?;
        let shares = |(_, other): &(_, &ColumnSpec)| {
            std::ptr::eq(*other, wanted)
                || other
                    .native_enum()
                    .is_some_and(|name| Some(name) == wanted.native_enum())
        };
        Ok(self.columns().filter(shares).collect())
    }

    pub(crate) fn apply(&mut self, step: &Step) -> Valid {
        match step {
            Step::CreateTable {
                table,
                columns,
                primary_key,
                constraints,
            } => {
                self.put(table, Arc::default())?;
                let spec = self.table_mut(table)?;
                columns
                    .iter()
                    .try_for_each(|column| spec.add_column(column))?;
                spec.needs_all(primary_key)?;
                spec.primary_key.clone_from(primary_key);
                constraints
                    .iter()
                    .try_for_each(|constraint| self.add(table, constraint))?;
            }
            Step::DropTable { table } => {
                if let Some((child, _)) = self
                    .references()
                    .find(|(child, reference)| *child != table && reference.table == *table)
                {
                    return Err(format!("`{child}` still refers to `{table}`"));
                }
                for (_, name) in &self.take(table)?.constraints {
                    self.names.remove(name);
                }
            }
            Step::RenameTable { table, to } => {
                let spec = self.take(table)?;
                self.put(to, spec)?;
                self.each_reference_to(table, |reference| reference.table = to.clone());
            }
            Step::AddColumn {
                table,
                column,
                fill,
                is_key,
            } => {
                fill.iter()
                    .try_for_each(|text| column.value(text).map(drop))?;
                let spec = self.table_mut(table)?;
                spec.add_column(column)?;
                if *is_key
                    && !std::mem::replace(&mut spec.primary_key, vec![column.name.clone()])
                        .is_empty()
                {
                    return Err(format!("`{table}` has a primary key already"));
                }
            }
            Step::DropColumn { table, column } => {
                let is_referenced = self.references().any(|(_, reference)| {
                    reference.table == *table && reference.to.contains(column)
                });
                let spec = self.table_mut(table)?;
                spec.column(column)?;
                if spec.primary_key == [column.as_str()] {
                    spec.primary_key.clear();
                }
                if is_referenced
                    || spec.primary_key.contains(column)
                    || spec
                        .constraints()
                        .any(|constraint| constraint.columns().contains(column))
                {
                    return Err(format!(
                        "a key, an index or a reference still has the column `{column}`"
                    ));
                }
                spec.columns.retain(|other| other.name != *column);
            }
            Step::RenameColumn { table, column, to } => self.rename_column(table, column, to)?,
            Step::AlterColumn {
                table,
                column,
                fill,
                ..
            } => {
                fill.iter()
                    .try_for_each(|text| column.value(text).map(drop))?;
                column.to_model()?;
                self.table(table)?.column(&column.name)?;
                self.table_mut(table)?.replace_column(&column.name, column);
            }
            Step::SetLabels {
                table,
                column,
                labels,
                numbers,
                relabel,
                ..
            } => {
                let relabelled = |(table, old): (&TableName, &ColumnSpec)| {
                    Ok((
                        table.clone(),
                        labels::relabelled(old, labels, numbers, relabel)?,
                    ))
                };
                let columns: Valid<Vec<_>> = self
                    .sharing_labels(table, column)?
                    .into_iter()
                    .map(relabelled)
                    .collect();
                for (table, new) in columns? {
                    self.table_mut(&table)?.replace_column(&new.name, &new);
                }
            }
            Step::SetPrimaryKey { table, columns } => {
                let spec = self.table_mut(table)?;
                spec.needs_all(columns)?;
                spec.primary_key.clone_from(columns);
            }
            Step::Add {
                table, constraint, ..
            } => self.add(table, constraint)?,
            Step::Drop { table, constraint } => {
                let constraints = &mut self.table_mut(table)?.constraints;
                let at = constraints
                    .iter()
                    .position(|(known, _)| known == constraint);
                let (_, name) = constraints
                    .remove(at.ok_or_else(|| format!("`{table}` does not have {constraint}"))?);
                self.names.remove(&name);
            }
            Step::Sql { .. } => {}
        }
        Ok(())
    }

    /// Refuses a step for which no SQL can be written. One that is only assumed need not pass this.
    pub(crate) fn can_run(&self, step: &Step) -> Valid {
        match step {
            Step::AlterColumn { table, column, .. } => {
                conversion::check(self.table(table)?.column(&column.name)?, column)
            }
            _ => Ok(()),
        }
    }

    fn put(&mut self, name: &TableName, table: Arc<TableSpec>) -> Valid {
        match self.tables.insert(name.clone(), table) {
            Some(_) => Err(format!("there is a table `{name}` already")),
            None => Ok(()),
        }
    }

    fn take(&mut self, name: &TableName) -> Valid<Arc<TableSpec>> {
        self.tables
            .remove(name)
            .ok_or_else(|| format!("there is no table `{name}`"))
    }

    fn each_reference_to(
        &mut self,
        parent: &TableName,
        mut change: impl FnMut(&mut ReferenceSpec),
    ) {
        let is_child = |table: &&mut Arc<TableSpec>| {
            table
                .constraints()
                .filter_map(Constraint::as_reference)
                .any(|reference| reference.table == *parent)
        };
        for table in self.tables.values_mut().filter(is_child) {
            for (constraint, _) in &mut Arc::make_mut(table).constraints {
                if let Constraint::Reference(reference) = constraint
                    && reference.table == *parent
                {
                    change(reference);
                }
            }
        }
    }

    fn rename_column(&mut self, table: &TableName, from: &str, to: &str) -> Valid {
        let rename = |names: &mut [String]| {
            names
                .iter_mut()
                .filter(|name| *name == from)
                .for_each(|name| *name = to.to_owned())
        };
        let spec = self.table_mut(table)?;
        if spec.column(to).is_ok() {
            return Err(format!("there is a column `{to}` already"));
        }
        spec.replace_column(
            from,
            &ColumnSpec {
                name: to.to_owned(),
                ..spec.column(from)?.clone()
            },
        );
        rename(&mut spec.primary_key);
        spec.constraints
            .iter_mut()
            .for_each(|(constraint, _)| rename(constraint.columns_mut()));
        self.each_reference_to(table, |reference| rename(&mut reference.to));
        Ok(())
    }

    /// It gets the name that `create_table` would give it, if that is free.
    fn add(&mut self, table: &TableName, constraint: &Constraint) -> Valid {
        let spec = self.table(table)?;
        spec.needs_all(constraint.columns())?;
        if spec.has(constraint) {
            return Err(format!("`{table}` has {constraint} already"));
        }
        let (prefix, mut more) = match constraint {
            Constraint::Index(_) => ("ix", Vec::new()),
            Constraint::Unique(_) => ("uq", Vec::new()),
            Constraint::Check(condition) => ("ck", vec![condition.as_str()]),
            Constraint::Reference(ReferenceSpec { table, .. }) => (
                "fk",
                table.schema().into_iter().chain([table.name()]).collect(),
            ),
        };
        let columns: Vec<_> = constraint.columns().iter().map(String::as_str).collect();
        let name = loop {
            let name = Arc::from(constraint_name(prefix, table.name(), &columns, &more));
            if self.names.insert(Arc::clone(&name)) {
                break name;
            }
            more.push("");
        };
        self.table_mut(table)?
            .constraints
            .push((constraint.clone(), name));
        Ok(())
    }

    /// A table in the model from which DDL is written.
    pub(crate) fn model(&self, name: &TableName) -> Valid<Table> {
        let spec = self.table(name)?;
        let mut table = Table {
            schema: name.schema().map(str::to_owned),
            name: name.name().to_owned(),
            is_visible: name.schema().is_none(),
            ..Table::default()
        };
        for column in &spec.columns {
            table.columns.push(crate::schema::model::Column {
                inherited_type: self.inherited_type(spec, &column.name),
                ..column.to_model()?
            });
        }
        let index = |name: &str, kind, columns: &[String]| Index {
            name: name.to_owned(),
            kind,
            method: Method::BTree,
            is_partial: false,
            columns: columns.iter().cloned().map(Some).collect(),
        };
        if !spec.primary_key.is_empty() {
            table
                .indexes
                .push(index("", IndexKind::Primary, &spec.primary_key));
        }
        for (constraint, name) in &spec.constraints {
            match constraint {
                Constraint::Index(columns) => {
                    table.indexes.push(index(name, IndexKind::Plain, columns))
                }
                Constraint::Unique(columns) => {
                    table.indexes.push(index(name, IndexKind::Unique, columns))
                }
                Constraint::Check(condition) => table.checks.push(Check {
                    name: name.to_string(),
                    condition: condition.clone(),
                }),
                Constraint::Reference(reference) => table.references.push(Reference {
                    name: name.to_string(),
                    parent_schema: reference.table.schema().map(str::to_owned),
                    parent: reference.table.name().to_owned(),
                    parent_is_visible: reference.table.schema().is_none(),
                    on_delete: reference.on_delete,
                    columns: reference
                        .by
                        .iter()
                        .cloned()
                        .zip(reference.to.iter().cloned().map(Some))
                        .collect(),
                }),
            }
        }
        Ok(table)
    }

    /// The type of the key that a column refers to, if that key or one that it refers to has a `sql_type`.
    fn inherited_type<'a>(
        &'a self,
        mut table: &'a TableSpec,
        mut column: &'a str,
    ) -> Option<String> {
        // Keys may refer to each other in a ring.
        for _ in 0..16 {
            (table, column) = table
                .constraints()
                .filter_map(Constraint::as_reference)
                .find_map(|reference| {
                    let (_, key) = reference
                        .by
                        .iter()
                        .zip(&reference.to)
                        .find(|(own, _)| *own == column)?;
                    Some((self.table(&reference.table).ok()?, key.as_str()))
                })?;
            if let Some(given) = &table.column(column).ok()?.sql_type {
                return Some(bare_type(given).to_owned());
            }
        }
        None
    }
}
