//! `dsl migrate`. The doc comments of its arguments are the text of `--help`.

mod folder;
mod new;

use std::fmt::Write;
use std::path::PathBuf;

use super::{Failure, Outcome, output, sqlite};
use crate::database::Database;
use crate::migrate::diff::{Answers, Choice};
use crate::migrate::history::History;
use crate::migrate::run::{self, Report};
use crate::migrate::{drift, preview};

#[derive(clap::Subcommand)]
pub(super) enum Migrate {
    /// Write the migration from the last one to the structs; it opens no database
    New(new::New),
    /// Run the pending migrations
    Apply(Target),
    /// List the applied and the pending migrations, and where the database differs from them
    Status(Target),
    /// Print the SQL that `apply` would send
    Sql(Target),
    /// Reverse the last migration
    Undo {
        #[command(flatten)]
        target: Target,
        /// This table's or this column's data may go, or need not come back
        #[arg(long, value_name = "TABLE[.COLUMN]")]
        drop: Vec<String>,
        /// What the rows get in a required column that comes back
        #[arg(long, value_name = "TABLE.COLUMN=VALUE")]
        fill: Vec<String>,
    },
    /// Adopt a database that has its tables already: compare it with the migrations, and then record them as applied
    Baseline {
        #[command(flatten)]
        target: Target,
        /// The last migration that the database already matches [default: the last of all]
        #[arg(long, value_name = "MIGRATION")]
        to: Option<String>,
    },
}

#[derive(clap::Args)]
pub(super) struct Target {
    /// postgres://.., mysql://.., sqlite://.., or the path of a SQLite file
    #[arg(
        env = "DATABASE_URL",
        hide_env_values = true,
        value_name = "DATABASE_URL"
    )]
    url: String,

    /// The folder of the migrations
    #[arg(long, value_name = "FOLDER", default_value = "migrations")]
    dir: PathBuf,
}

impl Target {
    /// Only `apply` creates a SQLite file.
    async fn open(&self, may_create: bool) -> Outcome<(History, Database)> {
        let history = folder::read(&self.dir)?;
        let url = sqlite::url_to_write(&self.url, may_create)?;
        // It also works behind PgBouncer.
        Ok((
            history,
            Database::options()
                .statement_cache(false)
                .connect(&url)
                .await?,
        ))
    }
}

impl Migrate {
    pub(super) async fn run(&self, say: Report<'_>) -> Outcome {
        match self {
            Self::New(new) => new.write(say),
            Self::Apply(target) => {
                let (history, db) = target.open(true).await?;
                list(
                    "applied",
                    &run::apply(&db, &history, say).await?,
                    "nothing is pending",
                )
            }
            Self::Status(target) => {
                let (history, db) = target.open(false).await?;
                status(&db, &history).await
            }
            Self::Sql(target) => {
                let (history, db) = target.open(false).await?;
                output::print(&preview::sql(&db, &history).await?)
            }
            Self::Undo { target, drop, fill } => {
                let (history, db) = target.open(false).await?;
                let undone = run::undo(
                    &db,
                    &history,
                    &answers([(Choice::Drop, drop), (Choice::Fill, fill)])?,
                    say,
                )
                .await?;
                list("undid", undone.as_slice(), "no migration has been applied")
            }
            Self::Baseline { target, to } => {
                let (history, db) = target.open(false).await?;
                let count = match to.as_ref().map(|to| to.strip_suffix(".toml").unwrap_or(to)) {
                    Some(to) => {
                        1 + history
                            .migrations
                            .iter()
                            .position(|migration| migration.name == to)
                            .ok_or_else(|| Failure(format!("there is no migration `{to}`; give its whole name, as in the file `index`")))?
                    }
                    None => history.migrations.len(),
                };
                list(
                    "recorded",
                    &run::baseline(&db, &history, count, say).await?,
                    "there is no migration to record",
                )
            }
        }
    }
}

fn answers<'a>(options: impl IntoIterator<Item = (Choice, &'a Vec<String>)>) -> Outcome<Answers> {
    let mut answers = Answers::default();
    for (choice, values) in options {
        values
            .iter()
            .try_for_each(|value| answers.add(&choice.with(value)))
            .map_err(Failure)?;
    }
    Ok(answers)
}

fn list(verb: &str, names: &[String], otherwise: &str) -> Outcome {
    match names {
        [] => output::print(&format!("{otherwise}\n")),
        _ => names
            .iter()
            .try_for_each(|name| output::print(&format!("{verb} {name}\n"))),
    }
}

async fn status(db: &Database, history: &History) -> Outcome {
    let (records, differences) = drift::status(db, history).await?;
    let (pending, mut text) = (history.pending(&records), String::new());
    for record in &records {
        let _ = match history.get(&record.name) {
            None => writeln!(text, "applied {} (there is no such file here)", record.name),
            Some(_) if record.is_complete => writeln!(text, "applied {}", record.name),
            Some(migration) => writeln!(
                text,
                "pending {} ({} of its {} steps have run)",
                record.name,
                record.steps_done(),
                migration.entries.len()
            ),
        };
    }
    let unstarted = pending
        .iter()
        .filter(|migration| records.iter().all(|record| record.name != migration.name));
    unstarted.for_each(|migration| _ = writeln!(text, "pending {}", migration.name));
    differences
        .iter()
        .for_each(|difference| _ = writeln!(text, "differs {difference}"));
    output::print(&text)?;
    match (pending.len(), differences.len()) {
        (0, 0) => Ok(()),
        (pending, differences) => Err(Failure(format!(
            "the database is not up to date (pending: {pending}, differences: {differences})"
        ))),
    }
}
