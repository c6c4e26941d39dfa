//! Options for what a file's content does not show, such as its code page.

use std::path::PathBuf;

/// Options for [`register_file_with`](super::Executor::register_file_with). An error about an
/// ambiguous file names the one to set.
///
/// ```
/// use dsl::datafusion::{DateOrder, DecimalMark, FileOptions};
///
/// let german = FileOptions::new().encoding("windows-1252").decimal_mark(DecimalMark::Comma).date_order(DateOrder::DayFirst);
/// ```
#[derive(Debug, Clone, Default)]
#[must_use = "options do nothing until they are passed to `register_file_with`"]
pub struct FileOptions {
    pub(super) encoding: Option<String>,
    pub(super) delimiter: Option<u8>,
    pub(super) decimal_mark: Option<DecimalMark>,
    pub(super) date_order: Option<DateOrder>,
    pub(super) null_text: Option<String>,
    pub(super) scratch_folder: Option<PathBuf>,
}

/// The sign between a number's whole part and its fraction. The other one may then group thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// How to read a date that ends in its year.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// `01/02/2024` is 1 February.
    DayFirst,
    /// `01/02/2024` is January 2.
    MonthFirst,
}

impl FileOptions {
    /// No option set.
    pub fn new() -> Self {
        Self::default()
    }

    /// The encoding of a file that is neither UTF-8 nor UTF-16, by its WHATWG label, such as `windows-1252` or `shift_jis`.
    pub fn encoding(mut self, label: &str) -> Self {
        self.encoding = Some(label.to_owned());
        self
    }

    /// The delimiter, if it is not a comma, a semicolon, a tab or `|`.
    pub fn delimiter(mut self, delimiter: u8) -> Self {
        self.delimiter = Some(delimiter);
        self
    }

    /// The decimal mark of numbers written as text, in every column. Without it, each column's own
    /// values must show its mark. A bare JSON number always has a point.
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.decimal_mark = Some(mark);
        self
    }

    /// The order of day and month, in every column. Without it, each column's own values must show
    /// its order.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.date_order = Some(order);
        self
    }

    /// A text that means NULL, such as `N/A`. An empty CSV field always does.
    pub fn null_text(mut self, text: &str) -> Self {
        self.null_text = Some(text.to_owned());
        self
    }

    /// Where to keep the cleaned copy of a file that DataFusion cannot read as it is. The default is the
    /// system's temporary folder. On a cluster, every executor must see it under the same path.
    pub fn scratch_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.scratch_folder = Some(folder.into());
        self
    }
}
