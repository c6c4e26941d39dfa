//! The text of raw SQL: a literal, or what the program vouches for.

use std::sync::{Arc, LazyLock};

use crate::plan::own_sql::SqlText;

/// Lets SQL that was made at run time serve as the template of [`raw`](crate::raw), [`raw_aggregate`](crate::raw_aggregate),
/// [`raw_query`](crate::raw_query) or [`raw_statement`](crate::raw_statement).
///
/// The text is sent as it is, so it must hold nothing that came from a user. Pass values as operands, with a `{}` for each.
///
#[doc = example!(
    "let view = \"sales_2026\";\nlet sql = dsl::trusted_sql(format!(\"SELECT COUNT(*) FROM {view} WHERE total > {{}}\"));\nlet query = dsl::raw_query::<i64>(sql, (100_i64,));",
    "FROM sales_2026 WHERE total > $1"
)]
pub fn trusted_sql(sql: String) -> TrustedSql {
    TrustedSql(sql.into())
}

/// A template from [`trusted_sql`].
#[derive(Debug, Clone)]
pub struct TrustedSql(Arc<String>);

/// The text of raw SQL: a `&'static str`, or what [`trusted_sql`] gives.
#[diagnostic::on_unimplemented(
    message = "a template of raw SQL is a `&'static str`, not `{Self}`; pass values as operands, and wrap SQL that is made at run time in `dsl::trusted_sql`"
)]
pub trait RawTemplate {
    #[doc(hidden)]
    fn into_text(self) -> SqlText;
}

/// All that would be coerced to a `&'static str`.
macro_rules! literals {
    ($($text:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl RawTemplate for $text {
            fn into_text(self) -> SqlText {
                SqlText::Literal(self)
            }
        }
    )+};
}
literals!(
    &'static str,
    &&'static str,
    &'static mut str,
    &'static String,
    &'static LazyLock<String>
);

#[diagnostic::do_not_recommend]
impl RawTemplate for TrustedSql {
    fn into_text(self) -> SqlText {
        SqlText::Trusted(self.0)
    }
}

#[diagnostic::do_not_recommend]
impl RawTemplate for &TrustedSql {
    fn into_text(self) -> SqlText {
        self.clone().into_text()
    }
}
