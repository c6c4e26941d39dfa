//! What passes between a handle and its server: how many round trips a call takes, and what a failed BEGIN lets through.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use super::*;
use crate::support::Engine;

#[derive(Default)]
struct Wire {
    trips: AtomicUsize,
    /// Each BEGIN is misspelled on its way, so that the server refuses it.
    spoils_begin: AtomicBool,
}

impl Wire {
    /// A round trip ends with the first reply to whatever the client has sent.
    async fn relay(&self, mut client: TcpStream, address: &str) -> std::io::Result<()> {
        let mut server = TcpStream::connect(address).await?;
        client.set_nodelay(true).and(server.set_nodelay(true))?;
        let (mut request, mut reply, mut is_asked) = (vec![0; 1 << 20], vec![0; 1 << 20], false);
        loop {
            tokio::select! {
                biased;
                read = client.read(&mut request) => {
                    let request = &mut request[..read?];
                    if request.is_empty() {
                        return Ok(());
                    }
                    while self.spoils_begin.load(Relaxed) && let Some(at) = request.windows(5).position(|word| word == b"BEGIN") {
                        request[at] = b'X';
                    }
                    is_asked = true;
                    server.write_all(request).await?;
                }
                read = server.read(&mut reply) => {
                    let reply = &reply[..read?];
                    if reply.is_empty() {
                        return Ok(());
                    }
                    self.trips.fetch_add(std::mem::take(&mut is_asked).into(), Relaxed);
                    client.write_all(reply).await?;
                }
            }
        }
    }

    /// The first call prepares its statements, and any call may come late enough for the pool to test its connection.
    async fn trips_of<T>(&self, call: impl AsyncFn() -> Result<T>) -> usize {
        let mut fewest = usize::MAX;
        for _ in 0..4 {
            self.trips.store(0, Relaxed);
            call().await.unwrap();
            fewest = fewest.min(self.trips.load(Relaxed));
        }
        fewest
    }
}

/// The driver and the relay share one thread, so that requests which are sent together also arrive together.
fn through_a_relay(db: &Db, test: impl AsyncFnOnce(&Database, &Wire)) {
    let (url, wire) = (db.url().unwrap(), Arc::new(Wire::default()));
    let address = url
        .split(['@', '/'])
        .find(|part| part.starts_with("127.0.0.1:"))
        .unwrap()
        .to_owned();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    runtime.block_on(async {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = url.replace(&address, &listener.local_addr().unwrap().to_string());
        let shared = wire.clone();
        tokio::spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                let (wire, address) = (shared.clone(), address.clone());
                tokio::spawn(async move { wire.relay(client, &address).await });
            }
        });
        test(&alone().connect(&url).await.unwrap(), &wire).await;
    });
}

#[derive(Table)]
struct Entry {
    #[dsl(primary_key, generated)]
    id: i64,
    #[dsl(references = Account)]
    account_id: i64,
    memo: String,
}

on_servers!(each_call_takes_its_known_number_of_round_trips);

fn each_call_takes_its_known_number_of_round_trips(db: &mut Db) {
    db.load((1..=3).map(|id| Account { id, cents: 0 }));
    db.create_table::<Entry>().unwrap();
    let column = [Dialect::Postgres, Dialect::MariaDb, Dialect::MySql]
        .iter()
        .position(|dialect| *dialect == db.dialect())
        .unwrap();
    let entry = || NewEntry {
        account_id: 1,
        memo: "é".into(),
    };
    let credit = |id: i64| {
        Account::update()
            .set(|a| a.cents.to(a.cents + 1))
            .by_key(id)
    };
    let entries = |account: &AccountColumns| Entry::query().filter(|e| e.account_id.eq(account.id));
    let page = Account::query()
        .order_by(|a| a.id)
        .limit(20)
        .select(|a| (a.id, entries(&a).select(|e| e.memo).collect()));
    let count = Account::query().count();
    through_a_relay(db, async |bank, wire| {
        let mut misses = Vec::new();
        // The three numbers are for PostgreSQL, MariaDB and MySQL.
        macro_rules! trips {
            ($($expected:expr, $call:expr;)+) => {$(
                let taken = wire.trips_of(async || $call.await).await;
                if taken != $expected[column] {
                    misses.push(format!("{} takes {taken}", stringify!($call)));
                }
            )+};
        }
        trips! {
            [1, 1, 1], bank.fetch_one(&Account::query().by_key(1));
            [1, 1, 1], bank.fetch_all(&Account::query().filter(|a| a.id.is_in(1..=20_i64)));
            [1, 1, 1], bank.fetch_all(&Account::query().filter(|a| entries(&a).exists()));
            [1, 1, 1], bank.fetch_all(&Account::query().left_join(Entry::query(), |(a, e)| e.account_id.eq(a.id)));
            [1, 1, 1], bank.fetch_one(&count);
            [1, 1, 1], bank.fetch_all(&page);
            [1, 1, 1], bank.fetch_page(&all_ids(), 2, None);
            [1, 1, 1], bank.run(&Entry::insert([entry()]));
            [1, 1, 1], bank.run(&Entry::insert((0..50).map(|_| entry())));
            [1, 1, 1], bank.fetch_one(&Entry::insert([entry()]).returning(|e| e.id));
            [1, 1, 1], bank.run(&credit(1));
            [1, 1, 1], bank.run(&Account::insert([Account { id: 1, cents: 5 }]).on_conflict(|a| a.id).do_update_all());
            [1, 1, 1], bank.run(&Entry::delete().by_key(0));
            [2, 3, 5], bank.fetch_one(&Entry::insert([entry()]).returning(|e| e.memo));
            [3, 4, 4], bank.transaction(async |tx| tx.run(&credit(1)).await.and(tx.run(&credit(2)).await));
            [2, 3, 3], bank.transaction(async |tx| tx.fetch_one(&count).await);
            [1, 2, 2], bank.batch((&page, &count));
            [1, 5, 5], bank.batch((&credit(1), &credit(2), &Entry::insert([entry()])));
            [2, 4, 4], bank.batch((&credit(1), &page));
        }
        assert!(misses.is_empty(), "{misses:#?}");
    });
}

/// PostgreSQL gets a transaction's first statement before it has answered the BEGIN.
#[test]
fn nothing_is_stored_after_a_begin_that_fails() {
    let mut db = Db::open_as_usual(Engine::Postgres);
    db.load([Account { id: 1, cents: 0 }]);
    through_a_relay(&db, async |bank, wire| {
        let insert = Account::insert([Account { id: 2, cents: 0 }]);
        let update = Account::update().set(|a| a.cents.to(7)).all_rows();
        let (delete, returning) = (
            Account::delete().all_rows(),
            insert.clone().returning(|a| a.cents),
        );
        // This leaves the mark of a transaction that has ended, and keeps the statements.
        let tx = bank.begin().await.unwrap();
        tx.run(&update).await.unwrap();
        tx.rollback().await.unwrap();

        wire.spoils_begin.store(true, Relaxed);
        macro_rules! each_fails {
            ($tx:ident: $($call:expr),+) => {$(
                let $tx = bank.begin().await.unwrap();
                assert!(message($call.await).contains("XEGIN"), "{}", stringify!($call));
                // A caller may ignore the error, and go on.
                assert!($tx.run(&update).await.is_err() && $tx.commit().await.is_err());
            )+};
        }
        each_fails!(tx:
            tx.run(&insert), tx.run(&update), tx.run(&delete), tx.fetch_all(&returning), tx.fetch_all(&all_ids()),
            tx.run(&dsl::raw_statement("DELETE FROM account", ())), tx.batch((&insert, &update))
        );
        assert!(
            bank.transaction(async |tx| tx.transaction(async |tx| tx.run(&delete).await).await)
                .await
                .is_err()
        );
        assert!(message(bank.batch((&insert, &update, &delete)).await).contains("XEGIN"));
        assert!(message(bank.fetch_all(&returning).await).contains("XEGIN"));
    });
    assert_eq!(db.rows(Account::query()), [Account { id: 1, cents: 0 }]);
}
