//! Lowered plans to text: one renderer for all dialects.

mod block;
mod boolean;
mod call;
mod change;
mod expr;
mod insert;
mod list;
mod outputs;
mod pattern;
pub(crate) mod slot;
pub(crate) mod table;
mod write;
mod writer;

use crate::dialect::Syntax;
use crate::error::Result;
use crate::plan::block::{Block, Context};
use crate::plan::write::Write;
use crate::types::{Scope, SqlValue};
pub(crate) use insert::RowLayout;
use outputs::Labels;
use slot::Slot;
use writer::Writer;

/// A statement's text, and where each placeholder's value comes from.
#[derive(Debug, Clone, Default)]
pub struct Rendered {
    pub(crate) text: String,
    pub(crate) slots: Vec<Slot>,
    pub(crate) strains: Strains,
}

/// What a statement does that a server's default settings could silently get wrong.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Strains {
    pub(crate) joins_text: bool,
    pub(crate) sorts_text: bool,
    pub(crate) recurses: bool,
    /// A subquery's result depends on outer text.
    pub(crate) looks_up_text: bool,
    /// There is more nesting than a join's filtered tables, or those are grouped.
    pub(crate) nests: bool,
    /// An EXISTS has a subquery inside.
    pub(crate) exists_holds_subquery: bool,
    /// Rows are joined on the bytes of their text.
    pub(crate) joins_on_bytes: bool,
    /// A write must reach its rows by their keys, and touch no others.
    pub(crate) seeks_locked_rows: bool,
    pub(crate) has_timestamps: bool,
    pub(crate) prints_floats: bool,
    pub(crate) adds_months: bool,
    pub(crate) selects_star: bool,
}

/// The parameters that a statement may use.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Parameters<'a> {
    /// The `prepare` call that made them.
    pub(crate) scope: Option<Scope>,
    /// Their values, if the text is for those alone.
    pub(crate) values: Option<&'a [SqlValue]>,
}

pub(crate) fn query(
    block: &Block,
    context: &Context,
    syntax: &'static Syntax,
    parameters: Parameters<'_>,
) -> Result<Rendered> {
    let mut writer = Writer::new(context, syntax, parameters, 128 + 40 * block.outputs.len());
    writer.fetched = Some(block);
    writer.with()?;
    writer.statement(block, Labels::Result)?;
    writer.finish()
}

/// An insert of values reads them as its arguments, laid out as `rows` says.
pub(crate) fn write(
    write: &Write<Block>,
    context: &Context,
    syntax: &'static Syntax,
    parameters: Parameters<'_>,
    rows: RowLayout<'_>,
) -> Result<Rendered> {
    let mut writer = Writer::new(context, syntax, parameters, 256);
    writer.write(write, rows)?;
    writer.finish()
}
