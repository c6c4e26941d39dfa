//! IN with a list of values.

use super::slot::Adapt;
use super::writer::Writer;
use crate::dialect::{Booleans, Lists, Surroundings};
use crate::error::{Error, Result};
use crate::plan::function::template::Precedence;
use crate::plan::{ColumnRef, Contents, Expr};
use crate::types::{SqlValue, Type};

impl Writer<'_> {
    pub(super) fn in_list(&mut self, args: &[Expr], negated: bool) -> Result<()> {
        let (sought, items) = args.split_first().ok_or_else(Error::malformed)?;
        let (list, values) = match items {
            [list @ Expr::Value(SqlValue::List(values), _)] => (Some(list), Some(values)),
            [list @ Expr::Param(param)] if param.list => match self.known_argument(*param)? {
                Some(SqlValue::List(values)) => (Some(list), Some(values)),
                _ => (Some(list), None),
            },
            _ => (None, None),
        };
        // There is no array of arrays to compare an array with.
        if let (Some(list), Lists::Array, false) =
            (list, self.engine.spelling.lists, sought.ty().is_list())
        {
            self.expr(sought, Precedence::Sum)?;
            self.push(if negated { " <> ALL(" } else { " = ANY(" });
            return self
                .bound(list, Surroundings::Stored, Adapt::Nothing)
                .map(|()| self.push(")"));
        }
        if values.is_some_and(|values| values.is_empty()) {
            return self.in_nothing(sought, negated);
        }

        if let (
            Expr::Column(column @ ColumnRef { ty: Type::Bool, .. }),
            Some(values),
            Booleans::Numbers | Booleans::NumbersByComparison | Booleans::NumbersByRange,
        ) = (sought, values, self.engine.can.booleans)
        {
            return self.boolean_list(column, values, negated);
        }
        if sought.ty().is_list() || (sought.ty() == Type::Json && self.engine.can.binary_json) {
            self.array_as_text(sought, Surroundings::Alone)?;
        } else {
            self.expr(sought, Precedence::Sum)?;
        }
        self.push(if negated { " NOT IN (" } else { " IN (" });
        let fits = values.is_some_and(|values| {
            self.slots.len() + values.len() <= self.engine.can.most_spelled_out
        });
        match (list, values, self.engine.spelling.lists) {
            (Some(list), _, Lists::Json(unpack)) if !fits => self
                .fill(unpack(list.ty()), |writer, _| {
                    writer.bound(list, Surroundings::Stored, Adapt::JsonList)
                })?,
            (Some(list), Some(values), _) => self.separated(values.iter(), |writer, value| {
                writer.value(value, list.ty(), Surroundings::Compared, Adapt::Nothing)
            })?,
            _ => self.separated(items, |writer, item| {
                writer.operand(item, Precedence::Or, Surroundings::Compared, Adapt::Nothing)
            })?,
        }
        self.push(")");
        Ok(())
    }

    /// An aggregate stays in the text, since it may be all that makes the query give one row.
    fn in_nothing(&mut self, sought: &Expr, negated: bool) -> Result<()> {
        if sought.has(Contents::AGGREGATE) {
            self.push("CASE WHEN ");
            self.expr(sought, Precedence::Sum)?;
            self.push(" IS NULL THEN 1 ELSE 1 END");
        } else {
            self.push("1");
        }
        self.push(if negated { " <> 0" } else { " = 0" });
        Ok(())
    }
}
