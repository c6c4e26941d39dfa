//! Values and parameters, as placeholders.

use super::slot::{Adapt, Slot};
use super::writer::Writer;
use crate::dialect::Surroundings;
use crate::error::{Error, Result};
use crate::plan::function::template::Precedence;
use crate::plan::{Expr, ParamRef, function};
use crate::types::{SqlValue, Type};

impl<'a> Writer<'a> {
    /// A parameter's value, if the text is written for one call alone.
    pub(super) fn known_argument(&self, param: ParamRef) -> Result<Option<&'a SqlValue>> {
        if self.parameters.scope != Some(param.scope) {
            return Err(Error::invalid(
                "a `Param` is used outside the `prepare` call that made it",
            ));
        }
        Ok(self
            .parameters
            .values
            .and_then(|values| values.get(usize::from(param.index))))
    }

    /// A value or a parameter.
    pub(super) fn bound(
        &mut self,
        expr: &Expr,
        surroundings: Surroundings,
        adapt: Adapt,
    ) -> Result<()> {
        let value = match expr {
            Expr::Value(value, _) => value,
            Expr::Param(param) => match self.known_argument(*param)? {
                Some(value) => value,
                None => {
                    return self.placeholder(
                        Slot::Argument {
                            index: param.index.into(),
                            adapt,
                        },
                        param.ty,
                        surroundings,
                    );
                }
            },
            _ => return Err(Error::malformed()),
        };
        // No engine can be sent a list of rows, but each can write an empty one.
        if expr.ty() == Type::Rows && matches!(value, SqlValue::Array(_)) {
            return self.expr(&Expr::call(function::NO_ROWS, Vec::new()), Precedence::Atom);
        }
        self.value(value, expr.ty(), surroundings, adapt)
    }

    #[inline]
    pub(super) fn value(
        &mut self,
        value: &SqlValue,
        ty: Type,
        surroundings: Surroundings,
        adapt: Adapt,
    ) -> Result<()> {
        self.placeholder(
            Slot::Value(adapt.apply(value, self.engine)?.into_owned()),
            ty,
            surroundings,
        )
    }

    #[inline]
    pub(super) fn placeholder(
        &mut self,
        slot: Slot,
        ty: Type,
        surroundings: Surroundings,
    ) -> Result<()> {
        let value = match &slot {
            Slot::Value(value) => Some(value),
            Slot::Argument { index, .. } => self.parameters.samples.get(*index),
            _ => None,
        };
        let scale = decimal_scale(value);
        let is_known = value.is_some_and(|value| !matches!(value, SqlValue::Null));
        let surroundings = if is_known {
            surroundings
        } else {
            surroundings.or_unknown()
        };
        self.slots.push(slot);
        self.typed(ty, surroundings, scale, |writer| {
            if writer.engine.spelling.numbers_placeholders {
                writer.out.push(b'$');
                writer.number(writer.slots.len() as u64);
            } else {
                writer.out.push(b'?');
            }
        })
    }
}

/// The digits that a cast must keep after the point. A value that is not known yet may have as many as a `Decimal` can.
fn decimal_scale(value: Option<&SqlValue>) -> u32 {
    match value {
        #[cfg(feature = "rust_decimal")]
        Some(SqlValue::Decimal(value)) => value.scale(),
        Some(_) => 0,
        None => 28,
    }
}
