//! TLS, with a throwaway authority. The server's certificate names 127.0.0.1, and not `localhost`.

use super::*;

pub fn make_certificates(server: &Server) {
    let request = "openssl req -x509 -newkey rsa:2048 -nodes -days 2";
    for name in ["ours", "stranger"] {
        server.run(&format!(
            "{request} -subj /CN={name} -keyout {name}.key -out {name}.pem"
        ));
    }
    for name in ["server", "client"] {
        server.run(&format!(
            "{request} -subj /CN={name} -CA ours.pem -CAkey ours.key -keyout {name}.key -out {name}.pem \
             -addext basicConstraints=critical,CA:FALSE -addext subjectAltName=IP:127.0.0.1"
        ));
    }
}

/// Whether the session is encrypted, or why there is none.
async fn is_encrypted(server: &Server, url: &str) -> Result<bool, String> {
    let ask: SelectBuilder<bool> = match server.engine {
        Engine::Postgres => dsl::raw_query(
            "SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()",
            (),
        ),
        Engine::MySql => dsl::raw_query(
            "SELECT variable_value <> '' FROM performance_schema.session_status WHERE variable_name = 'Ssl_cipher'",
            (),
        ),
        Engine::MariaDb => dsl::raw_query(
            "SELECT variable_value <> '' FROM information_schema.session_status WHERE variable_name = 'SSL_CIPHER'",
            (),
        ),
    };
    let db = Database::connect(&url.replace("FOLDER/", server.path("").to_str().unwrap())).await;
    Ok(db
        .map_err(|error| error.to_string())?
        .fetch_one(&ask)
        .await
        .unwrap())
}

/// `names` are the engine's own: for the mode, for the authority's file, and for each of the five modes.
async fn check(
    engine: Engine,
    names: [&str; 7],
    tls_arguments: &str,
    certified_user: &[&'static str],
) {
    let [
        mode,
        authority,
        disable,
        prefer,
        require,
        verify_authority,
        verify_host,
    ] = names;
    let mut server = Server::new(engine);
    let (right, wrong) = (server.url(), server.url_at("localhost", server.port));
    server.start("").await;
    assert_eq!(
        is_encrypted(&server, &format!("{right}?{mode}={prefer}")).await,
        Ok(false)
    );
    let refused = is_encrypted(&server, &format!("{right}?{mode}={require}"))
        .await
        .unwrap_err();
    assert!(refused.contains("does not support TLS"), "{refused}");
    let db = Database::connect(&right).await.unwrap();
    for sql in certified_user {
        db.run(&dsl::raw_statement(sql, ())).await.unwrap();
    }
    server.stop(false);

    make_certificates(&server);
    if engine == Engine::Postgres {
        let rules = "hostssl all client 127.0.0.1/32 cert\nhost all postgres 127.0.0.1/32 trust\n";
        std::fs::write(server.path("data/pg_hba.conf"), rules).unwrap();
    }
    server
        .start(&tls_arguments.replace("FOLDER/", server.path("").to_str().unwrap()))
        .await;
    let (ours, stranger) = (
        format!("{authority}=FOLDER/ours.pem"),
        format!("{authority}=FOLDER/stranger.pem"),
    );
    let client = right
        .replace("postgres@", "client@")
        .replace("root@", "client@");
    let cases = [
        (format!("{right}?{mode}={disable}"), Ok(false)),
        (format!("{wrong}?{mode}={prefer}"), Ok(true)),
        (wrong.clone(), Ok(true)),
        (format!("{wrong}?{mode}={require}"), Ok(true)),
        (format!("{right}?{mode}={verify_host}&{ours}"), Ok(true)),
        (
            format!("{right}?{mode}={verify_authority}&{ours}"),
            Ok(true),
        ),
        // MariaDB's driver cannot check the authority without the name.
        (
            format!("{wrong}?{mode}={verify_authority}&{ours}"),
            if engine == Engine::Postgres {
                Ok(true)
            } else {
                Err("not valid for name")
            },
        ),
        (
            format!("{wrong}?{mode}={verify_host}&{ours}"),
            Err("not valid for name"),
        ),
        (
            format!("{right}?{mode}={verify_host}&{stranger}"),
            Err("UnknownIssuer"),
        ),
        (
            format!("{right}?{mode}={verify_authority}&{stranger}"),
            Err("UnknownIssuer"),
        ),
        (
            format!("{right}?{mode}={require}&{stranger}"),
            Err("UnknownIssuer"),
        ),
        (format!("{right}?{stranger}"), Err("UnknownIssuer")),
        (
            format!("{right}?{mode}={verify_host}"),
            Err("UnknownIssuer"),
        ),
        (
            format!("{client}?{ours}&sslcert=FOLDER/client.pem&sslkey=FOLDER/client.key"),
            Ok(true),
        ),
        (
            format!("{client}?{ours}"),
            Err(if engine == Engine::Postgres {
                "client certificate"
            } else {
                "Access denied"
            }),
        ),
    ];
    for (url, expected) in cases {
        let found = is_encrypted(&server, &url).await;
        match expected {
            Ok(expected) => assert_eq!(found, Ok(expected), "{url}"),
            Err(part) => assert!(
                found.as_ref().is_err_and(|error| error.contains(part)),
                "{url}: {found:?}"
            ),
        }
    }
    if engine != Engine::Postgres {
        let unverified = is_encrypted(
            &server,
            &format!("{right}?ssl-mode=REQUIRED&verify_ca=true"),
        )
        .await;
        assert!(unverified.unwrap_err().contains("UnknownIssuer"));
        assert!(
            is_encrypted(&server, &format!("{right}?require_ssl=true"))
                .await
                .unwrap_err()
                .contains("UnknownIssuer")
        );
        assert_eq!(
            is_encrypted(
                &server,
                &format!("{right}?require_ssl=true&verify_ca=false")
            )
            .await,
            Ok(true)
        );
    }
}

#[tokio::test]
async fn postgres() {
    check(
        Engine::Postgres,
        ["sslmode", "sslrootcert", "disable", "prefer", "require", "verify-ca", "verify-full"],
        "-c ssl=on -c ssl_cert_file=FOLDER/server.pem -c ssl_key_file=FOLDER/server.key -c ssl_ca_file=FOLDER/ours.pem",
        &["CREATE USER client"],
    )
    .await;
}

#[tokio::test]
async fn mariadb() {
    check_with_mysqls_names(Engine::MariaDb).await;
}

#[tokio::test]
async fn own_mysql() {
    check_with_mysqls_names(Engine::MySql).await;
}

async fn check_with_mysqls_names(engine: Engine) {
    check(
        engine,
        [
            "ssl-mode",
            "ssl-ca",
            "DISABLED",
            "PREFERRED",
            "REQUIRED",
            "VERIFY_CA",
            "VERIFY_IDENTITY",
        ],
        "--ssl-cert=FOLDER/server.pem --ssl-key=FOLDER/server.key --ssl-ca=FOLDER/ours.pem",
        &[
            "CREATE USER client@localhost REQUIRE X509",
            "GRANT ALL ON test.* TO client@localhost",
        ],
    )
    .await;
}
