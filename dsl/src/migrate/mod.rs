//! Migrations: one history of the schema, written from the structs, for SQLite, PostgreSQL, MariaDB and MySQL.
//!
//! `file` reads and writes a migration, and `diff` finds the steps of a new one. `history` compares the files with what a database
//! has recorded. `run` takes the lock and runs what is left, with `journal` where DDL cannot be rolled back.

pub(crate) mod diff;
pub(crate) mod drift;
pub(crate) mod file;
pub(crate) mod history;
mod journal;
mod own_sql;
pub(crate) mod preview;
pub(crate) mod run;
mod session;
mod undo;

use std::borrow::Cow;
use std::path::Path;

use crate::database::Database;
use crate::error::{Error, Result};
use crate::schema::TableDef;
use crate::schema::change::state::Schema;
use crate::schema::change::step::Step;
use crate::schema::model::Table;
use diff::{Answers, Refusal};
use history::History;

/// The test of `migrations!` writes the structs' tables into the file that this variable names, if the second names its crate.
pub(crate) const STRUCTS_FILE: &str = "DSL_STRUCTS_FILE";
pub(crate) const STRUCTS_CRATE: &str = "DSL_STRUCTS_CRATE";

/// A program's migrations, and the structs that they lead to. [`migrations!`](crate::migrations) makes one, and
/// [`Database::migrate`] runs it.
#[derive(Debug, Clone)]
pub struct Migrations {
    /// The name and the text of each, in their order.
    files: Cow<'static, [(Cow<'static, str>, Cow<'static, str>)]>,
    tables: &'static [&'static TableDef],
}

impl Migrations {
    #[doc(hidden)]
    pub const fn __new(
        files: Cow<'static, [(Cow<'static, str>, Cow<'static, str>)]>,
        tables: &'static [&'static TableDef],
    ) -> Self {
        Self { files, tables }
    }

    fn history(&self) -> Result<History> {
        History::parse(
            self.files
                .iter()
                .map(|(name, text)| (name.as_ref(), text.as_ref())),
        )
    }

    /// The structs' tables, as a migration that creates them.
    #[doc(hidden)]
    pub fn __structs(&self) -> String {
        let steps: Vec<_> = self
            .tables
            .iter()
            .map(|table| Step::creating(&Table::of(table)))
            .collect();
        file::text(&steps)
    }

    /// The migration that `dsl migrate new` would write for these structs and options, or why it would write none.
    #[doc(hidden)]
    pub fn __next(&self, structs: &str, options: &[String]) -> Result<Option<String>, String> {
        let mut answers = Answers::default();
        options.iter().try_for_each(|option| answers.add(option))?;
        let steps = next_steps(
            &self.history().map_err(|error| error.to_string())?,
            structs,
            &answers,
        );
        let steps = steps.map_err(|refusal| refusal.to_string())?;
        Ok((!steps.is_empty()).then(|| file::text(&steps)))
    }

    /// The body of the macro's test. `folder` is that of the crate.
    #[doc(hidden)]
    pub fn __test(&self, folder: &str) -> Result<(), String> {
        if let Some((path, wanted)) =
            std::env::var_os(STRUCTS_FILE).zip(std::env::var_os(STRUCTS_CRATE))
        {
            let is_wanted =
                Path::new(folder).canonicalize().ok() == Path::new(&wanted).canonicalize().ok();
            return if is_wanted {
                std::fs::write(path, self.__structs()).map_err(|error| error.to_string())
            } else {
                Ok(())
            };
        }
        const AHEAD: &str = "the structs are ahead of the migrations; run `dsl migrate new NAME`";
        match next_steps(
            &self.history().map_err(|error| error.to_string())?,
            &self.__structs(),
            &Answers::default(),
        ) {
            Ok(steps) if steps.is_empty() => Ok(()),
            Ok(steps) => Err(steps.iter().fold(AHEAD.to_owned(), |message, step| {
                format!("{message}\n  {step}")
            })),
            Err(questions @ Refusal::Questions(_)) => Err(format!("{AHEAD}\n{questions}")),
            Err(refusal) => Err(refusal.to_string()),
        }
    }
}

/// The steps from the end of a history to the tables that `structs` creates.
pub(crate) fn next_steps(
    history: &History,
    structs: &str,
    answers: &Answers,
) -> Result<Vec<Step>, Refusal> {
    let invalid = |error: Error| Refusal::Invalid(error.to_string());
    let mut wanted = Schema::default();
    for entry in file::parse("the structs", structs)
        .map_err(invalid)?
        .entries
    {
        let table = entry
            .step
            .table()
            .map(ToString::to_string)
            .unwrap_or_default();
        wanted
            .apply(&entry.step)
            .map_err(|reason| Refusal::Invalid(format!("the struct of `{table}`: {reason}")))?;
    }
    diff::steps(
        history.schema_after(&[], true).map_err(invalid)?,
        &wanted,
        answers,
    )
}

impl Database {
    /// Runs the migrations that this database has not had yet, and gives their names.
    ///
    /// Any number of programs may call it at once. With nothing to run, it only reads the table `dsl_migrations`.
    /// On PostgreSQL and SQLite a migration that fails changes nothing. On MariaDB and MySQL the next call goes on where it stopped.
    /// `docs/migrations.md` shows how to write migrations.
    pub async fn migrate(&self, migrations: &Migrations) -> Result<Vec<String>> {
        Box::pin(run::apply(self, &migrations.history()?, &|_| {})).await
    }
}

/// Declares a crate's [`Migrations`], given all of its tables' structs.
///
/// It embeds the folder `migrations` beside `Cargo.toml`, which `dsl migrate new` writes. It also adds a test, which fails
/// while the structs are ahead of those files.
///
/// ```ignore
/// dsl::migrations!(pub MIGRATIONS = [User, Post]);
///
/// let applied: Vec<String> = db.migrate(&MIGRATIONS).await?;
/// ```
#[macro_export]
macro_rules! migrations {
    ($($declaration:tt)*) => {
        $crate::__private::migrations!($crate, $($declaration)*);
    };
}
