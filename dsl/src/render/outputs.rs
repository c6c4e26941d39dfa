//! The select list.

use super::writer::{Qualifier, Writer};
use crate::dialect::template::Precedence;
use crate::error::Result;
use crate::plan::ColumnRef;
use crate::plan::block::Output;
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
    pub(super) fn outputs(&mut self, outputs: &[Output], labels: Labels<'_>) -> Result<()> {
        if outputs.is_empty() {
            self.push(" *");
        }
        let mut line = None;
        let mut furthest = None;
        for (at, output) in outputs.iter().enumerate() {
            let column = output.expr.as_column();
            let source = column.map(|column| column.scope);
            if self.indent.is_some() && (source.is_none() || source != line) {
                self.push(if at > 0 { "," } else { "" });
                self.clause("  ");
            } else if at > 0 {
                self.push(", ");
            } else {
                self.push(" ");
            }
            line = source;
            match column {
                Some(column) => self.column(column),
                None => self.expr(&output.expr, Precedence::Or)?,
            }
            match (labels, column) {
                (Labels::Unread, _) => {}
                (Labels::Named(names), _) => self.named(names.get(at).unwrap_or(output), column),
                // Columns mostly come in order, which shows at no cost that none is repeated.
                (Labels::Result, Some(column)) if Some((column.scope, column.index)) > furthest => {
                    furthest = Some((column.scope, column.index));
                    self.column_label(column);
                }
                (Labels::Result, _) => {
                    self.other_label(output, outputs.get(..at).unwrap_or_default())
                }
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn output_name(&mut self, name: &Name, slot: u32) {
        if name.is_none() {
            self.out.push('c');
            self.number(slot.into());
        } else {
            self.name(name);
        }
    }

    fn named(&mut self, label: &Output, column: Option<&ColumnRef>) {
        let has_the_name = column.is_some_and(|column| {
            !column.name.is_none()
                && column.name.text == label.name.text
                && column.ty != crate::types::Type::Json
        });
        if !has_the_name {
            self.push(" AS ");
            self.output_name(label.name, label.slot);
        }
    }

    #[inline]
    fn column_label(&mut self, column: &ColumnRef) {
        self.push(" AS t");
        if let Qualifier::Alias(alias) = self.qualifier(column.scope) {
            self.number(alias.into());
        }
        self.out.push('_');
        if column.name.is_none() {
            self.output_name(column.name, column.index);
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
            None if !output.name.is_none() && !looks_generated && !is_taken() => {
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
