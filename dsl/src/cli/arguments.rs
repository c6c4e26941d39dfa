//! The command line. The doc comments here are the text of `--help`.

use std::path::PathBuf;

use super::{Failure, Outcome};
use crate::migrate::history::Record;
use crate::query::table::Table as _;
use crate::schema::model::Table;

/// Tools for the dsl query library
#[derive(clap::Parser)]
#[command(name = "dsl", version)]
pub(super) enum Command {
    /// Write a Rust struct for each table and view of a database, which is only read
    #[command(
        after_help = "Exits with 0 on success, 1 on a failure or if --check finds a difference, and 2 on wrong use."
    )]
    Structs(Structs),
    /// Write migrations from the structs, and run them
    #[command(
        subcommand,
        after_help = "Exits with 0 on success, 1 on a failure, an open question or a `status` that is not up to date, and 2 on wrong use."
    )]
    Migrate(super::migrate::Migrate),
}

#[derive(clap::Args)]
pub(super) struct Structs {
    /// postgres://.., mysql://.., sqlite://.., or the path of a SQLite file
    #[arg(env = "DATABASE_URL", hide_env_values = true)]
    pub(super) url: String,

    /// The schemas to read, or MariaDB's databases [default: those that the connection searches]
    #[arg(long, value_name = "SCHEMAS", value_delimiter = ',')]
    pub(super) schema: Vec<String>,

    /// Write just these, each given as table or schema.table
    #[arg(long, value_name = "TABLES", value_delimiter = ',')]
    only: Vec<String>,

    /// Leave these out
    #[arg(long, value_name = "TABLES", value_delimiter = ',')]
    except: Vec<String>,

    /// Further derives for every type, such as serde::Serialize
    #[arg(long, value_name = "PATHS", value_delimiter = ',', value_parser = path_of_derive)]
    pub(super) derive: Vec<String>,

    /// Replace this file, instead of printing
    #[arg(long, short, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,

    /// Write nothing, but show how this file differs from the database
    #[arg(long, value_name = "FILE", conflicts_with = "output")]
    pub(super) check: Option<PathBuf>,
}

fn path_of_derive(path: &str) -> Result<String, &'static str> {
    let is_name = |name: &str| {
        name.starts_with(|first: char| !first.is_ascii_digit())
            && name
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
    };
    match path.split("::").all(is_name) {
        true => Ok(path.to_owned()),
        false => Err("expected a path, such as serde::Serialize"),
    }
}

impl Structs {
    /// Applies `--only` and `--except`.
    pub(super) fn choose(&self, tables: &mut Vec<Table>, warn: &dyn Fn(&str)) -> Outcome {
        let is_unknown = |name: &&String| !tables.iter().any(|table| table.is_called(name));
        if let Some(name) = self.only.iter().find(is_unknown) {
            return Err(Failure(format!(
                "--only names `{name}`, but no table or view has that name"
            )));
        }
        // It does no harm, and a table of a migration tool may exist in only some of a project's databases.
        for name in self.except.iter().filter(is_unknown) {
            warn(&format!(
                "--except names `{name}`, but no table or view has that name"
            ));
        }
        tables.retain(|table| {
            let is_in = |names: &[String]| names.iter().any(|name| table.is_called(name));
            let is_ours = table.name == Record::TABLE.name;
            ((self.only.is_empty() && !is_ours) || is_in(&self.only)) && !is_in(&self.except)
        });
        // Most likely the URL is wrong, and an empty file would replace a good one.
        if tables.is_empty() {
            return Err(Failure(
                "found no table or view to write; check the URL, the role's rights and --schema"
                    .to_owned(),
            ));
        }
        Ok(())
    }
}
