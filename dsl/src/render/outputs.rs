//! The select list.

use super::slot::Adapt;
use super::writer::{Qualifier, Writer};
use crate::dialect::Surroundings;
use crate::error::Result;
use crate::plan::block::{Block, Output};
use crate::plan::function::template::Precedence;
use crate::plan::{ColumnRef, Contents};
use crate::types::Name;

/// What a block's outputs are called.
#[derive(Clone, Copy)]
pub(super) enum Labels<'a> {
    /// The statement's result: `t0_name`.
    Result,
    /// The names by which the enclosing block reads them.
    Named(&'a [Output]),
    /// Nothing reads them by name.
    Unread,
}

impl Writer<'_> {
    /// On several lines, each table's columns share one.
    pub(super) fn outputs(&mut self, block: &Block, labels: Labels<'_>) -> Result<()> {
        let outputs = block.outputs.as_slice();
        if outputs.is_empty() {
            self.selects_every_column = true;
            self.push(" *");
        }
        let (mut at, mut line, mut furthest) = (0, None, None);
        while let Some(rest @ [output, ..]) = outputs.get(at..) {
            let column = output.expr.as_column();
            let source = column.map(|column| column.scope);
            if at > 0 {
                self.out.push(b',');
            }
            if self.indent.is_some() && (source.is_none() || source != line) {
                self.clause("  ");
            } else {
                self.out.push(b' ');
            }
            line = source;
            // Columns mostly come in order, which shows at no cost that none is repeated.
            let is_new = column.map(|column| (column.scope, column.index)) > furthest;
            if let (Labels::Result, Some(column), true) = (labels, column, is_new) {
                let (count, last) = self.result_columns(column, rest);
                (at, furthest) = (at + count, Some((column.scope, last)));
                continue;
            }
            // Decoding drops a decimal's noise too, so a value that is only fetched can keep it.
            let is_key = || {
                block
                    .group
                    .iter()
                    .flatten()
                    .chain(block.order.iter().map(|key| &key.expr))
                    .any(|key| *key == output.expr)
            };
            // A constant is left out of the ORDER BY, but a page's cursor may hold it all the same.
            let is_constant = || {
                !output.expr.has(Contents::AGGREGATE | Contents::WINDOW)
                    && !output.expr.any_column(&mut |_| true)
            };
            let is_only_fetched = matches!(output.expr.ty(), crate::types::Type::Decimal)
                && self
                    .fetched
                    .is_some_and(|fetched| std::ptr::eq(fetched, block))
                && !block.distinct
                && !is_key()
                && !is_constant();
            let adapt = if is_only_fetched {
                Adapt::KeepsNoise
            } else {
                Adapt::Nothing
            };
            self.operand(&output.expr, Precedence::Or, Surroundings::Alone, adapt)?;
            match labels {
                Labels::Unread => {}
                Labels::Named(names) => self.named(names.get(at).unwrap_or(output), column),
                Labels::Result => self.other_label(output, outputs.get(..at).unwrap_or_default()),
            }
            at += 1;
        }
        Ok(())
    }

    /// Writes a run of one source's columns in rising order, and gives its length and its last index.
    fn result_columns(&mut self, first: &ColumnRef, outputs: &[Output]) -> (usize, u32) {
        let digit = self.alias_digit(first.scope);
        let (mut column, mut count) = (first, 1);
        loop {
            if self.short_column(digit, column, true).is_none() {
                self.column(column);
                self.column_label(column);
            }
            match outputs
                .get(count)
                .and_then(|output| output.expr.as_column())
            {
                Some(next) if next.scope == first.scope && next.index > column.index => {
                    (column, count) = (next, count + 1)
                }
                _ => return (count, column.index),
            }
            self.push(", ");
        }
    }

    pub(super) fn output_name(&mut self, name: &Name, slot: u32) {
        if name.is_none() {
            self.out.push(b'c');
            self.number(slot.into());
        } else {
            self.name(name);
        }
    }

    fn named(&mut self, label: &Output, column: Option<&ColumnRef>) {
        let has_the_name = column.is_some_and(|column| {
            // SQLite would call `rowid` by the name of the table's key.
            column.is_plain() && column.name.text == label.name.text
        });
        if !has_the_name {
            self.push(" AS ");
            self.output_name(label.name, label.slot);
        }
    }

    fn column_label(&mut self, column: &ColumnRef) {
        self.push(" AS t");
        if let Qualifier::Alias(alias) = self.qualifier(column.scope) {
            self.number(alias.into());
        }
        self.out.push(b'_');
        if column.name.is_made_up() {
            self.output_name(Name::NONE, column.index);
        } else {
            self.push(column.name.alias);
        }
    }

    fn other_label(&mut self, output: &Output, earlier: &[Output]) {
        let alias = output.name.alias;
        let looks_generated = matches!(alias.as_bytes(), [b't' | b'c', b'0'..=b'9', ..]);
        let is_taken = || {
            earlier
                .iter()
                .any(|other| other.name.alias == alias && other.expr.as_column().is_none())
        };
        match output.expr.as_column() {
            Some(column) if earlier.iter().all(|other| other.expr != output.expr) => {
                self.column_label(column)
            }
            _ if self.engine.spelling.numbers_results => {
                self.push(" AS result");
                self.number(earlier.len() as u64);
            }
            None if !output.name.is_made_up() && !looks_generated && !is_taken() => {
                self.push(" AS ");
                self.quoted(alias);
            }
            _ => {
                self.push(" AS ");
                self.output_name(Name::NONE, earlier.len() as u32);
            }
        }
    }
}
