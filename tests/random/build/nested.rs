//! The tables and rows of the nested family.

use dsl::prelude::*;
use dsl::{Assignment, PerRow};

use super::dynamic::{Any, Columns, Decode, Ints, Json, Scalar, Texts, literal};
use super::runnable::{Runnable, fetching, pageable};
use super::typed::Stored;
use super::{Form, Scope};
use crate::ast::{
    self, Aggregate, Count, Data, Kind, Query, SetOp, Source, Statement, Step, Term, Test, Value,
};
use crate::support::Db;

/// Declares the row, its tables and their forms, from the columns that follow the first one, `n`.
/// Each has its type in an expression, and its type as a field.
macro_rules! layout {
    ($($at:tt $field:ident: $T:ty as $F:ty),+) => {
        #[derive(Row)]
        pub struct Deep {
            pub n: Option<i64>,
            $(pub $field: Option<$F>),+
        }
        columns!(DeepColumns: n, $($field),+);

        impl Decode for Deep {
            fn sides(self) -> Vec<Option<ast::Row>> {
                vec![Some(vec![Scalar::value(self.n), $(<$T>::value(self.$field.map(Into::into))),+])]
            }
        }

        pub(super) type Exprs<K> = DeepExprs<Expr<Option<i64>, K>, $(Expr<Option<$T>, K>),+>;

        fn exprs(mut item: impl FnMut(usize) -> Any) -> Exprs<PerRow> {
            DeepExprs { n: item(0).typed(), $($field: item($at).typed()),+ }
        }

        /// The same rows, as the keyed table takes them.
        pub(super) fn with_keys(rows: Rows) -> SelectBuilder<(i64, $(Option<$T>),+)> {
            rows.select(|r| (r.n.assume_not_null(), $(r.$field),+))
        }

        layout!(@table Heap [] Option<i64>, |n| n; $($at $field: $T as $F),+);
        layout!(@table Created [] Option<i64>, |n| n; $($at $field: $T as $F),+);
        layout!(@table Listed [#[dsl(primary_key)]] i64, Option::unwrap; $($at $field: $T as $F),+);
        layout!(@form HeapForm Heap Option<Option<i64>>, |n| n; $($at $field: $T as $F),+);
        layout!(@form ListedForm Listed i64, |n| n.unwrap().unwrap(); $($at $field: $T as $F),+);
        layout!(@form ListedChange Listed Option<i64>, Option::flatten; $($at $field: $T as $F),+);
    };
    (@table $table:ident [$($key:tt)*] $N:ty, $first:expr; $($at:tt $field:ident: $T:ty as $F:ty),+) => {
        #[derive(Table)]
        pub struct $table {
            $($key)*
            pub n: $N,
            $(pub $field: Option<$F>),+
        }

        impl $table {
            fn rows() -> Rows {
                Self::query().select(|t| DeepExprs { n: t.n, $($field: t.$field),+ })
            }
        }

        impl Stored for $table {
            fn new(row: &ast::Row) -> Self {
                let first: fn(Option<i64>) -> $N = $first;
                Self { n: first(i64::of(&row[0])), $($field: <$T>::of(&row[$at]).map(Into::into)),+ }
            }

            fn assign(columns: Self::Columns, at: usize, value: Any) -> Assignment {
                match at {
                    $($at => columns.$field.to(value.typed::<$T>()),)+
                    _ => unreachable!("column {at}"),
                }
            }
        }
    };
    (@form $form:ident $table:ident $N:ty, $first:expr; $($at:tt $field:ident: $T:ty as $F:ty),+) => {
        #[derive(dsl::Form)]
        #[dsl(of = $table)]
        pub struct $form {
            n: $N,
            $($field: Option<Option<$F>>),+
        }

        impl $form {
            pub(super) fn new(fields: &ast::Fields) -> Self {
                let first: fn(Option<Option<i64>>) -> $N = $first;
                Self {
                    n: first(fields[0].as_ref().map(i64::of)),
                    $($field: fields[$at].as_ref().map(|value| <$T>::of(value).map(Into::into))),+
                }
            }
        }
    };
}
// `value` and `key` are also the columns of the table that holds an array's elements.
layout!(
    1 key: i64 as i64,
    2 value: String as String,
    3 flag: bool as bool,
    4 ints: Ints as Vec<i64>,
    5 texts: Texts as Vec<Option<String>>,
    6 doc: Json as Json
);
columns!(HeapColumns: n, key, value, flag, ints, texts, doc);
columns!(ListedColumns: n, key, value, flag, ints, texts, doc);

pub(super) type Rows = SelectBuilder<Deep>;

/// The tables that are written have the defaults of `default_row`, whose SQL differs between engines.
pub(super) fn load(db: &mut Db, data: &Data) {
    let exact = format!("VARCHAR(200) COLLATE {}", db.exact_collation());
    let [key, text, ints, texts, doc] = match db.dialect() {
        Dialect::Sqlite => ["\"key\"", "TEXT", "TEXT DEFAULT '[1,2]'", "TEXT", "TEXT"],
        Dialect::MariaDb | Dialect::MySql => {
            ["`key`", &exact, "JSON DEFAULT ('[1,2]')", "JSON", "JSON"]
        }
        _ => ["key", "TEXT", "BIGINT[] DEFAULT '{1,2}'", "TEXT[]", "JSONB"],
    };
    for (table, name, constraint) in [(0, "heap", ""), (2, "listed", "NOT NULL PRIMARY KEY")] {
        db.execute(&format!(
            r#"CREATE TABLE {name} (n BIGINT {constraint}, {key} BIGINT DEFAULT 7, value {text} DEFAULT 'it''s', flag BOOLEAN, ints {ints}, texts {texts}, doc {doc} DEFAULT ('{{"a":1}}'))"#
        ));
        refill(db, table, &data[table]);
    }
    db.load(data[1].iter().map(Created::new));
}

pub(super) fn refill(db: &mut Db, table: usize, rows: &[ast::Row]) {
    if table == 0 {
        db.execute("DELETE FROM heap");
        db.run(&Heap::insert(rows.iter().map(Heap::new)))
    } else {
        db.execute("DELETE FROM listed");
        db.run(&Listed::insert(rows.iter().map(Listed::new)))
    }
    .unwrap();
}

pub(super) fn table(table: usize) -> Rows {
    [Heap::rows, Created::rows, Listed::rows][table]()
}

steps!();
collections!(Deep, Json);
windowed!();

fn source(scope: &Scope, source: &Source) -> Rows {
    let row = |number: Expr<Option<i64>>, text: Expr<Option<String>>| {
        exprs(|at| match at {
            0 | 1 => number.clone().into(),
            2 => text.clone().into(),
            _ => literal(scope.family.columns()[at], &Value::Null),
        })
    };
    match source {
        Source::Table(number) => table(*number),
        Source::Constants(_) | Source::Values(_) | Source::Series(..) | Source::Indexed => {
            unreachable!("only integers have this source")
        }
        Source::Elements(array) => match scope.term(array) {
            // Unlike a NULL literal, the text of a NULL document has a collation.
            Any::Ints(array) => array
                .unnest()
                .select(|element| row(element.nullable(), null::<Json>().nullable().as_text())),
            array => array
                .typed::<Texts>()
                .unnest()
                .select(|element| row(element.length().cast(), element.nullable())),
        },
    }
}

fn unnest(scope: &Scope, rows: Rows, optional: bool, array: &Term, column: usize) -> Rows {
    let replaced = |mut columns: Vec<Any>, element: Any| {
        columns[column] = element;
        exprs(|at| columns[at].clone())
    };
    macro_rules! join {
        ($join:ident, $T:ty) => {
            rows.$join(|r| scope.seeing(r).term(array).typed::<$T>().unnest())
                .select(|(r, element)| replaced(r.all(), element.nullable().into()))
        };
    }
    match (optional, array.ty(scope.family)) {
        (false, ast::Type::Ints) => join!(join_lateral, Ints),
        (true, ast::Type::Ints) => join!(left_join_lateral, Ints),
        (false, _) => join!(join_lateral, Texts),
        (true, _) => join!(left_join_lateral, Texts),
    }
}

pub(super) fn items(scope: &Scope, terms: &[Term]) -> Exprs<PerRow> {
    exprs(|at| scope.term(&terms[at]))
}

/// As in the typed family, but only the first four columns can be aggregates.
fn group(scope: &Scope, rows: Rows, terms: &[(Option<Aggregate>, Term)]) -> Rows {
    rows.select(|r| {
        let scope = scope.seeing(r);
        let keys = exprs(|at| match &terms[at] {
            (None, key) => scope.term(key),
            _ => literal(scope.family.columns()[at], &Value::Null),
        });
        let total = |at: usize| match &terms[at] {
            (Some(aggregate), term) => scope.aggregate(*aggregate, term),
            _ => r.all().swap_remove(at).aggregate(Aggregate::Max),
        };
        (
            keys,
            total(0).typed::<i64>(),
            total(1).typed::<i64>(),
            total(2).typed::<String>(),
            total(3).typed::<bool>(),
        )
    })
    .select(|(keys, n, key, value, flag)| {
        let totals = vec![
            n.nullable().into(),
            key.nullable().into(),
            value.nullable().into(),
            flag.nullable().into(),
        ];
        let sides = [keys.all(), totals];
        exprs(|at| sides[usize::from(terms[at].0.is_some())][at].clone())
    })
}

fn rollup(_: &Scope, _: Rows, _: &[Term; 2], _: Aggregate, _: &Term) -> Rows {
    unreachable!("only integers are rolled up")
}

fn recursive(_: Rows, _: &[(ast::Round, usize)]) -> Rows {
    unreachable!("only integers recurse")
}
