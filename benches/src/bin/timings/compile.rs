//! `cargo check` of generated crates.
//!
//! About a third of dsl's time goes to checking types, a third to checking borrows, and a ninth to expanding macros. Of the code
//! that the derive writes, the decoding of a row takes about 21% of the whole, and the list of its fields 15%.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

const FIELDS: [(&str, &str, &str); 10] = [
    ("id", "i64", "BigInt"),
    ("parent", "i64", "BigInt"),
    ("name", "String", "Text"),
    ("code", "String", "Text"),
    ("score", "i32", "Integer"),
    ("rank", "i32", "Integer"),
    ("price", "f64", "Double"),
    ("active", "bool", "Bool"),
    ("note", "Option<String>", "Nullable<Text>"),
    ("extra", "Option<i64>", "Nullable<BigInt>"),
];

fn fields() -> String {
    FIELDS
        .map(|(name, rust, _)| format!("pub {name}: {rust}"))
        .join(", ")
}

/// Each table is joined with the two after it.
fn with_dsl(tables: usize) -> String {
    let mut code = String::from("use dsl::prelude::*;\n");
    for a in 0..tables {
        let (b, c) = ((a + 1) % tables, (a + 2) % tables);
        let query = format!(
            "T{a}::query().join(T{b}::query(), |(a, b)| b.parent.eq(a.id)).join(T{c}::query(), |(_, b, c)| c.parent.eq(b.id)).filter(|(a, ..)| a.score.gt(5))"
        );
        writeln!(
            code,
            "#[derive(Table)] pub struct T{a} {{ #[dsl(primary_key)] {} }}",
            fields()
        )
        .unwrap();
        writeln!(code, "pub fn q{a}(conn: &dsl::rusqlite::Connection) -> dsl::Result<Vec<(T{a}, T{b}, T{c})>> {{ conn.fetch_all(&{query}) }}").unwrap();
    }
    code
}

/// `all_pairs` is what `diesel print-schema` writes; otherwise only the pairs that are joined are declared.
fn with_diesel(tables: usize, all_pairs: bool) -> String {
    let mut code = String::from("#![recursion_limit = \"1024\"]\nuse diesel::prelude::*;\n");
    for a in 0..tables {
        let (b, c) = ((a + 1) % tables, (a + 2) % tables);
        let query = format!(
            "t{a}::table.inner_join(t{b}::table.on(t{b}::parent.eq(t{a}::id))).inner_join(t{c}::table.on(t{c}::parent.eq(t{b}::id))).filter(t{a}::score.gt(5))"
        );
        writeln!(
            code,
            "diesel::table! {{ t{a} {{ {} }} }}",
            FIELDS
                .map(|(name, _, sql)| format!("{name} -> {sql}"))
                .join(", ")
        )
        .unwrap();
        writeln!(
            code,
            "#[derive(Queryable)] pub struct T{a} {{ {} }}",
            fields()
        )
        .unwrap();
        writeln!(code, "pub fn q{a}(conn: &mut SqliteConnection) -> QueryResult<Vec<(T{a}, T{b}, T{c})>> {{ {query}.load(conn) }}").unwrap();
        if !all_pairs {
            writeln!(code, "diesel::allow_tables_to_appear_in_same_query!(t{a}, t{b}); diesel::allow_tables_to_appear_in_same_query!(t{a}, t{c});").unwrap();
        }
    }
    if all_pairs {
        writeln!(
            code,
            "diesel::allow_tables_to_appear_in_same_query!({});",
            (0..tables)
                .map(|table| format!("t{table}"))
                .collect::<Vec<_>>()
                .join(", ")
        )
        .unwrap();
    }
    code
}

/// Checks a crate, and gives the seconds. With a title it prints them, and the peak memory.
fn check(title: Option<&str>, folder: &Path, dependency: &str, code: &str) -> f64 {
    std::fs::create_dir_all(folder.join("src")).unwrap();
    std::fs::write(
        folder.join("Cargo.toml"),
        format!(
            "[package]\nname = \"generated\"\nedition = \"2024\"\n[dependencies]\n{dependency}\n"
        ),
    )
    .unwrap();
    std::fs::write(folder.join("src/lib.rs"), code).unwrap();
    assert!(
        Command::new("cargo")
            .args(["fetch", "--quiet"])
            .current_dir(folder)
            .status()
            .unwrap()
            .success()
    );
    let mut command = Command::new("time");
    command
        .args(["-f", "%e %M", "cargo", "check", "--quiet"])
        .current_dir(folder)
        .env("CARGO_INCREMENTAL", "0")
        .env("CARGO_TARGET_DIR", folder.join("target"));
    let output = command.output().unwrap();
    let report = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{report}");
    let (seconds, kilobytes) = report.lines().last().unwrap().split_once(' ').unwrap();
    title.into_iter().for_each(|title| {
        println!(
            "{title}: {seconds} s, {} MB",
            kilobytes.parse::<u64>().unwrap() / 1024
        )
    });
    seconds.parse().unwrap()
}

/// The same crate against this checkout and against 0.1.0, in turns.
pub fn beside_release() {
    const RELEASE: &str = "2188f62";
    let (scratch, checkout) = (
        tempfile::tempdir().unwrap(),
        Path::new(env!("CARGO_MANIFEST_DIR")).join(".."),
    );
    let released = scratch.path().join("released");
    std::fs::create_dir(&released).unwrap();
    let unpack = Command::new("sh")
        .args(["-c", r#"git archive "$0" | tar -x -C "$1""#, RELEASE])
        .arg(&released)
        .current_dir(&checkout)
        .status();
    assert!(unpack.unwrap().success());
    let mut best = [f64::MAX; 2];
    for code in [String::new(), with_dsl(200), with_dsl(200), with_dsl(200)] {
        for ((root, name), best) in [(&released, "old"), (&checkout, "new")]
            .into_iter()
            .zip(&mut best)
        {
            let dependency = format!(
                "dsl = {{ path = {:?}, features = [\"sqlite\"] }}",
                root.join("dsl")
            );
            let seconds = check(None, &scratch.path().join(name), &dependency, &code);
            // The first turn only builds the dependencies.
            if !code.is_empty() {
                *best = best.min(seconds);
            }
        }
    }
    let [old, new] = best;
    println!(
        "200 tables: {old} s with 0.1.0, {new} s now, {:.2}x",
        new / old
    );
}

pub fn run() {
    let scratch = tempfile::tempdir().unwrap();
    let dsl = |features: &str| {
        format!(
            "dsl = {{ path = {:?}, features = [{features}] }}",
            Path::new(env!("CARGO_MANIFEST_DIR")).join("../dsl")
        )
    };
    let folder = scratch.path();
    check(
        Some("dsl with no features, from clean"),
        folder,
        &dsl(""),
        "",
    );

    let dsl = dsl("\"sqlite\"");
    check(None, folder, &dsl, "");
    for tables in [20, 100] {
        check(
            Some(&format!("dsl, {tables} tables")),
            folder,
            &dsl,
            &with_dsl(tables),
        );
    }
    let joins: String = (1..16)
        .map(|table| format!(".join(T{table}::query(), |(.., a, b)| b.parent.eq(a.id))"))
        .collect();
    let wide = format!(
        "pub fn wide(conn: &dsl::rusqlite::Connection) -> bool {{ conn.fetch_all(&T0::query(){joins}).is_ok() }}"
    );
    check(
        Some("dsl, 20 tables and a 16-table join"),
        folder,
        &dsl,
        &(with_dsl(20) + &wide),
    );

    beside_diesel(folder, &dsl);
}

/// A machine's speed drifts within minutes, so the two take turns, and each turn gives its own ratio.
fn beside_diesel(folder: &Path, dsl: &str) {
    const TURNS: usize = 3;
    let (peer, diesel) = (
        folder.join("diesel"),
        "diesel = { version = \"2.4\", default-features = false, features = [\"sqlite\"] }",
    );
    check(None, &peer, diesel, "");
    let ours = || check(Some("dsl, 200 tables"), folder, dsl, &with_dsl(200));
    let mut before = ours();
    let mut ratio_to = |title, all_pairs| {
        let theirs = check(Some(title), &peer, diesel, &with_diesel(200, all_pairs));
        let after = ours();
        theirs / std::mem::replace(&mut before, after).midpoint(after)
    };
    let mut ratios = [(); TURNS].map(|()| ratio_to("Diesel, 200 tables", true));
    ratios.sort_by(f64::total_cmp);
    println!(
        "Diesel takes {:.1} times as long: the median of {ratios:.1?}",
        ratios[TURNS / 2]
    );
    let ratio = ratio_to("Diesel, 200 tables, only joined pairs declared", false);
    println!("With only those pairs, {ratio:.1} times");
}
