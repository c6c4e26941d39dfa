//! The file `dsl.toml`, as it is written.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

use super::{Failure, Outcome};

const NAME: &str = "dsl.toml";

/// Where there is no file, it says nothing.
#[derive(Default)]
pub(super) struct Config {
    /// The paths in the file start from here.
    pub(super) folder: PathBuf,
    text: String,
    pub(super) structs: StructsSection,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    structs: StructsSection,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table of options")]
pub(super) struct StructsSection {
    pub(super) url: Option<String>,
    pub(super) schema: Vec<String>,
    pub(super) only: Vec<Spanned<String>>,
    pub(super) except: Vec<Spanned<String>>,
    pub(super) derive: Vec<Spanned<String>>,
    pub(super) output: Option<PathBuf>,
    pub(super) check: Option<Spanned<PathBuf>>,
    pub(super) id_types: bool,
    pub(super) tables: BTreeMap<Spanned<String>, TableSection>,
    pub(super) columns: BTreeMap<Spanned<String>, ColumnSection>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with `name` or `key`")]
pub(super) struct TableSection {
    pub(super) name: Option<Spanned<String>>,
    pub(super) key: Option<Spanned<Vec<String>>>,
}

#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a table with `name`, `type`, `nullable` or `attributes`"
)]
pub(super) struct ColumnSection {
    pub(super) name: Option<Spanned<String>>,
    #[serde(rename = "type")]
    pub(super) rust_type: Option<Spanned<String>>,
    pub(super) nullable: Option<bool>,
    pub(super) attributes: Option<Spanned<String>>,
}

/// Something that the user has written, and where, so that a message can point there.
#[derive(Clone)]
pub(super) struct Given<T> {
    pub(super) value: T,
    pub(super) place: String,
}

impl<T> Given<T> {
    pub(super) fn refused(&self, reason: impl std::fmt::Display) -> Failure {
        Failure(format!("{}: {reason}", self.place))
    }
}

impl Config {
    /// Reads the file in the current folder, or else the one beside the nearest `Cargo.toml` above it.
    pub(super) fn find() -> Outcome<Self> {
        let here = std::env::current_dir().unwrap_or_default();
        let above = here
            .ancestors()
            .find(|folder| folder.join("Cargo.toml").is_file());
        // An empty path keeps the messages short.
        let mut folders = [Path::new("")].into_iter().chain(above);
        match folders.find(|folder| folder.join(NAME).exists()) {
            Some(folder) => Self::read(folder),
            None => Ok(Self::default()),
        }
    }

    fn read(folder: &Path) -> Outcome<Self> {
        let path = folder.join(NAME);
        let text = fs::read_to_string(&path)
            .map_err(|error| Failure(format!("cannot read {}: {error}", path.display())))?;
        let mut config = Self {
            folder: folder.to_owned(),
            text,
            structs: StructsSection::default(),
        };
        // The error's own text quotes the line, which may hold a password.
        let file: File = toml::from_str(&config.text).map_err(|error: toml::de::Error| {
            let place = config.place(error.span().map_or(0, |span| span.start));
            Failure(format!("{place}: {}", error.message().trim_end()))
        })?;
        config.structs = file.structs;
        Ok(config)
    }

    /// The file and the line, as in `dsl.toml:3`.
    fn place(&self, offset: usize) -> String {
        let before = self.text.bytes().take(offset);
        let line = 1 + before.filter(|byte| *byte == b'\n').count();
        format!("{}:{line}", self.folder.join(NAME).display())
    }

    pub(super) fn given<T: Clone>(&self, entry: &Spanned<T>) -> Given<T> {
        Given {
            value: entry.get_ref().clone(),
            place: self.place(entry.span().start),
        }
    }
}
