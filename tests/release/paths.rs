//! Every public path. The compiler checks them; the other modules use the items.
#![allow(unused_imports, reason = "the imports are the check")]

mod root {
    use dsl::{
        Aggregate, AggregateMethods, Append, Assignment, Assignments, Bound, BoxError, Builtin,
        Case, Column, CompareMethods, Condition, Constant, DateMethods, Delete, Dialect, Error,
        Expr, Expression, Fetch, Filtered, FrameBound, Insert, Insertable, Kind, LogicMethods,
        NotNull, Nullable, Nullness, NumberMethods, OnConflict, Operand, Param, PerRow, Predicate,
        Prepared, Result, Returning, Row, Run, SelectBuilder, Selection, SortKey, SortKeys, Sql,
        SqlType, SqlValue, Statement, SubqueryInfo, SubqueryKind, Table, TableName, TextMethods,
        TupleMethods, Unfiltered, Update, Value, ValueMethods, Window, WindowFunction, Windowed,
        all, any, count, dense_rank, lit, ntile, null, prepare, rank, raw, raw_aggregate,
        row_number, select, when, window,
    };
}

mod prelude {
    use dsl::prelude::{
        Column, Dialect, Expr, FrameBound, NotNull, Nullable, Nullness, Param, Predicate, Row,
        SelectBuilder, SortKey, SqlType, Table, all, any, count, dense_rank, lit, ntile, null,
        prepare, rank, raw, raw_aggregate, row_number, select, when, window,
    };
}

mod sqlite {
    use dsl::cache::{Cache, Through, Transaction};
    use dsl::rusqlite;
    use dsl::sqlite::{Executor, RowIter};
}

#[cfg(feature = "servers")]
mod postgres {
    use dsl::postgres::{Cached, Executor, Pooled};
    use dsl::{RowStream, deadpool_postgres, tokio_postgres};
}

#[cfg(feature = "servers")]
mod mysql {
    use dsl::mysql::{Doris, Executor};
    use dsl::mysql_async;
}
