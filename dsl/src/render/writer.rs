//! The renderer's state, and its smallest pieces: names, aliases, numbers and line breaks.

use super::slot::Slot;
use super::{Parameters, Rendered, Strains};
use crate::dialect::Syntax;
use crate::error::{Error, Result};
use crate::plan::block::{Context, Joined, Relation};
use crate::types::{Name, Scope, TableDef};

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
}

pub(super) struct Writer<'a> {
    pub(super) out: String,
    pub(super) slots: Vec<Slot>,
    pub(super) strains: Strains,
    pub(super) syntax: &'static Syntax,
    pub(super) context: &'a Context,
    pub(super) parameters: Parameters<'a>,
    /// By scope.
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
}

impl<'a> Writer<'a> {
    #[inline]
    pub(super) fn new(
        context: &'a Context,
        syntax: &'static Syntax,
        parameters: Parameters<'a>,
        capacity: usize,
    ) -> Self {
        Self {
            out: String::with_capacity(capacity),
            slots: Vec::new(),
            strains: Strains::default(),
            syntax,
            context,
            parameters,
            qualifiers: vec![Qualifier::Alias(0); context.scopes as usize + 1],
            next_alias: 0,
            reserved_alias: None,
            indent: Some(0),
            nesting: 0,
            with_in_subqueries: false,
        }
    }

    #[inline]
    pub(super) fn finish(self) -> Result<Rendered> {
        if self.slots.len() > self.syntax.max_params {
            return Err(Error::LimitExceeded {
                limit: "bound values in one statement",
                max: self.syntax.max_params,
            });
        }
        Ok(Rendered {
            text: self.out,
            slots: self.slots,
            strains: self.strains,
        })
    }

    #[inline]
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

    #[inline]
    pub(super) fn push(&mut self, text: &str) {
        self.out.push_str(text);
    }

    #[inline]
    pub(super) fn number(&mut self, number: u64) {
        if number >= 10 {
            self.long_number(number / 10);
        }
        self.out.push(char::from(b'0' + (number % 10) as u8));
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
                self.out.push('\n');
                (0..depth).for_each(|_| self.out.push_str("  "));
            }
            None => self.out.push(' '),
        }
        self.push(keyword);
    }

    #[inline]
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

    #[inline]
    pub(super) fn name(&mut self, name: &Name) {
        if name.plain {
            // The mask tells the compiler that the quote is one byte.
            let quote = char::from(self.syntax.quote as u8 & 0x7f);
            self.out.push(quote);
            self.out.push_str(name.text);
            self.out.push(quote);
        } else {
            self.quoted(name.text);
        }
    }

    pub(super) fn quoted(&mut self, name: &str) {
        let quote = self.syntax.quote;
        self.out.push(quote);
        if name.bytes().any(|byte| char::from(byte) == quote) {
            self.out.extend(
                name.chars().flat_map(|letter| {
                    std::iter::repeat_n(letter, 1 + usize::from(letter == quote))
                }),
            );
        } else {
            self.out.push_str(name);
        }
        self.out.push(quote);
    }

    pub(super) fn table_name(&mut self, table: &TableDef) {
        if let Some(schema) = table.schema {
            self.quoted(schema);
            self.out.push('.');
        }
        self.quoted(table.name);
    }

    pub(super) fn column_name(&mut self, table: &TableDef, at: usize) -> Result<()> {
        self.name(&table.columns.get(at).ok_or_else(Error::malformed)?.name);
        Ok(())
    }

    #[inline]
    pub(super) fn qualifier(&self, scope: Scope) -> Qualifier {
        self.qualifiers
            .get(scope.0 as usize)
            .copied()
            .unwrap_or(Qualifier::Alias(0))
    }

    pub(super) fn qualify(&mut self, scope: Scope, qualifier: Qualifier) {
        if let Some(slot) = self.qualifiers.get_mut(scope.0 as usize) {
            *slot = qualifier;
        }
    }

    #[inline]
    pub(super) fn alias(&mut self, alias: u32) {
        self.out.push('t');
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
        for joined in from {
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
