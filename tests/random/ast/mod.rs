//! A random statement, as plain data.

mod query;
mod term;
mod value;
pub mod walk;

pub use query::*;
pub use term::*;
pub use value::*;

/// Every query of a statement has the same columns, so that any step can follow any other.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Family {
    /// Queries over three integers. Narrow rows leave room for deep nesting.
    Integers,
    /// Queries and writes over every type, with or without parameters.
    Typed,
}

impl Family {
    pub fn columns(self) -> &'static [Type] {
        use Type::*;
        match self {
            Self::Integers => &[Int, Int, Int],
            Self::Typed => &[Int, Int, Text, Loose, Decimal, Date, Bool],
        }
    }

    /// The table whose first column is its key. It is the last, and the others have no key.
    pub fn keyed_table(self) -> usize {
        match self {
            Self::Integers => 3,
            Self::Typed => 2,
        }
    }
}

/// The rows of each table.
pub type Data = Vec<Vec<Row>>;

#[derive(Debug, Clone)]
pub struct Statement {
    pub family: Family,
    pub action: Action,
    /// If there are any, the statement is prepared once and run with each.
    pub arguments: Vec<Arguments>,
}

impl Statement {
    /// The arguments of each run.
    pub fn runs(&self) -> Vec<Option<&Arguments>> {
        if self.arguments.is_empty() {
            vec![None]
        } else {
            self.arguments.iter().map(Some).collect()
        }
    }
}

/// The type of each parameter that is one value, and whether it is an `Option`.
pub const PARAMETERS: [(Type, bool); 8] = [
    (Type::Int, false),
    (Type::Text, false),
    (Type::Int, true),
    (Type::Text, true),
    (Type::Loose, true),
    (Type::Decimal, true),
    (Type::Date, true),
    (Type::Bool, true),
];

#[derive(Debug, Clone)]
pub struct Arguments {
    /// One for each of `PARAMETERS`.
    pub values: Vec<Value>,
    /// One for each of `Type::ALL`.
    pub lists: Vec<Vec<Value>>,
    /// For limits and offsets.
    pub counts: [u64; 2],
}

#[derive(Debug, Clone)]
pub enum Action {
    Read {
        query: Query,
        /// A last outer join that is not selected away, so that its `Option`s are decoded.
        ending: Option<(Kind, Query, Test)>,
    },
    Write(Write),
}

#[derive(Debug, Clone)]
pub struct Write {
    pub table: usize,
    pub change: Change,
    pub returning: Option<Vec<Term>>,
}

#[derive(Debug, Clone)]
pub enum Change {
    Insert(Inserted, Conflict),
    Update(Vec<Assignment>, Option<Test>),
    Delete(Option<Test>),
}

#[derive(Debug, Clone)]
pub enum Inserted {
    Values(Vec<Row>),
    Query(Query),
}

/// What an insert does with a key that is taken.
#[derive(Debug, Clone)]
pub enum Conflict {
    Fail,
    Skip,
    /// The assignments' row is the stored one, followed by the new one.
    Update(Vec<Assignment>),
}

/// A column, and its new value.
pub type Assignment = (usize, Term);

impl Write {
    /// The assignments that count: each column's last.
    pub fn assignments(&self) -> Vec<&Assignment> {
        let (Change::Update(all, _) | Change::Insert(_, Conflict::Update(all))) = &self.change
        else {
            return Vec::new();
        };
        let is_last = |at: &usize| all[at + 1..].iter().all(|later| later.0 != all[*at].0);
        (0..all.len()).filter(is_last).map(|at| &all[at]).collect()
    }

    pub fn filter(&self) -> Option<&Test> {
        match &self.change {
            Change::Update(_, filter) | Change::Delete(filter) => filter.as_ref(),
            Change::Insert(..) => None,
        }
    }
}
