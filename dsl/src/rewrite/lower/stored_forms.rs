//! Columns whose stored values are not one for each value that they stand for.

use super::Lowering;
use super::stage::Stage;
use crate::plan::block::Output;
use crate::plan::query::table_columns;
use crate::plan::write::Plan;
use crate::plan::{Contents, Expr, function};
use crate::schema::TableDef;
use crate::types::{Scope, StoredForm};

impl Lowering<'_> {
    /// Adds a table's columns to the row. One in a declared form is converted here, so that no later step needs to know of it.
    #[inline]
    pub(super) fn read_columns(&self, stage: &mut Stage, table: &'static TableDef, scope: Scope) {
        let first = stage.block.outputs.len();
        stage
            .block
            .outputs
            .extend(table_columns(table, scope).map(Output::column));
        if !self.target.engine.can.holds_any_type {
            return;
        }
        for (output, column) in stage
            .block
            .outputs
            .iter_mut()
            .skip(first)
            .zip(table.columns)
        {
            if column.form != StoredForm::Own {
                output.expr = output
                    .expr
                    .clone()
                    .in_form(function::READ_FORM, column.form);
                stage.computed = true;
            }
        }
    }

    /// A value as one of the table's columns stores it.
    pub(super) fn stored(&self, value: Expr, table: &TableDef, at: usize) -> Expr {
        match self.target.engine.form_of(table, at) {
            StoredForm::Own => value,
            form => value.in_form(function::STORE_FORM, form),
        }
    }

    /// SQLite takes any number for less than any text, so `at < ?` would match every row that holds Unix seconds. In a write,
    /// these further conditions make such a row an error.
    pub(super) fn tests_of_forms(&self, condition: &Expr) -> Vec<Expr> {
        let mut tests = Vec::new();
        if !(self.target.engine.can.holds_any_type
            && self.target.is_for_driver
            && matches!(self.root, Plan::Write(_)))
        {
            return tests;
        }
        condition.transform(Contents::COLUMN, &mut |part| {
            let is_right_in_any_form = [
                function::READ_FORM,
                function::IS_NULL,
                function::IS_NOT_NULL,
            ]
            .into_iter()
            .any(|func| part.call_of(func).is_some());
            if part.as_column().is_some() && StoredForm::applies_to(part.ty()) {
                let test = part
                    .clone()
                    .in_form(function::HAS_OWN_FORM, StoredForm::Own);
                tests.extend((!tests.contains(&test)).then_some(test));
            }
            is_right_in_any_form.then(|| part.clone())
        });
        tests
    }

    /// Makes each output that is about to be compared as a whole [one value for each meaning](crate::dialect::Engine::as_key).
    pub(super) fn outputs_as_keys(&self, stage: &mut Stage) {
        let block = &mut stage.block;
        for output in &mut block.outputs {
            if let Some(key) = self.target.engine.as_key(&output.expr) {
                let sorted_by_it = block
                    .order
                    .iter_mut()
                    .filter(|sort| sort.expr == output.expr);
                sorted_by_it.for_each(|sort| sort.expr = key.clone());
                (output.expr, stage.computed) = (key, true);
            }
        }
    }
}
