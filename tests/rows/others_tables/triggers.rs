//! Views, triggers and conflict clauses, which change what a write does.

use super::*;

on_databases!(
    a_view_is_written,
    a_failed_write_keeps_no_row,
    a_trigger_does_not_change_the_count
);

fn rows(ids: std::ops::Range<i64>) -> impl Iterator<Item = Parent> {
    ids.map(|id| Parent { id, x: Some(id) })
}

fn a_view_is_written(db: &mut Db) {
    db.execute("CREATE TABLE base (id BIGINT PRIMARY KEY, x BIGINT); CREATE VIEW parent AS SELECT id, x FROM base");
    if db.dialect() == Dialect::Sqlite {
        db.execute(
            "CREATE TRIGGER i INSTEAD OF INSERT ON parent BEGIN INSERT INTO base VALUES (NEW.id, NEW.x); END;
             CREATE TRIGGER u INSTEAD OF UPDATE ON parent BEGIN UPDATE base SET x = NEW.x WHERE id = OLD.id; END;
             CREATE TRIGGER d INSTEAD OF DELETE ON parent BEGIN DELETE FROM base WHERE id = OLD.id; END",
        );
    }
    for size in SIZES {
        assert_eq!(db.run(&Parent::insert(rows(0..size))).unwrap(), size as u64);
        assert_eq!(
            db.fetch_one(&Parent::insert(rows(-1..0)).returning(|p| p.x))
                .unwrap(),
            Some(-1)
        );
        assert_eq!(
            db.run(&Parent::insert_from(select((lit(-2_i64), null::<i64>()))))
                .unwrap(),
            1
        );
        assert_eq!(
            db.run(
                &Parent::update()
                    .set(|p| p.x.to(p.x + 5))
                    .filter(|p| p.id.eq(0))
            )
            .unwrap(),
            1
        );
        let counted = Parent::update().set(|p| {
            p.x.to(Parent::query().filter(|other| other.id.lt(p.id)).count())
        });
        assert_eq!(
            db.run(&counted.filter(|p| p.id.is_in(parent_ids().filter(|id| id.lt(0)))))
                .unwrap(),
            2
        );
        assert_eq!(
            db.rows(Parent::query().order_by(|p| p.id).limit(3).select(|p| p.x)),
            [0, 1, 5].map(Some)
        );
        assert_eq!(
            db.run(&Parent::delete().filter(|p| p.id.is_in(lookup(-2))))
                .unwrap(),
            1
        );
        assert_eq!(
            db.fetch_all(&Parent::delete().filter(|p| p.id.eq(-1)).returning(|p| p.x))
                .unwrap(),
            [Some(1)]
        );
        assert_eq!(
            db.run(&Parent::delete().filter(|p| p.id.eq(-1))).unwrap(),
            0
        );
        assert_eq!(db.run(&Parent::delete().all_rows()).unwrap(), size as u64);
    }
}

fn lookup(id: i64) -> SelectBuilder<i64> {
    parent_ids().filter(|found| found.eq(id))
}

/// On SQLite, FAIL stops a statement and keeps what it has done.
fn a_failed_write_keeps_no_row(db: &mut Db) {
    let plain = "CREATE TABLE parent (id BIGINT, x BIGINT UNIQUE, CHECK (id <> -9))";
    db.execute(by_engine(db, [
        "CREATE TABLE parent (id BIGINT, x BIGINT UNIQUE ON CONFLICT FAIL);
         CREATE TRIGGER late AFTER INSERT ON parent WHEN NEW.id = -9 BEGIN SELECT RAISE(FAIL, 'no'); END",
        plain,
        plain,
    ]));
    db.run(&Parent::insert(rows(-3..0))).unwrap();
    // PostgreSQL would abort the transaction.
    let places: &[_] = by_engine(db, [&[false, true], &[false], &[false, true]]);
    for &in_transaction in places {
        if in_transaction {
            db.execute("BEGIN");
        }
        for size in [2, 7000] {
            assert!(matches!(
                db.run(&Parent::insert(rows(0..size).chain(rows(0..1)))),
                Err(Error::UniqueViolation { .. })
            ));
        }
        let writes = [
            db.run(&Parent::insert_from(
                Parent::query().select(|p| (p.id, lit(Some(5_i64)))),
            )),
            db.run(&Parent::update().set(|p| p.x.to(5)).all_rows()),
        ];
        assert!(
            writes
                .iter()
                .all(|outcome| matches!(outcome, Err(Error::UniqueViolation { .. })))
        );
        assert!(matches!(
            db.run(&Parent::insert(rows(-9..-8))),
            Err(Error::Database { .. })
        ));
        if in_transaction {
            db.execute("COMMIT");
        }
        assert_eq!(db.sorted(Parent::query()), rows(-3..0).collect::<Vec<_>>());
    }
}

fn a_trigger_does_not_change_the_count(db: &mut Db) {
    #[derive(Table)]
    struct Audit {
        id: i64,
    }
    db.create_table::<Parent>().unwrap();
    db.create_table::<Audit>().unwrap();
    let log = "INSERT INTO audit VALUES (1), (2)";
    if db.dialect() == Dialect::Postgres {
        db.execute(&format!("CREATE FUNCTION audit_twice() RETURNS TRIGGER LANGUAGE plpgsql AS 'BEGIN {log}; RETURN NULL; END'"));
    }
    for event in ["INSERT", "UPDATE", "DELETE"] {
        let body = by_engine(
            db,
            [
                format!("BEGIN {log}; END"),
                "EXECUTE FUNCTION audit_twice()".into(),
                log.into(),
            ],
        );
        db.execute(&format!(
            "CREATE TRIGGER after_{event} AFTER {event} ON parent FOR EACH ROW {body}"
        ));
    }
    for size in SIZES {
        db.run(&Audit::delete().all_rows()).unwrap();
        let upsert = Parent::insert(rows(0..size))
            .on_conflict(|p| p.id)
            .do_update(|old, _| old.x.to_null());
        let counts = [
            db.run(&Parent::insert(rows(0..size))),
            db.run(&upsert),
            db.run(
                &Parent::update()
                    .set(|p| p.x.to(1))
                    .filter(|p| p.id.is_in(parent_ids())),
            ),
            db.run(&Parent::delete().filter(|p| p.id.is_in(parent_ids()))),
        ];
        assert_eq!(counts.map(Result::unwrap), [size as u64; 4]);
        assert_eq!(db.fetch_one(&Audit::query().count()).unwrap(), 8 * size);
    }
}
