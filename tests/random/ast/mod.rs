//! A random statement, as plain data.

mod paging;
mod query;
mod term;
mod value;
pub mod walk;

pub use paging::*;
pub use query::*;
pub use term::*;
pub use value::*;

/// Every query of a statement has the same columns, so that any step can follow any other.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Family {
    /// Queries over three integers. Narrow rows leave room for deep nesting.
    Integers,
    /// Queries and writes over every scalar type, with or without parameters.
    Typed,
    /// The same over arrays and JSON, with writes from forms too.
    Nested,
}

impl Family {
    pub fn columns(self) -> &'static [Type] {
        use Type::*;
        match self {
            Self::Integers => &[Int, Int, Int],
            Self::Typed => &[Int, Int, Text, Loose, Decimal, Date, Bool],
            Self::Nested => &[Int, Int, Text, Bool, Ints, Texts, Json],
        }
    }

    /// The functions that it draws by their types.
    pub fn signatures(self) -> &'static [Signature] {
        match self {
            Self::Integers => &[],
            Self::Typed => SIGNATURES,
            Self::Nested => NESTED_SIGNATURES,
        }
    }

    /// The table whose first column is its key. It is the last, and the others have no key.
    pub fn keyed_table(self) -> usize {
        match self {
            Self::Integers => 3,
            Self::Typed | Self::Nested => 2,
        }
    }
}

/// What is drawn over a family's columns.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Focus {
    /// Queries and writes with none of what follows.
    General,
    /// Queries whose rows hold collections, and compare rows. Some are fetched in pages.
    Collections,
    /// Queries that are fetched in pages, and compare rows.
    Pages,
}

/// The rows of each table.
pub type Data = Vec<Vec<Row>>;

#[derive(Debug, Clone)]
pub struct Statement {
    pub family: Family,
    pub action: Action,
    /// If there are any, the statement is prepared once and run with each.
    pub arguments: Vec<Arguments>,
    /// If there is one, the query is read by `fetch_page`.
    pub paging: Option<Paging>,
    pub literals: Literals,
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
    /// One for each of `Type::SCALARS`.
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
    /// What an update sets before its assignments, by `set_from`.
    pub form: Option<Fields>,
    /// The row that an update or a delete chooses `by_key`, beside its filter.
    pub key: Option<Term>,
    /// A query whose first column is a key, and the column of the updated table that must equal it. The assignments' and the
    /// filter's row is then the table's, followed by the query's.
    pub joined: Option<(Query, usize)>,
    pub limit: Option<FirstRows>,
    pub returning: Option<Vec<Term>>,
}

/// The rows that a write keeps to. They are sorted by their second column, with NULLs last, and then by their key.
#[derive(Debug, Clone)]
pub struct FirstRows {
    pub count: u64,
    pub is_reversed: bool,
}

#[derive(Debug, Clone)]
pub enum Change {
    Insert(Inserted, Conflict),
    Update(Vec<Assignment>, Option<Test>),
    UpdateMany(Vec<Fields>),
    Delete(Option<Test>),
}

#[derive(Debug, Clone)]
pub enum Inserted {
    Values(Vec<Row>),
    Query(Query),
    Forms(Vec<Fields>),
    /// One row, by `insert_with`. Its terms have no row to read.
    Computed(Vec<Assignment>),
}

/// A form: for each column, a value, or `None` to leave it out.
pub type Fields = Vec<Option<Value>>;

/// What the nested family's written tables put in a column that an insert leaves out.
pub fn default_row() -> Row {
    let (null, ints) = (
        Value::Null,
        Value::Array(vec![Value::Int(1), Value::Int(2)]),
    );
    let (seven, text) = (Value::Int(7), Value::text("it's"));
    let document = Value::json(serde_json::json!({"a": 1}));
    vec![
        null.clone(),
        seven,
        text,
        null.clone(),
        ints,
        null,
        document,
    ]
}

/// What an insert does with a key that is taken.
#[derive(Debug, Clone)]
pub enum Conflict {
    Fail,
    Skip,
    /// The same, by `on_any_conflict`.
    SkipAny,
    /// Each column that the new row sends replaces the stored one.
    UpdateAll,
    /// The assignments' row is the stored one, followed by the new one.
    Update(Vec<Assignment>),
}

/// A column, and its new value.
pub type Assignment = (usize, Term);

impl Write {
    pub fn new(table: usize, change: Change) -> Self {
        Self {
            table,
            change,
            form: None,
            key: None,
            joined: None,
            limit: None,
            returning: None,
        }
    }

    /// The assignments that count: each column's last.
    pub fn assignments(&self) -> Vec<&Assignment> {
        let (Change::Update(all, _) | Change::Insert(_, Conflict::Update(all))) = &self.change
        else {
            return Vec::new();
        };
        let is_last = |at: &usize| all[at + 1..].iter().all(|later| later.0 != all[*at].0);
        (0..all.len()).filter(is_last).map(|at| &all[at]).collect()
    }

    /// The columns that some of a write's forms send, and others leave out.
    pub fn gaps(&self) -> Vec<usize> {
        let (Change::Insert(Inserted::Forms(forms), _) | Change::UpdateMany(forms)) = &self.change
        else {
            return Vec::new();
        };
        let differs = |at: &usize| {
            forms
                .iter()
                .any(|form| form[*at].is_some() != forms[0][*at].is_some())
        };
        (0..forms[0].len()).filter(differs).collect()
    }

    /// Whether it is an update from a form that leaves everything out.
    pub fn sets_nothing(&self) -> bool {
        let is_empty = |form: &Fields| form.iter().all(Option::is_none);
        self.form.as_ref().is_some_and(is_empty) && self.assignments().is_empty()
    }

    pub fn filter(&self) -> Option<&Test> {
        match &self.change {
            Change::Update(_, filter) | Change::Delete(filter) => filter.as_ref(),
            Change::Insert(..) | Change::UpdateMany(_) => None,
        }
    }
}
