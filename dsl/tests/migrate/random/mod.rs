//! Random pairs of schemas with rows. Migrating from the first to the second must give the tables that creating the second gives, and
//! keep every value. `undo` must give the first again, unless it refuses.
//!
//! `DSL_RANDOM_CASES` says how many pairs to draw for each engine, and `DSL_RANDOM_SEED` picks others.

mod schema;

use crate::dump;
use crate::project::*;
use schema::{ROWS, Schema};

fn insert_rows(db: &Scratch, schema: &Schema) {
    // Tables may refer to each other.
    let mut script = match db.engine {
        Engine::Sqlite => "PRAGMA foreign_keys = OFF",
        Engine::Postgres => "SET session_replication_role = replica",
        _ => "SET foreign_key_checks = 0",
    }
    .to_owned();
    for (table, row) in schema
        .tables
        .iter()
        .flat_map(|table| (0..ROWS).map(move |row| (table, row)))
    {
        let values: Vec<_> = table
            .columns
            .iter()
            .map(|column| column.literal(column.values[row], db.engine))
            .collect();
        script += &format!(
            "; INSERT INTO {} VALUES ({})",
            table.name,
            values.join(", ")
        );
    }
    db.execute(&script);
}

/// The rows of `schema` that the database lacks. Only the tables that `other` has too are compared, and only the columns that `counts`.
fn missing_rows(
    db: &Scratch,
    schema: &Schema,
    other: &Schema,
    counts: impl Fn(&schema::Table, &schema::Column) -> bool,
) -> Vec<String> {
    let mut queries =
        vec!["SELECT '' AS missing FROM (SELECT 1 AS one) none WHERE 1 = 0".to_owned()];
    for (table, row) in schema
        .tables
        .iter()
        .filter(|table| other.table(table.id).is_some())
        .flat_map(|table| (0..ROWS).map(move |row| (table, row)))
    {
        let values: Vec<_> = table
            .columns
            .iter()
            .filter(|column| counts(table, column))
            .map(|column| column.holds(row, db.engine))
            .collect();
        let (name, values) = (&table.name, values.join(" AND "));
        queries.push(format!("SELECT '{name} {row}' FROM (SELECT COUNT(*) AS n, COUNT(CASE WHEN {values} THEN 1 END) AS hits FROM {name}) c WHERE n <> {ROWS} OR hits <> 1"));
    }
    db.texts(&queries.join(" UNION ALL "))
}

/// The options of a kind that a refusal offers.
fn offered<'a>(refusal: &'a str, kind: &'a str) -> impl Iterator<Item = &'a str> {
    refusal
        .lines()
        .filter_map(move |line| line.get(line.find(kind)?..))
}

/// Says whether it was undone too.
fn pair(engine: Engine, seed: u64) -> bool {
    let mut rng = fastrand::Rng::with_seed(seed);
    let old = Schema::random(&mut rng);
    let (new, mut options) = old.changed(&mut rng);
    let (first, structs) = (Project::of(&old.toml()), new.toml());
    let next = |options: &[String]| first.migrations().__next(&structs, options);
    if let Err(questions) = next(&options) {
        let kind = if rng.bool() { "--exact" } else { "--convert" };
        options.extend(offered(&questions, kind).map(str::to_owned));
    }
    let case = format!(
        "{engine:?}, seed {seed}\n{}\n{structs}\n{options:?}",
        old.toml()
    );
    let Some(text) = next(&options).unwrap_or_else(|refusal| panic!("{case}\n{refusal}")) else {
        return false;
    };
    let (second, case) = (first.with_text(text.clone()), format!("{case}\n{text}"));
    assert_eq!(second.next(&structs, &[]), Ok(None), "{case}");
    let (db, fresh) = (Scratch::new(engine), Scratch::new(engine));
    let apply = |project: &Project, db| {
        drop(
            project
                .run(db)
                .unwrap_or_else(|error| panic!("{case}\n{error}")),
        )
    };
    let same = |found: Vec<String>, wanted: &[String], when: &str| {
        let only = |ours: &[String], theirs: &[String]| {
            ours.iter()
                .filter(|line| !theirs.contains(line))
                .cloned()
                .collect::<Vec<_>>()
        };
        assert!(
            found == wanted,
            "{case}\n{when} it has {:?}\nand lacks {:?}",
            only(&found, wanted),
            only(wanted, &found)
        );
    };
    apply(&first, &db);
    insert_rows(&db, &old);
    let before = dump::of(&db);
    apply(&second, &db);
    if !new.tables.is_empty() {
        apply(&Project::of(&structs), &fresh);
    }
    same(dump::of(&db), &dump::of(&fresh), "after the migration");
    assert_eq!(
        missing_rows(&db, &new, &old, |_, _| true),
        [""; 0],
        "{case}"
    );

    let mut undone = second.command(&db, "undo", &[]);
    if undone.err.contains("give all of these options") {
        let mut consent: Vec<_> = offered(&undone.err, "--drop")
            .map(|option| option.replacen(' ', "=", 1))
            .collect();
        for (table, column) in old
            .tables
            .iter()
            .flat_map(|table| table.columns.iter().map(move |column| (table, column)))
        {
            let value = column.text(column.values[0].unwrap());
            consent.extend(
                undone
                    .err
                    .contains(&format!("--fill {}.{}=", table.name, column.name))
                    .then(|| format!("--fill={}.{}={value}", table.name, column.name)),
            );
        }
        undone = second.command(
            &db,
            "undo",
            &consent.iter().map(String::as_str).collect::<Vec<_>>(),
        );
    }
    if undone.code != 0 {
        // Rows that were filled or relabelled need not meet the old constraints.
        assert!(
            undone.err.contains(" of `") && undone.err.contains("` would "),
            "{case}\n{}",
            undone.err
        );
        return false;
    }
    same(dump::of(&db), &before, "after undo");
    let comes_back = |table: &schema::Table, column: &schema::Column| {
        let kept = new
            .table(table.id)
            .and_then(|table| table.column(column.id));
        kept.is_some_and(|kept| {
            kept.values == column.values
                && !options.iter().any(|option| option.starts_with("--relabel"))
                || column.id == table.id
        })
    };
    assert_eq!(missing_rows(&db, &old, &new, comes_back), [""; 0], "{case}");
    true
}

fn pairs(engine: Engine) {
    let number =
        |name, otherwise| std::env::var(name).map_or(otherwise, |text| text.parse().unwrap());
    let (start, cases) = (number("DSL_RANDOM_SEED", 1), number("DSL_RANDOM_CASES", 24));
    let undone = (start..start + cases)
        .filter(|seed| pair(engine, *seed))
        .count() as u64;
    println!("{engine:?}: {cases} pairs agreed, and {undone} of them were undone");
    assert!(undone >= cases / 2);
}

#[test]
fn on_sqlite() {
    pairs(Engine::Sqlite);
}

#[test]
fn on_postgres() {
    pairs(Engine::Postgres);
}

#[test]
fn on_mariadb() {
    pairs(Engine::MariaDb);
}

#[test]
fn on_mysql() {
    pairs(Engine::MySql);
}
