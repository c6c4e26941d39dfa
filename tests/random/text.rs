//! Checks on rendered SQL, parsed by a parser that is not ours.

use std::ops::ControlFlow;

use dsl::prelude::*;
use sqlparser::ast::{
    Expr, LimitClause, Query, SetExpr, TableFactor, TableWithJoins, Visit, Visitor,
};
use sqlparser::dialect::{MySqlDialect, PostgreSqlDialect};
use sqlparser::parser::Parser;

use crate::ast::Statement;
use crate::build::{self, Form};

/// The functions of Doris's manual that the random queries can reach.
const DORIS_FUNCTIONS: &str = "ABS AVG CHAR_LENGTH COALESCE CONCAT COUNT DATE_ADD DENSE_RANK GROUP_CONCAT IF LAG LEAD LOCATE FIRST_VALUE LAST_VALUE MAX MIN NTILE NULLIF PERCENT_RANK RANK REPLACE ROW_NUMBER STDDEV_SAMP SUM TRUNCATE";

pub fn check(statement: &Statement) -> Result<(), String> {
    let decorrelated = build::statement(statement, Form::Decorrelated)
        .sql(Dialect::Postgres, None)
        .map_err(|error| error.to_string())?;
    walk(&PostgreSqlDialect {}, decorrelated.text(), false)?;
    match build::statement(statement, Form::Plain).sql(Dialect::Doris, None) {
        Ok(sql) => walk(&MySqlDialect {}, sql.text(), true),
        Err(dsl::Error::Unsupported {
            feature: "recursive CTEs",
            ..
        }) => Ok(()),
        Err(error) => Err(error.to_string()),
    }
}

fn walk(dialect: &dyn sqlparser::dialect::Dialect, sql: &str, doris: bool) -> Result<(), String> {
    let parser = Parser::new(dialect).with_recursion_limit(500);
    let statements = parser
        .try_with_sql(sql)
        .and_then(|mut parser| parser.parse_statements())
        .map_err(|error| format!("{error}\n{sql}"))?;
    let mut checker = Checker {
        doris,
        queries: Vec::new(),
        next_is_exists: false,
    };
    statements
        .visit(&mut checker)
        .break_value()
        .map_or(Ok(()), |fault| Err(format!("{fault}\n{sql}")))
}

struct Checker {
    doris: bool,
    /// For each enclosing query: its aliases, and whether it may refer to its parent's.
    queries: Vec<(Vec<String>, bool)>,
    next_is_exists: bool,
}

fn aliases(body: &SetExpr, found: &mut Vec<String>) {
    match body {
        SetExpr::Select(select) => select
            .from
            .iter()
            .for_each(|from| joined_aliases(from, found)),
        SetExpr::SetOperation { left, right, .. } => [left, right]
            .into_iter()
            .for_each(|side| aliases(side, found)),
        _ => {}
    }
}

fn joined_aliases(from: &TableWithJoins, found: &mut Vec<String>) {
    for relation in
        std::iter::once(&from.relation).chain(from.joins.iter().map(|join| &join.relation))
    {
        match relation {
            TableFactor::Table { alias, .. } | TableFactor::Derived { alias, .. } => {
                found.extend(alias.iter().map(|alias| alias.name.value.clone()))
            }
            TableFactor::NestedJoin {
                table_with_joins, ..
            } => joined_aliases(table_with_joins, found),
            _ => {}
        }
    }
}

fn require(holds: bool, fault: impl ToString) -> ControlFlow<String> {
    if holds {
        ControlFlow::Continue(())
    } else {
        ControlFlow::Break(fault.to_string())
    }
}

impl Visitor for Checker {
    type Break = String;

    fn pre_visit_query(&mut self, query: &Query) -> ControlFlow<String> {
        let mut own = Vec::new();
        aliases(&query.body, &mut own);
        // Doris documents a correlated EXISTS, on its parent alone, with no OFFSET.
        let may_correlate =
            std::mem::take(&mut self.next_is_exists) && self.doris && query.limit_clause.is_none();
        self.queries.push((own, may_correlate));
        let has_literal_limit = matches!(&query.limit_clause, Some(LimitClause::LimitOffset { limit: Some(limit), .. }) if limit.to_string().parse::<u64>().is_ok());
        let needs_limit = query.limit_clause.is_some() || query.order_by.is_some();
        require(
            !self.doris || has_literal_limit || !needs_limit,
            "an order or an offset with no literal LIMIT",
        )?;
        require(
            !self.doris || !query.to_string().contains(" NULLS "),
            "NULLS FIRST or LAST",
        )
    }

    fn post_visit_query(&mut self, _: &Query) -> ControlFlow<String> {
        self.queries.pop();
        ControlFlow::Continue(())
    }

    fn pre_visit_table_factor(&mut self, factor: &TableFactor) -> ControlFlow<String> {
        require(
            !matches!(factor, TableFactor::Derived { lateral: true, .. }),
            "LATERAL",
        )
    }

    fn pre_visit_expr(&mut self, expr: &Expr) -> ControlFlow<String> {
        self.next_is_exists = matches!(expr, Expr::Exists { .. });
        match expr {
            Expr::CompoundIdentifier(parts) => {
                let (own, may_correlate) = self.queries.last().unwrap();
                let is_parents = || {
                    self.queries
                        .iter()
                        .rev()
                        .nth(1)
                        .is_some_and(|(parent, _)| parent.contains(&parts[0].value))
                };
                require(
                    own.contains(&parts[0].value) || (*may_correlate && is_parents()),
                    format!("the outer reference {expr}"),
                )
            }
            Expr::Tuple(_) if self.doris => require(false, "a row comparison"),
            Expr::Function(function) if self.doris => require(
                DORIS_FUNCTIONS
                    .split(' ')
                    .any(|known| function.name.to_string() == known),
                format!("the function {}", function.name),
            ),
            _ => ControlFlow::Continue(()),
        }
    }
}

#[test]
fn the_check_finds_an_outer_reference() {
    let correlated = "SELECT 1 FROM a t0 WHERE 1 IN (SELECT t1.x FROM b t1 WHERE t1.x = t0.x)";
    for doris in [false, true] {
        assert!(
            walk(&PostgreSqlDialect {}, correlated, doris)
                .unwrap_err()
                .starts_with("the outer reference t0.x")
        );
    }
}
