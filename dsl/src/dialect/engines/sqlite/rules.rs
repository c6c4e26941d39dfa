//! SQLite's rules.

use super::stored_forms;
use crate::dialect::Rule;
use crate::dialect::rules::{self, merging};
use crate::types::Type;

pub(super) const RULES: &[Rule] = &[
    merging::COMPUTE_COLUMNS_ONCE,
    NAME_WRITTEN_TABLE,
    SPELL_OUT_ROWS_OF_STORED_VALUES,
    stored_forms::INDEX_STORED_FORMS,
];

/// SQLite does not know the alias in `UPDATE v AS t0` if `v` is a view. We cannot tell a view from a table, so we use the name for both.
const NAME_WRITTEN_TABLE: Rule = Rule {
    canaries: &["view_write_ignores_alias"],
    engine: Some(|engine| {
        (
            engine.spelling.aliases_update,
            engine.spelling.aliases_delete,
        ) = (false, false)
    }),
    ..Rule::NOTHING
};

/// A boolean may be stored as any number, and an array as any JSON text, so in `(a, b) > (x, y)` each needs a comparison of its own.
const SPELL_OUT_ROWS_OF_STORED_VALUES: Rule = Rule {
    expr: Some(|expr, _, _| rules::spelled_out(expr, |ty| ty.is_list() || ty == Type::Bool)),
    ..Rule::NOTHING
};
