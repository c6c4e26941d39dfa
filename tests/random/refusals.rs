//! What an engine must refuse, foreseen from a statement's shape. It follows docs/engines.md
//! and docs/rewrites.md.

use dsl::{Dialect, Error};

use crate::ast::walk::Node;
use crate::ast::*;
use crate::build::Form;

/// Whether an error is one of these refusals.
pub fn is_among(error: &Error, refusals: &[&str]) -> bool {
    match error {
        Error::Unsupported { feature, .. } => refusals.contains(feature),
        Error::InvalidQuery { reason, .. } => {
            refusals.iter().any(|start| reason.starts_with(start))
        }
        _ => false,
    }
}

/// The reasons to refuse a statement. If there are any, rendering must fail with one of them.
pub fn predicted(statement: &Statement, form: Form, dialect: Dialect) -> Vec<&'static str> {
    let Action::Write(write) = &statement.action else {
        return Vec::new();
    };
    let is_mariadb = dialect == Dialect::MariaDb;
    let returns = write.returning.is_some();
    let is_upsert = matches!(write.change, Change::Insert(_, Conflict::Update(_)));
    let assigned = || {
        write
            .assignments()
            .into_iter()
            .map(|(_, term)| Node::Term(term))
    };
    let width = statement.family.columns().len();
    let reads_new_row = |node: Node| {
        matches!(node, Node::Query(_)) && node.columns_read().iter().any(|at| *at >= width)
    };
    let returned = write.returning.iter().flatten().map(Node::Term);
    let unstored = assigned().filter(|_| is_upsert).chain(returned);
    let is_count = |node: Node| matches!(node, Node::Term(Term::Count(_)));
    let rules = [
        // A count needs a row for every outer value, even one that nothing matches.
        (
            "this subquery must be decorrelated through the stored outer values",
            matches!(form, Form::Decorrelated | Form::DecorrelatedAndOptimized)
                && unstored.flat_map(Node::surface).any(is_count),
        ),
        (
            "`returning` on an update",
            is_mariadb && returns && matches!(write.change, Change::Update(..)),
        ),
        (
            "`returning` after `do_nothing`, which would give skipped rows too",
            is_mariadb && returns && matches!(write.change, Change::Insert(_, Conflict::Skip)),
        ),
        (
            "assignments that read one another in a circle, such as a swap",
            is_mariadb && has_a_circle(write.assignments()),
        ),
        (
            "this subquery on the left of `is_in`, in a write",
            is_mariadb
                && write
                    .expressions()
                    .into_iter()
                    .flat_map(Node::surface)
                    .any(needs_a_join),
        ),
        (
            "a subquery on the table being written, in an upsert",
            dialect != Dialect::Postgres
                && is_upsert
                && assigned().any(|value| value.reads_table(write.table)),
        ),
        (
            "a subquery on the table being written, in `returning`",
            dialect != Dialect::Postgres
                && write
                    .returning
                    .iter()
                    .flatten()
                    .any(|value| Node::Term(value).reads_table(write.table)),
        ),
        (
            "a subquery that reads the new row of an upsert",
            is_mariadb && is_upsert && assigned().flat_map(Node::surface).any(reads_new_row),
        ),
    ];
    let applying = rules.into_iter().filter(|(_, applies)| *applies);
    applying.map(|(feature, _)| feature).collect()
}

/// Whether no order of the assignments lets each read its columns before they are written.
fn has_a_circle(mut pending: Vec<&Assignment>) -> bool {
    let is_free = |column: usize, pending: &[&Assignment]| {
        let mut others = pending.iter().filter(|other| other.0 != column);
        others.all(|(_, value)| !Node::Term(value).columns_read().contains(&column))
    };
    while let Some(next) = pending.iter().position(|(at, _)| is_free(*at, &pending)) {
        pending.remove(next);
    }
    !pending.is_empty()
}

/// An `is_in` that MariaDB runs only as a join: a subquery in a tuple on its left, or a subquery
/// that ignores the row on the left of a correlated one.
fn needs_a_join(node: Node) -> bool {
    let has_subquery = |term| Node::Term(term).any(|node| matches!(node, Node::Query(_)));
    match node {
        Node::Test(Test::InRows(pair, ..)) => pair.iter().any(has_subquery),
        Node::Test(Test::In(left, query, _)) => {
            has_subquery(left)
                && Node::Term(left).columns_read().is_empty()
                && !Node::Query(query).columns_read().is_empty()
        }
        _ => false,
    }
}

/// Whether a limit is the one on CTEs that read one another, on an engine that has it.
pub fn is_for_multiplied_ctes(limit: &str, dialect: Dialect) -> bool {
    limit.contains("a CTE's at each of its uses")
        && matches!(dialect, Dialect::MariaDb | Dialect::DataFusion)
}
