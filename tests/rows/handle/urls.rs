//! What each URL opens, and what its errors show.

use super::*;

#[test]
fn memory_is_one_database_for_each_handle() {
    block_on(async {
        let connect = async || Database::connect("sqlite::memory:").await.unwrap();
        let (bank, other) = (connect().await, connect().await);
        bank.create_table::<Account>().await.unwrap();
        open(&bank.clone(), 1).await.unwrap();
        // The stream keeps one connection, so this read takes a second.
        let rows = bank.fetch_stream(&all_ids()).await.unwrap();
        assert_eq!(ids(&bank).await, [1]);
        drop(rows);
        assert!(message(open(&other, 1).await).contains("no such table"));
    });
}

#[test]
fn a_file_is_created_unless_the_url_forbids_it() {
    #[derive(Table)]
    struct Card {
        #[dsl(references = Account)]
        account_id: i64,
    }
    let folder = tempfile::tempdir().unwrap();
    let url = |mode| format!("sqlite://{}/a%20b#c.db{mode}", folder.path().display());
    block_on(async {
        Database::connect(&url("?mode=rw")).await.unwrap_err();
        let bank = Database::connect(&url("")).await.unwrap();
        assert!(folder.path().join("a b#c.db").exists());
        bank.create_table::<Account>().await.unwrap();
        bank.create_table::<Card>().await.unwrap();
        assert_eq!(
            kind(bank.run(&Card::insert([Card { account_id: 1 }])).await),
            ErrorKind::ForeignKeyViolation
        );
        let reader = Database::connect(&url("?mode=ro")).await.unwrap();
        assert!(
            ids(&reader).await.is_empty() && message(open(&reader, 1).await).contains("readonly")
        );
    });
}

#[test]
fn a_bad_url_is_named_and_shows_no_password() {
    let urls = [
        "",
        "hunter2",
        "sqlite://",
        "oracle://ann:hunter2@127.0.0.1/db",
        "postgres://ann:hunter2@127.0.0.1:port/db",
        "postgres://ann:hunter2@127.0.0.1/db?sslmode=always",
        "postgres://ann:hunter2@127.0.0.1/db?colour=red",
        "postgres://ann:a@b?hunter2=@127.0.0.1/db",
        "postgres://ann:hunter2@127.0.0.1/db?sslrootcert=/missing.pem",
        "mysql://ann:hunter2@127.0.0.1:port/db",
        "mysql://ann:hunter2@127.0.0.1/db?password=hunter2",
        "mysql://ann:1/db?hunter2@127.0.0.1/db",
        "mysql://ann:hunter2@127.0.0.1/db?ssl-ca=/missing.pem",
    ];
    for url in urls {
        let error = block_on(Database::connect(url)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Configuration, "{url}");
        assert!(
            !format!("{error} {error:?}").contains("hunter2"),
            "{error:?}"
        );
    }
    assert_eq!(
        kind(block_on(
            Database::options()
                .max_connections(0)
                .connect("sqlite::memory:")
        )),
        ErrorKind::Configuration
    );
    let options = Database::options().on_connect("SELECT 'hunter2'");
    assert!(
        !format!(
            "{:?}",
            block_on(options.connect("sqlite::memory:")).unwrap()
        )
        .contains("hunter2")
    );
}

#[test]
fn each_parameter_is_obeyed_or_refused_by_name() {
    let refused = [
        ("sqlite::memory:?mod=ro", "`mod`"),
        ("postgres://127.0.0.1/db?gssencmode=require", "`gssencmode`"),
        ("postgres://127.0.0.1/db?sslcrl=list.pem", "`sslcrl`"),
        (
            "postgres://127.0.0.1/db?client_encoding=LATIN1",
            "`client_encoding`",
        ),
        ("postgres://127.0.0.1/db?service=shop", "`service`"),
        ("mysql://127.0.0.1/db?charset=latin1", "`charset`"),
        (
            "mysql://127.0.0.1/db?reset_connection=true",
            "`reset_connection`",
        ),
        ("mysql://127.0.0.1/db?tls-version=TLSv1.3", "tls-version"),
        (
            "mysql://127.0.0.1/db?ssl-mode=DISABLED&require_ssl=true",
            "`sslmode`",
        ),
    ];
    for (url, name) in refused {
        let error = block_on(Database::connect(url)).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Configuration && error.to_string().contains(name),
            "{url}: {error}"
        );
    }
    let folder = tempfile::tempdir().unwrap();
    block_on(async {
        Database::connect(&format!("file:{}/dev.db", folder.path().display()))
            .await
            .unwrap();
        assert!(folder.path().join("dev.db").exists());
        for _ in 0..2 {
            Database::connect("sqlite:file::memory:")
                .await
                .unwrap()
                .create_table::<Account>()
                .await
                .unwrap();
        }
    });
}

on_servers!(the_parameters_of_other_clients_work);

#[cfg(feature = "servers")]
fn the_parameters_of_other_clients_work(db: &mut Db) {
    let url = db.url().unwrap();
    let sign = if url.contains('?') { '&' } else { '?' };
    if db.speaks_mysql() {
        let options = Database::options().acquire_timeout(Duration::from_secs(2));
        return block_on(async {
            let bank = options
                .connect(&format!("{url}{sign}charset=utf8mb4&pool_max=1"))
                .await
                .unwrap();
            let _only = bank.begin().await.unwrap();
            assert_eq!(kind(bank.begin().await), ErrorKind::Timeout);
        });
    }
    let Db::Postgres(server) = db else {
        panic!("another engine")
    };
    let dsl::tokio_postgres::config::Host::Tcp(host) = &server.config.get_hosts()[0] else {
        panic!("a socket")
    };
    let port = server.config.get_ports()[0];
    let elsewhere = url.replacen(&format!("{host}:{port}"), "127.0.0.1:1", 1);
    let url = format!(
        "{elsewhere}&host={host}&port={port}&gssencmode=disable&fallback_application_name=shop&keepalives_count=3"
    );
    let name = dsl::raw_query::<String>("SELECT CURRENT_SETTING('application_name')", ());
    assert_eq!(
        block_on(async { Database::connect(&url).await?.fetch_one(&name).await }).unwrap(),
        "shop"
    );
}
