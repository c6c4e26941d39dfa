//! Boolean columns on the engines that store them as numbers.
//!
//! A table that someone else filled may hold 2 or -1 for true. These forms find such rows, and can
//! still use an index.

use super::writer::Writer;
use crate::dialect::Booleans;
use crate::error::Result;
use crate::plan::function::template::Precedence;
use crate::plan::function::{Comparison, Role};
use crate::plan::{ColumnRef, Expr, Func, function};
use crate::types::{SqlValue, Type};

impl Writer<'_> {
    /// A column that is a condition by itself. SQLite would test it on every row, as it would `x <> 0`.
    pub(super) fn is_true(&mut self, column: &ColumnRef, loosest: Precedence) -> Result<()> {
        let (test, precedence) = match self.engine.can.booleans {
            Booleans::Native | Booleans::Numbers => ("{0}", Precedence::Atom),
            Booleans::NumbersByComparison => ("{0} <> 0", Precedence::Comparison),
            // An index serves the two ranges. A partial index `WHERE x` serves only a query that says `x` too.
            Booleans::NumbersByRange => ("({0} > 0 OR {0} < 0) AND {0}", Precedence::And),
        };
        self.bracketed_if(precedence < loosest, |writer| {
            writer.column_test(column, test)
        })
    }

    /// The same call with each stored boolean as 0 or 1, if it compares one. Two may both be true, and differ.
    pub(super) fn between_truths(&self, func: Func, args: &[Expr]) -> Option<Expr> {
        let [left, right] = args else { return None };
        let compares = matches!(func.role, Role::Compares(_) | Role::ComparesWithNulls(_))
            && !left.is_bound()
            && !right.is_bound();
        if left.ty() != Type::Bool || !(compares || func == function::NULL_IF) {
            return None;
        }
        match [left, right].map(|side| self.engine.as_key(side)) {
            [None, None] => None,
            [a, b] => Some(
                a.unwrap_or_else(|| left.clone())
                    .compare(func, b.unwrap_or_else(|| right.clone())),
            ),
        }
    }

    /// `NOT column` as a condition, in the form that an index serves.
    pub(super) fn is_false(&mut self, column: &ColumnRef, loosest: Precedence) -> Result<()> {
        self.bracketed_if(Precedence::Comparison < loosest, |writer| {
            writer.column_test(column, writer.by_truth(true, false))
        })
    }

    /// The value of a bound boolean, if the text is written for that value alone.
    fn known_boolean(&self, expr: &Expr) -> Option<bool> {
        match self.context.known_value(expr)? {
            SqlValue::Bool(value) => Some(*value),
            _ => None,
        }
    }

    /// For a comparison of a column with a known boolean: the column, and a template that tests it.
    pub(super) fn boolean_comparison<'e>(
        &self,
        role: Role,
        args: &'e [Expr],
    ) -> Option<(&'e ColumnRef, String)> {
        let (Role::Compares(comparison) | Role::ComparesWithNulls(comparison)) = role else {
            return None;
        };
        let (column, value, is_swapped) = match args {
            [Expr::Column(column), value] => (column, self.known_boolean(value)?, false),
            [value, Expr::Column(column)] => (column, self.known_boolean(value)?, true),
            _ => return None,
        };
        let holds_for = |stored: bool| {
            let order = if is_swapped {
                value.cmp(&stored)
            } else {
                stored.cmp(&value)
            };
            comparison.holds(order)
        };
        let test = self.by_truth(holds_for(false), holds_for(true));
        Some((
            column,
            match role {
                Role::ComparesWithNulls(Comparison::Equal) => {
                    format!("({test} AND {{0}} IS NOT NULL)")
                }
                Role::ComparesWithNulls(_) => format!("({test} OR {{0}} IS NULL)"),
                _ => test.to_owned(),
            },
        ))
    }

    /// The test that holds for false, for true, for both or for neither, and is NULL for NULL.
    fn by_truth(&self, for_false: bool, for_true: bool) -> &'static str {
        match (for_false, for_true) {
            (true, false) => "{0} = 0",
            (false, true) if self.engine.can.booleans == Booleans::NumbersByRange => {
                "({0} > 0 OR {0} < 0)"
            }
            (false, true) => "{0} <> 0",
            (true, true) => "({0} = 0 OR {0} <> 0)",
            (false, false) => "({0} = 0 AND {0} <> 0)",
        }
    }

    /// `IN` with a list of known booleans.
    pub(super) fn boolean_list(
        &mut self,
        column: &ColumnRef,
        values: &[SqlValue],
        negated: bool,
    ) -> Result<()> {
        let holds_for = |stored| values.contains(&SqlValue::Bool(stored)) != negated;
        self.column_test(column, self.by_truth(holds_for(false), holds_for(true)))
    }

    pub(super) fn column_test(&mut self, column: &ColumnRef, template: &str) -> Result<()> {
        self.fill(template, |writer, _| {
            writer.column(column);
            Ok(())
        })
    }
}
