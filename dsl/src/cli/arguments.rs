//! The command line. The doc comments here are the text of `--help`.

use std::path::PathBuf;

const STRUCTS_HELP: &str = r#"A dsl.toml beside Cargo.toml can hold each of these options, and overrides for single tables and columns.
The command line wins, and DATABASE_URL wins over the file's `url`. Paths start from the file's folder.

  [structs]
  output = "src/schema.rs"
  derive = ["serde::Serialize"]
  id_types = true           # UserId(i64) for each key, carried along references

  [structs.tables.stats]
  name = "Stat"
  key = ["doc_id"]          # for a view

  [structs.columns."post.url"]
  name = "link"
  type = "super::Url"       # inside an Option if the column can be NULL
  nullable = false          # whatever the database says
  attributes = "trigger"    # as in #[dsl(..)]

Exits with 0 on success, 1 on a failure or if --check finds a difference, and 2 on wrong use."#;

/// Tools for the dsl query library
#[derive(clap::Parser)]
#[command(name = "dsl", version)]
pub(super) enum Command {
    /// Write a Rust struct for each table and view of a database, which is only read
    #[command(after_help = STRUCTS_HELP)]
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
    pub(super) url: Option<String>,

    /// The schemas to read, or MariaDB's databases [default: those that the connection searches]
    #[arg(long, value_name = "SCHEMAS", value_delimiter = ',')]
    pub(super) schema: Vec<String>,

    /// Write just these, each given as table or schema.table
    #[arg(long, value_name = "TABLES", value_delimiter = ',')]
    pub(super) only: Vec<String>,

    /// Leave these out
    #[arg(long, value_name = "TABLES", value_delimiter = ',')]
    pub(super) except: Vec<String>,

    /// Further derives for every type, such as serde::Serialize
    #[arg(long, value_name = "PATHS", value_delimiter = ',', value_parser = path_of_derive)]
    pub(super) derive: Vec<String>,

    /// Replace this file, instead of printing
    #[arg(long, short, value_name = "FILE")]
    pub(super) output: Option<PathBuf>,

    /// Write nothing, but show how this file differs from the database [default: the `output` of dsl.toml]
    #[arg(long, value_name = "FILE", conflicts_with = "output")]
    pub(super) check: Option<Option<PathBuf>>,
}

pub(super) fn path_of_derive(path: &str) -> Result<String, &'static str> {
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
