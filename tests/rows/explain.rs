//! `explain`, and `to_sql` for any statement.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_all_engines!(a_plan_names_its_tables, an_analyzed_plan_has_times_and_rows);
on_databases!(a_plan_follows_the_values, a_write_is_not_run);

fn a_plan_names_its_tables(db: &mut Db) {
    db.load(PARENTS);
    let twice = Parent::query()
        .join(Parent::query(), |(a, b)| a.x.eq(b.id))
        .filter(|(a, _)| a.id.gt(1));
    let plan = db.explain(&twice).unwrap();
    assert!(
        plan.lines().count() > 1 && (plan.contains("t1") || plan.contains("parent")),
        "{plan}"
    );
}

fn an_analyzed_plan_has_times_and_rows(db: &mut Db) {
    db.load((0..77).map(|id| Parent { id, x: None }));
    let plan = db
        .explain_analyze(&Parent::query().filter(|p| p.id.ge(0)))
        .unwrap();
    let (time, rows) = match db.dialect() {
        Dialect::Sqlite => ("Execution Time: ", "Rows: 77"),
        Dialect::MariaDb => ("r_total_time_ms", r#""r_rows": 77"#),
        Dialect::DataFusion => ("elapsed_compute", "output_rows=77"),
        _ => ("actual time=", "rows=77"),
    };
    assert!(plan.contains(time) && plan.contains(rows), "{plan}");
    let error = db
        .explain_analyze(&Parent::delete().all_rows().returning(|p| p.id))
        .unwrap_err();
    assert!(error.to_string().contains("use `explain`"));
    for sql in [
        "DELETE FROM parent RETURNING id",
        "WITH d AS (DELETE FROM parent) SELECT 1",
    ] {
        assert!(
            db.explain_analyze(&dsl::raw_query::<i64>(sql, ()))
                .unwrap_err()
                .to_string()
                .contains("use `explain`")
        );
    }
    assert_eq!(db.rows(Parent::query()).len(), 77);
}

fn a_plan_follows_the_values(db: &mut Db) {
    #[derive(Table)]
    struct Reading {
        #[dsl(index)]
        sensor: i64,
        value: i64,
    }
    db.load((0..5000).map(|n| Reading {
        sensor: n,
        value: n,
    }));
    let by_sensor = prepare(|sensor: Param<i64>| Reading::query().filter(|r| r.sensor.eq(sensor)));
    let uses_index =
        |plan: String| plan.to_lowercase().contains("index") || plan.contains("| const |");
    assert!(uses_index(db.explain(&by_sensor.bind(7)).unwrap()));
    assert!(!uses_index(
        db.explain(&Reading::query().filter(|r| r.value.eq(7)))
            .unwrap()
    ));
    assert_eq!(db.fetch_all(&by_sensor.bind(7)).unwrap().len(), 1);
}

fn a_write_is_not_run(db: &mut Db) {
    db.load(PARENTS);
    let delete = Parent::delete().filter(|p| p.x.gt(0));
    assert!(!db.explain(&delete).unwrap().is_empty());
    db.explain(&Parent::insert([Parent { id: 99, x: None }]))
        .unwrap();
    assert_eq!(db.rows(Parent::query()).len(), PARENTS.len());
    assert_eq!(
        dsl::to_sql(&delete, db.dialect()).unwrap(),
        delete.to_sql(db.dialect()).unwrap()
    );
}

#[test]
fn sqlite_sees_an_index_that_another_connection_made() {
    let folder = tempfile::tempdir().unwrap();
    let [ours, other] =
        [(); 2].map(|()| rusqlite::Connection::open(folder.path().join("db")).unwrap());
    ours.create_table::<Parent>().unwrap();
    let uses_index = || {
        ours.explain(&Parent::query().filter(|p| p.x.eq(1)))
            .unwrap()
            .contains("by_x")
    };
    assert!(!uses_index());
    other
        .execute_batch("CREATE INDEX by_x ON parent (x)")
        .unwrap();
    assert!(uses_index());
}
