//! Each kind of call, cut at each of its awaits, in each way, inside and outside a transaction.

use std::pin::pin;
use std::task::Poll;

use dsl::cache::Cache;
use dsl::mysql_async::Conn;
use dsl::tokio_postgres::NoTls;
use futures_util::TryStreamExt;

use super::*;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Fetch,
    Stream,
    Write,
    /// One statement of arrays on PostgreSQL, and two chunks on MariaDB.
    BulkInsert,
    /// Two statements on MariaDB.
    TakeFromQueue,
    Batch,
    CachedFetch,
    CachedWrite,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Cut {
    Drop,
    /// Another connection makes the server fail the statement that is running.
    Cancel,
    /// Another connection ends the session.
    Kill,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Place {
    Outside,
    InTransaction,
    /// The driver may still owe the server that transaction's ROLLBACK.
    AfterDroppedTransaction,
}

const BULK: std::ops::Range<i64> = 1000..4100;

#[derive(Debug, Default)]
struct Seen {
    was_cut: bool,
    /// Whether the call that was cut, the write after it and the commit reported success.
    call: bool,
    next_write: bool,
    committed: bool,
    /// The queue gave no row.
    took_nothing: bool,
}

impl Seen {
    fn note(&mut self, outcome: Option<dsl::Result<()>>) {
        self.call = matches!(outcome, Some(Ok(())));
        self.took_nothing = matches!(outcome, Some(Err(dsl::Error::NoRows)));
    }
}

/// Runs a call until it waits for the `at`th time. There `interrupt` runs, and says whether to go on.
async fn cut_at<T>(
    at: usize,
    call: impl Future<Output = T>,
    mut interrupt: impl FnMut() -> bool,
) -> Option<T> {
    let (mut call, mut waits) = (pin!(call), 0);
    std::future::poll_fn(|context| match call.as_mut().poll(context) {
        Poll::Ready(outcome) => Poll::Ready(Some(outcome)),
        Poll::Pending => {
            waits += 1;
            if waits == at && !interrupt() {
                Poll::Ready(None)
            } else {
                Poll::Pending
            }
        }
    })
    .await
}

/// The call that is cut. It checks any rows that it gets.
macro_rules! call {
    ($kind:expr, $conn:expr, $cached:expr) => {
        async {
            match $kind {
                Kind::Fetch => assert_eq!($conn.fetch_all(&lookup(1)).await?, [1]),
                Kind::CachedFetch => assert_eq!($cached.fetch_all(&lookup(1)).await?, [1]),
                Kind::Stream => {
                    let query = parent_ids().filter(|id| id.le(3)).order_by(|id| id);
                    let ids: Vec<_> = $conn.fetch_stream(&query).await?.try_collect().await?;
                    assert_eq!(ids, [1, 2, 3]);
                }
                Kind::Write => assert_eq!($conn.run(&parents(10..11)).await?, 1),
                Kind::CachedWrite => assert_eq!($cached.run(&parents(10..11)).await?, 1),
                Kind::BulkInsert => assert_eq!($conn.run(&parents(BULK)).await?, 3100),
                Kind::Batch => assert_eq!(
                    $conn.batch(&[parents(10..11), parents(11..12)]).await?,
                    [1, 1]
                ),
                Kind::TakeFromQueue => {
                    let next = lookup(3).for_update().skip_locked();
                    let take = Parent::delete()
                        .filter(|p| p.id.is_in(next))
                        .returning(|p| p.id);
                    assert_eq!($conn.fetch_one(&take).await?, 3);
                }
            }
            Ok::<(), dsl::Error>(())
        }
    };
}

/// The calls after the cut. Each gives its own result or an error.
macro_rules! next_calls {
    ($conn:expr) => {{
        if let Ok(rows) = $conn.fetch_all(&lookup(2)).await {
            assert_eq!(rows, [2]);
        }
        $conn
            .run(&parents(20..22))
            .await
            .inspect(|count| assert_eq!(*count, 2))
            .is_ok()
    }};
}

/// One case on one driver. `$borrow` is how that driver's connection is lent to the cache.
macro_rules! case {
    (($kind:expr, $place:expr, $at:expr, $interrupt:expr, $cache:expr), $conn:ident, $begin:expr, [$($borrow:tt)+], |$handle:ident| $executor:expr) => {{
        let mut seen = Seen::default();
        let interrupt = || {
            seen.was_cut = true;
            $interrupt()
        };
        if $place == Place::AfterDroppedTransaction {
            drop($begin.await.unwrap());
        }
        if $place != Place::InTransaction {
            let $handle = $($borrow)+ $conn;
            let outcome = cut_at($at, call!($kind, $executor, $cache.on($($borrow)+ *$handle)), interrupt).await;
            seen.note(outcome);
            seen.committed = true;
            seen.next_write = next_calls!($executor);
        } else if matches!($kind, Kind::CachedFetch | Kind::CachedWrite) {
            #[allow(unused_mut, reason = "one driver needs it")]
            let mut transaction = $cache.transaction($begin.await.unwrap());
            let outcome = cut_at($at, call!($kind, transaction, transaction), interrupt).await;
            seen.note(outcome);
            seen.next_write = next_calls!(transaction);
            seen.committed = transaction.commit().await.is_ok();
        } else {
            #[allow(unused_mut, reason = "one driver needs it")]
            let mut $handle = $begin.await.unwrap();
            let outcome = cut_at($at, call!($kind, $executor, $executor), interrupt).await;
            seen.note(outcome);
            seen.next_write = next_calls!($executor);
            // After an error a caller must roll back, since PostgreSQL's commit would do so silently.
            seen.committed = seen.next_write && $handle.commit().await.is_ok();
        }
        seen
    }};
}

type Case = (Kind, Cut, Place, usize);

/// Runs `case` for every cut, and checks what is stored afterwards. `case` gets a fresh cache and
/// a way to send SQL on another connection.
fn every_cut(
    engine: Engine,
    case: impl AsyncFn(Case, &Cache, &mut dyn FnMut(String)) -> (Seen, i64),
    db: &mut Db,
) {
    use Kind::*;
    // On one thread no reply can arrive during a poll, so every exchange waits at least once.
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    for kind in [
        Fetch,
        Stream,
        Write,
        BulkInsert,
        TakeFromQueue,
        Batch,
        CachedFetch,
        CachedWrite,
    ] {
        for place in [
            Place::Outside,
            Place::InTransaction,
            Place::AfterDroppedTransaction,
        ] {
            for cut in [Cut::Drop, Cut::Cancel, Cut::Kill] {
                for at in 1.. {
                    db.run(&Parent::delete().all_rows()).unwrap();
                    db.run(&parents(1..4)).unwrap();
                    let (this, cache) = ((kind, cut, place, at), Cache::new(1 << 20));
                    let mut send = |sql: String| {
                        std::thread::scope(|scope| {
                            scope.spawn(|| db.execute_as_set(&sql)).join().unwrap()
                        })
                    };
                    let (seen, session) = runtime.block_on(case(this, &cache, &mut send));
                    wait_for_end(&runtime, db, engine, session);
                    check_stored(db, this, &seen, &cache);
                    if !seen.was_cut {
                        assert!(
                            at > 1 && seen.call && seen.next_write && seen.committed,
                            "{this:?}: {seen:?}"
                        );
                        break;
                    }
                }
            }
        }
    }
}

/// Waits until the server has done with a session that was closed.
fn wait_for_end(runtime: &tokio::runtime::Runtime, db: &mut Db, engine: Engine, session: i64) {
    let sessions = match engine {
        Engine::Postgres => "(SELECT COUNT(*) FROM pg_stat_activity WHERE pid = {})",
        Engine::MySql => {
            "(SELECT COUNT(*) FROM performance_schema.threads WHERE processlist_id = {})"
        }
        _ => "(SELECT COUNT(*) FROM information_schema.processlist WHERE id = {})",
    };
    let has_ended = |_| {
        runtime.block_on(async { tokio::time::sleep(std::time::Duration::from_millis(1)).await });
        db.fetch_one(&raw::<i64>(sessions, (session,))).unwrap() == 0
    };
    assert!((0..20_000).any(has_ended));
}

fn check_stored(db: &mut Db, case @ (kind, cut, ..): Case, seen: &Seen, cache: &Cache) {
    let ids = db.sorted(parent_ids());
    let count = |range: std::ops::Range<i64>| ids.iter().filter(|id| range.contains(id)).count();
    assert!(
        [0, 3100].contains(&count(BULK))
            && [0, 2].contains(&count(20..22))
            && (kind != Kind::Batch || count(10..12) != 1),
        "{case:?} stored a part"
    );
    let call_is_stored = match kind {
        Kind::Write | Kind::Batch | Kind::CachedWrite => count(10..11) == 1,
        Kind::BulkInsert => count(BULK) > 0,
        Kind::TakeFromQueue => count(3..4) == 0,
        Kind::Fetch | Kind::Stream | Kind::CachedFetch => true,
    };
    assert!(
        call_is_stored || !(seen.call && seen.committed),
        "{case:?} lost its write"
    );
    assert!(
        count(20..22) == 2 || !(seen.next_write && seen.committed),
        "{case:?} lost the next write"
    );
    // About one KILL QUERY in 250 makes MariaDB skip a DELETE's row and still report success, with any client.
    assert!(
        !seen.took_nothing
            || (matches!(db, Db::MySql(_))
                && cut == Cut::Cancel
                && seen.was_cut
                && count(3..4) == 1),
        "{case:?} took nothing from the queue"
    );
    let cached = match db {
        Db::Postgres(server) => block_on(cache.on(&server.client).fetch_all(&lookup(1))),
        other => block_on(cache.on(&mut mariadb(other).conn).fetch_all(&lookup(1))),
    };
    assert_eq!(cached.unwrap(), [1], "{case:?} cached a part");
}

/// Sends the statement that makes a cut, and says whether the call goes on.
fn interrupt(cut: Cut, [cancel, kill]: &[String; 2], send: &mut dyn FnMut(String)) -> bool {
    match cut {
        Cut::Drop => return false,
        Cut::Cancel => send(cancel.clone()),
        Cut::Kill => send(kill.clone()),
    }
    true
}

fn on_postgres(keeps_statements: bool) {
    let mut db = three_parents(Engine::Postgres);
    let config = postgres(&mut db).config.clone();
    let case = async |(kind, cut, place, at): Case, cache: &Cache, send: &mut dyn FnMut(String)| {
        let manager = dsl::deadpool_postgres::Manager::new(config.clone(), NoTls);
        let pool = dsl::deadpool_postgres::Pool::builder(manager)
            .build()
            .unwrap();
        let mut client = pool.get().await.unwrap();
        let session = client
            .fetch_one(&raw::<i64>("pg_backend_pid()", ()))
            .await
            .unwrap();
        let cuts =
            ["cancel", "terminate"].map(|verb| format!("SELECT pg_{verb}_backend({session})"));
        let mut cut_now = || interrupt(cut, &cuts, send);
        let seen = if keeps_statements {
            case!((kind, place, at, cut_now, cache), client, client.transaction(), [&], |conn| conn.cached())
        } else {
            case!((kind, place, at, cut_now, cache), client, client.transaction(), [&], |conn| conn)
        };
        (seen, session)
    };
    every_cut(Engine::Postgres, case, &mut db);
}

#[test]
fn postgres_with_unnamed_statements() {
    on_postgres(false);
}

#[test]
fn postgres_with_kept_statements() {
    on_postgres(true);
}

on_mariadb_and_mysql!(with_its_own_cache);

fn with_its_own_cache(engine: crate::support::Engine) {
    let mut db = three_parents(engine);
    let options = mariadb(&mut db).conn.opts().clone();
    let case = async |(kind, cut, place, at): Case, cache: &Cache, send: &mut dyn FnMut(String)| {
        let mut conn = Conn::new(options.clone()).await.unwrap();
        let session = i64::from(conn.id());
        let cuts = ["QUERY", "CONNECTION"].map(|what| format!("KILL {what} {session}"));
        let mut cut_now = || interrupt(cut, &cuts, send);
        let seen = case!((kind, place, at, cut_now, cache), conn, conn.start_transaction(Default::default()), [&mut], |handle| handle);
        (seen, session)
    };
    every_cut(engine, case, &mut db);
}
