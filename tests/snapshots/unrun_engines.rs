//! The forms that MySQL 8 and Doris need by their manuals and sources. Neither is run, so text is all there is to check.

use dsl::prelude::*;
use insta::assert_snapshot;
use serde_json::json;

#[derive(Table)]
struct Event {
    id: i64,
    name: Option<String>,
    body: serde_json::Value,
}

#[test]
fn mysql_compares_json_with_json() {
    let equal = Event::query()
        .filter(|e| {
            e.body
                .eq(json!({"a": 1}))
                .or(e.body.is_in([json!(1), json!(2)]))
        })
        .select(|e| e.id);
    let long_list = Event::query()
        .filter(|e| e.body.is_in((0..40_000).map(|n| json!(n))))
        .select(|e| e.id);
    assert_snapshot!(
        [equal, long_list]
            .map(|query| query.to_sql(Dialect::MySql).unwrap().to_string())
            .join("\n\n")
    );
}

#[test]
fn mysql_places_the_nulls_of_a_distinct_outside_it() {
    let names = || Event::query().select(|e| e.name.lower());
    let sort = |name: Column<Option<String>>| name.asc().nulls_last();
    let queries = [
        names().distinct().order_by(sort),
        names().order_by(sort).distinct(),
    ];
    assert_snapshot!(
        queries
            .map(|query| query.to_sql(Dialect::MySql).unwrap().to_string())
            .join("\n\n")
    );
}

#[test]
fn mysql_reads_and_writes_timestamps_in_utc() {
    #[derive(Table)]
    struct Log {
        at: chrono::DateTime<chrono::Utc>,
    }
    let statements = [
        Log::query().cte("logs").to_sql(Dialect::MySql),
        Log::insert([Log {
            at: chrono::DateTime::UNIX_EPOCH,
        }])
        .to_sql(Dialect::MySql),
        Log::delete().all_rows().to_sql(Dialect::MySql),
    ];
    assert_snapshot!(statements.map(|sql| sql.unwrap().to_string()).join("\n\n"));
}

#[test]
fn doris_pages_a_whole_union_without_overflow() {
    let ids = || Event::query().select(|e| e.id);
    let queries = [
        ids().union_all(ids()).order_by(|id| id).limit(3),
        ids().offset(5),
    ];
    assert_snapshot!(
        queries
            .map(|query| query.to_sql(Dialect::Doris).unwrap().to_string())
            .join("\n\n")
    );
}

#[test]
fn doris_deletes_all_rows_by_a_test_of_a_column() {
    assert_snapshot!(Event::delete().all_rows().to_sql(Dialect::Doris).unwrap());
}
