//! A server that runs out of prepared statements, and a proxy that forgets idle connections.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};

use super::*;

#[tokio::test(flavor = "multi_thread")]
async fn postgres() {
    check(Engine::Postgres, "").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn mariadb() {
    check(Engine::MariaDb, "--max-prepared-stmt-count=20").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn own_mysql() {
    check(Engine::MySql, "--max-prepared-stmt-count=20").await;
}

async fn check(engine: Engine, arguments: &str) {
    let mut server = Server::new(engine);
    server.start(arguments).await;
    let db = Database::connect(&server.url()).await.unwrap();
    db.create_table::<Entry>().await.unwrap();
    // Each size of batch is another statement.
    for size in 1..=60 {
        db.run(&Entry::insert((0..size).map(|id| entry(size * 100 + id))))
            .await
            .unwrap();
    }
    db.run(&Entry::delete().all_rows()).await.unwrap();
    forgotten_connections_are_replaced(&server).await;
}

/// It passes nothing on for a connection that was opened before `era` last changed, and does not close it either.
async fn forgetful_proxy(listener: TcpListener, port: u16, era: Arc<AtomicUsize>) {
    loop {
        let (mut client, _) = listener.accept().await.unwrap();
        let (era, mut server) = (
            era.clone(),
            TcpStream::connect(("127.0.0.1", port)).await.unwrap(),
        );
        let opened_in = era.load(Relaxed);
        tokio::spawn(async move {
            let forgotten = async {
                while era.load(Relaxed) == opened_in {
                    tokio::time::sleep(Duration::from_millis(10)).await;
                }
            };
            tokio::select! {
                _ = tokio::io::copy_bidirectional(&mut client, &mut server) => {}
                () = forgotten => std::future::pending().await,
            }
        });
    }
}

async fn forgotten_connections_are_replaced(server: &Server) {
    let (listener, era) = (
        TcpListener::bind("127.0.0.1:0").await.unwrap(),
        Arc::<AtomicUsize>::default(),
    );
    let url = server.url_at("127.0.0.1", listener.local_addr().unwrap().port());
    tokio::spawn(forgetful_proxy(listener, server.port, era.clone()));
    let db = Database::options()
        .acquire_timeout(Duration::from_secs(8))
        .connect(&url)
        .await
        .unwrap();
    let mut all = Vec::new();
    for _ in 0..10 {
        all.push(db.begin().await.unwrap());
    }
    for tx in all {
        tx.commit().await.unwrap();
    }
    era.fetch_add(1, Relaxed);
    tokio::time::sleep(Duration::from_millis(1200)).await;
    let write = tokio::time::timeout(Duration::from_secs(30), add_pair(&db, 1));
    write.await.unwrap().unwrap();
    assert_eq!(ids(&db).await, [-1, 1]);
}
