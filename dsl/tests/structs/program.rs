//! The program's options, files, errors and exit codes.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::database::{Engine, Ran, Scratch, engines, program, run, tables_in};

pub const SHOP: &str = "
CREATE TABLE customer (id BIGINT PRIMARY KEY);
CREATE TABLE sale (id BIGINT PRIMARY KEY, customer_id BIGINT NOT NULL, FOREIGN KEY (customer_id) REFERENCES customer (id));
CREATE TABLE log (line BIGINT)";

#[track_caller]
pub fn fails(ran: &Ran, code: i32, cause: &str) {
    assert!(
        ran.code == code && ran.err.contains(cause) && ran.out.is_empty(),
        "{ran:?}"
    );
}

#[test]
fn sqlites_stored_forms_are_found_in_the_rows() {
    for (values, form) in [
        ("(1700000000), (NULL)", Some("unix_seconds")),
        ("(1700000000000)", Some("unix_millis")),
        ("(2460000.5)", Some("julian_day")),
        ("('2024-03-01T04:05:06Z')", Some("rfc3339_z")),
        (
            "('2024-03-01 04:05:06'), ('2024-03-01T04:05:06Z')",
            Some("mixed"),
        ),
        ("('2024-03-01 04:05:06')", None),
    ] {
        let sql = format!("CREATE TABLE event (at DATETIME); INSERT INTO event VALUES {values}");
        let code = Scratch::with(Engine::Sqlite, &sql).structs(&[]).code();
        let found = code
            .split_once("sqlite = \"")
            .and_then(|(_, rest)| rest.split('"').next());
        assert_eq!(found, form, "{code}");
    }
}

#[test]
fn derive_adds_to_every_type() {
    let shop = Scratch::with(Engine::Sqlite, SHOP);
    let code = shop.structs(&["--derive", "serde::Serialize,Debug"]).code();
    assert_eq!(
        code.matches("#[derive(Table, Debug, Clone, PartialEq, serde::Serialize)]")
            .count(),
        3,
        "{code}"
    );
    fails(
        &shop.structs(&["--derive", "Eq)] fn"]),
        2,
        "expected a path",
    );
}

#[test]
fn only_and_except_choose_tables() {
    for engine in engines() {
        let shop = Scratch::with(engine, SHOP);
        assert_eq!(
            tables_in(&shop.structs(&[]).code()),
            ["Customer", "Log", "Sale"]
        );
        assert_eq!(
            tables_in(&shop.structs(&["--except", "log"]).code()),
            ["Customer", "Sale"]
        );
        let orphan = shop.structs(&["--only", "sale,log", "--except", "log,gone"]);
        assert!(
            orphan.err.contains("that table has no struct here") && orphan.err.contains("`gone`"),
            "{orphan:?}"
        );
        let code = orphan.code();
        assert_eq!(tables_in(&code), ["Sale"]);
        assert!(
            code.contains("// The reference from") && !code.contains("references ="),
            "{code}"
        );
        fails(&shop.structs(&["--only", "sales"]), 1, "`sales`");
        fails(
            &shop.structs(&["--schema", "nowhere"]),
            1,
            "no schema `nowhere`",
        );
    }
}

#[test]
fn another_database_of_mariadb_is_a_schema() {
    let (shop, other) = (
        Scratch::with(Engine::MariaDb, SHOP),
        Scratch::with(Engine::MariaDb, SHOP),
    );
    let both = format!("{},{}", shop.name, other.name);
    let code = shop
        .structs(&[
            "--schema",
            &both,
            "--except",
            &format!("{}.log", other.name),
        ])
        .code();
    assert_eq!(tables_in(&code).len(), 5);
    assert_eq!(
        code.matches(&format!("schema = \"{}\"", other.name))
            .count(),
        2,
        "{code}"
    );
    assert_eq!(code.matches("schema = ").count(), 2, "{code}");
    assert_eq!(code.matches("references = Customer").count(), 1, "{code}");
    assert_eq!(code.matches("references = DslStructs").count(), 1, "{code}");
}

#[test]
fn check_shows_a_diff() {
    let shop = Scratch::with(Engine::Sqlite, SHOP);
    let file = shop.folder.path().join("schema.rs");
    let name = file.to_str().unwrap();
    fails(&shop.structs(&["--check", name]), 1, "cannot read");
    assert_eq!(shop.structs(&["--output", name]).code(), "");
    let written = fs::read_to_string(&file).unwrap();
    assert_eq!(written, shop.structs(&[]).code());
    assert_eq!(shop.structs(&["--check", name]).code(), "");
    fs::write(&file, written.replace('\n', "\r\n")).unwrap();
    assert_eq!(shop.structs(&["--check", name]).code(), "");

    shop.execute("ALTER TABLE log ADD level TEXT");
    let stale = shop.structs(&["--check", name]);
    assert!(
        stale.code == 1 && stale.out.contains("\n+    pub level: Option<String>,\n"),
        "{stale:?}"
    );
    assert!(!fs::read_to_string(&file).unwrap().contains("level"));
}

#[cfg(unix)]
#[test]
fn output_replaces_the_file_only_on_success() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

    let shop = Scratch::with(Engine::Sqlite, SHOP);
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (
        folder.path().join("schema.rs"),
        folder.path().join("link.rs"),
    );
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    let (name, number) = (link.to_str().unwrap(), || file.metadata().unwrap().ino());

    fails(
        &shop.structs(&["--only", "nothing", "--output", name]),
        1,
        "nothing",
    );
    fails(
        &Scratch::with(Engine::Sqlite, "VACUUM").structs(&["--output", name]),
        1,
        "found no table",
    );
    assert_eq!(fs::read_to_string(&file).unwrap(), "old");

    let old = number();
    shop.structs(&["--output", name]).code();
    assert_eq!(fs::read_to_string(&file).unwrap(), shop.structs(&[]).code());
    let new = number();
    assert_ne!(new, old, "it was written in place");
    assert_eq!(file.metadata().unwrap().mode() & 0o777, 0o640);
    assert!(link.is_symlink());
    shop.structs(&["--output", name]).code();
    assert_eq!(number(), new, "an equal file was replaced");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    fails(
        &shop.structs(&["--output", &format!("{name}/below")]),
        1,
        "cannot write",
    );
}

#[test]
fn a_sqlite_file_is_only_read() {
    let shop = Scratch::with(Engine::Sqlite, SHOP);
    let path = shop.url.strip_prefix("sqlite://").unwrap();
    let before = fs::read(path).unwrap();
    let from_variable = program()
        .arg("structs")
        .env("DATABASE_URL", path)
        .output()
        .unwrap();
    assert_eq!(Ran::from(from_variable).code(), shop.structs(&[]).code());
    assert_eq!(fs::read(path).unwrap(), before);

    let missing = format!("{path}2");
    for url in [
        missing.clone(),
        format!("sqlite://{missing}"),
        format!("sqlite:{missing}?mode=rwc"),
    ] {
        fails(&run(&["structs", &url]), 1, "there is no SQLite file");
    }
    assert!(!fs::exists(&missing).unwrap());
    fs::write(
        &missing,
        "This is no database, though it is long enough to have the header of one.".repeat(9),
    )
    .unwrap();
    fails(&run(&["structs", &missing]), 1, "not a database");
}

#[test]
fn nothing_shows_a_password() {
    for engine in engines()
        .into_iter()
        .filter(|engine| *engine != Engine::Sqlite)
    {
        let scratch = Scratch::new(engine);
        let (scheme, address) = (
            scratch.url.split_once("://").unwrap().0,
            scratch.url.split_once('@').unwrap().1,
        );
        let url = format!("{scheme}://stranger:s3cret@{address}");
        let odd = format!("{scheme}://stranger:s3cret?s3cret,s3cret@{address}");
        let option = format!("--url={url}");
        let runs = [
            (vec!["structs", &url], 1),
            (vec!["structs", &odd], 1),
            (vec![&url], 2),
            (vec!["structs", &url, &url], 2),
            (vec!["structs", &option], 2),
            (vec!["structs", &scratch.url, "--schema", &odd], 1),
            (vec!["structs", "--help"], 0),
        ];
        for (arguments, code) in &runs {
            let ran = Ran::from(
                program()
                    .args(arguments)
                    .env("DATABASE_URL", &url)
                    .output()
                    .unwrap(),
            );
            assert!(
                ran.code == *code && !format!("{ran:?}").contains("s3cret"),
                "{arguments:?}: {ran:?}"
            );
        }
        let ran = run(&runs[0].0);
        // MySQL hides that a user is unknown behind a way of logging in that it picks at random, which it or the driver may lack.
        fails(
            &ran,
            1,
            if ran.err.contains("error 1524") {
                "is not loaded"
            } else if ran.err.contains("sha256_password") {
                "a user who does not exist"
            } else {
                "stranger"
            },
        );
    }
}

#[test]
fn help_and_wrong_use_follow_convention() {
    assert!(
        run(&["structs", "--help"])
            .code()
            .contains("--check [<FILE>]")
    );
    assert_eq!(
        run(&["--version"]).code(),
        format!("dsl {}\n", env!("CARGO_PKG_VERSION"))
    );
    fails(&run(&[]), 2, "structs");
    fails(&run(&["structs"]), 2, "<URL>");
    fails(
        &run(&["structs", "a.db", "--check", "a.rs", "--output", "a.rs"]),
        2,
        "cannot be used with",
    );
    fails(
        &run(&["structs", "oracle://localhost"]),
        1,
        "must start with",
    );
}

struct CountSpans(Arc<AtomicUsize>);

impl<S: tracing::Subscriber> Layer<S> for CountSpans {
    fn on_new_span(
        &self,
        span: &tracing::span::Attributes<'_>,
        _: &tracing::Id,
        _: Context<'_, S>,
    ) {
        self.0.fetch_add(
            (span.metadata().target() == "dsl").into(),
            Ordering::Relaxed,
        );
    }
}

#[test]
fn more_tables_take_no_more_queries() {
    // `tracing` remembers that no one listens if a thread without a subscriber gets to a span first, unless there is a global one.
    tracing::subscriber::set_global_default(tracing_subscriber::registry()).unwrap();
    for engine in engines() {
        let shop = Scratch::with(engine, SHOP);
        let file = shop.folder.path().join("schema.rs");
        let count = || {
            let spans = Arc::new(AtomicUsize::new(0));
            let arguments = vec![
                "dsl".into(),
                "structs".into(),
                shop.url.clone().into(),
                "-o".into(),
                file.clone().into(),
            ];
            tracing::subscriber::with_default(
                tracing_subscriber::registry().with(CountSpans(spans.clone())),
                || dsl::__run_program(arguments),
            );
            (
                spans.load(Ordering::Relaxed),
                tables_in(&fs::read_to_string(&file).unwrap()).len(),
            )
        };
        let (queries, tables) = count();
        assert!(
            queries >= 4 && tables == 3,
            "{queries} queries, {tables} tables"
        );
        let table = |number| {
            format!(
                "CREATE TABLE t{number} (a BIGINT UNIQUE, FOREIGN KEY (a) REFERENCES sale (id))"
            )
        };
        shop.execute(&(0..20).map(table).collect::<Vec<_>>().join(";"));
        assert_eq!(count(), (queries, 23));
    }
}
