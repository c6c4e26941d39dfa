//! Counts what the statements that agreed were made of, so that no kind of draw can vanish unseen.

mod focus;

use std::collections::{BTreeMap, BTreeSet};

use crate::ast::walk::Node;
use crate::ast::*;
use crate::check::Verdict;
use crate::evaluate::Expected;
use crate::support::Engine;

/// In a shorter run, a rare kind may be missing by chance.
const ENOUGH_STATEMENTS: u32 = 1000;

/// Each of these must meet every type. The first three are for scalars alone.
const USES: [&str; 10] = [
    "in a list",
    "sort key",
    "min or max",
    "compared",
    "in a subquery",
    "outer value",
    "group key",
    "window",
    "case",
    "assigned",
];

/// The least share of each kind, in statements per thousand.
fn minimums(family: Family) -> Vec<(String, u32)> {
    let named: &[(&str, u32)] = match family {
        Family::Integers => &[
            ("correlated", 333),
            ("has rows", 500),
            ("rollup", 10),
            ("distinct_on", 20),
            ("filtered aggregate", 20),
            ("values", 20),
            ("series", 20),
            ("index hint", 20),
            ("join order", 10),
        ],
        Family::Typed => &[
            ("correlated", 250),
            ("has rows", 350),
            ("join", 100),
            ("lateral join", 20),
            ("distinct_on", 20),
            ("filtered aggregate", 20),
            ("page", 100),
            ("distinct", 40),
            ("set operation", 40),
            ("either spelling", 10),
            ("two collations compared", 10),
            ("computed decimal compared", 30),
            ("computed decimal key", 2),
            ("decimal sum", 30),
            ("bare boolean", 30),
            ("negated boolean", 20),
            ("value parameter", 30),
            ("optional parameter", 80),
            ("list parameter", 20),
            ("page parameter", 30),
            ("arguments matter", 40),
            ("insert of values", 30),
            ("insert of a query", 20),
            ("upsert that updates", 10),
            ("upsert that skips", 5),
            ("unique violation", 1),
            ("update", 40),
            ("joined update", 10),
            ("update_many", 10),
            ("write with a limit", 10),
            ("delete", 30),
            ("changes rows", 100),
            ("returns rows", 20),
            ("update that returns rows", 2),
            ("prepared write", 40),
            ("write reads its table", 30),
            ("write reads a page of its table", 10),
            ("write reads its table, correlated", 15),
        ],
        Family::Nested => &[
            ("correlated", 200),
            ("has rows", 300),
            ("join", 80),
            ("page", 100),
            ("distinct", 30),
            ("set operation", 30),
            ("unnest in a subquery", 50),
            ("unnest in a lateral query", 10),
            ("page of elements", 10),
            ("join to unnest", 30),
            ("left join to unnest", 30),
            ("search for values", 40),
            ("search for a list parameter", 10),
            ("search for terms", 20),
            ("path of two steps", 30),
            ("path equals a value", 20),
            ("insert of forms", 20),
            ("forms with gaps", 10),
            ("insert_with", 8),
            ("set_from", 15),
            ("by_key", 10),
            ("do_update_all", 8),
            ("on_any_conflict", 3),
            ("update that returns rows", 1),
            ("changes rows", 100),
        ],
    };
    let mut all: Vec<_> = named
        .iter()
        .map(|(kind, least)| (kind.to_string(), *least))
        .collect();
    let (types, uses): (&[Type], &[&str]) = match family {
        Family::Integers => (&[], &[]),
        Family::Typed => (&Type::SCALARS, &USES),
        Family::Nested => (&[Type::Ints, Type::Texts, Type::Json], &USES[3..]),
    };
    for ty in types {
        all.extend(uses.iter().map(|usage| (format!("{ty:?} {usage}"), 2)));
    }
    for (_, types, functions) in family.signatures() {
        all.extend(
            functions
                .iter()
                .map(|one| (format!("{one:?} of {:?}", types[0]), 2)),
        );
    }
    all
}

#[derive(Default)]
pub struct Tally {
    agreed: u32,
    refused: u32,
    undefined: u32,
    too_large: u32,
    kinds: BTreeMap<String, u32>,
}

impl Tally {
    pub fn add(&mut self, statement: &Statement, verdict: &Verdict) {
        match verdict {
            Verdict::Undefined => self.undefined += 1,
            Verdict::TooLarge => self.too_large += 1,
            Verdict::Refused => self.refused += 1,
            Verdict::Agreed {
                expected,
                is_churned,
            } => {
                self.agreed += 1;
                let mut kinds = Kinds(BTreeSet::new(), statement.family);
                kinds.of_statement(statement, expected);
                kinds.of_lists_and_pages(statement, &expected[0], *is_churned);
                for kind in kinds.0 {
                    *self.kinds.entry(kind).or_default() += 1;
                }
            }
        }
    }

    pub fn finish(&self, engine: Engine, family: Family, focus: Focus, takes_writes: bool) {
        let Self {
            agreed,
            refused,
            undefined,
            too_large,
            ..
        } = self;
        let count = |kind: &str| self.kinds.get(kind).copied().unwrap_or(0);
        let minimums = match focus {
            Focus::General => minimums(family),
            _ => focus::minimums(focus, takes_writes),
        };
        let counts: Vec<_> = minimums
            .iter()
            .map(|(kind, _)| format!("{kind} {}", count(kind)))
            .collect();
        println!(
            "{engine:?}, {family:?}, {focus:?}: {agreed} statements agree, {refused} are refused as predicted, {too_large} as too large, {undefined} have no single answer\n  {}",
            counts.join("; ")
        );
        assert!(
            *too_large <= 1 + agreed / 1000,
            "{too_large} statements were refused as too large"
        );
        // Rows with arrays are often refused a page, since their keys cannot be sorted.
        let most_refused = match (focus, family) {
            (Focus::General, _) => u32::MAX,
            (Focus::Pages, Family::Nested) => agreed * 3 / 4,
            _ => agreed / 5,
        };
        assert!(
            *refused <= most_refused,
            "{refused} statements were refused"
        );
        let enough = match (focus, family) {
            (Focus::General, Family::Integers) => 0,
            (Focus::General, _) => ENOUGH_STATEMENTS,
            _ => focus::ENOUGH_STATEMENTS,
        };
        let is_rare = |(kind, least): &&(String, u32)| {
            *agreed >= enough
                && u64::from(count(kind)) * 1000 < u64::from(*least) * u64::from(*agreed)
        };
        let rare: Vec<_> = minimums.iter().filter(is_rare).collect();
        assert!(rare.is_empty(), "below their share per thousand: {rare:?}");
    }
}

struct Kinds(BTreeSet<String>, Family);

impl Kinds {
    fn add(&mut self, kind: &str) {
        self.0.insert(kind.to_owned());
    }

    fn add_if(&mut self, applies: bool, kind: &str) {
        if applies {
            self.add(kind);
        }
    }

    fn add_use(&mut self, term: &Term, usage: &str) {
        self.add(&format!("{:?} {usage}", term.ty(self.1)));
    }

    fn of_statement(&mut self, statement: &Statement, expected: &[Expected]) {
        for node in statement.nodes() {
            match node {
                Node::Query(query) => self.of_query(query),
                Node::Step(step) => self.of_step(step),
                Node::Term(term) => self.of_term(term),
                Node::Test(test) => self.of_test(test),
            }
        }
        let rows = &expected[0].rows;
        let mut values = rows
            .iter()
            .flat_map(|ranked| &ranked.row)
            .flatten()
            .flatten();
        self.add_if(!rows.is_empty(), "has rows");
        self.add_if(values.any(Value::has_several_spellings), "either spelling");
        self.add_if(
            expected.iter().any(|other| *other != expected[0]),
            "arguments matter",
        );
        if let (Action::Write(write), Some(written)) = (&statement.action, &expected[0].written) {
            self.of_write(write);
            self.add_if(written.count > 0, "changes rows");
            self.add_if(written.violates_key, "unique violation");
            self.add_if(!rows.is_empty(), "returns rows");
            self.add_if(
                !rows.is_empty() && matches!(write.change, Change::Update(..)),
                "update that returns rows",
            );
            self.add_if(!statement.arguments.is_empty(), "prepared write");
        }
    }

    fn of_query(&mut self, query: &Query) {
        match query.source {
            Source::Elements(_) => self.add_if(
                matches!(query.steps.first(), Some(Step::Limit(_) | Step::Offset(_))),
                "page of elements",
            ),
            Source::Values(_) => self.add("values"),
            Source::Series(..) => self.add("series"),
            Source::Indexed => self.add("index hint"),
            Source::Table(_) | Source::Constants(_) => {}
        }
    }

    fn of_write(&mut self, write: &Write) {
        match &write.change {
            Change::Insert(rows, conflict) => {
                self.add(match rows {
                    Inserted::Values(_) => "insert of values",
                    Inserted::Query(_) => "insert of a query",
                    Inserted::Forms(_) => "insert of forms",
                    Inserted::Computed(_) => "insert_with",
                });
                self.add_if(!write.gaps().is_empty(), "forms with gaps");
                self.add_if(matches!(conflict, Conflict::UpdateAll), "do_update_all");
                self.add_if(matches!(conflict, Conflict::SkipAny), "on_any_conflict");
                self.add_if(
                    matches!(conflict, Conflict::Update(_)),
                    "upsert that updates",
                );
                self.add_if(matches!(conflict, Conflict::Skip), "upsert that skips");
            }
            Change::Update(..) => self.add("update"),
            Change::UpdateMany(_) => self.add("update_many"),
            Change::Delete(_) => self.add("delete"),
        }
        self.add_if(write.joined.is_some(), "joined update");
        self.add_if(write.limit.is_some(), "write with a limit");
        self.add_if(write.form.is_some(), "set_from");
        self.add_if(write.key.is_some(), "by_key");
        for (_, value) in write.assignments() {
            self.add_use(value, "assigned");
        }
        for node in write.expressions().into_iter().flat_map(Node::surface) {
            if matches!(node, Node::Query(_)) && node.reads_table(write.table) {
                let is_paged = node.any(|node| matches!(node, Node::Step(Step::Limit(_))));
                self.add("write reads its table");
                self.add_if(is_paged, "write reads a page of its table");
                self.add_if(
                    !node.columns_read().is_empty(),
                    "write reads its table, correlated",
                );
            }
        }
    }

    fn of_step(&mut self, step: &Step) {
        match step {
            Step::Join { .. } | Step::Chain { .. } => self.add("join"),
            Step::Lateral { right, .. } => {
                self.add("lateral join");
                self.add_if(has_elements(right), "unnest in a lateral query");
            }
            Step::Unnest { optional: true, .. } => self.add("left join to unnest"),
            Step::Unnest { .. } => self.add("join to unnest"),
            Step::Collect(lists) => self.of_lists(lists),
            Step::Distinct { .. } => self.add("distinct"),
            Step::DistinctOn(_) => self.add("distinct_on"),
            Step::Rollup(..) => self.add("rollup"),
            Step::InJoinOrder => self.add("join order"),
            Step::Combine(..) => self.add("set operation"),
            Step::Limit(count) | Step::Offset(count) => {
                self.add("page");
                self.add_if(matches!(count, Count::Param(_)), "page parameter");
            }
            Step::Order(keys) | Step::ThenOrder(keys) => self.add_use(&keys[0].term, "sort key"),
            Step::Window(window) => self.add_use(&window.argument, "window"),
            Step::Group { items, .. } => {
                for (aggregate, term) in items {
                    match aggregate {
                        None => {
                            if !matches!(term, Term::Literal(_, Value::Null)) {
                                self.add_use(term, "group key");
                            }
                            self.add_if(is_computed_decimal(term), "computed decimal key");
                        }
                        Some(Aggregate::Min | Aggregate::Max) => self.add_use(term, "min or max"),
                        Some(Aggregate::Filtered(_)) => self.add("filtered aggregate"),
                        Some(Aggregate::Sum) => {
                            self.add_if(term.ty(self.1) == Type::Decimal, "decimal sum")
                        }
                        _ => {}
                    }
                }
            }
            _ => {}
        }
    }

    fn of_term(&mut self, term: &Term) {
        match term {
            Term::Column { level: 1.., .. } => {
                self.add("correlated");
                self.add_use(term, "outer value");
            }
            Term::Param(at) if PARAMETERS[*at].1 => self.add("optional parameter"),
            Term::Param(_) => self.add("value parameter"),
            Term::Call(function, _, arguments) => {
                self.add(&format!("{function:?} of {:?}", arguments[0].ty(self.1)));
                self.add_if(is_path(term) && is_path(&arguments[0]), "path of two steps");
            }
            Term::Scalar(query, _) | Term::Count(query) => {
                self.add_if(has_elements(query), "unnest in a subquery")
            }
            Term::Case(..) => self.add_use(term, "case"),
            _ => {}
        }
    }

    fn of_test(&mut self, test: &Test) {
        match test {
            Test::Compare(_, a, b) => {
                self.add_use(a, "compared");
                self.add_if(a.ty(self.1) != b.ty(self.1), "two collations compared");
                self.add_if(is_computed_decimal(a), "computed decimal compared");
                let reads_path = matches!(a, Term::Call(_, _, arguments) if is_path(&arguments[0]));
                self.add_if(
                    reads_path
                        && matches!(
                            test,
                            Test::Compare(Comparison::Eq, _, Term::Literal(..) | Term::Param(_))
                        ),
                    "path equals a value",
                );
            }
            Test::CompareRows(comparison, pairs) => self.of_row_comparison(*comparison, pairs),
            Test::Search(_, _, sought) => self.add(match sought {
                Sought::List(List::Values(_)) => "search for values",
                Sought::List(List::Param(_)) => "search for a list parameter",
                Sought::Terms(_) => "search for terms",
            }),
            Test::InList { term, list, .. } => {
                self.add_use(term, "in a list");
                self.add_if(matches!(list, List::Param(_)), "list parameter");
            }
            Test::In(term, ..) => self.add_use(term, "in a subquery"),
            Test::Holds(Term::Column { .. }) => self.add("bare boolean"),
            Test::Not(test) => self.add_if(matches!(**test, Test::Holds(_)), "negated boolean"),
            _ => {}
        }
    }
}

fn has_elements(query: &Query) -> bool {
    matches!(query.source, Source::Elements(_))
}

fn is_path(term: &Term) -> bool {
    matches!(term, Term::Call(Function::Key(_) | Function::Index(_), ..))
}

fn is_computed_decimal(term: &Term) -> bool {
    matches!(term, Term::Call(_, Type::Decimal, _))
}
