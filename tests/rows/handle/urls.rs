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
