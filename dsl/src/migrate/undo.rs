//! The steps that reverse the last migration, and the consent that they need.

use super::diff::{Answers, Choice};
use super::file::Entry;
use super::history::{History, Record};
use super::run::{Move, Work};
use super::session::Session;
use crate::error::{Error, Result};
use crate::schema::change::reverse::Loss;
use crate::schema::change::state::Schema;
use crate::schema::change::step::{Step, TableName};

/// `chosen` is the migration, once the first turn has chosen it and found consent for all of it.
pub(super) async fn work(
    session: &mut Session,
    history: &History,
    records: &[Record],
    answers: &Answers,
    chosen: &mut Option<String>,
) -> Result<Option<Work>> {
    let Some((record, earlier)) = records
        .split_last()
        .filter(|(last, _)| chosen.as_ref().is_none_or(|name| *name == last.name))
    else {
        return Ok(None);
    };
    let refusal = |reason: String| Error::unsound(reason).in_migration(&record.name);
    let migration = history.get(&record.name).ok_or_else(|| {
        refusal("it is the last that the database has had, but there is no such file".to_owned())
    })?;
    let (mut schema, mut moves, mut losses) = (
        history.schema_after(earlier, false)?,
        Vec::new(),
        Vec::new(),
    );
    let mut needed = Vec::new();
    for (done, entry) in migration
        .entries
        .iter()
        .enumerate()
        .take(record.steps_done())
    {
        let (mut step, loss) = schema.reverse(&entry.step).map_err(|reason| {
            refusal(format!("line {}: cannot be undone: {reason}", entry.line))
        })?;
        if let Step::AddColumn {
            table,
            column,
            fill,
            ..
        } = &mut step
        {
            let key = format!("{table}.{}", column.name);
            *fill = answers.value(Choice::Fill, &key).map(str::to_owned);
            if fill.is_none() && !column.may_be_left_out() && !entry.is_assumed {
                needed.push(format!(
                    "`{key}` comes back as a required column: --fill {key}=VALUE"
                ));
            }
        }
        let mut later = migration.entries.iter().skip(done + 1);
        let may_be_renamed = later.any(|other| {
            matches!(
                other.step,
                Step::RenameTable { .. } | Step::RenameColumn { .. } | Step::Sql { .. }
            )
        });
        losses.extend(
            loss.filter(|_| !entry.is_assumed)
                .map(|loss| (loss, may_be_renamed)),
        );
        schema.replay(entry)?;
        moves.push(Move {
            entry: Entry {
                step,
                ..entry.clone()
            },
            then: (done > 0).then(|| migration.after(done)),
        });
    }
    moves.reverse();
    if chosen.is_none() {
        for (loss, may_be_renamed) in losses {
            let (Loss::Dropped(table, column) | Loss::Gone(table, column)) = &loss;
            let key = column
                .as_ref()
                .map_or(table.to_string(), |column| format!("{table}.{column}"));
            match loss {
                _ if answers.has(Choice::Drop, &key) => {}
                Loss::Gone(..) => needed.push(format!(
                    "the old values of `{key}` cannot come back: --drop {key}"
                )),
                Loss::Dropped(table, column)
                    if may_be_renamed
                        || holds_data(session, &schema, &table, column.as_deref()).await? =>
                {
                    needed.push(format!("the data in `{key}` would be lost: --drop {key}"))
                }
                Loss::Dropped(..) => {}
            }
        }
        needed.dedup();
        if !needed.is_empty() {
            return Err(refusal(format!(
                "it was not undone. If you agree, give all of these options:\n  {}",
                needed.join("\n  ")
            )));
        }
        let mut trial = schema.clone();
        moves
            .iter()
            .try_for_each(|next| trial.replay(&next.entry))
            .map_err(|error| error.in_migration(&record.name))?;
    }
    *chosen = Some(record.name.clone());
    Ok(Some(Work {
        record: record.clone(),
        schema,
        moves,
        end: None,
    }))
}

/// If a later step of the migration has dropped it, we take it to hold some.
async fn holds_data(
    session: &mut Session,
    schema: &Schema,
    table: &TableName,
    column: Option<&str>,
) -> Result<bool> {
    if !schema
        .table(table)
        .is_ok_and(|spec| column.is_none_or(|name| spec.column(name).is_ok()))
    {
        return Ok(true);
    }
    let (ddl, path) = (session.ddl, session.ddl.path(table.schema(), table.name()));
    let filter = column
        .map(|name| format!(" WHERE {} IS NOT NULL", ddl.quoted(name)))
        .unwrap_or_default();
    Ok(session
        .number(&format!(
            "SELECT COUNT(*) FROM (SELECT 1 AS one FROM {path}{filter} LIMIT 1) some_rows"
        ))
        .await?
        > 0)
}
