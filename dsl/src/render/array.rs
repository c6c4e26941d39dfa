//! Arrays: the table of an array's elements, and comparisons where an array is JSON text.

use super::slot::Adapt;
use super::writer::Writer;
use crate::dialect::Surroundings;
use crate::error::{Error, Result};
use crate::plan::function::template::Precedence;
use crate::plan::function::{self, Comparison, Role, Site, Written};
use crate::plan::{Expr, Func};
use crate::types::Type;

impl Writer<'_> {
    /// A table of an array's elements, without its alias.
    pub(super) fn elements(&mut self, array: &Expr, adapt: Adapt) -> Result<()> {
        let table = self
            .engine
            .spelling
            .elements
            .ok_or_else(|| self.engine.unsupported("`unnest`"))?;
        self.fill(table(array.ty().element()), |writer, _| {
            // Where JSON is a type of its own, a column is cast to it.
            match writer.engine.can.binary_json && array.as_column().is_some() {
                true => writer.array_as_text(array, Surroundings::Alone),
                false => writer.operand(array, Precedence::Or, Surroundings::Alone, adapt),
            }
        })
    }

    /// The same inside a search, where its alias is that of its position among the arguments.
    pub(super) fn searched_elements(
        &mut self,
        array: &Expr,
        position: u8,
        adapt: Adapt,
    ) -> Result<()> {
        self.elements(array, adapt)?;
        self.push(" element");
        self.number(position.into());
        Ok(())
    }

    /// The element in the current row of that table.
    pub(super) fn searched_element(&mut self, ty: Type, position: u8) -> Result<()> {
        let template = match function::ELEMENT.written(Site::new(self.engine.dialect, ty, ty)) {
            Written::As(template) => template.text,
            Written::Unchanged => "{0}",
            Written::Unsupported(_) => return Err(Error::malformed()),
        };
        self.fill(template, |writer, _| {
            writer.push("element");
            writer.number(position.into());
            writer.push(".value");
            Ok(())
        })
    }

    /// Whether a call compares arrays that the engine holds as text. Their order cannot be had that way.
    pub(super) fn compares_arrays_as_text(&self, func: Func, argument: Type) -> Result<bool> {
        let role = if func == function::NULL_IF {
            Role::Compares(Comparison::Equal)
        } else {
            func.role
        };
        if argument == Type::Json && self.engine.can.binary_json {
            return Ok(matches!(
                role,
                Role::Compares(_) | Role::ComparesWithNulls(_)
            ));
        }
        if !argument.is_list() || self.engine.can.arrays {
            return Ok(false);
        }
        match role {
            Role::Compares(Comparison::Equal | Comparison::NotEqual)
            | Role::ComparesWithNulls(_) => Ok(true),
            Role::Compares(_) | Role::Between => {
                Err(self.engine.unsupported(function::ARRAY_ORDER))
            }
            _ => Ok(false),
        }
    }

    /// One side of such a comparison, in the form in which we write arrays.
    pub(super) fn array_as_text(&mut self, array: &Expr, surroundings: Surroundings) -> Result<()> {
        if array.is_bound() {
            return self.operand(array, Precedence::Atom, surroundings, Adapt::Nothing);
        }
        self.expr(
            &Expr::call(function::WITHOUT_SPACES, vec![array.clone()]),
            Precedence::Atom,
        )
    }
}
