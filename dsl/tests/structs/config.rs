//! `dsl.toml`: where it is found, how it meets the command line, and its errors.

use std::fs;

use crate::database::{Engine, Ran, Scratch, program, tables_in};
use crate::program::{SHOP, fails};

impl Scratch {
    /// Runs `dsl structs` in a folder that has this `dsl.toml`.
    pub fn structs_with(&self, config: &str, options: &[&str]) -> Ran {
        fs::write(self.folder.path().join("dsl.toml"), config).unwrap();
        let mut command = program();
        command
            .current_dir(self.folder.path())
            .args(["structs", &self.url])
            .args(options);
        command.output().unwrap().into()
    }
}

#[test]
fn the_file_is_found_beside_cargo_toml_and_its_paths_start_there() {
    let shop = Scratch::with(Engine::Sqlite, SHOP);
    let (root, below) = (shop.folder.path(), shop.folder.path().join("src"));
    fs::create_dir(&below).unwrap();
    let config = format!(
        "\u{feff}[structs]\r\nurl = '{}.db'\r\noutput = 'src/schema.rs'\r\n",
        shop.name
    );
    fs::write(root.join("dsl.toml"), config).unwrap();
    let run = |options: &[&str]| {
        Ran::from(
            program()
                .current_dir(&below)
                .arg("structs")
                .args(options)
                .output()
                .unwrap(),
        )
    };
    fails(&run(&[]), 2, "<URL>");
    fs::write(root.join("Cargo.toml"), "").unwrap();
    assert_eq!(run(&[]).code(), "");
    let written = fs::read_to_string(below.join("schema.rs")).unwrap();
    assert_eq!(written, shop.structs(&[]).code());
    assert_eq!(run(&["--check"]).code(), "");

    let other = Scratch::with(Engine::Sqlite, "CREATE TABLE other (id BIGINT)");
    let from_variable = program()
        .current_dir(&below)
        .args(["structs", "--check"])
        .env("DATABASE_URL", &other.url)
        .output();
    for stale in [
        run(&["--check", &other.url]),
        run(&[&other.url, "--check"]),
        from_variable.unwrap().into(),
    ] {
        assert!(
            stale.code == 1 && stale.out.contains("+pub struct Other"),
            "{stale:?}"
        );
    }
    assert_eq!(
        fs::read_to_string(below.join("schema.rs")).unwrap(),
        written
    );
}

#[test]
fn the_command_line_wins() {
    let shop = Scratch::with(Engine::Sqlite, SHOP);
    let config = "[structs]
        schema = ['main']
        only = ['customer', 'log']
        except = ['log']
        derive = ['Default']
        tables.customer.name = 'Client'";
    let code = shop.structs_with(config, &[]).code();
    assert!(
        tables_in(&code) == ["Client"] && code.contains("Default"),
        "{code}"
    );
    let code = shop
        .structs_with(
            config,
            &["--only", "log,sale", "--except", "sale", "--derive", "Hash"],
        )
        .code();
    assert!(
        tables_in(&code) == ["Log"] && code.contains("PartialEq, Hash)"),
        "{code}"
    );
    let elsewhere = "structs.schema = ['nowhere']";
    fails(&shop.structs_with(elsewhere, &[]), 1, "no schema `nowhere`");
    shop.structs_with(elsewhere, &["--schema", "main"]).code();

    let exists = |name| shop.folder.path().join(name).exists();
    shop.structs_with("structs.output = 'a.rs'", &["--output", "b.rs"])
        .code();
    assert!(exists("b.rs") && !exists("a.rs"));
    assert_eq!(shop.structs_with("structs.check = 'b.rs'", &[]).code(), "");
    fails(
        &shop.structs_with("structs.check = 'a.rs'", &[]),
        1,
        "cannot read a.rs",
    );
    shop.structs_with("structs.check = 'b.rs'", &["--output", "a.rs"])
        .code();
    assert!(exists("a.rs"));
    fails(
        &shop.structs_with("", &["--check"]),
        2,
        "--check needs a file",
    );
}

#[test]
fn a_mistake_is_reported_with_its_line() {
    let shop = Scratch::with(Engine::Sqlite, SHOP);
    shop.execute("ALTER TABLE log ADD anything; CREATE TABLE dsl_migrations (name TEXT)");
    for (lines, line, cause) in [
        ("id_type = true", 3, "unknown field `id_type`"),
        ("id_types = 'yes'", 3, "expected a boolean"),
        ("[migrate]", 3, "unknown field `migrate`"),
        ("url = postgres://ann:s3cret@localhost", 3, "quoted"),
        ("check = 'a.rs'", 3, "cannot be used with `output`"),
        ("only = [\n'log',\n'sales']", 5, "`only` names `sales`"),
        ("derive = ['Eq)] fn']", 3, "expected a path"),
        (
            "[structs.tables.sales]",
            3,
            "no table or view is called `sales`",
        ),
        ("[structs.tables.dsl_migrations]", 3, "no table or view"),
        (
            "[structs.tables.sale]\nrename = 'A'",
            4,
            "unknown field `rename`",
        ),
        (
            "[structs.tables.sale]\nname = 'a b'",
            4,
            "cannot be the name",
        ),
        ("[structs.tables.sale]\nname = 'Option'", 4, "clashes"),
        (
            "tables.log.name = 'A'\ntables.sale.name = 'AColumns'",
            4,
            "clashes",
        ),
        (
            "[structs.tables.sale]\nkey = ['customer_id']",
            4,
            "another primary key",
        ),
        (
            "[structs.tables.log]\nkey = ['lines']",
            4,
            "`key` names `lines`",
        ),
        ("[structs.tables.log]\nkey = []", 4, "at least one column"),
        (
            "[structs.columns.'sale.total']",
            3,
            "no column is called `sale.total`",
        ),
        (
            "[structs.columns.'log.anything']\nname = 'a'",
            3,
            "give it a `type`",
        ),
        (
            "[structs.columns.'sale.id']\nname = 'self'",
            4,
            "cannot be the name",
        ),
        (
            "columns.'sale.id'.name = 'a'\ncolumns.'sale.customer_id'.name = 'a'",
            4,
            "another field",
        ),
        (
            "[structs.columns.'sale.id']\ntype = 'Vec<i64'",
            4,
            "must be a Rust type",
        ),
        (
            "[structs.columns.'sale.id']\ntype = 'Option<i64>'\nnullable = false",
            4,
            "contradicts",
        ),
        (
            "[structs.columns.'sale.id']\nattributes = '#[dsl(trigger)]'",
            4,
            "what stands inside",
        ),
        (
            "[structs.columns.'sale.id']\nattributes = 'check = \"a'",
            4,
            "what stands inside",
        ),
    ] {
        let ran = shop.structs_with(&format!("[structs]\noutput = 'schema.rs'\n{lines}"), &[]);
        fails(&ran, 1, &format!("error: dsl.toml:{line}: "));
        fails(&ran, 1, cause);
        assert!(!ran.err.contains("s3cret") && !shop.folder.path().join("schema.rs").exists());
    }
}

#[test]
fn the_table_of_migrations_is_left_out_even_if_it_is_asked_for() {
    let shop = Scratch::with(Engine::Sqlite, SHOP);
    shop.execute("CREATE TABLE dsl_migrations (name TEXT)");
    assert_eq!(
        tables_in(&shop.structs(&["--only", "log,dsl_migrations"]).code()),
        ["Log"]
    );
}

#[test]
fn the_users_names_go_first() {
    let shop = Scratch::with(Engine::Sqlite, SHOP);
    let config = "[structs]
        id_types = true
        tables.log.name = 'SaleId'
        columns.'sale.customer_id'.name = 'id'
        columns.'log.line'.name = 'type'";
    let code = shop.structs_with(config, &[]).code();
    for line in [
        "pub id_2: SaleIdType,",
        "pub id: CustomerId,",
        "pub struct SaleId {",
        "pub r#type: Option<i64>,",
    ] {
        assert!(code.contains(line), "{line}\n{code}");
    }
}

#[test]
fn keys_in_a_ring_share_one_type_and_a_reference_between_two_types_is_left_out() {
    let sql = "CREATE TABLE a (id INTEGER PRIMARY KEY REFERENCES c);
        CREATE TABLE b (id INTEGER PRIMARY KEY REFERENCES c);
        CREATE TABLE c (id INTEGER PRIMARY KEY REFERENCES b);
        CREATE TABLE d (day DATE NOT NULL PRIMARY KEY, a INTEGER NOT NULL REFERENCES a)";
    let config = "[structs]\nid_types = true\ncolumns.'d.a'.type = 'i32'";
    let ran = Scratch::with(Engine::Sqlite, sql).structs_with(config, &[]);
    assert!(
        ran.err.lines().count() == 1 && ran.err.contains("its Rust types differ"),
        "{ran:?}"
    );
    let code = ran.code();
    assert_eq!(code.matches("pub id: BId,").count(), 3, "{code}");
    assert_eq!(code.matches("(pub i64);").count(), 1, "{code}");
    assert!(
        code.contains("pub day: NaiveDate,") && code.contains("pub a: i32,"),
        "{code}"
    );
}

#[test]
fn imports_follow_the_types_that_are_left() {
    let sql = "CREATE TABLE event (day DATE, at INTEGER NOT NULL)";
    let config = r#"[structs.columns]
        'event.day'.type = 'jiff::civil::Date'
        'event.at' = { type = 'DateTime<Utc>', attributes = 'sqlite="unix_seconds"' }"#;
    let code = Scratch::with(Engine::Sqlite, sql)
        .structs_with(config, &[])
        .code();
    for line in [
        "use chrono::{DateTime, Utc};",
        "pub day: Option<jiff::civil::Date>,",
        r#"sqlite = "unix_seconds""#,
    ] {
        assert!(code.contains(line), "{line}\n{code}");
    }
}

#[test]
fn a_key_for_a_table_that_has_none_comes_with_a_warning() {
    let ran = Scratch::with(Engine::Sqlite, SHOP)
        .structs_with("structs.tables.log.key = ['line']", &["--only", "log"]);
    assert!(
        ran.err.contains("warning: dsl.toml:1: ") && ran.err.contains("`check_table`"),
        "{ran:?}"
    );
    assert!(ran.code().contains("#[dsl(primary_key"));
}

#[test]
fn a_bare_name_means_the_table_that_a_query_finds() {
    let sql = "CREATE SCHEMA a; CREATE SCHEMA b;
        CREATE TABLE log (id INT); CREATE TABLE a.log (id INT); CREATE TABLE b.log (id INT)";
    let db = Scratch::with(Engine::Postgres, sql);
    let config = "[structs.tables]\nlog.name = 'Own'\n'b.log'.name = 'Second'";
    let code = db.structs_with(config, &["--schema", "a,b,public"]).code();
    assert_eq!(tables_in(&code), ["ALog", "Second", "Own"]);
    fails(
        &db.structs_with(config, &["--schema", "a,b"]),
        1,
        "several schemas have `log`",
    );
    let twice = format!("{config}\n'public.log'.name = 'Again'");
    fails(
        &db.structs_with(&twice, &["--schema", "b,public"]),
        1,
        "another override",
    );
}
