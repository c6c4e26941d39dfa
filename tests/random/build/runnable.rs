//! A built statement behind one interface, whatever its type, and prepared or not.

use std::rc::Rc;

use chrono::NaiveDate;
use dsl::prelude::*;
use dsl::{Bound, Cursor, Fetch, Prepared, Result, Run, Sql};
use rust_decimal::Decimal;

use super::dynamic::{Any, Decode, Scalar};
use super::{Form, Scope};
use crate::ast::{self, Arguments, Statement};
use crate::support::Db;

#[derive(Debug)]
pub enum Found {
    Rows(Vec<Vec<Option<ast::Row>>>),
    Count(u64),
}

impl Found {
    pub fn into_rows(self) -> Vec<Vec<Option<ast::Row>>> {
        let Self::Rows(rows) = self else {
            panic!("a count has no rows")
        };
        rows
    }
}

/// A page.
#[derive(Debug, Clone)]
pub struct Fetched {
    pub rows: Vec<Vec<Option<ast::Row>>>,
    pub next: Option<Cursor>,
    pub previous: Option<Cursor>,
}

/// A prepared statement needs arguments, and any other takes none.
pub trait Runnable {
    fn sql(&self, dialect: Dialect, arguments: Option<&Arguments>) -> Result<Sql>;
    /// As `sql`, but from the thread's kept shapes. `None` if it is prepared.
    fn sql_by_shape(&self, dialect: Dialect) -> Option<Result<Sql>>;

    fn run(&self, db: &mut Db, arguments: Option<&Arguments>) -> Result<Found>;

    fn page(
        &self,
        _: &mut Db,
        _: Option<&Arguments>,
        _size: u64,
        _: Option<&Cursor>,
    ) -> Result<Fetched> {
        unreachable!("it is not fetched in pages")
    }
}

/// Tests whether a value is in a list parameter, or if the flag is set, that it is not.
type Membership = Rc<dyn Fn(Any, bool) -> Predicate>;

/// The parameters that stand for `Arguments`.
#[derive(Clone)]
pub struct Params {
    pub values: Vec<Any>,
    pub lists: Vec<Membership>,
    /// Two of those lists, for a search of an array.
    pub sought: (Param<Vec<i64>>, Param<Vec<String>>),
    pub counts: [Param<u64>; 2],
}

macro_rules! parameters {
    (
        required: $($required:ident $R:ty),+;
        optional: $($optional:ident $O:ty),+;
        lists: $($list:ident $L:ty),+;
        sought: $sought:expr;
    ) => {
        type Signature = ($($R,)+ $(Option<$O>,)+ $(Vec<$L>,)+ u64, u64);

        fn prepared<S: dsl::Statement>(make: impl FnOnce(Params) -> S) -> Prepared<Signature, S> {
            prepare(
                |$($required: Param<$R>,)+
                 $($optional: Param<Option<$O>>,)+
                 $($list: Param<Vec<$L>>,)+
                 limit: Param<u64>,
                 offset: Param<u64>| {
                    make(Params {
                        values: vec![$($required.nullable().into(),)+ $($optional.nullable().into()),+],
                        lists: vec![$(Rc::new(move |value: Any, negated| match negated {
                            true => value.typed::<$L>().not_in($list),
                            false => value.typed::<$L>().is_in($list),
                        })),+],
                        sought: $sought,
                        counts: [limit, offset],
                    })
                },
            )
        }

        fn bind<'a, S>(prepared: &'a Prepared<Signature, S>, arguments: &Arguments) -> Bound<'a, S, 16> {
            let (mut values, mut lists) = (arguments.values.iter(), arguments.lists.iter());
            prepared.bind(
                $(<$R>::of(values.next().unwrap()).unwrap(),)+
                $(<$O>::of(values.next().unwrap()),)+
                $(<$L>::list(lists.next().unwrap()),)+
                arguments.counts[0],
                arguments.counts[1],
            )
        }
    };
}
// In the order of `PARAMETERS` and of `Type::SCALARS`. With the two counts they make 16, which is all
// that `prepare` takes: a new type needs the places of the required ones.
parameters! {
    required: one_int i64, one_text String;
    optional: int i64, text String, loose String, decimal Decimal, date NaiveDate, flag bool;
    lists: ints i64, texts String, looses String, decimals Decimal, dates NaiveDate, flags bool;
    sought: (ints, texts);
}

enum Built<S> {
    Plain(S),
    Prepared(Box<Prepared<Signature, S>>),
}

impl<S: dsl::Statement + Clone> Built<S> {
    fn new(statement: &Statement, make: impl FnOnce(&Scope) -> S) -> Self {
        let scope = |params| Scope {
            family: statement.family,
            rows: Vec::new(),
            params,
            form: Form::Plain,
            literals: statement.literals,
        };
        if statement.arguments.is_empty() {
            Self::Plain(make(&scope(None)))
        } else {
            Self::Prepared(Box::new(prepared(|params| make(&scope(Some(params))))))
        }
    }

    fn sql(&self, dialect: Dialect, arguments: Option<&Arguments>) -> Result<Sql> {
        match self {
            // A prepared statement is never served from a kept shape, so this is a fresh render.
            Self::Plain(plain) => prepare(|| plain.clone()).bind().to_sql(dialect),
            Self::Prepared(prepared) => bind(prepared, arguments.unwrap()).to_sql(dialect),
        }
    }

    fn sql_by_shape(&self, dialect: Dialect) -> Option<Result<Sql>> {
        match self {
            Self::Plain(plain) => Some(dsl::to_sql(plain, dialect)),
            Self::Prepared(_) => None,
        }
    }
}

struct Fetching<S>(Built<S>);

/// A query, or a write with `returning`.
pub(super) fn fetching<S: Fetch<Row: Decode> + Clone + 'static>(
    statement: &Statement,
    make: impl FnOnce(&Scope) -> S,
) -> Box<dyn Runnable> {
    Box::new(Fetching(Built::new(statement, make)))
}

impl<S: Fetch<Row: Decode> + Clone> Runnable for Fetching<S> {
    fn sql_by_shape(&self, dialect: Dialect) -> Option<Result<Sql>> {
        self.0.sql_by_shape(dialect)
    }

    fn sql(&self, dialect: Dialect, arguments: Option<&Arguments>) -> Result<Sql> {
        self.0.sql(dialect, arguments)
    }

    fn run(&self, db: &mut Db, arguments: Option<&Arguments>) -> Result<Found> {
        let rows = match &self.0 {
            Built::Plain(plain) => db.fetch_all(plain),
            Built::Prepared(prepared) => db.fetch_all(&bind(prepared, arguments.unwrap())),
        }?;
        Ok(Found::Rows(rows.into_iter().map(Decode::sides).collect()))
    }
}

struct Pageable<S>(Fetching<S>);

/// A query that may also be fetched in pages. Few types of row are, since each takes long to compile.
pub(super) fn pageable<S: Fetch<Row: Decode> + Clone + 'static>(
    statement: &Statement,
    make: impl FnOnce(&Scope) -> S,
) -> Box<dyn Runnable> {
    Box::new(Pageable(Fetching(Built::new(statement, make))))
}

impl<S: Fetch<Row: Decode> + Clone> Runnable for Pageable<S> {
    fn sql_by_shape(&self, dialect: Dialect) -> Option<Result<Sql>> {
        self.0.sql_by_shape(dialect)
    }

    fn sql(&self, dialect: Dialect, arguments: Option<&Arguments>) -> Result<Sql> {
        self.0.sql(dialect, arguments)
    }

    fn run(&self, db: &mut Db, arguments: Option<&Arguments>) -> Result<Found> {
        self.0.run(db, arguments)
    }

    fn page(
        &self,
        db: &mut Db,
        arguments: Option<&Arguments>,
        size: u64,
        cursor: Option<&Cursor>,
    ) -> Result<Fetched> {
        let page = match &self.0.0 {
            Built::Plain(plain) => db.fetch_page(plain, size, cursor),
            Built::Prepared(prepared) => {
                db.fetch_page(&bind(prepared, arguments.unwrap()), size, cursor)
            }
        }?;
        Ok(Fetched {
            rows: page.rows.into_iter().map(Decode::sides).collect(),
            next: page.next,
            previous: page.previous,
        })
    }
}

struct Counting<S>(Built<S>);

/// A write with no `returning`.
pub(super) fn counting<S: Run + Clone + 'static>(
    statement: &Statement,
    make: impl FnOnce(&Scope) -> S,
) -> Box<dyn Runnable> {
    Box::new(Counting(Built::new(statement, make)))
}

impl<S: Run + Clone> Runnable for Counting<S> {
    fn sql_by_shape(&self, dialect: Dialect) -> Option<Result<Sql>> {
        self.0.sql_by_shape(dialect)
    }

    fn sql(&self, dialect: Dialect, arguments: Option<&Arguments>) -> Result<Sql> {
        self.0.sql(dialect, arguments)
    }

    fn run(&self, db: &mut Db, arguments: Option<&Arguments>) -> Result<Found> {
        match &self.0 {
            Built::Plain(plain) => db.run(plain),
            Built::Prepared(prepared) => db.run(&bind(prepared, arguments.unwrap())),
        }
        .map(Found::Count)
    }
}
