//! The step that undoes another, and what undoing it would cost.

use super::Valid;
use super::labels::Relabel;
use super::state::Schema;
use super::step::{Step, TableName};

/// Data that is at stake, in a table or in one of its columns.
pub(crate) enum Loss {
    /// The reverse step drops it.
    Dropped(TableName, Option<String>),
    /// The step itself dropped, merged or overwrote it.
    Gone(TableName, Option<String>),
}

impl Schema {
    /// `self` is the schema before the step.
    pub(crate) fn reverse(&self, step: &Step) -> Valid<(Step, Option<Loss>)> {
        let gone = |table: &TableName, column: &str| {
            Some(Loss::Gone(table.clone(), Some(column.to_owned())))
        };
        Ok(match step.clone() {
            Step::CreateTable { table, .. } => (
                Step::DropTable {
                    table: table.clone(),
                },
                Some(Loss::Dropped(table, None)),
            ),
            Step::DropTable { table } => (
                self.table(&table)?.creation(&table),
                Some(Loss::Gone(table, None)),
            ),
            Step::RenameTable { table, to } => (
                Step::RenameTable {
                    table: to,
                    to: table,
                },
                None,
            ),
            Step::AddColumn { table, column, .. } => {
                let loss = (!column.computed)
                    .then(|| Loss::Dropped(table.clone(), Some(column.name.clone())));
                (
                    Step::DropColumn {
                        table,
                        column: column.name,
                    },
                    loss,
                )
            }
            Step::DropColumn { table, column } => {
                let spec = self.table(&table)?;
                let (is_key, column) = (
                    spec.primary_key == [column.as_str()],
                    spec.column(&column)?.clone(),
                );
                let loss = gone(&table, &column.name).filter(|_| !column.computed);
                (
                    Step::AddColumn {
                        table,
                        column,
                        fill: None,
                        is_key,
                    },
                    loss,
                )
            }
            Step::RenameColumn { table, column, to } => (
                Step::RenameColumn {
                    table,
                    column: to,
                    to: column,
                },
                None,
            ),
            Step::AlterColumn {
                table,
                column,
                fill,
                convert,
            } => {
                let loss = gone(&table, &column.name).filter(|_| convert || fill.is_some());
                let column = self.table(&table)?.column(&column.name)?.clone();
                (
                    Step::AlterColumn {
                        table,
                        column,
                        fill: None,
                        convert: false,
                    },
                    loss,
                )
            }
            Step::SetLabels {
                table,
                column,
                labels,
                relabel,
                ..
            } => {
                let old = self.table(&table)?.column(&column)?;
                let (mut back, mut has_merged) = (Relabel::new(), false);
                // Where several labels became one, the one that kept its name gets all of their rows back, or else the first.
                let kept = old
                    .labels
                    .iter()
                    .filter(|label| labels.contains(label) && !relabel.contains_key(*label));
                for (from, to) in kept.map(|label| (label, label)).chain(&relabel) {
                    has_merged |= back.contains_key(to);
                    back.entry(to.clone()).or_insert(from.clone());
                }
                back.retain(|from, to| from != to);
                let loss = gone(&table, &column).filter(|_| has_merged);
                (
                    Step::SetLabels {
                        table,
                        column,
                        labels: old.labels.clone(),
                        numbers: old.numbers.clone(),
                        relabel: back,
                        compatible: false,
                    },
                    loss,
                )
            }
            Step::SetPrimaryKey { table, .. } => (
                Step::SetPrimaryKey {
                    columns: self.table(&table)?.primary_key.clone(),
                    table,
                },
                None,
            ),
            Step::Add {
                table, constraint, ..
            } => (Step::Drop { table, constraint }, None),
            Step::Drop { table, constraint } => (
                Step::Add {
                    table,
                    constraint,
                    online: false,
                },
                None,
            ),
            Step::Sql {
                sql,
                undo,
                compatible,
            } => {
                let undo = undo.ok_or("its SQL has no `undo`; add one, which may be empty")?;
                (
                    Step::Sql {
                        sql: undo,
                        undo: Some(sql),
                        compatible,
                    },
                    None,
                )
            }
        })
    }
}
