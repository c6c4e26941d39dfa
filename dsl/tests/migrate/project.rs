//! A history that a test writes, as `dsl migrate new` would.

use std::borrow::Cow;

pub use dsl::prelude::*;
use dsl::{Database, Migrations};

pub use crate::database::{Engine, Ran, Scratch, block_on, engines};

/// The text that the test of `migrations!` hands to `dsl migrate new`.
macro_rules! structs {
    ($($table:ty),*) => {
        &dsl::Migrations::__new(std::borrow::Cow::Borrowed(&[]), &[$(<$table as dsl::Table>::TABLE),*]).__structs()
    };
}
pub(crate) use structs;

#[derive(Clone, Default)]
pub struct Project {
    pub files: Vec<(String, String)>,
}

impl Project {
    pub fn of(structs: &str) -> Self {
        Self::default().then(structs, &[])
    }

    pub fn migrations(&self) -> Migrations {
        let files = self
            .files
            .iter()
            .map(|(name, text)| (Cow::Owned(name.clone()), Cow::Owned(text.clone())));
        Migrations::__new(files.collect(), &[])
    }

    pub fn next(&self, structs: &str, options: &[&str]) -> Result<Option<String>, String> {
        let options: Vec<_> = options.iter().map(|option| (*option).to_owned()).collect();
        self.migrations().__next(structs, &options)
    }

    /// The same history with the migration to these structs, after which there must be no difference left.
    #[track_caller]
    pub fn then(&self, structs: &str, options: &[&str]) -> Self {
        let longer = self.with_text(self.next(structs, options).unwrap().expect("a difference"));
        assert_eq!(longer.next(structs, &[]), Ok(None));
        longer
    }

    pub fn with_steps(&self, steps: &str) -> Self {
        self.with_text(format!("format = 1\n{steps}"))
    }

    pub fn with_text(&self, text: String) -> Self {
        let mut longer = self.clone();
        longer
            .files
            .push((format!("m{}", self.files.len() + 1), text));
        longer
    }

    /// The message has those of the error's sources too.
    pub fn run(&self, db: &Scratch) -> Result<Vec<String>, String> {
        let outcome = block_on(async {
            Database::connect(&db.url)
                .await?
                .migrate(&self.migrations())
                .await
        });
        outcome.map_err(|error| {
            let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |cause| {
                cause.source()
            });
            causes
                .map(ToString::to_string)
                .collect::<Vec<_>>()
                .join(": ")
        })
    }

    #[track_caller]
    pub fn apply(&self, db: &Scratch) -> Vec<String> {
        self.run(db)
            .unwrap_or_else(|error| panic!("{:?}: {error}", db.engine))
    }

    #[track_caller]
    pub fn fails(&self, db: &Scratch, with: &str) {
        match self.run(db) {
            Err(error) => assert!(error.contains(with), "{:?}: {error}", db.engine),
            Ok(applied) => panic!("{:?} applied {applied:?}", db.engine),
        }
    }

    /// Runs `dsl migrate COMMAND` on a folder with these files.
    pub fn command(&self, db: &Scratch, command: &str, options: &[&str]) -> Ran {
        let folder = tempfile::tempdir().unwrap();
        let index: String = self
            .files
            .iter()
            .map(|(name, _)| format!("{name}\n"))
            .collect();
        std::fs::write(folder.path().join("index"), index).unwrap();
        for (name, text) in &self.files {
            std::fs::write(folder.path().join(format!("{name}.toml")), text).unwrap();
        }
        crate::database::run(
            &[
                &[
                    "migrate",
                    command,
                    &db.url,
                    "--dir",
                    folder.path().to_str().unwrap(),
                ],
                options,
            ]
            .concat(),
        )
    }
}

/// A new database on each engine, with a history and then some SQL applied.
pub fn each_with(project: &Project, sql: &str) -> impl Iterator<Item = Scratch> {
    engines().into_iter().map(move |engine| {
        let db = Scratch::new(engine);
        project.apply(&db);
        if !sql.is_empty() {
            db.execute(sql);
        }
        db
    })
}

impl Scratch {
    #[track_caller]
    pub fn all<Q: dsl::Fetch>(&self, query: Q) -> Vec<Q::Row> {
        block_on(async { Database::connect(&self.url).await?.fetch_all(&query).await }).unwrap()
    }

    pub fn write(&self, write: impl dsl::Run) -> dsl::Result<u64> {
        block_on(async { Database::connect(&self.url).await?.run(&write).await })
    }

    pub fn is_mysql(&self) -> bool {
        matches!(self.engine, Engine::MariaDb | Engine::MySql)
    }
}
