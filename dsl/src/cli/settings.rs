//! The options of one run of `dsl structs`. The command line wins over `dsl.toml`.

use std::path::PathBuf;

use toml::Spanned;

use super::arguments::{Structs, path_of_derive};
use super::config::{Config, Given};
use super::{Failure, Outcome};
use crate::schema::model::Table;

pub(super) struct Settings {
    pub(super) url: String,
    /// The path of a SQLite file starts from here.
    pub(super) url_folder: PathBuf,
    pub(super) schema: Vec<String>,
    only: Vec<Given<String>>,
    except: Vec<Given<String>>,
    pub(super) derive: Vec<String>,
    pub(super) delivery: Delivery,
}

/// What becomes of the code.
pub(super) enum Delivery {
    Print,
    Replace(PathBuf),
    Check(PathBuf),
}

/// Why a run cannot start.
pub(super) enum Refusal {
    /// Neither the command line nor the file gives something that it needs.
    WrongUse(&'static str),
    Failed(Failure),
}

impl From<Failure> for Refusal {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

impl Settings {
    pub(super) fn of(mut command: Structs, config: &Config) -> Result<Self, Refusal> {
        let file = &config.structs;
        // In `--check postgres://..`, the parser takes the URL for the file.
        if let Some(Some(value)) = &command.check
            && let Some(url) = value.to_str().filter(|value| value.contains("://"))
        {
            (command.url, command.check) = (Some(url.to_owned()), Some(None));
        }
        let delivery = delivery(&command, config)?;
        let derive = |path: &Spanned<String>| {
            path_of_derive(path.get_ref()).map_err(|reason| config.given(path).refused(reason))
        };
        let derive = file.derive.iter().map(derive).collect::<Outcome<_>>()?;
        let (url, url_folder) = match (command.url, &file.url) {
            (Some(url), _) => (url, PathBuf::new()),
            (None, Some(url)) => (url.clone(), config.folder.clone()),
            (None, None) => {
                return Err(Refusal::WrongUse(
                    "no database was named; give its <URL>, set DATABASE_URL, or put `url` in dsl.toml",
                ));
            }
        };
        let tables = |key: &str, of_command: Vec<String>, of_file: &[Spanned<String>]| {
            let from_command = |value| Given {
                value,
                place: format!("--{key}"),
            };
            let from_file = |entry| {
                let Given { value, place } = config.given(entry);
                Given {
                    value,
                    place: format!("{place}: `{key}`"),
                }
            };
            either(
                of_command.into_iter().map(from_command).collect(),
                of_file.iter().map(from_file).collect(),
            )
        };
        Ok(Self {
            url,
            url_folder,
            schema: either(command.schema, file.schema.clone()),
            only: tables("only", command.only, &file.only),
            except: tables("except", command.except, &file.except),
            derive: either(command.derive, derive),
            delivery,
        })
    }

    /// Applies `only` and `except`.
    pub(super) fn choose(&self, tables: &mut Vec<Table>, warn: &dyn Fn(&str)) -> Outcome {
        let unknown = |Given { value, place }: &Given<String>| {
            let is_known = tables.iter().any(|table| table.is_called(value));
            (!is_known)
                .then(|| format!("{place} names `{value}`, but no table or view has that name"))
        };
        if let Some(message) = self.only.iter().find_map(unknown) {
            return Err(Failure(message));
        }
        // It does no harm, and a table of a migration tool may exist in only some of a project's databases.
        self.except
            .iter()
            .filter_map(unknown)
            .for_each(|message| warn(&message));
        tables.retain(|table| {
            let is_in =
                |names: &[Given<String>]| names.iter().any(|name| table.is_called(&name.value));
            (self.only.is_empty() || is_in(&self.only)) && !is_in(&self.except) && !table.is_ours()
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

/// A list on the command line replaces the file's.
fn either<T>(of_command: Vec<T>, of_file: Vec<T>) -> Vec<T> {
    if of_command.is_empty() {
        of_file
    } else {
        of_command
    }
}

fn delivery(command: &Structs, config: &Config) -> Result<Delivery, Refusal> {
    let file = &config.structs;
    if let (Some(_), Some(check)) = (&file.output, &file.check) {
        let reason = "`check` cannot be used with `output`; remove it, and run `dsl structs --check` to compare that file";
        return Err(config.given(check).refused(reason).into());
    }
    let output = file.output.as_ref().map(|path| config.folder.join(path));
    let check = file
        .check
        .as_ref()
        .map(|path| config.folder.join(path.get_ref()));
    Ok(match (&command.output, &command.check) {
        (Some(path), _) => Delivery::Replace(path.clone()),
        (None, Some(Some(path))) => Delivery::Check(path.clone()),
        (None, Some(None)) => Delivery::Check(output.or(check).ok_or(Refusal::WrongUse(
            "--check needs a file; name it, or put `output` in dsl.toml",
        ))?),
        (None, None) => (output.map(Delivery::Replace))
            .or(check.map(Delivery::Check))
            .unwrap_or(Delivery::Print),
    })
}
