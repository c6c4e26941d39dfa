//! Runners that are killed, that meet each other, or that must wait for a table.

use std::task::Poll;
use std::time::Duration;

use dsl::Database;

use crate::columns::post;
use crate::dump;
use crate::project::*;

post!(Old n: i32, name: Option<String>, #[dsl(references = Self)] parent: Option<i64>, gone: i32);
post!(New #[dsl(unique)] n: i64, title: String, #[dsl(references = Self, on_delete = "cascade")] parent: Option<i64>, #[dsl(generated)] token: uuid::Uuid, views: i32);

const ROWS: &str = "INSERT INTO post VALUES (1, 1, 'a', NULL, 0), (2, 2, NULL, 1, 0)";
const OWN_SQL: &str = "[[step]]\nsql = 'UPDATE post SET n = n + 10; CREATE TABLE log (n INT); INSERT INTO log VALUES (1)'\n[[step]]\ntable = 'post'\nadd = { index = ['views'] }\nonline = true";

fn long_history() -> (Project, Project) {
    let first = Project::of(structs![Old]);
    let options = [
        "--rename post.name=title",
        "--drop post.gone",
        "--fill post.title=b",
        "--fill post.views=3",
    ];
    (
        first.clone(),
        first.then(structs![New], &options).with_steps(OWN_SQL),
    )
}

#[track_caller]
fn has_each_step_once(db: &Scratch) {
    let rows = db.all(
        New::query()
            .order_by(|p| p.id)
            .select(|p| (p.n, p.title, p.parent, p.views)),
    );
    assert_eq!(
        rows,
        [
            (11, "a".to_owned(), None, 3),
            (12, "b".to_owned(), Some(1), 3)
        ],
        "{:?}",
        db.engine
    );
    assert_eq!(db.texts("SELECT CONCAT(n, '') FROM log"), ["1"]);
}

/// The runner waits once for each reply. So ending it and its runtime at its first wait, its second and so on cuts it off just after
/// it has sent each statement, which the server may then still run. It is false if it finished before that.
fn is_killed_at(db: &Scratch, project: &Project, mut waits: usize) -> bool {
    block_on(async {
        let (handle, migrations) = (
            Database::connect(&db.url).await.unwrap(),
            project.migrations(),
        );
        let mut running = Box::pin(handle.migrate(&migrations));
        std::future::poll_fn(|context| match running.as_mut().poll(context) {
            Poll::Ready(outcome) => Poll::Ready(outcome.map(|_| false).unwrap()),
            Poll::Pending if waits == 0 => Poll::Ready(true),
            Poll::Pending => {
                waits -= 1;
                Poll::Pending
            }
        })
        .await
    })
}

/// `DSL_KILL_EVERY=1` tries every place.
fn the_next_run_finishes_what_a_killed_one_has_begun(engine: Engine) {
    let stride = std::env::var("DSL_KILL_EVERY").map_or(29, |every| every.parse().unwrap());
    let ((first, all), mut dumps) = (long_history(), Vec::new());
    for waits in (0..).step_by(stride) {
        let db = Scratch::new(engine);
        first.apply(&db);
        db.execute(ROWS);
        let is_killed = is_killed_at(&db, &all, waits);
        all.apply(&db);
        has_each_step_once(&db);
        dumps.push(dump::of(&db));
        assert_eq!(dumps.last(), dumps.first(), "after {waits} waits");
        if !is_killed {
            break;
        }
    }
    println!("{engine:?} was killed at {} places", dumps.len() - 1);
    assert!(dumps.len() > 1);
}

#[test]
fn killed_on_sqlite() {
    the_next_run_finishes_what_a_killed_one_has_begun(Engine::Sqlite);
}

#[test]
fn killed_on_postgres() {
    the_next_run_finishes_what_a_killed_one_has_begun(Engine::Postgres);
}

#[test]
fn killed_on_mariadb() {
    the_next_run_finishes_what_a_killed_one_has_begun(Engine::MariaDb);
}

#[test]
fn killed_on_mysql() {
    the_next_run_finishes_what_a_killed_one_has_begun(Engine::MySql);
}

/// One of them builds an index concurrently while the others wait.
#[test]
fn eight_runners_start_on_an_empty_database() {
    let (first, all) = long_history();
    let mut project = first.with_steps(&format!("[[step]]\nsql = \"{ROWS}\""));
    all.files
        .iter()
        .skip(1)
        .for_each(|(_, text)| project = project.with_text(text.clone()));
    for db in engines().into_iter().map(Scratch::new) {
        let mut applied: Vec<_> = std::thread::scope(|scope| {
            let runners: Vec<_> = (0..8)
                .map(|_| scope.spawn(|| project.command(&db, "apply", &[]).code()))
                .collect();
            runners
                .into_iter()
                .flat_map(|runner| {
                    runner
                        .join()
                        .unwrap()
                        .lines()
                        .map(str::to_owned)
                        .collect::<Vec<_>>()
                })
                .collect()
        });
        applied.retain(|line| line != "nothing is pending");
        applied.sort();
        assert_eq!(
            applied,
            ["applied m1", "applied m2", "applied m3", "applied m4"]
        );
        has_each_step_once(&db);
    }
}

#[test]
fn a_step_that_waits_for_its_table_lets_readers_pass() {
    post!(Wider n: i32, name: Option<String>, #[dsl(references = Self)] parent: Option<i64>, gone: i64);
    let first = Project::of(structs![Old]);
    let second = first.then(structs![Wider], &[]).migrations();
    for scratch in each_with(&first, ROWS).filter(|db| db.engine != Engine::Sqlite) {
        block_on(async {
            let db = Database::connect(&scratch.url).await.unwrap();
            let (backup, count) = (db.begin().await.unwrap(), Old::query().count());
            backup.fetch_one(&count).await.unwrap();
            let runner = tokio::spawn({
                let (db, second) = (db.clone(), second.clone());
                async move { db.migrate(&second).await }
            });
            // If the ALTER waited for good, one of these would wait behind it for good.
            for _ in 0..5 {
                tokio::time::sleep(Duration::from_millis(300)).await;
                assert_eq!(
                    tokio::time::timeout(Duration::from_secs(120), db.fetch_one(&count))
                        .await
                        .unwrap()
                        .unwrap(),
                    2
                );
            }
            assert!(!runner.is_finished());
            backup.commit().await.unwrap();
            assert_eq!(runner.await.unwrap().unwrap(), ["m2"]);
        });
    }
}

#[test]
fn an_invalid_index_is_built_again() {
    post!(Plain n: i32);
    let (db, first) = (Scratch::new(Engine::Postgres), Project::of(structs![Plain]));
    let second =
        first.with_steps("[[step]]\ntable = 'post'\nadd = { unique = ['n'] }\nonline = true");
    first.apply(&db);
    db.execute("INSERT INTO post VALUES (1, 5), (2, 5)");
    let sql = second.command(&db, "sql", &[]).code();
    let build = sql
        .lines()
        .find(|line| line.starts_with("CREATE UNIQUE INDEX CONCURRENTLY"))
        .unwrap()
        .to_owned();
    assert!(db.write(dsl::raw_statement(build.leak(), ())).is_err());
    let validity = "SELECT indisvalid::TEXT FROM pg_index WHERE indrelid = 'post'::REGCLASS AND NOT indisprimary";
    assert_eq!(db.texts(validity), ["false"]);
    db.execute("DELETE FROM post WHERE id = 2");
    second.apply(&db);
    assert_eq!(db.texts(validity), ["true"]);
}
