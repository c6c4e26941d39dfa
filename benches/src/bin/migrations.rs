//! A start with nothing pending, the comparison of many tables, and a rebuild on SQLite beside hand-written SQL.

use std::borrow::Cow;
use std::time::Duration;

use dsl::rusqlite::Connection;
use dsl::{Database, Migrations};
use dsl_benches::databases::{self, block_on};
use dsl_benches::measure::{peak_growth, race_for, report};

const ROWS: usize = 1_000_000;

fn history(texts: impl IntoIterator<Item = String>) -> Migrations {
    let named = |(text, number): (String, u32)| {
        (
            Cow::Owned(format!("m{number:04}")),
            Cow::Owned(format!("format = 1\n{text}")),
        )
    };
    Migrations::__new(texts.into_iter().zip(0..).map(named).collect(), &[])
}

/// It has ten columns, an index, and a reference to the table before it.
fn table(number: usize, extra: &str) -> String {
    let columns: String = (0..8)
        .map(|at| format!(", {{ name = 'c{at}', type = 'Option<String>' }}"))
        .collect();
    format!(
        "[[step]]\ncreate_table = 'm{number}'\nprimary_key = ['id']\ncolumns = [{{ name = 'id', type = 'i64' }}, {{ name = 'parent', type = 'i64' }}{columns}{extra}]\n\
         constraints = [{{ index = ['parent'] }}, {{ reference = {{ by = ['parent'], table = 'm{}', to = ['id'] }} }}]\n",
        number.saturating_sub(1)
    )
}

fn nothing_pending(name: &str, db: &Database) {
    let migrations = history((0..300).map(|number| table(number, "")));
    assert_eq!(block_on(db.migrate(&migrations)).unwrap().len(), 300);
    let query = dsl::raw_query::<String>("SELECT name FROM dsl_migrations", ());
    report(
        &format!("{name}: 300 migrations, and none pending"),
        &mut [
            ("reading their names", &mut || {
                drop(block_on(dsl::database::Executor::fetch_all(db, &query)).unwrap())
            }),
            ("migrate", &mut || {
                assert!(block_on(db.migrate(&migrations)).unwrap().is_empty())
            }),
        ],
    );
}

fn comparison() {
    let structs = |extra| {
        format!(
            "format = 1\n{}",
            (0..1000)
                .map(|number| table(number, extra))
                .collect::<String>()
        )
    };
    let (old, same, changed) = (
        history((0..1000).map(|number| table(number, ""))),
        structs(""),
        structs(", { name = 'new', type = 'Option<i32>' }"),
    );
    report(
        "comparing 1,000 tables",
        &mut [
            ("none has changed", &mut || {
                assert_eq!(old.__next(&same, &[]), Ok(None))
            }),
            ("each has a new column", &mut || {
                assert!(old.__next(&changed, &[]).unwrap().is_some())
            }),
        ],
    );
}

/// Each turn changes a default, which takes a rebuild.
fn rebuild(folder: &std::path::Path) {
    let column = |default: usize| format!("{{ name = 'n', type = 'i64', default = '{default}' }}");
    let mut steps = vec![format!(
        "[[step]]\ncreate_table = 't'\nprimary_key = ['id']\ncolumns = [{{ name = 'id', type = 'i64' }}, {{ name = 'name', type = 'String' }}, {}]\nconstraints = [{{ index = ['n'] }}]\n\
         [[step]]\nsql = \"WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r LIMIT {ROWS}) INSERT INTO t SELECT n, 'a name of some length ' || n, n * 7919 % 1000003 FROM r\"",
        column(0)
    )];
    let [ours, theirs] = ["ours.db", "theirs.db"].map(|name| {
        let db = block_on(Database::connect(&format!(
            "sqlite://{}",
            folder.join(name).display()
        )))
        .unwrap();
        block_on(db.migrate(&history(steps.clone()))).unwrap();
        db
    });
    drop(theirs);
    let raw = Connection::open(folder.join("theirs.db")).unwrap();
    let mut by_hand = || {
        raw.execute_batch(
            "PRAGMA foreign_keys = OFF; BEGIN IMMEDIATE;
            CREATE TABLE n (id INTEGER NOT NULL, name TEXT NOT NULL, n INTEGER NOT NULL DEFAULT 1, PRIMARY KEY (id));
            INSERT INTO n (id, name, n) SELECT id, name, n FROM t; DROP TABLE t; ALTER TABLE n RENAME TO t; CREATE INDEX i ON t (n); COMMIT",
        )
        .unwrap()
    };
    let mut migrate = || {
        steps.push(format!(
            "[[step]]\ntable = 't'\nalter_column = {}",
            column(steps.len())
        ));
        assert_eq!(
            block_on(ours.migrate(&history(steps.clone())))
                .unwrap()
                .len(),
            1
        );
    };
    let times = race_for(
        Duration::from_secs(10),
        &mut [("by hand", &mut by_hand), ("migrate", &mut migrate)],
    );
    println!(
        "SQLite: a rebuild of {ROWS} rows takes {:.2} s by hand, and {:.2} times that by `migrate`",
        times[0],
        times[1] / times[0]
    );
    println!("  it raises the memory by {:.1} MB", peak_growth(migrate));
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let sqlite = format!("sqlite://{}", folder.path().join("start.db").display());
    nothing_pending("SQLite", &block_on(Database::connect(&sqlite)).unwrap());
    let in_schema = Database::options().on_connect(
        "DROP SCHEMA IF EXISTS dsl_bench_migrations CASCADE; CREATE SCHEMA dsl_bench_migrations",
    );
    block_on(in_schema.connect(&databases::postgres_url())).unwrap();
    let in_schema = Database::options().on_connect("SET search_path = dsl_bench_migrations");
    nothing_pending(
        "PostgreSQL",
        &block_on(in_schema.connect(&databases::postgres_url())).unwrap(),
    );
    for (name, url) in [
        ("MariaDB", databases::mariadb_url()),
        ("MySQL", databases::mysql_url()),
    ] {
        let anew = Database::options().on_connect(
            "DROP DATABASE IF EXISTS dsl_bench_migrations; CREATE DATABASE dsl_bench_migrations",
        );
        block_on(anew.connect(&url)).unwrap();
        let in_database = Database::options().on_connect("USE dsl_bench_migrations");
        nothing_pending(name, &block_on(in_database.connect(&url)).unwrap());
    }
    comparison();
    rebuild(folder.path());
}
