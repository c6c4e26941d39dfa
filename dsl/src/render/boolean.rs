//! Boolean columns on the engines that store them as numbers.
//!
//! A table that someone else filled may hold 2 or -1 for true. These forms find such rows, and can
//! still use an index.

use super::writer::Writer;
use crate::dialect::Booleans;
use crate::dialect::template::Precedence;
use crate::error::Result;
use crate::plan::{ColumnRef, Expr, Func};
use crate::types::SqlValue;

impl Writer<'_> {
    /// A column that is a condition by itself. SQLite would test it on every row, as it would `x <> 0`.
    pub(super) fn is_true(&mut self, column: &ColumnRef, loosest: Precedence) -> Result<()> {
        if self.syntax.booleans_are != Booleans::ZeroOrOne {
            self.column(column);
            return Ok(());
        }
        // The bare column comes last for a partial index, which serves only its own spelling.
        self.bracketed_if(Precedence::And < loosest, |writer| {
            writer.column_test(column, "({0} > 0 OR {0} < 0) AND {0}")
        })
    }

    pub(super) fn compared_with_zero(
        &mut self,
        column: &ColumnRef,
        test: &str,
        loosest: Precedence,
    ) -> Result<()> {
        self.bracketed_if(Precedence::Comparison < loosest, |writer| {
            writer.column(column);
            writer.push(test);
            Ok(())
        })
    }

    /// The value of a bound boolean, if the text is written for that value alone.
    fn known_boolean(&self, expr: &Expr) -> Option<bool> {
        match self.known_value(expr)? {
            SqlValue::Bool(value) => Some(*value),
            _ => None,
        }
    }

    /// For a comparison of a column with a known boolean: the column, and a template that tests it.
    pub(super) fn boolean_comparison<'e>(
        &self,
        func: Func,
        args: &'e [Expr],
    ) -> Option<(&'e ColumnRef, String)> {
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
            Some(match func {
                Func::Eq | Func::IsNotDistinct => order.is_eq(),
                Func::Ne | Func::IsDistinct => order.is_ne(),
                Func::Lt => order.is_lt(),
                Func::Le => order.is_le(),
                Func::Gt => order.is_gt(),
                Func::Ge => order.is_ge(),
                _ => return None,
            })
        };
        let test = self.by_truth(holds_for(false)?, holds_for(true)?);
        Some((
            column,
            match func {
                Func::IsNotDistinct => format!("({test} AND {{0}} IS NOT NULL)"),
                Func::IsDistinct => format!("({test} OR {{0}} IS NULL)"),
                _ => test.to_owned(),
            },
        ))
    }

    /// The test that holds for false, for true, for both or for neither, and is NULL for NULL.
    fn by_truth(&self, for_false: bool, for_true: bool) -> &'static str {
        match (for_false, for_true) {
            (true, false) => "{0} = 0",
            (false, true) if self.syntax.booleans_are == Booleans::ZeroOrOne => {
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
