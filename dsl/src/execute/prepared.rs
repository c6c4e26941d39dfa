//! Statements that are rendered once and run with many arguments.

use std::marker::PhantomData;
use std::sync::OnceLock;

use super::statement::{Fetch, Request, Run, Statement};
use crate::dialect::Engine;
use crate::expr::param::{Argument, Param};
use crate::render::Rendered;
use crate::types::{Scope, Sealed, SqlValue};

/// Builds a statement once, from a closure that takes up to 16 [`Param`]s. It is rendered once for
/// each dialect, and can be kept in a `static` and shared between threads.
///
/// It is rendered anew for a call whose arguments change the best SQL: any list on MariaDB; a list of up to 8 values, or text of
/// over 16,000 bytes, on SQLite; and a boolean on both.
///
/// Without `prepare`, each thread keeps up to 1 MiB of the text of queries that it meets twice with other values. Two queries differ
/// if their limit or offset does, or a NULL, a boolean, a decimal's scale, or which values equal each other. These are rendered on
/// each call: a write; a query with a CTE, `raw_query`, `values` or over 32 different values; an `is_in` list, except on PostgreSQL;
/// and anything on DataFusion.
///
#[doc = example!(
    "let older = prepare(|age: Param<i32>, rows: Param<u64>| User::query().filter(|u| u.age.gt(age)).limit(rows));\nlet query = older.bind(30, 10);",
    "WHERE t0.\"age\" > $1\nLIMIT $2"
)]
pub fn prepare<Params, F: Template<Params>>(build: F) -> Prepared<Params, F::Statement> {
    let scope = Scope::fresh();
    Prepared {
        statement: build.build(scope),
        renderings: Renderings {
            scope,
            by_engine: (0..Engine::count()).map(|_| OnceLock::new()).collect(),
        },
        params: PhantomData,
    }
}

/// A statement `S` with a tuple of parameter types, from [`prepare`].
#[must_use = "a prepared statement does nothing until it is bound and run"]
pub struct Prepared<Params, S> {
    statement: S,
    renderings: Renderings,
    params: PhantomData<fn(Params)>,
}

#[derive(Debug, Clone)]
pub struct Renderings {
    pub(super) scope: Scope,
    pub(super) by_engine: Box<[OnceLock<Rendered>]>,
}

impl<Params, S: Clone> Clone for Prepared<Params, S> {
    fn clone(&self) -> Self {
        Self {
            statement: self.statement.clone(),
            renderings: self.renderings.clone(),
            params: PhantomData,
        }
    }
}

impl<Params, S: std::fmt::Debug> std::fmt::Debug for Prepared<Params, S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Prepared").field(&self.statement).finish()
    }
}

/// A [`Prepared`] statement with its `N` arguments. Fetch or run it like the statement itself.
#[derive(Debug)]
#[must_use = "a statement does nothing until it is fetched or run"]
pub struct Bound<'a, S, const N: usize> {
    statement: &'a S,
    renderings: &'a Renderings,
    arguments: [SqlValue; N],
}

impl<S, const N: usize> Sealed for Bound<'_, S, N> {}

#[diagnostic::do_not_recommend]
impl<S: Statement, const N: usize> Statement for Bound<'_, S, N> {
    type __Gatherer = S::__Gatherer;

    fn request(&self) -> Request<'_> {
        Request {
            scope: Some(self.renderings.scope),
            renderings: Some(self.renderings),
            arguments: &self.arguments,
            ..self.statement.request()
        }
    }
}

#[diagnostic::do_not_recommend]
impl<S: Fetch, const N: usize> Fetch for Bound<'_, S, N> {
    type Row = S::Row;
}

#[diagnostic::do_not_recommend]
impl<S: Run, const N: usize> Run for Bound<'_, S, N> {}

#[diagnostic::on_unimplemented(
    message = "`prepare` needs a closure from `Param`s to a SQL statement; give each argument its type, as in `|id: Param<i64>| ..`"
)]
pub trait Template<Params> {
    type Statement: Statement;
    fn build(self, scope: Scope) -> Self::Statement;
}

macro_rules! arity {
    ($($P:ident $argument:ident $at:tt),*) => {
        #[diagnostic::do_not_recommend]
        impl<F: FnOnce($(Param<$P>),*) -> S, S: Statement, $($P),*> Template<($($P,)*)> for F {
            type Statement = S;

            fn build(self, _scope: Scope) -> S {
                self($(Param::new(_scope, $at)),*)
            }
        }

        impl<S, $($P),*> Prepared<($($P,)*), S> {
            /// Gives each parameter its value, owned or borrowed.
            #[allow(non_snake_case, clippy::too_many_arguments, reason = "one argument for each parameter")]
            pub fn bind(&self, $($argument: impl Argument<$P>),*) -> Bound<'_, S, { 0 $(+ ($at == $at) as usize)* }> {
                Bound { statement: &self.statement, renderings: &self.renderings, arguments: [$($argument.into_argument()),*] }
            }
        }
    };
}
arity!();
for_tuples!(arity);
