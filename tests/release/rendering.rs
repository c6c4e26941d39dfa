//! What a statement tells without being run, and the standard traits of the public types.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::sync::Arc;

use chrono::NaiveDate;
use dsl::prelude::*;
use dsl::{Sql, SqlValue, SubqueryInfo, SubqueryKind, TableName};
use rust_decimal::Decimal;
use uuid::Uuid;

use crate::library::{Author, AuthorColumns, Book, authors, books_of};

const DIALECTS: [Dialect; 6] = [
    Dialect::Postgres,
    Dialect::MySql,
    Dialect::MariaDb,
    Dialect::Sqlite,
    Dialect::Doris,
    Dialect::DataFusion,
];

#[test]
fn a_query_renders_for_each_dialect_with_its_values_bound() {
    let named = || Author::query().filter(|a| a.name.eq("O'Hara"));
    for dialect in DIALECTS {
        let sql: Sql = named().to_sql(dialect).unwrap();
        let (text, params): (&str, &[SqlValue]) = (sql.text(), sql.params());
        assert!(text.contains("author") && !text.contains("Hara"), "{sql}");
        assert!(params.contains(&SqlValue::Text("O'Hara".into())));
        assert_eq!(sql.to_string(), text);
        assert_eq!(named().to_sql(dialect).unwrap(), sql);
        assert!(!dialect.to_string().is_empty());
    }
}

#[test]
fn each_statement_renders() {
    let ann = |a: AuthorColumns| a.name.eq("Ann");
    let named = prepare(|name: Param<String>| Author::query().filter(|a| a.name.eq(name)));
    for dialect in [Dialect::Postgres, Dialect::MariaDb, Dialect::Sqlite] {
        for sql in [
            Author::query().filter(ann).count().to_sql(dialect),
            Author::insert(&authors()[..1]).to_sql(dialect),
            Author::update()
                .set(|a| a.age.to(1))
                .filter(ann)
                .to_sql(dialect),
            Author::delete().filter(ann).to_sql(dialect),
            Author::delete()
                .filter(ann)
                .returning(|a| a.id)
                .to_sql(dialect),
            named.bind("Ann").to_sql(dialect),
        ] {
            assert!(
                sql.unwrap()
                    .params()
                    .contains(&SqlValue::Text("Ann".into()))
            );
        }
    }
}

#[test]
fn bound_values_keep_their_variants() {
    #[track_caller]
    fn bound<T: SqlType>(value: T, dialect: Dialect) -> SqlValue {
        lit::<T>(value).to_sql(dialect).unwrap().params()[0].clone()
    }
    let day = NaiveDate::from_ymd_opt(2024, 3, 1).unwrap();
    let at = day.and_hms_opt(4, 5, 6).unwrap();
    let on = Dialect::Postgres;
    assert_eq!(bound(true, on), SqlValue::Bool(true));
    assert_eq!(bound(7_u8, on), SqlValue::Int(7_i64));
    assert_eq!(bound(u64::MAX, Dialect::MariaDb), SqlValue::UInt(u64::MAX));
    assert_eq!(bound(0.5_f32, on), SqlValue::Float(0.5_f64));
    assert_eq!(bound(vec![7], on), SqlValue::Bytes(vec![7_u8]));
    assert_eq!(bound(day, on), SqlValue::Date(day));
    assert_eq!(bound(at.time(), on), SqlValue::Time(at.time()));
    assert_eq!(bound(at, on), SqlValue::Timestamp(at));
    assert_eq!(
        bound(at.and_utc(), on),
        SqlValue::TimestampUtc(at.and_utc())
    );
    assert_eq!(bound(Uuid::max(), on), SqlValue::Uuid(Uuid::max()));
    assert_eq!(bound(Decimal::TEN, on), SqlValue::Decimal(Decimal::TEN));
    assert_eq!(
        bound(serde_json::json!([1]), on),
        SqlValue::Json(String::from("[1]"))
    );
}

#[test]
fn a_list_is_bound_whole_or_value_by_value() {
    fn integers(value: &SqlValue) -> Vec<i64> {
        match value {
            SqlValue::Int(number) => vec![*number],
            SqlValue::List(list) => Arc::<[SqlValue]>::clone(list)
                .iter()
                .flat_map(integers)
                .collect(),
            SqlValue::Null => vec![],
            other => panic!("{other:?}"),
        }
    }
    let sql = Book::query()
        .filter(|b| b.id.is_in([4, 5]))
        .to_sql(Dialect::Postgres)
        .unwrap();
    assert_eq!(
        sql.params().iter().flat_map(integers).collect::<Vec<_>>(),
        [4, 5]
    );
}

#[test]
fn a_query_lists_its_tables_and_subqueries() {
    let query = Author::query()
        .filter(|a| books_of(a).exists())
        .filter(|_| Book::query().count().gt(0))
        .filter(|a| (a.id, a.age).eq_row(Book::query().select(|b| (b.id, b.pages)).limit(1)));
    let tables: Vec<TableName> = query.tables();
    let names: Vec<(Option<&'static str>, &'static str)> = tables
        .into_iter()
        .map(|TableName { schema, name, .. }| (schema, name))
        .collect();
    assert_eq!(names, [(None, "author"), (None, "book")]);

    let describe = |SubqueryInfo {
                        kind,
                        outer_references,
                        correlation_depth,
                        ..
                    }|
     -> (&str, Vec<&'static str>, usize) {
        let kind = match kind {
            SubqueryKind::Scalar => "scalar",
            SubqueryKind::Row => "row",
            SubqueryKind::Table => "table",
            _ => "another",
        };
        (kind, outer_references, correlation_depth)
    };
    let subqueries: Vec<SubqueryInfo> = query.subqueries();
    assert_eq!(
        subqueries.into_iter().map(describe).collect::<Vec<_>>(),
        [
            ("table", vec!["id"], 1),
            ("scalar", vec![], 0),
            ("row", vec![], 0)
        ]
    );
}

#[test]
fn dialects_and_frame_bounds_can_be_matched() {
    let port = |dialect| match dialect {
        Dialect::Postgres => 5432,
        Dialect::MySql | Dialect::MariaDb => 3306,
        Dialect::Doris => 9030,
        Dialect::Sqlite | Dialect::DataFusion => 0,
        _ => -1,
    };
    assert_eq!(DIALECTS.map(port), [5432, 3306, 3306, 0, 9030, 0]);
    let reach = |bound| match bound {
        FrameBound::Preceding(rows) | FrameBound::Following(rows) => rows,
        FrameBound::UnboundedPreceding | FrameBound::UnboundedFollowing => u32::MAX,
        FrameBound::CurrentRow => 0,
        _ => 1,
    };
    assert_eq!(
        [FrameBound::Following(3), FrameBound::CurrentRow].map(reach),
        [3, 0]
    );
}

/// The compiler checks these. `Bare` has none of the traits, which a builder must not ask of its row.
const _: () = {
    #[derive(Table)]
    struct Bare {
        id: i64,
    }
    const fn shared<T: Debug + Send + Sync + Unpin + 'static>() {}
    const fn cloned<T: Clone + Debug + Send + Sync + Unpin + 'static>() {}
    const fn copied<T: Copy + Debug + Send + Sync + Unpin + 'static>() {}
    const fn key<T: Copy + Debug + Eq + Hash + Send + Sync>() {}
    const fn equal<T: Eq>() {}
    const fn hashed<T: PartialEq + Hash>() {}
    const fn shown<T: Display>() {}

    cloned::<SelectBuilder<Bare>>();
    cloned::<(
        dsl::Insert<Bare>,
        dsl::OnConflict<Bare>,
        dsl::Returning<Bare>,
    )>();
    cloned::<(dsl::Update<Bare>, dsl::Delete<Bare>, dsl::Assignment)>();
    cloned::<dsl::Prepared<(i64,), SelectBuilder<Bare>>>();
    cloned::<(
        Expr<i64>,
        Predicate,
        SortKey,
        dsl::Case<i64, NotNull, dsl::PerRow>,
    )>();
    cloned::<(
        dsl::Window,
        dsl::WindowFunction<i64>,
        Sql,
        SqlValue,
        SubqueryInfo,
    )>();
    copied::<(
        Column<String>,
        Param<String>,
        BareColumns,
        BareColumns<Nullable>,
    )>();
    copied::<(NotNull, Nullable, dsl::Filtered, dsl::Unfiltered)>();
    copied::<(dsl::Constant, dsl::PerRow, dsl::Aggregate, dsl::Windowed)>();
    shared::<(
        dsl::Error,
        dsl::cache::Cache,
        dsl::Bound<'static, SelectBuilder<Bare>, 1>,
    )>();
    key::<(Dialect, FrameBound, TableName, SubqueryKind)>();
    equal::<SubqueryInfo>();
    hashed::<SqlValue>();
    shown::<TableName>();
};
