//! Refuses SQL that would compute a user's function twice for one row, unless it is deterministic.
//!
//! An emulation may repeat its operand, a rewrite may read a query twice, and some engines copy a CTE into
//! each of its uses. Whatever the cause, the SQL then holds more calls than the user wrote, so we count them.

use std::collections::BTreeMap;

use super::writer::Writer;
use crate::error::{Error, Result};
use crate::plan::own_sql::CustomFunction;
use crate::plan::{Contents, Expr, Func};

/// A part of the statement: a CTE by its id, or the body.
type Part = Option<usize>;

#[derive(Default)]
pub(super) struct Tally {
    pub(super) current: Part,
    calls: Vec<(Part, CustomFunction)>,
    /// Each read of a CTE, after the part that reads it.
    reads: Vec<(Part, usize)>,
}

impl Writer<'_> {
    pub(super) fn note_call(&mut self, function: &CustomFunction) {
        if !function.is_deterministic {
            self.tally
                .calls
                .push((self.tally.current, function.clone()));
        }
    }

    pub(super) fn note_read(&mut self, cte: usize) {
        if self.tally.current != Some(cte) {
            self.tally.reads.push((self.tally.current, cte));
        }
    }

    /// The engine itself turns these into two tests of the first argument.
    pub(super) fn refuse_hidden_repeat(&self, func: Func, args: &[Expr]) -> Result<()> {
        if self.context.volatile_calls.is_empty()
            || !args
                .first()
                .is_some_and(|first| first.has(Contents::ONCE_A_ROW))
        {
            return Ok(());
        }
        if (self.engine.can.repeats_first_argument)(func) {
            Err(self.computed_twice())
        } else {
            Ok(())
        }
    }

    pub(super) fn check_tally(&self) -> Result<()> {
        let copies_ctes = self.engine.can.copies_ctes;
        let mut copies = BTreeMap::from([(None, 1_usize)]);
        // A CTE reads only those before it.
        for cte in self.context.ctes.iter().rev() {
            let readers = self.tally.reads.iter().filter(|(_, read)| *read == cte.id);
            let uses = readers
                .filter_map(|(reader, _)| copies.get(reader))
                .fold(0_usize, |sum, copies| sum.saturating_add(*copies));
            let is_shared =
                !copies_ctes || (cte.recursive && self.engine.can.shares_only_recursive_ctes);
            copies.insert(Some(cte.id), if is_shared { 1 } else { uses });
        }
        let written = &self.context.volatile_calls;
        for function in written {
            let calls = self
                .tally
                .calls
                .iter()
                .filter(|(_, called)| called == function);
            let computed = calls
                .filter_map(|(part, _)| copies.get(part))
                .fold(0_usize, |sum, copies| sum.saturating_add(*copies));
            if computed > written.iter().filter(|other| *other == function).count() {
                return Err(self.computed_twice());
            }
        }
        Ok(())
    }

    fn computed_twice(&self) -> Error {
        self.engine.unsupported("this query without computing a `Function` or a random `raw` call twice for one row; select its value in an earlier step, or mark the function `deterministic()` if it is")
    }
}
