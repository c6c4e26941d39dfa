//! The program `dsl migrate`.

use std::fs;
use std::path::Path;

use crate::columns::post;
use crate::database::{program, run};
use crate::dump;
use crate::project::*;

post!(First #[dsl(max_length = 20)] title: String);
post!(Second #[dsl(max_length = 20)] title: String, #[dsl(default = 0, index)] views: i32);

#[test]
fn status_lists_what_is_pending_and_what_differs() {
    let first = Project::of(structs![First]);
    let second = first.then(structs![Second], &[]);
    for db in each_with(&first, "") {
        let pending = second.command(&db, "status", &[]);
        assert_eq!(
            (pending.code, pending.out.as_str()),
            (1, "applied m1\npending m2\n")
        );
        let applied = second.command(&db, "apply", &[]);
        assert_eq!(
            applied.err,
            "m2: add the column post.views\nm2: add the index (views) to post\n"
        );
        assert_eq!(applied.code(), "applied m2\n");
        assert_eq!(
            second.command(&db, "status", &[]).code(),
            "applied m1\napplied m2\n"
        );
        db.execute("ALTER TABLE post ADD extra INT; CREATE UNIQUE INDEX own ON post (title); CREATE INDEX harmless ON post (extra); CREATE TABLE others (n INT)");
        let drifted = second.command(&db, "status", &[]);
        let differences: Vec<_> = drifted
            .out
            .lines()
            .filter_map(|line| line.strip_prefix("differs table `post`: "))
            .collect();
        assert_eq!(
            (drifted.code, differences),
            (
                1,
                vec![
                    "column `extra` is in no migration; give it a field, or add it in a step of SQL",
                    "the unique key on (`title`) is in no migration"
                ]
            )
        );
    }
}

#[test]
fn sql_prints_statements_that_do_what_apply_does_and_changes_nothing() {
    post!(Third #[dsl(max_length = 30)] title: String, #[dsl(default = 1, index)] views: i64);
    let first = Project::of(structs![First]);
    let third = first.then(structs![Second], &[]).then(structs![Third], &[]);
    for db in each_with(&first, "") {
        let (before, applied) = (dump::of(&db), Scratch::new(db.engine));
        let sql = third.command(&db, "sql", &[]).code();
        assert_eq!(dump::of(&db), before);
        // A test gives a row, which a script may not.
        let statements: Vec<_> = sql
            .lines()
            .filter(|line| !line.starts_with("/* must be 0 */") && !line.starts_with("LOCK"))
            .collect();
        db.execute(&statements.join("\n"));
        third.apply(&applied);
        assert_eq!(dump::of(&db), dump::of(&applied));
    }
}

#[test]
fn undo_needs_consent_where_data_is_at_stake() {
    let first = Project::of(structs![First]);
    let second = first.then(structs![Second], &[]);
    for db in each_with(&first, "") {
        let before = dump::of(&db);
        second.apply(&db);
        assert_eq!(second.command(&db, "undo", &[]).code(), "undid m2\n");
        assert_eq!(dump::of(&db), before);
        second.apply(&db);
        db.execute("INSERT INTO post VALUES (1, 'a', 5)");
        let refused = second.command(&db, "undo", &[]);
        assert!(
            refused.code == 1
                && refused
                    .err
                    .contains("the data in `post.views` would be lost: --drop post.views"),
            "{refused:?}"
        );
        let third = second.then(structs![First], &["--drop post.views"]);
        third.apply(&db);
        assert!(
            third
                .command(&db, "undo", &[])
                .err
                .contains("the old values of `post.views` cannot come back")
        );
        third.command(&db, "undo", &["--drop", "post.views"]).code();
        let own = second.with_steps("[[step]]\nsql = 'UPDATE post SET views = 7'");
        own.apply(&db);
        assert!(
            own.command(&db, "undo", &[])
                .err
                .contains("its SQL has no `undo`")
        );
        second
            .with_steps(
                "[[step]]\nsql = 'UPDATE post SET views = 7'\nundo = 'UPDATE post SET views = 3'",
            )
            .command(&db, "undo", &[])
            .code();
        assert_eq!(db.all(Second::query().select(|p| p.views)), [3]);
    }
}

#[test]
fn baseline_compares_before_it_records() {
    let first = Project::of(structs![First]);
    let second = first.then(structs![Second], &[]);
    for db in engines().into_iter().map(Scratch::new) {
        block_on(async {
            dsl::Database::connect(&db.url)
                .await?
                .create_table::<First>()
                .await
        })
        .unwrap();
        db.execute("INSERT INTO post VALUES (1, 'kept')");
        let refused = second.command(&db, "baseline", &[]);
        assert!(
            refused.code == 1 && refused.err.contains("table `post`: column `views`"),
            "{refused:?}"
        );
        assert_eq!(
            second.command(&db, "baseline", &["--to", "m1"]).code(),
            "recorded m1\n"
        );
        assert!(
            second
                .command(&db, "baseline", &[])
                .err
                .contains("has a history already")
        );
        assert_eq!(second.apply(&db), ["m2"]);
        assert_eq!(db.all(Second::query().select(|p| p.title)), ["kept"]);
        assert!(!db.structs(&[]).code().contains("DslMigrations"));
    }
}

#[test]
fn a_table_that_is_there_already_is_compared_and_not_created() {
    let project = Project::of(structs![First]);
    for db in engines().into_iter().map(Scratch::new) {
        db.execute("CREATE TABLE post (id BIGINT NOT NULL PRIMARY KEY, title TEXT NOT NULL)");
        let refused = project.command(&db, "baseline", &[]);
        assert!(
            refused.code == 1
                && refused.err.contains("column `title`")
                && refused.err.contains("20"),
            "{refused:?}"
        );
        project.fails(&db, "`dsl migrate baseline`");
        db.execute("ALTER TABLE post RENAME TO other; CREATE VIEW post AS SELECT * FROM other");
        assert!(
            project
                .command(&db, "baseline", &[])
                .err
                .contains("it is a view")
        );
    }
}

#[test]
fn wrong_use_and_failures_have_their_exit_codes_and_show_no_password() {
    assert!(run(&["migrate", "--help"]).code().contains("baseline"));
    assert_eq!(
        [
            &["migrate", "new"][..],
            &["migrate", "new", "../a"],
            &["migrate", "reset"]
        ]
        .map(|arguments| run(arguments).code),
        [2; 3]
    );
    let mut db = Scratch::new(Engine::Sqlite);
    let missing = Project::default().command(&db, "status", &[]);
    assert!(
        missing.code == 1 && missing.err.contains("there is no SQLite file"),
        "{missing:?}"
    );
    db.url = "postgres://ann:hunter2@127.0.0.1/name?nonsense=1".to_owned();
    let refused = Project::default().command(&db, "apply", &[]);
    assert!(
        refused.code == 1 && refused.out.is_empty() && !refused.err.contains("hunter2"),
        "{refused:?}"
    );
}

/// The crate is built in a folder that lasts, so that only the first run compiles its dependencies.
#[test]
fn a_new_crate_goes_from_structs_to_tables() {
    let (folder, library) = (
        tempfile::tempdir().unwrap(),
        Path::new(env!("CARGO_MANIFEST_DIR")),
    );
    let write = |path: &str, text: &str| fs::write(folder.path().join(path), text).unwrap();
    let source = |fields: &str| {
        let main = "#[tokio::main(flavor = \"current_thread\")] async fn main() -> dsl::Result<()> {
            println!(\"{:?}\", dsl::Database::connect(\"sqlite://app.db\").await?.migrate(&MIGRATIONS).await?.len()); Ok(()) }";
        format!(
            "#[derive(dsl::Table)] struct Post {{ #[dsl(primary_key)] id: i64, {fields} }}\ndsl::migrations!(pub MIGRATIONS = [Post]);\n{main}"
        )
    };
    let dependencies = format!(
        "dsl = {{ path = {library:?}, features = [\"sqlite\", \"migrate\"] }}\ntokio = {{ version = \"1\", features = [\"macros\", \"rt\"] }}"
    );
    write(
        "Cargo.toml",
        &format!(
            "[package]\nname = \"blog\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n{dependencies}\n[profile.dev]\ndebug = false"
        ),
    );
    fs::copy(
        library.join("../Cargo.lock"),
        folder.path().join("Cargo.lock"),
    )
    .unwrap();
    fs::create_dir(folder.path().join("src")).unwrap();
    let in_crate = |mut command: std::process::Command, arguments: &[&str]| -> Ran {
        let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("new_crate");
        command
            .args(arguments)
            .current_dir(folder.path())
            .env("CARGO_TARGET_DIR", target)
            .env("CARGO_NET_OFFLINE", "true")
            .output()
            .unwrap()
            .into()
    };
    let new = |options: &[&str]| in_crate(program(), &[&["migrate", "new"], options].concat());
    let cargo = |command: &str| {
        in_crate(
            std::process::Command::new(env!("CARGO")),
            &[command, "--quiet"],
        )
    };

    write("src/main.rs", &source("name: String"));
    assert!(new(&["start"]).code().starts_with("wrote migrations/2"));
    assert_eq!(cargo("run").code(), "1\n");
    assert_eq!(
        new(&["again"]).code(),
        "the migrations match the structs, so nothing was written\n"
    );

    write("src/main.rs", &source("title: String"));
    let (failed, asked) = (cargo("test"), new(&["retitle"]));
    assert!(
        failed.code != 0
            && failed
                .out
                .contains("the structs are ahead of the migrations"),
        "{failed:?}"
    );
    assert!(
        asked.code == 1 && asked.err.contains("--rename post.name=title"),
        "{asked:?}"
    );
    assert_eq!(
        fs::read_dir(folder.path().join("migrations"))
            .unwrap()
            .count(),
        2
    );
    new(&["retitle", "--rename", "post.name=title"]).code();
    assert_eq!(
        (cargo("test").code, cargo("run").code()),
        (0, "1\n".to_owned())
    );

    // A file alone gets into the program.
    let written = new(&["audit", "--empty"]).code();
    let blank = cargo("run");
    assert!(
        blank.code != 0 && blank.err.contains("has no SQL yet"),
        "{blank:?}"
    );
    let file = folder
        .path()
        .join(written.trim().trim_start_matches("wrote "));
    fs::write(file, "format = 1\n[[step]]\nsql = 'DELETE FROM post'").unwrap();
    assert_eq!(cargo("run").code(), "1\n");
}
