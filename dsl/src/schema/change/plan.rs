//! Turns one step into the SQL for one engine.

use std::collections::BTreeMap;
use std::time::Duration;

use super::Valid;
use super::clauses::ColumnSql;
use super::column::ColumnSpec;
use super::conversion::may_round;
use super::labels::Moves;
use super::live::Live;
use super::state::Schema;
use super::step::{Step, TableName};
use crate::error::{Error, Result};
use crate::schema::catalog::Answers;
use crate::schema::ddl::{Creation, Ddl};
use crate::schema::keys::Keys;
use crate::schema::model::{
    Check, Column, ColumnDefault, Fill, Index, IndexKind, Reference, Table,
};
use crate::types::{SqlValue, StoredForm};

/// How an engine changes its tables, and how a session keeps other runners out meanwhile.
#[derive(Debug)]
pub(crate) struct Changes {
    /// Queries for what depends on a table, given its schema and its name. `live.rs` has their columns.
    pub(crate) dependents: &'static [&'static str],
    /// A table's CREATE TABLE, if the engine needs it.
    pub(crate) definition: fn(&mut Answers, Ddl<'_>, &TableName) -> Result<String>,
    /// The statements for any step that leaves a table's name and its columns' names alone.
    pub(crate) alter: fn(&Change<'_>) -> Result<Vec<Action>>,
    pub(crate) rename_table: fn(Ddl<'_>, &TableName, &TableName) -> Result<Vec<String>>,
    /// Puts the statements that create, change and drop enum types around a step's others.
    pub(crate) with_types: fn(&Planning<'_>, Vec<Action>) -> Result<Vec<Action>>,

    /// A text, as it compares byte by byte.
    pub(crate) exact_text: fn(&str) -> String,
    /// Whether an array has this element.
    pub(crate) has_element: fn(Ddl<'_>, &str, &SqlValue) -> String,
    /// Whether a text is a UUID in lower case.
    pub(crate) is_uuid: fn(&str) -> String,
    /// Whether a text is a whole number.
    pub(crate) is_integer: fn(&str) -> String,
    /// The names of a type for any whole number, of the one for a count, and of the function that counts a text's characters.
    pub(crate) wide_number: &'static str,
    pub(crate) count: &'static str,
    pub(crate) length: &'static str,
    /// The words that start an UPDATE which fails at a conflict.
    pub(crate) update: &'static str,

    pub(crate) locking: Locking,
    /// How long a runner waits for another.
    pub(crate) longest_wait: Duration,
}

#[derive(Debug)]
pub(crate) enum Locking {
    /// These statements begin a transaction and take the lock, or fail as busy.
    Transaction {
        begin: &'static str,
        /// Lets that transaction stand idle while a second connection builds an index.
        stand_by: &'static str,
        /// The statements that turn foreign keys on and off between transactions, and a query that counts the rows that break one.
        foreign_keys: Option<[&'static str; 3]>,
    },
    /// DDL commits, so the lock belongs to the session, and a journal tells how far a step has come.
    Session {
        settings: &'static str,
        /// A query that gives 1 if it has taken the lock.
        lock: &'static str,
        /// A text that changes with the definition of this table, or else with that of anything in the database.
        fingerprint: fn(&mut Answers, Ddl<'_>, Option<&TableName>) -> Result<String>,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Action {
    Run(String),
    /// It runs before the tests, so that no row can change after it has passed them.
    Lock(String),
    /// The step fails unless this query counts no rows. `problem` completes "3 rows of `post`".
    Test {
        prepare: Vec<String>,
        query: String,
        table: String,
        problem: String,
    },
    /// Statements that cannot run in a transaction. The first undoes what the second leaves behind if it fails.
    Online([String; 2]),
    /// Where DDL commits, it takes the step's first statement back if a later one fails.
    OnFailure(String),
    /// Later steps can use what this one has made only after a commit.
    Commit,
}

/// One step, with all that its SQL can depend on.
pub(crate) struct Planning<'a> {
    pub(crate) ddl: Ddl<'a>,
    pub(crate) step: &'a Step,
    pub(crate) before: &'a Schema,
    pub(crate) after: &'a Schema,
    /// The tables of [`Schema::changed_by`].
    pub(crate) live: &'a BTreeMap<TableName, Live>,
    pub(crate) current_schema: Option<&'a str>,
}

/// What a step does to one table.
pub(crate) struct Change<'a> {
    pub(crate) ddl: Ddl<'a>,
    pub(crate) engine: &'a Changes,
    pub(crate) step: &'a Step,
    pub(crate) before: Table,
    pub(crate) after: Table,
    pub(crate) live: &'a Live,
    /// The columns that the step alters or relabels, before and after.
    pub(crate) altered: Vec<(&'a ColumnSpec, &'a ColumnSpec)>,
    pub(crate) current_schema: Option<&'a str>,
}

impl Schema {
    /// The existing tables that a step changes.
    pub(crate) fn changed_by<'a>(&'a self, step: &'a Step) -> Vec<&'a TableName> {
        let mut tables = match step {
            Step::CreateTable { .. } => Vec::new(),
            Step::SetLabels { table, column, .. } => self
                .sharing_labels(table, column)
                .into_iter()
                .flatten()
                .map(|(table, _)| table)
                .collect(),
            _ => Vec::from_iter(step.table()),
        };
        tables.dedup();
        tables
    }
}

impl<'a> Planning<'a> {
    /// All of its tests come before its first statement.
    pub(crate) fn actions(&self) -> Result<Vec<Action>> {
        let (ddl, engine) = (self.ddl, self.ddl.tables.changes);
        let mut actions = Vec::new();
        if let Step::CreateTable { table, .. } = self.step {
            let creation = ddl.changeable_creation(
                &self.after.model(table).map_err(Error::unsound)?,
                self.current_schema,
            )?;
            actions.extend(
                [creation.table]
                    .into_iter()
                    .chain(creation.indexes)
                    .map(Action::Run),
            );
        }
        for change in self.changes()? {
            change.refuse_to_break_dependents()?;
            actions.extend(change.tests());
            match self.step {
                Step::DropTable { .. } => {
                    actions.push(Action::Run(format!("DROP TABLE {}", change.path())))
                }
                Step::RenameTable { table, to } => actions.extend(
                    (engine.rename_table)(ddl, table, to)?
                        .into_iter()
                        .map(Action::Run),
                ),
                Step::RenameColumn { column, to, .. } => actions.push(change.alter(format!(
                    "RENAME COLUMN {} TO {}",
                    ddl.quoted(column),
                    ddl.quoted(to)
                ))),
                _ => actions.extend((engine.alter)(&change)?),
            }
        }
        let mut actions = (engine.with_types)(self, actions)?;
        actions.sort_by_key(|action| match action {
            Action::Lock(_) => 0,
            Action::Test { .. } => 1,
            _ => 2,
        });
        Ok(actions)
    }

    fn changes(&self) -> Result<Vec<Change<'a>>> {
        let change = |(name, live): (&TableName, &'a Live)| {
            let (before, mut altered) = (self.before.model(name)?, Vec::new());
            if let (Step::AlterColumn { .. } | Step::SetLabels { .. }, Ok(after)) =
                (self.step, self.after.table(name))
            {
                altered.extend(
                    self.before
                        .table(name)?
                        .columns
                        .iter()
                        .zip(&after.columns)
                        .filter(|(old, new)| old != new || self.names(old)),
                );
            }
            Valid::Ok(Change {
                ddl: self.ddl,
                engine: self.ddl.tables.changes,
                step: self.step,
                after: self.after.model(name).unwrap_or_else(|_| before.clone()),
                before,
                live,
                altered,
                current_schema: self.current_schema,
            })
        };
        self.live
            .iter()
            .map(|table| change(table).map_err(Error::unsound))
            .collect()
    }

    /// Whether the step is about this column, even if it leaves its definition as it is. It may still fill it or swap two labels.
    fn names(&self, candidate: &ColumnSpec) -> bool {
        match self.step {
            Step::AlterColumn { column, .. } => column.name == candidate.name,
            Step::SetLabels { table, column, .. } => self
                .before
                .sharing_labels(table, column)
                .into_iter()
                .flatten()
                .any(|(_, shared)| std::ptr::eq(shared, candidate)),
            _ => false,
        }
    }
}

impl Ddl<'_> {
    /// As `creation`, but so that each key can be dropped by itself. In a CREATE TABLE, PostgreSQL and SQLite merge a unique key with
    /// a primary key on the same columns, and SQLite can drop a unique key only by a rebuild. So those become indexes of their own.
    pub(super) fn changeable_creation(
        self,
        table: &Table,
        current_schema: Option<&str>,
    ) -> Result<Creation> {
        let is_apart = |index: &Index| match self.tables.keys {
            _ if index.kind != IndexKind::Unique => false,
            Keys::Sqlite => true,
            Keys::Postgres => index.names().eq(table.primary_key()),
            Keys::MySql(_) => false,
        };
        let (apart, indexes): (Vec<_>, _) = table.indexes.iter().cloned().partition(is_apart);
        let mut creation = self.creation(
            &Table {
                indexes,
                ..table.clone()
            },
            current_schema,
        )?;
        creation
            .indexes
            .extend(apart.iter().map(|index| self.create_index(table, index)));
        Ok(creation)
    }
}

/// The items of `ours` that have no twin in `theirs`.
fn only_in<'t, T>(
    ours: &'t [T],
    theirs: &'t [T],
    are_twins: fn(&T, &T) -> bool,
) -> impl Iterator<Item = &'t T> {
    ours.iter()
        .filter(move |item| !theirs.iter().any(|other| are_twins(item, other)))
}

impl Change<'_> {
    pub(crate) fn path(&self) -> String {
        self.ddl
            .path(self.before.schema.as_deref(), &self.before.name)
    }

    pub(crate) fn alter(&self, clauses: impl AsRef<str>) -> Action {
        Action::Run(format!("ALTER TABLE {} {}", self.path(), clauses.as_ref()))
    }

    /// A column with `ON UPDATE CURRENT_TIMESTAMP` keeps its time, since the row has not changed for its users.
    pub(crate) fn update(&self, column: &str, value: &str, condition: &str) -> Action {
        let stamped = self
            .live
            .table
            .columns
            .iter()
            .filter(|other| other.on_update.is_some() && other.name != column);
        let kept: String = stamped
            .map(|other| format!(", {0} = {0}", self.ddl.quoted(&other.name)))
            .collect();
        Action::Run(format!(
            "{} {} SET {} = {value}{kept} WHERE {condition}",
            self.engine.update,
            self.path(),
            self.ddl.quoted(column)
        ))
    }

    pub(crate) fn test(&self, condition: &str, problem: String) -> Action {
        self.count(
            format!("SELECT COUNT(*) FROM {} WHERE {condition}", self.path()),
            problem,
        )
    }

    pub(crate) fn count(&self, query: String, problem: String) -> Action {
        Action::Test {
            prepare: Vec::new(),
            query,
            table: self.before.name.clone(),
            problem,
        }
    }

    /// A column's definition in the CREATE TABLE of `before` or of `after`.
    pub(crate) fn declared(&self, table: &Table, name: &str) -> Result<ColumnSql> {
        let column = table.column(name).ok_or_else(Error::malformed)?;
        // A bare `default` does not say which it is. For a column that exists, the live definition does.
        let unfilled = || Column {
            default: None,
            fill: Fill::Never,
            ..column.clone()
        };
        let sql = match self.ddl.column(table, column) {
            Err(_)
                if self.before.column(name).is_some()
                    && !matches!(column.default, Some(ColumnDefault::Value(_))) =>
            {
                self.ddl.column(table, &unfilled())
            }
            sql => sql,
        };
        Ok(ColumnSql::parse(&sql?, self.ddl.dialect))
    }

    pub(crate) fn live_column(&self, name: &str) -> Result<&Column> {
        let found = self.ddl.tables.catalog.column(&self.live.table, name);
        found.ok_or_else(|| {
            Error::unsound(format!(
                "the table `{}` has no column `{name}`",
                self.before.name
            ))
        })
    }

    /// The step's fill value, as SQL.
    pub(crate) fn fill(&self) -> Result<Option<String>> {
        let (Step::AddColumn {
            column,
            fill: Some(text),
            ..
        }
        | Step::AlterColumn {
            column,
            fill: Some(text),
            ..
        }) = self.step
        else {
            return Ok(None);
        };
        let value = self
            .ddl
            .values
            .fitted(&column.value(text).map_err(Error::unsound)?)?;
        let stored = match self
            .after
            .column(&column.name)
            .map(|column| self.ddl.form(column))
        {
            None | Some(StoredForm::Own) => value,
            Some(form) => form.store_value(&value).ok_or_else(Error::malformed)?,
        };
        Ok(Some((self.ddl.tables.literal)(&stored)))
    }

    /// Whether the step lets this column's values be rounded.
    pub(crate) fn rounds(&self, old: &ColumnSpec, new: &ColumnSpec) -> bool {
        matches!(self.step, Step::AlterColumn { convert: true, .. }) && may_round(old, new)
    }

    /// What becomes of an enum's stored values, if the step sets labels.
    pub(crate) fn moves(&self, old: &ColumnSpec, new: &ColumnSpec) -> Option<Moves> {
        match self.step {
            Step::SetLabels { relabel, .. } => Some(Moves::of(old, new, relabel)),
            _ => None,
        }
    }

    pub(crate) fn is_online(&self) -> bool {
        matches!(self.step, Step::Add { online: true, .. })
    }

    pub(crate) fn added_indexes(&self) -> impl Iterator<Item = &Index> {
        only_in(&self.after.indexes, &self.before.indexes, |a, b| {
            (&a.name, &a.columns) == (&b.name, &b.columns)
        })
    }

    pub(crate) fn added_references(&self) -> impl Iterator<Item = &Reference> {
        only_in(&self.after.references, &self.before.references, |a, b| {
            a.name == b.name
        })
    }

    pub(crate) fn added_checks(&self) -> impl Iterator<Item = &Check> {
        only_in(&self.after.checks, &self.before.checks, |a, b| {
            a.name == b.name
        })
    }

    /// Here and below, these are the live ones. One that is already gone is left out.
    pub(crate) fn dropped_indexes(&self) -> impl Iterator<Item = &Index> {
        let declared = only_in(&self.before.indexes, &self.after.indexes, |a, b| {
            (&a.name, &a.columns) == (&b.name, &b.columns)
        });
        declared.filter_map(|index| self.ddl.live_index(&self.live.table, index))
    }

    pub(crate) fn dropped_references(&self) -> impl Iterator<Item = &Reference> {
        let declared = only_in(&self.before.references, &self.after.references, |a, b| {
            a.name == b.name
        });
        declared.filter_map(|reference| self.ddl.live_reference(&self.live.table, reference))
    }

    /// An engine may rewrite a condition beyond recognition. So a check that we cannot find may still be there, and is an error.
    pub(crate) fn dropped_checks(&self) -> Result<Vec<&Check>> {
        let find = |check: &Check| {
            self.ddl.live_check(&self.live.table, check).ok_or_else(|| {
                Error::unsound(format!("no check of `{}` is known to be ({}); drop it in a step of SQL, and add `assume = true` to this one", self.before.name, check.condition))
            })
        };
        only_in(&self.before.checks, &self.after.checks, |a, b| {
            a.name == b.name
        })
        .map(find)
        .collect()
    }
}
