//! A server that goes away under load, and a commit whose answer is lost.

use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use super::*;

#[tokio::test(flavor = "multi_thread")]
async fn postgres() {
    outages(Engine::Postgres).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn mariadb() {
    outages(Engine::MariaDb).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn own_mysql() {
    outages(Engine::MySql).await;
}

async fn outages(engine: Engine) {
    let mut server = Server::new(engine);
    server.start("").await;
    let db = Database::connect(&server.url()).await.unwrap();
    db.create_table::<Entry>().await.unwrap();
    a_lost_commit_is_not_tried_again(&server, &db).await;
    restarts_under_load(&mut server, &db).await;

    server.stop(false);
    let error = Database::connect(&server.url().replace('@', ":hunter2@"))
        .await
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::ConnectionLost);
    assert!(
        error.to_string().contains("refused") && !format!("{error:?}").contains("hunter2"),
        "{error:?}"
    );
}

#[derive(Default)]
struct Load {
    last_id: AtomicI64,
    is_over: AtomicBool,
    committed: Mutex<Vec<i64>>,
    errors: Mutex<Vec<dsl::Error>>,
}

async fn until(has_happened: impl Fn() -> bool) {
    let wait = async {
        while !has_happened() {
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(120), wait)
        .await
        .unwrap();
}

async fn work(db: Database, load: Arc<Load>) {
    while !load.is_over.load(Relaxed) {
        let id = load.last_id.fetch_add(1, Relaxed) + 100;
        // Were a commit that stands tried again, this would be a unique violation.
        let round = async {
            db.retrying(5, async |tx| add_pair(tx, id).await).await?;
            load.committed.lock().unwrap().push(id);
            assert_eq!(db.fetch_one(&Entry::query().by_key(-id)).await?, entry(-id));
            Ok(())
        };
        if let Err(error) = round.await {
            load.errors.lock().unwrap().push(error);
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    }
}

async fn restarts_under_load(server: &mut Server, db: &Database) {
    let load = Arc::new(Load::default());
    let tasks: Vec<_> = (0..16)
        .map(|_| tokio::spawn(work(db.clone(), load.clone())))
        .collect();
    let commits = || load.committed.lock().unwrap().len();
    let errors = || load.errors.lock().unwrap().len();
    for is_crash in [false, true] {
        let (commits_before, errors_before) = (commits(), errors());
        until(|| commits() > commits_before + 100).await;
        server.stop(is_crash);
        until(|| errors() > errors_before + 32).await;
        server.start("").await;
    }
    let before = commits();
    until(|| commits() > before + 100).await;
    load.is_over.store(true, Relaxed);
    futures_util::future::try_join_all(tasks).await.unwrap();

    let stored = ids(db).await;
    let is_stored = |id: &i64| stored.binary_search(id).is_ok();
    assert!(load.committed.lock().unwrap().iter().all(is_stored));
    assert!(
        stored.iter().all(|id| is_stored(&-id)),
        "half of a transaction is stored"
    );
    for error in load.errors.lock().unwrap().iter() {
        assert_eq!(error.kind(), ErrorKind::ConnectionLost, "{error:?}");
    }
}

/// Passes one connection on, until the server answers a COMMIT. That answer is never delivered.
async fn relay(mut client: TcpStream, port: u16) -> std::io::Result<()> {
    let mut server = TcpStream::connect(("127.0.0.1", port)).await?;
    let (mut up, mut down, mut is_committing) = ([0; 4096], [0; 4096], false);
    loop {
        tokio::select! {
            read = client.read(&mut up) => {
                let sent = &up[..read?];
                if sent.is_empty() {
                    return Ok(());
                }
                is_committing |= sent.windows(6).any(|word| word == b"COMMIT");
                server.write_all(sent).await?;
            }
            read = server.read(&mut down) => match read? {
                length if length == 0 || is_committing => return Ok(()),
                length => client.write_all(&down[..length]).await?,
            }
        }
    }
}

async fn a_lost_commit_is_not_tried_again(server: &Server, direct: &Database) {
    let (listener, port) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), server.port);
    let url = server.url_at("127.0.0.1", listener.local_addr().unwrap().port());
    tokio::spawn(async move {
        while let Ok((client, _)) = listener.accept().await {
            tokio::spawn(relay(client, port));
        }
    });
    let (db, attempts) = (Database::connect(&url).await.unwrap(), AtomicI64::new(0));
    let outcome = db
        .retrying(5, async |tx| {
            add_pair(tx, attempts.fetch_add(1, Relaxed) + 1).await
        })
        .await;
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::ConnectionLost);
    assert_eq!(
        (ids(direct).await, ids(&db).await),
        (vec![-1, 1], vec![-1, 1])
    );
}
