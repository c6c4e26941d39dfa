//! What an engine must refuse, foreseen from a statement's shape. It follows docs/engines.md
//! and the docs of `decorrelate`.

use dsl::{Dialect, Error};

use crate::ast::walk::Node;
use crate::ast::*;
use crate::build::Form;
use crate::evaluate::Expected;

const CIRCLE: &str = "assignments that read one another in a circle, such as a swap";
const NEEDS_A_JOIN: &str = "this subquery on the left of `is_in`, in a write";
const RETURNS_ITS_TABLE: &str = "a subquery on the table being written, in `returning`";
const RETURNS_SKIPPED_ROWS: &str =
    "`returning` after `do_nothing`, which would give skipped rows too";
const NOT_STORED: &str = "this subquery must be decorrelated through the stored outer values";
const NO_KEY: &str = "`returning` here, for a table with no primary key, or with a key that is set to a value which varies";
const LOCKS_A_JOIN: &str = "`returning` here, beside a subquery that is rewritten as a join";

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

/// Whether it is a write whose `returning` takes several statements.
fn emulates_returning(write: &Write, dialect: Dialect) -> bool {
    (dialect == Dialect::MySql
        || (dialect == Dialect::MariaDb && matches!(write.change, Change::Update(..))))
        && write.returning.is_some()
        && !write.sets_nothing()
}

/// Whether it is an upsert that takes a statement for each set of columns that its forms send.
fn is_split(write: &Write) -> bool {
    !write.gaps().is_empty() && matches!(write.change, Change::Insert(_, Conflict::UpdateAll))
}

fn applying<const N: usize>(rules: [(&'static str, bool); N]) -> Vec<&'static str> {
    let applying = rules.into_iter().filter(|(_, applies)| *applies);
    applying.map(|(feature, _)| feature).collect()
}

/// The reasons why `to_sql` must fail for a statement that can still be run: it takes several
/// statements, or its text depends on the live table.
pub fn of_the_text_alone(statement: &Statement, dialect: Dialect) -> Vec<&'static str> {
    let Action::Write(write) = &statement.action else {
        return Vec::new();
    };
    let has_only_defaults = matches!(&write.change, Change::Insert(Inserted::Forms(forms), _)
        if forms.len() > 1 && forms.iter().flatten().all(Option::is_none));
    let (has_gaps, is_many) = (
        !write.gaps().is_empty(),
        matches!(write.change, Change::UpdateMany(_)),
    );
    applying([
        (
            match write.change {
                Change::Insert(_, Conflict::Skip | Conflict::SkipAny) => RETURNS_SKIPPED_ROWS,
                Change::Insert(..) => "`returning` on an insert",
                Change::Update(..) | Change::UpdateMany(_) => "`returning` on an update",
                Change::Delete(..) => "`returning` on a delete",
            },
            emulates_returning(write, dialect),
        ),
        (
            "`to_sql` for forms that leave out different columns, whose SQL holds the table's own defaults",
            has_gaps && dialect == Dialect::Sqlite && !is_many,
        ),
        (
            "`update_many` in one statement, for forms that leave out different columns",
            has_gaps && is_many,
        ),
        (
            "an insert of no rows, or an update with nothing to set, has no SQL",
            matches!(&write.change, Change::UpdateMany(forms) if forms.iter().all(|form| form[1..].iter().all(Option::is_none))),
        ),
        (
            "several rows of only defaults in one statement",
            has_only_defaults && dialect != Dialect::Postgres,
        ),
        (
            "`do_update_all` in one statement, for forms that leave out different columns",
            is_split(write),
        ),
    ])
}

/// The reasons why `fetch_page` may refuse a query. It may also find a key that we do not, and then its rows are checked.
pub fn of_paging(statement: &Statement) -> Vec<&'static str> {
    let Action::Read { query, .. } = &statement.action else {
        return Vec::new();
    };
    let is_lost = |is_lost, step: &Step| match step {
        Step::Distinct { keeps_order } => is_lost || !keeps_order,
        Step::Order(_) | Step::Group { .. } | Step::Rollup(..) | Step::Combine(..) => false,
        _ => is_lost,
    };
    applying([
        (
            "`fetch_page` needs an order with no ties",
            query.identity(statement.family) == Identity::Unknown,
        ),
        (
            "`distinct` dropped the order",
            query.steps.iter().fold(false, is_lost),
        ),
        (
            "`fetch_page` cannot page by an array",
            statement.family == Family::Nested && merges_rows(query),
        ),
    ])
}

/// Whether all columns of some rows may be the key, as they are after `distinct`.
fn merges_rows(query: &Query) -> bool {
    query.steps.iter().any(|step| match step {
        Step::Distinct { .. } | Step::DistinctOn(_) | Step::Group { .. } | Step::Combine(..) => {
            true
        }
        Step::Join { right, .. } => right.iter().any(merges_rows),
        Step::Chain { joins, .. } => joins.iter().any(|(right, _)| merges_rows(right)),
        Step::Lateral { right, .. } => merges_rows(right),
        _ => false,
    })
}

/// What may stop a statement when it is run.
pub struct WhenRun {
    pub reasons: Vec<&'static str>,
    /// If not, it may also succeed.
    pub is_certain: bool,
}

/// The reasons to refuse such a statement when it is run.
pub fn when_run(
    statement: &Statement,
    form: Form,
    dialect: Dialect,
    expected: &Expected,
) -> WhenRun {
    match (&statement.action, &expected.written) {
        (Action::Write(write), _)
            if emulates_returning(write, dialect) && matches!(write.change, Change::Insert(..)) =>
        {
            let mut reasons = predicted(statement, form, dialect);
            reasons.extend(of_inserted_rows(statement.family, write, form));
            WhenRun {
                reasons,
                is_certain: false,
            }
        }
        (Action::Write(write), Some(written)) if emulates_returning(write, dialect) => {
            of_emulated_returning(statement.family, write, form, dialect, written.count > 0)
        }
        _ => {
            let reasons = predicted(statement, form, dialect);
            WhenRun {
                is_certain: !reasons.is_empty(),
                reasons,
            }
        }
    }
}

/// MySQL finds the rows of an insert again by their keys, with a locking query. With no rows to insert, it looks for none.
fn of_inserted_rows(family: Family, write: &Write, form: Form) -> Vec<&'static str> {
    let mut returned = write
        .returning
        .iter()
        .flatten()
        .map(Node::Term)
        .flat_map(Node::surface);
    applying([
        (
            "`returning` on an insert whose rows have no key; give them a primary or a unique key, or let the primary key be a generated integer or UUID",
            write.table != family.keyed_table(),
        ),
        (
            LOCKS_A_JOIN,
            form.decorrelates() && returned.any(|node| matches!(node, Node::Query(_))),
        ),
    ])
}

/// A locking query finds the keys. If there are any, the update follows, and a second locking query.
fn of_emulated_returning(
    family: Family,
    write: &Write,
    form: Form,
    dialect: Dialect,
    has_rows: bool,
) -> WhenRun {
    let filter = || {
        write
            .filter()
            .map(Node::Test)
            .into_iter()
            .flat_map(Node::surface)
    };
    let returned = || {
        write
            .returning
            .iter()
            .flatten()
            .map(Node::Term)
            .flat_map(Node::surface)
    };
    let assigned = write
        .assignments()
        .into_iter()
        .flat_map(|(_, term)| Node::Term(term).surface());
    let is_query = |node: Node| matches!(node, Node::Query(_));
    let is_correlated = |node: Node| is_query(node) && !node.columns_read().is_empty();
    let has_no_key = write.table != family.keyed_table();
    let mut reasons = applying([
        (
            NO_KEY,
            has_no_key && matches!(write.change, Change::Update(..)),
        ),
        (
            RETURNS_ITS_TABLE,
            returned().any(|node| node.reads_table(write.table)),
        ),
        (
            LOCKS_A_JOIN,
            form.decorrelates()
                && (filter().any(is_correlated) || (has_rows && returned().any(is_correlated))),
        ),
        (
            NOT_STORED,
            has_rows && form.decorrelates() && counts_by_joined_row(write, family.columns().len()),
        ),
        (CIRCLE, has_rows && has_a_circle(write.assignments())),
        (
            NEEDS_A_JOIN,
            has_rows && assigned.into_iter().any(|node| needs_a_join(node, dialect)),
        ),
    ]);
    // An uncorrelated `is_in` may be read ahead of all this. If it gives no values, nothing more is tried.
    let is_read_ahead = |node: Node| matches!(node, Node::Test(Test::In(Term::Column { .. }, query, _)) if !is_correlated(Node::Query(query)));
    let is_certain = !reasons.is_empty()
        && (has_rows || !(write.limit.is_some() || filter().any(is_read_ahead)));
    // Which subqueries MariaDB cannot run as they are depends on the SQL that they become. We do not
    // foresee that, but the share of updates that return rows bounds it.
    // With no key, the first query reads the returned values too, whether or not it finds a row.
    if filter().any(is_query)
        || (has_no_key && form.decorrelates() && returned().any(is_correlated))
    {
        reasons.push(LOCKS_A_JOIN);
        // A delete finds rows without a key by its filter, unless that has a LIMIT, which might choose others.
        reasons.extend(has_no_key.then_some(NO_KEY));
    }
    WhenRun {
        reasons,
        is_certain,
    }
}

/// The reasons to refuse a statement. If there are any, rendering must fail with one of them.
pub fn predicted(statement: &Statement, form: Form, dialect: Dialect) -> Vec<&'static str> {
    let Action::Write(write) = &statement.action else {
        let sorts_arrays = |node: Node| matches!(node, Node::Step(Step::Order(keys)) if keys[0].term.ty(statement.family) == Type::Ints);
        return applying([(
            "sorting arrays, or comparing them by size",
            dialect != Dialect::Postgres && statement.nodes().into_iter().any(sorts_arrays),
        )]);
    };
    // It runs as a query.
    if write.sets_nothing() {
        return Vec::new();
    }
    let speaks_mysql = matches!(dialect, Dialect::MariaDb | Dialect::MySql);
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
        is_a_subquery_on_mariadb(node) && node.columns_read().iter().any(|at| *at >= width)
    };
    let returned = write.returning.iter().flatten().map(Node::Term);
    let unstored = assigned().filter(|_| is_upsert).chain(returned);
    let is_count = |node: Node| matches!(node, Node::Term(Term::Count(_)));
    let returns_its_table = write
        .returning
        .iter()
        .flatten()
        .any(|value| Node::Term(value).reads_table(write.table));
    let rules = [
        // A count needs a row for every outer value, even one that nothing matches.
        (
            NOT_STORED,
            form.decorrelates()
                && (unstored.flat_map(Node::surface).any(is_count)
                    || counts_by_joined_row(write, width)),
        ),
        (
            RETURNS_SKIPPED_ROWS,
            dialect == Dialect::MariaDb
                && returns
                && matches!(
                    write.change,
                    Change::Insert(_, Conflict::Skip | Conflict::SkipAny)
                ),
        ),
        (CIRCLE, speaks_mysql && has_a_circle(write.assignments())),
        (
            NEEDS_A_JOIN,
            speaks_mysql
                && write
                    .expressions()
                    .into_iter()
                    .flat_map(Node::surface)
                    .any(|node| needs_a_join(node, dialect)),
        ),
        (
            "a subquery on the table being written, in an upsert",
            dialect != Dialect::Postgres
                && is_upsert
                && assigned().any(|value| value.reads_table(write.table)),
        ),
        (
            RETURNS_ITS_TABLE,
            dialect != Dialect::Postgres && returns_its_table,
        ),
        (
            "a subquery on the table being written, in the `returning` of `do_update_all`, for forms that leave out different columns",
            returns_its_table && is_split(write),
        ),
        (
            "a subquery that reads the new row of an upsert",
            speaks_mysql && is_upsert && assigned().flat_map(Node::surface).any(reads_new_row),
        ),
    ];
    applying(rules)
}

fn counts_by_joined_row(write: &Write, width: usize) -> bool {
    let mut nodes = write.expressions().into_iter().flat_map(Node::surface);
    nodes.any(|node| {
        matches!(node, Node::Term(Term::Count(_)))
            && node.columns_read().iter().any(|at| *at >= width)
    })
}

/// MariaDB searches an array by a subquery, and a document too if its paths would miss the key.
fn is_a_subquery_on_mariadb(node: Node) -> bool {
    use Function::{Has, HasAll, HasAny, Key};
    match node {
        Node::Query(_) | Node::Test(Test::Search(..)) => true,
        Node::Term(Term::Call(Has | HasAll | HasAny, ..)) => true,
        Node::Term(Term::Call(Key(key), ..)) => {
            !key.chars().all(|sign| sign.is_ascii_alphanumeric())
        }
        _ => false,
    }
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
fn needs_a_join(node: Node, dialect: Dialect) -> bool {
    let has_subquery = |term| Node::Term(term).any(is_a_subquery_on_mariadb);
    match node {
        Node::Test(Test::InRows(pair, ..)) => pair.iter().any(has_subquery),
        Node::Test(Test::In(left, query, _)) if dialect == Dialect::MariaDb => {
            has_subquery(left)
                && Node::Term(left).columns_read().is_empty()
                && !Node::Query(query).columns_read().is_empty()
        }
        _ => false,
    }
}

/// Whether a fault is PostgreSQL's error for a `like` pattern that ends in a lone backslash. Only a computed pattern
/// gets that far. Whether the server meets one depends on the order in which it tests conditions.
pub fn is_for_a_malformed_pattern(fault: &str, statement: &Statement, dialect: Dialect) -> bool {
    let computes_a_pattern = |node: Node| matches!(node, Node::Term(Term::Call(Function::Like | Function::ILike, _, operands)) if !matches!(operands[1], Term::Literal(..) | Term::Param(_)));
    dialect == Dialect::Postgres
        && fault.contains("LIKE pattern must not end with escape character")
        && statement.nodes().into_iter().any(computes_a_pattern)
}

/// Whether a limit is the one on CTEs that read one another, on an engine that has it.
pub fn is_for_multiplied_ctes(limit: &str, dialect: Dialect) -> bool {
    limit.contains("a CTE's at each of its uses")
        && matches!(
            dialect,
            Dialect::MariaDb | Dialect::MySql | Dialect::DataFusion
        )
}
