//! Ways of logging in, and the environment variables that take part.

use std::process::Command;

use super::*;

#[tokio::test]
async fn mariadb_with_ed25519() {
    let mut server = Server::new(Engine::MariaDb);
    server.start("--plugin-load-add=auth_ed25519").await;
    let db = Database::connect(&server.url()).await.unwrap();
    for sql in [
        "CREATE USER ed@localhost IDENTIFIED VIA ed25519 USING PASSWORD('right')",
        "GRANT ALL ON test.* TO ed@localhost",
    ] {
        db.run(&dsl::raw_statement(sql, ())).await.unwrap();
    }
    let connect = async |password| {
        Database::connect(&server.url().replace("root@", &format!("ed:{password}@"))).await
    };
    connect("right").await.unwrap();
    assert!(
        connect("wrong")
            .await
            .unwrap_err()
            .to_string()
            .contains("Access denied")
    );
}

/// What connecting gives in a copy of this program that has these variables.
fn with_variables(url: &str, variables: &[(&str, &str)]) -> String {
    let mut copy = Command::new(std::env::current_exe().unwrap());
    copy.args([
        "--exact",
        "logins::postgres_reads_the_environment",
        "--nocapture",
    ]);
    let output = copy
        .env("DSL_CONNECT_TO", url)
        .envs(variables.iter().copied())
        .output()
        .unwrap();
    String::from_utf8(output.stdout).unwrap()
}

#[tokio::test]
async fn postgres_reads_the_environment() {
    if let Ok(url) = std::env::var("DSL_CONNECT_TO") {
        let ask = dsl::raw_query::<String>(
            "SELECT CURRENT_SETTING('application_name') || ' in ' || CURRENT_SETTING('TimeZone')",
            (),
        );
        return println!(
            "{:?}",
            async { Database::connect(&url).await?.fetch_one(&ask).await }
                .await
                .map_err(|error| error.to_string())
        );
    }
    let mut server = Server::new(Engine::Postgres);
    server.start("").await;
    let (url, port) = (server.url(), server.port.to_string());
    let all = [
        ("PGHOST", "127.0.0.1"),
        ("PGPORT", &port),
        ("PGUSER", "postgres"),
        ("PGAPPNAME", "shop"),
        ("PGTZ", "Asia/Tokyo"),
    ];
    assert!(with_variables("postgres://", &all).contains("Ok(\"shop in Asia/Tokyo\")"));
    assert!(with_variables(&url, &[("PGSSLMODE", "require")]).contains("does not support TLS"));
    assert!(
        with_variables(
            &format!("{url}?sslmode=disable"),
            &[("PGSSLMODE", "require"), ("PGPORT", "1")]
        )
        .contains("Ok(")
    );
    assert!(with_variables(&url, &[("PGSERVICE", "shop")]).contains("`PGSERVICE`"));

    // The manual of PostgreSQL makes its certificate so, which gives version 1 of X.509.
    server.stop(false);
    server.run("openssl req -new -nodes -subj /CN=127.0.0.1 -keyout old.key -out old.csr");
    server.run("openssl x509 -req -in old.csr -signkey old.key -days 2 -out old.pem");
    super::tls::make_certificates(&server);
    let is_encrypted = dsl::raw_query::<bool>(
        "SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()",
        (),
    );
    for protocol in ["TLSv1.2", "TLSv1.3"] {
        server.start(&format!("-c ssl=on -c ssl_cert_file=../old.pem -c ssl_key_file=../old.key -c ssl_max_protocol_version={protocol}")).await;
        for parameters in ["", "?sslmode=require"] {
            let db = Database::connect(&format!("{url}{parameters}"))
                .await
                .unwrap();
            assert!(db.fetch_one(&is_encrypted).await.unwrap());
        }
        server.stop(false);
    }

    server
        .start("-c ssl=on -c ssl_cert_file=../server.pem -c ssl_key_file=../server.key")
        .await;
    let store = |name: &str| server.path(name).to_str().unwrap().to_owned();
    let by_system = format!("{url}?sslrootcert=system");
    assert!(with_variables(&by_system, &[("SSL_CERT_FILE", &store("ours.pem"))]).contains("Ok("));
    assert!(
        with_variables(&by_system, &[("SSL_CERT_FILE", &store("stranger.pem"))])
            .contains("UnknownIssuer")
    );
    let db = Database::connect(&url).await.unwrap();
    let is_17 = dsl::raw_query::<bool>(
        "SELECT CURRENT_SETTING('server_version_num')::INT >= 170000",
        (),
    );
    let direct = Database::connect(&format!("{url}?sslmode=require&sslnegotiation=direct")).await;
    assert_eq!(direct.is_ok(), db.fetch_one(&is_17).await.unwrap());
    server.stop(false);

    std::fs::write(
        server.path("data/pg_hba.conf"),
        "hostnossl all all 127.0.0.1/32 trust\n",
    )
    .unwrap();
    server
        .start("-c ssl=on -c ssl_cert_file=../server.pem -c ssl_key_file=../server.key")
        .await;
    assert!(
        !Database::connect(&url)
            .await
            .unwrap()
            .fetch_one(&is_encrypted)
            .await
            .unwrap()
    );
}
