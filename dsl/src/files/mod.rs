//! CSV, JSON and Parquet files, through Apache DataFusion, on one machine or on a Ballista cluster.
//!
//! This module also re-exports the `datafusion` crate.
//!
//! ```no_run
//! use dsl::datafusion::prelude::SessionContext;
//! use dsl::prelude::*;
//!
//! #[derive(Table)]
//! struct Customer {
//!     id: i64,
//!     postcode: String,
//! }
//!
//! # async fn example() -> dsl::Result<()> {
//! let context = SessionContext::new();
//! context.register_file::<Customer>("customers.csv").await?;
//! let found = context.fetch_all(&Customer::query().filter(|c| c.postcode.eq("00123"))).await?;
//! # Ok(()) }
//! ```

mod arrays;
mod columns;
mod conventions;
mod copy;
mod dates;
mod delimited;
mod fields;
mod headers;
mod input;
mod json_source;
mod numbers;
mod objects;
mod options;
mod parquet_copy;
mod parquet_files;
mod parsing;
mod parts;
mod place;
mod prepare;
mod quotes;
mod register;

use std::path::Path;

#[doc(no_inline)]
pub use ::datafusion::*;

use crate::driver::asynchronous::RowStream;
use crate::driver::datafusion::Connection;
use crate::error::Result;
use crate::query::Table;
pub use options::{DateOrder, DecimalMark, FileOptions};

/// Runs queries on a DataFusion `SessionContext`. Writes are unsupported.
pub trait Executor: Connection {
    statement_methods!(future, RowStream);

    /// Makes a CSV, TSV, JSON, JSON Lines or Parquet file, or a folder of them, a struct's table.
    ///
    /// The format comes from the content, the types from the struct, and columns are matched by name.
    /// A text file is checked whole, so a value that does not fit is an [`Error::File`](crate::Error::File)
    /// here. Register a file again after it changes.
    ///
    /// | Field | Takes |
    /// |---|---|
    /// | A number | `1234.5`, `1234,5`, `1,234.5`, `1.234,5`, `1 234,5`, `1'234.5`, `12,34,567.5`, full-width digits |
    /// | A date | `2024-03-15`, `15/03/2024` or `3/15/2024`, each with `/`, `.`, `-` or spaces; `2024年3月15日`; an English month, as in `15 Mar 2024`. The year has four digits |
    /// | A timestamp | A date, then `14:30`, `14:30:15.25`, `2:30 PM`, `14.30` or `14h30`, to the microsecond. An offset such as `+01:00` converts it to UTC |
    /// | `bool` | `true`, `t`, `yes`, `y`, `1` and their opposites, in any case |
    /// | `String` | Text with its spaces, unless the header has one after each delimiter. From Parquet, also plain binary that is UTF-8 |
    /// | `Option` | An empty CSV field, a JSON `null` or a key left out, as `None`. For a plain `String`, an empty field is `""` |
    /// | `Vec<u8>` | Parquet only |
    /// | Any other `Vec<T>` | A JSON array, also as the text of a CSV field or a JSON string. From Parquet, a list or such text |
    /// | `Uuid`, `UuidBytes` | A UUID as text, with or without hyphens. From Parquet, also 16 bytes; for a `Uuid`, only in a column of that fixed size |
    /// | `serde_json::Value`, `Json<T>` | Any value of a JSON file, or JSON text in a CSV field or a Parquet column. Whether it fits `T` shows when it is fetched |
    /// | An enum | A variant's text. With `repr`, its number; one that is no variant is an error when it is fetched |
    /// | A type with a `postgres_type` | What the `String` inside it takes |
    /// | The dates and times of `jiff` and `time` | What those of `chrono` take |
    ///
    /// Any line ending serves, and spaces around numbers and dates do not count. A missing column is an error that lists the headers
    /// found. So are a row with too few or too many fields, an open quote, a value such as `$5` or a spreadsheet's day number, and a
    /// comment or a trailing comma in JSON.
    ///
    /// A column of only values such as `1.234` is read with a decimal point. It needs `decimal_mark` if its field is an integer, if
    /// the file has semicolons between fields, or if another column shows a decimal comma or puts the day first. In a folder, a
    /// column spans all files with the same delimiter, or all JSON files. An option applies to every column and file, and a value
    /// that contradicts it is an error.
    ///
    /// No option applies inside an array: a number has a decimal point, a date must show its own order, and bytes are in hex. A
    /// `null` there needs a `Vec<Option<T>>`, and is otherwise an error when it is fetched. An array of JSON documents holds them as
    /// they are in a JSON file. As text, it may also hold each as a string of JSON, as SQLite and MariaDB store it.
    ///
    /// A single tidy CSV file is scanned in place, and a large one is checked on all cores. Any other text file, all JSON and a
    /// folder's text files are copied. Of a Parquet file, only the footer is read here, and any binary column that a field takes as
    /// text. It is copied only if it gives an array, a `UuidBytes`, or a `Uuid` from 16 bytes.
    ///
    /// In a query of two tables or more, and on a cluster, filters skip no part of a Parquet file. Three or more tables are joined
    /// in the order written.
    fn register_file<T: Table>(
        &self,
        path: impl AsRef<Path>,
    ) -> impl Future<Output = Result<()>> + Send {
        self.register_file_with::<T>(path, FileOptions::new())
    }

    /// The same, with options that settle what a file leaves ambiguous.
    fn register_file_with<T: Table>(
        &self,
        path: impl AsRef<Path>,
        options: FileOptions,
    ) -> impl Future<Output = Result<()>> + Send {
        register::register(self.context(), T::TABLE, path.as_ref().to_owned(), options)
    }
}

impl Executor for ::datafusion::prelude::SessionContext {}
