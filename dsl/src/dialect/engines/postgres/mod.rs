//! PostgreSQL.

#[cfg(feature = "migrate")]
mod alter;
mod catalog;
mod ddl;
mod json;
mod rules;
mod types;

use crate::dialect::values::ABOVE_I64;
use crate::dialect::{
    Capabilities, Definition, FullJoin, Lists, Spelling, Surroundings, Variable, Writes,
};
use crate::plan::Settings;
use crate::plan::function;
use crate::types::SqlValue;

pub(super) const DEFINITION: Definition = Definition {
    spelling: Spelling {
        numbers_placeholders: true,
        variables: &[
            // Below 1, the server cuts a float to 15 digits when it turns it into text.
            Variable::new(Settings::ALL_FLOAT_DIGITS, "extra_float_digits", "1"),
            Variable::new(Settings::NULLS_IN_ARRAYS, "array_nulls", "on"),
        ],
        lists: Lists::Array,
        typed_value: |_, surroundings| {
            matches!(surroundings, Surroundings::Alone | Surroundings::Unknown).then_some("{0}{T}")
        },
        elements: Some(|_| "UNNEST({0}) WITH ORDINALITY"),
        element_columns: r#" ("value", "key")"#,
        json_suffix: "::JSONB",
        opaque_columns: &["xmin", "xmax", "cmin", "cmax"],
        overriding: " OVERRIDING SYSTEM VALUE",
        tables: Some(&ddl::TABLES),
        ..Spelling::standard(types::type_name)
    },
    can: Capabilities {
        seeks_by_row: true,
        nulls_sort_lowest: false,
        full_join: FullJoin::OnEquality,
        repeats_first_argument: |func| func == function::BETWEEN,
        named_types: true,
        arrays: true,
        uuids_as_bytes: false,
        nul_in_text: false,
        refuses,
        writes: Some(Writes {
            refuses_repeated_keys: true,
            // COPY is faster, but fails badly. If the server refuses one, for a missing right, a lock timeout or a read-only
            // transaction, tokio-postgres 0.7.19 gives the next call a wrong reply and then closes the connection. The caller's
            // transaction is lost with it.
            array_inserts: true,
            ..Writes::ALL
        }),
        ..Capabilities::ALL
    },
    rules: rules::RULES,
};

fn refuses(value: &SqlValue) -> Option<&'static str> {
    match value {
        SqlValue::UInt(_) => Some(ABOVE_I64),
        #[cfg(feature = "serde_json")]
        SqlValue::Json(json) if json.split("\\\\").any(|part| part.contains("\\u0000")) => {
            Some("JSON with a NUL character")
        }
        _ => None,
    }
}
