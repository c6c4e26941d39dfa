//! Prints a finished statement as text, front to back. One renderer serves all dialects.
//!
//! It asks the engine only how to spell things. Whatever changes the form of a statement has happened in `rewrite`.

mod array;
mod block;
mod boolean;
mod bound;
mod call;
mod change;
mod conflict;
mod expr;
mod from;
mod insert;
mod list;
mod once;
mod outputs;
mod own_sql;
mod page;
mod pattern;
pub(crate) mod slot;
mod update_many;
mod values;
mod window;
mod write;
mod writer;

use crate::error::Result;
use crate::plan::Settings;
use crate::plan::lowered::{Body, Statement};
use crate::rewrite::Target;
use crate::types::{Scope, SqlValue};
pub(crate) use insert::RowLayout;
use outputs::Labels;
use slot::Slot;
use writer::Writer;

/// A statement's text, and where each placeholder's value comes from.
#[derive(Debug, Clone, Default)]
pub struct Rendered {
    pub(crate) text: String,
    /// The length of the comment with which it starts.
    pub(crate) comment_length: usize,
    pub(crate) slots: Vec<Slot>,
    pub(crate) origin: Origin,
    pub(crate) settings: Settings,
    /// The parts of the engine's optimizer to turn off for it.
    pub(crate) turned_off: Vec<&'static str>,
    /// It holds SQL that the user wrote, as a whole or as a part.
    pub(crate) has_own_sql: bool,
    /// It has a `SELECT *`.
    pub(crate) selects_every_column: bool,
    /// It names more than one table.
    #[cfg_attr(not(feature = "tracing"), allow(dead_code))]
    pub(crate) has_several_tables: bool,
    /// The first table that it names.
    #[cfg_attr(not(feature = "tracing"), allow(dead_code))]
    pub(crate) table: Option<&'static str>,
}

impl Rendered {
    /// The comment, and the statement itself.
    pub(crate) fn parts(&self) -> (&str, &str) {
        self.text
            .split_at_checked(self.comment_length)
            .unwrap_or(("", &self.text))
    }
}

/// Who wrote a statement's text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Origin {
    #[default]
    Library,
    /// The library, to create or to describe a table.
    Definition,
    /// The library, behind an EXPLAIN, so the statement is not run.
    Explain,
    /// The user, through `raw_statement`. It may do anything.
    RawStatement,
    /// The user, through `raw_query`. Its result may have any types, too.
    RawQuery,
}

impl Origin {
    pub(crate) fn is_raw(self) -> bool {
        matches!(self, Self::RawStatement | Self::RawQuery)
    }
}

/// What a statement gets from the request that it serves.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Parameters<'a> {
    /// The `prepare` call that made its parameters.
    pub(crate) scope: Option<Scope>,
    /// Their values, if the text is for those alone.
    pub(crate) values: Option<&'a [SqlValue]>,
    /// Values like theirs, if the text is for one shape: none is NULL, and each decimal has its sample's scale.
    pub(crate) samples: &'a [SqlValue],
    /// What goes before the statement.
    pub(crate) comment: Option<&'a str>,
}

/// An insert of values reads them as its arguments, laid out as `rows` says.
pub(crate) fn statement(
    statement: &Statement<'_>,
    target: Target,
    parameters: Parameters<'_>,
    rows: RowLayout<'_>,
) -> Result<Rendered> {
    let capacity = if let Body::Query(block) = &statement.body {
        128 + 40 * block.outputs.len()
    } else {
        256
    };
    let mut writer = Writer::new(&statement.context, target.engine, parameters, capacity);
    parameters
        .comment
        .into_iter()
        .for_each(|comment| writer.push(comment));
    let mut origin = Origin::Library;
    match &statement.body {
        Body::Query(block) => {
            writer.fetched = Some(block);
            writer.with(block)?;
            writer.statement(block, Labels::Result)?;
        }
        Body::Write(write) => writer.write(write, rows)?,
        Body::Raw(sql) => {
            origin = if sql.columns.is_empty() {
                Origin::RawStatement
            } else {
                Origin::RawQuery
            };
            writer.as_written(sql, target)?;
        }
    }
    writer.finish(origin)
}
