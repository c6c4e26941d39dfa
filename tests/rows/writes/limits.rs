//! Updates and deletes with `order_by` and `limit`.

use std::time::Duration;

use dsl::Database;
use dsl::prelude::*;

use crate::support::{Db, block_on};

on_databases!(
    the_first_rows_are_changed,
    any_key_serves_and_the_filter_may_hold_subqueries,
    what_would_be_arbitrary_is_refused,
    a_row_that_stops_matching_gives_way_to_the_next,
);

#[derive(Table, Debug, PartialEq)]
struct Log {
    #[dsl(primary_key)]
    id: i64,
    level: i32,
}

fn load(db: &mut Db) {
    db.load((1..=6).map(|id| Log {
        id,
        level: id as i32 % 2,
    }));
}

fn rows(db: &mut Db) -> Vec<(i64, i32)> {
    db.sorted(Log::query().select(|l| (l.id, l.level)))
}

fn the_first_rows_are_changed(db: &mut Db) {
    load(db);
    let raise = Log::update()
        .set(|l| l.level.to(9))
        .filter(|l| l.level.eq(1))
        .order_by(|l| l.id.desc())
        .limit(2);
    assert_eq!(db.run(&raise).unwrap(), 2);
    let purge = prepare(|rows: Param<u64>| {
        Log::delete()
            .filter(|l| l.level.lt(9))
            .order_by(|l| l.id)
            .limit(rows)
    });
    assert_eq!(
        [0, 2].map(|rows| db.run(&purge.bind(rows)).unwrap()),
        [0, 2]
    );
    assert_eq!(rows(db), [(3, 9), (4, 0), (5, 9), (6, 0)]);

    // A later filter chooses among the limited rows.
    let first = || Log::delete().all_rows().order_by(|l| l.id);
    assert_eq!(
        db.fetch_all(
            &first()
                .limit(2)
                .filter(|l| l.level.eq(0))
                .returning(|l| l.id)
        )
        .unwrap(),
        [4]
    );
    assert_eq!(db.run(&Log::delete().all_rows().limit(2)).unwrap(), 2);
    assert_eq!(db.run(&first().limit(100)).unwrap(), 1);
}

fn any_key_serves_and_the_filter_may_hold_subqueries(db: &mut Db) {
    #[derive(Table)]
    struct Line {
        #[dsl(primary_key)]
        file: String,
        #[dsl(primary_key)]
        log_id: i64,
    }
    load(db);
    db.load(
        [("a", 1), ("a", 2), ("b", 1), ("b", 3), ("c", 5)].map(|(file, log_id)| Line {
            file: file.into(),
            log_id,
        }),
    );
    let delete = Line::delete()
        .filter(|line| {
            Log::query()
                .filter(|l| l.id.ge(line.log_id))
                .order_by(|l| l.id)
                .limit(1)
                .filter(|l| l.level.eq(1))
                .exists()
        })
        .order_by(|line| (line.log_id.desc(), line.file))
        .limit(3);
    assert_eq!(db.run(&delete).unwrap(), 3);
    assert_eq!(
        db.sorted(Line::query().select(|line| (line.file, line.log_id))),
        [("a".into(), 2), ("b".into(), 1)]
    );
}

fn what_would_be_arbitrary_is_refused(db: &mut Db) {
    #[derive(Table)]
    #[dsl(table = "log")]
    struct Keyless {
        level: i32,
    }
    load(db);
    let mut refusal = |delete| db.run(&delete).unwrap_err().to_string();
    let one = || Log::delete().all_rows().limit(1);
    assert!(refusal(one().filter(|l| l.level.eq(0))).contains("put the limit last"));
    assert!(refusal(one().order_by(|l| l.id)).contains("put the limit last"));
    assert!(
        refusal(
            Log::delete()
                .filter(|_| all(Vec::<Predicate>::new()))
                .limit(1)
        )
        .contains("all_rows()")
    );
    assert!(
        db.run(&Keyless::delete().all_rows().limit(1))
            .unwrap_err()
            .to_string()
            .contains("`primary_key`")
    );
    assert_eq!(rows(db).len(), 6);
}

fn a_row_that_stops_matching_gives_way_to_the_next(db: &mut Db) {
    let handle = db.pool(Database::options());
    load(db);
    let purge = Log::delete()
        .filter(|l| l.level.eq(1))
        .order_by(|l| l.id)
        .limit(1);
    block_on(async {
        let rival = handle.begin().await.unwrap();
        rival
            .run(&Log::update().set(|l| l.level.to(7)).by_key(1))
            .await
            .unwrap();
        let commit = async {
            tokio::time::sleep(Duration::from_millis(200)).await;
            rival.commit().await.unwrap();
        };
        assert_eq!(tokio::join!(handle.run(&purge), commit).0.unwrap(), 1);
    });
    assert_eq!(rows(db), [(1, 7), (2, 0), (4, 0), (5, 1), (6, 0)]);
}
