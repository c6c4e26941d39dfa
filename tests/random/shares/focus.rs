//! The kinds of collections, pages and row comparisons.

use super::Kinds;
use crate::ast::walk::Node;
use crate::ast::*;
use crate::evaluate::Expected;

/// A shorter run has so few data sets that one with an empty table can leave a kind out.
pub(super) const ENOUGH_STATEMENTS: u32 = 300;

const ROW_COMPARISONS: &[(&str, u32)] = &[
    ("Gt of rows", 20),
    ("Ge of rows", 20),
    ("Lt of rows", 20),
    ("Le of rows", 20),
    ("row comparison with a NULL", 15),
];

const COLLECTIONS: &[(&str, u32)] = &[
    ("list of values", 250),
    ("list of rows", 250),
    ("list of lists", 100),
    ("correlated list", 400),
    ("uncorrelated list", 100),
    ("ordered list", 250),
    ("paged list", 150),
    ("grouped list", 30),
    ("joined list", 50),
    ("list in the last step", 100),
    ("filter after a list", 50),
    ("sort after a list", 100),
    ("page after a list", 50),
    ("join after a list", 50),
    ("union after a list", 10),
    ("list has rows", 150),
    ("list has ranks", 30),
    ("list is empty", 100),
    ("inner list has rows", 20),
    ("several pages", 30),
];

const PAGES: &[(&str, u32)] = &[
    ("several pages", 200),
    ("page ends in a tie", 70),
    ("pages in mixed directions", 30),
    ("pages by a NULL", 40),
    ("pages of a join", 30),
    ("pages of groups", 15),
    ("pages of a page", 15),
];

/// The least share of each kind, in statements per thousand.
pub(super) fn minimums(focus: Focus, takes_writes: bool) -> Vec<(String, u32)> {
    let own = match focus {
        Focus::Collections => COLLECTIONS,
        _ => PAGES,
    };
    let churn = (focus == Focus::Pages && takes_writes).then_some(&("rows come and go", 100));
    let all = own.iter().chain(ROW_COMPARISONS).chain(churn);
    all.map(|(kind, least)| (kind.to_string(), *least))
        .collect()
}

fn is_join(step: &Step) -> bool {
    matches!(
        step,
        Step::Join { .. } | Step::Chain { .. } | Step::Lateral { .. }
    )
}

fn is_page(step: &Step) -> bool {
    matches!(step, Step::Limit(_) | Step::Offset(_))
}

fn is_group(step: &Step) -> bool {
    matches!(step, Step::Group { .. })
}

fn is_order(step: &Step) -> bool {
    matches!(step, Step::Order(_))
}

impl Kinds {
    pub(super) fn of_row_comparison(&mut self, comparison: Comparison, pairs: &[[Term; 2]]) {
        self.add(&format!("{comparison:?} of rows"));
        let is_null = |term: &Term| matches!(term, Term::Literal(_, Value::Null));
        self.add_if(
            pairs.iter().flatten().any(is_null),
            "row comparison with a NULL",
        );
    }

    pub(super) fn of_lists(&mut self, lists: &Lists) {
        self.add_if(lists.values.is_some(), "list of values");
        self.add_if(lists.rows.is_some(), "list of rows");
        self.add_if(lists.holders.is_some(), "list of lists");
        for query in lists.queries() {
            self.add(match Node::Query(query).columns_read().is_empty() {
                true => "uncorrelated list",
                false => "correlated list",
            });
            self.add_if(query.steps.iter().any(is_order), "ordered list");
            self.add_if(query.steps.iter().any(is_page), "paged list");
            self.add_if(query.steps.iter().any(is_group), "grouped list");
            self.add_if(query.steps.iter().any(is_join), "joined list");
        }
    }

    pub(super) fn of_lists_and_pages(
        &mut self,
        statement: &Statement,
        expected: &Expected,
        is_churned: bool,
    ) {
        let Action::Read { query, .. } = &statement.action else {
            return;
        };
        if let Some(first) = query.steps.iter().position(Step::brings_lists) {
            self.of_steps_after_a_list(&query.steps[first + 1..]);
            let sides = expected.rows.iter().flat_map(|ranked| &ranked.row);
            sides
                .flatten()
                .for_each(|row| self.of_fetched_lists(row, "list"));
        }
        if let Some(paging) = &statement.paging
            && expected.rows.len() as u64 > paging.size
        {
            self.of_pages(query, paging.size as usize, expected);
            self.add_if(is_churned, "rows come and go");
        }
    }

    fn of_steps_after_a_list(&mut self, steps: &[Step]) {
        self.add_if(steps.is_empty(), "list in the last step");
        for step in steps {
            self.add_if(matches!(step, Step::Filter(_)), "filter after a list");
            self.add_if(matches!(step, Step::Combine(..)), "union after a list");
            self.add_if(is_order(step), "sort after a list");
            self.add_if(is_page(step), "page after a list");
            self.add_if(is_join(step), "join after a list");
        }
    }

    fn of_fetched_lists(&mut self, row: &Row, name: &str) {
        for value in row {
            let Value::List(rows) = value else { continue };
            let state = if rows.is_empty() {
                "is empty"
            } else {
                "has rows"
            };
            self.add(&format!("{name} {state}"));
            self.add_if(
                rows.iter().any(|(rank, _)| *rank != rows[0].0),
                "list has ranks",
            );
            rows.iter()
                .for_each(|(_, row)| self.of_fetched_lists(row, "inner list"));
        }
    }

    fn of_pages(&mut self, query: &Query, size: usize, expected: &Expected) {
        let rows = &expected.rows;
        self.add("several pages");
        self.add_if(rows[size - 1].rank == rows[size].rank, "page ends in a tie");
        self.add_if(query.steps.iter().any(is_join), "pages of a join");
        self.add_if(query.steps.iter().any(is_group), "pages of groups");
        self.add_if(query.steps.iter().any(is_page), "pages of a page");
        if let Some(Step::Order(keys)) = query.steps.last() {
            let is_mixed = keys.iter().any(|key| key.descending != keys[0].descending);
            self.add_if(is_mixed, "pages in mixed directions");
            let meets_null = |key: &Key| {
                let mut rows = rows.iter().flat_map(|ranked| &ranked.row).flatten();
                matches!(key.term, Term::Column { index, .. } if rows.any(|row| row[index].is_null()))
            };
            self.add_if(keys.iter().any(meets_null), "pages by a NULL");
        }
    }
}
