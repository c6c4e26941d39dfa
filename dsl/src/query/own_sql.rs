//! Whole statements of the user's own SQL.

use std::sync::Arc;

use std::collections::HashSet;

use super::SelectBuilder;
use crate::expr::raw::RawOperands;
use crate::expr::template::RawTemplate;
use crate::plan::own_sql::{OwnSql, SqlText, takes_operands};
use crate::plan::{ColumnRef, Contents, Expr, Problem, Query, Source};
use crate::types::row::{Described, describe};
use crate::types::{Name, Row, Scope};

/// A query of your own SQL, with one `{}` for each operand, as in [`raw`](crate::raw). The operands are bound.
///
/// A struct's fields are found by name, and a tuple's by position. With no further step the text is sent as it
/// is, so `PRAGMA`, `SHOW` and a write with RETURNING work. After a step it is a subquery, which must be a SELECT,
/// and whose own ORDER BY no longer counts.
///
/// The operands are values and parameters, not columns. On PostgreSQL, one with no further step is a named statement. If a field has
/// a `postgres_type`, the query is put in a CTE, so as to cast that field.
///
/// The result cache never stores it, and evicts everything, since it may have written to any table.
///
#[doc = example!(
    "#[derive(Row)]\nstruct Hit { id: i64, rank: f32 }\n\nlet hits: SelectBuilder<Hit> = dsl::raw_query(\"SELECT id, rank FROM search({})\", (\"rust\",));\nlet query = hits.filter(|h| h.rank.gt(0.5));",
    "SELECT id, rank FROM search($1::TEXT)\n) t0\nWHERE t0.\"rank\" > $2"
)]
#[track_caller]
pub fn raw_query<R: Row>(
    template: impl RawTemplate,
    operands: impl RawOperands,
) -> SelectBuilder<R> {
    let by_name = !R::FIELDS.is_empty();
    let column = |(Described { ty, nullable, name }, index)| ColumnRef {
        scope: Scope::ROW,
        index,
        nullable,
        ty,
        name: if by_name { name } else { Name::NONE },
    };
    let columns = describe::<R>();
    let has_mark = columns
        .iter()
        .any(|column| column.name == Described::MARK.name);
    let names: HashSet<_> = columns.iter().map(|column| column.name.text).collect();
    let lacks_names = by_name && (names.len() < columns.len() || names.contains(""));
    let mut query = own_query(
        template.into_text(),
        operands.into_args(),
        columns.into_iter().zip(0..).map(column).collect(),
    );
    if has_mark || lacks_names {
        query.fail(Problem::OwnSqlRow);
    }
    SelectBuilder::new(query)
}

/// A statement of your own SQL to `run`, with one `{}` for each operand, as in [`raw`](crate::raw). The operands are bound.
///
/// Through the result cache it evicts everything, since it may have written to any table.
///
#[doc = example!(r#"let query = dsl::raw_statement("DELETE FROM log WHERE id < {}", (100_i64,));"#, "DELETE FROM log WHERE id < $1::BIGINT")]
#[track_caller]
pub fn raw_statement(template: impl RawTemplate, operands: impl RawOperands) -> RawStatement {
    RawStatement {
        query: own_query(template.into_text(), operands.into_args(), Vec::new()),
    }
}

/// A statement from [`raw_statement`].
#[derive(Debug, Clone)]
#[must_use = "a statement does nothing until it is run"]
pub struct RawStatement {
    pub(crate) query: Query,
}

#[track_caller]
fn own_query(template: SqlText, operands: Vec<Expr>, columns: Vec<ColumnRef>) -> Query {
    let problem = if !takes_operands(&template, operands.len()) {
        Some(Problem::RawOperands)
    } else if operands
        .iter()
        .any(|operand| operand.has(Contents::COLUMN | Contents::SUBQUERY))
    {
        Some(Problem::OwnSqlOperand)
    } else {
        operands.iter().find_map(|operand| operand.facts().problem)
    };
    let mut query = Query::new(Source::Own(Arc::new(OwnSql {
        template,
        operands,
        columns,
    })));
    problem.into_iter().for_each(|problem| query.fail(problem));
    query.built_here()
}
