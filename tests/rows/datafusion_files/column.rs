//! Reads one column of each type from small files.

use std::fmt::Debug;

use dsl::Error;
use dsl::datafusion::FileOptions;
use dsl::datafusion::prelude::SessionContext;
use dsl::prelude::*;

use crate::support::block_on;

/// A type that a test can read from the column `value`.
pub trait Value: Sized + Debug + PartialEq {
    fn fetch(path: &std::path::Path, options: FileOptions) -> dsl::Result<Vec<Self>>;
}

macro_rules! values {
    ($($table:ident: $ty:ty),+) => {$(
        #[derive(Table)]
        struct $table {
            id: i32,
            value: $ty,
        }

        impl Value for $ty {
            fn fetch(path: &std::path::Path, options: FileOptions) -> dsl::Result<Vec<Self>> {
                let context = SessionContext::new();
                block_on(context.register_file_with::<$table>(path, options))?;
                let query = $table::query().order_by(|row| row.id).select(|row| row.value);
                block_on(context.fetch_all(&query))
            }
        }
    )+};
}
values!(
    Integers: i64,
    Floats: f64,
    Decimals: rust_decimal::Decimal,
    Dates: chrono::NaiveDate,
    Timestamps: chrono::NaiveDateTime,
    Texts: String
);

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Format {
    Delimited(char),
    JsonStrings,
}

pub const COMMAS: Format = Format::Delimited(',');
pub const SEMICOLONS: Format = Format::Delimited(';');
pub const TABS: Format = Format::Delimited('\t');
pub const FORMATS: [Format; 4] = [COMMAS, SEMICOLONS, TABS, Format::JsonStrings];

impl Format {
    /// A file whose first value is on line 2.
    pub fn file(self, first_id: usize, texts: &[&str]) -> String {
        let row = |(id, text): (usize, &&str)| match self {
            Self::Delimited(sign) if text.contains(sign) => format!("{id}{sign}\"{text}\"\n"),
            Self::Delimited(sign) => format!("{id}{sign}{text}\n"),
            Self::JsonStrings => format!("{{\"id\": {id}, \"value\": \"{text}\"}}\n"),
        };
        let first_line = match self {
            Self::Delimited(sign) => format!("id{sign}value"),
            Self::JsonStrings => String::new(),
        };
        let rows: String = (first_id..).zip(texts).map(row).collect();
        format!("{first_line}\n{rows}")
    }
}

/// Reads one file, or a folder of several, named `file0`, `file1` and so on.
pub fn read_files<V: Value>(
    contents: &[impl AsRef<[u8]>],
    options: FileOptions,
) -> Result<Vec<V>, String> {
    let folder = tempfile::tempdir().unwrap();
    for (number, content) in contents.iter().enumerate() {
        std::fs::write(folder.path().join(format!("file{number}")), content).unwrap();
    }
    let path = match contents {
        [_] => folder.path().join("file0"),
        _ => folder.path().to_owned(),
    };
    V::fetch(&path, options).map_err(|error| match error {
        Error::File { .. } => error.to_string(),
        other => panic!("{other:?}"),
    })
}

pub fn read<V: Value>(format: Format, texts: &[&str]) -> Result<Vec<V>, String> {
    read_files(&[format.file(0, texts)], FileOptions::new())
}

pub fn parsed<V: std::str::FromStr<Err: Debug>>(texts: &[&str]) -> Result<Vec<V>, String> {
    Ok(texts.iter().map(|text| text.parse().unwrap()).collect())
}

#[track_caller]
pub fn assert_refused<T: Debug>(result: Result<T, String>, parts: &[&str]) {
    let error = result.unwrap_err();
    for part in parts {
        assert!(error.contains(part), "no {part:?} in: {error}");
    }
}
