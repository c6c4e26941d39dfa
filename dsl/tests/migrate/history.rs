//! Files and programs that disagree with what a database has recorded.

use crate::columns::post;
use crate::project::*;

post!(First);
post!(Second note: Option<String>);

#[test]
fn a_migration_that_was_merged_late_runs() {
    let first = Project::of(structs![First]);
    let add = |name: &str| {
        (
            name.to_owned(),
            format!(
                "format = 1\n[[step]]\ntable = 'post'\nadd_column = {{ name = '{name}', type = 'Option<i32>' }}"
            ),
        )
    };
    for db in each_with(&first, "") {
        let mut project = first.clone();
        project.files.push(add("b"));
        assert_eq!(project.apply(&db), ["b"]);
        project.files.insert(1, add("a"));
        assert_eq!(project.apply(&db), ["a"]);
        assert_eq!(project.apply(&db), [""; 0]);
        db.execute("INSERT INTO post (id, a, b) VALUES (1, 2, 3)");
    }
}

#[test]
fn only_a_real_edit_changes_a_checksum() {
    let first = Project::of(structs![First])
        .with_steps("[[step]]\nsql = '''\nINSERT INTO post\nVALUES (1)'''\n");
    let edited = |edit: &dyn Fn(&str) -> String| Project {
        files: first
            .files
            .iter()
            .map(|(name, text)| (name.clone(), edit(text)))
            .collect(),
    };
    for db in each_with(&first, "") {
        assert_eq!(
            edited(&|text| format!("\u{FEFF}# A remark.\n{text}").replace('\n', "\r\n")).apply(&db),
            [""; 0]
        );
        edited(&|text| text.replace("(1)", "(2)"))
            .fails(&db, "migration `m2`: line 2: this step was edited");
        edited(&|text| format!("{text}[[step]]\nsql = 'DELETE FROM post'"))
            .fails(&db, "this step was edited or added");
        edited(&|_| "format = 1".to_owned()).fails(&db, "a step was removed");
    }
}

/// These sums are in users' databases, so the text that gives them must give them for ever.
#[test]
fn the_format_of_the_files_and_of_the_history_stays() {
    let project = Project::default().with_text(include_str!("format_1.toml").to_owned());
    for db in each_with(&project, "") {
        let recorded = db.texts("SELECT CONCAT(name, ' ', position, ' ', checksums) FROM dsl_migrations WHERE is_complete AND NOT only_adds AND journal IS NULL AND changed_at > 0");
        assert_eq!(recorded, [include_str!("format_1.txt").trim_end()]);
        assert_eq!(project.command(&db, "status", &[]).code(), "applied m1\n");
    }
}

#[test]
fn an_older_program_starts_only_beside_migrations_that_add() {
    let first = Project::of(structs![First]);
    let second = first.then(structs![Second], &[]);
    for db in each_with(&second, "") {
        assert_eq!(first.apply(&db), [""; 0]);
        second
            .then(structs![First], &["--drop post.note"])
            .apply(&db);
        second.fails(
            &db,
            "migration `m3`: the database has had it, but this program does not know it",
        );
    }
}

#[test]
fn an_old_step_of_sql_runs_after_its_struct_has_changed() {
    let project = Project::of(structs![Second])
        .with_steps("[[step]]\nsql = \"INSERT INTO post (id, note) VALUES (1, 'a;b')\"")
        .then(structs![First], &["--drop post.note"]);
    for db in each_with(&project, "") {
        assert_eq!(db.all(First::query()), [First { id: 1 }]);
    }
}

#[test]
fn a_malformed_file_is_named_with_its_line_before_anything_runs() {
    let first = Project::of(structs![First]);
    let cases = [
        ("[[step]]\nsql = 'a\n", "line 3"),
        (
            "\n[[step]]\nsql = { postgres = '', sqlite = '' }",
            "line 3: expected SQL, or a table with SQL for each of",
        ),
        (
            "[[step]]\ntable = 'post'\nadd_colum = 'a'",
            "line 2: a step needs one of the keys",
        ),
        (
            "[[step]]\ntable = 'post'\nadd_column = { name = 'a', type = 'int' }",
            "line 2: `int` is no type",
        ),
        (
            "[[step]]\ntable = 'post'\ndrop_column = 'id'\nforce = true",
            "line 2: unknown field `force`",
        ),
        (
            "[[step]]\ntable = 'post'\ndrop_column = 'gone'",
            "line 2: cannot drop the column post.gone: there is no column `gone`",
        ),
    ];
    let db = Scratch::new(Engine::Sqlite);
    for (steps, message) in cases {
        first
            .with_steps(steps)
            .fails(&db, &format!("migration `m2`: {message}"));
    }
    first
        .with_text("format = 2".to_owned())
        .fails(&db, "line 1: this release of dsl reads only `format = 1`");
    assert_eq!(db.texts("SELECT name FROM sqlite_schema"), [""; 0]);
}

#[test]
fn a_failed_migration_is_absent_or_goes_on_where_it_stopped() {
    let first = Project::of(structs![First]);
    let with = |second: &str| {
        let add =
            "[[step]]\ntable = 'post'\nadd_column = { name = 'note', type = 'Option<String>' }\n";
        first.with_steps(&format!("{add}[[step]]\nsql = 'UPDATE post SET id = id + 1; CREATE TABLE more (n INT); {second}'\n[[step]]\nsql = 'UPDATE post SET id = id * 10'"))
    };
    for db in each_with(&first, "INSERT INTO post VALUES (1)") {
        with("INSERT INTO missing VALUES (1)").fails(&db, "migration `m2`: line 5: cannot run SQL");
        assert_eq!(
            db.all(First::query()),
            [First {
                id: if db.is_mysql() { 2 } else { 1 }
            }]
        );
        assert_eq!(with("INSERT INTO more VALUES (1)").apply(&db), ["m2"]);
        assert_eq!(db.all(Second::query()), [Second { id: 20, note: None }]);
        assert_eq!(db.texts("SELECT CONCAT(n, '') FROM more"), ["1"]);
    }
}

#[test]
fn a_handle_goes_on_after_a_column_has_changed_its_type() {
    post!(Old n: i32);
    post!(New n: i64);
    let first = Project::of(structs![Old]);
    for scratch in each_with(&first, "INSERT INTO post VALUES (1, 5)") {
        block_on(async {
            let db = dsl::Database::connect(&scratch.url).await.unwrap();
            let (one, other) = (
                db.begin().await.unwrap(),
                db.fetch_all(&New::query()).await.unwrap(),
            );
            assert_eq!(one.fetch_all(&New::query()).await.unwrap(), other);
            one.commit().await.unwrap();
            db.migrate(&first.then(structs![New], &[]).migrations())
                .await
                .unwrap();
            assert_eq!(
                db.transaction(async |tx| tx.fetch_all(&New::query()).await)
                    .await
                    .unwrap(),
                other
            );
        });
    }
}
