//! Lowered plans to text: one renderer for all dialects.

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
mod json;
mod list;
mod once;
mod outputs;
mod own_sql;
mod page;
mod pattern;
mod rereads;
mod row_comparison;
pub(crate) mod slot;
mod stored_forms;
mod values;
mod window;
mod write;
mod writer;

use crate::dialect::Engine;
use crate::error::Result;
use crate::plan::block::{Block, Context};
use crate::plan::write::Write;
use crate::plan::{Constructs, Settings};
use crate::types::{Scope, SqlValue};
pub(crate) use insert::{LiveColumn, LiveDefault, RowLayout};
use outputs::Labels;
pub(crate) use own_sql::as_written;
use slot::Slot;
use writer::Writer;

/// A statement's text, and where each placeholder's value comes from.
#[derive(Debug, Clone, Default)]
pub struct Rendered {
    pub(crate) text: String,
    pub(crate) slots: Vec<Slot>,
    pub(crate) origin: Origin,
    pub(crate) settings: Settings,
    pub(crate) constructs: Constructs,
    /// The first table that it names.
    #[cfg_attr(not(feature = "tracing"), allow(dead_code))]
    pub(crate) table: Option<&'static str>,
}

/// Who wrote a statement's text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Origin {
    #[default]
    Library,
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

/// The parameters that a statement may use.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Parameters<'a> {
    /// The `prepare` call that made them.
    pub(crate) scope: Option<Scope>,
    /// Their values, if the text is for those alone.
    pub(crate) values: Option<&'a [SqlValue]>,
    /// Values like theirs, if the text is for one shape: none is NULL, and each decimal has its sample's scale.
    pub(crate) samples: &'a [SqlValue],
}

pub(crate) fn query(
    block: &Block,
    context: &Context,
    engine: &'static Engine,
    parameters: Parameters<'_>,
) -> Result<Rendered> {
    let mut writer = Writer::new(context, engine, parameters, 128 + 40 * block.outputs.len());
    writer.fetched = Some(block);
    writer.with(block)?;
    writer.statement(block, Labels::Result)?;
    writer.finish()
}

/// An insert of values reads them as its arguments, laid out as `rows` says.
pub(crate) fn write(
    write: &Write<Block>,
    context: &Context,
    engine: &'static Engine,
    parameters: Parameters<'_>,
    rows: RowLayout<'_>,
) -> Result<Rendered> {
    let mut writer = Writer::new(context, engine, parameters, 256);
    writer.write(write, rows)?;
    writer.finish()
}
