//! `(a, b) > (x, y)`.

use super::slot::Adapt;
use super::writer::Writer;
use crate::dialect::{Booleans, Surroundings};
use crate::error::{Error, Result};
use crate::plan::function::template::Precedence;
use crate::plan::function::{Comparison, Role};
use crate::plan::{Expr, Func, Node, function};
use crate::types::Type;

impl Writer<'_> {
    /// Where no index would serve the standard's form, or a column needs a comparison of its own, we write what
    /// the standard defines it as: `a > x OR (a = x AND b > y)`.
    pub(super) fn row_comparison(
        &mut self,
        func: Func,
        node: &Node,
        loosest: Precedence,
    ) -> Result<()> {
        let (Role::Compares(comparison), Some((left, right))) =
            (func.role, node.args.split_at_checked(node.args.len() / 2))
        else {
            return Err(Error::malformed());
        };
        let is_special = |value: &Expr| {
            value.ty().is_list()
                || (value.ty() == Type::Bool && self.engine.can.booleans != Booleans::Native)
        };
        if !self.engine.can.indexes_row_comparisons || left.iter().any(is_special) {
            return self.expr(
                &spelled_out(func, comparison, left, right).ok_or_else(Error::malformed)?,
                loosest,
            );
        }
        self.bracketed_if(Precedence::Comparison < loosest, |writer| {
            writer.tuple(left, right)?;
            writer.push(comparison.sign());
            writer.tuple(right, left)
        })
    }

    fn tuple(&mut self, values: &[Expr], others: &[Expr]) -> Result<()> {
        self.bracketed_if(true, |writer| {
            writer.separated(values.iter().zip(others), |writer, (value, other)| {
                let surroundings = if other.is_bound() {
                    Surroundings::Alone
                } else {
                    Surroundings::Compared
                };
                writer.operand(value, Precedence::Or, surroundings, Adapt::Nothing)
            })
        })
    }
}

fn spelled_out(func: Func, comparison: Comparison, left: &[Expr], right: &[Expr]) -> Option<Expr> {
    let strict = match comparison {
        Comparison::Less | Comparison::LessOrEqual => function::LT,
        _ => function::GT,
    };
    let test = |func, (a, b): (&Expr, &Expr)| a.clone().compare(func, b.clone());
    let mut pairs = left.iter().zip(right).rev();
    let last = test(func, pairs.next()?);
    Some(pairs.fold(last, |later, pair| {
        test(strict, pair).or(test(function::EQ, pair).and(later))
    }))
}
