//! Checks the SQL that the README and the manual show. `DSL_UPDATE=1` writes it anew.
//!
//! Each module repeats the code of one page, and renders it. The other pages run as doc tests, from `tests/manual`.
#![allow(
    dead_code,
    reason = "a sample's struct has fields that only its SQL shows"
)]

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod guide;
#[cfg(feature = "servers")]
mod nested_results;
mod queries;
mod readme;
mod recipes;
mod tuning;
mod writes;

use std::cell::Cell;
use std::fmt::Debug;
use std::path::Path;
use std::sync::Once;

use tracing::field::Field;
use tracing::span::{Attributes, Id};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

fn postgres(statement: &impl dsl::Statement) -> String {
    dsl::to_sql(statement, dsl::Dialect::Postgres)
        .unwrap()
        .to_string()
}

/// The text of the last statement that `work` sends.
fn last_sent(work: impl FnOnce()) -> String {
    thread_local!(static LAST: Cell<String> = Cell::default());
    struct Recorder;
    impl<S: tracing::Subscriber> Layer<S> for Recorder {
        fn on_new_span(&self, span: &Attributes<'_>, _: &Id, _: Context<'_, S>) {
            span.record(&mut |field: &Field, value: &dyn Debug| {
                if field.name() == "db.query.text" {
                    LAST.set(serde_json::from_str(&format!("{value:?}")).unwrap());
                }
            });
        }
    }
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        tracing::subscriber::set_global_default(tracing_subscriber::registry().with(Recorder))
            .unwrap()
    });
    // Another test may have found, a moment ago, that nobody listens.
    tracing::callsite::rebuild_interest_cache();
    work();
    LAST.take()
}

/// Code without what `rustfmt` may change, or comments.
fn squeezed(code: &str) -> String {
    let lines = code.lines().map(|line| line.split("//").next().unwrap());
    lines
        .flat_map(str::chars)
        .filter(|letter| !letter.is_whitespace() && !",;{}".contains(*letter))
        .collect()
}

/// The page's blocks of SQL must be `sql`, and each paragraph of its samples must be in `source`.
fn check(page: &str, source: &str, sql: &[String]) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(page);
    let text = std::fs::read_to_string(&path).unwrap();
    let mut parts: Vec<String> = text.split("```").map(String::from).collect();
    let (source, mut sql) = (squeezed(source), sql.iter());
    for block in parts.iter_mut().skip(1).step_by(2) {
        if block.starts_with("sql\n") {
            *block = format!("sql\n{}\n", sql.next().expect("the page has more SQL"));
        } else if let Some(code) = block.strip_prefix("rust\n") {
            // What follows runs as a doc test.
            let shown = code.split("// GET").next().unwrap();
            for paragraph in shown
                .split("\n\n")
                .filter(|paragraph| !paragraph.starts_with("use "))
            {
                assert!(
                    source.contains(&squeezed(paragraph)),
                    "the test of {page} lacks:\n{paragraph}"
                );
            }
        }
    }
    assert_eq!(sql.next(), None, "{page} lacks a block of SQL");
    if std::env::var_os("DSL_UPDATE").is_some() {
        return std::fs::write(path, parts.join("```")).unwrap();
    }
    text.split("```")
        .zip(&parts)
        .for_each(|(shown, rendered)| assert_eq!(shown, rendered, "in {page}"));
}
