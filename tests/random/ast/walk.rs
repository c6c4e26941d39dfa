//! Visits every part of a statement.

use super::*;

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Query(&'a Query),
    Step(&'a Step),
    Term(&'a Term),
    Test(&'a Test),
}

impl<'a> Node<'a> {
    /// This node and all below it, each with the number of rows that come into scope on the way.
    pub fn all(self) -> Vec<(Self, usize)> {
        let mut all = vec![(self, 0)];
        let mut next = 0;
        while let Some(&(node, depth)) = all.get(next) {
            next += 1;
            for child in node.children() {
                // The other side of a plain join or a set operation cannot see the step's row.
                let sees_row = match node {
                    Self::Step(Step::Lateral { .. } | Step::Collect(_)) => true,
                    Self::Step(_) => !matches!(child, Self::Query(_)),
                    _ => false,
                };
                all.push((child, depth + usize::from(sees_row)));
            }
        }
        all
    }

    pub fn any(self, wanted: impl Fn(Self) -> bool) -> bool {
        self.all().into_iter().any(|(node, _)| wanted(node))
    }

    /// The columns that it reads of the row that is current where it stands.
    pub fn columns_read(self) -> Vec<usize> {
        let read = |(node, depth)| match node {
            Self::Term(Term::Column { level, index }) if *level == depth => Some(*index),
            _ => None,
        };
        self.all().into_iter().filter_map(read).collect()
    }

    pub fn reads_table(self, table: usize) -> bool {
        self.any(|node| matches!(node, Self::Query(query) if query.source.table() == Some(table)))
    }

    /// The outermost queries in a term or a test, and the terms and tests that lie outside them.
    pub fn surface(self) -> Vec<Self> {
        let mut found = vec![self];
        if !matches!(self, Self::Query(_)) {
            found.extend(self.children().into_iter().flat_map(Self::surface));
        }
        found
    }

    /// `COUNT(*)` is drawn with a term like any aggregate, but that term is no part of the statement.
    fn aggregated(aggregate: Option<Aggregate>, term: &'a Term) -> Option<Self> {
        (!matches!(aggregate, Some(Aggregate::CountAll))).then_some(Self::Term(term))
    }

    pub fn children(self) -> Vec<Self> {
        let terms = |terms: &'a [Term]| terms.iter().map(Self::Term);
        let keys = |keys: &'a [Key]| keys.iter().map(|key| Self::Term(&key.term));
        match self {
            Self::Query(query) => {
                let array = match &query.source {
                    Source::Elements(array) => Some(Self::Term(array)),
                    _ => None,
                };
                query.steps.iter().map(Self::Step).chain(array).collect()
            }
            Self::Step(step) => match step {
                Step::Filter(test) => vec![Self::Test(test)],
                Step::Order(order) | Step::ThenOrder(order) => keys(order).collect(),
                Step::Select(items) => terms(items).collect(),
                Step::DistinctOn(keys) => terms(keys).collect(),
                Step::Rollup(keys, aggregate, value) => terms(keys)
                    .chain(Self::aggregated(Some(*aggregate), value))
                    .collect(),
                Step::Join {
                    right, on, select, ..
                } => terms(select)
                    .chain(right.iter().map(Self::Query))
                    .chain(on.iter().map(Self::Test))
                    .collect(),
                Step::Chain {
                    joins,
                    filter,
                    select,
                    ..
                } => terms(select)
                    .chain(joins.iter().map(|(right, _)| Self::Query(right)))
                    .chain(joins.iter().map(|(_, on)| Self::Test(on)))
                    .chain(filter.iter().map(Self::Test))
                    .collect(),
                Step::Lateral { right, select, .. } => {
                    terms(select).chain([Self::Query(right)]).collect()
                }
                Step::Unnest { array, .. } => vec![Self::Term(array)],
                Step::Group { items, .. } => items
                    .iter()
                    .filter_map(|(aggregate, term)| Self::aggregated(*aggregate, term))
                    .collect(),
                Step::Window(window) => keys(&window.order)
                    .chain(
                        window
                            .function
                            .has_argument()
                            .then_some(Self::Term(&window.argument)),
                    )
                    .chain([Self::Term(&window.partition)])
                    .collect(),
                Step::Combine(_, right) => vec![Self::Query(right)],
                Step::Collect(lists) => lists.queries().map(Self::Query).collect(),
                Step::Limit(_)
                | Step::Offset(_)
                | Step::Distinct { .. }
                | Step::InJoinOrder
                | Step::Cte
                | Step::Recursive(_) => Vec::new(),
            },
            Self::Term(term) => match term {
                Term::Column { .. } | Term::Literal(..) | Term::Param(_) => Vec::new(),
                Term::Call(_, _, arguments) => terms(arguments).collect(),
                Term::Case(_, test, a, b) => vec![Self::Test(test), Self::Term(a), Self::Term(b)],
                Term::Flag(test) | Term::Truth(test) => vec![Self::Test(test)],
                Term::Scalar(query, _) | Term::Count(query) => vec![Self::Query(query)],
            },
            Self::Test(test) => match test {
                Test::Compare(_, a, b) | Test::StartsWith(a, b) => [a, b].map(Self::Term).into(),
                Test::CompareRows(_, pairs) => terms(pairs.as_flattened()).collect(),
                Test::IsNull(term) | Test::Holds(term) | Test::InList { term, .. } => {
                    vec![Self::Term(term)]
                }
                Test::Search(_, array, Sought::List(_)) => vec![Self::Term(array)],
                Test::Search(_, array, Sought::Terms(items)) => {
                    terms(items).chain([Self::Term(array)]).collect()
                }
                Test::Between(a, low, high) => [a, low, high].map(Self::Term).into(),
                Test::Not(test) => vec![Self::Test(test)],
                Test::All(tests) | Test::Any(tests) => tests.iter().map(Self::Test).collect(),
                Test::Exists(query) => vec![Self::Query(query)],
                Test::In(term, query, _) => vec![Self::Term(term), Self::Query(query)],
                Test::InRows(pair, query, _) | Test::EqRow(pair, query, _) => {
                    terms(pair).chain([Self::Query(query)]).collect()
                }
            },
        }
    }
}

impl Write {
    /// The terms and tests that see the written row.
    pub fn expressions(&self) -> Vec<Node<'_>> {
        let assigned = self.assignments().into_iter().map(|(_, term)| term);
        let terms = assigned.chain(self.returning.iter().flatten());
        let filter = self.filter().map(Node::Test);
        terms.map(Node::Term).chain(filter).collect()
    }
}

impl Statement {
    pub fn nodes(&self) -> Vec<Node<'_>> {
        let mut roots = Vec::new();
        match &self.action {
            Action::Read { query, ending } => {
                roots.push(Node::Query(query));
                if let Some((_, right, on)) = ending {
                    roots.extend([Node::Query(right), Node::Test(on)]);
                }
            }
            Action::Write(write) => {
                roots = write.expressions();
                roots.extend(write.key.iter().map(Node::Term));
                roots.extend(write.joined.iter().map(|(query, _)| Node::Query(query)));
                match &write.change {
                    Change::Insert(Inserted::Query(query), _) => roots.push(Node::Query(query)),
                    Change::Insert(Inserted::Computed(row), _) => {
                        roots.extend(row.iter().map(|(_, term)| Node::Term(term)))
                    }
                    _ => {}
                }
            }
        }
        let all = roots.into_iter().flat_map(Node::all);
        all.map(|(node, _)| node).collect()
    }
}
