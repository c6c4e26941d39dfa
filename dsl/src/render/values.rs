//! Rows from Rust, in a FROM.

use super::slot::Adapt;
use super::writer::Writer;
use crate::dialect::Surroundings;
use crate::error::Result;
use crate::plan::Expr;
use crate::plan::function::template::Precedence;
use crate::plan::values::Values;

impl Writer<'_> {
    /// In MariaDB's VALUES a bound text comes back empty, so there each row is a SELECT of its own. MySQL runs out of
    /// stack on a few thousand of those, so there only the first row, which names the columns, is one.
    pub(super) fn values(&mut self, values: &Values) -> Result<()> {
        let is_native = self.engine.can.values_in_from;
        let [start, between, end] = if is_native {
            ["(VALUES (", "), (", "))"]
        } else {
            ["(SELECT ", " UNION ALL SELECT ", ")"]
        };
        let further = self
            .engine
            .spelling
            .further_rows
            .filter(|_| values.cells.len() > values.columns.len());
        for (at, row) in values.cells.chunks(values.columns.len().max(1)).enumerate() {
            self.push(match (at, further) {
                (0, _) => start,
                (1, Some([second, ..])) => second,
                (_, Some([_, later, _])) => later,
                (_, None) => between,
            });
            self.separated(
                row.iter().zip(&values.columns),
                |writer, (value, column)| {
                    writer.value(value, column.ty, Surroundings::Alone, Adapt::Nothing)?;
                    // DataFusion would name two equal values of one row alike, and then refuse them.
                    if !is_native && (at == 0 || !writer.engine.can.binds_any_value) {
                        writer.push(" AS ");
                        writer.name(column.name);
                    }
                    Ok(())
                },
            )?;
        }
        self.push(further.map_or("", |[.., last]| last));
        self.push(end);
        Ok(())
    }

    /// It has no form for SMALLINT, which needs a cast on either side.
    pub(super) fn series(&mut self, ends: &[Expr; 2]) -> Result<()> {
        use crate::types::Type;
        self.push("GENERATE_SERIES(");
        self.separated(ends, |writer, end| {
            writer.expr(end, Precedence::Atom)?;
            writer.push(if matches!(end.ty(), Type::I8 | Type::U8 | Type::I16) {
                "::INTEGER"
            } else {
                ""
            });
            Ok(())
        })?;
        self.push(")");
        Ok(())
    }
}
