//! `dsl migrate new`: reaches the structs through Cargo, asks what it must, and writes the file.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{SystemTime, UNIX_EPOCH};

use super::{answers, folder};
use crate::cli::{Failure, Outcome, output};
use crate::migrate::diff::{Choice, Question, Refusal};
use crate::migrate::history::History;
use crate::migrate::run::Report;
use crate::migrate::{STRUCTS_CRATE, STRUCTS_FILE, file, next_steps};

const EMPTY: &str = "\n[[step]]\n# For each engine its own: sql = { postgres = \"..\", mysql = \"..\", sqlite = \"..\" }\nsql = \"\"\"\n\"\"\"\n# The SQL that reverses it, which may be empty: undo = \"..\"\n";

#[derive(clap::Args)]
pub(in crate::cli) struct New {
    /// A few words for its file, such as add_tags
    #[arg(value_parser = plain_name)]
    name: String,

    /// Write a migration for SQL of your own, without looking at the structs
    #[arg(long, conflicts_with_all = ["rename", "drop", "fill", "relabel", "convert", "exact"])]
    empty: bool,

    /// A table or a column has a new name; the left side uses the old names
    #[arg(long, value_name = "TABLE[.COLUMN]=NAME")]
    rename: Vec<String>,

    /// This table's or this column's data may go
    #[arg(long, value_name = "TABLE[.COLUMN]")]
    drop: Vec<String>,

    /// The existing rows, or their NULLs, get this value
    #[arg(long, value_name = "TABLE.COLUMN=VALUE")]
    fill: Vec<String>,

    /// The rows with an enum's old label get this one
    #[arg(long, value_name = "TABLE.COLUMN.OLD=NEW")]
    relabel: Vec<String>,

    /// This column's values may be rounded to fit its new type
    #[arg(long, value_name = "TABLE.COLUMN")]
    convert: Vec<String>,

    /// A value that would change in this column's new type fails the migration
    #[arg(long, value_name = "TABLE.COLUMN")]
    exact: Vec<String>,

    /// The features that the crate needs for its structs
    #[arg(long, short = 'F', value_name = "FEATURES")]
    features: Vec<String>,
}

fn plain_name(name: &str) -> Result<String, &'static str> {
    let is_plain = !name.is_empty()
        && name.len() <= 100
        && name
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || matches!(letter, '_' | '-'));
    is_plain
        .then(|| name.to_owned())
        .ok_or("expected up to 100 letters, digits, `_` and `-`")
}

impl New {
    pub(super) fn write(&self, say: Report<'_>) -> Outcome {
        let (folder, index) = (Path::new("migrations"), Path::new("migrations/index"));
        if !Path::new("Cargo.toml").is_file() {
            return Err(Failure("there is no Cargo.toml here; run this in the folder of the crate that calls `dsl::migrations!`".to_owned()));
        }
        // The macro does not compile without an index.
        let is_first = !index.exists();
        if is_first {
            fs::create_dir_all(folder).map_err(|error| {
                Failure(format!("cannot create the folder `migrations`: {error}"))
            })?;
            output::replace(index, "")?;
        }
        let text = folder::read(folder).and_then(|history| self.text(&history, say));
        if is_first && text.is_err() {
            let _ = fs::remove_file(index).and_then(|()| fs::remove_dir(folder));
        }
        let Some(text) = text? else {
            return output::print("the migrations match the structs, so nothing was written\n");
        };
        let mut listed = folder::text(index)?;
        let now = SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .unwrap_or_default()
            .as_secs();
        let stamp = |seconds: u64| {
            chrono::DateTime::from_timestamp(seconds.try_into().unwrap_or_default(), 0)
                .unwrap_or_default()
                .naive_utc()
                .to_string()
                .replace(['-', ' ', ':'], "")
        };
        let stamp = (now..)
            .map(stamp)
            .find(|stamp| !listed.contains(stamp))
            .unwrap_or_default();
        let (name, line_end) = (
            format!("{stamp}_{}", self.name),
            if listed.contains("\r\n") {
                "\r\n"
            } else {
                "\n"
            },
        );
        let path = folder.join(format!("{name}.toml"));
        output::replace(&path, &text)?;
        if !listed.is_empty() && !listed.ends_with('\n') {
            listed += line_end;
        }
        output::replace(index, &format!("{listed}{name}{line_end}"))?;
        output::print(&format!("wrote {}\n", path.display()))
    }

    fn text(&self, history: &History, say: Report<'_>) -> Outcome<Option<String>> {
        if self.empty {
            return Ok(Some(file::text(&[]) + EMPTY));
        }
        let structs = self.structs()?;
        let given = [
            (Choice::Rename, &self.rename),
            (Choice::Drop, &self.drop),
            (Choice::Fill, &self.fill),
            (Choice::Relabel, &self.relabel),
            (Choice::Convert, &self.convert),
            (Choice::Exact, &self.exact),
        ];
        let mut answers = answers(given)?;
        loop {
            match next_steps(history, &structs, &answers) {
                Ok(steps) => {
                    steps.iter().for_each(|step| say(&step.to_string()));
                    return Ok((!steps.is_empty()).then(|| file::text(&steps)));
                }
                // One answer can settle another question, so we ask only the first.
                Err(Refusal::Questions(open)) if io::stdin().is_terminal() => {
                    let first = open.first().ok_or_else(crate::error::Error::malformed)?;
                    answers.add(&ask(first, say)?).map_err(Failure)?;
                }
                Err(refusal) => return Err(Failure(refusal.to_string())),
            }
        }
    }

    /// Runs the macro's test, which then writes the structs' tables into a file. The crate's other tests need not compile.
    fn structs(&self) -> Outcome<String> {
        let failure = |error: io::Error| Failure(format!("cannot run cargo: {error}"));
        let (scratch, here) = (
            tempfile::tempdir().map_err(failure)?,
            std::env::current_dir().map_err(failure)?,
        );
        let path = scratch.path().join("structs.toml");
        for targets in ["--lib", "--bins"]
            .into_iter()
            .skip(usize::from(!Path::new("src/lib.rs").is_file()))
        {
            let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
            cargo.args(["test", "--quiet", targets]).args(
                self.features
                    .iter()
                    .flat_map(|features| ["--features", features]),
            );
            cargo
                .args(["--", "dsl_migrations_match_the_structs"])
                .env(STRUCTS_FILE, &path)
                .env(STRUCTS_CRATE, &here);
            if !cargo
                .stdin(Stdio::null())
                .stdout(Stdio::null())
                .status()
                .map_err(failure)?
                .success()
            {
                return Err(Failure(
                    "the crate must compile, since the structs are read by running a test of it"
                        .to_owned(),
                ));
            }
            if path.is_file() {
                return folder::text(&path);
            }
        }
        Err(Failure("this crate does not call `dsl::migrations!(pub MIGRATIONS = [..])`; add that beside the structs, outside any function".to_owned()))
    }
}

fn ask(question: &Question, say: Report<'_>) -> Outcome<String> {
    let read = || match io::stdin().lines().next() {
        Some(Ok(line)) => Ok(line),
        _ => Err(Failure(
            "nothing was written, since a question has no answer".to_owned(),
        )),
    };
    say(&question.text);
    loop {
        question
            .options
            .iter()
            .zip(1..)
            .for_each(|(option, number)| say(&format!("  {number}. {option}")));
        say("Type a number:");
        let chosen = read()?
            .trim()
            .parse::<usize>()
            .ok()
            .and_then(|number| question.options.get(number.checked_sub(1)?));
        match chosen {
            Some(option) if option.ends_with('=') => {
                say("Type the value:");
                return Ok(format!("{option}{}", read()?));
            }
            Some(option) => return Ok(option.clone()),
            None => {}
        }
    }
}
