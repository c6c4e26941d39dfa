//! The forms that Doris needs by its manual and its source. It is not run, so text is all there is to check.

use dsl::prelude::*;
use insta::assert_snapshot;

#[derive(Table)]
struct Event {
    id: i64,
    name: Option<String>,
    body: serde_json::Value,
}

#[test]
fn pages_a_whole_union_without_overflow() {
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
fn deletes_all_rows_by_a_test_of_a_column() {
    assert_snapshot!(Event::delete().all_rows().to_sql(Dialect::Doris).unwrap());
}

#[test]
fn forms_that_one_version_lacks_are_avoided_or_refused() {
    #[derive(Table)]
    struct Blob {
        #[dsl(primary_key, generated)]
        id: i64,
    }
    let window = |e: EventColumns| window().order_by(e.id);
    let statements = [
        Event::query()
            .select(|e| e.id.stddev())
            .to_sql(Dialect::Doris),
        Event::query()
            .select(|e| e.id.lag(1).over(window(e)))
            .to_sql(Dialect::Doris),
        select(dsl::now::<chrono::NaiveDateTime>()).to_sql(Dialect::Doris),
        select(dsl::lit::<Vec<u8>>(vec![0xFF_u8])).to_sql(Dialect::Doris),
        Blob::insert([NewBlob {}]).to_sql(Dialect::Doris),
    ];
    let text = |sql: dsl::Result<dsl::Sql>| {
        sql.map_or_else(|error| error.to_string(), |sql| sql.to_string())
    };
    assert_snapshot!(statements.map(text).join("\n\n"));
}
