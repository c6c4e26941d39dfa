//! The result cache, judged by counting the reads that reach a real engine.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use dsl::cache::Cache;
use dsl::prelude::*;
use dsl::rusqlite::Connection;
use dsl::rusqlite::functions::FunctionFlags;

use crate::fixtures::*;
use crate::support::Db;

/// A view with one row, whose every read the engine itself counts.
#[derive(Table)]
struct Counted {
    one: i64,
}

struct Counting {
    conn: Connection,
    reads: Arc<AtomicI64>,
}

impl Counting {
    /// `during_read` runs inside each statement that reads `Counted`.
    fn open(path: &std::path::Path, during_read: impl Fn() + Send + 'static) -> Self {
        let (conn, reads) = (Connection::open(path).unwrap(), Arc::new(AtomicI64::new(0)));
        let counter = reads.clone();
        let count = move |_: &mut dsl::rusqlite::functions::Context<'_>| {
            counter.fetch_add(1, Ordering::SeqCst);
            during_read();
            Ok(1)
        };
        conn.create_scalar_function("count_read", 0, FunctionFlags::SQLITE_UTF8, count)
            .unwrap();
        conn.execute_batch(
            "PRAGMA journal_mode = WAL; CREATE TEMP VIEW counted AS SELECT count_read() AS one;
            CREATE TABLE IF NOT EXISTS parent (id INTEGER PRIMARY KEY, x INTEGER); CREATE TABLE IF NOT EXISTS word (id INTEGER PRIMARY KEY, text TEXT)",
        )
        .unwrap();
        Self { conn, reads }
    }

    /// The number of parents, and whether the engine was asked.
    fn parents(&self, cache: &Cache) -> (i64, bool) {
        self.fetch(cache, &parents())
    }

    fn fetch<R: Row>(&self, cache: &Cache, query: &SelectBuilder<R>) -> (R, bool) {
        let before = self.reads.load(Ordering::SeqCst);
        (
            cache.on(&self.conn).fetch_one(query).unwrap(),
            self.reads.load(Ordering::SeqCst) > before,
        )
    }
}

/// Reads its table only through a CTE inside a subquery.
fn parents() -> SelectBuilder<i64> {
    Counted::query().select(|c| Parent::query().cte("all").count() * c.one)
}

fn add(id: i64) -> dsl::Insert<Parent> {
    Parent::insert([Parent { id, x: None }])
}

fn database() -> (tempfile::TempDir, std::path::PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("db");
    (folder, path)
}

#[test]
fn a_write_evicts_exactly_its_readers() {
    let ((_folder, path), cache) = (database(), Cache::new(1 << 20));
    let db = Counting::open(&path, || ());
    assert_eq!(
        [db.parents(&cache), db.parents(&cache)],
        [(0, true), (0, false)]
    );
    cache
        .on(&db.conn)
        .run(&Word::insert([Word {
            id: 1,
            text: "é".into(),
        }]))
        .unwrap();
    assert_eq!(db.parents(&cache), (0, false));

    let word = Counted::query()
        .cross_join(Word::query())
        .filter(|(c, _)| c.one.eq(1))
        .select(|(_, w)| w.text);
    assert_eq!(db.fetch(&cache, &word), ("é".into(), true));
    cache
        .on(&db.conn)
        .fetch_one(&add(1).returning(|p| p.id))
        .unwrap();
    assert_eq!(
        [db.parents(&cache), db.parents(&cache)],
        [(1, true), (1, false)]
    );
    assert_eq!(db.fetch(&cache, &word), ("é".into(), false));

    db.conn.run(&add(2)).unwrap();
    assert_eq!(db.parents(&cache), (1, false));
    cache.invalidate::<Parent>();
    assert_eq!(db.parents(&cache), (2, true));
}

#[test]
fn the_key_is_the_sql_the_values_and_the_row_type() {
    let ((_folder, path), cache) = (database(), Cache::new(1 << 20));
    let db = Counting::open(&path, || ());
    let plus = |n: i64| Counted::query().select(|c| c.one + n);
    assert_eq!(
        [1, 2, 1].map(|n| db.fetch(&cache, &plus(n))),
        [(2, true), (3, true), (2, false)]
    );
    assert_eq!(
        db.fetch(&cache, &plus(1).select(|n| n.nullable())),
        (Some(2), true)
    );
    let with_raw = Counted::query().select(|c| c.one + select(raw::<i64>("1", ())).scalar());
    assert_eq!(
        [db.fetch(&cache, &with_raw), db.fetch(&cache, &with_raw)],
        [(Some(2), true); 2]
    );
}

#[test]
fn size_and_lifetime_are_bounded() {
    let (_folder, path) = database();
    let db = Counting::open(&path, || ());
    let small = Cache::new(4096);
    let hits = || {
        (0..200)
            .filter(|n| !db.fetch(&small, &Counted::query().select(|c| c.one + *n)).1)
            .count()
    };
    assert!((hits(), hits()).1 < 40);
    let expired = Cache::new(1 << 20).with_lifetime(Duration::ZERO);
    assert_eq!([db.parents(&expired), db.parents(&expired)], [(0, true); 2]);
}

#[test]
fn a_transaction_keeps_its_tables_out_until_it_ends() {
    let ((_folder, path), cache) = (database(), Cache::new(1 << 20));
    let (mut writer, reader) = (Counting::open(&path, || ()), Counting::open(&path, || ()));
    for (commits, after) in [(false, 0), (true, 1)] {
        reader.parents(&cache);
        let transaction = cache.transaction(writer.conn.transaction().unwrap());
        transaction.run(&add(1)).unwrap();
        assert_eq!(transaction.fetch_one(&parents()).unwrap(), 1);
        assert_eq!(
            [reader.parents(&cache), reader.parents(&cache)],
            [(0, true); 2]
        );
        if commits {
            transaction.commit().unwrap()
        } else {
            drop(transaction)
        }
        assert_eq!(
            [reader.parents(&cache), reader.parents(&cache)],
            [(after, true), (after, false)]
        );
    }

    writer.parents(&cache);
    writer
        .conn
        .execute_batch("BEGIN; DELETE FROM parent")
        .unwrap();
    assert_eq!(writer.parents(&cache), (0, true));
    assert!(
        cache
            .on(&writer.conn)
            .run(&add(2))
            .unwrap_err()
            .to_string()
            .contains("`Cache::transaction`")
    );
    writer.conn.execute_batch("ROLLBACK").unwrap();
    assert_eq!(writer.parents(&cache), (1, false));
}

#[test]
fn a_read_that_raced_a_write_is_not_stored() {
    let ((_folder, path), cache) = (database(), Arc::new(Cache::new(1 << 20)));
    let (writer, shared) = (Counting::open(&path, || ()), cache.clone());
    let once = std::sync::Once::new();
    let reader = Counting::open(&path, move || {
        once.call_once(|| assert_eq!(shared.on(&writer.conn).run(&add(1)).unwrap(), 1))
    });
    assert_eq!(
        [(); 3].map(|()| reader.parents(&cache)),
        [(0, true), (1, true), (1, false)]
    );
}

#[cfg(feature = "servers")]
on_servers!(on_a_server);
on_all_engines!(another_database_never_gets_these_rows);

/// A sequence counts the reads, and no rollback undoes it.
#[cfg(feature = "servers")]
fn on_a_server(db: &mut crate::support::Db) {
    use crate::support::{Db, block_on};
    db.create_table::<Parent>().unwrap();
    db.execute(match db.dialect() {
        Dialect::Postgres => "CREATE SEQUENCE counter; CREATE VIEW counted AS SELECT NEXTVAL('counter') AS one",
        Dialect::MariaDb => "CREATE SEQUENCE counter; CREATE VIEW counted AS SELECT NEXTVAL(counter) AS one",
        _ => "CREATE FUNCTION next_read() RETURNS BIGINT NO SQL RETURN @reads := IFNULL(@reads, 0) + 1;
              CREATE VIEW counted AS SELECT next_read() AS one",
    });
    let cache = Cache::new(1 << 20);
    let query = Counted::query().select(|c| (c.one, Parent::query().count()));
    let mut other = db.connect_again();
    macro_rules! scenario {
        ($conn:expr, $begin:expr, $by_hand:ident) => {
            block_on(async {
                macro_rules! read {
                    () => {
                        cache.on($conn).fetch_one(&query).await.unwrap()
                    };
                }
                assert_eq!([read!(), read!()], [(1, 0); 2]);
                cache
                    .on($conn)
                    .fetch_stream(&add(1).returning(|p| p.id))
                    .await
                    .unwrap()
                    .next()
                    .await
                    .unwrap()
                    .unwrap();
                assert_eq!([read!(), read!()], [(2, 1); 2]);

                #[allow(unused_mut, reason = "one driver needs it")]
                let mut transaction = cache.transaction($begin.await.unwrap());
                transaction.run(&add(2)).await.unwrap();
                assert_eq!(transaction.fetch_one(&query).await.unwrap(), (3, 2));
                transaction.commit().await.unwrap();
                assert_eq!([read!(), read!()], [(4, 2); 2]);

                cache.invalidate::<Parent>();
                $conn.$by_hand("BEGIN; DELETE FROM parent").await.unwrap();
                assert_eq!([read!(), read!()], [(5, 0), (6, 0)]);
                assert!(
                    cache
                        .on($conn)
                        .run(&add(3))
                        .await
                        .unwrap_err()
                        .to_string()
                        .contains("`Cache::transaction`")
                );
                $conn.$by_hand("ROLLBACK").await.unwrap();

                let locking = parent_ids().order_by(|id| id).for_update();
                assert_eq!(cache.on($conn).fetch_all(&locking).await.unwrap(), [1, 2]);
                std::thread::scope(|scope| {
                    scope.spawn(|| other.run(&add(3)).unwrap()).join().unwrap()
                });
                assert_eq!(
                    cache.on($conn).fetch_all(&locking).await.unwrap(),
                    [1, 2, 3]
                );
            })
        };
    }
    use dsl::mysql_async::prelude::Queryable;
    match db {
        Db::Postgres(server) => {
            scenario!(&server.client, server.client.transaction(), batch_execute)
        }
        Db::MySql(server) => scenario!(
            &mut server.conn,
            server.conn.start_transaction(Default::default()),
            query_drop
        ),
        _ => panic!("not a server"),
    }
}

fn another_database_never_gets_these_rows(db: &mut Db) {
    let cache = Cache::new(1 << 20);
    let ids = Parent::query().select(|p| p.id);
    db.load([PARENTS[0]]);
    assert_eq!(db.fetch_cached(&cache, &ids).unwrap(), [1]);
    // The new connection takes the place of the old one in memory.
    for parent in &PARENTS[1..3] {
        *db = Db::open(db.engine());
        db.load([*parent]);
        assert_eq!(db.fetch_cached(&cache, &ids).unwrap(), [parent.id]);
    }
}

#[test]
fn entries_last_a_minute_by_default() {
    assert!(format!("{:?}", Cache::new(1)).contains("lifetime: 60s"));
}
