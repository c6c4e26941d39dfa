//! Everything that ordinary use needs: `use dsl::prelude::*;`.

#[cfg(feature = "serde_json")]
pub use crate::JsonMethods as _;
#[cfg(feature = "datafusion")]
pub use crate::datafusion::Executor as _;
#[cfg(feature = "mysql")]
pub use crate::mysql::Executor as _;
#[cfg(feature = "postgres")]
pub use crate::postgres::Executor as _;
#[cfg(feature = "deadpool-postgres")]
pub use crate::postgres::Pooled as _;
#[cfg(feature = "sqlite-system")]
pub use crate::sqlite::Executor as _;
pub use crate::{
    AggregateMethods as _, ArrayMethods as _, BelongingTo as _, BelongsTo as _, Column,
    CompareMethods as _, Dialect, Expr, FrameBound, LogicMethods as _, NotNull, Nullable, Nullness,
    NumberMethods as _, Param, Predicate, Row, RowMethods as _, SelectBuilder, SortKey, SqlType,
    Table, TextMethods as _, TupleMethods as _, ValueMethods as _, all, any, count, dense_rank,
    greatest, is_rolled_up, least, lit, ntile, null, percent_rank, prepare, rank, raw,
    raw_aggregate, rollup, row_number, select, when, window,
};
#[cfg(feature = "chrono")]
pub use crate::{DateMethods as _, now};
#[cfg(all(
    feature = "database",
    any(feature = "sqlite-system", feature = "postgres", feature = "mysql")
))]
pub use crate::{
    blocking::Executor as _, database::Executor as _, database::TransactionMethods as _,
};
