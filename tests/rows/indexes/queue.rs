//! A write that reads only its own rows also locks only those.

use dsl::prelude::*;

use crate::fixtures::*;
use crate::support::Db;

on_servers!(two_workers_take_from_a_queue);

fn two_workers_take_from_a_queue(db: &mut Db) {
    db.create_table::<Parent>().unwrap();
    let is_postgres = db.dialect() == Dialect::Postgres;
    let mut workers = [db.connect_again(), db.connect_again()];
    for worker in &mut workers {
        worker.execute(if is_postgres {
            "SET lock_timeout = '1s'"
        } else {
            "SET innodb_lock_wait_timeout = 1"
        });
    }
    // A planner is most tempted to scan a table that is small.
    for (size, page) in [(2, 1), (4, 2), (6, 3), (7, 2), (20, 10), (5000, 2)] {
        let next = || {
            parent_ids()
                .order_by(|id| id)
                .limit(page)
                .for_update()
                .skip_locked()
        };
        let delete = || Parent::delete().filter(|p| p.id.is_in(next()));
        let forms: [&dyn Fn(&mut Db) -> u64; 3] = [
            &|worker| worker.run(&delete()).unwrap(),
            &|worker| worker.fetch_all(&delete().returning(|p| p)).unwrap().len() as u64,
            &|worker| {
                worker
                    .run(
                        &Parent::update()
                            .set(|p| p.x.to(1))
                            .filter(|p| p.id.is_in(next())),
                    )
                    .unwrap()
            },
        ];
        for take in forms {
            db.execute("TRUNCATE TABLE parent");
            db.run(&Parent::insert((0..size).map(|id| Parent { id, x: None })))
                .unwrap();
            db.execute(if is_postgres {
                "ANALYZE parent"
            } else {
                "ANALYZE TABLE parent"
            });
            for worker in &mut workers {
                worker.execute("BEGIN");
                assert_eq!(take(worker), page, "of {size} rows");
            }
            workers
                .iter_mut()
                .for_each(|worker| worker.execute("COMMIT"));
            let waiting = Parent::query().filter(|p| p.x.is_null()).select(|p| p.id);
            assert_eq!(
                db.sorted(waiting),
                (2 * page as i64..size).collect::<Vec<_>>()
            );
        }
    }
}
