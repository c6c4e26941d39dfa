//! Row locks: who waits, who skips, and what cannot be locked.

use dsl::Error;
use dsl::prelude::*;

use super::{is_postgres, many};
use crate::fixtures::*;
use crate::support::Db;

on_servers!(
    workers_take_each_row_once,
    locks,
    a_write_takes_one_locked_page,
    a_rewrite_refuses_a_lock,
    a_write_takes_a_joined_page_once,
    a_delete_leaves_the_rows_that_its_subquery_locks
);

fn workers_take_each_row_once(db: &mut Db) {
    db.load(many(200));
    let next = parent_ids()
        .order_by(|id| id)
        .limit(1)
        .for_update()
        .skip_locked();
    let start = std::sync::Barrier::new(2);
    let work = |mut db: Db| {
        let mut taken = Vec::new();
        loop {
            db.execute("BEGIN");
            let job = db.fetch_optional(&next).unwrap();
            // Both hold a row at once, so neither can have waited for the other's.
            if taken.is_empty() {
                start.wait();
            }
            let Some(id) = job else { return taken };
            assert_eq!(
                db.run(&Parent::delete().filter(|p| p.id.eq(id))).unwrap(),
                1
            );
            db.execute("COMMIT");
            taken.push(id);
        }
    };
    let connections = [db.connect_again(), db.connect_again()];
    let mut taken = std::thread::scope(|scope| {
        connections
            .map(|db| scope.spawn(|| work(db)))
            .map(|worker| worker.join().unwrap())
    })
    .concat();
    taken.sort();
    assert_eq!(taken, (0..200).collect::<Vec<_>>());
}

fn locks(db: &mut Db) {
    family(db);
    let mut other = db.connect_again();
    other.execute("BEGIN");
    let first = || parent_ids().filter(|id| id.eq(1));
    other.rows(
        first()
            .order_by(|id| id)
            .limit(1)
            .filter(|id| id.gt(0))
            .for_update(),
    );
    assert!(matches!(
        db.fetch_all(&first().for_update().nowait()),
        Err(Error::Database { .. })
    ));
    let page = parent_ids().order_by(|id| id).limit(2);
    assert_eq!(
        db.rows(
            page.clone()
                .filter(|id| id.gt(0))
                .for_update()
                .skip_locked()
        ),
        [2, 3]
    );
    assert_eq!(
        db.rows(
            page.join(Child::query(), |(id, c)| c.id.eq(id))
                .select(|(id, _)| id)
                .for_update()
                .skip_locked()
        ),
        [2, 3]
    );
    other.execute("ROLLBACK");

    // A join's filtered table must not be locked whole for a page of one.
    if is_postgres(db) {
        let next = || {
            parent_ids()
                .filter(|id| id.gt(0))
                .join(Child::query(), |(id, c)| c.id.eq(id))
                .select(|(id, _)| id)
                .order_by(|id| id)
                .limit(1)
                .for_update()
                .skip_locked()
        };
        other.execute("BEGIN");
        assert_eq!(other.rows(next()), [1]);
        assert_eq!(db.rows(next()), [2]);
        other.execute("ROLLBACK");
    }

    let outer = first()
        .left_join(first(), |(a, b)| a.eq(b))
        .select(|(a, _)| a);
    for query in [
        first().distinct(),
        first().select(|_| count()),
        first().union(first()),
        outer,
    ] {
        assert!(
            db.error(query.for_update())
                .contains("`for_update` cannot lock")
        );
    }
    assert!(matches!(
        first().for_update().to_sql(Dialect::Sqlite),
        Err(Error::Unsupported {
            dialect: Dialect::Sqlite,
            ..
        })
    ));
}

fn a_write_takes_one_locked_page(db: &mut Db) {
    // Statistics of one row make PostgreSQL scan the subquery again for each row.
    db.load(many(1));
    db.execute(if is_postgres(db) {
        "ANALYZE parent"
    } else {
        "ANALYZE TABLE parent"
    });
    db.run(&Parent::insert(many(6).skip(1))).unwrap();
    let next = || {
        parent_ids()
            .order_by(|id| id)
            .limit(1)
            .for_update()
            .skip_locked()
    };
    assert_eq!(
        db.run(&Parent::delete().filter(|p| p.id.is_in(next())))
            .unwrap(),
        1
    );
    assert_eq!(
        db.run(
            &Parent::update()
                .set(|p| p.x.to(0))
                .filter(|p| p.id.is_in(next()))
        )
        .unwrap(),
        1
    );
    assert_eq!(
        db.run(&Parent::delete().filter(|p| next().filter(|id| id.eq(p.id)).exists()))
            .unwrap(),
        1
    );
    assert_eq!(db.sorted(parent_ids()), [2, 3, 4, 5]);
}

fn a_rewrite_refuses_a_lock(db: &mut Db) {
    family(db);
    let inside = Parent::query().select(|p| {
        children_of(p)
            .select(|c| c.id)
            .limit(1)
            .for_update()
            .scalar()
    });
    assert!(
        db.error(inside.decorrelate())
            .contains("`for_update` cannot lock")
    );
    let outside = Parent::query().join_lateral(children_of).for_update();
    assert!(
        db.error(outside.clone().decorrelate())
            .contains("`for_update` cannot lock")
    );
    let rows = db.fetch_all(&outside);
    assert!(if db.dialect() != Dialect::MariaDb {
        rows.unwrap().len() == 4
    } else {
        matches!(rows, Err(Error::Unsupported { .. }))
    });
}

fn a_write_takes_a_joined_page_once(db: &mut Db) {
    let child = |id| Child {
        id,
        parent: Some(1),
        v: None,
    };
    db.load([PARENTS[0]]);
    db.load([child(1)]);
    db.execute(if is_postgres(db) {
        "ANALYZE child"
    } else {
        "ANALYZE TABLE child"
    });
    db.run(&Child::insert((2..=6).map(child))).unwrap();
    let first =
        |children: SelectBuilder<Child>| children.order_by(|c| c.id).limit(1).select(|c| c.id);
    let joined = Parent::query()
        .cross_join(first(Child::query()))
        .select(|(_, id)| id);
    assert_eq!(
        db.run(&Child::delete().filter(|c| c.id.is_in(joined.for_update())))
            .unwrap(),
        1
    );

    let of_its_parent = |c: ChildColumns| {
        first(Child::query().filter(|other| other.parent.eq(c.parent))).for_update()
    };
    let updated = db.run(
        &Child::update()
            .set(|c| c.v.to(0))
            .filter(|c| c.id.eq(of_its_parent(c).scalar())),
    );
    assert!(if is_postgres(db) {
        matches!(updated, Err(Error::Unsupported { .. }))
    } else {
        updated.unwrap() == 1
    });
    let locked_parent =
        |c: ChildColumns| Parent::query().filter(|p| p.id.eq(c.parent)).for_update();
    assert_eq!(
        db.run(&Child::delete().filter(|c| locked_parent(c).exists()))
            .unwrap(),
        5
    );
    assert_eq!(db.rows(Parent::query()), [PARENTS[0]]);
}

fn a_delete_leaves_the_rows_that_its_subquery_locks(db: &mut Db) {
    family(db);
    let has_parent = |c: ChildColumns| {
        Parent::query()
            .filter(|p| p.id.eq(c.parent))
            .for_update()
            .exists()
    };
    assert_eq!(db.run(&Child::delete().filter(has_parent)).unwrap(), 4);
    assert_eq!(db.sorted(parent_ids()), [1, 2, 3, 4]);
}
