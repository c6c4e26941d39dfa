//! Windows that an engine cannot run beside other things. We give them a SELECT of their own.

use crate::dialect::{Bug, Engine};

/// DataFusion fails to plan `SUM(a + 1) OVER (ORDER BY b * 2)` in some queries. We compute the inputs
/// in a subquery below the window, and read its result as a column above.
#[inline]
pub(crate) fn take_only_columns(engine: &Engine) -> bool {
    engine.has(Bug::WindowLosesExpressions)
}

/// MariaDB can crash on a SELECT that has both a window and an ORDER BY. We sort one level further out.
#[inline]
pub(crate) fn exclude_order(engine: &Engine) -> bool {
    engine.has(Bug::WindowBesideOrderCrashes)
}
