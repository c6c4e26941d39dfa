//! How a query is fetched in pages, and what its shape says about those.

use super::walk::Node;
use super::*;

#[derive(Debug, Clone)]
pub struct Paging {
    pub size: u64,
    pub churn: Option<Churn>,
}

/// A change to the keyed table. It is made after one page, and undone after the next.
#[derive(Debug, Clone)]
pub struct Churn {
    /// The keys of the rows that go.
    pub deleted: Vec<i64>,
    pub inserted: Vec<Row>,
}

/// What tells a query's rows apart. Each level promises more than the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Identity {
    Unknown,
    /// No two rows have the same keys.
    Keys,
    /// And one of them is never NULL, so a row differs from an outer join's padding.
    NeverNull,
}

impl Identity {
    fn joined(self, kind: Kind, right: Self) -> Self {
        match kind {
            _ if self.min(right) == Self::Unknown => Self::Unknown,
            Kind::Left => self,
            Kind::Full if self.max(right) == Self::Keys => Self::Unknown,
            // One side's key may stand for both.
            Kind::Inner => self.min(right),
            Kind::Right | Kind::Full => Self::Keys,
        }
    }
}

impl Query {
    /// What the documented rules promise. The library may find a key where this finds none.
    pub fn identity(&self, family: Family) -> Identity {
        let first = match self.source {
            Source::Table(table) if table == family.keyed_table() => Identity::NeverNull,
            Source::Indexed => Identity::NeverNull,
            Source::Table(_) | Source::Values(_) => Identity::Unknown,
            Source::Series(..) | Source::Constants(_) | Source::Elements(_) => Identity::Keys,
        };
        self.steps.iter().fold(first, |left, step| match step {
            Step::Combine(SetOp::UnionAll, _) | Step::Rollup(..) | Step::Recursive(_) => {
                Identity::Unknown
            }
            Step::DistinctOn(_) => left.max(Identity::Keys),
            Step::Combine(..) | Step::Distinct { .. } | Step::Group { .. } => Identity::Keys,
            Step::Join { kind, right, .. } => {
                let right = right.as_ref().map_or(left, |right| right.identity(family));
                left.joined(*kind, right)
            }
            Step::Chain { chain, joins, .. } => {
                let sides = CHAINS[*chain].iter().zip(joins);
                sides.fold(left, |left, (kind, (right, _))| {
                    left.joined(*kind, right.identity(family))
                })
            }
            Step::Lateral { right, .. } => left.joined(Kind::Left, right.identity(family)),
            _ => left,
        })
    }

    /// Whether more rows in a table can only add to the result, and change or move no row of it.
    pub fn only_grows_with(&self, table: usize) -> bool {
        let mut is_read = self.source.table() == Some(table);
        if let Source::Elements(array) = &self.source
            && Node::Term(array).reads_table(table)
        {
            return false;
        }
        self.steps.iter().all(|step| {
            let (keeps_rows, may_grow) = match step {
                Step::Join {
                    kind: Kind::Inner,
                    right,
                    ..
                } => (true, right.as_ref()),
                Step::Lateral {
                    optional, right, ..
                } => (true, Some(right).filter(|_| !optional)),
                Step::Combine(SetOp::Union, right) => (true, Some(right)),
                Step::Join { kind, right, .. } => (*kind == Kind::Left && right.is_some(), None),
                Step::Distinct { keeps_order } => (*keeps_order, None),
                Step::Filter(_)
                | Step::Order(_)
                | Step::ThenOrder(_)
                | Step::Select(_)
                | Step::Unnest { .. }
                | Step::Collect(_)
                | Step::Cte => (true, None),
                _ => (false, None),
            };
            let is_safe = |part: Node| match (part, may_grow) {
                (Node::Query(query), Some(_)) => query.only_grows_with(table),
                _ => !part.reads_table(table),
            };
            let holds =
                (keeps_rows || !is_read) && Node::Step(step).children().into_iter().all(is_safe);
            is_read |= Node::Step(step).reads_table(table);
            holds
        })
    }
}
