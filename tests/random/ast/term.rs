//! Values and conditions.

use std::fmt;

use super::{Family, PARAMETERS, Query, Type, Value};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Function {
    Add,
    Sub,
    Mul,
    /// NULL for a divisor of 0, as is `Rem`.
    Div,
    Rem,
    Neg,
    Abs,
    RoundTo(u32),
    ToDecimal,
    Coalesce,
    Greatest,
    Least,
    NullIf,
    /// The length of two integers, written one after the other, with minus signs removed.
    Digits,
    /// `raw` SQL for `a - b`.
    RawSub,
    /// The day of the month so many days, modulo 20, after 25 February 2024.
    DayAfter,
    Concat,
    Lower,
    Upper,
    Length,
    Like,
    ILike,
    Contains,
    IContains,
    StartsWith,
    EndsWith,
    AddDays,
    AddMonths,
    StartOfMonth,
    Year,
    Month,
    Day,
    DaysSince,
    Weekday,
    Quarter,
    StartOfWeek,
    StartOfYear,
    Left,
    Right,
    Lpad,
    Rpad,
    Position,
    SplitPart,
    /// A regular expression for an `a` and one more character at the end.
    Matches,
    Len,
    Has,
    HasAll,
    HasAny,
    Key(&'static str),
    Index(u32),
    HasKey(&'static str),
    AsText,
    AsI64,
    /// Twice `as_f64`, as an integer.
    DoubleF64,
    AsBool,
}

/// A result, the arguments, and the functions that take those and give it.
pub type Signature = (Type, &'static [Type], &'static [Function]);

/// The steps into a document. Engines give the odd keys a meaning in their paths, or must escape them.
pub const PATH_STEPS: &[Function] = {
    use Function::*;
    &[
        Key("a"),
        Key("b"),
        Index(0),
        Index(1),
        Key(""),
        Key("-a"),
        Key("é"),
        Key("a.b"),
        Key("\""),
        Key("\\"),
        Key("0"),
    ]
};

/// What the nested family calls.
pub const NESTED_SIGNATURES: &[Signature] = {
    use Function::*;
    use Type::*;
    &[
        (Int, &[Int, Int], &[Add, Coalesce, NullIf]),
        (Int, &[Text], &[Length]),
        (Int, &[Ints], &[Len]),
        (Int, &[Texts], &[Len]),
        (Int, &[Json], &[AsI64, DoubleF64]),
        (Text, &[Text, Text], &[Concat, Coalesce, NullIf]),
        (Text, &[Json], &[AsText]),
        (Bool, &[Ints, Int], &[Has]),
        (Bool, &[Texts, Text], &[Has]),
        (Bool, &[Ints, Ints], &[HasAll, HasAny]),
        (Bool, &[Texts, Texts], &[HasAll, HasAny]),
        (Bool, &[Json], &[AsBool]),
        (
            Bool,
            &[Json],
            &[
                HasKey("a"),
                HasKey(""),
                HasKey("-a"),
                HasKey("é"),
                HasKey("a.b"),
                HasKey("\""),
            ],
        ),
        (Ints, &[Ints, Ints], &[Coalesce, NullIf]),
        (Texts, &[Texts, Texts], &[Coalesce, NullIf]),
        (Json, &[Json], PATH_STEPS),
        (Json, &[Json, Json], &[Coalesce]),
    ]
};

/// What the typed family calls.
pub const SIGNATURES: &[Signature] = {
    use Function::*;
    use Type::*;
    &[
        (
            Int,
            &[Int, Int],
            &[Add, Sub, Mul, Coalesce, NullIf, Greatest, Least],
        ),
        (Int, &[Text], &[Length]),
        (Int, &[Loose], &[Length]),
        (Int, &[Date], &[Year, Month, Day, Weekday, Quarter]),
        (Int, &[Text, Text], &[Position]),
        (Text, &[Text, Int], &[Left, Right]),
        (Text, &[Text, Int, Text], &[Lpad, Rpad]),
        (Text, &[Text, Text, Int], &[SplitPart]),
        (Bool, &[Text], &[Matches]),
        (Int, &[Date, Date], &[DaysSince]),
        (Text, &[Text], &[Lower, Upper]),
        (Text, &[Text, Text], &[Concat, Coalesce, NullIf]),
        (Loose, &[Loose], &[Lower, Upper]),
        (Loose, &[Loose, Loose], &[Concat, Coalesce, NullIf]),
        (
            Decimal,
            &[Decimal, Decimal],
            &[Add, Sub, Mul, Coalesce, NullIf, Greatest],
        ),
        (Decimal, &[Decimal], &[Neg, Abs, RoundTo(0), RoundTo(1)]),
        (Decimal, &[Int], &[ToDecimal]),
        (Date, &[Date, Int], &[AddDays, AddMonths]),
        (Date, &[Date], &[StartOfMonth, StartOfWeek, StartOfYear]),
        (Date, &[Date, Date], &[Coalesce, NullIf, Least]),
        (Bool, &[Bool, Bool], &[Coalesce, NullIf, Greatest, Least]),
        // PostgreSQL cannot search text under a case-insensitive collation.
        (
            Bool,
            &[Text, Text],
            &[Like, ILike, Contains, IContains, StartsWith, EndsWith],
        ),
    ]
};

#[derive(Clone)]
pub enum Term {
    /// `level` 0 is the current row, and 1 the row of the enclosing query.
    Column {
        level: usize,
        index: usize,
    },
    Literal(Type, Value),
    /// One of `PARAMETERS`.
    Param(usize),
    /// The type is the result's.
    Call(Function, Type, Vec<Term>),
    Case(Type, Box<Test>, Box<Term>, Box<Term>),
    /// A condition as 0 or 1.
    Flag(Box<Test>),
    /// A condition as a boolean.
    Truth(Box<Test>),
    /// One column of a query with at most one row.
    Scalar(Query, usize),
    Count(Query),
}

impl Term {
    pub fn ty(&self, family: Family) -> Type {
        let columns = family.columns();
        match self {
            Self::Column { index, .. } | Self::Scalar(_, index) => columns[index % columns.len()],
            Self::Literal(ty, _) | Self::Call(_, ty, _) | Self::Case(ty, ..) => *ty,
            Self::Param(at) => PARAMETERS[*at].0,
            Self::Flag(_) | Self::Count(_) => Type::Int,
            Self::Truth(_) => Type::Bool,
        }
    }
}

/// Short, since a report has many. `c3` is a column of the current row, and `up1.c3` of the one around it.
impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Column { level: 0, index } => write!(f, "c{index}"),
            Self::Column { level, index } => write!(f, "up{level}.c{index}"),
            Self::Literal(_, value) => write!(f, "{value:?}"),
            Self::Param(at) => write!(f, "Param({at})"),
            Self::Call(function, _, arguments) => write!(f, "{function:?}{arguments:?}"),
            Self::Case(_, test, a, b) => write!(f, "Case({test:?}, {a:?}, {b:?})"),
            Self::Flag(test) => write!(f, "Flag({test:?})"),
            Self::Truth(test) => write!(f, "Truth({test:?})"),
            Self::Scalar(query, at) => write!(f, "Scalar({query:?}, {at})"),
            Self::Count(query) => write!(f, "Count({query:?})"),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Comparison {
    Eq,
    Lt,
    Ne,
    Le,
    Gt,
    Ge,
    Distinct,
    NotDistinct,
}

impl Comparison {
    /// Arrays and documents are compared only for equality.
    pub fn fitting(self, ty: Type) -> Self {
        match self {
            Self::Le | Self::Ge if !ty.is_scalar() => Self::Eq,
            Self::Lt | Self::Gt if !ty.is_scalar() => Self::Ne,
            _ => self,
        }
    }
}

#[derive(Debug, Clone)]
pub enum List {
    Values(Vec<Value>),
    /// The list parameter of this type.
    Param(Type),
}

/// What `has_all` and `has_any` look for, other than an array.
#[derive(Debug, Clone)]
pub enum Sought {
    List(List),
    /// None of these is NULL.
    Terms(Vec<Term>),
}

#[derive(Debug, Clone)]
pub enum Test {
    Compare(Comparison, Term, Term),
    /// `gt_row` and its kin. Each pair has a value of the left row, and its counterpart in the right one.
    CompareRows(Comparison, Vec<[Term; 2]>),
    IsNull(Term),
    Between(Term, Term, Term),
    InList {
        term: Term,
        list: List,
        negated: bool,
    },
    /// `HasAll` or `HasAny`, of an array.
    Search(Function, Term, Sought),
    /// Whether one integer, as text, starts with another.
    StartsWith(Term, Term),
    /// A boolean, as it is.
    Holds(Term),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
    Exists(Query),
    /// Among one column of the query.
    In(Term, Query, usize),
    /// Among pairs of that column and column 1, which is an integer in every family.
    InRows([Term; 2], Query, usize),
    EqRow([Term; 2], Query, usize),
}
