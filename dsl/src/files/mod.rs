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
