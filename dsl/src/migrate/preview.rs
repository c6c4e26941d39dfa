//! The SQL that the pending migrations would send. It only reads.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::history::History;
use super::session::Session;
use crate::database::Database;
use crate::error::{Error, Result};
use crate::schema::change::plan::Action;
use crate::schema::change::step::{Step, TableName};

pub(crate) async fn sql(db: &Database, history: &History) -> Result<String> {
    let mut session = Session::open(db, false).await?;
    let records = session.records().await?.unwrap_or_default();
    history.agrees_with(&records)?;
    let (mut schema, mut text) = (history.schema_after(&records, false)?, String::new());
    // The tables that the steps above have changed, which the database cannot show as they will be.
    let mut changed = BTreeSet::<TableName>::new();
    let mut has_own_sql = false;
    for migration in history.pending(&records) {
        for entry in migration
            .entries
            .iter()
            .skip(migration.record(&records).steps_done())
        {
            let before = schema.clone();
            schema
                .replay(entry)
                .map_err(|error| error.in_migration(&migration.name))?;
            let actions = session
                .plan(entry, [&before, &schema], &|table| changed.contains(table))
                .await;
            let _ = writeln!(
                text,
                "-- {}: {}",
                migration.name,
                entry.step.to_string().replace(['\n', '\r'], " ")
            );
            if before
                .changed_by(&entry.step)
                .iter()
                .any(|table| changed.contains(table))
            {
                text += "-- A step above changes this table, so this SQL follows the structs. What runs also keeps whatever they do not declare.\n";
            }
            let actions = match actions {
                Err(error @ Error::Migration { .. }) if has_own_sql => {
                    let _ = writeln!(
                        text,
                        "-- Unless the SQL above changes that, this step will fail: {}",
                        error.to_string().replace(['\n', '\r'], " ")
                    );
                    session.plan(entry, [&before, &schema], &|_| true).await
                }
                actions => actions,
            };
            has_own_sql |= matches!(entry.step, Step::Sql { .. });
            for action in
                actions.map_err(|error| error.in_step(entry).in_migration(&migration.name))?
            {
                let statements = match action {
                    Action::Run(sql) | Action::Lock(sql) => vec![sql],
                    Action::Test { prepare, query, .. } => {
                        [prepare, vec![format!("/* must be 0 */ {query}")]].concat()
                    }
                    Action::Online(statements) => statements.to_vec(),
                    Action::OnFailure(_) | Action::Commit => Vec::new(),
                };
                // A semicolon after a comment would be a part of it.
                statements.iter().for_each(|sql| {
                    _ = writeln!(
                        text,
                        "{sql}{};",
                        if sql.lines().last().is_some_and(|last| last.contains("--")) {
                            "\n"
                        } else {
                            ""
                        }
                    )
                });
            }
            text += "\n";
            changed.extend(
                before
                    .changed_by(&entry.step)
                    .into_iter()
                    .chain(entry.step.table())
                    .cloned(),
            );
            if let Step::RenameTable { to, .. } = &entry.step {
                changed.insert(to.clone());
            }
        }
    }
    session.conn.release();
    Ok(text)
}
