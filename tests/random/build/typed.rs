//! The tables and rows of the typed family.

use chrono::NaiveDate;
use dsl::prelude::*;
use dsl::{Assignment, PerRow};
use rust_decimal::Decimal;

use super::dynamic::{Any, Columns, Decode, Scalar, literal};
use super::runnable::{Runnable, fetching, pageable};
use super::{Form, Scope};
use crate::ast::{
    self, Aggregate, Count, Data, Family, Kind, Query, SetOp, Source, Statement, Step, Term, Test,
    Value,
};
use crate::support::Db;

/// A table that can be written.
pub(super) trait Stored: Table {
    fn new(row: &ast::Row) -> Self;
    /// Assigns to any column but the first, whose type differs between tables.
    fn assign(columns: Self::Columns, at: usize, value: Any) -> Assignment;
}

/// Declares the row and its tables, from the columns that follow the first one, `n`.
macro_rules! layout {
    ($($at:tt $field:ident: $T:ty),+) => {
        #[derive(Row)]
        pub struct Wide {
            pub n: Option<i64>,
            $(pub $field: Option<$T>),+
        }
        columns!(WideColumns: n, $($field),+);

        impl Decode for Wide {
            fn sides(self) -> Vec<Option<ast::Row>> {
                vec![Some(vec![Scalar::value(self.n), $(Scalar::value(self.$field)),+])]
            }
        }

        pub(super) type Exprs<K> = WideExprs<Expr<Option<i64>, K>, $(Expr<Option<$T>, K>),+>;

        fn exprs<K>(mut item: impl FnMut(usize) -> Any<K>) -> Exprs<K> {
            WideExprs { n: item(0).typed(), $($field: item($at).typed()),+ }
        }

        /// The same rows, as the keyed table takes them.
        pub(super) fn with_keys(rows: Rows) -> SelectBuilder<(i64, $(Option<$T>),+)> {
            rows.select(|r| (r.n.assume_not_null(), $(r.$field),+))
        }

        layout!(@table First [] Option<i64>, |n| n; $($at $field: $T),+);
        layout!(@table Second [] Option<i64>, |n| n; $($at $field: $T),+);
        layout!(@table Unique [#[dsl(primary_key)]] i64, Option::unwrap; $($at $field: $T),+);
    };
    (@table $table:ident [$($key:tt)*] $N:ty, $first:expr; $($at:tt $field:ident: $T:ty),+) => {
        #[derive(Table)]
        pub struct $table {
            $($key)*
            pub n: $N,
            $(pub $field: Option<$T>),+
        }

        impl $table {
            fn rows() -> Rows {
                Self::query().select(|t| WideExprs { n: t.n, $($field: t.$field),+ })
            }
        }

        impl Stored for $table {
            fn new(row: &ast::Row) -> Self {
                let first: fn(Option<i64>) -> $N = $first;
                Self { n: first(i64::of(&row[0])), $($field: <$T>::of(&row[$at])),+ }
            }

            fn assign(columns: Self::Columns, at: usize, value: Any) -> Assignment {
                match at {
                    $($at => columns.$field.to(value.typed::<$T>()),)+
                    _ => unreachable!("column {at}"),
                }
            }
        }
    };
}
layout!(1 m: i64, 2 text: String, 3 loose: String, 4 amount: Decimal, 5 day: NaiveDate, 6 flag: bool);
columns!(FirstColumns: n, m, text, loose, amount, day, flag);
columns!(UniqueColumns: n, m, text, loose, amount, day, flag);

pub(super) type Rows = SelectBuilder<Wide>;

const NAMES: [&str; 3] = ["first", "second", "unique"];

/// The name of a table, quoted.
fn name(db: &Db, table: usize) -> String {
    match db.dialect() {
        Dialect::MariaDb | Dialect::MySql => format!("`{}`", NAMES[table]),
        _ => format!("\"{}\"", NAMES[table]),
    }
}

/// The tables are written by hand, since `create_table` has no case-insensitive collation.
pub(super) fn load(db: &mut Db, data: &Data) {
    let exact = format!("VARCHAR(200) COLLATE {}", db.exact_collation());
    let [text, loose, amount, day, flag] = match db.dialect() {
        Dialect::Sqlite => ["TEXT", "TEXT COLLATE NOCASE", "NUMERIC", "TEXT", "INTEGER"],
        Dialect::MariaDb | Dialect::MySql => [
            &exact,
            "VARCHAR(200) COLLATE utf8mb4_general_ci",
            "DECIMAL(65, 28)",
            "DATE",
            "BOOLEAN",
        ],
        _ => {
            db.execute("CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = false)");
            ["TEXT", "TEXT COLLATE loose", "NUMERIC", "DATE", "BOOLEAN"]
        }
    };
    for (table, rows) in data.iter().enumerate() {
        let is_keyed = table == Family::Typed.keyed_table();
        let key = if is_keyed { "NOT NULL PRIMARY KEY" } else { "" };
        db.execute(&format!(
            "CREATE TABLE {} (n BIGINT {key}, m BIGINT, text {text}, loose {loose}, amount {amount}, day {day}, flag {flag})",
            name(db, table)
        ));
        refill(db, table, rows);
    }
}

/// Replaces a table's rows.
pub(super) fn refill(db: &mut Db, table: usize, rows: &[ast::Row]) {
    db.execute(&format!("DELETE FROM {}", name(db, table)));
    match table {
        0 => db.run(&First::insert(rows.iter().map(First::new))),
        1 => db.run(&Second::insert(rows.iter().map(Second::new))),
        _ => db.run(&Unique::insert(rows.iter().map(Unique::new))),
    }
    .unwrap();
}

pub(super) fn table(table: usize) -> Rows {
    [First::rows, Second::rows, Unique::rows][table]()
}

steps!();
collections!(Wide, String);

fn source(_: &Scope, source: &Source) -> Rows {
    match source {
        Source::Table(number) => table(*number),
        Source::Elements(_) => unreachable!("it has no arrays"),
        _ => unreachable!("text from Rust has no collation"),
    }
}

pub(super) fn items(scope: &Scope, terms: &[Term]) -> Exprs<PerRow> {
    exprs(|at| scope.term(&terms[at]))
}

/// Which columns are aggregates is part of a selection's type. So this selects a whole row of keys
/// and a whole row of aggregates, with fillers that split no group, and then picks from the two.
fn group(scope: &Scope, rows: Rows, terms: &[(Option<Aggregate>, Term)]) -> Rows {
    rows.select(|r| {
        let scope = scope.seeing(r);
        let keys = exprs(|at| match &terms[at] {
            (None, key) => scope.term(key),
            _ => literal(scope.family.columns()[at], &Value::Null),
        });
        let aggregates = exprs(|at| match &terms[at] {
            (Some(aggregate), term) => scope.aggregate(*aggregate, term),
            _ => r.all().swap_remove(at).aggregate(Aggregate::Max),
        });
        (keys, aggregates)
    })
    .select(|(keys, aggregates)| {
        let sides = [keys.all(), aggregates.all()];
        exprs(|at| sides[usize::from(terms[at].0.is_some())][at].clone())
    })
}

windowed!();

fn rollup(_: &Scope, _: Rows, _: &[Term; 2], _: Aggregate, _: &Term) -> Rows {
    unreachable!("only integers are rolled up")
}

fn recursive(_: Rows, _: &[(ast::Round, usize)]) -> Rows {
    unreachable!("only integers recurse")
}

fn unnest(_: &Scope, _: Rows, _: bool, _: &Term, _: usize) -> Rows {
    unreachable!("it has no arrays")
}
