//! PgBouncer in transaction mode, which gives each transaction whichever server connection is free.

use futures_util::future::try_join_all;

use super::server::{free_port, reachable};
use super::*;

async fn work(db: Database, task: i64) -> Result<()> {
    for id in (1..=10).map(|round| task * 100 + round) {
        db.transaction(async |tx| tx.transaction(async |tx| add_pair(tx, id).await).await)
            .await?;
        add_pair(&db.begin().await?, id + 50).await?;
        let own = Entry::query()
            .filter(|e| e.id.is_in([id, -id, id + 50]))
            .order_by(|e| e.id);
        assert_eq!(db.fetch_all(&own).await?, [entry(-id), entry(id)]);
        assert_eq!(db.fetch_page(&own, 1, None).await?.rows, [entry(-id)]);
        assert_eq!(
            db.fetch_stream(&own).await?.next().await.unwrap()?,
            entry(-id)
        );
        let raw: SelectBuilder<Entry> = dsl::raw_query("SELECT * FROM entry WHERE id = {}", (id,));
        assert_eq!(db.fetch_one(&raw).await?, entry(id));
        db.run(&Entry::insert((0..20).map(|at| entry(id * 1_000_000 + at))))
            .await?;
    }
    Ok(())
}

/// Gives the server, the bouncer, and the URL through it.
async fn start() -> (Server, impl Sized, String) {
    let mut server = Server::new(Engine::Postgres);
    server.start("").await;
    let port = free_port();
    let settings = format!(
        "[databases]\npostgres = host=127.0.0.1 port={} user=postgres\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
         unix_socket_dir =\nauth_type = any\npool_mode = transaction\ndefault_pool_size = 3\nserver_round_robin = 1\n",
        server.port
    );
    std::fs::write(server.path("pgbouncer.ini"), settings).unwrap();
    let bouncer = server.spawn("pgbouncer pgbouncer.ini");
    let url = server.url_at("127.0.0.1", port);
    reachable(&url, server.path("log")).await;
    (server, bouncer, url)
}

/// Each runner holds the lock in a transaction, and the one that builds the index needs a second connection.
#[tokio::test(flavor = "multi_thread")]
async fn eight_runners_migrate_at_once_and_leave_no_lock() {
    let (_server, _bouncer, url) = start().await;
    let steps = [
        "create_table = 'tally'\ncolumns = [{ name = 'n', type = 'i32' }]",
        "sql = 'INSERT INTO tally VALUES (1)'",
        "table = 'tally'\nadd = { unique = ['n'] }\nonline = true",
        "table = 'tally'\nalter_column = { name = 'n', type = 'i64' }",
        "sql = 'UPDATE tally SET n = n + 1'",
    ];
    let file = |(step, number): (&str, u8)| {
        (
            format!("m{number}").into(),
            format!("format = 1\n[[step]]\n{step}").into(),
        )
    };
    let migrations = dsl::Migrations::__new(steps.into_iter().zip(1..).map(file).collect(), &[]);
    let connect = async || {
        Database::options()
            .statement_cache(false)
            .connect(&url)
            .await
    };
    let applied = try_join_all((0..8).map(async |_| connect().await?.migrate(&migrations).await))
        .await
        .unwrap();
    let mut applied = applied.concat();
    applied.sort();
    assert_eq!(applied, ["m1", "m2", "m3", "m4", "m5"]);
    let state = dsl::raw_query::<(i64, i64)>(
        "SELECT n, (SELECT COUNT(*) FROM pg_locks WHERE locktype = 'advisory') FROM tally",
        (),
    );
    assert_eq!(
        connect().await.unwrap().fetch_all(&state).await.unwrap(),
        [(2, 0)]
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn works_with_the_statement_cache_off() {
    let (_server, _bouncer, url) = start().await;
    let db = Database::options()
        .statement_cache(false)
        .connect(&url)
        .await
        .unwrap();
    db.create_table_if_missing::<Entry>().await.unwrap();
    db.check_table::<Entry>().await.unwrap();
    try_join_all((1..=12).map(|task| work(db.clone(), task)))
        .await
        .unwrap();
    assert_eq!(ids(&db).await.len(), 12 * 10 * 22);
    let named: SelectBuilder<i64> =
        dsl::raw_query("SELECT count(*) FROM pg_prepared_statements", ());
    for _ in 0..6 {
        assert_eq!(
            db.fetch_one(&named.clone().filter(|n| n.ge(0)))
                .await
                .unwrap(),
            0
        );
    }
}
