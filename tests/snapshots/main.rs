//! The SQL text. Rows are tested in `rows` and `random`.

#[path = "../support/dialects.rs"]
mod dialects;
mod doris;
#[path = "../support/spending.rs"]
#[allow(dead_code, reason = "its sample rows are not needed here")]
mod report;
mod rewrites;

use dsl::prelude::*;
use insta::assert_snapshot;
use uuid::Uuid;

/// The text in each dialect, under its name.
macro_rules! in_each_dialect {
    ($statement:expr) => {
        $crate::dialects::DIALECTS
            .map(|dialect| {
                format!(
                    "-- {dialect}\n{}\n",
                    $statement
                        .to_sql(dialect)
                        .map_or_else(|error| error.to_string(), |sql| sql.to_string())
                )
            })
            .join("\n")
    };
}
use in_each_dialect;

fn postgres<R>(query: SelectBuilder<R>) -> String {
    query.to_sql(Dialect::Postgres).unwrap().to_string()
}

#[derive(Table)]
#[dsl(schema = "sales", table = "salesperson")]
struct SalesPerson {
    id: i32,
    rowguid: Uuid,
}

#[derive(Table)]
#[dsl(schema = "hr")]
struct Employee {
    id: i32,
    hired: chrono::NaiveDate,
}

#[derive(Table)]
#[dsl(schema = "person")]
struct Person {
    #[dsl(primary_key)]
    id: i32,
    kind: String,
}

#[derive(Table)]
#[dsl(schema = "person")]
struct Email {
    id: i32,
    rowguid: Uuid,
}

#[test]
fn the_core_rule() {
    let query = SalesPerson::query()
        .filter(|s| s.rowguid.eq(Uuid::nil()))
        .join(Employee::query(), |(s, e)| s.id.eq(e.id))
        .join(Person::query(), |(_, e, p)| e.id.eq(p.id))
        .join(
            Email::query().order_by(|m| m.rowguid.asc()),
            |(_, _, p, m)| p.id.eq(m.id),
        )
        .filter(|(_, _, p, _)| p.kind.eq("SP"))
        .order_by(|(_, e, _, _)| e.hired.asc())
        .limit(100);
    assert_snapshot!(in_each_dialect!(query));
    assert_eq!(
        query.to_sql(Dialect::Postgres).unwrap().params(),
        [
            dsl::SqlValue::Uuid(Uuid::nil()),
            dsl::SqlValue::Text("SP".into())
        ]
    );
}

#[test]
fn each_clause_alone_makes_a_subquery() {
    let people = Person::query;
    let sides = [
        people().filter(|p| p.id.gt(1)),
        people().order_by(|p| p.kind),
        people().limit(5),
        people().offset(5),
    ];
    assert_snapshot!(
        sides
            .map(|side| postgres(Employee::query().join(side, |(e, p)| e.id.eq(p.id))))
            .join("\n\n")
    );
}

#[test]
fn ten_tables_stay_flat() {
    macro_rules! joined {
        ($($_table:tt)+) => { Person::query() $(.join({ let _ = $_table; Email::query() }, |(p, .., m)| p.id.eq(m.id)))+ };
    }
    let text = postgres(joined!(1 2 3 4 5 6 7 8 9));
    assert!(
        text.lines().count() <= 21 && text.matches("SELECT").count() == 1 && !text.contains("WITH")
    );
    assert_snapshot!(text);
}

#[test]
fn a_grouped_table_needs_no_subquery() {
    assert_snapshot!(in_each_dialect!(
        Person::query()
            .select(|p| (p.kind, p.id / 10, count(), (p.id * 2 * 3).sum()))
            .filter(|(kind, _, people, _)| kind.ne("SP").or(people.gt(1)))
    ));
}

#[test]
fn emulations() {
    let query = Person::query()
        .full_join(Email::query(), |(p, m)| p.id.eq(m.id))
        .order_by(|(p, _)| p.kind.asc().nulls_last())
        .offset(5);
    assert_snapshot!(in_each_dialect!(query));
}

#[test]
fn upserts() {
    let upsert = Person::insert([Person {
        id: 1,
        kind: "SP".into(),
    }])
    .on_conflict(|p| p.id)
    .do_update(|old, new| old.kind.to(new.kind));
    assert_snapshot!(in_each_dialect!(upsert));
}

#[test]
fn a_report_is_the_same_on_any_thread() {
    let render = || postgres(report::spending(1_000));
    let first = render();
    let others = std::thread::scope(|scope| {
        let after_other_queries = |count| {
            move || {
                (0..count).for_each(|_| drop(postgres(Person::query().filter(|p| p.id.gt(1)))));
                render()
            }
        };
        [0, 1, 50, 500]
            .map(|count| scope.spawn(after_other_queries(count)))
            .map(|thread| thread.join().unwrap())
    });
    assert_eq!(others, [first.as_str(); 4]);
    assert_snapshot!(first);
}

#[test]
fn builders_cross_threads() {
    fn is_shareable<T: Clone + std::fmt::Debug + Send + Sync>(value: T) -> bool {
        format!("{:?}", value.clone()) == format!("{value:?}")
    }
    let person = || Person {
        id: 1,
        kind: "SP".into(),
    };
    assert!(is_shareable(
        Person::query()
            .filter(|p| is_shareable(p) && is_shareable(p.id) && is_shareable(p.id + 1))
            .cte("c")
    ));
    assert!(is_shareable((
        Person::insert([person()]),
        Person::update(),
        Person::delete().all_rows().returning(|p| p.id),
        when(true, 1)
    )));
    assert!(is_shareable(prepare(|id: Param<i32>| select((
        id,
        lit(is_shareable(id))
    )))));
}
