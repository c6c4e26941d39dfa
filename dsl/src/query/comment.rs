//! `comment`, on every kind of statement.

use super::SelectBuilder;
use super::change::{Delete, Update};
use super::insert::Insert;
use super::joined_update::JoinedUpdate;
use super::own_sql::RawStatement;
use super::returning::Returning;
use super::update_many::UpdateMany;
use crate::expr::{Constant, Expr};
use crate::plan::{self, Contents, Query, Usage};

fn with_comment(mut query: Query, text: &str) -> Query {
    query.label.set_comment(text);
    query.mark(Contents::COMMENT);
    query
}

impl<R> SelectBuilder<R> {
    /// Puts a comment before the statement's SQL, where the server's logs and its list of running statements show it.
    /// A second call replaces it.
    ///
    /// It stays a comment whatever it holds: `*` and control characters are percent-encoded. Each different text is
    /// another statement for the server to prepare, so name a route or a job, and not a single request.
    ///
    #[doc = example!("let query = User::query().comment(\"route=/users\");", "/* route=/users */ SELECT")]
    pub fn comment(self, text: impl AsRef<str>) -> Self {
        Self::new(with_comment(self.query, text.as_ref()))
    }
}

impl RawStatement {
    /// Puts a comment before the SQL, as [`SelectBuilder::comment`] does.
    pub fn comment(self, text: impl AsRef<str>) -> Self {
        Self {
            query: with_comment(self.query, text.as_ref()),
        }
    }
}

impl<T> Expr<T, Constant> {
    /// Puts a comment before the SQL that fetches this value, as [`SelectBuilder::comment`] does.
    pub fn comment(self, text: impl AsRef<str>) -> Self {
        let query = with_comment(Query::of_expr(&self.plan), text.as_ref());
        Self::new(plan::Expr::subquery(
            Usage::Scalar,
            Vec::new(),
            query,
            self.plan.ty(),
        ))
    }
}

macro_rules! writes {
    ($($builder:ident<$($generic:ident),+>),+) => {$(
        impl<$($generic),+> $builder<$($generic),+> {
            /// Puts a comment before the SQL, as [`SelectBuilder::comment`] does.
            pub fn comment(mut self, text: impl AsRef<str>) -> Self {
                self.write.label.set_comment(text.as_ref());
                self
            }
        }
    )+};
}
writes!(Insert<T>, Update<T, State>, JoinedUpdate<T, R>, UpdateMany<T>, Delete<T, State>, Returning<R>);
