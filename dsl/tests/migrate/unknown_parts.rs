//! What the structs do not declare survives, or the step that would break it is refused.

use crate::columns::post;
use crate::project::*;

post!(Old n: i32, #[dsl(default = 1)] views: i32);

fn trigger(db: &Scratch) -> &'static str {
    match db.engine {
        Engine::Sqlite => "CREATE TRIGGER noting AFTER INSERT ON post BEGIN INSERT INTO log VALUES (NEW.n); END",
        Engine::Postgres => "CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO log VALUES (NEW.n); RETURN NEW; END $$;
            CREATE TRIGGER noting AFTER INSERT ON post FOR EACH ROW EXECUTE FUNCTION note()",
        _ => "CREATE TRIGGER noting AFTER INSERT ON post FOR EACH ROW BEGIN INSERT INTO log VALUES (NEW.n); END",
    }
}

/// A history whose second migration adds a trigger, a view and an index of its own.
fn furnished(db: &Scratch) -> Project {
    let index = if db.is_mysql() {
        "CREATE UNIQUE INDEX own ON post (n, id DESC)"
    } else {
        "CREATE UNIQUE INDEX own ON post (n) WHERE id < 10"
    };
    let sql = format!(
        "CREATE TABLE log (n INT); {}; CREATE VIEW seen AS SELECT id FROM post; {index}; INSERT INTO post (id, n) VALUES (1, 1)",
        trigger(db)
    );
    let project = Project::of(structs![Old]).with_steps(&format!("[[step]]\nsql = '''{sql}'''"));
    project.apply(db);
    project
}

#[test]
fn a_trigger_a_view_and_an_index_outlast_a_change() {
    post!(New n: i32, #[dsl(default = 2, check = "views > 0")] views: i64);
    for db in engines().into_iter().map(Scratch::new) {
        let project = furnished(&db).then(structs![New], &[]);
        project.apply(&db);
        db.execute("INSERT INTO post (id, n) VALUES (2, 2)");
        assert_eq!(db.texts("SELECT CONCAT(n, '') FROM log"), ["1", "2"]);
        assert_eq!(db.texts("SELECT CONCAT(id, '') FROM seen"), ["1", "2"]);
        assert_eq!(project.command(&db, "status", &[]).code, 0);
        db.execute(if db.is_mysql() {
            "DROP INDEX own ON post"
        } else {
            "DROP INDEX own"
        });
    }
}

#[test]
fn a_step_that_would_break_one_of_them_is_refused() {
    post!(Without #[dsl(default = 1)] views: i32);
    post!(Renamed m: i32, #[dsl(default = 1)] views: i32);
    for db in engines().into_iter().map(Scratch::new) {
        let project = furnished(&db);
        project
            .then(structs![Without], &["--drop post.n"])
            .fails(&db, "which no struct declares, depends on it");
        assert!(project.then(structs![], &["--drop post"]).run(&db).is_err());
        let renamed = project.then(structs![Renamed], &["--rename post.n=m"]);
        match db.engine {
            Engine::Sqlite => drop(renamed.apply(&db)),
            _ => renamed.fails(&db, "the trigger `noting`"),
        }
        db.execute("INSERT INTO post VALUES (2, 2, 2)");
        assert_eq!(db.texts("SELECT CONCAT(n, '') FROM log"), ["1", "2"]);
    }
}

#[derive(Table)]
#[dsl(table = "note")]
struct Adopted {
    #[dsl(primary_key, generated)]
    id: i64,
    #[dsl(unique)]
    code: Option<String>,
    #[dsl(references = Self)]
    parent: Option<i64>,
}

#[derive(Table)]
#[dsl(table = "note")]
struct Changed {
    #[dsl(primary_key, generated)]
    id: i64,
    #[dsl(max_length = 30)]
    code: String,
    parent: Option<i64>,
}

#[test]
fn an_adopted_column_keeps_its_collation_its_check_its_comment_and_its_counter() {
    for engine in engines() {
        let (definition, comment) = match engine {
            Engine::Sqlite => (
                "CREATE TABLE note (id INTEGER PRIMARY KEY AUTOINCREMENT, code VARCHAR(20) COLLATE NOCASE UNIQUE CHECK (code <> 'no'), -- a remark\n parent INTEGER REFERENCES note ON DELETE SET NULL)",
                "SELECT 'a remark' FROM sqlite_schema WHERE sql LIKE '%-- a remark%'",
            ),
            Engine::Postgres => (
                "CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level2', deterministic = FALSE);
                CREATE TABLE note (id BIGSERIAL PRIMARY KEY, code VARCHAR(20) COLLATE loose UNIQUE CHECK (code <> 'no'), parent BIGINT REFERENCES note); COMMENT ON COLUMN note.code IS 'a remark'",
                "SELECT COL_DESCRIPTION('note'::REGCLASS, 2)",
            ),
            _ => (
                "CREATE TABLE note (id BIGINT AUTO_INCREMENT PRIMARY KEY, code VARCHAR(20) CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci UNIQUE COMMENT 'a remark' CHECK (code <> 'no'),
                parent BIGINT, FOREIGN KEY (parent) REFERENCES note (id)) DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin",
                "SELECT column_comment FROM information_schema.columns WHERE table_schema = DATABASE() AND column_name = 'code'",
            ),
        };
        let db = Scratch::with(
            engine,
            &format!(
                "{definition}; INSERT INTO note (code) VALUES ('a'), (NULL), ('c'); DELETE FROM note WHERE code = 'c'"
            ),
        );
        let first = Project::of(structs![Adopted]);
        assert_eq!(first.command(&db, "baseline", &[]).code(), "recorded m1\n");
        first
            .then(structs![Changed], &["--fill note.code=b"])
            .apply(&db);
        db.execute("INSERT INTO note (code, parent) VALUES ('A', 99)");
        assert_eq!(
            db.texts("SELECT CONCAT(id, '') FROM note WHERE code = 'a'"),
            ["1", "4"],
            "{engine:?}"
        );
        assert!(
            db.write(dsl::raw_statement(
                "INSERT INTO note (code) VALUES ('no')",
                ()
            ))
            .is_err(),
            "{engine:?}"
        );
        assert_eq!(db.texts(comment), ["a remark"]);
    }
}

#[test]
fn a_rebuild_keeps_the_row_ids_of_a_table_with_no_key() {
    #[derive(Table)]
    #[dsl(table = "line")]
    struct Old {
        text: Option<String>,
    }
    #[derive(Table)]
    struct Line {
        text: String,
    }
    let (db, first) = (Scratch::new(Engine::Sqlite), Project::of(structs![Old]));
    first.apply(&db);
    db.execute("INSERT INTO line (rowid, text) VALUES (5, 'a'), (9, NULL)");
    first
        .then(structs![Line], &["--fill line.text=b"])
        .apply(&db);
    assert_eq!(db.texts("SELECT rowid || text FROM line"), ["5a", "9b"]);
}

#[test]
fn a_step_of_sql_cascades_or_leaves_no_orphan() {
    post!(Tree #[dsl(references = Self, on_delete = "cascade")] parent: Option<i64>);
    let first = Project::of(structs![Tree]);
    let (delete, add) = (
        "[[step]]\nsql = 'DELETE FROM post WHERE id = 1'\n",
        "[[step]]\ntable = 'post'\nadd = { check = 'id > 0' }\n",
    );
    for db in each_with(&first, "INSERT INTO post VALUES (1, NULL), (2, 1)") {
        if db.engine == Engine::Sqlite {
            first
                .with_steps(&format!("{delete}{add}"))
                .fails(&db, "it would leave 1 more rows that refer to no row");
        }
        first.with_steps(delete).apply(&db);
        assert_eq!(db.all(Tree::query()), []);
    }
}

#[test]
fn on_sqlite_only_a_reference_with_no_columns_depends_on_the_primary_key() {
    let start = "format = 1\n[[step]]\ncreate_table = 't'\nprimary_key = ['a']\nconstraints = [{ unique = ['a'] }]\n\
        columns = [{ name = 'a', type = 'String' }, { name = 'b', type = 'String' }]";
    for (parent, is_refused) in [("t", true), ("t (a)", false)] {
        let (db, project) = (Scratch::new(Engine::Sqlite), Project::of(start));
        project.apply(&db);
        db.execute(&format!("CREATE TABLE child (a TEXT REFERENCES {parent}); INSERT INTO t VALUES ('a', 'b'); INSERT INTO child VALUES ('a')"));
        let moved = project.with_steps("[[step]]\ntable = 't'\nset_primary_key = ['b']");
        match is_refused {
            true => moved.fails(&db, "the child table `child`"),
            false => drop(moved.apply(&db)),
        }
        db.execute("PRAGMA foreign_keys = ON; INSERT INTO child VALUES ('a')");
    }
}
