//! Keeps DataFusion from taking one of a group's keys to decide the others.
//!
//! It remembers that a column is unique, as the key of a grouped subquery is. A join repeats that column's values. But
//! if the joined rows are then grouped by it and another, DataFusion concludes that it is unique again. It drops the
//! other key from a later ORDER BY or GROUP BY, and may drop a DISTINCT. Where a plan has that shape, we hide
//! the keys from its groupings.

use std::ops::ControlFlow;
use std::sync::Arc;

use datafusion::common::tree_node::{Transformed, TreeNode, TreeNodeRecursion};
use datafusion::common::{Column, Result, ScalarValue};
use datafusion::execution::SessionState;
use datafusion::logical_expr::{Aggregate, Distinct, Expr, GroupingSet, LogicalPlan, Projection};
use datafusion::prelude::{lit, nullif};
use datafusion::sql::parser::Statement;
use datafusion::sql::sqlparser::ast::{self, VisitMut, VisitorMut};

/// The plan of a statement, as it is if it is safe, and otherwise made anew.
pub(super) async fn safe_plan(
    plan: LogicalPlan,
    text: &str,
    state: &SessionState,
) -> Result<LogicalPlan> {
    if !is_at_risk(&plan)? {
        return Ok(plan);
    }
    // The first plan cannot be mended, since its GROUP BYs have already gained the columns that their keys seem to decide.
    let mut statement = state.sql_to_statement(text, &state.config_options().sql_parser.dialect)?;
    add_empty_sets(&mut statement);
    let plan = state.statement_to_plan(statement).await?;
    let safe = plan.transform_up_with_subqueries(|step| hide_keys(step).map(Transformed::yes));
    Ok(safe?.data)
}

fn is_at_risk(plan: &LogicalPlan) -> Result<bool> {
    let search = plan.apply_with_subqueries(|step| {
        Ok(match misjudges_its_keys(step)? {
            true => TreeNodeRecursion::Stop,
            false => TreeNodeRecursion::Continue,
        })
    });
    Ok(search? == TreeNodeRecursion::Stop)
}

/// Whether the step groups by several keys, above a join of rows with a key of their own.
fn misjudges_its_keys(step: &LogicalPlan) -> Result<bool> {
    let keys = match step {
        LogicalPlan::Aggregate(groups) => groups.group_expr.len(),
        LogicalPlan::Distinct(Distinct::All(rows)) => rows.schema().fields().len(),
        _ => 0,
    };
    // A DISTINCT gets its key only later, when the optimizer makes it a grouping.
    let has_key = |step: &LogicalPlan| {
        Ok(matches!(step, LogicalPlan::Distinct(_))
            || !step.schema().functional_dependencies().is_empty())
    };
    let joins_a_key =
        |step: &LogicalPlan| Ok(matches!(step, LogicalPlan::Join(_)) && step.exists(has_key)?);
    Ok(keys > 1 && step.exists(joins_a_key)?)
}

/// `GROUP BY a, b, GROUPING SETS (())` makes the same groups as `GROUP BY a, b`, and the planner concludes nothing from it.
fn add_empty_sets(statement: &mut Statement) {
    struct AddEmptySet;

    impl VisitorMut for AddEmptySet {
        type Break = ();

        fn pre_visit_select(&mut self, select: &mut ast::Select) -> ControlFlow<()> {
            if let ast::GroupByExpr::Expressions(keys, _) = &mut select.group_by
                && keys.len() > 1
            {
                keys.push(ast::Expr::GroupingSets(vec![Vec::new()]));
            }
            ControlFlow::Continue(())
        }
    }

    match statement {
        Statement::Statement(statement) => _ = statement.visit(&mut AddEmptySet),
        Statement::Explain(explain) => add_empty_sets(&mut explain.statement),
        _ => {}
    }
}

fn hide_keys(step: LogicalPlan) -> Result<LogicalPlan> {
    match &step {
        LogicalPlan::Distinct(Distinct::All(rows)) if misjudges_its_keys(&step)? => {
            Ok(LogicalPlan::Distinct(Distinct::All(hidden(rows, |_| {
                true
            })?)))
        }
        // The set has served its purpose, and DataFusion cannot bind a value inside one.
        LogicalPlan::Aggregate(groups)
            if let [Expr::GroupingSet(set @ GroupingSet::GroupingSets(sets))] =
                groups.group_expr.as_slice()
                && sets.len() == 1 =>
        {
            let keys: Vec<_> = set.distinct_expr().into_iter().cloned().collect();
            let rows = hidden(&groups.input, |column| keys.contains(column))?;
            Aggregate::try_new(rows, keys, groups.aggr_expr.clone()).map(LogicalPlan::Aggregate)
        }
        _ => step.recompute_schema(),
    }
}

/// The same rows, with each key as `NULLIF(key, NULL)`. That has the same value, but is not known to be unique.
fn hidden(rows: &Arc<LogicalPlan>, is_key: impl Fn(&Expr) -> bool) -> Result<Arc<LogicalPlan>> {
    let columns = rows.schema().iter().map(|(table, field)| {
        let column = Expr::Column(Column::from((table, field)));
        // NULLIF takes no list, and would make text of a bare NULL.
        if !is_key(&column) || field.data_type().is_nested() || field.data_type().is_null() {
            return column;
        }
        nullif(column, lit(ScalarValue::Null)).alias_qualified(table.cloned(), field.name())
    });
    let projection = Projection::try_new(columns.collect(), Arc::clone(rows))?;
    Ok(LogicalPlan::Projection(projection).into())
}
