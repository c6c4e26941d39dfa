//! Canaries for the engine bugs that the library works around. A test fails once an engine no
//! longer has one of its bugs, so that the workaround does not outlive it.
//!
//! Each canary that an engine's rules name is a file `<engine>/<name>.sql`, with these
//! comments and then plain SQL:
//!
//! - `Seen on`: the engine's version, or `not run` and where the bug was read.
//! - `Mended in`, if it is: the first version of the server that was seen to be right, where the test expects that.
//! - `Link`: a ticket or a page of the manual, or `none found`.
//! - `Right`: what the last statement should give.
//! - `Gives`: what it gives instead.
//!
//! A result is `no rows`, or rows such as `(1, a), (2, NULL)` sorted as text, or `error: ` and a
//! part of the message. Each statement ends with a `;` at the end of a line, and each file gets an
//! empty database, and an empty `{folder}`. A file that gives `a crash` is kept for the record and not run, since the server may be shared.

#[path = "../support/mod.rs"]
mod support;

use std::fs;
use std::path::{Path, PathBuf};

use support::{Db, Engine};

#[test]
fn sqlite_still_has_its_bugs() {
    still_has_its_bugs(Engine::Sqlite, "sqlite");
}

#[cfg(feature = "servers")]
#[test]
fn mariadb_still_has_its_bugs() {
    still_has_its_bugs(Engine::MariaDb, "mariadb");
}

#[cfg(feature = "servers")]
#[test]
fn mysql_still_has_its_bugs() {
    still_has_its_bugs(Engine::MySql, "mysql");
}

#[cfg(feature = "servers")]
#[test]
fn postgres_still_has_its_bugs() {
    still_has_its_bugs(Engine::Postgres, "postgres");
}

#[cfg(feature = "datafusion")]
#[test]
fn datafusion_still_has_its_bugs() {
    still_has_its_bugs(Engine::DataFusion, "datafusion");
}

fn still_has_its_bugs(engine: Engine, folder: &str) {
    let reproductions = reproductions(folder);
    assert!(!reproductions.is_empty(), "{folder} has no files");
    let changes: Vec<_> = reproductions
        .iter()
        .filter(|it| it.gives != "a crash")
        .filter_map(|it| it.change(engine))
        .collect();
    assert!(changes.is_empty(), "\n{}", changes.join("\n"));
}

/// One `.sql` file.
struct Reproduction {
    name: String,
    right: String,
    gives: String,
    /// The versions of `Seen on` and `Mended in`.
    mended_between: Option<(Vec<u32>, Vec<u32>)>,
    statements: Vec<String>,
}

impl Reproduction {
    fn read(path: &Path) -> Self {
        let text = read(path);
        let name = path.file_name().unwrap().to_str().unwrap().to_owned();
        let line = |label| {
            text.lines()
                .find_map(|line| line.strip_prefix(&format!("-- {label}: ")))
        };
        let [seen_on, _, right, gives] = ["Seen on", "Link", "Right", "Gives"].map(|label| {
            line(label)
                .unwrap_or_else(|| panic!("{name} has no `-- {label}:` line"))
                .to_owned()
        });
        let mended_between = line("Mended in").map(|mended| (version(&seen_on), version(mended)));
        assert_ne!(right, gives, "{name} shows no bug");
        let sql: String = text
            .lines()
            .filter(|line| !line.starts_with("--"))
            .flat_map(|line| [line, "\n"])
            .collect();
        let statements = sql.split_terminator(";\n").map(str::to_owned).collect();
        Self {
            name,
            right,
            gives,
            mended_between,
            statements,
        }
    }

    /// Runs the file, and says what has changed, if anything has.
    fn change(&self, engine: Engine) -> Option<String> {
        let Self {
            name,
            right,
            gives,
            mended_between,
            statements,
        } = self;
        let mut db = Db::open_as_usual(engine);
        let (last, set_up) = statements.split_last().unwrap();
        let folder = tempfile::tempdir().unwrap();
        for statement in set_up {
            if let Err(error) = run(
                &mut db,
                &statement.replace("{folder}", folder.path().to_str().unwrap()),
            ) {
                return Some(format!("{name}: the set-up failed: {error}"));
            }
        }
        let found = describe(run(&mut db, last));
        let is_unchanged = match gives.strip_prefix("error: ") {
            Some(part) => found.starts_with("error: ") && found.contains(part),
            None => found == *gives,
        };
        if let Some((seen, mended)) = mended_between {
            let running = version(&describe(run(&mut db, "SELECT VERSION()")));
            if running >= *mended || (running > *seen && !is_unchanged) {
                return (found != *right).then(|| {
                    format!("{name}: {engine:?} should have mended this, but gives `{found}`.")
                });
            }
        }
        if is_unchanged {
            None
        } else if found == *right {
            Some(format!(
                "{name}: {engine:?} now gives the right result. The workaround can go, \
                 once no supported version has the bug and the random test passes without it."
            ))
        } else {
            Some(format!(
                "{name}: {engine:?} gives `{found}`, which is neither the right `{right}` \
                 nor the known `{gives}`. Keep the workaround, and bring the file up to date."
            ))
        }
    }
}

/// The numbers of the version in text such as `PostgreSQL 15.18` or `(8.4.2)`.
fn version(text: &str) -> Vec<u32> {
    let start = text.trim_start_matches(|letter: char| !letter.is_ascii_digit());
    start
        .split(['.', ' ', ')', '-'])
        .map_while(|number| number.parse().ok())
        .collect()
}

/// An engine with no bugs has no folder.
fn reproductions(engine: &str) -> Vec<Reproduction> {
    let files = fs::read_dir(root().join("tests/engine_bugs").join(engine));
    files
        .into_iter()
        .flatten()
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "sql"))
        .map(|path| Reproduction::read(&path))
        .collect()
}

fn root() -> PathBuf {
    env!("CARGO_MANIFEST_DIR").into()
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// Rows of values as text, where `None` is NULL.
type Outcome = Result<Vec<Vec<Option<String>>>, dsl::BoxError>;

/// Writes a result as the files do.
fn describe(outcome: Outcome) -> String {
    let row = |values: Vec<Option<String>>| {
        let values: Vec<_> = values
            .iter()
            .map(|value| value.as_deref().unwrap_or("NULL"))
            .collect();
        format!("({})", values.join(", "))
    };
    match outcome {
        Err(error) => format!("error: {error}"),
        Ok(rows) if rows.is_empty() => "no rows".into(),
        Ok(rows) => {
            let mut rows: Vec<_> = rows.into_iter().map(row).collect();
            rows.sort();
            rows.join(", ")
        }
    }
}

/// Runs a statement through the driver alone, so that no workaround applies.
fn run(db: &mut Db, sql: &str) -> Outcome {
    match db {
        Db::Sqlite(conn) => run_on_sqlite(conn, sql),
        #[cfg(feature = "servers")]
        Db::Postgres(server) => support::block_on(run_on_postgres(&server.client, sql)),
        #[cfg(feature = "servers")]
        Db::MySql(server) => support::block_on(run_on_mariadb(&mut server.conn, sql)),
        #[cfg(feature = "datafusion")]
        Db::DataFusion(files) => {
            // DataFusion runs a union's branches at the same time, and a bug may show only if the first
            // one wins. On one thread they run in the order written.
            let one_thread = tokio::runtime::Builder::new_current_thread().build()?;
            let run = std::panic::AssertUnwindSafe(|| {
                one_thread.block_on(run_on_datafusion(&files.context, sql))
            });
            std::panic::catch_unwind(run).unwrap_or_else(|_| Err("the engine panicked".into()))
        }
    }
}

fn run_on_sqlite(conn: &dsl::rusqlite::Connection, sql: &str) -> Outcome {
    use dsl::rusqlite::types::Value;

    let text = |value| match value {
        Value::Null => None,
        Value::Integer(number) => Some(number.to_string()),
        Value::Text(text) => Some(text),
        other => Some(format!("{other:?}")),
    };
    let mut statement = conn.prepare(sql)?;
    let width = statement.column_count();
    let rows = statement.query_map([], |row| {
        (0..width).map(|at| row.get(at).map(text)).collect()
    })?;
    Ok(rows.collect::<Result<_, _>>()?)
}

#[cfg(feature = "servers")]
async fn run_on_postgres(client: &dsl::tokio_postgres::Client, sql: &str) -> Outcome {
    use dsl::tokio_postgres::SimpleQueryMessage;

    let values = |message| match message {
        SimpleQueryMessage::Row(row) => Some(
            (0..row.len())
                .map(|at| row.get(at).map(str::to_owned))
                .collect(),
        ),
        _ => None,
    };
    Ok(client
        .simple_query(sql)
        .await?
        .into_iter()
        .filter_map(values)
        .collect())
}

#[cfg(feature = "servers")]
async fn run_on_mariadb(conn: &mut dsl::mysql_async::Conn, sql: &str) -> Outcome {
    use dsl::mysql_async::prelude::Queryable;
    use dsl::mysql_async::{Row, from_value};

    let values = |row: Row| row.unwrap().into_iter().map(from_value).collect();
    Ok(conn.query_map(sql, values).await?)
}

#[cfg(feature = "datafusion")]
async fn run_on_datafusion(
    context: &dsl::datafusion::prelude::SessionContext,
    sql: &str,
) -> Outcome {
    use dsl::datafusion::arrow::array::ArrayRef;
    use dsl::datafusion::arrow::util::display::array_value_to_string;

    let mut rows = Vec::new();
    for batch in context.sql(sql).await?.collect().await? {
        for at in 0..batch.num_rows() {
            let text = |column: &ArrayRef| {
                column
                    .is_valid(at)
                    .then(|| array_value_to_string(column, at).unwrap())
            };
            rows.push(batch.columns().iter().map(text).collect());
        }
    }
    Ok(rows)
}
