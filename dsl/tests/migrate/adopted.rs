//! Tables that others made, with parts that the library would never write.

use crate::project::*;

/// A history that has created `t` with an `id` and these columns, and a database whose own script has.
fn adopt(engine: Engine, columns: &str, script: &str) -> (Project, Scratch) {
    let steps = format!(
        "[[step]]\ncreate_table = 't'\nprimary_key = ['id']\ncolumns = [{{ name = 'id', type = 'i64' }}, {columns}]\nassume = true\n[[step]]\nsql = '''{script}'''"
    );
    let (project, db) = (Project::default().with_steps(&steps), Scratch::new(engine));
    project.apply(&db);
    (project, db)
}

fn step(keys: &str) -> String {
    format!("[[step]]\ntable = 't'\n{keys}\n")
}

fn mysql_engines() -> impl Iterator<Item = Engine> {
    engines()
        .into_iter()
        .filter(|engine| matches!(engine, Engine::MariaDb | Engine::MySql))
}

const A: &str = "{ name = 'a', type = 'Option<i64>' }";

#[test]
fn a_column_stays_while_something_else_reads_it() {
    let dependents = [
        (r#", w INT AS ("a" * 2) STORED)"#, "the computed column `w`"),
        (
            ", b INT, FOREIGN KEY (a, b) REFERENCES p (x, y))",
            "the reference to `p`",
        ),
        ("); CREATE VIEW v (x, y) AS SELECT * FROM t", "the view `v`"),
        (
            "); CREATE TABLE l (x, y); CREATE TRIGGER g AFTER INSERT ON t BEGIN INSERT INTO l SELECT * FROM t; END",
            "the trigger `g`",
        ),
        (
            "); CREATE VIRTUAL TABLE f USING fts5(a, content = 't')",
            "the table `f`",
        ),
    ];
    for (rest, name) in dependents {
        let (project, db) = adopt(
            Engine::Sqlite,
            A,
            &format!("CREATE TABLE t (id INTEGER PRIMARY KEY, a INT{rest}"),
        );
        project
            .with_steps(&step("drop_column = 'a'"))
            .fails(&db, name);
    }
}

#[test]
fn the_sql_is_shown_of_a_step_that_an_earlier_one_clears_the_way_for() {
    let (project, db) = adopt(
        Engine::Sqlite,
        A,
        "CREATE TABLE t (id INTEGER PRIMARY KEY, a INT); CREATE VIEW v AS SELECT a FROM t",
    );
    let project = project.with_steps(&format!(
        "[[step]]\nsql = 'DROP VIEW v'\n{}",
        step("drop_column = 'a'")
    ));
    assert!(
        project
            .command(&db, "sql", &[])
            .code()
            .contains("DROP TABLE \"t\"")
    );
    project.apply(&db);
}

#[test]
fn a_key_stays_while_another_table_refers_to_it_and_takes_no_null() {
    let table =
        "CREATE TABLE t (id INTEGER PRIMARY KEY, a INTEGER); INSERT INTO t VALUES (1, NULL)";
    let (project, db) = adopt(
        Engine::Sqlite,
        A,
        &format!("{table}; CREATE TABLE child (parent REFERENCES t)"),
    );
    let rekeyed = project.with_steps(&step("set_primary_key = ['a']"));
    rekeyed.fails(&db, "the child table `child`");
    db.execute("DROP TABLE child");
    rekeyed.fails(&db, "1 row of `t` would have NULL in the key's column `a`");
}

#[test]
fn merged_labels_delete_no_row() {
    let script = "CREATE TABLE t (id INTEGER PRIMARY KEY, a TEXT UNIQUE ON CONFLICT REPLACE); INSERT INTO t VALUES (1, 'A'), (2, 'B')";
    let (project, db) = adopt(
        Engine::Sqlite,
        "{ name = 'a', type = 'Option<String>', labels = ['A', 'B'] }",
        script,
    );
    project
        .with_steps(&step(
            "column = 'a'\nset_labels = ['A']\nrelabel = { B = 'A' }",
        ))
        .fails(&db, "unique");
    assert_eq!(db.texts("SELECT a FROM t"), ["A", "B"]);
}

#[test]
fn a_strict_table_takes_a_length() {
    let (project, db) = adopt(
        Engine::Sqlite,
        "{ name = 'a', type = 'Option<String>' }",
        "CREATE TABLE t (id INTEGER PRIMARY KEY, a TEXT) STRICT",
    );
    project
        .with_steps(&step(
            "alter_column = { name = 'a', type = 'Option<String>', max_length = 2 }",
        ))
        .apply(&db);
    let insert = |text: &str| {
        db.write(dsl::raw_statement("INSERT INTO t (a) VALUES ({})", (text,)))
            .is_ok()
    };
    assert_eq!([insert("ab"), insert("abc")], [true, false]);
}

#[test]
fn a_rebuild_of_your_own_keeps_the_children() {
    let script = "CREATE TABLE t (id INTEGER PRIMARY KEY, a INT); CREATE TABLE child (p TEXT REFERENCES t ON DELETE CASCADE); INSERT INTO t VALUES (1, 1); INSERT INTO child VALUES (1)";
    let (project, db) = adopt(Engine::Sqlite, A, script);
    project.with_steps("[[step]]\nsql = 'CREATE TABLE n (id INTEGER PRIMARY KEY, a INT); INSERT INTO n SELECT * FROM t; DROP TABLE t; ALTER TABLE n RENAME TO t'").apply(&db);
    assert_eq!(db.texts("SELECT p FROM child"), ["1"]);
}

#[test]
fn a_bare_default_stays_as_the_table_has_it() {
    let columns = "{ name = 'a', type = 'NaiveDateTime', has_default = true }, { name = 'b', type = 'i32', has_default = true }";
    for engine in engines() {
        let time = if engine == Engine::Postgres {
            "TIMESTAMP"
        } else {
            "DATETIME"
        };
        let (project, db) = adopt(
            engine,
            columns,
            &format!(
                "CREATE TABLE t (id BIGINT PRIMARY KEY, a {time} NOT NULL DEFAULT '2030-06-01 12:00:00', b INT NOT NULL DEFAULT 7)"
            ),
        );
        let steps = [
            "{ name = 'a', type = 'Option<DateTime<Utc>>', has_default = true }",
            "{ name = 'b', type = 'i64', has_default = true }",
        ];
        project
            .with_steps(
                &steps
                    .map(|column| step(&format!("alter_column = {column}")))
                    .concat(),
            )
            .apply(&db);
        db.execute("INSERT INTO t (id) VALUES (1)");
        assert_eq!(
            db.texts("SELECT CONCAT(SUBSTR(CONCAT(a, ''), 1, 4), ' ', b) FROM t"),
            ["2030 7"],
            "{engine:?}"
        );
    }
}

#[test]
fn a_collation_of_another_schema_stays() {
    let script = r#"CREATE SCHEMA other; CREATE COLLATION other."Plain" FROM "C"; CREATE TABLE t (id BIGINT PRIMARY KEY, a VARCHAR(5) COLLATE other."Plain")"#;
    let (project, db) = adopt(
        Engine::Postgres,
        "{ name = 'a', type = 'Option<String>', max_length = 5 }",
        script,
    );
    project
        .with_steps(&step(
            "alter_column = { name = 'a', type = 'Option<String>' }",
        ))
        .apply(&db);
    assert_eq!(db.texts("SELECT collation_name::TEXT FROM information_schema.columns WHERE table_name = 't' AND column_name = 'a'"), ["Plain"]);
}

#[test]
fn an_enum_column_is_converted_and_relabelled_by_its_labels() {
    let columns = "{ name = 'a', type = 'Option<String>' }, { name = 'b', type = 'Option<String>', labels = ['x', 'y'] }";
    for engine in mysql_engines() {
        let (project, db) = adopt(
            engine,
            columns,
            "CREATE TABLE t (id BIGINT PRIMARY KEY, a ENUM('10', '20'), b ENUM('x', 'y')); INSERT INTO t VALUES (1, '20', 'y')",
        );
        let steps = step("alter_column = { name = 'a', type = 'Option<i32>' }\nconvert = true")
            + &step("column = 'b'\nset_labels = ['X', 'Y']\nrelabel = { x = 'X', y = 'Y' }");
        project.with_steps(&steps).apply(&db);
        assert_eq!(db.texts("SELECT CONCAT(a, b) FROM t"), ["20Y"]);
    }
}

#[test]
fn an_index_of_others_is_neither_dropped_nor_allowed_to_hold_a_length() {
    let script = "CREATE TABLE t (id BIGINT PRIMARY KEY, a BIGINT, b VARCHAR(9), KEY fk (a, b), KEY plain (a), CONSTRAINT fk FOREIGN KEY (a) REFERENCES t (id))";
    for engine in mysql_engines() {
        let (project, db) = adopt(
            engine,
            &format!("{A}, {{ name = 'b', type = 'Option<String>', max_length = 9 }}"),
            script,
        );
        let project =
            project.with_steps(&step("add_column = { name = 'c', type = 'Option<i32>' }"));
        project.apply(&db);
        project
            .with_steps(&step(
                "alter_column = { name = 'b', type = 'Option<String>' }",
            ))
            .fails(&db, "an index that no struct declares has `b`");
    }
}

#[test]
fn a_fill_value_that_does_not_fit_can_be_corrected() {
    for engine in engines() {
        let (project, db) = adopt(
            engine,
            A,
            "CREATE TABLE t (id BIGINT PRIMARY KEY, a BIGINT); INSERT INTO t VALUES (1, 1)",
        );
        let with = |fill: u8| {
            project.with_steps(&step(&format!("add_column = {{ name = 'z', type = 'i32', sql_type = 'INT CHECK (z > 0)' }}\nfill = '{fill}'")))
        };
        with(0).fails(&db, "cannot add the column t.z");
        with(5).apply(&db);
        assert_eq!(db.texts("SELECT CONCAT(z, '') FROM t"), ["5"]);
    }
}

#[test]
fn a_step_of_sql_that_goes_on_has_its_variables_or_is_refused() {
    for engine in mysql_engines() {
        let (project, db) = adopt(
            engine,
            A,
            "CREATE TABLE t (id BIGINT PRIMARY KEY, a BIGINT); INSERT INTO t VALUES (1, 2)",
        );
        let with = |last: &str| {
            project.with_steps(&format!("[[step]]\nsql = 'SET @fixed = 100; SET @most = (SELECT MAX(a) FROM t); CREATE TABLE more (n INT); UPDATE t SET a = {last}'"))
        };
        with("missing").fails(&db, "cannot run SQL");
        with("@most").fails(&db, "the value of `@most` was lost");
        with("a * @fixed").apply(&db);
        assert_eq!(db.texts("SELECT CONCAT(a, '') FROM t"), ["200"]);
    }
}

#[test]
fn a_setting_ends_with_its_migration() {
    let script = "CREATE TABLE t (id BIGINT PRIMARY KEY, a BIGINT, FOREIGN KEY (a) REFERENCES t (id) ON DELETE CASCADE); INSERT INTO t VALUES (1, NULL), (2, 1)";
    for engine in engines() {
        let (project, db) = adopt(engine, A, script);
        let off = "[[step]]\nsql = { postgres = 'SET session_replication_role = replica', mysql = 'SET foreign_key_checks = 0', sqlite = 'PRAGMA foreign_keys = OFF' }";
        project
            .with_steps(off)
            .with_steps("[[step]]\nsql = 'DELETE FROM t WHERE id = 1'")
            .apply(&db);
        assert_eq!(db.texts("SELECT CONCAT(id, '') FROM t"), [""; 0]);
    }
}

#[test]
fn undo_follows_a_new_column_through_a_rename() {
    let (project, db) = adopt(
        Engine::Sqlite,
        A,
        "CREATE TABLE t (id INTEGER PRIMARY KEY, a INT)",
    );
    let add = step("add_column = { name = 'b', type = 'Option<i32>' }");
    let project =
        project.with_steps(&[add.clone(), step("rename_column = 'b'\nto = 'c'"), add].concat());
    project.apply(&db);
    db.execute("INSERT INTO t (id, c) VALUES (1, 1)");
    assert!(
        project
            .command(&db, "undo", &[])
            .err
            .contains("would be lost")
    );
}
