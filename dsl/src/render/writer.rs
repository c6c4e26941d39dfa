//! The renderer's state, and its smallest pieces: names, aliases, numbers and line breaks.

use super::once::Tally;
use super::slot::Slot;
use super::window::WindowKeys;
use super::{Origin, Parameters, Rendered};
use crate::dialect::Engine;
use crate::error::{Error, Result};
use crate::plan::block::{Block, Joined, Relation};
use crate::plan::lowered::Context;
use crate::plan::{ColumnRef, Settings};
use crate::schema::TableDef;
use crate::types::definition::SHORT_NAME;
use crate::types::{Name, Scope, Type};

/// Emulations repeat their operands, so nesting them can double the text at each level.
const MAX_TEXT: usize = 32 << 20;

/// What stands before a source's columns.
#[derive(Clone, Copy)]
pub(super) enum Qualifier {
    Alias(u32),
    /// The table being written, where the statement cannot give it an alias.
    Table(&'static TableDef),
    /// The row that an upsert could not insert.
    NewRow,
    /// Nothing, as in the definition of an index.
    Bare,
}

pub(super) struct Writer<'a> {
    /// The text so far. As bytes it is cheaper to extend, and is checked once, at the end.
    pub(super) out: Vec<u8>,
    pub(super) slots: Vec<Slot>,
    pub(super) settings: Settings,
    pub(super) selects_every_column: bool,
    pub(super) has_own_sql: bool,
    pub(super) engine: &'static Engine,
    pub(super) context: &'a Context,
    pub(super) parameters: Parameters<'a>,
    /// By scope. It stays empty while every source is `t0`.
    qualifiers: Vec<Qualifier>,
    next_alias: u32,
    /// An alias that would hide the table being written.
    pub(super) reserved_alias: Option<u32>,
    /// The depth of indentation, or `None` to stay on one line.
    pub(super) indent: Option<usize>,
    /// Subqueries that enclose the current one.
    pub(super) nesting: usize,
    /// The statement's WITH has no place before it, so each outermost subquery holds it.
    pub(super) with_in_subqueries: bool,
    pub(super) is_write: bool,
    first_table: Option<&'static str>,
    /// The block whose rows go to the caller.
    pub(super) fetched: Option<&'a Block>,
    pub(super) tally: Tally,
    /// Those that the current SELECT names in its WINDOW clause.
    pub(super) windows: Vec<WindowKeys>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        context: &'a Context,
        engine: &'static Engine,
        parameters: Parameters<'a>,
        capacity: usize,
    ) -> Self {
        Self {
            out: Vec::with_capacity(capacity),
            slots: Vec::new(),
            settings: context.settings,
            selects_every_column: false,
            has_own_sql: false,
            engine,
            context,
            parameters,
            qualifiers: Vec::new(),
            next_alias: 0,
            reserved_alias: None,
            indent: Some(0),
            nesting: 0,
            with_in_subqueries: false,
            is_write: false,
            first_table: None,
            fetched: None,
            tally: Tally::default(),
            windows: Vec::new(),
        }
    }

    pub(super) fn finish(self, origin: Origin) -> Result<Rendered> {
        if !self.context.volatile_calls.is_empty() {
            self.check_tally()?;
        }
        if self.slots.len() > self.engine.can.max_params {
            return Err(Error::LimitExceeded {
                limit: "bound values in one statement",
                max: self.engine.can.max_params,
            });
        }
        Ok(Rendered {
            text: String::from_utf8(self.out).map_err(|_| Error::malformed())?,
            comment_length: self.parameters.comment.map_or(0, str::len),
            slots: self.slots,
            origin,
            settings: self.settings,
            turned_off: self.context.turned_off.clone(),
            selects_every_column: self.selects_every_column,
            has_own_sql: self.has_own_sql,
            has_several_tables: self.next_alias >= 2,
            table: self.first_table,
        })
    }

    pub(super) fn check_length(&self) -> Result<()> {
        if self.out.len() > MAX_TEXT {
            Err(Error::LimitExceeded {
                limit: "bytes of SQL",
                max: MAX_TEXT,
            })
        } else {
            Ok(())
        }
    }

    pub(super) fn push(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    pub(super) fn number(&mut self, number: u64) {
        if number >= 10 {
            self.long_number(number / 10);
        }
        self.out.push(b'0' + (number % 10) as u8);
    }

    #[inline(never)]
    fn long_number(&mut self, number: u64) {
        self.number(number);
    }

    /// Starts the next clause: on a new line, or after a space.
    #[inline]
    pub(super) fn clause(&mut self, keyword: &str) {
        match self.indent {
            Some(depth) => {
                self.out.push(b'\n');
                (0..depth).for_each(|_| self.push("  "));
            }
            None => self.out.push(b' '),
        }
        self.push(keyword);
    }

    pub(super) fn separated<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        for (at, item) in items.into_iter().enumerate() {
            if at > 0 {
                self.push(", ");
            }
            write(self, item)?;
        }
        Ok(())
    }

    pub(super) fn name(&mut self, name: &Name) {
        self.quoted(name.text);
    }

    /// A source's alias, if it is a single digit.
    pub(super) fn alias_digit(&self, scope: Scope) -> Option<u8> {
        if let Qualifier::Alias(alias @ 0..=9) = self.qualifier(scope) {
            Some(b'0' + alias as u8)
        } else {
            None
        }
    }

    /// Writes `t0."name"`, or with its label in a result, `t0."name" AS t0_name`. Most of a statement's text
    /// is this, so each name is copied with its padding, in a piece of fixed size, and then cut. `None`, with nothing written, if
    /// the column or its alias does not allow that.
    #[inline(always)]
    pub(super) fn short_column(
        &mut self,
        digit: Option<u8>,
        column: &ColumnRef,
        labelled: bool,
    ) -> Option<()> {
        let (digit, quote) = (digit?, self.engine.spelling.quote);
        let padded = column
            .name
            .padded
            .as_ref()
            .filter(|_| !matches!(column.ty, Type::Json))?;
        let padding = SHORT_NAME.saturating_sub(column.name.text.len());
        let out = &mut self.out;
        out.extend_from_slice(&[b't', digit, b'.', quote]);
        out.extend_from_slice(padded);
        out.truncate(out.len() - padding);
        if labelled {
            out.extend_from_slice(&[quote, b' ', b'A', b'S', b' ', b't', digit, b'_']);
            out.extend_from_slice(padded);
            out.truncate(out.len() - padding);
        } else {
            out.push(quote);
        }
        Some(())
    }

    pub(super) fn quoted(&mut self, name: &str) {
        let (quote, name) = (self.engine.spelling.quote, name.as_bytes());
        self.out.push(quote);
        if name
            .iter()
            .fold(false, |found, byte| found | (*byte == quote))
        {
            self.out.extend(
                name.iter()
                    .flat_map(|byte| std::iter::repeat_n(byte, 1 + usize::from(*byte == quote))),
            );
        } else {
            self.out.extend_from_slice(name);
        }
        self.out.push(quote);
    }

    pub(super) fn table_name(&mut self, table: &TableDef) {
        self.first_table.get_or_insert(table.name);
        if let Some(schema) = table.schema {
            self.quoted(schema);
            self.out.push(b'.');
        }
        self.quoted(table.name);
    }

    pub(super) fn column_name(&mut self, table: &TableDef, at: usize) -> Result<()> {
        self.name(&table.columns.get(at).ok_or_else(Error::malformed)?.name);
        Ok(())
    }

    pub(super) fn qualifier(&self, scope: Scope) -> Qualifier {
        self.qualifiers
            .get(scope.0 as usize)
            .copied()
            .unwrap_or(Qualifier::Alias(0))
    }

    pub(super) fn qualify(&mut self, scope: Scope, qualifier: Qualifier) {
        if self.qualifiers.is_empty() && !matches!(qualifier, Qualifier::Alias(0)) {
            self.qualifiers = vec![Qualifier::Alias(0); self.context.scopes as usize + 1];
        }
        if let Some(slot) = self.qualifiers.get_mut(scope.0 as usize) {
            *slot = qualifier;
        }
    }

    pub(super) fn alias(&mut self, alias: u32) {
        self.out.push(b't');
        self.number(alias.into());
    }

    fn peek_alias(&self) -> u32 {
        self.next_alias + u32::from(self.reserved_alias == Some(self.next_alias))
    }

    pub(super) fn take_alias(&mut self) -> u32 {
        let alias = self.peek_alias();
        self.next_alias = alias + 1;
        alias
    }

    /// Numbers tables in order of appearance. A subquery takes the alias of its first table.
    pub(super) fn assign_aliases(&mut self, from: &[Joined]) {
        for joined in from
            .iter()
            .filter(|joined| !matches!(joined.relation, Relation::OneRow { .. }))
        {
            let alias = self.peek_alias();
            match &joined.relation {
                Relation::Bracketed(inner) => self.assign_aliases(inner),
                relation => relation
                    .blocks()
                    .iter()
                    .for_each(|block| self.assign_aliases(&block.from)),
            }
            self.next_alias = self.next_alias.max(alias + 1);
            self.qualify(joined.scope, Qualifier::Alias(alias));
        }
    }
}
