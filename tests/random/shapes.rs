//! The library keeps the text of a shape that it meets again. That must never show.

use dsl::prelude::*;

use crate::ast::{Literals, Statement};
use crate::build::{self, Form};

/// Meets the statement twice, so that its text is kept, and then again with other literals.
pub fn check(statement: &Statement, dialect: Dialect) -> Result<(), String> {
    use Literals::*;
    if !statement.arguments.is_empty() {
        return Ok(());
    }
    // One form of each statement is enough, and all four would double the test's time.
    let form = Form::ALL[statement.nodes().len() % Form::ALL.len()];
    for (literals, times) in [(AsDrawn, 2), (Shifted, 1), (Merged, 1)] {
        let built = build::statement(
            &Statement {
                literals,
                ..statement.clone()
            },
            form,
        );
        // `Debug` tells `1.0` from `1.00`, and shows an error.
        let fresh = format!("{:?}", built.sql(dialect, None));
        for kept in std::iter::repeat_n((), times).filter_map(|()| built.sql_by_shape(dialect)) {
            if format!("{kept:?}") != fresh {
                return Err(format!(
                    "{form:?}, {literals:?}: by its shape {kept:?}\nbut afresh {fresh}"
                ));
            }
        }
    }
    Ok(())
}
